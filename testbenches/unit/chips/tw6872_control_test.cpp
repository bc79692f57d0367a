#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <map>

#include "vboard/chips/tw6872/registers.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/testbenches/unit/support/sdi_link.hpp"
#include "vboard/testbenches/unit/support/tw6872_audio.hpp"

using namespace vboard;
using test::Bench;
using test::SdiLink;

namespace {

// 0 while it is stopped.
Ratio rate_of(Bench& bench, const std::string& port) {
  const auto& clock = dynamic_cast<ClockOutput&>(bench.board().part("tx").output(port));
  const ClockSegment* segment = clock.segment_at(bench.board().now());
  return segment != nullptr ? segment->rate() : 0;
}

constexpr Ratio over_1001(std::uint64_t hertz) { return {hertz * 1000, 1001}; }

}  // namespace

TEST_CASE("the TW6872 reads its reset values, and again after RSTB", "[tw6872]") {
  const std::map<int, int> not_zero = {
      {0x013, 0x30}, {0x0FF, 0x1A}, {0x101, 0x03}, {0x103, 0xFF}, {0x104, 0x02}, {0x108, 0x02},
      {0x109, 0x07}, {0x10B, 0x07}, {0x1FE, 0x03}, {0x1FF, 0xFF}, {0x200, 0x88}, {0x20B, 0x42},
      {0x211, 0xF0}, {0x212, 0x33}, {0x214, 0x23}, {0x215, 0x48}, {0x216, 0x07}, {0x21C, 0xC4},
      {0x21D, 0x10}, {0x224, 0x07}, {0x22A, 0x20}, {0x22B, 0x01}, {0x231, 0x40}};
  std::vector<std::uint8_t> expected(0x250);
  for (const auto& [address, value] : not_zero) expected[address] = value;
  CHECK(tw6872::register_map().registers().size() == 104);
  Bench bench(SdiLink{.recipe = ""}.yaml());
  const auto dump = [&] {
    bench.run("read tx 0x000 0x250");
    const auto& values = bench.session().reads().back().values;
    return std::vector<std::uint8_t>(values.begin(), values.end());
  };
  CHECK(dump() == expected);
  bench.run("load tx 720p60 \n wait until rx.locked == 1 within 50ms \n set tx.rstb 0 \n wait 10us");
  bench.run("expect rx.bit_rate == 0 \n expect tx nack \n set tx.rstb 1");
  CHECK(dump() == expected);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("the TW6872's PLLs lock in turn, and lose lock with their reference", "[tw6872]") {
  Bench bench(SdiLink{.steps = "write tx 0x08D 7 \n expect tx 0x08F 0 \n write tx 0x08D 0"}.yaml());
  bench.run(R"(
    wait 200us
    expect tx.bit_rate == 0
    wait 100us)");
  CHECK(bench.value("tx.PLL_LOCK") == 4);
  bench.run("wait 250us");
  CHECK(bench.value("tx.PLL_LOCK") == 6);
  bench.run(R"(
    wait 250us
    expect tx.bit_rate == 1485000000
    set cam.ppm 100
    wait 10us
    expect tx.bit_rate == 1485148500 +- 0.001
    set cam.format 720p59.94
    wait 10us
    expect tx 0x08F 0
    wait 1ms
    expect tx 0x08F 7
    write tx 0x089 0x08
    expect tx 0x08F 6
    write tx 0x089 0x04
    expect tx 0x08F 4
    write tx 0x089 0
    set cam.enabled false
    wait 10us
    expect tx 0x08F 0
    expect rx.bit_rate == 0)");
}

TEST_CASE("CLKO and CLK108 run at the datasheet's exact rates", "[tw6872]") {
  const auto clko = [](const std::string& recipe, const std::string& steps, const std::string& chip = "") {
    Bench bench(
        SdiLink{.recipe = recipe, .source = "enabled: false", .chip = chip, .steps = steps + "\n wait 1ms"}
            .yaml());
    return rate_of(bench, "clko");
  };
  CHECK(clko("625i-master", "") == 27'000'000);
  CHECK(clko("625i-master", "write tx.ISPCLK_DIV10_SEL 0") == 13'500'000);
  CHECK(clko("1080i50-master", "") == 74'250'000);
  CHECK(clko("1080i59.94-master", "") == over_1001(74'250'000));
  CHECK(clko("1080i59.94-master", "", "pll: ideal") == over_1001(74'250'000));
  CHECK(clko("1080i59.94-master", "write tx.ISPCLK_DIV10_SEL 1") == over_1001(148'500'000));
  CHECK(clko("1080p50-master", "") == 148'500'000);
  CHECK(clko("1080p50-master", "", "crystal_ppm: 20") == 148'502'970);
  CHECK(clko("1080p50-master", "write tx.ISPCLK_XTALCLK_SEL 1") == 27'000'000);
  CHECK(clko("1080p50-master", "write tx.CLKOPD 1") == 0);
  CHECK(clko("720p59.94-vc2-master", "") == over_1001(74'250'000));
  CHECK(clko("720p59.94-vc2-master", "write tx.ISPCLK_DIV10_SEL 1 \n write tx.TXPLLP2DIV 11") ==
        over_1001(27'000'000));
  CHECK(clko("720p59.94-vc2-master", "write tx.ISPCLK_DIV10_SEL 1 \n write tx.TXPLL_SRC 1") == 27'000'000);

  Bench bench(R"(
parts: {cam: {type: video_source, format: 720p50}, tx: {type: tw6872, crystal_ppm: -50}, rx: {type: sdi_analyzer}}
connect: [tx.clk108 -> cam.clock, cam.out -> tx.vd, tx.sdo -> rx.in]
steps: load tx 720p50-master)");
  CHECK(rate_of(bench, "clk108") == 107'994'600);
  bench.run("wait 60ms \n expect tx.fifo_slips == 0 \n" + test::expect_no_errors);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.run("write tx.PLLX4PD 1");
  CHECK(rate_of(bench, "clk108") == 0);
}

TEST_CASE("in master mode a source on its own crystal makes the FIFO slip", "[tw6872]") {
  for (const char* ppm : {"ppm: 50", "ppm: -50"}) {
    Bench bench(SdiLink{.recipe = "720p60-master", .source = ppm, .free_running = true}.yaml());
    // 16 clocks of slack last 4.3 ms at 50 ppm.
    bench.run(
        "wait 90ms \n expect tx.fifo_slips == 20 +- 2 \n expect rx.crc_errors > 10 \n expect rx.trs_errors > "
        "10");
    CHECK_THAT(bench.diagnostic("tw6872.source-not-locked"), Catch::Contains("50 ppm"));
    CHECK_THAT(bench.board().part("rx").condition().problem, Catch::Contains("the last whole frame had"));
  }
  Bench slave(SdiLink{.source = "ppm: 50", .steps = "wait 90ms \n expect tx.fifo_slips == 0"}.yaml());
  slave.run(test::expect_no_errors);
  CHECK_THAT(slave.board().part("rx").condition().problem, Catch::Equals(""));
}

TEST_CASE("PREEMPH sets the reported swing", "[tw6872]") {
  Bench bench(SdiLink{}.yaml());
  for (const auto& [code, transition, steady] :
       {std::tuple{0, 800, 353}, {6, 800, 800}, {9, 1104, 800}, {15, 1300, 346}}) {
    bench.run(
        fmt::format("write tx.PREEMPH {} \n expect tx.swing_mv == {} \n expect tx.steady_swing_mv == {}",
                    code, transition, steady));
  }
  bench.run("write tx.SDITX_PD 1 \n expect tx.swing_mv == 0 \n expect rx.bit_rate == 0");
}

TEST_CASE("each mistake with the TW6872 is named with its cure, and spoils what it should", "[tw6872]") {
  struct Mistake {
    const char* format;
    const char* steps;
    const char* code;
    const char* cure;
    bool still_locks = false;
  };
  const std::vector<Mistake> mistakes = {
      {"1080p50", "write tx.RATE 0", "rate-mismatch", "FORMAT is 1080p50, which needs 3G: write RATE = 2"},
      {"720p60", "write tx.FORMAT 3", "format-mismatch", "the input is 720p60: write FORMAT = 0", true},
      {"1080i50", "write tx.FORMAT 7", "format-mismatch", "the input is 1080i50: write FORMAT = 3", true},
      {"720p60", "write tx.FORMAT 12", "format-mismatch", "reserved", true},
      {"720p60", "set cam.enabled false", "no-input-clock", "slave mode"},
      {"720p60", "write tx.IFD 8", "divider-range", "IFD is 8"},
      {"720p60", "write tx.INPLLN2DIV 0", "divider-range", "5940.0 MHz"},
      {"720p60", "write tx.TXRST 1", "held-in-reset", "write TXRST = 0"},
      {"720p60", "write tx.PLL_RESET 2", "held-in-reset", "INPLL"},
      {"720p60", "write tx.SDITX_PD 1", "powered-down", "write SDITX_PD = 0"},
      {"720p60", "write tx 0x089 0x08", "powered-down", "TXPLL"},
      {"720p60", "write tx.TXPLLP2DIV 1", "clock-mismatch", "2970 MHz"},
      {"625i", "write tx.PCLK_DIV10_SEL 0", "clock-mismatch", "write PCLK_DIV10_SEL = 1"},
      {"625i", "write tx.SWAP 1", "no-timing-codes", "VD[19:10]"},
      {"720p60", "write tx.SWAP 1", "yc-swapped", "write SWAP = 0", true},
      {"720p60", "write tx.PATGEN 1", "pattern-stopped", "write PATGENEN = 1"},
      {"625i", "write tx.PRBSEN 1", "rate-mismatch", "write PRBSRATE = 1"},
      {"720p60", "load tx 720p59.94-vc2", "vc2-format", "cannot take 60 Hz", true},
      {"720p60", "load tx 720p60-master", "source-free-running", "not locked to CLKO", true},
      {"720p60", "set tx.rstb 0 \n wait 200ns \n set tx.rstb 1", "short-reset", "1 us"},
      {"720p60", "set tx.powered false \n set tx.powered true", "not-programmed", "pll: ideal"},
  };
  for (const Mistake& mistake : mistakes) {
    INFO(mistake.format << ": " << mistake.steps);
    Bench bench(SdiLink{.format = mistake.format, .steps = mistake.steps}.yaml());
    bench.run("wait 45ms");
    CHECK_THAT(bench.diagnostic(std::string("tw6872.") + mistake.code), Catch::Contains(mistake.cure));
    CHECK(bench.value("rx.locked") == (mistake.still_locks ? 1 : 0));
    CHECK(bench.value("rx.prbs") == 0);
    if (!mistake.still_locks) CHECK_FALSE(bench.board().part("tx").condition().problem.empty());
  }
}

TEST_CASE("the TW6872 says its state in plain words", "[tw6872]") {
  Bench bench(SdiLink{.format = "1080i59.94", .steps = test::wait_for_lock}.yaml());
  const Part& chip = bench.board().part("tx");
  CHECK(chip.condition().state == "1080i59.94 in, slave mode, PLLs locked, sending HD-SDI at 1483.52 Mb/s");
  CHECK_THAT(chip.condition().problem, Catch::Equals(""));
  bench.run("write tx.AUDEN 1 \n wait 2ms");
  CHECK_THAT(chip.condition().state, Catch::EndsWith("Mb/s, no audio"));
  bench.run("write tx.AUDPAT.PATSEL 1 \n wait 1ms");
  CHECK_THAT(chip.condition().state, Catch::EndsWith("with audio from its generator"));
  bench.run("set cam.enabled false \n wait 1ms");
  CHECK(chip.condition().starved == &chip.input("vd"));
}

TEST_CASE("random writes neither break the TW6872 nor depend on the quantum, whatever its inputs",
          "[tw6872]") {
  const auto bench = [](const std::string& format, const std::string& chip, const std::string& steps) {
    return fmt::format(R"(
parts:
  cam: {{type: video_source, format: {0}, pattern: ramp}}
  bus: {{type: cable}}
  mic: {{type: audio_source}}
  hiss: {{type: cable, noise: 50mV}}
  tx: {{type: tw6872, {1}}}
  rx: {{type: sdi_analyzer, audio_window: 4ms}}
connect: [cam.out -> bus.in, bus.out -> tx.vd, mic.out -> tx.i2s, mic.left -> hiss.in, hiss.out -> tx.ain0,
          tx.sdo -> rx.in]
steps: "set i2c0.rate 400kHz \n load tx {0} \n load tx captions \n {2}")",
                       format, chip, steps);
  };
  const std::string recovery = R"(
    set bus.bit_error_rate 0
    set bus.plugged true
    set mic.enabled true
    set cam.format 625i
    load tx 625i
    write tx.AUDEN 1
    wait 50ms
    expect rx.format == 625i
    expect rx.audio_frequency_hz == 1000 +- 0.01)";
  const auto [format, chip, steps, seed] = GENERATE(table<std::string, std::string, std::string, int>({
      {"720p60", "", "write tx.AUDEN 1", 1},
      {"720p60", "pll: ideal", "write tx.AUDEN 1", 2},
      {"625i", "pll: ideal", "load tx analog-audio \\n set bus.bit_error_rate 1e-3", 3},
      {"625i", "pll: ideal", "set bus.plugged false \\n set mic.enabled false", 4},
  }));
  test::check_random_writes(bench(format, chip, steps), "tx", seed, 120, recovery);
}

