#pragma once

#include <cstdint>

namespace vboard {

/// 64 well-mixed bits for position `index` of the sequence `seed` (SplitMix64). Noise that is a function
/// of the cycle number does not depend on how a stream is cut into bursts.
constexpr std::uint64_t random_at(std::uint64_t seed, std::uint64_t index) {
  std::uint64_t bits = seed + (index + 1) * 0x9E3779B97F4A7C15U;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

/// A seeded generator that gives the same numbers with every compiler and library.
class Random {
 public:
  constexpr explicit Random(std::uint64_t seed) : seed_(seed) {}

  constexpr std::uint64_t next() { return random_at(seed_, index_++); }
  /// From 0 to `bound` - 1.
  constexpr std::uint32_t below(std::uint32_t bound) { return ((next() >> 32) * bound) >> 32; }
  /// From `low` to `high`, both included.
  constexpr int between(int low, int high) { return low + static_cast<int>(below(high - low + 1)); }
  constexpr bool one_in(std::uint32_t times) { return below(times) == 0; }

 private:
  std::uint64_t seed_;
  std::uint64_t index_ = 0;
};

}  // namespace vboard
