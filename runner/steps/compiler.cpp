#include "vboard/runner/steps/compiler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/steps/listing.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard::steps {
namespace {

struct Keyword {
  std::string_view name;
  Step (*compile)(Line&);
};

constexpr Keyword plain_steps[] = {
    {"write", compile_write}, {"read", compile_read},   {"expect", compile_expect}, {"wait", compile_wait},
    {"set", compile_set},     {"after", compile_after}, {"record", compile_record}, {"exec", compile_exec},
};

Step compiled(const Keyword& keyword, Line& line) {
  const std::string subject(line.words.peek(same_name(line.words.peek(), "until") ? 1 : 0));
  try {
    return keyword.compile(line);
  } catch (const Error& error) {
    if (line.scope.part == nullptr || !same_name(split(subject, '.').front(), line.scope.part->name())) throw;
    throw Error(fmt::format("in a loaded file, leave out the part's name: {}", error.what()));
  }
}

class Compiler {
 public:
  explicit Compiler(Session& session) : session_(session) {}

  void add(const Phrase& text, const Scope& scope, const std::string& folder) {
    Location where = text.where;
    for (const std::string_view line : split(text.text, '\n')) {
      located(where, [&] {
        for (const std::string_view step : split(line, step_separator)) {
          if (++lines_ > most_lines) {
            throw Error(
                fmt::format("with every load expanded, the steps pass the limit of {} lines", most_lines));
          }
          add_step({session_, Words(step), where, scope, folder});
        }
      });
      ++where.line;
    }
  }

  std::vector<Step> take_program() { return std::move(program_); }

 private:
  void add_step(Line line) {
    if (line.words.empty()) return;
    const std::string keyword = line.words.take("");
    if (same_name(keyword, "load")) return load(line);
    for (const Keyword& known : plain_steps) {
      if (!same_name(known.name, keyword)) continue;
      program_.push_back(compiled(known, line));
      program_.back().where = line.where;
      return line.words.expect_end();
    }
    throw_unknown("step", keyword, keywords());
  }

  void load(Line& line) {
    Name target{line.scope};
    // In a loaded file the part is left out, but one of its banks may be named.
    if (target.part == nullptr || !line.words.peek(1).empty()) {
      const Name named = resolve(session_.board(), line.scope, line.words.peek());
      if (named.member.empty()) {
        line.words.take("the part");
        target = named;
      } else if (target.part == nullptr) {
        throw Error("write 'load PART RECIPE' or 'load PART FILE', not " + quoted_text(line.words.peek()));
      }
    }
    const std::string name = line.words.take_rest("the recipe or file");

    // A recipe NAME.BANK takes the place of NAME in that bank.
    const auto recipes = recipes_of(target.part->type());
    const std::string own = recipes.empty() ? name : name + "." + target.registers().name();
    const bool has_own = std::any_of(recipes.begin(), recipes.end(),
                                     [&](const Recipe& recipe) { return same_name(recipe.name, own); });
    std::vector<std::string> recipe_names;
    for (const Recipe& recipe : recipes) {
      if (same_name(recipe.name, has_own ? own : name)) {
        const std::string origin = fmt::format("recipe {}/{}", recipe.chip, recipe.name);
        return include(origin, {std::string(recipe.text), {origin, 1}}, target, line.folder);
      }
      if (!recipe.hidden()) recipe_names.emplace_back(recipe.name);
    }

    const std::string path = resolve_path(line.folder, name);
    std::error_code failure;
    const std::string identity = std::filesystem::canonical(path, failure);
    const bool named_like_a_file = name.find('/') != std::string::npos ||
                                   lower_case(name).ends_with(".regs") ||
                                   lower_case(name).ends_with(".csv") || lower_case(name).ends_with(".txt");
    if (failure && !named_like_a_file && !recipe_names.empty()) {
      throw_unknown("recipe or file for " + target.part->name(), name, recipe_names);
    }
    std::string text = read_text_file(path);
    if (trimmed(text).empty()) throw Error(path + " is empty");
    bytes_ += text.size();
    if (bytes_ > most_bytes) {
      throw Error(
          fmt::format("with every load expanded, the steps pass the limit of {} MiB", most_bytes >> 20));
    }
    if (dynamic_cast<Chip*>(target.part) != nullptr)
      text = listing_as_steps(text, path, target.registers()).value_or(text);
    include(identity, {text, {path, 1}}, target, folder_of(path));
  }

  void include(const std::string& identity, const Phrase& text, const Scope& scope,
               const std::string& folder) {
    if (std::count(loading_.begin(), loading_.end(), identity) != 0) {
      throw Error(fmt::format("{} includes itself: the loads form a cycle", text.where.file));
    }
    if (loading_.size() == deepest_load)
      throw Error(fmt::format("loads nest deeper than the limit of {}", deepest_load));
    loading_.push_back(identity);
    add(text, scope, folder);
    loading_.pop_back();
  }

  Session& session_;
  std::vector<Step> program_;
  std::vector<std::string> loading_;
  std::size_t lines_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

std::vector<Step> compile(Session& session, const std::vector<Phrase>& text) {
  Compiler compiler(session);
  for (const Phrase& phrase : text) compiler.add(phrase, {}, folder_of(session.bench().path));
  return compiler.take_program();
}

std::vector<std::string> keywords() {
  std::vector<std::string> names = {"load"};
  for (const Keyword& known : plain_steps) names.emplace_back(known.name);
  return names;
}

}  // namespace vboard::steps
