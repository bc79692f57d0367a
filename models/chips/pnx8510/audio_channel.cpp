#include "vboard/chips/pnx8510/audio_channel.hpp"

#include <fmt/core.h>

#include <optional>

#include "vboard/kernel/text.hpp"

namespace vboard::pnx8510 {
namespace {

std::optional<audio::I2sFormat> input_format(std::uint32_t code) {
  using audio::I2sFormat;
  switch (code) {
    case 0: return I2sFormat::philips(24);
    case 1: return I2sFormat::lsb_justified(16);
    case 2: return I2sFormat::lsb_justified(18);
    case 3: return I2sFormat::lsb_justified(20);
    case 4: return I2sFormat::msb_justified(24);
    case 8: return I2sFormat::lsb_justified(24);
    default: return std::nullopt;
  }
}

}  // namespace

AudioChannel::AudioChannel(Part& chip, int number, Input<std::uint8_t>& i2s, const RegisterFile& registers)
    : chip_(chip),
      number_(number),
      i2s_(i2s),
      registers_(registers),
      system_clock_(chip, fmt::format("aos{}_clk", number), 6'144'000, 1'024'000, 24'576'000, "Hz",
                    "The clock on I2S_AOS_CLK in master mode: 128 times the sample rate"),
      bit_clock_(chip, fmt::format("i2s{}_sck", number),
                 "SCK and WS as outputs, in master mode: 64 clocks a frame"),
      outputs_{Output(chip, fmt::format("aout_l{}", number), Signal::analog, "Left audio DAC"),
               Output(chip, fmt::format("aout_r{}", number), Signal::analog, "Right audio DAC")},
      silent_(chip, fmt::format("pnx8510.audio{}-off", number), "I2S arrives and its DAC cannot play it",
              Severity::warning, 10 * millisecond),
      clipping_(chip, fmt::format("pnx8510.audio{}-clipping", number),
                "The tone controls overdrive an audio DAC") {}

void AudioChannel::reset() {
  receiver_ = audio::I2sDeserializer();
  processor_ = {};
  master_ = clipped_ = false;
  bit_clock_.stop(chip_.now());
}

void AudioChannel::configure(bool has_pins) {
  const bool master = registers_.flag("CLK_AUDIO.CLK_AUDIO");
  if (master && !master_) bit_clock_.start(chip_.now(), Ratio(static_cast<std::uint64_t>(*system_clock_), 2));
  if (!master) bit_clock_.stop(chip_.now());
  master_ = master;

  const std::optional<audio::I2sFormat> format = input_format(registers_.get("I2S_FORMAT"));
  why_off_ = !has_pins                 ? "24- and 30-bit video input takes its pins"
             : !registers_.flag("PON") ? "its DAC is powered down, as after reset: write PON = 1 (0xFE)"
             : !format                 ? "I2S_FORMAT is a reserved code: write 0 for Philips I2S"
                                       : "";
  if (!why_off_.empty()) {
    receiver_ = audio::I2sDeserializer();
    processor_ = {};
    return;
  }
  silent_.clear(chip_.now());
  receiver_.set_format(format.value_or(audio::I2sFormat{}));
  processor_.configure(registers_);
}

void AudioChannel::advance(Time until) {
  while (const Burst<std::uint8_t> burst = i2s_.take(until)) {
    const ClockSegment* own = bit_clock_.segment_at(burst.time_of(0));
    const bool contended = own != nullptr && own->rate() != burst.clock.rate();
    if (why_off_.empty() && !contended) {
      silent_.clear(burst.time_of(0));
      receiver_.process(burst.data, [&](const audio::Frame& frame, std::size_t offset) {
        play(frame, burst.clock, burst.first + static_cast<Cycle>(offset));
      });
    } else if (outputs_[0].listened() || outputs_[1].listened()) {
      const std::string contention =
          contended ? fmt::format("it is the I2S master at {} and the sender runs at {}: write CLK_AUDIO = 0",
                                  format_rate(own->hertz()), format_rate(burst.clock.hertz()))
                    : why_off_;
      silent_.raise(burst.time_of(0),
                    fmt::format("audio channel {} is silent because {}", number_, contention));
    }
  }
}

void AudioChannel::play(const audio::Frame& frame, const ClockSegment& bit_clock, Cycle cycle) {
  if (cycle != next_frame_cycle_ || bit_clock != followed_clock_) {
    sample_clock_ = bit_clock.scaled(Ratio(1, receiver_.frame_clocks()), cycle, samples_);
    followed_clock_ = bit_clock;
  }
  next_frame_cycle_ = cycle + receiver_.frame_clocks();

  const SoundProcessor::Result result = processor_.process(frame);
  for (int side = 0; side < 2; ++side)
    outputs_[side].send(sample_clock_, samples_, std::span(&result.voltages[side], 1),
                        Waveform::bandlimited());
  ++samples_;
  if (!result.clipped || std::exchange(clipped_, true)) return;
  clipping_.report(
      bit_clock.edge(cycle),
      fmt::format(
          "audio channel {} clips: raise MASTER_VOL_LEFT and MASTER_VOL_RIGHT by 8 for each step of boost",
          number_));
}

}  // namespace vboard::pnx8510