TEST_CASE("the TW6872 and the analyzer recover from random bytes at every input", "[tw6872]") {
  // A third of these words are 000 and a third 3FF, so timing codes and packet flags abound.
  std::vector<std::uint32_t> junk(100'003);
  Random random(3);
  for (auto& pins : junk)
    pins = std::array<std::uint32_t, 3>{0, 0xFFFFF, random.below(1 << 20)}[random.below(3)];
  const test::Scratch scratch;
  const std::string path =
      scratch.write("junk.bin", {reinterpret_cast<const char*>(junk.data()), 4 * junk.size()});
  test::check_same_bits(fmt::format(R"(
parts:
  cam: {{type: player, file: {0}, rate: 74.25MHz, loop: true}}
  serial: {{type: player, file: {0}, rate: 3.072MHz, loop: true}}
  analog: {{type: player, file: {0}, rate: 192kHz, loop: true}}
  noise: {{type: player, file: {0}, rate: 1485MHz, loop: true}}
  tx: {{type: tw6872, pll: ideal}}
  rx: {{type: sdi_analyzer}}
  rx2: {{type: sdi_analyzer}}
connect: [cam.out -> tx.vd, serial.out -> tx.i2s, analog.out -> tx.ain0, analog.out -> tx.ain1,
          tx.sdo -> rx.in, noise.out -> rx2.in])",
                                    path),
                        R"(set i2c0.rate 3.4MHz
         write tx 0x100 0x0D
         write tx.AUD_MAXPKT 2
         load tx captions
         write tx 0x1FE 0 0
         wait 300us
         write tx 0x011 1
         wait 300us
         load tx analog-audio
         wait 600us
         write tx 0x010 0x12
         wait 300us
         expect rx2.locked == 0)");

  // With no reset and no write, good video and sound come through again once the noise has gone.
  Bench bench(R"(
parts:
  cam: {type: video_source, format: 625i, pattern: ramp}
  bus: {type: cable}
  mic: {type: audio_source}
  tx: {type: tw6872}
  coax: {type: cable}
  rx: {type: sdi_analyzer, reference_pattern: ramp}
connect: [cam.out -> bus.in, bus.out -> tx.vd, mic.out -> tx.i2s, tx.sdo -> coax.in, coax.out -> rx.in]
steps: "load tx 625i \n write tx.AUDEN 1 \n wait 50ms")");
  for (const std::string cable : {"bus", "coax"}) {
    bench.run(
        fmt::format("set {0}.bit_error_rate 0.5 \n wait 5ms \n expect rx.locked == 0 \n set "
                    "{0}.bit_error_rate 0 \n wait 80ms",
                    cable));
    bench.run(fmt::format("wait 80ms \n expect rx.errors == {} \n expect rx.frames == {}",
                          bench.value("rx.errors"), bench.value("rx.frames") + 2));
    bench.run("expect rx.max_error == 0 \n expect rx.audio_thd_n_db < -90");
  }
}

