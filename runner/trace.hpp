#pragma once

#include <list>
#include <string>
#include <vector>

#include "vboard/golden/recorder.hpp"
#include "vboard/kernel/i2c_bus.hpp"

namespace vboard {

/// A VCD file of a board's I²C wires and of chosen pins and streams, for a window of time.
class Trace {
 public:
  /// `signals` are ports, as "tx.irq". The board must have started.
  Trace(Board& board, const std::string& path, const std::vector<std::string>& signals, Time from,
        Time until);

  void finish();

 private:
  struct Variable {
    int width = 1;  ///< 0 for a voltage
    std::int64_t value = -1;
  };

  struct Change {
    Time time;
    std::size_t variable;
    std::int64_t value;
  };

  std::size_t declare(const std::string& name, int width);
  void add_bus(I2cBus& bus, const std::string& prefix);
  void add_port(Port& port);
  void draw(const I2cEvent& event, std::size_t scl, std::size_t sda);
  void draw(const RawBurst& burst, const Layout& layout, std::size_t clock, std::size_t data);
  void change(Time time, std::size_t variable, std::int64_t value);
  void flush(Time before);
  void write_value(std::size_t variable, std::string& text);

  Board& board_;
  OutputFile file_;
  Time from_;
  Time until_;
  Time unit_ = nanosecond;
  std::string declarations_;
  std::vector<Variable> variables_;
  /// An I²C byte is known only at its end, so changes wait here to be put in order.
  std::vector<Change> pending_;
  Time written_until_ = -1;
  std::uint64_t bytes_ = 0;
  std::list<Tap> taps_;
};

}  // namespace vboard
