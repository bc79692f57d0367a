#include "vboard/chips/ad9380/analog_front_end.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace vboard::ad9380 {
namespace {

using digitiser::color_names;
using digitiser::millivolts;

constexpr int divider_msb = 0x01;
constexpr int divider_lsb = 0x02;
constexpr int least_divider = 221;
constexpr std::array<int, 5> vco_limits_mhz{12, 30, 60, 120, 150};
/// The ranges overlap by this much.
constexpr int vco_margin_percent = 4;
constexpr std::array<int, 8> charge_pump_microamps{50, 100, 150, 250, 350, 500, 750, 1500};
/// 47 nF recovers from 100 mV to half a code in 10 clamps of 20 pixels at 135 MHz.
constexpr double clamp_seconds = 345e-9;
/// Pixels from the end of HSYNC to placement 0: the datasheet's 0x26 must clear 40 pixels of tri-level sync.
constexpr int clamp_latency = 6;
/// The offset loop reads the converter's output, which is this many pixels behind the clamp.
constexpr int converter_latency = 10;

constexpr digitiser::Monitor::Names names{
    "PLL_DIV",   "0x01", "0x02", "CLAMP_PLACEMENT", "PRECOAST", "POSTCOAST", "PLL_SYNC_FILTER = 1",
    "vco-range", 32};

sync::ActivityDetector coast_detector() { return {sync::longest_field, 8 * millisecond}; }

bool has_sync(const digitiser::Connector& input) { return input.hsync.active() || input.sog.active(); }

}  // namespace

AnalogFrontEnd::AnalogFrontEnd(Chip& chip, RegisterFile& registers, OutputStage& output)
    : FrontEnd(chip, {"0", "1"}, names),
      chip_(chip),
      registers_(registers),
      output_(output),
      sogout_(chip, "sogout", "The sync that SOGOUT_SELECT chooses", false, pin_latency),
      coast_(chip, "coast", "The EXTCLK/COAST pin when it makes the PLL coast",
             [this] { coast_pin_changed(); }),
      extclk_(chip, "extclk", "The EXTCLK/COAST pin when it carries a pixel clock"),
      separator_(chip, "ad9380.separator-threshold", "The sync separator cannot tell HSYNC from VSYNC",
                 Severity::warning, 25 * millisecond),
      coast_detector_(coast_detector()) {
  use_external_clock(extclk_);
}

void AnalogFrontEnd::reset() {
  restart();
  divider_ = number("PLL_DIV");
  colors_ = {};
  clamps_ = 0;
  macrovision_ = {};
  coast_detector_ = coast_detector();
  if (coast_.is(true)) coast_detector_.edge(time(), true);
  set_alarm(coast_detector_.deadline());
  pseudo_sync_ = vsync_ = new_field_ = false;
}

void AnalogFrontEnd::written(int address) {
  if (address == divider_lsb) divider_ = number("PLL_DIV");
  if (address == divider_lsb || address == divider_msb) divider_written(number("PLL_DIV"), divider_);
}

void AnalogFrontEnd::configure(const Orders& orders) {
  orders_ = orders;
  const int enter = millivolts(8 * number("SOG_ENTER"));
  for (const int input : {0, 1}) {
    connector(input).sog.set_slicer({enter, millivolts(8 * number("SOG_EXIT")), true});
    connector(input).hsync.set_slicer({millivolts(1400), millivolts(1900)});
    connector(input).vsync.set_slicer({millivolts(1400), millivolts(1900)});
  }
  sogout_source_ = static_cast<SogoutSource>(number("SOGOUT_SELECT"));
  sogout_high_ = registers_.flag("SOGOUT_POLARITY");
  configure_offsets();
  configure_macrovision();
  reconfigure();
}

void AnalogFrontEnd::coast_pin_changed() {
  if (!chip_.started() || !chip_.why_off().empty()) return;
  coast_detector_.edge(time(), coast_.is(true));
  set_alarm(coast_detector_.deadline());
  reconfigure();
}

void AnalogFrontEnd::alarm() {
  coast_detector_.expire(time());
  set_alarm(coast_detector_.deadline());
  reconfigure();
}

bool AnalogFrontEnd::chosen(const std::string& field, bool automatic) const {
  return registers_.flag(field + "_OVERRIDE") ? registers_.flag(field) : automatic;
}

