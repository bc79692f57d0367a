#include <algorithm>

#include "vboard/cores/sync/separator.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

/// The core takes each run of one level in at most two steps, as it does in the chips.
Reference reference(const Settings& settings) {
  const sync::Separator::Thresholds thresholds{static_cast<int>(settings["enter_ticks"]),
                                               static_cast<int>(settings["leave_ticks"])};
  return [thresholds, separator = sync::Separator()](const Block& block) mutable {
    const std::span<const Value> in = block.in[0];
    for (std::size_t n = 0; n < block.size;) {
      const bool level = in[n] != 0;
      std::size_t run = std::find(in.begin() + n, in.end(), level ? 0 : 1) - in.begin() - n;
      if (level != separator.output()) run = std::min<std::size_t>(run, separator.ticks_to_turn(thresholds));
      std::fill_n(&block.out[0][n], run, separator.output());
      separator.run(thresholds, level, static_cast<std::int64_t>(run));
      n += run;
      block.out[0][n - 1] = separator.output();
    }
  };
}

void add_pulse(Stimulus& stimulus, int width, int period) {
  for (int tick = 0; tick < period; ++tick) stimulus.add({tick < width});
}

/// The vertical interval of 625 lines, at a tick of 200 ns.
void serrated_field(Stimulus& stimulus) {
  stimulus.settings.set("enter_ticks", 32);
  stimulus.settings.set("leave_ticks", 32);
  add_pulse(stimulus, 24, 320);
  for (const int width : {12, 136, 12}) {
    for (int pulse = 0; pulse < 5; ++pulse) add_pulse(stimulus, width, 160);
  }
  add_pulse(stimulus, 24, 320);
}

void random_pulses(Stimulus& stimulus) {
  stimulus.settings.set("enter_ticks", stimulus.random.below(2U << stimulus.random.below(8)));
  stimulus.settings.set("leave_ticks", stimulus.random.below(2U << stimulus.random.below(8)));
  while (stimulus.wants_more()) {
    const int period = stimulus.random.between(1, 2 << stimulus.random.below(9));
    add_pulse(stimulus, stimulus.random.between(0, period), period);
  }
}

}  // namespace

Twin sync_separator() {
  return {
      .summary = "The up/down counter that finds VSYNC in composite sync",
      .fidelity = "datasheet",
      .page = "docs/cores/sync.md",
      .latency = 1,
      .settings = {{"enter_ticks", 8, "The count at which VSYNC begins"},
                   {"leave_ticks", 8, "The count at which it ends"}},
      .inputs = {{"csync", 1, "Composite sync, active high"}},
      .outputs = {{"vsync", 1, "VSYNC, active high"}},
      .reference = reference,
      .cases = {{"serrated-field", serrated_field}, {"random-pulses", random_pulses}},
      .faults = {{"raised >= {", "raised > {"}},
  };
}

}  // namespace vboard::golden::twins
