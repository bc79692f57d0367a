#include <algorithm>
#include <cmath>

#include "vboard/golden/video/bus_reader.hpp"

namespace vboard::golden {

using video::TimingCode;

void BusReader::collect(std::span<const std::uint32_t> words) {
  constexpr std::size_t longest = 4 * FrameAssembler::largest_side;
  row_.insert(row_.end(), words.begin(), words.begin() + std::min(words.size(), longest - row_.size()));
}

void TimingCodeReader::process(const ChannelWords& in) {
  for (std::size_t done = 0; done < in.words.size();) {
    const auto result = state_.finder.find(in.words.subspan(done));
    collect(in.words.subspan(done, result.consumed));
    done += result.consumed;
    state_.clocks += static_cast<std::int64_t>(result.consumed);
    if (!result.found) continue;
    const std::uint32_t word = in.words[done - 1];
    state_.wide = word >> bits_ == (word & ((1U << bits_) - 1));
    if (const auto code = check(result.xyz)) take_code(*code, in.time_of(done - 1));
    row_.clear();
  }
}

void TimingCodeReader::restart() {
  state_ = {video::TimingCodeFinder(bits_ - 8)};
  row_.clear();
  assembler_.restart();
}

// Protection bits differ between EAV and SAV, so a nibble that stays the same is a channel ID.
std::optional<TimingCode> TimingCodeReader::check(unsigned xyz) {
  const unsigned nibble = xyz >> 2 & 0xF;
  const unsigned marked = xyz | 0x200;
  state_.nibbles = (state_.nibbles << 4 | nibble) & 0xFFF;
  if (state_.nibbles == nibble * 0x111) state_.id_in_codes = nibble;
  const bool alternating = state_.nibbles >> 8 == nibble && (state_.nibbles >> 4 & 0xF) != nibble;
  if (alternating && TimingCode::intact(marked) && state_.id_in_codes != static_cast<int>(nibble))
    state_.id_in_codes.reset();

  measured_.no_video = xyz != marked;
  const bool sound =
      state_.id_in_codes ? *state_.id_in_codes == static_cast<int>(nibble) : TimingCode::intact(marked);
  const auto code =
      state_.id_in_codes || !assembler_.locked() ? TimingCode::from_xyz(xyz) : TimingCode::corrected(marked);
  const bool in_turn = !code || !state_.last || code->end_of_active != state_.last->end_of_active;
  if (assembler_.locked() && (!sound || !in_turn)) ++measured_.code_errors;
  if (code || !state_.last) return code;
  return TimingCode{state_.last->field, state_.last->vertical_blanking, !state_.last->end_of_active};
}

void TimingCodeReader::take_code(TimingCode code, Time at) {
  State& state = state_;
  if (!code.end_of_active) {
    measured_.active_left = static_cast<int>(state.clocks - state.line_start) + 4;
    read_blanking_id();
  } else {
    if (state.last && !state.last->end_of_active && !state.last->vertical_blanking) {
      if (!state.in_picture) measured_.active_top = static_cast<int>(state.line - state.blanking_line);
      state.in_picture = true;
      state.second_field = state.last->field;
      store_row();
    }
    ++state.line;
    measured_.line_clocks = static_cast<int>(state.clocks - state.line_start);
    state.line_start = state.clocks;
    if (code.vertical_blanking && state.in_picture) {
      state.in_picture = false;
      state.blanking_line = state.line;
      if (assembler_.end_field(state.second_field, bits_, state.line, at)) on_frame();
    }
  }
  state.last = code;
}

// Blanking of 8m 1m carries the ID m.
void TimingCodeReader::read_blanking_id() {
  const bool marked =
      bits_ == 8 && row_.size() >= 6 && (row_[0] & 0xF0) == 0x80 && row_[1] == (0x10 | (row_[0] & 0xF));
  measured_.id = state_.id_in_codes.value_or(marked ? static_cast<int>(row_[0] & 0xF) : -1);
}

void TimingCodeReader::store_row() {
  const std::size_t words = row_.size() - std::min<std::size_t>(row_.size(), 4);
  const auto width = static_cast<int>(state_.wide ? words / 2 * 2 : words / 4 * 2);
  const auto row = assembler_.add_row(width, video::Sampling::ycbcr422, state_.line);
  const std::uint32_t* in = row_.data();
  const int bits = bits_;
  const auto sample = [bits](std::uint32_t word) {
    return static_cast<std::uint16_t>(word << (10 - bits) & 0x3FF);
  };
  if (state_.wide) {
    std::transform(in, in + row[0].size(), row[0].begin(), sample);
    for (std::size_t x = 0; x < row[1].size(); ++x) {
      row[1][x] = sample(in[2 * x] >> bits);
      row[2][x] = sample(in[2 * x + 1] >> bits);
    }
    return;
  }
  for (std::size_t x = 0; x < row[0].size(); ++x) row[0][x] = sample(in[2 * x + 1]);
  for (std::size_t x = 0; x < row[1].size(); ++x) {
    row[1][x] = sample(in[4 * x]);
    row[2][x] = sample(in[4 * x + 2]);
  }
}

std::string_view TimingCodeReader::standard_name() const {
  const CapturedFrame& frame = assembler_.frame();
  for (const video::Raster& raster : video::rasters()) {
    if (raster.width == frame.picture.width() && raster.height == frame.picture.height() &&
        raster.scan == frame.scan && raster.total_lines == frame.total_lines &&
        std::abs(frame.rate() / raster.frame_rate.value() - 1) < 0.0005) {
      return raster.name;
    }
  }
  return "";
}

}  // namespace vboard::golden
