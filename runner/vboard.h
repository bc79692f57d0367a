/* A virtual board for firmware that is built for the host: put these calls under your HAL.
 *
 * Simulated time passes only within them. Use a board from one thread at a time. A function that returns
 * int gives a negative vboard_status on failure, and vboard_error() then says why. */
#ifndef VBOARD_H
#define VBOARD_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct vboard_bench vboard_bench;

enum vboard_status {
  VBOARD_OK = 0,
  VBOARD_ERROR = -1, /* bad input, or a file that cannot be written */
  VBOARD_ADDRESS_NACK = -2,
  VBOARD_DATA_NACK = -3,
  VBOARD_BUS_STUCK = -4,
  VBOARD_TIMED_OUT = -5,
  VBOARD_CHECK_FAILED = -6
};

enum vboard_edge { VBOARD_RISING = 1, VBOARD_FALLING = 2, VBOARD_BOTH_EDGES = 3 };

/* Builds the bench and runs its steps. Diagnostics go to standard error as they arise. Null on failure. */
vboard_bench* vboard_open(const char* bench_path, const char* out_folder);
/* Completes the recordings, writes the report and frees the bench. VBOARD_CHECK_FAILED if any check did. */
int vboard_close(vboard_bench* bench);
/* The message of this thread's last failure. */
const char* vboard_error(void);

/* Writes, then reads after a repeated START; either length may be 0. The address has 7 bits. */
int vboard_i2c_transfer(vboard_bench* bench, int bus, int address, const uint8_t* write, size_t write_length,
                        uint8_t* read, size_t read_length);

int vboard_delay_us(vboard_bench* bench, uint64_t microseconds);
uint64_t vboard_time_ns(const vboard_bench* bench);

/* A pin is named as in a bench: "tx.rstb". Reading gives 0 or 1, and takes a microsecond so that a loop
 * that polls the pin lets time pass. */
int vboard_pin_write(vboard_bench* bench, const char* pin, int level);
int vboard_pin_read(vboard_bench* bench, const char* pin);

/* The handler runs at the edge's time, or at the end of the I2C transfer or the steps that the edge falls in.
 * It may call these functions, and is not itself interrupted. A null handler removes the pin's. */
typedef void (*vboard_interrupt_handler)(void* context);
int vboard_on_interrupt(vboard_bench* bench, const char* pin, enum vboard_edge edges,
                        vboard_interrupt_handler handler, void* context);
/* Sleeps until a handler has run. */
int vboard_wait_for_interrupt(vboard_bench* bench, uint64_t timeout_us);

/* Runs steps as a bench has them, one a line: the way to check an analyzer or to pull a cable. */
int vboard_steps(vboard_bench* bench, const char* steps);

#ifdef __cplusplus
}
#endif

#endif
