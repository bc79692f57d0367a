#include <catch2/catch.hpp>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/support/ratio.hpp"
#include "vboard/cores/support/simd.hpp"

using namespace vboard;

TEST_CASE("the generator gives SplitMix64's published sequence", "[support]") {
  Random random(1234567);
  CHECK(random.next() == 6457827717110365317U);
  CHECK(random.next() == 3203168211198807973U);
  CHECK(random_at(1234567, 2) == 9817491932198370423U);
}

TEST_CASE("every SIMD target is visited once, the scalar forms first", "[support]") {
  const std::string before(simd::target_name());
  std::vector<std::string> names;
  simd::for_each_target([&](std::string_view name) {
    CHECK(simd::enabled() == !names.empty());
    names.emplace_back(name);
  });
  CHECK(names.front() == "scalar");
  CHECK(std::count(names.begin(), names.end(), before) == 1);
  CHECK(simd::target_name() == before);
}

TEST_CASE("ratios stay exact and in lowest terms", "[support]") {
  const Ratio ntsc_hd = Ratio(74'250'000) / Ratio(1001, 1000);
  CHECK(ntsc_hd * 40 == Ratio(27'000'000) * Ratio(100, 91) * 100);
  CHECK(Ratio(27'000'000).offset_ppm(-50) == Ratio(26'998'650));
  CHECK(ntsc_hd < Ratio(74'250'000));
}

TEST_CASE("the portable functions agree with the C library", "[support]") {
  for (int step = -200; step <= 200; ++step) {
    const double x = step * 0.1;
    CHECK(exact::sin(x) == Approx(std::sin(x)).margin(1e-14));
    CHECK(exact::cos(x) == Approx(std::cos(x)).margin(1e-14));
    CHECK(exact::exp(x) == Approx(std::exp(x)).epsilon(1e-13));
    CHECK(exact::sqrt(x * x) == Approx(std::abs(x)).margin(1e-14));
  }
}
