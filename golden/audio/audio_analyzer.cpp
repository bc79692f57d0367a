#include "vboard/golden/audio/audio_analyzer.hpp"

#include "vboard/kernel/error.hpp"

namespace vboard::golden {

AudioAnalyzer::AudioAnalyzer(std::string name)
    : Part(std::move(name), "audio_analyzer"),
      in_(*this, "in", Signal::any, "I2S, S/PDIF or analog sound"),
      right_(*this, "right", Signal::analog, "A second analog channel, read at the samples of the first"),
      i2s_(*this),
      coding_(*this, "coding", {"pcm", "offset_binary", "mu_law", "a_law"}, "What an I2S word holds"),
      monitor_(*this, "", [this] { return now(); }) {
  add_metric("locked", "1 while samples arrive", [this] { return monitor_.present(); });
  add_metric("frame_clocks", "I2S bit clocks in a frame",
             [this] { return receiver_ ? receiver_->frame_clocks() : 0; });
  add_metric("parity_errors", "S/PDIF subframes of odd parity",
             [this] { return receiver_ ? receiver_->parity_errors() : 0; });
  add_metric("invalid_samples", "S/PDIF subframes with V set",
             [this] { return receiver_ ? receiver_->invalid_samples() : 0; });
  add_metric("stated_rate_hz", "The rate in the S/PDIF channel status", [this] {
    const auto status = receiver_ ? receiver_->channel_status() : std::nullopt;
    return status ? audio::stated_rate_hz(*status) : 0;
  });
}

void AudioAnalyzer::connected(Port& own, const Layout& other) {
  if (&own == &right_) {
    stereo_ = true;
  } else if (stimuli::carries_audio(other.signal)) {
    own.set_layout(other);
  } else {
    throw Error("mismatched connection: " + own.full_name() +
                " takes I2S, S/PDIF or analog sound, not this " + other.describe());
  }
}

void AudioAnalyzer::start() {
  const Signal signal = in_.layout().signal;
  if (stereo_ && signal != Signal::analog)
    throw Error(right_.full_name() + " needs an analog signal on " + in_.full_name() + " too");
  receiver_.emplace(signal, [this](const audio::Frame& frame, const PcmFormat& format, Time at) {
    take_frame(frame, format, at);
  });
  receiver_->set_format(i2s_.format(), coding_.as<audio::Coding>());
  monitor_.start(signal == Signal::analog);
}

void AudioAnalyzer::advance(Time /*from*/, Time until) {
  if (!receiver_) return;
  while (const RawBurst burst = in_.take_raw(until)) receiver_->receive(burst);
  take_right(until);
}

void AudioAnalyzer::take_right(Time until) {
  while (const auto burst = right_.take(until)) right_sample_ = burst.data.back();
}

void AudioAnalyzer::take_frame(const audio::Frame& frame, const PcmFormat& format, Time at) {
  if (!stereo_) return monitor_.add(frame, format, at);
  take_right(at + 1);
  monitor_.add({frame[0], audio::from_word(right_sample_, 16)}, {2, format.bits, format.rate_hz}, at);
}

Condition AudioAnalyzer::condition() const {
  if (monitor_.present()) return {monitor_.describe()};
  if (!in_.has_signal(2 * millisecond)) return {"idle", "no signal arrives", &in_};
  return {"searching", "the signal has no audio frames: check " + name() + ".format against the sender",
          &in_};
}

}  // namespace vboard::golden
