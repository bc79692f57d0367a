#include "vboard/kernel/diagnostic.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/part.hpp"

namespace vboard {

std::string Diagnostic::line() const {
  return fmt::format("{} {} {} {}: {}", format_time(time), part, severity_name(), code, message);
}

Fault::Fault(Part& owner, std::string code, std::string meaning, Severity severity, Time grace)
    : owner_(owner),
      code_(std::move(code)),
      meaning_(std::move(meaning)),
      severity_(severity),
      grace_(grace) {
  owner.faults_.push_back(this);
}

void Fault::raise(Time at, std::string message) {
  ripen(at);
  message_ = std::move(message);
  if (standing()) return;
  since_ = at;
  waiting_ = true;
  owner_.faults_waiting_ = true;
}

void Fault::clear(Time at) {
  ripen(at);
  since_ = never;
  waiting_ = false;
}

void Fault::report(Time at, const std::string& message) { owner_.post(at, severity_, code_, message); }

void Fault::ripen(Time time) {
  if (!waiting_) return;
  constexpr Time longest_sequence = 100 * millisecond;
  const Time due = std::clamp(owner_.last_configured_, since_, since_ + longest_sequence) + grace_;
  if (due > time) return;
  waiting_ = false;
  if (!owner_.awaits_configuration_) return report(due, message_);
  const auto same_code = [this](const Diagnostic& each) { return each.code == code_; };
  if (std::none_of(owner_.withheld_.begin(), owner_.withheld_.end(), same_code)) {
    owner_.withheld_.push_back({due, owner_.name(), severity_, code_, message_});
  }
}

}  // namespace vboard
