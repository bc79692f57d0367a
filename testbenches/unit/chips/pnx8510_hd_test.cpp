// The HD path and its sync engine.

#include <algorithm>
#include <catch2/catch.hpp>
#include <map>

#include "vboard/testbenches/unit/support/pnx8510_bench.hpp"

namespace vboard::test::pnx {
namespace {

/// Each line of the frame that follows the first run of broad pulses, as runs of levels such as "44L 44H":
/// L, H and b for the sync's levels and blanking, W for anything else. Equal lines are counted, not repeated.
std::string describe_frame(const Words& codes, int width, int height, const std::map<int, char>& letters) {
  const auto letter = [&](std::size_t n) {
    const auto found = letters.find(codes[n]);
    return found == letters.end() ? 'W' : found->second;
  };
  const std::uint16_t* const all = codes.data();
  const int low =
      std::find_if(letters.begin(), letters.end(), [](auto each) { return each.second == 'L'; })->first;
  // Line 1 is the first with a broad pulse in its first half, after a line with none at all.
  std::size_t start = 2 * width;
  const auto is_first_line = [&](std::size_t n) {
    return all[n] == low && all[n - 1] != low && all[n + 60] != low && all[n + 400] == low &&
           all[n - 600] != low && all[n - width] == low;
  };
  while (start + std::size_t{1} * width * height < codes.size() && !is_first_line(start)) ++start;

  std::string text, last;
  int repeats = 0;
  for (int line = 0; line <= height; ++line) {
    std::string runs;
    for (std::size_t n = start + std::size_t{1} * line * width, end = n + width, first = n;
         line < height && n < end; first = n) {
      const char kind = letter(first);
      while (n < end && (all[n] == all[first] || letter(n) == kind)) ++n;
      runs += fmt::format(" {}{}", n - first, kind);
    }
    if (runs != last && repeats > 0) text += fmt::format("{} x{}\n", std::exchange(repeats, 0), last);
    last = runs;
    ++repeats;
  }
  return text;
}

const std::map<int, char> recipe_luma{{0, 'L'}, {275, 'b'}, {550, 'H'}};
const std::string completion =
    "\\nwrite enc 0x2D 0\\nwrite enc 0x95 0x83\\nwrite enc 0xA6 0xFC\\nwrite enc 0x3A 0x47\\nwait 40ms";

}  // namespace

TEST_CASE("The PNX8510's 1080i recipes give the raster of SMPTE 274M", "[pnx8510]") {
  for (const int extra : {0, 440}) {
    const std::string format = extra == 0 ? "1080i59.94" : "1080i50";
    Bench bench(hd_bench(format, "load enc " + format + "\\nwait 45ms", "white"));
    const std::string sync = " 44L 44H", blank = fmt::format("{} {}b", sync, 2112 + extra);
    const std::string broad_half = fmt::format("{} 88b 880L {}b", sync, 44 + extra / 2);
    const std::string blank_half = fmt::format("{} {}b", sync, 1012 + extra / 2);
    const std::string active = fmt::format("{} 148b 1920W {}b", sync, 44 + extra);
    CHECK(describe_frame(record(bench, "dac2", "82ms"), 2200 + extra, 1125, recipe_luma) ==
          fmt::format("5 x{0}{0}\n1 x{1}{1}\n14 x{2}\n540 x{3}\n2 x{2}\n1 x{1}{0}\n4 x{0}{0}\n1 x{0}{1}\n15 "
                      "x{2}\n540 x{3}\n2 x{2}\n",
                      broad_half, blank_half, blank, active));
    CHECK(bench.board().diagnostics().empty());
  }
}

TEST_CASE("The PNX8510's 720p recipes give the raster and levels of SMPTE 296M", "[pnx8510]") {
  for (const int extra : {0, 330}) {
    const std::string format = extra == 0 ? "720p60" : "720p50";
    Bench bench(hd_bench(format, "load enc " + format + "\\nwait 25ms", "white"));
    CHECK(describe_frame(record(bench, "dac2", "42ms"), 1650 + extra, 750, recipe_luma) ==
          fmt::format("5 x 40L 40H 220b 1280L {0}b\n20 x 40L 40H {1}b\n720 x 40L 40H 220b 1280W {0}b\n5 x "
                      "40L 40H {1}b\n",
                      70 + extra, 1570 + extra));

    bench.run(
        "set cam.pattern blue \n wait 21ms \n wait until enc.vsync_out == 1 within 21ms \n wait 5ms"
        "\n wait until enc.hsync_out == 0 within 1ms \n wait until enc.hsync_out == 1 within 1ms");
    std::array<const std::vector<std::int16_t>*, 3> lines{};
    for (int k = 0; k < 3; ++k) lines[k] = &bench.capture<std::int16_t>(fmt::format("enc.vout{}", k + 2));
    bench.run("wait 30us");
    for (int k = 0; k < 3; ++k) {
      const auto millivolts = [&](int clock) { return (lines[k]->at(clock) - lines[k]->at(150)) / 8.0; };
      const double blue = std::array{0.0722 * 700, 350.0, -0.0458 * 700}[k];
      CHECK(millivolts(0) == Approx(300).margin(2));
      CHECK(millivolts(1649 + extra) == Approx(-300).margin(2));
      for (const int clock : {260, 261, 900, 1538, 1539})
        CHECK(millivolts(clock) == Approx(blue).margin(clock == 900 ? 2 : 25));
    }
    CHECK(bench.board().diagnostics().empty());
  }
}

TEST_CASE("The datasheet's HD examples run as printed", "[pnx8510]") {
  // Its 1080i has 537 active lines a field and, select being late, a spike of level 6 before each.
  Bench interlaced(hd_bench("1080i60", "load enc " + example("1080i") + completion, "white"));
  const std::string frame = describe_frame(record(interlaced, "dac2", "70ms"), 2200, 1125,
                                           {{0, 'L'}, {307, 'b'}, {614, 'H'}, {502, 's'}});
  CHECK_THAT(frame, Catch::StartsWith(
                        "5 x 44L 44H 88b 880L 44b 44L 44H 88b 880L 44b\n1 x 44L 44H 1012b 44L 44H 1012b\n"
                        "14 x 44L 44H 2112b\n"));
  CHECK_THAT(frame, Catch::Contains(" x 44L 44H 148b 1s 1920W 43b\n"));
  CHECK_THAT(frame, Catch::Contains("\n1 x 44L 44H 1012b 44L 44H 88b 880L 44b\n4 x "));
  CHECK_THAT(interlaced.warnings(), Catch::Equals(""));

  Bench progressive(hd_bench("720p60", "load enc " + example("720p") + completion, "grey"));
  const Words codes = record(progressive, "dac2", "40ms");
  CHECK(std::count(codes.begin(), codes.begin() + 1650 * 750, 1023) == 750 * 40);
  CHECK_THAT(describe_frame(codes, 1650, 750, {{0, 'L'}, {342, 'b'}, {1023, 'H'}}),
             Catch::StartsWith("5 x 40L 40H 70b 1430L 70b\n20 x 40L 40H 1570b\n"));
  CHECK(progressive.raised("pnx8510.sync-trigger"));
}

TEST_CASE("A user's tables give their raster, from each input format", "[pnx8510]") {
  // Five lines of 40 clocks: 4 of sync, 11 of blanking, 24 of video, and one more. Line 1 is all sync.
  const std::string tables =
      "write enc 0xBE 0x00 0x00 0x00 0x2A\\nwrite enc 0x98 1\\nwrite enc 0xBE 0x00 0x00 0x00 0x3F\\nwrite "
      "enc 0x98 0"
      "\\nwrite enc 0x87 0x39 0x00 0x2A 0x00 0x17 0x20 0x00 0\\nwrite enc 0x8E 1"
      "\\nwrite enc 0x87 0x79 0x02 0x00 0x00 0x00 0x00 0x00 1\\nwrite enc 0x8E 2"
      "\\nwrite enc 0x83 2 0 0 0\\nwrite enc 0x86 1\\nwrite enc 0x83 1 0 0 1\\nwrite enc 0x86 2"
      "\\nwrite enc 0x80 1 4 0\\nwrite enc 0x82 1\\nwrite enc 0x80 4 8 1\\nwrite enc 0x82 2"
      "\\nwrite enc 0xAE 4 0 39 0\\nwrite enc 0x2D 0\\nwrite enc 0xA6 0xFC\\nwrite enc 0x3A 0x47";
  const auto make_frame = [](const Words& pixels, int words_per_clock) {
    Words words;
    for (int line = 0; line < 5; ++line) {
      const auto code = [&](bool end) {
        const auto four = video::TimingCode{false, line == 0, end}.words();
        words.insert(words.end(), four.begin(), four.end());
      };
      code(true);
      words.resize(words.size() + 8 * words_per_clock - 8, 0x040);
      code(false);
      while (words.size() < std::size_t{40} * words_per_clock * (line + 1))
        words.insert(words.end(), pixels.begin(), pixels.end());
    }
    return words;
  };
  const auto check = [&](const Words& frame, const std::string& rate, const std::string& input,
                         std::array<int, 3> wanted) {
    INFO(input);
    const Tape tape(frame, rate);
    Bench bench(tape.bench(tables + input + "\\nwait 5ms"));
    for (int k = 0; k < 3; ++k) {
      const Words codes = record(bench, fmt::format("dac{}", k + 2), "20us");
      const auto line = std::search_n(codes.begin() + 50, codes.end(), 44, 0) + 40;
      REQUIRE(codes.end() - line > 40);
      Words expected(40, 256);
      std::fill_n(expected.begin(), 4, 0);
      std::fill_n(expected.begin() + 16, 24, wanted[k]);
      CHECK(Words(line, line + 40) == expected);
    }
    CHECK_THAT(bench.warnings(), Catch::Equals(""));
  };
  check(make_frame({300, 700, 900, 700}, 2), "54MHz", "\\nwrite enc 0x95 0x84\\nwrite enc.audio1 0x02 2",
        {700, 300, 900});
  check(make_frame({701, 302, 903}, 3), "81MHz", "\\nwrite enc 0x95 0x81\\nwrite enc.audio1 0x02 4",
        {701, 302, 903});
  check(make_frame({701, 302, 903}, 3), "81MHz", "\\nwrite enc 0x95 0x01\\nwrite enc.audio1 0x02 4",
        {700, 300, 900});

  // Both interfaces get these pins, with VSYNC_IN (which on dv2 is I2S_IN2_SCK) high on the first clock only.
  Words pins(200, 0b110'000'10'1001'0110);
  pins[0] |= 1 << 11;
  const std::string parallel =
      "\\nwrite enc 0x95 0x80\\nwrite enc 0x90 0x48 0x48 0x48 0x48 0x48\\nset enc.dv_clk2 1";
  check(pins, "65MHz", parallel + "\\nwrite enc 0xA5 0x40", {0b0000'1010'00, 0b010110'10'00, 0b1001'0110'00});
  check(pins, "65MHz", parallel + "\\nwrite enc 0xA5 0x00", {0b0000'1010'11, 0b010110'10'11, 0b1001'0110'01});
}

TEST_CASE("A pixel bus reaches the PNX8510's DACs, and its syncs the sync pins", "[pnx8510]") {
  std::vector<std::uint32_t> pixels(100, 0x04'C8'5A'37);
  std::fill_n(pixels.begin(), 20, 0x01'FF'FF'FF);
  const Scratch scratch;
  Bench bench(
      fmt::format(R"(
parts: {{rx: {{type: player, file: {}, rate: 50MHz, loop: true}}, enc: {{type: pnx8510}}}}
connect: [rx.out -> enc.pixels]
steps: "write enc 0x2D 0\nwrite enc 0x3A 0x47\nwrite enc 0xA5 0x40 0xE0\nwait 3ms"
)",
                  scratch.write("pixels", std::string(reinterpret_cast<const char*>(pixels.data()), 400))));
  for (const auto& [port, code] : {std::pair{"dac2", 0xC8 * 4}, {"dac3", 0x5A * 4}, {"dac4", 0x37 * 4}}) {
    bench.run("wait until enc.hsync_out == 0 within 3us \n wait until enc.hsync_out == 1 within 3us");
    Words expected(100, code);
    std::fill_n(expected.begin(), 20, 512);
    CHECK(record(bench, port, "2us") == expected);
  }

  // Without blanking, the white that went with HSYNC_IN now comes three clocks before HSYNC_OUT.
  bench.run(
      "write enc.SYNC_DELAY 4 \n wait until enc.hsync_out == 0 within 3us \n wait until enc.hsync_out == 1 "
      "within 3us");
  const Words codes = record(bench, "dac2", "2us");
  CHECK(Words(codes.end() - 4, codes.end()) == Words{0xC8 * 4, 1020, 1020, 1020});
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

}  // namespace vboard::test::pnx
