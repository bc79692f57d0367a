#include <fmt/core.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <ctime>
#include <map>
#include <nlohmann/json.hpp>

#include "vboard/cores/support/simd.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/location.hpp"
#include "vboard/runner/text_table.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::benchmark {
namespace {

using Json = nlohmann::ordered_json;

double seconds_per_measurement = 0.6;

std::map<std::string, std::function<std::vector<Result>()>>& groups() {
  static std::map<std::string, std::function<std::vector<Result>()>> all;
  return all;
}

double cpu_seconds() {
  timespec own{};
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &own);
  rusage children{};
  getrusage(RUSAGE_CHILDREN, &children);
  return static_cast<double>(own.tv_sec + children.ru_utime.tv_sec + children.ru_stime.tv_sec) +
         static_cast<double>(own.tv_nsec) * 1e-9 +
         static_cast<double>(children.ru_utime.tv_usec + children.ru_stime.tv_usec) * 1e-6;
}

double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

double best_rate(const std::function<std::uint64_t()>& work, double (&seconds)(), double span) {
  constexpr int rounds = 3;
  work();
  double best = 0;
  for (int round = 0; round < rounds; ++round) {
    const double began = seconds();
    double clocks = 0;
    double spent = 0;
    do {
      clocks += static_cast<double>(work());
      spent = seconds() - began;
    } while (spent < span / rounds);
    best = std::max(best, clocks / spent);
  }
  return best;
}

/// From a chain of additions, of which each takes a cycle and waits for the one before.
double processor_hz() {
  static const double hertz = best_rate(
      [] {
        constexpr std::uint64_t additions = 1 << 22;
        std::uint64_t sum = 1;
#pragma GCC unroll 16
        for (std::uint64_t index = 0; index < additions; ++index) {
          std::uint64_t term = 1;
          asm volatile("" : "+r"(sum), "+r"(term));
          sum += term;
        }
        return additions;
      },
      cpu_seconds, 0.06);
  return hertz;
}

Json entry_of(const std::string& group, const Result& result) {
  const auto ratio_to = [&](double rate) {
    return rate > 0 ? Json(result.clocks_per_second / rate) : Json();
  };
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return {{"group", group},
          {"name", result.name},
          {"million_clocks_per_s", result.clocks_per_second / 1e6},
          {"ns_per_clock", 1e9 / result.clocks_per_second},
          {"cycles_per_clock", processor_hz() / result.clocks_per_second},
          {"real_time_multiple", ratio_to(result.real_time_hz)},
          {"baseline", result.baseline},
          {"baseline_million_clocks_per_s", result.baseline_clocks_per_second / 1e6},
          {"ratio_to_baseline", ratio_to(result.baseline_clocks_per_second)},
          {"group_peak_mb", static_cast<double>(usage.ru_maxrss) / 1024},
          {"note", result.note}};
}

[[noreturn]] void run_as_child(const std::string& group, int pipe_end) {
  try {
    // What a group's programs print must not mix with the table.
    if (std::freopen("/dev/null", "w", stdout) == nullptr) throw Error("cannot open /dev/null");
    Json entries = Json::array();
    for (const Result& result : groups().at(group)()) entries.push_back(entry_of(group, result));
    std::FILE* out = fdopen(pipe_end, "w");
    _exit(std::fputs(entries.dump().c_str(), out) < 0 || std::fclose(out) != 0 ? 1 : 0);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    _exit(1);
  }
}

/// In a process of its own, so that the peak memory is the group's and it may elaborate SystemC.
Json run_group(const std::string& group) {
  std::array<int, 2> ends{};
  std::fflush(nullptr);
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0) throw Error("cannot start a process for the group " + group);
  if (child == 0) run_as_child(group, ends[1]);
  close(ends[1]);
  std::FILE* in = fdopen(ends[0], "r");
  Json entries = Json::parse(in, nullptr, false);
  std::fclose(in);
  int status = -1;
  waitpid(child, &status, 0);
  if (status != 0 || !entries.is_array()) throw Error("the group " + group + " failed");
  return entries;
}

TextRows rows_of(const Json& results) {
  const auto number = [](const Json& value, std::string_view suffix = "") {
    if (!value.is_number()) return std::string("-");
    const double figure = value.get<double>();
    return figure >= 1000 ? fmt::format("{:.0f}{}", figure, suffix) : fmt::format("{:.3g}{}", figure, suffix);
  };
  TextRows rows = {
      {"Case", "M clocks/s", "Cycles/clock", "Real time", "Ratio", "Baseline", "Peak MB", "Note"}};
  for (const Json& each : results) {
    rows.push_back({each["name"], number(each["million_clocks_per_s"]), number(each["cycles_per_clock"]),
                    number(each["real_time_multiple"], "x"), number(each["ratio_to_baseline"], "x"),
                    each["baseline"], fmt::format("{:.0f}", each["group_peak_mb"].get<double>()),
                    each["note"]});
  }
  return rows;
}

}  // namespace

Group::Group(std::string name, std::function<std::vector<Result>()> run) {
  groups()[std::move(name)] = std::move(run);
}

double clocks_per_second(const std::function<std::uint64_t()>& work) {
  return best_rate(work, cpu_seconds, seconds_per_measurement);
}

double clocks_per_wall_second(const std::function<std::uint64_t()>& work) {
  return best_rate(work, wall_seconds, seconds_per_measurement);
}

}  // namespace vboard::benchmark

namespace vboard::commands {

int bench(const Words& words) {
  using namespace benchmark;
  std::vector<std::string> names;
  for (const auto& group : groups()) names.push_back(group.first);
  const Arguments arguments(words, "bench [GROUP]... [OPTIONS]\ngroups: " + join(names, ", "),
                            {{"json", "", "Prints JSON in place of the table"},
                             {"markdown", "", "Prints the table as Markdown"},
                             {"out", "DIR", "Also writes DIR/bench.json"},
                             {"seconds", "N", "CPU time for each figure (default: 0.6)"}},
                            0, names.size());
  seconds_per_measurement =
      located({"--seconds"}, [&] { return parse_number(arguments.get("seconds", "0.6"), "s"); });
  if (seconds_per_measurement <= 0 || seconds_per_measurement > 600)
    throw Error("--seconds must be above 0 and at most 600");
  for (const std::string& name : arguments.positional()) {
    if (groups().count(lower_case(name)) == 0) throw_unknown("group", name, names);
  }

  Json results = Json::array();
  for (const std::string& name : arguments.positional().empty() ? names : arguments.positional()) {
    if (isatty(STDERR_FILENO) != 0) fmt::print(stderr, "measuring {}\n", name);
    for (const Json& entry : run_group(lower_case(name))) results.push_back(entry);
  }
  const std::string json =
      Json{{"format", 1}, {"simd", simd::target_name()}, {"results", results}}.dump(2) + "\n";
  if (arguments.has("out")) write_file(arguments.get("out") + "/bench.json", json);
  if (arguments.has("json")) {
    fmt::print("{}", json);
  } else {
    fmt::print("{}\nPer CPU second of one core unless noted, with the {} cores.\n",
               arguments.has("markdown") ? markdown_table(rows_of(results)) : aligned(rows_of(results)),
               simd::target_name());
  }
  return exit_passed;
}

}  // namespace vboard::commands
