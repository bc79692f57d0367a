#include <fmt/core.h>
#include <sys/wait.h>
#include <unistd.h>

#include <set>
#include <sstream>

#define CATCH_CONFIG_EXTERNAL_INTERFACES
#include <catch2/catch.hpp>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/steps/names.hpp"
#include "vboard/stimuli/io/file.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {
namespace {

std::vector<std::string> words_of(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

void apply(const steps::BankField& target, std::uint32_t value) {
  for (const FieldPiece& piece : target.field->pieces) {
    const std::uint8_t flags = target.bank->bits_with(Access::write_1_to_clear, piece.address);
    target.bank->write(piece.address, piece.merged(target.bank->byte(piece.address) & ~flags, value));
  }
}

/// A fork is a snapshot: the set-up, with its lock times, is paid for once.
Fingerprint::Sums outcome_of(Bench& bench, Part& chip, const std::string& observe,
                             const std::function<void()>& change) {
  const std::string path = bench.scratch().path("outcome.txt");
  const pid_t child = fork();
  if (child == 0) {
    try {
      const Fingerprint fingerprint(bench.board(), {&chip});
      change();
      std::string lines = fmt::format("0 failed checks: {}\n", bench.attempt(observe).size());
      for (const auto& [name, sum] : fingerprint.sums()) lines += fmt::format("{} {}\n", sum, name);
      for (const Read& read : bench.session().reads())
        lines += fmt::format("{} read at {}\n", read.values[0], read.time);
      write_file(path, lines);
      _exit(0);
    } catch (const std::exception& error) {
      fmt::print(stderr, "{}\n", error.what());
      _exit(1);
    }
  }
  int status = -1;
  waitpid(child, &status, 0);
  REQUIRE(status == 0);
  Fingerprint::Sums sums;
  std::istringstream lines(read_file(path));
  std::uint32_t sum = 0;
  for (std::string name; lines >> sum && std::getline(lines >> std::ws, name);) sums[name] = sum;
  return sums;
}

class Coverage {
 public:
  void cover(const RegisterBank& bank, const Field& field) { covered_.insert(key(bank, field)); }

  void note_status(const Chip& chip, const Fingerprint::Sums& sums) {
    for (const RegisterBank* bank : chip.banks()) {
      for (const Field& field : bank->map().fields()) {
        const auto found = sums.find(bank->i2c_name() + "." + field.unique_name);
        if (found == sums.end()) continue;
        if (first_seen_.try_emplace(key(*bank, field), found->second).first->second != found->second)
          cover(*bank, field);
      }
    }
  }

  std::string missing(const Chip& chip) {
    std::string names;
    for (const RegisterBank* bank : chip.banks()) {
      for (const Field& field : bank->map().fields()) {
        if (field.fidelity != Fidelity::stored && covered_.insert(key(*bank, field)).second) {
          names += (chip.banks().size() > 1 ? bank->name() + "." : "") + field.unique_name + " ";
        }
      }
    }
    return names;
  }

 private:
  static std::string key(const RegisterBank& bank, const Field& field) {
    return bank.map().name() + " " + field.unique_name;
  }

  std::set<std::string> covered_;
  std::map<std::string, std::uint32_t> first_seen_;
};

void run_scenario(const std::string& chip_name, const EffectScenario& scenario, Coverage& coverage) {
  Bench bench(scenario.yaml);
  auto& chip = dynamic_cast<Chip&>(bench.board().part(chip_name));
  const auto outcome = [&](const std::function<void()>& change) {
    Fingerprint::Sums sums = outcome_of(bench, chip, scenario.observe, change);
    coverage.note_status(chip, sums);
    return sums;
  };
  coverage.note_status(chip, Fingerprint(bench.board(), {&chip}).sums());
  const Fingerprint::Sums unchanged = outcome([] {});
  std::string without_effect;
  for (const std::string& change : words_of(scenario.changes)) {
    INFO("the change " << change);
    const std::vector<std::string_view> sides = split(change, '=');
    const steps::BankField target = steps::find_field(steps::resolve(bench.board(), {&chip}, sides[0]));
    const std::uint32_t value =
        sides.size() > 1 ? target.parse_value(sides[1]) : target.bank->get(*target.field) ^ 1;
    if (outcome([&] { apply(target, value); }) == unchanged) without_effect += change + " ";
    coverage.cover(*target.bank, *target.field);
  }
  INFO("changes with no effect: " << without_effect);
  CHECK(without_effect.empty());
  // Otherwise a difference would prove nothing.
  CHECK(outcome([] {}) == unchanged);
}

bool test_case_exists(const std::string& name) {
  const auto& cases = Catch::getRegistryHub().getTestCaseRegistry().getAllTests();
  return std::any_of(cases.begin(), cases.end(),
                     [&](const Catch::TestCase& each) { return each.name == name; });
}

void cover_by_name(const Chip& chip, const std::string& pattern, Coverage& coverage) {
  const auto matches = [&](const std::string& name) {
    return pattern.ends_with('*') ? name.starts_with(pattern.substr(0, pattern.size() - 1)) : name == pattern;
  };
  int count = 0;
  for (const RegisterBank* bank : chip.banks()) {
    for (const Field& field : bank->map().fields()) {
      if (!matches(field.unique_name) && !matches(bank->name() + "." + field.unique_name)) continue;
      coverage.cover(*bank, field);
      ++count;
    }
  }
  INFO("the field " << pattern);
  CHECK(count > 0);
}

}  // namespace

void check_field_effects(const std::string& chip_name, const std::vector<EffectScenario>& scenarios,
                         const std::vector<std::pair<std::string, std::string>>& elsewhere) {
  Coverage coverage;
  for (const EffectScenario& scenario : scenarios) run_scenario(chip_name, scenario, coverage);

  const Scratch scratch;
  Session session(parse_bench(scenarios.at(0).yaml, scratch.path("bench.yaml")), {scratch.folder()});
  const auto& chip = dynamic_cast<Chip&>(session.board().part(chip_name));
  for (const auto& [fields, test_case] : elsewhere) {
    INFO("the test case " << test_case);
    CHECK(test_case_exists(test_case));
    for (const std::string& pattern : words_of(fields)) cover_by_name(chip, pattern, coverage);
  }
  const std::string missing = coverage.missing(chip);
  INFO("fields with no test of their effect: " << missing);
  CHECK(missing.empty());
}

}  // namespace vboard::test
