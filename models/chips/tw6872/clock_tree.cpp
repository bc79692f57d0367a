#include "vboard/chips/tw6872/clock_tree.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace vboard::tw6872 {
namespace {

using Obstacle = ClockNode::Obstacle;

enum Pll { transmit_pll, intermediate_pll, input_pll };
constexpr std::array pll_names = {"TXPLL", "IFPLL", "INPLL"};

constexpr double lowest_vco = 2e9;
constexpr double highest_vco = 4e9;
constexpr double tracking_range = 500e-6;  // A smaller step of the reference does not break the lock.

// Only the first obstacle on a path is kept.
ClockNode blocked(ClockNode node, Obstacle obstacle, const std::string& reason) {
  if (node.runs()) return {0, never, node.from_vd_clk, obstacle, reason};
  return node;
}

ClockNode scaled(ClockNode node, Ratio factor) {
  node.hertz = node.hertz * factor;
  return node;
}

void follow(Clock& clock, const ClockNode& node, Time at) {
  if (node.runs_at(at)) return clock.set_rate(at, node.hertz);
  clock.stop(at);
  if (node.runs()) clock.start(node.ready, node.hertz);
}

// VD_CLK over the 27, 74.25 or 148.5 MHz that it is meant to be; 0 if it is none of them.
Ratio pace_of(Ratio vd_clk) {
  for (const Ratio nominal : {Ratio(27'000'000), Ratio(74'250'000), Ratio(148'500'000)}) {
    if (near(vd_clk, nominal, 0.02)) return vd_clk / nominal;
  }
  return 0;
}

}  // namespace

ClockTree::ClockTree(Part& chip, const RegisterFile& registers)
    : registers_(registers),
      pll_(chip, "pll", {"dividers", "ideal"},
           "With ideal, the dividers are ignored and the link runs at the rate that RATE and VD_CLK imply"),
      crystal_ppm_(chip, "crystal_ppm", 0, -1000, 1000, "ppm", "Error of the 27 MHz crystal"),
      clko_(chip, "clko", "Clock for the video source in master mode", flywheel),
      clk108_(chip, "clk108", "108 MHz from the crystal") {}

void ClockTree::reset() {
  vd_clk_ = 0;
  tree_ = {};
  x4_ = {};
}

std::uint8_t ClockTree::lock_bits(Time now) const {
  std::uint8_t bits = 0;
  for (std::size_t pll = 0; pll < tree_.plls.size(); ++pll)
    bits |= (tree_.plls[pll].runs_at(now) ? 1 : 0) << pll;
  return bits;
}

ClockTree::Tree ClockTree::wire(Time at, bool ideal) const {
  const auto by_field = [&](const ClockNode& node, std::string_view field, unsigned least, bool multiply) {
    const unsigned value = registers_.get(field);
    if (ideal) return node;
    if (value >= least) return scaled(node, multiply ? Ratio(value) : Ratio(1, value));
    return blocked(
        node, Obstacle::divider,
        fmt::format("{} is {}, and a PLL divider must be {} to 127: take the dividers from a recipe, or "
                    "give the part pll: ideal",
                    field, value, least));
  };
  Tree tree;
  const auto lock = [&](Pll pll, ClockNode node, std::string_view multiplier, int reset_bit,
                        std::string_view power_down, int power_bit) {
    if ((registers_.get(power_down) >> power_bit & 1) != 0) {
      node = blocked(
          node, Obstacle::power_down,
          fmt::format("{} is powered down: clear bit {} of {}", pll_names[pll], power_bit, power_down));
    }
    if ((registers_.get("PLL_RESET") >> reset_bit & 1) != 0) {
      node = blocked(node, Obstacle::reset,
                     fmt::format("{} is held in reset, which does not clear itself: write PLL_RESET = 0",
                                 pll_names[pll]));
    }
    node = by_field(node, multiplier, 9, true);
    if (!ideal && node.runs() && (node.hertz.value() < lowest_vco || node.hertz.value() > highest_vco)) {
      node = blocked(
          node, Obstacle::divider,
          fmt::format("the dividers ask {} for {:.1f} MHz, out of its range of 2000 to 4000: check {} "
                      "and its reference",
                      pll_names[pll], node.hertz.value() / 1e6, multiplier));
    }
    if (!ideal && node.runs()) {
      const ClockNode& before = tree_.plls[pll];
      const bool held =
          before.runs() && near(before.hertz, node.hertz, tracking_range) && node.ready <= before.ready;
      node.ready = held ? before.ready : std::max(at, node.ready) + lock_time;
    }
    return tree.plls[pll] = node;
  };

  const ClockNode from_crystal{crystal()};
  ClockNode divided{vd_clk_ / Ratio(registers_.get("INPLLN2DIV") + 1), vd_clk_since_, true};
  if (vd_clk_ == 0) {
    divided =
        blocked(divided, Obstacle::no_input_clock,
                "the PLLs take their reference from VD_CLK (slave mode), and it has no clock: start the "
                "video source, or use master mode");
  }
  const ClockNode input = lock(input_pll, registers_.flag("INPLL_REFSEL") ? divided : from_crystal,
                               "INPLLM1DIV", 1, "PLL_PD_RESET", 7);
  const unsigned choice = registers_.get("IFPLL_REFSEL");
  const ClockNode reference = choice == 0   ? from_crystal
                              : choice == 1 ? by_field(input, "INPLLP1DIV", 9, false)
                                            : divided;
  const ClockNode intermediate = lock(intermediate_pll, reference, "IFPLLM2DIV", 0, "ANATOP_TRIM_0", 2);
  const ClockNode transmit =
      lock(transmit_pll, by_field(intermediate, "IFD", 9, false), "IFD", 2, "ANATOP_TRIM_0", 3);

  const ClockNode link = by_field(transmit, "TXPLLP2DIV", 1, false);
  const ClockNode vc2_link = by_field(input, "INPLLP1DIVVC2", 9, false);
  tree.bits = registers_.flag("VC2_CLKSEL") ? vc2_link : link;
  tree.isp = (registers_.get("TXPLL_SRC") & 1) != 0 ? vc2_link : link;
  return tree;
}

