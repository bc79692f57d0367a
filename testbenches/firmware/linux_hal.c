#include "linux_hal.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { longest_block = 1024 };

void die(const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vfprintf(stderr, format, arguments);
  va_end(arguments);
  fputc('\n', stderr);
  exit(1);
}

static int open_or_die(const char* path) {
  const int fd = open(path, O_RDWR);
  if (fd < 0) die("%s: %s", path, strerror(errno));
  return fd;
}

struct chip chip_open(int bus, int address, int address_bytes) {
  char path[32];
  snprintf(path, sizeof path, "/dev/i2c-%d", bus);
  return (struct chip){open_or_die(path), address, address_bytes};
}

static void transfer(const struct chip* chip, int reg, const uint8_t* out, size_t out_count, uint8_t* in,
                     size_t in_count) {
  uint8_t bytes[2 + longest_block] = {reg >> 8, reg};
  if (out_count > longest_block) die("a block of %zu bytes is too long", out_count);
  if (out_count > 0) memcpy(bytes + 2, out, out_count);
  struct i2c_msg messages[] = {
      {chip->address, 0, chip->address_bytes + out_count, bytes + 2 - chip->address_bytes},
      {chip->address, I2C_M_RD, in_count, in},
  };
  if (ioctl(chip->fd, I2C_RDWR, &(struct i2c_rdwr_ioctl_data){messages, in_count > 0 ? 2 : 1}) < 0) {
    die("register 0x%02X of the chip at 0x%02X: %s", reg, chip->address, strerror(errno));
  }
}

void chip_write_block(const struct chip* chip, int reg, const uint8_t* values, size_t count) {
  transfer(chip, reg, values, count, NULL, 0);
}

void chip_read_block(const struct chip* chip, int reg, uint8_t* values, size_t count) {
  transfer(chip, reg, NULL, 0, values, count);
}

void chip_write(const struct chip* chip, int reg, uint8_t value) { chip_write_block(chip, reg, &value, 1); }

uint8_t chip_read(const struct chip* chip, int reg) {
  uint8_t value = 0;
  chip_read_block(chip, reg, &value, 1);
  return value;
}

void chip_set_field(const struct chip* chip, const struct field_piece* pieces, size_t count, uint32_t value) {
  for (const struct field_piece* piece = pieces; piece != pieces + count; ++piece) {
    const unsigned mask = ((1U << piece->width) - 1) << piece->shift;
    const unsigned others = piece->width == 8 ? 0 : chip_read(chip, piece->reg) & ~mask;
    chip_write(chip, piece->reg, others | (value >> piece->value_shift << piece->shift & mask));
  }
}

uint32_t chip_get_field(const struct chip* chip, const struct field_piece* pieces, size_t count) {
  uint32_t value = 0;
  for (const struct field_piece* piece = pieces; piece != pieces + count; ++piece) {
    value |= (chip_read(chip, piece->reg) >> piece->shift & ((1U << piece->width) - 1)) << piece->value_shift;
  }
  return value;
}

static int request_line(const char* name, struct gpio_v2_line_config config) {
  const int gpio = open_or_die("/dev/gpiochip0");
  for (uint32_t line = 0;; ++line) {
    struct gpio_v2_line_info info = {.offset = line};
    if (ioctl(gpio, GPIO_V2_GET_LINEINFO_IOCTL, &info) < 0) die("there is no GPIO line named %s", name);
    if (strcmp(info.name, name) != 0) continue;
    struct gpio_v2_line_request request = {
        .offsets = {line}, .consumer = "driver", .config = config, .num_lines = 1};
    if (ioctl(gpio, GPIO_V2_GET_LINE_IOCTL, &request) < 0) die("%s: %s", name, strerror(errno));
    close(gpio);
    return request.fd;
  }
}

int pin_open_output(const char* name, bool level) {
  return request_line(name, (struct gpio_v2_line_config){
                                .flags = GPIO_V2_LINE_FLAG_OUTPUT,
                                .num_attrs = 1,
                                .attrs = {{{.id = GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES, .values = level}, 1}}});
}

int pin_open_interrupt(const char* name, bool rising) {
  const uint64_t edge = rising ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING;
  return request_line(name, (struct gpio_v2_line_config){.flags = GPIO_V2_LINE_FLAG_INPUT | edge});
}

void pin_write(int pin, bool level) {
  if (ioctl(pin, GPIO_V2_LINE_SET_VALUES_IOCTL, &(struct gpio_v2_line_values){level, 1}) < 0) {
    die("setting a GPIO line: %s", strerror(errno));
  }
}

bool pin_read(int pin) {
  struct gpio_v2_line_values values = {0, 1};
  if (ioctl(pin, GPIO_V2_LINE_GET_VALUES_IOCTL, &values) < 0) die("reading a GPIO line: %s", strerror(errno));
  return values.bits != 0;
}

bool pin_wait(int pin, int timeout_ms) {
  struct gpio_v2_line_event event;
  return poll(&(struct pollfd){pin, POLLIN, 0}, 1, timeout_ms) > 0 &&
         read(pin, &event, sizeof event) == sizeof event;
}

void sleep_us(long microseconds) {
  nanosleep(&(struct timespec){microseconds / 1000000, microseconds % 1000000 * 1000}, NULL);
}

void sleep_ms(long milliseconds) { sleep_us(milliseconds * 1000); }

long now_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
