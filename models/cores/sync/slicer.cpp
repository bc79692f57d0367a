#include "vboard/cores/sync/slicer.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include "vboard/cores/support/simd.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vboard/cores/sync/slicer.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace vboard::sync::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Returns the first sample that is across, or where the whole vectors end.
std::size_t skip_vectors(std::span<const std::int16_t> in, std::int16_t threshold, bool below) {
  const hn::ScalableTag<std::int16_t> tag;
  const auto level = hn::Set(tag, threshold);
  std::size_t n = 0;
  for (; n + hn::Lanes(tag) <= in.size(); n += hn::Lanes(tag)) {
    const auto samples = hn::LoadU(tag, &in[n]);
    const auto across = below ? hn::Lt(samples, level) : hn::Gt(samples, level);
    if (!hn::AllFalse(tag, across)) return n + hn::FindFirstTrue(tag, across);
  }
  return n;
}

/// `in` holds a vector at least.
std::int16_t lowest_of_vectors(std::span<const std::int16_t> in) {
  const hn::ScalableTag<std::int16_t> tag;
  auto lowest = hn::LoadU(tag, &in[in.size() - hn::Lanes(tag)]);
  for (std::size_t n = 0; n + hn::Lanes(tag) <= in.size(); n += hn::Lanes(tag)) {
    lowest = hn::Min(lowest, hn::LoadU(tag, &in[n]));
  }
  return hn::GetLane(hn::MinOfLanes(tag, lowest));
}

}  // namespace vboard::sync::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace vboard::sync {

HWY_EXPORT(skip_vectors);
HWY_EXPORT(lowest_of_vectors);

namespace {

constexpr std::size_t widest_vector = 32;
constexpr int counts_per_millivolt = 8;
constexpr int window_ns = 70'000;
constexpr int most_votes = 31;

std::size_t first_across(std::span<const std::int16_t> in, int threshold, bool below) {
  std::size_t n = 0;
  if (in.size() >= widest_vector && simd::enabled()) {
    n = HWY_DYNAMIC_DISPATCH(skip_vectors)(in, static_cast<std::int16_t>(threshold), below);
  }
  while (n < in.size() && !(below ? in[n] < threshold : in[n] > threshold)) ++n;
  return n;
}

int lowest_of(std::span<const std::int16_t> in) {
  if (in.size() >= widest_vector && simd::enabled()) return HWY_DYNAMIC_DISPATCH(lowest_of_vectors)(in);
  return *std::min_element(in.begin(), in.end());
}

/// The crossing in the sample period from `start`: two rounds of sixteen steps, then a straight line.
dsp::Position locate(const dsp::Resampler& signal, const std::int16_t* in, dsp::Position start, int threshold,
                     bool below) {
  std::array<std::int16_t, 17> values{};
  dsp::Position step = dsp::one_sample;
  std::size_t across = 0;
  for (int round = 0; round < 2; ++round) {
    step /= 16;
    signal.sample(in, start, step, values);
    across = first_across(values, threshold, below);
    if (across == 0) return start;
    start += static_cast<dsp::Position>(across - 1) * step;
  }
  return start + step * (threshold - values[across - 1]) / (values[across] - values[across - 1]);
}

}  // namespace

void Slicer::set_rate(double sample_hz) {
  samples_per_ms_ = static_cast<std::int64_t>(sample_hz / 1000);
  window_end_ = done_ + samples_in(window_ns) + 1;
  blind_until_ = done_;
  check_at_ = -1;
}

int Slicer::threshold(const Settings& settings) const {
  const int base = settings.from_tip ? tip_ >> 4 : 0;
  return std::clamp(base + (level_ ? settings.falling : settings.rising), INT16_MIN, INT16_MAX);
}

void Slicer::process(const Settings& settings, const Response& response, std::span<const std::int16_t> in,
                     std::vector<Crossing>& crossings) {
  constexpr std::int64_t block = 4096;
  alignas(64) std::array<std::int16_t, block> buffer;
  const auto total = static_cast<std::int64_t>(in.size());
  for (std::int64_t offset = 0; offset < total;) {
    const std::int64_t count = std::min({total - offset, block, window_end_ - done_});
    // Probe n is the latest point of the curve that is settled once sample n is known.
    const std::span probes(buffer.data(), count);
    response.resampler().sample(&in[offset], dsp::one_sample - response.look_ahead(), dsp::one_sample,
                                probes);

    for (std::int64_t n = 0; (n = std::max(n, blind_until_ - done_)) < count; ++n) {
      const int level = threshold(settings);
      n += static_cast<std::int64_t>(first_across(probes.subspan(n), level, level_));
      if (n == count) break;
      const dsp::Position within =
          locate(response.resampler(), &in[offset + n], -response.look_ahead(), level, level_);
      check_tri_level(probes, n);
      turn(settings, done_ + n);
      crossings.push_back(
          {(offset + n) * dsp::one_sample + within, level_, tri_level_votes_ > most_votes / 2});
    }
    check_tri_level(probes, count);
    if (settings.from_tip) lowest_ = std::min(lowest_, lowest_of(probes));
    offset += count;
    done_ += count;
    if (done_ == window_end_) end_window();
  }
}

void Slicer::turn(const Settings& settings, std::int64_t index) {
  level_ = !level_;
  blind_until_ = ++edges_ == most_edges ? window_end_ : index + 1 + samples_in(settings.blind_ns);
  if (!level_) {
    fell_at_ = index;
  } else if (settings.from_tip) {
    check_at_ = index + std::min((index - fell_at_) / 2, samples_in(300));
  }
}

void Slicer::check_tri_level(std::span<const std::int16_t> probes, std::int64_t before) {
  if (check_at_ < 0 || check_at_ >= done_ + before) return;
  const bool high = probes[check_at_ - done_] > (tip_ >> 4) + 450 * counts_per_millivolt;
  tri_level_votes_ = std::clamp(tri_level_votes_ + (high ? 1 : -1), 0, most_votes);
  check_at_ = -1;
}

/// The tip falls to a new peak at once, leaks up towards a higher one, and smooths noise.
void Slicer::end_window() {
  constexpr int leak = 32 * counts_per_millivolt * 16;
  if (lowest_ != INT16_MAX) {
    const int change = std::min(lowest_, lowest_before_) * 16 - tip_;
    tip_ += std::abs(change) < leak / 4 ? change / 4 : std::min(change, leak);
  }
  lowest_before_ = lowest_;
  lowest_ = INT16_MAX;
  edges_ = 0;
  window_end_ = done_ + samples_in(window_ns) + 1;
}

}  // namespace vboard::sync
#endif
