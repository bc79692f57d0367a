#pragma once

#include <optional>
#include <string>
#include <vector>

namespace vboard {

/// How a program ended.
struct Exit {
  int status = 0;
  int signal = 0;  ///< that killed it; else 0

  bool success() const { return status == 0 && signal == 0; }
  /// "exited with 2", "was killed by signal 11 (Segmentation fault)".
  std::string describe() const;
};

/// A child program in a process group of its own. No shell reads its arguments. It has no standard input,
/// its standard output and error are kept, and it does not outlive this object or this process.
class Process {
 public:
  /// Throws `Error` if the program cannot be started.
  explicit Process(const std::vector<std::string>& arguments);
  ~Process();
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  /// Empty while it runs.
  std::optional<Exit> poll();
  Exit wait();
  /// To it and to whatever it has started.
  void send_signal(int signal) const;
  /// What it has printed; only the end, if that is more than a megabyte.
  std::string output() const;

 private:
  std::optional<Exit> reap(int options);

  int id_ = 0;
  int output_ = -1;
  std::optional<Exit> exit_;
};

/// A new empty folder under $TMPDIR, removed with its contents by the destructor.
class TemporaryFolder {
 public:
  TemporaryFolder();
  ~TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace vboard
