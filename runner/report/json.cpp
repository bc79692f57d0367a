#include <nlohmann/json.hpp>

#include "vboard/runner/doctor.hpp"
#include "vboard/runner/report/report.hpp"

namespace vboard::report {
namespace {

using Json = nlohmann::ordered_json;

constexpr int report_format = 1;

template <class Items, class Convert>
Json list_of(const Items& items, const Convert& convert) {
  Json list = Json::array();
  for (const auto& item : items) list.push_back(convert(item));
  return list;
}

Json check_entry(const Check& check) {
  return {{"time_s", to_seconds(check.time)}, {"file", check.where.file},
          {"line", check.where.line},         {"step", check.step},
          {"passed", check.passed},           {"detail", check.detail}};
}

Json read_entry(const Read& read) {
  return {{"time_s", to_seconds(read.time)},
          {"target", read.target},
          {"address", read.address ? Json(*read.address) : Json()},
          {"values", read.values}};
}

Json diagnostic_entry(const Diagnostic& diagnostic) {
  return {{"time_s", to_seconds(diagnostic.time)},
          {"part", diagnostic.part},
          {"severity", diagnostic.severity_name()},
          {"code", diagnostic.code},
          {"message", diagnostic.message}};
}

Json finding_entry(const Finding& finding) {
  return {
      {"part", finding.part->name()}, {"type", finding.part->type()},       {"state", finding.state},
      {"problem", finding.problem},   {"first_cause", finding.first_cause}, {"warnings", finding.warnings}};
}

Json metrics_of(const Board& board) {
  Json by_part = Json::object();
  for (const Part* part : board.parts()) {
    Json& own = by_part[part->name()] = Json::object();
    for (const Metric& metric : part->metrics()) {
      std::visit([&](const auto& value) { own[metric.name] = value; }, metric.read());
    }
  }
  return by_part;
}

Json coverage_of(const Session& session) {
  Json by_bank = Json::object();
  for (const RegisterBank* bank : banks_of(session.board())) {
    const auto [written, read, untouched] = session.register_log().coverage(*bank);
    by_bank[bank->i2c_name()] = {{"type", bank->chip().type()},
                                 {"map", bank->map().name()},
                                 {"written", written},
                                 {"read", read},
                                 {"untouched", untouched}};
  }
  return by_bank;
}

}  // namespace

std::string as_json(const Session& session, const Outcome& outcome) {
  const Board& board = session.board();
  const Json report = {
      {"format", report_format},
      {"name", session.bench().name},
      {"passed", outcome.passed(session)},
      {"error", outcome.error.empty() ? Json() : Json(outcome.error)},
      {"simulated_s", to_seconds(board.now())},
      {"wall_s", outcome.wall_s},
      {"checks", list_of(session.checks(), check_entry)},
      {"reads", list_of(session.reads(), read_entry)},
      {"metrics", metrics_of(board)},
      {"diagnostics", list_of(board.diagnostics(), diagnostic_entry)},
      {"doctor", list_of(examine(board), finding_entry)},
      {"coverage", coverage_of(session)},
  };
  return report.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace vboard::report
