#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

#include "vboard/kernel/diagnostic.hpp"
#include "vboard/kernel/parameter.hpp"
#include "vboard/kernel/port.hpp"
#include "vboard/kernel/time.hpp"

namespace vboard {

class I2cBus;
class I2cTarget;
struct Exhibits;

/// What a part sees of its board.
class Host {
 public:
  virtual ~Host() = default;
  /// During `Part::advance`, the start of the step.
  Time now() const { return now_; }
  /// Calls `action` at `at`, with every part caught up to that time.
  virtual void schedule(Time at, std::function<void()> action) = 0;
  virtual void post(const Diagnostic& diagnostic) = 0;
  virtual I2cBus& bus(int number) = 0;
  /// Puts a target on a bus; call it from `Part::start`.
  virtual void attach(I2cTarget& target, int bus_number) = 0;

 protected:
  Time now_ = 0;
};

/// Something that a part measures, for `expect`, `wait until` and the report. Reading it changes nothing.
struct Metric {
  using Value = std::variant<std::int64_t, double, std::string>;

  std::string name;
  std::string description;
  std::function<Value()> read;
};

/// A part's state in plain words, for `vboard doctor`, which adds the standing faults itself.
struct Condition {
  std::string state;              ///< "1080i50 in, PLLs locked, sending HD-SDI"
  std::string problem;            ///< why its output is dead or wrong; empty when it works
  const Port* starved = nullptr;  ///< the input to follow upstream, when the problem is what arrives there
};

/// A chip, source, analyzer or piece of glue. Its ports, parameters and faults are members that join it as
/// they are constructed. Construction is cheap and cannot fail; files are opened in `start`.
class Part {
 public:
  Part(std::string name, std::string type);
  virtual ~Part();
  Part(const Part&) = delete;
  Part& operator=(const Part&) = delete;

  const std::string& name() const { return name_; }
  const std::string& type() const { return type_; }
  const std::vector<Port*>& ports() const { return ports_; }
  const std::vector<Parameter*>& parameters() const { return parameters_; }
  const std::vector<Metric>& metrics() const { return metrics_; }
  const std::vector<Fault*>& faults() const { return faults_; }
  const std::vector<OutputPin*>& output_pins() const { return output_pins_; }

  /// By name, in any letter case. They throw `Error` with the nearest name.
  Port& input(std::string_view name) const;
  Port& output(std::string_view name) const;
  Parameter& parameter(std::string_view name) const;
  const Metric& metric(std::string_view name) const;
  void set(std::string_view name, std::string_view value) const { parameter(name).set(value); }

  bool started() const { return started_; }
  /// The board, from `start` on.
  Host& host() const { return *host_; }
  Time now() const { return host_ == nullptr ? 0 : host_->now(); }

  /// `read` returns a flag, a number or text.
  template <class Read>
  void add_metric(std::string name, std::string description, Read read) {
    metrics_.push_back({std::move(name), std::move(description), [read]() -> Metric::Value {
                          using Result = std::decay_t<decltype(read())>;
                          if constexpr (std::is_integral_v<Result>) {
                            return static_cast<std::int64_t>(read());
                          } else if constexpr (std::is_floating_point_v<Result>) {
                            return static_cast<double>(read());
                          } else {
                            return std::string(read());
                          }
                        }});
  }
  /// For messages of the kernel; a part's own go through a `Fault`.
  void post(Time at, Severity severity, const std::string& code, const std::string& message) const;

  /// Called for each stream connection once the layout at its other end is known, before `start`.
  /// By default a port of `Signal::any` takes that layout.
  virtual void connected(Port& own, const Layout& other);
  /// The longest step that it can take. A part that schedules events from within `advance` must put them
  /// at least this far after their cause.
  virtual Time longest_step() const { return never; }
  virtual Condition condition() const { return {}; }
  virtual void exhibit(Exhibits& /*exhibits*/) const {}
  /// At the end of the run: completes its files. Throws `Error`.
  virtual void finish() {}

  /// For the board: calls `start`; calls `advance` and tends the ports; frees what the step has passed.
  void begin(Host& host);
  void step(Time from, Time until);
  void end_step(Time until);
  /// For the board, when it is clear that no configuration will come.
  void post_withheld();

 protected:
  /// At time 0, with the parameters and connections in place. Throws `Error`.
  virtual void start() {}
  /// Computes the clock edges in [from, until). Whatever feeds its inputs has done so already. The results
  /// must not depend on how time is cut into steps.
  virtual void advance(Time from, Time until) = 0;

  /// A dormant part does not advance: its streams and clocks stop, and its faults are cleared.
  void set_dormant(bool dormant);
  bool dormant() const { return dormant_; }
  /// Restarts the grace of its faults: the firmware is still at work.
  void note_configuration();
  /// Until the next configuration, its faults are withheld: the firmware may be busy with another chip.
  void await_configuration();

 private:
  friend class ClockOutput;
  friend class Fault;
  friend class InputPort;
  friend class Output;
  friend class OutputPin;
  friend class Parameter;
  friend class Port;

  std::string name_;
  std::string type_;
  Host* host_ = nullptr;
  std::vector<Port*> ports_;
  std::vector<InputPort*> inputs_;
  std::vector<Output*> outputs_;
  std::vector<ClockOutput*> clock_outputs_;
  std::vector<OutputPin*> output_pins_;
  std::vector<Parameter*> parameters_;
  std::vector<Metric> metrics_;
  std::vector<Fault*> faults_;
  std::vector<Diagnostic> withheld_;
  Time last_configured_ = 0;
  bool awaits_configuration_ = false;
  bool faults_waiting_ = false;
  bool started_ = false;
  bool dormant_ = false;
};

}  // namespace vboard
