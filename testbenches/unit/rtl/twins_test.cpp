#include <catch2/catch.hpp>

#include "vboard/cores/support/simd.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"

namespace vboard::golden {
namespace {

void check_description(const Twin& twin) {
  CHECK((twin.fidelity == "standard" || twin.fidelity == "datasheet" || twin.fidelity == "model"));
  CHECK(twin.cases.size() >= 2);
  CHECK_FALSE(twin.faults.empty());
  CHECK_FALSE(test::read_file(test::source_path(std::string(twin.page))).empty());
  for (const auto* ports : {&twin.settings, &twin.inputs, &twin.outputs}) {
    for (const Port& port : *ports) CHECK((port.width >= 1 && port.width <= 63 && !port.description.empty()));
  }
}

void check_cuts(const Twin& twin) {
  for (std::size_t index = 0; index < twin.cases.size(); ++index) {
    const Trial whole = make_trial(twin, index, 1, 5000);
    simd::for_each_target([&](std::string_view target) {
      CAPTURE(whole.name, target);
      Trial cut = whole;
      for (Column& column : cut.outputs) column.assign(column.size(), 0);
      const Reference reference = twin.reference(cut.settings);
      test::split_at_random(cut.size(), index, [&](std::size_t offset, std::size_t count) {
        if (count != 0) run_reference(twin, reference, cut, offset, count);
      });
      CHECK((cut.outputs == whole.outputs));
    });
  }
}

void check_lockstep(const Twin& twin) {
  const auto module = rtl::make_module(twin);
  if (!module) return (void)test::available("a build with Verilator");
  for (const std::uint64_t seed : {1, 2, 3}) {
    const rtl::LockstepResult result = rtl::run_lockstep(twin, *module, seed, 20000);
    if (result.mismatch) FAIL("seed " << seed << ", " << result.mismatch->describe());
    CHECK(result.compared > 100);
  }
}

/// Gives every twin its own test cases, tagged as in [twin-sdi-crc].
class TwinTest : public Catch::ITestInvoker {
 public:
  TwinTest(const Twin& twin, void (*check)(const Twin&)) : twin_(twin), check_(check) {}
  void invoke() const override { check_(twin_); }

 private:
  const Twin& twin_;
  void (*check_)(const Twin&);
};

void register_for_each_twin(const std::string& claim, void (*check)(const Twin&),
                            const std::string& tags = "") {
  for (const Twin& twin : all_twins()) {
    const std::string name = "Twin " + twin.name + " " + claim;
    const std::string all_tags = "[twin][twin-" + twin.name + "]" + tags;
    const Catch::AutoReg registration(new TwinTest(twin, check), CATCH_INTERNAL_LINEINFO, "",
                                      {name, all_tags});
  }
}

[[maybe_unused]] const bool registered = [] {
  register_for_each_twin("is fully described", check_description);
  register_for_each_twin("gives the same for every cut and target", check_cuts);
  register_for_each_twin("runs in lockstep with its RTL", check_lockstep);
  return true;
}();

}  // namespace
}  // namespace vboard::golden
