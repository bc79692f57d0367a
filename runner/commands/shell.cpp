#include <editline/readline.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/commands/bench_run.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/doctor.hpp"
#include "vboard/runner/report/markup.hpp"
#include "vboard/runner/steps/compiler.hpp"
#include "vboard/runner/text_table.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard::commands {
namespace {

constexpr std::string_view help =
    R"(The steps of a bench: write, read, expect, wait, after, set, load, record, exec. And:
  dump CHIP [all]       the registers that hold status or differ from reset, decoded; or all of them
  metrics PART          what a part measures
  snapshot PART [FILE]  the part's current picture as a PNG in the output folder
  doctor                each part's state, and the cause of a dead output
  quit                  writes the report
Tab completes names. Time passes only within a step, and Ctrl-C ends the step.)";

class Shell {
 public:
  Shell(Session& session, Console& console) : session_(session), console_(console) {}

  /// False for `quit`.
  bool obey(const Phrase& line) {
    steps::Words words(line.text);
    if (words.take_if("quit") || words.take_if("exit")) return false;
    if (words.take_if("help")) {
      console_.print(std::string(help));
    } else if (words.take_if("doctor")) {
      console_.print(describe(examine(session_.board())));
    } else if (words.take_if("dump")) {
      dump(words);
    } else if (words.take_if("metrics")) {
      list_metrics(session_.board().part(words.take_rest("the part")));
    } else if (words.take_if("snapshot")) {
      snapshot(words);
    } else {
      run_step(line, words);
    }
    return true;
  }

  /// What may stand in the place of `word`, given the text before it.
  std::vector<std::string> completions(std::string_view before, std::string_view word) const {
    std::vector<std::string> names = candidates(split(trimmed(before), ' '), word);
    std::erase_if(names,
                  [&](const std::string& name) { return !same_name(name.substr(0, word.size()), word); });
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
  }

 private:
  std::vector<std::string> candidates(const std::vector<std::string_view>& earlier,
                                      std::string_view word) const {
    std::vector<std::string> names;
    if (earlier.front().empty()) {
      names = steps::keywords();
      names.insert(names.end(), {"dump", "metrics", "snapshot", "doctor", "help", "quit"});
      return names;
    }
    for (Part* part : session_.board().parts()) {
      if (earlier.size() == 2 && same_name(earlier[0], "load")) {
        for (const Recipe& recipe : recipes_of(part->type())) {
          if (same_name(earlier[1], part->name()) && !recipe.hidden()) names.emplace_back(recipe.name);
        }
      } else if (word.find('.') == std::string_view::npos) {
        names.push_back(part->name());
      } else {
        for (const std::string& member : steps::member_names(*part))
          names.push_back(part->name() + "." + member);
      }
    }
    return names;
  }

  void run_step(const Phrase& line, const steps::Words& words) {
    const std::size_t before = session_.checks().size();
    session_.run({line});
    if (same_name(words.peek(), "load") || session_.checks().size() == before) return;
    if (session_.checks().back().passed) console_.print("held: " + session_.checks().back().detail);
  }

  void dump(steps::Words& words) {
    const steps::Name name = steps::resolve(session_.board(), {}, words.take("the chip"));
    const bool all = words.take_if("all");
    words.expect_end();
    RegisterBank& bank = name.member.empty() ? name.registers() : *steps::find_field(name).bank;
    const int only = name.member.empty() ? -1 : steps::find_field(name).field->pieces.front().address;
    TextRows rows;
    for (const auto& [address, each] : bank.map().registers()) {
      const std::uint8_t value = bank.peek(address);
      const bool of_note = value != each.reset || bank.bits_with(Access::read_only, address) != 0;
      if (only >= 0 ? address != only : !all && !of_note) continue;
      rows.push_back({bank.map().format_address(address), each.name, fmt::format("0x{:02X}", value),
                      bank.map().decode(address, value)});
    }
    console_.print(aligned(rows));
  }

  void list_metrics(const Part& part) {
    TextRows rows;
    for (const Metric& metric : part.metrics()) {
      rows.push_back({metric.name, steps::format_value(metric.read()), metric.description});
    }
    console_.print(aligned(rows));
  }

