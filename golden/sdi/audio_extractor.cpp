#include "vboard/golden/sdi/audio_extractor.hpp"

#include <algorithm>
#include <numeric>

namespace vboard::golden {
namespace {

bool follows_switching_line(const sdi::ReceivedLine& line) {
  const auto& switching = line.raster.switching_lines;
  return line.number > 1 && std::find(switching.begin(), switching.end(), line.number - 1) != switching.end();
}

}  // namespace

AudioExtractor::AudioExtractor(Part& analyzer)
    : wanted_group_(analyzer, "audio_group", 0, 0, 4,
                    "The audio group to de-embed; 0 takes the first to arrive"),
      channels_(analyzer, "audio_width", 2, 1, 4, "How many of the group's channels to de-embed"),
      monitor_(analyzer, "audio_", [this] { return time_; }) {
  analyzer.add_metric("audio_packets", "Audio data packets of every group", [this] { return packets_; });
  analyzer.add_metric("audio_control_packets", "Audio control packets", [this] { return control_packets_; });
  analyzer.add_metric("ecc_errors", "HD audio packets whose ECC does not hold",
                      [this] { return ecc_errors_; });
  analyzer.add_metric("audio_parity_errors", "Audio packets with a wrong parity bit or length",
                      [this] { return parity_errors_; });
  analyzer.add_metric("audio_placement_errors", "Audio packets after a switching line, or in the wrong space",
                      [this] { return placement_errors_; });
  analyzer.add_metric("audio_frame_samples", "Sample times in the last whole frame",
                      [this] { return frame_samples_[1]; });
  analyzer.add_metric("audio_five_frame_samples", "Sample times in the last five", [this] {
    return std::accumulate(frame_samples_.begin() + 1, frame_samples_.end(), 0);
  });
  analyzer.add_metric("audio_frame_number",
                      "Of the latest control packet: the frame's place in the audio sequence",
                      [this] { return control_.frame_number; });
  analyzer.add_metric("audio_asynchronous", "1 if it says that the audio is not locked to the video",
                      [this] { return control_.asynchronous; });
  analyzer.add_metric("audio_active", "Its mask of active channels",
                      [this] { return control_.active_channels; });
}

void AudioExtractor::packet(const sdi::ReceivedLine& line, const sdi::Packet& packet, PacketPlace place) {
  const std::optional<sdi::AudioDid> did = sdi::AudioDid::of(packet.did());
  if (!did || did->wide != line.wide() || !packet.whole) return;
  const bool data = did->kind == sdi::AudioDid::Kind::data;
  if (follows_switching_line(line) || place.vertical || place.chroma != (data && did->wide))
    ++placement_errors_;
  if (!group_ && data && packet.good()) group_ = *wanted_group_ == 0 ? did->group : *wanted_group_ - 1;
  const bool chosen = packet.good() && did->group == group_.value_or(did->group);
  if (data) {
    ++packets_;
    return did->wide ? take_hd(packet, chosen) : take_sd(packet, chosen);
  }
  ++control_packets_;
  if (chosen) control_ = sdi::AudioControlPacket::parse(packet, did->wide).value_or(control_);
}

void AudioExtractor::take_hd(const sdi::Packet& packet, bool chosen) {
  using sdi::HdAudioPacket;
  if (packet.count() != HdAudioPacket::user_words) {
    ++parity_errors_;
    return;
  }
  const bool ecc_holds = HdAudioPacket::ecc_holds(packet);
  const bool parity_holds = HdAudioPacket::parity_holds(packet);
  ecc_errors_ += ecc_holds ? 0 : 1;
  parity_errors_ += parity_holds ? 0 : 1;
  if (!chosen || !ecc_holds || !parity_holds) return;
  const auto channels = HdAudioPacket::parse(packet).channels;
  deliver({channels[0].sample, channels[1].sample, channels[2].sample, channels[3].sample});
}

void AudioExtractor::take_sd(const sdi::Packet& packet, bool chosen) {
  using sdi::SdAudioSample;
  const std::span<const sdi::Word> words = packet.user_words();
  bool sound = words.size() % SdAudioSample::user_words == 0;
  for (std::size_t at = 0; sound && at < words.size(); at += SdAudioSample::user_words) {
    const auto expected = SdAudioSample::parse(words.subspan(at)).words();
    sound = std::equal(expected.begin(), expected.end(), words.begin() + at);
  }
  parity_errors_ += sound ? 0 : 1;
  if (!chosen || !sound || words.empty()) return;

  // A sample time ends where the channel numbers stop rising.
  audio::Frame frame{};
  int last_channel = -1;
  for (std::size_t at = 0; at < words.size(); at += SdAudioSample::user_words) {
    const SdAudioSample sample = SdAudioSample::parse(words.subspan(at));
    if (sample.channel <= last_channel) deliver(std::exchange(frame, {}));
    frame[sample.channel] = sample.subframe.sample;
    last_channel = sample.channel;
  }
  deliver(frame);
}

void AudioExtractor::deliver(const audio::Frame& frame) {
  ++frame_samples_[0];
  monitor_.add(frame, {static_cast<int>(*channels_), 24, static_cast<double>(control_.rate_hz())}, time_);
}

void AudioExtractor::line(const sdi::ReceivedLine& line) {
  time_ += static_cast<Time>(second / (line.raster.frame_rate.value() * line.raster.total_lines));
  if (line.number != line.raster.total_lines) return;
  std::shift_right(frame_samples_.begin(), frame_samples_.end(), 1);
  frame_samples_[0] = 0;
}

void AudioExtractor::lock_lost() {
  if (monitor_.present()) time_ += AudioMonitor::longest_silence + 1;
  group_.reset();
  control_ = {};
  frame_samples_ = {};
}

}  // namespace vboard::golden
