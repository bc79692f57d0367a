#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/steps/comparison.hpp"
#include "vboard/runner/steps/step.hpp"

namespace vboard::steps {
namespace {

constexpr Time peek_interval = 100 * microsecond;

bool wait_for(Board& board, const Observable& subject, const Comparison& comparison, Time deadline) {
  const auto holds = [&] { return comparison.holds_for(subject.peek()); };
  if (subject.pin != nullptr) {
    board.watch(*subject.pin);
    const bool reached = board.run_until(deadline, holds);
    board.unwatch(*subject.pin);
    return reached;
  }
  if (subject.input_pin != nullptr) return board.run_until(deadline, holds);
  while (!holds()) {
    if (board.now() >= deadline) return false;
    board.run_until(std::min(board.now() + peek_interval, deadline));
  }
  return true;
}

Step compile_wait_until(Line& line) {
  const Observable subject = find_observable(line.take_name("what to wait for"));
  const std::string relation = line.words.take("a comparison such as == 1");
  const Comparison comparison(subject, relation, line.words.take_until("within", "the value"));
  if (!line.words.take_if("within")) throw Error("wait until needs a time-out: add 'within 100ms'");
  const Time timeout = parse_time(line.words.take_rest("the time-out"));
  return {[=, board = &line.session.board(), verdict = Verdict(line)] {
    const Time began = board->now();
    if (wait_for(*board, subject, comparison, began + timeout)) {
      return verdict(true, "after " + format_time(board->now() - began));
    }
    verdict(false, "timed out; it is " + format_value(subject.peek()));
  }};
}

}  // namespace

Step compile_wait(Line& line) {
  if (line.words.take_if("until")) return compile_wait_until(line);
  const Time span = parse_time(line.words.take_rest("the time"));
  return {[board = &line.session.board(), span] { board->run_for(span); }, span};
}

Step compile_set(Line& line) {
  const Name name = line.take_name("the parameter or pin");
  const std::string value = line.words.take_rest("the value");
  std::vector<std::string> names;
  for (Port* port : name.part->ports()) {
    auto* pin = dynamic_cast<InputPin*>(port);
    if (pin == nullptr) continue;
    names.push_back(pin->name());
    if (!same_name(pin->name(), name.member)) continue;
    if (const Port* driver = driver_of(line.session.board(), *pin)) {
      throw Error(fmt::format("{} is driven by {}", pin->full_name(), driver->full_name()));
    }
    return {[pin, level = parse_flag(value)] { pin->drive(level); }};
  }
  for (Parameter* parameter : name.part->parameters()) {
    names.push_back(parameter->name());
    if (!same_name(parameter->name(), name.member)) continue;
    const std::string text = line.session.resolved(*parameter, value, line.folder);
    parameter->check(text);
    return {[parameter, text] { parameter->set(text); }};
  }
  throw_unknown("parameter or input pin of " + name.part->name(), name.member, names);
}

Step compile_after(Line& line) {
  const Time delay = parse_time(line.words.take_until("set", "the time"));
  if (!line.words.take_if("set")) throw Error("write 'after TIME set PART.NAME VALUE'");
  return {[board = &line.session.board(), delay, where = line.where, set = compile_set(line).run] {
    board->schedule(board->now() + delay, [where, set] { located(where, set); });
  }};
}

Step compile_record(Line& line) {
  Port* port = &find_output(line.session.board(), line.take_name("the port"));
  const std::string file = line.words.take("the file");
  if (file.empty()) throw Error("the file's name is empty");
  const std::string plain = lower_case(std::filesystem::path(file).lexically_normal().string());
  if (plain == "report" || plain == "report.json" || plain == "report.html") {
    throw Error(quoted_text(file) + " would clash with the report");
  }
  const std::string path = resolve_path(line.session.options().out_folder, file);
  check_recordable(*port, path);
  std::optional<Time> duration;
  if (line.words.take_if("for")) duration = parse_time(line.words.take_rest("the time"));
  return {[=, session = &line.session, where = line.where] {
    session->start_recording(*port, path, duration, where);
  }};
}

}  // namespace vboard::steps
