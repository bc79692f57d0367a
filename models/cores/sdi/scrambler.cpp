#include "vboard/cores/sdi/scrambler.hpp"

#include "vboard/cores/sdi/vector_forms.hpp"

namespace vboard::sdi {

void Scrambler::process(std::span<std::uint8_t> bytes) {
  std::uint16_t history = history_;
  const std::size_t done = vectors::worthwhile(bytes.size()) ? vectors::scramble(bytes, history) : 0;
  for (std::uint8_t& byte : bytes.subspan(done)) {
    for (int bit = 0; bit < 8; ++bit) scramble_bit(byte >> bit, history);
    byte = history >> 2;
  }
  history_ = history;
}

void Descrambler::process(std::span<const std::uint8_t> wire, std::span<std::uint8_t> data) {
  std::size_t index = vectors::worthwhile(wire.size()) ? vectors::descramble(wire, data.data(), history_) : 0;
  for (; index < wire.size(); ++index) data[index] = descramble_byte(wire[index], history_);
}

}  // namespace vboard::sdi
