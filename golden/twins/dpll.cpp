#include <algorithm>
#include <array>

#include "vboard/cores/sync/pll.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

using sync::Pll;

Reference reference(const Settings& settings) {
  const auto number = [&](std::string_view name) { return static_cast<std::int32_t>(settings[name]); };
  const auto increment = [&](std::string_view name) { return static_cast<std::uint32_t>(settings[name]); };
  const Pll::Settings loop{
      number("divider"),        number("phase_gain"),         number("integral_gain"),
      number("frequency_gain"), number("integral_limit"),     number("patience"),
      number("leak"),           increment("least_increment"), increment("most_increment")};
  return [pll = Pll(loop, increment("first_increment")), tick = Pll::Tick{0}](const Block& block) mutable {
    for (std::size_t n = 0; n < block.size; ++n) {
      if (block.in[0][n] != 0) {
        block.in[2][n] != 0 ? pll.coast(tick) : pll.reference(tick, static_cast<int>(block.in[1][n]));
      }
      ++tick;
      if (pll.correction_due() && pll.correction_tick() == tick) pll.correct();
      block.out[0][n] = pll.phase(tick);
      block.out[1][n] = pll.increment();
      block.out[2][n] = pll.error();
      block.out[3][n] = pll.locked();
    }
  };
}

void set_loop(Stimulus& stimulus, int divider, int phase_gain, int patience, int leak, int megahertz) {
  const Pll::Settings loop{.divider = divider};
  stimulus.settings.set("divider", divider);
  stimulus.settings.set("phase_gain", phase_gain);
  stimulus.settings.set("integral_gain", loop.per_line(phase_gain, 16 * 4096));
  stimulus.settings.set("frequency_gain", loop.per_line(1, 4));
  stimulus.settings.set("integral_limit", phase_gain > 2048 ? divider / 8 : divider);
  stimulus.settings.set("patience", patience);
  stimulus.settings.set("leak", leak);
  stimulus.settings.set("least_increment", Pll::increment_for(60'000'000));
  stimulus.settings.set("most_increment", Pll::increment_for(190'000'000));
  stimulus.settings.set("first_increment", Pll::increment_for(megahertz * 1'000'000LL));
}

/// The edge comes `time` / 256 ticks after reset.
void add_edge(Stimulus& stimulus, std::int64_t time, bool coast) {
  while (static_cast<std::int64_t>(stimulus.size()) < time / 256) stimulus.add({0, 0, coast});
  stimulus.add({1, time % 256, coast});
}

/// Pulls in from a fifth too slow and locks; then coasts, and is thrown out by a stray pulse.
void pull_in(Stimulus& stimulus) {
  set_loop(stimulus, 32, 2048, 1, 40'000, 140);
  constexpr std::int64_t period = 18'777;
  for (int line = 1; line < 125; ++line) {
    add_edge(stimulus, line * period, line > 110 && line < 115);
    if (line == 118) add_edge(stimulus, line * period + period / 3, false);
  }
}

void rough_sync(Stimulus& stimulus) {
  Random& random = stimulus.random;
  const int divider = random.one_in(4) ? random.between(32, 16383) : random.between(32, 100);
  const std::array drawn{random.between(1, 4096), random.between(1, 3), random.one_in(2) ? 0 : 128,
                         random.between(60, 190)};
  set_loop(stimulus, divider, drawn[0], drawn[1], drawn[2], drawn[3]);
  const int period = std::min(divider, 300) * random.between(500, 1800);
  for (std::int64_t time = 0; stimulus.wants_more();) {
    time += random.one_in(8) ? random.between(1, random.one_in(2) ? 1500 : 3 * period)
                             : period + random.between(-99, 99);
    add_edge(stimulus, time, random.one_in(8));
  }
}

}  // namespace

Twin dpll() {
  return {
      .summary = "The digitisers' line-locked PLL: phase and frequency detector, loop filter and DTO",
      .fidelity = "model",
      .page = "docs/cores/sync.md",
      .latency = 1,
      .settings = {{"divider", 14, "Pixels a line, from 32"},
                   {"phase_gain", 13,
                    "The share of a phase error removed at once; 4096 is all, and the most"},
                   {"integral_gain", 26,
                    "Relative change of rate per pixel of phase error, 32 fraction bits"},
                   {"frequency_gain", 26, "The same per pixel by which a line is too long"},
                   {"integral_limit", 14, "The most pixels of error that the integral path sees"},
                   {"patience", 4, "Wrong lines in a row before the frequency detector acts, from 1"},
                   {"leak", 16, "Relative loss of rate at each edge in coast, 32 fraction bits"},
                   {"least_increment", 31, "Pixels a clock at the slowest, 32 fraction bits"},
                   {"most_increment", 31, "At the fastest"},
                   {"first_increment", 31, "After reset; between those two"}},
      .inputs = {{"sync_edge", 1, "An edge of sync falls in this clock"},
                 {"fraction", 8, "Where in the clock, in 256ths"},
                 {"coast", 1, "The edge is not to be followed"}},
      .outputs = {{"phase", 46, "The pixel count, 32 fraction bits"},
                  {"increment", 31, "Pixels a clock, 32 fraction bits"},
                  {"error", 31, "Pixels ahead at the last edge, 16 fraction bits", true},
                  {"locked", 1, "64 good lines in a row"}},
      .reference = reference,
      .cases = {{"pull-in", pull_in}, {"rough-sync", rough_sync}},
      .faults = {{"+ 66'sh80000000", "+ 66'sh0"}},
  };
}

}  // namespace vboard::golden::twins
