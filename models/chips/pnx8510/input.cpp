#include "vboard/chips/pnx8510/input.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace vboard::pnx8510 {
namespace {

int edges_per_clock(const InputSettings& input, const Waveform& waveform) {
  return input.double_edge || waveform.kind == Waveform::Kind::both_edges ? 2 : 1;
}

}  // namespace

void Arrivals::sample(const PinBurst& at, std::span<std::uint16_t> out) const {
  const auto index_at = [&](Time time) {
    return std::clamp<Cycle>(at.clock.cycle_at(time) - at.first, 0, static_cast<Cycle>(out.size()));
  };
  std::uint16_t held = before;
  Cycle done = 0;
  for (const PinBurst& burst : bursts) {
    const Cycle first = std::max(done, index_at(burst.time_of(0)));
    const Cycle last = std::max(first, index_at(burst.time_of(burst.data.size() - 1)));
    const auto latest = [&](Cycle n) { return burst.clock.cycle_at(at.time_of(n) + 1) - 1 - burst.first; };
    std::fill(out.begin() + done, out.begin() + first, held);
    if (first < last && burst.clock.rate() == at.clock.rate()) {
      std::copy_n(&burst.data[latest(first)], last - first, &out[first]);
    } else {
      for (Cycle n = first; n < last; ++n) out[n] = burst.data[latest(n)];
    }
    held = burst.data.back();
    done = last;
    if (done == static_cast<Cycle>(out.size())) return;
  }
  std::fill(out.begin() + done, out.end(), held);
}

int WordSelector::elements_per_word(const InputSettings& input, const Waveform& waveform) {
  const int slices = input.sliced && !input.double_edge ? 2 : 1;
  return edges_per_clock(input, waveform) * input.interface_divider * slices;
}

int WordSelector::elements_per_clock(const InputSettings& input, const Waveform& waveform) {
  return edges_per_clock(input, waveform) * input.pipeline_divider;
}

std::span<std::uint16_t> WordSelector::select(const InputSettings& input, const PinBurst& burst,
                                              std::uint16_t levels) {
  std::memmove(words_.data(), &words_[count_], history * sizeof words_[0]);
  std::uint16_t* const out = &words_[history];
  const std::uint16_t mask = input.format == Format::reserved ? 0 : input.ten_bits ? 0xFFFF : 0xFFFC;
  const int per_word = elements_per_word(input, burst.waveform);
  const int per_clock = elements_per_clock(input, burst.waveform);

  if (per_word == 1 && per_clock == input.words_per_clock) {
    count_ = burst.data.size();
    if (levels == 0 && mask == 0xFFFF) {
      std::copy(burst.data.begin(), burst.data.end(), out);
    } else {
      std::transform(burst.data.begin(), burst.data.end(), out,
                     [=](std::uint16_t pins) { return (pins | levels) & mask; });
    }
    held_ = out[count_ - 1];
    return {out, count_};
  }

  const int period = std::max(input.qualified ? per_word / 2 : per_word, 1);
  const int slice_offset = input.double_edge ? 1 : input.sliced && !input.qualified ? period / 2 : 0;
  const bool qualifier = (input.slice == 0) != input.qualifier_inverted;
  int place = static_cast<int>((burst.first + period - input.slice * slice_offset) % period);
  int owed = static_cast<int>(burst.first * input.words_per_clock % per_clock);
  std::size_t count = 0;
  std::uint16_t held = held_;
  for (std::uint16_t pins : burst.data) {
    pins |= levels;
    const bool qualifies = !input.qualified || ((pins & pin::hsync_in) != 0) == qualifier;
    if (place == 0 && per_word != 0 && qualifies) held = pins & mask;
    if (++place == period) place = 0;
    for (owed += input.words_per_clock; owed >= per_clock; owed -= per_clock) out[count++] = held;
  }
  held_ = held;
  count_ = count;
  return {out, count};
}

