#include "vboard/cores/video/scale.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::video {
namespace {

constexpr int weight_bits = 14;
constexpr int guard_bits = 4;  // Kept between the two passes.

// Catmull-Rom.
double cubic(double distance) {
  const double x = std::abs(distance);
  if (x >= 2) return 0;
  return x < 1 ? (1.5 * x - 2.5) * x * x + 1 : ((2.5 - 0.5 * x) * x - 4) * x + 2;
}

// For each output sample along one axis, its first input sample and its weights.
struct Filter {
  int taps;
  std::vector<int> first;
  std::vector<std::int16_t> weights;

  // Output sample n lies at input position `origin` + n * `step`.
  Filter(int inputs, int outputs, double origin, double step) {
    const double widening = std::max(step, 1.0);
    const int reach = static_cast<int>(std::ceil(2 * widening));
    taps = std::min(2 * reach, inputs);
    std::vector<double> real(taps);
    for (int output = 0; output < outputs; ++output) {
      const double position = origin + output * step;
      const int lowest = static_cast<int>(std::floor(position)) - reach + 1;
      first.push_back(std::clamp(lowest, 0, inputs - taps));
      std::fill(real.begin(), real.end(), 0);
      double total = 0;
      for (int input = lowest; input < lowest + 2 * reach; ++input) {
        const double weight = cubic((input - position) / widening);
        real[std::clamp(input, 0, inputs - 1) - first.back()] += weight;
        total += weight;
      }
      append_normalised(real, total);
    }
  }

  // Rounding the running sum makes the weights add up exactly, so a flat area stays flat.
  void append_normalised(const std::vector<double>& real, double total) {
    double sum = 0;
    std::int64_t given = 0;
    for (const double weight : real) {
      sum += weight;
      const std::int64_t due = exact::round(sum / total * (1 << weight_bits));
      weights.push_back(static_cast<std::int16_t>(due - given));
      given = due;
    }
  }
};

// Along one axis, `length` output samples from `start` show the input from `from` for `extent` samples.
struct Placement {
  int start;
  int length;
  double from;
  double extent;

  double step() const { return extent / length; }
  double origin() const { return from + step() / 2 - 0.5; }
};

// `share` is the size of the whole scaled picture as a fraction of the raster's.
Placement place(int inputs, int outputs, double share) {
  if (share >= 1) return {0, outputs, (inputs - inputs / share) / 2, inputs / share};
  const int margin =
      std::min(2 * static_cast<int>(exact::round(outputs * (1 - share) / 4)), (outputs - 1) / 4 * 2);
  return {margin, outputs - 2 * margin, 0, static_cast<double>(inputs)};
}

void scale_plane(const Picture& source, int plane, const Placement& across, const Placement& down,
                 Picture& result) {
  const int subsampling = source.sampling() == Sampling::ycbcr422 && plane > 0 ? 2 : 1;
  const int outputs = (across.length + subsampling - 1) / subsampling;
  const Filter horizontal(source.plane_width(plane), outputs, across.origin() / subsampling, across.step());
  const Filter vertical(source.height(), down.length, down.origin(), down.step());
  std::vector<int> column_sums(source.plane_width(plane));
  for (int y = 0; y < down.length; ++y) {
    std::fill(column_sums.begin(), column_sums.end(), 1 << (weight_bits - guard_bits - 1));
    for (int tap = 0; tap < vertical.taps; ++tap) {
      const std::int16_t weight = vertical.weights[y * vertical.taps + tap];
      const auto in = source.row(plane, vertical.first[y] + tap);
      for (std::size_t x = 0; x < in.size(); ++x) column_sums[x] += weight * static_cast<std::int16_t>(in[x]);
    }
    for (int& sum : column_sums) sum >>= weight_bits - guard_bits;
    const auto out = result.row(plane, down.start + y).subspan(across.start / subsampling);
    for (int x = 0; x < outputs; ++x) {
      int sum = 1 << (weight_bits + guard_bits - 1);
      for (int tap = 0; tap < horizontal.taps; ++tap) {
        sum += horizontal.weights[x * horizontal.taps + tap] * column_sums[horizontal.first[x] + tap];
      }
      out[x] = std::clamp(sum >> (weight_bits + guard_bits), 0, 1023);
    }
  }
}

Picture with_rows(const Picture& source, int height, int rows_down) {
  Picture result(source.width(), height, source.sampling());
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = std::max(rows_down, 0); y < std::min(height, source.height() + rows_down); ++y) {
      const auto in = source.row(plane, y - rows_down);
      std::copy(in.begin(), in.end(), result.row(plane, y).begin());
    }
  }
  return result;
}

bool television_size(int width, int height) {
  return (width == 704 || width == 720 || width == 960 || width == 1440) &&
         (height == 480 || height == 486 || height == 576);
}

}  // namespace

Ratio usual_aspect(int width, int height) {
  return television_size(width, height) ? Ratio(4, 3) : Ratio(width, height);
}

Picture fit(Picture source, Ratio aspect, int width, int height, Fit mode) {
  if (television_size(source.width(), source.height()) && television_size(width, height)) {
    if (source.height() == 480 && height == 486) source = with_rows(source, height, 4);
    if (source.height() == 486 && height == 480) source = with_rows(source, height, -4);
  }
  if (source.width() == width && source.height() == height) return source;
  double wider = (aspect / usual_aspect(width, height)).value();
  if (mode == Fit::stretch || std::abs(wider - 1) < 0.03) wider = 1;
  const bool full_width = (wider > 1) == (mode == Fit::contain);
  const Placement across = place(source.width(), width, full_width ? 1 : wider);
  const Placement down = place(source.height(), height, full_width ? 1 / wider : 1);
  Picture result(width, height, source.sampling());
  for (int plane = 0; plane < 3; ++plane) scale_plane(source, plane, across, down, result);
  return result;
}

}  // namespace vboard::video