/// Left to itself it prefers the first input to the second, and the sync pins to sync on green.
void AnalogFrontEnd::choose_sync(Settings& wanted) const {
  wanted.input = chosen("CHANNEL", !has_sync(connector(0)) && has_sync(connector(1))) ? 1 : 0;
  const digitiser::Connector& input = connector(wanted.input);
  wanted.sync_on_green = chosen("HSYNC_SOURCE", !input.hsync.active() && input.sog.active());
  wanted.hsync_high = chosen("HSYNC_POLARITY", input.hsync.active_high());
  wanted.vsync_high = chosen("VSYNC_POLARITY", input.vsync.active_high());
  wanted.sync = {.filter = {false, number("FILTER_WINDOW") * 25 * nanosecond, number("FILTER_LOCK_THRESHOLD"),
                            number("FILTER_UNLOCK_THRESHOLD")},
                 .separate_vsync = !chosen("VSYNC_SOURCE", !input.vsync.active()),
                 .separator_threshold = number("SEPARATOR_THRESHOLD"),
                 .count_raw_pulses = !registers_.flag("USE_REGENERATED_HSYNC"),
                 .vsync_filter = registers_.flag("VSYNC_FILTER"),
                 .vsync_lines = registers_.flag("VSYNC_DURATION_ENABLE") ? number("VSYNC_DURATION") : -1,
                 .coast_on_filtered = registers_.flag("COAST_FILTERED_VSYNC"),
                 .pre_coast = number("PRECOAST"),
                 .post_coast = number("POSTCOAST")};
  wanted.filtered_reference = registers_.flag("PLL_SYNC_FILTER");
  wanted.vsync_follows_hsout = wanted.sync.vsync_filter;
  if (registers_.flag("COAST_SOURCE")) {
    wanted.external_coast = coast_.is(chosen("COAST_POLARITY", coast_detector_.active_high()));
  }
}

