#include "vboard/cores/composite/encoder.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <memory>
#include <numbers>

#include "vboard/cores/component/lane.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

namespace vboard::composite {
namespace {

using Codes = std::vector<std::uint16_t>;

Codes random_words(std::size_t count, Random& random) {
  Codes words(count);
  for (std::uint16_t& word : words) word = random.next();
  return words;
}

/// Every signal, one after the other, then the clipping counts.
Codes encode(const EncoderSettings& settings, const Codes& words, int first_line,
             std::uint64_t cut_seed = 0) {
  const auto encoder = std::make_unique<Encoder>(settings);
  encoder->trigger_frame(first_line);
  Codes codes(words.size() * Encoder::signal_count);
  const auto piece = [&](std::size_t offset, std::size_t count) {
    Encoder::Outputs outputs;
    for (std::size_t k = 0; k < outputs.codes.size(); ++k)
      outputs.codes[k] = &codes[k * words.size() + offset];
    encoder->process(std::span(words).subspan(offset, count), outputs);
  };
  if (cut_seed == 0) {
    piece(0, words.size());
  } else {
    test::split_at_random(words.size(), cut_seed, piece);
  }
  codes.insert(codes.end(), encoder->counts().clipped.begin(), encoder->counts().clipped.end());
  return codes;
}

/// The gain in dB at one frequency, from Y to the luma or from Cb to the chroma's envelope.
double response(EncoderSettings settings, Encoder::Signal signal, double megahertz) {
  settings.subcarrier = 0;
  settings.subcarrier_phase = 0x4000'0000;
  const bool luma = signal == Encoder::luma;
  Codes words(1728, 512);
  for (std::size_t n = luma ? 1 : 0; n < words.size(); n += luma ? 2 : 4) {
    words[n] =
        512 + std::lround(400 * std::sin(2 * std::numbers::pi * megahertz / 27 * static_cast<double>(n)));
  }
  const Codes codes = encode(settings, words, 100);
  double sine = 0, cosine = 0;
  for (int n = 0; n < 1080; ++n) {
    const double level = codes[signal * words.size() + 400 + n] - (luma ? 582.0 : 512.0);
    sine += level * std::sin(2 * std::numbers::pi * megahertz / 27 * n);
    cosine += level * std::cos(2 * std::numbers::pi * megahertz / 27 * n);
  }
  return 20 * std::log10(std::hypot(sine, cosine) / 540 / (400 * (luma ? 618.0 / 876 : 0.6015)));
}

}  // namespace

TEST_CASE("The encoder's sine is within 5 parts in 32768", "[encoder]") {
  double worst = 0;
  for (int angle = 0; angle < 65536; ++angle) {
    worst = std::max(worst, std::abs(sine(angle) - 32764 * std::sin(angle * std::numbers::pi / 32768)));
  }
  CHECK(worst < 5);
}

TEST_CASE("The encoder's filters meet the standards' limits", "[encoder]") {
  CHECK(response({}, Encoder::luma, 1) == Approx(0).margin(0.1));
  CHECK(response({}, Encoder::luma, 5) == Approx(0).margin(0.3));
  CHECK(response({.luma_filter = LumaFilter::notch_443}, Encoder::luma, 4.425) < -30);
  CHECK(response({.luma_filter = LumaFilter::notch_358}, Encoder::luma, 3.575) < -30);
  CHECK(response({.luma_filter = LumaFilter::notch_wide}, Encoder::luma, 4.25) < -30);
  CHECK(response({}, Encoder::chroma, 1.3) == Approx(-1).margin(1));
  CHECK(response({}, Encoder::chroma, 3.6) < -20);
  CHECK(response({.wide_chroma = true}, Encoder::chroma, 2) > -1.5);
}

TEST_CASE("The encoder gives the same bits for any cut and SIMD target", "[encoder]") {
  for (int seed = 1; seed <= 9; ++seed) {
    Random random(seed);
    const EncoderSettings settings{.lines = seed % 2 == 0 ? 525 : 625,
                                   .system = static_cast<ColorSystem>(seed % 3),
                                   .black = random.between(164, 308),
                                   .u_gain = random.between(-20000, 20000),
                                   .v_gain = random.between(-20000, 20000),
                                   .subcarrier = static_cast<std::uint32_t>(random.next()),
                                   .luma_filter = static_cast<LumaFilter>(seed % 4),
                                   .luma_delay = random.between(0, 3),
                                   .color_bars = seed == 5,
                                   .first_line = 20,
                                   .window_start = random.between(0, 600),
                                   .window_end = random.between(1000, 1727),
                                   .component = {seed < 6, random.between(16, 47), random.between(16, 47)},
                                   .vbi = {.wss = true, .cgms = true, .captions = {true, true}}};
    const Codes words = random_words(std::size_t{8} * 1728, random);
    Codes expected;
    simd::with_scalar([&] { expected = encode(settings, words, 18); });
    simd::for_each_target([&](std::string_view target) {
      INFO(target << " with seed " << seed);
      CHECK((encode(settings, words, 18, seed) == expected));
    });
  }
}

TEST_CASE("An HD lane gives the same bits for any cut and SIMD target", "[encoder]") {
  for (int seed = 1; seed <= 12; ++seed) {
    Random random(seed);
    const component::LaneSettings settings{static_cast<component::LaneSettings::Words>(seed % 3),
                                           seed % 2 == 0,
                                           random.one_in(2),
                                           random.one_in(2),
                                           random.between(128, 383),
                                           random.between(-512, 511)};
    const Codes words = random_words(10'000, random);
    const auto run = [&](std::uint64_t cut_seed) {
      component::Lane lane;
      lane.settings = settings;
      Codes codes(words.size());
      std::size_t limited = 0;
      test::split_at_random(words.size(), cut_seed, [&](std::size_t offset, std::size_t count) {
        limited += lane.process(&words[offset], 1, offset % 2 == 1, std::span(codes).subspan(offset, count));
      });
      codes.push_back(limited);
      return codes;
    };
    Codes expected;
    simd::with_scalar([&] { expected = run(99); });
    simd::for_each_target([&](std::string_view) { CHECK((run(seed) == expected)); });
  }
}

}  // namespace vboard::composite
