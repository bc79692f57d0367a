#include "vboard/kernel/i2s_output.hpp"

namespace vboard {
namespace {

Cycle divide_up(Cycle cycle, int divisor) {
  return cycle > 0 ? (cycle + divisor - 1) / divisor : cycle / divisor;
}

}  // namespace

CycleRun frame_starts(const CycleRun& bit_clocks, int frame_clocks) {
  const Cycle first = divide_up(bit_clocks.first, frame_clocks);
  const Cycle end = divide_up(bit_clocks.first + static_cast<Cycle>(bit_clocks.count), frame_clocks);
  if (first == end) return {};
  const Cycle anchor = divide_up(bit_clocks.clock.first, frame_clocks);
  return {bit_clocks.clock.scaled(Ratio(1, frame_clocks), anchor * frame_clocks, anchor), first,
          static_cast<std::size_t>(end - first)};
}

I2sOutput::I2sOutput(Part& owner, std::string name, std::string description)
    : Output(owner, std::move(name), Signal::i2s, std::move(description)) {}

void I2sOutput::play(CycleRun bit_clocks, const std::function<audio::Frame(std::size_t)>& frame) {
  const Cycle frame_start = divide_up(bit_clocks.first, format.frame_clocks) * format.frame_clocks;
  if (bit_clocks.first != next_cycle_ || format.frame_clocks != serializer_.format().frame_clocks) {
    const auto skipped = static_cast<std::size_t>(frame_start - bit_clocks.first);
    if (skipped >= bit_clocks.count) return;
    bit_clocks = {bit_clocks.clock, frame_start, bit_clocks.count - skipped};
    serializer_ = audio::I2sSerializer();
  }
  next_cycle_ = bit_clocks.first + static_cast<Cycle>(bit_clocks.count);

  std::size_t frames = 0;
  bits_.resize(bit_clocks.count);
  serializer_.set_format(format);
  serializer_.process(bits_, [&](std::size_t) { return frame(frames++); });
  send(bit_clocks.clock, bit_clocks.first, bits_);
}

}  // namespace vboard
