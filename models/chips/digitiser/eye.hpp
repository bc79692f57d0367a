#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "vboard/kernel/exhibit.hpp"

namespace vboard::digitiser {

/// Short looks at the input, at every sampling phase: where in a pixel the signal rests, and where it moves.
class Eye {
 public:
  static constexpr int phases = 64;
  static constexpr int pixels = 32;
  /// Starts at phase 0.
  using Look = std::array<std::int16_t, pixels * phases + 1>;

  struct Verdict {
    int best_phase = 0;
    bool open = false;           ///< the signal does rest, as that of a graphics DAC does
    bool on_transition = false;  ///< and not at the phase in use
  };

  /// `phase` is the one in use.
  void add(const Look& look, int phase);
  /// The clock has lost its place among the pixels.
  void blur() { fresh_ = 0; }
  /// Empty if the recent looks are too few or show no detail.
  std::optional<Verdict> judge(int phase) const;
  /// `steps` is the number of phases that the chip has.
  void exhibit(Exhibits& exhibits, int steps) const;

 private:
  static constexpr std::size_t kept = 16;
  using Curve = std::array<std::int64_t, phases>;

  struct Entry {
    Look look{};
    Curve slope{};     ///< the change across one step on either side of a phase
    Curve contrast{};  ///< the change from pixel to pixel
  };

  Curve total(Curve Entry::*curve, std::size_t newest) const;
  Exhibits::Image diagram() const;

  std::vector<Entry> entries_;  ///< a ring
  std::size_t added_ = 0;
  std::size_t fresh_ = 0;
  Curve swept_contrast_{};  ///< of the looks taken while each phase was in use
  Curve swept_best_{};
};

}  // namespace vboard::digitiser
