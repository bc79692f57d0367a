#include "vboard/cores/composite/decoder/decoder.hpp"

#include <algorithm>
#include <cstdlib>

namespace vboard::decoder {
namespace {

/// Samples from the sync edge that hold picture in every standard, at any line rate.
constexpr int picture_start = 420;
constexpr std::size_t picture_length = 1600;

int whole(Position position) { return static_cast<int>(position >> dsp::position_bits); }

bool is_enabled(Standard standard, const RecognitionSettings& settings) {
  return (settings.enabled >> static_cast<int>(standard) & 1) != 0;
}

}  // namespace

void Decoder::count_zeros(int zeros) {
  if (zeros >= long_silence && zeros_ < long_silence) samples_.fill(0);
  zeros_ = std::min(zeros, long_silence);
}

void Decoder::take(std::span<const std::int16_t> samples) {
  const auto last = std::find_if(samples.rbegin(), samples.rend(), [](int sample) { return sample != 0; });
  const auto zeros = static_cast<int>(last - samples.rbegin());
  std::copy(samples.begin(), samples.end(), &samples_[size_]);
  count_zeros(last == samples.rend() ? zeros_ + zeros : zeros);
  size_ += static_cast<int>(samples.size());
  wanted_ -= static_cast<int>(samples.size());
}

void Decoder::take_silence(int count) {
  if (zeros_ < long_silence) {
    std::fill_n(&samples_[size_], count, 0);
    count_zeros(zeros_ + count);
  }
  size_ += count;
  wanted_ -= count;
}

bool Decoder::runs_free_at_fifty_hertz(const Settings& settings) const {
  return settings.sync.free_run_fifty_hertz.value_or(facts_of(standard_).fifty_hertz);
}

std::int64_t Decoder::skip_frames(std::int64_t count, const Settings& settings) {
  const bool fifty_hertz = runs_free_at_fifty_hertz(settings);
  const std::int64_t left = count % ((fifty_hertz ? 625 : 525) * 2 * pixels_per_line(fifty_hertz));
  origin_ += count - left;
  return left;
}

void Decoder::decode_line(const Settings& settings) {
  const bool fifty_hertz = runs_free_at_fifty_hertz(settings);
  silent_ = zeros_ == long_silence && !line_sync_.present();
  if (silent_) {
    follow_fields(line_sync_.free_run(2 * pixels_per_line(fifty_hertz)), settings, fifty_hertz);
  } else {
    decode_signal(settings, fifty_hertz);
  }
  make_pixels(settings);
  schedule_next_line();
}

void Decoder::decode_signal(const Settings& settings, bool fifty_hertz) {
  std::array<int, capacity / SampleWindow::block> sums;
  const std::span<int> used(sums.data(), size_ / SampleWindow::block);
  sum_blocks(samples_.data(), used);
  const SampleWindow window{samples_.data(), used, origin_};
  const SlicedLine line = line_sync_.slice(window, settings.sync, 2 * pixels_per_line(fifty_hertz));
  follow_fields(line, settings, fifty_hertz);
  front_end_.adjust(window, line, line_sync_, field_sync_.line(), settings.front_end);
  demodulate(window, line, settings);
}

void Decoder::follow_fields(const SlicedLine& line, const Settings& settings, bool fifty_hertz) {
  if (line_sync_.present()) {
    field_sync_.follow(line, settings.sync);
  } else {
    field_sync_.free_run(fifty_hertz);
    recognizer_ = {};
    subcarrier_ = SubcarrierLoop(standard_);
  }
  choose_standard(settings.recognition);
}

void Decoder::demodulate(const SampleWindow& window, const SlicedLine& line, const Settings& settings) {
  static const dsp::Resampler decimator = dsp::Resampler::band_limited(0.25);
  const StandardFacts facts = facts_of(standard_);
  const Position step = line.period / pixels_per_line(facts.fifty_hertz);
  const int edge = whole(line.start);
  const int first = edge - decimator.before();
  const int needed = whole(line.start + step * Line::width) + decimator.after() + 1 - first;

  // Only the pixels past the end of a short line can lack samples, and they are never shown.
  alignas(64) std::array<std::int16_t, 2624> converted;
  const int count = std::min(needed + 31, size_ - FrontEnd::reach - first) / 32 * 32;
  front_end_.convert(window.samples + first, {converted.data(), static_cast<std::size_t>(count)},
                     settings.front_end);
  std::fill(converted.begin() + count, converted.begin() + std::max(count, needed), 0);
  decimator.sample(converted.data(), line.start - first * dsp::one_sample, step, comb_.input().pixels());

  if (line_sync_.present()) {
    const int centre = edge + Burst::centre;
    const BurstPair bursts = measure_bursts(&converted[centre - first], origin_ + centre);
    recognizer_.take(bursts, settings.recognition);
    const auto rate_error_ppm = static_cast<int>(2'000'000 * dsp::one_sample / step - 1'000'000);
    subcarrier_.take(bursts, settings.subcarrier, {line_sync_.tape(), rate_error_ppm});
    subcarrier_.watch_picture({&converted[edge - first + picture_start], picture_length});
  }
  const Carrier carrier{subcarrier_.phase_at(origin_, line.start), subcarrier_.turn_over(step),
                        facts.coding == ColorCoding::pal, subcarrier_.switched()};
  comb_.demodulate(carrier, comb_settings(settings));
}

std::optional<Standard> Decoder::signal_standard() const {
  return recognition_done() ? recognizer_.standard(field_sync_.fifty_hertz()) : std::nullopt;
}

void Decoder::choose_standard(const RecognitionSettings& settings) {
  std::optional<Standard> choice = settings.forced;
  if (!choice && recognition_done()) {
    choice = settings.by_burst ? signal_standard() : std::nullopt;
    // Failing the signal's own, the first that is enabled at its field rate.
    for (int index = 0; !choice || !is_enabled(*choice, settings); ++index) {
      const auto next = static_cast<Standard>(index);
      if (next == Standard::ntsc_50) return;
      if (facts_of(next).fifty_hertz == field_sync_.fifty_hertz()) choice = next;
    }
  }
  if (!choice) return;
  if (*choice != standard_) subcarrier_ = SubcarrierLoop(*choice);
  standard_ = *choice;
  standard_chosen_ = true;
}

CombSettings Decoder::comb_settings(const Settings& settings) const {
  CombSettings comb = settings.comb;
  // Chroma that turns from line to line cannot be combed out of luma.
  if (standard_ == Standard::secam || subcarrier_.astray()) {
    comb.separation = Separation::notch;
  } else if (settings.comb_only_with_burst && !subcarrier_.color()) {
    comb.separation = Separation::none;
  }
  return comb;
}

void Decoder::make_pixels(const Settings& settings) {
  const Crop& crop = settings.crop;
  const int field = field_sync_.second_field() ? 1 : 0;
  const int row = field_sync_.line() - crop.top[field];
  const StandardFacts facts = facts_of(standard_);
  active_ = row >= 0 && row < crop.height[field];
  width_ =
      active_ && !silent_ ? std::clamp(pixels_per_line(facts.fifty_hertz) - crop.left, 0, crop.width) : 0;
  // The line above the picture fills the PAL delay line.
  if (silent_ || (!active_ && row != -1)) return;
  const std::span<std::uint8_t> out(pixels_.data(), 2 * width_);
  comb_.separate(comb_settings(settings), separated_);
  controls_.process(separated_, facts, subcarrier_.color() ? subcarrier_.gain() : 0, settings.picture,
                    crop.left, out);
}

void Decoder::schedule_next_line() {
  const int drop = std::min(whole(line_sync_.start()) - SampleWindow::history, size_ - window_overlap / 2);
  if (zeros_ < long_silence) std::copy(&samples_[drop], &samples_[size_], samples_.begin());
  line_sync_.slide(drop);
  origin_ += drop;
  size_ -= drop;

  // Lines keep their nominal length until that is two pixels out, so noise does not make it dither.
  const int ideal = whole(line_sync_.start() + line_sync_.period()) + SampleWindow::margin - size_;
  const int nominal = whole(line_sync_.period() + dsp::one_sample) / 2 * 2;
  wanted_ = std::abs(ideal - nominal) < 4 ? nominal : ideal / 2 * 2;
}

}  // namespace vboard::decoder
