#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "vboard/runner/firmware/descriptor.hpp"
#include "vboard/stimuli/io/process.hpp"

namespace vboard::firmware {

/// The absolute path of a program: a bare name from PATH or sbin, another from the first of `folders` that
/// has it. Throws `Error` if there is none, or if the board's library cannot be preloaded into it.
std::string find_program(const std::string& name, const std::vector<std::string>& folders);

/// A user's program, with the board's library preloaded. Unlike a `Process` it shares our terminal, so that
/// it may be a debugger. It and its descendants do not outlive this object.
class Program {
 public:
  /// `environment` is NAME=VALUE, added to ours.
  Program(const std::string& path, const std::vector<std::string>& arguments, const std::string& folder,
          const std::vector<std::string>& environment);
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  /// Empty while it runs.
  std::optional<Exit> poll();

  enum class Activity { asleep, running, stopped };
  /// Of its busiest thread or descendant. A lone thread that is `waiting` on the board counts as asleep.
  Activity activity(const std::vector<pid_t>& waiting) const;

  /// Processes that count as descendants even if their parents have gone.
  void set_known(std::vector<pid_t> processes);

 private:
  /// Calls `visit` with the process, the thread and its folder in /proc.
  template <class Visit>
  void for_each_thread(const Visit& visit) const;

  Descriptor library_;
  pid_t id_ = 0;
  std::vector<pid_t> roots_;
  std::optional<Exit> exit_;
};

/// An unnamed file in memory, and a path by which our children can open it.
Descriptor memory_file(const char* name, std::string_view contents);
std::string path_of(const Descriptor& own);

}  // namespace vboard::firmware
