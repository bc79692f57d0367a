#include <fmt/core.h>

#include <cstdlib>

#include "vboard/cores/component/sync_engine.hpp"
#include "vboard/cores/composite/modulator.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/session.hpp"
#include "vboard/stimuli/io/process.hpp"
#include "vboard/testbenches/benchmarks/drain.hpp"

namespace vboard {
namespace {

using benchmark::clocks_per_second;
using benchmark::Result;

/// Samples for each second of hacktv's own user time, with its start-up taken off; 0 without hacktv.
double hacktv_speed(const std::string& mode, std::int64_t samples) {
  const auto seconds_for = [&](std::int64_t count) {
    const std::string script =
        "LC_ALL=C TIMEFORMAT=%U; type hacktv >/dev/null 2>&1 && "
        "{ time hacktv -m $0 -s 27000000 -t int16 -o file:- test:colourbars 2>/dev/null; } | "
        "head -c $1 >/dev/null";
    Process shell({"bash", "-c", script, mode, std::to_string(2 * count)});
    shell.wait();
    return std::strtod(shell.output().c_str(), nullptr);
  };
  const double seconds = seconds_for(samples + 1) - seconds_for(1);
  return seconds > 0 ? static_cast<double>(samples) / seconds : 0;
}

/// The chip behind a `video_source` whose time counts too. It sends bars, as hacktv does.
Result chip(std::string name, const std::string& format, const std::string& steps,
            const std::vector<std::string>& outputs, const std::string& extra_net = "") {
  const video::Raster& raster = *video::find_raster(format);
  const std::string yaml = fmt::format(
      "parts: {{cam: {{type: video_source, format: {}, pattern: bars}}, enc: {{type: pnx8510}}, wfm: {{type: "
      "composite_analyzer}}}}\n"
      "connect: [cam.y -> enc.dv1, {}]\nsteps: \"{}\"",
      format, extra_net, steps);
  benchmark::Drain drain;
  Session session(parse_bench(yaml, "benchmark.yaml"), {});
  session.run(session.bench().steps);
  for (const std::string& port : outputs)
    dynamic_cast<Output&>(session.board().part("enc").output(port)).attach(drain);

  const double hertz = raster.clock().value();
  const double speed = clocks_per_second([&] {
    session.board().run_for(40 * millisecond);
    return static_cast<std::uint64_t>(hertz / 25);
  });
  std::string note = "with its source; sending";
  for (const std::string& port : outputs) note += " " + port;
  return {std::move(name), speed, hertz, "", 0, outputs.empty() ? "with the source and the encoder" : note};
}

Result against(Result result, const std::string& baseline, double speed) {
  if (speed > 0) result.baseline = baseline;
  result.baseline_clocks_per_second = speed;
  return result;
}

Result against_rtl(Result result, std::string_view twin) {
  const auto rtl = rtl::verilated_baseline(twin);
  return against(std::move(result), "Verilated RTL", rtl ? clocks_per_second(rtl) : 0);
}

Result modulator_core() {
  composite::Modulator modulator{.increment = 0x2A098ACB};
  const std::vector<std::int16_t> u(1728, 3000), v(1728, -2000);
  std::vector<std::int16_t> out(1728);
  const double speed = clocks_per_second([&] {
    for (int line = 0; line < 625; ++line) modulator.process(u, v, out);
    return 625 * out.size();
  });
  return against_rtl({"subcarrier modulator core", speed, 27e6}, "composite-encoder");
}

Result sync_engine_core() {
  component::SyncEngine engine;
  engine.tables = {{0x0805, 0x0C14, 0x0568, 0x0568, 0x0C05},
                   {0x1C, 0x14, 0x2C},
                   {0, 0x45BB2A2CA8, 0x116E7F09FC095B, 0x45B09E8279, 0x116E7FB9FEC95B}};
  engine.trigger = {1649, 749};
  std::vector<std::uint8_t> indices(1650);
  const double speed = clocks_per_second([&] {
    for (int line = 0; line < 750; ++line) {
      for (std::size_t done = 0; done < indices.size();) {
        const component::SyncEngine::Run run = engine.next(indices.size() - done);
        std::fill_n(&indices[done], run.clocks, run.value);
        done += run.clocks;
      }
    }
    return 750 * indices.size();
  });
  return against_rtl({"HD sync engine core", speed, 74.25e6}, "hd-sync");
}

const benchmark::Group group("pnx8510", [] {
  return std::vector{
      modulator_core(),
      sync_engine_core(),
      against(chip("pnx8510 PAL", "625i", "load enc pal", {"vout1"}), "hacktv",
              hacktv_speed("pal", 1'000'000'000)),
      chip("pnx8510 both encoders", "625i", "load enc pal\\nload enc.video2 pal", {"vout1", "vout5"},
           "cam.y -> enc.dv2"),
      chip("pnx8510 PAL and YUV", "625i", "load enc pal-yuv", {"vout1", "vout2", "vout3", "vout4"}),
      chip("pnx8510 all six DACs", "625i", "load enc pal-rgb\\nload enc.video2 pal",
           {"vout1", "vout2", "vout3", "vout4", "vout5", "vout6"}, "cam.y -> enc.dv2"),
      against(chip("pnx8510 SECAM", "625i", "load enc secam", {"vout1"}), "hacktv",
              hacktv_speed("secam", 30'000'000)),
      chip("pnx8510 1080i", "1080i60", "load enc 1080i", {"vout2", "vout3", "vout4"}, "cam.c -> enc.dv2"),
      chip("composite_analyzer PAL", "625i", "load enc pal", {}, "enc.vout1 -> wfm.in")};
});

}  // namespace
}  // namespace vboard
