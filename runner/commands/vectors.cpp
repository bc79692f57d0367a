#include <fmt/core.h>

#include <filesystem>

#include "vboard/golden/diff/diff.hpp"
#include "vboard/golden/vectors/core_set.hpp"
#include "vboard/golden/vectors/pin_set.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/commands/arguments.hpp"
#include "vboard/runner/commands/commands.hpp"
#include "vboard/runner/commands/console.hpp"
#include "vboard/runner/matrix.hpp"
#include "vboard/runner/session.hpp"
#include "vboard/stimuli/io/process.hpp"

namespace vboard::commands {
namespace {

/// By chip; the first line of each is a comment that describes it.
constexpr std::pair<std::string_view, std::string_view> chip_benches[] = {
#include "chip_benches.inc"
};

struct Request {
  std::string name;
  std::string folder;
  std::optional<std::uint64_t> seed;
  std::size_t cycles = golden::standard_cycles;
  SessionOptions session;
  std::string part;
  std::vector<std::string> ports;
};

Part& part_under_test(const Board& board, const std::string& name) {
  if (!name.empty()) return board.part(name);
  std::vector<std::string> chips;
  for (const Part* part : board.parts()) {
    if (dynamic_cast<const Chip*>(part) != nullptr) chips.push_back(part->name());
  }
  if (chips.size() == 1) return board.part(chips.front());
  throw Error(chips.empty() ? "the bench has no chip: name a part with --part"
                            : fmt::format("the bench has several chips ({}): choose one with --part",
                                          join(chips, ", ")));
}

void seed_parts(BenchFile& bench, std::uint64_t seed) {
  for (BenchFile::PartEntry& entry : bench.parts) {
    const auto part =
        located(entry.type.where, [&] { return find_part_type(entry.type.text).make("probe"); });
    for (const Parameter* parameter : part->parameters()) {
      if (parameter->name() != "seed" && !parameter->name().ends_with("_seed")) continue;
      entry.parameters.emplace_back(Phrase{parameter->name(), {"--seed"}}, std::to_string(seed));
    }
  }
}

/// Returns false, and writes no set, if the bench fails.
bool write_pin_set(BenchFile bench, const Request& request, const std::string& kind) {
  bench = apply_matrix(std::move(bench), request.session.matrix);
  if (request.seed) seed_parts(bench, *request.seed);
  const TemporaryFolder for_other_files;
  Console console;
  SessionOptions options{for_other_files.path(), request.session.settings, request.session.quantum};
  options.print = [&](const std::string& line) { console.print(line); };
  Session session(std::move(bench), options);
  golden::PinSet set(session.board(), part_under_test(session.board(), request.part), request.ports,
                     request.folder);
  session.board().after_each_step([&](Time /*from*/, Time until) {
    console.show_progress(until, session.planned_end());
    console.check_interrupt();
  });
  try {
    session.run(session.bench().steps);
  } catch (const RunEnded&) {
    return false;
  }
  session.finish();
  if (session.passed()) set.finish(session.bench().name, kind, request.seed.value_or(0));
  return session.passed();
}

std::vector<std::string> standard_names() {
  std::vector<std::string> names;
  for (const golden::Twin& twin : golden::all_twins()) names.push_back(twin.name);
  for (const auto& bench : chip_benches) names.emplace_back(bench.first);
  return names;
}

bool write_standard_set(Request request) {
  request.seed = request.seed.value_or(1);
  if (const golden::Twin* twin = golden::find_twin(request.name)) {
    golden::write_core_set(*twin, request.folder, *request.seed, request.cycles);
    return true;
  }
  for (const auto& [chip, text] : chip_benches) {
    if (!same_name(chip, request.name)) continue;
    const bool altered = !request.session.settings.empty() || !request.ports.empty() || !request.part.empty();
    return write_pin_set(parse_bench(std::string(text), std::string(chip)), request,
                         altered ? "bench" : "chip");
  }
  throw_unknown("vector set", request.name, standard_names());
}

int list(const Words& words) {
  const Arguments arguments(words, "vectors list", {}, 0, 0);
  for (const golden::Twin& twin : golden::all_twins()) {
    fmt::print("{:<19}core  {:<11}{}\n", twin.name, twin.fidelity, twin.summary);
  }
  for (const auto& [chip, text] : chip_benches) {
    fmt::print("{:<19}chip  {:<11}{}\n", chip, "model", text.substr(2, text.find('\n') - 2));
  }
  return exit_passed;
}

int write(const Words& words) {
  const Arguments arguments(
      words, "vectors write NAME|BENCH.yaml --out DIR [OPTIONS]",
      {{"out", "DIR", "The set's folder"},
       {"seed", "N", "Picks the random data (default: 1; a bench keeps its own seeds)"},
       {"cycles", "N", "A core: the length of each seeded case (default: 4096)"},
       {"part", "NAME", "A bench: whose pins to record (default: its only chip)"},
       {"port", "NAME", "A bench or chip: an output to keep; may be repeated (default: all)"},
       {"set", "PART.PARAM=VALUE", "A bench or chip: as for vboard run"},
       {"matrix", "NAME=VALUE", "A bench: as for vboard run"},
       {"quantum", "TIME", "A bench or chip: as for vboard run"}},
      1, 1);
  Request request{arguments.positional().front(), arguments.get("out")};
  if (request.folder.empty()) throw Error("say where the set goes, with --out DIR");
  const bool is_core = golden::find_twin(request.name) != nullptr;
  for (const std::string option : {"cycles", "part", "port", "set", "matrix", "quantum"}) {
    if (!arguments.has(option) || is_core == (option == "cycles")) continue;
    throw Error(fmt::format("--{} is {}for a core's set", option, is_core ? "not " : "only "));
  }
  if (arguments.has("seed")) request.seed = arguments.number("seed", 1, 0, INT64_MAX);
  request.cycles = arguments.number("cycles", golden::standard_cycles, 1, golden::most_cycles);
  request.session.settings = arguments.all("set");
  request.session.matrix = arguments.all("matrix");
  request.session.quantum =
      located({"--quantum"}, [&] { return parse_time(arguments.get("quantum", "200us")); });
  request.part = arguments.get("part");
  request.ports = arguments.all("port");

  const bool is_bench = has_extension(request.name, ".yaml") || has_extension(request.name, ".yml");
  if (!(is_bench ? write_pin_set(read_bench(request.name), request, "bench") : write_standard_set(request))) {
    fmt::print("FAILED: the bench's own checks did not hold, so no set was written\n");
    return exit_failed;
  }
  fmt::print("Wrote {}/{}\n", request.folder, golden::manifest_name);
  return exit_passed;
}

/// Where a .hex file first departs from the model's; empty if that cannot be told.
std::string first_departure(const std::string& fresh, const std::string& stored) {
  try {
    const golden::DiffResult result = golden::diff_recordings(fresh, stored, {.latency = 0});
    if (!result.first) return "";
    const auto& [cycle, time, place, expected, actual] = *result.first;
    return fmt::format("cycle {}{} is {}, where the model gives {}", cycle,
                       place.empty() ? "" : " (" + place + ")", actual, expected);
  } catch (const Error&) {
    return "";
  }
}

std::vector<std::string> check_against_model(const golden::Manifest& manifest, const std::string& folder) {
  if (manifest.kind == "core" && (manifest.cycles < 1 || manifest.cycles > golden::most_cycles)) {
    throw Error(fmt::format("'cycles' must be from 1 to {}", golden::most_cycles));
  }
  const TemporaryFolder again;
  if (!write_standard_set({manifest.name, again.path(), manifest.seed, manifest.cycles})) {
    return {"the model no longer passes this set's bench"};
  }
  const auto fresh = golden::Manifest::read(fmt::format("{}/{}", again.path(), golden::manifest_name));
  std::vector<std::string> problems = manifest.differences_from(fresh);
  if (folder.empty() || fresh.check_files(folder).empty()) return problems;
  for (const auto& [file, digest] : fresh.digests) {
    if (!file.ends_with(".hex")) continue;
    const std::string where =
        first_departure(fmt::format("{}/{}", again.path(), file), fmt::format("{}/{}", folder, file));
    if (!where.empty()) problems.push_back(fmt::format("{}: {}", quoted_text(file), where));
  }
  return problems;
}

int verify(const Words& words) {
  const Arguments arguments(words, "vectors verify DIR",
                            {{"model-only", "", "Takes a manifest file alone, with no vectors beside it"}}, 1,
                            1);
  const std::string folder = arguments.has("model-only") ? "" : arguments.positional().front();
  if (!arguments.has("model-only") && !std::filesystem::is_directory(folder))
    throw Error(folder + " is not a folder");
  const std::string path =
      folder.empty() ? arguments.positional().front() : fmt::format("{}/{}", folder, golden::manifest_name);
  const auto manifest = golden::Manifest::read(path);
  const bool standard = manifest.kind != "bench";
  if (folder.empty() && !standard)
    throw Error(path + ": a set from a user's bench cannot be made again from its manifest");

  std::vector<std::string> problems = folder.empty() ? Words() : manifest.check_files(folder);
  if (standard) {
    const Words more = located({path}, [&] { return check_against_model(manifest, folder); });
    problems.insert(problems.end(), more.begin(), more.end());
  }
  for (const std::string& problem : problems) fmt::print("{}\n", problem);
  if (problems.empty()) {
    fmt::print("PASSED: {} digests of {} agree{}\n", manifest.digests.size(), quoted_text(manifest.name),
               standard ? " with the model" : " with its files; a user's bench is not run again");
    return exit_passed;
  }
  fmt::print("FAILED: {} differs (written by version {}; this is {})\n", quoted_text(manifest.name),
             quoted_text(manifest.product_version), golden::product_version());
  return exit_failed;
}

}  // namespace

int vectors(const Words& words) {
  const std::pair<std::string, int (*)(const Words&)> actions[] = {
      {"list", list}, {"write", write}, {"verify", verify}};
  for (const auto& [name, action] : actions) {
    if (!words.empty() && same_name(name, words[0])) return action({words.begin() + 1, words.end()});
  }
  const Arguments arguments(words, "vectors list | write NAME --out DIR | verify DIR", {}, 1, SIZE_MAX);
  throw_unknown("action", words[0], {"list", "write", "verify"});
}

}  // namespace vboard::commands
