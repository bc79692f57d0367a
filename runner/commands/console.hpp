#pragma once

#include <string>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/time.hpp"

namespace vboard::commands {

/// Thrown from a step of the board after Ctrl-C or SIGTERM.
class Interrupted : public std::runtime_error {
 public:
  explicit Interrupted(int signal_number) : runtime_error("interrupted by a signal"), signal(signal_number) {}
  int signal;
};

/// The terminal during a run: lines for the user, a progress bar below them, and Ctrl-C.
class Console {
 public:
  Console();
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void print(const std::string& line);
  /// Cheap enough to call after every step. Throws `Interrupted`.
  void tick(Time now, Time planned_end);
  void hide_bar();
  double elapsed_s() const;

 private:
  double started_s_;
  double next_bar_s_;
  bool on_terminal_;
  bool bar_shown_ = false;
};

}  // namespace vboard::commands
