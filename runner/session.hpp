#pragma once

#include <functional>
#include <list>
#include <optional>
#include <string>
#include <vector>

#include "vboard/board/board.hpp"
#include "vboard/golden/recorder.hpp"
#include "vboard/runner/bench_file.hpp"
#include "vboard/runner/register_log.hpp"

namespace vboard {

struct SessionOptions {
  std::string out_folder = ".";
  std::vector<std::string> settings;  ///< PART.PARAM=VALUE, over those of the bench
  Time quantum = Board::default_quantum;
  bool strict = false;  ///< a warning fails the run
  /// The wall time that a program run by `exec` may take; 0 for no limit.
  double program_timeout_s = 60;
  /// Takes each line meant for the user: reads, failed checks, diagnostics.
  std::function<void(const std::string&)> print = [](const std::string&) {};
  /// Called often while the board waits for such a program. It may throw.
  std::function<void()> idle = [] {};
  /// Called with the empty board, before its parts are made.
  std::function<void(Board&)> prepare = [](Board&) {};
  std::vector<std::string> matrix;  ///< NAME=VALUE: which case of the bench's matrix
  int threads = 1;                  ///< see `Board::set_threads`
};

/// Thrown by a step after which the rest cannot mean anything. Its failed check has been recorded.
class RunEnded : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Check {
  Time time = 0;
  Location where;
  std::string step;
  bool passed = false;
  std::string detail;  ///< what was found
};

struct Read {
  Time time = 0;
  std::string target;
  std::optional<int> address;
  std::vector<std::uint32_t> values;
};

/// A bench brought to life: its board, started at time 0, and the record of what steps have done on it.
class Session {
 public:
  Session(BenchFile bench, SessionOptions options);

  Board& board() { return board_; }
  const Board& board() const { return board_; }
  const BenchFile& bench() const { return bench_; }
  const SessionOptions& options() const { return options_; }

  /// Checks every step, then runs them. Throws `Error` for bad input; a failed check is only recorded.
  void run(const std::vector<Phrase>& steps);
  /// Completes the recordings and the parts' files.
  void finish();

  void add_check(Check check);
  void add_read(Read read) { reads_.push_back(std::move(read)); }
  void start_recording(Port& output, const std::string& path, std::optional<Time> duration,
                       const Location& where);
  /// A parameter's text with a relative path resolved; `folder` is that of the file that gives it.
  std::string resolved(const Parameter& parameter, const std::string& text, const std::string& folder) const;

  const std::vector<Check>& checks() const { return checks_; }
  const std::vector<Read>& reads() const { return reads_; }
  const RegisterLog& register_log() const { return register_log_; }
  bool passed() const;
  /// How far the steps being run will take the board, as far as their waits tell.
  Time planned_end() const { return planned_end_; }

 private:
  struct Recording {
    std::optional<Recorder> recorder;
    std::string path;
    Time end = never;
  };

  void add_part(const BenchFile::PartEntry& entry);
  void apply_setting(const std::string& setting);
  void connect(const Phrase& lines);
  void start_parts();

  BenchFile bench_;
  SessionOptions options_;
  Board board_;
  RegisterLog register_log_;
  std::list<Recording> recordings_;
  std::vector<Check> checks_;
  std::vector<Read> reads_;
  Time planned_end_ = 0;
};

}  // namespace vboard
