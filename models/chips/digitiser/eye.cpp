#include "vboard/chips/digitiser/eye.hpp"

#include <algorithm>
#include <cstdlib>

#include "vboard/kernel/burst.hpp"

namespace vboard::digitiser {
namespace {

/// Less change than this, in all, is no detail.
constexpr int least_contrast = counts_per_volt / 2;

}  // namespace

void Eye::add(const Look& look, int phase) {
  Entry entry{look};
  std::array<int, phases> slope{}, contrast{};
  for (int pixel = 1; pixel < pixels; ++pixel) {
    const std::int16_t* at = &look[pixel * phases];
    for (int step = 0; step < phases; ++step) {
      slope[step] += std::abs(at[step + 1] - at[step - 1]);
      contrast[step] += std::abs(at[step] - at[step - phases]);
    }
  }
  const int best = *std::max_element(contrast.begin(), contrast.end());
  if (best < least_contrast / 16) return;
  std::copy(slope.begin(), slope.end(), entry.slope.begin());
  std::copy(contrast.begin(), contrast.end(), entry.contrast.begin());
  swept_contrast_[phase] += contrast[phase];
  swept_best_[phase] += best;

  entries_.resize(std::min(added_ + 1, kept));
  entries_[added_++ % kept] = entry;
  fresh_ = std::min(fresh_ + 1, kept);
}

Eye::Curve Eye::total(Curve Entry::*curve, std::size_t newest) const {
  Curve sum{};
  for (std::size_t age = 1; age <= newest; ++age) {
    const Curve& one = entries_[(added_ - age) % kept].*curve;
    for (int phase = 0; phase < phases; ++phase) sum[phase] += one[phase];
  }
  return sum;
}

std::optional<Eye::Verdict> Eye::judge(int phase) const {
  const Curve slope = total(&Entry::slope, fresh_);
  Curve unrest{};  // near movement counts for more than far, so the least lies in the middle of the rest
  for (int at = 0; at < phases; ++at) {
    for (int offset = 1 - phases / 2; offset < phases / 2; ++offset) {
      const int nearness = phases / 2 - std::abs(offset);
      unrest[at] += slope[(at + offset + phases) % phases] * nearness * nearness * nearness;
    }
  }
  const auto best = static_cast<int>(std::min_element(unrest.begin(), unrest.end()) - unrest.begin());
  const std::int64_t contrast = total(&Entry::contrast, fresh_)[best];
  if (contrast < least_contrast) return std::nullopt;

  std::int64_t error = 0;  // from the nearer of the two levels that a sample lies between
  for (std::size_t age = 1; age <= fresh_; ++age) {
    for (int pixel = 0; pixel + 1 < pixels; ++pixel) {
      const std::int16_t* rest = &entries_[(added_ - age) % kept].look[pixel * phases + best];
      const int sample = rest[(phase - best + phases) % phases];
      error += std::min(std::abs(sample - rest[0]), std::abs(sample - rest[phases]));
    }
  }
  const bool open = slope[best] * phases < contrast / 2;
  return Verdict{best, open, open && (error > contrast / 25 || slope[phase] > contrast / 4)};
}

Exhibits::Image Eye::diagram() const {
  constexpr int scale = 4, width = 2 * phases * scale, height = 256;
  int low = INT16_MAX, high = INT16_MIN;
  for (const Entry& entry : entries_) {
    const auto [least, most] = std::minmax_element(entry.look.begin(), entry.look.end());
    low = std::min<int>(low, *least);
    high = std::max<int>(high, *most);
  }
  const auto row = [&](int value) { return height - 9 - (value - low) * (height - 18) / (high - low + 1); };
  Exhibits::Image image{"Eye of the input over two pixels, from phase 0", width, height};
  image.rgb.resize(width * height * 3);
  for (const Entry& entry : entries_) {
    for (int point = 0; point < pixels * phases * scale; ++point) {
      const std::int16_t* at = &entry.look[point / scale];
      const auto between = [&](int part) { return row(at[0] + (at[1] - at[0]) * part / scale); };
      const int from = between(point % scale), to = between(point % scale + 1);
      for (int y = std::min(from, to); y <= std::max(from, to); ++y) {
        std::uint8_t* dot = &image.rgb[(y * width + point % width) * 3];
        dot[1] = static_cast<std::uint8_t>(std::min(255, std::max(dot[1] + 24, 120)));
        dot[0] = dot[2] = static_cast<std::uint8_t>(dot[1] - 120);
      }
    }
  }
  return image;
}

void Eye::exhibit(Exhibits& exhibits, int steps) const {
  if (entries_.empty()) return;
  const Curve contrast = total(&Entry::contrast, entries_.size());
  const auto most = static_cast<double>(*std::max_element(contrast.begin(), contrast.end()));
  Exhibits::Series input{"The input"};
  Exhibits::Series swept{"Phases tried", {}, false};
  for (int step = 0; step < steps; ++step) {
    const int phase = step * phases / steps;
    input.points.push_back({1.0 * step, 100.0 * static_cast<double>(contrast[phase]) / most});
    if (swept_best_[phase] == 0) continue;
    swept.points.push_back({1.0 * step, 100.0 * static_cast<double>(swept_contrast_[phase]) /
                                            static_cast<double>(swept_best_[phase])});
  }
  exhibits.plots.push_back(
      {"Eye: contrast against sampling phase", "PHASE", "Contrast, % of best", {input, swept}});
  exhibits.images.push_back(diagram());
}

}  // namespace vboard::digitiser