/// The charge pump's current sets the loop's gain, and its leakage makes the clock drift in coast.
sync::Pll::Settings AnalogFrontEnd::pll_settings() const {
  const int current = charge_pump_microamps[number("CHARGE_PUMP")];
  const int full = charge_pump_microamps.back();
  const int range = number("VCO_RANGE");
  sync::Pll::Settings pll{.divider = std::max(divider_, sync::Pll::least_divider)};
  pll.phase_gain = 4096 * current / full;
  pll.integral_gain = pll.per_line(current, 16 * full);
  pll.frequency_gain = pll.per_line(std::max(current, full / 4), 4 * full);
  pll.integral_limit = pll.divider;
  pll.leak = 128;
  pll.least_increment = sync::Pll::increment_for(vco_limits_mhz[range] * 10'000 * (100 - vco_margin_percent));
  pll.most_increment =
      sync::Pll::increment_for(vco_limits_mhz[range + 1] * 10'000 * (100 + vco_margin_percent));
  return pll;
}

AnalogFrontEnd::Settings AnalogFrontEnd::wanted_settings() const {
  Settings wanted;
  choose_sync(wanted);
  wanted.running = orders_.running;
  wanted.external_clock = registers_.flag("EXTERNAL_CLOCK");
  wanted.pll = pll_settings();
  wanted.first_increment = wanted.pll.least_increment / 2 + wanted.pll.most_increment / 2;
  wanted.phase = 2 * number("PHASE");
  wanted.hsout_width = number("HSYNC_DURATION");

  wanted.amplifier = {registers_.flag("FULL_BANDWIDTH") ? 330e6 : 20e6};
  wanted.clamp_seconds = registers_.flag("CLAMP_DISABLE") ? 0 : clamp_seconds;
  wanted.clamp_in_coast = registers_.flag("CLAMP_DURING_COAST");
  wanted.clamp_start = wanted.measure_start = number("CLAMP_PLACEMENT") + clamp_latency;
  wanted.clamp_width = wanted.measure_width = number("CLAMP_DURATION");
  if (registers_.flag("AUTO_OFFSET_AFTER_CLAMP")) {
    wanted.measure_start +=
        wanted.clamp_width + (registers_.flag("AUTO_OFFSET_DELAY") ? 16 : 10) - converter_latency;
    wanted.measure_width = 6;
  }
  if (!offsets_.enabled || offsets_.held) wanted.measure_width = 0;
  return wanted;
}

void AnalogFrontEnd::configure_offsets() {
  constexpr std::array<int, 4> clamps_per_update{1, 16, 64, 0};
  offsets_ = {registers_.flag("AUTO_OFFSET"),
              registers_.flag("AUTO_OFFSET_HOLD"),
              clamps_per_update[number("AUTO_OFFSET_RATE")],
              {number("AUTO_OFFSET_SHIFT"), number("SLEW_LIMIT"), registers_.flag("AUTO_OFFSET_JUMP"),
               registers_.flag("AUTO_OFFSET_POST_FILTER"), registers_.flag("AUTO_OFFSET_TOGGLE_FILTER")}};
  for (int index = 0; index < 3; ++index) {
    const auto field = [&](std::string_view name) { return fmt::format("{}_{}", color_names[index], name); };
    channels()[index].gain =
        sync::AdcChannel::gain_for_range(millivolts(500) * (1 + number(field("GAIN")) / 255.0));
    colors_[index].base = registers_.flag(field("CLAMP_MIDSCALE")) ? 0x80 : 0;
    colors_[index].offset = number(field("OFFSET"));
    colors_[index].adjust = registers_.get_signed(field("OFFSET_ADJUST"));
  }
  apply_offsets();
}

void AnalogFrontEnd::apply_offsets() {
  for (int index = 0; index < 3; ++index) {
    const Color& color = colors_[index];
    const int dac = offsets_.enabled ? color.loop.offset() : color.offset - 0x80;
    channels()[index].offset = static_cast<std::int16_t>((color.base + dac + color.adjust) * 8);
  }
}

void AnalogFrontEnd::black_measured(const sync::Triple<int>& codes) {
  if (offsets_.clamps_per_update == 0 ? !new_field_ : ++clamps_ < offsets_.clamps_per_update) return;
  clamps_ = 0;
  new_field_ = false;
  for (int index = 0; index < 3; ++index) {
    Color& color = colors_[index];
    color.loop.update(offsets_.loop, codes[index] + (color.base - color.offset) * 256);
  }
  apply_offsets();
}

/// Lines are numbered as in the standard, where VSYNC begins on line 4, 1 or 7.
void AnalogFrontEnd::configure_macrovision() {
  constexpr std::array<int, 4> pulse_limits{6, 4, 5, 7};
  const bool progressive = registers_.flag("MV_PROGRESSIVE");
  const bool pal = registers_.flag("MV_PAL");
  sync::MacrovisionDetector::Settings wanted{6, 36, progressive ? 13 : pal ? 6 : 10, progressive ? 44 : 22};
  if (registers_.flag("MV_OVERRIDE")) {
    wanted = {number("MV_PULSE_MIN"), number("MV_PULSE_MAX"), number("MV_LINE_START"), number("MV_LINE_END")};
  }
  const int clocks = registers_.flag("MV_OVERSAMPLE") ? 2 : 1;
  const int vsync_line = pal ? 1 : progressive ? 7 : 4;
  macrovision_settings_ = {wanted.narrowest * clocks, wanted.widest * clocks, wanted.first_line - vsync_line,
                           wanted.last_line - vsync_line,
                           progressive ? 1 : pulse_limits[number("MV_PULSE_LIMIT")]};
}

void AnalogFrontEnd::watch_for_macrovision() {
  if (pseudo_sync_ && !processor().raw_hsync()) {
    const double width = to_seconds(processor().pulse_width()) * pixel_rate_hz();
    macrovision_.pulse(macrovision_settings_, time(), processor().line_in_field(),
                       static_cast<int>(std::min(width + 0.5, 1e6)));
  }
  pseudo_sync_ = processor().raw_hsync() && !processor().filtered_hsync();
}

std::uint8_t AnalogFrontEnd::show_sync() {
  watch_for_macrovision();
  if (processor().vsync() && !vsync_) {
    convert_to_present();
    new_field_ = true;
    macrovision_.start_field();
  }
  vsync_ = processor().vsync();
  if (clocked_ && !path().running()) output_.stop(time() + delay());
  clocked_ = path().running();

  const digitiser::Connector& input = selected();
  const std::array<bool, 4> sources{!input.sog.level() && input.sog.active(),
                                    input.hsync.level() == settings().hsync_high,
                                    processor().regenerated_hsync(), reference_pulse()};
  drive(sogout_, !orders_.release_sogout && sources[static_cast<int>(sogout_source_)] == sogout_high_);
  return ((vsync_ ? color::vsync_bit : 0) | (processor().second_field() ? color::field_bit : 0)) >> 24;
}

void AnalogFrontEnd::deliver(const CycleRun& run, std::span<std::uint32_t> words, int /*position*/) {
  output_.send({run.clock, run.first, words});
}

bool AnalogFrontEnd::sync_detected() const {
  return has_sync(connector(0)) || has_sync(connector(1)) || connector(0).vsync.active() ||
         connector(1).vsync.active();
}

void AnalogFrontEnd::refresh_status() {
  for (const int index : {0, 1}) {
    const digitiser::Connector& input = connector(index);
    registers_.set("HSYNC#_DETECTED", input.hsync.active(), index);
    registers_.set("VSYNC#_DETECTED", input.vsync.active(), index);
    registers_.set("SOG#_DETECTED", input.sog.active(), index);
    registers_.set("HSYNC#_POLARITY", input.hsync.active() && input.hsync.active_high(), index);
    registers_.set("VSYNC#_POLARITY", input.vsync.active() && input.vsync.active_high(), index);
  }
  const bool active = sync_pin().active();
  registers_.set("COAST_DETECTED", coast_detector_.active() || external_clock_running());
  registers_.set("COAST_PIN_POLARITY", coast_detector_.active() && coast_detector_.active_high());
  registers_.set("PSEUDO_SYNC", active && macrovision_.detected(time()));
  registers_.set("SYNC_FILTER_LOCKED", processor().filter().locked());
  registers_.set("BAD_SYNC", active && processor().stray_pulses(time()));
  registers_.set("LINE_COUNT", active ? processor().lines_per_field() : 0);
}

std::string AnalogFrontEnd::sync_source_problem() const {
  const auto advice = [&](const digitiser::SyncInput& pin, std::string_view field, int value) {
    return fmt::format(
        "the chip is set to look for sync on {0}, but it arrives on {1}: write {2} = {3}, or {2}_OVERRIDE = "
        "0",
        sync_pin().port().name(), pin.port().name(), field, value);
  };
  if (selected().hsync.active()) return advice(selected().hsync, "HSYNC_SOURCE", 0);
  if (selected().sog.active()) return advice(selected().sog, "HSYNC_SOURCE", 1);
  const int index = 1 - settings().input;
  const digitiser::Connector& other = connector(index);
  return has_sync(other) ? advice(other.hsync.active() ? other.hsync : other.sog, "CHANNEL", index) : "";
}

std::string AnalogFrontEnd::rate_problem(double pixel_rate_hz) const {
  const double megahertz = pixel_rate_hz / 1e6;
  const int range = number("VCO_RANGE");
  const auto covers = [&](int index, double margin) {
    return megahertz > vco_limits_mhz[index] * (1 - margin) &&
           megahertz < vco_limits_mhz[index + 1] * (1 + margin);
  };
  constexpr double margin = 0.015;
  if (megahertz < vco_limits_mhz[0] * (1 - margin) || pixel_rate_hz > orders_.top_rate_hz * (1 + margin) ||
      divider_ < least_divider) {
    return fmt::format("and the part takes dividers from {} and rates from 12 to {:.0f} MHz: correct PLL_DIV",
                       least_divider, orders_.top_rate_hz / 1e6);
  }
  if (covers(range, margin)) return "";
  int better = 0;
  while (better < 3 && megahertz > vco_limits_mhz[better + 1]) ++better;
  return fmt::format("but VCO_RANGE = {} covers {} to {} MHz: write VCO_RANGE = {}", range,
                     vco_limits_mhz[range], vco_limits_mhz[range + 1], better);
}

void AnalogFrontEnd::check_setup(bool configured, Time at) {
  const sync::SyncProcessor::Settings& sync = settings().sync;
  const bool separating = configured && settings().running && !sync.separate_vsync && line_rate_hz() != 0;
  const Time width = processor().hsync_width();
  separator_.update(
      separating && width >= sync.separator_threshold * sync::SyncProcessor::separator_tick, at, [&] {
        return fmt::format(
            "HSYNC lasts {:.1f} us, which SEPARATOR_THRESHOLD = {} takes for VSYNC: raise it to {} or more",
            to_seconds(width) * 1e6, sync.separator_threshold,
            width * 5 / 4 / sync::SyncProcessor::separator_tick + 1);
      });
}

}  // namespace vboard::ad9380
