#include "vboard/testbenches/unit/support/bench.hpp"

#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/cores/support/random.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/steps/names.hpp"

namespace vboard::test {
namespace {

using Account = std::map<std::string, std::string>;

Account account_of(const std::string& yaml, const std::string& steps, Time quantum) {
  Bench bench(yaml);
  bench.board().set_quantum(quantum);
  const Fingerprint fingerprint(bench.board(), bench.board().parts());
  bench.run(steps);
  Account account = {{"end", std::to_string(bench.board().now())}};
  for (const auto& [name, sum] : fingerprint.sums()) account[name] = std::to_string(sum);
  for (const Read& read : bench.session().reads()) {
    for (const std::uint32_t value : read.values) account["reads"] += fmt::format("{}:{} ", read.time, value);
  }
  for (const Diagnostic& each : bench.board().diagnostics()) {
    account["diagnostics"] += fmt::format("{} {}\n", each.time, each.line());
  }
  CHECK(bench.diagnostic("vboard.late-burst").empty());
  return account;
}

std::string differences(const Account& expected, Account found) {
  std::string text;
  for (const auto& [name, value] : expected) {
    if (found[name] != value) text += fmt::format("{}: {} became {}\n", name, value, found[name]);
  }
  return found.size() == expected.size()
             ? text
             : text + "there are new reads or diagnostics: " + found["diagnostics"];
}

std::string random_writes(Bench& bench, const std::string& chip, std::uint64_t seed, int writes) {
  const Chip& target = dynamic_cast<Chip&>(bench.board().part(chip));
  Random random(seed);
  std::string steps;
  for (int count = 0; count < writes; ++count) {
    const RegisterBank& bank = *target.banks()[random.below(target.banks().size())];
    const auto& registers = bank.map().registers();
    const int address = std::next(registers.begin(), random.below(registers.size()))->first;
    const std::uint32_t value = random.one_in(4) ? random.below(2) * 0xFF : random.below(256);
    steps +=
        fmt::format("wait {}ns\nwrite {} {} {}\n", random.below(100'000), bank.i2c_name(), address, value);
    if (random.one_in(4)) steps += fmt::format("read {} {}\n", bank.i2c_name(), address);
  }
  return steps;
}

}  // namespace

Bench::Bench(const std::string& yaml, const std::vector<std::string>& settings, Time quantum)
    : session_(parse_bench(yaml, scratch_.path("bench.yaml")), {scratch_.folder(), settings, quantum}) {
  const std::string failures = attempt(session_.bench().steps);
  INFO(failures << (failures.empty() ? "" : warnings()));
  CHECK(failures.empty());
}

std::string Bench::attempt(const std::vector<Phrase>& steps) {
  std::size_t index = session_.checks().size();
  session_.run(steps);
  std::string failures;
  for (; index < session_.checks().size(); ++index) {
    const Check& check = session_.checks()[index];
    if (!check.passed)
      failures += fmt::format("{} {}: {}\n", format_time(check.time), check.step, check.detail);
  }
  return failures;
}

std::string Bench::attempt(const std::string& steps) {
  return attempt(std::vector<Phrase>{{steps, {"steps", 1}}});
}

void Bench::run(const std::string& steps) {
  const std::string failures = attempt(steps);
  INFO(failures << (failures.empty() ? "" : warnings()));
  CHECK(failures.empty());
}

double Bench::value(const std::string& name) {
  const Metric::Value found = steps::find_observable(steps::resolve(board(), {}, name)).peek();
  const auto* whole = std::get_if<std::int64_t>(&found);
  return whole != nullptr ? static_cast<double>(*whole) : std::get<double>(found);
}

std::string Bench::text(const std::string& name) {
  return steps::format_value(steps::find_observable(steps::resolve(board(), {}, name)).peek());
}

std::string Bench::warnings() const {
  session_.board().post_withheld();
  std::string lines;
  for (const Diagnostic& each : session_.board().diagnostics()) {
    if (each.severity == Severity::warning) lines += each.line() + "\n";
  }
  return lines;
}

std::string Bench::diagnostic(const std::string& code) const {
  session_.board().post_withheld();
  for (const Diagnostic& each : session_.board().diagnostics()) {
    if (each.code == code) return each.message;
  }
  return "";
}

void Bench::listen(const std::string& output, std::size_t element_size, const Tap::Listener& listener) {
  const steps::Name name = steps::resolve(board(), {}, output);
  taps_.emplace_back(board(), name.part->output(name.member),
                     [=, queue = BurstQueue()](const RawBurst& burst) mutable {
                       queue.push(burst, element_size);
                       listener(queue.pop(never));
                     });
}

void check_same_bits(const std::string& yaml, const std::string& steps, const std::vector<Time>& quanta) {
  const Account expected = account_of(yaml, steps, Board::default_quantum);
  for (const Time quantum : quanta) {
    const std::string changed = differences(expected, account_of(yaml, steps, quantum));
    INFO("at a quantum of " << format_time(quantum) << ":\n" << changed);
    CHECK(changed.empty());
  }
  simd::with_scalar([&] {
    const std::string changed = differences(expected, account_of(yaml, steps, Board::default_quantum));
    INFO("with the scalar cores:\n" << changed);
    CHECK(changed.empty());
  });
}

void check_random_writes(const std::string& yaml, const std::string& chip, std::uint64_t seed, int writes,
                         const std::string& recovery) {
  Bench bench(yaml);
  const std::string steps = random_writes(bench, chip, seed, writes);
  INFO("random writes to " << chip << " with seed " << seed);
  check_same_bits(yaml, steps, {7777 * nanosecond, 10 * millisecond});
  bench.run(
      fmt::format("{0}set {1}.powered false\nwait 1ms\nset {1}.powered true\n{2}", steps, chip, recovery));
}

}  // namespace vboard::test
