#include "vboard/runner/commands/arguments.hpp"

#include <fmt/core.h>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/location.hpp"

namespace vboard::commands {
namespace {

namespace po = boost::program_options;

void show_help(const std::string& usage, const std::vector<Option>& options) {
  fmt::print("usage: vboard {}\n{}", usage, options.empty() ? "" : "\n");
  for (const Option& option : options) {
    fmt::print("  {:<26}{}\n", fmt::format("--{} {}", option.name, option.value_name), option.help);
  }
}

std::vector<po::option> parse(const std::vector<std::string>& words, const std::vector<Option>& options) {
  po::options_description known;
  known.add_options()("help,h", "");
  std::vector<std::string> names = {"--help"};
  for (const Option& option : options) {
    known.add_options()(option.name.c_str(), new po::untyped_value(option.value_name.empty()), "");
    names.push_back(fmt::format("--{}", option.name));
  }
  try {
    // An abbreviation that works today could stop working when an option is added.
    constexpr int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    return po::command_line_parser(words).options(known).style(style).run().options;
  } catch (const po::unknown_option& error) {
    throw_unknown("option", error.get_option_name(), names);
  } catch (const po::error& error) {
    throw Error(error.what());
  }
}

}  // namespace

Arguments::Arguments(const std::vector<std::string>& words, const std::string& usage,
                     const std::vector<Option>& options, std::size_t least, std::size_t most) {
  for (const po::option& given : parse(words, options)) {
    std::vector<std::string>& values = given.position_key >= 0 ? positional_ : values_[given.string_key];
    values.insert(values.end(), given.value.begin(), given.value.end());
  }
  if (has("help")) {
    show_help(usage, options);
    throw HelpShown();
  }
  if (positional_.size() > most) {
    throw Error(fmt::format("unexpected {}\nusage: vboard {}", quoted_text(positional_[most]), usage));
  }
  if (positional_.size() < least) throw Error("an argument is missing\nusage: vboard " + usage);
}

std::vector<std::string> Arguments::all(const std::string& option) const {
  return has(option) ? values_.at(option) : std::vector<std::string>();
}

std::string Arguments::get(const std::string& option, const std::string& otherwise) const {
  const std::vector<std::string> values = all(option);
  return values.empty() ? otherwise : values.back();
}

std::int64_t Arguments::number(const std::string& option, std::int64_t otherwise, std::int64_t least,
                               std::int64_t most) const {
  if (!has(option)) return otherwise;
  return located({"--" + option}, [&] {
    const std::int64_t value = parse_integer(get(option));
    if (value < least || value > most) throw Error(fmt::format("it must be from {} to {}", least, most));
    return value;
  });
}

}  // namespace vboard::commands
