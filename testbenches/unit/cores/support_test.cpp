#include <catch2/catch.hpp>

#include "vboard/cores/support/random.hpp"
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
