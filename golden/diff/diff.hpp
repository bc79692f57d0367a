#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vboard/cores/video/picture.hpp"
#include "vboard/kernel/port.hpp"

namespace vboard::golden {

struct DiffOptions {
  static constexpr std::int64_t widest_search = 100'000;

  /// For recordings with no FILE.json beside them.
  std::optional<Layout> layout;
  /// How many cycles later the actual recording has each value. If empty, it is looked for within `search`
  /// cycles either way and at the frame starts.
  std::optional<std::int64_t> latency;
  std::int64_t search = 4096;
  std::uint32_t mask = ~0U;  ///< the bits that count
  std::string mask_file;     ///< the same for each expected cycle
  std::uint32_t tolerance = 0;
  bool raw = false;      ///< compares an SDI line's levels, not its descrambled words
  bool overlap = false;  ///< the two need not be equally long
};

struct DiffResult {
  struct Difference {
    std::size_t cycle = 0;  ///< of the expected recording
    std::optional<Time> time;
    std::string place;  ///< "line 21, CRC word 0 of Y"; empty if the signal has no known structure
    std::string expected;
    std::string actual;
  };

  std::string compared_as;
  std::int64_t latency = 0;
  std::size_t compared = 0;
  std::size_t differing = 0;
  std::size_t differing_lines = 0;
  /// Cycles that the actual recording has too many; negative if too few. Those due to latency do not count.
  std::int64_t surplus = 0;
  std::optional<Difference> first;
  std::vector<std::string> notes;
  /// The frame of the first difference in grey, blanking included, with each difference in red.
  video::Picture picture;

  bool same() const { return differing == 0 && surplus == 0; }
  std::string text() const;
};

/// X or Z in an expected .hex file matches anything; in an actual one, nothing. Throws `Error`.
DiffResult diff_recordings(const std::string& expected_path, const std::string& actual_path,
                           const DiffOptions& options = {});

}  // namespace vboard::golden
