#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "vboard/runner/matrix.hpp"

/// Many benches, each case in a process of its own, with results that are kept as they come.
namespace vboard::regress {

/// One run of one bench.
struct Job {
  std::string bench;
  MatrixCase choices;
  std::string name;    ///< "tw6872/formats.yaml [format=625i]", the same wherever the benches lie
  std::string folder;  ///< below the output folder
  std::string key;     ///< a digest of the bench, the options and the program: results carry it
};

struct Plan {
  static constexpr std::size_t most_jobs = 100'000;

  /// Each path is a bench, or a folder that is searched for *.yaml and *.yml. `run_options` go to every
  /// `vboard run`. A bench that cannot be read is still a job, which will fail with the reason.
  Plan(const std::vector<std::string>& paths, std::vector<std::string> run_options);

  /// Keeps every `count`th job, starting with job `index`, counted from 1.
  void keep_shard(std::size_t index, std::size_t count);
  /// The words after `vboard` that run a job.
  std::vector<std::string> run_words(const Job& job, const std::string& out_folder) const;

  std::vector<Job> jobs;
  std::vector<std::string> options;
};

/// Which fields of one register map were touched.
struct Coverage {
  std::set<std::string> fields, written, read;
};

struct Result {
  enum class Status { passed, failed, error, crashed, timed_out, not_run };

  Status status = Status::not_run;
  std::string message;  ///< why it did not pass
  std::string output;   ///< the end of what it printed
  double wall_s = 0;
  double simulated_s = 0;
  std::size_t checks = 0;
  std::map<std::string, Coverage> coverage;  ///< by register map
  std::string folder;                        ///< where it lies

  std::string_view status_name() const;
  /// Takes the checks, the coverage and the first failure from the report in `folder`, if there is one.
  void read_report();
  void save(const Job& job) const;
  /// Empty unless `out_folder` holds a result for just this job.
  static std::optional<Result> load(const Job& job, const std::string& out_folder);
};

struct PoolOptions {
  std::string out_folder;
  std::size_t workers = 1;
  double timeout_s = 0;  ///< 0 for none
};

/// Runs the jobs that have no result yet, and prints a line for each. Returns the signal that interrupted
/// it, or 0.
int run_locally(const Plan& plan, const PoolOptions& options);

/// Submits `shard_words` with `--shard I/N` as a Slurm job array and waits for it. Returns as above.
int run_on_slurm(const std::vector<std::string>& shard_words, std::size_t shards,
                 const std::vector<std::string>& sbatch_options, const std::string& out_folder);

/// Writes junit.xml, summary.json and summary.html. There is a result for each job.
void write_summaries(const Plan& plan, const std::vector<Result>& results, const std::string& out_folder);
/// "12 passed, 1 failed".
std::string tally(const std::vector<Result>& results);
/// The command that repeats a job, for a shell in the present folder.
std::string repeat_command(const Plan& plan, const Job& job);

std::string shell_line(const std::vector<std::string>& words);
/// A shell line that runs this program, under the name by which the user ran it.
std::string own_command(std::vector<std::string> words);
/// The path of the running program.
std::string own_program();

}  // namespace vboard::regress
