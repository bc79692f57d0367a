/* What the example drivers need of Linux: i2c-dev, the GPIO character device and the clock. Nothing here
 * knows of the virtual board. A failure prints its cause and ends the program with status 1. */
#ifndef LINUX_HAL_H
#define LINUX_HAL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct chip {
  int fd;
  int address;
  int address_bytes;
};

struct chip chip_open(int bus, int address, int address_bytes);
void chip_write(const struct chip* chip, int reg, uint8_t value);
/* In one transfer, to `reg` and those that the chip's pointer moves on to. At most 1024 bytes. */
void chip_write_block(const struct chip* chip, int reg, const uint8_t* values, size_t count);
uint8_t chip_read(const struct chip* chip, int reg);
void chip_read_block(const struct chip* chip, int reg, uint8_t* values, size_t count);

/* By a field's name in the generated header: CHIP_SET(&tx, TW6872_FORMAT, 3). */
#define CHIP_SET(chip, field, value) chip_set_field(chip, FIELD_PIECES(field##_PIECES), value)
#define CHIP_GET(chip, field) chip_get_field(chip, FIELD_PIECES(field##_PIECES))

struct field_piece {
  int reg;
  int shift;
  int width;
  int value_shift;
};
#define FIELD_PIECES(...)                   \
  (const struct field_piece[]) __VA_ARGS__, \
      sizeof((const struct field_piece[])__VA_ARGS__) / sizeof(struct field_piece)
void chip_set_field(const struct chip* chip, const struct field_piece* pieces, size_t count, uint32_t value);
uint32_t chip_get_field(const struct chip* chip, const struct field_piece* pieces, size_t count);

/* Lines of /dev/gpiochip0 by name, as "tx.irq". Each returns the line's descriptor. */
int pin_open_output(const char* name, bool level);
int pin_open_interrupt(const char* name, bool rising);
void pin_write(int pin, bool level);
bool pin_read(int pin);
/* Takes the next edge; false if none comes in time. */
bool pin_wait(int pin, int timeout_ms);

void sleep_us(long microseconds);
void sleep_ms(long milliseconds);
long now_ms(void);

_Noreturn void die(const char* format, ...) __attribute__((format(printf, 1, 2)));

#endif
