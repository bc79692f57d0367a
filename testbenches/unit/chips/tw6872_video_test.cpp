#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/cores/support/random.hpp"
#include "vboard/cores/video/bars.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/sdi_link.hpp"
#include "vboard/testbenches/unit/support/sdi_reference.hpp"

using namespace vboard;
using test::Bench;
using test::Bytes;
using test::SdiLink;
using test::slice;
using test::Words;

namespace {

std::string player_bench(const test::Scratch& scratch, const std::vector<std::uint32_t>& bus,
                         std::string_view rate) {
  const std::string path =
      scratch.write("vd.bin", {reinterpret_cast<const char*>(bus.data()), 4 * bus.size()});
  return fmt::format(R"(
parts:
  cam: {{type: player, file: {}, rate: {}, loop: true}}
  tx: {{type: tw6872, pll: ideal}}
  rx: {{type: sdi_analyzer}}
connect: [cam.out -> tx.vd, tx.sdo -> rx.in]
)",
                     path, rate);
}

Bytes record_sdo(Bench& bench, const std::string& duration) {
  const Bytes& wire = bench.capture<std::uint8_t>("tx.sdo");
  bench.run("wait " + duration);
  return wire;
}

// What the serial line holds for these words of the bus.
Words multiplexed(const std::vector<std::uint32_t>& bus, bool wide) {
  Words words;
  for (const std::uint32_t pins : bus) {
    if (wide) words.push_back(pins >> 10 & 0x3FF);
    words.push_back(pins & 0x3FF);
  }
  return words;
}

video::Picture next_picture(Bench& bench) {
  bench.run(fmt::format("wait until rx.frames >= {} within 200ms", bench.value("rx.frames") + 2));
  return test::received_picture(bench);
}

}  // namespace

TEST_CASE("every TW6872 recipe sends its format with no error and no warning", "[tw6872]") {
  for (const video::Raster& raster : video::rasters()) {
    for (const std::string mode : {"", "-master"}) {
      const std::string format(raster.name);
      INFO(format << mode);
      Bench bench(SdiLink{.format = format, .recipe = format + mode}.yaml());
      bench.run(test::wait_for_lock);
      bench.run("wait 25ms \n expect tx 0x08F 7 \n expect tx.fifo_slips == 0");
      bench.run(test::expect_no_errors);
      CHECK(bench.text("rx.format") == format);
      CHECK(bench.board().diagnostics().empty());
    }
  }
}

TEST_CASE("a photograph as 10-bit Y4M returns bit for bit through the TW6872 in every format", "[tw6872]") {
  const std::string photograph = "/usr/share/libjxl-testdata/jxl/flower/flower.png";
  if (!test::available(photograph)) return;
  const test::Scratch scratch;
  std::string sent;
  int height = 0;
  for (const video::Raster& raster : video::rasters()) {
    INFO(raster.name);
    if (std::exchange(height, raster.height) != raster.height) {
      media::Y4mWriter writer(scratch.path("sent.y4m"));
      writer.write(media::open_frames(photograph, {raster.width, raster.height}, {})->frame(0), 25,
                   raster.scan);
      writer.commit();
      sent = test::read_file(scratch.path("sent.y4m"));
    }
    Bench bench(SdiLink{.format = std::string(raster.name),
                        .source = "file: " + scratch.path("sent.y4m"),
                        .analyzer = "video: received.y4m"}
                    .yaml());
    bench.run("wait until rx.frames == 1 within 150ms");
    bench.run(test::expect_no_errors);
    bench.finish();
    const std::string received = test::read_file(bench.scratch().path("received.y4m"));
    CHECK((received.substr(received.find("FRAME")) == sent.substr(sent.find("FRAME"))));
  }
}

