#include "vboard/cores/sdi/prbs.hpp"

#include <algorithm>
#include <bit>

namespace vboard::sdi {
namespace {

// Squaring a polynomial doubles its delays, so the rule for bits also holds for bytes, and for runs of 16.
constexpr std::size_t long_stride = 16;
constexpr std::size_t evidence_bytes = 64;

}  // namespace

Prbs::Prbs(PrbsPolynomial polynomial) : polynomial_(polynomial) {
  std::uint32_t history = ~0U;
  for (std::size_t index = 0; index < 8 * polynomial.order; ++index) {
    const unsigned bit = (history >> (polynomial.tap - 1) ^ history >> (polynomial.order - 1)) & 1;
    history = history << 1 | bit;
    bytes_[index / 8] |= bit << index % 8;
  }
  extend(polynomial.order, 1);
}

Prbs::Prbs(PrbsPolynomial polynomial, std::span<const std::uint8_t> past)
    : polynomial_(polynomial), next_(polynomial.order) {
  std::copy(past.end() - polynomial.order, past.end(), bytes_.begin());
  extend(polynomial.order, 1);
}

void Prbs::extend(std::size_t from, std::size_t stride) {
  const std::size_t near = polynomial_.tap * stride;
  const std::size_t far = polynomial_.order * stride;
  for (std::size_t index = from; index < bytes_.size(); ++index) {
    bytes_[index] = bytes_[index - near] ^ bytes_[index - far];
  }
}

void Prbs::generate(std::span<std::uint8_t> bytes) {
  while (!bytes.empty()) {
    if (next_ == bytes_.size()) {
      next_ = polynomial_.order * long_stride;
      std::copy(bytes_.end() - next_, bytes_.end(), bytes_.begin());
      extend(next_, long_stride);
    }
    const std::size_t count = std::min(bytes.size(), bytes_.size() - next_);
    std::copy_n(&bytes_[next_], count, bytes.begin());
    next_ += count;
    bytes = bytes.subspan(count);
  }
}

void PrbsChecker::process(std::span<const std::uint8_t> bytes) {
  while (!bytes.empty()) {
    const std::size_t count = std::min(bytes.size(), block_.size() - filled_);
    // Hunting looks only at the end of each block.
    const std::size_t skipped = expected_ ? 0 : count - std::min(count, evidence_bytes);
    std::copy_n(&bytes[skipped], count - skipped, &block_[filled_ + skipped]);
    bytes = bytes.subspan(count);
    filled_ = (filled_ + count) % block_.size();
    if (filled_ != 0) return;
    if (expected_) {
      compare();
    } else {
      hunt();
    }
  }
}

void PrbsChecker::lose_signal() {
  expected_.reset();
  held_errors_.reset();
}

void PrbsChecker::hunt() {
  const auto seen = std::span(block_).last(evidence_bytes);
  if (std::equal(seen.begin() + 1, seen.end(), seen.begin())) return;
  for (const PrbsPolynomial polynomial : {prbs7, prbs23}) {
    const auto syndrome = [&](std::size_t at) {
      return seen[at] ^ seen[at - polynomial.tap] ^ seen[at - polynomial.order];
    };
    const int polarity = syndrome(polynomial.order);
    if (polarity != 0 && polarity != 0xFF) continue;
    std::size_t index = polynomial.order;
    while (index < seen.size() && syndrome(index) == polarity) ++index;
    if (index < seen.size()) continue;
    polarity_ = polarity;
    for (std::uint8_t& byte : seen) byte ^= polarity_;
    expected_.emplace(polynomial, seen);
    return;
  }
}

void PrbsChecker::compare() {
  decltype(block_) wrong;
  expected_->generate(wrong);
  std::uint8_t any = 0;
  for (std::size_t index = 0; index < wrong.size(); ++index) {
    wrong[index] ^= block_[index] ^ polarity_;
    any |= wrong[index];
  }
  unsigned errors = 0;
  if (any != 0) {
    for (const std::uint8_t byte : wrong) errors += std::popcount(byte);
  }
  if (errors > 8 * block_.size() / 4) {
    lose_signal();
    return;
  }
  if (held_errors_) {
    errors_ += *held_errors_;
    bits_ += 8 * block_.size();
  }
  held_errors_ = errors;
}

}  // namespace vboard::sdi
