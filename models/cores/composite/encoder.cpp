// The encoder's datapath.

#include "vboard/cores/composite/encoder.hpp"

#include <algorithm>
#include <cstring>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/simd.hpp"

namespace vboard::composite {
namespace {

/// Taps with 15 fraction bits, from the centre outwards.
template <std::size_t Half>
constexpr std::array<std::int16_t, 2 * Half> mirrored(const std::int16_t (&half)[Half]) {
  std::array<std::int16_t, 2 * Half> taps{};
  for (std::size_t k = 0; k < Half; ++k) taps[Half + k] = taps[Half - 1 - k] = half[k];
  return taps;
}

// Least-squares designs for samples that are held for two (luma) or four clocks.
constexpr auto flat_luma = mirrored({16452, 4021, -4196, -1490, 1627, 778, -948, 140});
constexpr std::array notched_luma{
    mirrored({12856, 3631, -1065, 2083, 2914, -2130, -4332, -565, 2909, 1559, -580, -896}),
    mirrored({12729, 2218, -2619, 2501, 5297, 1034, -3215, -2617, -855, 368, 705, 838}),
    mirrored({13104, 891, -1606, 6004, 4219, -4297, -4904, 1413, 1621, -627, -717, 1283})};
constexpr auto standard_chroma = mirrored({5411, 4793, 3632, 2151, 1214, 231, -337, -711});
constexpr auto wide_chroma = mirrored({8498, 6452, 3550, 1014, -875, -1389, -891, 25});

/// Of Y, Cb and Cr: the place of the first word among Cb Y Cr Y, and the clocks to the next.
constexpr std::array<int, 3> first_word{1, 0, 2};
constexpr std::array<int, 3> hold_clocks{2, 4, 4};

/// 100 % white and 75 % colours.
constexpr std::array<std::array<int, 3>, 8> bars{{{940, 512, 512},
                                                  {646, 176, 567},
                                                  {525, 625, 176},
                                                  {450, 289, 231},
                                                  {335, 735, 793},
                                                  {260, 399, 848},
                                                  {139, 848, 457},
                                                  {64, 512, 512}}};

constexpr std::int16_t level(int codes) { return saturate(codes * 16); }
constexpr std::int16_t unity = INT16_MAX;

/// The gain that `weigh` needs to make levels of filtered samples: `coefficient` times `gain` / 32.
constexpr std::int16_t matrix_fraction(double coefficient, int gain) {
  return static_cast<std::int16_t>(exact::round(coefficient * gain * 256));
}

}  // namespace

void Encoder::process(std::span<const std::uint16_t> words, Outputs outputs) {
  while (!words.empty()) {
    const int data_at = settings_.vbi.any() ? data_position() : -1;
    if (raster_.position == data_at) draw_data();
    const int stop = raster_.position < data_at ? data_at : raster_.line_clocks();
    const std::size_t count = std::min<std::size_t>(words.size(), stop - raster_.position);
    process_run(words.first(count), outputs);

    words = words.subspan(count);
    outputs.advance(count);
    word_phase_ = static_cast<int>((word_phase_ + count) % 4);
    raster_.position += static_cast<int>(count);
    if (raster_.position == raster_.line_clocks()) start_line();
  }
}

void Encoder::process_run(std::span<const std::uint16_t> words, const Outputs& outputs) {
  const std::size_t count = words.size();
  const auto wanted = [&](Signal signal) { return outputs.codes[signal] != nullptr; };
  hold_components(words);

  alignas(64) LineShape y, c;
  if (settings_.system == ColorSystem::secam) {
    make_secam(c, count);  // it has a state, so it runs unobserved too
  } else if (wanted(cvbs) || wanted(chroma)) {
    make_chroma(c, count);
  }
  modulator_.skip(count);
  if (wanted(cvbs) || wanted(luma)) make_luma(y, count);
  emit(luma, y, 0, outputs, count);
  emit(chroma, c, 512, outputs, count);
  if (wanted(cvbs)) counts_.clipped[cvbs] += compose(y.data(), c.data(), {outputs.codes[cvbs], count});
  if (!settings_.component.matrix) {
    make_yuv(outputs, count);
  } else if (wanted(red) || wanted(green) || wanted(blue)) {
    make_rgb(outputs, count);
  }
  if (outputs.flags != nullptr) make_flags(*outputs.flags, count);

  std::memmove(words_.data(), &words_[count], history * sizeof words_[0]);
  for (auto& lane : held_) std::memmove(lane.data(), &lane[count], history * sizeof lane[0]);
}

void Encoder::hold_components(std::span<const std::uint16_t> words) {
  const std::size_t count = words.size();
  std::copy(words.begin(), words.end(), &words_[history]);
  const std::uint16_t luma_flip = settings_.luma_signed ? 512 : 0;
  const std::uint16_t chroma_flip = settings_.chroma_signed ? 512 : 0;
  split_words(&words_[history], word_phase_, {luma_flip, chroma_flip, chroma_flip},
              {&held_[0][history], &held_[1][history], &held_[2][history]}, count);

  if (settings_.color_bars) {
    const int start = raster_.lines == 525 ? 244 : 264;
    for (int bar = 0; bar < 8; ++bar) {
      paint(bar == 0 ? -encoder_delay : start + 180 * bar, bar == 7 ? longest_line : start + 180 * (bar + 1),
            bars[bar], count);
    }
  }
  paint(-encoder_delay, settings_.window_start, settings_.border, count);
  paint(settings_.window_end, longest_line, settings_.border, count);
}

/// Whole samples are painted: those that arrive at or after `start`, as Y or as Cb, and before `end`.
void Encoder::paint(int start, int end, std::array<int, 3> color, std::size_t count) {
  if (end + 8 < raster_.position || start > raster_.position + static_cast<int>(count)) return;
  for (int lane = 0; lane < 3; ++lane) {
    const auto index_of = [&](int time) {
      const int index = time - raster_.position;
      return index + (-(word_phase_ + index) & (hold_clocks[lane] - 1)) + first_word[lane];
    };
    const int first = std::max(index_of(start), 0);
    const int last = std::min(index_of(end), static_cast<int>(count));
    if (first < last) std::fill_n(&held_[lane][history + first], last - first, 32 * (color[lane] - 512));
  }
}

void Encoder::design_filters() {
  const auto design = [](int lane, std::span<const std::int16_t> taps, int delay = 0) {
    // The middle of a held sample trails its instant by first_word + (hold_clocks - 1) / 2.
    const int lag = first_word[lane] + hold_clocks[lane] / 2;
    return HoldFilter(taps, encoder_delay + delay - lag + static_cast<int>(taps.size() / 2),
                      hold_clocks[lane]);
  };
  const int notch = static_cast<int>(settings_.luma_filter);
  const auto& chroma_taps = settings_.wide_chroma ? wide_chroma : standard_chroma;
  encoder_filters_ = {notch == 0 ? design(0, flat_luma, settings_.luma_delay)
                                 : design(0, notched_luma[notch - 1], settings_.luma_delay),
                      design(1, chroma_taps), design(2, chroma_taps)};
  component_filters_ = {design(0, flat_luma), design(1, wide_chroma), design(2, wide_chroma)};
}

void Encoder::filter(int lane, const Filters& filters, const Insertion* then, LineShape& out,
                     std::size_t count) const {
  filters[lane].apply(&held_[lane][history], (word_phase_ + 4 - first_word[lane]) % 4, then, out.data(),
                      count);
}

void Encoder::make_luma(LineShape& out, std::size_t count) const {
  const auto gain = static_cast<std::int16_t>((settings_.black_to_white * 16384 + 438) / 876);
  const std::int16_t offset = saturate(times(448 * 32, gain) + level(settings_.black - blanking_));
  const Insertion levels{here(raster_.gate_shape(picture_)),
                         here(raster_.sync_shape()),
                         gain,
                         offset,
                         level(blanking_),
                         level(-blanking_)};
  filter(0, encoder_filters_, &levels, out, count);
  if (service_ == VbiService::none || settings_.sync_only) return;
  const std::int16_t* data = here(data_);
  for (std::size_t n = 0; n < count; ++n) out[n] = saturate(out[n] + data[n]);
}

void Encoder::make_chroma(LineShape& out, std::size_t count) {
  const int v_sign = settings_.system == ColorSystem::pal && second_of_pair_ ? -1 : 1;
  const int burst = has_burst_ ? settings_.burst : 0;
  const std::array<int, 2> gains{settings_.u_gain, v_sign * settings_.v_gain};
  const std::array<int, 2> bursts{-burst, settings_.system == ColorSystem::pal ? v_sign * burst : 0};

  alignas(64) std::array<LineShape, 2> uv;
  for (int k = 0; k < 2; ++k) {
    const Insertion levels{
        here(raster_.gate_shape(picture_)), here(burst_shape_), saturate(gains[k]), 0, 0, level(bursts[k])};
    filter(1 + k, encoder_filters_, &levels, uv[k], count);
  }
  // A short run is faster as one whole vector.
  const std::size_t size = simd::enabled() ? std::max(count, padding) : count;
  for (LineShape& each : uv) std::fill(&each[count], &each[size], 0);
  Modulator(modulator_)
      .process(std::span(uv[0]).first(size), std::span(uv[1]).first(size), std::span(out).first(size));
}

void Encoder::make_secam(LineShape& out, std::size_t count) {
  const bool is_red = !second_of_pair_;
  const std::int16_t* flat = flat_shape().data();
  const std::int16_t gain = saturate(is_red ? -settings_.v_gain : settings_.u_gain);
  const Insertion levels{here(raster_.gate_shape(picture_)), flat, gain, 0, 0, 0};
  filter(is_red ? 2 : 1, encoder_filters_, &levels, out, count);

  constexpr std::int16_t amplitude = 1137;  // 23 % of black to white, peak to peak
  secam_.process(std::span(out).first(count), is_red, settings_.subcarrier, amplitude,
                 std::span(out).first(count));

  // The carrier begins on the back porch, where a receiver tells the lines apart by it.
  const bool silent = settings_.sync_only || (service_ != VbiService::none && service_ != VbiService::wss);
  const PictureSpan span = silent ? PictureSpan::none : raster_.standard_picture();
  const LineShape& gate = span == PictureSpan::whole        ? secam_shapes_[1]
                          : span == PictureSpan::first_half ? secam_shapes_[0]
                                                            : raster_.gate_shape(span);
  insert(out.data(), {here(gate), flat, unity, 0, 0, 0}, out.data(), count);
}

void Encoder::make_yuv(const Outputs& outputs, std::size_t count) {
  const ComponentSettings& with = settings_.component;
  for (const auto& [signal, lane] : {std::pair{green, 0}, {blue, 1}, {red, 2}}) {
    if (outputs.codes[signal] == nullptr) continue;
    const std::int16_t* gate = here(raster_.gate_shape(picture_));
    const std::int16_t gain = matrix_fraction(2, lane == 0 ? with.luma_gain : with.difference_gain);
    const Insertion levels = lane == 0 ? Insertion{gate,
                                                   here(raster_.sync_shape()),
                                                   gain,
                                                   times(448 * 32, gain),
                                                   level(with.blanking),
                                                   level(-with.blanking)}
                                       : Insertion{gate, gate, gain, 0, level(with.difference_blanking), 0};
    alignas(64) LineShape out;
    filter(lane, component_filters_, &levels, out, count);
    emit(signal, out, 0, outputs, count);
  }
}

void Encoder::make_rgb(const Outputs& outputs, std::size_t count) {
  const ComponentSettings& with = settings_.component;
  alignas(64) std::array<LineShape, 3> yuv;
  for (int lane = 0; lane < 3; ++lane) filter(lane, component_filters_, nullptr, yuv[lane], count);

  constexpr std::array<std::array<double, 2>, 3> from_differences{{{0, 1.371}, {-0.336, -0.698}, {1.732, 0}}};
  const std::int16_t luma_fraction = matrix_fraction(1, with.luma_gain);
  const std::int16_t* gate = here(raster_.gate_shape(picture_));
  for (int k = 0; k < 3; ++k) {
    const auto signal = static_cast<Signal>(red + k);
    if (outputs.codes[signal] == nullptr) continue;
    alignas(64) LineShape out;
    weigh({yuv[0].data(), yuv[1].data(), yuv[2].data()},
          {luma_fraction, matrix_fraction(from_differences[k][0], with.difference_gain),
           matrix_fraction(from_differences[k][1], with.difference_gain)},
          times(448 * 32, luma_fraction), out.data(), count);

    const auto at = [&](int time) {
      return out.begin() + std::clamp(time + encoder_delay - raster_.position, 0, static_cast<int>(count));
    };
    const std::int16_t border = saturate((settings_.border[k] - 64) * with.luma_gain / 2);
    std::fill(out.begin(), at(settings_.window_start), border);
    std::fill(at(settings_.window_end), out.begin() + count, border);
    insert(out.data(), {gate, gate, unity, 0, level(with.blanking), 0}, out.data(), count);
    emit(signal, out, 0, outputs, count);
  }
}

void Encoder::emit(Signal signal, const LineShape& levels, int offset, const Outputs& outputs,
                   std::size_t count) {
  if (outputs.codes[signal] == nullptr) return;
  counts_.clipped[signal] += quantise(levels.data(), offset, {outputs.codes[signal], count});
}

}  // namespace vboard::composite
