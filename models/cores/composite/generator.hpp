#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "vboard/cores/composite/modulator.hpp"
#include "vboard/cores/composite/standards.hpp"
#include "vboard/cores/dsp/resampler.hpp"
#include "vboard/cores/video/picture.hpp"

namespace vboard::composite {

enum class Macrovision { off, pulses, type2, type3 };

struct GeneratorSettings {
  const Standard* standard = &standards[0];
  Ratio sample_rate{27'000'000};  ///< the true rate: all timing but the subcarrier's follows it
  double subcarrier_offset_hz = 0;
  double gain = 1;
  double chroma_gain = 1;  ///< of chroma and burst
  bool interlaced = true;
  bool burst = true;
  bool chroma = true;
  double jitter_us = 0;       ///< peak
  double head_switch_us = 0;  ///< the jump in timing, six lines before each vertical sync
  double dropouts_per_second = 0;
  Macrovision macrovision = Macrovision::off;
  std::uint64_t seed = 1;
};

/// Makes the composite signal of a camera, tape machine or games console, a line at a time: 13.5 MHz pixels
/// in, and samples at 27 MHz and 8000 counts a volt out, with blanking at 0.
class Generator {
 public:
  static constexpr int picture_width = 720;
  static constexpr int picture_height(int lines) { return lines == 525 ? 480 : 576; }

  /// The frame that the next line belongs to.
  std::uint64_t frame() const { return fields_ / 2; }
  /// From just before the line's sync edge. `picture` is 4:2:2 and of the standard's size. The samples stay
  /// valid until the next call.
  std::span<const std::int16_t> next_line(const GeneratorSettings& settings, const video::Picture& picture);

 private:
  static constexpr int longest_line = 2560;
  using Samples = std::array<std::int16_t, longest_line>;
  using Position = dsp::Position;

  /// The place of a time after the sync edge.
  Position at(double microseconds) const;
  Position next_timing_error(const GeneratorSettings& settings) const;
  void draw_picture(const GeneratorSettings& settings, const video::Picture& picture);
  static void draw_row(std::span<const std::uint16_t> row, int zero, double gain, Position left,
                       Samples& out);
  void draw_color(const GeneratorSettings& settings, int length);
  void draw_secam(const GeneratorSettings& settings, int length);
  void draw_pulses(const GeneratorSettings& settings);
  void drop_out(const GeneratorSettings& settings, int length);
  void step(const GeneratorSettings& settings);

  int line_ = 1;
  std::uint64_t lines_ = 0;
  std::uint64_t fields_ = 0;
  std::uint64_t head_switches_ = 0;
  Position error_ = 0;  ///< how late this line is
  Modulator modulator_;
  SecamModulator secam_;
  Samples luma_{}, u_{}, v_{}, chroma_{};
};

}  // namespace vboard::composite
