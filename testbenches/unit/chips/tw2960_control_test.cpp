#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <set>

#include "vboard/cores/support/random.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"
#include "vboard/testbenches/unit/support/bt656_fields.hpp"

namespace vboard {
namespace {

using test::Bench;

const std::string one_camera = R"(
parts: {cam: {type: composite_source, pattern: bars}, dec: {type: tw2960}}
connect: [cam.out -> dec.vin1a]
)";

const std::string four_cameras = R"(
parts:
  a: {type: composite_source, standard: pal, pattern: red, ppm: 40}
  b: {type: composite_source, standard: ntsc-j, pattern: green, ppm: -75}
  c: {type: composite_source, standard: pal-cn, pattern: blue, line_rate_offset: 1.3}
  d: {type: composite_source, standard: pal-60, pattern: yellow, line_rate_offset: -0.7, jitter: 300ns}
  dec: {type: tw2960}
connect: [a.out -> dec.vin1a, b.out -> dec.vin2a, c.out -> dec.vin3a, d.out -> dec.vin4a]
)";

TEST_CASE("The TW2960 resets to the datasheet's values", "[tw2960]") {
  Bench bench(one_camera);
  const auto check = [&] {
    for (const auto& [address, value] : std::vector<std::pair<int, int>>{
             {0x02, 0x64}, {0x03, 0x11}, {0x07, 0x13}, {0x08, 0x12}, {0x09, 0x20}, {0x0A, 0x0C},
             {0x3B, 0xC0}, {0x3E, 0x07}, {0x2F, 0x7F}, {0x55, 0x06}, {0x5C, 0x01}, {0x5F, 0xE0},
             {0x60, 0x15}, {0x61, 0x13}, {0x62, 0x0C}, {0x81, 0x02}, {0x83, 0xCC}, {0x85, 0x80},
             {0x86, 0x44}, {0x87, 0x50}, {0x88, 0x22}, {0x8B, 0xBC}, {0x8C, 0xB8}, {0x91, 0x78},
             {0x92, 0x44}, {0x93, 0x30}, {0x94, 0x14}, {0x95, 0xA5}, {0x97, 0x05}, {0x9C, 0x20},
             {0x9D, 0xC0}, {0x9E, 0x42}, {0xA3, 0x08}, {0xA4, 0x1A}, {0xB1, 0x4A}, {0xCC, 0x39},
             {0xCD, 0xE4}, {0xF9, 0x40}, {0xFA, 0x00}, {0xFB, 0x0F}, {0xFC, 0xFF}, {0xFF, 0xE0}}) {
      bench.run(fmt::format("expect dec {} {}", address, value));
    }
  };
  check();
  bench.run("load dec mux4\nload dec ntsc\nset dec.rstb 0\nwait 1ms\nset dec.rstb 1");
  check();
}

