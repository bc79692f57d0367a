#include "vboard/runner/trace.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "vboard/kernel/error.hpp"
#include "vboard/runner/steps/names.hpp"

namespace vboard {
namespace {

constexpr std::uint64_t largest_trace = std::uint64_t{2} << 30;

int width_of(const Layout& layout) {
  switch (layout.signal) {
    case Signal::parallel: return layout.pins;
    case Signal::tmds: return 30;
    case Signal::i2s: return 8;
    case Signal::analog: return 0;
    default: return 1;
  }
}

}  // namespace

Trace::Trace(Board& board, const std::string& path, const std::vector<std::string>& signals, Time from,
             Time until)
    : board_(board), file_(path), from_(from), until_(until) {
  for (const auto& [number, bus] : board.buses()) add_bus(*bus, number == 0 ? "" : bus->name() + "_");
  for (const std::string& signal : signals)
    add_port(steps::find_output(board, steps::resolve(board, {}, signal)));
  file_.write(
      fmt::format("$timescale 1 {} $end\n$scope module board $end\n{}$upscope $end\n$enddefinitions $end\n",
                  unit_ == nanosecond ? "ns" : "ps", declarations_));
  board.after_each_step([this](Time step_start, Time /*step_end*/) {
    constexpr std::size_t batch = 1 << 16;
    if (pending_.size() < batch) return;
    Time longest_byte = 0;
    for (const auto& [number, bus] : board_.buses())
      longest_byte = std::max(longest_byte, 11 * bus->bit_time());
    if (step_start - longest_byte > written_until_ + longest_byte) flush(step_start - longest_byte);
  });
}

std::size_t Trace::declare(const std::string& name, int width) {
  declarations_ += fmt::format("$var {} {} v{} {} $end\n", width == 0 ? "real" : "wire",
                               width == 0 ? 64 : width, variables_.size(), name);
  variables_.push_back({width, width == 0 ? 0 : -1});
  return variables_.size() - 1;
}

void Trace::add_bus(I2cBus& bus, const std::string& prefix) {
  const std::size_t scl = declare(prefix + "scl", 1);
  const std::size_t sda = declare(prefix + "sda", 1);
  variables_[scl].value = variables_[sda].value = 1;
  bus.listen([this, scl, sda](const I2cEvent& event) { draw(event, scl, sda); });
}

void Trace::add_port(Port& port) {
  const std::string name = port.owner().name() + "_" + port.name();
  if (auto* pin = dynamic_cast<OutputPin*>(&port)) {
    const std::size_t variable = declare(name, 1);
    variables_[variable].value = pin->level() ? 1 : 0;
    return pin->listen([this, variable](Time at, bool level) { change(at, variable, level ? 1 : 0); });
  }
  unit_ = picosecond;
  const Layout layout = port.layout();
  const std::size_t data = declare(name, width_of(layout));
  const bool clocked = width_of(layout) > 1;
  const std::size_t clock = clocked ? declare(name + "_clk", 1) : data;
  taps_.emplace_back(board_, port, [=, this](const RawBurst& burst) { draw(burst, layout, clock, data); });
}

/// In each bit SCL is low for the first half, and SDA changes in the middle of that.
void Trace::draw(const I2cEvent& event, std::size_t scl, std::size_t sda) {
  const int bits = event.kind == I2cEvent::Kind::stop ? 1 : event.kind == I2cEvent::Kind::address ? 10 : 9;
  const Time quarter = (event.end - event.begin) / bits / 4;
  Time time = event.begin;
  const auto clock_in = [&](int level, int then) {
    change(time + quarter, sda, level);
    change(time + 2 * quarter, scl, 1);
    change(time + 3 * quarter, sda, then);
    time += 4 * quarter;
  };
  if (event.kind == I2cEvent::Kind::stop) return clock_in(0, 1);
  for (int bit = bits - 1; bit >= 0; --bit) {
    const int level = bit == 0 ? (event.acknowledged ? 0 : 1) : bit == 9 ? 1 : event.byte >> (bit - 1) & 1;
    clock_in(level, bit == 9 ? 0 : level);
    change(time, scl, 0);
  }
}

void Trace::draw(const RawBurst& whole, const Layout& layout, std::size_t clock, std::size_t data) {
  RawBurst rest = whole;
  rest.split_off_before(from_);
  const RawBurst burst = rest ? rest.split_off_before(until_) : rest;
  for (std::size_t index = 0; index < burst.count; ++index) {
    const Time edge = burst.time_of(index);
    const Time period = burst.time_of(index + 1) - edge;
    std::uint32_t element = 0;
    std::memcpy(&element, burst.data + index * burst.element_size, burst.element_size);
    if (layout.packs_bits()) {
      for (int bit = 0; bit < 8; ++bit) change(edge + period * bit / 8, data, element >> bit & 1);
    } else if (layout.signal == Signal::analog) {
      change(edge, data, static_cast<std::int16_t>(element));
    } else {
      // The data changes with the clock low, so it is steady on the rising edge.
      if (data != clock) change(edge, data, element);
      change(edge, clock, data == clock ? 1 : 0);
      change(edge + period / 2, clock, data == clock ? 0 : 1);
    }
  }
}

void Trace::change(Time time, std::size_t variable, std::int64_t value) {
  if (time < from_) {
    variables_[variable].value = value;
  } else if (time < until_) {
    pending_.push_back({time, variable, value});
  }
}

void Trace::write_value(std::size_t variable, std::string& text) {
  const auto [width, value] = variables_[variable];
  const auto out = std::back_inserter(text);
  if (width == 0) {
    fmt::format_to(out, "r{} v{}\n", static_cast<double>(value) / counts_per_volt, variable);
  } else if (value < 0) {
    fmt::format_to(out, "{}v{}\n", width == 1 ? "x" : "bx ", variable);
  } else if (width == 1) {
    fmt::format_to(out, "{}v{}\n", value, variable);
  } else {
    fmt::format_to(out, "b{:b} v{}\n", value, variable);
  }
}

void Trace::flush(Time before) {
  std::string text;
  if (written_until_ < 0) {
    written_until_ = from_;
    text = fmt::format("#{}\n", from_ / unit_);
    for (std::size_t variable = 0; variable < variables_.size(); ++variable) write_value(variable, text);
  }
  std::stable_sort(pending_.begin(), pending_.end(),
                   [](const Change& a, const Change& b) { return a.time < b.time; });
  auto next = pending_.begin();
  for (; next != pending_.end() && next->time < before; ++next) {
    if (std::exchange(variables_[next->variable].value, next->value) == next->value) continue;
    if (next->time / unit_ > written_until_ / unit_) {
      written_until_ = next->time;
      fmt::format_to(std::back_inserter(text), "#{}\n", written_until_ / unit_);
    }
    write_value(next->variable, text);
  }
  pending_.erase(pending_.begin(), next);
  bytes_ += text.size();
  if (bytes_ > largest_trace) {
    throw Error(fmt::format("{} would pass the limit of {} GiB: narrow it with --trace-from and --trace-for",
                            file_.path(), largest_trace >> 30));
  }
  file_.write(text);
}

void Trace::finish() {
  flush(never);
  // A decoder needs some time after the last edge.
  file_.write(fmt::format("#{}\n", std::max(std::min(board_.now(), until_), written_until_ + unit_) / unit_));
  file_.commit();
}

}  // namespace vboard
