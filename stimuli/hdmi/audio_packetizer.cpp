#include "vboard/stimuli/hdmi/audio_packetizer.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::stimuli {
namespace {

constexpr std::int64_t most_20_bits = 0xFFFFF;
constexpr std::uint8_t not_pcm = 0x02;
/// CEA-861's allocation for each count of channels, in the order FL FR LFE FC RL RR RLC RRC.
constexpr std::array<std::uint8_t, 9> speaker_allocations = {0, 0, 0x00, 0x01, 0x03, 0x07, 0x0B, 0x0F, 0x13};

int parse_sample_rate(std::string_view text) {
  for (const int rate : {32'000, 44'100, 48'000, 88'200, 96'000, 176'400, 192'000}) {
    if (parse_rate(text) == Ratio(rate)) return rate;
  }
  throw Error(quoted_text(text) + " is not one of HDMI's rates: 32, 44.1, 48, 88.2, 96, 176.4 or 192 kHz");
}

}  // namespace

std::uint32_t recommended_n(Ratio tmds_clock, int sample_rate_hz) {
  const std::size_t family = sample_rate_hz == 32'000 ? 0 : sample_rate_hz % 44'100 == 0 ? 1 : 2;
  const Ratio nominal = tmds_clock * Ratio(1001, 1000);
  std::array<std::uint32_t, 3> n = {4096, 6272, 6144};
  if (nominal == Ratio(25'200'000)) n = {4576, 7007, 6864};
  if (nominal == Ratio(74'250'000)) n = {11648, 17836, 11648};
  if (nominal == Ratio(148'500'000)) n = {11648, 8918, 5824};
  return n[family] * std::max(sample_rate_hz / 44'100, 1);
}

AudioPacketizer::AudioPacketizer(Part& source, const std::function<void()>& changed)
    : channels_(source, "audio_channels", 2, 0, 8, "0 sends no sound"),
      rate_(source, "audio_rate", "48kHz", "The sample rate", "32, 44.1, 48, 88.2, 96, 176.4 or 192 kHz",
            parse_sample_rate),
      bits_(source, "audio_bits", 24, 16, 24, "The word length"),
      file_(source, "audio", Parameter::Path::input,
            "A sound file to play over and over in place of the tones"),
      tones_(source, "tone", "1kHz", "A sine at -20 dB for each channel; a short list repeats",
             "frequencies with commas between", media::parse_tones),
      compressed_(source, "compressed", false,
                  "Mark the words as not PCM, as for a file of IEC 61937 bursts"),
      given_n_(source, "n", 0, 0, most_20_bits, "0 for the recommended N"),
      given_cts_(source, "cts", 0, 0, most_20_bits,
                 "0 for the true count; any other is sent whatever the sample rate") {
  for (Parameter* parameter : std::initializer_list<Parameter*>{&channels_, &rate_, &bits_, &file_, &tones_,
                                                                &compressed_, &given_n_}) {
    parameter->allow_changes(changed);
  }
  given_cts_.allow_changes();
}

void AudioPacketizer::restart(Ratio tmds_clock) {
  supply_.reset();
  if (*channels_ == 0) return;
  supply_.emplace(media::Sound{.file = *file_, .tones_hz = *tones_}, *rate_, static_cast<int>(*channels_));
  for (std::size_t channel = 0; channel < statuses_.size(); ++channel) {
    statuses_[channel] =
        audio::consumer_status(*rate_, static_cast<int>(*bits_), static_cast<int>(channel) + 1);
    if (*compressed_) statuses_[channel][0] |= not_pcm;
  }
  samples_per_clock_ = Ratio(*rate_) / tmds_clock;
  n_ = *given_n_ != 0 ? static_cast<std::uint32_t>(*given_n_) : recommended_n(tmds_clock, *rate_);
  frames_sent_ = clock_packets_sent_ = 0;
  if (clock_packet_cycle(1) >= most_20_bits)
    throw Error(fmt::format("n = {} needs a CTS of more than 20 bits at this clock", n_));
}

Cycle AudioPacketizer::clock_packet_cycle(std::uint64_t index) const {
  return static_cast<Cycle>(Wide{index} * n_ * samples_per_clock_.den / (Wide{128} * samples_per_clock_.num));
}

hdmi::Packet AudioPacketizer::clock_packet() {
  const Cycle begin = clock_packet_cycle(clock_packets_sent_++);
  const Cycle cts = *given_cts_ != 0 ? *given_cts_ : clock_packet_cycle(clock_packets_sent_) - begin;
  return hdmi::ClockRegeneration{n_, static_cast<std::uint32_t>(cts)}.packet();
}

hdmi::AudioFrame AudioPacketizer::next_frame() {
  const audio::Frame& samples = supply_->next();
  const int in_block = static_cast<int>(frames_sent_++ % audio::frames_per_block);
  const int pairs = static_cast<int>(*channels_ + 1) / 2;
  hdmi::AudioFrame frame;
  frame.pairs = static_cast<std::uint8_t>((1 << pairs) - 1);
  frame.block_starts = in_block == 0 ? frame.pairs : 0;
  for (int channel = 0; channel < 2 * pairs; ++channel) {
    const audio::Sample sample =
        channel < *channels_ ? audio::round_to_width(samples[channel], static_cast<int>(*bits_)) : 0;
    frame.subframes[channel] =
        audio::Subframe{sample, *compressed_, false, audio::status_bit(statuses_[channel], in_block)}.slots();
  }
  return frame;
}

std::optional<hdmi::Packet> AudioPacketizer::next(Cycle cycle) {
  if (!supply_) return std::nullopt;
  if (clock_packet_cycle(clock_packets_sent_) <= cycle) return clock_packet();
  const auto frames_due =
      static_cast<std::uint64_t>(Wide(cycle) * samples_per_clock_.num / samples_per_clock_.den) -
      frames_sent_;
  if (frames_due == 0) return std::nullopt;
  const bool multichannel = *channels_ > 2;
  std::array<hdmi::AudioFrame, hdmi::Packet::subpackets> frames;
  const auto taken =
      std::span(frames).first(multichannel ? 1 : std::min<std::uint64_t>(frames_due, frames.size()));
  for (hdmi::AudioFrame& frame : taken) frame = next_frame();
  return hdmi::audio_sample_packet(taken, multichannel);
}

std::optional<hdmi::Packet> AudioPacketizer::info_frame() const {
  if (!supply_) return std::nullopt;
  std::array<std::uint8_t, 10> data{};
  data[0] = static_cast<std::uint8_t>(std::max<std::int64_t>(*channels_, 2) - 1);
  data[3] = speaker_allocations[*channels_];
  return hdmi::info_frame(hdmi::PacketType::audio, 1, data);
}

double AudioPacketizer::packets_per_second() const {
  return supply_ ? *rate_ * ((*channels_ > 2 ? 1 : 0.25) + 128.0 / n_) : 0;
}

std::string AudioPacketizer::describe() const {
  return supply_ ? fmt::format("{} audio channels at {}", *channels_, format_rate(*rate_)) : "no sound";
}

}  // namespace vboard::stimuli
