#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/color/converter.hpp"
#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/support/history_buffer.hpp"

namespace vboard::color {

/// How samples lie on 24 data pins.
enum class PinLayout : std::uint8_t {
  full_444,  ///< a byte for each component
  byte_422,  ///< chroma in 23:16, Y in 15:8; the secondary port in 7:0 has chroma, then Y
  ddr_444,   ///< 23:12 have G[3:0] and B, then R and G[7:4]; the secondary port in 11:0 has chroma, then Y
  wide_422,  ///< chroma in 23:12, Y in 11:0
};

/// From pixel words with the DE generator's flags to output pins: 4:2:2 to 4:4:4, the converter, 4:4:4 to
/// 4:2:2, timing codes and the pin layout. Each output depends only on the settings and the last inputs.
class Formatter {
 public:
  static constexpr int min_latency = 6;
  static constexpr int max_latency = 26;
  static constexpr std::size_t block = 512;

  struct Settings {
    Encoding input = Encoding::rgb;
    bool interpolate = false;  ///< 4:2:2 input: average the neighbouring chroma rather than repeat it
    bool convert = false;
    Converter converter;
    bool filter = false;  ///< 4:2:2 output: low-pass chroma before dropping every other sample
    bool timing_codes = false;
    PinLayout layout = PinLayout::full_444;
    bool twice = false;          ///< two words for each pixel: the halves of a DDR cycle
    std::uint32_t inverted = 0;  ///< pins that are active low
    std::uint32_t driven = ~0U;  ///< the other pins read 0
    int latency = min_latency;   ///< in pixels

    friend bool operator==(const Settings&, const Settings&) = default;
  };

  /// Writes one word for each of `in`, or two. With a null `out` it only remembers the input.
  void process(const Settings& settings, std::span<const std::uint32_t> in, std::uint32_t* out);

 private:
  HistoryBuffer<std::uint32_t, max_latency + min_latency, block> input_;
};

}  // namespace vboard::color
