#include "vboard/cores/composite/generator.hpp"

#include <algorithm>
#include <optional>

#include "vboard/cores/dsp/fir.hpp"
#include "vboard/cores/support/random.hpp"

namespace vboard::composite {
namespace {

using dsp::one_sample;
using dsp::Position;

/// Samples of front porch that a line begins with.
constexpr int lead = 16;
/// Whole lengths of the raised-cosine edges, in samples.
constexpr int sync_edge = 8;
constexpr int slow_edge = 13;

int whole(Position position) { return static_cast<int>(position >> dsp::position_bits); }
Position samples_in(double microseconds) { return exact::round(microseconds * 27 * one_sample); }
int counts(double millivolts, const GeneratorSettings& settings) {
  return static_cast<int>(exact::round(millivolts * 8 * settings.gain));
}
int samples_per_line(const Standard& standard) { return standard.lines == 525 ? 1716 : 1728; }

/// From 0 to 32767 over `edge` samples centred on 0.
std::int16_t rise(Position distance, int edge) {
  const Position angle = std::clamp<Position>(distance / edge >> 17, -0x4000, 0x4000);
  return static_cast<std::int16_t>((sine(static_cast<std::uint16_t>(angle)) + 32767) / 2);
}

/// Keeps what lies between two edges.
void gate(std::span<std::int16_t> samples, Position from, Position to, int edge) {
  std::fill_n(samples.begin(), whole(from) - edge, 0);
  for (int n = whole(from) - edge; n <= whole(from) + edge; ++n) {
    samples[n] = times(samples[n], rise(n * one_sample - from, edge));
  }
  for (int n = whole(to) - edge; n <= whole(to) + edge; ++n)
    samples[n] = times(samples[n], rise(to - n * one_sample, edge));
  std::fill(samples.begin() + whole(to) + edge, samples.end(), 0);
}

void add_pulse(std::span<std::int16_t> samples, Position from, Position to, int edge, int level) {
  const int top = whole(from) + edge / 2 + 2;
  const int end = whole(to) - edge / 2;
  const auto add = [&](int n, int value) { samples[n] = saturate(samples[n] + value); };
  for (int n = whole(from) - edge / 2; n < top; ++n) add(n, times(level, rise(n * one_sample - from, edge)));
  for (int n = top; n < end; ++n) add(n, level);
  for (int n = end; n <= whole(to) + edge / 2 + 1; ++n) add(n, times(level, rise(to - n * one_sample, edge)));
}

/// The line's number within its field, as in the first field.
int line_in_field(const Standard& standard, int line) {
  const int first_field = (standard.lines + 1) / 2;
  return line > first_field ? line - first_field : line;
}

std::optional<int> row_of(const Standard& standard, int line) {
  const int row = 2 * (line_in_field(standard, line) - 23) + (line > (standard.lines + 1) / 2 ? 1 : 0);
  if (row < 0 || row >= Generator::picture_height(standard.lines)) return std::nullopt;
  return row;
}

/// Where a line's picture begins and ends, in microseconds.
std::optional<std::array<double, 2>> picture_span(const Standard& standard, int line) {
  if (standard.lines == 625) {
    if (!row_of(standard, line)) return std::nullopt;
    return {{line == 23 ? 42.5 : 10.5, line == 623 ? 30.5 : 62.5}};
  }
  if (line < 21 || (line > 263 && line < 283)) return std::nullopt;
  return {{line == 283 ? 41.0 : 9.2, line == 263 ? 30.3 : 62.06}};
}

}  // namespace

Position Generator::at(double microseconds) const {
  return lead * one_sample + (error_ & (one_sample - 1)) + samples_in(microseconds);
}

/// A slow wander with a little line-to-line noise on it, and an offset that changes with the video head.
Position Generator::next_timing_error(const GeneratorSettings& settings) const {
  const auto random = [&](std::uint64_t stream, std::uint64_t index) {
    return static_cast<double>(random_at(settings.seed * 4 + stream, index) >> 40) / (1 << 23) - 1;
  };
  constexpr int knot = 32;
  const std::uint64_t next = lines_ + 1;
  const double along = static_cast<double>(next % knot) / knot;
  const double wander = random(0, next / knot) * (1 - along) + random(0, next / knot + 1) * along;
  return samples_in(settings.jitter_us * (0.9 * wander + 0.1 * random(1, next)) +
                    (head_switches_ % 2 == 1 ? settings.head_switch_us : 0));
}

void Generator::step(const GeneratorSettings& settings) {
  const int lines = settings.standard->lines;
  ++lines_;
  ++line_;
  if (line_ == (lines == 525 ? 260 : 307) || line_ == (lines == 525 ? 523 : 620)) ++head_switches_;
  if (line_ == lines / 2 + 1 && !settings.interlaced) {
    line_ = 1;
    ++fields_;
  } else if (line_ > lines) {
    line_ = 1;
    fields_ = fields_ / 2 * 2 + 2;
  }
}

std::span<const std::int16_t> Generator::next_line(const GeneratorSettings& settings,
                                                   const video::Picture& picture) {
  if (line_ > settings.standard->lines) line_ = 1;
  constexpr Position largest_jump = 700 * one_sample;
  const Position next_error =
      std::clamp(next_timing_error(settings), error_ - largest_jump, error_ + largest_jump);
  const int length = samples_per_line(*settings.standard) + whole(next_error) - whole(error_);

  draw_picture(settings, picture);
  if (settings.standard->system == ColorSystem::secam) {
    draw_secam(settings, length);
  } else {
    draw_color(settings, length);
  }
  draw_pulses(settings);
  for (int n = 0; n < length; ++n) luma_[n] = saturate(luma_[n] + chroma_[n]);
  drop_out(settings, length);

  error_ = next_error;
  step(settings);
  return {luma_.data(), static_cast<std::size_t>(length)};
}

/// Scales a row of luma or chroma codes by `gain` and interpolates it, with its first value at `left`.
void Generator::draw_row(std::span<const std::uint16_t> row, int zero, double gain, Position left,
                         Samples& out) {
  static const dsp::Resampler interpolator = dsp::Resampler::band_limited();
  static constexpr auto chroma_filter = dsp::low_pass<7>(1.9 / 6.75, 3);
  constexpr int pad = 24;
  const auto size = static_cast<int>(row.size());
  const auto factor = static_cast<int>(exact::round(gain * 4096));
  std::array<std::int16_t, picture_width + 2 * pad> levels, filtered;
  for (int x = 0; x < size; ++x) levels[pad + x] = saturate(((row[x] - zero) * factor + 2048) >> 12);
  std::fill_n(levels.begin(), pad, levels[pad]);
  std::fill_n(&levels[pad + size], pad, levels[pad + size - 1]);
  const bool chroma = size < picture_width;
  if (chroma)
    dsp::correlate(levels.data(), chroma_filter, dsp::tap_bits,
                   std::span(filtered).subspan(3, size + 2 * pad - 6));

  const int stretch = chroma ? 4 : 2;
  const int first = whole(left) - 8;
  interpolator.sample((chroma ? filtered : levels).data(),
                      pad * one_sample + (first * one_sample - left) / stretch, one_sample / stretch,
                      std::span(out).subspan(first, 2 * picture_width + 16));
}

void Generator::draw_picture(const GeneratorSettings& settings, const video::Picture& picture) {
  const Standard& standard = *settings.standard;
  for (Samples* samples : {&luma_, &u_, &v_}) samples->fill(0);
  const auto span = picture_span(standard, line_);
  if (!span) return;
  const Position from = at((*span)[0]);
  const Position to = at((*span)[1]);
  if (const auto row = row_of(standard, line_)) {
    const Position left = at((standard.lines == 525 ? 122 : 132) / 13.5);
    const double range = counts(standard.white_mv - standard.black_mv, settings);
    draw_row(picture.row(0, *row), video::black_luma, range / 876, left, luma_);
    gate(luma_, from, to, slow_edge);
    if (settings.chroma) {
      // As U and V, or as SECAM's D'B and D'R with 12 fraction bits.
      const bool secam = standard.system == ColorSystem::secam;
      const double b_gain = secam ? 1.505 * 4096 : 0.492111 * range * settings.chroma_gain;
      const double r_gain = secam ? -1.902 * 4096 : 0.877283 * range * settings.chroma_gain;
      draw_row(picture.row(1, *row), video::neutral_chroma, b_gain * 1.772 / 896, left, u_);
      draw_row(picture.row(2, *row), video::neutral_chroma, r_gain * 1.402 / 896, left, v_);
      gate(u_, from, to, slow_edge);
      gate(v_, from, to, slow_edge);
    }
  }
  add_pulse(luma_, from, to, slow_edge, counts(standard.black_mv, settings));
}

void Generator::draw_color(const GeneratorSettings& settings, int length) {
  const Standard& standard = *settings.standard;
  const bool pal = standard.system == ColorSystem::pal;
  const bool switched = pal && lines_ % 2 == 1;
  if (settings.burst && has_burst(standard.lines, line_, pal, switched)) {
    const double start = standard.lines == 525 ? 5.3 : 5.6;
    const double end =
        start + (standard.subcarrier_hz.value() < 4e6 ? 9 : 10) * 1e6 / standard.subcarrier_hz.value();
    const int size = counts(standard.burst_mv / 2 * settings.chroma_gain * (pal ? 0.70711 : 1), settings);
    const auto add_burst = [&](double until, int level) {
      add_pulse(u_, at(start), at(until), slow_edge, -level);
      if (pal) add_pulse(v_, at(start), at(until), slow_edge, level);
    };
    add_burst(end, size);
    // A colour stripe turns the first part of the burst over.
    const int row = line_in_field(standard, line_) - 30;
    const bool stripe = settings.macrovision == Macrovision::type2 ? row % 17 < 2 : row % 21 < 4;
    if (settings.macrovision >= Macrovision::type2 && row >= 0 && row < 220 && stripe)
      add_burst(6.6, -2 * size);
  }
  if (switched) {
    for (std::int16_t& value : v_) value = static_cast<std::int16_t>(-value);
  }

  const double hertz = standard.subcarrier_hz.value() + settings.subcarrier_offset_hz;
  modulator_.increment =
      static_cast<std::uint32_t>(exact::round(hertz / settings.sample_rate.value() * 4294967296.0));
  if (lines_ == 0) modulator_.phase = -lead * modulator_.increment;
  modulator_.process(std::span(u_).first(length), std::span(v_).first(length),
                     std::span(chroma_).first(length));
}

void Generator::draw_secam(const GeneratorSettings& settings, int length) {
  const auto span = picture_span(*settings.standard, line_);
  if (!span || !(settings.chroma || settings.burst)) {
    chroma_.fill(0);
    return;
  }
  const double hertz = settings.standard->subcarrier_hz.value() + settings.subcarrier_offset_hz;
  const auto centre =
      static_cast<std::uint32_t>(exact::round(hertz / settings.sample_rate.value() * 4294967296.0));
  const bool red = lines_ % 2 == 0;
  secam_.restart((lines_ % 3 == 2) != (frame() % 2 == 1));
  secam_.process(std::span(red ? v_ : u_).first(length), red, centre,
                 saturate(counts(80.5 * settings.chroma_gain, settings)), std::span(chroma_).first(length));
  gate(chroma_, at(settings.burst && line_ != 23 ? 5.6 : (*span)[0]), at((*span)[1]), slow_edge);
}

void Generator::draw_pulses(const GeneratorSettings& settings) {
  const Standard& standard = *settings.standard;
  const int sync = -counts(standard.sync_mv, settings);
  for (const bool middle : {false, true}) {
    const double start = middle ? samples_per_line(standard) / 54.0 : 0;
    const double width = pulse_width_us(standard.lines, pulse_at(standard.lines, line_, middle));
    if (width > 0) add_pulse(luma_, at(start), at(start + width), sync_edge, sync);
  }
  // Pseudo-syncs, each followed by a pulse above white that misleads a recorder's gain control.
  const int line = line_in_field(standard, line_);
  if (settings.macrovision == Macrovision::off || line < 12 || line > 18) return;
  for (int pulse = 0; pulse < 6; ++pulse) {
    const double start = 10 + 8 * pulse;
    add_pulse(luma_, at(start), at(start + 2.3), sync_edge, sync);
    add_pulse(luma_, at(start + 2.6), at(start + 5.6), sync_edge, counts(830, settings));
  }
}

/// Where the tape loses contact the demodulator gives noise, sync and all.
void Generator::drop_out(const GeneratorSettings& settings, int length) {
  Random random(random_at(settings.seed * 4 + 2, lines_));
  if (random.below(1'000'000) >= settings.dropouts_per_second * 64) return;
  const int centre = random.between(0, length - 1);
  const int reach = random.between(30, 500);
  for (int n = std::max(centre - reach, 0); n < std::min(centre + reach, length); ++n) {
    luma_[n] = saturate(counts(random.between(100, 700), settings));
  }
}

}  // namespace vboard::composite
