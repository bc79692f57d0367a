#pragma once

#include <cstdint>
#include <systemc>

#include "vboard/board/systemc/module.hpp"

/// Streams as a clock and a data signal, cycle by cycle, for RTL and for VCD. `T` is the signal's type: bool
/// for a serial line, std::int16_t for analog counts, else any unsigned type that holds the pins.
namespace vboard::sc {

/// What `StreamToPins` has for every `T`.
class PinDriver : public Module {
 public:
  sc_core::sc_out<bool> clk{"clk"};

  StreamSocket& in() { return input("in"); }

 protected:
  PinDriver(const sc_core::sc_module_name& name, Platform& platform, Time latency);

 private:
  class Recorder;
  SC_HAS_PROCESS(PinDriver);

  virtual void put(std::uint32_t value) = 0;
  void replay();

  Recorder& recorder_;
};

/// An element appears on `data` at `latency` after its edge, as `clk` falls, and `clk` rises half a cycle
/// later. A serial line gives a bit a cycle, and on a DDR bus `clk` turns over in the middle of each element.
/// A clock net that the board connects to the input "clock" comes out on `clk`, rising at `latency`.
template <class T>
class StreamToPins : public PinDriver {
 public:
  /// The board takes no step longer than `latency`.
  StreamToPins(const sc_core::sc_module_name& name, Platform& platform, Time latency = microsecond)
      : PinDriver(name, platform, latency) {}

  sc_core::sc_port<sc_core::sc_signal_inout_if<T>, 1, sc_core::SC_ZERO_OR_MORE_BOUND> data{"data"};

 private:
  void put(std::uint32_t value) override {
    if (data.size() != 0) data->write(static_cast<T>(value));
  }
};

struct PinClock {
  Ratio hertz;  ///< not needed if `clk` is bound to an sc_clock
  bool both_edges = false;
};

/// What `PinsToStream` has for every `T`.
class PinSampler : public Module {
 public:
  sc_core::sc_in<bool> clk{"clk"};

  OutputSocket& out() { return output("out"); }

 protected:
  PinSampler(const sc_core::sc_module_name& name, Platform& platform, const PinClock& clock);

 private:
  class Sender;
  SC_HAS_PROCESS(PinSampler);

  virtual std::uint32_t get() const = 0;
  void start_of_simulation() override;
  void sample();

  Sender& sender_;
  PinClock clock_;
};

/// Takes `data` at each rising edge of `clk`, and sends it one element later in the layout of the input that
/// it feeds. The stream keeps the exact rate while the edges stay within a quarter of a cycle of it.
template <class T>
class PinsToStream : public PinSampler {
 public:
  PinsToStream(const sc_core::sc_module_name& name, Platform& platform, const PinClock& clock = {})
      : PinSampler(name, platform, clock) {}

  sc_core::sc_in<T> data{"data"};

 private:
  std::uint32_t get() const override { return static_cast<std::uint32_t>(data.read()); }
};

}  // namespace vboard::sc
