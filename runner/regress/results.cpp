#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/regress/regression.hpp"
#include "vboard/runner/report/markup.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::regress {
namespace {

using Json = nlohmann::ordered_json;
using Status = Result::Status;
using report::escaped;

// In the order of Status.
constexpr std::array<std::string_view, 6> status_names{"passed",  "failed",    "error",
                                                       "crashed", "timed out", "not run"};
constexpr std::size_t largest_report = std::size_t{256} << 20;

std::string dumped(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::vector<std::string> untouched(const Coverage& coverage) {
  std::vector<std::string> fields;
  std::copy_if(coverage.fields.begin(), coverage.fields.end(), std::back_inserter(fields),
               [&](const std::string& field) {
                 return !coverage.written.contains(field) && !coverage.read.contains(field);
               });
  return fields;
}

/// As in report.json.
Json as_json(const std::map<std::string, Coverage>& coverage) {
  Json json = Json::object();
  for (const auto& [map, fields] : coverage) {
    json[map] = {
        {"map", map}, {"written", fields.written}, {"read", fields.read}, {"untouched", untouched(fields)}};
  }
  return json;
}

void add_coverage(std::map<std::string, Coverage>& coverage, const Json& json) {
  for (const Json& bank : json) {
    Coverage& sum = coverage[bank.at("map")];
    for (const std::string field : bank.at("written")) sum.written.insert(field);
    for (const std::string field : bank.at("read")) sum.read.insert(field);
    for (const char* list : {"written", "read", "untouched"}) {
      for (const std::string field : bank.at(list)) sum.fields.insert(field);
    }
  }
}

std::size_t count_of(const std::vector<Result>& results, Status status) {
  return std::count_if(results.begin(), results.end(),
                       [&](const Result& each) { return each.status == status; });
}

std::string junit(const Plan& plan, const std::vector<Result>& results) {
  std::string cases;
  double seconds = 0;
  for (std::size_t n = 0; n < results.size(); ++n) {
    const Result& result = results[n];
    seconds += result.wall_s;
    const std::string& name = plan.jobs[n].name;
    cases += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}")",
                         escaped(name.substr(0, name.find(" ["))), escaped(name), result.wall_s);
    if (result.status == Status::passed) {
      cases += "/>\n";
      continue;
    }
    cases += fmt::format(
        ">\n      <{0} type=\"{1}\" message=\"{2}\">Repeat with: {3}\n\n{4}</{0}>\n    </testcase>\n",
        result.status == Status::failed ? "failure" : "error", result.status_name(), escaped(result.message),
        escaped(repeat_command(plan, plan.jobs[n])), escaped(result.output));
  }
  const std::size_t failures = count_of(results, Status::failed);
  const std::string totals =
      fmt::format(R"(name="vboard" tests="{}" failures="{}" errors="{}" time="{:.3f}")", results.size(),
                  failures, results.size() - failures - count_of(results, Status::passed), seconds);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0}>\n{1}"
      "  </testsuite>\n</testsuites>\n",
      totals, cases);
}

/// The job's name, linked to its report or, failing that, to what it printed.
std::string linked_name(const Job& job, const Result& result, const std::string& out_folder) {
  if (result.folder.empty()) return escaped(job.name);
  namespace fs = std::filesystem;
  const char* file = fs::exists(result.folder + "/report.html") ? "report.html" : "output.txt";
  std::string address = "./";
  for (const unsigned char c : (fs::relative(result.folder, out_folder) / file).string()) {
    address += std::isalnum(c) != 0 || std::string_view("/.-_").find(c) != std::string_view::npos
                   ? std::string(1, static_cast<char>(c))
                   : fmt::format("%{:02X}", c);
  }
  return fmt::format(R"(<a href="{}">{}</a>)", address, escaped(job.name));
}

std::string coverage_section(const std::map<std::string, Coverage>& coverage) {
  if (coverage.empty()) return "";
  std::vector<report::Row> rows;
  std::string lists;
  for (const auto& [map, use] : coverage) {
    const std::vector<std::string> missed = untouched(use);
    const std::size_t all = use.fields.size();
    rows.push_back(
        {{map, std::to_string(all), std::to_string(use.written.size()), std::to_string(use.read.size()),
          fmt::format("{} %", 100 * (all - missed.size()) / std::max<std::size_t>(all, 1))}});
    if (missed.empty()) continue;
    lists += report::folded(fmt::format("{}: {} fields never touched", map, missed.size()),
                            "<p>" + escaped(join(missed, ", ")) + "</p>");
  }
  return "<h2>Register coverage</h2>" +
         report::table({"Registers", "Fields", "Written", "Read", "Touched"}, rows) + lists;
}

