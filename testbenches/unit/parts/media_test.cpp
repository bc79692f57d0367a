#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/stimuli/media/frames.hpp"
#include "vboard/stimuli/media/still.hpp"
#include "vboard/stimuli/media/y4m.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"

namespace vboard::media {
namespace {

using Catch::Contains;
using video::Color;
using video::Colorimetry;
using video::Picture;
using video::Sampling;

const std::string test_data = "/usr/share/libjxl-testdata/";

Picture first_frame(const std::string& path, const FrameFormat& format) {
  return open_frames(path, format, video::Fit::stretch)->frame(0);
}

double rms_difference(const Picture& one, const Picture& other) {
  double sum = 0;
  double count = 0;
  for (int plane = 0; plane < 3; ++plane) {
    const std::uint16_t* theirs = other.plane(plane).data();
    for (const std::uint16_t sample : one.plane(plane)) {
      const int error = sample - *theirs++;
      sum += error * error;
      ++count;
    }
  }
  return std::sqrt(sum / count);
}

void ffmpeg(const std::string& arguments) {
  const test::Outcome outcome = test::shell("ffmpeg -nostdin -v error -y " + arguments);
  INFO(outcome.output);
  REQUIRE(outcome.status == 0);
}

TEST_CASE("every kind of Y4M, PNG and clip that ffmpeg writes reads as the same picture", "[media]") {
  if (!test::available("ffmpeg")) return;
  const test::Scratch scratch;
  const FrameFormat format{96, 65, Sampling::rgb, Colorimetry::bt601};
  Picture original(format.width, format.height, Sampling::rgb);
  for (int y = 0; y < format.height; ++y) {
    for (int x = 0; x < format.width; ++x)
      original.fill(y, x, x + 1, Color{std::uint16_t(100 + 3 * x), std::uint16_t(900 - 3 * y), 500});
  }
  write_png(scratch.path("in.png"), original, format.colorimetry);
  const std::vector<std::string> kinds{"yuv420p.y4m",  "yuvj420p.y4m", "yuv411p.y4m",   "yuv422p.y4m.gz",
                                       "yuva444p.y4m", "yuv444p9.y4m", "yuv444p12.y4m", "yuv444p16.y4m",
                                       "rgb48be.png",  "rgba.png",     "bgr24.bmp",     "yuv420p.nut",
                                       "yuvj444p.jpg"};
  std::string outputs;
  for (const std::string& kind : kinds) {
    outputs += fmt::format(" -strict -1 -q:v 1 -pix_fmt {} {}", kind.substr(0, kind.find('.')),
                           scratch.path(kind.substr(0, kind.find(".gz"))));
  }
  ffmpeg("-i " + scratch.path("in.png") + outputs + " -flags +ildct " + scratch.path("interlaced.png") +
         " -pix_fmt gray16be " + scratch.path("grey.png") + " -strict -1 -pix_fmt gray12 " +
         scratch.path("grey.y4m"));
  REQUIRE(test::shell("gzip " + scratch.path("yuv422p.y4m")).status == 0);
  for (const std::string& kind : kinds) {
    INFO(kind);
    CHECK(rms_difference(first_frame(scratch.path(kind), format), original) < 5);
  }
  CHECK((read_png(scratch.path("interlaced.png")) == read_png(scratch.path("in.png"))));
  CHECK(rms_difference(first_frame(scratch.path("grey.y4m"), format), read_png(scratch.path("grey.png"))) <
        2);
}

TEST_CASE("a photograph is fitted as ffmpeg fits it", "[media]") {
  const std::string flower = test_data + "jxl/flower/flower.png";
  if (!test::available("ffmpeg") || !test::available(flower)) return;
  const test::Scratch scratch;
  const FrameFormat format{1000, 600};
  ffmpeg(fmt::format("-i {} -vf scale=1000:600:out_color_matrix=bt709 -pix_fmt yuv422p10le -strict -1 {}",
                     flower, scratch.path("a.y4m")));
  const Picture theirs = first_frame(scratch.path("a.y4m"), format);
  CHECK(rms_difference(first_frame(flower, format), theirs) < 4);
  CHECK(rms_difference(first_frame(flower + ".im_q85_420_progr.jpg", format), theirs) < 6);
}

TEST_CASE("palette PNGs and turned JPEGs read as ffmpeg shows them", "[media]") {
  const std::string palette = test_data + "external/pngsuite/ccwn3p08.png";
  if (!test::available("ffmpeg") || !test::available(palette)) return;
  const test::Scratch scratch;
  ffmpeg(fmt::format("-i {} -pix_fmt rgb24 {} -vf crop=32:16:0:0 {}", palette, scratch.path("rgb.png"),
                     scratch.path("plain.jpg")));
  CHECK((read_png(palette) == read_png(scratch.path("rgb.png"))));

  const Picture plain = read_jpeg(scratch.path("plain.jpg"));
  std::string exif(
      "\xFF\xE1\0\x1E"
      "Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0",
      32);
  const Picture turned =
      read_jpeg(scratch.write("turned.jpg", test::read_file(scratch.path("plain.jpg")).insert(2, exif)));
  REQUIRE(turned.width() == 16);
  CHECK(turned.pixel(15, 20) == plain.pixel(20, 0));
  CHECK(turned.pixel(3, 9) == plain.pixel(9, 12));
}

TEST_CASE("grey pictures and progressive JPEGs read as ffmpeg shows them", "[media]") {
  const std::string progressive = test_data + "jxl/flower/flower.png.im_q85_420_progr.jpg";
  if (!test::available("ffmpeg") || !test::available(progressive)) return;
  const test::Scratch scratch;
  ffmpeg(
      fmt::format("-i {} -pix_fmt rgb24 -compression_level 0 {}", progressive, scratch.path("flower.png")));
  CHECK(rms_difference(read_jpeg(progressive), read_png(scratch.path("flower.png"))) < 8);

  const FrameFormat format{32, 16, Sampling::rgb, Colorimetry::bt601};
  Picture ramp(format.width, format.height, Sampling::rgb);
  for (int x = 0; x < format.width; ++x) {
    const auto level = static_cast<std::uint16_t>(30 * x);
    for (int y = 0; y < format.height; ++y) ramp.fill(y, x, x + 1, Color{level, level, level});
  }
  write_png(scratch.path("ramp.png"), ramp, format.colorimetry);
  const std::vector<std::string> kinds{"gray.png", "gray16be.png", "ya8.png", "gray.y4m", "gray16le.y4m"};
  std::string outputs;
  for (const std::string& kind : kinds)
    outputs += fmt::format(" -strict -1 -pix_fmt {} {}", kind.substr(0, kind.find('.')), scratch.path(kind));
  ffmpeg("-i " + scratch.path("ramp.png") + outputs);
  for (const std::string& kind : kinds) {
    INFO(kind);
    CHECK(rms_difference(first_frame(scratch.path(kind), format), ramp) < 4);
  }
}

TEST_CASE("a clip repeats, in any order of asking, and its name is only a name", "[media]") {
  const test::Scratch scratch;
  const FrameFormat format{64, 48, Sampling::ycbcr422, Colorimetry::bt601};
  const auto random = make_pattern("random", format, 5);
  std::string path = scratch.path("clip.y4m");
  Y4mWriter writer(path);
  for (int index = 0; index < 3; ++index) writer.write(random->frame(index), 25, video::Scan::progressive);
  writer.write(Picture(32, 32), 25, video::Scan::progressive);
  writer.commit();
  CHECK(test::read_file(scratch.path("clip-2.y4m")).starts_with("YUV4MPEG2 W32 H32 F25:1 Ip A1:1 C422p10"));
  if (GENERATE(false, true)) {
    if (!test::available("ffmpeg")) return;
    ffmpeg(fmt::format("-i {} -c:v ffv1 {}", path, scratch.path("clip.mkv")));
    path = scratch.write("-a b;$(c):'d'.mkv", test::read_file(scratch.path("clip.mkv")));
  }
  const auto clip = open_frames(path, format, video::Fit::contain);
  for (const int index : {2, 7, 0, 1, 5, 3}) CHECK((clip->frame(index) == random->frame(index % 3)));
  CHECK(clip->period() == 3);
}

TEST_CASE("odd sizes round the chroma planes up", "[media]") {
  const test::Scratch scratch;
  const std::string path = scratch.write("odd.y4m", "YUV4MPEG2 W3 H3\nFRAME Ip\nabcdefghiABABCDCD");
  CHECK(first_frame(path, {3, 3, Sampling::ycbcr422, Colorimetry::bt601}).pixel(2, 2) ==
        Color{4 * 'i', 4 * 'B', 4 * 'D'});
}

TEST_CASE("a bad file is refused at once with the cause", "[media]") {
  const test::Scratch scratch;
  const auto refusal = [&](const std::string& name, const std::string& bytes, const std::string& cause) {
    CHECK_THROWS_WITH(first_frame(scratch.write(name, bytes), {64, 64}), Contains(name) && Contains(cause));
  };
  const std::string header = "YUV4MPEG2 W4 H2 C444\n";
  const std::string frame = "FRAME\n" + std::string(24, 'a');
  refusal("a.y4m", "", "empty");
  refusal("a.y4m", "hello", "not a Y4M");
  refusal("a.y4m", header, "no frames");
  refusal("a.y4m", header + frame + frame.substr(0, 20), "truncated: frame 2 has 14 of its 24 bytes");
  refusal("a.y4m", header + frame + "aa" + frame, "frame 2 does not begin with FRAME");
  refusal("a.y4m", "YUV4MPEG2 W99999 H99999\n" + frame, "99999x99999");
  refusal("a.y4m", "YUV4MPEG2 W8000 H8000\n" + frame, "truncated");
  refusal("a.y4m", "YUV4MPEG2 W0 H2\n" + frame, "0x2");
  refusal("a.y4m", "YUV4MPEG2 W-4 H2\n" + frame, "W-4");
  refusal("a.y4m", "YUV4MPEG2 W4 H2 C422p32\n" + frame, "422p32");
  write_png(scratch.path("whole.png"), make_pattern("random", {32, 32}, 1)->frame(0), Colorimetry::bt709);
  refusal("a.png", test::read_file(scratch.path("whole.png")).substr(0, 500), "cut short");
  refusal("a.jpg", "\xFF\xD8\xFF\xE0", "bad JPEG");
  refusal("a.mp4", "not a clip at all", "ffmpeg");
  CHECK_THROWS_WITH(first_frame(scratch.path("absent.png"), {64, 64}), Contains("No such file"));
}

TEST_CASE("a pattern's frame depends on its number alone, at any size", "[media]") {
  const FrameFormat format = GENERATE(FrameFormat{320, 242}, FrameFormat{17, 16, Sampling::rgb},
                                      FrameFormat{18, 301, Sampling::ycbcr444});
  for (const std::string_view name : pattern_names()) {
    INFO(name);
    const auto played = make_pattern(name, format, 1);
    const Picture first = played->frame(0);
    played->frame(700);
    CHECK((played->frame(9) == make_pattern(name, format, 1)->frame(9)));
    CHECK((played->frame(1) == first) == (played->period() == 1));
  }
  CHECK(make_pattern("0xff8000", {16, 16, Sampling::rgb}, 1)->frame(0).pixel(3, 3) == Color{1023, 514, 0});
  CHECK(make_pattern("nothing", format, 1) == nullptr);
}

}  // namespace
}  // namespace vboard::media
