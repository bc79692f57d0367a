#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <filesystem>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::commands {
namespace {

namespace fs = std::filesystem;
using regress::Plan;
using regress::Result;

const std::vector<Option> regress_options = {
    {"out", "DIR", "Where the summaries and each case's folder go (default: out/regress)"},
    {"jobs", "N", "How many cases run at once (default: one for each processor)"},
    {"timeout", "TIME", "The wall time that one case may take; 0 for no limit (default: 600s)"},
    {"shard", "I/N", "Runs only every Nth case, starting with case I (1 to N)"},
    {"merge", "DIR", "Runs nothing, and sums up the results that shards left in DIR; may be repeated"},
    {"slurm", "", "Submits the shards as a Slurm job array, waits, and merges the results"},
    {"shards", "N", "How many shards --slurm makes (default: 16)"},
    {"sbatch", "OPTION", "Passed to sbatch, as in --sbatch=--partition=fast"},
    {"resume", "", "Keeps the results in DIR, as is done anyway after an interrupted run"},
    {"fresh", "", "Runs every case, even after an interrupted run"},
    {"no-summary", "", "Leaves only the cases' own results, for a later --merge"},
    {"list", "", "Prints the cases and runs nothing"},
    {"set", "PART.PARAM=VALUE", "As for vboard run, in every bench"},
    {"quantum", "TIME", "As for vboard run"},
    {"strict", "", "As for vboard run"},
};

std::vector<std::string> run_options(const Arguments& arguments) {
  std::vector<std::string> words;
  for (const std::string& setting : arguments.all("set")) words.push_back("--set=" + setting);
  if (arguments.has("quantum")) {
    located({"--quantum"}, [&] { parse_time(arguments.get("quantum")); });
    words.push_back("--quantum=" + arguments.get("quantum"));
  }
  if (arguments.has("strict")) words.emplace_back("--strict");
  return words;
}

/// A bare number is seconds.
double timeout_s(const Arguments& arguments) {
  return located({"--timeout"}, [&] {
    const std::string text = arguments.get("timeout", "600");
    const bool small_unit = lower_case(text).ends_with("ms");
    const double seconds = small_unit ? to_seconds(parse_time(text)) : parse_number(text, "s");
    if (seconds < 0) throw Error("it cannot be negative");
    return seconds;
  });
}

std::size_t processors() {
  cpu_set_t allowed;
  return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

/// Returns a name for the shard.
std::string choose_shard(Plan& plan, const std::string& text) {
  return located({"--shard"}, [&] {
    const std::vector<std::string_view> terms = split(text, '/');
    const std::int64_t index = terms.size() == 2 ? parse_integer(terms[0]) : 0;
    const std::int64_t count = terms.size() == 2 ? parse_integer(terms[1]) : 0;
    if (index < 1 || index > count) throw Error("write I/N, with I from 1 to N");
    plan.keep_shard(index, count);
    return fmt::format("-{}-of-{}", index, count);
  });
}

int execute(const Plan& plan, const Arguments& arguments, const std::string& out, const std::string& shard) {
  constexpr std::int64_t most = 10'000;
  const regress::PoolOptions pool{
      out, static_cast<std::size_t>(arguments.number("jobs", processors(), 1, most)), timeout_s(arguments)};
  const auto shards = std::min<std::size_t>(arguments.number("shards", 16, 1, most), plan.jobs.size());
  const std::string marker = fmt::format("{}/unfinished{}", out, shard);
  OutputFile(marker).write("");  // says why, if the folder cannot be written
  if (arguments.has("fresh") || !(arguments.has("resume") || fs::exists(marker))) {
    for (const regress::Job& job : plan.jobs) fs::remove(fmt::format("{}/{}/result.json", out, job.folder));
  }
  write_file(marker, "While this file is here, the same command resumes the run.\n");
  if (!arguments.has("no-summary")) {
    for (const char* summary : {"/junit.xml", "/summary.json", "/summary.html"}) fs::remove(out + summary);
  }

  int signal = 0;
  if (arguments.has("slurm")) {
    std::vector<std::string> words{"regress", "--resume", "--no-summary", "--out=" + out,
                                   fmt::format("--timeout={}", pool.timeout_s)};
    words.insert(words.end(), plan.options.begin(), plan.options.end());
    words.insert(words.end(), arguments.positional().begin(), arguments.positional().end());
    signal = regress::run_on_slurm(words, shards, arguments.all("sbatch"), out);
  } else {
    signal = regress::run_locally(plan, pool);
  }
  const auto has_result = [&](const regress::Job& job) { return Result::load(job, out).has_value(); };
  if (std::all_of(plan.jobs.begin(), plan.jobs.end(), has_result)) fs::remove(marker);
  return signal;
}

std::vector<Result> collect(const Plan& plan, const std::vector<std::string>& folders) {
  std::vector<Result> results;
  for (const regress::Job& job : plan.jobs) {
    Result& result =
        results.emplace_back(Result{.message = "there is no result from this bench, options and build"});
    for (const std::string& folder : folders) result = Result::load(job, folder).value_or(result);
  }
  return results;
}

}  // namespace

int run_regression(const Words& words) {
  const Arguments arguments(words, "regress PATH... [OPTIONS]", regress_options, 1, SIZE_MAX);
  for (const auto& [one, other] : {std::pair("slurm", "shard"), {"slurm", "merge"}, {"resume", "fresh"}}) {
    if (arguments.has(one) && arguments.has(other))
      throw Error(fmt::format("--{} and --{} do not go together", one, other));
  }
  for (const char* option : {"shards", "sbatch"}) {
    if (arguments.has(option) && !arguments.has("slurm"))
      throw Error(fmt::format("--{} needs --slurm", option));
  }
  const std::string out = arguments.get("out", "out/regress");
  if (out.empty()) throw Error("--out needs a folder");
  Plan plan(arguments.positional(), run_options(arguments));
  const std::string shard = arguments.has("shard") ? choose_shard(plan, arguments.get("shard")) : "";
  if (arguments.has("list")) {
    for (const regress::Job& job : plan.jobs) fmt::print("{}\n", job.name);
    return exit_passed;
  }
  for (const std::string& folder : arguments.all("merge")) {
    if (!fs::is_directory(folder)) throw Error(fmt::format("--merge: {} is not a folder", folder));
  }

  const int signal = arguments.has("merge") ? 0 : execute(plan, arguments, out, shard);
  const std::vector<Result> results =
      collect(plan, arguments.has("merge") ? arguments.all("merge") : Words{out});
  bool passed = true;
  for (std::size_t n = 0; n < results.size(); ++n) {
    passed = passed && results[n].status == Result::Status::passed;
    if (results[n].status == Result::Status::passed || signal != 0) continue;
    fmt::print("\n{} {}\n  {}\n  {}\n", upper_case(results[n].status_name()), plan.jobs[n].name,
               results[n].message, regress::repeat_command(plan, plan.jobs[n]));
  }
  fmt::print("\n{}: {}\n",
             signal != 0 ? "INTERRUPTED (the same command resumes)"
             : passed    ? "PASSED"
                         : "FAILED",
             regress::tally(results));
  if (!arguments.has("no-summary")) {
    regress::write_summaries(plan, results, out);
    fmt::print("Summary: {}/summary.html\n", out);
  }
  return signal != 0 ? 128 + signal : passed ? exit_passed : exit_failed;
}

}  // namespace vboard::commands
