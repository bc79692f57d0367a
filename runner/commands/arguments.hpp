#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace vboard::commands {

struct Option {
  std::string name;        ///< without the dashes
  std::string value_name;  ///< empty for a flag
  std::string help;
};

/// Thrown once --help has been answered; the command then exits with 0.
struct HelpShown {};

/// A command's words, parsed. Any option may be repeated. Throws `Error` for an unknown one.
class Arguments {
 public:
  /// `usage` is the line after "usage: vboard ". From `least` to `most` words may stand without an option.
  Arguments(const std::vector<std::string>& words, const std::string& usage,
            const std::vector<Option>& options, std::size_t least, std::size_t most);

  const std::vector<std::string>& positional() const { return positional_; }
  bool has(const std::string& option) const { return values_.count(option) != 0; }
  std::vector<std::string> all(const std::string& option) const;
  /// The last value given.
  std::string get(const std::string& option, const std::string& otherwise = "") const;
  /// The same as a whole number; throws `Error` if a given one is out of range.
  std::int64_t number(const std::string& option, std::int64_t otherwise, std::int64_t least,
                      std::int64_t most) const;

 private:
  std::vector<std::string> positional_;
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace vboard::commands
