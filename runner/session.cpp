#include "vboard/runner/session.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/i2c_bus.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/matrix.hpp"
#include "vboard/runner/steps/compiler.hpp"

namespace vboard {
namespace {

void check_part_name(const std::string& name) {
  constexpr std::size_t longest = 64;
  const std::string lowered = lower_case(name);
  if (name.empty() || name.size() > longest || (name[0] != '_' && (lowered[0] < 'a' || lowered[0] > 'z')) ||
      lowered.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos) {
    throw Error(
        fmt::format("{} cannot name a part: use up to {} letters, digits, _ and -, starting with a letter",
                    quoted_text(name), longest));
  }
}

int bus_number_in(const std::string& name) {
  const std::string digits = lower_case(name).starts_with("i2c") ? name.substr(3) : "";
  if (digits.empty() || digits.size() > 3 || digits.find_first_not_of("0123456789") != std::string::npos ||
      digits != std::to_string(std::min(std::stoi(digits), 255))) {
    throw Error("an i2c_bus is named by its number, from i2c0 to i2c255");
  }
  return std::stoi(digits);
}

}  // namespace

Session::Session(BenchFile bench, SessionOptions options)
    : bench_(apply_matrix(std::move(bench), options.matrix)), options_(std::move(options)) {
  located({"--quantum"}, [&] { board_.set_quantum(options_.quantum); });
  board_.set_threads(options_.threads);
  board_.on_diagnostic([this](const Diagnostic& diagnostic) { options_.print(diagnostic.line()); });
  options_.prepare(board_);
  for (const BenchFile::PartEntry& entry : bench_.parts) add_part(entry);
  for (const std::string& setting : options_.settings) {
    located({"--set " + quoted_text(setting)}, [&] { apply_setting(setting); });
  }
  for (const Phrase& lines : bench_.connections) connect(lines);
  start_parts();
  register_log_.attach(board_);
}

std::string Session::resolved(const Parameter& parameter, const std::string& text,
                              const std::string& folder) const {
  switch (parameter.path()) {
    case Parameter::Path::input: return resolve_path(folder, text);
    case Parameter::Path::output: return resolve_path(options_.out_folder, text);
    default: return text;
  }
}

void Session::add_part(const BenchFile::PartEntry& entry) {
  const PartType* type = located(entry.type.where, [&] { return &find_part_type(entry.type.text); });
  const Part* part = located(entry.name.where, [&]() -> Part* {
    check_part_name(entry.name.text);
    if (type->name == "i2c_bus") return &board_.bus(bus_number_in(entry.name.text));
    return &board_.add(type->make(entry.name.text));
  });
  for (const auto& setting : entry.parameters) {
    located(setting.first.where, [&] {
      Parameter& parameter = part->parameter(setting.first.text);
      parameter.set(resolved(parameter, setting.second, folder_of(bench_.path)));
    });
  }
}

void Session::apply_setting(const std::string& setting) {
  const std::size_t equals = setting.find('=');
  const std::size_t dot = setting.find('.');
  if (equals == std::string::npos || dot > equals) throw Error("write PART.PARAM=VALUE");
  Parameter& parameter =
      board_.part(setting.substr(0, dot)).parameter(setting.substr(dot + 1, equals - dot - 1));
  parameter.set(resolved(parameter, setting.substr(equals + 1), ""));
}

void Session::connect(const Phrase& lines) {
  Location where = lines.where;
  for (std::string_view line : split(lines.text, '\n')) {
    line = trimmed(line.substr(0, line.find('#')));
    located(where, [&] {
      if (line.empty()) return;
      const std::size_t arrow = line.find("->");
      if (arrow == std::string_view::npos)
        throw Error(quoted_text(line) + " is no connection: write PART.OUT -> PART.IN");
      board_.connect(trimmed(line.substr(0, arrow)), trimmed(line.substr(arrow + 2)));
    });
    ++where.line;
  }
}

void Session::start_parts() {
  for (const BenchFile::PartEntry& entry : bench_.parts) {
    Part& part = board_.part(entry.name.text);
    try {
      if (!part.started()) part.begin(board_);
    } catch (const Error& error) {
      throw LocatedError(entry.name.where, part.name() + ": " + error.what());
    }
  }
  board_.start();
}

void Session::run(const std::vector<Phrase>& steps) {
  const std::vector<steps::Step> program = steps::compile(*this, steps);
  Time waits_left = 0;
  for (const steps::Step& step : program) {
    waits_left += step.duration;
    if (board_.now() + waits_left > time_limit) {
      throw LocatedError(step.where,
                         fmt::format("the waits add up to more than the limit of {} s", time_limit / second));
    }
  }
  for (const steps::Step& step : program) {
    planned_end_ = board_.now() + waits_left;
    located(step.where, step.run);
    board_.settle();
    waits_left -= step.duration;
  }
}

void Session::add_check(Check check) {
  if (!check.passed) {
    options_.print(fmt::format("{} FAILED {}: {}: {}", format_time(check.time), check.where.text(),
                               check.step, check.detail));
  }
  checks_.push_back(std::move(check));
}

void Session::start_recording(Port& output, const std::string& path, std::optional<Time> duration,
                              const Location& where) {
  const auto recording = recordings_.emplace(recordings_.end());
  try {
    recording->recorder.emplace(board_, output, path);
  } catch (...) {
    recordings_.erase(recording);
    throw;
  }
  recording->path = path;
  if (!duration) return;
  recording->end = board_.now() + *duration;
  board_.schedule(recording->end, [this, recording, where] {
    located(where, [&] { recording->recorder->finish(); });
    recordings_.erase(recording);
  });
}

void Session::finish() {
  for (Recording& recording : recordings_) {
    if (recording.end != never) {
      board_.post({board_.now(), "bench", Severity::note, "vboard.short-recording",
                   fmt::format("the steps ended {} before the recording {} was due to: add a wait",
                               format_time(recording.end - board_.now()),
                               recording.path.substr(recording.path.rfind('/') + 1))});
    }
    recording.recorder->finish();
  }
  board_.finish();
}

bool Session::passed() const {
  const auto warning = [](const Diagnostic& each) { return each.severity == Severity::warning; };
  return std::all_of(checks_.begin(), checks_.end(), [](const Check& check) { return check.passed; }) &&
         !(options_.strict && std::any_of(board_.diagnostics().begin(), board_.diagnostics().end(), warning));
}

}  // namespace vboard
