#include "vboard/board/board.hpp"
#include "vboard/golden/video/video_analyzer.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/stimuli/video/video_source.hpp"

namespace vboard {
namespace {

benchmark::Result loopback(const std::string& format) {
  Board board;
  board.add<stimuli::VideoSource>("cam").set("format", format);
  board.add<golden::VideoAnalyzer>("rx");
  board.connect("cam.out", "rx.in");
  const Ratio hertz = video::find_raster(format)->clock();
  const double speed = benchmark::clocks_per_second([&] {
    board.run_for(200 * millisecond);
    return hertz.num / 5;
  });
  return {.name = "video_source and video_analyzer " + format,
          .clocks_per_second = speed,
          .real_time_hz = hertz.value(),
          .note = "moving scene"};
}

const benchmark::Group group("video", [] { return std::vector{loopback("1080p60"), loopback("625i")}; });

}  // namespace
}  // namespace vboard
