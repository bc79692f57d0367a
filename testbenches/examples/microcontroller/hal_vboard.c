/* The HAL on the virtual board.
 *
 *   microcontroller BENCH.yaml OUT_FOLDER */
#include <stdio.h>

#include "hal.h"
#include "vboard/runner/vboard.h"

static vboard_bench* board;
static void (*decoder_handler)(void);

bool hal_i2c_write(uint8_t address, uint8_t reg, uint8_t value) {
  return vboard_i2c_transfer(board, 0, address, (const uint8_t[]){reg, value}, 2, NULL, 0) == VBOARD_OK;
}

bool hal_i2c_read(uint8_t address, uint8_t reg, uint8_t* value) {
  return vboard_i2c_transfer(board, 0, address, &reg, 1, value, 1) == VBOARD_OK;
}

void hal_decoder_reset(bool held) { vboard_pin_write(board, "dec.rstb", !held); }

static void dispatch(void* context) {
  (void)context;
  decoder_handler();
}

void hal_on_decoder_interrupt(void (*handler)(void)) {
  decoder_handler = handler;
  vboard_on_interrupt(board, "dec.irq", VBOARD_FALLING, dispatch, NULL);
}

void hal_delay_ms(uint32_t milliseconds) { vboard_delay_us(board, milliseconds * UINT64_C(1000)); }

/* The run ends after 200 ms with no interrupt. */
bool hal_sleep(void) { return vboard_wait_for_interrupt(board, 200000) == VBOARD_OK; }

uint32_t hal_now_ms(void) { return (uint32_t)(vboard_time_ns(board) / 1000000); }

int main(int argc, char** argv) {
  if (argc != 3) {
    fputs("usage: microcontroller BENCH.yaml OUT_FOLDER\n", stderr);
    return 2;
  }
  board = vboard_open(argv[1], argv[2]);
  const bool worked =
      board && firmware_main() == 0 && vboard_steps(board, "expect screen.locked == 1") == VBOARD_OK;
  if (!worked) fprintf(stderr, "%s\n", vboard_error());
  return vboard_close(board) == VBOARD_OK && worked ? 0 : 1;
}
