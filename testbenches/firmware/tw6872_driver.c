/* TW6872: changes to a video format, with its payload ID and I2S audio, and serves the chip's interrupt.
 *
 * The audio embedder interrupts once a field. The driver answers by sending the count of fields downstream in
 * an ancillary packet, and stops at any packet that was cut short or any lost audio sample. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "linux_hal.h"
#include "tw6872_regs.h"

static const char usage[] =
    "usage: tw6872_driver BUS ADDRESS FORMAT [-m] [-a | -A] [-i LINE [-n FIELDS]]\n"
    "  -m  master mode: the video source runs from CLKO\n"
    "  -a  embed 24-bit I2S audio that is locked to the video; -A for audio that is not\n"
    "  -i  serve the interrupt on this GPIO line, for FIELDS fields (default: for ever); needs audio";

enum { sd = TW6872_RATE_SD, hd = TW6872_RATE_HD, three_g = TW6872_RATE_3G };
enum { chip_revision = 0x1A, lock_timeout_ms = 500, field_timeout_ms = 100 };
enum { count_fifo = 0, first_payload_fifo = 1 };

struct format {
  const char* name;
  int code;
  int rate;
  bool fractional;        /* the clocks are divided by 1.001 */
  int switching_lines[2]; /* the second is 0 in progressive video */
  uint8_t payload_id[3];  /* ST 352, bytes 1 to 3 */
};

/* 1080p24 has no code of its own; the chip frames it by its timing codes. */
static const struct format formats[] = {
    {"525i", 8, sd, false, {10, 273}, {0x81, 0x06, 0x00}},
    {"625i", 9, sd, false, {6, 319}, {0x81, 0x05, 0x00}},
    {"720p50", 1, hd, false, {7}, {0x84, 0x49, 0x00}},
    {"720p59.94", 0, hd, true, {7}, {0x84, 0x4A, 0x00}},
    {"720p60", 0, hd, false, {7}, {0x84, 0x4B, 0x00}},
    {"1080i50", 3, hd, false, {7, 569}, {0x85, 0x05, 0x20}},
    {"1080i59.94", 2, hd, true, {7, 569}, {0x85, 0x06, 0x20}},
    {"1080i60", 2, hd, false, {7, 569}, {0x85, 0x07, 0x20}},
    {"1080p23.98", 7, hd, true, {7}, {0x85, 0xC2, 0x20}},
    {"1080p24", 7, hd, false, {7}, {0x85, 0xC3, 0x20}},
    {"1080p25", 7, hd, false, {7}, {0x85, 0xC5, 0x20}},
    {"1080p29.97", 6, hd, true, {7}, {0x85, 0xC6, 0x20}},
    {"1080p30", 6, hd, false, {7}, {0x85, 0xC7, 0x20}},
    {"1080p50", 5, three_g, false, {7}, {0x89, 0xC9, 0x80}},
    {"1080p59.94", 4, three_g, true, {7}, {0x89, 0xCA, 0x80}},
    {"1080p60", 4, three_g, false, {7}, {0x89, 0xCB, 0x80}},
};

static struct chip tx;

static const struct format* find_format(const char* name) {
  for (size_t index = 0; index < sizeof formats / sizeof *formats; ++index) {
    if (strcmp(formats[index].name, name) == 0) return &formats[index];
  }
  die("the TW6872 has no format %s", name);
}

static void write_word(int reg, int value) { chip_write_block(&tx, reg, (uint8_t[]){value, value >> 8}, 2); }

/* Every link divides 2970 MHz, or that over 1.001, which is made from the crystal or from VD_CLK. */
static void set_dividers(const struct format* format, bool master) {
  const bool narrow = format->rate == sd;
  const bool slow_crystal = master && format->fractional;
  const int clock_divider = narrow ? 1 : format->rate == hd ? 2 : 4;
  const uint8_t from_pll_ctrl[] = {
      (master ? 0 : TW6872_INPLL_REFSEL_MASK) | TW6872_IFPLL_REFSEL_INPLL |
          (narrow ? TW6872_PCLK_DIV10_SEL_MASK | TW6872_ISPCLK_DIV10_SEL_MASK : 0),
      slow_crystal ? 100 : 110, /* IFPLLM2DIV */
      narrow               ? 11
      : format->rate == hd ? 2
                           : 1,                           /* TXPLLP2DIV */
      22,                                                 /* IFD */
      0x80,                                               /* the recommended trims */
      (clock_divider - 1) << TW6872_INPLLN2DIV_SHIFT | 7, /* of VD_CLK */
      master   ? 100
      : narrow ? 110
               : 80, /* INPLLM1DIV */
      slow_crystal ? 91
      : master     ? 100
                   : 110, /* INPLLP1DIV */
  };
  chip_write_block(&tx, TW6872_INPLL_REFSEL_REG, from_pll_ctrl, sizeof from_pll_ctrl);
}

