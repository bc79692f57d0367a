#pragma once

#include <array>
#include <complex>
#include <optional>
#include <string_view>
#include <vector>

#include "vboard/cores/composite/standards.hpp"
#include "vboard/golden/composite/field_finder.hpp"

namespace vboard::composite::meter {

/// U + jV.
using Phasor = std::complex<double>;

/// The least-squares fit of a level and a sine of one frequency to a window of samples.
class ToneFit {
 public:
  ToneFit(double radians_per_sample, int count);

  /// The phase is against a sine that starts at the field's sample 0.
  Phasor phasor(const Field& field, int first) const;
  double level(const Field& field, int first) const;

 private:
  double step_;
  std::vector<std::array<double, 3>> weights_;  // of each sample, towards the sine, the cosine and the level
};

struct Bar {
  double luma = 0;    ///< above blanking
  double chroma = 0;  ///< peak to peak
  double degrees = 0;
  std::array<double, 2> secam_hz{};  ///< on D'B and D'R lines
};

inline constexpr std::array<std::string_view, 8> bar_names{"white",   "yellow", "cyan", "green",
                                                           "magenta", "red",    "blue", "black"};

/// The colour of one field.
struct Color {
  /// What turns a line's phasor into U + jV.
  struct Reference {
    Phasor u_axis;
    bool v_inverted = false;  ///< in SECAM, that the line carries D'B
  };

  std::optional<ColorSystem> system;  ///< empty without a burst
  double subcarrier_hz = 0;           ///< in SECAM, half-way between the rest frequencies
  std::array<double, 2> secam_rest_hz{};
  double burst = 0;  ///< peak to peak
  double burst_start_us = 0, burst_cycles = 0;
  double sch_degrees = 0;
  int field_in_sequence = 0;          ///< from 1
  std::vector<Reference> references;  ///< one for each of the field's lines
  std::array<Bar, 8> bars;

  double radians_per_sample() const;
  /// `line` indexes the field's lines.
  Phasor demodulate(std::size_t line, Phasor phasor) const;
};

/// The bars are read on four lines from `bar_line` on.
Color measure_color(const Field& field, int bar_line);

/// The standard of that raster and subcarrier, or null. Set-up is judged by the black bar.
const Standard* recognise(const Field& field, const Color& color);

/// What a standard asks of 75 % bars with 100 % white, in millivolts.
std::array<Bar, 8> standard_bars(const Standard& standard);

}  // namespace vboard::composite::meter
