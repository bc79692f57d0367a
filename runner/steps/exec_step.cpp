#include <filesystem>

#include "vboard/runner/firmware/program.hpp"
#include "vboard/runner/firmware/server.hpp"
#include "vboard/runner/steps/step.hpp"

namespace vboard::steps {

void execute(Session& session, const std::string& path, const std::vector<std::string>& arguments,
             const std::string& folder, const Verdict& verdict) {
  const SessionOptions& options = session.options();
  const firmware::Ending ending = firmware::run_program(
      session.board(), {path, arguments, folder, options.program_timeout_s, options.idle});
  verdict(ending.succeeded, ending.description);
  if (ending.abnormal) throw RunEnded(arguments.front() + ": " + ending.description);
}

Step compile_exec(Line& line) {
  std::vector<std::string> arguments = {line.words.take("the program")};
  while (!line.words.empty()) arguments.push_back(line.words.take(""));
  const std::string out_folder = line.session.options().out_folder;
  const auto find = [name = arguments.front(), folders = std::vector{line.folder, out_folder}] {
    return firmware::find_program(name, folders);
  };
  // One that is not there yet may be built by an earlier step.
  if (arguments.front().find('/') == std::string::npos ||
      std::filesystem::exists(resolve_path(line.folder, arguments.front()))) {
    find();
  }
  return {[=, session = &line.session, verdict = Verdict(line)] {
    std::error_code ignored;
    std::filesystem::create_directories(out_folder, ignored);
    execute(*session, find(), arguments, out_folder, verdict);
  }};
}

}  // namespace vboard::steps
