#include "vboard/stimuli/audio/audio_source.hpp"

#include <fmt/core.h>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::stimuli {

AudioSource::AudioSource(std::string name)
    : Part(std::move(name), "audio_source"),
      out_(*this, "out", "The sound as I2S"),
      analog_{Output(*this, "left", Signal::analog, "Channel 1 as a voltage"),
              Output(*this, "right", Signal::analog, "Channel 2 as a voltage")},
      clock_input_(*this, "clock", "An I2S master's bit clock, to follow in place of its own"),
      file_(*this, "file", Parameter::Path::input,
            "WAV, FLAC, AIFF, Ogg or MP3 to play in place of the tones"),
      loop_(*this, "loop", true, "Repeat the file; else silence follows it"),
      tones_(*this, "tone", "1kHz", "A sine for each channel; a short list repeats, and 0 is silence",
             "frequencies with commas between", media::parse_tones),
      level_(*this, "level", -20, -150, 0, "dB", "The tones' level against full scale"),
      rate_(*this, "rate", 48000, 1000, 768000, "Hz", "Sample rate; a file at another rate is converted"),
      ppm_(*this, "ppm", 0, -200000, 200000, "ppm", "Error of its own clock"),
      i2s_(*this),
      frame_clocks_(*this, "frame_clocks", 64, 16, audio::max_frame_clocks, "Bit clocks in a frame"),
      full_scale_(*this, "full_scale", 1, 0, 4, "V", "The analog outputs' peak voltage at full scale"),
      enabled_(*this, "enabled", true, "False stops the signal, and the sound waits") {
  for (Parameter* sound : std::initializer_list<Parameter*>{&file_, &tones_, &level_})
    sound->allow_changes([this] { open_sound(); });
  ppm_.allow_changes([this] { set_clock(); });
  full_scale_.allow_changes();
  enabled_.allow_changes();
  add_metric("samples", "Sample times sent", [this] { return frames_sent_; });
}

void AudioSource::start() {
  audio::I2sFormat& format = out_.format = i2s_.format();
  format.frame_clocks = static_cast<int>(*frame_clocks_);
  if (format.frame_clocks < format.slots * format.word_bits || format.frame_clocks % 2 != 0) {
    throw Error(fmt::format("{}.frame_clocks: {} words of {} bits need an even number of at least {}", name(),
                            format.slots, format.word_bits, format.slots * format.word_bits));
  }
  open_sound();
  set_clock();
}

void AudioSource::open_sound() {
  try {
    supply_.emplace(media::Sound{*file_, *loop_, *tones_, *level_}, exact::round(*rate_),
                    std::max(2, out_.format.channels()));
  } catch (const Error& error) {
    throw Error(name() + ": " + error.what());
  }
}

void AudioSource::set_clock() {
  own_clock_.forget_before(now());
  own_clock_.set_rate(now(), Ratio(exact::round(*rate_) * *frame_clocks_).offset_ppm(*ppm_));
}

void AudioSource::advance(Time from, Time until) {
  if (!*enabled_ || !supply_) return;
  while (const CycleRun run = clock().next_run(from, until)) play(run);
}

void AudioSource::play(const CycleRun& run) {
  for (auto& voltages : voltages_) voltages.clear();
  out_.play(run, [this](std::size_t) { return next_frame(); });
  const CycleRun samples = frame_starts(run, out_.format.frame_clocks);
  for (int side = 0; side < 2; ++side)
    analog_[side].send(samples.clock, samples.first, voltages_[side], Waveform::bandlimited());
}

audio::Frame AudioSource::next_frame() {
  audio::Frame sound = supply_->next();
  const std::int64_t full_scale = exact::round(*full_scale_ * counts_per_volt);
  for (int side = 0; side < 2; ++side)
    voltages_[side].push_back(static_cast<std::int16_t>((sound[side] * full_scale + (1 << 30)) >> 31));
  for (int channel = 0; channel < out_.format.channels(); ++channel)
    sound[channel] = audio::round_to_width(sound[channel], out_.format.word_bits);
  ++frames_sent_;
  return sound;
}

Condition AudioSource::condition() const {
  if (!*enabled_) return {"off", "it is disabled: set " + name() + ".enabled true"};
  const double hertz = clock().hertz_at(now()) / *frame_clocks_;
  if (hertz == 0) return {"waiting", "the clock that it follows is stopped", &clock_input_};
  return {fmt::format("playing {} at {}", file_->empty() ? tones_.text() : *file_, format_rate(hertz))};
}

}  // namespace vboard::stimuli
