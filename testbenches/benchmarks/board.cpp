#include <fmt/core.h>

#include "vboard/board/systemc/hosting.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/session.hpp"

namespace vboard {
namespace {

using benchmark::Result;

constexpr std::pair<std::string_view, const char*> benches[] = {
#include "board_benches.inc"
};

constexpr std::uint64_t standard_hz = 27'000'000;
constexpr std::uint64_t high_definition_hz = 74'250'000;
/// Whole frames, so that the work done once a frame is counted fairly.
constexpr int milliseconds = 200;

void run_steps(Session& session, const std::vector<Phrase>& steps) {
  session.run(steps);
  if (!session.passed()) throw Error("the benchmark's board does not work");
}

double wall_speed(Session& session, std::uint64_t hertz, const std::string& step) {
  return benchmark::clocks_per_wall_second([&] {
    run_steps(session, {{step, {"benchmark", 1}}});
    return hertz * milliseconds / 1000;
  });
}

/// As `vboard run` has it.
SessionOptions under_systemc() { return {.prepare = sc::host, .threads = 0}; }

const std::string waiting = fmt::format("wait {}ms", milliseconds);

const benchmark::Group board("board", [] {
  Session session(parse_bench(benches[0].second, "five-chips.yaml"), under_systemc());
  run_steps(session, session.bench().steps);
  session.board().set_threads(1);
  const double alone = wall_speed(session, standard_hz, waiting);
  session.board().set_threads(2);
  const double together = wall_speed(session, standard_hz, waiting);
  return std::vector<Result>{
      {"five chips, 625i, one thread", alone, standard_hz, "", 0, "wall time"},
      {"five chips, 625i, two threads", together, standard_hz, "one thread", alone, "wall time"}};
});

const benchmark::Group firmware("firmware", [] {
  Session session(parse_bench(R"(
parts: {cam: {type: video_source, format: 1080i50}, tx: {type: tw6872}, rx: {type: sdi_analyzer}}
connect: [cam.out -> tx.vd, tx.sdo -> rx.in]
steps: [load tx 1080i50, wait until rx.locked == 1 within 100ms])",
                              "benchmark"),
                  under_systemc());
  run_steps(session, session.bench().steps);
  const double unpolled = wall_speed(session, high_definition_hz, waiting);
  const double polled = wall_speed(session, high_definition_hz,
                                   fmt::format("exec poll_status 0 0x68 2 0x0FF {}", milliseconds));
  return std::vector<Result>{{"1080i50 board, a driver polling without pause", polled, high_definition_hz,
                              "the same board unpolled", unpolled,
                              fmt::format("wall time; {:.2f} times as long", unpolled / polled)}};
});

const benchmark::Group idle("idle", [] {
  Session session(parse_bench(R"(
parts:
  tx: {type: tw6872}
  enc: {type: pnx8510}
  dec: {type: tw2960}
  adc: {type: isl98002, address: 0x4D}
  rx: {type: ad9380})",
                              "benchmark"),
                  under_systemc());
  const double speed = benchmark::clocks_per_second([&] {
    // Short, since a run has a limit and the board is fast.
    session.board().run_for(10 * millisecond);
    return standard_hz / 100;
  });
  return std::vector<Result>{{"five chips, idle", speed, standard_hz, "", 0,
                              fmt::format("{:.2f} ms for a simulated second", 1000 * standard_hz / speed)}};
});

}  // namespace
}  // namespace vboard
