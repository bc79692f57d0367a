#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "vboard/cores/audio/sample.hpp"
#include "vboard/cores/audio/tone.hpp"

namespace vboard::media {

/// What a source plays.
struct Sound {
  /// Anything that libsndfile reads. A mono file feeds every channel; channels that a file lacks are silent.
  std::string file;
  bool loop = true;
  /// Without a file, a sine on each channel; the list repeats if it is short, and 0 is silence.
  std::vector<double> tones_hz{1000};
  double tone_dbfs = -20;
};

/// Frequencies with commas between. Throws `Error`.
std::vector<double> parse_tones(std::string_view text);

class SoundFile;

/// Endless sound at a given rate. A whole-number file at that rate comes out bit for bit; another rate is
/// converted. The file is read as it plays, so its size does not matter.
class SampleSupply {
 public:
  /// Throws `Error` if the file cannot be played or a tone is above half the rate.
  SampleSupply(const Sound& sound, int rate_hz, int channels);
  ~SampleSupply();

  const audio::Frame& next();

 private:
  void convert_rate();

  int rate_hz_;
  int channels_;
  std::uint64_t index_ = 0;
  audio::Frame frame_{};
  std::vector<audio::Tone> tones_;
  std::unique_ptr<SoundFile> file_;
};

}  // namespace vboard::media
