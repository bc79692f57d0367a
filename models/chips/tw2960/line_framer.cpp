#include "vboard/chips/tw2960/line_framer.hpp"

#include <algorithm>

#include "vboard/cores/video/timing_code.hpp"

namespace vboard::tw2960 {
namespace {

constexpr FlatColor blanking{0x10, 0x80, 0x80};

/// Cb Y Cr Y over an even number of bytes.
void paint(std::uint8_t* first, const std::uint8_t* last, const FlatColor& color) {
  const std::array<std::uint8_t, 4> pair{color[1], color[0], color[2], color[0]};
  const auto count = last - first;
  for (std::ptrdiff_t n = 0; n < count / 4; ++n) std::copy(pair.begin(), pair.end(), first + 4 * n);
  std::copy_n(pair.begin(), count % 4, first + count / 4 * 4);
}

void put_code(std::uint8_t* at, const OutputLine& line, bool end_of_active) {
  const FramingSettings& framing = line.framing;
  int last =
      video::TimingCode{line.second_field, !line.active, end_of_active != framing.swap_codes}.xyz() >> 2;
  if (framing.id_in_codes) last = (last & 0xF0) | line.id;
  if (!framing.task_bit || (framing.flag_no_video && !line.video)) last &= 0x7F;
  std::copy_n(std::array<std::uint8_t, 4>{0xFF, 0, 0, static_cast<std::uint8_t>(last)}.begin(), 4, at);
}

}  // namespace

int OutputLine::picture_start() const {
  return std::max(framing.fixed_blanking ? 2 * *framing.fixed_blanking : length - 2 * framing.width, 8);
}

void LineFramer::Slot::make(std::span<const std::uint8_t> pixels) {
  const int id = line.framing.id_in_blanking ? line.id : 0;
  const auto with_id = [&](int index) { return static_cast<std::uint8_t>(blanking[index] | id); };
  std::uint8_t* picture = bytes.data() + line.picture_start();
  std::uint8_t* end = bytes.data() + line.length;
  put_code(bytes.data(), line, true);
  paint(&bytes[4], picture - 4, {with_id(0), with_id(1), with_id(2)});
  put_code(picture - 4, line, false);
  if (line.active && !line.flat) {
    std::uint8_t* rest =
        std::copy_n(pixels.begin(), std::min<std::size_t>(pixels.size(), end - picture), picture);
    paint(rest, end, line.framing.zero_padding ? FlatColor{} : blanking);
  } else {
    paint(picture, end, line.active ? line.flat.value_or(blanking) : blanking);
  }
  made = true;
}

void LineFramer::Slot::copy(int first, int count, std::uint8_t* out) {
  if (line.length == 0) {
    for (int n = 0; n < count; ++n) out[n] = blanking[(first + n) % 2 == 0 ? 1 : 0];
    return;
  }
  if (!made) make({});
  std::copy_n(&bytes[first], count, out);
}

void LineFramer::reset() {
  for (Slot& slot : slots_) slot.line.length = 0;
}

void LineFramer::push(const OutputLine& line, std::span<const std::uint8_t> pixels) {
  newest_ ^= 1;
  position_ = -delay;
  Slot& slot = slots_[newest_];
  slot.line = line;
  slot.made = false;
  if (!pixels.empty()) slot.make(pixels);
}

void LineFramer::take(int count, std::uint8_t* out) {
  if (out != nullptr) {
    const int older = std::clamp(-position_, 0, count);
    Slot& before = slots_[newest_ ^ 1];
    if (older > 0) before.copy(before.line.length + position_, older, out);
    if (older < count) slots_[newest_].copy(position_ + older, count - older, out + older);
  }
  position_ += count;
}

}  // namespace vboard::tw2960
