#include <fmt/core.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <list>
#include <thread>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/stimuli/io/file.hpp"
#include "vboard/stimuli/io/process.hpp"

namespace vboard::regress {
namespace {

using Status = Result::Status;

volatile std::sig_atomic_t caught_signal = 0;

/// While it lives, Ctrl-C, SIGTERM and a lost terminal only set `caught_signal`.
struct SignalTrap {
  SignalTrap() {
    caught_signal = 0;
    handle([](int number) { caught_signal = number; });
  }
  ~SignalTrap() { handle(SIG_DFL); }

  static void handle(void (*handler)(int)) {
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
      if (std::signal(number, handler) == SIG_IGN) std::signal(number, SIG_IGN);  // as under nohup
    }
  }
};

void nap() { std::this_thread::sleep_for(std::chrono::milliseconds(2)); }

std::string last_line(std::string_view text) {
  text = trimmed(text);
  return std::string(text.substr(text.rfind('\n') + 1));
}

/// A job under way.
class Worker {
 public:
  Worker(const Job& running, const std::vector<std::string>& command, std::string folder)
      : job(running), folder_(std::move(folder)), process_(command) {}

  /// Asks it to stop, so that it can leave a report, and insists after a while.
  void stop() {
    constexpr double patience_s = 2;
    if (!stopped_at_s_) {
      stopped_at_s_ = elapsed_s();
      process_.send_signal(SIGTERM);
    } else if (elapsed_s() > *stopped_at_s_ + patience_s) {
      process_.send_signal(SIGKILL);
    }
  }

  /// Empty while it runs.
  std::optional<Result> poll(double timeout_s) {
    const std::optional<Exit> exit = process_.poll();
    if (exit) return result(*exit, timeout_s);
    if (timeout_s > 0 && elapsed_s() > timeout_s) {
      timed_out_ = true;
      stop();
    }
    return std::nullopt;
  }

  const Job& job;

 private:
  double elapsed_s() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
  }

  Result result(const Exit& exit, double timeout_s) const {
    constexpr std::size_t kept_output = 4000;
    const std::string output = process_.output();
    write_file(folder_ + "/output.txt", output);
    Result result{.output = output.substr(output.size() - std::min(output.size(), kept_output)),
                  .wall_s = elapsed_s(),
                  .folder = folder_};
    result.read_report();
    if (exit.success()) {
      result.status = Status::passed;
      result.message.clear();
    } else if (timed_out_) {
      result.status = Status::timed_out;
      result.message = fmt::format("still running after {} s", timeout_s);
    } else if (exit.status == 1 || exit.status == 2) {
      result.status = exit.status == 1 ? Status::failed : Status::error;
      if (exit.status == 2 || result.message.empty()) result.message = last_line(output);
    } else {
      result.status = Status::crashed;
      result.message = "the run " + exit.describe();
    }
    return result;
  }

  std::string folder_;
  Process process_;
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  std::optional<double> stopped_at_s_;
  bool timed_out_ = false;
};

}  // namespace

int run_locally(const Plan& plan, const PoolOptions& options) {
  const SignalTrap trap;
  std::vector<const Job*> waiting;
  for (auto job = plan.jobs.rbegin(); job != plan.jobs.rend(); ++job) {
    if (!Result::load(*job, options.out_folder)) waiting.push_back(&*job);
  }
  std::size_t done = plan.jobs.size() - waiting.size();
  if (done != 0) fmt::print("Resuming: {} of {} cases already have a result\n", done, plan.jobs.size());

  std::list<Worker> workers;
  while (!workers.empty() || (!waiting.empty() && caught_signal == 0)) {
    for (; !waiting.empty() && workers.size() < options.workers && caught_signal == 0; waiting.pop_back()) {
      const std::string folder = options.out_folder + "/" + waiting.back()->folder;
      std::filesystem::remove_all(folder);
      std::vector<std::string> command = plan.run_words(*waiting.back(), folder);
      // This very program, even if a build has replaced its file since.
      command.insert(command.begin(), "/proc/self/exe");
      workers.emplace_back(*waiting.back(), command, folder);
    }
    nap();
    workers.remove_if([&](Worker& worker) {
      if (caught_signal != 0) worker.stop();
      const std::optional<Result> result = worker.poll(options.timeout_s);
      if (!result || (caught_signal != 0 && result->status != Status::passed)) return result.has_value();
      result->save(worker.job);
      fmt::print("[{}/{}] {:<9} {} ({:.1f} s)\n", ++done, plan.jobs.size(), result->status_name(),
                 worker.job.name, result->wall_s);
      std::fflush(stdout);
      return true;
    });
  }
  return caught_signal;
}

int run_on_slurm(const std::vector<std::string>& shard_words, std::size_t shards,
                 const std::vector<std::string>& sbatch_options, const std::string& out_folder) {
  const std::string folder = std::filesystem::absolute(out_folder) / "slurm";
  write_file(folder + "/shard.sh",
             fmt::format("#!/bin/sh\ncd {} || exit 2\nexec {} {} --shard \"$SLURM_ARRAY_TASK_ID/{}\" "
                         "--jobs \"${{SLURM_CPUS_PER_TASK:-1}}\"\n",
                         shell_line({std::filesystem::current_path()}), shell_line({own_program()}),
                         shell_line(shard_words), shards));
  std::string log_pattern;
  for (const char c : folder) log_pattern += c == '%' ? std::string("%%") : std::string(1, c);
  std::vector<std::string> command{"sbatch",
                                   "--parsable",
                                   "--wait",
                                   "--job-name=vboard",
                                   fmt::format("--array=1-{}", shards),
                                   "--output=" + log_pattern + "/shard-%a.log"};
  command.insert(command.end(), sbatch_options.begin(), sbatch_options.end());
  command.push_back(folder + "/shard.sh");

  const SignalTrap trap;
  Process sbatch(command);
  std::string id;
  for (bool running = true; running && caught_signal == 0; nap()) {
    running = !sbatch.poll();
    const std::string output = id.empty() ? sbatch.output() : "";
    for (const std::string_view line : split(output, '\n')) {
      const std::string_view number = line.substr(0, line.find(';'));
      if (number.empty() || number.find_first_not_of("0123456789") != std::string_view::npos) continue;
      id = number;
      fmt::print("Submitted Slurm job {} with {} shards; their logs are in {}\n", id, shards, folder);
      std::fflush(stdout);
    }
  }
  if (caught_signal != 0 && !id.empty()) Process({"scancel", id}).wait();
  if (caught_signal == 0 && id.empty())
    throw Error(fmt::format("sbatch refused the job:\n{}", trimmed(sbatch.output())));
  return caught_signal;
}

}  // namespace vboard::regress