TEST_CASE("Four unrelated cameras share one bus of the TW2960", "[tw2960]") {
  Bench bench(four_cameras + "steps: load dec mux4");
  bench.run("wait 170ms");
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait 44ms");
  CHECK(bytes.size() == 144'000 * 44);
  constexpr int colors[4][3]{{81, 90, 240}, {145, 54, 34}, {41, 240, 110}, {210, 16, 146}};
  for (int channel = 0; channel < 4; ++channel) {
    CAPTURE(channel);
    const auto slot = test::bus_slot(bytes, channel, 4);
    const auto field = test::bt656_fields(slot).at(0);
    CHECK(field.size() == (channel % 2 == 0 ? 288 : 240));
    CHECK((field[100].eav & 0xBF) == (0x90 | channel));
    CHECK((field[100].sav & 0xBF) == (0x80 | channel));
    CHECK(field[100].luma(480) == Approx(colors[channel][0]).margin(2));
    CHECK(field[100].cb(480) == Approx(colors[channel][1]).margin(2));
    CHECK(field[100].cr(480) == Approx(colors[channel][2]).margin(2));
  }
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW2960 multiplexes two channels, with IDs in the blanking and no-video codes", "[tw2960]") {
  Bench bench(one_camera + "steps: load dec mux2");
  bench.run("write dec.CHID_MD 2\nwrite dec.CH2NUM 5\nwrite dec.NOVID_656 1\nwrite dec.FRM 2\nwait 120ms");
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait 42ms");
  const auto first = test::bus_slot(bytes, 0, 2);
  const auto second = test::bus_slot(bytes, 1, 2);
  const auto codes = [](const std::vector<std::uint8_t>& stream) {
    std::set<int> found;
    for (const auto& line : test::bt656_lines(stream)) found.insert({line.eav, line.sav});
    return found;
  };
  CHECK(codes(first) == std::set{0x80, 0x9D, 0xAB, 0xB6, 0xC7, 0xDA, 0xEC, 0xF1});
  CHECK(codes(second) == std::set{0x00, 0x1D, 0x2B, 0x36, 0x47, 0x5A, 0x6C, 0x71});
  const auto line = test::bt656_fields(second).at(0).at(239);
  CHECK(second[line.start + 4] == 0x85);
  CHECK(second[line.start + 5] == 0x15);
  CHECK(line.length == 2288);
  CHECK(line.cb(100) == 212);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW2960's F and V flags can be those of BT.656", "[tw2960]") {
  const bool fifty = GENERATE(true, false);
  Bench bench(one_camera, {fifty ? "cam.standard=pal" : "cam.standard=ntsc"});
  bench.run("load dec auto\nwait 120ms");
  if (!fifty) bench.run("write dec.VDELAY_1 15\nwrite dec.VACTIVE_1 244\nwrite dec.NTSC656 1");
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait 82ms");
  const auto lines = test::bt656_lines(bytes);
  std::size_t first = 1;
  while (lines.at(first).second_field() || !lines[first - 1].second_field()) ++first;
  std::string changes;
  for (int n = 0; n < (fifty ? 625 : 525); ++n) {
    const auto& line = lines.at(first + n);
    if (line.eav != lines[first + n - 1].eav)
      changes += fmt::format("{}:{:X} ", (n + (fifty ? 0 : 3)) % (fifty ? 625 : 525) + 1, line.eav);
  }
  CHECK(changes ==
        (fifty ? "1:B6 23:9D 311:B6 313:F1 336:DA 624:F1 " : "4:B6 20:9D 264:B6 266:F1 283:DA 1:F1 "));
}

TEST_CASE("The TW2960 keeps a crop for each standard, and four thresholds behind one address", "[tw2960]") {
  Bench bench(one_camera);
  bench.run(R"(write dec.STD_1 0
    expect dec.VACTIVE_1 == 240
    expect dec.HBLEN == 0xB8
    write dec.VACTIVE_1 200
    write dec.HDELAY_1 20
    write dec.STD_1 1
    expect dec.VACTIVE_1 == 288
    expect dec.HDELAY_1 == 12
    expect dec.HBLEN == 0xC0
    write dec.VACTIVE_1 100
    write dec.HDELAY_1 132
    write dec.HACTIVE_1 400
    write dec.STD_1 2
    expect dec.VACTIVE_1 == 100
    expect dec.HDELAY_1 == 12
    write dec.STD_1 6
    expect dec.VACTIVE_1 == 200
    expect dec.HDELAY_1 == 20
    write dec.STD_1 7
    write dec 0xA4 0xC0
    expect dec 0xA4 0xD1
    write dec 0xA4 0xC5
    write dec 0xA4 0x40
    expect dec 0xA4 0x60
    write dec 0xA4 0xC0
    expect dec 0xA4 0xC5
    write dec.OE 1
    wait 120ms)");
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait 42ms");
  const auto field = test::bt656_fields(bytes).at(0);
  CHECK(field.size() == 100);
  CHECK(field[50].picture.size() == 800);
  CHECK(field[50].luma(60) == Approx(162).margin(1));
  bench.run("write dec.ATREG_1 1\nwrite dec.STD_1 0\nexpect dec.VACTIVE_1 == 100");
}

TEST_CASE("The TW2960's interrupt modes", "[tw2960]") {
  const int mode = GENERATE(0, 1, 2, 3);
  const int active = GENERATE(0, 1);
  CAPTURE(mode, active);
  Bench bench(one_camera, {"cam.enabled=false"});
  bench.run(fmt::format("write dec 0xFB {}", 0x20 | active << 4 | mode));
  for (const bool present : {true, false}) {
    const bool event = (mode & (present ? 1 : 2)) != 0;
    const bool live = mode == 3 && present;
    bench.run(
        fmt::format("set cam.enabled {}\nwait 5ms\nexpect dec.irq == {}\nexpect dec 0xFD {:d}\n"
                    "expect dec.irq == {}\nexpect dec 0xFD {:d}",
                    present, event ? active : 1 - active, mode == 3 ? live : event, 1 - active, live));
  }
  bench.run(fmt::format(
      "write dec.AVDET_ENA 0xFE\nset cam.enabled true\nwait 5ms\nexpect dec.irq == {}\nexpect dec 0xFD 0",
      1 - active));
}

TEST_CASE("The TW2960's MPP pins keep step with its bytes", "[tw2960]") {
  Bench bench(one_camera + "steps: load dec auto");
  bench.run(
      "write dec.MPP1OE 1\nwrite dec.MPP_MODE1 4\nwait 125ms\nwait until dec.mpp1 == 0 within 1ms\nwait "
      "until dec.mpp1 == 1 within 1ms");
  // The pin has risen with the first byte after SAV.
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait until dec.mpp1 == 0 within 1ms");
  CHECK(bytes.size() == 1920);
  bench.run("wait 20ns");
  CHECK(bytes.back() == 0xFF);

  const auto pulse = [&](int mode, int level) {
    bench.run(
        fmt::format("write dec.MPP_MODE1 {0}\nwait 1ms\nwait until dec.mpp1 != {1} within 50ms\nwait until "
                    "dec.mpp1 == {1} within 50ms",
                    mode, level));
    const Time start = bench.board().now();
    bench.run(fmt::format("wait until dec.mpp1 != {} within 50ms", level));
    return std::lround(to_seconds(bench.board().now() - start) * 36e6);
  };
  CHECK(pulse(0, 0) == 192);
  CHECK(pulse(1, 0) == 3 * 2304);
  CHECK(pulse(2, 1) == 313 * 2304);
  bench.run(R"(write dec.MPP_MODE1 7
    write dec.GPP_VAL1 1
    expect dec.mpp1 == 1
    set dec.mpp2 1
    expect dec 0xC8 0x8F
    write dec.VDLOSSOE1 1
    wait 1ms
    expect dec.mpp1 == 0
    set cam.enabled false
    wait until dec.mpp1 == 1 within 4ms)");
}

TEST_CASE("The TW2960 switches between its inputs by itself", "[tw2960]") {
  Bench bench(R"(
parts: {a: {type: composite_source, pattern: red}, b: {type: composite_source, pattern: blue}, dec: {type: tw2960}}
connect: [a.out -> dec.vin1a, b.out -> dec.vin1b]
steps: load dec auto)");
  bench.run("write dec.CHID_MD 1\nwrite dec.CH8IDEN 1\nwait 130ms\nwrite dec.VSWEN 1");
  const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
  bench.run("wait 260ms");
  std::string seen;
  for (const auto& field : test::bt656_fields(bytes)) {
    const bool input_b = (field[100].eav & 8) != 0;
    CHECK(field[100].cb(480) == Approx(input_b ? 240 : 90).margin(3));
    seen += input_b ? 'B' : 'A';
  }
  CHECK(seen == "AAAABBBBAAAA");
}

TEST_CASE("The TW2960 names its driver's mistakes", "[tw2960]") {
  const auto [steps, code, cure] = GENERATE(table<std::string, std::string, std::string>({
      {"write dec.OE 0", "outputs-disabled", "OE = 1"},
      {"write dec.STD_1 0", "standard-mismatch", "forced to NTSC, but the signal is PAL"},
      {"write dec.VIN1 1", "wrong-input", "VIN1 = 0"},
      {"write dec.CHMD1 2", "multiplex-clock", "CLKPO_MD = 2"},
      {"write dec 0xFA 0x4A\nwrite dec.CHMD1 2", "multiplex-ids", "CHID_MD = 1"},
      {"load dec mux4\nwrite dec.CH3NUM 0", "multiplex-ids", "channels 1 and 3"},
      {"load dec mux4\nwrite dec.XTIMD 0", "multiplex-clock", "XTIMD = 3"},
      {"write dec.PALB_EN_1 0", "standard-disabled", "PALB_EN_1 = 1"},
      {"write dec.V1_ADC_PWDN 1", "powered-down", "V1_ADC_PWDN = 0"},
      {"write dec.PLL_PD 1", "clock-setup", "PLL_PD = 0"},
      {"write dec.CLKPDN 1", "clock-setup", "CLKPDN = 0"},
      {"write dec.STD_1 1\nwrite dec.VACTIVE_1 576", "crop", "VACTIVE_1 = 288"},
      {"write dec.PCLAMP 0x70", "clamp", "PCLAMP = 0x38"},
      {"write dec.COMB 0\nwrite dec.VSHP1 2", "peaking-with-notch", "VSHP1 = 0"},
      {"set cam.subcarrier_offset 2000", "no-color", "too far off"},
  }));
  CAPTURE(steps);
  Bench bench(one_camera + "steps: load dec auto");
  bench.run(steps + "\nwait 200ms");
  CHECK_THAT(bench.diagnostic("tw2960." + code), Catch::Contains(cure));
}

TEST_CASE("The TW2960's recipes raise nothing", "[tw2960]") {
  const std::string recipe = GENERATE("auto", "pal", "ntsc", "ntsc-j", "mux2", "mux4");
  Bench bench(one_camera, {recipe.starts_with("ntsc") ? "cam.standard=" + recipe : "cam.standard=pal"});
  bench.capture<std::uint8_t>("dec.vd1");
  bench.run(
      "load dec " + recipe +
      "\nload dec tape\nload dec plain\nload dec interrupts\nwait 160ms\nexpect dec 0x00 0x68 mask 0xEA");
  CHECK(bench.board().diagnostics().empty());
}

TEST_CASE("The TW2960 gives the same bits for every quantum", "[tw2960]") {
  test::check_same_bits(
      four_cameras + "steps: |\n  load dec mux4\n  load dec interrupts\n  wait 101ms",
      "write dec.HUE_2 40\nset c.enabled false\nwait 4ms\nread dec 0xFD\nset c.enabled true\nwait 2ms");
  test::check_same_bits(one_camera + "steps: |\n  load dec auto\n  wait 84ms", "wait 130us", {nanosecond});
}

TEST_CASE("The TW2960 recovers from random writes", "[tw2960]") {
  test::check_random_writes(four_cameras + "steps: |\n  load dec auto\n  wait 42ms", "dec", GENERATE(1, 2),
                            60, "load dec auto\nwait 150ms\nexpect dec 0x00 0x69 mask 0xEB");
}

TEST_CASE("The TW2960 stays the same under random writes with noise or nothing on its inputs", "[tw2960]") {
  test::check_random_writes(R"(
parts: {cam: {type: composite_source}, wire: {type: cable, noise: 0.3V}, dec: {type: tw2960}}
connect: [cam.out -> wire.in, wire.out -> dec.vin1a, wire.out -> dec.vin2b]
steps: |
  load dec mux4
  wait 5ms)",
                            "dec", 3, 80,
                            "set wire.noise 0V\nload dec auto\nwait 150ms\nexpect dec 0x00 0x69 mask 0xEB");
}

