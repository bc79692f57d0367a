#include "vboard/board/systemc/pins.hpp"

#include <fmt/core.h>

#include <cstring>
#include <deque>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::sc {
namespace {

int clocks_per_element(const Port& port) { return port.layout().packs_bits() ? 8 : 1; }

}  // namespace

/// The board knows an element only once its edge has passed, so the pins show it later.
class PinDriver::Recorder : public Part {
 public:
  struct Change {
    Time at = 0;
    std::uint32_t value = 0;
    bool clk = false;
  };

  Recorder(std::string name, Time latency) : Part(std::move(name), "stream_to_pins"), latency_(latency) {
    if (latency <= 0) throw Error(this->name() + ": the latency must be more than 0");
  }

  Time longest_step() const override { return latency_; }

  std::deque<Change> changes;
  sc_core::sc_event arrived;

 private:
  void advance(Time from, Time until) override {
    const bool idle = changes.empty();
    while (const RawBurst burst = in_.take_raw(until)) add_elements(burst);
    if (const Clock* clock = clock_.clock()) {
      while (const CycleRun run = clock->next_run(from, until)) add_cycles(run);
    }
    if (idle && !changes.empty()) host().schedule(until, [this] { arrived.notify(sc_core::SC_ZERO_TIME); });
  }

  void add_elements(const RawBurst& burst) {
    const int clocks = clocks_per_element(in_);
    const bool both_edges = burst.waveform.kind == Waveform::Kind::both_edges;
    const ClockSegment halves = burst.clock.scaled(2 * clocks, burst.first, 0).delayed(latency_);
    Cycle half = 0;
    for (std::size_t index = 0; index < burst.count; ++index) {
      std::uint32_t element = 0;
      std::memcpy(&element, burst.data + index * burst.element_size, burst.element_size);
      const bool falls = both_edges && (burst.first + index) % 2 == 1;
      for (int bit = 0; bit < clocks; ++bit) {
        const std::uint32_t value = clocks == 1 ? element : element >> bit & 1;
        changes.push_back({halves.edge(half++), value, falls});
        changes.push_back({halves.edge(half++), value, !falls});
      }
    }
  }

  void add_cycles(const CycleRun& run) {
    const ClockSegment halves = run.clock.scaled(2, run.first, 0).delayed(latency_);
    for (Cycle half = 0; half < 2 * static_cast<Cycle>(run.count); ++half)
      changes.push_back({halves.edge(half), 0, half % 2 == 0});
  }

  Time latency_;
  InputPort in_{*this, "in", Signal::any, "The stream to show"};
  ClockInput clock_{*this, "clock", "Or else a clock to show"};
};

PinDriver::PinDriver(const sc_core::sc_module_name& name, Platform& platform, Time latency)
    : Module(name, platform, platform.board().add<Recorder>(static_cast<const char*>(name), latency)),
      recorder_(static_cast<Recorder&>(caught_up_part())) {
  SC_METHOD(replay);
  sensitive << recorder_.arrived;
}

/// One change at a time, so that no edge is lost at a coarse time resolution.
void PinDriver::replay() {
  auto& changes = recorder_.changes;
  if (!changes.empty() && changes.front().at <= present()) {
    put(changes.front().value);
    clk.write(changes.front().clk);
    changes.pop_front();
  }
  if (!changes.empty()) next_trigger(to_systemc(std::max<Time>(changes.front().at - present(), 0)));
}

class PinSampler::Sender : public Part {
 public:
  explicit Sender(std::string name) : Part(std::move(name), "pins_to_stream") {}

  void take(Time at, std::uint32_t value, bool rising, const PinClock& clock) {
    if (edges_ == 0 || std::abs(at - grid_.edge(edges_)) > period_ / 4) restart(at, rising, clock);
    const int clocks = clocks_per_element(out_);
    const int place = static_cast<int>(edges_++ % clocks);
    element_ = clocks == 1 ? value : (place == 0 ? 0 : element_) | (value & 1) << place;
    if (place != clocks - 1) return;
    const Layout& layout = out_.layout();
    if (layout.signal == Signal::parallel) element_ &= (std::uint64_t{1} << layout.pins) - 1;
    const Waveform waveform = layout.signal == Signal::analog ? Waveform::bandlimited()
                              : clock.both_edges              ? Waveform{Waveform::Kind::both_edges}
                                                              : Waveform{};
    out_.send(stream_clock_, next_cycle_++, std::span(&element_, 1), waveform);
  }

 private:
  void advance(Time /*from*/, Time /*until*/) override {}

  void restart(Time at, bool rising, const PinClock& clock) {
    const int edges_a_cycle = clock.both_edges ? 2 : 1;
    if (edges_ != 0) {
      // A clock that has paused is no fault.
      if (at < grid_.edge(edges_) + period_ / 2) {
        off_rate_.report(at, fmt::format("clk has left the rate of {} that was given: give its exact rate",
                                         format_rate(clock.hertz.value())));
      }
      at = std::max(at, grid_.edge(edges_ - 1) + 1);
    }
    if (clock.both_edges && rising != (next_cycle_ % 2 == 0)) ++next_cycle_;
    grid_ = ClockSegment::at_rate(clock.hertz * edges_a_cycle, at);
    edges_ = 0;
    period_ = grid_.edge(1) - at;
    const int clocks = clocks_per_element(out_);
    stream_clock_ = grid_.scaled(Ratio(1, clocks), clocks, next_cycle_);
  }

  Output out_{*this, "out", Signal::any, "What the pins carry"};
  Fault off_rate_{*this, "vboard.clock-off-rate", "The edges of clk do not keep to the rate given"};
  ClockSegment grid_;  ///< where the edges are expected
  Time period_ = 0;
  Cycle edges_ = 0;
  ClockSegment stream_clock_;
  Cycle next_cycle_ = 0;
  std::uint32_t element_ = 0;
};

PinSampler::PinSampler(const sc_core::sc_module_name& name, Platform& platform, const PinClock& clock)
    : Module(name, platform, platform.board().add<Sender>(static_cast<const char*>(name))),
      sender_(static_cast<Sender&>(caught_up_part())),
      clock_(clock) {
  SC_METHOD(sample);
  sensitive << clk.pos();
  if (clock.both_edges) sensitive << clk.neg();
  dont_initialize();
}

void PinSampler::start_of_simulation() {
  if (const auto* clock = dynamic_cast<const sc_core::sc_clock*>(clk.get_interface())) {
    clock_.hertz = Ratio(second, from_systemc(clock->period()));
  }
  if (clock_.hertz.num == 0)
    throw Error(std::string(name()) + " needs the rate of clk, which is no sc_clock");
}

// An element is sent ahead of its time, so the board need not catch up.
void PinSampler::sample() { sender_.take(present(), get(), clk.read(), clock_); }

}  // namespace vboard::sc
