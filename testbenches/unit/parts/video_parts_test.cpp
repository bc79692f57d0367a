#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/golden/video/video_analyzer.hpp"
#include "vboard/stimuli/video/video_source.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard {
namespace {

using golden::VideoAnalyzer;
using video::Picture;

const std::string loopback = R"(
  parts:
    cam: {type: video_source, format: 625i}
    rx: {type: video_analyzer, reference_pattern: scene}
  connect: [cam.out -> rx.in]
)";

template <class T>
T metric(const Part& part, const std::string& name) {
  return std::get<T>(part.metric(name).read());
}
const auto count = metric<std::int64_t>;

template <class Word>
struct Rig {
  Board board;
  test::Feed<Word>& feed;
  VideoAnalyzer& rx;

  Rig(int pins, Ratio hertz, std::vector<Word> words)
      : feed(board.add<test::Feed<Word>>("feed", Layout::bus(pins), hertz, std::move(words))),
        rx(board.add<VideoAnalyzer>("rx")) {
    board.connect("feed.out", "rx.in");
  }
};

TEST_CASE("video_source reaches video_analyzer unchanged in every format", "[video-parts]") {
  for (const video::Raster& raster : video::rasters()) {
    INFO(raster.name);
    test::Bench bench(loopback, {fmt::format("cam.format={}", raster.name), "cam.pattern=rp219",
                                 "rx.reference_pattern=rp219", "rx.align=0"});
    bench.run(
        "wait until rx.locked == 1 within 90ms \n expect rx.max_error == 0 \n expect rx.code_errors == 0");
    CHECK(bench.text("rx.format") == raster.name);
    CHECK(bench.value("rx.line_clocks") == raster.clocks_per_line());
    CHECK(bench.value("rx.active_left") == raster.active_start());
  }
}

TEST_CASE("a 10-bit clip passes untouched but for reserved codes", "[video-parts]") {
  const test::Scratch scratch;
  Picture sent = media::make_pattern("random", {720, 480}, 3)->frame(0);
  sent.row(0, 0)[0] = 1023;
  sent.row(1, 0)[0] = 0;
  media::Y4mWriter writer(scratch.path("in.y4m"));
  writer.write(sent, 30, video::Scan::progressive);
  writer.commit();
  test::Bench bench(loopback, {"cam.format=525i", "cam.file=" + scratch.path("in.y4m"),
                               "rx.video=" + scratch.path("out.y4m")});
  bench.run("wait 105ms \n expect rx.frames == 2");
  bench.finish();
  sent.row(0, 0)[0] = 1019;
  sent.row(1, 0)[0] = 4;
  CHECK(test::read_file(scratch.path("out.y4m")).starts_with("YUV4MPEG2 W720 H486 F30000:1001 Ib"));
  const auto received = media::open_frames(
      scratch.path("out.y4m"), {720, 480, sent.sampling(), video::Colorimetry::bt601}, video::Fit::contain);
  CHECK((received->frame(1) == sent));
}

TEST_CASE("video_source follows its parameters in mid-run", "[video-parts]") {
  test::Bench bench(loopback, {"cam.bits=8"});
  bench.run(R"(
    wait 200ms
    expect rx.max_error == 3
    set cam.ppm 100
    wait 1ms
    expect rx.clock_hz == 27002700 +- 1
    set cam.enabled false
    wait 1ms
    expect rx.locked == 0
    set cam.enabled true
    set cam.format 720p50
    set cam.pattern yellow
    wait until rx.locked == 1 within 60ms
    expect rx.height == 720
    expect rx.luma == 876
    expect rx.psnr < 15)");
  CHECK_THROWS_WITH(bench.board().part("cam").set("pattern", "bar"), Catch::Contains("bars"));
  test::check_same_bits(loopback + "  steps: wait 79ms",
                        "wait 1234us \n set cam.ppm -70 \n wait 1ms \n set cam.format 720p60 \n wait 1ms");
}

