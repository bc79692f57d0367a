#include "vboard/chips/tw2960/audio_link.hpp"

#include <algorithm>
#include <cmath>

namespace vboard::tw2960 {
namespace {

constexpr std::uint8_t packet_start = 0x80;
constexpr Time longest_hold = millisecond;

/// The values of a packet in their order, with the three stages from `first_stage` on.
template <class Samples, class Visit>
void for_each_value(Samples& samples, int first_stage, const Visit& visit) {
  for (int stage = first_stage; stage < first_stage + 3; ++stage) {
    for (auto& input : samples.stages[stage].inputs) visit(input);
    visit(samples.stages[stage].playback);
  }
  visit(samples.mix);
}

}  // namespace

int CascadeSamples::select(int source) const {
  if (source < 16) return stages[source / 4].inputs[source % 4];
  if (source < 20) return stages[source - 16].playback;
  if (source == 20) return std::clamp(mix, -32768, 32767);
  return source < 25 ? stages[source - 21].inputs[4] : 0;
}

AudioLink::AudioLink(Part& chip)
    : in_(chip, "alinki", Signal::serial, "Audio from the next chip of a cascade"),
      out_(chip, "alinko", Signal::serial, "Audio to the chip before"),
      wrong_rate_(chip, "tw2960.audio-link-rate", "The two ends of a cascade link run at different rates") {}

void AudioLink::reset() {
  byte_rate_ = {};
  sent_ = gathered_ = packet_bytes;
  received_ = {};
}

void AudioLink::configure(Ratio bit_rate, bool drives, Time now) {
  drives_ = drives;
  sent_until_ = now;
  const Ratio byte_rate = bit_rate / Ratio(8);
  if (byte_rate.num == 0) wrong_rate_.clear(now);
  if (byte_rate == byte_rate_) return;
  byte_rate_ = byte_rate;
  clock_.stop(now);
  clock_.forget_before(now);
  if (byte_rate.num != 0) clock_.start(now, byte_rate);
}

void AudioLink::advance(Time until) {
  if (byte_rate_.num == 0) return;
  while (const Burst<std::uint8_t> burst = in_.take(until)) receive(burst);
  while (const CycleRun run = clock_.next_run(sent_until_, until)) {
    const std::size_t count = std::min<std::size_t>(run.count, packet_bytes - sent_);
    bytes_.assign(run.count, 0);
    std::copy_n(outgoing_.begin() + sent_, count, bytes_.begin());
    sent_ += static_cast<int>(count);
    if (drives_) out_.send(run.clock, run.first, bytes_);
  }
}

void AudioLink::receive(const Burst<std::uint8_t>& burst) {
  const bool wrong = std::abs(burst.clock.hertz() / byte_rate_.value() - 1) > 0.01;
  wrong_rate_.update(wrong, burst.time_of(0), [] {
    return "ALINKI runs at another rate than this chip's: write the same ASYNSERIAL to every chip";
  });
  if (wrong) return;
  for (std::size_t n = 0; n < burst.data.size(); ++n) {
    if (burst.data[n] == packet_start) gathered_ = 0;
    if (gathered_ == packet_bytes) continue;
    incoming_[gathered_++] = burst.data[n];
    if (gathered_ < packet_bytes) continue;
    received_at_ = burst.time_of(n);
    const std::uint8_t* next = &incoming_[1];
    for_each_value(received_, 1, [&](int& value) {
      std::uint32_t bits = 0;
      for (int byte = 0; byte < value_bytes; ++byte) bits |= (*next++ & 0x7FU) << (4 + 7 * byte);
      value = static_cast<int>(bits) >> 4;
    });
  }
}

CascadeSamples AudioLink::received(Time now) const {
  return byte_rate_.num != 0 && now - received_at_ < longest_hold ? received_ : CascadeSamples{};
}

void AudioLink::send(const CascadeSamples& samples) {
  std::uint8_t* next = outgoing_.data();
  *next++ = packet_start;
  for_each_value(samples, 0, [&](int value) {
    for (int byte = 0; byte < value_bytes; ++byte) *next++ = value >> (7 * byte) & 0x7F;
  });
  sent_ = 0;
}

}  // namespace vboard::tw2960
