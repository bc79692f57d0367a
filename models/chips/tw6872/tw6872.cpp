#include "vboard/chips/tw6872/tw6872.hpp"

#include <algorithm>
#include <cmath>

#include "vboard/chips/tw6872/registers.hpp"

namespace vboard::tw6872 {
namespace {

constexpr int lock_status = 0x08F;
constexpr int last_video_register = 0x099;

// VD_CLK has stopped once it has had no edge for this long. A clock not well above that rate is ignored.
constexpr Time longest_gap = microsecond;
constexpr double slowest_vd_clk = 2e6;

// The peak-to-peak level of the first bit after a change, and of those that follow it.
struct Swing {
  double decibels = 0;
  double transition_mv = 0;
  double steady_mv = 0;
};

Swing swing_of(unsigned preemphasis) {
  constexpr std::array table = {-7.1, -5.4, -4.0, -2.8, -1.8, -0.9, 0.0, 0.8,
                                1.8,  2.8,  3.6,  4.4,  5.7,  7.2,  9.1, 11.5};
  const double decibels = table[preemphasis];
  const double gain = std::pow(10, std::abs(decibels) / 20);
  const double transition = decibels <= 0 ? 800 : std::min(800 * gain, 1300.0);
  return {decibels, std::round(transition),
          std::round(decibels > 0 && decibels < 5 ? 800 : transition / gain)};
}

}  // namespace

Tw6872::Tw6872(std::string name)
    : Chip(std::move(name), "tw6872", {0x68}),
      registers_(*this, register_map()),
      vc2_fitted_(*this, "vc2_fitted", true, "False for a part whose VC-2 encoder is bonded off"),
      vd_(*this, "vd", Layout::bus(20), "Video with its clock: Y, BT.656 or ASI on pins 9:0, C on 19:10"),
      rstb_(*this, "rstb", "Hard reset while low", [this] { follow_reset_pin(); }),
      sdo_(*this, "sdo", Signal::serial, "SDI, ASI or a test sequence"),
      clocks_(*this, registers_),
      interrupts_(*this, registers_),
      serializer_(sdo_, clocks_.byte_clock),
      video_(serializer_,
             [this](auto& line, auto& timing, auto& spaces) { fill_line(line, timing, spaces); }),
      audio_(*this, registers_, interrupts_),
      ancillary_(*this, registers_, interrupts_),
      diagnosis_(*this),
      short_reset_(*this, "tw6872.short-reset", "RSTB was low for less than 1 us") {
  add_metrics();
}

void Tw6872::add_metrics() {
  const auto driving = [this] { return !dormant() && !settings_.driver_off; };
  const auto swing = [=, this] { return driving() ? swing_of(registers_.get("PREEMPH")) : Swing{}; };
  add_metric("bit_rate", "Bits a second on SDO",
             [=, this] { return driving() ? 8 * clocks_.byte_clock.hertz_at(now()) : 0; });
  add_metric("swing_mv", "Swing of SDO on the first bit after a change",
             [=] { return swing().transition_mv; });
  add_metric("steady_swing_mv", "Swing of SDO on the bits after that", [=] { return swing().steady_mv; });
  add_metric("emphasis_db", "Pre-emphasis, or de-emphasis if negative", [=] { return swing().decibels; });
  add_metric("fifo_slips", "Times that the video FIFO ran over or dry",
             [this] { return serializer_.slips(); });
}

Situation Tw6872::situation() const {
  return {registers_,      settings_,  clocks_, monitor_.video(), vd_clk_ ? vd_clk_->start : never,
          internal_clock_, programmed_};
}

Condition Tw6872::condition() const {
  if (dormant()) return {why_off(), "it " + why_off()};
  Condition condition = diagnosis_.condition(situation(), now(), vd_);
  condition.state += audio_.describe();
  return condition;
}

void Tw6872::follow_reset_pin() {
  const bool held = rstb_.is(false);
  if (!held && reset_since_ != never && now() - reset_since_ < microsecond) {
    short_reset_.report(now(), "RSTB was low for " + format_time(now() - reset_since_) +
                                   ", which may not reset a real part: hold it for 1 us");
  }
  reset_since_ = held ? now() : never;
  hold_in_reset(held);
}

void Tw6872::reset() {
  registers_.set("VC2STATE", *vc2_fitted_ ? 0 : 1);
  programmed_ = false;
  time_ = now();
  vd_clk_.reset();
  vd_clk_lost_ = never;
  monitor_ = {};
  clocks_.reset();
  interrupts_.reset(now());
  serializer_.reset(now());
  video_.reset();
  audio_.reset(clocks_.crystal());
  ancillary_.reset(now());
  settings_ = Settings(registers_);
  apply(now(), 0);
}

void Tw6872::register_written(RegisterBank& /*bank*/, int address, std::uint8_t value) {
  const bool first = !programmed_;
  programmed_ = true;
  if (address <= last_video_register || first) {
    settings_ = Settings(registers_);
    apply(now(), clocks_.vd_clk());
  }
  audio_.configure(clocks_.crystal());
  ancillary_.written(now(), address, value);
  interrupts_.refresh(now());
}

void Tw6872::refresh_status(RegisterBank& /*bank*/, int address) {
  if (address == lock_status) registers_.set_byte(address, dormant() ? 0 : clocks_.lock_bits(now()));
  audio_.refresh_status();
}

void Tw6872::register_read(RegisterBank& /*bank*/, int /*address*/) { interrupts_.refresh(now()); }

void Tw6872::apply(Time at, Ratio vd_clk) {
  clocks_.retune(at, vd_clk, settings_);
  internal_clock_ = settings_.pattern_selected && (registers_.flag("VDCLKSEL") || vd_clk == 0);
  video_.configure(settings_);
  serializer_.configure(settings_, !misloading(situation()).empty());
  diagnosis_.update(at, situation());
}

void Tw6872::advance(Time from, Time until) {
  audio_.begin_step(from, until);
  while (true) {
    if (vd_clk_lost_ < until && vd_clk_lost_ < vd_.next_edge()) input_clock_changed(vd_clk_lost_, nullptr);
    const auto burst = vd_.take(until);
    if (!burst) break;
    if (burst.clock != vd_clk_) {
      if (burst.clock.hertz() < slowest_vd_clk) continue;
      input_clock_changed(burst.time_of(0), &burst.clock);
    }
    take_video(burst);
    vd_clk_lost_ = burst.time_of(burst.data.size() - 1) + longest_gap;
  }
  run_until(until);
  audio_.end_step(until);
  interrupts_.settle(until);
  clocks_.byte_clock.forget_before(until);
  clocks_.internal_clock.forget_before(until);
}

void Tw6872::input_clock_changed(Time at, const ClockSegment* clock) {
  run_until(at);
  const Ratio rate = clock != nullptr ? clock->rate() : 0;
  if (!near(rate, clocks_.vd_clk(), 0.0005)) {
    monitor_ = {};
    video_.forget_input();
  }
  vd_clk_ = clock != nullptr ? std::optional(*clock) : std::nullopt;
  vd_clk_lost_ = never;
  apply(at, rate);
}

void Tw6872::take_video(const Burst<std::uint32_t>& burst) {
  for (std::size_t offset = 0; offset < burst.data.size(); offset += Serializer::longest_run) {
    auto pins = burst.data.subspan(offset, std::min(Serializer::longest_run, burst.data.size() - offset));
    if (settings_.swap) {
      std::transform(pins.begin(), pins.end(), swapped_.begin(), [](std::uint32_t word) {
        return (word & sdi::word_mask) << 10 | (word >> 10 & sdi::word_mask);
      });
      pins = std::span(swapped_).first(pins.size());
    }
    monitor_.process(
        pins, [&](std::size_t index) { diagnosis_.update(burst.time_of(offset + index), situation()); });
    if (!internal_clock_)
      video_.process({burst.clock, burst.first + static_cast<Cycle>(offset), pins.size()}, pins);
  }
}

// Everything that VD_CLK does not drive.
void Tw6872::run_until(Time until) {
  while (internal_clock_) {
    CycleRun run = clocks_.internal_clock.next_run(time_, until);
    if (!run) break;
    for (const Cycle end = run.first + static_cast<Cycle>(run.count); run.first < end;
         run.first += static_cast<Cycle>(run.count)) {
      run.count = std::min<std::size_t>(Serializer::longest_run, end - run.first);
      video_.process(run, {});
    }
  }
  time_ = until;
  serializer_.run_until(until);
}

void Tw6872::fill_line(const sdi::Line& line, const LineTiming& timing, sdi::LineSpaces& spaces) {
  audio_.fill(line, timing, spaces);
  ancillary_.fill(line, timing, spaces);
}

}  // namespace vboard::tw6872
