#pragma once

#include <array>
#include <deque>
#include <optional>
#include <string>

#include "vboard/chips/digitiser/monitor.hpp"
#include "vboard/chips/digitiser/pixel_path.hpp"
#include "vboard/cores/sync/black_level.hpp"
#include "vboard/cores/sync/pll.hpp"
#include "vboard/cores/sync/sync_processor.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::digitiser {

/// As the registers of both chips begin.
inline constexpr sync::Triple<std::string_view> color_names{"RED", "GREEN", "BLUE"};

constexpr int millivolts(int count) { return count * counts_per_volt / 1000; }

/// The six pins of one input.
struct Connector {
  Connector(Part& chip, const std::string& suffix);

  Triple<AnalogInput> video;
  SyncInput sog;
  SyncInput hsync;
  SyncInput vsync;
  Triple<sync::Capacitor> capacitors;
};

/// A video digitiser from its pins to 8-bit pixels: slicers, sync processing, PLL, clamps and converters. A
/// chip derives from it, turns its registers into `Settings`, and adds its own offset loop and outputs.
///
/// It works in the time of the signal at the pins, which is `delay()` behind the board's.
class FrontEnd : private PixelPath::Listener {
 public:
  /// Of the pins that show sync, on top of `delay()`.
  static constexpr Time pin_latency = 2 * microsecond;

  struct Settings {
    int input = 0;
    bool sync_on_green = false;
    bool hsync_high = true;  ///< which level of the pins is the pulse
    bool vsync_high = true;
    sync::SyncProcessor::Settings sync;
    bool filtered_reference = true;  ///< the PLL and the clamp follow filtered HSYNC rather than raw
    bool trailing_reference = false;
    std::optional<bool> external_coast;
    bool inverted_coast = false;

    bool running = true;
    bool external_clock = false;
    sync::Pll::Settings pll;
    std::uint32_t first_increment = 0;
    int phase = 0;  ///< in 64ths of a pixel
    int hsout_start = 0;
    int hsout_width = 0;
    bool vsync_follows_hsout = false;

    sync::Amplifier amplifier;
    bool ac_coupled = true;
    double clamp_seconds = 0;  ///< the time constant; 0 while the clamp is off
    bool clamp_in_coast = false;
    std::optional<bool> external_clamp;
    int clamp_start = 0;  ///< in pixels from the end of HSYNC
    int clamp_width = 0;
    int measure_start = 0;
    int measure_width = 0;
  };

  /// Does the work that the samples before `until` allow.
  void digitise(Time until);

  const Settings& settings() const { return settings_; }
  const Connector& connector(int input) const { return connectors_[input]; }
  const Connector& selected() const { return connectors_[settings_.input]; }
  const SyncInput& sync_pin() const { return settings_.sync_on_green ? selected().sog : selected().hsync; }
  const sync::SyncProcessor& processor() const { return processor_; }
  const PixelPath& path() const { return path_; }
  const Monitor& monitor() const { return monitor_; }
  Time time() const { return time_; }
  Time delay() const { return delay_; }
  /// No sync pin is active, and none can become so in the rest of this step.
  bool silent() const;
  bool coasting() const;
  bool locked() const;
  double pixel_rate_hz() const { return path_.running() ? path_.clock().hertz() : 0; }
  double line_rate_hz() const;
  bool external_clock_running() const { return present_clock_.has_value(); }

  /// For the monitor: what to write, given what is wrong. Empty if nothing is.
  virtual std::string sync_source_problem() const = 0;
  virtual std::string rate_problem(double pixel_rate_hz) const = 0;
  /// For the monitor: the chip's own checks, at the board's time `at`. `configured` once the divider is
  /// written.
  virtual void check_setup(bool configured, Time at) = 0;

 protected:
  FrontEnd(Part& chip, const std::array<std::string, 2>& suffixes, const Monitor::Names& names);

  void use_external_clock(const ClockInput& pin) { external_clock_ = &pin; }
  /// Takes the power-on state. `reconfigure` must follow.
  void restart();
  void reconfigure();
  /// Either byte of the divider was written: `waiting` is the registers' value, `latched` the PLL's.
  void divider_written(int waiting, int latched) { monitor_.divider_written(waiting, latched); }
  /// `alarm` is called at that time, unless it is set again.
  void set_alarm(Time at) { alarm_ = at; }

  Connector& connector(int input) { return connectors_[input]; }
  Triple<sync::AdcChannel>& channels() { return path_.channels; }
  /// Before a change, in `show_sync`, that `black_measured` would see.
  void convert_to_present() { path_.convert_until(time_); }
  void set_listened(bool listened) { path_.set_listened(listened); }
  void drive(OutputPin& pin, bool level) const { pin.drive(level, time_ + delay_ + pin_latency); }
  /// HSYNC as the PLL gets it.
  bool reference_pulse() const { return pulse_; }

  /// From the registers and, where the chip chooses by itself, from the sync detectors.
  virtual Settings wanted_settings() const = 0;
  /// After any change in sync. Drives the chip's sync pins, and returns bits 31:25 of the pixel words.
  virtual std::uint8_t show_sync() = 0;
  /// Words of red, green and blue with an active-high HSOUT, and the first one's place in its line.
  virtual void deliver(const CycleRun& run, std::span<std::uint32_t> words, int position) = 0;
  /// Black in codes with 8 fraction bits, before the offsets.
  virtual void black_measured(const Triple<int>& codes) = 0;
  virtual void clamp_begins() {}
  virtual void alarm() {}

 private:
  struct ClockChange {
    Time at = 0;
    std::optional<ClockSegment> clock;
  };

  void converted(const CycleRun& run, std::span<std::uint32_t> words, int position) override;
  void window_opens(PixelPath::Window window) override;
  void window_closes(PixelPath::Window window, const Triple<int>& means, int pixels) override;

  void note_external_clock(Time until);
  void run_until(Time end);
  Time next_event() const;
  void run_event();
  void follow_sync();
  void reference_edge();
  void start_clamp();
  void apply_clock(const Settings& old);
  void follow_pll();
  void follow_external_clock();
  void hold_black();

  Part& chip_;
  std::array<Connector, 2> connectors_;
  std::array<SyncInput*, 6> sync_pins_;
  const ClockInput* external_clock_ = nullptr;
  Monitor monitor_;
  PixelPath path_;
  Settings settings_;

  Time received_ = 0;  ///< in the board's time
  Time time_ = 0;
  Time delay_ = 0;
  std::vector<LookAhead> look_aheads_;
  std::deque<ClockChange> clock_changes_;
  std::optional<ClockSegment> offered_clock_;  ///< on the pin at `received_`
  std::optional<ClockSegment> present_clock_;  ///< and at `time_`
  Time alarm_ = never;

  sync::SyncProcessor processor_;
  sync::Pll pll_;
  Time last_reference_ = sync::long_ago;
  std::int64_t lines_ = 0;
  std::uint8_t flags_ = 0;
  bool pulse_ = false;
  bool clamping_ = false;
};

}  // namespace vboard::digitiser
