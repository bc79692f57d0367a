#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

/// What `vboard bench` runs. Each file in testbenches/benchmarks registers its groups.
namespace vboard::benchmark {

/// Calls `work`, which returns how many clocks it processed, once to warm up and then for the time that the
/// user asked for. Returns the clocks per CPU second of the best of three rounds. The CPU time of child
/// processes that have been waited for counts too, so `work` may run a peer tool.
double clocks_per_second(const std::function<std::uint64_t()>& work);
/// The same for each second on the wall, for work that uses several cores.
double clocks_per_wall_second(const std::function<std::uint64_t()>& work);

struct Result {
  std::string name;  ///< "tw6872 1080p60"
  double clocks_per_second = 0;
  double real_time_hz = 0;  ///< the clock rate of the hardware; 0 if there is none
  std::string baseline;     ///< "Verilated RTL", "ffmpeg vc2"; empty if there is none or it is not installed
  double baseline_clocks_per_second = 0;
  std::string note;
};

///   const benchmark::Group sdi("sdi", [] { return std::vector<benchmark::Result>{...}; });
struct Group {
  Group(std::string name, std::function<std::vector<Result>()> run);
};

}  // namespace vboard::benchmark
