#include "vboard/board/board.hpp"

#include <fmt/core.h>
#include <sched.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "vboard/board/parallel_stepper.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/i2c_bus.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

[[noreturn]] void throw_mismatch(const Port& from, const Port& to) {
  throw Error(fmt::format("mismatched connection: {} ({}) cannot feed {} ({})", from.full_name(),
                          from.layout().describe(), to.full_name(), to.layout().describe()));
}

int usable_cores() {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
}

bool is_open(const Port& port) { return port.layout().signal == Signal::any; }

template <class Kind>
Kind& as(Port& port, const Board::Net& net) {
  auto* cast = dynamic_cast<Kind*>(&port);
  if (cast == nullptr) throw_mismatch(*net.from, *net.to);
  return *cast;
}

std::pair<std::string_view, std::string_view> part_and_port(std::string_view name) {
  const std::size_t dot = name.find('.');
  if (dot == std::string_view::npos) throw Error(quoted_text(name) + " is not a port: write PART.PORT");
  return {name.substr(0, dot), name.substr(dot + 1)};
}

}  // namespace

Board::Board() { Board::bus(0); }

Board::~Board() = default;

Part& Board::add(std::unique_ptr<Part> part) {
  for (const Part* other : parts_) {
    if (same_name(other->name(), part->name())) throw Error("there is already a part named " + other->name());
  }
  parts_.push_back(part.get());
  sorted_ = false;
  return *owned_.emplace_back(std::move(part));
}

Part& Board::part(std::string_view name) const {
  std::vector<std::string> names;
  for (Part* each : parts_) {
    if (same_name(each->name(), name)) return *each;
    names.push_back(each->name());
  }
  throw_unknown("part", name, names);
}

I2cBus& Board::bus(int number) {
  if (const auto found = buses_.find(number); found != buses_.end()) return *found->second;
  auto& made = add<I2cBus>(number);
  made.begin(*this);
  return *(buses_[number] = &made);
}

void Board::attach(I2cTarget& target, int bus_number) { bus(bus_number).attach(target); }

void Board::connect(std::string_view from, std::string_view to) {
  const auto [source, output] = part_and_port(from);
  const auto [sink, input] = part_and_port(to);
  Port& driver = part(source).output(output);
  connect(driver, part(sink).input(input));
}

void Board::connect(Port& from, Port& to) {
  const Net net{&from, &to};
  for (const Net& other : nets_) {
    if (other.to == &to)
      throw Error(fmt::format("{} is already fed by {}", to.full_name(), other.from->full_name()));
  }
  if (auto* clock = dynamic_cast<ClockOutput*>(&from)) {
    as<ClockInput>(to, net).follow(*clock);
    clock_latency_ = std::min(clock_latency_, clock->latency());
    sorted_ = false;
  } else if (auto* pin = dynamic_cast<OutputPin*>(&from)) {
    auto& input = as<InputPin>(to, net);
    pin->listen([&input](Time /*at*/, bool level) { input.drive(level); });
    schedule(now_, [&input, pin] { input.drive(pin->level()); });
    watch(*pin);
  } else {
    connect_streams(as<Output>(from, net), as<InputPort>(to, net));
  }
  nets_.push_back(net);
}

void Board::connect_streams(Output& from, InputPort& to) {
  awaiting_layout_.push_back({&from, &to});
  agree_layouts();
  order(from.owner(), to.owner());
  if (carrier_ != nullptr) return carrier_->carry(from, to);
  from.attach(to);
}

/// A layout may have to travel along several nets, as from a chip's input through a cable to a player.
void Board::agree_layouts() {
  const auto decidable = [](const Net& net) { return !is_open(*net.from) || !is_open(*net.to); };
  while (true) {
    const auto found = std::find_if(awaiting_layout_.begin(), awaiting_layout_.end(), decidable);
    if (found == awaiting_layout_.end()) return;
    Port& from = *found->from;
    Port& to = *found->to;
    awaiting_layout_.erase(found);
    if (is_open(to)) {
      to.owner().connected(to, from.layout());
      from.owner().connected(from, to.layout());
    } else {
      from.owner().connected(from, to.layout());
      to.owner().connected(to, from.layout());
    }
    if (from.layout().signal != to.layout().signal || from.layout().pins > to.layout().pins) {
      throw_mismatch(from, to);
    }
  }
}

