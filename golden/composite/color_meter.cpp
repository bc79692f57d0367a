#include "vboard/golden/composite/color_meter.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

namespace vboard::composite::meter {
namespace {

constexpr double turn = 2 * std::numbers::pi;
constexpr double degree = turn / 360;
/// Within the burst of every standard.
constexpr double burst_window_us = 6.15;
constexpr int burst_samples = 36;
constexpr int bar_samples = 72;

/// The lines that have a burst in every standard and field.
bool is_steady(const Field& field, const Line& line) {
  return line.number >= 25 && line.number <= field.system_lines / 2 - 6;
}

std::vector<int> windows_at(const Field& field, double time_us, int parity = -1) {
  std::vector<int> firsts;
  for (const Line& line : field.lines) {
    if (is_steady(field, line) && (parity < 0 || line.number % 2 == parity))
      firsts.push_back(field.index(line, time_us));
  }
  return firsts;
}

double mean_amplitude(const Field& field, const ToneFit& fit, const std::vector<int>& firsts) {
  double sum = 0;
  for (const int first : firsts) sum += std::abs(fit.phasor(field, first));
  return sum / static_cast<double>(std::max<std::size_t>(firsts.size(), 1));
}

/// In radians a sample, from how the phase slips between the start and the end of each window.
double frequency_in(const Field& field, const std::vector<int>& firsts, int count) {
  double step = turn * 4.1e6 / sample_hz;
  for (const int length : {16, count / 2, count / 2}) {
    const ToneFit fit(step, length);
    Phasor slip;
    for (const int first : firsts)
      slip += fit.phasor(field, first + length) * std::conj(fit.phasor(field, first));
    step = std::clamp(step + std::arg(slip) / length, 0.5, 1.5);
  }
  return step;
}

/// The same from the slip between bursts ever further apart. An even distance cancels PAL's swing.
double refine_frequency(const Field& field, double step) {
  for (const std::size_t distance : {2, 16, 128}) {
    const ToneFit fit(step, burst_samples);
    std::vector<Phasor> bursts(field.system_lines);
    for (const Line& line : field.lines) {
      if (is_steady(field, line)) bursts[line.number] = fit.phasor(field, field.index(line, burst_window_us));
    }
    Phasor slip;
    for (std::size_t n = distance; n < bursts.size(); ++n)
      slip += bursts[n] * std::conj(bursts[n - distance]);
    step += std::arg(slip) / (static_cast<double>(distance) * field.line_length);
  }
  return step;
}

/// Decides between NTSC and PAL, and gives each line its reference from its own burst and its neighbour's.
void lock_to_bursts(const Field& field, Color& color) {
  const ToneFit fit(color.radians_per_sample(), burst_samples);
  std::vector<Phasor> bursts;
  for (const Line& line : field.lines)
    bursts.push_back(fit.phasor(field, field.index(line, burst_window_us)));
  double alike = 0, swinging = 0;
  for (std::size_t n = 1; n < bursts.size(); ++n) {
    const Phasor change = bursts[n] * std::conj(bursts[n - 1]);
    alike += std::abs(change.real());
    swinging += std::abs(change.imag());
  }
  color.system = swinging > alike ? ColorSystem::pal : ColorSystem::ntsc;
  for (std::size_t n = 0; n < bursts.size(); ++n) {
    const Phasor sum = bursts[n] + bursts[n == 0 ? 1 : n - 1];
    const bool inverted = color.system == ColorSystem::pal && (bursts[n] * std::conj(sum)).imag() > 0;
    color.references.push_back({std::polar(1.0, std::arg(-sum)), inverted});
  }
}

/// The subcarrier's phase at 0H, carried back to line 1, is a quarter turn for each frame plus the SCH.
void measure_sch(const Field& field, Color& color) {
  const bool pal = color.system == ColorSystem::pal;
  const bool m = field.system_lines == 525;
  const double step = color.radians_per_sample();
  Phasor sum;
  bool first_inverted = false;
  for (std::size_t n = 0; n < field.lines.size(); ++n) {
    const Line& line = field.lines[n];
    if (!is_steady(field, line)) continue;
    const int since_first =
        line.number + (field.second ? (field.system_lines + 1) / 2 : 0) - (pal && m ? 4 : 1);
    sum +=
        color.references[n].u_axis * std::polar(1.0, step * (line.start - since_first * field.line_length));
    first_inverted = color.references[n].v_inverted != (since_first % 2 == 1);
  }
  // A PAL frame turns the phase by a quarter, forwards in PAL-M and PAL-CN.
  const double quarter = color.subcarrier_hz < 4e6 ? 90 : -90;
  const bool odd_frame = pal && first_inverted;
  const double degrees = std::remainder(std::arg(sum) / degree - (odd_frame ? quarter : 0), 360);
  color.sch_degrees = std::remainder(degrees, 180);
  const int half_turns = std::abs(degrees) > 90 ? 1 : 0;
  color.field_in_sequence = (pal ? 4 : 2) * half_turns + (odd_frame ? 2 : 0) + (field.second ? 2 : 1);
}

/// Where the burst's envelope, averaged over some lines, passes half its height.
void measure_burst_envelope(const Field& field, Color& color) {
  constexpr int count = 8, span = 4 * 27;
  constexpr double first_us = 4.9;
  const ToneFit fit(color.radians_per_sample(), count);
  std::vector<int> firsts = windows_at(field, first_us);
  firsts.resize(std::min<std::size_t>(firsts.size(), 16));
  double rise = 0, fall = 0, before = 0;
  for (int n = 0; n < span; ++n) {
    const double excess = mean_amplitude(field, fit, firsts) - color.burst / 4;
    const double crossing = n - excess / (excess - before);
    if (n > 0 && before < 0 && excess >= 0) rise = crossing;
    if (n > 0 && before >= 0 && excess < 0) fall = crossing;
    before = excess;
    for (int& first : firsts) ++first;
  }
  color.burst_start_us = first_us + (rise + (count - 1) / 2.0) / microseconds;
  color.burst_cycles = std::max(fall - rise, 0.0) * color.subcarrier_hz / sample_hz;
}

void measure_secam(const Field& field, Color& color) {
  color.system = ColorSystem::secam;
  std::array<double, 2> by_parity{};
  for (int parity = 0; parity < 2; ++parity) {
    by_parity[parity] = frequency_in(field, windows_at(field, 7, parity), 72) / turn * sample_hz;
  }
  const int blue_parity = by_parity[1] < by_parity[0] ? 1 : 0;
  color.secam_rest_hz = {by_parity[blue_parity], by_parity[1 - blue_parity]};
  color.subcarrier_hz = (by_parity[0] + by_parity[1]) / 2;
  for (const Line& line : field.lines) color.references.push_back({1, line.number % 2 == blue_parity});
  // Line 313 + n is odd when n is even.
  color.field_in_sequence = ((blue_parity == 1) != field.second ? 2 : 0) + (field.second ? 2 : 1);
}

void measure_bars(const Field& field, int bar_line, Color& color) {
  const ToneFit fit(color.system ? color.radians_per_sample() : 1, bar_samples);
  for (int k = 0; k < 8; ++k) {
    // Between where BT.601 and the analog picture would put the bar; a little late, as SECAM settles slowly.
    // The outer two keep clear of a border.
    const double inset_us = k == 0 ? 1 : k == 7 ? -1.15 : 0;
    const double time_us = inset_us + (field.system_lines == 525 ? 11.4 + 6.64 * k : 12.4 + 6.58 * k);
    Bar& bar = color.bars[k];
    Phasor chroma;
    std::array<std::vector<int>, 2> secam_windows;
    int lines = 0;
    for (std::size_t n = 0; n < field.lines.size(); ++n) {
      if (field.lines[n].number < bar_line || field.lines[n].number >= bar_line + 4) continue;
      const int first = field.index(field.lines[n], time_us);
      ++lines;
      bar.luma += field.level(first, bar_samples) - field.blanking;
      if (color.system == ColorSystem::secam) {
        secam_windows[color.references[n].v_inverted ? 0 : 1].push_back(first);
      } else if (color.system) {
        chroma += color.demodulate(n, fit.phasor(field, first));
      }
    }
    if (lines == 0) return;
    bar.luma /= lines;
    bar.chroma = 2 * std::abs(chroma) / lines;
    bar.degrees = std::fmod(std::arg(chroma) / degree + 360, 360);
    for (int which = 0; which < 2 && color.system == ColorSystem::secam; ++which) {
      bar.secam_hz[which] = frequency_in(field, secam_windows[which], bar_samples) / turn * sample_hz;
    }
  }
}

}  // namespace

ToneFit::ToneFit(double radians_per_sample, int count) : step_(radians_per_sample), weights_(count) {
  std::array<std::array<double, 3>, 3> gram{};
  for (int n = 0; n < count; ++n) {
    weights_[n] = {std::sin(step_ * n), std::cos(step_ * n), 1};
    for (int k = 0; k < 9; ++k) gram[k / 3][k % 3] += weights_[n][k / 3] * weights_[n][k % 3];
  }
  const auto cofactor = [&](int row, int column) {
    const int r = (row + 1) % 3, s = (row + 2) % 3, c = (column + 1) % 3, d = (column + 2) % 3;
    return gram[r][c] * gram[s][d] - gram[r][d] * gram[s][c];
  };
  const double determinant =
      gram[0][0] * cofactor(0, 0) + gram[0][1] * cofactor(0, 1) + gram[0][2] * cofactor(0, 2);
  for (auto& weights : weights_) {
    const std::array<double, 3> basis = std::exchange(weights, {});
    for (int k = 0; k < 9; ++k) weights[k / 3] += cofactor(k / 3, k % 3) * basis[k % 3] / determinant;
  }
}

Phasor ToneFit::phasor(const Field& field, int first) const {
  double sine = 0, cosine = 0;
  for (std::size_t n = 0; n < weights_.size(); ++n) {
    sine += weights_[n][0] * field.samples[first + n];
    cosine += weights_[n][1] * field.samples[first + n];
  }
  return Phasor(sine, cosine) * std::polar(1.0, -step_ * first);
}

double ToneFit::level(const Field& field, int first) const {
  double sum = 0;
  for (std::size_t n = 0; n < weights_.size(); ++n) sum += weights_[n][2] * field.samples[first + n];
  return sum;
}

double Color::radians_per_sample() const { return turn * subcarrier_hz / sample_hz; }

Phasor Color::demodulate(std::size_t line, Phasor phasor) const {
  phasor *= std::conj(references[line].u_axis);
  return references[line].v_inverted ? std::conj(phasor) : phasor;
}

Color measure_color(const Field& field, int bar_line) {
  Color color;
  const std::vector<int> bursts = windows_at(field, burst_window_us);
  const double rough = frequency_in(field, bursts, burst_samples);
  const ToneFit fit(rough, burst_samples);
  const double amplitude = mean_amplitude(field, fit, bursts);
  // The sync tip shows what noise alone would give.
  const double noise = mean_amplitude(field, fit, windows_at(field, 1.6));
  if (amplitude > 0.05 * (field.blanking - field.tip) + 2 * noise) {
    color.burst = 2 * amplitude;
    const bool runs_on = mean_amplitude(field, ToneFit(rough, 16), windows_at(field, 8.55)) > 0.7 * amplitude;
    if (runs_on) {
      measure_secam(field, color);
    } else {
      color.subcarrier_hz = refine_frequency(field, rough) / turn * sample_hz;
      lock_to_bursts(field, color);
      measure_sch(field, color);
    }
    measure_burst_envelope(field, color);
  }
  measure_bars(field, bar_line, color);
  return color;
}

const Standard* recognise(const Field& field, const Color& color) {
  const bool no_set_up = std::abs(color.bars[7].luma) < 0.09 * (field.blanking - field.tip);
  const bool shows_bars =
      color.bars[0].luma > field.blanking - field.tip && color.bars[1].chroma > color.burst;
  for (const Standard& standard : standards) {
    if (standard.lines != field.system_lines || standard.system != color.system) continue;
    if (standard.name == "ntsc" && no_set_up && shows_bars) continue;
    if (color.system == ColorSystem::secam)
      return std::abs(color.subcarrier_hz - 4'328'125) < 20e3 ? &standard : nullptr;
    if (std::abs(color.subcarrier_hz - standard.subcarrier_hz.value()) < 1000) return &standard;
  }
  return nullptr;
}

std::array<Bar, 8> standard_bars(const Standard& standard) {
  std::array<Bar, 8> bars;
  const double swing = standard.white_mv - standard.black_mv;
  for (int k = 0; k < 8; ++k) {
    const double on = k == 0 ? 1 : 0.75;
    const double red = (k & 2) != 0 ? 0 : on, green = (k & 4) != 0 ? 0 : on, blue = (k & 1) != 0 ? 0 : on;
    const double luma = 0.299 * red + 0.587 * green + 0.114 * blue;
    const Phasor chroma(0.492111 * (blue - luma), 0.877283 * (red - luma));
    bars[k] = {standard.black_mv + swing * luma,
               standard.system == ColorSystem::secam ? 0 : 2 * swing * std::abs(chroma),
               std::fmod(std::arg(chroma) / degree + 360, 360),
               {4'250'000 + 230e3 * 1.505 * (blue - luma), 4'406'250 - 280e3 * 1.902 * (red - luma)}};
  }
  return bars;
}

}  // namespace vboard::composite::meter
