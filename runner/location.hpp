#pragma once

#include <string>

#include "vboard/kernel/error.hpp"

namespace vboard {

/// Where a user wrote something.
struct Location {
  std::string file;
  int line = 0;  ///< 0 for the file as a whole, or for a command-line option

  std::string text() const { return line == 0 ? file : file + ":" + std::to_string(line); }
};

/// An `Error` that already says where.
class LocatedError : public Error {
 public:
  LocatedError(const Location& where, const std::string& cause) : Error(where.text() + ": " + cause) {}
};

/// Runs `action`, and puts `where` in front of an error that has no place yet.
template <class Action>
decltype(auto) located(const Location& where, const Action& action) {
  try {
    return action();
  } catch (const LocatedError&) {
    throw;
  } catch (const Error& error) {
    throw LocatedError(where, error.what());
  }
}

/// A piece of a user's text, and where it starts.
struct Phrase {
  std::string text;
  Location where;
};

/// `path` as seen from `folder`.
inline std::string resolve_path(const std::string& folder, const std::string& path) {
  return path.empty() || path.starts_with('/') || folder.empty() ? path : folder + "/" + path;
}

/// Empty for a file in the working folder.
inline std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "" : path.substr(0, slash == 0 ? 1 : slash);
}

}  // namespace vboard
