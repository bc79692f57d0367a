#include "vboard/runner/firmware/timers.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <csignal>

namespace vboard::firmware {
namespace {

class TimerFile : public Device {
 public:
  void ioctl(std::uint64_t /*command*/, std::int64_t /*argument*/, std::string_view /*payload*/,
             const Respond& respond) override {
    respond({-ENOTTY});
  }
  void read(std::size_t count, const Respond& respond) override {
    respond({count < sizeof(std::uint64_t) ? -EINVAL : VBOARD_SUM_THE_SOCKET});
  }
};

}  // namespace

Time from_ns(std::int64_t ns) {
  return ns > time_limit / nanosecond ? never : std::max<std::int64_t>(ns, 0) * nanosecond;
}

std::shared_ptr<Device> open_timer_file() { return std::make_shared<TimerFile>(); }

Reply Timers::exchange(pid_t process, std::uint64_t id, const std::shared_ptr<Device>& file,
                       std::string_view payload) {
  const std::pair key(file ? 0 : process, id);
  const auto found = timers_.find(key);
  Reply before{0, packed(found == timers_.end() ? VboardTimer{} : found->second.setting)};
  if (const auto setting = unpacked<VboardTimer>(payload)) {
    if (setting->interval_ns < 0 || setting->signal < 0 || setting->signal >= NSIG) return {-EINVAL};
    timers_.erase(key);
    if (setting->due_ns > 0) timers_[key] = {*setting, file};
  }
  return before;
}

Time Timers::next_expiry() const {
  Time next = never;
  for (const auto& [key, timer] : timers_) next = std::min(next, from_ns(timer.setting.due_ns));
  return next;
}

std::optional<pid_t> Timers::expire(Time now) {
  const auto due = std::find_if(timers_.begin(), timers_.end(),
                                [&](const auto& each) { return from_ns(each.second.setting.due_ns) <= now; });
  if (due == timers_.end()) return std::nullopt;
  const pid_t process = due->first.first;
  VboardTimer& setting = due->second.setting;
  const std::shared_ptr<Device> file = due->second.file.lock();
  // Expiries that fell within one transfer come as one, as they do to a process that was not running.
  const std::int64_t expiries =
      setting.interval_ns == 0 ? 1 : (now / nanosecond - setting.due_ns) / setting.interval_ns + 1;
  if (file) send(file->socket.get(), &expiries, sizeof expiries, MSG_DONTWAIT | MSG_NOSIGNAL);
  if (process != 0) sigqueue(process, setting.signal, *unpacked<sigval>(packed(setting.value)));
  if (setting.interval_ns == 0 || from_ns(setting.interval_ns) == never || (process == 0 && !file)) {
    timers_.erase(due);
  } else {
    setting.due_ns += expiries * setting.interval_ns;
  }
  return process;
}

void Timers::keep_only(const std::vector<pid_t>& processes) {
  std::erase_if(timers_, [&](const auto& each) {
    const pid_t owner = each.first.first;
    return owner != 0 && std::count(processes.begin(), processes.end(), owner) == 0;
  });
}

}  // namespace vboard::firmware
