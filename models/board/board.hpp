#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "vboard/kernel/i2c.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard {

class ParallelStepper;

/// Parts, the nets between them and their I²C buses, advanced together in the order of the data flow.
/// It runs by itself, or under SystemC through the modules of systemc/.
class Board : public Host {
 public:
  struct Net {
    Port* from = nullptr;
    Port* to = nullptr;
  };

  /// Lets a simulator that hosts the board carry its streams and keep its time.
  class Carrier {
   public:
    virtual ~Carrier() = default;
    virtual void carry(Output& from, InputPort& to) = 0;
    /// Returns when the simulator has reached `time`.
    virtual void pass_time(Time time) = 0;
  };

  static constexpr Time default_quantum = 200 * microsecond;
  /// Longer steps would only cost memory.
  static constexpr Time longest_quantum = 10 * millisecond;

  Board();
  ~Board() override;

  Part& add(std::unique_ptr<Part> part);
  template <class Kind, class... Arguments>
  Kind& add(Arguments&&... arguments) {
    return static_cast<Kind&>(add(std::make_unique<Kind>(std::forward<Arguments>(arguments)...)));
  }
  /// The buses are parts too, named i2c0, i2c1 and so on.
  const std::vector<Part*>& parts() const { return parts_; }
  Part& part(std::string_view name) const;
  I2cBus& bus(int number) override;
  const std::map<int, I2cBus*>& buses() const { return buses_; }

  /// Streams, clocks or pins. Throws `Error` if the ports do not match or the streams would form a loop.
  void connect(Port& from, Port& to);
  /// As connect("cam.out", "tx.vd").
  void connect(std::string_view from, std::string_view to);
  const std::vector<Net>& nets() const { return nets_; }

  /// The longest step. It changes the speed and no result.
  void set_quantum(Time quantum);
  /// How many threads may advance parts that do not feed one another; 0 for as many as pay. It changes
  /// the speed and no result. Listeners to different outputs must then share nothing.
  void set_threads(int threads);
  void set_carrier(Carrier& carrier) { carrier_ = &carrier; }

  /// Starts the parts that have not been started. Running does so too.
  void start();
  void run_until(Time time);
  void run_for(Time span) { run_until(now_ + span); }
  /// Stops early, and returns true, once `done` holds after a step.
  bool run_until(Time time, const std::function<bool()>& done);
  /// Runs for as long as the transfer takes on the wire.
  I2cTransfer transfer(int bus_number, std::vector<I2cMessage> messages);
  /// Completes the parts' files.
  void finish();
  /// Reports the faults of chips that have not been set up. `finish` does so too.
  void post_withheld();

  /// While a pin is watched, a step ends on each of its edges.
  void watch(OutputPin& pin) { watched_.push_back(&pin); }
  void unwatch(OutputPin& pin);
  /// Carries out the pin edges and events that are due. Call it after changing a part from outside.
  void settle();
  /// Where the next step would end.
  Time next_stop(Time limit) const;
  /// Steps to `time` without the carrier, which has got there already.
  void catch_up(Time time);
  /// Called in each step once the parts have advanced, with its start and end.
  void after_each_step(std::function<void(Time from, Time until)> observer);

  void schedule(Time at, std::function<void()> action) override;
  void attach(I2cTarget& target, int bus_number) override;

  /// A message is kept once, and a part's code with at most `messages_per_code` different messages.
  static constexpr int messages_per_code = 8;
  void post(const Diagnostic& diagnostic) override;
  /// In the order of their times.
  const std::vector<Diagnostic>& diagnostics() const { return diagnostics_; }
  void on_diagnostic(std::function<void(const Diagnostic&)> listener) {
    diagnostic_listener_ = std::move(listener);
  }

 private:
  void connect_streams(Output& from, InputPort& to);
  void agree_layouts();
  void order(Part& earlier, Part& later);
  bool feeds(const Part& source, const Part& sink) const;
  void sort_by_data_flow();
  void plan_threads();
  void step_to(Time until);
  void publish_diagnostics();

  std::vector<std::unique_ptr<Part>> owned_;
  std::vector<Part*> parts_;
  std::vector<Part*> in_flow_order_;
  std::map<int, I2cBus*> buses_;
  std::vector<Net> nets_;
  std::vector<Net> awaiting_layout_;
  std::vector<std::pair<Part*, Part*>> flow_;
  std::vector<OutputPin*> pins_;
  std::vector<OutputPin*> watched_;
  std::multimap<Time, std::function<void()>> events_;
  std::vector<std::function<void(Time, Time)>> observers_;
  std::vector<Diagnostic> diagnostics_;
  std::vector<Diagnostic> fresh_diagnostics_;
  std::function<void(const Diagnostic&)> diagnostic_listener_;
  std::unique_ptr<ParallelStepper> parallel_;
  int threads_ = 1;
  Carrier* carrier_ = nullptr;
  Time quantum_ = default_quantum;
  Time clock_latency_ = never;
  bool sorted_ = false;
};

}  // namespace vboard
