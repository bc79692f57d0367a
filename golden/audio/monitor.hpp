#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vboard/golden/audio/tone_meter.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/io/wav_writer.hpp"

namespace vboard::golden {

/// What an analyzer does with sound once it has the samples: the WAV file, the level, frequency and THD+N
/// metrics, and the waveform in the report. It is a member of the analyzer, whose `audio` parameter it adds.
class AudioMonitor {
 public:
  static constexpr Time longest_silence = 2 * millisecond;

  /// `prefix` goes before the names of its metrics and of its other parameters. `now` tells the time on the
  /// scale that `add` is given.
  AudioMonitor(Part& owner, const std::string& prefix, std::function<Time()> now);

  /// `analog` samples are measured in volts, and others against full scale.
  void start(bool analog);
  void add(const audio::Frame& frame, const PcmFormat& format, Time at);
  void exhibit(Exhibits& exhibits) const;
  void finish();

  /// Whether samples are arriving.
  bool present() const;
  const PcmFormat& format() const { return format_; }
  /// "2 channels at 48 kHz; channel 1 has 1 kHz at -20.0 dBFS".
  std::string describe() const;

 private:
  void add_metrics(const std::string& prefix, int channel_offset, const std::string& which);
  std::size_t window_frames() const;
  std::vector<double> window(int channel) const;
  /// Of the last samples, however long ago they came.
  const ToneReading& reading(int channel) const;
  double level_db(const ToneReading& reading) const;
  const char* level_unit() const { return analog_ ? "dBV" : "dBFS"; }

  Part& owner_;
  std::function<Time()> now_;
  FileSetting file_;
  IntegerSetting channel_;
  TimeSetting window_;
  std::optional<WavWriter> wav_;
  bool analog_ = false;
  PcmFormat format_;
  std::vector<audio::Sample> history_;
  std::int64_t frames_ = 0;
  Time last_frame_at_ = 0;

  struct Remembered {
    std::int64_t frames = -1;
    ToneReading reading;
  };
  mutable std::array<Remembered, audio::max_channels + 1> readings_;
};

}  // namespace vboard::golden
