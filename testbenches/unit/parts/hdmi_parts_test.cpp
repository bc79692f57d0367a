#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/cores/video/color.hpp"
#include "vboard/stimuli/hdmi/audio_packetizer.hpp"
#include "vboard/stimuli/hdmi/edid.hpp"
#include "vboard/stimuli/media/still.hpp"
#include "vboard/testbenches/unit/support/hdmi_bench.hpp"
#include "vboard/testbenches/unit/support/hdmi_capture.hpp"

namespace vboard {
namespace {

namespace capture = test::hdmi_capture;
using test::Bench;
using test::hdmi_bench;
using Bytes = std::vector<std::uint8_t>;

std::string refusal(const std::string& yaml) {
  try {
    Bench bench(yaml);
    bench.run("wait 1us");
  } catch (const std::exception& error) {
    return error.what();
  }
  return "";
}

TEST_CASE("The HDMI source's video characters are an independent transmitter's", "[hdmi][hdmi_source]") {
  if (!test::available(capture::path())) return;
  video::Picture picture(720, 480, video::Sampling::rgb);
  for (int y = 0; y < 480; ++y) {
    for (int x = 0; x < 720; ++x) {
      for (int plane = 0; plane < 3; ++plane)
        picture.row(plane, y)[x] = video::widen_full_range(capture::pixel(x, y) >> (16 - 8 * plane) & 255);
    }
  }
  const test::Scratch scratch;
  media::write_png(scratch.path("ramps.png"), picture, video::Colorimetry::bt601);
  Bench bench(hdmi_bench("format: 480p, file: '" + scratch.path("ramps.png") + "'"));
  const auto& ours = bench.capture<std::uint32_t>("src.out");
  bench.run("wait 17ms");
  const auto theirs = capture::words();
  int wrong = 0;
  for (int y = 0; y < 480; ++y) {
    const int preamble = capture::first_pixel + y * capture::line_clocks - 10;
    wrong += !std::equal(&theirs[preamble], &theirs[preamble + 730], &ours[preamble]);
  }
  CHECK(wrong == 0);
}

TEST_CASE("N and CTS are those that HDMI recommends", "[hdmi][hdmi_source]") {
  CHECK(stimuli::recommended_n(Ratio(148'500'000'000, 1001), 176'400) == 4 * 8918);
  Bench bench(hdmi_bench("format: 1080i59.94, pattern: black, audio_rate: 32kHz"));
  bench.run("wait 1ms \n expect rx.N == 11648");
  const double first = bench.value("rx.CTS");
  bench.run("wait 1.6ms");
  CHECK(std::minmax(first, bench.value("rx.CTS")).first == 210937);
  CHECK(first + bench.value("rx.CTS") == 210937 + 210938);
}

TEST_CASE("The HDMI source changes its mode in mid-run, and the receiver follows", "[hdmi][hdmi_source]") {
  Bench bench(hdmi_bench("format: 480i, pattern: black"));
  bench.run(R"(
    wait 10ms
    set src.format 720p60
    set src.encoding ycbcr444
    wait 60ms
    expect rx.AVI_VIC == 4
    expect rx.AVI_COLORIMETRY == 2
    expect rx.REPETITION == 0
    expect rx.LINE_COUNT == 750
    expect rx.audio_rate_hz == 48000
    set src.encoding rgb
    set src.format 640x480p85
    set src.link dvi
    wait 300ms
    expect rx.HDMI_MODE == 1
    wait 100ms
    expect rx.HDMI_MODE == 0)");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The HDMI source refuses what cannot be sent", "[hdmi][hdmi_source]") {
  for (const auto& [source, cause] : std::initializer_list<std::pair<std::string, std::string>>{
           {"format: 1080p61", "1080p60"},
           {"link: dvi, encoding: ycbcr444", "only RGB"},
           {"format: 480p, audio_channels: 8, audio_rate: 192kHz", "has room for"},
           {"audio_rate: 22050", "HDMI's rates"},
           {"format: 480p, repetition: 7", "whole pixels"},
           {"skew: '1, 2'", "three delays"},
           {"packets: '82 02'", "three header bytes"},
           {"packets: '82 02 01 00 00'", "where 1 fit"},
           {"packets: '82 02 zz'", "hexadecimal"},
           {"vendor: 'far too long'", "at most 8"}}) {
    CHECK_THAT(refusal(hdmi_bench(source)), Catch::Contains(cause));
  }
}

TEST_CASE("The source reads the EDID over DDC, and edid-decode accepts it", "[hdmi][edid]") {
  Bench bench(
      hdmi_bench("format: edid, link: edid, pattern: black", "", ", rom: {type: 24c02, save: edid.bin}"));
  bench.run(R"(
    wait 20ms
    expect rx.TMDS_ACTIVE == 0
    wait 8ms
    expect src.edid_valid == 1
    expect rx.AVI_VIC == 16)");
  CHECK(bench.text("src.sink_name") == "vboard HDMI");
  bench.run("set src.format 1600x1200p60 \n wait 3ms");
  CHECK_THAT(bench.diagnostic("hdmi_source.beyond-edid"), Catch::Contains("150 MHz"));
  bench.finish();

  if (!test::available("edid-decode")) return;
  const test::Outcome outcome = test::shell("edid-decode --check " + bench.scratch().path("edid.bin"));
  INFO(outcome.output);
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.output, Catch::Contains("EDID conformity: PASS"));

  // Its listing can be loaded again.
  const std::string listing = bench.scratch().write("edid.txt", outcome.output);
  Bench(hdmi_bench("pattern: black", "wait 25ms\\nexpect src.edid_valid == 1",
                   ", rom: {type: 24c02, file: '" + listing + "'}"));
}

TEST_CASE("A damaged or missing EDID leaves the source at 640x480 DVI", "[hdmi][edid]") {
  Bytes edid = stimuli::shipped_edid();
  ++edid[200];
  const test::Scratch scratch;
  const std::string damaged = scratch.write("edid.bin", std::string(edid.begin(), edid.end()));
  const std::string steps =
      "wait 26ms\\nexpect src.format == 640x480p60\\nexpect rx 0x5B 0\\nexpect rx.TMDS_DE == 1";
  CHECK_THAT(
      Bench(hdmi_bench("format: edid, link: edid", steps, ", rom: {type: 24c02, file: '" + damaged + "'}"))
          .diagnostic("hdmi_source.bad-edid"),
      Catch::Contains("checksum of block 1"));
  CHECK_THAT(Bench(hdmi_bench("format: edid, link: edid", steps)).warnings(), Catch::Equals(""));
  CHECK_THAT(
      refusal("parts: {rom: {type: 24c02, file: '" + scratch.write("big.bin", std::string(257, 'x')) + "'}}"),
      Catch::Contains("257 bytes"));
  CHECK_THAT(refusal("parts: {rom: {type: 24c02, file: '" + scratch.write("bad.hex", "00 ff\nfg") + "'}}"),
             Catch::Contains("bad.hex:2"));
}

TEST_CASE("The 24C02 writes a page at the STOP and is deaf meanwhile", "[hdmi][edid]") {
  Bench bench("parts: {rom: {type: 24c02, contents: blank, bus: 0}}");
  Board& board = bench.board();
  const auto read = [&](std::uint8_t from) {
    return board.transfer(0, {{0x50, false, {from}}, {0x50, true, Bytes(4)}});
  };
  board.transfer(0, {{0x50, false, {0xFE, 1, 2, 3}}});
  CHECK(read(0).status == I2cStatus::address_nack);
  bench.run("wait 5ms");
  CHECK(read(0xFE).messages[1].data == Bytes{1, 2, 0xFF, 0xFF});
  CHECK(read(0xF8).messages[1].data == Bytes{3, 0xFF, 0xFF, 0xFF});
  CHECK(bench.raised("24c02.page-wrap"));
  bench.run("set rom.write_protect true");
  board.transfer(0, {{0x50, false, {0xF8, 9}}});
  CHECK(read(0xF8).messages[1].data[0] == 3);
  CHECK(bench.raised("24c02.write-protected"));
}

TEST_CASE("Wiring moves pins of a parallel or an I2S bus", "[hdmi][wiring]") {
  const auto wired = [](const std::string& port, const std::string& pins) {
    return hdmi_bench("format: 480p, pattern: random, audio_channels: 4, tone: '1000, 2000, 3000, 4000'", "",
                      ", tracks: {type: wiring, pins: '" + pins + "'}", ", rx." + port + " -> tracks.in");
  };
  Bench video(wired("pixels", "23:16 -> 9:2, 26 -> 10, 26 -> 0"));
  const auto& before = video.capture<std::uint32_t>("rx.pixels");
  const auto& after = video.capture<std::uint16_t>("tracks.out");
  video.run("wait 2ms");
  CHECK(std::equal(before.begin(), before.end(), after.begin(), after.end(),
                   [](std::uint32_t in, std::uint16_t out) {
                     return out == ((in >> 16 & 255) << 2 | (in & color::de_bit ? 0x401 : 0));
                   }));

  Bench sound(wired("i2s", "0 -> 0, 2 -> 1"));
  const auto& lines = sound.capture<std::uint8_t>("rx.i2s");
  const auto& line = sound.capture<std::uint8_t>("tracks.out");
  sound.run("wait 2ms");
  CHECK(std::equal(lines.begin(), lines.end(), line.begin(), line.end(),
                   [](int in, int out) { return out == ((in & 1) | (in >> 1 & 2)); }));

  CHECK_THAT(refusal(wired("pixels", "7:0 -> 8:0")), Catch::Contains("8 pins to 9"));
  CHECK_THAT(refusal(wired("pixels", "1 -> 0, 2 -> 0")), Catch::Contains("driven already"));
  CHECK_THAT(refusal(wired("pixels", "30 -> 0")), Catch::Contains("names pin 30"));
  CHECK_THAT(refusal(wired("pixels", "0:7 -> 7:0")), Catch::Contains("HIGH:LOW"));
  CHECK_THAT(refusal(wired("spdif", "0 -> 0")), Catch::Contains("parallel or I2S"));
}

}  // namespace
}  // namespace vboard
