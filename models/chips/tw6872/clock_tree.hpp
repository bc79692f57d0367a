#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "vboard/chips/tw6872/settings.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::tw6872 {

/// A point in the clock tree: its rate, or why it has none.
struct ClockNode {
  enum class Obstacle : std::uint8_t { none, no_input_clock, divider, reset, power_down };

  Ratio hertz;
  Time ready = 0;            ///< When the PLLs before it will all have locked.
  bool from_vd_clk = false;  ///< Rather than from the crystal.
  Obstacle obstacle = Obstacle::none;
  std::string reason;

  bool runs() const { return obstacle == Obstacle::none; }
  bool runs_at(Time time) const { return runs() && ready <= time; }
};

/// Whether two rates agree to within a fraction of the second.
constexpr bool near(Ratio rate, Ratio other, double fraction) {
  return rate.value() >= other.value() * (1 - fraction) && rate.value() <= other.value() * (1 + fraction);
}

/// The crystal, the three link PLLs and the x4 PLL, with the clocks that they make.
class ClockTree {
 public:
  static constexpr Time lock_time = 250 * microsecond;
  /// How long CLKO takes to show a change of VD_CLK.
  static constexpr Time flywheel = 200 * microsecond;

  ClockTree(Part& chip, const RegisterFile& registers);

  /// Every PLL loses its lock.
  void reset();
  /// After a register write, or at a change of VD_CLK, whose rate is 0 while it is absent.
  void retune(Time at, Ratio vd_clk, const Settings& settings);

  bool ideal() const { return *pll_ == 1; }
  Ratio crystal() const { return Ratio(27'000'000).offset_ppm(*crystal_ppm_); }
  Ratio vd_clk() const { return vd_clk_; }
  const ClockNode& bit_clock() const { return tree_.bits; }
  /// What drives CLKO, unless CLKOPD is set.
  const ClockNode& isp_clock() const { return tree_.isp; }
  const ClockNode& clock_108() const { return x4_; }
  /// As in PLL_LOCK.
  std::uint8_t lock_bits(Time now) const;

  /// Ticks once for every eight bits of SDO.
  Clock byte_clock;
  /// The pattern generator's clock when it does not run from VD_CLK.
  Clock internal_clock;

 private:
  struct Tree {
    std::array<ClockNode, 3> plls;  // In the order of their lock bits.
    ClockNode bits;
    ClockNode isp;
  };

  Tree wire(Time at, bool ideal) const;
  void idealise(Tree& tree, Time at, const Settings& settings) const;

  const RegisterFile& registers_;
  ChoiceSetting pll_;
  NumberSetting crystal_ppm_;
  ClockOutput clko_;
  ClockOutput clk108_;
  Ratio vd_clk_;
  Time vd_clk_since_ = 0;
  Tree tree_;
  ClockNode x4_;
};

}  // namespace vboard::tw6872
