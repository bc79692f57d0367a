/* An example driver for the ISL98002.
 *
 *   isl98002_driver BUS ADDRESS MODE                 sets it up for one of the modes below
 *   isl98002_driver BUS ADDRESS auto METER_ADDRESS   finds the sync, the mode and the best phase
 *
 * The chip counts no lines and judges no picture, so `auto` asks the field meter of the scaler behind it. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "isl98002_regs.h"
#include "linux_hal.h"

#define COUNT(array) (sizeof(array) / sizeof(array)[0])

enum sync { separate, composite, bi_level, tri_level };

static const char* const sync_names[] = {"separate syncs", "composite sync", "sync on green",
                                         "tri-level sync"};

struct mode {
  const char* name;
  int pixels; /* in a line, blanking included */
  int lines;  /* in a field */
  int line_ns;
  enum sync usual_sync; /* the modes with embedded sync are YPbPr when they come so */
  int usual_phase;
};

static const struct mode modes[] = {
    {"480i", 858, 262, 63556, bi_level, 22},           {"576i", 864, 312, 64000, bi_level, 22},
    {"480p", 858, 525, 31778, bi_level, 12},           {"576p", 864, 625, 32000, bi_level, 12},
    {"720p50", 1980, 750, 26667, tri_level, 20},       {"720p60", 1650, 750, 22222, tri_level, 20},
    {"1080i50", 2640, 562, 35556, tri_level, 20},      {"1080i60", 2200, 562, 29630, tri_level, 20},
    {"1080p50", 2640, 1125, 17778, tri_level, 40},     {"1080p60", 2200, 1125, 14815, tri_level, 40},
    {"640x480p60", 800, 525, 31778, separate, 34},     {"640x480p72", 832, 520, 26413, separate, 34},
    {"640x480p75", 840, 500, 26667, separate, 34},     {"800x600p60", 1056, 628, 26400, separate, 34},
    {"800x600p72", 1040, 666, 20800, separate, 34},    {"800x600p75", 1056, 625, 21333, separate, 34},
    {"1024x768p60", 1344, 806, 20677, separate, 34},   {"1024x768p70", 1328, 806, 17707, separate, 34},
    {"1024x768p75", 1312, 800, 16660, separate, 34},   {"1280x960p60", 1800, 1000, 16667, separate, 34},
    {"1280x1024p60", 1688, 1066, 15630, separate, 34}, {"1280x1024p75", 1688, 1066, 12504, separate, 34},
    {"1600x1200p60", 2160, 1250, 13333, separate, 34},
};

struct field {
  uint32_t lines;
  uint32_t line_ns;
  uint32_t contrast;
};

static struct field measure_field(const struct chip* meter) {
  enum { control = 0x00, results = 0x04 };
  chip_write(meter, control, 1);
  for (const long end = now_ms() + 150; chip_read(meter, control) == 0; sleep_ms(2)) {
    if (now_ms() > end) die("no field reaches the meter");
  }
  uint8_t bytes[12];
  uint32_t values[3] = {0};
  chip_read_block(meter, results, bytes, sizeof bytes);
  for (size_t index = 0; index < sizeof bytes; ++index)
    values[index / 4] = values[index / 4] << 8 | bytes[index];
  return (struct field){values[0], values[1], values[2]};
}

static bool is_embedded(enum sync sync) { return sync == bi_level || sync == tri_level; }

/* In the order of the datasheet's Table 5, since picture on the SOG pin can look like sync. */
static enum sync find_sync(const struct chip* afe) {
  for (int attempt = 0; attempt < 20; ++attempt) {
    const bool had_hsync = CHIP_GET(afe, ISL98002_HSYNC_ACTIVE);
    sleep_ms(45); /* VSYNC needs a field to show */
    if (CHIP_GET(afe, ISL98002_HSYNC_ACTIVE)) {
      if (CHIP_GET(afe, ISL98002_VSYNC_ACTIVE)) return separate;
      if (had_hsync) return composite;
    } else if (CHIP_GET(afe, ISL98002_SOG1_ACTIVE)) {
      return CHIP_GET(afe, ISL98002_SOG1_TRILEVEL) ? tri_level : bi_level;
    }
  }
  die("no sync arrives");
}

static void select_sync(const struct chip* afe, enum sync sync) {
  CHIP_SET(afe, ISL98002_COAST_POLARITY, sync == separate && CHIP_GET(afe, ISL98002_VSYNC_POLARITY));
  CHIP_SET(afe, ISL98002_SYNC_TYPE, sync != separate);
  CHIP_SET(afe, ISL98002_CSYNC_SOURCE, sync == composite);
  CHIP_SET(afe, ISL98002_VSYNCOUT_MODE, 1); /* rises in the line where VSYNC begins, in every mode */
  /* A line of tri-level sync begins as the negative half ends, and black follows the positive half. */
  CHIP_SET(afe, ISL98002_LOCK_EDGE, sync != tri_level);
  CHIP_SET(afe, ISL98002_CLAMP_START, sync == tri_level ? 64 : 12);
}

