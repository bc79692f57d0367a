#pragma once

#include <list>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "vboard/golden/recorder.hpp"
#include "vboard/golden/vectors/manifest.hpp"
#include "vboard/kernel/chip.hpp"
#include "vboard/kernel/i2c_bus.hpp"

namespace vboard::golden {

/// What a pin set's testbench is made from.
struct PinSetOutline {
  struct Stream {
    std::string name;
    bool is_input = false;
    int width = 0;  ///< 0 for a clock with no data
    std::size_t count = 0;
    std::size_t runs = 0;

    std::string stem() const { return (is_input ? "in_" : "out_") + name; }
  };

  /// A row of events.hex.
  struct Event {
    enum class Kind { write, read, drive_pin, check_pin, drive_i2c, check_sda };
    Time time = 0;
    Kind kind = Kind::write;
    int unit = 0;  ///< an I²C address, or an index into the input or output pins
    int address = 0;
    int value = 0;  ///< for `drive_i2c`, SCL in bit 1 and SDA in bit 0
  };

  std::string name;
  std::string module;
  std::vector<Stream> streams;
  std::vector<std::string> input_pins;
  std::vector<std::string> output_pins;
  std::size_t events = 0;
  Time length = 0;

  std::string testbench() const;
  /// A module with the right ports that plays the expected outputs back.
  std::string stand_in() const;
};

/// Records all that goes into and comes out of one part, from time 0, as a vector set. It must live for as
/// long as the board runs.
class PinSet {
 public:
  /// `outputs` names the streams to keep; if it is empty, all are kept.
  PinSet(Board& board, Part& part, const std::vector<std::string>& outputs, const std::string& folder);

  /// `kind` is "chip" for a standard set and "bench" for a user's.
  void finish(const std::string& name, const std::string& kind, std::uint64_t seed);

 private:
  using Event = PinSetOutline::Event;

  struct Stream {
    const Port* port = nullptr;
    Layout layout;
    std::unique_ptr<RecordingWriter> data;
    std::vector<CycleRun> runs;
    std::unique_ptr<Tap> tap;
  };

  void record(const Port& port, Port& source);
  void watch_registers(const Chip& chip);
  void watch_bus(const Chip& chip);
  void add_i2c_levels(const I2cEvent& event, bool selected);
  void watch_pins();
  void add_pin_checks();
  void write_events();

  Board& board_;
  Part& part_;
  SetWriter writer_;
  PinSetOutline outline_;
  std::list<Stream> streams_;
  std::vector<Event> events_;
  std::vector<std::vector<std::pair<Time, bool>>> pin_levels_;  ///< of each output pin, from each time on
  std::string register_text_ = "# time in fs, device, write or read, address, value, fields\n";
  std::map<std::string, std::string> fidelity_of_fields_;
};

}  // namespace vboard::golden
