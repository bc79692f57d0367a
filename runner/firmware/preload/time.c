/* Clocks, sleeps and time-outs on simulated time. The C library's own calls between these functions do not
 * pass through this library, so each is replaced. */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "vboard/runner/firmware/preload/simulated_time.h"

/* False if a signal came first. */
static bool pass_time(enum VboardOperation how, int64_t deadline) {
  return call_board(&(struct Call){{.operation = how, .argument = deadline}}) >= 0;
}

static int64_t read_clock(void) {
  const int64_t now = __atomic_add_fetch(&shared()->clock_ns, VBOARD_CLOCK_READ_NS, __ATOMIC_SEQ_CST);
  if (now - __atomic_load_n(&shared()->board_ns, __ATOMIC_SEQ_CST) >= ns_per_ms) pass_time(VBOARD_SLEEP, now);
  return now;
}

EXPORTED int clock_gettime(clockid_t clock, struct timespec* time) {
  if (!is_simulated(clock)) return REAL(clock_gettime)(clock, time);
  *time = from_ns(read_clock());
  time->tv_sec += origin_s(clock);
  return 0;
}

EXPORTED int gettimeofday(struct timeval* restrict time, void* restrict zone) {
  const int result = REAL(gettimeofday)(time, zone);
  struct timeval* volatile given = time;
  if (!given || !shared()) return result;
  const struct timespec now = from_ns(read_clock());
  *time = (struct timeval){now.tv_sec + calendar_start_s, now.tv_nsec / 1000};
  return result;
}

EXPORTED time_t time(time_t* into) {
  if (!shared()) return REAL(time)(into);
  const time_t now = calendar_start_s + read_clock() / ns_per_s;
  if (into) *into = now;
  return now;
}

EXPORTED clock_t clock(void) { return shared() ? read_clock() / (ns_per_s / CLOCKS_PER_SEC) : REAL(clock)(); }

EXPORTED int clock_nanosleep(clockid_t clock, int flags, const struct timespec* time, struct timespec* left) {
  if (!is_simulated(clock) || !is_valid(time)) return REAL(clock_nanosleep)(clock, flags, time, left);
  const int64_t deadline = flags & TIMER_ABSTIME ? at(clock, time) : after(time);
  if (pass_time(VBOARD_SLEEP, deadline)) return 0;
  if (left && !(flags & TIMER_ABSTIME)) *left = left_until(deadline);
  return EINTR;
}

EXPORTED int nanosleep(const struct timespec* span, struct timespec* left) {
  const int failure = clock_nanosleep(CLOCK_MONOTONIC, 0, span, left);
  if (failure) errno = failure;
  return failure ? -1 : 0;
}

EXPORTED int usleep(useconds_t microseconds) {
  const struct timespec span = from_ns((int64_t)microseconds * 1000);
  return nanosleep(&span, NULL);
}

EXPORTED unsigned sleep(unsigned seconds) {
  struct timespec span = {seconds, 0};
  return nanosleep(&span, &span) == 0 ? 0 : (unsigned)span.tv_sec;
}

/* Evaluates `attempt`, which must not block, until it is not 0 or the deadline has passed. */
#define RETRY_UNTIL(deadline, attempt)                             \
  (__extension__({                                                 \
    int outcome;                                                   \
    while ((outcome = (attempt)) == 0 && present() < (deadline)) { \
      if (pass_time(VBOARD_WATCH, (deadline))) continue;           \
      outcome = -1;                                                \
      break;                                                       \
    }                                                              \
    outcome;                                                       \
  }))

static const struct timespec no_wait = {0, 0};

/* A wait with no time-out needs the board to run only if the board is what could end it. */
static bool has_device(const struct pollfd* fds, nfds_t count) {
  for (nfds_t index = 0; index < count; ++index) {
    if (device_of(fds[index].fd)) return true;
  }
  return false;
}

/* Without this, a loop of polls that do not wait would hold time still. */
static int64_t deadline_after(const struct timespec* span) {
  if (span && span->tv_sec == 0 && span->tv_nsec == 0) read_clock();
  return after(span);
}

EXPORTED int ppoll(struct pollfd* fds, nfds_t count, const struct timespec* span, const sigset_t* mask) {
  if (!shared() || (span ? !is_valid(span) : !has_device(fds, count)))
    return REAL(ppoll)(fds, count, span, mask);
  const int64_t deadline = deadline_after(span);
  return RETRY_UNTIL(deadline, REAL(ppoll)(fds, count, &no_wait, mask));
}
ALSO_NAMED(__ppoll_chk, ppoll);

