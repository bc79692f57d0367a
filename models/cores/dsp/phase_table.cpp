#include "vboard/cores/dsp/phase_table.hpp"

#include <algorithm>
#include <map>
#include <mutex>

#include "vboard/cores/dsp/window.hpp"

namespace vboard::dsp {
namespace {

/// `weight(x)` is the share of a sample that lies x samples before the position.
template <class Weight>
PhaseTable design(int taps, int after, const Weight& weight) {
  const int groups = (taps + PhaseTable::group - 1) / PhaseTable::group;
  PhaseTable table{.width = groups * PhaseTable::group, .after = after};
  table.groups.resize(PhaseTable::phases * groups);
  std::vector<double> weights(taps);
  for (int phase = 0; phase < PhaseTable::phases; ++phase) {
    const double fraction = static_cast<double>(phase) / PhaseTable::phases;
    for (int k = 0; k < taps; ++k) weights[k] = weight(fraction + (taps - 1 - k) - after);
    auto* row_end = reinterpret_cast<std::int16_t*>(table.groups.data()) + (phase + 1) * table.width;
    normalise(weights, {row_end - taps, row_end});
  }
  return table;
}

/// Each caller's lambda is a type of its own, and so gets a store of its own.
template <class Make>
const PhaseTable& kept(int key, const Make& make) {
  static std::mutex mutex;
  static std::map<int, PhaseTable> tables;
  const std::lock_guard lock(mutex);
  const auto found = tables.find(key);
  return found != tables.end() ? found->second : tables.emplace(key, make()).first->second;
}

}  // namespace

const PhaseTable& sinc_table(double cutoff) {
  constexpr int steps = 256;
  const int key = static_cast<int>(exact::round(std::clamp(cutoff, 1.0 / 16, 0.5) * steps));
  return kept(key, [key] {
    const int half_width = 8 * ((steps / 2 + key - 1) / key);
    return design(2 * half_width, half_width, [&](double x) {
      return windowed_sinc(x, static_cast<double>(key) / steps, half_width, 6);
    });
  });
}

const PhaseTable& staircase_table(double rise) {
  constexpr int steps = 64;
  constexpr double rise_per_half_width = 1.18067;  // of a raised cosine: 4 asin(0.8) / pi
  const int key = static_cast<int>(exact::round(std::clamp(rise, 0.0, 8.0) * steps));
  return kept(key, [key] {
    const double half_width = key / (steps * rise_per_half_width);
    const auto step = [&](double x) {
      if (x >= half_width) return 1.0;
      return x <= -half_width ? 0.0 : 0.5 + 0.5 * exact::sin(exact::pi / 2 * x / half_width);
    };
    const int reach = static_cast<int>(half_width) + 1;
    return design(2 * reach + 1, reach, [&](double x) { return step(x) - step(x - 1); });
  });
}

std::span<const std::int32_t> AudioResponse::values() {
  static const std::vector<std::int32_t> response = [] {
    const auto at = [](double x) { return windowed_sinc(x, 0.5, zero_crossings, 9.6); };
    std::vector<std::int32_t> result((zero_crossings << step_bits) + 2);
    const double scale = (1 << value_bits) / at(0);
    for (int n = 0; n < zero_crossings << step_bits; ++n) {
      result[n] =
          static_cast<std::int32_t>(exact::round(at(static_cast<double>(n) / (1 << step_bits)) * scale));
    }
    return result;
  }();
  return response;
}

}  // namespace vboard::dsp
