/* Makes the board's devices appear among the files. The machine's own I2C and GPIO devices are hidden, so a
 * driver under test can never reach real hardware. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "vboard/runner/firmware/preload/link.h"

/* libgpiod trusts a device only if this file gives its numbers. */
static const char gpio_numbers_path[] = "/sys/bus/gpio/devices/gpiochip0/dev";
static const char gpio_numbers[] = "254:0\n";
enum { gpio_major = 254, i2c_major = 89 };

static bool starts_with(const char* text, const char* start) {
  return strncmp(text, start, strlen(start)) == 0;
}

static bool is_device(const char* path) {
  /* The C library declares its paths non-null, which would let the compiler drop the test. */
  const char* volatile given = path;
  return given && (starts_with(path, "/dev/i2c") || starts_with(path, "/dev/gpiochip")) && shared();
}

static bool is_gpio_numbers(const char* path) {
  const char* volatile given = path;
  return given && strcmp(path, gpio_numbers_path) == 0 && shared();
}

static int ask_about(enum VboardOperation operation, const char* path) {
  struct Call call = {{.operation = operation}, path, strlen(path)};
  if (call_board(&call) < 0) return -1;
  return operation == VBOARD_OPEN ? call.fd : 0;
}

static int open_any(int folder, const char* path, int flags, mode_t mode) {
  if (is_device(path)) {
    const int fd = ask_about(VBOARD_OPEN, path);
    if (fd >= 0 && !(flags & O_CLOEXEC)) fcntl(fd, F_SETFD, 0);
    return fd;
  }
  if (is_gpio_numbers(path)) {
    const int fd = memfd_create("dev", MFD_CLOEXEC);
    return pwrite(fd, gpio_numbers, strlen(gpio_numbers), 0) < 0 ? -1 : fd;
  }
  return REAL(openat)(folder, path, flags, mode);
}

static mode_t mode_in(int flags, va_list rest) {
  return (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, mode_t) : 0;
}

EXPORTED int openat(int folder, const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = mode_in(flags, rest);
  va_end(rest);
  return open_any(folder, path, flags, mode);
}
ALSO_NAMED(openat64, openat);
ALSO_NAMED(__openat_2, openat);
ALSO_NAMED(__openat64_2, openat);

EXPORTED int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = mode_in(flags, rest);
  va_end(rest);
  return open_any(AT_FDCWD, path, flags, mode);
}
ALSO_NAMED(open64, open);
ALSO_NAMED(__open_2, open);
ALSO_NAMED(__open64_2, open);

/* Good for fileno() and ioctl(). The C library's buffered reads and writes do not pass through this library.
 */
EXPORTED FILE* fopen(const char* path, const char* mode) {
  if (!is_device(path) && !is_gpio_numbers(path)) return REAL(fopen)(path, mode);
  const int fd = open_any(AT_FDCWD, path, O_RDWR, 0);
  return fd < 0 ? NULL : fdopen(fd, mode);
}
ALSO_NAMED(fopen64, fopen);

static int describe_device(const char* path, struct stat* status) {
  if (ask_about(VBOARD_EXISTS, path) < 0) return -1;
  const bool gpio = starts_with(path, "/dev/gpiochip");
  *status =
      (struct stat){.st_mode = S_IFCHR | 0666,
                    .st_nlink = 1,
                    .st_rdev = gpio ? makedev(gpio_major, 0)
                                    : makedev(i2c_major, strtoul(path + strlen("/dev/i2c-"), NULL, 10))};
  return 0;
}

EXPORTED int fstatat(int folder, const char* path, struct stat* status, int flags) {
  return is_device(path) ? describe_device(path, status) : REAL(fstatat)(folder, path, status, flags);
}
ALSO_NAMED(fstatat64, fstatat);

EXPORTED int stat(const char* path, struct stat* status) { return fstatat(AT_FDCWD, path, status, 0); }
ALSO_NAMED(stat64, stat);

EXPORTED int lstat(const char* path, struct stat* status) {
  return fstatat(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW);
}
ALSO_NAMED(lstat64, lstat);

EXPORTED int access(const char* path, int mode) {
  if (is_gpio_numbers(path)) return 0;
  return is_device(path) ? ask_about(VBOARD_EXISTS, path) : REAL(access)(path, mode);
}

typedef int (*EntryFilter)(const struct dirent*);
typedef int (*EntryOrder)(const struct dirent**, const struct dirent**);

static int add_entry(const char* name, struct dirent** entries, int count, EntryFilter filter) {
  char path[32];
  snprintf(path, sizeof path, "/dev/%s", name);
  if (ask_about(VBOARD_EXISTS, path) < 0) return count;
  struct dirent* entry = calloc(1, sizeof *entry);
  if (!entry) return count;
  entry->d_type = DT_CHR;
  snprintf(entry->d_name, sizeof entry->d_name, "%s", name);
  if (filter && !filter(entry)) {
    free(entry);
    return count;
  }
  entries[count] = entry;
  return count + 1;
}

/* How gpiodetect and gpiofind look for chips. */
EXPORTED int scandir(const char* folder, struct dirent*** list, EntryFilter filter, EntryOrder order) {
  const int found = REAL(scandir)(folder, list, filter, order);
  if (found < 0 || (strcmp(folder, "/dev") != 0 && strcmp(folder, "/dev/") != 0) || !shared()) return found;
  struct dirent** entries = reallocarray(*list, found + 1, sizeof(struct dirent*));
  if (!entries) return found;
  int count = 0;
  for (int index = 0; index < found; ++index) {
    if (starts_with(entries[index]->d_name, "gpiochip")) {
      free(entries[index]);
    } else {
      entries[count++] = entries[index];
    }
  }
  *list = entries;
  return add_entry("gpiochip0", entries, count, filter);
}
ALSO_NAMED(scandir64, scandir);
