#include "vboard/cores/composite/decoder/line_sync.hpp"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace vboard::decoder {
namespace {

using dsp::one_sample;

constexpr int block = SampleWindow::block;
constexpr int millivolts(int count) { return count * 8 * block; }
constexpr int nanoseconds(int count) { return count * 36 / 1000; }

constexpr int smallest_sync = millivolts(45);
constexpr int gate = nanoseconds(3500);
// 7 % beyond either line rate.
constexpr Position shortest_period = 2138 * one_sample;
constexpr Position longest_period = 2478 * one_sample;
constexpr int lines_to_acquire = 8;
constexpr int lines_to_settle = 64;
constexpr int lines_of_tape = 1024;
constexpr int full_confidence = 32;

int whole(Position position) { return static_cast<int>(position >> dsp::position_bits); }

/// Where the moving average of 16 samples falls through `slice`, at most `reach` samples from `guess`.
std::optional<Position> falling_edge(const SampleWindow& window, int guess, int reach, int slice) {
  const auto above = [&](int n) { return window.level(n - block / 2, block) - slice; };
  int n = guess;
  while (above(n) <= 0) {
    if (--n < guess - reach) return std::nullopt;
  }
  while (above(n + 1) > 0) {
    if (++n > guess + reach) return std::nullopt;
  }
  return n * one_sample - one_sample / 2 + above(n) * one_sample / (above(n) - above(n + 1));
}

/// Short enough for an equalising pulse.
int early_tip(const SampleWindow& window, int edge) { return window.level(edge + nanoseconds(550), 48); }
int late_tip(const SampleWindow& window, int edge) { return window.level(edge + nanoseconds(2600), 48); }
int front_porch(const SampleWindow& window, int edge) { return window.level(edge - nanoseconds(1000), 24); }
int back_porch(const SampleWindow& window, int edge) {
  return window.level_under_burst(edge + nanoseconds(5900), 64);
}

}  // namespace

SlicedLine LineSync::free_run(int period) {
  period_ = period * one_sample;
  const SlicedLine line{start_, period_};
  start_ += period_;
  return line;
}

SlicedLine LineSync::slice(const SampleWindow& window, const SyncSettings& settings, int free_run_period) {
  if (!present_) {
    const SlicedLine line = free_run(free_run_period);
    search(window);
    return line;
  }
  const int eighths = 3 + std::min(settings.slice_level, 2);
  SlicedLine line;
  if (const auto pulse = pulse_near_prediction(window, eighths)) {
    follow(window, *pulse, settings, line);
  } else {
    miss(settings);
  }
  line.start = start_;
  line.period = period_;
  classify(window, tip_ + amplitude_ * eighths / 8, line);
  start_ += period_;
  if (tape_lines_ > 0) --tape_lines_;
  if (!line.sync_seen) {
    search(window);
  } else if (misses_ == 0) {
    train_.lines = 0;
  }
  return line;
}

std::optional<LineSync::Pulse> LineSync::pulse_near_prediction(const SampleWindow& window,
                                                               int eighths) const {
  const int above_tip = amplitude_ * eighths / 8;
  const auto rough = falling_edge(window, whole(start_), gate - block, tip_ + above_tip);
  if (!rough) return std::nullopt;
  const int tip = early_tip(window, whole(*rough));
  const bool plausible = tip < tip_ + above_tip * 3 / 4 && tip > tip_ - amplitude_ &&
                         front_porch(window, whole(*rough)) > tip + amplitude_ / 2;
  if (!plausible) return std::nullopt;
  // Slicing again from this line's own tip keeps hum out of the timing.
  return Pulse{falling_edge(window, whole(*rough), block / 2, tip + above_tip).value_or(*rough), tip,
               amplitude_};
}

void LineSync::follow(const SampleWindow& window, const Pulse& pulse, const SyncSettings& settings,
                      SlicedLine& line) {
  const int edge = whole(pulse.edge);
  const int porch = back_porch(window, edge);
  const int late = late_tip(window, edge);
  line.sync_seen = true;
  line.has_porch = porch - pulse.tip > std::max(amplitude_ / 2, smallest_sync * 3 / 4);
  tip_ = pulse.tip;
  if (line.has_porch && late - pulse.tip < amplitude_ / 4) {
    tip_ = (pulse.tip + late) / 2;
    // The limit lets a dropout or a copy-protection pulse on the porch do little harm.
    amplitude_ += std::clamp(porch - tip_ - amplitude_, -amplitude_ / 8, amplitude_ / 8) / 16;
    int roughness = 0;
    const std::int16_t* tip = window.samples + edge + nanoseconds(1200);
    for (int n = 0; n < 64; ++n) roughness += std::abs(tip[n + 4] - tip[n]);
    const auto noise =
        static_cast<int>(std::min(std::int64_t{roughness} * 29, amplitude_ * 255L) * 4096 / amplitude_);
    noise_ += (noise - noise_) / 64;
  }
  misses_ = std::max(misses_ - 1, 0);
  steer(pulse.edge - start_, settings);
}

