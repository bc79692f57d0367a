#pragma once

#include <span>

namespace vboard::golden {

/// What a level meter and a distortion analyzer show for a run of samples.
struct ToneReading {
  static constexpr double floor_db = -200;

  double mean = 0;
  double rms = 0;                ///< without the mean
  double peak = 0;               ///< the largest magnitude
  double cycles_per_sample = 0;  ///< of the strongest sine; 0 if the signal does not vary
  double thd_n_db = 0;           ///< all but that sine and the mean, against the whole, up to half the rate
};

ToneReading measure_tone(std::span<const double> samples);

/// Of an amplitude ratio, and never below ToneReading::floor_db.
double decibels(double ratio);

}  // namespace vboard::golden
