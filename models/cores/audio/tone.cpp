#include "vboard/cores/audio/tone.hpp"

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::audio {
namespace {

constexpr int table_bits = 10;
constexpr int table_size = 1 << table_bits;
constexpr double full_scale = 2147483648.0;

constexpr auto table = [] {
  std::array<std::int64_t, table_size> sines{};
  for (int i = 0; i < table_size; ++i)
    sines[i] = exact::round(full_scale * exact::sin(2 * exact::pi * i / table_size));
  return sines;
}();

}  // namespace

// The nearest table entry, and two Taylor terms for the rest of the angle.
std::int64_t sine(std::uint32_t phase) {
  constexpr int rest_bits = 32 - table_bits;
  constexpr std::int64_t pi = exact::round(exact::pi * full_scale);
  const std::uint32_t index = (phase + (1U << (rest_bits - 1))) >> rest_bits;
  const std::int64_t rest = (static_cast<std::int32_t>(phase - (index << rest_bits)) * pi) >> 31;
  const std::int64_t sin = table[index];
  const std::int64_t cos = table[(index + table_size / 4) % table_size];
  return sin + ((cos * rest - sin * (rest * rest >> 32)) >> 31);
}

}  // namespace vboard::audio
