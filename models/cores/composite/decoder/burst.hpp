#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "vboard/cores/composite/decoder/angle.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"

namespace vboard::decoder {

/// The back porch of one line as a sine wave.
struct Burst {
  /// Samples from the sync edge to where it is measured: 6.6 us, inside the burst of every standard.
  static constexpr int centre = 238;
  /// Samples from its first half to its second.
  static constexpr int drift_span = 20;

  std::int64_t sample = 0;  ///< the number of that sample in the whole stream
  int amplitude = 0;        ///< peak, in converter units
  Angle phase = 0;          ///< at that sample
  Angle drift = 0;          ///< of the second half against the first
  Angle echo = 0;           ///< how far the burst would be turned by what rings on after it
  int contrast = 0;         ///< half the difference of the halves, roughly: large if one is inverted
};

/// At 3.58 MHz, and at 4.43 MHz.
using BurstPair = std::array<Burst, 2>;

/// `converted` points at sample number `sample`, and has 26 more before it and 86 after.
BurstPair measure_bursts(const std::int16_t* converted, std::int64_t sample);

/// How far the picture's chroma turns against a band's nominal subcarrier, on the scale of Burst::drift.
/// `converted` has 112 samples. Nothing unless its two ends have the same amplitude, of `least` or more.
std::optional<Angle> measure_chroma_drift(const std::int16_t* converted, int band, int least);

/// The step of a band's nominal subcarrier.
constexpr Angle band_step(int band) {
  return facts_of(band == 0 ? Standard::ntsc : Standard::pal).subcarrier_step;
}

/// Names the colour system from the way that the burst moves from line to line, without locking to it.
class Recognizer {
 public:
  void take(const BurstPair& bursts, const RecognitionSettings& settings);

  /// Two runs of lines have given the same answer.
  bool settled() const { return settled_; }
  /// The standard that has this burst at that field rate, if there is a burst and such a standard.
  std::optional<Standard> standard(bool fifty_hertz) const;

 private:
  struct Verdict {
    std::optional<ColorCoding> coding;
    bool high_subcarrier = false;
    friend bool operator==(const Verdict&, const Verdict&) = default;
  };

  /// Sums over lines, weighted by amplitude. Those marked alternating change sign on every line.
  struct Evidence {
    int weight = 0;
    std::array<int, 2> step{};
    std::array<int, 2> alternating_step{};
    int steady_drift = 0;
    int alternating_drift = 0;
  };

  Verdict judge(const RecognitionSettings& settings) const;

  BurstPair previous_{};
  std::array<Evidence, 2> evidence_{};
  int lines_ = 0;
  std::optional<Verdict> last_;
  Verdict verdict_;
  bool settled_ = false;
};

}  // namespace vboard::decoder