TEST_CASE("every field of the TW6872 that is not stored has its effect", "[tw6872]") {
  const auto scenario = [](const char* format, const char* recipe, const char* steps, const char* changes) {
    return test::EffectScenario{SdiLink{.format = format, .recipe = recipe, .steps = steps}.yaml(),
                                "wait 1ms", changes};
  };
  std::vector<test::EffectScenario> scenarios = {
      scenario(
          "720p60", "720p60", "",
          "SWAP PATGEN VC2ENABLE RATE=2 TXRST LINE CRC INTPOL CLKOPD CLK108PD ALT10EN PRBSEN DATATHRU ASIEN "
          "INPLL_REFSEL PCLK_DIV10_SEL VC2_CLKSEL ISPCLK_DIV10_SEL ISPCLK_XTALCLK_SEL IFPLL_REFSEL=2 "
          "IFPLLM2DIV "
          "TXPLLP2DIV IFD=0 INPLLN2DIV INPLLM1DIV INPLLP1DIV ANATOP_TRIM0=4 INPLL_PD SDITX_PD PLL_RESET "
          "PREEMPH "
          "TXPLL_SRC PPLOE PLLX4PD"),
      scenario("720p60", "720p60",
               "write tx.ISPCLK_DIV10_SEL 1 \n write tx.PATGENEN 1 \n write tx.PATGEN 1 \n wait 10ms",
               "FORMAT PIXRST VDCLKSEL RP219OPT PATGEN_CTRL_0.PATSEL PATGENEN"),
      scenario("720p60", "720p60", "write tx.PRBSEN 1", "PRBSRATE PRBSPAT"),
      scenario("720p50", "720p50-vc2", "wait 20ms", "INPLLP1DIVVC2 VC2RST"),
  };
  for (const test::EffectScenario& each : test::tw6872_audio_scenarios()) scenarios.push_back(each);
  test::check_field_effects("tx", scenarios,
                            {{"EDH", "LINE, CRC and EDH each insert only their own words"},
                             {"VC2STATE", "a TW6872 without its VC-2 encoder says so"},
                             {"ANC0EN ANC1EN ANC2EN ANC3EN ANCDAT* ANCFIFORST ANCLINE* ANCTYPE* FIFO*",
                              "each ancillary FIFO sends its bytes on its line, in its space"},
                             {"ANCHD* ANCSD*", "truncation sets its own sticky bit, and IRQ unless masked"}});
}

TEST_CASE("a TW6872 without its VC-2 encoder says so", "[tw6872]") {
  Bench fitted(SdiLink{.recipe = "", .steps = "expect tx 0x01F 0"}.yaml());
  Bench bench(SdiLink{.format = "720p50", .recipe = "720p50-vc2", .chip = "vc2_fitted: false"}.yaml());
  bench.run("expect tx 0x01F 1 \n wait 50ms \n expect rx.locked == 0");
  CHECK(bench.raised("tw6872.powered-down"));
}
