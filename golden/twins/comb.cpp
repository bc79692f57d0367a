#include "vboard/cores/composite/decoder/comb.hpp"

#include <memory>

#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

using decoder::Angle;
using decoder::Line;

constexpr int clocks_per_line = 2 * Line::width;
constexpr int lines_to_fill = 4;

struct Core {
  decoder::CombSettings settings;
  decoder::Carrier carrier;
  decoder::Comb comb;
  decoder::SeparatedLine separated;
  std::int64_t cycle = 0;

  void clock(const Block& block, std::size_t n) {
    const auto position = static_cast<int>(cycle % clocks_per_line);
    if (position == 0) {
      carrier = {static_cast<Angle>(block.in[1][n]), static_cast<Angle>(block.in[2][n]), carrier.pal,
                 block.in[3][n] != 0};
    }
    if (position < Line::width) comb.input().pixels()[position] = static_cast<std::int16_t>(block.in[0][n]);
    if (position == Line::width) {
      comb.demodulate(carrier, settings);
      comb.separate(settings, separated);
    }
    const bool valid = position >= Line::width && cycle / clocks_per_line >= lines_to_fill;
    const std::array lines{&separated.luma, &separated.chroma[0], &separated.chroma[1],
                           &separated.vertical_detail};
    for (std::size_t port = 0; port < lines.size(); ++port) {
      block.out[port][n] = valid ? lines[port]->pixels()[position - Line::width] : dont_care;
    }
    ++cycle;
  }
};

Reference reference(const Settings& settings) {
  const auto core = std::make_shared<Core>();
  core->settings = {static_cast<decoder::Separation>(settings["separation"]), settings["wide_band"] != 0,
                    static_cast<int>(settings["cross_color_threshold"]),
                    static_cast<int>(settings["luma_threshold"])};
  core->carrier.pal = settings["pal"] != 0;
  return [core](const Block& block) {
    for (std::size_t n = 0; n < block.size; ++n) core->clock(block, n);
  };
}

/// Y, U and V in converter units.
using Color = std::array<int, 3>;

/// Modulates `color(x, y)` on a standard's subcarrier, for at least `lines` lines.
template <class Paint>
void add_lines(Stimulus& stimulus, decoder::Standard standard, int lines, const Paint& color) {
  const decoder::StandardFacts facts = decoder::facts_of(standard);
  const bool pal = facts.coding == decoder::ColorCoding::pal;
  stimulus.settings.set("pal", pal ? 1 : 0);
  const Angle step = 2 * facts.subcarrier_step;
  auto phase = static_cast<Angle>(stimulus.random.next());
  for (int y = 0; y < lines; ++y) {
    const bool switched = pal && y % 2 == 1;
    for (int x = 0; x < clocks_per_line; ++x) {
      const auto [luma, u, v] = x < Line::width ? color(x, y) : Color{};
      const Angle angle = phase + step * x;
      const int chroma = u * decoder::sine_of(angle) + (switched ? -v : v) * decoder::cosine_of(angle);
      stimulus.add({luma + chroma / decoder::unit_sine, phase, step, switched});
    }
    phase += step * decoder::pixels_per_line(facts.fifty_hertz);
  }
}

/// Bars that change on line 3, a line of its own colour, and luma detail at the subcarrier's frequency.
Color edges(int x, int y) {
  const int bar = x / 96 + (y >= 3 && x < 400 ? 3 : 0) + (y == 3 && x > 400 && x < 700 ? 4 : 0);
  if (x >= 768)
    return {4000 + decoder::sine_of(x * decoder::degrees(80) + y * (x / 96 - 8) * decoder::degrees(50)) / 5};
  return {1000 * (bar % 8), bar % 2 == 0 ? 2500 : -1800, bar % 4 < 2 ? 1500 : -2700};
}

Case directed(std::string_view name, decoder::Standard standard, decoder::Separation separation) {
  return {name, [=](Stimulus& stimulus) {
            stimulus.settings.set("separation", static_cast<int>(separation));
            stimulus.settings.set("wide_band", 1);
            stimulus.settings.set("cross_color_threshold", 4);
            stimulus.settings.set("luma_threshold", 4);
            add_lines(stimulus, standard, separation == decoder::Separation::adaptive_comb ? 7 : 5, edges);
          }};
}

/// Noise whose size changes along the line, from a few units to full scale.
void noise(Stimulus& stimulus) {
  Random& random = stimulus.random;
  stimulus.settings.set("wide_band", random.below(2));
  stimulus.settings.set("cross_color_threshold", random.below(8));
  stimulus.settings.set("luma_threshold", random.below(16));
  const int lines = lines_to_fill + 1 + static_cast<int>(stimulus.wanted / clocks_per_line);
  add_lines(stimulus, static_cast<decoder::Standard>(random.below(2)), lines, [&](int x, int /*y*/) {
    const int size = 16383 >> (x / 128 % 8);
    return Color{random.between(-size, size)};
  });
}

}  // namespace

Twin comb() {
  using decoder::Separation;
  using decoder::Standard;
  return {
      .summary = "The TW2960's chroma demodulator and five-line adaptive comb",
      .fidelity = "model",
      .page = "docs/cores/comb.md",
      .latency = 19,
      .settings = {{"separation", 2, "0 adaptive comb, 1 fixed comb, 2 notch, 3 none"},
                   {"wide_band", 1, "PBW"},
                   {"pal", 1, "Combs with the lines two away, not one"},
                   {"cross_color_threshold", 3, "HTL"},
                   {"luma_threshold", 4, "VTL"}},
      .inputs = {{"composite", 15, "A pixel in each of the first 1152 clocks of a line of 2304", true},
                 {"phase", 32, "The subcarrier at the first pixel; taken in a line's first clock"},
                 {"step", 32, "Its advance per pixel; likewise"},
                 {"switched", 1, "V is inverted on this line; likewise"}},
      .outputs = {{"luma", 16, "In the last 1152 clocks of a line, the pixels of the line before last", true},
                  {"u", 16, "Their U", true},
                  {"v", 16, "Their V", true},
                  {"vertical_detail", 16, "For vertical peaking", true}},
      .reference = reference,
      .cases = {directed("ntsc-edges", Standard::ntsc, Separation::adaptive_comb),
                directed("pal-edges", Standard::pal, Separation::adaptive_comb),
                directed("fixed", Standard::pal, Separation::fixed_comb),
                directed("notch", Standard::ntsc, Separation::notch),
                directed("bypass", Standard::ntsc, Separation::none),
                {"noise", noise}},
      .faults = {{"pal ? lines[0+:48] : up", "pal ? lines[4*96+:48] : up"}, {"0, 511) << 6", "0, 510) << 6"}},
  };
}

}  // namespace vboard::golden::twins
