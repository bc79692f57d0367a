#pragma once

#include <cstdint>

#include "vboard/cores/audio/sample.hpp"
#include "vboard/cores/support/ratio.hpp"

namespace vboard::audio {

/// sin(2 pi phase / 2^32) times 2^31, to within 16.
std::int64_t sine(std::uint32_t phase);

/// A sine wave that is a function of the sample number, and starts upward from 0.
class Tone {
 public:
  constexpr Tone() = default;
  constexpr Tone(Ratio cycles_per_sample, Sample peak)
      : step_(static_cast<std::uint64_t>((Wide{cycles_per_sample.num} << 64) / cycles_per_sample.den)),
        peak_(peak) {}

  Sample at(std::uint64_t index) const {
    return saturate((sine((step_ * index + (1U << 31)) >> 32) * peak_ + (1 << 30)) >> 31);
  }

 private:
  std::uint64_t step_ = 0;
  Sample peak_ = 0;
};

}  // namespace vboard::audio
