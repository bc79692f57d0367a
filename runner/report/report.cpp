#include "vboard/runner/report/report.hpp"

#include <unistd.h>

namespace vboard::report {

void write(const Session& session, const Outcome& outcome) {
  const std::string& folder = session.options().out_folder;
  write_file(folder + "/report.html", as_html(session, outcome));
  write_file(folder + "/report.json", as_json(session, outcome));
}

void write_what_fits(const Session& session, const Outcome& outcome) {
  const std::string& folder = session.options().out_folder;
  // The small file first, in case the disk is all but full.
  for (const auto& [name, render] : {std::make_pair("/report.json", as_json), {"/report.html", as_html}}) {
    try {
      write_file(folder + name, render(session, outcome));
    } catch (const Error&) {
      unlink((folder + name).c_str());
    }
  }
}

}  // namespace vboard::report
