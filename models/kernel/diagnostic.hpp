#pragma once

#include <string>

#include "vboard/kernel/time.hpp"

namespace vboard {

class Part;

enum class Severity { note, warning };

struct Diagnostic {
  Time time = 0;
  std::string part;
  Severity severity = Severity::note;
  std::string code;
  std::string message;

  const char* severity_name() const { return severity == Severity::warning ? "warning" : "note"; }
  /// "12.480 ms tx warning tw6872.rate-mismatch: ...".
  std::string line() const;
};

/// One thing that can go wrong in a part, of which it is a member. The message names the cause and the cure.
/// The board says each message once.
///
/// A state that a correct sequence passes through is no fault, so a raised fault is reported only once it
/// has stood for `grace` with no register write to the part, or for 100 ms more than `grace` despite writes.
/// On a chip that has had no write since its reset, it is reported at the end of the run, if none came.
/// Give the exact time of the cause, never the end of a step, and the report does not depend on the quantum.
class Fault {
 public:
  /// `code` is whole, as "tw6872.rate-mismatch"; `meaning` is one line for `vboard parts`.
  Fault(Part& owner, std::string code, std::string meaning, Severity severity = Severity::warning,
        Time grace = 2 * millisecond);
  Fault(const Fault&) = delete;
  Fault& operator=(const Fault&) = delete;

  /// The fault stands from `at`. If it already does, only the message changes.
  void raise(Time at, std::string message);
  void clear(Time at);
  /// Raises or clears it; `message()` is called only when it is present.
  template <class Message>
  void update(bool present, Time at, const Message& message) {
    if (present) {
      raise(at, message());
    } else {
      clear(at);
    }
  }
  /// For a single event: reported at once.
  void report(Time at, const std::string& message);

  bool standing() const { return since_ != never; }
  const std::string& code() const { return code_; }
  const std::string& meaning() const { return meaning_; }
  const std::string& message() const { return message_; }
  Severity severity() const { return severity_; }

 private:
  friend class Part;
  /// Reports it if its grace has run out by `time`.
  void ripen(Time time);

  Part& owner_;
  std::string code_;
  std::string meaning_;
  std::string message_;
  Severity severity_;
  Time grace_;
  Time since_ = never;
  bool waiting_ = false;
};

}  // namespace vboard