TEST_CASE("video_source locks to its clock input", "[video-parts]") {
  struct Reference : Part {
    using Part::Part;
    ClockOutput out{*this, "out", ""};
    void advance(Time /*from*/, Time /*until*/) override {}
  };
  Board board;
  auto& reference = board.add<Reference>("reference", "clock");
  auto& cam = board.add<stimuli::VideoSource>("cam");
  auto& luma = board.add<test::Capture<std::uint16_t>>("luma");
  cam.set("format", "720p59.94");
  cam.set("pattern", "red");
  board.connect("reference.out", "cam.clock");
  board.connect("cam.y", "luma.in");
  board.run_for(millisecond);
  CHECK(luma.data.empty());
  CHECK(cam.condition().starved == &cam.clock);

  const Ratio pixel_rate = video::find_raster("720p59.94")->clock();
  for (const Ratio rate : {pixel_rate, Ratio(27'000'000), Ratio(27'000'000'000, 1001), Ratio(108'000'000)}) {
    reference.out.start(board.now() + 77 * microsecond, rate.offset_ppm(30));
    board.run_for(300 * microsecond);
    CHECK(luma.runs.back().clock.hertz() == Approx(pixel_rate.offset_ppm(30).value()).epsilon(1e-12));
  }
  CHECK(luma.data[0] == 0x3FF);
  CHECK(std::find(luma.data.begin(), luma.data.end(), 250) != luma.data.end());
}

// A frame of 960H in one level of grey, with an ID in the low bits of each timing code.
std::vector<std::uint8_t> frame_960h(int luma, int id) {
  std::vector<std::uint8_t> bytes;
  const video::Raster& raster = *video::find_raster("625i");
  for (int line = 1; line <= 625; ++line) {
    const int flags =
        0x80 | (raster.field(line) ? 0x40 : 0) | (raster.vertical_blanking(line) ? 0x20 : 0) | id;
    for (const bool blanking : {true, false}) {
      bytes.insert(bytes.end(), {0xFF, 0, 0, static_cast<std::uint8_t>(flags | (blanking ? 0x10 : 0))});
      for (int pixel = 0; pixel < (blanking ? 188 : 960); ++pixel)
        bytes.insert(bytes.end(), {0x80, static_cast<std::uint8_t>(blanking ? 16 : luma)});
    }
  }
  return bytes;
}

TEST_CASE("video_analyzer separates multiplexed channels by their IDs", "[video-parts]") {
  const auto upper = frame_960h(200, 6);
  const auto lower = frame_960h(50, 3);
  std::vector<std::uint8_t> bus;
  for (std::size_t index = 0; index < upper.size(); ++index)
    bus.insert(bus.end(), {upper[index], lower[(index + 12345) % lower.size()]});
  Rig<std::uint8_t> rig(8, 72'000'000, bus);
  rig.board.run_for(90 * millisecond);
  CHECK(count(rig.rx, "locked") == 1);
  CHECK(metric<std::string>(rig.rx, "ch2_format") == "960x576i50");
  CHECK(count(rig.rx, "ch1_id") == 3);
  CHECK(count(rig.rx, "ch2_id") == 6);
  CHECK(count(rig.rx, "ch3_locked") == 0);
  CHECK(rig.rx.picture(0).pixel(959, 575)[0] == 200);
  CHECK(rig.rx.picture(1).pixel(0, 0)[0] == 800);
  CHECK(count(rig.rx, "code_errors") + count(rig.rx, "timing_errors") == 0);
}

TEST_CASE("video_analyzer counts bad codes, and finds how far a picture has moved", "[video-parts]") {
  const video::Raster& raster = *video::find_raster("625i");
  const Picture sent =
      media::make_pattern("scene", {720, 576, video::Sampling::ycbcr422, raster.colorimetry()}, 1)->frame(1);
  Picture moved(720, 576);
  for (int y = 3; y < 576; ++y) {
    for (int x = 0; x < 714; ++x) moved.fill(y, x, x + 1, sent.pixel(x + 6, y - 3));
  }
  std::vector<std::uint32_t> words(raster.clocks_per_frame());
  video::Framer(raster).process(moved, words);
  Rig<std::uint32_t> rig(10, raster.clock(), words);
  rig.rx.set("reference_pattern", "scene");
  rig.board.run_for(81 * millisecond);
  CHECK(metric<double>(rig.rx, "psnr") == 100);
  CHECK(metric<double>(rig.rx, "shift_x") == -6);
  CHECK(count(rig.rx, "shift_y") == 3);
  rig.rx.set("align", "0");
  CHECK(metric<double>(rig.rx, "psnr") < 25);

  rig.feed.data[100 * raster.clocks_per_line() + 3] ^= 0x40;
  rig.board.run_for(40 * millisecond);
  CHECK(count(rig.rx, "code_errors") == 1);
  CHECK((rig.rx.picture() == moved));
  rig.feed.data[200 * raster.clocks_per_line()] = 0;
  rig.board.run_for(40 * millisecond);
  CHECK(count(rig.rx, "code_errors") == 3);
  CHECK(count(rig.rx, "timing_errors") > 0);
}

// A frame from VSYNC's leading edge on. Red is the column and green the row.
std::vector<std::uint32_t> pixels_frame(const video::Timing& mode, bool with_de) {
  const int line_clocks = mode.clocks_per_line();
  const int fields = mode.interlaced ? 2 : 1;
  std::vector<std::uint32_t> words(mode.clocks_per_frame());
  for (int clock = 0; clock < mode.clocks_per_frame(); ++clock) {
    const int field = clock * fields / mode.clocks_per_frame();
    const int x = clock % line_clocks - mode.horizontal.sync - mode.horizontal.back_porch;
    const int row = clock / line_clocks - field * (mode.total_lines() / 2 + 1) - mode.vertical.sync -
                    mode.vertical.back_porch;
    const bool hsync = clock % line_clocks < mode.horizontal.sync;
    const bool vsync = clock - field * mode.clocks_per_frame() / 2 < mode.vertical.sync * line_clocks;
    words[clock] = (hsync == mode.horizontal.active_high ? color::hsync_bit : 0) |
                   (vsync == mode.vertical.active_high ? color::vsync_bit : 0);
    if (x < 0 || x >= mode.width || row < 0 || row >= mode.height / fields) continue;
    words[clock] |= (with_de ? color::de_bit : 0) | (x / mode.repetition & 0xFF) << 16 |
                    ((row * fields + field) & 0xFF) << 8;
  }
  return words;
}

TEST_CASE("video_analyzer frames a pixels bus by DE, or by its syncs alone", "[video-parts]") {
  const video::Timing& mode = *video::find_timing(GENERATE("800x600p60", "576i"));
  const bool with_de = GENERATE(true, false);
  Rig<std::uint32_t> rig(28, mode.clock, pixels_frame(mode, with_de));
  if (mode.repetition == 2) rig.rx.set("clocks_per_pixel", "2");
  rig.board.run_for(125 * millisecond);
  CHECK(metric<std::string>(rig.rx, "format") == mode.name);
  CHECK(count(rig.rx, "total_lines") == mode.total_lines());
  CHECK(count(rig.rx, "hsync_clocks") == mode.horizontal.sync);
  CHECK(count(rig.rx, "vsync_high") == (mode.vertical.active_high ? 1 : 0));
  CHECK(count(rig.rx, "timing_errors") == 0);
  const Picture& picture = rig.rx.picture();
  REQUIRE(picture.width() == mode.width / mode.repetition);
  REQUIRE(picture.height() == mode.height);
  for (const int y : {0, 1, 2, mode.height - 1}) {
    CHECK(picture.pixel(picture.width() - 1, y)[0] >> 2 == (picture.width() - 1) % 256);
    CHECK(picture.pixel(0, y)[1] >> 2 == y % 256);
  }
}

TEST_CASE("noise never locks video_analyzer", "[video-parts]") {
  Random random(1);
  std::vector<std::uint32_t> words(200'000);
  for (std::uint32_t& word : words) word = random.one_in(2) ? random.next() : random.one_in(3) ? ~0U : 0;
  for (const int pins : {8, 20, 28}) {
    Rig<std::uint32_t> rig(pins, 72'000'000, words);
    rig.board.run_for(5 * millisecond);
    CHECK(count(rig.rx, "frames") == 0);
  }
}

}  // namespace
}  // namespace vboard
