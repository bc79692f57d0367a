#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/testbenches/unit/support/ad9380_effects.hpp"
#include "vboard/testbenches/unit/support/digitiser_bench.hpp"

namespace vboard::test {
namespace {

/// 640 x 480's lines, in frames of under 4 ms.
const std::string short_frames = "modeline: 25.175 640 656 752 800 80 88 92 120 -hsync -vsync";

std::string ad_bench(const std::string& source, const std::string& steps, const std::string& parts = "",
                     const std::string& nets = "") {
  return digitiser_bench("ad9380", source, steps, parts, nets);
}

const std::string second_source =
    ", two: {type: vga_source, format: 800x600p60, pattern: black, enabled: false}";
const std::string second_nets =
    ", two.g -> chip.g1, two.g -> chip.sog1, two.hsync -> chip.hsync1, two.vsync -> chip.vsync1";

int lines_with(const PixelCapture& capture, std::uint32_t pin, int first, int end) {
  int count = 0;
  for (int line = first; line < end; ++line) count += (capture.word(line, 100) & pin) != 0;
  return count;
}

std::vector<EffectScenario> analog_scenarios() {
  const std::string picture = short_frames + ", pattern: random, rise: 20ns";
  const std::string set_up = "load chip 640x480p60\n";
  const std::string drifting = "write chip.CLAMP_DISABLE 1\nwrite chip 0x09 20 0 20 0 20\n";
  return {
      {ad_bench(picture + ", sync: both, stray_lines: 3, jitter: 5ns",
                set_up + "write chip 0x13 1 1\nwait 12ms"),
       "set src.offset 0.05V\nwait 4ms",
       "PLL_DIV VCO_RANGE CHARGE_PUMP EXTERNAL_CLOCK PHASE RED_GAIN GREEN_GAIN BLUE_GAIN RED_OFFSET "
       "GREEN_OFFSET BLUE_OFFSET RED_OFFSET_ADJUST GREEN_OFFSET_ADJUST BLUE_OFFSET_ADJUST "
       "HSYNC_POLARITY_OVERRIDE VSYNC_POLARITY_OVERRIDE COAST_SOURCE PRECOAST POSTCOAST CLAMP_PLACEMENT=60 "
       "CLAMP_DURATION RED_CLAMP_MIDSCALE GREEN_CLAMP_MIDSCALE BLUE_CLAMP_MIDSCALE CLAMP_DURING_COAST "
       "CLAMP_DISABLE FULL_BANDWIDTH AUTO_OFFSET FILTER_WINDOW=0 PLL_SYNC_FILTER VSYNC_FILTER "
       "VSYNC_DURATION_ENABLE HSYNC_DURATION SOGOUT_POLARITY SOGOUT_SELECT SOGOUT_THREE_STATE"},
      {ad_bench(picture + ", sync: both",
                set_up + "write chip 0x11 0xF5 0x5F\nwrite chip.VSYNC_DURATION_ENABLE 1\n"
                         "write chip.VSYNC_FILTER 0\nset chip.coast 0\nwait 12ms"),
       "wait 4ms",
       "SEPARATOR_THRESHOLD SOG_ENTER SOG_EXIT HSYNC_SOURCE HSYNC_SOURCE_OVERRIDE VSYNC_SOURCE "
       "VSYNC_SOURCE_OVERRIDE CHANNEL COAST_POLARITY VSYNC_DURATION"},
      {ad_bench(picture, set_up + "write chip 0x11 0x09 0x56\nset chip.coast 1\nwait 12ms"), "wait 4ms",
       "CHANNEL_OVERRIDE HSYNC_POLARITY VSYNC_POLARITY"},
      {ad_bench(picture, set_up + "wait 8ms\nwrite chip 0x12 0x06\nset chip.coast 0"), "wait 1ms",
       "COAST_POLARITY_OVERRIDE"},
      {ad_bench(picture, set_up), "set src.enabled false\nwait 1900us\nset src.enabled true\nwait 2ms",
       "FILTER_LOCK_THRESHOLD=200 FILTER_UNLOCK_THRESHOLD=200"},
      {ad_bench(picture,
                set_up + drifting + "write chip 0x1C 0x8C 3\nwrite chip.CLAMP_PLACEMENT 14\nwait 5ms"),
       "set src.offset 0.1V\nwait 4ms",
       "AUTO_OFFSET_HOLD AUTO_OFFSET_RATE AUTO_OFFSET_SHIFT AUTO_OFFSET_JUMP AUTO_OFFSET_POST_FILTER "
       "SLEW_LIMIT AUTO_OFFSET_AFTER_CLAMP AUTO_OFFSET_DELAY"},
      {ad_bench(picture, "wait 1ms", second_source, second_nets),
       "set two.enabled true\nset two.sync both\nset src.format 800x600p60\nset chip.coast 1\nwait "
       "100us\nset chip.coast 0\nwait 20ms",
       ""},
      {ad_bench("format: 480i, sync: composite, pattern: random",
                "load chip 480i\nwrite chip 0x13 0 0\nwrite chip.PLL_SYNC_FILTER 0\nwait 4ms"),
       "wait 20ms", "COAST_FILTERED_VSYNC USE_REGENERATED_HSYNC"},
  };
}

}  // namespace

TEST_CASE("every AD9380 field has an effect", "[ad9380-fields]") {
  std::vector<EffectScenario> scenarios = ad9380_digital_scenarios();
  for (EffectScenario& scenario : analog_scenarios()) {
    // Those name the chip rx.
    for (std::string* text : {&scenario.yaml, &scenario.observe}) {
      for (std::size_t at = 0; (at = text->find("chip", at)) != std::string::npos;)
        text->replace(at, 4, "rx");
    }
    scenarios.push_back(scenario);
  }
  auto elsewhere = ad9380_digital_fields_elsewhere();
  elsewhere.emplace_back("MV_* PSEUDO_SYNC",
                         "the AD9380 detects Macrovision by the pulses' lines, widths and number");
  elsewhere.emplace_back("AUTO_OFFSET_TOGGLE_FILTER",
                         "the AD9380's toggle filter holds an offset that steps to and fro");
  check_field_effects("rx", scenarios, elsewhere);
}

TEST_CASE("the AD9380 finds its analog input and sync by itself", "[ad9380-analog]") {
  Bench bench(ad_bench("format: 640x480p60, pattern: black", "write chip.VSYNC_FILTER 1", second_source,
                       second_nets));
  bench.run(R"(
    wait 40ms
    expect chip.input == analog
    expect chip 0x15 0xA0
    expect chip 0x16 0x02
    expect chip.LINE_COUNT == 525
    set two.enabled true
    wait 40ms
    expect chip 0x15 0xF0
    expect chip 0x16 0x52
    expect chip.LINE_COUNT == 525
    write chip 0x11 0x0C
    wait 40ms
    expect chip.LINE_COUNT == 628
    write chip 0x11 0x00
    set src.enabled false
    set two.sync green
    wait 90ms
    expect chip 0x15 0x04
    expect chip.LINE_COUNT == 628
    set two.enabled false
    wait 3ms
    expect chip.power == seek
    expect chip.pixel_rate_hz == 0)");
}

TEST_CASE("the AD9380's analog pixels leave 23 clocks after they are sampled", "[ad9380-analog]") {
  Bench bench(
      ad_bench("format: 640x480p60, pattern: white", "load chip 640x480p60\nwrite chip.PHASE 16\nwait 15ms"));
  Time rose = never;
  std::uint32_t last = 0xFF;
  bench.listen("chip.pixels", 4, [&](const RawBurst& burst) {
    for (std::size_t n = 0; n < burst.count && rose == never; ++n) {
      const std::uint32_t blue = burst.as<std::uint32_t>().data[n] & 0xFF;
      if (last == 0 && blue == 0xFF) rose = burst.time_of(n);
      last = blue;
    }
  });
  bench.run("wait 3ms");
  // The picture begins at pixel 144 and is sampled in mid-pixel; the rest is the stream's look-ahead.
  CHECK(std::fmod(to_seconds(rose) * 25.175e6, 800) == Approx(144.5 + 23).margin(0.2));
}

TEST_CASE("the AD9380's VCO reaches only its range, and the charge pump sets its pace", "[ad9380-analog]") {
  Bench bench(ad_bench("format: 1024x768p60, pattern: black",
                       "load chip 1024x768p60\nwrite chip.VCO_RANGE 1\nwait 30ms"));
  bench.run("expect chip.locked == 0\nexpect chip.pixel_rate_hz < 62500000");
  CHECK_THAT(bench.diagnostic("ad9380.vco-range"), Catch::Contains("write VCO_RANGE = 2"));
  const auto time_to_lock = [&](int current) {
    bench.run(fmt::format("write chip 0x03 0xC0\nwait 1ms\nwrite chip 0x03 {}", 0x80 | current << 3));
    const Time start = bench.board().now();
    bench.run("wait until chip.locked == 1 within 30ms");
    return bench.board().now() - start;
  };
  CHECK(time_to_lock(0) > 2 * time_to_lock(6));
  bench.run("write chip 0x01 0x60\nwait 6ms\nexpect chip.locked == 1");
  CHECK(bench.raised("ad9380.divider-not-latched"));
}

TEST_CASE("the AD9380 samples on an external clock at any phase", "[ad9380-analog]") {
  Bench bench(ad_bench(short_frames + ", pattern: random",
                       "load chip 640x480p60\nwrite chip 0x01 0x12 0x30 0xC4\nwait 10ms", "",
                       ", src.clk -> chip.extclk"));
  bench.run("expect chip.COAST_DETECTED == 1\nexpect chip.pixel_rate_hz == 25175000 +- 0.01");
  const media::FrameFormat sent{640, 80, video::Sampling::rgb};
  CHECK(PixelCapture(bench, "wait 8ms").worst_error(sent, 144, 31) <= 1);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  CHECK(PixelCapture(bench, "write chip.PHASE 0\nwait 9ms").worst_error(sent, 144, 31) > 50);
}

TEST_CASE("the AD9380's gain, offsets and clamp follow the datasheet", "[ad9380-analog]") {
  Bench bench(ad_bench(short_frames + ", pattern: white, amplitude: 0.4V, offset: 0.7V",
                       "load chip 640x480p60\nwait 8ms"));
  const auto white_after = [&](const std::string& steps) {
    bench.run(steps + "\nwait 1ms");
    return PixelCapture(bench, "wait 8ms").code(60, 400, 0);
  };
  CHECK(white_after("write chip.RED_GAIN 0") == 204);
  CHECK(white_after("write chip.RED_GAIN 255") == 102);
  CHECK(white_after("write chip.RED_OFFSET 0x8A\nwrite chip.RED_OFFSET_ADJUST 0xFD") == 102 + 10 - 3);
  CHECK(white_after("write chip.RED_CLAMP_MIDSCALE 1") == 102 + 10 - 3 + 128);
  CHECK(white_after("write chip.RED_OFFSET 4\nwrite chip.AUTO_OFFSET 1\nwait 3ms") == 102 + 4 - 3);
  CHECK(white_after("write chip.CLAMP_DISABLE 1\nset src.offset 0.8V\nwait 3ms") ==
        Approx(102 + 4 - 3).margin(1));
  CHECK(white_after("write chip.AUTO_OFFSET_HOLD 1\nset src.offset 0.7V\nwait 3ms") ==
        Approx(103 - 25.5).margin(1));
}

TEST_CASE("the AD9380's clamp removes 100 mV in ten lines of SXGA", "[ad9380-analog]") {
  Bench bench(ad_bench("format: 1280x1024p75, pattern: black",
                       "load chip 1280x1024p75\nwrite chip.RED_OFFSET 0x90\nwait 5ms"));
  const PixelCapture capture(bench, "set src.offset 0.1V\nwait 300us");
  CHECK(capture.code(0, 800, 0) > 16 + 15);
  CHECK(capture.code(7, 800, 0) > 16);
  CHECK(capture.code(10, 800, 0) == 16);
}

TEST_CASE("the AD9380's toggle filter holds an offset that steps to and fro", "[ad9380-analog]") {
  const auto changes = [](int filter) {
    Bench bench(
        ad_bench(short_frames + ", pattern: black",
                 fmt::format("load chip 640x480p60\nwrite chip.CLAMP_DISABLE 1\nwrite chip 0x1C {}\nwait 5ms",
                             0x84 | filter)));
    std::string steps;
    for (int turn = 0; turn < 8; ++turn)
      steps += fmt::format("set src.offset {}mV\nwait 500us\n", turn % 2 == 0 ? 3 : 0);
    bench.run(steps);
    const PixelCapture capture(bench, steps);
    return std::count_if(capture.words().begin(), capture.words().end(),
                         [](std::uint32_t word) { return (word & 0xFF) != 128; }) /
           800;
  };
  CHECK(changes(0) < 15);
  CHECK(changes(1) > 40);
}

TEST_CASE("the AD9380's VSYNC filter places VSOUT and tells the fields apart", "[ad9380-analog]") {
  const std::string sync = GENERATE("separate", "green");
  Bench bench(ad_bench("format: 480i, pattern: white, sync: " + sync, "load chip 480i\nwait 60ms"));
  const PixelCapture capture(bench, "wait 70ms");
  CHECK((capture.word(0, 0) & (color::vsync_bit | color::field_bit)) == color::vsync_bit);
  CHECK(lines_with(capture, color::vsync_bit, 0, 100) == 2);
  CHECK((capture.word(262, 425) & (color::vsync_bit | color::field_bit)) == 0);
  CHECK((capture.word(262, 432) & (color::vsync_bit | color::field_bit)) ==
        (color::vsync_bit | color::field_bit));
  for (int line = 0; line < 525; ++line) {
    CHECK((capture.code(line, 119, 1) > 128) == ((capture.word(line, 119) & color::de_bit) != 0));
  }
  bench.run(
      "expect chip.LINE_COUNT >= 262\nexpect chip.LINE_COUNT <= 263\nwrite chip.VSYNC_DURATION 9\nwrite "
      "chip.VSYNC_DURATION_ENABLE 1");
  CHECK(lines_with(PixelCapture(bench, "wait 45ms"), color::vsync_bit, 0, 100) == 9);
  if (sync == "separate") return;
  bench.run("write chip.USE_REGENERATED_HSYNC 0\nwait 40ms\nexpect chip.LINE_COUNT == 271 +- 2");
  bench.run("write chip.SEPARATOR_THRESHOLD 10\nwait 30ms");
  CHECK(bench.raised("ad9380.separator-threshold"));
}

TEST_CASE("the AD9380 detects Macrovision by the pulses' lines, widths and number", "[ad9380-analog]") {
  Bench bench(ad_bench("format: 480i, encoding: ypbpr, sync: green, pattern: black",
                       "load chip 480i\nwrite chip 0x33 0x15"));
  const auto detected_after = [&](const std::string& steps) {
    bench.run(steps + "\nwait 50ms");
    return bench.value("chip.PSEUDO_SYNC") != 0;
  };
  CHECK_FALSE(detected_after(""));
  CHECK(detected_after("set src.macrovision true"));
  // The source's pulses are 30 pixels wide, four to a line, on lines 12 to 19.
  CHECK_FALSE(detected_after("write chip 0x31 0xF6 0x0D 0x55"));
  CHECK(detected_after("write chip.MV_OVERSAMPLE 1"));
  CHECK_FALSE(detected_after("write chip.MV_PULSE_MAX 14"));
  CHECK_FALSE(detected_after("write chip 0x31 0xFF\nwrite chip.PLL_DIV 830"));
  CHECK_FALSE(detected_after("write chip 0x31 0xF6\nwrite chip.PLL_DIV 858\nwrite chip.MV_LINE_START 20"));
  CHECK_FALSE(
      detected_after("write chip.MV_LINE_START 2\nwrite chip.MV_LINE_END 11\nwrite chip.MV_PULSE_MIN 15"));
  CHECK(detected_after("write chip.MV_PAL 1"));
  CHECK_FALSE(detected_after("write chip.MV_LINE_START 9\nwrite chip.MV_LINE_END 9"));
  CHECK(detected_after("write chip.MV_PROGRESSIVE 1"));
  CHECK(detected_after("write chip.MV_PROGRESSIVE 0\nwrite chip.MV_PULSE_LIMIT 1"));
}

TEST_CASE("the AD9380's SOGOUT shows raw, regenerated or filtered sync, even when powered down",
          "[ad9380-analog]") {
  Bench bench(ad_bench(short_frames + ", sync: green, composite: or, stray_lines: 3, pattern: black",
                       "load chip 640x480p60\nwrite chip.POWER_DOWN 1\nwait 10ms"));
  int pulses = 0;
  dynamic_cast<OutputPin&>(bench.board().part("chip").output("sogout")).listen([&](Time /*at*/, bool level) {
    pulses += level;
  });
  const auto in_a_frame = [&](int select) {
    bench.run(fmt::format("write chip.SOGOUT_SELECT {}\nwait 10us", select));
    pulses = 0;
    bench.run("wait 3813307ns");
    return pulses;
  };
  // VSYNC swallows four leading edges.
  CHECK(in_a_frame(0) == 120 - 4 + 3);
  CHECK(in_a_frame(1) == 0);
  CHECK(in_a_frame(2) == 120);
  CHECK(in_a_frame(3) == 120 - 4);
}

}  // namespace vboard::test