TEST_CASE("The TW2960 recovers from random bytes on every input", "[tw2960]") {
  // Random samples first, of the whole range, then a camera: one file, so that the same pins see both.
  Bench camera(one_camera);
  const auto& video = camera.capture<std::int16_t>("cam.out");
  camera.run("wait 190ms");
  Random random(7);
  std::string noise(2 * 27'000 * 30, 0);
  for (char& byte : noise) byte = static_cast<char>(random.next());
  const test::Scratch scratch;
  const std::string signal =
      noise + std::string(reinterpret_cast<const char*>(video.data()), 2 * video.size());
  Bench bench(fmt::format(R"(
parts:
  tv: {{type: player, file: {0}, rate: 27MHz}}
  sound: {{type: player, file: {1}, rate: 48kHz, loop: true}}
  words: {{type: player, file: {1}, rate: 3MHz, loop: true}}
  link: {{type: player, file: {1}, rate: 18MHz, loop: true}}
  dec: {{type: tw2960}}
  meter: {{type: audio_analyzer, bits: 16, slots: 16, window: 5ms}}
connect: [tv.out -> dec.vin1a, sound.out -> dec.ain1, words.out -> dec.playback, link.out -> dec.alinki,
          dec.record -> meter.in]
steps: |
  load dec audio-cascade-first
  write dec.MIX_MUTE 0
  wait until meter.level_db > -20 within 10ms
  expect dec 0x00 0x80 mask 0xEA
  set sound.enabled false
  set words.enabled false
  set link.enabled false
  wait 180ms
  expect dec 0x00 0x69 mask 0xEB
  expect meter.peak == 0
  set meter.channel 5
  expect meter.peak == 0)",
                          scratch.write("signal.bin", signal), scratch.write("noise.bin", noise)));
}

