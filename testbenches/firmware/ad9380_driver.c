/* An example driver for the AD9380's HDMI input. Whatever the transmitter sends, the output stays the same.
 *
 *   ad9380_driver BUS ADDRESS OUTPUT [MILLISECONDS]
 *
 * OUTPUT is rgb, or ycbcr422 for 12 bits of chroma on pins 23:12 and of Y on 11:0; sound leaves as I2S. It
 * waits for a picture and sets the converter for it, then follows the InfoFrames for so many milliseconds. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ad9380_regs.h"
#include "linux_hal.h"

enum { avi_flag = 1 << 0, poll_ms = 4 };

enum space { rgb, bt601, bt709 };

static const char* const space_names[] = {"RGB", "BT.601 YCbCr", "BT.709 YCbCr"};

/* Three rows of three coefficients and an offset, between full-range RGB and studio-range YCbCr. The first
 * value has CSC_MODE above it. From the datasheet's Tables 47, 45, 51 and 49. */
typedef uint16_t matrix[12];
static const matrix to_rgb[] = {
    [bt601] = {0x4663, 0x04A8, 0x0000, 0x1C84, 0x1CC0, 0x04A8, 0x1E6F, 0x021E, 0x0000, 0x04A8, 0x0811,
               0x1BAD},
    [bt709] = {0x472C, 0x04A8, 0x0000, 0x1C1F, 0x1DDD, 0x04A8, 0x1F26, 0x0134, 0x0000, 0x04A8, 0x0875,
               0x1B7B},
};
static const matrix from_rgb[] = {
    [bt601] = {0x0706, 0x1A1E, 0x1EDC, 0x0800, 0x041C, 0x0811, 0x0191, 0x0100, 0x1DA3, 0x1B57, 0x0706,
               0x0800},
    [bt709] = {0x0706, 0x19A0, 0x1F5B, 0x0800, 0x02ED, 0x09D3, 0x00FD, 0x0100, 0x1E64, 0x1A96, 0x0706,
               0x0800},
};

/* Null turns the converter off. */
static void set_converter(const struct chip* rx, const uint16_t* values) {
  if (values != NULL) {
    uint8_t bytes[sizeof(matrix)];
    for (size_t index = 0; index < sizeof bytes; ++index)
      bytes[index] = values[index / 2] >> (index % 2 ? 0 : 8);
    chip_write_block(rx, AD9380_CSC_MODE_REG, bytes, sizeof bytes);
  }
  CHIP_SET(rx, AD9380_CSC_ENABLE, values != NULL);
}

static bool has_avi(const struct chip* rx) {
  return CHIP_GET(rx, AD9380_HDMI_MODE) && (CHIP_GET(rx, AD9380_PACKETS_DETECTED) & avi_flag) != 0;
}

/* What CEA-861 takes YCbCr to be when the InfoFrame does not say. */
static enum space default_space(unsigned vic) {
  const bool high_definition =
      vic == 0 || vic == 4 || vic == 5 || vic == 16 || vic == 19 || vic == 20 || (vic >= 31 && vic <= 34);
  return high_definition ? bt709 : bt601;
}

/* Without an AVI InfoFrame a link carries RGB, and the registers hold what an earlier one sent. */
static void follow_link(const struct chip* rx, bool avi, bool rgb_out) {
  const enum space usual = default_space(avi ? CHIP_GET(rx, AD9380_AVI_VIC) : 0);
  enum space in = rgb;
  if (avi && CHIP_GET(rx, AD9380_AVI_ENCODING) != AD9380_AVI_ENCODING_RGB) {
    const unsigned named = CHIP_GET(rx, AD9380_AVI_COLORIMETRY);
    in = named == AD9380_AVI_COLORIMETRY_BT_601   ? bt601
         : named == AD9380_AVI_COLORIMETRY_BT_709 ? bt709
                                                  : usual;
  }
  const enum space out = rgb_out ? rgb : in == rgb ? usual : in;
  set_converter(rx, in == out ? NULL : rgb_out ? to_rgb[in] : from_rgb[out]);
  printf("ad9380: %s in, %s out\n", space_names[in], space_names[out]);
}

static void set_up(const struct chip* rx, bool rgb_out) {
  CHIP_SET(rx, AD9380_INTERFACE, AD9380_INTERFACE_DIGITAL);
  CHIP_SET(rx, AD9380_INTERFACE_OVERRIDE, 1);
  CHIP_SET(rx, AD9380_UP_CONVERSION, AD9380_UP_CONVERSION_INTERPOLATE);
  CHIP_SET(rx, AD9380_CHROMA_FILTER, 1);
  CHIP_SET(rx, AD9380_MCLK_FS_N, 1); /* 256 fs */
  CHIP_SET(rx, AD9380_FIFO_RESET_UNDERFLOW, 1);
  CHIP_SET(rx, AD9380_FIFO_RESET_OVERFLOW, 1);
  CHIP_SET(rx, AD9380_OUTPUT_MODE, rgb_out ? AD9380_OUTPUT_MODE_4_4_4 : AD9380_OUTPUT_MODE_12_BIT_4_2_2);
}

/* An AVI InfoFrame comes within two fields, or not at all. */
static void wait_for_picture(const struct chip* rx) {
  for (const long end = now_ms() + 1000; !CHIP_GET(rx, AD9380_TMDS_DE); sleep_ms(poll_ms)) {
    if (now_ms() > end) die("no picture arrives on the TMDS input");
  }
  for (const long end = now_ms() + 85; !has_avi(rx) && now_ms() < end;) sleep_ms(poll_ms);
}

int main(int argc, char** argv) {
  if (argc < 4 || argc > 5 || (strcmp(argv[3], "rgb") != 0 && strcmp(argv[3], "ycbcr422") != 0)) {
    die("usage: %s BUS ADDRESS (rgb | ycbcr422) [MILLISECONDS]", argv[0]);
  }
  const struct chip rx = chip_open((int)strtol(argv[1], NULL, 0), (int)strtol(argv[2], NULL, 0), 1);
  const bool rgb_out = strcmp(argv[3], "rgb") == 0;
  const long end = now_ms() + (argc == 5 ? strtol(argv[4], NULL, 0) : 0);
  set_up(&rx, rgb_out);
  wait_for_picture(&rx);

  /* The chip has no interrupt pin. Reading the flags clears them, so they are read before the packet: a
   * change in between is then seen again, and not lost. */
  bool first = true, had_avi = false;
  do {
    const bool changed = (CHIP_GET(&rx, AD9380_NEW_DATA) & avi_flag) != 0;
    const bool avi = has_avi(&rx);
    if (first || changed || avi != had_avi) follow_link(&rx, avi, rgb_out);
    first = false;
    had_avi = avi;
    if (now_ms() < end) sleep_ms(poll_ms);
  } while (now_ms() < end);
  return 0;
}