static void wait_for_lock(const struct chip* afe) {
  for (const long end = now_ms() + 500; !CHIP_GET(afe, ISL98002_PLL_LOCKED); sleep_ms(1)) {
    if (now_ms() > end) die("the PLL does not lock");
  }
}

/* 480p and 640x480p60 have the same lines: the kind of sync decides. */
static const struct mode* find_mode(const struct chip* meter, enum sync sync) {
  const struct field field = measure_field(meter);
  const struct mode* found = NULL;
  for (const struct mode* mode = modes; mode != modes + COUNT(modes); ++mode) {
    if (abs((int)field.lines - mode->lines) > 1 ||
        abs((int)field.line_ns - mode->line_ns) > mode->line_ns / 100)
      continue;
    if (found == NULL || is_embedded(mode->usual_sync) == is_embedded(sync)) found = mode;
  }
  if (found == NULL) die("no known mode has %u lines of %u ns", field.lines, field.line_ns);
  return found;
}

static void set_mode(const struct chip* afe, const struct mode* mode, enum sync sync) {
  const bool ypbpr = is_embedded(sync) && is_embedded(mode->usual_sync);
  /* 0.7 V becomes 224, 219 and 224 codes of Pr, Y and Pb, or 255 of RGB. */
  const uint8_t gains[2][3] = {{0x55, 0x55, 0x55}, {0x40, 0x3D, 0x40}};
  CHIP_SET(afe, ISL98002_YPBPR, ypbpr);
  chip_write_block(afe, ISL98002_RED_GAIN_REG, gains[ypbpr], 3);
  CHIP_SET(afe, ISL98002_GREEN_ABLC_TARGET, ypbpr ? 16 : 0);
  /* At 148.5 MHz the filter's delay would move the picture by a pixel. */
  CHIP_SET(afe, ISL98002_SOG_FILTER, mode->pixels * 1000 / mode->line_ns < 100);
  CHIP_SET(afe, ISL98002_PHASE, mode->usual_phase);
  CHIP_SET(afe, ISL98002_HTOTAL, mode->pixels); /* the low byte, which latches it, goes last */
  wait_for_lock(afe);
}

/* Contrast is flat while the pixels rest, so its peak says little. The phase with the most contrast round
 * about it is the middle of the eye. */
static int find_phase(const struct chip* afe, const struct chip* meter) {
  enum { tries = 16, step = 64 / tries };
  uint32_t contrast[tries];
  for (int index = 0; index < tries; ++index) {
    CHIP_SET(afe, ISL98002_PHASE, index * step);
    contrast[index] = measure_field(meter).contrast;
  }
  int best = 0;
  uint64_t best_score = 0;
  for (int index = 0; index < tries; ++index) {
    uint64_t score = 0;
    for (int offset = -tries / 2; offset < tries / 2; ++offset) {
      score += (uint64_t)contrast[(index + offset + tries) % tries] * (tries / 2 - abs(offset));
    }
    if (score > best_score) {
      best_score = score;
      best = index;
    }
  }
  return best * step;
}

static const struct mode* mode_named(const char* name) {
  for (const struct mode* mode = modes; mode != modes + COUNT(modes); ++mode) {
    if (strcmp(mode->name, name) == 0) return mode;
  }
  die("%s is not a mode that this driver knows", name);
}

int main(int argc, char** argv) {
  const bool automatic = argc > 3 && strcmp(argv[3], "auto") == 0;
  if (argc != (automatic ? 5 : 4)) die("usage: %s BUS ADDRESS (MODE | auto METER_ADDRESS)", argv[0]);
  const struct mode* mode = automatic ? NULL : mode_named(argv[3]);
  const int bus = (int)strtol(argv[1], NULL, 0);
  const struct chip afe = chip_open(bus, (int)strtol(argv[2], NULL, 0), 1);
  if (CHIP_GET(&afe, ISL98002_DEVICE_ID) != 1) die("the chip at %s is not an ISL98002", argv[2]);

  chip_write(&afe, ISL98002_PLL_POWER_DOWN_REG, 0); /* and the three converters */
  CHIP_SET(&afe, ISL98002_PEAKING, 0);
  CHIP_SET(&afe, ISL98002_HSOUT_LOCK_EDGE, 1);
  CHIP_SET(&afe, ISL98002_CLAMP_IMPEDANCE, 7);
  CHIP_SET(&afe, ISL98002_ABLC_BANDWIDTH, 1);

  const enum sync sync = automatic ? find_sync(&afe) : mode->usual_sync;
  select_sync(&afe, sync);
  if (!automatic) {
    set_mode(&afe, mode, sync);
    printf("isl98002: locked to %s\n", mode->name);
    return 0;
  }

  /* Any HTOTAL will do for counting lines. */
  const struct chip meter = chip_open(bus, (int)strtol(argv[4], NULL, 0), 1);
  wait_for_lock(&afe);
  mode = find_mode(&meter, sync);
  set_mode(&afe, mode, sync);
  const int phase = find_phase(&afe, &meter);
  CHIP_SET(&afe, ISL98002_PHASE, phase);
  printf("isl98002: %s with %s, best phase %d\n", mode->name, sync_names[sync], phase);
  return 0;
}
