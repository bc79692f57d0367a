#include "vboard/runner/steps/names.hpp"

#include <fmt/core.h>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::steps {
namespace {

std::vector<RegisterBank*> banks_in(const Scope& scope) {
  if (scope.bank != nullptr) return {scope.bank};
  const auto* chip = dynamic_cast<const Chip*>(scope.part);
  return chip == nullptr ? std::vector<RegisterBank*>() : chip->banks();
}

/// Removes the text up to the first dot, and returns it.
std::string_view take_component(std::string_view& text) {
  const std::string_view component = text.substr(0, text.find('.'));
  text.remove_prefix(std::min(component.size() + 1, text.size()));
  return component;
}

std::vector<std::string> field_names(const Scope& scope) {
  std::vector<std::string> names;
  for (const RegisterBank* bank : banks_in(scope)) {
    const std::vector<std::string> own = bank->map().names();
    names.insert(names.end(), own.begin(), own.end());
  }
  return names;
}

std::vector<std::string> observable_names(const Scope& scope) {
  std::vector<std::string> names = field_names(scope);
  for (const OutputPin* pin : scope.part->output_pins()) names.push_back(pin->name());
  for (const Metric& metric : scope.part->metrics()) names.push_back(metric.name);
  return names;
}

/// The first bank that knows the name, be it only as one that occurs twice.
RegisterBank* bank_with(const Name& name) {
  for (RegisterBank* bank : banks_in(name)) {
    if (bank->map().find(name.member) != nullptr) return bank;
    for (const auto& [address, each] : bank->map().registers()) {
      if (same_name(each.name, name.member)) return bank;
      for (const Register::Member& member : each.members) {
        const std::string& field = bank->map().fields()[member.field].name;
        if (same_name(field, name.member) || same_name(each.name + "." + field, name.member)) return bank;
      }
    }
  }
  return nullptr;
}

}  // namespace

RegisterBank& Name::registers() const {
  const std::vector<RegisterBank*> banks = banks_in(*this);
  if (banks.empty())
    throw Error(fmt::format("{} is a {}, which has no registers", part->name(), part->type()));
  return *banks.front();
}

Name resolve(const Board& board, const Scope& scope, std::string_view text) {
  Name name{scope};
  if (name.part == nullptr) name.part = &board.part(take_component(text));
  std::string_view after_bank = text;
  const std::string_view component = take_component(after_bank);
  for (RegisterBank* bank : banks_in({name.part})) {
    if (bank->name().empty() || !same_name(bank->name(), component)) continue;
    name.bank = bank;
    text = after_bank;
  }
  name.member = text;
  return name;
}

std::string BankField::name() const { return bank->i2c_name() + "." + field->unique_name; }

std::uint32_t BankField::parse_value(std::string_view text) const {
  std::int64_t value = 0;
  try {
    value = parse_integer(text);
  } catch (const Error&) {
    std::vector<std::string> names;
    for (const Field::NamedValue& named : field->values) {
      if (same_name(named.name, text)) return named.value;
      names.push_back(named.name);
    }
    if (field->width == 1 && (same_name(text, "true") || same_name(text, "false")))
      return parse_flag(text) ? 1 : 0;
    if (names.empty()) throw;
    throw_unknown("value of " + name(), text, names);
  }
  const std::int64_t range = std::int64_t{1} << field->width;
  if (value >= range || value < (field->width > 1 ? -range / 2 : 0)) {
    throw Error(fmt::format("the value {} is too wide for {}, which has {} bit{} (at most {})", text, name(),
                            field->width, field->width == 1 ? "" : "s", range - 1));
  }
  return static_cast<std::uint32_t>(value & (range - 1));
}

BankField find_field(const Name& name) {
  name.registers();
  RegisterBank* bank = bank_with(name);
  if (bank == nullptr)
    throw_unknown("field or register of " + name.part->name(), name.member, field_names(name));
  return {bank, &bank->map().lookup(name.member)};
}

Metric::Value Observable::peek() const {
  if (metric != nullptr) return metric->read();
  if (pin != nullptr) return std::int64_t{pin->level() ? 1 : 0};
  if (input_pin != nullptr) return std::int64_t{input_pin->is(true) ? 1 : 0};
  return std::int64_t{field.bank->peek(*field.field)};
}

Observable find_observable(const Name& name) {
  if (name.member.empty())
    throw Error(fmt::format("name a field, pin or metric, as {}.NAME", name.part->name()));
  // Where a field shares its name with a pin or a metric, the field is the one in capitals.
  const bool is_field = bank_with(name) != nullptr;
  if (is_field && name.member != lower_case(name.member)) return {find_field(name)};
  for (OutputPin* pin : name.part->output_pins()) {
    if (same_name(pin->name(), name.member)) return {.pin = pin};
  }
  for (const Metric& metric : name.part->metrics()) {
    if (same_name(metric.name, name.member)) return {.metric = &metric};
  }
  if (is_field) return {find_field(name)};
  for (const Port* port : name.part->ports()) {
    const auto* pin = dynamic_cast<const InputPin*>(port);
    if (pin != nullptr && same_name(pin->name(), name.member)) return {.input_pin = pin};
  }
  throw_unknown("field, pin or metric of " + name.part->name(), name.member, observable_names(name));
}

const Port* driver_of(const Board& board, const Port& input) {
  for (const Board::Net& net : board.nets()) {
    if (net.to == &input) return net.from;
  }
  return nullptr;
}

Port& find_output(const Board& board, const Name& name) {
  for (Port* port : name.part->ports()) {
    if (!port->is_input() && same_name(port->name(), name.member)) return *port;
  }
  for (const Board::Net& net : board.nets()) {
    if (&net.to->owner() == name.part && same_name(net.to->name(), name.member)) return *net.from;
  }
  return name.part->output(name.member);
}

std::vector<std::string> member_names(Part& part) {
  std::vector<std::string> names = observable_names({&part});
  for (const Parameter* parameter : part.parameters()) names.push_back(parameter->name());
  for (const Port* port : part.ports()) names.push_back(port->name());
  for (const RegisterBank* bank : banks_in({&part})) {
    if (bank->name().empty()) continue;
    for (const std::string& field : bank->map().names()) names.push_back(bank->name() + "." + field);
  }
  return names;
}

std::string format_value(const Metric::Value& value) {
  if (const auto* real = std::get_if<double>(&value)) return fmt::format("{:.10g}", *real);
  return std::visit([](const auto& each) { return fmt::format("{}", each); }, value);
}

}  // namespace vboard::steps
