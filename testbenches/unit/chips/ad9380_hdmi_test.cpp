#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/cores/hdmi/line_encoder.hpp"
#include "vboard/cores/video/color.hpp"
#include "vboard/kernel/exhibit.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/hdmi_bench.hpp"
#include "vboard/testbenches/unit/support/hdmi_capture.hpp"

namespace vboard {
namespace {

namespace capture = test::hdmi_capture;
using test::active_fields;
using test::Bench;
using test::hdmi_bench;
using Words = std::vector<std::uint32_t>;

/// The source's pattern `random` as the pins should show it, one field of it.
Words random_field(int width, int height, video::Sampling sampling, int field = 0, int fields = 1) {
  const auto frames = media::make_pattern("random", {width, height, sampling, video::Colorimetry::bt601}, 1);
  const video::Picture& picture = frames->frame(0);
  Words words;
  for (int y = field; y < height; y += fields) {
    for (int x = 0; x < width; ++x) {
      const video::Color color = picture.pixel(x, y);
      words.push_back(sampling == video::Sampling::rgb
                          ? color[0] >> 2 << 16 | color[1] >> 2 << 8 | color[2] >> 2
                          : color[1 + x % 2] << 14 | color[0] << 2);
    }
  }
  return words;
}

/// Without the bus's time, so that the first frame already has the setting.
void poke(Bench& bench, std::string_view name, std::uint32_t value) {
  bench.board().start();
  RegisterBank& bank = *dynamic_cast<Chip&>(bench.board().part("rx")).banks().front();
  for (const FieldPiece& piece : bank.field(name).pieces)
    bank.write(piece.address, piece.merged(bank.byte(piece.address), value));
}

/// The data pins at the next pixel.
std::uint32_t next_pixel(Bench& bench, Words& pins) {
  pins.clear();
  bench.run("wait 2ms");
  const auto found =
      std::find_if(pins.begin(), pins.end(), [](std::uint32_t word) { return word & color::de_bit; });
  return found == pins.end() ? ~0U : *found & color::data_bits;
}

TEST_CASE("The AD9380 gives an independent transmitter's picture and packets on its pins and registers",
          "[ad9380][hdmi]") {
  if (!test::available(capture::path())) return;
  Bench bench("parts: {src: {type: player, file: '" + capture::path() +
              "', rate: 27MHz, loop: true}, rx: {type: ad9380}}\nconnect: [src.out -> rx.tmds]");
  const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
  bench.run(R"(
    wait 40ms
    expect rx 0x2F 0x67
    expect rx 0x30 0x00
    expect rx 0x5A 0x07
    expect rx 0x5B 0x08
    expect rx.LINE_COUNT == 525
    expect rx.N == 6144
    expect rx.CTS == 27000
    expect rx 0x5E 0x04
    expect rx 0x60 0x10
    expect rx.CS_RATE == 2
    expect rx.CS_WORD_LENGTH == 4
    expect rx 0x97 0x07
    expect rx 0x87 0x00
    wait 30ms
    expect rx.NEW_DATA == 0
    expect rx.packets_corrected == 0)");
  // From 0x80: the AVI, audio and SPD InfoFrames, with the new-data flags in every eighth place.
  constexpr std::string_view info_frames(
      "\2\0\x08\0\2\0\0\0\0\0\0\0\0\0\0\0"
      "\1\1\0\0\0\0\0\0"
      "\1vboard\0\0\0Test \0source\0\0\0\0\0\0\x09",
      0x35);
  const auto read = bench.board().transfer(
      0, {{0x4C, false, {0x80}}, {0x4C, true, std::vector<std::uint8_t>(info_frames.size())}});
  CHECK(std::string(read.messages[1].data.begin(), read.messages[1].data.end()) == info_frames);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));

