#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "vboard/golden/composite/field_finder.hpp"

namespace vboard::composite::meter {

/// What the vertical interval has carried. A number is -1, and bytes are empty, if the last frame had none.
struct DataServices {
  int wss = -1;
  std::vector<std::uint8_t> vps;        ///< bytes 3 to 15
  int cgms = -1;                        ///< the first bit in bit 0
  std::array<int, 2> captions{-1, -1};  ///< of each field, the first byte high
  std::string caption_text;             ///< the last characters of the first field
  std::vector<std::uint8_t> teletext;   ///< the last packet ever, without its framing code
  std::int64_t teletext_packets = 0;

  void read(const Field& field);
};

}  // namespace vboard::composite::meter
