#include <fmt/core.h>

#include <algorithm>

#include "vboard/golden/sdi/sdi_analyzer.hpp"
#include "vboard/kernel/chip.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/report/diagram.hpp"
#include "vboard/runner/report/markup.hpp"
#include "vboard/runner/report/report.hpp"
#include "vboard/runner/steps/names.hpp"
#include "vboard/stimuli/video/video_source.hpp"

namespace vboard::report {
namespace {

/// A longer table starts folded.
constexpr std::size_t rows_shown_open = 25;

struct Section {
  std::string title;
  std::string html;
};

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string headline(const Session& session, const Outcome& outcome) {
  const auto& checks = session.checks();
  const auto& diagnostics = session.board().diagnostics();
  const std::size_t held =
      std::count_if(checks.begin(), checks.end(), [](const Check& check) { return check.passed; });
  const std::size_t warnings =
      std::count_if(diagnostics.begin(), diagnostics.end(),
                    [](const Diagnostic& each) { return each.severity == Severity::warning; });
  const bool passed = outcome.passed(session);
  std::string html = fmt::format(
      "<h1><span class=\"verdict{}\">{}</span> {}</h1>\n<p>{} of {} held, with {}. {} simulated in {:.2f} "
      "s.</p>\n",
      passed ? "" : " failed",
      passed                  ? "PASSED"
      : outcome.error.empty() ? "FAILED"
                              : "INCOMPLETE",
      escaped(session.bench().name), held, counted(checks.size(), "check"), counted(warnings, "warning"),
      format_time(session.board().now()), outcome.wall_s);
  if (!outcome.error.empty())
    html += fmt::format("<p class=\"bad\">The run was cut short: {}</p>\n", escaped(outcome.error));
  return html;
}

std::string board_section(const Board& board) {
  const std::vector<Finding> findings = examine(board);
  std::vector<Row> rows;
  for (const Finding& finding : findings) {
    rows.push_back({{finding.part->name(), finding.part->type(), finding.state}});
    if (!finding.problem.empty()) rows.push_back({{"", "problem", finding.problem}, "bad"});
    if (!finding.first_cause.empty()) rows.push_back({{"", "first cause", finding.first_cause}, "bad"});
    for (const std::string& warning : finding.warnings) rows.push_back({{"", "warning", warning}, "warn"});
  }
  return board_svg(board, findings) + table({"Part", "Type", "State at the end of the run"}, rows);
}

std::string checks_section(const Session& session) {
  std::vector<Row> failed;
  std::vector<Row> held;
  for (const Check& check : session.checks()) {
    const std::string place = check.where.text();
    (check.passed ? held : failed)
        .push_back({{format_time(check.time), check.passed ? "held" : "FAILED", check.step, check.detail,
                     place.starts_with("recipe ") ? place : place.substr(place.rfind('/') + 1)},
                    check.passed ? "" : "bad"});
  }
  const std::vector<std::string> headings = {"Time", "Result", "Step", "Found", "Where"};
  return (failed.empty() ? "" : table(headings, failed)) +
         (held.empty() ? ""
                       : folded(counted(held.size(), "check") + " held", table(headings, held),
                                held.size() <= rows_shown_open));
}

std::string diagnostics_section(const Board& board) {
  std::vector<Row> rows;
  for (const Diagnostic& each : board.diagnostics()) {
    rows.push_back({{format_time(each.time), each.part, each.severity_name(), each.code, each.message},
                    each.severity == Severity::warning ? "warn" : ""});
  }
  return rows.empty() ? "<p class=\"quiet\">None.</p>\n"
                      : table({"Time", "Part", "Severity", "Code", "Message"}, rows);
}

/// The video source whose bus reaches `part` by way of serial lines; null if there is none.
const stimuli::VideoSource* source_of(const Board& board, const Part& part) {
  for (const Board::Net& net : board.nets()) {
    if (&net.to->owner() != &part) continue;
    if (net.to->layout().signal == Signal::serial) return source_of(board, net.from->owner());
    if (const auto* source = dynamic_cast<const stimuli::VideoSource*>(&net.from->owner())) return source;
  }
  return nullptr;
}

Exhibits exhibits_of(const Board& board, const Part& part) {
  Exhibits exhibits;
  part.exhibit(exhibits);
  if (const auto* analyzer = dynamic_cast<const golden::SdiAnalyzer*>(&part)) {
    if (const auto* source = source_of(board, part)) analyzer->exhibit_loss(*source, exhibits);
  }
  return exhibits;
}

struct Gallery {
  std::string stages;  ///< the main picture of each source and analyzer
  std::string pictures;
  std::string plots;
  std::string tables;

