// The standard-definition encoders.

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/cores/composite/standards.hpp"
#include "vboard/testbenches/unit/support/pnx8510_bench.hpp"

namespace vboard::test::pnx {
namespace {

/// A frame of one DAC from 0H of line 1 on, for a source that began at time 0 with `lines` lines. Each takes
/// 47 clocks through the chip, and EAV lies 24 or 32 before 0H.
Words frame_of(Bench& bench, const std::string& port, int lines, int frame) {
  const std::int64_t clocks = lines * (lines == 625 ? 1728 : 1716);
  const ClockSegment clock = ClockSegment::at_rate(27'000'000);
  const Cycle first = frame * clocks + (lines == 625 ? 24 : 32) + 47;
  bench.board().run_until(clock.edge(first) - nanosecond);
  const Words& codes = bench.capture<std::uint16_t>("enc." + port);
  bench.board().run_until(clock.edge(first + clocks) - nanosecond);
  return codes;
}

/// The pulses of a frame, two letters a line: H, E, B or -.
std::string pulses_of(const Words& codes, int lines) {
  std::string letters;
  for (int half = 0; half < 2 * lines; ++half) {
    const std::uint16_t* at = &codes[half * codes.size() / (2 * lines)];
    letters += at[400] < 10 ? 'B' : at[100] < 10 ? 'H' : at[30] < 10 ? 'E' : '-';
  }
  return letters;
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

int swing(const Words& codes, std::size_t first, std::size_t count) {
  const auto [low, high] = std::minmax_element(&codes[first], &codes[first + count]);
  return *high - *low;
}

}  // namespace

TEST_CASE("Each PNX8510 recipe gives its standard's bars", "[pnx8510]") {
  const composite::Standard standard = GENERATE(from_range(composite::standards));
  if (standard.name == "ntsc-50") return;
  INFO(standard.name);
  Bench bench(sd_bench(standard.lines == 625 ? "625i" : "525i",
                       fmt::format("load enc {}\\nwait 80ms", standard.name)));
  CHECK(bench.text("wfm.standard") == standard.name);
  CHECK(bench.value("wfm.lines") == standard.lines);
  CHECK(bench.value("wfm.line_rate_hz") == Approx(standard.line_hz().value()).margin(0.01));
  CHECK(bench.value("wfm.sync_mv") == Approx(standard.sync_mv).margin(3));
  CHECK(bench.value("wfm.sync_us") == Approx(4.7).margin(0.02));
  CHECK(bench.value("wfm.bar_level_error") < 1);
  if (standard.system == composite::ColorSystem::secam) {
    CHECK(bench.value("wfm.secam_db_hz") == Approx(4'250'000).margin(500));
    CHECK(bench.value("wfm.secam_dr_hz") == Approx(4'406'250).margin(500));
    CHECK(bench.value("wfm.burst_mv") == Approx((167 + 215) / 2.0).margin(4));
    CHECK(bench.value("wfm.bar_frequency_error") < 3000);
  } else {
    CHECK(bench.value("wfm.subcarrier_hz") == Approx(standard.subcarrier_hz.value()).margin(0.5));
    CHECK(bench.value("wfm.burst_mv") == Approx(standard.burst_mv).margin(4));
    CHECK(bench.value("wfm.burst_start_us") == Approx(standard.lines == 625 ? 5.6 : 5.3).margin(0.05));
    CHECK(bench.value("wfm.bar_angle_error") < 1);
    const bool locked_to_lines = standard.name != "pal-60" && standard.name != "ntsc-443";
    if (locked_to_lines) CHECK(bench.value("wfm.sch_deg") == Approx(0).margin(2));
  }
  CHECK(bench.board().diagnostics().empty());
}

TEST_CASE("The PNX8510's secondary channel takes the same recipes", "[pnx8510]") {
  Bench bench(sd_bench("625i", "load enc pal\\nload enc.video2 pal\\nwait 30ms"));
  const auto &first = bench.capture<std::int16_t>("enc.vout1"),
             &second = bench.capture<std::int16_t>("enc.vout5");
  bench.run("wait 5ms");
  CHECK(first.size() == 135'000);
  CHECK((first == second));
  CHECK(bench.board().diagnostics().empty());
}

TEST_CASE("The PNX8510's colour sequence repeats as PHRES says", "[pnx8510]") {
  const auto period_of = [](const std::string& format, const std::string& steps) {
    Bench bench(sd_bench(format, steps + "\\nwait 30ms"));
    const Words codes = record(bench, "dac1", "200ms");
    const std::size_t frame = format == "625i" ? 1728 * 625 : 1716 * 525;
    for (const int frames : {1, 2, 4}) {
      if (!std::equal(codes.data(), codes.data() + frame, &codes[frames * frame])) continue;
      if (bench.text("wfm.standard") != "ntsc-443") CHECK(bench.value("wfm.color_sequence") == 2 * frames);
      return 2 * frames;
    }
    return 0;
  };
  CHECK(period_of("625i", "load enc pal") == 8);
  CHECK(period_of("525i", "load enc ntsc") == 4);
  CHECK(period_of("525i", "load enc ntsc-443\\nwrite enc.PHRES 0") == 0);
  CHECK(period_of("525i", "load enc ntsc-443\\nwrite enc.PHRES 2") == 8);
  CHECK(period_of("525i", "load enc ntsc-443\\nwrite enc.PHRES 3") == 4);
}

TEST_CASE("PAL-M has 227.25 cycles a line and its V switch", "[pnx8510]") {
  Bench bench(sd_bench("525i", "load enc pal-m\\nwait 230ms\\nexpect wfm.standard == pal-m"));
  CHECK(bench.value("wfm.cycles_per_line") == Approx(227.25).margin(0.0001));
  CHECK(bench.value("wfm.color_sequence") == 8);
  CHECK(bench.value("wfm.red_deg") == Approx(103.5).margin(1));
}

TEST_CASE("The PNX8510 makes the standards' vertical intervals", "[pnx8510]") {
  Bench pal(sd_bench("625i", "load enc pal", "white"));
  const Words first = frame_of(pal, "dac1", 625, 1);
  CHECK(pulses_of(first, 625) ==
        "BBBBBEEEEE" + repeated("H-", 305) + "EEEEEBBBBBEEEEE-" + repeated("H-", 304) + "HEEEEE");
  const auto level = [&](int line, int clock) { return first[(line - 1) * 1728 + clock] > 800 ? 'W' : '.'; };
  std::string halves;
  for (const int line : {22, 23, 24, 310, 335, 336, 623})
    halves += {level(line, 600), level(line, 1400), ' '};
  CHECK(halves == ".. .W WW WW .. WW W. ");
  CHECK(first[99 * 1728] == Approx(249 / 2.0).margin(1));

  // The meander of the burst blanking over four fields.
  std::string without_burst;
  for (const Words& codes : {first, frame_of(pal, "dac1", 625, 2)}) {
    for (const int line : {6, 310, 319, 622}) {
      if (swing(codes, (line - 1) * 1728 + 160, 40) < 10) without_burst += fmt::format("{} ", line);
    }
  }
  CHECK(without_burst == "319 6 310 622 ");

  Bench ntsc(sd_bench("525i", "load enc ntsc"));
  CHECK(pulses_of(frame_of(ntsc, "dac1", 525, 1), 525) ==
        "EEEEEEBBBBBBEEEEEE" + repeated("H-", 253) + "HEEEEEEBBBBBBEEEEEE-" + repeated("H-", 253));
}

TEST_CASE("The PNX8510's triggers and window place the picture", "[pnx8510]") {
  Bench bench(sd_bench("625i", "load enc pal\\nwrite enc.HTRIG 273\\nwrite enc.VTRIG 4\\nwrite enc.ADWHS 500",
                       "white"));
  const Words codes = frame_of(bench, "dac3", 625, 1);
  CHECK(pulses_of(codes, 625).starts_with("BEEEEEH-"));
  CHECK(codes[100 * 1728 - 10] == 133);
  CHECK(codes[100 * 1728 - 10 + 499] == Approx((266 + 884) / 2.0).margin(3));

  bench.run(
      "write enc.FLC 1 \n wait 50ms \n expect wfm.lines == 624 \n write enc.FLC 2 \n wait 50ms \n expect "
      "wfm.lines == 626");
  CHECK_THAT(bench.diagnostic("pnx8510.input-format"), Catch::Contains("the picture rolls"));
}

TEST_CASE("The datasheet's CVBS examples give what its formulas predict", "[pnx8510]") {
  // At the reset gain a code of CVBS is 15/16 of 0.579 V / 1023.
  constexpr double code_mv = 579.0 / 1023 * 15 / 16;
  for (const std::string name : {"ntsc", "pal", "secam"}) {
    INFO(name);
    const bool ntsc = name == "ntsc";
    Bench bench(sd_bench(ntsc ? "525i" : "625i", "load enc " + example(name) + "\\nwait 70ms"));
    CHECK_THAT(bench.text("wfm.standard"), Catch::StartsWith(name));
    const double ire_mv = (ntsc ? 6.29 : 6.18) * code_mv;
    const double blanking = ntsc ? 0x2E * 2 / 6.29 + 25.4 : 0x35 * 2 / 6.18 + 25.9;
    const double black = ntsc ? 0x2A * 2 / 6.29 + 28.9 : 0x23 * 2 / 6.18 + 26.5;
    CHECK(bench.value("wfm.sync_mv") / ire_mv == Approx(blanking).margin(0.2));
    CHECK(bench.value("wfm.black_mv") / ire_mv == Approx(black - blanking).margin(0.3));
    CHECK((bench.value("wfm.green_mv") - bench.value("wfm.black_mv")) / ire_mv ==
          Approx(0.75 * 0.587 * (ntsc ? 92.5 : 100)).margin(0.3));
    CHECK(bench.raised("pnx8510.black-below-blanking") == !ntsc);
    CHECK(bench.raised("pnx8510.dac-level"));
    if (name == "secam") {
      CHECK(bench.value("wfm.bar_frequency_error") < 3000);
      continue;
    }
    CHECK(bench.value("wfm.burst_mv") / ire_mv == Approx(ntsc ? 40.0 * 0x45 / 0x3F : 43).margin(0.4));
    CHECK(bench.value("wfm.red_chroma_mv") / ire_mv == Approx(ntsc ? 87.8 * 0xBA / 0xA5 : 94.9).margin(0.6));
    CHECK(bench.value("wfm.sch_deg") == Approx(ntsc ? 0x88 * 360.0 / 256 - 180 : 0).margin(1));
  }
}

TEST_CASE("The datasheet's RGB examples and the component recipes give their levels", "[pnx8510]") {
  const auto levels = [](const std::string& format, const std::string& recipe, const std::string& port) {
    // 75 % red and 25 % green.
    const Tape tape(flat_frame(format, 389, 325, 754), "27MHz");
    Bench bench(
        tape.bench("load enc " + recipe +
                   "\\nwait 25ms\\nwait until enc.vsync_out == 1 within 30ms\\nwait 6.4ms"
                   "\\nwait until enc.hsync_out == 0 within 1ms\\nwait until enc.hsync_out == 1 within 1ms"));
    std::array<const std::vector<std::int16_t>*, 3> lines{};
    for (int k = 0; k < 3; ++k) lines[k] = &bench.capture<std::int16_t>(fmt::format("enc.{}{}", port, k + 2));
    bench.run("wait 64us");
    const auto rise = [&](int k, int from, int to) -> double {
      return lines[k]->at(to) - lines[k]->at(from);
    };
    return std::vector{rise(0, 230, 900), rise(1, 230, 900), rise(2, 230, 900), rise(1, 60, 230)};
  };
  for (const auto& [format, name] : {std::pair<std::string, std::string>{"625i", "pal"}, {"525i", "ntsc"}}) {
    INFO(name);
    constexpr double codes = 876 * 26 / 32.0, counts = 700 * 8;
    CHECK_THAT(levels(format, example(name + "-rgb"), "dac"),
               Catch::Approx(std::vector<double>{0.75 * codes, 0.25 * codes, 0, 0}).margin(2));
    CHECK_THAT(levels(format, name + "-rgb", "vout"),
               Catch::Approx(std::vector<double>{0.75 * counts, 0.25 * counts, 0, 0}).margin(counts / 100));
    CHECK_THAT(levels(format, name + "-yuv", "vout"),
               Catch::Approx(std::vector<double>{0.2703 * counts, 0.371 * counts, -0.2094 * counts, 300 * 8})
                   .margin(counts / 100));
  }
}

TEST_CASE("The PNX8510 takes slices by order, by edge and by qualifier", "[pnx8510]") {
  const Words bright = flat_frame("625i", 940, 512, 512), dark = flat_frame("625i", 283, 512, 512);
  Words both(2 * bright.size());
  for (std::size_t n = 0; n < bright.size(); ++n) {
    both[2 * n] = bright[n];
    both[2 * n + 1] = dark[n] | 1 << 10;
  }
  const Tape tape(both, "54MHz");
  Bench bench(tape.bench(
      "load enc pal\\nload enc.video2 pal\\nwrite enc.audio1.CLK_PROC_DIV 1\\nwrite enc.audio2.CLK_PROC_DIV 1"
      "\\nwrite enc 0x95 0xC0\\nwrite enc.video2 0x95 0xD8\\nwrite enc.CVBSEN 0\\nwrite enc.video2.CVBSEN "
      "0"));
  const auto peak = [&](const std::string& steps, const std::string& port = "dac1") {
    bench.run(steps + "\n wait 100us");
    Words codes = record(bench, port, "4ms");
    CHECK(codes.size() == 108'000);
    std::nth_element(codes.begin(), codes.begin() + 90'000, codes.end());
    return codes[90'000];
  };
  CHECK(peak("wait 1ms") == 884);
  CHECK(peak("wait 1ms", "dac5") == 421);
  CHECK(peak("write enc.SLICE_DIR 1") == 421);
  CHECK(peak("write enc 0x3A 0x28") == 884);
  CHECK(peak("write enc.QUALINVERT 1") == 421);
  CHECK(peak("write enc 0x3A 0x58 \n write enc.audio1 0x02 0 \n write enc.SLICE_DIR 0") == 884);
  CHECK(peak("write enc.SEL 1") == 421);
}

TEST_CASE("The PNX8510 follows real-time control", "[pnx8510]") {
  const Tape tape(frames_with_real_time_control(), "27MHz");
  Bench bench(tape.bench(
      "load enc pal\\nwrite enc.PHRES 0\\nwrite enc.RTCE 1\\nwrite enc.GPIO3.GPIO_IN_EN1 1\\nwait 70ms"));
  CHECK(bench.value("wfm.subcarrier_hz") == Approx(0x2A0A0000 * 27e6 / 4294967296).margin(1));
  bench.run("write enc.DECCOL 1 \n wait 45ms");
  CHECK(bench.value("wfm.subcarrier_hz") == Approx(4433618.75).margin(1));

  // With the phase reset on each line, two lines of one V phase are alike.
  bench.run("write enc.DECPH 1 \n wait until enc.vsync_out == 1 within 25ms \n wait 5ms");
  const auto pair_of_lines = [&] { return record(bench, "dac2", "128us"); };
  const Words lines = pair_of_lines();
  CHECK((pair_of_lines() == lines));
  const Time before = bench.board().now();
  bench.run("write enc.INPI 1");
  bench.board().run_until(before + 65 * 64 * microsecond);
  CHECK((pair_of_lines() == lines));

  // The signal calls the input's first field even.
  const auto even_in_first_field = [&] {
    bench.board().run_until((bench.board().now() / (40 * millisecond) + 1) * 40 * millisecond +
                            10 * millisecond);
    return bench.value("enc.O_E");
  };
  CHECK(even_in_first_field() == 0);
  bench.run("write enc.DECOE 1");
  CHECK(even_in_first_field() == 1);
  bench.run("write enc.DECOE 0 \n write enc.DECFIS 1 \n wait 1ms");
  CHECK_THAT(bench.board().part("enc").condition().state, Catch::Contains("pal-60"));
}

}  // namespace vboard::test::pnx
