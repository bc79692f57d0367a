#include "vboard/cores/sync/response.hpp"

#include <algorithm>
#include <vector>

#include "vboard/cores/dsp/window.hpp"

namespace vboard::sync {
namespace {

using dsp::PhaseTable;

constexpr int most_taps = 128;

/// The table as one pulse, with an entry for each phase from its earliest weight on.
std::vector<double> pulse_of(const PhaseTable& table, int taps) {
  std::vector<double> pulse(static_cast<std::size_t>(taps) * PhaseTable::phases);
  for (int tap = 0; tap < std::min(taps, table.width); ++tap) {
    for (int phase = 0; phase < PhaseTable::phases; ++phase) {
      pulse[tap * PhaseTable::phases + phase] = table.row(phase)[table.width - 1 - tap];
    }
  }
  return pulse;
}

/// Replaces x by `direct` x + `lagged` (x through a pole with a time constant of so many samples).
void apply_pole(std::vector<double>& pulse, double samples, double direct, double lagged) {
  const double share = 1 - exact::exp(-1 / (samples * PhaseTable::phases));
  double state = 0;
  for (double& value : pulse) {
    state += (value - state) * share;
    if (state < 1e-9 && state > -1e-9) state = 0;  // denormals are slow
    value = direct * value + lagged * state;
  }
}

PhaseTable filtered(const PhaseTable& source, double sample_hz, const Amplifier& amplifier) {
  if (amplifier.bandwidth_hz == 0) return {};
  const double pole = sample_hz / (2 * exact::pi * amplifier.bandwidth_hz);
  const double peak = amplifier.peaking == 0 ? 0 : sample_hz * Amplifier::peaking_seconds;
  const double needed = 2 * source.after + 1 + 8 * std::max(pole, peak);
  const int groups = static_cast<int>(std::min<double>(needed, most_taps - 1)) / PhaseTable::group + 1;

  PhaseTable table{.width = groups * PhaseTable::group, .after = source.after};
  std::vector<double> pulse = pulse_of(source, table.width);
  apply_pole(pulse, pole, 0, 1);
  if (peak != 0) apply_pole(pulse, peak, 1 + amplifier.peaking, -amplifier.peaking);

  table.groups.resize(PhaseTable::phases * groups);
  std::vector<double> weights(table.width);
  for (int phase = 0; phase < PhaseTable::phases; ++phase) {
    for (int tap = 0; tap < table.width; ++tap) {
      weights[table.width - 1 - tap] = pulse[tap * PhaseTable::phases + phase];
    }
    auto* row = reinterpret_cast<std::int16_t*>(table.groups.data()) + phase * table.width;
    dsp::normalise(weights, {row, weights.size()});
  }
  return table;
}

dsp::Position look_ahead_of_staircase(const PhaseTable& table) {
  const std::vector<double> pulse = pulse_of(table, table.width);
  const auto silent =
      std::find_if(pulse.begin(), pulse.end(), [](double x) { return x != 0; }) - pulse.begin();
  return (table.after * PhaseTable::phases - silent + 1) * (dsp::one_sample / PhaseTable::phases);
}

}  // namespace

Response::Response(double sample_hz, double rise_seconds, const Amplifier& amplifier)
    : source_(rise_seconds < 0 ? dsp::sinc_table(0.5) : dsp::staircase_table(rise_seconds * sample_hz)),
      filtered_(filtered(source_, sample_hz, amplifier)),
      resampler_(filtered_.width == 0 ? source_ : filtered_),
      look_ahead_(rise_seconds < 0 ? source_.after * dsp::one_sample : look_ahead_of_staircase(source_)) {}

}  // namespace vboard::sync
