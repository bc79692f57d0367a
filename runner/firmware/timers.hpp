#pragma once

#include <sys/types.h>

#include <map>
#include <optional>

#include "vboard/runner/firmware/device.hpp"
#include "vboard/runner/firmware/protocol.h"

namespace vboard::firmware {

/// `never` for a time beyond the longest run.
Time from_ns(std::int64_t ns);

/// A timerfd. Each expiry is a count of 1 in its socket.
std::shared_ptr<Device> open_timer_file();

/// The timers of a program's processes, on simulated time.
class Timers {
 public:
  /// Sets the timer, unless `payload` is empty, and answers with what it was. With a `file` it expires into
  /// that; else it signals the process.
  Reply exchange(pid_t process, std::uint64_t id, const std::shared_ptr<Device>& file,
                 std::string_view payload);

  Time next_expiry() const;
  /// Carries out one that is due. Returns the process that got a signal, or 0 for a file.
  std::optional<pid_t> expire(Time now);
  void keep_only(const std::vector<pid_t>& processes);

 private:
  struct Timer {
    VboardTimer setting;
    std::weak_ptr<Device> file;
  };

  /// By process and number; a file's has process 0.
  std::map<std::pair<pid_t, std::uint64_t>, Timer> timers_;
};

}  // namespace vboard::firmware
