// What the ISL98002 and the AD9380's analog side must both do.
#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/cores/support/random.hpp"
#include "vboard/kernel/exhibit.hpp"
#include "vboard/testbenches/unit/support/digitiser_bench.hpp"

namespace vboard::test {
namespace {

const std::vector<std::string> chips = {"isl98002", "ad9380"};

std::string divider_of(const std::string& chip) { return chip == "ad9380" ? "PLL_DIV" : "HTOTAL"; }

/// Long enough to hold a whole frame from its VSYNC on.
std::string two_frames(const video::Timing& mode) {
  return fmt::format("wait {}us", static_cast<int>(2.05e6 / mode.frame_rate().value()));
}

/// Compares both fields. `early` is how many lines of blanking the chip's VSOUT has used up.
int worst_error(const PixelCapture& capture, const video::Timing& mode, video::Sampling sampling, int early,
                int shift = 0) {
  const media::FrameFormat sent{mode.width / mode.repetition, mode.height, sampling, mode.colorimetry()};
  const int left = (mode.horizontal.sync + mode.horizontal.back_porch) / mode.repetition + shift;
  const int top = mode.vertical.sync + mode.vertical.back_porch - early;
  if (!mode.interlaced) return capture.worst_error(sent, left, top);
  return std::max(capture.worst_error(sent, left, top, 2),
                  capture.worst_error(sent, left, top + mode.total_lines() / 2 + 1, 2, 1));
}

/// RGB with separate syncs, set up from the datasheet's formulas alone.
void check_mode(const std::string& chip, const video::Timing& mode, const std::string& source) {
  const double megahertz = mode.clock.value() / mode.repetition / 1e6;
  const int total = mode.clocks_per_line() / mode.repetition;
  const std::string steps =
      chip == "isl98002"
          ? fmt::format("write chip 0x0D 0x0E {} {} 32\nwrite chip 0x13 0x81\nwrite chip 0x25 0x04",
                        total >> 8, total & 255)
          : fmt::format("write chip 0x01 {} {} {} 0xA0 102 102 102", total >> 4, (total & 15) << 4,
                        (megahertz < 30    ? 0
                         : megahertz < 60  ? 1
                         : megahertz < 120 ? 2
                                           : 3)
                                << 6 |
                            4 << 3);
  INFO(chip << " " << source);
  Bench bench(
      digitiser_bench(chip, source + ", pattern: random", steps + "\nwait 30ms\nexpect chip.locked == 1"));
  CHECK(worst_error(PixelCapture(bench, two_frames(mode)), mode, video::Sampling::rgb, 0) <= 1);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

void check_mode(const std::string& chip, const video::Timing& mode) {
  check_mode(chip, mode, fmt::format("format: {}", mode.name));
}

void check_recipe(const std::string& chip, const video::Timing& mode) {
  const bool television = mode.vic > 1;
  const bool tri_level = television && mode.height > 576;
  INFO(chip << " " << mode.name);
  Bench bench(digitiser_bench(chip,
                              fmt::format("format: {}, pattern: random, encoding: {}, sync: {}", mode.name,
                                          television ? "ypbpr" : "rgb",
                                          tri_level    ? "trilevel"
                                          : television ? "green"
                                                       : "separate"),
                              fmt::format("load chip {}\nwait 90ms", mode.name)));
  // The AD9380's VSYNC filter delays VSOUT by a line.
  CHECK(worst_error(PixelCapture(bench, two_frames(mode)), mode,
                    television ? video::Sampling::ycbcr444 : video::Sampling::rgb, chip == "ad9380" ? 1 : 0,
                    chip == "ad9380" && tri_level ? mode.horizontal.sync : 0) <= 1);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

/// How often the contrast of one-pixel stripes collapses along a line.
int count_bands(const PixelCapture& capture, int line, int left, int right) {
  int bands = 0;
  bool faded = false;
  for (int x = left; x < right; ++x) {
    const int contrast = std::abs(capture.code(line, x, 1) - capture.code(line, x + 1, 1));
    if (contrast < 128 && !faded) ++bands;
    faded = contrast < (faded ? 240 : 128);
  }
  return bands;
}

/// Writes one frame of 640 x 40 pixels as a user's own tool might: `oversampling` samples a pixel, and edges
/// that are steps or raised cosines a third of a pixel long. Returns the picture.
video::Picture synthesise(const Scratch& files, double oversampling, bool smooth) {
  constexpr int total = 800, lines = 70;
  video::Picture picture(640, 40, video::Sampling::rgb);
  Random random(7);
  for (int plane = 0; plane < 3; ++plane) {
    for (std::uint16_t& sample : picture.plane(plane)) sample = random.below(256) * 1023 / 255;
  }
  const auto volts = [&](int wire, int pixel) {
    const int x = pixel % total, y = pixel / total % lines;
    if (wire == 3) return x < 96 ? 0.0 : 3.3;
    if (wire == 4) return y < 2 ? 3.3 : 0.0;
    const bool active = x >= 144 && x < 784 && y >= 20 && y < 60;
    return 0.25 + (active ? picture.row(wire, y - 20)[x - 144] * 0.7 / 1023 : 0.0);
  };
  for (int wire = 0; wire < 5; ++wire) {
    std::vector<std::int16_t> samples(static_cast<std::size_t>(total * lines * oversampling));
    for (std::size_t n = 0; n < samples.size(); ++n) {
      const double place = static_cast<double>(n) / oversampling + total * lines;
      const int pixel = static_cast<int>(place + (smooth ? 0.25 : 1e-6));
      const double done = smooth ? 0.5 - 0.5 * std::cos(M_PI * std::min(1.0, (place + 0.25 - pixel) * 2)) : 1;
      samples[n] =
          static_cast<std::int16_t>(8000 * (done * volts(wire, pixel) + (1 - done) * volts(wire, pixel - 1)));
    }
    files.write(fmt::format("{}.s16", wire),
                std::string(reinterpret_cast<const char*>(samples.data()), samples.size() * 2));
  }
  return picture;
}

}  // namespace

TEST_CASE("a random picture returns within 1 code up to each digitiser's top rate", "[digitiser]") {
  for (const std::string& chip : chips) {
    for (const char* name : {"576i", "640x480p60"}) check_mode(chip, *video::find_timing(name));
  }
  const video::Timing fastest_isl{"", 1600, 200, 170'000'000, {64, 192, 304}, {5, 3, 46}};
  check_mode("isl98002", fastest_isl, "modeline: 170 1600 1664 1856 2160 200 205 208 254 +hsync -vsync");
  const video::Timing fastest_ad{"", 1600, 200, 150'000'000, {64, 192, 304}, {5, 3, 46}};
  check_mode("ad9380", fastest_ad, "modeline: 150 1600 1664 1856 2160 200 205 208 254, ppm: -300, rise: 2ns");
}

TEST_CASE("the digitisers' recipes capture RGB and component video", "[digitiser]") {
  for (const std::string& chip : chips) {
    for (const char* name : {"800x600p60", "480i", "720p50"}) check_recipe(chip, *video::find_timing(name));
  }
}

TEST_CASE("a random picture returns within 1 code in every mode", "[digitiser-modes][.slow]") {
  for (const video::Timing& mode : video::timings()) {
    check_mode("isl98002", mode);
    if (mode.clock.value() <= 150e6) check_mode("ad9380", mode);
  }
}

TEST_CASE("the digitisers take a user's own signals at other sample rates", "[digitiser]") {
  const auto [oversampling, shape] =
      GENERATE(table<double, std::string>({{1, "held"}, {3, "held"}, {9.5, "bandlimited"}}));
  const Scratch files;
  const video::Picture sent = synthesise(files, oversampling, shape != "held");
  for (const std::string& chip : chips) {
    std::string parts = "chip: {type: " + chip + "}", nets;
    int wire = 0;
    for (const std::string name : {"r", "g", "b", "hsync", "vsync"}) {
      parts += fmt::format(", {}: {{type: player, file: {}/{}.s16, rate: {}, shape: {}, loop: true}}", name,
                           files.folder(), wire++, static_cast<int>(25e6 * oversampling), shape);
      nets += fmt::format("{0}.out -> chip.{0}{1}, ", name, chip == "ad9380" ? "0" : "");
    }
    INFO(chip << ", " << oversampling << " samples a pixel, " << shape);
    Bench bench(fmt::format("parts: {{{}}}\nconnect: [{}]", parts, nets));
    bench.run("load chip 640x480p60\nwait 50ms");
    CHECK(PixelCapture(bench, "wait 5ms").worst_error(sent, 144, chip == "ad9380" ? 19 : 20) <= 1);
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("a divider off by n gives n vertical bands, and is named", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const int error = GENERATE(1, -2, 5);
  // The picture fills all but a few pixels of the line, so no band can hide in the blanking. That leaves no
  // room for a clamp.
  Bench bench(digitiser_bench(
      chip, "modeline: 25 776 778 790 800 40 45 47 70, pattern: stripes, rise: 12ns, enabled: false",
      fmt::format("load chip 640x480p60\nwrite chip.{} {}\n{}\nset src.enabled true\nwait 35ms",
                  divider_of(chip), 800 + error,
                  chip == "ad9380" ? "write chip.CLAMP_DISABLE 1"
                                   : "write chip.ABLC_DISABLE 1\nwrite chip.DC_COUPLED 1")));
  const PixelCapture capture(bench, "wait 5ms");
  CHECK(capture.length(40) == 800 + error);
  CHECK(count_bands(capture, 40, 26, 790) == std::abs(error));
  CHECK_THAT(bench.diagnostic(chip + ".divider-mismatch"), Catch::Contains(divider_of(chip) + " = 800"));
}

TEST_CASE("band-limited television may be sampled at square pixels", "[digitiser]") {
  Bench bench(R"(
parts:
  src: {type: video_source, format: 625i}
  enc: {type: pnx8510}
  chip: {type: isl98002}
connect: [src.out -> enc.dv1, enc.vout3 -> chip.g, enc.vout3 -> chip.sog]
steps: |
  load enc pal-yuv
  load chip 576i
  write chip.HTOTAL 944
  wait 80ms
  expect chip.PLL_LOCKED == 1
)");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("firmware has time to follow a new mode before the divider is called wrong", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  Bench bench(digitiser_bench(chip, "format: 640x480p60, pattern: black",
                              "load chip 640x480p60\nwait 20ms\nset src.format 640x480p72\nwait 200ms"));
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.run("wait 100ms");
  CHECK_THAT(bench.diagnostic(chip + ".divider-mismatch"), Catch::Contains(divider_of(chip) + " = 832"));
}

TEST_CASE("a phase sweep gives the eye, which the report plots", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const int steps = chip == "ad9380" ? 32 : 64;
  Bench bench(digitiser_bench(chip,
                              "modeline: 25 640 656 752 800 400 402 404 410, pattern: stripes, rise: 10ns",
                              "load chip 640x480p60\nwait 20ms"));
  std::vector<int> contrast;
  for (int phase = 0; phase < steps; phase += steps / 8) {
    bench.run(fmt::format("write chip.PHASE {}\nwait 4ms", phase));
    const PixelCapture capture(bench, "wait 1ms");
    int best = 0;
    for (int line = 0; line < capture.lines(); ++line) {
      best = std::max(best, std::abs(capture.code(line, 400, 0) - capture.code(line, 401, 0)));
    }
    contrast.push_back(best);
  }
  CHECK(contrast[0] < 50);
  CHECK(contrast[1] < 240);
  CHECK(std::vector(contrast.begin() + 2, contrast.begin() + 7) == std::vector(5, 255));
  CHECK(bench.value("chip.best_phase") == Approx(steps / 2).margin(steps / 16));
  CHECK_THAT(bench.warnings(), Catch::Equals(""));

  Exhibits exhibits;
  bench.board().part("chip").exhibit(exhibits);
  REQUIRE(exhibits.plots.size() == 1);
  const std::vector<Exhibits::Point>& swept = exhibits.plots[0].series.at(1).points;
  REQUIRE(swept.size() >= 8);
  CHECK(swept.front().y < 25);
  CHECK(swept[swept.size() / 2].y > 99);

  bench.run("write chip.PHASE 0\nwait 80ms");
  CHECK(bench.raised(chip + ".sampling-on-transitions"));
}

TEST_CASE("the digitisers lock to every kind of composite sync", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const std::string sync = GENERATE("composite", "green");
  const std::string kind = GENERATE("serrated", "or", "xor");
  INFO(chip << " " << sync << " " << kind);
  Bench bench(digitiser_bench(
      chip,
      fmt::format("modeline: 25 640 656 752 800 80 88 92 120, pattern: random, sync: {}, composite: {}", sync,
                  kind),
      "load chip 640x480p60"));
  if (chip == "isl98002") {
    bench.run(fmt::format(
        "write chip.COAST_POLARITY 0\nwrite chip 0x05 {}\nwrite chip.VSYNCOUT_MODE 1\nwrite chip.PHASE 16",
        sync == "green" ? 0x08 : 0x18));
  }
  bench.run("wait 60ms\nexpect chip.lines_per_field == 120");
  const media::FrameFormat sent{640, 80, video::Sampling::rgb};
  const PixelCapture capture(bench, "wait 9ms");
  int top = 0;
  while (top < capture.lines() && capture.first_bright(top, 144) == capture.length(top)) ++top;
  if (top == 0) {  // the capture began within the picture
    while (capture.first_bright(top, 144) != capture.length(top)) ++top;
    while (capture.first_bright(top, 144) == capture.length(top)) ++top;
  }
  CHECK(capture.worst_error(sent, 144, top) <= 1);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("stray pulses after VSYNC bend the top lines unless the PLL coasts or masks them", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const std::string unmask =
      chip == "ad9380" ? "write chip.PLL_SYNC_FILTER 0" : "write chip.SYNC_MASK_DISABLE 1";
  const auto bent_lines = [&](const std::string& steps, bool warned) {
    Bench bench(digitiser_bench(chip, "format: 640x480p60, pattern: white, stray_lines: 3",
                                "load chip 640x480p60\n" + steps + "\nwait 70ms"));
    const PixelCapture capture(bench, "wait 34ms");
    CHECK(bench.raised(chip + ".coast-too-short") == warned);
    if (warned) CHECK_THAT(bench.diagnostic(chip + ".coast-too-short"), Catch::Contains("POSTCOAST = 3"));
    CHECK(capture.first_bright(400, 100) == 144);
    int bent = 0;
    for (int line = 38; line < 400; ++line) bent += capture.first_bright(line, 100) != 144;
    return bent;
  };
  CHECK(bent_lines(unmask + "\nwrite chip.POSTCOAST 0", true) > 10);
  CHECK(bent_lines(unmask + "\nwrite chip.POSTCOAST 3", false) == 0);
  CHECK(bent_lines("write chip.POSTCOAST 0", false) == 0);
}

TEST_CASE("a source that goes from 262 to 262.5 lines while the divider is rewritten locks again",
          "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  Bench bench(
      digitiser_bench(chip, "format: 480i, interlace: false, encoding: ypbpr, sync: green, pattern: random",
                      fmt::format("load chip 480i\nwrite chip.{} 1716\nwait 70ms", divider_of(chip))));
  bench.run("expect chip.locked == 1\nexpect chip.lines_per_field == 262");
  bench.run(
      fmt::format("after 300us set src.interlace true\nwrite chip.{} 858\nwait 90ms\nexpect chip.locked == 1",
                  divider_of(chip)));
  CHECK(worst_error(PixelCapture(bench, "wait 70ms"), *video::find_timing("480i"), video::Sampling::ycbcr444,
                    chip == "ad9380" ? 1 : 0) <= 1);
}

TEST_CASE("a clock that coasts drifts from a source that moves", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const bool isl = chip == "isl98002";
  Bench bench(digitiser_bench(chip, "format: 640x480p60, pattern: white", "load chip 640x480p60\nwait 20ms"));
  bench.run(isl ? "write chip.COAST_POLARITY 0\nset chip.clockinvin 1\nwrite chip.CLKINV_FUNCTION coast"
                : "set chip.coast 1\nwrite chip.COAST_POLARITY_OVERRIDE 1\nwrite chip.COAST_SOURCE 1");
  bench.run(
      "set src.ppm 2000\nwait 50ms\nexpect chip.pixel_rate_hz == 25175000 +- 5000\nexpect chip.locked == 0");
  // Only the analog loop leaks.
  CHECK((bench.value("chip.pixel_rate_hz") < 25'174'500) == !isl);
  bench.run(isl ? "set chip.clockinvin 0" : "set chip.coast 0");
  bench.run("wait until chip.locked == 1 within 15ms\nexpect chip.pixel_rate_hz == 25225350 +- 500");
}

TEST_CASE("a misplaced clamp moves black, and is named", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const std::string start = chip == "ad9380" ? "CLAMP_PLACEMENT" : "CLAMP_START";
  const auto luma_with = [&](const std::string& format, const std::string& sync, int pixels,
                             const std::string& code) {
    Bench bench(digitiser_bench(
        chip, fmt::format("format: {}, encoding: ypbpr, sync: {}, pattern: grey", format, sync),
        fmt::format("load chip {}\nwrite chip.{} {}\nwait 75ms", format, start, pixels)));
    INFO(bench.warnings());
    CHECK(bench.raised(chip + "." + code));
    return PixelCapture(bench, "wait 30ms").code(400, 500, 1);
  };
  CHECK(luma_with("480p", "green", 200, "clamp-in-picture") < 30);
  CHECK(luma_with("720p60", "trilevel", 4, "clamp-on-sync") < 50);
}

TEST_CASE("the digitisers give the same bits for every quantum and SIMD target", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const std::string yaml = digitiser_bench(chip,
                                           "modeline: 27 720 736 798 858 60 66 70 90, sync: both, pattern: "
                                           "random, jitter: 3ns, offset: 0.1V, stray_lines: 2",
                                           "load chip 480p\nwait 8ms");
  check_same_bits(
      yaml,
      "wait 1234567ns\nwrite chip.PHASE 3\nset src.rise 20ns\nwait 4ms\nread chip 0x01 24\n"
      "set src.enabled false\nwait 100us\nset src.format 640x480p60\nset src.enabled true\nwait 3ms");
  check_same_bits(yaml, "wait 40us\nset src.enabled false\nwait 10us\nset src.enabled true\nwait 40us",
                  {nanosecond});
}

TEST_CASE("a recording of a digitiser begun late is the tail of one begun early", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const std::string yaml =
      digitiser_bench(chip, "format: 480p, sync: green, pattern: random, offset: 0.2V, jitter: 2ns", "");
  const std::string steps = fmt::format("load chip 480p\nwrite chip.{} 1\nwait 4321us",
                                        chip == "ad9380" ? "AUTO_OFFSET" : "OUTPUT_422");
  Bench early(yaml), late(yaml);
  const std::vector<std::uint32_t>& whole = early.capture<std::uint32_t>("chip.pixels");
  early.run(steps + "\nwait 1ms");
  late.run(steps);
  const std::vector<std::uint32_t>& tail = late.capture<std::uint32_t>("chip.pixels");
  late.run("wait 1ms");
  REQUIRE(tail.size() > 20'000);
  CHECK(std::equal(tail.rbegin(), tail.rend(), whole.rbegin()));
}

TEST_CASE("noise on every input neither crashes a digitiser nor depends on the quantum", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const Scratch files;
  std::string bytes(40'002, 0);
  Random random(3);
  for (char& byte : bytes) byte = static_cast<char>(random.next());
  files.write("noise.s16", bytes);
  const std::string yaml = fmt::format(
      "parts: {{chip: {{type: {0}}}, a: {{type: player, file: {1}, rate: 33MHz, loop: true}},\n"
      "  b: {{type: player, file: {1}, rate: 700kHz, loop: true}}, c: {{type: player, file: {1}, rate: 9MHz, "
      "shape: held}}}}\n"
      "connect: [a.out -> chip.r{2}, b.out -> chip.g{2}, c.out -> chip.b{2}, a.out -> chip.sog{2}, b.out -> "
      "chip.hsync{2}, "
      "c.out -> chip.vsync{2}]\nsteps: set b.enabled false",
      chip, files.path("noise.s16"), chip == "ad9380" ? "0" : "");
  check_same_bits(
      yaml, "wait 1ms\nset b.enabled true\nwait 2ms\nexpect chip.locked == 0\nset a.enabled false\nwait 3ms");
}

TEST_CASE("random writes and noise on every wire do a digitiser no lasting harm", "[digitiser]") {
  const std::string chip = GENERATE(from_range(chips));
  const std::string suffix = chip == "ad9380" ? "0" : "";
  std::string parts =
      "src: {type: vga_source, modeline: 25 640 656 752 800 40 48 50 70, sync: both, pattern: random}, "
      "chip: {type: " +
      chip +
      "}, screen: {type: video_analyzer, reference_pattern: random, left: 144, top: 22, width: 640, height: "
      "40}";
  std::string nets = "chip.pixels -> screen.in, g.out -> chip.sog" + suffix;
  const std::array<std::string, 5> wires{"r", "g", "b", "hsync", "vsync"};
  std::string recovery;
  for (const std::string& wire : wires) {
    parts += fmt::format(", {}: {{type: cable}}", wire);
    nets += fmt::format(", src.{0} -> {0}.in, {0}.out -> chip.{0}{1}", wire, suffix);
    recovery += fmt::format("set {0}.noise 0\nset {0}.plugged true\n", wire);
  }
  const auto yaml = [&](const std::string& setting) {
    std::string steps;
    for (const std::string& wire : wires) steps += fmt::format("  set {}.{}\n", wire, setting);
    return fmt::format("parts: {{{}}}\nconnect: [{}]\nsteps: |\n  set i2c0.rate 400kHz\n{}", parts, nets,
                       steps);
  };
  recovery +=
      std::string("load chip 640x480p60\n") +
      (chip == "ad9380" ? "write chip.VS_DELAY 21\nwrite chip.SCREEN_HEIGHT 40\n" : "") +
      "wait 50ms\nexpect chip.locked == 1\nexpect screen.max_error <= 1\nexpect screen.max_error >= 0";
  check_random_writes(yaml("noise 0"), "chip", 11, 120, recovery);
  check_random_writes(yaml("noise 300mV"), "chip", 12, 40, recovery);
  check_random_writes(yaml("plugged false"), "chip", 13, 120, recovery);
  Bench(yaml("noise 2V")).run("load chip 640x480p60\nwait 10ms\nexpect chip.locked == 0\n" + recovery);
}

}  // namespace vboard::test
