#include <fmt/format.h>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/steps/comparison.hpp"
#include "vboard/runner/steps/register_access.hpp"
#include "vboard/runner/steps/step.hpp"

namespace vboard::steps {
namespace {

int take_within(Words& words, std::string_view what, std::int64_t least, std::int64_t most) {
  const std::string text = words.take(what);
  const std::int64_t value = parse_integer(text);
  if (value < least || value > most) {
    throw Error(fmt::format("{} is too {} for {}: the range is {} to 0x{:X}", text,
                            value > most ? "wide" : "small", what, least, most));
  }
  return static_cast<int>(value);
}

int take_address(Words& words, const RegisterBank& bank) {
  return take_within(words, "the register address", 0, (1 << 8 * bank.map().address_bytes()) - 1);
}

std::uint8_t take_byte(Words& words) { return take_within(words, "a byte", 0, 0xFF); }

/// A step that talks to a chip, and becomes a failed check if the chip does not answer.
Step talking_to(const Line& line, RegisterBank& bank, const std::function<void(RegisterAccess&)>& talk) {
  return {[board = &line.session.board(), &bank, talk, verdict = Verdict(line)] {
    RegisterAccess access(*board, bank);
    talk(access);
    if (!access.failure().empty()) verdict(false, access.failure());
  }};
}

std::string describe(const Field& field, std::uint32_t value) {
  const std::string_view name = field.value_name(value);
  return fmt::format("{} (0x{:X}{}{})", value, value, name.empty() ? "" : ", ", name);
}

Step read_bytes(Line& line, RegisterBank& bank, const std::string& target) {
  constexpr int most_bytes = 4096;
  const int address = take_address(line.words, bank);
  const int count = line.words.empty() ? 1 : take_within(line.words, "the count", 1, most_bytes);
  return talking_to(
      line, bank, [session = &line.session, &bank, target, address, count](RegisterAccess& access) {
        const std::vector<std::uint8_t> bytes = access.read(address, count);
        if (!access.failure().empty()) return;
        const Time now = session->board().now();
        session->add_read({now, target, address, {bytes.begin(), bytes.end()}});
        session->options().print(fmt::format("{} {} {} = 0x{:02X}  {}", format_time(now), target,
                                             bank.map().format_address(address), fmt::join(bytes, " 0x"),
                                             count == 1 ? bank.map().decode(address, bytes[0]) : ""));
      });
}

Step expect_bytes(Line& line, RegisterBank& bank) {
  const int address = take_address(line.words, bank);
  std::vector<std::uint8_t> wanted = {take_byte(line.words)};
  while (!line.words.empty() && !same_name(line.words.peek(), "mask"))
    wanted.push_back(take_byte(line.words));
  const std::uint8_t mask = line.words.take_if("mask") ? take_byte(line.words) : 0xFF;
  return talking_to(line, bank, [=, verdict = Verdict(line)](RegisterAccess& access) {
    const std::vector<std::uint8_t> found = access.read(address, wanted.size());
    if (!access.failure().empty()) return;
    verdict(std::equal(found.begin(), found.end(), wanted.begin(),
                       [&](int a, int b) { return ((a ^ b) & mask) == 0; }),
            fmt::format("read 0x{:02X}", fmt::join(found, " 0x")));
  });
}

Step expect_answer(Line& line, RegisterBank& bank) {
  const bool wanted = same_name(line.words.take(""), "ack");
  return {[board = &line.session.board(), &bank, wanted, verdict = Verdict(line)] {
    RegisterAccess access(*board, bank);
    access.probe();
    const bool answered = access.failure().empty();
    verdict(answered == wanted, answered ? "it acknowledged" : access.failure());
  }};
}

bool is_answer(std::string_view word) { return same_name(word, "ack") || same_name(word, "nack"); }

}  // namespace

Name Line::take_name(std::string_view what) {
  // In a loaded file the part's name is left out, so a register address comes first.
  const std::string_view next = words.peek();
  if (scope.part != nullptr && !next.empty() && ((next[0] >= '0' && next[0] <= '9') || is_answer(next))) {
    return {scope};
  }
  return resolve(session.board(), scope, words.take(what));
}

Step compile_write(Line& line) {
  const Name name = line.take_name("the chip or field");
  if (name.member.empty()) {
    const int address = take_address(line.words, name.registers());
    std::vector<std::uint8_t> values = {take_byte(line.words)};
    while (!line.words.empty()) values.push_back(take_byte(line.words));
    return talking_to(line, name.registers(), [=](RegisterAccess& access) { access.write(address, values); });
  }
  const BankField target = find_field(name);
  if (!target.field->writable()) throw Error(target.name() + " is read-only");
  const std::uint32_t value = target.parse_value(line.words.take_rest("the value"));
  return talking_to(line, *target.bank, [=](RegisterAccess& access) { access.write(*target.field, value); });
}

Step compile_read(Line& line) {
  const Name name = line.take_name("the chip or field");
  const std::string owner = name.bank == nullptr ? name.part->name() : name.bank->i2c_name();
  if (name.member.empty()) return read_bytes(line, name.registers(), owner);
  Session* session = &line.session;
  const Observable subject = find_observable(name);
  if (subject.field.bank == nullptr) {
    return {[=] {
      session->options().print(fmt::format("{} {}.{} = {}", format_time(session->board().now()), owner,
                                           lower_case(name.member), format_value(subject.peek())));
    }};
  }
  const Field* field = subject.field.field;
  return talking_to(line, *subject.field.bank,
                    [=, target = owner + "." + field->unique_name](RegisterAccess& access) {
                      const std::uint32_t value = access.read(*field);
                      if (!access.failure().empty()) return;
                      const Time now = session->board().now();
                      session->add_read({now, target, std::nullopt, {value}});
                      session->options().print(
                          fmt::format("{} {} = {}", format_time(now), target, describe(*field, value)));
                    });
}

Step compile_expect(Line& line) {
  const Name name = line.take_name("what to check");
  if (name.member.empty()) {
    return is_answer(line.words.peek()) ? expect_answer(line, name.registers())
                                        : expect_bytes(line, name.registers());
  }
  const Observable subject = find_observable(name);
  const std::string relation = line.words.take("a comparison such as == 1");
  const Comparison comparison(subject, relation, line.words.take_rest("the value"));
  const Verdict verdict(line);
  if (subject.field.bank == nullptr) {
    return {[=] {
      const Metric::Value found = subject.peek();
      verdict(comparison.holds_for(found), "it is " + format_value(found));
    }};
  }
  return talking_to(line, *subject.field.bank, [=](RegisterAccess& access) {
    const std::uint32_t found = access.read(*subject.field.field);
    if (!access.failure().empty()) return;
    verdict(comparison.holds_for(std::int64_t{found}), "read " + describe(*subject.field.field, found));
  });
}

}  // namespace vboard::steps
