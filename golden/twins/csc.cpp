#include "vboard/cores/color/converter.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

constexpr std::array<std::string_view, 12> names = {"a1", "a2", "a3", "a4", "b1", "b2",
                                                    "b3", "b4", "c1", "c2", "c3", "c4"};

Reference reference(const Settings& settings) {
  color::Converter converter{.scale = std::min(static_cast<int>(settings["mode"]), 2)};
  for (std::size_t index = 0; index < names.size(); ++index) {
    converter.rows[index / 4][index % 4] = static_cast<std::int32_t>(settings[names[index]]);
  }
  return [converter](const Block& block) {
    for (int row = 0; row < 3; ++row) {
      for (std::size_t n = 0; n < block.size; ++n) {
        block.out[row][n] = converter.apply(row, block.in[0][n], block.in[1][n], block.in[2][n]);
      }
    }
  };
}

/// The corners of the colour cube, and the codes beside them and beside its middle.
Case corners(std::string_view name, int mode, const std::array<int, 12>& values) {
  return {name, [=](Stimulus& stimulus) {
            stimulus.settings.set("mode", mode);
            for (std::size_t index = 0; index < names.size(); ++index)
              stimulus.settings.set(names[index], values[index]);
            constexpr std::array levels = {0, 1, 256, 2047, 2048, 3760, 4095};
            for (int n = 0; n < 7 * 7 * 7; ++n)
              stimulus.add({levels[n % 7], levels[n / 7 % 7], levels[n / 49]});
          }};
}

void noise(Stimulus& stimulus) {
  Random& random = stimulus.random;
  const int mode = random.between(0, 3);
  stimulus.settings.set("mode", mode);
  for (const auto name : names) stimulus.settings.set(name, random.between(-2048, 4095) / (1 + mode));
  while (stimulus.wants_more()) {
    const std::uint64_t bits = random.next();
    stimulus.add({bits, bits >> 12, bits >> 24});
  }
}

}  // namespace

Twin csc() {
  std::vector<Port> settings = {{"mode", 2, "Scales everything by 1, 2, 4 or 4"}};
  for (std::size_t index = 0; index < names.size(); ++index) {
    settings.push_back(
        {names[index], 13, index % 4 == 3 ? "Offset in 12-bit codes" : "Coefficient / 4096", true});
  }
  return {
      .summary = "The AD9380's colour space converter: a 3 x 3 matrix with offsets, on 12-bit samples",
      .fidelity = "datasheet",
      .page = "docs/cores/color.md",
      .latency = 3,
      .settings = settings,
      .inputs = {{"red_in", 12, "Red or Cr"}, {"green_in", 12, "Green or Y"}, {"blue_in", 12, "Blue or Cb"}},
      .outputs = {{"red", 12, "Row a: red or Cr"},
                  {"green", 12, "Row b: green or Y"},
                  {"blue", 12, "Row c: blue or Cb"}},
      .reference = reference,
      .cases = {corners("hdtv-to-rgb", 1,
                        {3154, 2048, 0, -1577, -940, 2048, -375, 658, 0, 2048, 3719, -1859}),
                corners("rgb-to-sdtv", 0,
                        {1798, -1506, -292, 2048, 1052, 2065, 401, 256, -605, -1193, 1798, 2048}),
                corners("extremes", 3,
                        {4095, 4095, 4095, 4095, -4096, -4096, -4096, -4096, 4095, -4096, 513, 1}),
                {"noise", noise}},
      .faults = {{"mode[1] ? 2'd2 : mode", "mode"}},
  };
}

}  // namespace vboard::golden::twins
