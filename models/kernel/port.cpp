#include "vboard/kernel/port.hpp"

#include <algorithm>

#include "vboard/kernel/part.hpp"

namespace vboard {

std::size_t Layout::element_size() const {
  switch (signal) {
    case Signal::parallel: return pins <= 8 ? 1 : pins <= 16 ? 2 : 4;
    case Signal::tmds: return 4;
    case Signal::analog: return 2;
    default: return 1;
  }
}

std::string Layout::describe() const {
  switch (signal) {
    case Signal::parallel: return std::to_string(pins) + "-pin parallel bus";
    case Signal::serial: return "serial line";
    case Signal::spdif: return "S/PDIF line";
    case Signal::tmds: return "TMDS link";
    case Signal::analog: return "analog signal";
    case Signal::i2s: return "I2S bus";
    case Signal::clock: return "clock";
    case Signal::pin: return "control pin";
    case Signal::any: break;
  }
  return "stream of any kind";
}

Port::Port(Part& owner, std::string name, Direction direction, Layout layout, std::string description)
    : owner_(owner),
      name_(std::move(name)),
      direction_(direction),
      layout_(layout),
      description_(std::move(description)) {
  owner.ports_.push_back(this);
}

std::string Port::full_name() const { return owner_.name() + "." + name_; }

InputPort::InputPort(Part& owner, std::string name, Layout layout, std::string description)
    : Port(owner, std::move(name), Direction::input, layout, std::move(description)) {
  owner.inputs_.push_back(this);
}

bool InputPort::has_signal(Time window) const {
  return last_seen_ && last_seen_.time_of(last_seen_.count - 1) >= owner().now() - window;
}

void InputPort::receive(const RawBurst& burst) {
  if (!burst) return;
  queue_.push(burst, layout().signal == Signal::any ? burst.element_size : layout().element_size());
  newest_ = burst;
}

void InputPort::end_step(Time until) {
  if (!newest_) return;
  while (queue_.pop(until)) continue;
  last_seen_ = newest_;
  if (queue_.empty()) newest_ = {};
}

Output::Output(Part& owner, std::string name, Layout layout, std::string description)
    : Port(owner, std::move(name), Direction::output, layout, std::move(description)) {
  owner.outputs_.push_back(this);
}

void Output::send(RawBurst burst) {
  if (!burst) return;
  if (burst.clock.is_before(burst.first, owner().now())) {
    owner().post(owner().now(), Severity::warning, "vboard.late-burst",
                 name() +
                     " sent elements after their time, which is a fault of the model: results may "
                     "depend on the quantum");
  }
  if (held_.empty()) deliver(burst.split_off_before(horizon_));
  held_.push(burst, layout().signal == Signal::any ? burst.element_size : layout().element_size());
}

void Output::detach(BurstSink& sink) { std::erase(sinks_, &sink); }

void Output::begin_step(Time until) {
  horizon_ = until;
  while (!held_.empty()) {
    const RawBurst due = held_.pop(until);
    if (!due) break;
    deliver(due);
  }
}

void Output::deliver(const RawBurst& burst) {
  if (!burst) return;
  for (BurstSink* sink : sinks_) sink->receive(burst);
}

ClockOutput::ClockOutput(Part& owner, std::string name, std::string description, Time latency)
    : Port(owner, std::move(name), Direction::output, Signal::clock, std::move(description)),
      latency_(latency) {
  owner.clock_outputs_.push_back(this);
}

ClockInput::ClockInput(Part& owner, std::string name, std::string description)
    : Port(owner, std::move(name), Direction::input, Signal::clock, std::move(description)) {}

InputPin::InputPin(Part& owner, std::string name, std::string description, std::function<void()> changed)
    : Port(owner, std::move(name), Direction::input, Signal::pin, std::move(description)),
      changed_(std::move(changed)) {}

void InputPin::drive(bool level) {
  if (is(level)) return;
  level_ = level;
  if (changed_) changed_();
}

OutputPin::OutputPin(Part& owner, std::string name, std::string description, bool level, Time latency)
    : Port(owner, std::move(name), Direction::output, Signal::pin, std::move(description)),
      level_(level),
      latency_(latency) {
  owner.output_pins_.push_back(this);
}

void OutputPin::drive(bool level, Time at) {
  while (!edges_.empty() && edges_.back() >= at) edges_.pop_back();
  const bool level_before = level_ != (edges_.size() % 2 == 1);
  if (level != level_before) edges_.push_back(at);
}

void OutputPin::settle(Time time) {
  // One at a time, since a listener may drive this pin in its turn.
  while (next_edge() <= time) {
    const Time at = edges_.front();
    edges_.erase(edges_.begin());
    level_ = !level_;
    for (const Listener& listener : listeners_) listener(at, level_);
  }
}

}  // namespace vboard
