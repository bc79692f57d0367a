#include <fmt/core.h>

#include "vboard/board/board.hpp"
#include "vboard/cores/vc2/carriage.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/runner/bench_file.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/session.hpp"
#include "vboard/stimuli/io/process.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/stimuli/media/y4m.hpp"

namespace vboard {
namespace {

using benchmark::clocks_per_second;
using benchmark::Result;

// Clocks are those of the raster, blanking included, so that a core and the chip compare directly.
double ffmpeg_speed(const vc2::Carriage& carriage, const video::Picture& picture) {
  constexpr int frames = 24;
  const video::Raster& raster = *carriage.source;
  const TemporaryFolder folder;
  const std::string clip = folder.path() + "/clip.y4m";
  media::Y4mWriter writer(clip);
  for (int frame = 0; frame < frames; ++frame) writer.write(picture, raster.frame_rate, raster.scan);
  writer.commit();
  const auto speed_with = [&](const std::vector<std::string>& codec) {
    std::vector<std::string> command{"ffmpeg", "-nostdin", "-v", "error", "-i", clip, "-threads", "1"};
    command.insert(command.end(), codec.begin(), codec.end());
    command.insert(command.end(), {"-f", "null", "-"});
    return clocks_per_second([&] {
      if (!Process(command).wait().success()) throw Error("ffmpeg failed");
      return frames * raster.clocks_per_frame();
    });
  };
  const double bit_rate =
      8 * raster.frame_rate.value() *
      static_cast<double>(carriage.format.picture_bytes() * carriage.format.pictures_per_frame());
  try {
    // Starting ffmpeg and reading the clip are not charged to its encoder.
    const double overhead = 1 / speed_with({"-c:v", "wrapped_avframe"});
    return 1 / (1 / speed_with({"-c:v", "vc2", "-wavelet_type", "5_3", "-wavelet_depth", "3", "-b:v",
                                fmt::format("{:.0f}", bit_rate)}) -
                overhead);
  } catch (const Error&) {
    return 0;
  }
}

std::vector<Result> cores(const vc2::Carriage& carriage) {
  const video::Raster& raster = *carriage.source;
  const video::Picture picture = media::make_pattern("scene", {raster.width, raster.height}, 1)->frame(0);
  std::vector<std::uint32_t> bus(raster.clocks_per_frame());
  video::Framer(raster).process(picture, bus);

  vc2::Encoder encoder(carriage.format);
  std::vector<std::uint8_t> slices(carriage.format.picture_bytes());
  const double encoding = clocks_per_second([&] {
    for (int line = raster.active[0].first; line <= raster.active[0].last; ++line) {
      encoder.push_row(std::span(bus).subspan(line * raster.clocks_per_line() - raster.width, raster.width),
                       slices);
    }
    return bus.size();
  });
  vc2::Decoder decoder(carriage.format);
  video::Picture decoded = picture;
  const double decoding = clocks_per_second([&] { return decoder.decode(slices, decoded) ? bus.size() : 0; });
  const double peer = ffmpeg_speed(carriage, picture);
  return {{fmt::format("vc2 encoder core {}", raster.name), encoding, raster.clock().value(),
           peer > 0 ? "ffmpeg vc2" : "", peer,
           "the test scene; ffmpeg on one thread with the same wavelet and bit rate, in its high-quality "
           "profile"},
          {fmt::format("vc2 decoder core {}", raster.name), decoding, raster.clock().value()}};
}

// The chip is timed with its source, which is a small part of the whole.
Result chip(const std::string& format, bool with_analyzer) {
  Session session(parse_bench(fmt::format("parts: {{cam: {{type: video_source, format: {}}}, tx: {{type: "
                                          "tw6872}}, rx: {{type: sdi_analyzer}}}}\n"
                                          "connect: [cam.out -> tx.vd{}]",
                                          format, with_analyzer ? ", tx.sdo -> rx.in" : ""),
                              "benchmark"),
                  {});
  session.run({{fmt::format("load tx {}-vc2 \n wait 120ms", format), {"benchmark", 1}}});
  const double hertz = video::find_raster(format)->clock().value();
  const double speed = clocks_per_second([&] {
    session.board().run_for(200 * millisecond);
    return static_cast<std::uint64_t>(hertz / 5);
  });
  session.run({{with_analyzer ? "expect rx.vc2_pictures > 10 \n expect rx.vc2_errors == 0"
                              : "expect tx.bit_rate == 270000000 +- 1",
                {"benchmark", 1}}});
  if (!session.passed()) throw Error("the VC-2 benchmark's board does not work");
  return {.name = fmt::format("source{} VC-2 {}", with_analyzer ? ", tw6872 and analyzer" : " and tw6872",
                              format),
          .clocks_per_second = speed,
          .real_time_hz = hertz,
          .note = "moving scene"};
}

const benchmark::Group group("vc2", [] {
  std::vector results = cores(vc2::Carriage::of(*video::find_raster("720p59.94")).value_or(vc2::Carriage{}));
  results.insert(results.end(),
                 {chip("720p59.94", false), chip("1080p29.97", false), chip("1080p29.97", true)});
  return results;
});

}  // namespace
}  // namespace vboard