  void snapshot(steps::Words& words) {
    const Part& part = session_.board().part(words.take("the part"));
    Exhibits exhibits;
    part.exhibit(exhibits);
    if (exhibits.images.empty()) {
      throw Error(part.name() +
                  " has no picture now: sources have one, and analyzers once a frame has arrived");
    }
    const std::string file = words.empty() ? part.name() + ".png" : words.take_rest("the file");
    const std::string path = resolve_path(session_.options().out_folder, file);
    write_file(path, report::png_of(exhibits.images.front()));
    console_.print(fmt::format("{}: {}", exhibits.images.front().title, path));
  }

  Session& session_;
  Console& console_;
};

/// Lines from a terminal, with editing, history and completion; or plain lines from a pipe.
class Prompt {
 public:
  explicit Prompt(const Shell& shell) {
    completing = &shell;
    if (!interactive_) return;
    rl_attempted_completion_function = [](const char* word, int start, int /*end*/) {
      matches = completing->completions({rl_line_buffer, static_cast<std::size_t>(start)}, word);
      rl_attempted_completion_over = 1;
      // A dot may follow a part's name.
      rl_completion_append_character = start == 0 || std::strchr(word, '.') != nullptr ? int{' '} : 0;
      return rl_completion_matches(word, next_match);
    };
    stifle_history(1000);
    if (!history_.empty()) read_history(history_.c_str());
  }

  ~Prompt() {
    if (!interactive_ || history_.empty()) return;
    std::error_code ignored;
    std::filesystem::create_directories(folder_of(history_), ignored);
    write_history(history_.c_str());
  }
  Prompt(const Prompt&) = delete;
  Prompt& operator=(const Prompt&) = delete;

  bool interactive() const { return interactive_; }

  std::optional<std::string> read(const std::string& prompt) const {
    char* text = nullptr;
    std::size_t capacity = 0;
    errno = 0;
    const bool ended =
        interactive_ ? (text = readline(prompt.c_str())) == nullptr : getline(&text, &capacity, stdin) < 0;
    const std::unique_ptr<char, decltype(&std::free)> owner(text, std::free);
    if (ended) return interactive_ && errno == EINTR ? std::optional<std::string>("") : std::nullopt;
    if (interactive_ && *text != '\0') add_history(text);
    return std::string(trimmed(decode_text(text)));
  }

 private:
  static char* next_match(const char* /*word*/, int state) {
    static std::size_t index = 0;
    if (state == 0) index = 0;
    return index < matches.size() ? strdup(matches[index++].c_str()) : nullptr;
  }

  static std::string history_path() {
    if (const char* state = std::getenv("XDG_STATE_HOME")) return std::string(state) + "/vboard/history";
    const char* home = std::getenv("HOME");
    return home == nullptr ? "" : std::string(home) + "/.local/state/vboard/history";
  }

  // The library's callbacks take no context.
  static inline const Shell* completing = nullptr;
  static inline std::vector<std::string> matches;
  bool interactive_ = isatty(STDIN_FILENO) != 0;
  std::string history_ = history_path();
};

void converse(Session& session, Console& console) {
  Shell shell(session, console);
  const Prompt prompt(shell);
  if (prompt.interactive()) console.print("Type help for the commands.");
  for (Location where{"input", 1};; ++where.line) {
    console.hide_bar();
    const std::optional<std::string> line = prompt.read(format_time(session.board().now()) + "> ");
    if (prompt.interactive()) console.forget_interrupt();
    try {
      if (!line || !located(where, [&] { return shell.obey({*line, where}); })) return;
    } catch (const std::runtime_error& error) {
      // A script must not run on past its mistake.
      if (!prompt.interactive()) throw;
      console.print(error.what());
    }
  }
}

}  // namespace

int shell(const Words& words) {
  Console console;
  return run_bench(Arguments(words, "shell BENCH.yaml [OPTIONS]", bench_options(), 1, 1), console,
                   [&](Session& session) { converse(session, console); });
}

}  // namespace vboard::commands
