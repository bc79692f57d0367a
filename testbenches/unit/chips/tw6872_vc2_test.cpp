#include <catch2/catch.hpp>

#include "vboard/cores/vc2/carriage.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/sdi_link.hpp"
#include "vboard/testbenches/unit/support/vc2_tools.hpp"

namespace vboard {
namespace {

using test::Bench;
using test::SdiLink;

SdiLink compressed(const std::string& format, const std::string& suffix = "-vc2") {
  return {.format = format,
          .recipe = format + suffix,
          .source = "pattern: scene",
          .analyzer = "reference_pattern: scene"};
}

const std::string wait_for_frames = "wait until rx.frames >= 2 within 200ms\n";

TEST_CASE("VC-2 crosses SD-SDI, and ffmpeg decodes the stream to the analyzer's pixels", "[tw6872-vc2]") {
  const std::string name = GENERATE("720p50", "720p59.94", "1080p25", "1080p29.97");
  INFO(name);
  const vc2::Carriage carriage = vc2::Carriage::of(*video::find_raster(name)).value_or(vc2::Carriage{});
  SdiLink link = compressed(name, name == "720p50" || name == "1080p29.97" ? "-vc2" : "-vc2-master");
  link.analyzer += ", vc2: out.vc2, video: out.y4m";
  Bench bench(link.yaml());
  bench.run(wait_for_frames + test::expect_no_errors + R"(
    expect rx.bit_rate == 270000000 +- 1
    expect rx.vc2_errors == 0
    expect rx.edh_packets > 0
    expect rx.psnr > 43
    expect rx.psnr < 70
    expect tx.fifo_slips == 0)");
  CHECK(bench.text("rx.format") == carriage.carrier->name);
  CHECK(bench.text("rx.vc2_format") == name);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.finish();

  if (!test::available("ffmpeg")) return;
  const auto theirs = test::decode_with_ffmpeg(
      test::read_elements<std::uint8_t>(bench.scratch().path("out.vc2")), carriage.format);
  const auto ours =
      media::open_frames(bench.scratch().path("out.y4m"), {carriage.source->width, carriage.source->height},
                         video::Fit::contain);
  REQUIRE(theirs.size() == 2);
  REQUIRE(ours->period() == 2);
  for (std::size_t index = 0; index < 2; ++index) CHECK((theirs[index] == ours->frame(index)));
}

TEST_CASE("the analyzer passes over damaged and cut VC-2, and recovers", "[tw6872-vc2]") {
  Bench bench(R"(
    parts:
      cam: {type: video_source, format: 720p50}
      tx: {type: tw6872}
      coax: {type: cable}
      rx: {type: sdi_analyzer, reference_pattern: scene}
    connect: [cam.out -> tx.vd, tx.sdo -> coax.in, coax.out -> rx.in]
    steps: load tx 720p50-vc2)");
  bench.run(wait_for_frames + R"(
    wait 8ms
    set coax.bit_error_rate 2e-5
    wait 1ms
    set coax.bit_error_rate 0
    wait 13ms
    expect rx.vc2_errors == 1
    expect rx.frames == 2
    wait until rx.frames == 3 within 20ms
    wait 8ms
    set coax.plugged false
    wait 1ms
    expect rx.vc2_errors == 2
    set coax.plugged true
    wait until rx.frames == 4 within 60ms
    expect rx.psnr > 43
    expect rx.vc2_errors == 2)");
}

TEST_CASE("VC2RST stops the stream, and the pattern generator can feed the encoder", "[tw6872-vc2]") {
  SdiLink link = compressed("720p59.94");
  link.analyzer = "reference_pattern: rp219";
  Bench bench(link.yaml());
  bench.run(wait_for_frames + R"(
    expect rx.psnr < 20
    write tx.VC2RST 1
    wait 5ms
    expect rx.locked == 0
    write tx.PATGEN 1
    write tx.PATGENEN 1
    write tx.VC2RST 0
    wait until rx.frames == 4 within 80ms
    expect rx.psnr > 50)");
}

TEST_CASE("VC-2 at 30 or 60 Hz is diagnosed", "[tw6872-vc2]") {
  const auto [format, recipe] =
      GENERATE(table<const char*, const char*>({{"720p60", "720p59.94-vc2"}, {"1080p30", "1080p29.97-vc2"}}));
  Bench bench(SdiLink{.format = format, .recipe = recipe, .steps = "wait 10ms"}.yaml());
  CHECK_THAT(bench.diagnostic("tw6872.vc2-format"), Catch::Contains("74.25 MHz / 1.001"));
}

TEST_CASE("VC-2 gives the same bits at any quantum", "[tw6872-vc2]") {
  SdiLink link = compressed("720p59.94");
  link.analyzer = "";
  link.steps = "wait 20ms";
  test::check_same_bits(
      link.yaml(),
      "wait 15ms \n set cam.ppm 20 \n wait 1ms \n write tx.VC2RST 1 \n write tx.VC2RST 0 \n wait 1ms");
  link.steps = "wait 36ms";
  test::check_same_bits(link.yaml(), "wait 300us", {nanosecond});
}

}  // namespace
}  // namespace vboard
