#pragma once

#include <string>
#include <string_view>

#include "vboard/runner/steps/names.hpp"

namespace vboard::steps {

/// The right-hand side of `expect` and `wait until`: "== 1080i50", ">= 35.5", "== 700 +- 7".
class Comparison {
 public:
  /// Throws `Error` if `subject` cannot be compared in that way.
  Comparison(const Observable& subject, std::string_view relation, std::string_view value);

  bool holds_for(const Metric::Value& found) const;

 private:
  bool accepts_less_ = false;
  bool accepts_equal_ = false;
  bool accepts_greater_ = false;
  std::string text_;
  double number_ = 0;
  double tolerance_ = 0;
  std::int64_t sign_bit_ = 0;  ///< of a field that is compared with a negative number
};

}  // namespace vboard::steps
