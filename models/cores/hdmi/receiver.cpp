#include "vboard/cores/hdmi/receiver.hpp"

#include <algorithm>
#include <bit>

namespace vboard::hdmi {
namespace {

/// How long DE and a channel's fault are remembered: more than any vertical blanking.
constexpr std::uint64_t memory_clocks = 1 << 19;
/// Lock is lost after so many clocks without control, or so many periods that the channels begin apart.
constexpr int max_data_clocks = 8192;
constexpr int max_ragged_starts = 8;
constexpr int real_control_clocks = 4;
constexpr int long_control = 1 << 20;
constexpr int vsync_edges_to_dvi = 2 * 30;
/// HDMI has an island in every two fields, and so between any five edges of VSYNC.
constexpr int vsync_edges_without_island = 5;
constexpr int convincing_lines = 64;
constexpr unsigned all_channels = 0b111;

/// Five words of eight will do, so that a preamble survives bit errors.
bool is_preamble(std::uint8_t history) { return std::popcount(history) >= 5; }

/// Wrong bits against an island's guard band on channels 1 and 2. TERC4 characters have at least four.
int distance_from_island_guard(std::uint32_t word) {
  return std::popcount((word ^ tmds_word(0, island_guard, island_guard)) >> 10 & 0xFFFFF);
}

std::uint32_t pixel_of(std::uint32_t word) {
  return color::de_bit | characters[character(word, 2)].video << 16 |
         characters[character(word, 1)].video << 8 | characters[character(word, 0)].video;
}

}  // namespace

unsigned Receiver::good_channels() const {
  unsigned good = 0;
  for (int channel = 0; channel < channels; ++channel) {
    if (de_detected() && clock_ >= faulty_until_[channel]) good |= 1U << channel;
  }
  return good;
}

void Receiver::process(std::span<const std::uint32_t> in, std::uint32_t* out,
                       std::vector<LinkEvent>& events) {
  events_ = &events;
  first_clock_ = clock_;
  while (!in.empty()) {
    auto raw = raw_.take(in);
    in = in.subspan(raw.size());
    while (!raw.empty()) {
      std::size_t done = 0;
      if (!locked_) {
        done = search(raw, out);
      } else if (delays_ == BitDelays{}) {
        done = receive(raw, out);
      } else {
        std::array<std::uint32_t, block> aligned;
        delay_channels(raw, delays_, aligned.data());
        done = receive({aligned.data(), raw.size()}, out);
      }
      raw = raw.subspan(done);
      out += done;
    }
  }
  events_ = nullptr;
}

void Receiver::report(LinkEvent::Kind kind, int clocks) {
  events_->push_back({kind, static_cast<std::size_t>(clock_ - first_clock_), clocks, packet_});
}

// Syncs pass as soon as channel 0 can be read; pixels and packets wait for all three.
std::size_t Receiver::search(std::span<const std::uint32_t> raw, std::uint32_t* out) {
  for (std::size_t at = 0; at < raw.size(); ++at, ++clock_) {
    const Aligner::Result result = aligner_.push(raw[at]);
    if (result == Aligner::Result::aligned) {
      lock(&raw[at]);
      return at;
    }
    if (result == Aligner::Result::too_much_skew)
      report(LinkEvent::Kind::too_much_skew, aligner_.skew_clocks());
    take_control(aligner_.latest(0), aligner_.latest(1), aligner_.latest(2));
    out[at] = flags_;
  }
  return raw.size();
}

// Goes over the preamble again, now aligned, so that the very first period is received.
void Receiver::lock(const std::uint32_t* raw) {
  delays_ = aligner_.delays();
  aligner_ = {};
  locked_ = true;
  std::array<std::uint32_t, preamble_clocks> preamble{};
  delay_channels({raw - preamble_clocks, preamble_clocks}, delays_, preamble.data());
  for (const std::uint32_t word : preamble) {
    take_control(characters[character(word, 0)], characters[character(word, 1)],
                 characters[character(word, 2)]);
  }
  period_ = Period::control;
  control_clocks_ = long_control;
  last_controls_ = all_channels;
  last_word_ = preamble.back();
  data_clocks_ = 0;
  ragged_starts_ = 0;
}

std::size_t Receiver::receive(std::span<const std::uint32_t> words, std::uint32_t* out) {
  std::size_t done = 0;
  while (done < words.size() && locked_) {
    std::size_t run = 0;
    if (period_ == Period::video) {
      run = receive_video(words.subspan(done), out + done);
    } else if (last_controls_ == all_channels && words[done] == last_word_) {
      run = repeat_control(words.subspan(done), out + done);
    }
    if (run == 0) {
      out[done] = step(words[done]);
      run = 1;
    }
    done += run;
    clock_ += run;
    if (period_ == Period::video) de_seen_until_ = clock_ + memory_clocks;
    locked_ = data_clocks_ < max_data_clocks && ragged_starts_ < max_ragged_starts;
  }
  return done;
}

std::size_t Receiver::repeat_control(std::span<const std::uint32_t> words, std::uint32_t* out) {
  const std::size_t run = color::run_length(words, ~0U);
  const int newest = (1 << std::min<std::size_t>(run, preamble_clocks)) - 1;
  for (std::uint8_t* history : {&video_preambles_, &island_preambles_}) {
    *history = static_cast<std::uint8_t>(*history * (newest + 1) | (*history & 1 ? newest : 0));
  }
  control_clocks_ = std::min(control_clocks_ + static_cast<int>(run), long_control);
  if (control_clocks_ >= real_control_clocks) data_clocks_ = 0;
  std::fill_n(out, run, flags_);
  return run;
}

std::size_t Receiver::receive_video(std::span<const std::uint32_t> words, std::uint32_t* out) {
  const std::size_t limit = std::min<std::size_t>(words.size(), max_data_clocks - data_clocks_);
  const std::size_t run = decode_video(words.first(limit), flags_ | color::de_bit, out);
  data_clocks_ += static_cast<int>(run);
  if (run > 0) last_controls_ = 0;
  return run;
}

std::uint32_t Receiver::step(std::uint32_t word) {
  const Character& first = characters[character(word, 0)];
  const Character& second = characters[character(word, 1)];
  const Character& third = characters[character(word, 2)];
  const unsigned controls = first.is_control | second.is_control << 1 | third.is_control << 2;
  const bool is_control = (controls & (controls - 1)) != 0;
  if (const unsigned outvoted = is_control ? controls ^ all_channels : controls) {
    faulty_until_[std::countr_zero(outvoted)] = clock_ + memory_clocks;
  }
  const bool clean_edge = last_controls_ == all_channels && controls == 0;
  last_controls_ = controls;
  last_word_ = word;

  if (is_control) {
    period_ = Period::control;
    control_clocks_ = std::min(control_clocks_ + 1, long_control);
    if (control_clocks_ >= real_control_clocks) data_clocks_ = 0;
    take_control(first, second, third);
    return flags_;
  }
  ++data_clocks_;
  if (period_ == Period::control) begin_period(word, clean_edge);
  if (period_ == Period::video) return flags_ | pixel_of(word);
  if (period_ == Period::video_start) return take_video_start(word);
  take_island(word);
  return flags_;
}

void Receiver::take_control(const Character& first, const Character& second, const Character& third) {
  if (first.is_control) set_syncs(first.control);
  unsigned ctl = flags_ >> ctl_shift;
  if (second.is_control) ctl = (ctl & 0b1100) | second.control;
  if (third.is_control) ctl = (ctl & 0b0011) | third.control << 2;
  flags_ = (flags_ & sync_bits) | ctl << ctl_shift;
  video_preambles_ = static_cast<std::uint8_t>(video_preambles_ << 1 | (ctl == video_preamble ? 1 : 0));
  island_preambles_ = static_cast<std::uint8_t>(island_preambles_ << 1 | (ctl == island_preamble ? 1 : 0));
}

void Receiver::set_syncs(unsigned levels) {
  const std::uint32_t syncs = levels * color::hsync_bit;
  if ((syncs ^ flags_) & color::vsync_bit) {
    vsync_edges_ = std::min(vsync_edges_ + 1, vsync_edges_to_dvi);
    if (hdmi_mode_ && vsync_edges_ == vsync_edges_to_dvi) {
      hdmi_mode_ = false;
      guarded_lines_ = 0;
      report(LinkEvent::Kind::back_to_dvi);
    }
  }
  flags_ = (flags_ & ~sync_bits) | syncs;
}

// A DVI transmitter may drive CTL0 and CTL2 as it likes, so in DVI a preamble counts only with its guard
// band.
void Receiver::begin_period(std::uint32_t word, bool clean) {
  ragged_starts_ = clean ? 0 : ragged_starts_ + 1;
  const bool island = is_preamble(island_preambles_) && (hdmi_mode_ || distance_from_island_guard(word) == 0);
  const bool announced = is_preamble(video_preambles_);
  const bool guard = (word & 0x3FFFFFFF) == video_guard;
  guard_expected_ = hdmi_mode_ ? announced || guard : announced && guard;
  if (island) {
    hdmi_mode_ = true;
    vsync_edges_ = 0;
  }
  const bool noisy = clock_ < *std::max_element(faulty_until_.begin(), faulty_until_.end());
  if ((island || (hdmi_mode_ && announced)) && control_clocks_ < min_control_clocks && !noisy) {
    report(LinkEvent::Kind::short_control_period, control_clocks_);
  }
  period_ = island ? Period::island_start : Period::video_start;
  control_clocks_ = position_ = guard_words_ = 0;
  video_preambles_ = island_preambles_ = 0;
}

// The first three words of a video period, which show whether it has a guard band.
std::uint32_t Receiver::take_video_start(std::uint32_t word) {
  const bool guard = (word & 0x3FFFFFFF) == video_guard;
  if (position_++ < guard_clocks) {
    guard_words_ += guard ? 1 : 0;
    return guard_expected_ ? flags_ : flags_ | pixel_of(word);
  }
  period_ = Period::video;
  if (!hdmi_mode_) {
    const bool guarded = guard_words_ == guard_clocks && (guard_expected_ || !guard);
    if (guarded_lines_ == 0) vsync_edges_ = 0;
    guarded_lines_ = guarded ? std::min(guarded_lines_ + 1, convincing_lines) : 0;
    if (guarded_lines_ == convincing_lines && !guard_expected_)
      report(LinkEvent::Kind::guard_bands_as_pixels);
    if (guarded && guard_expected_ && vsync_edges_ >= vsync_edges_without_island) {
      report(LinkEvent::Kind::guard_bands_in_dvi);
    }
  }
  return flags_ | pixel_of(word);
}

// Packets are framed by counting from the guard band: transmitters differ in bit 3 of channel 0.
void Receiver::take_island(std::uint32_t word) {
  const Character& first = characters[character(word, 0)];
  if (first.is_terc4) set_syncs(first.terc4 & 3);
  if (period_ == Period::island_start) {
    if (++position_ < guard_clocks) return;
    period_ = Period::island;
    position_ = 0;
  } else if (period_ == Period::island) {
    if (position_ == 0) {
      if (distance_from_island_guard(word) <= 2) period_ = Period::island_end;
      packet_ = {};
    }
    packet_.add(position_, {first.terc4 >> 2 & 1U, characters[character(word, 1)].terc4,
                            characters[character(word, 2)].terc4});
    if (++position_ < packet_clocks) return;
    report(LinkEvent::Kind::packet);
    position_ = 0;
  }
}

}  // namespace vboard::hdmi
