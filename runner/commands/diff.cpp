#include "vboard/golden/diff/diff.hpp"

#include <fmt/core.h>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/location.hpp"
#include "vboard/stimuli/media/still.hpp"

namespace vboard::commands {
namespace {

Layout parse_layout(const std::string& text) {
  const std::pair<std::string, Layout> named[] = {
      {"serial", Signal::serial}, {"spdif", Signal::spdif}, {"tmds", Signal::tmds},
      {"analog", Signal::analog}, {"i2s", Signal::i2s},     {"pixels", Layout::bus(28)},
      {"u8", Layout::bus(8)},     {"u16", Layout::bus(16)}, {"u32", Layout::bus(32)}};
  std::vector<std::string> names;
  for (const auto& [name, layout] : named) {
    if (same_name(name, text)) return layout;
    names.push_back(name);
  }
  for (int pins = 1; pins <= 32; ++pins) {
    if (text == std::to_string(pins)) return Layout::bus(pins);
  }
  throw_unknown("layout", text, names);
}

}  // namespace

int diff(const Words& words) {
  const Arguments arguments(
      words, "diff EXPECTED ACTUAL [OPTIONS]",
      {{"latency", "N", "ACTUAL has each value N cycles later; may be negative (default: found by search)"},
       {"search", "N", "How many cycles either way to look for the latency (default: 4096)"},
       {"mask", "BITS", "Only these bits of each value count, as in 0x3FF"},
       {"mask-file", "FILE", "The same, with one mask for each expected value"},
       {"tolerance", "N", "Values may differ by this much"},
       {"overlap", "", "The recordings need not be equally long"},
       {"raw", "", "Compares an SDI line's levels, not its descrambled words"},
       {"layout", "KIND",
        "Without FILE.json: serial, spdif, tmds, analog, i2s, pixels, or a bus's pin count"},
       {"picture", "FILE.png", "Where the difference picture goes (default: difference.png)"},
       {"no-picture", "", "Writes none"}},
      2, 2);
  golden::DiffOptions options;
  if (arguments.has("layout"))
    options.layout = located({"--layout"}, [&] { return parse_layout(arguments.get("layout")); });
  if (arguments.has("latency")) options.latency = arguments.number("latency", 0, INT32_MIN, INT32_MAX);
  options.search = arguments.number("search", options.search, 0, golden::DiffOptions::widest_search);
  options.mask = arguments.number("mask", UINT32_MAX, 1, UINT32_MAX);
  options.mask_file = arguments.get("mask-file");
  options.tolerance = arguments.number("tolerance", 0, 0, UINT32_MAX);
  options.raw = arguments.has("raw");
  options.overlap = arguments.has("overlap");

  const golden::DiffResult result =
      golden::diff_recordings(arguments.positional()[0], arguments.positional()[1], options);
  fmt::print("{}", result.text());
  if (result.first && !arguments.has("no-picture")) {
    const std::string path = arguments.get("picture", "difference.png");
    media::write_png(path, result.picture, video::Colorimetry::bt709);
    fmt::print("Picture: {}\n", path);
  }
  return result.same() ? exit_passed : exit_failed;
}

}  // namespace vboard::commands
