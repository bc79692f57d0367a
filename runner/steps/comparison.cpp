#include "vboard/runner/steps/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::steps {
namespace {

double parse_amount(std::string_view text) {
  const std::string word = lower_case(trimmed(text));
  if (word == "true" || word == "false") return parse_flag(word) ? 1 : 0;
  return word.starts_with("0b") ? static_cast<double>(parse_integer(word)) : parse_number(text, "Hz");
}

double with_sign(std::int64_t bits, std::int64_t sign_bit) {
  return static_cast<double>((bits ^ sign_bit) - sign_bit);
}

}  // namespace

Comparison::Comparison(const Observable& subject, std::string_view relation, std::string_view value) {
  const std::vector<std::string> relations = {"==", "!=", "<", "<=", ">", ">="};
  if (std::count(relations.begin(), relations.end(), relation) == 0)
    throw_unknown("comparison", relation, relations);
  accepts_less_ = relation[0] == '<' || relation[0] == '!';
  accepts_greater_ = relation[0] == '>' || relation[0] == '!';
  accepts_equal_ = relation.size() == 2 && relation[0] != '!';

  if (subject.metric != nullptr && std::holds_alternative<std::string>(subject.peek())) {
    if (accepts_less_ != accepts_greater_)
      throw Error(subject.metric->name + " is text, which takes only == and !=");
    text_ = value;
    return;
  }
  if (const std::size_t sign = value.find("+-"); sign != std::string_view::npos) {
    tolerance_ = std::abs(parse_amount(value.substr(sign + 2)));
    value = trimmed(value.substr(0, sign));
  }
  if (subject.metric != nullptr) {
    number_ = parse_amount(value);
  } else if (subject.field.bank != nullptr) {
    if (value.starts_with('-')) sign_bit_ = std::int64_t{1} << (subject.field.field->width - 1);
    number_ = with_sign(subject.field.parse_value(value), sign_bit_);
  } else {
    number_ = parse_flag(value) ? 1 : 0;
  }
}

bool Comparison::holds_for(const Metric::Value& found) const {
  if (const auto* text = std::get_if<std::string>(&found)) return same_name(*text, text_) == accepts_equal_;
  const auto* whole = std::get_if<std::int64_t>(&found);
  const double number = whole != nullptr ? with_sign(*whole, sign_bit_) : std::get<double>(found);
  if (number < number_ - tolerance_) return accepts_less_;
  if (number > number_ + tolerance_) return accepts_greater_;
  return accepts_equal_ && !std::isnan(number);
}

}  // namespace vboard::steps
