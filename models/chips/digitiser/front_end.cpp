#include "vboard/chips/digitiser/front_end.hpp"

#include <algorithm>
#include <utility>

namespace vboard::digitiser {
namespace {

constexpr Time pll_tick = second / sync::Pll::ticks_per_second;
constexpr std::int64_t one_pixel = std::int64_t{1} << 32;
/// The period of a DTO whose increment is 1.
constexpr std::uint64_t dto_period = std::uint64_t{pll_tick} << 32;
/// An external clamp pulse acts in pieces of so many pixels.
constexpr int external_clamp_piece = 16;

}  // namespace

Connector::Connector(Part& chip, const std::string& suffix)
    : video{{{chip, "r" + suffix, "Red or Pr"},
             {chip, "g" + suffix, "Green or Y"},
             {chip, "b" + suffix, "Blue or Pb"}}},
      sog(chip, "sog" + suffix, "Sync on green: feed it from the green or Y signal", SyncInput::Kind::green),
      hsync(chip, "hsync" + suffix, "HSYNC or composite sync", SyncInput::Kind::horizontal),
      vsync(chip, "vsync" + suffix, "VSYNC", SyncInput::Kind::vertical) {}

FrontEnd::FrontEnd(Part& chip, const std::array<std::string, 2>& suffixes, const Monitor::Names& names)
    : chip_(chip),
      connectors_{{{chip, suffixes[0]}, {chip, suffixes[1]}}},
      sync_pins_{&connectors_[0].sog, &connectors_[0].hsync, &connectors_[0].vsync,
                 &connectors_[1].sog, &connectors_[1].hsync, &connectors_[1].vsync},
      monitor_(chip, *this, names),
      path_(*this) {
  chip.add_metric("locked", "The pixel clock follows the analog input's sync", [this] { return locked(); });
  chip.add_metric("pixel_rate_hz", "The rate of the converters' clock", [this] { return pixel_rate_hz(); });
  chip.add_metric("line_rate_hz", "The analog input's line rate, or 0", [this] { return line_rate_hz(); });
  chip.add_metric("lines_per_field", "Lines from one VSYNC of the analog input to the next",
                  [this] { return processor_.lines_per_field(); });
  chip.add_metric("phase_error", "How far the PLL was ahead of the last sync edge, in pixels",
                  [this] { return pll_.error() / 65536.0; });
}

void FrontEnd::restart() {
  time_ = received_ = chip_.now();
  delay_ = 0;
  for (Connector& each : connectors_) {
    for (AnalogInput& input : each.video) input.reset(time_);
    each.capacitors = {};
  }
  for (SyncInput* pin : sync_pins_) pin->reset(time_);
  clock_changes_.clear();
  offered_clock_.reset();
  present_clock_.reset();
  alarm_ = never;
  processor_ = {};
  last_reference_ = sync::long_ago;
  lines_ = 0;
  pulse_ = false;
  path_.stop_clock();
  path_.channels = {};
  settings_ = {.running = false};
  monitor_.reset();
}

void FrontEnd::reconfigure() {
  path_.convert_until(time_);
  const Settings old = std::exchange(settings_, wanted_settings());
  Connector& input = connectors_[settings_.input];
  for (AnalogInput& video : input.video) video.set_amplifier(settings_.amplifier);
  path_.set_inputs(input.video);
  path_.set_hsout(settings_.hsout_start, settings_.hsout_width);
  hold_black();
  processor_.configure(time_, settings_.sync);
  apply_clock(old);
  if (settings_.external_clamp == true && old.external_clamp != true) start_clamp();
  follow_sync();
  monitor_.settings_changed(old.phase != settings_.phase, old.clamp_start != settings_.clamp_start ||
                                                              old.clamp_width != settings_.clamp_width);
}

void FrontEnd::apply_clock(const Settings& old) {
  if (!settings_.running) return path_.stop_clock();
  if (settings_.external_clock) {
    if (!old.running || !old.external_clock || old.phase != settings_.phase) follow_external_clock();
    return;
  }
  const sync::Pll::Tick tick = time_ / pll_tick;
  const std::uint32_t increment = pll_.increment();
  if (!old.running || old.external_clock) {
    pll_ = sync::Pll(settings_.pll, settings_.first_increment, tick);
    path_.start_clock({.start = time_, .period_num = dto_period, .period_den = pll_.increment()}, time_);
  } else {
    pll_.configure(tick, settings_.pll);
    if (increment == pll_.increment() && old.pll.divider == settings_.pll.divider &&
        old.phase == settings_.phase)
      return;
  }
  follow_pll();
}

/// The DTO's edge nearest to one period after the clock's next edge starts a new segment.
void FrontEnd::follow_pll() {
  const Time last = path_.next_edge();
  const std::uint32_t increment = pll_.increment();
  const std::int64_t phase = pll_.phase(last / pll_tick) + last % pll_tick * increment / pll_tick -
                             settings_.phase * (one_pixel / 64);
  const std::int64_t count = ((phase + one_pixel / 2) >> 32) + 1;
  const int divider = settings_.pll.divider;
  path_.retime({.start = last + (count * one_pixel - phase) * pll_tick / increment,
                .period_num = dto_period,
                .period_den = increment},
               static_cast<int>((count + divider) % divider), divider);
}

void FrontEnd::follow_external_clock() {
  if (!present_clock_) return path_.stop_clock();
  const auto period = static_cast<Time>(present_clock_->period_num / present_clock_->period_den);
  path_.start_clock(present_clock_->delayed(period * settings_.phase / 64), time_);
}

void FrontEnd::note_external_clock(Time until) {
  const Clock* clock = external_clock_->clock();
  for (Time at = received_; clock != nullptr && at < until; at = clock->next_change(at)) {
    const ClockSegment* segment = clock->segment_at(at);
    const auto offered = segment == nullptr ? std::nullopt : std::optional(*segment);
    if (offered != offered_clock_) clock_changes_.push_back({at, offered_clock_ = offered});
  }
}

void FrontEnd::digitise(Time until) {
  look_aheads_.clear();
  for (SyncInput* pin : sync_pins_) pin->receive(until, look_aheads_);
  for (Connector& each : connectors_) {
    for (AnalogInput& video : each.video) video.receive(until, look_aheads_);
  }
  note_external_clock(until);
  received_ = until;

  // The delay only grows, so the output clock may pause but never runs backwards.
  std::sort(look_aheads_.begin(), look_aheads_.end(),
            [](const auto& a, const auto& b) { return a.at < b.at; });
  for (const LookAhead& needed : look_aheads_) {
    if (needed.span <= delay_) continue;
    run_until(needed.at - delay_);
    delay_ = needed.span;
  }
  run_until(until - delay_);

  for (SyncInput* pin : sync_pins_) pin->forget_before(time_);
  for (Connector& each : connectors_) {
    for (AnalogInput& video : each.video) video.forget_before(time_ - Monitor::memory);
  }
}

void FrontEnd::run_until(Time end) {
  for (Time at = next_event(); at < end; at = next_event()) {
    time_ = std::max(time_, at);
    run_event();
  }
  time_ = std::max(time_, end);
  path_.convert_until(time_);
}

Time FrontEnd::next_event() const {
  Time at = std::min({processor_.deadline(), alarm_, monitor_.next_look()});
  for (const SyncInput* pin : sync_pins_) at = std::min(at, pin->next_event());
  if (pll_.correction_due()) at = std::min(at, pll_.correction_tick() * pll_tick);
  return clock_changes_.empty() ? at : std::min(at, clock_changes_.front().at);
}

void FrontEnd::run_event() {
  if (pll_.correction_due() && pll_.correction_tick() * pll_tick <= time_) {
    pll_.correct();
    if (!settings_.running || settings_.external_clock) return;
    path_.convert_until(time_);
    return follow_pll();
  }
  bool pin_ran = false, detectors_changed = false;
  for (SyncInput* pin : sync_pins_) {
    if (pin->next_event() > time_) continue;
    pin_ran = true;
    detectors_changed = pin->run(time_) || detectors_changed;
  }
  if (detectors_changed) return reconfigure();
  if (pin_ran) return follow_sync();
  if (processor_.deadline() <= time_) {
    processor_.expire(time_);
    return follow_sync();
  }
  path_.convert_until(time_);
  if (alarm_ <= time_) {
    alarm_ = never;
    alarm();
  } else if (monitor_.next_look() <= time_) {
    monitor_.look();
  } else {
    present_clock_ = clock_changes_.front().clock;
    clock_changes_.pop_front();
    if (settings_.running && settings_.external_clock) follow_external_clock();
  }
}

void FrontEnd::follow_sync() {
  const bool hsync = sync_pin().level() == (settings_.hsync_high && !settings_.sync_on_green);
  const bool was_raw = processor_.raw_hsync();
  processor_.set_inputs(time_, hsync, selected().vsync.level() == settings_.vsync_high);
  if (processor_.filter().lines() != lines_) {
    lines_ = processor_.filter().lines();
    if (path_.running() && !settings_.external_clock && coasting()) pll_.coast(time_ / pll_tick);
  }

  const bool pulse = settings_.filtered_reference ? processor_.filtered_hsync() : hsync;
  if (pulse != pulse_) {
    pulse_ = pulse;
    if (pulse != settings_.trailing_reference) reference_edge();
    if (!pulse && !settings_.external_clamp) start_clamp();
  }
  if (hsync != was_raw) monitor_.sync_edge();

  if (const std::uint8_t flags = show_sync(); flags != flags_) {
    path_.convert_until(time_);
    path_.set_flags(flags_ = flags, settings_.vsync_follows_hsout);
  }
}

void FrontEnd::reference_edge() {
  if (!path_.running()) return;
  const bool ignored = coasting();
  monitor_.reference_edge(!ignored);
  if (!ignored) last_reference_ = time_;
  if (settings_.external_clock) {
    path_.convert_until(time_);
    const double pixels = to_seconds(processor_.filter().period()) * pixel_rate_hz();
    if (!ignored) path_.restart_line(static_cast<int>(std::clamp(pixels + 0.5, 32.0, 16383.0)));
  } else if (ignored) {
    pll_.coast(time_ / pll_tick);
  } else {
    pll_.reference(time_ / pll_tick, static_cast<int>(time_ % pll_tick * 256 / pll_tick));
  }
}

void FrontEnd::start_clamp() {
  if (!path_.running()) return;
  path_.convert_until(time_);
  const bool external = settings_.external_clamp.has_value();
  clamping_ = settings_.clamp_in_coast || !coasting();
  const int width = external ? external_clamp_piece : settings_.clamp_width;
  path_.open(PixelPath::clamp, external ? 0 : settings_.clamp_start, clamping_ ? width : 0);
  path_.open(PixelPath::measurement, external ? 0 : settings_.measure_start,
             clamping_ ? settings_.measure_width : 0);
}

void FrontEnd::converted(const CycleRun& run, std::span<std::uint32_t> words, int position) {
  deliver({run.clock.delayed(delay_), run.first, run.count}, words, position);
}

void FrontEnd::window_opens(PixelPath::Window window) {
  if (window == PixelPath::clamp) clamp_begins();
}

void FrontEnd::window_closes(PixelPath::Window window, const Triple<int>& means, int pixels) {
  if (window == PixelPath::measurement) {
    monitor_.black_taken(means);
    const Triple<sync::AdcChannel>& adc = path_.channels;
    return black_measured(
        {adc[0].amplified(means[0]), adc[1].amplified(means[1]), adc[2].amplified(means[2])});
  }
  if (!settings_.ac_coupled || settings_.clamp_seconds == 0) return;
  monitor_.black_taken(means);
  const std::int64_t share = sync::Capacitor::share(pixels / (pixel_rate_hz() * settings_.clamp_seconds));
  for (int color = 0; color < 3; ++color)
    connectors_[settings_.input].capacitors[color].clamp(means[color], share);
  hold_black();
  if (settings_.external_clamp == true) path_.open(PixelPath::clamp, 0, external_clamp_piece);
}

void FrontEnd::hold_black() {
  for (int color = 0; color < 3; ++color) {
    path_.channels[color].black =
        settings_.ac_coupled ? selected().capacitors[color].counts() : std::int16_t{0};
  }
}

bool FrontEnd::silent() const {
  return std::all_of(sync_pins_.begin(), sync_pins_.end(),
                     [](const SyncInput* pin) { return pin->silent() && pin->next_event() == never; });
}

bool FrontEnd::coasting() const {
  return settings_.external_coast.value_or(processor_.coasting(time_) != settings_.inverted_coast);
}

bool FrontEnd::locked() const {
  if (!path_.running() || !sync_pin().active() || time_ - last_reference_ > sync::longest_field) return false;
  return settings_.external_clock || pll_.locked();
}

double FrontEnd::line_rate_hz() const {
  return sync_pin().active() && processor_.filter().locked() ? 1 / to_seconds(processor_.filter().period())
                                                             : 0;
}

}  // namespace vboard::digitiser
