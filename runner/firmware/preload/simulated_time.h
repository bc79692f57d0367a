/* Arithmetic on the simulated clock, in nanoseconds from the start of the run. */
#ifndef VBOARD_PRELOAD_SIMULATED_TIME_H
#define VBOARD_PRELOAD_SIMULATED_TIME_H

#include <stdint.h>
#include <time.h>

#include "vboard/runner/firmware/preload/link.h"

static const int64_t ns_per_s = 1000000000;
static const int64_t ns_per_ms = 1000000;
static const int64_t forever = INT64_MAX;
/* The calendar starts on 2020-01-01 in every run. */
static const int64_t calendar_start_s = 1577836800;

static inline int64_t present(void) { return __atomic_load_n(&shared()->clock_ns, __ATOMIC_SEQ_CST); }

static inline bool is_simulated(clockid_t clock) {
  return clock >= 0 && clock != CLOCK_PROCESS_CPUTIME_ID && clock != CLOCK_THREAD_CPUTIME_ID && shared();
}

static inline int64_t origin_s(clockid_t clock) {
  return clock == CLOCK_REALTIME || clock == CLOCK_REALTIME_COARSE || clock == CLOCK_TAI ? calendar_start_s
                                                                                         : 0;
}

static inline bool is_valid(const struct timespec* time) {
  return time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < ns_per_s;
}

static inline int64_t to_ns(int64_t seconds, int64_t nanoseconds) {
  return seconds > ns_per_s ? forever / 2 : seconds * ns_per_s + nanoseconds;
}

static inline int64_t after(const struct timespec* span) {
  return span ? present() + to_ns(span->tv_sec, span->tv_nsec) : forever;
}

static inline int64_t at(clockid_t clock, const struct timespec* time) {
  return to_ns(time->tv_sec - origin_s(clock), time->tv_nsec);
}

static inline struct timespec from_ns(int64_t ns) { return (struct timespec){ns / ns_per_s, ns % ns_per_s}; }

static inline struct timespec left_until(int64_t deadline) {
  return from_ns(deadline > present() ? deadline - present() : 0);
}

/* For an object whose clock cannot be asked for: the calendar and the other clocks are decades apart. */
static inline clockid_t clock_of(const struct timespec* time) {
  return time->tv_sec >= calendar_start_s ? CLOCK_REALTIME : CLOCK_MONOTONIC;
}

#endif
