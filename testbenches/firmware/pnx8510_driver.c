/* Brings up the primary encoder of a PNX8510 for 10-bit BT.656, changes its standard and sends captions. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "linux_hal.h"
#include "pnx8510_regs.h"

static const char usage[] =
    "usage: pnx8510_driver BUS ADDRESS COMMAND...\n"
    "  STANDARD       pal, pal-cn or secam from 625 lines; ntsc, ntsc-j or pal-m from 525: CVBS, C and Y\n"
    "  STANDARD-rgb   CVBS, and R, G and B\n"
    "  STANDARD-yuv   CVBS, and Pr, Y with sync, and Pb\n"
    "  audio          the primary stereo DAC, from Philips I2S\n"
    "  caption TEXT   one row of roll-up captions";

#define SET(chip, field, value) CHIP_SET(chip, PNX8510_VIDEO1_##field, value)
#define GET(chip, field) CHIP_GET(chip, PNX8510_VIDEO1_##field)

enum color { ntsc, pal, secam };
enum phase_reset { two_lines = 1, eight_fields = 2 };

struct standard {
  const char* name;
  int lines;
  enum color color;
  uint32_t subcarrier;
  enum phase_reset phase_reset;
  bool set_up;
  uint8_t u_gain, v_gain, black, blanking, burst;
  uint8_t fine_gain;
};

/* The levels are Table 29's recommended ones. Those of the programming examples put black too low. */
static const struct standard standards[] = {
    {"pal", 625, pal, 0x2A098ACB, eight_fields, false, 0x7D, 0xAF, 0x33, 0x35, 0x2F, 1},
    {"pal-cn", 625, pal, 0x21F69446, eight_fields, false, 0x7D, 0xAF, 0x33, 0x35, 0x2F, 1},
    {"secam", 625, secam, 0x28A33BB2, two_lines, false, 0x6A, 0x7F, 0x33, 0x35, 0x2F, 1},
    {"ntsc", 525, ntsc, 0x21F07C1F, two_lines, true, 0x76, 0xA5, 0x3A, 0x2E, 0x3F, 2},
    {"ntsc-j", 525, ntsc, 0x21F07C1F, two_lines, false, 0x7D, 0xAF, 0x2A, 0x2C, 0x3E, 3},
    {"pal-m", 525, pal, 0x21E6EFE3, eight_fields, true, 0x76, 0xA5, 0x3A, 0x2E, 0x2E, 2},
};

static void clear_undocumented_registers(const struct chip* video) {
  static const uint8_t ranges[][2] = {{0x01, 0x10}, {0x1C, 0x25}, {0x2E, 0x37}, {0x3B, 0x53}, {0x60, 0x60},
                                      {0x6B, 0x6B}, {0x7D, 0x7D}, {0x8F, 0x8F}, {0x96, 0x97}, {0xA1, 0xA1}};
  static const uint8_t zeros[32];
  for (size_t n = 0; n < sizeof ranges / sizeof ranges[0]; ++n) {
    chip_write_block(video, ranges[n][0], zeros, ranges[n][1] - ranges[n][0] + 1);
  }
}

/* After reset the chip expects two interleaved streams in two's complement. */
static void set_input(const struct chip* video) {
  chip_write(video, PNX8510_VIDEO1_REG_VMUXCTL, PNX8510_VIDEO1_TEN_BIT_MASK);
  chip_write(video, PNX8510_VIDEO1_REG_INPCTL, PNX8510_VIDEO1_QUALINVERT_MASK | PNX8510_VIDEO1_SD_HD_MASK);
}

/* The whole picture, in its standard place and without a border. */
static void set_raster(const struct chip* video, int lines) {
  const bool m = lines == 525;
  SET(video, HTRIG, m ? 243 : 263);
  SET(video, ADWHS, 0);
  SET(video, ADWHE, m ? 1715 : 1727);
  SET(video, FAL, m ? 21 - 4 : 23 - 1);
  SET(video, LAL, m ? 263 - 3 : 310);
  SET(video, BS, m ? 0x25 : 0x21);
  SET(video, BE, m ? 0x1C : 0x1D);
  SET(video, SCCLN, m ? 21 - 4 : 22 - 1);
  SET(video, BORDER_Y, 0x10);
}

static void set_color(const struct chip* video, const struct standard* standard) {
  chip_write(video, PNX8510_VIDEO1_REG_STDCTL,
             PNX8510_VIDEO1_SCBW_MASK | (standard->lines == 525 ? PNX8510_VIDEO1_FISE_MASK : 0) |
                 (standard->color == pal ? PNX8510_VIDEO1_PAL_MASK : 0) |
                 (standard->color == secam ? PNX8510_VIDEO1_SECAM_MASK : 0) |
                 (standard->set_up ? PNX8510_VIDEO1_YGS_MASK : 0));
  SET(video, FSC, standard->subcarrier);
  SET(video, PHRES, standard->phase_reset);
  SET(video, GAINU, standard->u_gain);
  SET(video, GAINV, standard->v_gain);
  SET(video, BLCKL, standard->black);
  SET(video, BLNNL, standard->blanking);
  SET(video, BLNVB, standard->blanking);
  SET(video, BSTA, standard->burst);
  SET(video, DACC_ADJ, standard->fine_gain);
}

