#include "vboard/chips/isl98002/isl98002.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/chips/isl98002/registers.hpp"
#include "vboard/cores/color/pixel_word.hpp"

namespace vboard::isl98002 {
namespace {

using digitiser::color_names;
using digitiser::millivolts;

constexpr int htotal_msb = 0x0E;
constexpr int htotal_lsb = 0x0F;
constexpr int least_htotal = 0x200;
constexpr int vcr_tuning = 0x4C;
/// With no clamp pulse, gain and offset are applied after this long.
constexpr Time latch_timeout = 100 * millisecond;
constexpr std::array<double, 8> bandwidths_hz{100e6, 130e6, 180e6, 240e6, 320e6, 430e6, 580e6, 780e6};

constexpr digitiser::Monitor::Names names{"HTOTAL",
                                          "0x0E",
                                          "0x0F",
                                          "CLAMP_START",
                                          "PRECOAST",
                                          "POSTCOAST",
                                          "SYNC_MASK_DISABLE = 0",
                                          "rate-out-of-range",
                                          64};

}  // namespace

Isl98002::Isl98002(std::string name)
    : Chip(std::move(name), "isl98002", {0x4C, 0x4D}),
      FrontEnd(*this, {"", "2"}, names),
      registers_(*this, register_map()),
      pixels_(*this, "pixels", Layout::bus(28),
              "Red pins in 23:16, green in 15:8, blue in 7:0, then HSOUT, and VSYNCOUT as DATACLK sees it"),
      hsyncout_(*this, "hsyncout", "The selected sync, sliced, in its own polarity", false, pin_latency),
      vsyncout_(*this, "vsyncout", "VSYNC in its own polarity, or separated and active high", false,
                pin_latency),
      reset_(*this, "reset", "Active low", [this] { hold_in_reset(reset_.is(false)); }),
      clockinvin_(*this, "clockinvin", "Inverts the phase, clamps or coasts, as CLKINV_FUNCTION says",
                  [this] {
                    if (started() && !dormant()) reconfigure();
                  }),
      pixclk_(*this, "pixclk", "The CLOCKINVIN pin when it carries a pixel clock"),
      speed_grade_(*this, "speed_grade", {"170", "140"}, "The top pixel rate of the part, in MHz"),
      capacitance_(*this, "coupling_nf", 100, 0.1, 100'000, "", "The inputs' coupling capacitors, in nF"),
      outputs_off_(*this, "isl98002.outputs-off",
                   "Sync arrives, but the chip is powered down or three-stated", Severity::warning,
                   50 * millisecond),
      small_divider_(*this, "isl98002.divider-too-small", "HTOTAL is below the least that the part supports"),
      inverted_coast_(*this, "isl98002.coast-inverted",
                      "The PLL coasts through the picture and not through VSYNC"),
      coast_polarity_(*this, "isl98002.coast-polarity", "COAST_POLARITY differs from that of the VSYNC pin",
                      Severity::note, 50 * millisecond),
      head_switching_(*this, "isl98002.head-switching",
                      "Sync jumps in each field, and the PLL is not set for tape", Severity::note) {
  use_external_clock(pixclk_);
}

void Isl98002::reset() {
  restart();
  pixels_.cancel();
  divider_ = number("HTOTAL");
  colors_ = {};
  last_word_ = 0;
  pipeline_.assign(latency, 0);
  configure();
  clamp_begins();
  if (why_off().empty()) return;
  hsyncout_.drive(false, now());
  vsyncout_.drive(false, now());
}

void Isl98002::advance(Time /*from*/, Time until) {
  set_listened(pixels_.listened() && format_.clocked);
  digitise(until);
}

void Isl98002::register_written(RegisterBank& /*bank*/, int address, std::uint8_t /*value*/) {
  if (address == htotal_lsb) divider_ = number("HTOTAL");
  if (address == htotal_lsb || address == htotal_msb) divider_written(number("HTOTAL"), divider_);
  if (!std::exchange(latch_waiting_, true)) set_alarm(time() + latch_timeout);
  configure();
}

void Isl98002::configure() {
  configure_slicers();
  configure_format();
  configure_colors();
  reconfigure();
}

void Isl98002::configure_slicers() {
  const int blind_ns = registers_.flag("GLITCH_FILTER_DISABLE") ? 0 : 100;
  const int hsync = 400 * (number("HSYNC_THRESHOLD") + 1);
  connector(0).hsync.set_slicer({millivolts(hsync - 120), millivolts(hsync + 120), false, blind_ns});
  connector(0).vsync.set_slicer({millivolts(950), millivolts(1450), false, blind_ns});
  // The package has no pins for these.
  connector(1).hsync.set_slicer({INT16_MIN, INT16_MAX});
  connector(1).vsync.set_slicer({INT16_MIN, INT16_MAX});

  const int sog = 20 * number("SOG_THRESHOLD");
  const int hysteresis = registers_.flag("SOG_HYSTERESIS_DISABLE") ? 0 : 20;
  for (const int input : {0, 1}) {
    connector(input).sog.set_slicer({millivolts(sog - hysteresis), millivolts(sog + hysteresis), true});
    connector(input).sog.set_amplifier({registers_.flag("SOG_FILTER") ? 14e6 : 0});
  }
}

void Isl98002::configure_format() {
  format_.ablc = !registers_.flag("ABLC_DISABLE");
  format_.servo = {5 + number("ABLC_BANDWIDTH"), registers_.flag("OFFSET_RANGE") ? 1 : 2};
  format_.subsampled = registers_.flag("OUTPUT_422");
  format_.cosited = !registers_.flag("UV_ORDER");
  format_.clocked = !registers_.flag("DATACLK_THREE_STATE") || !registers_.flag("DATACLKB_THREE_STATE");
  format_.late_clock = registers_.flag("DATACLK_POLARITY") != registers_.flag("DATACLK_THREE_STATE");
  format_.masked_hsyncout =
      !registers_.flag("HSYNCOUT_MASK_DISABLE") && !registers_.flag("SYNC_MASK_DISABLE");
  format_.syncs_driven = !registers_.flag("SYNC_THREE_STATE");
  format_.inverted = registers_.flag("HSOUT_POLARITY") ? color::hsync_bit : 0;
  format_.driven = format_.syncs_driven ? color::hsync_bit | color::vsync_bit : 0;
  for (int index = 0; index < 3; ++index) {
    if (number(fmt::format("{}_THREE_STATE", color_names[index])) == 0)
      format_.driven |= 0xFF0000U >> 8 * index;
  }
}

void Isl98002::configure_colors() {
  for (int index = 0; index < 3; ++index) {
    const auto field = [&](std::string_view name) { return fmt::format("{}_{}", color_names[index], name); };
    Color& color = colors_[index];
    color.gain = sync::AdcChannel::gain_for_range(millivolts(700) / (0.5 + number(field("GAIN")) / 170.0));
    color.base = registers_.flag("YPBPR") && index != 1 ? 0x80 : 0;
    color.target = registers_.get_signed(field("ABLC_TARGET"));
    const int offset = number(field("OFFSET")) - 0x80;
    color.manual = (offset * 4 + number(field("OFFSET_LSB"))) * format_.servo.dac_step;
    const int digital = registers_.flag(field("POWER_DOWN")) ? -256 : format_.ablc ? offset : 0;
    channels()[index].digital = static_cast<std::int16_t>(digital);
  }
}

sync::Pll::Settings Isl98002::pll_settings() const {
  const bool vcr = number("PLL_TUNING") == vcr_tuning;
  sync::Pll::Settings pll{.divider = std::max(divider_, sync::Pll::least_divider)};
  pll.phase_gain = vcr ? 4096 : 1024;
  pll.integral_gain = pll.per_line(1, vcr ? 32 : 64);
  pll.frequency_gain = pll.per_line(1, 8);
  pll.integral_limit = vcr ? pll.divider / 128 + 1 : pll.divider;
  pll.patience = vcr ? 8 : 2;
  pll.least_increment = sync::Pll::increment_for(8'000'000);
  pll.most_increment = sync::Pll::increment_for(*speed_grade_ == 0 ? 185'000'000 : 152'000'000);
  return pll;
}

Isl98002::Settings Isl98002::wanted_settings() const {
  const auto function = static_cast<PinFunction>(number("CLKINV_FUNCTION"));
  const bool pin_enabled = !registers_.flag("CLKINV_DISABLE");
  const bool pin = pin_enabled && clockinvin_.is(true);
  const bool composite = registers_.flag("SYNC_TYPE");
  const bool aligned = composite && !registers_.flag("VSYNCOUT_MODE");

  Settings wanted;
  wanted.input = number("INPUT_SELECT");
  wanted.sync_on_green = composite && !registers_.flag("CSYNC_SOURCE");
  wanted.hsync_high = connector(wanted.input).hsync.active_high();
  wanted.vsync_high = connector(wanted.input).vsync.active_high();
  wanted.sync = {.separate_vsync = !composite,
                 .vsync_filter = aligned,
                 .whole_disruption = aligned,
                 .pre_coast = number("PRECOAST"),
                 .post_coast = number("POSTCOAST")};
  wanted.filtered_reference = !registers_.flag("SYNC_MASK_DISABLE");
  wanted.trailing_reference = !registers_.flag("LOCK_EDGE");
  wanted.inverted_coast = composite && registers_.flag("COAST_POLARITY");
  if (function == PinFunction::coast) {
    wanted.external_coast = registers_.flag("COAST_POLARITY") ? !pin_enabled || clockinvin_.is(false) : pin;
  }

  wanted.external_clock = function == PinFunction::pixel_clock;
  wanted.running = wanted.external_clock ? pin_enabled : !registers_.flag("PLL_POWER_DOWN");
  wanted.pll = pll_settings();
  wanted.first_increment = sync::Pll::increment_for(25'175'000);
  wanted.phase = (number("PHASE") + (function == PinFunction::invert_phase && pin ? 32 : 0)) % 64;
  wanted.hsout_width = number("HSOUT_WIDTH");
  wanted.hsout_start = registers_.flag("HSOUT_LOCK_EDGE") ? 0 : -wanted.hsout_width;

  wanted.amplifier = {bandwidths_hz[number("BANDWIDTH")], number("PEAKING") / 16.0};
  wanted.ac_coupled = !registers_.flag("DC_COUPLED");
  const int conductance = number("CLAMP_IMPEDANCE");
  wanted.clamp_seconds = conductance == 0 ? 0 : 1600.0 / conductance * *capacitance_ * 1e-9;
  wanted.clamp_in_coast = registers_.flag("CLAMP_IN_COAST");
  if (function == PinFunction::clamp) wanted.external_clamp = pin;
  wanted.clamp_start = wanted.measure_start = number("CLAMP_START");
  wanted.clamp_width = number("CLAMP_WIDTH") < 2 ? 0 : number("CLAMP_WIDTH");
  wanted.measure_width = format_.ablc ? 16 << number("ABLC_WIDTH") : 0;
  return wanted;
}

std::uint8_t Isl98002::show_sync() {
  const bool pulse = format_.masked_hsyncout ? processor().filtered_hsync() : processor().raw_hsync();
  const bool vsync = settings().sync.separate_vsync ? selected().vsync.level() : processor().vsync();
  drive(hsyncout_, format_.syncs_driven && pulse == sync_pin().active_high());
  drive(vsyncout_, format_.syncs_driven && vsync);
  return vsync ? color::vsync_bit >> 24 : 0;
}

void Isl98002::clamp_begins() {
  for (int index = 0; index < 3; ++index) {
    const Color& color = colors_[index];
    const int dac = format_.ablc ? color.servo.offset(format_.servo) : color.manual;
    channels()[index].gain = color.gain;
    channels()[index].offset = static_cast<std::int16_t>(color.base * 8 + dac);
  }
  latch_waiting_ = false;
  set_alarm(never);
}

void Isl98002::black_measured(const sync::Triple<int>& codes) {
  for (int index = 0; index < 3; ++index) {
    colors_[index].servo.measure(format_.servo, codes[index] - colors_[index].target * 256);
  }
}

/// Even pixels give their Cb. Odd ones give Cr: their own, or that of the pixel before.
void Isl98002::subsample(std::span<std::uint32_t> words, int position) {
  constexpr std::uint32_t red = 0xFF0000, blue = 0xFF;
  const int line_length = path().line_length();
  for (std::uint32_t& word : words) {
    const std::uint32_t chroma = position % 2 == 0 ? word << 16 : format_.cosited ? last_word_ : word;
    last_word_ = word;
    word = (word & ~(red | blue)) | (chroma & red);
    if (++position == line_length) position = 0;
  }
}

void Isl98002::deliver(const CycleRun& run, std::span<std::uint32_t> words, int position) {
  const std::uint32_t last = words.back();
  if (format_.subsampled) subsample(words, position);
  last_word_ = last;

  if (pipeline_.size() < latency + words.size()) pipeline_.resize(latency + words.size());
  std::copy(words.begin(), words.end(), pipeline_.begin() + latency);
  const std::span pins(pipeline_.data(), words.size());
  if (format_.clocked && pixels_.listened()) {
    constexpr std::uint32_t every_pin = color::data_bits | color::hsync_bit | color::vsync_bit;
    if (format_.inverted != 0 || format_.driven != every_pin) {
      const std::uint32_t inverted = format_.inverted, driven = format_.driven;
      for (std::uint32_t& word : pins) word = (word ^ inverted) & driven;
    }
    const auto half_period = static_cast<Time>(run.clock.period_num / run.clock.period_den / 2);
    pixels_.send(run.clock.delayed(format_.late_clock ? half_period : 0), run.first, pins);
  }
  std::copy_n(pipeline_.data() + words.size(), latency, pipeline_.data());
}

void Isl98002::refresh_status(RegisterBank& /*bank*/, int address) {
  if (address != 0x01 && address != 0x02) return;
  const digitiser::Connector& first = connector(0);
  const digitiser::Connector& second = connector(1);
  registers_.set("CSYNC_DETECTED", sync_pin().active() && processor().composite(time()));
  registers_.set("PLL_LOCKED", locked() && !settings().external_clock);
  registers_.set("SOG2_ACTIVE", second.sog.regular(time()));
  registers_.set("SOG1_ACTIVE", first.sog.regular(time()));
  registers_.set("VSYNC_ACTIVE", first.vsync.active());
  registers_.set("HSYNC_ACTIVE", first.hsync.active());
  registers_.set("SOG2_TRILEVEL", second.sog.tri_level());
  registers_.set("SOG1_TRILEVEL", first.sog.tri_level());
  registers_.set("VSYNC_POLARITY", !first.vsync.active_high());
  registers_.set("HSYNC_POLARITY", !first.hsync.active_high());
}

std::string Isl98002::sync_source_problem() const {
  const auto advice = [&](std::string_view where, std::string_view writes) {
    return fmt::format("the chip looks for sync on {}, but it arrives on {}: write {}{}",
                       sync_pin().port().name(), where,
                       settings().input == (where == "sog2" ? 1 : 0) ? ""
                       : settings().input == 0                       ? "INPUT_SELECT = 1, "
                                                                     : "INPUT_SELECT = 0, ",
                       writes);
  };
  constexpr std::string_view on_green = "SYNC_TYPE = 1 and CSYNC_SOURCE = 0";
  if (connector(0).hsync.active()) {
    return advice("hsync",
                  connector(0).vsync.active() ? "SYNC_TYPE = 0" : "SYNC_TYPE = 1 and CSYNC_SOURCE = 1");
  }
  if (connector(0).sog.regular(time())) return advice("sog", on_green);
  return connector(1).sog.regular(time()) ? advice("sog2", on_green) : "";
}

std::string Isl98002::rate_problem(double pixel_rate_hz) const {
  const double top = *speed_grade_ == 0 ? 170 : 140;
  if (pixel_rate_hz > 9.95e6 && pixel_rate_hz < top * 1.005e6) return "";
  return fmt::format("and the part runs from 10 to {} MHz: correct HTOTAL, or use a mode within that", top);
}

std::string Isl98002::why_outputs_off() const {
  if ((registers_.byte(0x1B) & 0x07) == 0x07 ||
      (registers_.flag("PLL_POWER_DOWN") && !settings().external_clock)) {
    return "the chip is powered down: write POWER_CONTROL = 0";
  }
  if (!format_.clocked || (format_.driven & color::data_bits) == 0) {
    return "the outputs are three-stated: write OUTPUT_DISABLE = 0x2A";
  }
  if (settings().external_clock && !path().running()) {
    return "CLKINV_FUNCTION takes the pixel clock from a pin that has none: write CLKINV_FUNCTION = 0";
  }
  return "";
}

void Isl98002::check_setup(bool configured, Time at) {
  std::string off = configured && sync_pin().active() ? why_outputs_off() : "";
  outputs_off_.update(!off.empty(), at, [&] { return off; });
  small_divider_.update(divider_ < least_htotal, at, [&] {
    return fmt::format("HTOTAL is {}, and the part supports 512 or more: sample each pixel twice", divider_);
  });
  inverted_coast_.update(settings().inverted_coast && !settings().external_coast, at, [] {
    return "COAST_POLARITY is 1 with composite sync, so the PLL and the clamp work only in VSYNC: write "
           "COAST_POLARITY = 0";
  });
  const digitiser::SyncInput& vsync = selected().vsync;
  const bool from_pin =
      configured && settings().sync.separate_vsync && !settings().external_coast && vsync.active();
  coast_polarity_.update(from_pin && vsync.active_high() == registers_.flag("COAST_POLARITY"), at, [&] {
    return fmt::format(
        "VSYNC is active {}. The model coasts by the measured polarity; the real part may need "
        "COAST_POLARITY = {}",
        vsync.active_high() ? "high" : "low", vsync.active_high() ? 0 : 1);
  });
  head_switching_.update(configured && monitor().head_switching() && number("PLL_TUNING") != vcr_tuning, at,
                         [] {
                           return "sync jumps in each field, as from a tape, and the picture bends until the "
                                  "PLL has caught up: write "
                                  "PLL_TUNING = 0x4C";
                         });
}

Condition Isl98002::condition() const {
  if (dormant()) return {"off", "the chip " + why_off()};
  Condition condition = monitor().condition();
  if (const std::string off = why_outputs_off(); !off.empty()) return {condition.state, off};
  if (inverted_coast_.standing()) return {condition.state, inverted_coast_.message()};
  condition.state += format_.subsampled ? "; sending 4:2:2" : "; sending 4:4:4";
  return condition;
}

}  // namespace vboard::isl98002
