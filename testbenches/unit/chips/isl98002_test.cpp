#include "vboard/chips/isl98002/isl98002.hpp"

#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/testbenches/unit/support/digitiser_bench.hpp"

namespace vboard::test {
namespace {

/// 640 x 480's lines, in frames of under 4 ms.
const std::string short_frames = "modeline: 25.175 640 656 752 800 80 88 92 120 -hsync -vsync";

std::string isl_bench(const std::string& source, const std::string& steps, const std::string& parts = "",
                      const std::string& nets = "") {
  return digitiser_bench("isl98002", source, steps, parts, nets);
}

/// The times at which a pin rises, and falls, while `steps` run.
std::array<std::vector<Time>, 2> edges_of(Bench& bench, const std::string& pin, const std::string& steps) {
  const auto edges = std::make_shared<std::array<std::vector<Time>, 2>>();
  dynamic_cast<OutputPin&>(bench.board().part("chip").output(pin)).listen([edges](Time at, bool level) {
    (*edges)[level ? 0 : 1].push_back(at);
  });
  bench.run(steps);
  return *edges;
}

}  // namespace

TEST_CASE("the ISL98002 resets to the datasheet's values", "[isl98002]") {
  Bench bench("parts: {chip: {type: isl98002, address: 0x4D}}");
  const std::vector<std::pair<int, int>> values = {
      {0x00, 0x11}, {0x01, 0x00}, {0x02, 0x00}, {0x03, 0x33}, {0x04, 0x16}, {0x05, 0x00}, {0x06, 0x55},
      {0x07, 0x55}, {0x08, 0x55}, {0x09, 0x80}, {0x0A, 0x80}, {0x0B, 0x80}, {0x0C, 0x00}, {0x0D, 0x2E},
      {0x0E, 0x03}, {0x0F, 0x20}, {0x10, 0x00}, {0x11, 0x04}, {0x12, 0x04}, {0x13, 0x04}, {0x14, 0x00},
      {0x15, 0x03}, {0x16, 0x10}, {0x17, 0x40}, {0x18, 0x00}, {0x19, 0x10}, {0x1A, 0x00}, {0x1B, 0x00},
      {0x1C, 0x49}, {0x1D, 0x00}, {0x23, 0x18}, {0x25, 0x00}};
  bench.run("write chip 0x03 1 2 3 4 5\nset chip.reset 0\nexpect chip nack\nset chip.reset 1");
  for (const auto& [address, value] : values) bench.run(fmt::format("expect chip {} {}", address, value));
}

TEST_CASE("the ISL98002's status follows the datasheet's table of sync sources", "[isl98002]") {
  Bench bench(isl_bench("format: 640x480p60, pattern: black",
                        "wait 25ms\nexpect chip 0x01 0x45\nexpect chip 0x02 0x05"));
  bench.run(R"(
    set src.format 800x600p60
    wait 25ms
    expect chip 0x02 0x00
    set src.sync composite
    write chip 0x05 0x18
    wait 60ms
    expect chip 0x01 0xC1
    set src.sync green
    write chip 0x1B 0x0F    # detection goes on in standby
    wait 10ms
    expect chip 0x01 0x10 mask 0x7F
    expect chip 0x02 0x00 mask 0x30
    set src.format 720p60
    set src.sync trilevel
    wait 10ms
    expect chip 0x02 0x10 mask 0x30
    set src.enabled false
    wait 3ms
    expect chip 0x01 0x00)");
}

TEST_CASE("the ISL98002 takes HTOTAL when its low byte is written", "[isl98002]") {
  Bench bench(isl_bench("format: 1024x768p60, pattern: black", "write chip 0x0E 0x05\nwait 10ms"));
  CHECK(PixelCapture(bench, "wait 200us").length(2) == 800);
  CHECK_THAT(bench.diagnostic("isl98002.divider-not-latched"), Catch::Contains("still divides by 800"));
  bench.run("write chip 0x0F 0x40\nexpect chip.PLL_LOCKED == 0\nwait until chip.PLL_LOCKED == 1 within 10ms");
  CHECK(PixelCapture(bench, "wait 200us").length(2) == 1344);
}

TEST_CASE("the ISL98002's HSOUT ends on the pixel at HSYNC's trailing edge", "[isl98002]") {
  Bench bench(isl_bench(short_frames + ", pattern: white", "write chip.PHASE 32\nwait 10ms"));
  for (const int width : {16, 1, 100}) {
    bench.run(fmt::format("write chip.HSOUT_WIDTH {}\nwait 100us", width));
    const PixelCapture capture(bench, "wait 8ms");
    int line = 0;
    while (capture.code(line, 400, 0) == 0) ++line;
    CHECK(capture.first_bright(line + 1, width) == width + 48);
    CHECK((capture.word(line, width - 1) >> 24 & 1) == 1);
    CHECK((capture.word(line, width) >> 24 & 1) == 0);
  }
}

TEST_CASE("the ISL98002's gain and offsets follow the datasheet's formulas", "[isl98002]") {
  Bench bench(
      isl_bench(short_frames + ", pattern: white, amplitude: 0.3V", "load chip 640x480p60\nwait 8ms"));
  const auto white_after = [&](const std::string& steps) {
    bench.run(steps + "\nwait 1ms");
    return PixelCapture(bench, "wait 8ms").code(60, 400, 0);
  };
  for (const int gain : {0, 0x55, 0xFF}) {
    CHECK(white_after(fmt::format("write chip.RED_GAIN {}", gain)) ==
          Approx(255 * 0.3 / 0.7 * (0.5 + gain / 170.0)).margin(0.55));
  }
  CHECK(white_after("write chip.RED_GAIN 0x55\nwrite chip.RED_OFFSET 0x94") == 109 + 20);
  CHECK(white_after("write chip.RED_ABLC_TARGET 7\nwait 15ms") == 109 + 20 + 7);
  CHECK(white_after("write chip.ABLC_DISABLE 1") == 109 + 20);
  CHECK(white_after("write chip.OFFSET_RANGE 1") == 109 + 10);
  CHECK(white_after("write chip.RED_OFFSET_LSB 3") == 109 + 11);
  CHECK(white_after("write chip 0x0C 0\nwrite chip.RED_OFFSET 0x80\nset src.offset 0.2V\nwait 10ms") == 109);
  CHECK(white_after("write chip.DC_COUPLED 1") == 182);
  CHECK(white_after("write chip.YPBPR 1\nset src.offset -0.2V") == 128 + 36);
}

TEST_CASE("the ISL98002 applies a gain at the next clamp, or after 100 ms without one", "[isl98002]") {
  Bench bench(isl_bench(short_frames + ", pattern: white", "load chip 640x480p60\nwait 8ms"));
  const PixelCapture capture(bench, "wait 5ms\nwrite chip.GREEN_GAIN 0\nwait 5ms");
  int halved = 0;
  for (int line = 0; line < capture.lines(); ++line) {
    CHECK(capture.code(line, 150, 1) == capture.code(line, 780, 1));
    halved += capture.code(line, 150, 1) == 128;
  }
  CHECK(halved > 0);

  bench.run(
      "set src.sync none\nset src.pattern black\nset src.offset 0.35V\nwrite chip.DC_COUPLED 1\nwait 110ms");
  bench.run("write chip.GREEN_GAIN 0x55\nwait 99ms");
  const PixelCapture late(bench, "wait 2ms");
  CHECK((late.words().front() >> 8 & 0xFF) == 64);
  CHECK((late.words().back() >> 8 & 0xFF) == Approx(127.5).margin(0.5));
}

TEST_CASE("the ISL98002's ABLC has a time constant of 2^(5 + n) lines", "[isl98002]") {
  const int setting = GENERATE(0, 2, 4);
  Bench bench(
      isl_bench("format: 640x480p60, pattern: black",
                fmt::format("write chip 0x05 0x22\nwrite chip.ABLC_BANDWIDTH {}\nwait 10ms", setting)));
  const PixelCapture capture(bench, "set src.offset 0.2745V\nwait 20ms");  // 100 codes
  const auto above = std::count_if(capture.words().begin(), capture.words().end(),
                                   [](std::uint32_t word) { return (word & 0xFF) >= 37; });
  CHECK(above / 800.0 == Approx(32 << setting).epsilon(0.05));
}

TEST_CASE("the ISL98002 gives both 4:2:2 orders", "[isl98002]") {
  const std::string yaml = isl_bench(short_frames + ", pattern: random", "load chip 640x480p60\nwait 8ms");
  std::list<Bench> benches;
  const auto capture_with = [&](int format) {
    Bench& bench = benches.emplace_back(yaml);
    bench.run(fmt::format("write chip 0x18 {}\nwait 1ms", format));
    return PixelCapture(bench, "wait 8ms");
  };
  const PixelCapture full = capture_with(0x00), cosited = capture_with(0x10), old = capture_with(0x18);
  for (int x = 144; x < 150; x += 2) {
    const auto word = [&](int chroma_x, int color, int luma_x) {
      return static_cast<std::uint32_t>(full.code(50, chroma_x, color) << 16 | full.code(50, luma_x, 1) << 8);
    };
    CHECK((cosited.word(50, x) & 0xFFFFFF) == word(x, 2, x));
    CHECK((cosited.word(50, x + 1) & 0xFFFFFF) == word(x, 0, x + 1));
    CHECK((old.word(50, x) & 0xFFFFFF) == word(x, 2, x));
    CHECK((old.word(50, x + 1) & 0xFFFFFF) == word(x + 1, 0, x + 1));
  }
}

TEST_CASE("the ISL98002's bandwidth slows a step and its peaking overshoots", "[isl98002]") {
  Bench bench(isl_bench("modeline: 162 1600 1664 1856 2160 80 88 92 120, pattern: grey, rise: 0ns",
                        "load chip 1600x1200p60\nwrite chip.PHASE 32\nwait 5ms"));
  const auto first_pixel = [&](int setting) {
    bench.run(fmt::format("write chip 0x0D {}", setting));
    return PixelCapture(bench, "wait 4ms").code(60, 496, 1);
  };
  CHECK(first_pixel(0x0E) == 128);
  CHECK(first_pixel(0x00) == Approx(128 * (1 - std::exp(-2 * M_PI * 100e6 * 0.5 / 162e6))).margin(1));
  CHECK(first_pixel(0x2E) > 129);
  CHECK(first_pixel(0xFE) > 140);
}

TEST_CASE("the ISL98002's VCR setting recovers from a head switch within a line or two", "[isl98002]") {
  const int jump = GENERATE(200, -150);
  const auto lines_off = [&](int tuning) {
    Bench bench(isl_bench(fmt::format("format: 480i, pattern: white, head_switch: {}", jump),
                          fmt::format("load chip 640x480p60\nwrite chip.HTOTAL 858\nwrite chip 0x11 0 0\n"
                                      "write chip.PLL_TUNING {}\nwait 40ms",
                                      tuning)));
    const PixelCapture capture(bench, "wait 55ms");
    int off = 0;
    for (int line = 20; line < 200; ++line) off += std::abs(capture.first_bright(line, 40) - 119) > 1;
    bench.run("wait 30ms");
    CHECK(bench.raised("isl98002.head-switching") == (tuning != 0x4C));
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
    return off;
  };
  CHECK(lines_off(0x49) > 5);
  CHECK(lines_off(0x4C) == 0);
}

TEST_CASE("a glitch in sync on green disturbs the ISL98002's black only with the filter off", "[isl98002]") {
  Bench bench(isl_bench("modeline: 108 1280 1328 1440 1688 80 88 92 120, sync: green, pattern: grey",
                        "load chip 1280x1024p60\nwrite chip 0x05 0x08\nwrite chip.PHASE 0"));
  const auto grey_after = [&](const std::string& steps) {
    bench.run(steps + "\nwait 20ms");
    return PixelCapture(bench, "wait 4ms").code(60, 800, 1);
  };
  CHECK(grey_after("set src.glitch 0.22V") == 128);
  CHECK(grey_after("write chip.SOG_FILTER 0\nwait 40ms") > 200);
  CHECK(bench.raised("isl98002.clamp-on-sync"));
  CHECK(grey_after("set src.glitch 0") == 128);
}

TEST_CASE("the ISL98002 masks Macrovision from the PLL and from HSYNCOUT", "[isl98002]") {
  Bench bench(isl_bench("format: 480p, encoding: ypbpr, sync: green, pattern: grey, macrovision: true",
                        "load chip 480p\nwait 40ms"));
  const std::string frame = "wait 16683333ns";
  CHECK(edges_of(bench, "hsyncout", frame)[1].size() == 525);
  bench.run("write chip.HSYNCOUT_MASK_DISABLE 1");
  CHECK(edges_of(bench, "hsyncout", frame)[1].size() == 525 + 32);
  CHECK_FALSE(bench.attempt("wait until chip.PLL_LOCKED == 0 within 20ms").empty());
  bench.run("write chip.SYNC_MASK_DISABLE 1\nwait until chip.PLL_LOCKED == 0 within 20ms");
}

TEST_CASE("the ISL98002's VSYNCOUT spans the equalising pulses, or is the separator's own", "[isl98002]") {
  Bench bench(
      isl_bench("format: 480i, encoding: ypbpr, sync: green, pattern: grey", "load chip 480i\nwait 25ms"));
  constexpr double line = 858 / 13.5e6;
  for (const auto& [mode, lines] : {std::pair(0, 9.5), std::pair(1, 3.3)}) {
    bench.run(fmt::format("write chip.VSYNCOUT_MODE {}\nwait until chip.vsyncout == 0 within 1ms", mode));
    const auto edges = edges_of(bench, "vsyncout", "wait 35ms");
    REQUIRE(edges[0].size() >= 2);
    CHECK(to_seconds(edges[0][1] - edges[0][0]) / line == Approx(262.5).margin(0.02));
    CHECK(to_seconds(edges[1][0] - edges[0][0]) / line == Approx(lines).margin(0.6));
  }
}

TEST_CASE("the ISL98002's CLOCKINVIN pin inverts the phase, clamps, or clocks", "[isl98002]") {
  Bench bench(isl_bench(short_frames + ", pattern: stripes, rise: 10ns", "load chip 640x480p60\nwait 10ms",
                        "", ", src.clk -> chip.pixclk"));
  const auto contrast_after = [&](const std::string& steps) {
    bench.run(steps + "\nwait 1ms");
    const PixelCapture capture(bench, "wait 8ms");
    CHECK(capture.length(60) == 800);
    return std::abs(capture.code(60, 400, 2) - capture.code(60, 401, 2));
  };
  CHECK(contrast_after("write chip.PHASE 32\nset chip.clockinvin 1") < 30);
  CHECK(contrast_after("write chip.CLKINV_DISABLE 1") == 255);
  CHECK(contrast_after("write chip 0x13 0x31\nwrite chip.HTOTAL 1000\nwrite chip.PLL_POWER_DOWN 1") == 255);

  bench.run("set chip.clockinvin 0\nwrite chip 0x13 0x11\nload chip 640x480p60\nwrite chip.ABLC_DISABLE 1");
  bench.run("set src.pattern black\nset src.offset 0.2V\nwait 10ms");
  CHECK(PixelCapture(bench, "wait 100us").code(0, 400, 0) == 73);
  bench.run("set chip.clockinvin 1\nwait 200us\nset chip.clockinvin 0");
  CHECK(PixelCapture(bench, "wait 100us").code(0, 400, 0) == 0);
}

TEST_CASE("the ISL98002 names what keeps its picture away", "[isl98002]") {
  const auto [source, steps, code] = GENERATE(table<std::string, std::string, std::string>({
      {"sync: green", "", "wrong-sync-source"},
      {"sync: separate", "write chip.HTOTAL 6400", "rate-out-of-range"},
      {"sync: separate", "write chip.HTOTAL 400", "divider-too-small"},
      {"sync: separate", "write chip 0x1B 0x0F", "outputs-off"},
      {"sync: separate", "write chip 0x1A 0xFF", "outputs-off"},
      {"sync: composite", "write chip 0x05 0x18", "coast-inverted"},
  }));
  Bench bench(isl_bench("format: 640x480p60, pattern: black, " + source,
                        "load chip 640x480p60\n" + steps + "\nwait 60ms"));
  INFO(code << "\n" << bench.warnings());
  CHECK(bench.raised("isl98002." + code));
  if (code != "divider-too-small")
    CHECK(bench.board().part("chip").condition().problem == bench.diagnostic("isl98002." + code));
}

TEST_CASE("an ISL98002 beside an AD9380 must be strapped to 0x4D", "[isl98002]") {
  const std::string yaml = "parts: {chip: {type: isl98002}, other: {type: ad9380}}\nsteps: read chip 0x00";
  CHECK(Bench(yaml).raised("i2c.address-clash"));
  CHECK_FALSE(Bench(yaml, {"chip.address=0x4D"}).raised("i2c.address-clash"));
}

TEST_CASE("every ISL98002 field has an effect", "[isl98002]") {
  const std::string picture = short_frames + ", pattern: random, rise: 20ns";
  const std::string second_input = ", src.g -> chip.sog2";
  check_field_effects(
      "chip",
      {
          {isl_bench(picture + ", stray_lines: 3, jitter: 5ns",
                     "write chip 0x11 1 1\nwrite chip.PHASE 8\nwait 12ms"),
           "set src.offset 0.05V\nwait 4ms",
           "HSYNC_THRESHOLD HSYNCOUT_MASK_DISABLE SYNC_MASK_DISABLE CLAMP_IN_COAST SYNC_TYPE YPBPR "
           "DC_COUPLED INPUT_SELECT RED_GAIN GREEN_GAIN BLUE_GAIN RED_OFFSET GREEN_OFFSET BLUE_OFFSET "
           "OFFSET_RANGE PEAKING BANDWIDTH HTOTAL PHASE PRECOAST POSTCOAST CLKINV_FUNCTION LOCK_EDGE "
           "CLAMP_START=100 CLAMP_WIDTH ABLC_BANDWIDTH ABLC_WIDTH=2 ABLC_DISABLE HSOUT_POLARITY "
           "DATACLK_POLARITY OUTPUT_422 HSOUT_WIDTH DATACLK_THREE_STATE RED_THREE_STATE GREEN_THREE_STATE "
           "BLUE_THREE_STATE PLL_POWER_DOWN RED_POWER_DOWN GREEN_POWER_DOWN BLUE_POWER_DOWN PLL_TUNING=0x4C "
           "RED_ABLC_TARGET GREEN_ABLC_TARGET BLUE_ABLC_TARGET CLAMP_IMPEDANCE HSOUT_LOCK_EDGE "
           "SYNC_THREE_STATE"},
          {isl_bench(
               picture + ", sync: trilevel",
               "set chip.clockinvin 1\nwrite chip 0x05 0x08\nwrite chip 0x17 0x01 0x10 0x10 0x80\nwait 12ms",
               "", second_input),
           "wait 5ms",
           "SOG_HYSTERESIS_DISABLE SOG_FILTER SOG_THRESHOLD CSYNC_SOURCE RED_OFFSET_LSB GREEN_OFFSET_LSB "
           "CLKINV_DISABLE BLUE_OFFSET_LSB UV_ORDER DATACLKB_THREE_STATE VSYNCOUT_MODE COAST_POLARITY"},
          {isl_bench("modeline: 50 1280 1312 1315 1600 80 88 92 120 +hsync +vsync, sync: both", "wait 1ms"),
           "wait 12ms", "GLITCH_FILTER_DISABLE"},
          {isl_bench("format: 480p, sync: green, pattern: black", "write chip 0x05 0x08\nwait 1ms"),
           "wait 40ms", ""},
      },
      {{"DEVICE_ID REVISION", "the ISL98002 resets to the datasheet's values"}});
}

}  // namespace vboard::test
