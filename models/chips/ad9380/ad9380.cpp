#include "vboard/chips/ad9380/ad9380.hpp"

#include <fmt/core.h>

#include "vboard/chips/ad9380/registers.hpp"
#include "vboard/chips/ad9380/setup_checks.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::ad9380 {
namespace {

constexpr int last_register = 0xFF;
constexpr int first_sync_status = 0x15;
constexpr int last_sync_status = 0x18;
constexpr int last_status_register = 0x5B;
/// Time for a driver that polls to notice what the link now carries.
constexpr Time polling_grace = 20 * millisecond;

constexpr Time supervision_after(Time time) {
  return (time / Ad9380::supervision_period + 1) * Ad9380::supervision_period;
}

void update(Fault& fault, Time at, const std::string& problem) {
  fault.update(!problem.empty(), at, [&] { return problem; });
}

}  // namespace

Ad9380::Ad9380(std::string name)
    : Chip(std::move(name), "ad9380", {0x4C}, 100'000),
      registers_(*this, register_map()),
      output_(*this, registers_),
      analog_(*this, registers_, output_),
      digital_(*this, registers_, output_),
      pwrdn_(*this, "pwrdn", "Powers down or three-states, as PWRDN_FUNCTION says",
             [this] {
               if (started()) configure(now());
             }),
      speed_grade_(*this, "speed_grade", {"150", "100"}, "The top clock rate of the part, in MHz"),
      ddc_bus_(*this, "ddc_bus", 1, 0, 255, "The I2C bus that its HDCP port is on"),
      wrong_input_(*this, "ad9380.wrong-input", "The input that is forced has no signal, and the other has",
                   Severity::warning, 10 * millisecond),
      too_fast_(*this, "ad9380.clock-too-fast", "The TMDS clock is beyond the part's speed grade"),
      outputs_off_(*this, "ad9380.outputs-off",
                   "A signal arrives, but the chip is powered down or three-stated", Severity::warning,
                   polling_grace),
      color_space_(*this, "ad9380.color-space-mismatch",
                   "The converter or the output mode is set for another colour space than arrives",
                   Severity::warning, polling_grace),
      window_(*this, "ad9380.window-mismatch", "The timing codes are placed for another raster than arrives",
              Severity::warning, 3 * polling_grace),
      test_register_(*this, "ad9380.test-register", "0x50 or 0x56 has lost the value that it must keep") {
  add_metric("input", "The interface in use: analog or digital",
             [this] { return interface_ == Interface::analog ? "analog" : "digital"; });
  add_metric("power", "full, seek or down", [this] {
    return orders_.power_down ? "down" : seeking_ ? "seek" : "full";
  });
}

void Ad9380::start() {
  host().attach(digital_.hdcp(), static_cast<int>(*ddc_bus_));
  Chip::start();
}

void Ad9380::reset() {
  output_.reset();
  analog_.reset();
  digital_.reset(now());
  next_supervision_ = supervision_after(now());
  configure(now());
}

void Ad9380::read_orders() {
  const bool pin = pwrdn_.is(registers_.flag("PWRDN_POLARITY"));
  const std::uint32_t function = registers_.get("PWRDN_FUNCTION");
  orders_.power_down = registers_.flag("POWER_DOWN") || (pin && function < 2);
  orders_.three_state = orders_.power_down || pin || registers_.flag("OUTPUT_THREE_STATE");
  orders_.release_sogout = registers_.flag("SOGOUT_THREE_STATE") || (pin && function % 2 == 1);
  orders_.auto_power_down = registers_.flag("AUTO_POWER_DOWN");
  orders_.forced.reset();
  if (registers_.flag("INTERFACE_OVERRIDE"))
    orders_.forced = static_cast<Interface>(registers_.get("INTERFACE"));
}

// With no signal at all it waits on the digital input, whose clock then starts it without delay.
Interface Ad9380::wanted_interface() const {
  return orders_.forced.value_or(analog_.sync_detected() && !digital_.has_clock() ? Interface::analog
                                                                                  : Interface::digital);
}

bool Ad9380::wants_seek_mode() const {
  return orders_.auto_power_down && !analog_.sync_detected() && !digital_.has_clock();
}

void Ad9380::configure(Time at) {
  read_orders();
  interface_ = wanted_interface();
  seeking_ = wants_seek_mode();
  output_.configure(interface_, !orders_.three_state, at);
  analog_.configure({!orders_.power_down && !seeking_ && interface_ == Interface::analog,
                     orders_.release_sogout, top_rate_hz()});
  digital_.configure({!orders_.power_down, interface_ == Interface::digital, !orders_.three_state}, at);
  check_setup(at);
}

void Ad9380::advance(Time from, Time until) {
  while (from < until) {
    const Time end = std::min(until, next_supervision_);
    analog_.digitise(end);
    digital_.advance(end);
    if (end == next_supervision_) {
      supervise(end);
      // With no input it would choose the same each time.
      next_supervision_ = supervision_after(digital_.silent(end) && analog_.silent() ? until : end);
    }
    from = end;
  }
}

void Ad9380::supervise(Time at) {
  if (wanted_interface() != interface_ || wants_seek_mode() != seeking_) {
    configure(at);
  } else {
    check_setup(at);
  }
}

std::string Ad9380::why_outputs_off() const {
  if (orders_.three_state) {
    if (registers_.flag("POWER_DOWN")) return "the chip is powered down: write POWER_DOWN = 0";
    if (registers_.flag("OUTPUT_THREE_STATE"))
      return "the outputs are three-stated: write OUTPUT_THREE_STATE = 0";
    return "the PWRDN pin is active: release it, or correct PWRDN_POLARITY";
  }
  return (output_.format().driven & color::data_bits) == 0 ? "no data pin is driven: write PRIMARY_ENABLE = 1"
                                                           : "";
}

void Ad9380::check_setup(Time at) {
  const bool digital = interface_ == Interface::digital;
  const bool has_signal = digital ? digital_.has_clock() : analog_.sync_detected();
  const bool other_has_signal = digital ? analog_.sync_detected() : digital_.has_clock();
  wrong_input_.update(!has_signal && other_has_signal, at, [&] {
    return fmt::format(
        "the {} input is forced but only the {} one has a signal: write INTERFACE = {}, or "
        "INTERFACE_OVERRIDE = 0",
        digital ? "digital" : "analog", digital ? "analog" : "digital", digital ? 0 : 1);
  });
  too_fast_.update(digital_.clock_hz() > top_rate_hz(), at, [&] {
    return fmt::format(
        "the TMDS clock is {} but this part is graded for {}. The model still receives it; the real part may "
        "not: offer only slower modes in the EDID",
        format_rate(digital_.clock_hz()), format_rate(top_rate_hz()));
  });
  update(outputs_off_, at, has_signal || digital_.offered_clock(at) ? why_outputs_off() : "");

  const bool watching = digital && !orders_.three_state && digital_.encoding_known(at);
  update(color_space_, at, watching ? check_color_space(registers_, digital_, output_) : "");
  update(window_, at, watching ? check_window(digital_, output_) : "");
}

void Ad9380::register_written(RegisterBank& /*bank*/, int address, std::uint8_t /*value*/) {
  analog_.written(address);
  configure(now());
  const bool kept = registers_.get("TEST_50") == 0x20 && registers_.get("TEST_56") == 0x0F;
  update(test_register_, now(),
         kept ? ""
              : "a test register was changed, which the real part may not survive in working order: write "
                "0x20 to 0x50 and 0x0F to 0x56");
}

void Ad9380::refresh_status(RegisterBank& /*bank*/, int address) {
  if (address >= first_sync_status && address <= last_sync_status) analog_.refresh_status();
  if (address <= last_status_register) digital_.refresh_status();
}

void Ad9380::register_read(RegisterBank& /*bank*/, int address) {
  if (holds_new_data_flags(address)) digital_.packets().clear_new_data();
}

int Ad9380::next_register(const RegisterBank& /*bank*/, int address) const {
  return std::min(address + 1, last_register);
}

Condition Ad9380::analog_condition() const {
  Condition condition = analog_.monitor().condition();
  condition.state += fmt::format("; sending {}", output_.describe());
  if (const std::string off = why_outputs_off(); !off.empty()) return {condition.state, off};
  if (wrong_input_.standing()) return {condition.state, wrong_input_.message()};
  return condition;
}

Condition Ad9380::condition() const {
  if (orders_.power_down) return {"powered down", why_outputs_off()};
  if (interface_ == Interface::analog) return analog_condition();
  Condition condition{fmt::format("{}; sending {}", digital_.describe(), output_.describe()),
                      why_outputs_off()};
  if (!condition.problem.empty()) return condition;
  if (wrong_input_.standing()) return {condition.state, wrong_input_.message()};
  if (!digital_.has_clock() && digital_.offered_clock(now())) {
    condition.problem = "the TMDS clock is not terminated: write CLOCK_TERMINATION_OVERRIDE = 0";
  } else if (!digital_.has_video()) {
    condition.problem =
        digital_.has_clock() ? "the receiver finds no video on the link" : "no input has a signal";
    condition.starved = &digital_.port();
  } else if (digital_.video_muted()) {
    condition.problem = registers_.flag("MUTE_OVERRIDE") ? "the picture is muted: write MUTE_OVERRIDE = 0"
                                                         : "the transmitter has set AV mute";
  }
  return condition;
}

void Ad9380::exhibit(Exhibits& exhibits) const {
  analog_.monitor().exhibit(exhibits);
  if (Exhibits::Table table = digital_.packets().table(); !table.rows.empty())
    exhibits.tables.push_back(std::move(table));
}

}  // namespace vboard::ad9380
