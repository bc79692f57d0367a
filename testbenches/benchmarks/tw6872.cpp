#include <fmt/core.h>

#include "vboard/board/systemc/hosting.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/session.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard {
namespace {

using benchmark::Result;

constexpr std::uint64_t three_gigabit_hz = 148'500'000;

void run_steps(Session& session, const std::string& steps) {
  session.run({{steps, {"benchmark", 1}}});
  if (!session.passed()) throw Error("the benchmark's board does not work: " + steps);
}

double speed_of(Session& session, std::uint64_t hertz) {
  return benchmark::clocks_per_second([&] {
    session.board().run_for(50 * millisecond);
    return hertz / 20;
  });
}

Result chain(const std::string& format, bool under_systemc) {
  SessionOptions options;
  if (under_systemc) options.prepare = sc::host;
  Session session(parse_bench(fmt::format(R"(
parts: {{cam: {{type: video_source, format: {}}}, tx: {{type: tw6872}}, rx: {{type: sdi_analyzer}}}}
connect: [cam.out -> tx.vd, tx.sdo -> rx.in])",
                                          format),
                              "benchmark"),
                  options);
  run_steps(session, fmt::format("load tx {} \n wait until rx.locked == 1 within 100ms", format));
  const Ratio hertz = video::find_raster(format)->clock();
  const double speed = speed_of(session, hertz.num);
  run_steps(session, "expect rx.locked == 1 \n expect rx.crc_errors == 0 \n expect rx.edh_errors == 0");
  return {.name = "source, tw6872 and analyzer " + format,
          .clocks_per_second = speed,
          .real_time_hz = hertz.value(),
          .note = under_systemc ? "moving scene, under SystemC" : "moving scene"};
}

std::vector<std::uint32_t> two_frames() {
  const video::Raster& raster = *video::find_raster("1080p60");
  const auto scene = media::make_scene({raster.width, raster.height});
  const std::size_t clocks = raster.clocks_per_frame();
  std::vector<std::uint32_t> bus(2 * clocks);
  video::Framer framer(raster);
  for (const int frame : {0, 1})
    framer.process(scene->frame(frame), std::span(bus).subspan(frame * clocks, clocks));
  return bus;
}

std::vector<Result> run() {
  std::vector<Result> results = {chain("1080p60", true), chain("625i", false)};

  Session session(parse_bench("parts: {tx: {type: tw6872}}", "benchmark"), {});
  session.board().add<test::Feed<std::uint32_t>>("feed", Layout::bus(20), three_gigabit_hz, two_frames());
  session.board().connect("feed.out", "tx.vd");
  run_steps(session, "load tx 1080p60 \n expect tx.TXPLL_LOCK == 1");
  results.push_back({.name = "tw6872 1080p60",
                     .clocks_per_second = speed_of(session, three_gigabit_hz),
                     .real_time_hz = three_gigabit_hz,
                     .note = "two frames of the scene by turns"});
  return results;
}

const benchmark::Group group("tw6872", run);

}  // namespace
}  // namespace vboard