  constexpr int latency = 6;
  int wrong = 0;
  for (int word = 0; word < 4 * capture::frame_clocks; ++word) {
    const int in_frame = word % capture::frame_clocks;
    const int x = (in_frame - capture::first_pixel) % capture::line_clocks;
    const bool active = in_frame >= capture::first_pixel && x < 720;
    const std::uint32_t expected =
        (active ? color::de_bit | capture::pixel(x, (in_frame - capture::first_pixel) / capture::line_clocks)
                : 0) |
        (word % 858 >= 15 && word % 858 <= 76 ? color::hsync_bit : 0) |
        (in_frame >= 7737 && in_frame <= 12884 ? color::vsync_bit : 0);
    wrong += pins[word + latency] != expected;
  }
  CHECK(wrong == 0);

  Exhibits exhibits;
  bench.board().part("rx").exhibit(exhibits);
  CHECK_THAT(exhibits.tables.at(0).rows.at(2).at(1),
             Catch::Contains("vboard") && Catch::Contains("Test source"));
}

TEST_CASE("The AD9380 measures every CEA and VESA mode", "[ad9380][hdmi]") {
  for (const video::Timing& timing : video::timings()) {
    if (timing.clock > Ratio(80'000'000) && timing.name != "1080p60") continue;
    INFO(timing.name);
    Bench bench(hdmi_bench(fmt::format("format: {}, pattern: black", timing.name)));
    bench.board().run_for(static_cast<Time>(1.1 * second / timing.frame_rate().value()));
    CHECK_THAT(bench.board().part("rx").condition().state,
               Catch::StartsWith(fmt::format("HDMI {}x{}{} RGB", timing.width / timing.repetition,
                                             timing.height, timing.interlaced ? 'i' : 'p')));
    CHECK(bench.value("rx.LINE_COUNT") ==
          Approx(timing.total_lines() / (timing.interlaced ? 2.0 : 1.0)).margin(0.5));
    CHECK(bench.value("rx.DVI_HSYNC_POLARITY") == timing.horizontal.active_high);
    CHECK(bench.value("rx.DVI_VSYNC_POLARITY") == timing.vertical.active_high);
    CHECK(bench.value("rx.REPETITION") == timing.repetition - 1);
    CHECK(bench.value("rx.AVI_VIC") == timing.vic);
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("Pictures cross the link bit for bit", "[ad9380][hdmi]") {
  SECTION("RGB over DVI, with the most skew") {
    Bench bench(hdmi_bench("format: 640x480p60, link: dvi, pattern: random, skew: '63, 3, 37'"));
    const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
    bench.run("wait 18ms \n expect rx 0x2F 0x67 \n expect rx.HDMI_MODE == 0");
    CHECK((active_fields(pins).at(0) == random_field(640, 480, video::Sampling::rgb)));
  }
  SECTION("10-bit 4:2:2, interlaced and sent twice") {
    Bench bench(hdmi_bench("format: 576i, encoding: ycbcr422, pattern: random"));
    poke(bench, "OUTPUT_MODE", 3);
    const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
    bench.run("wait 41ms");
    const auto fields = active_fields(pins);
    for (const int field : {0, 1})
      CHECK((fields.at(field) == random_field(720, 576, video::Sampling::ycbcr422, field, 2)));
    CHECK(pins.size() == Approx(41 * 13500).epsilon(0.01));
    CHECK((pins[10 * 13500] & color::field_bit) == 0);
    CHECK((pins[30 * 13500] & color::field_bit) != 0);
  }
  SECTION("sent five times") {
    Bench bench(hdmi_bench("format: 640x480p60, repetition: 5, pattern: random"));
    const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
    bench.run("wait 18ms");
    CHECK((active_fields(pins).at(0) == random_field(128, 480, video::Sampling::rgb)));
  }
}

TEST_CASE("Each converter recipe undoes the source's encoding, and a wrong one is named", "[ad9380][hdmi]") {
  struct Case {
    const char* source;
    const char* recipe;
    std::uint32_t pixel;
    const char* complaint;
  };
  for (const Case& each : std::initializer_list<Case>{
           {"encoding: ycbcr444", "csc-sdtv-to-rgb", 0xC04020, ""},
           {"encoding: ycbcr422, colorimetry: bt709", "csc-hdtv-to-rgb", 0xC04020, ""},
           {"encoding: rgb", "csc-rgb-to-sdtv", 0xBB655F, ""},
           {"encoding: ycbcr444", "csc-hdtv-to-rgb", 0, "names BT.601"},
           {"encoding: ycbcr422, colorimetry: bt709", "csc-sdtv-full-to-rgb", 0, "names BT.709"},
           {"encoding: ycbcr444", "csc-rgb-to-hdtv", 0, "set for RGB input"},
           {"encoding: rgb", "csc-hdtv-full-to-rgb", 0, "set for YCbCr input"},
           {"encoding: rgb", "hdmi-576i", 0, "OUTPUT_MODE is 4:2:2"},
           {"encoding: rgb", "hdmi-720p", 0, "OUTPUT_MODE is 4:2:2"}}) {
    INFO(each.source << " with " << each.recipe);
    Bench bench(hdmi_bench(fmt::format("format: 480p, pattern: '0xC04020', {}", each.source),
                           fmt::format("load rx {}\\nwait 22ms", each.recipe)));
    if (each.pixel == 0) {
      CHECK_THAT(bench.diagnostic("ad9380.color-space-mismatch"), Catch::Contains(each.complaint));
      continue;
    }
    const std::uint32_t pixel = next_pixel(bench, bench.capture<std::uint32_t>("rx.pixels"));
    for (const int shift : {0, 8, 16})
      CHECK((pixel >> shift & 255) == Approx(each.pixel >> shift & 255).margin(1));
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("Every packet register follows its packet, and the new-data flags clear on any read",
          "[ad9380][hdmi]") {
  struct Kind {
    const char* header;
    int bytes;
    int first_address;
    std::vector<std::pair<int, int>> masks;
  };
  const std::vector<Kind> kinds = {
      {"82 A5 0D", 13, 0x81, {{0x81, 0x7F}, {0x83, 0x03}, {0x84, 0x7F}, {0x85, 0x0F}}},
      {"84 A5 0A", 6, 0x91, {{0x91, 0xF7}, {0x92, 0x1F}, {0x95, 0xF8}}},
      {"83 A5 19", 25, 0x99},
      {"85 A5 0A", 6, 0xB9, {{0xBD, 0x13}}},
      {"04 A5 00", 6, 0xC1},
      {"05 C5 00", 17, 0xC9},
      {"06 00 00", 17, 0xDC}};
  Bench bench(hdmi_bench("format: 480p, pattern: black",
                         "wait 2ms\\nexpect rx 0x5A 0x07\\nexpect rx 0xFF 0x07\\nexpect rx 0x87 0"));
  std::string packets;
  for (std::size_t flag = 0; flag < kinds.size(); ++flag) {
    const Kind& kind = kinds[flag];
    packets += std::string(flag == 0 ? "" : ", ") + kind.header;
    std::string checks;
    for (int index = 0, address = kind.first_address; index < kind.bytes; ++index, ++address) {
      if (address % 8 == 7) ++address;
      int value = flag == 0 && index == 4 ? 0xF1 : 0x9F + 3 * index;
      packets += fmt::format(" {:02X}", value);
      for (const auto& mask : kind.masks) value &= mask.first == address ? mask.second : 0xFF;
      checks += fmt::format("expect rx {} {}\n", address, value);
    }
    bench.run(
        fmt::format("set src.packets \"{}\"\nwait 35ms\nexpect rx {} {}\nexpect rx.NEW_DATA_EF == 0\n{}",
                    packets, 0x87 + 8 * flag, 1 << flag, checks));
  }
  for (const char* header : {"AVI_VERSION", "AUDIO_VERSION", "SPD_VERSION", "MPEG_VERSION", "ACP_TYPE"}) {
    CHECK(bench.value(std::string("rx.") + header) == 0xA5);
  }
  bench.run(R"(
    expect rx 0xC8 0xC5
    expect rx 0x5A 0x7F
    set src.enabled false
    expect rx 0x5A 0
    expect rx 0x2F 0
    expect rx 0x5B 0)");
}

TEST_CASE("AV mute blackens the picture unless the registers say otherwise", "[ad9380][hdmi]") {
  Bench bench(hdmi_bench("format: 480p, encoding: ycbcr444, pattern: white, mute: true",
                         "wait 2ms\\nexpect rx.AV_MUTE == 1"));
  Words& pins = bench.capture<std::uint32_t>("rx.pixels");
  const auto pixel_after = [&](const std::string& steps) {
    bench.run(steps);
    return next_pixel(bench, pins);
  };
  constexpr std::uint32_t black = 0x801080;
  constexpr std::uint32_t white = 0x80EB80;
  CHECK(pixel_after("wait 1ms") == black);
  CHECK(pixel_after("write rx.VIDEO_MUTE_DISABLE 1") == white);
  CHECK(pixel_after("write rx 0x57 0x80") == white);
  CHECK(pixel_after("write rx 0x57 0 \n set src.mute false \n wait 20ms \n expect rx.AV_MUTE == 0") == white);
  CHECK(pixel_after("write rx 0x57 0xC0") == black);
}

TEST_CASE("DATACK has the rate and phase that the registers choose", "[ad9380][hdmi]") {
  Bench bench(hdmi_bench("format: 480p, pattern: black"));
  const auto& datack = dynamic_cast<const Clock&>(bench.board().part("rx").output("datack"));
  const ClockSegment tmds = ClockSegment::at_rate(27'000'000);
  const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
  for (const auto& [select, invert, megahertz, phase] :
       std::initializer_list<std::tuple<int, int, double, double>>{{1, 0, 27, 0},
                                                                   {1, 1, 27, 0.5},
                                                                   {3, 0, 27, 0.25},
                                                                   {3, 1, 27, 0.75},
                                                                   {2, 0, 54, 0},
                                                                   {0, 0, 13.5, 0}}) {
    poke(bench, "CLOCK_SELECT", select);
    poke(bench, "CLOCK_INVERT", invert);
    const std::size_t before = pins.size();
    bench.run("wait 100us");
    const ClockSegment& segment = *datack.segment_at(bench.board().now());
    CHECK(segment.hertz() == Approx(megahertz * 1e6));
    CHECK(to_seconds(segment.start - tmds.edge(tmds.cycle_at(segment.start + 2) - 1)) * 27e6 ==
          Approx(phase).margin(1e-6));
    CHECK(pins.size() - before == Approx(select == 2 ? 5400 : 2700).margin(1));
  }
}

TEST_CASE("Faults of real transmitters give a defined picture and a diagnostic", "[ad9380][hdmi]") {
  const Words picture = random_field(720, 480, video::Sampling::rgb);
  for (const auto& [fault, code] : std::initializer_list<std::pair<std::string, std::string>>{
           {"island_lead: 8", "short-control-period"},
           {"vsync_delay: -16", "vsync-off-hsync"},
           {"vsync_delay: 400", "vsync-off-hsync"},
           {"link: dvi, dvi_guard_bands: with-preambles", "guard-bands-in-dvi"}}) {
    INFO(fault);
    Bench bench(hdmi_bench("format: 480p, pattern: random, " + fault));
    const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
    bench.run("wait 55ms \n expect rx.packets_dropped == 0");
    CHECK((active_fields(pins).at(0) == picture));
    CHECK(bench.raised("ad9380." + code));
    CHECK((pins.back() & color::field_bit) == 0);
  }
  Bench bench(hdmi_bench("format: 480p, pattern: random, link: dvi, dvi_guard_bands: alone"));
  const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
  bench.run("wait 18ms");
  const Words field = active_fields(pins).at(0);
  CHECK(Words(field.begin(), field.begin() + 3) == Words{0xAB55AB, 0xAB55AB, picture[0]});
  CHECK_THAT(bench.diagnostic("ad9380.guard-bands-in-dvi"), Catch::Contains("two more pixels"));
}

TEST_CASE("A noisy link shows in the quality bits, and its packets are mended", "[ad9380][hdmi]") {
  Bench bench(hdmi_bench("format: 480p, pattern: random, bit_error_rate: 1e-5"));
  bench.run(R"(
    wait 60ms
    expect rx.QUALITY == 0
    expect rx.TMDS_DE == 1
    expect rx.packets_corrected > 5
    expect rx.audio_underflows == 0
    set src.bit_error_rate 0
    wait 25ms
    expect rx.QUALITY == 7
    set src.skew "0, 70, 0"
    wait 5ms
    expect rx 0x2F 0x20)");
  CHECK(bench.raised("ad9380.channel-skew"));
}

TEST_CASE("An InfoFrame with a wrong checksum is ignored", "[ad9380][hdmi]") {
  const std::array<std::uint8_t, 13> data = {0x40};
  hdmi::Packet avi = hdmi::info_frame(hdmi::PacketType::avi, 2, data);
  ++avi.body[0];
  const std::array packets = {hdmi::add_parity(avi)};
  Words line(858);
  hdmi::encode_line({.horizontal = {16, 62, 60}, .packets = packets}, line);
  const test::Scratch scratch;
  const std::string file =
      scratch.write("line.bin", std::string(reinterpret_cast<const char*>(line.data()), 4 * line.size()));
  Bench bench("parts: {src: {type: player, file: '" + file +
              "', rate: 27MHz, loop: true}, rx: {type: ad9380}}\nconnect: [src.out -> rx.tmds]");
  bench.run("expect rx 0x5B 0x08 \n expect rx 0x5A 0");
  CHECK(bench.raised("ad9380.infoframe-checksum"));
}

TEST_CASE("Mistakes in setting up the digital input are named", "[ad9380][hdmi]") {
  for (const auto& [steps, code] : std::initializer_list<std::pair<std::string, std::string>>{
           {"write rx 0x11 0x01", "wrong-input"},
           {"write rx.POWER_DOWN 1", "outputs-off"},
           {"write rx.PRIMARY_ENABLE 0", "outputs-off"},
           {"set rx.pwrdn 1", "outputs-off"},
           {"write rx 0x56 0", "test-register"},
           {"write rx.BT656_ENABLE 1\\nwait 60ms", "window-mismatch"}}) {
    INFO(steps);
    Bench bench(hdmi_bench("format: 480p, pattern: black", steps + "\\nwait 25ms"));
    CHECK(bench.raised("ad9380." + code));
  }
  CHECK(
      Bench(hdmi_bench("format: 1600x1200p60, pattern: black", "wait 3ms")).raised("ad9380.clock-too-fast"));
  CHECK(Bench(hdmi_bench("format: 1080p60, pattern: black", "wait 3ms"), {"rx.speed_grade=100"})
            .raised("ad9380.clock-too-fast"));
}

TEST_CASE("HDCP withholds the picture, then decrypts it; a failure gives snow", "[ad9380][hdmi][hdcp]") {
  const auto last_field = [](Bench& bench) {
    const Words& pins = bench.capture<std::uint32_t>("rx.pixels");
    bench.run("wait 35ms");
    return active_fields(pins).back();
  };
  const auto is_snow = [](const Words& field) {
    return std::count(field.begin(), field.end(), 0xFFFFFF) < 10 && field[0] != field[1];
  };
  const std::string source = "format: 480p, pattern: white, hdcp: ";
  SECTION("authentic") {
    Bench bench(
        hdmi_bench(source + "on", "expect rx.HDCP_KEYS_READ == 1\\nwait 10ms\\nexpect rx.ENCRYPTED == 0"));
    CHECK((last_field(bench) == Words(720 * 480, 0)));
    bench.run(
        "wait until src.hdcp_state == authenticated within 70ms \n wait until rx.ENCRYPTED == 1 within 20ms "
        "\n expect rx 0x2F 0x6F");
    CHECK(bench.board().now() > 100 * millisecond);
    CHECK((last_field(bench) == Words(720 * 480, 0xFFFFFF)));
    CHECK_THAT(bench.warnings(), Catch::Equals(""));

    const auto read = [&](std::uint8_t offset, std::size_t count) {
      return bench.board()
          .transfer(1, {{0x3A, false, {offset}}, {0x3A, true, std::vector<std::uint8_t>(count)}})
          .messages[1]
          .data;
    };
    CHECK(read(0x40, 3) == std::vector<std::uint8_t>{0x80, 0x00, 0x10});
    const auto r0 = read(0x08, 2);
    CHECK(bench.board().transfer(1, {{0x3A, true, {0, 0}}}).messages[0].data == r0);
    bench.run("set src.hdcp off \n wait 20ms \n expect rx.ENCRYPTED == 0 \n write rx.HDCP_A0 1");
    CHECK(bench.board().transfer(1, {{0x3A, true, {0}}}).status == I2cStatus::address_nack);
    CHECK(bench.board().transfer(1, {{0x3B, true, {0}}}).status == I2cStatus::ok);
  }
  SECTION("the keys differ") {
    Bench bench(hdmi_bench(source + "wrong-key", "wait 125ms"));
    CHECK(is_snow(last_field(bench)));
    CHECK_THAT(bench.diagnostic("hdmi_source.hdcp-failed"), Catch::Contains("R0 differs"));
  }
  SECTION("the port is on another bus") {
    Bench bench(hdmi_bench(source + "on, ddc_bus: 2", "wait 20ms\\nexpect rx.ENCRYPTED == 0"));
    CHECK(is_snow(last_field(bench)));
    CHECK_THAT(bench.diagnostic("hdmi_source.hdcp-failed"), Catch::Contains("nothing answers"));
  }
  SECTION("Ri moves on, and a receiver that was reset is authenticated again") {
    Bench bench(hdmi_bench(source + "on"));
    bench.run(R"(
      wait 4.2s
      expect src.hdcp_attempts == 1
      set rx.powered false
      set rx.powered true
      wait 2.1s
      expect src.hdcp_attempts == 2
      expect src.hdcp_state == authenticated)");
    CHECK((last_field(bench) == Words(720 * 480, 0xFFFFFF)));
  }
}

TEST_CASE("The AD9380's digital side gives the same bits for every quantum", "[ad9380][hdmi]") {
  test::check_same_bits(hdmi_bench("format: 480i, encoding: ycbcr422, pattern: random, audio_channels: 8, "
                                   "skew: '5, 40, 22', bit_error_rate: 1e-5"),
                        R"(
    load rx hdmi-480i
    write rx.CSC_ENABLE 1
    set src.encoding ycbcr444
    set src.enabled false
    wait 30us
    set src.enabled true
    write rx.CTL_ENABLE 1
    read rx 0x2F 2
    write rx 0x25 0xF7
    write rx.CTL_ENABLE 0
    wait 2ms)");
  test::check_same_bits(hdmi_bench("format: 480p, pattern: random", "load rx csc-rgb-to-sdtv"),
                        "write rx.OUTPUT_MODE 1", {nanosecond});
}

TEST_CASE("Random writes and random bytes do the AD9380's digital side no lasting harm", "[ad9380][hdmi]") {
  const std::string recovery =
      "load rx hdmi \n wait 20ms \n expect rx 0x2F 0x67 \n expect rx.audio_rate_hz == 48000";
  test::check_random_writes(hdmi_bench("format: 576i, pattern: random, audio_channels: 6"), "rx", 1, 150,
                            recovery);
  test::check_random_writes(hdmi_bench("format: 480p, pattern: random, bit_error_rate: 0.01"), "rx", 2, 60,
                            "set src.bit_error_rate 0 \n wait 5ms \n" + recovery);
  test::check_same_bits(hdmi_bench("format: 480p, pattern: black, bit_error_rate: 0.5"),
                        "wait 1ms \n expect rx 0x2F 0x20");
}

}  // namespace
}  // namespace vboard
