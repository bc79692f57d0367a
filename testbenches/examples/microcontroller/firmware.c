/* Starts a TW2960, and tells when a camera comes or goes. It holds nothing that is special to the board. */
#include <stdio.h>

#include "hal.h"

enum { decoder = 0x28 };
enum { reg_output = 0xFA, reg_detect_mode = 0xFB, reg_detect_state = 0xFD };
enum { outputs_on = 0x40, interrupt_on_video_change = 0x23 };

static volatile bool cameras_changed;

static void on_interrupt(void) { cameras_changed = true; }

int firmware_main(void) {
  hal_decoder_reset(true);
  hal_delay_ms(1);
  hal_decoder_reset(false);
  hal_delay_ms(1);
  hal_on_decoder_interrupt(on_interrupt);
  if (!hal_i2c_write(decoder, reg_output, outputs_on) ||
      !hal_i2c_write(decoder, reg_detect_mode, interrupt_on_video_change)) {
    return 1;
  }

  while (hal_sleep()) {
    if (!cameras_changed) continue;
    cameras_changed = false;
    uint8_t state = 0;
    if (!hal_i2c_read(decoder, reg_detect_state, &state)) return 1;
    printf("%u ms: camera 1 %s\n", (unsigned)hal_now_ms(), state & 1 ? "came" : "went");
  }
  return 0;
}
