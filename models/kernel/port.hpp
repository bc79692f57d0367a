#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "vboard/kernel/burst.hpp"
#include "vboard/kernel/clock.hpp"

namespace vboard {

class Part;

enum class Signal {
  parallel,  ///< u8, u16 or u32, the smallest that holds the pins
  serial,    ///< u8: eight bits, the first in bit 0. The stream's clock ticks once a byte
  spdif,     ///< as `serial`, one bit for each biphase cell
  tmds,      ///< u32: three 10-bit characters
  analog,    ///< s16, `counts_per_volt`
  i2s,       ///< u8 a bit clock: word select in bit 0, data lines above
  clock,     ///< edges with no data
  pin,       ///< one slow logic level
  any,       ///< a stream that takes the layout of what it is connected to
};

struct Layout {
  Signal signal = Signal::any;
  int pins = 0;  ///< of a parallel bus

  constexpr Layout(Signal kind = Signal::any, int pin_count = 0) : signal(kind), pins(pin_count) {}
  static constexpr Layout bus(int pins) { return {Signal::parallel, pins}; }

  std::size_t element_size() const;
  bool packs_bits() const { return signal == Signal::serial || signal == Signal::spdif; }
  /// "20-pin bus", "serial line".
  std::string describe() const;
};

/// A member of a part, which it joins when it is constructed.
class Port {
 public:
  enum class Direction { input, output };

  virtual ~Port() = default;
  Port(const Port&) = delete;
  Port& operator=(const Port&) = delete;

  Part& owner() const { return owner_; }
  const std::string& name() const { return name_; }
  /// "tx.sdo".
  std::string full_name() const;
  const std::string& description() const { return description_; }
  bool is_input() const { return direction_ == Direction::input; }
  const Layout& layout() const { return layout_; }
  /// For a port that follows its connection or a parameter.
  void set_layout(const Layout& layout) { layout_ = layout; }

 protected:
  Port(Part& owner, std::string name, Direction direction, Layout layout, std::string description);

 private:
  Part& owner_;
  std::string name_;
  Direction direction_;
  Layout layout_;
  std::string description_;
};

/// Where a stream enters. With no signal there are no bursts. What the part does not take during its
/// `advance` is dropped.
class InputPort : public Port, public BurstSink {
 public:
  InputPort(Part& owner, std::string name, Layout layout, std::string description);

  /// The oldest elements with edges before `until`; empty when there are no more. They stay valid until
  /// `advance` returns.
  RawBurst take_raw(Time until) { return queue_.pop(until); }
  /// The edge of the element that would be taken next; `never` if this step has no more.
  Time next_edge() const { return queue_.next_edge(); }

  /// The last elements that arrived before this step, whether taken or not. For diagnostics and conditions.
  const CycleRun& last_seen() const { return last_seen_; }
  /// Whether an element arrived in the `window` before the present.
  bool has_signal(Time window = 100 * microsecond) const;

  void receive(const RawBurst& burst) override;

 private:
  friend class Part;
  void end_step(Time until);

  BurstQueue queue_;
  CycleRun newest_;
  CycleRun last_seen_;
};

template <class T>
class Input : public InputPort {
 public:
  using InputPort::InputPort;

  ///   while (const auto burst = vd.take(until)) ...
  Burst<T> take(Time until) { return take_raw(until).template as<T>(); }
};

/// Where a stream leaves. A part sends each element, in order, no later than in the step that holds its
/// edge. It may send sooner, as soon as the value is final: the port holds such elements until their time,
/// so a pipeline's latency is just a `delayed` clock. An output that is off or three-stated sends nothing.
class Output : public Port {
 public:
  Output(Part& owner, std::string name, Layout layout, std::string description);

  /// `elements` is any contiguous container or span; on a parallel bus, of any unsigned width.
  template <class Elements>
  void send(const ClockSegment& clock, Cycle first, const Elements& elements, Waveform waveform = {}) {
    send(RawBurst{{clock, first, elements.size()},
                  reinterpret_cast<const std::byte*>(elements.data()),
                  sizeof(*elements.data()),
                  waveform});
  }
  void send(RawBurst burst);
  /// Drops what was sent ahead and is not yet due, as a reset does.
  void cancel() { held_.clear(); }

  /// False while nothing is connected or recording, so work that leaves no state behind can be skipped.
  bool listened() const { return !sinks_.empty(); }

  void attach(BurstSink& sink) { sinks_.push_back(&sink); }
  void detach(BurstSink& sink);

 private:
  friend class Part;
  void begin_step(Time until);
  void deliver(const RawBurst& burst);

  std::vector<BurstSink*> sinks_;
  BurstQueue held_;
  Time horizon_ = 0;
};

/// A clock that other parts may follow, upstream ones too. A change that a register access causes may be at
/// the present; one that depends on a stream must lie at least `latency` after its cause.
class ClockOutput : public Port, public Clock {
 public:
  ClockOutput(Part& owner, std::string name, std::string description, Time latency = never);

  Time latency() const { return latency_; }

 private:
  Time latency_;
};

class ClockInput : public Port {
 public:
  ClockInput(Part& owner, std::string name, std::string description);

  /// Null while unconnected.
  const Clock* clock() const { return clock_; }
  void follow(const Clock& clock) { clock_ = &clock; }

 private:
  const Clock* clock_ = nullptr;
};

/// A control input. It may share its name with an `OutputPin`, to make a pin that works both ways.
class InputPin : public Port {
 public:
  /// `changed` is called with the board caught up to the moment of the change.
  InputPin(Part& owner, std::string name, std::string description, std::function<void()> changed = {});

  /// Empty while nothing drives it.
  std::optional<bool> level() const { return level_; }
  /// An unconnected pin is inactive under either polarity.
  bool is(bool level) const { return level_ == level; }
  void drive(bool level);

 private:
  std::optional<bool> level_;
  std::function<void()> changed_;
};

/// A logic output whose edges are queued by time. A change that a register access causes may be at the
/// present; one that depends on a stream must lie at least `latency` after its cause.
class OutputPin : public Port {
 public:
  using Listener = std::function<void(Time at, bool level)>;

  OutputPin(Part& owner, std::string name, std::string description, bool level = false, Time latency = never);

  /// Replaces whatever had been queued from `at` on.
  void drive(bool level, Time at);

  bool level() const { return level_; }
  Time latency() const { return latency_; }
  /// The time of the next queued edge; else `never`.
  Time next_edge() const { return edges_.empty() ? never : edges_.front(); }

  /// Hears of each edge once the board has reached or passed it; see `Board::watch`.
  void listen(Listener listener) { listeners_.push_back(std::move(listener)); }
  /// Carries out the edges up to and at `time`.
  void settle(Time time);

 private:
  bool level_;
  Time latency_;
  std::vector<Time> edges_;
  std::vector<Listener> listeners_;
};

}  // namespace vboard
