#pragma once

#include <cstdio>
#include <string>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/time.hpp"

namespace vboard::commands {

/// Thrown after Ctrl-C, SIGTERM, SIGHUP or SIGPIPE.
class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(int signal_number) : runtime_error("interrupted by a signal"), signal(signal_number) {}
  int signal;
};

/// The terminal during a run: lines for the user, a progress bar below them, and Ctrl-C.
class Console {
 public:
  /// A program that the user runs keeps the standard output, and gets no bar across its own.
  enum class Role { alone, beside_a_program };

  explicit Console(Role role = Role::alone);
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void print(const std::string& line);
  /// Cheap enough to call after every step.
  void show_progress(Time now, Time planned_end);
  void hide_bar();

  bool interrupted() const;
  /// Throws `Interrupted`, once for each signal.
  void check_interrupt();
  void forget_interrupt();

  double elapsed_s() const;

 private:
  std::FILE* stream_;
  double started_s_;
  double next_bar_s_;
  bool on_terminal_;
  bool bar_shown_ = false;
};

}  // namespace vboard::commands