  explicit Gallery(const Board& board) {
    for (const Part* part : board.parts()) {
      const Exhibits exhibits = exhibits_of(board, *part);
      const auto caption = [&](const std::string& title) { return part->name() + ": " + title; };
      for (const Exhibits::Image& image : exhibits.images) {
        const bool main = &image == &exhibits.images.front() && dynamic_cast<const Chip*>(part) == nullptr;
        (main ? stages : pictures) += figure(caption(image.title), image_tag(image));
      }
      for (const Exhibits::Plot& plot : exhibits.plots) plots += figure(caption(plot.title), plot_svg(plot));
      for (const Exhibits::Table& each : exhibits.tables) {
        std::vector<Row> rows(each.rows.size());
        std::transform(each.rows.begin(), each.rows.end(), rows.begin(),
                       [](const auto& cells) { return Row{cells}; });
        tables += folded(caption(each.title), table(each.columns, rows), rows.size() <= rows_shown_open);
      }
    }
  }
};

std::string in_grid(const std::string& figures) {
  return figures.empty() ? "" : fmt::format("<div class=\"gallery\">\n{}</div>\n", figures);
}

std::string metrics_section(const Board& board) {
  std::string html;
  for (const Part* part : board.parts()) {
    std::vector<Row> rows;
    for (const Metric& metric : part->metrics()) {
      rows.push_back({{metric.name, steps::format_value(metric.read()), metric.description}});
    }
    if (!rows.empty()) html += folded(part->name(), table({"Metric", "Value", "Meaning"}, rows));
  }
  return html;
}

Row traffic_row(const RegisterLog::Entry& entry) {
  const std::string times = entry.repeats > 1 ? fmt::format(" ({} times)", entry.repeats) : "";
  if (entry.bank == nullptr) {
    return {{format_time(entry.time), fmt::format("0x{:02X}", entry.address), "NACK" + times, "", "", "", ""},
            "warn"};
  }
  const RegisterMap& map = entry.bank->map();
  const Register* listed = map.at(entry.address);
  const bool written = entry.kind == RegisterLog::Entry::Kind::write;
  return {{format_time(entry.time), entry.bank->i2c_name(), (written ? "write" : "read") + times,
           map.format_address(entry.address), listed == nullptr ? "(unlisted)" : listed->name,
           fmt::format("0x{:02X}", entry.value), map.decode(entry.address, entry.value)},
          written ? "" : "quiet"};
}

std::string traffic_section(const RegisterLog& log) {
  if (log.entries().empty()) return "";
  std::vector<Row> rows(log.entries().size());
  std::transform(log.entries().begin(), log.entries().end(), rows.begin(), traffic_row);
  const std::string rest =
      log.dropped() == 0 ? "" : fmt::format("; {} later ones are not listed", log.dropped());
  return folded(counted(rows.size(), "byte") + rest,
                table({"Time", "Target", "Access", "Address", "Register", "Value", "Fields"}, rows),
                rows.size() <= 2 * rows_shown_open);
}

std::string coverage_section(const Session& session) {
  std::string html;
  for (const RegisterBank* bank : banks_of(session.board())) {
    const auto [written, read, untouched] = session.register_log().coverage(*bank);
    html += folded(fmt::format("{}: of {} fields, {} written, {} read, {} never touched", bank->i2c_name(),
                               bank->map().fields().size(), written.size(), read.size(), untouched.size()),
                   table({"Use", "Fields"}, {{{"written", join(written, ", ")}},
                                             {{"read", join(read, ", ")}},
                                             {{"never touched", join(untouched, ", ")}, "quiet"}}));
  }
  return html;
}

}  // namespace

std::string as_html(const Session& session, const Outcome& outcome) {
  const Board& board = session.board();
  const Gallery gallery(board);
  const Section sections[] = {
      {"Board", board_section(board)},
      {"Pictures",
       gallery.stages.empty() ? "" : "<div class=\"stages\">" + in_grid(gallery.stages) + "</div>"},
      {"Diagnostics", diagnostics_section(board)},
      {"Checks", checks_section(session)},
      {"Measurements", in_grid(gallery.pictures + gallery.plots) + gallery.tables},
      {"Metrics", metrics_section(board)},
      {"I²C traffic", traffic_section(session.register_log())},
      {"Register coverage", coverage_section(session)},
  };
  std::string links;
  std::string body;
  for (const Section& section : sections) {
    if (section.html.empty()) continue;
    const auto number = &section - std::begin(sections);
    links += fmt::format("<a href=\"#section{}\">{}</a> ", number, section.title);
    body += fmt::format("<h2 id=\"section{}\">{}</h2>\n{}", number, section.title, section.html);
  }
  return page(
      session.bench().name + " - vboard",
      fmt::format("{}<nav>{}</nav>\n{}<p class=\"quiet\">Made by vboard. Its models follow the datasheets "
                  "and public standards; none has been compared with silicon.</p>\n",
                  headline(session, outcome), links, body));
}

}  // namespace vboard::report
