#include "vboard/board/systemc/platform.hpp"

#include "vboard/board/systemc/hosting.hpp"
#include "vboard/board/systemc/module.hpp"

namespace vboard::sc {
namespace {

Time resolution() { return std::llround(sc_core::sc_get_time_resolution().to_seconds() * 1e15); }

}  // namespace

sc_core::sc_time to_systemc(Time time) {
  return sc_core::sc_time::from_value((time + resolution() - 1) / resolution());
}

Time from_systemc(const sc_core::sc_time& time) { return static_cast<Time>(time.value()) * resolution(); }

Time present() { return from_systemc(sc_core::sc_time_stamp()); }

Platform::Platform(const sc_core::sc_module_name& name)
    : sc_module(name), own_board_(std::make_unique<Board>()), board_(*own_board_) {
  board_.set_carrier(*this);
  board_.on_diagnostic([](const Diagnostic& diagnostic) {
    sc_core::sc_report_handler::report(
        diagnostic.severity == Severity::warning ? sc_core::SC_WARNING : sc_core::SC_INFO,
        diagnostic.code.c_str(), diagnostic.line().c_str(), nullptr, 0);
  });
  SC_METHOD(keep_up);
  sensitive << next_step_;
}

Platform::Platform(const sc_core::sc_module_name& name, Board& driven) : sc_module(name), board_(driven) {
  board_.set_carrier(*this);
}

Platform::~Platform() = default;

Board& Platform::board() {
  if (!elaborated_ || !own_board_ || deliveries_ != 0) return board_;
  board_.catch_up(present());
  // The caller may queue an event or a pin edge, so plan the next step anew.
  next_step_.notify(sc_core::SC_ZERO_TIME);
  return board_;
}

void Platform::keep_up() {
  board_.catch_up(present());
  board_.settle();
  next_step_.notify(to_systemc(board_.next_stop(never) - present()));
}

void Platform::start_of_simulation() {
  elaborated_ = true;
  for (const auto& [part, module] : modules_) module->announce_outputs();
  board_.start();
}

Module& Platform::module_of(Part& part) {
  if (const auto found = modules_.find(&part); found != modules_.end()) return *found->second;
  return *own_modules_.emplace_back(std::make_unique<Module>(part.name().c_str(), *this, part));
}

void Platform::carry(Output& from, InputPort& to) {
  // By then the net is one that the user bound, being reported.
  if (!elaborated_) module_of(from.owner()).output(from.name()).bind(module_of(to.owner()).input(to.name()));
}

void Platform::pass_time(Time time) {
  if (time <= present()) return;
  const sc_core::sc_time span = to_systemc(time - present());
  if (sc_core::sc_get_status() == sc_core::SC_RUNNING) {
    sc_core::wait(span);
  } else {
    sc_core::sc_start(span);
  }
}

void host(Board& board) {
  setenv("SYSTEMC_DISABLE_COPYRIGHT_MESSAGE", "1", 0);
  sc_core::sc_set_time_resolution(1, sc_core::SC_FS);
  // SystemC keeps its modules to the end of the process. No part can have this name.
  [[maybe_unused]] static const Platform* const platform = new Platform("vboard:platform", board);
}

}  // namespace vboard::sc