TEST_CASE("SDO decoded bit by bit holds the input with line numbers and CRCs, a fixed time later",
          "[tw6872]") {
  Bench bench(SdiLink{.format = "1080p59.94", .source = "pattern: random"}.yaml());
  Time vd_start = never;
  Time sdo_start = never;
  bench.listen("cam.out", 4, [&](const RawBurst& burst) { vd_start = std::min(vd_start, burst.time_of(0)); });
  bench.listen("tx.sdo", 1,
               [&](const RawBurst& burst) { sdo_start = std::min(sdo_start, burst.time_of(0)); });
  bench.board().run_until(Time{34'400} * microsecond);  // Line 70 of the third frame.
  vd_start = sdo_start = never;
  const auto& bus = bench.capture<std::uint32_t>("cam.out");
  const Bytes data = test::descrambled(record_sdo(bench, "100us"));

  const Words input = multiplexed(bus, true);
  const Words eav = {0x3FF, 0x3FF, 0, 0, 0, 0, 0x274, 0x274};
  const std::size_t first = std::search(input.begin(), input.end(), eav.begin(), eav.end()) - input.begin();
  const std::size_t first_bit = test::find_words(data, slice(input, first + 560, 8)) - 5600;
  const Words output = test::words_of(data, first_bit);
  const double vd_clk = 148.5e6 / 1.001;
  const double eav_in = to_seconds(vd_start) + static_cast<double>(first) / 2 / vd_clk;
  const double eav_out = to_seconds(sdo_start) + static_cast<double>(first_bit) / 20 / vd_clk;
  CHECK((eav_out - eav_in) * vd_clk == Approx(272).margin(1));

  for (std::size_t start = 4400; start < 4 * 4400; start += 4400) {
    CHECK(slice(output, start, 8) == eav);
    CHECK((slice(output, start + 16, 4384) == slice(input, first + start + 16, 4384)));
    const long line = (std::lround(eav_in * vd_clk / 2200) + start / 4400) % 1125 + 1;
    for (const int stream : {0, 1}) {
      CHECK(output[start + 8 + stream] == (line << 2 | (line < 64 ? 0x200 : 0)));
      CHECK(output[start + 10 + stream] == 0x200);
      const auto crc = static_cast<int>(test::crc_of(slice(output, start - 3840, 3852), 0x23000, stream, 2));
      CHECK(((output[start + 12 + stream] & 0x1FF) | (output[start + 14 + stream] & 0x1FF) << 9) == crc);
    }
  }
}

TEST_CASE("with pll: ideal the datasheet's registers alone send a player's video, 8-bit codes too",
          "[tw6872]") {
  const test::Scratch scratch;
  struct Case {
    const char* format;
    const char* rate;
    const char* writes;
    video::BusLayout layout;
  };
  for (const Case& each :
       {Case{"525i", "27MHz", "0x80 1", {8, 2, 12}},
        Case{"720p59.94", "74.25MHz/1.001", "0x08 0", {10, 10, 0}},
        Case{"1080p24", "74.25MHz", "0x00 0", {8, 2, 12}}, Case{"1080p50", "148.5MHz", "0x50 2", {}}}) {
    INFO(each.format);
    const video::Raster& raster = *video::find_raster(each.format);
    video::Picture picture =
        video::seventy_five_percent_bars(raster.width, raster.height, raster.colorimetry());
    for (int plane = 0; plane < 3; ++plane) {
      const auto samples = picture.plane(plane);
      for (auto* sample = samples.data(); sample != samples.data() + samples.size(); ++sample)
        *sample &= 0x3FC;
    }
    std::vector<std::uint32_t> bus(raster.clocks_per_frame());
    video::Framer(raster, each.layout).process(picture, bus);
    REQUIRE((bus[0] & 0x3FF) == (each.layout.bits == 8 ? 0x3FC : 0x3FF));
    Bench bench(player_bench(scratch, bus, each.rate));
    bench.run(fmt::format("write tx 0x010 {}", each.writes));
    CHECK((next_picture(bench) == picture));
    bench.run(test::expect_no_errors);
    CHECK(bench.text("rx.format") == each.format);
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("LINE, CRC and EDH each insert only their own words", "[tw6872]") {
  Bench hd(SdiLink{.steps = test::wait_for_lock}.yaml());
  hd.run("write tx.LINE 0 \n wait 1ms \n expect rx.line_errors > 40 \n expect rx.crc_errors == 0");
  hd.run("write tx 0x013 0x20 \n wait 100us");
  const double line_errors = hd.value("rx.line_errors");
  const Bytes data = test::descrambled(record_sdo(hd, "50us"));
  const Words words = test::words_of(data, test::find_words(data, {0x3FF, 0x3FF, 0, 0, 0, 0, 0x274}));
  CHECK(slice(words, 12, 4) == Words{0x200, 0x040, 0x200, 0x040});
  CHECK(hd.value("rx.crc_errors") > 0);
  CHECK(hd.value("rx.line_errors") == line_errors);

  Bench sd(SdiLink{.format = "625i", .steps = "write tx.EDH 0"}.yaml());
  sd.run(
      "wait 80ms \n expect rx.edh_packets == 0 \n write tx.EDH 1 \n wait 80ms \n expect rx.edh_packets == 4");
  sd.run(test::expect_no_errors);
}

TEST_CASE("the TW6872's pattern generator draws RP 219, RP 198 and 75 % bars", "[tw6872]") {
  using video::Color;
  Bench bench(SdiLink{.format = "1080p60", .steps = "write tx 0x015 0x01 \n write tx.PATGEN 1"}.yaml());
  const video::Picture bars = next_picture(bench);
  CHECK(bars.pixel(100, 100) == Color{414, 512, 512});
  CHECK(bars.pixel(500, 100) == Color{674, 176, 543});
  CHECK(bars.pixel(100, 650) == Color{754, 615, 64});
  CHECK(bars.pixel(300, 650) == Color{721, 512, 512});
  bench.run("write tx.RP219OPT 3");
  const video::Picture with_i_and_q = next_picture(bench);
  CHECK(with_i_and_q.pixel(300, 650) == Color{244, 612, 395});
  CHECK(with_i_and_q.pixel(300, 750) == Color{141, 697, 606});
  bench.run("write tx 0x015 0x21");
  CHECK(next_picture(bench).pixel(1500, 1000) == Color{111, 848, 481});
  bench.run("write tx 0x015 0x11");
  const video::Picture field = next_picture(bench);
  CHECK(field.pixel(10, 539) == Color{0x198, 0x300, 0x300});
  CHECK(field.pixel(10, 540) == Color{0x110, 0x200, 0x200});
  bench.run(fmt::format("wait until rx.frames > {} within 20ms", bench.value("rx.frames")));
  CHECK(field.pixel(0, 0)[0] + test::received_picture(bench).pixel(0, 0)[0] == 0x190 + 0x198);
  bench.run(test::expect_no_errors);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("the pattern generator needs VD_CLK in slave mode and not in master mode", "[tw6872]") {
  const std::string steps = "write tx.PATGENEN 1 \n write tx.PATGEN 1 \n wait 60ms";
  for (const std::string format : {"525i", "720p50", "1080i59.94"}) {
    Bench master(
        SdiLink{.format = format, .recipe = format + "-master", .source = "enabled: false", .steps = steps}
            .yaml());
    CHECK(master.text("rx.format") == format);
    master.run(test::expect_no_errors);
    CHECK_THAT(master.warnings(), Catch::Equals(""));
  }
  Bench slave(SdiLink{.source = "enabled: false", .steps = steps}.yaml());
  CHECK(slave.value("rx.locked") == 0);
  CHECK(slave.raised("tw6872.no-input-clock"));
}

TEST_CASE("the TW6872 sends PRBS7, PRBS23 and 1010 unscrambled", "[tw6872]") {
  for (const std::string format : {"625i", "1080p60"}) {
    Bench bench(SdiLink{.format = format}.yaml());
    const int rate_bit = format == "625i" ? 0x10 : 0;
    for (const auto& [select, tap, order] : {std::tuple{0x0C, 6, 7}, std::tuple{0x04, 18, 23}}) {
      bench.run(fmt::format("write tx 0x016 {}", select | rate_bit));
      const Bytes wire = record_sdo(bench, "20us");
      int broken = 0;
      for (std::size_t n = order; n < 8 * wire.size(); ++n) {
        broken += test::bit_at(wire, n) ^ test::bit_at(wire, n - tap) ^ test::bit_at(wire, n - order);
      }
      CHECK(broken == 0);
      bench.run(fmt::format("wait 1ms \n expect rx.prbs == {} \n expect rx.prbs_errors == 0", order));
    }
    bench.run("write tx 0x016 0x24");
    const Bytes wire = record_sdo(bench, "20us");
    CHECK(wire == Bytes(std::lround(bench.value("tx.bit_rate") * 20e-6 / 8), 0x55));
  }
}

TEST_CASE("DATATHRU and ASI serialize the pins as they are", "[tw6872]") {
  const test::Scratch scratch;
  std::vector<std::uint32_t> bus(500);
  for (std::size_t index = 0; index < bus.size(); ++index) bus[index] = random_at(1, index) & 0xFFFFF;
  std::copy_n(std::array{0xFF3FCU, 0x00401U, 0U, 0x9D274U}.begin(), 4, bus.begin());
  for (const auto& [rate, writes, wide] :
       {std::tuple{"74.25MHz", "write tx 0x016 2", true},
        std::tuple{"27MHz", "write tx 0x011 1 \n write tx 0x016 2", false},
        std::tuple{"27MHz", "write tx 0x011 1 \n write tx 0x016 1", false}}) {
    Bench bench(player_bench(scratch, bus, rate));
    bench.run(writes);
    bench.run("wait 20ms");
    const Bytes wire = record_sdo(bench, "50us");
    CHECK(test::find_words(wire, multiplexed(bus, wide)) < 8 * wire.size());
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("a cable's bit errors are counted, and the analyzer recovers when it is plugged in again",
          "[tw6872]") {
  Bench bench(R"(
parts:
  cam: {type: video_source, format: 720p50, pattern: ramp}
  tx: {type: tw6872}
  coax: {type: cable}
  rx: {type: sdi_analyzer}
connect: [cam.out -> tx.vd, tx.sdo -> coax.in, coax.out -> rx.in]
steps: |
  load tx 720p50
  wait until rx.locked == 1 within 50ms
  set coax.plugged false
  wait 100us
  expect rx.locked == 0
  set coax.plugged true
  wait until rx.locked == 1 within 50ms
  expect rx.lock_losses == 1
  expect rx.crc_errors == 0
  set coax.bit_error_rate 1e-6
  wait 40ms
  # 59 wrong bits, 65 % of them under a CRC; descrambling spreads most over both streams
  expect rx.crc_errors == 70 +- 35
  expect rx.lock_losses == 1
  write tx.PRBSEN 1
  wait 100ms
  expect rx.prbs_errors == 148 +- 40
)");
}

TEST_CASE("the TW6872 gives the same bits at any quantum, with writes in mid-line", "[tw6872]") {
  // On a bus this fast, every write lands within one or two lines.
  const std::string writes =
      "set i2c0.rate 3.4MHz \n write tx 0x013 0x50 \n wait 3us \n write tx.SWAP 1 \n read tx 0x08F \n"
      "write tx 0x015 0x01 0x04 \n write tx 0x016 0 \n write tx.PATGEN 1 \n wait 30us \n"
      "set cam.enabled false \n wait 10us \n read tx 0x08F \n set cam.enabled true \n wait 20us";
  const std::vector<Time> quanta = {nanosecond, 777 * nanosecond, 10 * millisecond};
  test::check_same_bits(SdiLink{.format = "1080p59.94"}.yaml(), writes, quanta);
  test::check_same_bits(SdiLink{.format = "525i", .recipe = "525i-master"}.yaml(), writes, quanta);
  test::check_same_bits(
      SdiLink{.recipe = "720p60-master", .source = "ppm: -3000", .free_running = true}.yaml(),
      "wait 3ms \n set cam.ppm 3000 \n wait 3ms \n write tx.RATE 2 \n wait 6ms");
  test::check_same_bits(
      SdiLink{.recipe = "720p60-master", .chip = "pll: ideal"}.yaml(),
      "set cam.enabled false \n wait 150us \n set cam.enabled true \n write tx 0x011 1 \n wait 2ms");
}
