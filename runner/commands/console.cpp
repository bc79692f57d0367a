#include "vboard/runner/commands/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <ctime>

namespace vboard::commands {
namespace {

volatile std::sig_atomic_t pending_signal = 0;

double clock_s() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

void handle_signals(void (*handler)(int)) {
  struct sigaction action {};
  action.sa_handler = handler;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
  // A closed terminal or pipe ends a run in good order too, unless nohup or the like says to go on.
  for (const int number : {SIGHUP, SIGPIPE}) {
    struct sigaction before {};
    sigaction(number, nullptr, &before);
    if (before.sa_handler != SIG_IGN) sigaction(number, &action, nullptr);
  }
}

}  // namespace

Console::Console(Role role)
    : stream_(role == Role::alone ? stdout : stderr),
      started_s_(clock_s()),
      next_bar_s_(1),
      on_terminal_(role == Role::alone && isatty(STDERR_FILENO) != 0) {
  handle_signals([](int number) { pending_signal = number; });
}

Console::~Console() {
  hide_bar();
  handle_signals(SIG_DFL);
}

double Console::elapsed_s() const { return clock_s() - started_s_; }

void Console::hide_bar() {
  if (bar_shown_) std::fputs("\r\033[K", stderr);
  bar_shown_ = false;
}

void Console::print(const std::string& line) {
  hide_bar();
  std::fprintf(stream_, "%s\n", line.c_str());
  std::fflush(stream_);
}

bool Console::interrupted() const { return pending_signal != 0; }

void Console::forget_interrupt() { pending_signal = 0; }

void Console::check_interrupt() {
  const int number = pending_signal;
  if (number == 0) return;
  forget_interrupt();
  throw Interrupted(number);
}

void Console::show_progress(Time now, Time planned_end) {
  if (!on_terminal_ || elapsed_s() < next_bar_s_) return;
  next_bar_s_ = elapsed_s() + 0.1;
  constexpr int width = 30;
  const std::string speed =
      fmt::format("{} simulated, {:.2g}x real time", format_time(now), to_seconds(now) / elapsed_s());
  if (planned_end > now) {
    const double share = to_seconds(now) / to_seconds(planned_end);
    fmt::print(stderr, "\r\033[K[{:<{}}] {:3.0f}%  {}",
               std::string(static_cast<std::size_t>(share * width), '#'), width, share * 100, speed);
  } else {
    fmt::print(stderr, "\r\033[K{}", speed);
  }
  bar_shown_ = true;
}

}  // namespace vboard::commands
