#include "vboard/golden/composite/field_finder.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

namespace vboard::composite::meter {
namespace {

constexpr int block = 2048;
/// Samples kept before a field and after it, so that no measurement of a line runs off the end.
constexpr int margin = 4 * block;
constexpr int longest_field = 27'000 * 26;
/// Pulses are found in sums of three groups of this many samples, which hide the subcarrier.
constexpr int group = 8;

bool is_broad(double width) { return width > 18 * microseconds && width < 33 * microseconds; }
bool is_line_sync(double width) { return width > 3.6 * microseconds && width < 6 * microseconds; }

double mean(const std::int16_t* samples, int count) {
  return std::accumulate(samples, samples + count, 0) / static_cast<double>(count);
}

double median(std::vector<double> values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return *middle;
}

}  // namespace

const Line* Field::line(int number) const {
  const auto found =
      std::find_if(lines.begin(), lines.end(), [&](const Line& each) { return each.number == number; });
  return found == lines.end() ? nullptr : &*found;
}

int Field::index(const Line& line, double time_us) const {
  const double stretch = line_length / (system_lines == 525 ? 1716 : 1728);
  return static_cast<int>(std::lround(line.start + time_us * microseconds * stretch));
}

double Field::level(int first, int count) const {
  std::int64_t sum = 0, weights = 0;
  for (int n = 0; n < count; ++n) {
    const std::int64_t arch = (n + 1) * (count - n);
    sum += arch * arch * samples[first + n];
    weights += arch * arch;
  }
  return static_cast<double>(sum) / static_cast<double>(weights);
}

void FieldFinder::process(std::span<const std::int16_t> samples, const Sink& sink) {
  while (!samples.empty()) {
    if (idle()) {
      const auto first = std::find_if(samples.begin(), samples.end(), [](int sample) { return sample != 0; });
      samples = samples.subspan(first - samples.begin());
      if (samples.empty()) return;
      samples_.assign(margin, *first);
      scanned_ = margin;
    }
    const std::size_t count = std::min(samples.size(), scanned_ + block + margin - samples_.size());
    samples_.insert(samples_.end(), samples.begin(), samples.begin() + static_cast<std::ptrdiff_t>(count));
    samples = samples.subspan(count);
    if (static_cast<int>(samples_.size()) == scanned_ + block + margin) scan_block(sink);
  }
}

void FieldFinder::scan_block(const Sink& sink) {
  std::array<int, block / group + 2> sums{};
  for (std::size_t k = 0; k < sums.size(); ++k) {
    const std::int16_t* first = &samples_[scanned_ + k * group - group];
    sums[k] = std::accumulate(first, first + group, 0);
  }
  for (std::size_t k = 0; k + 2 < sums.size(); ++k) sums[k] += sums[k + 1] + sums[k + 2];
  const auto [lowest, highest] = std::minmax_element(sums.begin(), sums.end() - 2);
  const int tip = std::min(*lowest, std::exchange(last_tip_, *lowest));
  const int peak = std::max(*highest, std::exchange(last_peak_, *highest));
  const double threshold = tip + (locked_ ? 0.45 * sync_height_ * 3 * group : 0.15 * (peak - tip));

  for (int k = 0; k < block / group; ++k, scanned_ += group) {
    const bool low = sums[k] < threshold;
    if (low && low_since_ < 0) low_since_ = scanned_;
    if (!low && low_since_ >= 0) take_pulse(std::exchange(low_since_, -1), scanned_, sink);
  }
  if (scanned_ < longest_field) return;

  // No field has come.
  locked_ = false;
  field_start_ = low_since_ = -1;
  pulses_.clear();
  drop_before(scanned_ - margin);
  if (std::all_of(samples_.begin(), samples_.end(), [](int sample) { return sample == 0; })) *this = {};
}

void FieldFinder::take_pulse(int first, int end, const Sink& sink) {
  if (end - first < 32 || end - first > 900) return;
  const double tip = mean(&samples_[first + 16], std::min(end - first - 24, 80));
  // The half-way points against the blanking next to each edge, searched from within the pulse.
  const auto edge = [&](int from, int direction, double blanking) {
    const double half = (tip + blanking) / 2;
    int inside = from;
    while (samples_[inside + direction] < half && std::abs(inside - from) < 40) inside += direction;
    const int rise = samples_[inside + direction] - samples_[inside];
    return inside + direction * std::clamp(rise > 0 ? (half - samples_[inside]) / rise : 0, 0.0, 1.0);
  };
  const double rough = edge(first + 16, -1, locked_ ? tip + sync_height_ : mean(&samples_[first - 22], 8));
  const double porch = mean(&samples_[static_cast<int>(rough) - 20], 12);
  const double start = edge(first + 16, -1, porch);
  const Pulse pulse{start, edge(end - 16, 1, porch) - start, tip};

  const bool starts_field = is_broad(pulse.width) && !pulses_.empty() && !is_broad(pulses_.back().width) &&
                            (field_start_ < 0 || start - field_start_ > 20 * 1728);
  pulses_.push_back(pulse);
  if (starts_field) end_field(start, sink);
}

void FieldFinder::end_field(double end, const Sink& sink) {
  Field& field = field_;
  field.start = field_start_;
  field.length = end - field_start_;
  locked_ = field_start_ >= 0 && number_lines(field);
  if (locked_) {
    field.samples = samples_;
    std::vector<double> porches;
    for (const Line& line : field.lines) {
      if (line.number > 24) porches.push_back(field.level(field.index(line, 6.2), 70));
    }
    field.blanking = median(porches);
    sync_height_ = field.blanking - field.tip;
    locked_ = sync_height_ > 0;
  }
  if (locked_) sink(field);

  pulses_.erase(pulses_.begin(), pulses_.end() - 1);
  const int dropped = std::max(static_cast<int>(end) - margin, 0);
  drop_before(dropped);
  field_start_ = pulses_.front().start = end - dropped;
}

bool FieldFinder::number_lines(Field& field) const {
  std::vector<double> starts, gaps, widths, tips;
  for (const Pulse& pulse : pulses_) {
    if (!is_line_sync(pulse.width)) continue;
    if (!starts.empty()) gaps.push_back(pulse.start - starts.back());
    starts.push_back(pulse.start);
    widths.push_back(pulse.width);
    tips.push_back(pulse.tip);
  }
  if (gaps.size() < 200) return false;
  const double rough = median(gaps);
  const double lines = field.length / rough;
  if (rough < 1500 || rough > 2000 || lines < 240 || lines > 340) return false;
  field.system_lines = lines < 288 ? 525 : 625;
  field.line_sync_width = median(widths);
  field.tip = median(tips);
  field.second = std::lround(2 * (starts.front() - field.start) / rough) % 2 == 1;

  field.lines.clear();
  Line last{field.start - (field.second ? 0.5 : 1) * rough, field.system_lines == 525 ? 3 : 0};
  for (std::size_t n = 0; n + 1 < pulses_.size(); ++n) {
    const double steps = (pulses_[n].start - last.start) / rough;
    if (steps < 0.5 || std::abs(steps - std::round(steps)) > 0.1) continue;
    last = {pulses_[n].start, last.number + static_cast<int>(std::lround(steps))};
    field.lines.push_back(last);
  }
  if (field.lines.size() < 200) return false;
  field.line_length = (last.start - field.lines.front().start) / (last.number - field.lines.front().number);
  return true;
}

void FieldFinder::drop_before(int index) {
  samples_.erase(samples_.begin(), samples_.begin() + index);
  scanned_ -= index;
}

}  // namespace vboard::composite::meter
