#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/kernel/exhibit.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard {
namespace {

/// Sixteen fields of hacktv's colour bars, written to a file and played through a cable to the analyzer
/// `wfm`.
class Hacktv {
 public:
  Hacktv(const std::string& mode, int megahertz, const std::string& options = "") {
    const std::string file = scratch_.path("signal.s16");
    test::shell(
        fmt::format("hacktv -m {} -s {}000000 {} -t int16 -o file:- test:colourbars | head -c {} > {}", mode,
                    megahertz, options, megahertz * 2 * 320'000, file));
    yaml_ = fmt::format(R"(
parts:
  tv: {{type: player, file: {}, rate: {}MHz, sample: s16, scale: 0.0000305185, loop: false}}
  lead: {{type: cable}}
  wfm: {{type: composite_analyzer}}
connect: [tv.out -> lead.in, lead.out -> wfm.in]
)",
                        file, megahertz);
  }
  const std::string& yaml() const { return yaml_; }

 private:
  test::Scratch scratch_;
  std::string yaml_;
};

}  // namespace

TEST_CASE("The composite analyzer reads hacktv's PAL and NTSC", "[composite-analyzer]") {
  if (!test::available("hacktv")) return;
  struct Case {
    const char *mode, *standard;
    int megahertz, lines;
    double line_hz, subcarrier_hz, sync_mv, burst_mv;
    int sequence;
  };
  const Case each = GENERATE(Case{"pal", "pal", 36, 625, 15625, 4433618.75, 300, 300, 8},
                             Case{"ntsc", "ntsc", 27, 525, 15734.2657, 3579545.45, 285.7, 285.7, 4},
                             Case{"525pal", "pal-m", 27, 525, 15734.2657, 3575611.89, 300, 316.4, 8});
  INFO(each.mode);
  const Hacktv tv(each.mode, each.megahertz);
  test::Bench bench(tv.yaml());
  bench.run("wait 300ms");
  CHECK(bench.text("wfm.standard") == each.standard);
  CHECK(bench.value("wfm.lines") == each.lines);
  CHECK(bench.value("wfm.line_rate_hz") == Approx(each.line_hz).margin(0.01));
  CHECK(bench.value("wfm.field_rate_hz") == Approx(2 * each.line_hz / each.lines).margin(0.001));
  CHECK(bench.value("wfm.subcarrier_hz") == Approx(each.subcarrier_hz).margin(1));
  CHECK(bench.value("wfm.sync_mv") == Approx(each.sync_mv).margin(1));
  CHECK(bench.value("wfm.sync_us") == Approx(4.7).margin(0.03));
  CHECK(bench.value("wfm.burst_mv") == Approx(each.burst_mv).margin(2));
  CHECK(bench.value("wfm.color_sequence") == each.sequence);
  CHECK(bench.value("wfm.bar_angle_error") < 0.3);
  // hacktv's PAL-M has no set-up, and the sync of its NTSC falls half a sample before its subcarrier's zero.
  if (each.sync_mv != 300 || each.lines == 625) CHECK(bench.value("wfm.bar_level_error") < 0.6);
  if (each.sequence == 4) CHECK(bench.value("wfm.sch_deg") == Approx(-0.5 * 360 * 3.579545 / 27).margin(1));

  bench.run("wait 60ms \n expect wfm.locked == 0 \n expect wfm.standard == none");
}

TEST_CASE("The composite analyzer reads hacktv's SECAM", "[composite-analyzer]") {
  if (!test::available("hacktv")) return;
  const Hacktv tv("secam", 27);
  test::Bench bench(tv.yaml());
  bench.run("wait 150ms \n expect wfm.standard == secam \n expect wfm.color_sequence == 4");
  CHECK(bench.value("wfm.secam_db_hz") == Approx(4'250'000).margin(1000));
  CHECK(bench.value("wfm.secam_dr_hz") == Approx(4'406'250).margin(1000));
  CHECK(bench.value("wfm.burst_mv") == Approx((167 + 215) / 2.0).margin(4));
  CHECK(bench.value("wfm.bar_level_error") < 0.6);
  CHECK(bench.value("wfm.bar_frequency_error") < 3000);
}

TEST_CASE("The composite analyzer slices hacktv's teletext and WSS, and draws", "[composite-analyzer]") {
  if (!test::available("hacktv")) return;
  const test::Scratch scratch;
  std::string packet, hex;
  for (int n = 0; n < 42; ++n) {
    packet += static_cast<char>(37 * n + 1);
    hex += fmt::format("{:02X}", (37 * n + 1) % 256);
  }
  std::string packets;
  for (int n = 0; n < 500; ++n) packets += packet;
  const Hacktv tv("pal", 27, "--wss 16:9 --teletext raw:" + scratch.write("packets", packets));
  test::Bench bench(tv.yaml());
  bench.run("wait 130ms \n expect wfm.wss == 7 \n expect wfm.caption1 == -1");
  CHECK(bench.text("wfm.teletext") == hex);
  CHECK(bench.value("wfm.teletext_packets") == 16 * bench.value("wfm.fields"));

  Exhibits exhibits;
  bench.board().part("wfm").exhibit(exhibits);
  REQUIRE(exhibits.plots.size() == 3);
  CHECK(exhibits.plots[2].markers.size() == 7);
  CHECK(exhibits.images.size() == 1);
  CHECK(exhibits.tables.size() == 1);
}

TEST_CASE("The composite analyzer bears a poor cable and never locks to noise", "[composite-analyzer]") {
  if (!test::available("hacktv")) return;
  const Hacktv tv("pal", 27);
  test::Bench bench(tv.yaml(), {"lead.gain=0.5", "lead.offset=0.7", "lead.noise=0.008", "lead.hum=0.03"});
  bench.run("wait 100ms \n expect wfm.standard == pal");
  CHECK(bench.value("wfm.sync_mv") == Approx(150).margin(5));
  CHECK(bench.value("wfm.subcarrier_hz") == Approx(4433618.75).margin(2));
  bench.run("set tv.enabled false \n set lead.noise 0.2 \n wait 100ms \n expect wfm.locked == 0");
  test::check_same_bits(tv.yaml(), "wait 45ms", {7777 * nanosecond});
}

TEST_CASE("composite_source has the levels and frequencies of each standard", "[composite-source]") {
  const auto [standard, lines, sync_mv, subcarrier_hz] =
      GENERATE(table<std::string, int, double, double>({{"pal", 625, 300, 4433618.75},
                                                        {"pal-m", 525, 285.7, 3575611.89},
                                                        {"pal-cn", 625, 300, 3582056.25},
                                                        {"pal-60", 525, 300, 4433618.75},
                                                        {"ntsc", 525, 285.7, 3579545.45},
                                                        {"ntsc-j", 525, 285.7, 3579545.45},
                                                        {"ntsc-443", 525, 285.7, 4433618.75},
                                                        {"ntsc-50", 625, 300, 3579545.45},
                                                        {"secam", 625, 300, 0}}));
  CAPTURE(standard);
  test::Bench bench(
      "parts: {cam: {type: composite_source, pattern: bars}, wfm: {type: composite_analyzer}}\n"
      "connect: [cam.out -> wfm.in]",
      {"cam.standard=" + standard});
  bench.run("wait 90ms");
  CHECK(bench.text("wfm.standard") == standard);
  CHECK(bench.value("wfm.lines") == lines);
  CHECK(bench.value("wfm.sync_mv") == Approx(sync_mv).margin(1));
  CHECK(bench.value("wfm.sync_us") == Approx(4.7).margin(0.03));
  if (standard == "secam") {
    CHECK(bench.value("wfm.bar_frequency_error") < 4000);
  } else {
    CHECK(bench.value("wfm.subcarrier_hz") == Approx(subcarrier_hz).margin(1));
    CHECK(bench.value("wfm.bar_angle_error") < 1);
    CHECK(bench.value("wfm.bar_level_error") < 2);
  }
}

}  // namespace vboard
