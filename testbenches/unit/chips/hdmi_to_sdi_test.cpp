#include <fmt/core.h>

#include <catch2/catch.hpp>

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

TEST_CASE("HDMI becomes SDI bit for bit through the AD9380 and the TW6872", "[ad9380][hdmi][hdmi-to-sdi]") {
  struct Mode {
    const char* hdmi;
    const char* recipe;
    const char* sdi;
    int first_row;
  };
  for (const Mode& mode :
       {Mode{"1080i50", "1080i", "1080i50", 0}, Mode{"1080i59.94", "1080i", "1080i59.94", 0},
        Mode{"720p60", "720p", "720p60", 0}, Mode{"1080p50", "1080p", "1080p50", 0},
        Mode{"576i", "576i", "625i", 0}, Mode{"480i", "480i", "525i", 3}}) {
    INFO(mode.hdmi);
    const video::Timing& timing = *video::find_timing(mode.hdmi);
    test::Bench bench(test::hdmi_bench(
        fmt::format("format: {}, encoding: ycbcr422, pattern: random", mode.hdmi),
        fmt::format("load rx hdmi-{}\\nwait {}ms\\nload tx {}", mode.recipe, timing.interlaced ? 80 : 20,
                    mode.sdi),
        fmt::format(", tracks: {{type: wiring, pins: '{}11:2 -> 9:0'}}, tx: {{type: tw6872}}, out: {{type: "
                    "sdi_analyzer, video: out.y4m}}",
                    timing.height > 576 ? "23:14 -> 19:10, " : ""),
        ", rx.pixels -> tracks.in, tracks.out -> tx.vd, tx.sdo -> out.in"));
    bench.run(fmt::format(R"(
      wait until out.frames == 2 within 200ms
      expect out.format == {}
      expect out.crc_errors == 0
      expect out.line_errors == 0
      expect out.trs_errors == 0
      expect out.edh_errors == 0)",
                          mode.sdi));
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
    bench.finish();

    const auto frames = media::make_pattern("random", {timing.width / timing.repetition, timing.height}, 1);
    // The analyzer completes a frame at about the time that the source begins the next.
    const auto begun = static_cast<std::uint64_t>(bench.value("src.frames"));
    const video::Picture& sent = frames->frame(begun - 2);
    const video::Picture got = last_picture(bench.scratch().path("out.y4m"));
    REQUIRE(got.height() >= sent.height() + mode.first_row);
    for (int plane = 0; plane < 3; ++plane) {
      CHECK(std::equal(sent.plane(plane).begin(), sent.plane(plane).end(),
                       got.row(plane, mode.first_row).data()));
    }
  }
}

}  // namespace
}  // namespace vboard
