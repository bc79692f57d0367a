#include "vboard/stimuli/io/process.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <filesystem>

#include "vboard/kernel/error.hpp"

namespace vboard {
namespace {

/// In the child. If the program cannot be run, the reason goes to `failure`.
[[noreturn]] void become(char* const* arguments, int output, int failure) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  dup2(output, STDOUT_FILENO);
  dup2(output, STDERR_FILENO);
  execvp(arguments[0], arguments);
  const int reason = errno;
  [[maybe_unused]] const ssize_t written = write(failure, &reason, sizeof reason);
  _exit(127);
}

}  // namespace

std::string Exit::describe() const {
  return signal != 0 ? fmt::format("was killed by signal {} ({})", signal, strsignal(signal))
                     : fmt::format("exited with {}", status);
}

Process::Process(const std::vector<std::string>& arguments) : output_(memfd_create("output", MFD_CLOEXEC)) {
  std::vector<char*> pointers(arguments.size() + 1);
  for (std::size_t n = 0; n < arguments.size(); ++n) pointers[n] = const_cast<char*>(arguments[n].c_str());
  int failure[2] = {-1, -1};
  id_ = output_ >= 0 && pipe2(failure, O_CLOEXEC) == 0 ? fork() : -1;
  if (id_ == 0) become(pointers.data(), output_, failure[1]);
  int reason = id_ < 0 ? errno : 0;
  close(failure[1]);
  while (id_ > 0 && read(failure[0], &reason, sizeof reason) < 0 && errno == EINTR) continue;
  close(failure[0]);
  if (reason == 0) return;
  if (id_ > 0) wait();
  close(output_);
  throw Error(fmt::format("cannot run {}: {}", arguments.front(), std::strerror(reason)));
}

Process::~Process() {
  send_signal(SIGKILL);
  wait();
  close(output_);
}

std::optional<Exit> Process::poll() { return reap(WNOHANG); }

Exit Process::wait() {
  while (!reap(0)) continue;
  return *exit_;
}

std::optional<Exit> Process::reap(int options) {
  if (exit_) return exit_;
  int status = 0;
  const int reaped = waitpid(id_, &status, options);
  if (reaped == id_) {
    exit_ = WIFSIGNALED(status) ? Exit{.signal = WTERMSIG(status)} : Exit{.status = WEXITSTATUS(status)};
  } else if (reaped < 0 && errno != EINTR) {
    exit_ = Exit{.status = 127};
  }
  return exit_;
}

void Process::send_signal(int signal) const {
  if (!exit_) kill(-id_, signal);
}

std::string Process::output() const {
  constexpr off_t most = 1 << 20;
  struct stat file {};
  fstat(output_, &file);
  std::string text(std::min(file.st_size, most), '\0');
  const ssize_t count =
      pread(output_, text.data(), text.size(), file.st_size - static_cast<off_t>(text.size()));
  text.resize(std::max<ssize_t>(count, 0));
  return text;
}

TemporaryFolder::TemporaryFolder() {
  const char* parent = std::getenv("TMPDIR");
  path_ = fmt::format("{}/vboard-XXXXXX", parent != nullptr && *parent == '/' ? parent : "/tmp");
  if (mkdtemp(path_.data()) == nullptr)
    throw Error(fmt::format("cannot make {}: {}", path_, std::strerror(errno)));
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace vboard
