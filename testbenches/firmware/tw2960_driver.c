/* Brings up the TW2960, and follows its cameras as they come and go.
 *
 *   tw2960_driver BUS ADDRESS auto|pal|ntsc|mux4 [IRQ_LINE MILLISECONDS]
 *
 * Each channel gets its own bus at 36 MHz, or with mux4 all share VD1 at 144 MHz. Given the name of the
 * interrupt's GPIO line, the driver stays for that long, and prints each change of camera or standard. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "linux_hal.h"
#include "tw2960_regs.h"

enum {
  channels = 4,
  device_id = 0x1C,
  channel_stride = TW2960_STD_2_REG - TW2960_STD_1_REG,
  /* No interrupt tells of a lock, or of a camera that changes standard with no break in sync. */
  poll_ms = 20,
};

static void bring_up(const struct chip* chip, const char* mode) {
  const bool pal = strcmp(mode, "pal") == 0;
  const bool ntsc = strcmp(mode, "ntsc") == 0;
  const bool multiplexed = strcmp(mode, "mux4") == 0;
  if (!pal && !ntsc && !multiplexed && strcmp(mode, "auto") != 0) {
    die("the mode is auto, pal, ntsc or mux4, not %s", mode);
  }
  if (CHIP_GET(chip, TW2960_DEV_ID) != device_id) die("the chip at 0x%02X is no TW2960", chip->address);

  const int standard = pal ? TW2960_STD_1_PAL : ntsc ? TW2960_STD_1_NTSC : TW2960_STD_1_AUTO;
  for (int channel = 0; channel < channels; ++channel) {
    chip_write(chip, TW2960_STD_1_REG + channel * channel_stride, standard);
  }
  CHIP_SET(chip, TW2960_SET7, ntsc);
  CHIP_SET(chip, TW2960_CCS, TW2960_CCS_BLUE);
  CHIP_SET(chip, TW2960_LCS, 1);
  CHIP_SET(chip, TW2960_NOVID_656, multiplexed);
  CHIP_SET(chip, TW2960_CHID_MD, multiplexed ? TW2960_CHID_MD_CODES : TW2960_CHID_MD_NOWHERE);
  CHIP_SET(chip, TW2960_CHMD1, multiplexed ? TW2960_CHMD1_FOUR : TW2960_CHMD1_SINGLE);
  CHIP_SET(chip, TW2960_CLKPO_MD, multiplexed ? TW2960_CLKPO_MD_144MHZ : TW2960_CLKPO_MD_36MHZ);
  CHIP_SET(chip, TW2960_OE, 1);
}

/* Null while the channel has syncs but has not yet settled on a standard. */
static const char* look_at(const struct chip* chip, int channel) {
  static const char* const standards[] = {"NTSC",  "PAL",    "SECAM",  "NTSC 4.43",
                                          "PAL-M", "PAL-CN", "PAL-60", "NTSC-50"};
  const int status = chip_read(chip, TW2960_VDLOSS_1_REG + channel * channel_stride);
  if (status & TW2960_VDLOSS_1_MASK) return "no video";
  if (!(status & TW2960_VLOCK_1_MASK)) return NULL;
  const int standard = chip_read(chip, TW2960_STDNOW_1_REG + channel * channel_stride);
  if (standard & TW2960_DETSTUS_1_MASK) return NULL;
  return standards[(standard & TW2960_STDNOW_1_MASK) >> TW2960_STDNOW_1_SHIFT];
}

static void follow(const struct chip* chip, const char* irq_line, long milliseconds) {
  const long end = now_ms() + milliseconds;
  const int irq = pin_open_interrupt(irq_line, false);
  CHIP_SET(chip, TW2960_AVDET_ENA, (1 << channels) - 1);
  CHIP_SET(chip, TW2960_VDET_MODE, TW2960_VDET_MODE_BOTH);
  CHIP_SET(chip, TW2960_IRQENA, 1);

  const char* shown[channels] = {NULL};
  while (now_ms() < end) {
    /* This read releases the interrupt, so a change during the look that follows raises it again. */
    const int present = CHIP_GET(chip, TW2960_AVDET_STATE);
    for (int channel = 0; channel < channels; ++channel) {
      const char* state = look_at(chip, channel);
      if (state == NULL || state == shown[channel]) continue;
      printf("channel %d: %s\n", channel + 1, state);
      fflush(stdout);
      shown[channel] = state;
    }
    const long left = end - now_ms();
    if (left > 0) pin_wait(irq, present != 0 && left > poll_ms ? poll_ms : left);
  }
  CHIP_SET(chip, TW2960_IRQENA, 0);
}

int main(int argc, char** argv) {
  if (argc != 4 && argc != 6)
    die("usage: %s BUS ADDRESS auto|pal|ntsc|mux4 [IRQ_LINE MILLISECONDS]", argv[0]);
  const struct chip chip = chip_open((int)strtol(argv[1], NULL, 0), (int)strtol(argv[2], NULL, 0), 1);
  bring_up(&chip, argv[3]);
  if (argc == 6) follow(&chip, argv[4], strtol(argv[5], NULL, 0));
  return 0;
}