static void wait_for_plls(void) {
  const int all = TW6872_INPLL_LOCK_MASK | TW6872_IFPLL_LOCK_MASK | TW6872_TXPLL_LOCK_MASK;
  const long deadline = now_ms() + lock_timeout_ms;
  while (chip_read(&tx, TW6872_TXPLL_LOCK_REG) != all) {
    if (now_ms() > deadline) die("the PLLs do not lock: is the video source running?");
    sleep_us(500);
  }
}

/* The register pointer moves on after every byte, so each takes a transfer of its own. */
static void fill_fifo(int fifo, const uint8_t* bytes, size_t count) {
  chip_write(&tx, TW6872_ANCFIFORST_REG, 1);
  chip_write(&tx, TW6872_ANCFIFORST_REG, 0);
  for (size_t index = 0; index < count; ++index) chip_write(&tx, TW6872_ANCDAT0_REG + fifo, bytes[index]);
}

/* Returns the FIFOs to enable. The ID goes in HANC, three lines after each switching line. */
static int prepare_payload_id(const struct format* format) {
  const uint8_t* id = format->payload_id;
  const uint8_t packet[] = {0x41, 0x01, 4, id[0], id[1], id[2], 0x01};
  int fifos = 0;
  for (int field = 0; field < 2 && format->switching_lines[field] != 0; ++field) {
    const int fifo = first_payload_fifo + field;
    fill_fifo(fifo, packet, sizeof packet);
    write_word(TW6872_ANCLINE0_7_0_REG + 2 * fifo, format->switching_lines[field] + 3);
    chip_write(&tx, TW6872_FIFO1CNT_REG + field, sizeof packet);
    fifos |= 1 << fifo;
  }
  chip_write(&tx, TW6872_ANCTYPE0_REG, fifos);
  return fifos;
}

static void start_audio(const struct format* format, bool locked) {
  const bool narrow = format->rate == sd;
  const bool interlaced = format->switching_lines[1] != 0;
  CHIP_SET(&tx, TW6872_AUD_DID, narrow ? 0x2FF : 0x2E7);
  CHIP_SET(&tx, TW6872_AUD_CTRLPKT, narrow ? 0x1EF : 0x1E3);
  chip_write(&tx, TW6872_LEFTJUST_REG,
             TW6872_LEFTJUST_MASK | TW6872_WIDTH_24 << TW6872_WIDTH_SHIFT |
                 (interlaced ? TW6872_INTERLACE_MASK | TW6872_LINERST_F_FALLING : TW6872_LINERST_V_RISING));
  CHIP_SET(&tx, TW6872_AUD_MAXPKT, format->rate == hd ? 2 : 1);
  write_word(TW6872_AUD_SWFD0_7_0_REG, format->switching_lines[0]);
  write_word(TW6872_AUD_SWFD1_7_0_REG, format->switching_lines[1]);
  CHIP_SET(&tx, TW6872_VIDMODE, format->code == TW6872_FORMAT_625I);
  chip_write(&tx, TW6872_AUDEN_REG,
             TW6872_AUDEN_MASK | (narrow ? TW6872_AUDSDMODE_MASK : TW6872_AUDHDMODE_MASK) |
                 (locked ? 0 : TW6872_ASYNAUDSEL_MASK));
}