bool Board::feeds(const Part& source, const Part& sink) const {
  std::vector<const Part*> reached = {&source};
  for (std::size_t index = 0; index < reached.size(); ++index) {
    for (const auto& [earlier, later] : flow_) {
      if (earlier == reached[index] && std::count(reached.begin(), reached.end(), later) == 0) {
        reached.push_back(later);
      }
    }
  }
  return std::count(reached.begin(), reached.end(), &sink) != 0;
}

void Board::order(Part& earlier, Part& later) {
  if (feeds(later, earlier)) {
    throw Error(
        fmt::format("a stream from {} to {} would close a loop; only clocks and pins may run upstream",
                    earlier.name(), later.name()));
  }
  flow_.emplace_back(&earlier, &later);
  sorted_ = false;
}

void Board::sort_by_data_flow() {
  in_flow_order_.clear();
  pins_.clear();
  const std::function<void(Part*)> place = [&](Part* part) {
    if (std::count(in_flow_order_.begin(), in_flow_order_.end(), part) != 0) return;
    for (const auto& [earlier, later] : flow_) {
      if (later == part) place(earlier);
    }
    in_flow_order_.push_back(part);
    pins_.insert(pins_.end(), part->output_pins().begin(), part->output_pins().end());
  };
  for (Part* part : parts_) place(part);
  sorted_ = true;
}

void Board::set_threads(int threads) {
  threads_ = threads;
  sorted_ = false;
}

void Board::plan_threads() {
  // No more can be busy at once than there are ends of the data flow.
  const auto is_end = [this](const Part* part) {
    return std::any_of(flow_.begin(), flow_.end(), [&](const auto& link) { return link.second == part; }) &&
           std::none_of(flow_.begin(), flow_.end(), [&](const auto& link) { return link.first == part; });
  };
  const int allowed = threads_ == 0 ? usable_cores() : threads_;
  const int threads = std::min<int>(allowed, std::count_if(parts_.begin(), parts_.end(), is_end));
  parallel_.reset();
  if (threads < 2) return;
  ParallelStepper::Links links = flow_;
  for (const Net& net : nets_) {
    if (net.from->layout().signal == Signal::clock) links.emplace_back(&net.from->owner(), &net.to->owner());
  }
  parallel_ = std::make_unique<ParallelStepper>(threads, threads_ == 0, in_flow_order_, links);
}

void Board::set_quantum(Time quantum) {
  if (quantum <= 0) throw Error("the quantum must be more than 0");
  quantum_ = std::min(quantum, longest_quantum);
}

void Board::start() {
  if (sorted_) return;
  // By index, since a part that joins a new bus adds to the list.
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    if (!parts_[index]->started()) parts_[index]->begin(*this);
  }
  sort_by_data_flow();
  plan_threads();
  settle();
}

void Board::run_until(Time time) {
  run_until(time, [] { return false; });
}

bool Board::run_until(Time time, const std::function<bool()>& done) {
  start();
  settle();
  while (!done()) {
    if (now_ >= time) return false;
    if (now_ >= time_limit)
      throw Error(fmt::format("a run is limited to {} s of simulated time", time_limit / second));
    const Time stop = next_stop(time);
    if (carrier_ != nullptr) carrier_->pass_time(stop);
    catch_up(stop);
  }
  return true;
}

I2cTransfer Board::transfer(int bus_number, std::vector<I2cMessage> messages) {
  start();
  // Shared, since the transfer outlives this call if an error cuts the run short.
  const auto result = std::make_shared<std::optional<I2cTransfer>>();
  bus(bus_number).transfer(std::move(messages), [result](I2cTransfer& done) { *result = std::move(done); });
  run_until(never, [&] { return result->has_value(); });
  return std::move(**result);
}

