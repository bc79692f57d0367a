#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <filesystem>

#include "vboard/golden/vectors/manifest.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/stimuli/io/file.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard::regress {
namespace {

namespace fs = std::filesystem;

struct Found {
  fs::path path;
  std::string name;
};

std::vector<Found> benches_in(const fs::path& path) {
  std::error_code failure;
  if (!fs::exists(path, failure))
    throw Error(fmt::format("{}: there is no such file or folder", path.string()));
  if (!fs::is_directory(path)) return {{path, path.filename()}};
  std::vector<Found> found;
  for (auto entry = fs::recursive_directory_iterator(path); entry != fs::recursive_directory_iterator();
       ++entry) {
    const std::string extension = lower_case(entry->path().extension().string());
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if ((extension == ".yaml" || extension == ".yml") && !entry->is_directory()) {
      found.push_back({entry->path(), entry->path().lexically_relative(path)});
    }
  }
  if (found.empty()) throw Error(fmt::format("{} holds no bench (*.yaml)", path.string()));
  std::sort(found.begin(), found.end(), [](const Found& a, const Found& b) { return a.name < b.name; });
  return found;
}

/// Each file once. Benches from different paths that would share a name go by their whole paths.
std::vector<Found> find_benches(const std::vector<std::string>& paths) {
  std::vector<Found> benches;
  std::set<fs::path> seen;
  std::map<std::string, int> uses;
  for (const std::string& path : paths) {
    for (Found& found : benches_in(path)) {
      if (!seen.insert(fs::weakly_canonical(found.path)).second) continue;
      ++uses[found.name];
      benches.push_back(std::move(found));
    }
  }
  for (Found& found : benches) {
    if (uses[found.name] > 1) found.name = found.path.lexically_normal();
  }
  return benches;
}

bool is_plain(unsigned char c) { return std::isalnum(c) != 0 || c == '.' || c == '_' || c == '-'; }

std::string folder_for(const std::string& name) {
  constexpr std::size_t longest = 80;
  std::string readable;
  for (const char c : name.substr(0, longest)) {
    if (is_plain(c) || (!readable.empty() && !readable.ends_with('-'))) readable += is_plain(c) ? c : '-';
  }
  return fmt::format("cases/{}{}{}", readable, readable.ends_with('-') ? "" : "-",
                     golden::sha256(name).substr(0, 8));
}

}  // namespace

Plan::Plan(const std::vector<std::string>& paths, std::vector<std::string> run_options)
    : options(std::move(run_options)) {
  const std::string setting = golden::sha256_of_file("/proc/self/exe") + shell_line(options);
  for (const Found& found : find_benches(paths)) {
    std::string text;
    std::vector<MatrixCase> cases(1);
    try {
      text = read_text_file(found.path);
      cases = matrix_cases(parse_bench(text, found.path));
    } catch (const Error&) {
      // Its own run will say what is wrong with it, and the other benches go ahead.
    }
    if (jobs.size() + cases.size() > most_jobs)
      throw Error(fmt::format("a regression is limited to {} cases", most_jobs));
    const std::string digest = golden::sha256(setting + text);
    const std::string bench =
        found.path.string().starts_with('-') ? "./" + found.path.string() : found.path.string();
    for (const MatrixCase& choices : cases) {
      const std::string name =
          choices.empty() ? found.name : fmt::format("{} [{}]", found.name, join(choices, ", "));
      jobs.push_back({bench, choices, name, folder_for(name), golden::sha256(digest + name)});
    }
  }
}

void Plan::keep_shard(std::size_t index, std::size_t count) {
  std::vector<Job> kept;
  for (std::size_t n = index - 1; n < jobs.size(); n += count) kept.push_back(jobs[n]);
  jobs = std::move(kept);
}

std::vector<std::string> Plan::run_words(const Job& job, const std::string& out_folder) const {
  std::vector<std::string> words{"run", job.bench};
  for (const std::string& choice : job.choices) words.insert(words.end(), {"--matrix", choice});
  words.insert(words.end(), options.begin(), options.end());
  if (!out_folder.empty()) words.insert(words.end(), {"--out=" + out_folder, "--threads=1"});
  return words;
}

std::string repeat_command(const Plan& plan, const Job& job) { return own_command(plan.run_words(job, "")); }

std::string own_command(std::vector<std::string> words) {
  words.insert(words.begin(), program_invocation_name);
  return shell_line(words);
}

std::string shell_line(const std::vector<std::string>& words) {
  std::vector<std::string> quoted;
  for (const std::string& word : words) {
    const auto safe = [](char c) {
      return is_plain(c) || c == '/' || c == '=' || c == ',' || c == '+' || c == ':';
    };
    std::string text = "'";
    for (const char c : word) text += c == '\'' ? std::string("'\\''") : std::string(1, c);
    quoted.push_back(!word.empty() && std::all_of(word.begin(), word.end(), safe) ? word : text + "'");
  }
  return join(quoted, " ");
}

std::string own_program() { return fs::read_symlink("/proc/self/exe"); }

}  // namespace vboard::regress
