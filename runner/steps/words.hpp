#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace vboard::steps {

/// The words of one step, taken from the left. Quotes keep spaces, # starts a comment, and a comparison
/// operator is a word even with no space around it. Failures throw `Error`.
class Words {
 public:
  explicit Words(std::string_view line);

  /// The step without its comment.
  const std::string& text() const { return text_; }
  bool empty() const { return next_ == words_.size(); }
  /// Empty at the end.
  std::string_view peek(std::size_t ahead = 0) const;

  /// `what` names it for the message if it is missing.
  std::string take(std::string_view what);
  bool take_if(std::string_view keyword);
  /// The words up to `keyword` or the end, joined by spaces; at least one.
  std::string take_until(std::string_view keyword, std::string_view what);
  std::string take_rest(std::string_view what) { return take_until("", what); }
  void expect_end() const;

 private:
  std::string text_;
  std::vector<std::string> words_;
  std::size_t next_ = 0;
};

}  // namespace vboard::steps
