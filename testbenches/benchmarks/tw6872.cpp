#include <fmt/core.h>

#include <ctime>

#include "vboard/board/systemc/hosting.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/session.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard {
namespace {

using benchmark::Result;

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

std::vector<std::uint32_t> two_frames(const video::Raster& raster) {
  const auto scene = media::make_scene({raster.width, raster.height});
  const std::size_t clocks = raster.clocks_per_frame();
  std::vector<std::uint32_t> bus(2 * clocks);
  video::Framer framer(raster);
  for (const int frame : {0, 1})
    framer.process(scene->frame(frame), std::span(bus).subspan(frame * clocks, clocks));
  return bus;
}

std::vector<std::uint8_t> noise_as_i2s() {
  std::vector<std::uint8_t> clocks(64 * 4800);
  audio::I2sSerializer().process(clocks, [](std::size_t offset) {
    return audio::Frame{audio::from_word(random_at(1, offset), 24),
                        audio::from_word(random_at(2, offset), 24)};
  });
  return clocks;
}

// Audio and ancillary data cost less than a machine's speed drifts, so short runs without and with them take
// turns. Returns the median ratio of their speeds.
double speed_kept_with_audio(Session& session) {
  const auto time_after = [&](const std::string& steps) {
    run_steps(session, steps);
    const std::clock_t began = std::clock();
    session.board().run_for(20 * millisecond);
    return static_cast<double>(std::clock() - began);
  };
  std::array<double, 61> ratios{};
  for (double& ratio : ratios) {
    const double without = time_after("write tx.AUDEN 0 \n write tx.ANCEN 0");
    ratio = without / time_after("write tx.AUDEN 1 \n write tx.ANCEN 3 \n wait 1ms");
    run_steps(session, "expect tx.AUDBLANK != 0 \n expect tx.AUDFIFO == 0");
  }
  std::sort(ratios.begin(), ratios.end());
  return ratios[ratios.size() / 2];
}

// The chip alone, with its inputs played from memory: without audio and ancillary data, then with them.
std::array<Result, 2> chip(const std::string& format) {
  const video::Raster& raster = *video::find_raster(format);
  Session session(parse_bench("parts: {tx: {type: tw6872}}", "benchmark"), {});
  Board& board = session.board();
  board.add<test::Feed<std::uint32_t>>("video", Layout::bus(20), raster.clock(), two_frames(raster));
  board.add<test::Feed<std::uint8_t>>("sound", Signal::i2s, 64 * 48'000, noise_as_i2s());
  board.connect("video.out", "tx.vd");
  board.connect("sound.out", "tx.i2s");
  run_steps(session, fmt::format("load tx {} \n expect tx.TXPLL_LOCK == 1", format));
  const double without = speed_of(session, raster.clock().num);
  run_steps(session, fmt::format("load tx st352-{} \n load tx captions", format));
  const double with = without * speed_kept_with_audio(session);
  const double hertz = raster.clock().value();
  return {{{"tw6872 " + format, without, hertz, "", 0, "two frames of the scene by turns"},
           {"tw6872 " + format + " with audio and ancillary data", with, hertz, "video only", without,
            "24-bit I2S, a payload ID and captions"}}};
}

std::vector<Result> run() {
  const auto [video_only, with_audio] = chip("1080p60");
  return {video_only, with_audio, chip("625i")[1], chain("1080p60", true), chain("625i", false)};
}

const benchmark::Group group("tw6872", run);

}  // namespace
}  // namespace vboard
