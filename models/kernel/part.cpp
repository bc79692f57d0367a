#include "vboard/kernel/part.hpp"

#include <utility>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

Port& find_port(const Part& part, std::string_view name, bool input) {
  std::vector<std::string> names;
  const Port* other_way = nullptr;
  for (Port* port : part.ports()) {
    const bool named = same_name(port->name(), name);
    if (port->is_input() != input) {
      if (named) other_way = port;
    } else if (named) {
      return *port;
    } else {
      names.push_back(port->name());
    }
  }
  if (other_way != nullptr) {
    throw Error(other_way->full_name() + (input ? " is an output, where an input is needed"
                                                : " is an input, where an output is needed"));
  }
  throw_unknown((input ? "input port of " : "output port of ") + part.name(), name, names);
}

}  // namespace

Part::Part(std::string name, std::string type) : name_(std::move(name)), type_(std::move(type)) {}

Part::~Part() = default;

Port& Part::input(std::string_view name) const { return find_port(*this, name, true); }

Port& Part::output(std::string_view name) const { return find_port(*this, name, false); }

Parameter& Part::parameter(std::string_view name) const {
  std::vector<std::string> names;
  for (Parameter* each : parameters_) {
    if (same_name(each->name(), name)) return *each;
    names.push_back(each->name());
  }
  throw_unknown("parameter of " + name_, name, names);
}

const Metric& Part::metric(std::string_view name) const {
  std::vector<std::string> names;
  for (const Metric& each : metrics_) {
    if (same_name(each.name, name)) return each;
    names.push_back(each.name);
  }
  throw_unknown("metric of " + name_, name, names);
}

void Part::post(Time at, Severity severity, const std::string& code, const std::string& message) const {
  if (host_ != nullptr) host_->post({at, name_, severity, code, message});
}

void Part::connected(Port& own, const Layout& other) {
  if (own.layout().signal == Signal::any) own.set_layout(other);
}

void Part::begin(Host& host) {
  host_ = &host;
  start();
  started_ = true;
}

void Part::step(Time from, Time until) {
  for (Output* output : outputs_) output->begin_step(until);
  if (!dormant_) advance(from, until);
  for (InputPort* input : inputs_) input->end_step(until);
}

void Part::end_step(Time until) {
  for (ClockOutput* clock : clock_outputs_) clock->forget_before(until);
  if (!faults_waiting_) return;
  faults_waiting_ = false;
  for (Fault* fault : faults_) {
    fault->ripen(until);
    faults_waiting_ = faults_waiting_ || fault->waiting_;
  }
}

void Part::await_configuration() {
  last_configured_ = now();
  awaits_configuration_ = true;
}

void Part::note_configuration() {
  last_configured_ = now();
  if (!std::exchange(awaits_configuration_, false)) return;
  withheld_.clear();
  for (Fault* fault : faults_) {
    if (!fault->standing()) continue;
    fault->since_ = now();
    fault->waiting_ = faults_waiting_ = true;
  }
}

void Part::post_withheld() {
  for (const Diagnostic& diagnostic : std::exchange(withheld_, {})) host_->post(diagnostic);
}

void Part::set_dormant(bool dormant) {
  dormant_ = dormant;
  if (!dormant) return;
  for (Output* output : outputs_) output->cancel();
  for (ClockOutput* clock : clock_outputs_) clock->stop(now());
  for (Fault* fault : faults_) fault->clear(now());
}

}  // namespace vboard
