#include "vboard/stimuli/audio/receiver.hpp"

namespace vboard::stimuli {

void AudioReceiver::receive(const RawBurst& burst) {
  // What was half received when the signal went away must not join what comes after.
  if (burst.time_of(0) - millisecond > expected_edge_) i2s_ = audio::I2sDeserializer(i2s_.format());
  expected_edge_ = burst.time_of(burst.count);

  if (signal_ == Signal::spdif) return receive_spdif(burst.as<std::uint8_t>());
  if (signal_ == Signal::i2s) {
    i2s_.process(burst.as<std::uint8_t>().data, [&](const audio::Frame& frame, std::size_t offset) {
      const audio::I2sFormat& format = i2s_.format();
      for (int channel = 0; channel < format.channels(); ++channel)
        frame_[channel] = audio::decode(frame[channel], coding_);
      listener_(frame_, {format.channels(), format.word_bits, burst.clock.hertz() / i2s_.frame_clocks()},
                burst.time_of(offset));
    });
    return;
  }
  const std::span<const std::int16_t> samples = burst.as<std::int16_t>().data;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    frame_[0] = audio::from_word(samples[n], 16);
    listener_(frame_, {1, 16, burst.clock.hertz()}, burst.time_of(n));
  }
}

void AudioReceiver::receive_spdif(const Burst<std::uint8_t>& burst) {
  for (std::size_t n = 0; n < burst.data.size(); ++n) {
    for (int cell = 0; cell < 8; ++cell) {
      const auto subframe = biphase_.push((burst.data[n] >> cell & 1) != 0);
      if (subframe && take_subframe(*subframe))
        listener_(frame_, {2, 24, burst.clock.hertz() * 8 / audio::cells_per_frame}, burst.time_of(n));
    }
  }
}

bool AudioReceiver::take_subframe(const audio::BiphaseDecoder::Received& received) {
  const auto subframe = audio::Subframe::from_slots(received.slots);
  parity_errors_ += audio::Subframe::parity_holds(received.slots) ? 0 : 1;
  invalid_samples_ += subframe.invalid ? 1 : 0;
  if (received.preamble == audio::Preamble::second) {
    frame_[1] = subframe.sample;
    return std::exchange(has_first_, false);
  }
  frame_[0] = subframe.sample;
  has_first_ = true;
  if (received.preamble == audio::Preamble::block) {
    block_frame_ = 0;
    arriving_status_ = {};
  }
  if (block_frame_ < audio::frames_per_block) {
    arriving_status_[block_frame_ / 8] |= subframe.status << (block_frame_ % 8);
    if (++block_frame_ == audio::frames_per_block) status_ = arriving_status_;
  }
  return false;
}

}  // namespace vboard::stimuli
