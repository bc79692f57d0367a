#pragma once

#include <cstdint>

/// Functions for building coefficient tables. They use only the four IEEE operations, so unlike the C
/// library's they give the same bits on every machine, and they run at compile time.
namespace vboard::exact {

inline constexpr double pi = 3.14159265358979323846;

/// To the nearest whole number; halves go away from zero.
constexpr std::int64_t round(double x) { return static_cast<std::int64_t>(x < 0 ? x - 0.5 : x + 0.5); }

constexpr double sin(double radians) {
  const std::int64_t half_turns = round(radians / pi);
  const double x = radians - static_cast<double>(half_turns) * pi;
  double sum = 1;
  for (int n = 22; n > 0; n -= 2) sum = 1 - sum * x * x / (n * (n + 1));
  return half_turns % 2 == 0 ? x * sum : -x * sum;
}

constexpr double cos(double radians) { return sin(radians + pi / 2); }

/// sin(pi x) / (pi x).
constexpr double sinc(double x) { return x == 0 ? 1 : sin(pi * x) / (pi * x); }

constexpr double exp(double x) {
  int halvings = 0;
  for (; (x > 0.5 || x < -0.5) && halvings < 64; ++halvings) x /= 2;
  double sum = 1;
  for (int n = 16; n > 0; --n) sum = 1 + sum * x / n;
  for (; halvings > 0; --halvings) sum *= sum;
  return sum;
}

constexpr double sqrt(double x) {
  if (x <= 0) return 0;
  double root = x > 1 ? x : 1;
  while (true) {
    const double better = (root + x / root) / 2;
    if (!(better < root)) return root;
    root = better;
  }
}

/// The amplitude ratio of so many decibels.
constexpr double from_decibels(double decibels) { return exp(decibels * 0.11512925464970228); }

}  // namespace vboard::exact
