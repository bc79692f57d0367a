#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace vboard::sdi {

/// b[n] = b[n - tap] ^ b[n - order].
struct PrbsPolynomial {
  std::size_t tap = 0;
  std::size_t order = 0;

  friend constexpr bool operator==(PrbsPolynomial, PrbsPolynomial) = default;
};

inline constexpr PrbsPolynomial prbs7{6, 7};
inline constexpr PrbsPolynomial prbs23{18, 23};

/// A pseudo-random bit sequence, packed in bytes with the first bit in bit 0.
class Prbs {
 public:
  /// The bits that follow a seed of all ones.
  explicit Prbs(PrbsPolynomial polynomial = prbs23);
  /// The bits that follow `past`, which is at least `order` bytes long.
  Prbs(PrbsPolynomial polynomial, std::span<const std::uint8_t> past);

  PrbsPolynomial polynomial() const { return polynomial_; }
  void generate(std::span<std::uint8_t> bytes);

 private:
  void extend(std::size_t from, std::size_t stride);

  PrbsPolynomial polynomial_;
  std::array<std::uint8_t, 4096> bytes_{};
  std::size_t next_ = 0;
};

/// Locks by itself to PRBS7 or PRBS23 of either polarity, and then counts each wrong bit once.
class PrbsChecker {
 public:
  void process(std::span<const std::uint8_t> bytes);
  void lose_signal();

  /// 7, 23, or 0 while unlocked.
  int order() const { return expected_ ? static_cast<int>(expected_->polynomial().order) : 0; }
  std::uint64_t bits() const { return bits_; }
  std::uint64_t errors() const { return errors_; }

 private:
  void hunt();
  void compare();

  std::array<std::uint8_t, 1024> block_{};
  std::size_t filled_ = 0;
  std::optional<Prbs> expected_;
  std::uint8_t polarity_ = 0;
  std::optional<unsigned> held_errors_;  // A block's errors count once the next block shows that lock held.
  std::uint64_t bits_ = 0;
  std::uint64_t errors_ = 0;
};

}  // namespace vboard::sdi
