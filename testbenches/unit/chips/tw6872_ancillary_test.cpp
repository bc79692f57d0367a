#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/testbenches/unit/support/sdi_link.hpp"
#include "vboard/testbenches/unit/support/sdi_reference.hpp"

using namespace vboard;
using Catch::Contains;
using test::Bench;
using test::Bytes;
using test::SdiLink;
using test::Words;

namespace {

// Fills a FIFO one transfer at a time, and enables it.
void load_fifo(Bench& bench, int fifo, const Bytes& bytes, int line, bool horizontal) {
  bench.run("write tx.ANCFIFORST 1 \n write tx.ANCFIFORST 0");
  for (const std::uint8_t byte : bytes)
    bench.board().transfer(0, {{0x68, false, {0x01, static_cast<std::uint8_t>(0x20 + fifo), byte}}});
  bench.run(
      fmt::format("write tx.FIFO{0}CNT {1} \n write tx.ANCLINE{0} {2} \n write tx.ANCTYPE{0} {3:d} \n write "
                  "tx.ANC{0}EN 1",
                  fifo, bytes.size(), line, horizontal));
}

Bytes packet_of(std::uint8_t size) {
  Bytes bytes = {0x50, 0x01, size};
  bytes.resize(3 + size, 0x33);
  return bytes;
}

std::string listing(Bench& bench) {
  bench.finish();
  return test::read_file(bench.scratch().path("packets.csv"));
}

}  // namespace