std::string html(const Plan& plan, const std::vector<Result>& results,
                 const std::map<std::string, Coverage>& coverage, const std::string& out_folder) {
  std::string failures, rows;
  for (std::size_t n = 0; n < results.size(); ++n) {
    const Result& result = results[n];
    const bool passed = result.status == Status::passed;
    const std::string name = linked_name(plan.jobs[n], result, out_folder);
    rows += fmt::format(
        "<tr class=\"{}\"><td>{}</td><td>{}</td><td>{}</td><td>{:.3f} s</td><td>{:.2f} s</td></tr>\n",
        passed ? "" : "bad", name, result.status_name(), result.checks, result.simulated_s, result.wall_s);
    if (passed) continue;
    failures += fmt::format("<h3>{}: {}</h3><p>{}</p><pre>{}</pre>\n", name, result.status_name(),
                            escaped(result.message), escaped(repeat_command(plan, plan.jobs[n])));
    if (!result.output.empty())
      failures += report::folded("What it printed", "<pre>" + escaped(result.output) + "</pre>");
  }
  return report::page(
      "Regression",
      fmt::format("<h1><span class=\"verdict{}\">{}</span> "
                  "Regression</h1><p>{}</p>{}{}{}<h2>Cases</h2><table><tr><th>Case</th>"
                  "<th>Result</th><th>Checks</th><th>Simulated</th><th>Wall</th></tr>\n{}</table>",
                  failures.empty() ? "" : " failed", failures.empty() ? "PASSED" : "FAILED", tally(results),
                  failures.empty() ? "" : "<h2>Failures, and the command that repeats each</h2>", failures,
                  coverage_section(coverage), rows));
}

}  // namespace

std::string_view Result::status_name() const { return status_names.at(static_cast<std::size_t>(status)); }

void Result::read_report() {
  try {
    const Json report = Json::parse(read_file(folder + "/report.json", largest_report));
    simulated_s = report.at("simulated_s");
    checks = report.at("checks").size();
    add_coverage(coverage, report.at("coverage"));
    const auto text = [](const Json& entry, const char* key) { return entry.at(key).get<std::string>(); };
    for (const Json& check : report.at("checks")) {
      if (check.at("passed") == true || !message.empty()) continue;
      message = fmt::format("line {}: {}: {}", check.at("line").get<int>(), text(check, "step"),
                            text(check, "detail"));
    }
    for (const Json& diagnostic : report.at("diagnostics")) {
      if (diagnostic.at("severity") != "warning" || !message.empty()) continue;
      message = fmt::format("{}: {}", text(diagnostic, "code"), text(diagnostic, "message"));
    }
  } catch (const std::exception&) {
    // A run that crashed or never began has no report; its exit status tells the rest.
  }
}

void Result::save(const Job& job) const {
  write_file(folder + "/result.json", dumped({{"name", job.name},
                                              {"key", job.key},
                                              {"status", status_name()},
                                              {"message", message},
                                              {"output", output},
                                              {"wall_s", wall_s},
                                              {"simulated_s", simulated_s},
                                              {"checks", checks},
                                              {"coverage", as_json(coverage)}}));
}

std::optional<Result> Result::load(const Job& job, const std::string& out_folder) {
  const std::string folder = out_folder + "/" + job.folder;
  try {
    const Json json = Json::parse(read_file(folder + "/result.json", largest_report));
    const auto status =
        std::find(status_names.begin(), status_names.end(), json.at("status").get<std::string>());
    if (json.at("key") != job.key || status == status_names.end()) return std::nullopt;
    Result result{static_cast<Status>(status - status_names.begin()),
                  json.at("message"),
                  json.at("output"),
                  json.at("wall_s"),
                  json.at("simulated_s"),
                  json.at("checks"),
                  {},
                  folder};
    add_coverage(result.coverage, json.at("coverage"));
    return result;
  } catch (const std::exception&) {
    return std::nullopt;
  }
}

std::string tally(const std::vector<Result>& results) {
  std::vector<std::string> parts;
  for (std::size_t status = 0; status < status_names.size(); ++status) {
    const std::size_t count = count_of(results, static_cast<Status>(status));
    if (count != 0 || status == 0) parts.push_back(fmt::format("{} {}", count, status_names[status]));
  }
  return join(parts, ", ");
}

void write_summaries(const Plan& plan, const std::vector<Result>& results, const std::string& out_folder) {
  std::map<std::string, Coverage> coverage;
  Json cases = Json::array();
  for (std::size_t n = 0; n < results.size(); ++n) {
    const Result& result = results[n];
    add_coverage(coverage, as_json(result.coverage));
    cases.push_back({{"name", plan.jobs[n].name},
                     {"status", result.status_name()},
                     {"message", result.message},
                     {"checks", result.checks},
                     {"simulated_s", result.simulated_s},
                     {"folder", plan.jobs[n].folder},
                     {"repeat", repeat_command(plan, plan.jobs[n])}});
  }
  // No wall times here, so that two runs can be compared byte for byte.
  write_file(out_folder + "/summary.json",
             dumped({{"format", 1},
                     {"passed", count_of(results, Status::passed) == results.size()},
                     {"cases", cases},
                     {"coverage", as_json(coverage)}}));
  write_file(out_folder + "/junit.xml", junit(plan, results));
  write_file(out_folder + "/summary.html", html(plan, results, coverage, out_folder));
}

}  // namespace vboard::regress
