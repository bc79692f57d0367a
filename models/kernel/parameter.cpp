#include "vboard/kernel/parameter.hpp"

#include <fmt/core.h>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

template <class T>
std::string range_text(T least, T most, const std::string& unit = "") {
  return fmt::format("{} to {}{}{}", least, most, unit.empty() ? "" : " ", unit);
}

template <class T>
T within(T value, T least, T most, std::string_view text, const std::string& unit = "") {
  if (value >= least && value <= most) return value;
  throw Error(fmt::format("{} is outside {}", quoted_text(text), range_text(least, most, unit)));
}

template <class Action>
void naming_the_parameter(const Part& owner, const std::string& name, const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    throw Error(fmt::format("{}.{}: {}", owner.name(), name, error.what()));
  }
}

constexpr const char* fixed_in_mid_run = "it cannot change once the board runs; give it under parts:";

}  // namespace

Parameter::Parameter(Part& owner, std::string name, std::string description, std::string form, Path path)
    : owner_(owner),
      name_(std::move(name)),
      description_(std::move(description)),
      form_(std::move(form)),
      path_(path) {
  owner.parameters_.push_back(this);
}

void Parameter::set_default(std::string_view text) { text_ = text; }

void Parameter::allow_changes(std::function<void()> changed) {
  live_ = true;
  changed_ = std::move(changed);
}

void Parameter::check(std::string_view text) const {
  naming_the_parameter(owner_, name_, [&] {
    if (!live_) throw Error(fixed_in_mid_run);
    validate(text);
  });
}

void Parameter::set(std::string_view text) {
  naming_the_parameter(owner_, name_, [&] {
    if (owner_.started() && !live_) throw Error(fixed_in_mid_run);
    store(text);
    text_ = text;
    given_ = true;
    if (owner_.started() && changed_) changed_();
  });
}

FlagSetting::FlagSetting(Part& owner, std::string name, bool initial, std::string description)
    : Setting(owner, std::move(name), initial ? "true" : "false", std::move(description), "true|false",
              parse_flag) {}

IntegerSetting::IntegerSetting(Part& owner, std::string name, std::int64_t initial, std::int64_t least,
                               std::int64_t most, std::string description)
    : Setting(owner, std::move(name), std::to_string(initial), std::move(description),
              range_text(least, most),
              [=](std::string_view text) { return within(parse_integer(text), least, most, text); }) {}

NumberSetting::NumberSetting(Part& owner, std::string name, double initial, double least, double most,
                             const std::string& unit, std::string description)
    : Setting(owner, std::move(name), fmt::format("{}", initial), std::move(description),
              range_text(least, most, unit), [=](std::string_view text) {
                return within(parse_number(text, unit), least, most, text, unit);
              }) {}

TimeSetting::TimeSetting(Part& owner, std::string name, std::string_view initial, Time most,
                         std::string description)
    : Setting(owner, std::move(name), initial, std::move(description), "a time up to " + format_time(most),
              [=](std::string_view text) {
                const Time time = parse_time(text);
                if (time > most) throw Error(quoted_text(text) + " is more than " + format_time(most));
                return time;
              }) {}

RateSetting::RateSetting(Part& owner, std::string name, std::string_view initial, std::string description)
    : Setting(owner, std::move(name), initial, std::move(description), "a rate", parse_rate) {}

ChoiceSetting::ChoiceSetting(Part& owner, std::string name, const std::vector<std::string>& choices,
                             std::string description)
    : Setting(owner, std::move(name), choices.front(), std::move(description), join(choices, "|"),
              [=](std::string_view text) {
                for (std::size_t index = 0; index < choices.size(); ++index) {
                  if (same_name(choices[index], trimmed(text))) return index;
                }
                throw_unknown("value", text, choices);
              }) {}

FileSetting::FileSetting(Part& owner, std::string name, Path path, std::string description)
    : Setting(
          owner, std::move(name), "", std::move(description),
          path == Path::input ? "a file to read" : "a file to write",
          [](std::string_view text) { return std::string(text); }, path) {}

}  // namespace vboard