/* The datasheet asks for a soft reset around every change of mode. Neither reset clears itself. */
static void change_format(const struct format* format, bool master) {
  chip_write(&tx, TW6872_TXRST_REG, TW6872_TXRST_MASK | TW6872_VC2RST_MASK | TW6872_PIXRST_MASK);
  chip_write(&tx, TW6872_PLL_RESET_REG, TW6872_PLL_RESET_MASK);
  chip_write(&tx, TW6872_AUDEN_REG, 0);
  chip_write(&tx, TW6872_ANC0EN_REG, 0);
  chip_write_block(&tx, TW6872_FORMAT_REG, (uint8_t[]){format->code << TW6872_FORMAT_SHIFT, format->rate}, 2);
  chip_write(&tx, TW6872_CRC_REG, format->rate == sd ? TW6872_EDH_MASK : TW6872_LINE_MASK | TW6872_CRC_MASK);
  chip_write(&tx, TW6872_PREEMPH_REG, TW6872_PREEMPH_NONE << TW6872_PREEMPH_SHIFT);
  chip_write(&tx, TW6872_ANATOP_TRIM1_REG, 0x33);
  write_word(TW6872_VR_TRIM0_REG, 0x3333);
  set_dividers(format, master);
  chip_write(&tx, TW6872_ANC0EN_REG, prepare_payload_id(format));
  chip_write(&tx, TW6872_PLL_RESET_REG, 0);
  chip_write(&tx, TW6872_TXRST_REG, 0);
  wait_for_plls();
}

/* A packet of the user's own kind (DID 0x51) with two bytes, the high one first. */
static size_t put_field_count(long count) {
  const uint8_t packet[] = {0x51, 0x01, 2, count >> 8, count};
  fill_fifo(count_fifo, packet, sizeof packet);
  return sizeof packet;
}

static void serve_interrupts(const struct format* format, const char* line, long fields) {
  const int irq = pin_open_interrupt(line, false);
  CHIP_SET(&tx, TW6872_FIFO0CNT, put_field_count(0));
  CHIP_SET(&tx, TW6872_ANCLINE0, format->switching_lines[0] + 5);
  CHIP_SET(&tx, TW6872_ANC0EN, 1);

  /* A read clears the flags, and with them the pin. */
  uint8_t flags[2];
  chip_read_block(&tx, TW6872_HDBLANK_REG, flags, sizeof flags);
  chip_read(&tx, TW6872_HDFIFOFULL_REG);
  write_word(TW6872_HDBLANKMASK_REG, 0);
  for (long count = 1; fields == 0 || count <= fields; ++count) {
    if (!pin_wait(irq, field_timeout_ms))
      die("no interrupt for %d ms: the video has stopped", field_timeout_ms);
    chip_read_block(&tx, TW6872_HDBLANK_REG, flags, sizeof flags);
    if (flags[1] != 0) die("ancillary data was cut short: ANCTXERROR = 0x%02X", flags[1]);
    const int audio_fifo = chip_read(&tx, TW6872_HDFIFOFULL_REG);
    if (audio_fifo != 0) die("the audio FIFO is slipping: AUDFIFO = 0x%02X", audio_fifo);
    put_field_count(count);
  }
  write_word(TW6872_HDBLANKMASK_REG, 0xFF00 | TW6872_HDBLANKMASK_MASK | TW6872_SDBLANKMASK_MASK);
  printf("served %ld interrupts\n", fields);
}

int main(int argc, char** argv) {
  bool master = false;
  int audio = 0;
  const char* irq_line = NULL;
  long fields = 0;
  for (int option; (option = getopt(argc, argv, "maAi:n:")) != -1;) {
    switch (option) {
      case 'm': master = true; break;
      case 'a':
      case 'A': audio = option; break;
      case 'i': irq_line = optarg; break;
      case 'n': fields = strtol(optarg, NULL, 0); break;
      default: die("%s", usage);
    }
  }
  if (argc - optind != 3 || (irq_line != NULL && audio == 0)) die("%s", usage);
  const struct format* format = find_format(argv[optind + 2]);
  tx = chip_open((int)strtol(argv[optind], NULL, 0), (int)strtol(argv[optind + 1], NULL, 0), 2);
  if (CHIP_GET(&tx, TW6872_CHIP_REV) != chip_revision) die("that chip is not a TW6872");

  change_format(format, master);
  if (audio != 0) start_audio(format, audio == 'a');
  printf("tw6872: sending %s%s\n", format->name, audio != 0 ? " with audio" : "");
  if (irq_line != NULL) serve_interrupts(format, irq_line, fields);
  return 0;
}