TEST_CASE("The TW2960 gives the same bits on every SIMD target", "[tw2960]") {
  std::set<std::vector<std::uint8_t>> outputs;
  simd::for_each_target([&](std::string_view /*name*/) {
    Bench bench(one_camera + "steps: load dec pal", {"cam.pattern=scene", "cam.ppm=60"});
    bench.run("write dec 0x03 0x3A\nwrite dec.YNR 2\nwrite dec.CIF 2\nwrite dec.BST 1\nwait 28ms");
    const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
    bench.run("wait 4ms\nexpect dec.MONO_1 == 0");
    CHECK(std::set(bytes.begin(), bytes.begin() + 9000).size() > 30);
    outputs.insert(bytes);
  });
  CHECK(outputs.size() == 1);
}

TEST_CASE("A dead channel of the TW2960 keeps its place in the raster while no one listens", "[tw2960]") {
  const std::string before =
      GENERATE("set cam.enabled false\nwrite dec.FRM 3\nwait 333ms",
               "wait 90ms\nset cam.enabled false\nwait 217ms\nread dec 0x00\nwait 9ms");
  const auto tail = [&](bool listening) {
    Bench bench(one_camera + "steps: load dec auto");
    if (listening) bench.listen("dec.vd1", 1, [](const RawBurst& /*burst*/) {});
    bench.run(before);
    const auto& bytes = bench.capture<std::uint8_t>("dec.vd1");
    bench.run("wait 21ms\nset cam.enabled true\nwait 40ms");
    return bytes;
  };
  CHECK((tail(true) == tail(false)));
}

TEST_CASE("The TW2960's example driver follows cameras as they come and go", "[tw2960]") {
  Bench bench(R"(
parts:
  door: {type: composite_source, standard: pal, pattern: bars}
  yard: {type: composite_source, standard: ntsc, pattern: bars, enabled: false}
  dec: {type: tw2960}
  rx: {type: video_analyzer}
connect: [door.out -> dec.vin1a, yard.out -> dec.vin3a, dec.vd1 -> rx.in]
steps: |
  after 130ms set yard.enabled true
  after 260ms set door.enabled false
  after 280ms set yard.standard pal-60)");
  bench.run(fmt::format("exec sh -c '{} 0 0x28 mux4 dec.irq 400 > log'",
                        test::build_path("firmware/tw2960_driver")));
  CHECK(test::read_file(bench.scratch().path("log")) ==
        "channel 2: no video\nchannel 3: no video\nchannel 4: no video\nchannel 1: PAL\nchannel 3: NTSC\n"
        "channel 1: no video\nchannel 3: PAL-60\n");
  bench.run("expect rx.channels == 4\nexpect rx.ch1_no_video == 1\nexpect rx.ch3_no_video == 0");
  CHECK(bench.board().diagnostics().empty());
}

}  // namespace
}  // namespace vboard