void LineSync::steer(Position error, const SyncSettings& settings) {
  const int size = whole(std::abs(error));
  const int allowance = noise() / 8;
  if (steady_lines_ < lines_to_settle) {
    ++steady_lines_;
  } else if (size >= 2 * settings.tape_threshold + 1 + allowance) {
    tape_lines_ = lines_of_tape;
  }
  confidence_ = std::clamp(confidence_ + (size < 18 ? 1 : -1), 0, full_confidence);
  locked_ = confidence_ == full_confidence || (locked_ && confidence_ > 0);

  const bool fast = settings.loop == LineLoop::fast || !locked_ ||
                    (settings.loop != LineLoop::slow && tape()) ||
                    (settings.loop == LineLoop::fast_when_far && size >= 2 + allowance);
  start_ += fast ? error * 3 / 4 : error / 8;
  period_ = std::clamp(period_ + (fast ? error / 16 : error / 256), shortest_period, longest_period);
}

void LineSync::miss(const SyncSettings& settings) {
  // A miss outweighs a hit, so that noise, which sometimes looks like an edge, still ends in loss.
  misses_ += 2;
  confidence_ = std::max(confidence_ - 1, 0);
  locked_ = locked_ && confidence_ > 0;
  if (misses_ < 16 * (settings.miss_count + 1)) return;
  present_ = locked_ = false;
  confidence_ = tape_lines_ = noise_ = 0;
}

void LineSync::classify(const SampleWindow& window, int slice, SlicedLine& line) const {
  const int* sums = &window.block_sums[whole(start_) / block];
  const int eighth = whole(period_) / block / 8;
  const auto broad = [&](int first) {
    int low = 0;
    for (int n = first; n < first + 2 * eighth; ++n) low += sums[n] < slice ? 1 : 0;
    return 8 * low > 7 * 2 * eighth;
  };
  line.broad_first_half = broad(eighth);
  line.broad_second_half = broad(5 * eighth);
  for (int n = eighth; n < 4 * eighth - 4; ++n) {
    line.extra_pulses +=
        (sums[n - 1] >= slice ? 1 : 0) & (sums[n] < slice ? 1 : 0) & (sums[n + 1] < slice ? 1 : 0);
  }
}

/// Nothing else in a line stays as low as its sync pulse for 3.5 us, whatever the amplitude and offset.
std::optional<LineSync::Pulse> LineSync::deepest_pulse(const SampleWindow& window) const {
  constexpr int width = 8;
  const auto sums = window.block_sums;
  const int last = static_cast<int>(sums.size()) - 22;
  int deepest = std::max(last - whole(longest_period) / block, 10);
  int lowest = std::accumulate(&sums[deepest], &sums[deepest + width], 0);
  for (int n = deepest + 1, sum = lowest; n < last; ++n) {
    sum += sums[n + width - 1] - sums[n - 1];
    if (sum < lowest) {
      lowest = sum;
      deepest = n;
    }
  }
  const int tip = lowest / width;
  const int inside = deepest * block + block;
  const int amplitude = window.level_under_burst(inside + nanoseconds(5000), 48) - tip;
  if (amplitude < smallest_sync) return std::nullopt;
  const auto edge = falling_edge(window, inside, nanoseconds(2200), tip + amplitude / 2);
  if (!edge) return std::nullopt;
  const int at = whole(*edge);
  const bool shaped = early_tip(window, at) < tip + amplitude / 4 &&
                      late_tip(window, at) < tip + amplitude / 4 &&
                      front_porch(window, at) > tip + amplitude * 13 / 16;
  if (!shaped) return std::nullopt;
  return Pulse{*edge, tip, amplitude};
}

void LineSync::search(const SampleWindow& window) {
  const auto pulse = deepest_pulse(window);
  if (!pulse) return;
  const std::int64_t sample = window.origin + whole(pulse->edge);
  const Position fraction = pulse->edge % one_sample;
  const Position gap = std::min<std::int64_t>(sample - train_.last_sample, 1 << 20) * one_sample + fraction -
                       train_.last_fraction;
  if (std::abs(gap) < gate * one_sample) return;  // windows overlap, so a pulse can be seen twice

  // A window may also hold two pulses, of which one is passed over.
  const int lines = gap > longest_period ? 2 : 1;
  const Position period = gap / lines;
  const bool continues =
      period >= shortest_period && period <= longest_period &&
      (train_.lines == 0 || std::abs(period - train_.span / train_.lines) < 18 * one_sample);
  const bool keeps = continues && train_.lines > 0;
  train_ = {sample, fraction, (keeps ? train_.span : 0) + gap, continues ? train_.lines + lines : 0};
  if (train_.lines >= lines_to_acquire) {
    period_ = train_.span / train_.lines;
    present_ = true;
    locked_ = false;
    train_.lines = misses_ = confidence_ = steady_lines_ = tape_lines_ = 0;
    jump_to(*pulse);
  } else if (present_ && std::abs(gap - period_) < 8 * one_sample) {
    // The same line rate at another phase, as after a head switch.
    if (steady_lines_ == lines_to_settle) tape_lines_ = lines_of_tape;
    jump_to(*pulse);
  }
}

/// The line in progress may be cut short only as far as leaves room for its 960 pixels.
void LineSync::jump_to(const Pulse& pulse) {
  const Position earliest = start_ - period_ + 1940 * one_sample;
  for (start_ = pulse.edge; start_ < earliest;) start_ += period_;
  tip_ = pulse.tip;
  amplitude_ = pulse.amplitude;
}

}  // namespace vboard::decoder
