#include "vboard/chips/tw6872/diagnosis.hpp"

#include <fmt/core.h>

#include <cmath>

namespace vboard::tw6872 {
namespace {

using Obstacle = ClockNode::Obstacle;
using video::Raster;

constexpr double family_tolerance = 0.02;

std::string megahertz(Ratio hertz) { return fmt::format("{:.7g} MHz", hertz.value() / 1e6); }

std::string_view format_name(const Situation& now) {
  return now.registers.field("FORMAT").value_name(now.registers.get("FORMAT"));
}

// The raster on the pins, if it is one that SDI has. Until F has shown the scan, FORMAT's is believed.
const Raster* incoming(const Situation& now) {
  const bool interlaced = now.input.interlaced.value_or(now.settings.formatter.assume_interlaced);
  const Raster* best = nullptr;
  double least = 2;
  for (const Raster& raster : video::rasters()) {
    if (raster.clocks_per_line() != now.input.line_clocks ||
        raster.active_clocks() != now.input.active_clocks)
      continue;
    const double error = std::abs(now.clocks.vd_clk().value() / raster.clock().value() - 1);
    const double score = error + (raster.interlaced() == interlaced ? 0 : 1);
    if (error > family_tolerance || score >= least) continue;
    least = score;
    best = &raster;
  }
  return best;
}

// -1 for 1080p24, which has none.
int format_code(const Raster& raster) {
  for (int code = 0; const Raster* coded = raster_of_format(code); ++code) {
    if (coded->total_samples == raster.total_samples && coded->scan == raster.scan &&
        link_of(*coded) == link_of(raster)) {
      return code;
    }
  }
  return -1;
}

std::string obstacle(const Situation& now, Obstacle kind) {
  for (const ClockNode* node : {&now.clocks.bit_clock(), &now.clocks.isp_clock()}) {
    const bool needed =
        node == &now.clocks.bit_clock() || (now.clocks.vd_clk() == 0 && now.settings.carries_words());
    if (needed && node->obstacle == kind) return node->reason;
  }
  return "";
}

std::string reset_held(const Situation& now) {
  const Settings& settings = now.settings;
  const auto held = [](std::string_view field, std::string_view what) {
    return fmt::format("{0} holds the {1} in reset, and does not clear itself: write {0} = 0", field, what);
  };
  if (settings.transmitter_reset) return held("TXRST", "transmitter");
  if (settings.pixel_reset && settings.mode == Mode::asi) return held("PIXRST", "ASI path");
  if (settings.pixel_reset && settings.pattern_selected) return held("PIXRST", "pattern generator");
  if (settings.vc2 && now.registers.flag("VC2RST")) return held("VC2RST", "VC-2 encoder");
  return obstacle(now, Obstacle::reset);
}

std::string powered_down(const Situation& now) {
  if (now.settings.driver_off) return "the cable driver is powered down: write SDITX_PD = 0";
  if (now.settings.vc2 && now.registers.flag("VC2STATE")) {
    return "VC2STATE reads 1, so this part's VC-2 encoder is bonded off: send uncompressed video";
  }
  return obstacle(now, Obstacle::power_down);
}

std::string divider_range(const Situation& now) { return obstacle(now, Obstacle::divider); }

std::string no_input_clock(const Situation& now) {
  if (std::string reason = obstacle(now, Obstacle::no_input_clock); !reason.empty()) return reason;
  if (now.clocks.vd_clk() != 0 || !now.settings.uses_pins()) return "";
  return now.registers.flag("CLKOPD") ? "VD_CLK has no clock, and CLKO is powered down: write CLKOPD = 0 if "
                                        "the video source runs from it"
                                      : "VD_CLK has no clock: connect and start the video source";
}

std::string rate_mismatch(const Situation& now) {
  const Settings& settings = now.settings;
  const auto needs = [&](const std::string& cause, Link link) {
    if (settings.link == link) return std::string();
    return fmt::format("RATE is {} (0x011 = 0x{:02X}) but {}, which needs {}: write RATE = {}",
                       name_of(settings.link), now.registers.byte(0x011), cause, name_of(link),
                       static_cast<int>(link));
  };
  if (settings.mode == Mode::asi) return needs("ASI is enabled", Link::sd);
  if (settings.mode == Mode::prbs && settings.prbs_for_sd != (settings.link == Link::sd)) {
    return fmt::format("RATE is {} but PRBSRATE is {:d}, which breaks the sequence: write PRBSRATE = {:d}",
                       name_of(settings.link), settings.prbs_for_sd, !settings.prbs_for_sd);
  }
  if (settings.mode != Mode::sdi) return "";
  if (settings.vc2) return needs("VC-2 is enabled", Link::sd);
  if (settings.format == nullptr) return "";
  return needs(fmt::format("FORMAT is {}", format_name(now)), link_of(*settings.format));
}

std::string format_mismatch(const Situation& now) {
  if (now.settings.mode != Mode::sdi) return "";
  const Raster* raster = now.settings.uses_pins() ? incoming(now) : nullptr;
  const int code = raster != nullptr ? format_code(*raster) : -1;
  if (raster != nullptr && code < 0 && !now.settings.vc2) return "";
  if (now.settings.format == nullptr) {
    return fmt::format("FORMAT is {}, which is reserved: write 0 to 9", now.registers.get("FORMAT"));
  }
  if (!now.settings.uses_pins() || now.input.line_clocks == 0) return "";
  if (code < 0) {
    return fmt::format(
        "FORMAT is {} but the input has lines of {} clocks, {} of them active, at {}: set the source to a "
        "format of the chip",
        format_name(now), now.input.line_clocks, now.input.active_clocks, megahertz(now.clocks.vd_clk()));
  }
  if (raster_of_format(code) == now.settings.format) return "";
  return fmt::format("FORMAT is {} but the input is {}: write FORMAT = {}", format_name(now), raster->name,
                     code);
}

std::string no_timing_codes(const Situation& now) {
  if (now.settings.mode != Mode::sdi || !now.settings.uses_pins() || !now.input.no_codes) return "";
  return fmt::format(
      "{} carries no EAV or SAV: the source must embed its syncs, 8-bit data belongs on the top eight of the "
      "ten pins, and SWAP picks the other ten",
      now.settings.swap ? "VD[19:10]" : "VD[9:0]");
}

std::string lanes_crossed(const Situation& now) {
  if (now.settings.mode != Mode::sdi || !now.settings.uses_pins() || !now.input.lanes_crossed) return "";
  return fmt::format("the blanking levels show that Y and C are exchanged: write SWAP = {:d}",
                     !now.settings.swap);
}

std::string pattern_stopped(const Situation& now) {
  if (!now.settings.pattern_selected || !now.settings.carries_words()) return "";
  if (!now.settings.pattern_enabled)
    return "PATGEN selects the pattern generator, which is stopped: write PATGENEN = 1";
  return now.settings.pattern == 3 ? "PATSEL = 3 is reserved, and gives black: write 0, 1 or 2" : "";
}

Ratio video_clock(const Situation& now) {
  if (!now.internal_clock || !now.registers.flag("VDCLKSEL") || now.clocks.ideal())
    return now.internal_clock ? 0 : now.clocks.vd_clk();
  return now.clocks.isp_clock().hertz;
}

// The video clock that the bit clock keeps pace with.
Ratio paced_clock(const Situation& now) {
  const Ratio bits = now.clocks.bit_clock().hertz;
  if (!now.settings.vc2) return bits / Ratio(now.settings.formatter.wide ? 20 : 10);
  const bool fifty = now.settings.format != nullptr && now.settings.format->frame_rate.num % 25 == 0;
  return bits * (fifty ? Ratio(11, 40) : Ratio(25, 91));
}

bool clocks_compared(const Situation& now) {
  return now.settings.carries_words() && now.clocks.bit_clock().runs() && video_clock(now) != 0;
}

std::string vc2_format(const Situation& now) {
  const Raster* format = now.settings.format;
  if (!now.settings.vc2 || !now.settings.carries_words() || format == nullptr) return "";
  if (format->interlaced() || format->three_gigabit()) {
    return fmt::format("VC-2 cannot take {}: use 720p50, 720p59.94, 1080p25 or 1080p29.97", format_name(now));
  }
  if (format->frame_rate.num % 25 == 0 || !near(video_clock(now), format->clock(), 0.0005)) return "";
  return fmt::format(
      "VC-2 cannot take {} Hz, since the 525-line raster that carries it runs at 59.94: clock the source at "
      "74.25 MHz / 1.001",
      format->frame_rate.num);
}

std::string clock_mismatch(const Situation& now) {
  if (!rate_mismatch(now).empty()) return "";
  if (std::string reason = misloading(now); !reason.empty()) return reason;
  if (!clocks_compared(now) || near(video_clock(now), paced_clock(now), 1e-12) || !vc2_format(now).empty())
    return "";
  if (!now.clocks.bit_clock().from_vd_clk && near(video_clock(now), paced_clock(now), family_tolerance))
    return "";
  return fmt::format(
      "the video clock is {} but the link takes words at {}: check the source, RATE and the PLL dividers",
      megahertz(video_clock(now)), megahertz(paced_clock(now)));
}

bool master_with_input(const Situation& now) {
  return clocks_compared(now) && !now.clocks.bit_clock().from_vd_clk && !now.internal_clock;
}

std::string source_not_locked(const Situation& now) {
  const Ratio clock = video_clock(now);
  if (!master_with_input(now) || near(clock, paced_clock(now), 1e-12) ||
      !near(clock, paced_clock(now), family_tolerance)) {
    return "";
  }
  return fmt::format(
      "in master mode the source must be locked to CLKO, but VD_CLK is {:+.4g} ppm off and the FIFO slips: "
      "clock the source from CLKO, or use slave mode",
      (clock.value() / paced_clock(now).value() - 1) * 1e6);
}

std::string source_free_running(const Situation& now) {
  if (!master_with_input(now) || !near(video_clock(now), paced_clock(now), 1e-12) ||
      now.vd_clk_since >= now.clocks.isp_clock().ready) {
    return "";
  }
  return "VD_CLK ran before CLKO did, so the source is not locked to CLKO. Its rate is exact here; on a "
         "board it "
         "will drift in master mode, unless it comes from CLK108 or the same crystal";
}

struct Check {
  std::string_view code;
  std::string_view meaning;
  std::string (*find)(const Situation&);
  Severity severity = Severity::warning;
};

// From cause to effect, so that the first to be found is the one to cure first.
constexpr Check checks[] = {
    {"held-in-reset", "A soft reset or PLL reset was left set", reset_held},
    {"powered-down", "A block that the output needs is powered down", powered_down},
    {"no-input-clock", "VD_CLK is needed and has no clock", no_input_clock},
    {"rate-mismatch", "RATE does not suit FORMAT or the mode", rate_mismatch},
    {"format-mismatch", "FORMAT is not the incoming raster", format_mismatch},
    {"vc2-format", "VC-2 cannot carry this format or frame rate", vc2_format},
    {"divider-range", "A PLL divider is out of range", divider_range},
    {"clock-mismatch", "The bit clock does not suit RATE or the video clock", clock_mismatch},
    {"source-not-locked", "In master mode, VD_CLK is not locked to CLKO", source_not_locked},
    {"no-timing-codes", "The input has a clock but no EAV or SAV", no_timing_codes},
    {"yc-swapped", "Y and C are on each other's pins", lanes_crossed},
    {"pattern-stopped", "The pattern generator is selected but gives no pattern", pattern_stopped},
    {"source-free-running", "In master mode, VD_CLK agrees with CLKO only by luck", source_free_running,
     Severity::note},
};

constexpr Time grace = 5 * millisecond;
constexpr Time reset_grace = 15 * millisecond;  // Drivers sleep with a reset held.

// Empty if all is well.
std::string first_problem(const Situation& now, const Check** found = nullptr) {
  for (const Check& check : checks) {
    std::string problem = check.severity == Severity::warning ? check.find(now) : "";
    if (problem.empty()) continue;
    if (found != nullptr) *found = &check;
    return problem;
  }
  return "";
}

std::string describe_output(const Situation& now) {
  const Settings& settings = now.settings;
  switch (settings.mode) {
    case Mode::alternating: return "1010";
    case Mode::prbs: return settings.prbs7 ? "PRBS7" : "PRBS23";
    case Mode::asi: return "ASI";
    case Mode::data_through: return "uncoded data";
    case Mode::sdi: break;
  }
  return fmt::format("{}{}{}-SDI", settings.pattern_selected ? "a test pattern as " : "",
                     settings.vc2 ? "VC-2 over " : "", name_of(settings.link));
}

}  // namespace

std::string misloading(const Situation& now) {
  const ClockNode& bits = now.clocks.bit_clock();
  const Link link = now.settings.link;
  if (now.clocks.ideal() || !bits.runs()) return "";
  if (!near(bits.hertz, bit_rate_of(link), family_tolerance)) {
    return fmt::format(
        "RATE is {} but the PLLs make a bit clock of {}: set RATE and the dividers for one format, as the "
        "recipes do",
        name_of(link), megahertz(bits.hertz));
  }
  if (!now.settings.carries_words() || now.registers.flag("PCLK_DIV10_SEL") == (link == Link::sd)) return "";
  return fmt::format("the serializer's word clock does not suit {}: write PCLK_DIV10_SEL = {:d}",
                     name_of(link), link == Link::sd);
}

Diagnosis::Diagnosis(Part& chip)
    : unprogrammed_(chip, "tw6872.not-programmed", "Video arrives, but the reset values cannot send it",
                    Severity::note, grace) {
  for (const Check& check : checks) {
    faults_.emplace_back(chip, fmt::format("tw6872.{}", check.code), std::string(check.meaning),
                         check.severity, check.find == reset_held ? reset_grace : grace);
  }
}

void Diagnosis::update(Time at, const Situation& situation) {
  for (std::size_t index = 0; index < faults_.size(); ++index) {
    // Under TXRST the firmware is still setting the chip up.
    const bool matters =
        situation.programmed && (checks[index].find == reset_held || !situation.settings.transmitter_reset);
    std::string problem = matters ? checks[index].find(situation) : "";
    faults_[index].update(!problem.empty(), at, [&] { return std::move(problem); });
  }
  const bool waiting = !situation.programmed && situation.clocks.vd_clk() != 0;
  const std::string problem = !waiting                   ? ""
                              : situation.clocks.ideal() ? first_problem(situation)
                                                         : divider_range(situation);
  unprogrammed_.update(!problem.empty(), at, [&] { return "no register has been written yet; " + problem; });
}

Condition Diagnosis::condition(const Situation& situation, Time now, const Port& vd) const {
  const Raster* raster = incoming(situation);
  const ClockNode& bits = situation.clocks.bit_clock();
  const std::string input = situation.clocks.vd_clk() == 0 ? "no input clock"
                            : raster != nullptr
                                ? fmt::format("{} in", raster->name)
                                : fmt::format("{} in, no raster", megahertz(situation.clocks.vd_clk()));
  const bool sending =
      bits.runs_at(now) && !situation.settings.transmitter_reset && !situation.settings.driver_off;
  const Check* check = nullptr;
  std::string problem = first_problem(situation, &check);
  const bool starved = check != nullptr && (check->find == no_input_clock || check->find == no_timing_codes);
  return {fmt::format("{}, {} mode, PLLs {}, {}", input, bits.from_vd_clk ? "slave" : "master",
                      bits.runs_at(now) ? "locked" : "not locked",
                      sending ? fmt::format("sending {} at {:.6g} Mb/s", describe_output(situation),
                                            bits.hertz.value() / 1e6)
                              : "sending nothing"),
          std::move(problem), starved ? &vd : nullptr};
}

}  // namespace vboard::tw6872
