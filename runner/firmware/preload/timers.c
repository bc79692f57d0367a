/* alarm, setitimer, POSIX timers and timerfd on simulated time. The board keeps them. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "vboard/runner/firmware/preload/simulated_time.h"

/* A process's timer 0 is its alarm; its POSIX timers follow. */
enum { most_posix_timers = 64 };

struct Timer {
  uint64_t device;
  uint64_t number;
  int signal;
  union sigval value;
};

static const struct Timer alarm_timer = {.signal = SIGALRM};

/* Each also has a timer of the kernel's, never armed, which gives it its name. */
static struct PosixTimer {
  bool used;
  timer_t name;
  struct Timer timer;
} posix_timers[most_posix_timers];

/* Sets it, unless `wanted` is null, and tells what it was. */
static int exchange(const struct Timer* timer, bool absolute, const struct itimerspec* wanted,
                    struct itimerspec* before) {
  struct VboardTimer setting = {.signal = timer->signal, .value = (intptr_t)timer->value.sival_ptr};
  if (wanted) {
    const struct timespec* first = &wanted->it_value;
    if (!is_valid(first) || !is_valid(&wanted->it_interval)) return fail(EINVAL);
    setting.interval_ns = to_ns(wanted->it_interval.tv_sec, wanted->it_interval.tv_nsec);
    if (first->tv_sec != 0 || first->tv_nsec != 0)
      setting.due_ns = absolute ? at(clock_of(first), first) : after(first);
  }
  struct Call call = {{.operation = VBOARD_TIMER, .device = timer->device, .command = timer->number},
                      &setting,
                      wanted ? sizeof setting : 0,
                      &setting,
                      sizeof setting};
  if (call_board(&call) < 0) return -1;
  if (before) *before = (struct itimerspec){from_ns(setting.interval_ns), left_until(setting.due_ns)};
  return 0;
}

EXPORTED unsigned alarm(unsigned seconds) {
  if (!shared()) return REAL(alarm)(seconds);
  struct itimerspec before = {0};
  exchange(&alarm_timer, false, &(struct itimerspec){.it_value = {seconds, 0}}, &before);
  return before.it_value.tv_sec + (before.it_value.tv_nsec > 0);
}

static int exchange_interval_timer(const struct itimerval* wanted, struct itimerval* before) {
  struct itimerspec fine = {0};
  if (wanted) {
    TIMEVAL_TO_TIMESPEC(&wanted->it_interval, &fine.it_interval);
    TIMEVAL_TO_TIMESPEC(&wanted->it_value, &fine.it_value);
  }
  if (exchange(&alarm_timer, false, wanted ? &fine : NULL, &fine) < 0) return -1;
  if (before) {
    TIMESPEC_TO_TIMEVAL(&before->it_interval, &fine.it_interval);
    TIMESPEC_TO_TIMEVAL(&before->it_value, &fine.it_value);
  }
  return 0;
}

EXPORTED int setitimer(__itimer_which_t which, const struct itimerval* restrict wanted,
                       struct itimerval* restrict before) {
  return shared() && which == ITIMER_REAL ? exchange_interval_timer(wanted, before)
                                          : REAL(setitimer)(which, wanted, before);
}

EXPORTED int getitimer(__itimer_which_t which, struct itimerval* setting) {
  return shared() && which == ITIMER_REAL ? exchange_interval_timer(NULL, setting)
                                          : REAL(getitimer)(which, setting);
}

static struct PosixTimer* posix_timer(timer_t name) {
  for (int index = 0; index < most_posix_timers; ++index) {
    if (posix_timers[index].used && posix_timers[index].name == name) return &posix_timers[index];
  }
  return NULL;
}

EXPORTED int timer_create(clockid_t clock, struct sigevent* restrict event, timer_t* restrict name) {
  if (REAL(timer_create)(clock, event, name) != 0) return -1;
  if (!is_simulated(clock) || (event && event->sigev_notify != SIGEV_SIGNAL)) return 0;
  for (int index = 0; index < most_posix_timers; ++index) {
    struct PosixTimer* slot = &posix_timers[index];
    if (__atomic_exchange_n(&slot->used, true, __ATOMIC_SEQ_CST)) continue;
    slot->name = *name;
    slot->timer = event ? (struct Timer){0, index + 1, event->sigev_signo, event->sigev_value}
                        : (struct Timer){0, index + 1, SIGALRM};
    return 0;
  }
  REAL(timer_delete)(*name);
  return fail(EAGAIN);
}

EXPORTED int timer_settime(timer_t name, int flags, const struct itimerspec* restrict wanted,
                           struct itimerspec* restrict before) {
  const struct PosixTimer* ours = posix_timer(name);
  return ours ? exchange(&ours->timer, flags & TIMER_ABSTIME, wanted, before)
              : REAL(timer_settime)(name, flags, wanted, before);
}

EXPORTED int timer_gettime(timer_t name, struct itimerspec* setting) {
  const struct PosixTimer* ours = posix_timer(name);
  return ours ? exchange(&ours->timer, false, NULL, setting) : REAL(timer_gettime)(name, setting);
}

EXPORTED int timer_delete(timer_t name) {
  struct PosixTimer* ours = posix_timer(name);
  if (ours) {
    exchange(&ours->timer, false, &(struct itimerspec){0}, NULL);
    ours->used = false;
  }
  return REAL(timer_delete)(name);
}

EXPORTED int timerfd_create(clockid_t clock, int flags) {
  if (!is_simulated(clock)) return REAL(timerfd_create)(clock, flags);
  struct Call call = {{.operation = VBOARD_OPEN}, VBOARD_TIMER_PATH, strlen(VBOARD_TIMER_PATH)};
  if (call_board(&call) < 0) return -1;
  if (!(flags & TFD_CLOEXEC)) fcntl(call.fd, F_SETFD, 0);
  if (flags & TFD_NONBLOCK) fcntl(call.fd, F_SETFL, O_NONBLOCK);
  return call.fd;
}

uint64_t take_expiries(int fd) {
  uint64_t sum = 0;
  for (uint64_t count = 0; recv(fd, &count, sizeof count, MSG_DONTWAIT) == sizeof count;) sum += count;
  return sum;
}

EXPORTED int timerfd_settime(int fd, int flags, const struct itimerspec* wanted, struct itimerspec* before) {
  const uint64_t device = device_of(fd);
  if (!device) return REAL(timerfd_settime)(fd, flags, wanted, before);
  take_expiries(fd);
  return exchange(&(struct Timer){device, device}, flags & TFD_TIMER_ABSTIME, wanted, before);
}

EXPORTED int timerfd_gettime(int fd, struct itimerspec* setting) {
  const uint64_t device = device_of(fd);
  return device ? exchange(&(struct Timer){device, device}, false, NULL, setting)
                : REAL(timerfd_gettime)(fd, setting);
}
