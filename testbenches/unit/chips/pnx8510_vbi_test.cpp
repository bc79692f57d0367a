// Data in the vertical interval, as libzvbi and the composite analyzer read it.

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "vboard/testbenches/unit/support/pnx8510_bench.hpp"

#ifdef VBOARD_HAS_ZVBI
#include <libzvbi.h>
#endif

namespace vboard::test::pnx {
namespace {

using Bytes = std::vector<int>;

Bytes some_bytes(int count, int seed) {
  Bytes bytes(count);
  for (int n = 0; n < count; ++n) bytes[n] = (seed + 29 * n * n) % 254 + 1;
  return bytes;
}

/// The counts on vout1 for a frame, from its first broad pulse on.
std::vector<std::int16_t> frame_from_sync(Bench& bench) {
  bench.run(R"(wait until enc.O_E == 0 within 21ms
               wait until enc.O_E == 1 within 21ms
               wait 1ms
               wait until enc.vsync_out == 1 within 21ms)");
  const auto& samples = bench.capture<std::int16_t>("enc.vout1");
  bench.run("wait 40ms");
  return samples;
}

#ifdef VBOARD_HAS_ZVBI
/// What libzvbi's raw decoder finds, by line.
std::map<int, Bytes> slice(Bench& bench, int lines, unsigned services) {
  const std::vector<std::int16_t> samples = frame_from_sync(bench);
  const bool m = lines == 525;
  vbi_raw_decoder decoder;
  vbi_raw_decoder_init(&decoder);
  decoder.scanning = lines;
  decoder.sampling_format = VBI_PIXFMT_YUV420;
  decoder.sampling_rate = 27'000'000;
  decoder.offset = 216;
  decoder.bytes_per_line = 1488;
  decoder.start[0] = m ? 10 : 6;
  decoder.start[1] = m ? 272 : 318;
  decoder.count[0] = m ? 12 : 18;
  decoder.count[1] = m ? 13 : 18;
  decoder.interlaced = 0;
  decoder.synchronous = 1;
  REQUIRE(vbi_raw_decoder_add_services(&decoder, services, 0) != 0);

  std::vector<std::uint8_t> raw;
  for (int field = 0; field < 2; ++field) {
    for (int line = decoder.start[field]; line < decoder.start[field] + decoder.count[field]; ++line) {
      const std::int16_t* at = &samples.at((line - (m ? 4 : 1)) * (m ? 1716 : 1728) + decoder.offset);
      for (int n = 0; n < decoder.bytes_per_line; ++n) raw.push_back(at[n] / 40);
    }
  }
  std::vector<vbi_sliced> sliced(36);
  sliced.resize(vbi_raw_decode(&decoder, raw.data(), sliced.data()));
  vbi_raw_decoder_destroy(&decoder);
  std::map<int, Bytes> found;
  for (const vbi_sliced& each : sliced) {
    found[static_cast<int>(each.line)].assign(each.data,
                                              each.data + (vbi_sliced_payload_bits(each.id) + 7) / 8);
  }
  return found;
}
#endif

}  // namespace

#ifdef VBOARD_HAS_ZVBI
TEST_CASE("libzvbi returns the PNX8510's teletext, VPS, WSS and captions of 625 lines", "[pnx8510]") {
  Words frame = flat_frame("625i", 500, 400, 600);
  std::map<int, Bytes> expected;
  // Ahead of its line or on it, and numbered within the field or through the frame.
  for (const auto& [on_line, number, line] :
       {std::array{7, 7, 7}, {2, 21, 21}, {315, 7, 320}, {334, 334, 334}}) {
    add_packet(frame, on_line, 0, number, line > 313, expected[line] = some_bytes(42, line));
  }
  add_packet(frame, 3, 0, 9, false, some_bytes(42, 1));
  const Tape tape(frame, "27MHz");
  Bench bench(tape.bench(
      "load enc pal\\nwrite enc 0x26 0x17 0x85\\nwrite enc 0x54 0x80 0x12 0x34 0x56 0x78 0x9A"
      "\\nwrite enc 0x67 0xC8 0xE9 0x4F 0xCB\\nwrite enc 0x6F 0xF5\\nwrite enc.DTTXL 0x10\\nwait 30ms"));
  expected[16] = {0xFF, 0xFF, 0x12, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x34, 0x56, 0x78, 0x9A, 0xFF};
  expected[22] = {0xC8, 0xE9};
  expected[23] = {0x17, 0x05};
  expected[335] = {0x4F, 0xCB};
  CHECK(slice(bench, 625,
              VBI_SLICED_TELETEXT_B | VBI_SLICED_VPS | VBI_SLICED_WSS_625 | VBI_SLICED_CAPTION_625) ==
        expected);
  bench.run("expect wfm.wss == 0x517 \n expect wfm.caption1 == 0xC8E9 \n expect wfm.caption2 == 0x4FCB");
  CHECK(bench.text("wfm.vps") == "FFFF12FFFFFFFFFF3456789AFF");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("libzvbi returns the PNX8510's NABTS, teletext and captions of 525 lines", "[pnx8510]") {
  for (const bool nabts : {true, false}) {
    Words frame = flat_frame("525i", 500, 400, 600);
    std::map<int, Bytes> expected{{21, {0xC8, 0xE9}}, {284, {0x4F, 0xCB}}};
    for (const int line : {12, 19, 277}) {
      add_packet(frame, line, nabts ? 12 : 0, line, line > 263,
                 expected[line] = some_bytes(nabts ? 33 : 34, line));
    }
    const Tape tape(frame, "27MHz");
    Bench bench(
        tape.bench(fmt::format("load enc ntsc\\nwrite enc 0x67 0xC8 0xE9 0x4F 0xCB\\nwrite enc 0x6F 0xF1"
                               "\\nwrite enc.TTX60 {}\\nwait 30ms",
                               nabts ? 0 : 1)));
    CHECK(slice(bench, 525,
                VBI_SLICED_CAPTION_525 | (nabts ? VBI_SLICED_NABTS : VBI_SLICED_TELETEXT_B_525)) == expected);
    bench.run("expect wfm.teletext_packets > 3");
  }
}
#endif

TEST_CASE("WSS leaves the picture half of line 23 alone", "[pnx8510]") {
  Bench without(sd_bench("625i", "load enc pal\\nwrite enc 0x26 0x08 0x00\\nwait 30ms"));
  Bench with(sd_bench("625i", "load enc pal\\nwrite enc 0x26 0x08 0x80\\nwait 30ms"));
  const auto plain = frame_from_sync(without), signalled = frame_from_sync(with);
  std::vector<double> differences_us;
  for (std::size_t n = 0; n < plain.size(); ++n) {
    if (plain[n] != signalled[n]) differences_us.push_back((static_cast<double>(n) - 22 * 1728) / 27);
  }
  REQUIRE(!differences_us.empty());
  CHECK(differences_us.front() == Approx(11).margin(0.15));
  CHECK(differences_us.back() < 38.6);
  CHECK(*std::max_element(&signalled[22 * 1728 + 1200], &signalled[22 * 1728 + 1600]) > 4000);
}

TEST_CASE("The PNX8510 sends CGMS, and says when a caption has gone", "[pnx8510]") {
  Bench bench(sd_bench(
      "525i", "load enc ntsc\\nwrite enc.CG 0x9A5C3\\nwrite enc.CGEN 1\\nwrite enc.CCEN 1\\nwait 40ms"));
  for (const std::string bytes : {"0xC8 0xE9", "0xA1 0x80", "0x80 0x80"}) {
    bench.run("wait until enc.CCRDO == 1 within 40ms \n write enc 0x67 " + bytes +
              "\n expect enc.CCRDO == 0");
  }
  bench.run("wait 20ms \n expect wfm.cgms == 0x9A5C3 \n expect enc.CCRDE == 0 \n expect wfm.caption2 == -1");
  CHECK(bench.text("wfm.caption_text") == "Hi!");
}

TEST_CASE("Packets in the video write the PNX8510's registers and data", "[pnx8510]") {
  Words frame = flat_frame("625i", 500, 400, 600);
  add_packet(frame, 100, 15, 0, false, {0x6E, 0x60, 0x5A, 0x40});
  add_packet(frame, 101, 15, 0, false, {0x6E, 0x20, 0xC2, 30});
  add_packet(frame, 5, 3, 23, false, {0x07, 0x02});
  add_packet(frame, 6, 4, 22, false, {0xC1, 0xC2});
  add_packet(frame, 7, 2, 16, false, {3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
  const Tape tape(frame, "27MHz");
  const std::string set_up =
      "load enc pal\\nwrite enc.WSSON 1\\nwrite enc.VPSEN 1\\nwrite enc 0x6F 0x55\\nwait 80ms";
  Bench bench(tape.bench(set_up));
  bench.run("expect wfm.wss == 0x207 \n expect wfm.caption1 == 0xC1C2 \n expect enc.CHPS == 0");
  CHECK(bench.text("wfm.vps") == "FFFF05FFFFFFFFFF0B0C0D0EFF");

  bench.run("write enc.VBIPROG 1 \n wait 40ms \n expect enc.CHPS == 0x40 \n expect enc.DAC1_ADJ == 30");
  const std::vector<std::int16_t> samples = frame_from_sync(bench);
  CHECK(samples[98 * 1728 + 900] != samples[98 * 1728 + 240]);
  CHECK(samples[99 * 1728 + 900] == samples[99 * 1728 + 240]);
  CHECK(samples[100 * 1728 + 900] != samples[100 * 1728 + 240]);
  check_same_bits(tape.bench("load enc pal\\nwrite enc.VBIPROG 1\\nwait 39ms"), "wait 3ms");
}

}  // namespace vboard::test::pnx
