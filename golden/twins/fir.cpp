#include "vboard/cores/dsp/fir.hpp"

#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

constexpr std::array<std::string_view, 4> tap_names{"tap0", "tap1", "tap2", "tap3"};

Reference reference(const Settings& settings) {
  std::array<std::int16_t, 7> taps{};
  for (std::size_t k = 0; k < tap_names.size(); ++k) {
    taps[k] = taps[6 - k] = static_cast<std::int16_t>(settings[tap_names[k]]);
  }
  return [filter = dsp::Fir(taps, 12)](const Block& block) mutable {
    std::vector<std::int16_t> samples = block.input<std::int16_t>(0);
    filter.process(samples, samples);
    block.output(0, samples);
  };
}

void impulses_and_overload(Stimulus& stimulus) {
  for (int k = 0; k < 4; ++k) stimulus.settings.set(tap_names[k], 1024 * (k + 1));
  for (const int level : {1, 2, -1, -2, 4096, 32767, -32768}) {
    for (int n = 0; n < 24; ++n) stimulus.add({n == 0 || n >= 16 ? level : 0});
  }
}

void noise(Stimulus& stimulus) {
  for (const auto name : tap_names) stimulus.settings.set(name, stimulus.random.between(-2048, 2048));
  while (stimulus.wants_more()) stimulus.add({stimulus.random.next()});
}

}  // namespace

Twin fir() {
  return {
      .summary = "Symmetric 7-tap FIR with the rounding and saturation that the chips' filters share",
      .fidelity = "model",
      .page = "docs/cores/dsp.md",
      .latency = 3,
      .settings = {{"tap0", 14, "First and last tap, with 12 fraction bits", true},
                   {"tap1", 14, "Second and sixth tap", true},
                   {"tap2", 14, "Third and fifth tap", true},
                   {"tap3", 14, "Centre tap", true}},
      .inputs = {{"sample", 16, "One sample a clock", true}},
      .outputs = {{"filtered", 16, "The filtered sample", true}},
      .reference = reference,
      .cases = {{"impulses-and-overload", impulses_and_overload}, {"noise", noise}},
      .faults = {{"+ HALF", "+ HALF - 1"}},
  };
}

}  // namespace vboard::golden::twins
