#pragma once

#include <string>
#include <vector>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {

/// An `hdmi_source` named src, with the given parameters, feeding an AD9380 named rx. `steps` are on one
/// line, with \\n between.
inline std::string hdmi_bench(const std::string& source, const std::string& steps = "",
                              const std::string& more_parts = "", const std::string& more_nets = "") {
  return "parts: {src: {type: hdmi_source, " + source + "}, rx: {type: ad9380}" + more_parts +
         "}\nconnect: [src.out -> rx.tmds" + more_nets + "]\nsteps: \"" + steps + "\"\n";
}

/// The data pins during DE, for each field that both begins and ends with a rising VSOUT.
inline std::vector<std::vector<std::uint32_t>> active_fields(const std::vector<std::uint32_t>& pins) {
  std::vector<std::vector<std::uint32_t>> fields;
  std::uint32_t before = color::vsync_bit;
  for (const std::uint32_t word : pins) {
    if (word & ~before & color::vsync_bit) fields.emplace_back();
    if (word & color::de_bit && !fields.empty()) fields.back().push_back(word & color::data_bits);
    before = word;
  }
  if (!fields.empty()) fields.pop_back();
  return fields;
}

}  // namespace vboard::test