/* `outputs` is "", "-rgb" or "-yuv". The DACs' gains give 700 mV from black to white. */
static void set_outputs(const struct chip* video, const char* outputs) {
  const bool yuv = strcmp(outputs, "-yuv") == 0;
  uint8_t routing = PNX8510_VIDEO1_CVBSEN_MASK;
  uint8_t gains[] = {31, yuv ? 25 : 24, 24, yuv ? 25 : 24};
  if (*outputs == '\0') {
    routing |= PNX8510_VIDEO1_CEN_MASK | PNX8510_VIDEO1_VBSEN_MASK;
    gains[1] = gains[2] = 27;
  } else {
    SET(video, GAIN_Y, -8);
    SET(video, GAIN_UV, yuv ? -9 : -8);
    SET(video, BLANK_Y, 0x8D);
    SET(video, DEMOFF, yuv);
  }
  chip_write_block(video, PNX8510_VIDEO1_REG_DAC1_ADJ, gains, sizeof gains);
  chip_write(video, PNX8510_VIDEO1_REG_DACCTL, routing);
}

/* False if `mode` names no standard. */
static bool set_mode(const struct chip* video, const char* mode) {
  for (size_t n = 0; n < sizeof standards / sizeof standards[0]; ++n) {
    const size_t length = strlen(standards[n].name);
    if (strncmp(mode, standards[n].name, length) != 0) continue;
    const char* outputs = mode + length;
    if (*outputs != '\0' && strcmp(outputs, "-rgb") != 0 && strcmp(outputs, "-yuv") != 0) continue;

    set_input(video);
    SET(video, BLCKON, 1);
    set_color(video, &standards[n]);
    set_raster(video, standards[n].lines);
    set_outputs(video, outputs);
    clear_undocumented_registers(video);
    SET(video, BLCKON, 0);
    printf("pnx8510: %s\n", mode);
    return true;
  }
  return false;
}

static uint8_t with_odd_parity(uint8_t byte) { return __builtin_parity(byte) ? byte : byte | 0x80; }

/* The chip repeats its two bytes in every frame, so the next two must follow within one. */
static void send_pair(const struct chip* video, uint8_t first, uint8_t second) {
  const uint8_t bytes[] = {with_odd_parity(first), with_odd_parity(second)};
  chip_write_block(video, PNX8510_VIDEO1_REG_L21O0, bytes, sizeof bytes);
  SET(video, CCEN, PNX8510_VIDEO1_CCEN_ODD_FIELD);
  for (const long deadline = now_ms() + 100; !GET(video, CCRDO); sleep_ms(4)) {
    if (now_ms() > deadline) die("pnx8510: no caption line has gone out: is there a video clock?");
  }
}

static void send_caption(const struct chip* video, const char* text) {
  enum { control = 0x14, roll_up_two_rows = 0x25, carriage_return = 0x2D, columns = 32 };
  const size_t length = strlen(text);
  bool plain = length <= columns;
  for (size_t n = 0; n < length; ++n) plain = plain && text[n] >= ' ' && text[n] <= 'z';
  if (!plain) die("pnx8510: a caption is up to %d plain ASCII characters", columns);

  send_pair(video, 0, 0); /* finds the caption line, so that no later pair is written across it */
  for (int n = 0; n < 4; ++n) send_pair(video, control, n < 2 ? roll_up_two_rows : carriage_return);
  for (size_t n = 0; n < length; n += 2) send_pair(video, text[n], text[n + 1]);
  send_pair(video, 0, 0);
  printf("pnx8510: caption \"%s\"\n", text);
}

static void start_audio(const struct chip* video) {
  struct chip audio = *video;
  audio.address += PNX8510_AUDIO1_I2C_ADDRESS - PNX8510_VIDEO1_I2C_ADDRESS;
  CHIP_SET(&audio, PNX8510_AUDIO1_I2S_FORMAT, PNX8510_AUDIO1_I2S_FORMAT_PHILIPS);
  CHIP_SET(&audio, PNX8510_AUDIO1_PON, 1);
}

static int number(const char* text) {
  char* end = NULL;
  const long value = strtol(text, &end, 0);
  if (end == text || *end != '\0' || value < 0 || value > 0xFF)
    die("'%s' is no bus or address\n%s", text, usage);
  return (int)value;
}

int main(int count, char** arguments) {
  if (count < 4) die("%s", usage);
  const struct chip video = chip_open(number(arguments[1]), number(arguments[2]), PNX8510_ADDRESS_BYTES);
  if (GET(&video, VER) != 1) die("the chip at 0x%02X is not a PNX8510", video.address);

  for (int n = 3; n < count; ++n) {
    if (strcmp(arguments[n], "audio") == 0) {
      start_audio(&video);
    } else if (strcmp(arguments[n], "caption") == 0 && n + 1 < count) {
      send_caption(&video, arguments[++n]);
    } else if (!set_mode(&video, arguments[n])) {
      die("'%s' is no command\n%s", arguments[n], usage);
    }
  }
  return 0;
}
