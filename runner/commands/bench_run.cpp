#include "vboard/runner/commands/bench_run.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "vboard/board/systemc/hosting.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/doctor.hpp"
#include "vboard/runner/report/report.hpp"

namespace vboard::commands {
namespace {

template <class Parse>
auto parsed(const Arguments& arguments, const std::string& option, const Parse& parse) {
  return located({"--" + option}, [&] { return parse(arguments.get(option)); });
}

SessionOptions session_options(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.positional().front();
  const std::string file = path.substr(path.rfind('/') + 1);
  SessionOptions options{arguments.get("out", "out/" + file.substr(0, file.rfind('.'))), arguments.all("set")};
  if (options.out_folder.empty()) throw Error("--out needs a folder");
  if (arguments.has("quantum")) options.quantum = parsed(arguments, "quantum", parse_time);
  options.strict = arguments.has("strict");
  options.print = [&console](const std::string& line) { console.print(line); };
  options.prepare = sc::host;
  return options;
}

void write_reports(const Session& session, const report::Outcome& outcome) {
  const std::string& folder = session.options().out_folder;
  write_file(folder + "/report.html", report::as_html(session, outcome));
  write_file(folder + "/report.json", report::as_json(session, outcome));
}

/// The JSON goes first here, since on a full disk the small file may still fit. An earlier run's report must
/// not be taken for this one's.
void report_failure(const Session& session, const report::Outcome& outcome) {
  const std::string& folder = session.options().out_folder;
  for (const auto& [name, render] : {std::make_pair("/report.json", report::as_json), {"/report.html", report::as_html}}) {
    try {
      write_file(folder + name, render(session, outcome));
    } catch (const Error&) {
      unlink((folder + name).c_str());
    }
  }
}

std::string summary(const Session& session, const report::Outcome& outcome) {
  const auto& checks = session.checks();
  const auto held = std::count_if(checks.begin(), checks.end(), [](const Check& check) { return check.passed; });
  const bool only_warnings = !session.passed() && static_cast<std::size_t>(held) == checks.size();
  return fmt::format("{}: {} of {} checks held{}; {} simulated in {:.2f} s\nReport: {}/report.html",
                     session.passed() ? "PASSED" : "FAILED", held, checks.size(),
                     only_warnings ? ", but --strict allows no warning" : "", format_time(session.board().now()),
                     outcome.wall_s, session.options().out_folder);
}

}  // namespace

std::vector<Option> bench_options() {
  return {
      {"out", "DIR", "Where the report and the recordings go (default: out/BENCH)"},
      {"set", "PART.PARAM=VALUE", "Overrides a parameter of the bench"},
      {"quantum", "TIME", "The longest step; it changes the speed and no result (default: 200us)"},
      {"strict", "", "A warning fails the run"},
  };
}

int run_bench(const Arguments& arguments, const std::function<void(Session&, Console&)>& then) {
  Console console;
  Session session(read_bench(arguments.positional().front()), session_options(arguments, console));
  // Found out now, rather than after a long run.
  OutputFile(session.options().out_folder + "/report.json").write("");
  session.board().after_each_step([&](Time /*from*/, Time until) { console.tick(until, session.planned_end()); });
  try {
    session.run(session.bench().steps);
    then(session, console);
    session.finish();
    const report::Outcome outcome{console.elapsed_s()};
    write_reports(session, outcome);
    console.print(summary(session, outcome));
    return session.passed() ? exit_passed : exit_failed;
  } catch (const Interrupted& interruption) {
    report_failure(session, {console.elapsed_s(), interruption.what()});
    console.print(fmt::format("Interrupted at {}; unfinished files were dropped\nReport: {}/report.html",
                              format_time(session.board().now()), session.options().out_folder));
    return 128 + interruption.signal;
  } catch (const Error& error) {
    if (session.board().now() > 0) report_failure(session, {console.elapsed_s(), error.what()});
    throw;
  }
}

int run(const Words& words) {
  return run_bench(Arguments(words, "run BENCH.yaml [OPTIONS]", bench_options(), 1, 1), [](Session&, Console&) {});
}

int doctor(const Words& words) {
  std::vector<Option> options = bench_options();
  options.push_back({"settle", "TIME", "How long to run on after the steps, for locks to be won (default: 100ms)"});
  const Arguments arguments(words, "doctor BENCH.yaml [OPTIONS]", options, 1, 1);
  const Time settle = arguments.has("settle") ? parsed(arguments, "settle", parse_time) : 100 * millisecond;
  return run_bench(arguments, [&](Session& session, Console& console) {
    session.board().run_for(settle);
    console.print(describe(examine(session.board())));
  });
}

}  // namespace vboard::commands
