#include "vboard/chips/tw6872/audio_embedder.hpp"

#include <algorithm>

#include "vboard/cores/audio/tone.hpp"

namespace vboard::tw6872 {
namespace {

constexpr std::size_t most_sd_sample_times = 4;

/// A frame's place in its sequence, from how far off its first sample is, as a fraction `ahead` of a sample
/// period. Starting in the middle gives the standard's 1602 1601 1602 1601 1602.
int frame_number(Ratio samples_per_frame, Ratio ahead) {
  const std::uint64_t length = samples_per_frame.den;
  if (length > 5) return 0;
  const std::uint64_t slot = ahead.num * length / ahead.den;
  const std::uint64_t step = length - samples_per_frame.num % length;
  for (std::uint64_t frame = 0; frame < length; ++frame)
    if ((length / 2 + frame * step) % length == slot) return static_cast<int>(frame) + 1;
  return 0;
}

}  // namespace

StereoSample AudioPattern::at(std::uint64_t index) const {
  if (shape == 3) return {audio::from_word(index, 10), audio::from_word(index, 10)};
  constexpr int periods[] = {48, 288, 144, 96};
  const audio::Sample peak = audio::from_word(0x7FFFFF, 24) >> (2 - shape);
  const auto tone = [&](int code) {
    return audio::round_to_width(audio::Tone(Ratio(1, periods[code]), peak).at(index), 24);
  };
  return {tone(frequency_codes[0]), tone(frequency_codes[1])};
}

void AudioEmbedder::configure(const Settings& settings) {
  const bool timing_changed = settings.asynchronous != settings_.asynchronous ||
                              settings.pattern.has_value() != settings_.pattern.has_value();
  settings_ = settings;
  status_ = audio::professional_status(sdi::AudioControlPacket{.rate_code = settings.rate_code}.rate_hz(),
                                       settings.wide ? 24 : 20);
  if (!timing_changed) return;
  fifo_.clear();
  due_.clear();
  reading_ = false;
  missed_ = 0;
}

void AudioEmbedder::write(const StereoSample& sample, int clock_phase) {
  if (settings_.pattern) return;
  events_.gap_ended |= reading_ && missed_ > 0;
  missed_ = 0;
  if (!fifo_.push(sample)) {
    events_.full = true;
  } else if (follows_input()) {
    due_.push({lines_, clock_phase});
  }
  events_.almost_full |= fifo_.size() >= depth - margin;
}

bool AudioEmbedder::fill(const LineTiming& line, sdi::LineSpaces& spaces) {
  count_samples(line);
  ++lines_;
  if (!reading_ && !follows_input() && fifo_.size() >= starting_level) {
    reading_ = true;
    missed_ = 0;
  }

  const auto follows_switching_line = [&](int by) {
    return std::any_of(settings_.switching_lines.begin(), settings_.switching_lines.end(),
                       [&](int switching) { return switching >= 0 && line.number == switching + by; });
  };
  if (follows_switching_line(1)) return false;
  const bool control = follows_switching_line(2);
  if (settings_.after_four_words && !settings_.wide && (control || !due_.empty()))
    spaces.luma.add_words(std::array<sdi::Word, 4>{0x200, 0x040, 0x200, 0x040});
  if (control) add_control_packet(spaces.luma);
  if (settings_.wide) {
    add_hd_packets(spaces.chroma);
  } else {
    add_sd_packet(spaces.luma);
  }
  return true;
}

// The 48 kHz that is divided from the video clock, over the line that has just ended.
void AudioEmbedder::count_samples(const LineTiming& line) {
  if (line.samples_per_clock != samples_per_clock_) next_sample_ = 0;
  samples_per_clock_ = line.samples_per_clock;
  if (line.number == 1) {
    frame_number_ =
        frame_number(samples_per_clock_ * Ratio(std::uint64_t{1} * line.clocks * line.lines_per_frame),
                     Ratio(next_sample_, samples_per_clock_.den));
  }
  const std::uint64_t end = line.clocks * samples_per_clock_.num;
  for (; next_sample_ < end; next_sample_ += samples_per_clock_.den) {
    if (reading_ || settings_.pattern) {
      make_due(static_cast<int>(next_sample_ / samples_per_clock_.num));
    } else {
      miss();
    }
  }
  next_sample_ -= end;
}

void AudioEmbedder::make_due(int clock_phase) {
  if (due_.full()) due_.pop();
  due_.push({lines_, clock_phase});
}

void AudioEmbedder::miss() {
  missed_ = std::min(missed_ + 1, patience);
  if (!starved()) return;
  events_.empty = events_.almost_empty = true;
  if (reading_) fifo_.clear();
  reading_ = false;
}

StereoSample AudioEmbedder::read() {
  if (settings_.pattern) return settings_.pattern->at(pattern_index_++);
  events_.almost_empty |= reading_ && fifo_.size() <= margin;
  if (!fifo_.empty()) return fifo_.pop();
  events_.empty = true;
  miss();
  return {};
}

AudioEmbedder::Outgoing AudioEmbedder::next_outgoing() {
  const StereoSample sample = read();
  Outgoing outgoing{.block_start = block_frame_ == 0, .instant = due_.pop()};
  for (int channel = 0; channel < 2; ++channel) {
    if (!settings_.active[channel]) continue;
    outgoing.channels[channel] = {
        .sample = settings_.muted[channel] ? 0 : sample[settings_.swap ? 1 - channel : channel],
        .status = audio::status_bit(status_, block_frame_)};
  }
  block_frame_ = (block_frame_ + 1) % audio::frames_per_block;
  return outgoing;
}

sdi::Word AudioEmbedder::next_block_word() {
  block_number_ = sdi::next_block_number(block_number_);
  return sdi::parity_word(block_number_);
}

void AudioEmbedder::add_control_packet(sdi::PacketSpace& space) const {
  const sdi::AudioControlPacket packet{settings_.asynchronous ? 0 : frame_number_, settings_.rate_code,
                                       settings_.asynchronous,
                                       settings_.active[0] | settings_.active[1] << 1};
  packet.add_to(space, settings_.control_did, settings_.wide);
}

void AudioEmbedder::add_hd_packets(sdi::PacketSpace& space) {
  constexpr std::size_t packet_words = sdi::HdAudioPacket::user_words + sdi::packet_overhead;
  for (int sent = 0; sent < settings_.packets_per_line && !due_.empty() && space.room() >= packet_words;
       ++sent) {
    const Outgoing outgoing = next_outgoing();
    const sdi::HdAudioPacket packet{{outgoing.channels[0], outgoing.channels[1]},
                                    {outgoing.block_start},
                                    outgoing.instant.clock_phase,
                                    lines_ - outgoing.instant.line > 1};
    packet.add_to(space, settings_.did, next_block_word());
  }
}

void AudioEmbedder::add_sd_packet(sdi::PacketSpace& space) {
  std::array<sdi::Word, most_sd_sample_times * 2 * sdi::SdAudioSample::user_words> words;
  if (settings_.packets_per_line == 0 || due_.empty() || space.room() < words.size() + sdi::packet_overhead)
    return;
  auto end = words.begin();
  while (end != words.end() && !due_.empty()) {
    const Outgoing outgoing = next_outgoing();
    for (int channel = 0; channel < 2; ++channel) {
      const auto sample =
          sdi::SdAudioSample{outgoing.channels[channel], channel, outgoing.block_start}.words();
      end = std::copy(sample.begin(), sample.end(), end);
    }
  }
  space.add_packet(settings_.did, next_block_word(), {words.begin(), end});
}

}  // namespace vboard::tw6872