void Board::finish() {
  for (Part* part : parts_) {
    if (part->started()) part->finish();
  }
  post_withheld();
}

void Board::post_withheld() {
  for (Part* part : parts_) part->post_withheld();
  publish_diagnostics();
}

void Board::unwatch(OutputPin& pin) {
  const auto found = std::find(watched_.begin(), watched_.end(), &pin);
  if (found != watched_.end()) watched_.erase(found);
}

Time Board::next_stop(Time limit) const {
  Time span = std::min(quantum_, clock_latency_);
  for (const Part* part : in_flow_order_) span = std::min(span, part->longest_step());
  for (const OutputPin* pin : watched_) {
    span = std::min(span, pin->latency());
    limit = std::min(limit, pin->next_edge());
  }
  if (!events_.empty()) limit = std::min(limit, events_.begin()->first);
  return std::max(now_, std::min(limit, now_ + span));
}

void Board::catch_up(Time time) {
  start();
  while (now_ < time) step_to(next_stop(time));
}

void Board::step_to(Time until) {
  if (until > now_) {
    // Handing a shorter step around costs more than it saves.
    constexpr Time shortest_shared_step = 20 * microsecond;
    if (parallel_ && until - now_ >= shortest_shared_step && parallel_->takes_step()) {
      parallel_->step(now_, until);
    } else {
      for (Part* part : in_flow_order_) part->step(now_, until);
    }
    for (const auto& observer : observers_) observer(now_, until);
    for (Part* part : in_flow_order_) part->end_step(until);
    now_ = until;
  }
  settle();
}

void Board::settle() {
  const auto edge_due = [this](const OutputPin* pin) { return pin->next_edge() <= now_; };
  // Pins wired in a ring could flip each other for ever in no time.
  constexpr int most_rounds = 100'000;
  for (int round = 0;; ++round) {
    if (round == most_rounds) throw Error(fmt::format("pins or events keep firing at {}", format_time(now_)));
    if (const auto pin = std::find_if(pins_.begin(), pins_.end(), edge_due); pin != pins_.end()) {
      (*pin)->settle(now_);
    } else if (!events_.empty() && events_.begin()->first <= now_) {
      events_.extract(events_.begin()).mapped()();
    } else {
      break;
    }
  }
  if (!fresh_diagnostics_.empty()) publish_diagnostics();
}

void Board::after_each_step(std::function<void(Time, Time)> observer) {
  observers_.push_back(std::move(observer));
}

void Board::schedule(Time at, std::function<void()> action) {
  if (auto* later = ParallelStepper::postponed()) {
    later->emplace_back([this, at, action = std::move(action)] { schedule(at, action); });
    return;
  }
  events_.emplace(at, std::move(action));
}

void Board::post(const Diagnostic& diagnostic) {
  if (auto* later = ParallelStepper::postponed()) {
    later->emplace_back([this, diagnostic] { post(diagnostic); });
    return;
  }
  int same_code = 0;
  for (const auto* list : {&diagnostics_, &fresh_diagnostics_}) {
    for (const Diagnostic& other : *list) {
      if (other.code != diagnostic.code || other.part != diagnostic.part) continue;
      if (other.message == diagnostic.message || ++same_code == messages_per_code) return;
    }
  }
  fresh_diagnostics_.push_back(diagnostic);
}

void Board::publish_diagnostics() {
  const auto earlier = [](const Diagnostic& a, const Diagnostic& b) {
    return std::tie(a.time, a.part, a.code) < std::tie(b.time, b.part, b.code);
  };
  std::stable_sort(fresh_diagnostics_.begin(), fresh_diagnostics_.end(), earlier);
  for (const Diagnostic& diagnostic : fresh_diagnostics_) {
    diagnostics_.insert(std::upper_bound(diagnostics_.begin(), diagnostics_.end(), diagnostic, earlier),
                        diagnostic);
    if (diagnostic_listener_) diagnostic_listener_(diagnostic);
  }
  fresh_diagnostics_.clear();
}

}  // namespace vboard
