#include "vboard/golden/audio/monitor.hpp"

#include <fmt/core.h>

#include <numbers>

#include "vboard/kernel/exhibit.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::golden {
namespace {

constexpr double most_window_frames = 1 << 17;
constexpr std::size_t most_plotted_points = 1000;
constexpr int most_plotted_channels = 4;

}  // namespace

AudioMonitor::AudioMonitor(Part& owner, const std::string& prefix, std::function<Time()> now)
    : owner_(owner),
      now_(std::move(now)),
      file_(owner, "audio", Parameter::Path::output, "WAV file for the sound"),
      channel_(owner, prefix + "channel", 1, 1, audio::max_channels,
               "The channel that the sound metrics measure"),
      window_(owner, prefix + "window", "20ms", second, "How much of the latest sound they measure") {
  channel_.allow_changes();
  owner.add_metric(prefix + "samples", "Sample times received", [this] { return frames_; });
  owner.add_metric(prefix + "channels", "Audio channels",
                   [this] { return present() ? format_.channels : 0; });
  owner.add_metric(prefix + "rate_hz", "Sample rate", [this] { return present() ? format_.rate_hz : 0; });
  add_metrics(prefix, 0, "the chosen channel");
  add_metrics(prefix + "right_", 1, "the channel after it");
}

void AudioMonitor::add_metrics(const std::string& prefix, int channel_offset, const std::string& which) {
  const auto now = [this, channel_offset] {
    return present() ? reading(static_cast<int>(*channel_) - 1 + channel_offset) : ToneReading{};
  };
  owner_.add_metric(prefix + "level_db", "RMS level of " + which + ", in dBFS or, if analog, dBV",
                    [this, now] { return level_db(now()); });
  owner_.add_metric(prefix + "frequency_hz", "Its strongest tone",
                    [this, now] { return now().cycles_per_sample * format_.rate_hz; });
  owner_.add_metric(prefix + "thd_n_db", "Its distortion and noise", [now] { return now().thd_n_db; });
  owner_.add_metric(prefix + "peak", "Its peak, of full scale or in volts", [now] { return now().peak; });
  owner_.add_metric(prefix + "dc", "Its mean, of full scale or in volts", [now] { return now().mean; });
}

void AudioMonitor::start(bool analog) {
  analog_ = analog;
  if (!file_->empty()) wav_.emplace(*file_);
}

void AudioMonitor::add(const audio::Frame& frame, const PcmFormat& format, Time at) {
  if (wav_) wav_->write(frame, format);
  if (format.channels != format_.channels || at - last_frame_at_ > longest_silence) history_.clear();
  format_ = format;
  last_frame_at_ = at;
  ++frames_;
  const std::size_t kept = window_frames() * format.channels;
  if (history_.size() > 2 * kept) history_.erase(history_.begin(), history_.end() - kept);
  history_.insert(history_.end(), frame.begin(), frame.begin() + format.channels);
}

void AudioMonitor::finish() {
  if (wav_) wav_->commit();
  wav_.reset();
}

bool AudioMonitor::present() const { return frames_ > 0 && now_() - last_frame_at_ <= longest_silence; }

std::size_t AudioMonitor::window_frames() const {
  return static_cast<std::size_t>(
      std::clamp(to_seconds(*window_) * format_.rate_hz + 0.5, 8.0, most_window_frames));
}

std::vector<double> AudioMonitor::window(int channel) const {
  if (channel >= format_.channels) return {};
  const double scale = analog_ ? 1 / (65536.0 * counts_per_volt) : 1 / 2147483648.0;
  const std::size_t held = history_.size() / format_.channels;
  std::vector<double> samples;
  for (std::size_t frame = held - std::min(held, window_frames()); frame < held; ++frame)
    samples.push_back(history_[frame * format_.channels + channel] * scale);
  return samples;
}

const ToneReading& AudioMonitor::reading(int channel) const {
  Remembered& remembered = readings_[channel];
  if (remembered.frames != frames_) remembered = {frames_, measure_tone(window(channel))};
  return remembered.reading;
}

double AudioMonitor::level_db(const ToneReading& reading) const {
  return decibels(analog_ ? reading.rms : reading.rms * std::numbers::sqrt2);
}

std::string AudioMonitor::describe() const {
  const ToneReading& first = reading(0);
  const std::string content =
      first.rms == 0
          ? "is silent"
          : fmt::format("has {} at {:.1f} {}", format_rate(first.cycles_per_sample * format_.rate_hz),
                        level_db(first), level_unit());
  return fmt::format("{}-channel sound at {}; channel 1 {}", format_.channels, format_rate(format_.rate_hz),
                     content);
}

void AudioMonitor::exhibit(Exhibits& exhibits) const {
  if (frames_ == 0) return;
  Exhibits::Plot plot{"Audio waveform", "ms before the last sample", analog_ ? "volts" : "of full scale"};
  Exhibits::Table table{
      "Audio", {"channel", fmt::format("level ({})", level_unit()), "frequency (Hz)", "THD+N (dB)", "peak"}};
  for (int channel = 0; channel < format_.channels; ++channel) {
    const ToneReading& tone = reading(channel);
    const bool silent = tone.rms == 0;
    const auto shown = [silent](double value) { return silent ? "-" : fmt::format("{:.2f}", value); };
    table.rows.push_back({std::to_string(channel + 1), shown(level_db(tone)),
                          shown(tone.cycles_per_sample * format_.rate_hz), shown(tone.thd_n_db),
                          fmt::format("{:.4f}", tone.peak)});
    if (channel >= most_plotted_channels) continue;
    Exhibits::Series& series = plot.series.emplace_back();
    series.name = fmt::format("channel {}", channel + 1);
    const std::vector<double> samples = window(channel);
    for (std::size_t n = samples.size() - std::min(samples.size(), most_plotted_points); n < samples.size();
         ++n) {
      const double age = (samples.size() - 1 - n) / format_.rate_hz;
      series.points.push_back({-1000 * age, samples[n]});
    }
  }
  exhibits.plots.push_back(std::move(plot));
  exhibits.tables.push_back(std::move(table));
}

}  // namespace vboard::golden
