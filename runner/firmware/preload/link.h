/* The preloaded library's line to the board. */
#ifndef VBOARD_PRELOAD_LINK_H
#define VBOARD_PRELOAD_LINK_H

#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

#include "vboard/runner/firmware/protocol.h"

#define EXPORTED __attribute__((visibility("default")))
/* The same function under a second name, as the C library has for 64-bit offsets. */
#define ALSO_NAMED(other, function) __asm__(".globl " #other "\n.set " #other ", " #function)

/* The C library's own `function`. */
#define REAL(function)                                                  \
  (__extension__({                                                      \
    static __typeof__(&(function)) found;                               \
    if (!found) found = (__typeof__(found))dlsym(RTLD_NEXT, #function); \
    found;                                                              \
  }))

struct Call {
  struct VboardRequest request;
  const void* in;
  size_t in_size;
  void* out;
  size_t out_size;
  int fd; /* set if the reply carries one */
};

/* Null in a process that is left alone: one outside a run, or a debugger. */
struct VboardShared* shared(void);

/* Returns the result, or -1 with errno set. Ends the process if the board has gone. */
int64_t call_board(struct Call* call);

/* The inode of a device file that the board made; else 0. */
uint64_t device_of(int fd);

/* Waits on simulated time until `fd` can be read. Returns false if a signal came first. */
bool wait_readable(int fd);

/* Empties a timerfd, and returns how often it had expired. */
uint64_t take_expiries(int fd);

static inline int fail(int code) {
  errno = code;
  return -1;
}

#endif
