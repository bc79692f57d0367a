#include "vboard/runner/steps/words.hpp"

#include <fmt/core.h>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::steps {
namespace {

bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_operator(char c) { return c == '=' || c == '!' || c == '<' || c == '>'; }

}  // namespace

Words::Words(std::string_view line) {
  std::size_t at = 0;
  while (true) {
    while (at < line.size() && is_blank(line[at])) ++at;
    if (at == line.size() || line[at] == '#') break;
    // A program's arguments and a file's name may hold any character.
    const bool compares = !words_.empty() && (same_name(words_[0], "expect") || same_name(words_[0], "wait"));
    const bool for_program = !words_.empty() && same_name(words_[0], "exec");
    const bool in_operator = is_operator(line[at]);
    std::string word;
    while (at < line.size() && !is_blank(line[at]) && (for_program || line[at] != '#') &&
           (!compares || is_operator(line[at]) == in_operator)) {
      const char c = line[at++];
      if ((c != '"' && c != '\'') || (!word.empty() && !for_program)) {
        word += c;
        continue;
      }
      const std::size_t close = line.find(c, at);
      if (close == std::string_view::npos) throw Error(fmt::format("a {} is not closed", c));
      word += line.substr(at, close - at);
      at = close + 1;
    }
    words_.push_back(std::move(word));
  }
  text_ = trimmed(line.substr(0, at));
}

std::string_view Words::peek(std::size_t ahead) const {
  return next_ + ahead < words_.size() ? std::string_view(words_[next_ + ahead]) : std::string_view();
}

std::string Words::take(std::string_view what) {
  if (empty()) throw Error(fmt::format("{} is missing after {}", what, quoted_text(text_)));
  return words_[next_++];
}

bool Words::take_if(std::string_view keyword) {
  if (empty() || !same_name(peek(), keyword)) return false;
  ++next_;
  return true;
}

std::string Words::take_until(std::string_view keyword, std::string_view what) {
  if (!keyword.empty() && same_name(peek(), keyword)) {
    throw Error(fmt::format("{} is missing before '{}'", what, keyword));
  }
  std::string joined = take(what);
  while (!empty() && !same_name(peek(), keyword)) joined += " " + take(what);
  return joined;
}

void Words::expect_end() const {
  if (!empty()) throw Error(fmt::format("unexpected {} in {}", quoted_text(peek()), quoted_text(text_)));
}

}  // namespace vboard::steps
