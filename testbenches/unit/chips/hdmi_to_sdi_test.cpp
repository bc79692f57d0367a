#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/cores/support/random.hpp"
#include "vboard/stimuli/io/wav_writer.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/stimuli/media/y4m.hpp"
#include "vboard/testbenches/unit/support/hdmi_bench.hpp"

namespace vboard {
namespace {

video::Picture last_picture(const std::string& path) {
  InputFile file(path);
  media::Y4mReader reader(path, [&](void* into, std::size_t bytes) { return file.read(into, bytes); });
  video::Picture last;
  for (video::Picture picture; reader.read(picture);) last = picture;
  return last;
}

struct Converter {
  std::string hdmi;
  std::string sdi;
  std::string set_up;  ///< the AD9380's
  std::string glue;
  int first_row = 0;  ///< of the SDI picture that HDMI has
  int kept_bits = 0x3FF;
};

void check_picture(const Converter& converter) {
  INFO(converter.hdmi << " through " << converter.glue);
  const video::Timing& timing = *video::find_timing(converter.hdmi);
  test::Bench bench(test::hdmi_bench(
      fmt::format("format: {}, encoding: ycbcr422, pattern: random", converter.hdmi),
      fmt::format("{}\\nwait {}ms\\nload tx {}", converter.set_up, timing.interlaced ? 80 : 20,
                  converter.sdi),
      ", glue: {type: " + converter.glue + "}, tx: {type: tw6872}, out: {type: sdi_analyzer, video: out.y4m}",
      ", rx.pixels -> glue.in, glue.out -> tx.vd, tx.sdo -> out.in"));
  bench.run("wait until out.frames == 2 within 200ms \n expect out.format == " + converter.sdi + R"(
    expect out.crc_errors == 0
    expect out.line_errors == 0
    expect out.trs_errors == 0
    expect out.edh_errors == 0)");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.finish();

  // The analyzer completes a frame just after the source has begun the next.
  const auto frames = media::make_pattern("random", {timing.width / timing.repetition, timing.height}, 1);
  const video::Picture& sent = frames->frame(static_cast<std::uint64_t>(bench.value("src.frames")) - 2);
  const video::Picture got = last_picture(bench.scratch().path("out.y4m"));
  REQUIRE(got.height() >= sent.height() + converter.first_row);
  for (int plane = 0; plane < 3; ++plane) {
    CHECK(std::equal(sent.plane(plane).begin(), sent.plane(plane).end(),
                     got.row(plane, converter.first_row).data(),
                     [&](int before, int after) { return (before & converter.kept_bits) == after; }));
  }
}

TEST_CASE("HDMI becomes SDI bit for bit with the AD9380's own timing codes", "[ad9380][hdmi][hdmi-to-sdi]") {
  const std::string wide = "wiring, pins: '23:14 -> 19:10, 11:2 -> 9:0'";
  const std::string narrow = "wiring, pins: '11:2 -> 9:0'";
  check_picture({"1080i50", "1080i50", "load rx hdmi-1080i", wide});
  check_picture({"720p60", "720p60", "load rx hdmi-720p", wide});
  check_picture({"1080p50", "1080p50", "load rx hdmi-1080p", wide});
  check_picture({"576i", "625i", "load rx hdmi-576i", narrow});
  check_picture({"480i", "525i", "load rx hdmi-480i", narrow, 3});
}

TEST_CASE("HDMI becomes SDI bit for bit with a code inserter between the chips",
          "[ad9380][hdmi][hdmi-to-sdi]") {
  check_picture({"1080i59.94", "1080i59.94", "write rx.OUTPUT_MODE 3", "code_inserter, format: 1080i59.94"});
  check_picture(
      {"480i", "525i", "write rx.OUTPUT_MODE 3\\nwrite rx 0x24 0x0E", "code_inserter, format: 525i", 3});
  check_picture({"576i", "625i", "write rx.OUTPUT_MODE 1", "code_inserter, format: 625i, bits: 8", 0, 0x3FC});
}

TEST_CASE("HDMI sound becomes SDI sound bit for bit", "[ad9380][hdmi][hdmi-to-sdi]") {
  constexpr int sent_frames = 12'000;
  const test::Scratch scratch;
  WavWriter file(scratch.path("sent.wav"));
  Random random(5);
  for (int index = 0; index < sent_frames; ++index) {
    file.write({audio::from_word(random.below(1 << 24), 24), audio::from_word(random.below(1 << 24), 24)},
               {2, 24, 48'000});
  }
  file.commit();

  test::Bench bench(test::hdmi_bench(
      "format: 1080i50, encoding: ycbcr422, pattern: random, audio: '" + scratch.path("sent.wav") + "'",
      "load rx hdmi-1080i\\nwait 80ms\\nload tx 1080i50\\nwrite tx.AUDEN 1\\nwait 150ms",
      ", glue: {type: wiring, pins: '23:14 -> 19:10, 11:2 -> 9:0'}, tx: {type: tw6872}, "
      "out: {type: sdi_analyzer, audio: out.wav}",
      ", rx.pixels -> glue.in, glue.out -> tx.vd, rx.i2s -> tx.i2s, tx.sdo -> out.in"));
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.finish();

  // Both files are 24-bit stereo, so the last 80 ms heard must be a run of the bytes sent.
  constexpr std::size_t compared = 3840 * 6;
  const std::string heard = test::read_file(bench.scratch().path("out.wav"));
  REQUIRE(heard.size() > compared);
  CHECK(test::read_file(scratch.path("sent.wav")).find(heard.substr(heard.size() - compared)) !=
        std::string::npos);
}

}  // namespace
}  // namespace vboard
