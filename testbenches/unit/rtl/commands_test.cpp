#include <catch2/catch.hpp>
#include <filesystem>
#include <set>

#include "vboard/cores/composite/standards.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/golden/vectors/manifest.hpp"
#include "vboard/runner/bench_file.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"

namespace vboard {
namespace {

using Catch::Contains;

/// A folder in which command lines run, with `vboard` on the PATH.
struct Desk : test::Scratch {
  /// Returns what the line printed, and checks its exit status.
  std::string run(const std::string& line, int status = 0) const {
    const test::Outcome outcome = test::shell("cd '" + folder() + "' && PATH='" + test::build_path("") +
                                              "':$PATH && { " + line + "; }");
    INFO(line << "\n" << outcome.output);
    CHECK(outcome.status == status);
    return outcome.output;
  }
  std::string read(const std::string& name) const { return test::read_file(path(name)); }
};

constexpr const char* short_bench = R"(
parts:
  cam: {type: video_source, format: 625i}
  tx: {type: tw6872}
  i2c0: {type: i2c_bus, rate: 400kHz}
connect: [cam.out -> tx.vd]
)";

TEST_CASE("SHA-256 gives the standard's worked value", "[vectors]") {
  CHECK(golden::sha256("abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
}

TEST_CASE("A core's vector set is verified against its digests and against the model", "[vectors]") {
  const Desk desk;
  CHECK_THAT(desk.run("vboard vectors list"), Contains("sdi-scrambler") && Contains("tw6872"));
  desk.run("vboard vectors write fir --out a --seed 7 && vboard vectors verify a");
  desk.run("VBOARD_SIMD=scalar vboard vectors write FIR --out b --seed 7 && diff -r a b");
  desk.run("vboard vectors write fir --out c && cmp -s a/in_sample.hex c/in_sample.hex", 1);

  const std::string digest = golden::sha256(desk.read("a/out_filtered.hex"));
  CHECK_THAT(desk.run("sed -i '5s/.*/1234/' a/out_filtered.hex && vboard vectors verify a", 1),
             Contains("cycle 4 is 0x1234"));
  const std::string forged = golden::sha256(desk.read("a/out_filtered.hex"));
  CHECK_THAT(
      desk.run("sed -i s/" + digest + "/" + forged + "/ a/manifest.json && vboard vectors verify a", 1),
      Contains("not what the model gives"));
  CHECK_THAT(desk.run("rm b/checked.hex && vboard vectors verify b", 1), Contains("is missing"));

  CHECK_THAT(
      desk.run("sed -i 's|\"checked.hex|\"../checked.hex|' b/manifest.json && vboard vectors verify b", 2),
      Contains("not the name of a file"));
  CHECK_THAT(desk.run("truncate -s 99 c/manifest.json && vboard vectors verify c", 2),
             Contains("c/manifest.json"));
  CHECK_THAT(desk.run("vboard vectors verify nowhere", 2), Contains("nowhere"));
  CHECK_THAT(desk.run("vboard vectors write sdi-scrambel --out d", 2), Contains("sdi-scrambler"));
  CHECK_THAT(desk.run("vboard vectors write fir --out d --cycles 1e99", 2), Contains("--cycles"));
}

TEST_CASE("Every standard set has the bits of its checked-in manifest", "[manifests]") {
  const Desk desk;
  INFO("If the change is meant, run golden/update_manifests.sh");
  const std::string folder = "'" + test::source_path("golden/manifests") + "'";
  CHECK(desk.run("vboard vectors list | sed 's/ .*/.json/' | sort") == desk.run("ls " + folder + " | sort"));
  desk.run("status=0; for file in " + folder +
           "/*; do vboard vectors verify --model-only \"$file\" || status=1; done; exit $status");
}

TEST_CASE("A user's bench gives a pin set whose testbench tells right from wrong", "[vectors]") {
  const Desk desk;
  desk.write("mine.yaml", std::string(short_bench) + R"(steps: |
  set tx.rstb 1
  expect tx 0x0FF 0x1A
  load tx 625i
  wait 100us
)");
  desk.run("vboard vectors write mine.yaml --out a && vboard vectors verify a");
  desk.run("VBOARD_SIMD=scalar vboard vectors write mine.yaml --out b --quantum 777ns && diff -r a b");
  CHECK_THAT(desk.read("a/registers.txt"), Contains("0x68 read 0xFF 0x1A"));
  CHECK_THAT(desk.run("sed -i '999s/.*/5a/' b/out_sdo.hex && vboard diff a/out_sdo.hex b/out_sdo.hex", 1),
             Contains("first difference at cycle") && Contains("line"));
  CHECK(desk.read("difference.png").substr(1, 3) == "PNG");
  desk.run("vboard diff a/out_sdo.hex a/out_sdo.hex");
  CHECK_THAT(desk.run("vboard diff a/out_sdo.hex a/in_vd.hex", 2), Contains("different signals"));

  desk.write("failing.yaml", std::string(short_bench) + "steps: expect tx 0x0FF 0\n");
  desk.run("vboard vectors write failing.yaml --out c", 1);
  desk.run("test -e c/manifest.json", 1);

  if (!test::available("iverilog")) return;
  CHECK_THAT(
      desk.run("iverilog -g2012 -o testbench a/testbench.sv a/stand_in.sv && vvp testbench +vectors=a"),
      Contains("PASS mine"));
  CHECK_THAT(desk.run("vvp testbench +vectors=a +stand_in=b", 1), Contains("out_sdo, cycle 998: 0x5a"));
  CHECK_THAT(
      desk.run("sed -i 's/_00ff_1a/_00ff_1b/' b/events.hex && vvp testbench +vectors=a +stand_in=b", 1),
      Contains("register 0xff"));
  desk.run("vvp testbench +vectors=nowhere", 1);
  CHECK_THAT(desk.run("mkdir seen && vvp testbench +vectors=a +stand_in=b +actual=seen", 1),
             Contains("2 values differ"));
  desk.run("cmp b/out_sdo.hex seen/out_sdo.hex");

  // The stand-in of b now withholds each acknowledge.
  desk.run("iverilog -g2012 -DI2C_PINS -o testbench a/testbench.sv a/stand_in.sv");
  CHECK_THAT(
      desk.run(
          "sed -i 's/_05_00_0000_00/_05_00_0000_01/' b/events.hex && vvp testbench +vectors=a +stand_in=b",
          1),
      Contains("sda_out at"));
  if (!test::available("sigrok-cli")) return;
  desk.write("wires.sv", R"(module wires;
  initial begin $dumpfile("wires.vcd"); $dumpvars(0, testbench.scl, testbench.sda); #(64'd200_000_000_000) $finish; end
endmodule)");
  CHECK_THAT(
      desk.run("iverilog -g2012 -DI2C_PINS -o testbench a/testbench.sv a/stand_in.sv wires.sv && "
               "vvp testbench +vectors=a && sigrok-cli -I vcd:downsample=100000000 -i wires.vcd "
               "-P i2c:scl=scl:sda=sda -A i2c=addr-data | cut -d' ' -f2- | xargs"),
      Contains("Start Write Address write: 68 ACK Data write: 00 ACK Data write: FF ACK Start repeat Read "
               "Address read: 68 ACK Data read: 1A NACK Stop"));
}

TEST_CASE("Crosscheck takes a user's module, and draws the first mismatch", "[crosscheck]") {
  if (!test::available("verilator")) return;
  const Desk desk;
  CHECK_THAT(
      desk.run("vboard crosscheck fir --ports > mine.sv && verilator --lint-only mine.sv && cat mine.sv"),
      Contains("output logic signed [15:0] filtered"));
  CHECK_THAT(desk.run("vboard crosscheck --latency 4 --rtl '" +
                          test::source_path("rtl_bridge/rtl/vboard_fir.sv") + "'",
                      1),
             Contains("MISMATCH in case impulses-and-overload, cycle 0: filtered is 0x1, expected 0x0") &&
                 Contains("try --latency 3"));
  CHECK_THAT(desk.read("out/crosscheck/fir.vcd"), Contains("filtered_expected") && Contains("#40\n0c\n1m\n"));
  CHECK_THAT(desk.run("vboard crosscheck fir --rtl absent.sv", 2), Contains("absent.sv"));
}

TEST_CASE("Every starter bench passes, and none overwrites a file", "[new]") {
  const Desk desk;
  desk.run("for file in '" + test::source_path("runner/starters") +
           "'/*; do chip=$(basename \"$file\" .yaml); "
           "vboard new $chip && grep -q \"type: $chip\" $chip.yaml && vboard run --strict $chip.yaml || "
           "exit; done");
  CHECK_THAT(desk.run("vboard new && vboard new", 2), Contains("bench.yaml exists"));
  CHECK(desk.run("vboard --version") == "vboard " + std::string(golden::product_version()) + "\n");
}

constexpr const char* matrix_bench = R"(
matrix:
  cam.pattern: [bars, random]
  mode: [{format: 625i, code: 0x1A}, {format: 525i, code: 0x1B}]
parts:
  cam: {type: video_source, format: ${format}}
  tx: {type: tw6872}
steps: |
  expect tx 0x0FF $code
  write tx.AUDEN 1
)";

TEST_CASE("A regression gives the same results whole and in shards, and says how to repeat a failure",
          "[regress]") {
  const Desk desk;
  desk.run("mkdir -p benches/deep");
  desk.write("benches/deep/it's <a> & b.yaml", matrix_bench);
  desk.write("benches/broken.yaml", "parts: [");
  CHECK_THAT(desk.run("vboard regress benches --out whole", 1), Contains("2 passed, 2 failed, 1 error"));
  CHECK_THAT(desk.read("whole/junit.xml"),
             Contains(R"(tests="5" failures="2" errors="1")") &&
                 Contains("&lt;a&gt; &amp; b.yaml [cam.pattern=random, mode=525i]"));
  CHECK_THAT(desk.read("whole/summary.html"),
             Contains("Register coverage") && Contains("--matrix mode=525i") && !Contains("<a>"));
  CHECK_THAT(desk.run("vboard regress benches --out whole | grep '^  vboard run.*random' | sh", 1),
             Contains("0x1B"));

  desk.run("vboard regress benches --shard 1/2 --out one; vboard regress benches --shard 2/2 --out two", 0);
  desk.run("vboard regress benches --merge one --merge two --out merged", 1);
  CHECK(desk.read("merged/summary.json") == desk.read("whole/summary.json"));
  CHECK_THAT(desk.read("merged/summary.html"), Contains("href=\"./../two/cases/"));
  CHECK_THAT(desk.run("vboard regress benches --merge two --out part", 1), Contains("3 not run"));

  CHECK_THAT(desk.run("vboard regress benches --shard 3/2", 2), Contains("--shard"));
  CHECK_THAT(desk.run("vboard run benches/deep/*.yaml"),
             Contains("first of 4 cases (cam.pattern=bars, mode=625i)"));
  CHECK_THAT(desk.run("vboard run benches/deep/*.yaml --matrix mode=626i", 2), Contains("625i"));
  desk.write("huge.yaml",
             "parts: {tx: {type: tw6872}}\nmatrix: {a: &ten [0,1,2,3,4,5,6,7,8,9], b: *ten, c: *ten, d: "
             "*ten, e: *ten}");
  CHECK_THAT(desk.run("vboard run huge.yaml", 2), Contains("huge.yaml:2") && Contains("10000 cases"));
}

/// The matrix values of the shipped benches that have parts of both types.
std::set<std::string> shipped_cases(const std::string& source, const std::string& chip) {
  std::set<std::string> values;
  for (const auto& file : std::filesystem::directory_iterator(test::source_path("testbenches/regression"))) {
    if (file.path().extension() != ".yaml") continue;
    const BenchFile bench = read_bench(file.path());
    std::set<std::string> types;
    for (const auto& part : bench.parts) types.insert(part.type.text);
    if (!types.contains(source) || !types.contains(chip)) continue;
    for (const BenchFile::Axis& axis : bench.matrix) {
      for (const auto& row : axis.rows) values.insert(row.label);
    }
  }
  return values;
}

TEST_CASE("The shipped regression has every format and standard of every chip", "[regress]") {
  const auto require = [](const char* source, const char* chip, const auto& table, const auto& applies) {
    const std::set<std::string> shipped = shipped_cases(source, chip);
    for (const auto& entry : table) {
      CAPTURE(source, chip, entry.name);
      if (applies(entry)) CHECK(shipped.contains(std::string(entry.name)));
    }
  };
  const auto all = [](const auto&) { return true; };
  // Analog video does not tell these modes from their twins.
  const auto analog_up_to = [](int megahertz) {
    return [=](const video::Timing& mode) {
      return mode.clock.value() <= megahertz * 1e6 && !mode.name.ends_with("-wide") && mode.name != "480p60";
    };
  };
  require("video_source", "tw6872", video::rasters(), all);
  require("composite_source", "tw2960", composite::standards, all);
  require("video_source", "pnx8510", composite::standards,
          [](const auto& each) { return each.name != "ntsc-50"; });
  require("video_source", "pnx8510", video::rasters(), [](const auto& raster) {
    return raster.name.starts_with("720p") || raster.name.starts_with("1080i");
  });
  require("vga_source", "isl98002", video::timings(), analog_up_to(170));
  require("vga_source", "ad9380", video::timings(), [&](const video::Timing& mode) {
    constexpr int longest_vs_delay = 63;  // the DE generator cannot frame a picture that starts later
    return analog_up_to(150)(mode) && mode.vertical.sync + mode.vertical.back_porch <= longest_vs_delay;
  });
  require("hdmi_source", "ad9380", video::timings(),
          [](const auto& mode) { return mode.clock.value() <= 150e6; });
}

TEST_CASE("A time-out, a crash or an interruption loses no other result", "[regress]") {
  const Desk desk;
  desk.run("mkdir benches");
  for (const char* name : {"a", "c"}) desk.write(std::string("benches/") + name + ".yaml", short_bench);
  desk.write("benches/b.yaml",
             std::string(short_bench) + "steps: [load tx 625i, record tx.sdo sdo.bin for 1ms, wait 3000s]");
  // Starts a regression and waits until the endless bench is under way.
  const std::string start =
      "rm -rf out; vboard regress benches --jobs 1 & n=0; "
      "until ls out/regress/cases/b*/sdo.bin >/dev/null 2>&1 || [ $((n += 1)) = 3000 ]; do sleep 0.02; "
      "done; ";
  CHECK_THAT(desk.run(start + "kill -KILL $(cat /proc/$!/task/$!/children); wait $!", 1),
             Contains("2 passed, 1 crashed"));
  CHECK_THAT(desk.run(start + "kill -TERM $!; wait $!", 143), Contains("1 passed, 2 not run"));

  desk.write("benches/b.yaml", short_bench);
  CHECK_THAT(desk.run("vboard regress benches"), Contains("Resuming: 1 of 3") && Contains("3 passed"));
  CHECK_THAT(desk.run("vboard regress benches"), !Contains("Resuming"));

  desk.write("benches/b.yaml", std::string(short_bench) + "steps: [load tx 625i, wait 3000s]");
  CHECK_THAT(desk.run("vboard regress benches/b.yaml --timeout 200ms", 1), Contains("1 timed out"));
}

}  // namespace
}  // namespace vboard
