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

  std::int64_t sample = 0;  ///< the number of that sample in the whole stream
  int amplitude = 0;        ///< peak, in converter units
  Angle phase = 0;          ///< at that sample
  Angle drift = 0;          ///< of the second half against the first, 20 samples earlier
  Angle echo = 0;           ///< how far the burst would be turned by what rings on after it
  int contrast = 0;         ///< half the difference of the halves, roughly: large if one is inverted
};

/// At 3.58 MHz, and at 4.43 MHz.
using BurstPair = std::array<Burst, 2>;

/// `converted` points at sample number `sample`, and has 26 more before it and 86 after.
BurstPair measure_bursts(const std::int16_t* converted, std::int64_t sample);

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