D1Reader::Event D1Reader::read(std::span<std::uint16_t> words, int period, bool with_packets) {
  Event event;
  if (with_packets && in_blanking_) {
    words = words.first(video::TimingCodeFinder(finder_).find(words).consumed);
    words = words.first(scan_for_packet(words, event));
  }
  const video::TimingCodeFinder::Result found = finder_.find(words);
  event.consumed = found.consumed;
  since_code_ += static_cast<std::int64_t>(found.consumed);
  since_line_ += static_cast<std::int64_t>(found.consumed);
  if (found.found) event.code = video::TimingCode::corrected(found.xyz);
  if (!event.code) return event;

  std::uint16_t* const code = words.data() + found.consumed - 4;
  for (int n = 0; n < 4; ++n) code[n] = (code[n] & ~pin::data) | (code[n - period] & pin::data);
  since_code_ = 0;
  packet_size_ = 0;
  in_blanking_ = event.code->end_of_active || event.code->vertical_blanking;
  if (event.code->end_of_active) {
    end_line(*event.code, event);
  } else {
    raster_.blanking = {code[-2], code[-1]};
  }
  return event;
}

/// 00 FF FF, two identifiers that are ignored, the byte count, two bytes of line and type, and the data.
std::size_t D1Reader::scan_for_packet(std::span<const std::uint16_t> words, Event& event) {
  for (std::size_t n = 0; n < words.size(); ++n) {
    const auto byte = static_cast<std::uint8_t>(words[n] >> 2);
    if (packet_size_ < 3) {
      packet_size_ = byte == 0 ? 1 : byte == 0xFF && packet_size_ > 0 ? packet_size_ + 1 : 0;
      continue;
    }
    packet_[packet_size_++] = byte;
    const std::size_t bytes = packet_[5] & 0x3F;
    if (packet_size_ < 8 + bytes) continue;
    event.packet = {packet_[7] & 0x0F, (packet_[6] & 0x40) != 0,
                    (packet_[6] & 0x3F) << 3 | (packet_[7] >> 4 & 7), std::span(packet_).subspan(8, bytes)};
    packet_size_ = 0;
    return n + 1;
  }
  return words.size();
}

void D1Reader::end_line(video::TimingCode code, Event& event) {
  if (last_line_) {
    if (std::exchange(raster_.line_words, since_line_) != since_line_) {
      // The source has changed or restarted, so the lines counted so far say nothing about it.
      raster_.field_lines = raster_.frame_lines = lines_in_field_ = lines_in_frame_ = 0;
    }
    event.field_changed = code.field != last_line_->field;
    event.blanking_began = code.vertical_blanking && !last_line_->vertical_blanking;
  }
  last_line_ = code;
  since_line_ = 0;

  if (event.blanking_began) {
    raster_.field_lines = std::exchange(lines_in_field_, 1);
    raster_.interlaced = std::exchange(second_field_seen_, false) || code.field;
    if (!raster_.interlaced) raster_.frame_lines = raster_.field_lines;
  } else if (lines_in_field_ != 0) {
    lines_in_field_ = std::min(lines_in_field_ + 1, 1 << 20);
  }
  if (event.field_changed && !code.field) {
    raster_.frame_lines = std::exchange(lines_in_frame_, 1);
  } else if (lines_in_frame_ != 0) {
    lines_in_frame_ = std::min(lines_in_frame_ + 1, 1 << 20);
  }
  second_field_seen_ = second_field_seen_ || code.field;
}

bool RealTimeReceiver::clock(bool level) {
  const bool fell = std::exchange(level_, level) && !level;
  if (clocks_ < 0 && !fell) return false;
  ++clocks_;
  if (clocks_ % 4 != 2) return false;

  const int slot = clocks_ / 4 - 128;
  if (slot < 0 && level) clocks_ = -1;
  if (slot == 0) message_ = {};
  if (slot >= 19 && slot <= 63 && slot % 2 == 1 && level)
    message_.subcarrier |= 0x8000'0000 >> (slot - 19) / 2;
  if (slot == 67) message_.v_inverted = level;
  if (slot == 68) message_.reset_phase = level;
  if (slot == 69) message_.sixty_hertz = level;
  if (slot == 72) message_.even_field = level;
  if (slot < 74) return false;
  message_.color = level;
  clocks_ = -1;
  return true;
}

}  // namespace vboard::pnx8510
