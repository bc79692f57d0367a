#include "vboard/cores/composite/modulator.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

enum Input { reset_phase, u, v };

Reference reference(const Settings& settings) {
  composite::Modulator modulator{.increment = static_cast<std::uint32_t>(settings["increment"]),
                                 .offset = static_cast<std::uint32_t>(settings["phase_offset"] << 24)};
  return [modulator](const Block& block) mutable {
    const std::vector<std::int16_t> us = block.input<std::int16_t>(u), vs = block.input<std::int16_t>(v);
    std::vector<std::int16_t> chroma(block.size);
    for (std::size_t first = 0, count = 0; first < block.size; first += count) {
      if (block.in[reset_phase][first] != 0) modulator.phase = 0;
      for (count = 1; first + count < block.size && block.in[reset_phase][first + count] == 0;) ++count;
      modulator.process(std::span(us).subspan(first, count), std::span(vs).subspan(first, count),
                        std::span(chroma).subspan(first, count));
    }
    block.output(0, chroma);
  };
}

void quarter_turns_at_full_scale(Stimulus& stimulus) {
  stimulus.settings.set("increment", 0x1000'0000);
  for (const int level : {32767, -32768, 1, -1}) {
    for (int n = 0; n < 48; ++n) stimulus.add({0, n / 16 == 1 ? 0 : level, n / 16 == 0 ? 0 : level});
  }
}

void ntsc_bursts_with_a_reset_every_two_lines(Stimulus& stimulus) {
  stimulus.settings.set("increment", 0x21F07C1F);
  stimulus.settings.set("phase_offset", 0x88);
  for (int n = 0; n < 3 * 1716; ++n)
    stimulus.add({n % 3432 == 0, n % 1716 > 143 && n % 1716 < 211 ? -2016 : 0, 0});
}

void noise(Stimulus& stimulus) {
  Random& random = stimulus.random;
  stimulus.settings.set("increment", static_cast<Value>(random.next() >> 32));
  stimulus.settings.set("phase_offset", random.below(256));
  while (stimulus.wants_more()) stimulus.add({random.one_in(1500), random.next(), random.next()});
}

}  // namespace

Twin composite_encoder() {
  return {
      .summary = "The composite encoder's 32-bit subcarrier oscillator and quadrature modulator",
      .fidelity = "model",
      .page = "docs/cores/composite-encoder.md",
      .latency = 7,
      .settings = {{"increment", 32, "FSC: subcarrier over clock frequency, times 2^32"},
                   {"phase_offset", 8, "CHPS, in 256ths of a turn"}},
      .inputs = {{"reset_phase", 1, "This sample has phase 0"},
                 {"u", 16, "U, with the burst", true},
                 {"v", 16, "V, with the burst and the PAL switch", true}},
      .outputs = {{"chroma", 16, "u sin p + v cos p", true}},
      .reference = reference,
      .cases = {{"quarter-turns-at-full-scale", quarter_turns_at_full_scale},
                {"ntsc-bursts", ntsc_bursts_with_a_reset_every_two_lines},
                {"noise", noise}},
      .faults = {{"angle + 16'h4000", "angle + 16'h4001"}},
  };
}

}  // namespace vboard::golden::twins