// The resets, power-downs and routing have had their effect; this puts in the rates.
void ClockTree::idealise(Tree& tree, Time at, const Settings& settings) const {
  Ratio pace = pace_of(vd_clk_);
  tree.bits.from_vd_clk = tree.bits.from_vd_clk || pace != 0;
  const Ratio video_rate = bit_rate_of(settings.vc2 ? Link::hd : settings.link);
  if (pace == 0) {
    // With no input to follow, only the dividers can tell 59.94 Hz from 60.
    const ClockNode divided = wire(at, false).isp;
    pace = divided.runs() && video_rate != 0 && near(divided.hertz, video_rate, 0.002)
               ? divided.hertz / video_rate
               : crystal() / Ratio(27'000'000);
  }
  const bool fractional = pace.value() < 0.9995 && (settings.vc2 || vd_clk_ > Ratio(30'000'000));
  tree.bits.hertz = bit_rate_of(settings.link) * pace;
  if (settings.link == Link::sd && fractional) tree.bits.hertz = tree.bits.hertz * Ratio(1001, 1000);
  tree.isp.hertz = (registers_.get("TXPLL_SRC") & 1) != 0 ? tree.bits.hertz : video_rate * pace;
  for (ClockNode* node : {&tree.bits, &tree.isp}) {
    if (settings.link == Link::reserved)
      *node = blocked(*node, Obstacle::divider, "RATE = 3 is reserved: write 0, 1 or 2");
  }
}

void ClockTree::retune(Time at, Ratio vd_clk, const Settings& settings) {
  const Time pins_at = vd_clk == vd_clk_ ? at : at + flywheel;
  if (vd_clk_ == 0) vd_clk_since_ = at;
  vd_clk_ = vd_clk;
  Tree tree = wire(at, ideal());
  if (ideal()) idealise(tree, at, settings);
  const ClockNode word_clock =
      scaled(tree.isp, Ratio(1, settings.link == Link::sd && !settings.vc2 ? 10 : 20));
  tree.isp = registers_.flag("ISPCLK_XTALCLK_SEL")
                 ? ClockNode{crystal()}
                 : scaled(tree.isp, Ratio(1, registers_.flag("ISPCLK_DIV10_SEL") ? 10 : 20));
  tree_ = tree;
  follow(byte_clock, scaled(tree.bits, Ratio(1, 8)), at);
  follow(internal_clock, registers_.flag("VDCLKSEL") && !ideal() ? tree.isp : word_clock, at);
  const ClockNode off = blocked({}, Obstacle::power_down, "");
  follow(clko_, registers_.flag("CLKOPD") ? off : tree.isp, pins_at);
  if (pins_at != at) return;

  // The x4 PLL has been running since before any reset ended.
  x4_ = registers_.flag("PLLX4PD") ? off
                                   : ClockNode{crystal() * Ratio(4), x4_.runs() ? x4_.ready : at + lock_time};
  follow(clk108_, registers_.flag("CLK108PD") || registers_.flag("PPLOE") ? off : x4_, at);
}

}  // namespace vboard::tw6872
