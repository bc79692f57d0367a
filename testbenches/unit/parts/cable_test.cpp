#include <bit>
#include <catch2/catch.hpp>
#include <cmath>
#include <complex>

#include "vboard/board/board.hpp"
#include "vboard/board/cable.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard::cable {
namespace {

using Samples = std::vector<std::int16_t>;

Samples through(const AnalogFaults& faults, const Samples& in, std::uint64_t cuts = 1) {
  AnalogLine line;
  line.configure(faults);
  Samples out(in.size());
  test::split_at_random(in.size(), cuts, [&](std::size_t offset, std::size_t count) {
    std::copy_n(line.process(std::span(in).subspan(offset, count)).begin(), count, out.data() + offset);
  });
  return out;
}

std::complex<double> spectrum(const Samples& samples, double frequency) {
  std::complex<double> sum;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    sum += static_cast<double>(samples[n]) * std::polar(1.0, -2 * M_PI * frequency * static_cast<double>(n));
  }
  return sum;
}

TEST_CASE("Bit errors come at their rate, on live bits only, wherever the stream is cut", "[cable]") {
  const double rate = GENERATE(0.0, 1e-3, 0.3, 1.0);
  const auto spoil = [&](std::uint64_t seed, std::uint64_t cuts) {
    std::vector<std::uint32_t> words(40000);
    BitErrors errors(rate, seed);
    test::split_at_random(words.size(), cuts, [&](std::size_t offset, std::size_t count) {
      if (errors.skip(count * 30)) return;
      errors.process(std::as_writable_bytes(std::span(words).subspan(offset, count)), 4, 30);
    });
    return words;
  };
  const auto words = spoil(1, 1);
  int flips = 0;
  for (const std::uint32_t word : words) flips += std::popcount(word);
  CHECK(flips == Approx(1.2e6 * rate).margin(4 * std::sqrt(1.2e6 * rate * (1 - rate))));
  CHECK(*std::max_element(words.begin(), words.end()) < 1U << 30);
  CHECK((spoil(1, 2) == words));
  CHECK((spoil(2, 1) == words) == (rate == 0 || rate == 1));
}

TEST_CASE("Each analog fault has the size that was asked for", "[cable]") {
  Samples impulse(400), quiet(100000);
  impulse[0] = 16000;
  CHECK(through({}, impulse) == impulse);

  const Samples echoed = through({.echo = -0.25, .echo_samples = 14, .gain = 1.5, .offset = 80}, impulse);
  CHECK(echoed[0] == 24080);
  CHECK(echoed[13] == 80);
  CHECK(echoed[14] == -5920);
  CHECK(through({.gain = 3}, impulse)[0] == 32767);

  for (const double corner : {0.02, 0.2}) {
    const Samples dull = through({.roll_off = corner}, impulse);
    CHECK(std::abs(spectrum(dull, corner)) / 16000 == Approx(std::sqrt(0.5)).margin(0.002));
    CHECK(std::abs(spectrum(dull, 0)) / 16000 == Approx(1).margin(0.002));
  }

  const Samples humming = through({.hum = 800, .hum_frequency = 2e-5}, quiet);
  CHECK(std::abs(spectrum(humming, 2e-5)) / 50000 == Approx(800).margin(1));

  double sum = 0, power = 0;
  for (const double sample : through({.noise = 176}, quiet)) sum += sample, power += sample * sample;
  CHECK(sum / 100000 == Approx(0).margin(2));
  CHECK(std::sqrt(power / 100000) == Approx(176).epsilon(0.01));
}

TEST_CASE("An analog cable gives the same bits for every cut and SIMD target", "[cable]") {
  Samples in(200000);
  Random random(1);
  for (auto& sample : in) sample = static_cast<std::int16_t>(random.next());
  for (const AnalogFaults& faults : {AnalogFaults{0.3, 999, 0.1, 0.7, -50, 300, 2e-6, 40, 9},
                                     AnalogFaults{-1, 65535, 0.01, -16, 32000, 32000, 0.1, 32000, 1}}) {
    const Samples expected = through(faults, in, 1);
    simd::for_each_target([&](std::string_view target) {
      INFO(target);
      CHECK((through(faults, in, 2) == expected));
    });
  }
}

template <class T>
struct Link {
  Board board;
  test::Feed<T>& feed;
  Cable& cable = board.add<Cable>("cable");
  test::Capture<T>& far_end = board.add<test::Capture<T>>("far");

  Link(Signal signal, T level)
      : feed(board.add<test::Feed<T>>("near", signal, 10'000'000, std::vector(99, level))) {
    board.connect("cable.out", "far.in");
    board.connect("near.out", "cable.in");
  }
};

TEST_CASE("A serial cable counts its flips, and carries nothing while it is pulled", "[cable]") {
  Link<std::uint8_t> link(Signal::serial, 0);
  link.cable.set("bit_error_rate", "1e-2");
  for (const char* plugged : {"true", "false", "true"}) {
    link.cable.set("plugged", plugged);
    link.board.run_for(millisecond);
  }
  REQUIRE(link.far_end.runs.size() == 2);
  CHECK(link.far_end.runs[1].time_of(0) == 2 * millisecond);
  std::int64_t flips = 0;
  for (const std::uint8_t byte : link.far_end.data) flips += std::popcount(byte);
  CHECK(flips == Approx(1600).margin(160));
  CHECK(std::get<std::int64_t>(link.cable.metric("flipped_bits").read()) == flips);
  CHECK_THROWS_WITH(link.cable.set("hum", "1V"), Catch::Contains("no meaning on this serial line"));
}

TEST_CASE("An analog cable takes volts and hertz, and changes on the cycle", "[cable]") {
  Link<std::int16_t> link(Signal::analog, 8000);
  link.cable.set("offset", "-250mV");
  link.board.run_for(millisecond);
  link.cable.set("gain", "0.5");
  link.cable.set("hum", "100mV");
  link.board.run_for(20 * millisecond);
  CHECK(link.far_end.data[9999] == 6000);
  CHECK(link.far_end.data[10000] == 2000);
  CHECK(link.far_end.data[60000] == 2800);
  CHECK(link.far_end.data[160000] == 1200);
}

}  // namespace
}  // namespace vboard::cable
