#include <catch2/catch.hpp>

#include "vboard/cores/support/simd.hpp"
#include "vboard/golden/vectors/core_set.hpp"
#include "vboard/rtl_bridge/dpi/vboard_dpi.h"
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

void check_dpi(const Twin& twin) {
  void* core = vboard_core_open(twin.name.c_str());
  REQUIRE(core != nullptr);
  const auto set = [&](const Port& port, Value value) {
    return vboard_core_set(core, std::string(port.name).c_str(), value);
  };
  int wrong = 0;
  for (std::size_t index = 0; index < twin.cases.size(); ++index) {
    const Trial trial = make_trial(twin, index, 1, 500);
    vboard_core_reset(core);
    for (const Port& port : twin.settings) wrong += set(port, trial.settings[port.name]) != 0;
    for (std::size_t n = 0; n < std::min<std::size_t>(trial.size(), 8000); ++n) {
      for (std::size_t p = 0; p < twin.inputs.size(); ++p)
        wrong += set(twin.inputs[p], trial.inputs[p][n]) != 0;
      wrong += vboard_core_step(core) != 0;
      for (std::size_t p = 0; p < twin.outputs.size(); ++p) {
        const std::string name(twin.outputs[p].name);
        const Value given = vboard_core_defined(core, name.c_str()) == 1
                                ? twin.outputs[p].wrap(vboard_core_get(core, name.c_str()))
                                : dont_care;
        wrong += given != trial.outputs[p][n];
      }
    }
  }
  CHECK(wrong == 0);
  CHECK(vboard_core_get(core, "no_such_port") == -1);
  CHECK_THAT(vboard_core_error(), Catch::Contains("unknown output 'no_such_port'"));
  vboard_core_close(core);
}

/// Runs a twin's testbench, by `command`, on its module as it is and with each fault planted.
void check_testbench(const Twin& twin, const std::string& command) {
  const test::Scratch scratch;
  write_core_set(twin, scratch.folder());
  const std::string folder = test::source_path("rtl_bridge/rtl");
  const std::string source = test::read_file(folder + "/" + twin.module + ".sv");
  const auto simulate = [&](const std::string& text) {
    scratch.write("module.sv", text);
    return test::shell("cd '" + scratch.folder() + "' && RTL='" + folder + "' && " + command);
  };
  const test::Outcome sound = simulate(source);
  CHECK_THAT(sound.output, Catch::Contains("PASS " + twin.name));
  CHECK(sound.status == 0);
  for (const Fault& fault : twin.faults) {
    CAPTURE(fault.text);
    const std::size_t at = source.find(fault.text);
    REQUIRE((at != std::string::npos && at == source.rfind(fault.text)));
    const test::Outcome faulty =
        simulate(std::string(source).replace(at, fault.text.size(), fault.replacement));
    CHECK_THAT(faulty.output, Catch::Contains("values differ"));
    CHECK(faulty.status != 0);
  }
}

void check_under_icarus(const Twin& twin) {
  if (!test::available("iverilog")) return;
  check_testbench(twin,
                  R"(iverilog -g2012 -y "$RTL" -Y .sv -o testbench testbench.sv module.sv && vvp testbench)");
}

void check_under_verilator(const Twin& twin) {
  if (!test::available("verilator")) return;
  check_testbench(twin,
                  R"(ulimit -c 0 && OBJCACHE=$(command -v ccache || true) verilator --binary -y "$RTL" )"
                  "-MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0' testbench.sv module.sv && obj_dir/Vtestbench");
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

void register_for_each_twin(const std::string& claim, void (*check)(const Twin&), bool slow = false) {
  for (const Twin& twin : all_twins()) {
    const std::string name = "Twin " + twin.name + " " + claim;
    const std::string all_tags =
        slow ? "[.slow][verilator-" + twin.name + "]" : "[twin][twin-" + twin.name + "]";
    const Catch::AutoReg registration(new TwinTest(twin, check), CATCH_INTERNAL_LINEINFO, "",
                                      {name, all_tags});
  }
}

[[maybe_unused]] const bool registered = [] {
  register_for_each_twin("is fully described", check_description);
  register_for_each_twin("gives the same for every cut and target", check_cuts);
  register_for_each_twin("runs in lockstep with its RTL", check_lockstep);
  register_for_each_twin("answers through the DPI-C functions", check_dpi);
  register_for_each_twin("passes its testbench under Icarus, and fails with a fault", check_under_icarus);
  register_for_each_twin("passes its testbench under Verilator, and fails with a fault",
                         check_under_verilator, true);
  return true;
}();

}  // namespace
}  // namespace vboard::golden
