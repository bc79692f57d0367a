#include <fmt/core.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <set>

#include "vboard/testbenches/unit/support/bench.hpp"
#include "vboard/testbenches/unit/support/bt656_fields.hpp"

namespace vboard {
namespace {

using test::Bench;
using test::Bt656Field;

constexpr int locked_in_color = 0x68;
constexpr int status_mask = 0xEA;

/// `source` through a cable to channel 1, with only OE set.
std::string rig(const std::string& source, const std::string& cable = "") {
  return fmt::format(
      "parts:\n  cam: {{{}}}\n  wire: {{type: cable, {}}}\n  dec: {{type: tw2960}}\n"
      "connect: [cam.out -> wire.in, wire.out -> dec.vin1a]\nsteps: write dec.OE 1\n",
      source, cable);
}

std::string camera(const std::string& settings) {
  return "type: composite_source, pattern: bars, " + settings;
}

int status(Bench& bench) { return static_cast<int>(bench.value("dec.VIDSTAT_1")) & status_mask; }

std::vector<Bt656Field> take_fields(Bench& bench, const std::string& time = "45ms") {
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait " + time);
  auto fields = test::bt656_fields(bytes);
  REQUIRE(!fields.empty());
  return fields;
}

/// The largest error, in codes, of the eight 75 % bars. Each is averaged over `rows` rows of 2 * `reach`
/// pixels.
double bar_error(const Bt656Field& field, int rows = 1, int reach = 1, bool color = true) {
  constexpr int bars[8][3]{{235, 128, 128}, {162, 44, 142}, {131, 156, 44}, {112, 72, 58},
                           {84, 184, 198},  {65, 100, 212}, {35, 212, 114}, {16, 128, 128}};
  double worst = 0;
  for (int bar = 0; bar < 8; ++bar) {
    for (int component = 0; component < 3; ++component) {
      double sum = 0;
      for (int y = 100; y < 100 + rows; ++y) {
        for (int x = 64 + 119 * bar - reach; x < 64 + 119 * bar + reach; ++x) {
          const auto& line = field.at(y);
          sum += component == 0 ? line.luma(x) : component == 1 ? line.cb(x) : line.cr(x);
        }
      }
      int wanted = component == 0 || color ? bars[bar][component] : 128;
      // hacktv's white is 100 %, and that of our own pattern 75 %.
      if (wanted == 235 && sum < 207 * 2 * reach * rows) wanted = 180;
      worst = std::max(worst, std::abs(sum / (2 * reach * rows) - wanted));
    }
  }
  return worst;
}

/// Eight fields from hacktv, and the parameters of a player for them.
std::string hacktv(const test::Scratch& scratch, const std::string& mode, int rate,
                   const std::string& input) {
  const std::string file = scratch.path(mode + ".s16");
  const bool fifty = mode == "pal" || mode == "secam";
  const auto bytes = std::round(rate / 2250.0 * (fifty ? 360 : 300.3)) * 2;
  test::shell(fmt::format("hacktv -m {} -s {} -t int16 -o file:- {} | head -c {:.0f} > {}", mode, rate, input,
                          bytes, file));
  return fmt::format("type: player, file: {}, rate: {}Hz, loop: true, sample: s16, scale: 0.000030518", file,
                     rate);
}

TEST_CASE("The TW2960 locks to hacktv within 15 fields and names its standards", "[tw2960]") {
  if (!test::available("hacktv")) return;
  const auto [mode, rate, standard] = GENERATE(table<std::string, int, int>({{"pal", 36'000'000, 1},
                                                                             {"pal", 13'500'000, 1},
                                                                             {"ntsc", 36'000'000, 0},
                                                                             {"ntsc", 27'000'000, 0},
                                                                             {"525pal", 27'000'000, 4},
                                                                             {"secam", 27'000'000, 2}}));
  CAPTURE(mode, rate);
  const test::Scratch scratch;
  Bench bench(rig(hacktv(scratch, mode, rate, "test:colourbars")));
  bench.run(mode == "ntsc" ? "write dec.SET7 1\nwait 130ms" : "wait 130ms");
  CHECK(bench.value("dec.STDNOW_1") == standard);
  CHECK(bench.value("dec.DETSTUS_1") == 0);
  CHECK(status(bench) == (mode == "secam" ? 0x4A : locked_in_color));
  CHECK(bench.value("dec.STATUS2_1") == 0x10);
  const bool fifty = standard == 1 || standard == 2;
  CHECK(bench.value("dec.DET50_1") == fifty);
  for (const Bt656Field& field : take_fields(bench)) {
    CHECK(field.size() == (fifty ? 288 : 240));
    CHECK(std::all_of(field.begin(), field.end(), [&](const auto& line) {
      return line.picture.size() == 1920 && line.length == (fifty ? 2304 : 2288);
    }));
    CHECK(bar_error(field, 1, 1, mode != "secam") <= (mode == "secam" ? 12 : 2));
  }
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW2960 holds hacktv's picture through bad cables", "[tw2960]") {
  if (!test::available("hacktv")) return;
  const std::string mode = GENERATE("pal", "ntsc");
  const test::Scratch scratch;
  const std::string player = hacktv(scratch, mode, 36'000'000, "test:colourbars");
  for (const std::string cable :
       {"gain: 0.5", "gain: 1.4, offset: 1V", "noise: 0.022V", "hum: 0.15V, offset: -1V", "bandwidth: 3MHz",
        "gain: 0.5, noise: 0.011V, hum: 0.05V"}) {
    CAPTURE(mode, cable);
    Bench bench(rig(player, cable));
    bench.run(fmt::format("write dec.SET7 {:d}\nwait 200ms", mode == "ntsc"));
    CHECK(status(bench) == locked_in_color);
    CHECK(bench.value("dec.STATUS2_1") == 0x10);
    CHECK(bar_error(take_fields(bench).back(), 16, 24) <= 2.5);
  }
}

TEST_CASE("With SET7 the TW2960 decodes plain PAL-N, which has set-up and NTSC's levels", "[tw2960]") {
  if (!test::available("hacktv")) return;
  const test::Scratch scratch;
  const std::string player = hacktv(scratch, "pal", 36'000'000, "test:colourbars");
  auto samples = test::read_elements<std::int16_t>(scratch.path("pal.s16"));
  for (std::size_t index = 0; index < samples.size(); ++index) {
    const std::size_t x = index % 2304;
    const std::size_t line = index / 2304 % 625 % 313 + 1;
    const bool picture_line = line >= 24 && line <= 309;
    const double millivolts = samples[index] / 32.768;
    double level = millivolts * 286 / 300;
    if (picture_line && x >= 190) level = millivolts * 306 / 300;
    if (picture_line && x >= 374 && x < 2246) level = 53.6 + millivolts * (714 - 53.6) / 700;
    samples[index] = static_cast<std::int16_t>(std::lround(level * 32.768));
  }
  scratch.write("pal.s16", {reinterpret_cast<const char*>(samples.data()), 2 * samples.size()});
  Bench bench(rig(player));
  bench.run("write dec.SET7 1\nwait 160ms");
  CHECK(status(bench) == locked_in_color);
  CHECK(bar_error(take_fields(bench).back()) <= 2);
}

TEST_CASE("The TW2960 decodes every standard, detected or forced", "[tw2960]") {
  const auto [name, code] = GENERATE(table<std::string, int>({{"ntsc", 0},
                                                              {"ntsc-j", 0},
                                                              {"pal", 1},
                                                              {"ntsc-443", 3},
                                                              {"pal-m", 4},
                                                              {"pal-cn", 5},
                                                              {"pal-60", 6},
                                                              {"ntsc-50", 7}}));
  const bool forced = GENERATE(false, true);
  CAPTURE(name, forced);
  Bench bench(rig(camera("standard: " + name)));
  if (name == "ntsc" || name == "ntsc-443" || name == "pal-m") bench.run("write dec.SET7 1");
  if (forced) bench.run(code == 7 ? "write dec.NT50_1 1" : fmt::format("write dec.STD_1 {}", code));
  bench.run("wait 160ms");
  if (code == 7 && !forced) {
    CHECK(status(bench) == 0x4A);
    CHECK_THAT(bench.diagnostic("tw2960.standard-disabled"), Catch::Contains("NT50_1 = 1"));
    return;
  }
  CHECK(bench.value("dec.STDNOW_1") == code);
  CHECK(status(bench) == locked_in_color);
  CHECK(bar_error(take_fields(bench).back()) <= 2);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW2960 decodes what the PNX8510 encodes", "[tw2960]") {
  const auto [name, code, setup] = GENERATE(table<std::string, int, int>({{"pal", 1, 0},
                                                                          {"ntsc", 0, 1},
                                                                          {"ntsc-j", 0, 0},
                                                                          {"ntsc-443", 3, 1},
                                                                          {"pal-m", 4, 1},
                                                                          {"pal-cn", 5, 0},
                                                                          {"pal-60", 6, 0},
                                                                          {"secam", 2, 0}}));
  CAPTURE(name);
  Bench bench(fmt::format(R"(
parts: {{cam: {{type: video_source, format: {}, pattern: bars}}, enc: {{type: pnx8510}}, dec: {{type: tw2960}}}}
connect: [cam.out -> enc.dv1, enc.vout1 -> dec.vin1a]
steps: |
  load enc {}
  write dec.SET7 {}
  write dec.OE 1
  wait 160ms)",
                          code == 1 || code == 2 || code == 5 ? "625i" : "525i", name, setup));
  CHECK(bench.value("dec.STDNOW_1") == code);
  CHECK(status(bench) == (code == 2 ? 0x4A : locked_in_color));
  CHECK(bar_error(take_fields(bench).back(), 4, 8, code != 2) <= 2);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW2960 holds the datasheet's range of line rate and subcarrier", "[tw2960]") {
  const std::string standard = GENERATE("pal", "ntsc-j");
  const auto [rate, offset] = GENERATE(table<double, int>({{6.2, 450}, {-6.2, -450}, {0, 450}, {3, -450}}));
  CAPTURE(standard, rate, offset);
  Bench bench(rig(camera(
      fmt::format("standard: {}, line_rate_offset: {}, subcarrier_offset: {}", standard, rate, offset))));
  bench.run("wait 160ms");
  CHECK(status(bench) == locked_in_color);
  CHECK(bench.value("dec.VSTD_1") == (rate == 0));
  CHECK(bench.value("dec.subcarrier_offset_hz1") == Approx(offset).margin(15));
  CHECK(bench.value("dec.HFREF_1") + 1024 ==
        Approx((standard == "pal" ? 1152 : 1144) / (1 + rate / 100)).margin(1));
  const Bt656Field field = take_fields(bench, "50ms").back();
  CHECK(field.size() == (standard == "pal" ? 288 : 240));
  CHECK(bar_error(field) <= 2);
}

TEST_CASE("The TW2960 kills colour that it cannot lock to", "[tw2960]") {
  const std::string standard = GENERATE("pal", "ntsc-j");
  const std::string fault =
      GENERATE("subcarrier_offset: 1500", "subcarrier_offset: -5000", "subcarrier_offset: 15700",
               "subcarrier_offset: 100000", "ppm: 1762", "burst: false");
  CAPTURE(standard, fault);
  Bench bench(rig(camera("standard: " + standard + ", " + fault)));
  bench.run("wait 160ms");
  CHECK(status(bench) == 0x4A);
  CHECK(bench.value("dec.STDNOW_1") == (standard == "pal" ? 1 : 0));
  CHECK(bar_error(take_fields(bench).back(), 4, 20, false) <= 3);
}

TEST_CASE("The TW2960 refuses a lock that is a multiple of half the line rate off", "[tw2960]") {
  const auto [source, cable] = GENERATE(table<std::string, std::string>(
      {{"standard: pal, subcarrier_offset: 7812", ""},
       {"standard: pal, subcarrier_offset: -7500", "noise: 0.022V"},
       {"standard: pal-m, subcarrier_offset: 7867", ""},
       {"standard: ntsc-j, subcarrier_offset: -15734, jitter: 1us, head_switch: 8us", ""}}));
  CAPTURE(source, cable);
  Bench bench(rig(camera(source), cable));
  bench.run("wait 160ms");
  CHECK(status(bench) == 0x4A);
  bench.run("set cam.subcarrier_offset 0\nwait 80ms");
  CHECK(status(bench) == locked_in_color);
}

TEST_CASE("An echo does not cost the TW2960 its colour", "[tw2960]") {
  const std::string standard = GENERATE("pal", "ntsc-j");
  Bench bench(rig(camera("standard: " + standard), "echo: 0.2"));
  bench.run("wait 80ms");
  for (const int nanoseconds : {400, 620, 840, 1060, 1300, 1700}) {
    CAPTURE(standard, nanoseconds);
    bench.run(fmt::format("set wire.echo_delay {}ns\nwait 60ms", nanoseconds));
    CHECK(status(bench) == locked_in_color);
  }
}

TEST_CASE("Noise and tones never read as video on the TW2960", "[tw2960]") {
  const std::string cable =
      GENERATE("noise: 0.02V", "noise: 0.5V", "noise: 4V", "hum: 0.5V, hum_frequency: 15625Hz",
               "noise: 0.4V, hum: 0.3V, hum_frequency: 110kHz");
  CAPTURE(cable);
  Bench bench(rig(camera("gain: 0"), cable));
  bench.run("write dec.IRQENA 1\nwait 300ms\nexpect dec.irq == 1");
  CHECK(status(bench) == 0x80);
}

TEST_CASE("The TW2960's status and IRQ follow a pulled plug and a change of standard", "[tw2960]") {
  Bench bench(rig(camera("standard: pal")));
  bench.run(R"(wait 150ms
    load dec interrupts
    expect dec.irq == 1
    set wire.plugged false
    wait 2ms
    expect dec.irq == 1
    wait until dec.irq == 0 within 2ms
    expect dec 0x00 0x80 mask 0xEA
    expect dec 0xFD 0x00
    expect dec.irq == 1
    wait 50ms
    set wire.plugged true
    wait until dec.irq == 0 within 3ms
    expect dec 0xFD 0x01
    wait 120ms)");
  CHECK(status(bench) == locked_in_color);
  for (const auto& [name, code] : {std::pair{"ntsc-j", 0}, {"pal-60", 6}, {"secam", 2}, {"pal", 1}}) {
    bench.run(fmt::format("set cam.standard {}\nwait 200ms\nexpect dec.STDNOW_1 == {}", name, code));
    if (code != 2) CHECK(bar_error(take_fields(bench).back()) <= 2);
  }
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("Fields of 262 and 312 lines do not roll on the TW2960", "[tw2960]") {
  const std::string standard = GENERATE("ntsc-j", "pal", "pal-60");
  CAPTURE(standard);
  Bench bench(rig("type: composite_source, pattern: white, interlaced: false, standard: " + standard));
  bench.run("wait 150ms\nexpect dec.NINTL_1 == 1\nexpect dec.VSTD_1 == 0\nwrite dec.VDELAY_1 15");
  CHECK(status(bench) == locked_in_color);
  const auto fields = take_fields(bench, "120ms");
  for (std::size_t n = 1; n < fields.size(); ++n) {
    CHECK(fields[n][0].start - fields[n - 1][0].start == (standard == "pal" ? 312 * 2304 : 262 * 2288));
    CHECK_FALSE(fields[n][0].second_field());
    CHECK(fields[n][2].luma(800) == 16);
    CHECK(fields[n][3].luma(800) == Approx(235).margin(1));
  }
  bench.run("write dec.AFLD 1");
  const auto alternating = take_fields(bench, "70ms");
  CHECK(alternating.at(0)[0].second_field() != alternating.at(1)[0].second_field());
}

TEST_CASE("The TW2960 locks to the bare syncs of a games console", "[tw2960]") {
  // 262 grey lines at 13.5 MS/s, with no equalising pulses and a vertical sync that is one long pulse.
  const auto [sync_lines, vint] = GENERATE(table<int, int>({{3, 0}, {1, 0}, {1, 1}}));
  CAPTURE(sync_lines, vint);
  std::vector<std::int16_t> samples(262 * 858, 0);
  for (int line = 0; line < 262; ++line) {
    std::fill_n(&samples[line * 858], line < sync_lines ? 858 : 63, -2286);
    if (line >= 20) std::fill_n(&samples[line * 858 + 130], 700, 2857);
  }
  const test::Scratch scratch;
  Bench bench(rig(fmt::format(
      "type: player, rate: 13.5MHz, loop: true, file: {}",
      scratch.write("console.s16", {reinterpret_cast<const char*>(samples.data()), 2 * samples.size()}))));
  bench.run(fmt::format("write dec.VINT {}\nwait 90ms", vint));
  const bool long_enough = sync_lines == 3 || vint == 1;
  CHECK(status(bench) == (long_enough ? 0x4A : 0x42));
  if (!long_enough) return;
  for (const Bt656Field& field : take_fields(bench)) {
    CHECK(field.at(0).luma(480) == 16);
    CHECK(field.at(1).luma(480) == Approx(125).margin(1));
  }
}

TEST_CASE("The TW2960 steadies tape, and flags it", "[tw2960]") {
  Bench bench(rig(camera("jitter: 1us, head_switch: 8us, dropouts: 20"), "noise: 0.005V"));
  bench.run(
      "write dec.IRQENA 0\nwait 150ms\nwrite dec.IRQENA 1\nexpect dec.VCR_1 == 1\nexpect dec.VSTD_1 == 0");
  for (const Bt656Field& field : take_fields(bench, "200ms")) {
    REQUIRE(field.size() == 288);
    // Rows on which the edge between green and magenta is within two pixels of its place.
    const auto straight = [](const auto& line) { return line.cb(476) < 110 && line.cb(484) > 146; };
    CHECK(std::count_if(field.begin(), field.end(), straight) >= 275);
  }
  bench.run(
      "expect dec.irq == 1\nset cam.jitter 0ns\nset cam.head_switch 0ns\nset cam.dropouts 0\nwait "
      "100ms\nexpect dec.VCR_1 == 0");
}

TEST_CASE("The TW2960 flags Macrovision and weak signals", "[tw2960]") {
  Bench bench(rig(camera("standard: ntsc-j")));
  for (const auto& [kind, flags] :
       {std::pair{"off", 0}, {"pulses", 4}, {"type2", 7}, {"type3", 6}, {"off", 0}}) {
    CAPTURE(kind);
    bench.run(fmt::format("set cam.macrovision {}\nwait 120ms\nexpect dec 0x0C {}", kind, flags));
    CHECK(bar_error(take_fields(bench).back(), 24) <= 2);
  }
  bench.run(
      "set wire.noise 0.05V\nwait 20ms\nexpect dec 0x0D 0x20 mask 0x60\nset wire.noise 0.1V\nwait "
      "20ms\nexpect dec 0x0D 0x60 mask 0x60");
  CHECK(status(bench) == locked_in_color);
}

TEST_CASE("The TW2960's picture controls follow the datasheet's scales", "[tw2960]") {
  Bench bench(rig(camera("standard: pal")));
  bench.run("wait 150ms");
  const auto line_with = [&](const std::string& field, int value, int usual) {
    bench.run(fmt::format("write dec.{} {}", field, value));
    const auto line = take_fields(bench).back()[100];
    bench.run(fmt::format("write dec.{} {}", field, usual));
    return std::array{line.luma(180), line.cb(180), line.cr(180), line.luma(64), line.luma(900)};
  };
  const auto near = [](const std::array<int, 5>& got, const std::array<int, 5>& wanted) {
    for (int n = 0; n < 5; ++n) CHECK(got[n] == Approx(wanted[n]).margin(1));
  };
  near(line_with("BRIGHT_1", 0xF6, 0), {152, 44, 142, 170, 6});
  near(line_with("CNTRST_1", 50, 100), {89, 44, 142, 98, 16});
  near(line_with("CNTRST_1", 200, 100), {254, 44, 142, 254, 16});
  near(line_with("SAT_U_1", 64, 128), {162, 86, 142, 180, 16});
  near(line_with("SAT_V_1", 255, 128), {162, 44, 155, 180, 16});
  // Yellow, at 167 degrees, turned towards green by 45.
  near(line_with("HUE_1", 64, 0), {162, 55, 96, 180, 16});
  near(line_with("MISC2", 0xEA, 0xE0), {35, 212, 114, 35, 35});
  bench.run("write dec.LIM16 1\nwrite dec.SAT_U_1 255\nwrite dec.BRIGHT_1 0xF0");
  near(line_with("CNTRST_1", 200, 100), {235, 16, 142, 235, 16});
}

/// An RGB picture as hacktv sends it, decoded with enhancement off.
struct ThroughHacktv {
  test::Scratch scratch;
  std::string mode;
  int height;
  std::vector<std::uint8_t> rgb;
  std::string player;

  ThroughHacktv(const std::string& standard, const std::string& input, const std::string& filter)
      : mode(standard), height(standard == "pal" ? 576 : 480) {
    const std::string still = scratch.path("still.rgb");
    const std::string clip = scratch.path("clip.nut");
    test::shell(fmt::format(
        "ffmpeg -v error {0} -vf \"{1}scale=960:{2}\" -frames:v 1 -pix_fmt rgb24 -f rawvideo {3} && "
        "ffmpeg -v error -stream_loop 6 -f rawvideo -pix_fmt rgb24 -s 960x{2} -r {4} -i {3} -c:v rawvideo "
        "{5}",
        input, filter, height, still, mode == "pal" ? "25" : "30000/1001", clip));
    rgb = test::read_elements<std::uint8_t>(still);
    player = hacktv(scratch, mode, 36'000'000, "ffmpeg:" + clip);
  }

  std::string steps() const {
    return fmt::format("load dec plain\nwrite dec.SET7 {:d}\nwait 130ms", mode == "ntsc");
  }

  /// The picture's luma under decoded pixel `x`, by Lanczos interpolation: hacktv's line is narrower than
  /// ours.
  std::vector<double> luma_column(int x) const {
    const double place = mode == "pal" ? (2 * (x + 176) - 374) * 960 / 1871.0 - 0.5
                                       : (2 * (x + 163) - 331) * 960 / 1905.0 - 0.5;
    const auto sinc = [](double t) { return t == 0 ? 1 : std::sin(M_PI * t) / (M_PI * t); };
    std::vector<double> column(height, 16);
    for (int from = static_cast<int>(place) - 3; from <= static_cast<int>(place) + 4; ++from) {
      const double weight = sinc(from - place) * sinc((from - place) / 4) * 219 / 255;
      const std::uint8_t* pixel = &rgb[3 * from];
      for (double& luma : column) {
        luma += weight * (0.299 * pixel[0] + 0.587 * pixel[1] + 0.114 * pixel[2]);
        pixel += 3 * 960;
      }
    }
    return column;
  }
};

TEST_CASE("A photograph comes through hacktv and the TW2960 at 35 dB or more", "[tw2960]") {
  const std::string flower = "/usr/share/libjxl-testdata/jxl/flower/flower.pnm";
  if (!test::available("hacktv") || !test::available("ffmpeg") || !test::available(flower)) return;
  const ThroughHacktv sent(GENERATE("pal", "ntsc"), "-i " + flower, "");
  Bench bench(rig(sent.player));
  bench.run(sent.steps());
  const Bt656Field field = take_fields(bench).back();
  double squares = 0;
  int count = 0;
  for (int x = 30; x < 920; ++x) {
    const std::vector<double> wanted = sent.luma_column(x);
    for (int y = 2; y < sent.height / 2 - 2; ++y, ++count) {
      squares += std::pow(field[y].luma(x) - wanted[2 * y + (field[y].second_field() ? 1 : 0)], 2);
    }
  }
  CAPTURE(sent.mode);
  CHECK(10 * std::log10(255.0 * 255 * count / squares) >= 35);
}

TEST_CASE("The TW2960's comb leaves 6 dB less cross-colour than its notch", "[tw2960]") {
  if (!test::available("hacktv") || !test::available("ffmpeg")) return;
  const ThroughHacktv sent(GENERATE("pal", "ntsc"), "-f lavfi -i color=s=960x720",
                           "format=gray,geq='128+100*cos(PI*((X-480)^2+(Y-360)^2)/640)',");
  Bench bench(rig(sent.player));
  bench.run(sent.steps());
  const auto cross_color = [&] {
    double squares = 0;
    const auto fields = take_fields(bench);
    for (const auto& line : fields.back()) {
      for (int x = 30; x < 920; x += 2)
        squares += std::pow(line.cb(x) - 128, 2) + std::pow(line.cr(x) - 128, 2);
    }
    return 10 * std::log10(squares);
  };
  const double comb = cross_color();
  bench.run("write dec.COMB 0");
  CAPTURE(sent.mode);
  CHECK(cross_color() - comb >= 6);
}

TEST_CASE("No dots hang from colour edges on the TW2960", "[tw2960]") {
  if (!test::available("hacktv")) return;
  const test::Scratch scratch;
  Bench bench(rig(hacktv(scratch, GENERATE("pal", "ntsc"), 36'000'000, "test:colourbars")));
  bench.run("wait 130ms");
  // The largest ripple in luma within the cyan bar and the red strip below it.
  const auto ripple = [&] {
    int worst = 0;
    const Bt656Field field = take_fields(bench).back();
    for (std::size_t y = 120; y < field.size() - 60; ++y) {
      for (int x = 280; x < 320; ++x)
        worst = std::max(worst, std::abs(field[y].luma(x) - field[y].luma(x + 2)));
    }
    return worst;
  };
  CHECK(ripple() <= 2);
  bench.run("write dec.COMBMD 1");
  CHECK(ripple() >= 30);
}

}  // namespace
}  // namespace vboard
