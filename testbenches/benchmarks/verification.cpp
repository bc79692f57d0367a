#include <fmt/core.h>

#include <chrono>

#include "vboard/kernel/error.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/stimuli/io/file.hpp"
#include "vboard/stimuli/io/process.hpp"

namespace vboard {
namespace {

/// Runs this very command, and returns the wall time that it took.
double seconds_for(std::vector<std::string> words) {
  words.insert(words.begin(), regress::own_program());
  const auto began = std::chrono::steady_clock::now();
  Process process(words);
  if (!process.wait().success()) throw Error(regress::shell_line(words) + " failed:\n" + process.output());
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

std::string sdi_bench(const std::string& wait) {
  return "parts: {cam: {type: video_source, format: 1080p60}, tx: {type: tw6872}, i2c0: {type: i2c_bus, "
         "rate: 400kHz}}\n"
         "connect: [cam.out -> tx.vd]\nsteps: [load tx 1080p60, wait " +
         wait + "]\n";
}

constexpr double pixel_hz = 148.5e6;

benchmark::Result hex_frame() {
  const TemporaryFolder folder;
  write_file(folder.path() + "/frame.yaml", sdi_bench("16.667ms"));
  const double seconds =
      seconds_for({"vectors", "write", folder.path() + "/frame.yaml", "--out", folder.path() + "/set"});
  return {.name = "vectors, a 1080p frame as .hex",
          .clocks_per_second = pixel_hz / 60 / seconds,
          .real_time_hz = pixel_hz,
          .note = fmt::format("{:.2f} s of wall time: set-up, pixels in, SDI out and SHA-256", seconds)};
}

benchmark::Result two_workers() {
  constexpr int cases = 8;
  constexpr double simulated_s = 0.5;
  const TemporaryFolder folder;
  for (int n = 0; n < cases; ++n) {
    write_file(fmt::format("{}/benches/{}.yaml", folder.path(), n),
               sdi_bench(fmt::format("{}s", simulated_s)));
  }
  const auto rate = [&](const char* workers) {
    return cases * simulated_s * pixel_hz /
           seconds_for(
               {"regress", folder.path() + "/benches", "--jobs", workers, "--out", folder.path() + "/out"});
  };
  return {"regress, two workers", rate("2"), pixel_hz,
          "one worker",           rate("1"), "by wall time: needs two idle cores"};
}

const benchmark::Group vectors("vectors", [] { return std::vector{hex_frame()}; });
const benchmark::Group regression("regress", [] { return std::vector{two_workers()}; });

}  // namespace
}  // namespace vboard
