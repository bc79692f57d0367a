#pragma once

#include <functional>
#include <string>

#include "vboard/runner/session.hpp"
#include "vboard/runner/steps/names.hpp"
#include "vboard/runner/steps/words.hpp"

namespace vboard::steps {

/// A step with its names resolved and its values checked, ready to run.
struct Step {
  std::function<void()> run;
  Time duration = 0;  ///< of a plain wait
  Location where;
};

/// One line being compiled.
struct Line {
  Session& session;
  Words words;
  Location where;
  Scope scope;
  std::string folder;  ///< of the file that it stands in

  Name take_name(std::string_view what);
};

/// Records the outcome of a step that is a check.
class Verdict {
 public:
  Verdict(Session& session, Location where, std::string step)
      : session_(&session), where_(std::move(where)), step_(std::move(step)) {}
  explicit Verdict(const Line& line) : Verdict(line.session, line.where, line.words.text()) {}

  void operator()(bool passed, const std::string& detail) const {
    session_->add_check({session_->board().now(), where_, step_, passed, detail});
  }

 private:
  Session* session_;
  Location where_;
  std::string step_;
};

// Each takes the line after its keyword.
Step compile_write(Line& line);
Step compile_read(Line& line);
Step compile_expect(Line& line);
Step compile_wait(Line& line);
Step compile_set(Line& line);
Step compile_after(Line& line);
Step compile_record(Line& line);
Step compile_exec(Line& line);

/// Runs a program in `folder` as a check. Throws `RunEnded` if it crashes or hangs.
void execute(Session& session, const std::string& path, const std::vector<std::string>& arguments,
             const std::string& folder, const Verdict& verdict);

}  // namespace vboard::steps