EXPORTED int poll(struct pollfd* fds, nfds_t count, int milliseconds) {
  const struct timespec span = from_ns(milliseconds * ns_per_ms);
  return ppoll(fds, count, milliseconds < 0 ? NULL : &span, NULL);
}
ALSO_NAMED(__poll_chk, poll);

bool wait_readable(int fd) { return ppoll(&(struct pollfd){fd, POLLIN}, 1, NULL, NULL) > 0; }

static int try_select(int count, fd_set* sets[3], const fd_set wanted[3], const sigset_t* mask) {
  for (int index = 0; index < 3; ++index) {
    if (sets[index]) *sets[index] = wanted[index];
  }
  return REAL(pselect)(count, sets[0], sets[1], sets[2], &no_wait, mask);
}

EXPORTED int pselect(int count, fd_set* readable, fd_set* writable, fd_set* faulty,
                     const struct timespec* span, const sigset_t* mask) {
  bool simulated = shared() && span && is_valid(span);
  for (int fd = 0; !span && readable && fd < count; ++fd)
    simulated = simulated || (FD_ISSET(fd, readable) && device_of(fd));
  if (!simulated || count > FD_SETSIZE) return REAL(pselect)(count, readable, writable, faulty, span, mask);
  fd_set* sets[] = {readable, writable, faulty};
  fd_set wanted[3];
  for (int index = 0; index < 3; ++index) {
    if (sets[index]) wanted[index] = *sets[index];
  }
  const int64_t deadline = deadline_after(span);
  return RETRY_UNTIL(deadline, try_select(count, sets, wanted, mask));
}

EXPORTED int select(int count, fd_set* readable, fd_set* writable, fd_set* faulty, struct timeval* time) {
  if (!shared() || (time && (time->tv_sec < 0 || time->tv_usec < 0)))
    return REAL(select)(count, readable, writable, faulty, time);
  if (!time) return pselect(count, readable, writable, faulty, NULL, NULL);
  const struct timespec span = from_ns(to_ns(time->tv_sec, time->tv_usec * 1000));
  const int64_t deadline = after(&span);
  const int ready = pselect(count, readable, writable, faulty, &span, NULL);
  const struct timespec left = left_until(deadline);
  *time = (struct timeval){left.tv_sec, left.tv_nsec / 1000};
  return ready;
}

static bool polls_a_device;

EXPORTED int epoll_ctl(int set, int operation, int fd, struct epoll_event* event) {
  if (device_of(fd)) polls_a_device = true;
  return REAL(epoll_ctl)(set, operation, fd, event);
}

EXPORTED int epoll_pwait(int set, struct epoll_event* events, int most, int milliseconds,
                         const sigset_t* mask) {
  if (!shared() || (milliseconds < 0 && !polls_a_device))
    return REAL(epoll_pwait)(set, events, most, milliseconds, mask);
  const struct timespec span = from_ns(milliseconds * ns_per_ms);
  const int64_t deadline = deadline_after(milliseconds < 0 ? NULL : &span);
  return RETRY_UNTIL(deadline, REAL(epoll_pwait)(set, events, most, 0, mask));
}

EXPORTED int epoll_wait(int set, struct epoll_event* events, int most, int milliseconds) {
  return epoll_pwait(set, events, most, milliseconds, NULL);
}

EXPORTED int sem_clockwait(sem_t* semaphore, clockid_t clock, const struct timespec* time) {
  if (!shared() || !is_valid(time)) return REAL(sem_clockwait)(semaphore, clock, time);
  const int64_t deadline = at(clock, time);
  const int taken = RETRY_UNTIL(deadline, sem_trywait(semaphore) == 0);
  if (taken == 0) errno = ETIMEDOUT;
  return taken > 0 ? 0 : -1;
}

EXPORTED int sem_timedwait(sem_t* semaphore, const struct timespec* time) {
  return sem_clockwait(semaphore, CLOCK_REALTIME, time);
}

/* A signal cannot be seen from here, so this wakes whenever another thread may have sent one. Callers must
 * allow for such spurious wake-ups anyway. */
EXPORTED int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                                    const struct timespec* time) {
  if (!shared() || !is_valid(time)) return REAL(pthread_cond_clockwait)(condition, mutex, clock, time);
  pthread_mutex_unlock(mutex);
  pass_time(VBOARD_WATCH, at(clock, time));
  pthread_mutex_lock(mutex);
  return present() >= at(clock, time) ? ETIMEDOUT : 0;
}

EXPORTED int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                                    const struct timespec* time) {
  if (!shared()) return REAL(pthread_cond_timedwait)(condition, mutex, time);
  return pthread_cond_clockwait(condition, mutex, clock_of(time), time);
}
