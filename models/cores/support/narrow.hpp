#pragma once

#include <cstdint>
#include <span>

namespace vboard {

/// out[n] = (words[n] >> shift) & mask: some pins of a wide bus as a narrow one.
void narrow(std::span<const std::uint32_t> words, int shift, std::uint16_t mask, std::uint16_t* out);

}  // namespace vboard
