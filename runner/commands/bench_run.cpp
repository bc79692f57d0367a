#include "vboard/runner/commands/bench_run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/board/systemc/hosting.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/doctor.hpp"
#include "vboard/runner/firmware/program.hpp"
#include "vboard/runner/matrix.hpp"
#include "vboard/runner/report/report.hpp"
#include "vboard/runner/steps/step.hpp"
#include "vboard/runner/trace.hpp"

namespace vboard::commands {
namespace {

Time time_option(const Arguments& arguments, const std::string& option, Time otherwise) {
  if (!arguments.has(option)) return otherwise;
  return located({"--" + option}, [&] { return parse_time(arguments.get(option)); });
}

SessionOptions session_options(const Arguments& arguments, Console& console) {
  const std::string& path = arguments.positional().front();
  const std::string file = path.substr(path.rfind('/') + 1);
  SessionOptions options{arguments.get("out", "out/" + file.substr(0, file.rfind('.'))),
                         arguments.all("set")};
  if (options.out_folder.empty()) throw Error("--out needs a folder");
  options.quantum = time_option(arguments, "quantum", options.quantum);
  options.matrix = arguments.all("matrix");
  options.threads = arguments.number("threads", 0, 1, 256);
  options.strict = arguments.has("strict");
  if (arguments.has("timeout")) {
    options.program_timeout_s =
        located({"--timeout"}, [&] { return parse_number(arguments.get("timeout"), "s"); });
  }
  options.print = [&console](const std::string& line) { console.print(line); };
  options.idle = [&console] { console.check_interrupt(); };
  options.prepare = sc::host;
  return options;
}

void start_trace(const Arguments& arguments, Session& session, std::optional<Trace>& trace) {
  const auto given = [&](const char* option) { return arguments.has(option); };
  if (!given("trace") && !given("trace-ports") && !given("trace-from") && !given("trace-for")) return;
  std::vector<std::string> ports;
  for (const std::string& list : arguments.all("trace-ports")) {
    for (const std::string_view port : split(list, ',')) ports.emplace_back(trimmed(port));
  }
  // The streams of a trace go into one list.
  session.board().set_threads(1);
  const Time from = time_option(arguments, "trace-from", 0);
  const Time until = from + time_option(arguments, "trace-for", time_limit);
  located({"--trace"}, [&] {
    trace.emplace(session.board(), session.options().out_folder + "/trace.vcd", ports, from, until);
  });
}

std::string summary(const Session& session, const report::Outcome& outcome) {
  const auto& checks = session.checks();
  const auto held =
      std::count_if(checks.begin(), checks.end(), [](const Check& check) { return check.passed; });
  const bool only_warnings = !session.passed() && static_cast<std::size_t>(held) == checks.size();
  return fmt::format("{}: {} of {} checks held{}; {} simulated in {:.2f} s\nReport: {}/report.html",
                     session.passed() ? "PASSED" : "FAILED", held, checks.size(),
                     only_warnings ? ", but --strict allows no warning" : "",
                     format_time(session.board().now()), outcome.wall_s, session.options().out_folder);
}

}  // namespace

std::vector<Option> bench_options() {
  return {
      {"out", "DIR", "Where the report and the recordings go (default: out/BENCH)"},
      {"set", "PART.PARAM=VALUE", "Overrides a parameter of the bench"},
      {"matrix", "NAME=VALUE", "Picks a case of the bench's matrix (default: each first value)"},
      {"quantum", "TIME", "The longest step; it changes the speed and no result (default: 200us)"},
      {"threads", "N", "How many threads may be used; it changes no result (default: as many as pay)"},
      {"strict", "", "A warning fails the run"},
      {"timeout", "SECONDS", "The wall time that each program may take; 0 for no limit (default: 60)"},
      {"trace", "", "Writes the I2C wires to DIR/trace.vcd"},
      {"trace-ports", "PORT,...", "Adds pins and streams to the trace, as tx.irq,cam.out"},
      {"trace-from", "TIME", "Starts the trace then"},
      {"trace-for", "TIME", "Ends the trace after so long"},
  };
}

int run_bench(const Arguments& arguments, Console& console, const std::function<void(Session&)>& then) {
  BenchFile bench = read_bench(arguments.positional().front());
  if (const auto cases = matrix_cases(bench); cases.size() > 1 && !arguments.has("matrix")) {
    console.print(
        fmt::format("This is the first of {} cases ({}): --matrix picks another, and regress runs all",
                    cases.size(), join(cases.front(), ", ")));
  }
  Session session(std::move(bench), session_options(arguments, console));
  // Found out now, rather than after a long run.
  OutputFile(session.options().out_folder + "/report.json").write("");
  std::optional<Trace> trace;
  start_trace(arguments, session, trace);
  session.board().after_each_step([&](Time /*from*/, Time until) {
    console.show_progress(until, session.planned_end());
    // Thrown between steps, where the board is whole and can go on.
    if (console.interrupted()) session.board().schedule(until, session.options().idle);
  });

  report::Outcome outcome;
  try {
    try {
      session.run(session.bench().steps);
      then(session);
    } catch (const RunEnded& ending) {
      outcome.error = ending.what();
    }
    session.finish();
    if (trace) trace->finish();
    outcome.wall_s = console.elapsed_s();
    report::write(session, outcome);
  } catch (const Interrupted& interruption) {
    report::write_what_fits(session, {console.elapsed_s(), interruption.what()});
    console.print(fmt::format("Interrupted at {}; unfinished files were dropped\nReport: {}/report.html",
                              format_time(session.board().now()), session.options().out_folder));
    return 128 + interruption.signal;
  } catch (const std::exception& error) {
    if (session.board().now() > 0) report::write_what_fits(session, {console.elapsed_s(), error.what()});
    throw;
  }
  console.print(summary(session, outcome));
  return session.passed() ? exit_passed : exit_failed;
}

int run(const Words& words) {
  Console console;
  return run_bench(Arguments(words, "run BENCH.yaml [OPTIONS]", bench_options(), 1, 1), console,
                   [](Session&) {});
}

int doctor(const Words& words) {
  std::vector<Option> options = bench_options();
  options.push_back(
      {"settle", "TIME", "How long to run on after the steps, for locks to be won (default: 100ms)"});
  const Arguments arguments(words, "doctor BENCH.yaml [OPTIONS]", options, 1, 1);
  const Time settle = time_option(arguments, "settle", 100 * millisecond);
  Console console;
  return run_bench(arguments, console, [&](Session& session) {
    session.board().run_for(settle);
    console.print(describe(examine(session.board())));
  });
}

int exec(const Words& words) {
  const std::string usage = "exec BENCH.yaml [OPTIONS] -- PROGRAM [ARGUMENTS]";
  const auto dashes = std::find(words.begin(), words.end(), "--");
  const Arguments arguments({words.begin(), dashes}, usage, bench_options(), 1, 1);
  if (words.end() - dashes < 2) throw Error("the program is missing\nusage: vboard " + usage);
  const Words program(dashes + 1, words.end());
  const std::string path = firmware::find_program(program.front(), {"."});
  Console console(Console::Role::beside_a_program);
  return run_bench(arguments, console, [&](Session& session) {
    steps::execute(session, path, program, ".", {session, {"command line"}, "exec " + join(program, " ")});
  });
}

}  // namespace vboard::commands
