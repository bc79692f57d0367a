// Addresses, reset, pins, status, diagnostics and the effect of every field.

#include <algorithm>
#include <catch2/catch.hpp>
#include <sstream>

#include "vboard/cores/support/random.hpp"
#include "vboard/testbenches/unit/support/pnx8510_audio.hpp"
#include "vboard/testbenches/unit/support/pnx8510_bench.hpp"

namespace vboard::test::pnx {
namespace {

/// Each of `changes` for both video channels.
std::string on_both(const std::string& changes) {
  std::istringstream words(changes);
  std::string all;
  for (std::string change; words >> change;) all += fmt::format("video1.{0} video2.{0} ", change);
  return all;
}

/// Each of `steps`, in which {} stands for the channel, for both.
std::string for_both(const std::string& steps) {
  return fmt::format(fmt::runtime(steps), "enc.video1") + "\\n" +
         fmt::format(fmt::runtime(steps), "enc.video2");
}

/// The datasheet's routine, a nibble at a time.
int signature_of(std::span<const std::uint16_t> codes) {
  constexpr int table[]{0x0000, 0x8005, 0x800F, 0x000A, 0x801B, 0x001E, 0x0014, 0x8011,
                        0x8033, 0x0036, 0x003C, 0x8039, 0x0028, 0x802D, 0x8027, 0x0022};
  int crc = 0;
  for (const int code : codes) {
    crc = (crc << 4 & 0xFFF0) ^ table[crc >> 12 ^ code >> 6];
    crc = (crc << 4 & 0xFFF0) ^ table[crc >> 12 ^ (code >> 2 & 15)];
  }
  return crc;
}

}  // namespace

TEST_CASE("The PNX8510 answers on four addresses with its reset values", "[pnx8510]") {
  Bench bench("parts: {enc: {type: pnx8510}, other: {type: pnx8511, address: 0x41}}");
  std::vector<int> answering;
  for (int address = 0; address < 0x80; ++address) {
    if (bench.board().transfer(0, {{address, false, {}}}).status == I2cStatus::ok)
      answering.push_back(address);
  }
  CHECK(answering == std::vector{0x41, 0x49, 0x51, 0x59, 0x66, 0x6E, 0x76, 0x7E});
  bench.run(R"(expect enc 0x00 0x20 mask 0xE0
               expect enc 0x38 0x1A 0x1A 0x4F
               expect enc.video2 0x5A 0x00 0x7D 0xAF 0x33 0x35 0x35 0x00 0x06 0x2F 0xCB 0x8A 0x09 0x2A
               expect enc 0x6C 0x01 0x20 0x20 0x11 0x5A 0x5A 0x61 0x42 0x52 0x00 0x05 0x16 0x04 0x16 0x24 0x29 0x40
               expect other 0x90 0x08 0x08 0x08 0x08 0x08 0xC0
               write enc 0xA5 0x70
               expect enc 0xA5 0x30 0x00 0x01)");
}

TEST_CASE("The PNX8510 needs its clocks when reset ends, and reads its straps then", "[pnx8510]") {
  Bench bench(R"(
parts:
  cam: {type: video_source, format: 625i}
  sound: {type: audio_source, enabled: false}
  enc: {type: pnx8510}
connect: [cam.out -> enc.dv1, cam.out -> enc.dv2, sound.out -> enc.i2s1]
)");
  const std::string pulse = "set enc.reset_n 0 \n wait 1ms \n expect enc nack \n set enc.reset_n 1 \n";
  bench.run("write enc.CHPS 9 \n" + pulse + "expect enc nack");
  CHECK_THAT(bench.diagnostic("pnx8510.reset-without-clock"), Catch::Contains("I2S_AOS1_CLK"));
  bench.run("set sound.enabled true \n set enc.gpio1 1 \n set enc.gpio5 0 \n" + pulse +
            "expect enc.CHPS == 0");
  CHECK(bench.board().transfer(0, {{0x27, false, {}}}).status == I2cStatus::ok);
  CHECK(bench.board().transfer(0, {{0x66, false, {}}}).status == I2cStatus::address_nack);
}

TEST_CASE("The PNX8510's GPIOs read, drive and show the encoders' timing", "[pnx8510]") {
  Bench bench(sd_bench("625i", for_both("load {0} pal\\nwrite {0}.TTXEN 1\\nwrite {0}.TTXO 1")));
  // Rising edges in a frame, with the secondary and the primary encoder's signal.
  constexpr std::array<std::array<int, 2>, 5> edges{{{2, 0}, {1, 35}, {540'000, 1}, {35, 640}, {640, 2}}};
  for (int n = 1; n <= 5; ++n) {
    INFO("GPIO" << n);
    bench.run(fmt::format(R"(set enc.gpio{0} 1
                             expect enc.GPIO{0}.STATUS == 0
                             write enc {1} 0x88
                             expect enc.GPIO{0}.STATUS == 1
                             write enc {1} 0x83
                             expect enc.gpio{0} == 0
                             write enc {1} 0x87
                             expect enc.gpio{0} == 1)",
                          n, 0x8F + n));
    const auto rises = std::make_shared<int>();
    dynamic_cast<OutputPin&>(bench.board().part("enc").output(fmt::format("gpio{}", n)))
        .listen([rises](Time, bool level) { *rises += level ? 1 : 0; });
    for (int choice = 0; choice < 2; ++choice) {
      bench.run(fmt::format("write enc {} {} \n wait 1ms", 0x8F + n, choice));
      *rises = 0;
      bench.run("wait 40ms");
      CHECK(*rises == edges[n - 1][choice]);
    }
  }
}

TEST_CASE("The PNX8510's signature is the datasheet's CRC of a field", "[pnx8510]") {
  Bench bench(sd_bench("625i", for_both("load {} pal") + "\\nwait 20ms", "scene"));
  for (const auto& [choice, first, second] :
       {std::tuple{0, "enc.dac1", "enc.dac5"}, {2, "enc.dac3", "enc.dac6"}}) {
    const std::string next_sync =
        "wait until enc.vsync_out == 0 within 1ms \n wait until enc.vsync_out == 1 within 21ms \n";
    bench.run(fmt::format("{0}write enc 0xBA 0 \n write enc 0xBA {1} \n{0}{0}", next_sync, 0x14 + choice));
    const Words &primary = bench.capture<std::uint16_t>(first),
                &secondary = bench.capture<std::uint16_t>(second);
    bench.run("expect enc.SIG_DONE == 0 \n" + next_sync);
    CHECK(primary.size() == 540'000);
    CHECK(bench.value("enc.SIG_PRIMARY") == signature_of(primary));
    CHECK(bench.value("enc.SIG_SECONDARY") == signature_of(secondary));
    bench.run("expect enc.SIG_DONE == 1");
  }
}

TEST_CASE("The PNX8510's monitor sense tells a loaded pin from an open one", "[pnx8510]") {
  // White is 1 V on the loaded vout1, and 2 V on the open vout3 and vout5.
  Bench bench(sd_bench("625i", for_both("load {0} pal\\nwrite {0} 0x1A 170 0x80") + "\\nwait 25ms", "white"));
  bench.run(R"(expect enc 0x1B 0x84
               expect enc.video2 0x1B 0x81
               write enc.MSMT 50
               expect enc 0x1B 0x8F
               write enc.video2.MSMT 50
               expect enc.video2 0x1B 0x83
               write enc 0x1B 0
               expect enc 0x1B 0)");
}

TEST_CASE("The PNX8510 names each mistake and its cure", "[pnx8510]") {
  const auto [recipe, mistake, code, cure] =
      GENERATE(table<std::string, std::string, std::string, std::string>({
          {"pal", "write enc.FSC 0x21F07C1F", "subcarrier", "write FSC = 0x2A098ACB"},
          {"pal", "write enc.SECAM 1", "subcarrier", "clear one"},
          {"pal", "write enc.PHRES 1", "phase-reset", "write PHRES = 2"},
          {"pal", "write enc.FISE 1", "phase-reset", "give pal-60"},
          {"pal", "write enc.FLC 1\\nwait 40ms", "input-format", "interlaced, with 625 lines"},
          {"pal", "write enc.BLCKL 0x23", "black-below-blanking", "write BLCKL = 0x33"},
          {"pal", "set cam.enabled false", "no-clock", "start the video source"},
          {"pal", "write enc.audio1 0x02 1", "clock-stopped", "clear bit 0"},
          {"pal", "write enc.PD 1", "dac-off", "clear PD"},
          {"pal", "write enc.GAINV 255 \\nwrite enc.GAINU 255", "dac-clipping", "lower GAINU"},
          {"pal", "write enc.SLICE_MODE 1", "clock-rate", "clear SLICE_MODE"},
          {"pal", "write enc.U2C 1", "sign", "clear 0x3A"},
          {"pal", "write enc.LAL 10", "window", "bit 8 of LAL"},
          {"pal", "set cam.format 525i", "input-format", "program a 525-line standard"},
          {"720p", "write enc 0x80 4 0x0C 0 \\nwrite enc 0x82 1", "sync-table", "749 lines"},
          {"720p", "write enc.CEN 1", "dac-routing", "write DACCTL"},
          {"720p", "write enc.Y_TOCO 0", "sign", "0xA6 bits 7:5"},
          {"720p", "set cam.format 720p50", "input-format", "lines of 1980"},
      }));
  INFO(mistake);
  const std::string steps = fmt::format("load enc {}\\n{}\\nwait 50ms", recipe, mistake);
  Bench bench(recipe == "pal" ? sd_bench("625i", steps) : hd_bench("720p60", steps));
  CHECK_THAT(bench.diagnostic("pnx8510." + code), Catch::Contains(cure));
  CHECK(!bench.board().part("enc").condition().problem.empty());
}

TEST_CASE("The PNX8510 reports clipping with no DAC connected", "[pnx8510]") {
  Bench bench(R"(
parts: {cam: {type: video_source, format: 625i, pattern: bars}, enc: {type: pnx8510}}
connect: [cam.out -> enc.dv1]
steps: "load enc pal\nwrite enc 0x5B 0xFF 0xFF\nwait 50ms"
)");
  CHECK_THAT(bench.diagnostic("pnx8510.dac-clipping"), Catch::Contains("DAC 1 clips"));
}

TEST_CASE("Each field of the PNX8510 has an effect", "[pnx8510]") {
  Words frame = flat_frame("625i", 500, 400, 600);
  add_packet(frame, 8, 0, 8, false, std::vector<int>(42, 0x15));
  add_packet(frame, 100, 15, 0, false, {0x5A, 0x40});
  const Tape packets(frame, "27MHz"), control(frames_with_real_time_control(), "27MHz");
  frame = flat_frame("525i", 500, 400, 600);
  add_packet(frame, 12, 12, 12, false, std::vector<int>(34, 0x15));
  const Tape packets_525(frame, "27MHz");

  const std::string pal = for_both("load {0} pal\\nwrite {0}.ADWHS 400");
  const auto in_picture = [&](const std::string& steps) {
    return sd_bench("625i", pal + steps + "\\nwait until enc.vsync_out == 1 within 21ms\\nwait 3ms",
                    "random");
  };
  const std::string services =
      "\\nwrite {0}.WSSON 1\\nwrite {0}.VPSEN 1\\nwrite {0} 0x6F 0xF5\\nwrite {0}.TTXO 1";
  const std::string timing = "TTXOVS=7 TTXOVE TTXEVS TTXEVE=20 TTXHL TTXHD TTXO CSYNCA";

  std::vector<EffectScenario> scenarios{
      {in_picture(""), "wait 200us",
       on_both(
           "BS BE CVBSEN CBENB DEDGE U2C M2C CHPS GAINU GAINV BLCKL BLNNL CCRS YGS SECAM SCBW PAL FISE BSTA "
           "FSC=0x21F69446 HTRIG BLCKON PHRES=1 LDEL ADWHS ADWHE=1000 TEN_BIT SLICE_MODE DEMUX_MODE BORDER_Y "
           "BORDER_U=9 BORDER_V=9 SLEEP PD FIRST_DAC_ADJ SECOND_DAC_ADJ DACC_ADJ") +
           "VBSEN CEN SD_HD GAIN_Y GAIN_UV BLANK_Y DEMOFF DAC3_ADJ DAC4_ADJ CLK_IF_DIV CLK_IF_EN "
           "CLK_PROC_DIV CLK_PROC_EN"},
      {in_picture("\\nwrite enc.DEMOFF 1\\nwrite enc.audio1 0x01 4 4\\nwrite enc.audio2 0x01 6 6"),
       "wait 5ms",
       "BLANK_UV audio1.CLK_IF_DIV6 audio1.CLK_PROC_DIV6 audio2.CLK_IF_DIV8 audio2.CLK_PROC_DIV8"},
      {in_picture("\\nwrite enc.SLICE_MODE 1\\nwrite enc.video2.SLICE_MODE 1"), "wait 2ms",
       on_both("SLICE_DIR SEL")},
      {packets.bench(pal + for_both(services) + "\\nwait 20ms"), "wait 42ms",
       on_both("WSSD WSSON VPSEN VPSB5 VPSB11 VPSB12 VPSB13 VPSB14 BLNVB L21O0 L21O1 L21E0 L21E1 VTRIG FLC "
               "CCEN TTXEN "
               "SCCLN TTXHS FAL LAL=300 DTTXL=8 VBIPROG")},
      {packets.bench(pal + for_both(services) + "\\nwrite enc 0x91 1 8 1"), "wait 42ms", timing},
      {packets.bench(pal + for_both(services) + "\\nwrite enc 0x93 0 0"), "wait 42ms",
       "video2.TTXOVS=7 video2.TTXOVE video2.TTXEVS video2.TTXEVE=20 video2.TTXHL video2.TTXHD video2.TTXO "
       "video2.CSYNCA"},
      {packets_525.bench(for_both("load {0} ntsc\\nwrite {0}.CGEN 1\\nwrite {0}.TTXEN 1")), "wait 35ms",
       on_both("CG CGEN TTX60")},
      {control.bench(pal + for_both("\\nwrite {0}.PHRES 0\\nwrite {0}.RTCE 1") +
                     "\\nwrite enc 0x92 0x38\\nwait 22ms"),
       "wait 5ms", on_both("RTCE DECCOL DECFIS DECOE DECPH INPI") + "GPIO3.GPIO_IN_EN1 GPIO3.GPIO_IN_EN2"},
      {hd_bench("720p60", "load enc 720p\\nwait until enc.vsync_out == 1 within 20ms\\nwait 2ms", "random"),
       "wait 100us",
       "L2C Y_TOCO U_TOCO V_TOCO YR_SYNC_INS_EN UG_SYNC_INS_EN VB_SYNC_INS_EN SYNC_SIG_EN UPSAMPLE_EN "
       "BLANK_RY BLANK_GU "
       "BLANK_BV HD_GAIN_RY HD_GAIN_GU HD_GAIN_BV"},
      {hd_bench("720p60",
                "load enc 720p\\nwait 17ms\\nwait until enc.vsync_out == 1 within 20ms\\nwait 16ms"),
       "wait 3ms",
       "EVENT_TYPE_PTR TRIGGER_LINE TRIGGER_DURATION LCNT_PTR_TRIGGER LPATT_PTR_TRIGGER SYNC_HEIGHT=20 "
       "SYNC_WIDTH "
       "SYNC_TRIGPOS_X SYNC_TRIGPOS_Y"},
  };
  for (const EffectScenario& scenario : pnx8510_audio_scenarios()) scenarios.push_back(scenario);
  check_field_effects(
      "enc", scenarios,
      {{"VER", "The PNX8510 answers on four addresses with its reset values"},
       {"GPIO1.* GPIO2.* GPIO3.* GPIO4.* GPIO5.*",
        "The PNX8510's GPIOs read, drive and show the encoders' timing"},
       {"SIG_* SYNC_CTRL", "The PNX8510's signature is the datasheet's CRC of a field"},
       {"MSM*", "The PNX8510's monitor sense tells a loaded pin from an open one"},
       {"FSEQ O_E", "The PNX8510's status follows the colour sequence"},
       {"USE_QUAL QUALINVERT", "The PNX8510 takes slices by order, by edge and by qualifier"},
       {"LCNT_* LTYPE_* LPATT_* VALUE_* M24_30 VMODE TRIGGER_MODE",
        "A user's tables give their raster, from each input format"},
       {"SYNC_DELAY", "A pixel bus reaches the PNX8510's DACs, and its syncs the sync pins"}});
}

TEST_CASE("The PNX8510's status follows the colour sequence", "[pnx8510]") {
  Bench bench(sd_bench("625i", for_both("load {} pal") + "\\nwait 20ms"));
  for (const std::string channel : {"enc.video1.", "enc.video2."}) {
    bench.run(fmt::format(
        "wait until {0}FSEQ == 0 within 21ms \n wait until {0}FSEQ == 1 within 161ms \n wait 10ms", channel));
    std::string fields;
    for (int n = 0; n < 9; ++n, bench.run("wait 20ms")) {
      fields += bench.value(channel + "FSEQ") == 1 ? 'F' : bench.value(channel + "O_E") == 1 ? 'e' : 'o';
    }
    CHECK(fields == "FeoeoeoeF");
  }
}

TEST_CASE("The PNX8510 gives the same bits at any quantum", "[pnx8510]") {
  const std::vector<Time> quanta{nanosecond, 777 * nanosecond, 10 * millisecond};
  const std::string fast_bus = "set i2c0.rate 400kHz\\n";
  check_same_bits(sd_bench("625i", fast_bus + "load enc pal-rgb\\nload enc.video2 secam", "scene"),
                  "write enc.CHPS 77 \n wait 100us", quanta);
  check_same_bits(hd_bench("720p60", fast_bus + "load enc 720p", "scene"), "write enc 0xC7 9 \n wait 50us",
                  quanta);
  check_same_bits(sd_bench("525i", "load enc ntsc\\nwrite enc 0x6F 0xD1", "scene"),
                  "wait 20ms \n set cam.enabled false \n wait 3ms \n set cam.enabled true \n wait 2ms");
}

TEST_CASE("A recording of a PNX8510 that begins late is the tail of one begun early", "[pnx8510]") {
  const std::string yaml = sd_bench("625i", "load enc pal-rgb\\nwait 1ms", "random");
  const std::string steps[] = {"wait 530us \n write enc.DAC3_ADJ 9", "wait 300ns", "wait 400ns", "wait 20us"};
  const auto tail = [&](const std::string& port, const std::string* from) {
    Bench bench(yaml);
    for (const std::string* step = steps; step != from; ++step) bench.run(*step);
    const Words& samples = bench.capture<std::uint16_t>(port);
    for (const std::string* step = from; step != std::end(steps); ++step) bench.run(*step);
    return samples;
  };
  for (const std::string port : {"enc.vout3", "enc.dac6"}) {
    const Words whole = tail(port, steps);
    for (const int first : {1, 2, 3}) {
      const Words late = tail(port, &steps[first]);
      CHECK(late.size() == Approx(std::array{559, 551, 540}[first - 1]).margin(1));
      CHECK(std::equal(late.rbegin(), late.rend(), whole.rbegin()));
    }
  }
}

TEST_CASE("The PNX8510 survives random writes and random input", "[pnx8510]") {
  const std::string recovery =
      "load enc pal \n wait 80ms \n expect wfm.standard == pal \n expect wfm.bar_level_error < 1";
  check_random_writes(sd_bench("625i", for_both("load {} pal")), "enc", 1, 150, recovery);
  check_random_writes(hd_bench("720p60", "load enc 720p"), "enc", 2, 100,
                      "load enc 720p \n wait until enc.vsync_out == 1 within 20ms");

  Random random(3);
  Words noise(100'003);
  // Reserved codes are frequent, so that timing codes and packets of every kind turn up.
  for (std::uint16_t& word : noise) word = random.one_in(2) ? random.next() : random.one_in(2) ? 0x3FF : 0;
  const Tape tape(noise, "27MHz");
  check_random_writes(tape.bench(for_both("load {0} pal\\nwrite {0}.TTXEN 1\\nwrite {0}.VBIPROG 1")), "enc",
                      4, 40, "expect enc.VER == 1");
  check_random_writes("parts: {enc: {type: pnx8510}}", "enc", 5, 100,
                      "load enc pal \n expect enc.BLCKL == 0x33");
}

TEST_CASE("The PNX8510 recovers from random bytes on each stream input", "[pnx8510]") {
  const Scratch scratch;
  Random random(6);
  std::string bytes(std::size_t{4} * 50'021, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random.next());
  const std::string noise = scratch.write("noise", bytes);

  Bench bench(R"(
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  lead: {type: cable}
  enc: {type: pnx8510}
  wfm: {type: composite_analyzer}
  vcr: {type: composite_analyzer}
connect: [cam.y -> lead.in, lead.out -> enc.dv1, lead.out -> enc.dv2, enc.vout1 -> wfm.in, enc.vout5 -> vcr.in]
)");
  bench.run(R"(load enc pal
               load enc.video2 secam
               set lead.bit_error_rate 0.5
               wait 5ms
               set lead.bit_error_rate 0.01
               wait 20ms
               set lead.bit_error_rate 0
               wait 80ms
               expect wfm.bar_level_error < 1
               expect vcr.bar_level_error < 1)");
  CHECK(bench.raised("pnx8510.input-format"));
  CHECK(bench.board().part("enc").condition().problem.empty());

  const std::string others = fmt::format(R"(
parts:
  rx: {{type: player, file: {0}, rate: 25MHz, loop: true}}
  mic: {{type: player, file: {0}, rate: 3.072MHz, loop: true}}
  enc: {{type: pnx8510}}
  meter: {{type: audio_analyzer}}
connect: [rx.out -> enc.pixels, mic.out -> enc.i2s1, mic.out -> enc.i2s2, enc.aout_l1 -> meter.in]
steps: "load enc audio\nload enc 720p\nwrite enc 0xA5 0x40"
)",
                                         noise);
  check_random_writes(others, "enc", 7, 40, "load enc audio \n expect enc.audio2.PON == 1");
}

}  // namespace vboard::test::pnx
