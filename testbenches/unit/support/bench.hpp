#pragma once

#include <list>
#include <memory>
#include <string>
#include <vector>

#include "vboard/golden/fingerprint.hpp"
#include "vboard/runner/session.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"

namespace vboard::test {

/// A bench given as YAML text, run in this process. Relative paths, in and out, are in a scratch folder.
///
///   test::Bench bench(R"(
///     parts: {cam: {type: video_source, format: 625i}, tx: {type: tw6872}}
///     connect: [cam.out -> tx.vd]
///     steps: load tx 625i)");
///   const auto& sdo = bench.capture<std::uint8_t>("tx.sdo");
///   bench.run("wait 1ms \n expect tx.TXPLL_LOCK == 1");
///   CHECK(bench.warnings() == "");
class Bench {
 public:
  /// Runs the bench's own steps, as `run` does. `settings` are PART.PARAM=VALUE.
  explicit Bench(const std::string& yaml, const std::vector<std::string>& settings = {},
                 Time quantum = Board::default_quantum);

  /// Each check among the steps is an assertion of the test.
  void run(const std::string& steps);
  /// Asserts nothing; returns the failed checks, a line each.
  std::string attempt(const std::string& steps);
  /// Completes the files that parts and recordings write.
  void finish() { session_.finish(); }

  Session& session() { return session_; }
  Board& board() { return session_.board(); }
  const Scratch& scratch() const { return scratch_; }

  /// A field, pin or metric, with no side effect.
  double value(const std::string& name);
  std::string text(const std::string& name);

  /// The warnings so far, a line each.
  std::string warnings() const;
  /// The first message with that code; empty if there is none.
  std::string diagnostic(const std::string& code) const;
  bool raised(const std::string& code) const { return !diagnostic(code).empty(); }

  /// Grows with all that the output sends from now on.
  template <class T>
  std::vector<T>& capture(const std::string& output) {
    const auto elements = std::make_shared<std::vector<T>>();
    listen(output, sizeof(T), [elements](const RawBurst& burst) {
      elements->insert(elements->end(), burst.as<T>().data.data(), burst.as<T>().data.data() + burst.count);
    });
    return *elements;
  }
  /// `listener` gets elements of `element_size` bytes.
  void listen(const std::string& output, std::size_t element_size, const Tap::Listener& listener);

 private:
  std::string attempt(const std::vector<Phrase>& steps);

  Scratch scratch_;
  // Asking for the diagnostics counts as the end of the run, which releases those that were withheld.
  mutable Session session_;
  std::list<Tap> taps_;
};

/// Runs the bench's own steps at the default quantum, then `steps` at each of `quanta`, and once more with
/// the scalar cores. Requires the same streams, pin times, reads, metrics, status and diagnostics each time.
void check_same_bits(const std::string& yaml, const std::string& steps,
                     const std::vector<Time>& quanta = {777 * nanosecond, 10 * millisecond});

/// After the bench's own steps, writes random values to random registers of `chip` at random times, under
/// `check_same_bits`. Then cycles its power and runs `recovery`, whose checks must hold.
void check_random_writes(const std::string& yaml, const std::string& chip, std::uint64_t seed, int writes,
                         const std::string& recovery);

/// A situation in which some fields matter.
struct EffectScenario {
  std::string yaml;     ///< its steps set the situation up
  std::string observe;  ///< steps run after each change, such as "wait 2ms"
  /// Separated by spaces: FIELD to flip its lowest bit, or FIELD=VALUE; BANK.FIELD on a chip with several.
  /// Each is tried alone, in a copy of the process.
  std::string changes;
};

/// Requires each change to alter what `chip` puts out (streams, clocks, pins, status registers or metrics).
/// Requires too that every field which is not `stored` is covered: by a change; if it is read-only, by having
/// two values among all those runs; or by `elsewhere`, which pairs fields (separated by spaces; a name may
/// end in *) with the name of the test case that shows their effect. Banks with one map count as one.
void check_field_effects(const std::string& chip, const std::vector<EffectScenario>& scenarios,
                         const std::vector<std::pair<std::string, std::string>>& elsewhere = {});

}  // namespace vboard::test
