#pragma once

#include <cstdint>
#include <numeric>

namespace vboard {

__extension__ using Wide = unsigned __int128;

/// A non-negative fraction in lowest terms. Clock rates are ratios in hertz, so 74.25 MHz / 1.001 is exact.
struct Ratio {
  std::uint64_t num = 0;
  std::uint64_t den = 1;

  constexpr Ratio() = default;
  constexpr Ratio(std::uint64_t numerator, std::uint64_t denominator = 1) {
    const std::uint64_t common = std::gcd(numerator, denominator);
    num = numerator / common;
    den = denominator / common;
  }

  /// Exact when the reduced terms fit 62 bits; otherwise both lose their low bits.
  static constexpr Ratio nearest(Wide numerator, Wide denominator) {
    Wide common = numerator;
    for (Wide other = denominator; other != 0;) {
      const Wide remainder = common % other;
      common = other;
      other = remainder;
    }
    numerator /= common;
    denominator /= common;
    while ((numerator | denominator) >> 62 != 0) {
      numerator >>= 1;
      denominator >>= 1;
    }
    return {static_cast<std::uint64_t>(numerator),
            denominator == 0 ? 1 : static_cast<std::uint64_t>(denominator)};
  }

  constexpr double value() const { return static_cast<double>(num) / static_cast<double>(den); }

  /// This ratio off by so many parts per million, to a thousandth of one.
  constexpr Ratio offset_ppm(double ppm) const {
    return *this * Ratio(static_cast<std::uint64_t>(1'000'000'000.5 + ppm * 1000), 1'000'000'000);
  }

  friend constexpr Ratio operator*(Ratio a, Ratio b) {
    return nearest(Wide{a.num} * b.num, Wide{a.den} * b.den);
  }
  friend constexpr Ratio operator/(Ratio a, Ratio b) {
    return nearest(Wide{a.num} * b.den, Wide{a.den} * b.num);
  }
  friend constexpr bool operator==(Ratio a, Ratio b) = default;
  friend constexpr bool operator<(Ratio a, Ratio b) { return Wide{a.num} * b.den < Wide{b.num} * a.den; }
  friend constexpr bool operator>(Ratio a, Ratio b) { return b < a; }
};

}  // namespace vboard