TEST_CASE("each ancillary FIFO sends its bytes on its line, in its space", "[tw6872]") {
  for (const auto& [format, stream] : {std::pair{"1080i60", "Y"}, {"625i", "SD"}}) {
    Bench bench(SdiLink{.format = format, .analyzer = "packets: packets.csv"}.yaml());
    load_fifo(bench, 0, {0x61, 0x01, 0x01, 0xAA, 0x61, 0x02, 0x03, 0x8C, 0xCE, 0x45}, 15, false);
    load_fifo(bench, 1, {0x51, 0x01, 0x00}, 300, true);
    load_fifo(bench, 2, {0x00, 0xFF, 0xFF, 0x52, 0x02, 0x02, 0x00, 0xFF, 0x55}, 300, true);
    load_fifo(bench, 3, {0x53, 0x03, 0x01, 0x07}, 2, false);
    bench.run("wait 100ms \n" + test::expect_no_errors + "write tx 0x112 0 \n write tx.EDH 0 \n wait 1ms");
    bench.run(fmt::format("wait 45ms \n expect rx.packets == {}", bench.value("rx.packets")));
    CHECK_THAT(listing(bench), Contains(fmt::format("1,15,{0},VANC,0x61,0x01,1,good,AA\n"
                                                    "1,15,{0},VANC,0x61,0x02,3,good,8C CE 45\n"
                                                    "1,300,{0},HANC,0x51,0x01,0,good,\n"
                                                    "1,300,{0},HANC,0x52,0x02,2,good,00 FF\n",
                                                    stream)) &&
                                   Contains(fmt::format("2,2,{},VANC,0x53,0x03,1,good,07\n", stream)));
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("ancillary packets on the wire have parity in DID, SDID and DC before the checksum", "[tw6872]") {
  Bench bench(SdiLink{.format = "625i"}.yaml());
  load_fifo(bench, 0, {0x41, 1, 4, 0x85, 6, 0, 1, 0x61, 1, 1, 0, 0x61, 2, 3, 0x8C, 0xCE, 0x45}, 9, true);
  bench.board().run_until(40 * millisecond + 7 * 64 * microsecond);
  const Bytes& wire = bench.capture<std::uint8_t>("tx.sdo");
  bench.run("wait 200us");
  const Words expected = {0x3FF, 0,     0,     0x2D8,                                                   //
                          0,     0x3FF, 0x3FF, 0x241, 0x101, 0x104, 0x185, 0x206, 0x200, 0x101, 0x2D2,  //
                          0,     0x3FF, 0x3FF, 0x161, 0x101, 0x101, 0x200, 0x163,                       //
                          0,     0x3FF, 0x3FF, 0x161, 0x102, 0x203, 0x18C, 0x1CE, 0x145, 0x105, 0x040};
  CHECK(test::find_words(test::descrambled(wire), expected) < 8 * wire.size());
}

TEST_CASE("the ST 352 and caption recipes send their packets", "[tw6872]") {
  struct Case {
    const char* format;
    std::vector<int> lines;
    const char* bytes;
  };
  for (const Case& each : {Case{"525i", {13, 276}, "81 06 00 01"}, Case{"625i", {9, 322}, "81 05 00 01"},
                           Case{"720p59.94", {10}, "84 4A 00 01"}, Case{"1080i50", {10, 572}, "85 05 20 01"},
                           Case{"1080p25", {10}, "85 C5 20 01"}, Case{"1080p59.94", {10}, "89 CA 80 01"}}) {
    INFO(each.format);
    Bench bench(SdiLink{.format = each.format, .analyzer = "packets: packets.csv"}.yaml());
    bench.run(fmt::format("load tx st352-{} \n load tx captions \n wait 100ms \n expect rx.payload_id > 0",
                          each.format));
    const std::string packets = listing(bench);
    const char* stream = video::find_raster(each.format)->standard_definition() ? "SD" : "Y";
    for (const int line : each.lines) {
      CHECK_THAT(packets,
                 Contains(fmt::format(",{},{},HANC,0x41,0x01,4,good,{}\n", line, stream, each.bytes)));
    }
    const bool in_chroma =
        packets.find(fmt::format(",10,C,HANC,0x41,0x01,4,good,{}\n", each.bytes)) != std::string::npos;
    CHECK(in_chroma == video::find_raster(each.format)->three_gigabit());
    CHECK_THAT(packets, Contains(fmt::format(",12,{},VANC,0x61,0x02,3,good,8C C8 E9\n", stream)));
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  }
}

TEST_CASE("truncation sets its own sticky bit, and IRQ unless masked", "[tw6872]") {
  // Both rasters have 268 words of HANC, and the two packets fill it exactly.
  for (const auto& [format, first_bit] : {std::pair{"1080p60", 4}, {"525i", 0}}) {
    Bench bench(SdiLink{.format = format, .source = "pattern: bars"}.yaml());
    Bytes two_packets = packet_of(200);
    const Bytes second = packet_of(54);
    two_packets.insert(two_packets.end(), second.begin(), second.end());
    load_fifo(bench, 0, two_packets, 100, true);
    bench.run("wait 35ms \n expect tx 0x1F1 0 \n expect rx.cut_packets == 0 \n expect rx.packets > 0");
    for (const int fifo : {1, 2, 3, 0}) {
      INFO(format << " FIFO " << fifo);
      const int bit = 1 << (first_bit + fifo);
      if (fifo == 0) two_packets.insert(two_packets.end(), {0x51, 0x01, 0x00});
      load_fifo(bench, fifo, fifo == 0 ? two_packets : packet_of(0), 100, true);
      bench.run(fmt::format(R"(
        write tx 0x1FF {1}
        wait 35ms
        expect tx.irq == 1
        write tx 0x1FF {2}
        expect tx.irq == 0
        write tx.INTPOL 1
        expect tx.irq == 1
        write tx.ANC{0}EN 0
        wait 1ms
        expect tx 0x1F1 {1}
        expect tx.irq == 0
        expect tx 0x1F1 0
        write tx.INTPOL 0)",
                            fifo, bit, bit ^ 0xFF));
    }
    CHECK_THAT(bench.diagnostic("tw6872.anc-truncated"), Contains("HANC of line 100"));
    bench.run(test::expect_no_errors);
  }
}

TEST_CASE("IRQ falls on the EAV that ends the truncated line, at any quantum", "[tw6872]") {
  for (const Time quantum : {nanosecond, 777 * nanosecond, 10 * millisecond}) {
    Bench bench(SdiLink{.format = "1080i59.94"}.yaml());
    load_fifo(bench, 1, packet_of(200), 30, true);
    load_fifo(bench, 2, packet_of(200), 30, true);
    bench.board().run_until(100 * millisecond);
    bench.run("read tx 0x1F1 \n write tx 0x1FF 0");
    const ClockSegment vd_clk = ClockSegment::at_rate(Ratio(74'250'000'000, 1001));
    bench.board().run_until(vd_clk.edge((3 * 1125 + 27) * 2200));
    bench.board().set_quantum(quantum);
    bench.run("expect tx.irq == 1 \n wait until tx.irq == 0 within 1ms");
    CHECK(bench.board().now() == vd_clk.edge((3 * 1125 + 30) * 2200));
    // The analyzer counts the cut packet, and still takes the one before it and the next frame's.
    const double sound = bench.value("rx.packets");
    const double cut = bench.value("rx.cut_packets");
    bench.board().set_quantum(Board::default_quantum);
    bench.run(fmt::format("wait 34ms \n expect rx.packets == {} \n expect rx.cut_packets == {}", sound + 2,
                          cut + 2));
    bench.run(test::expect_no_errors);
  }
}

TEST_CASE("mistakes with the ancillary FIFOs are named", "[tw6872]") {
  const auto diagnostic = [](const std::string& code, const std::string& steps) {
    Bench bench(SdiLink{.steps = "load tx captions \n" + steps + "\n wait 40ms"}.yaml());
    return bench.diagnostic("tw6872." + code);
  };
  CHECK_THAT(diagnostic("anc-malformed", "write tx.FIFO0CNT 4"), Contains("2 short of a whole packet"));
  CHECK_THAT(
      diagnostic("anc-malformed",
                 "write tx 0x121 0x50 1 0 \n write tx 0x127 9 \n write tx 0x12F 3 \n write tx.ANC1EN 1"),
      Contains("one byte per I2C transfer"));
  CHECK_THAT(diagnostic("anc-line", "write tx.ANCLINE0 100"), Contains("overwrites the picture"));
  CHECK_THAT(diagnostic("anc-line", "write tx.ANCLINE0 800"), Contains("750 lines"));
}

TEST_CASE("the analyzer counts damaged packets and passes on to the next", "[tw6872]") {
  Bench bench(R"(
parts:
  cam: {type: video_source, format: 625i, pattern: bars}
  tx: {type: tw6872}
  coax: {type: cable}
  rx: {type: sdi_analyzer}
connect: [cam.out -> tx.vd, tx.sdo -> coax.in, coax.out -> rx.in]
steps: load tx 625i)");
  Bytes packets;
  for (int block = 1; block <= 100; ++block)
    packets.insert(packets.end(), {0xC0, static_cast<std::uint8_t>(block), 1, 0x11});
  load_fifo(bench, 0, packets, 15, false);
  bench.run("write tx.EDH 0 \n wait 1ms");
  const auto gain = [&](const std::string& metric, const std::string& steps) {
    const double before = bench.value(metric);
    bench.run(steps);
    return bench.value(metric) - before;
  };
  // The FIFO repeats, so its block numbers jump back once a frame.
  bench.run("wait 40ms");
  CHECK(gain("rx.continuity_errors", "wait 80ms") == 2);
  // A packet is 80 bits, so about 8 % are hit.
  CHECK(gain("rx.packets", "set coax.bit_error_rate 1e-3 \n wait 400ms") == Approx(915).margin(40));
  bench.run("expect rx.checksum_errors > 5 \n expect rx.parity_errors > 5 \n expect rx.lock_losses == 0");
  CHECK(gain("rx.packets", "set coax.bit_error_rate 0 \n wait 80ms") == 200);
}
