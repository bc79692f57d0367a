#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "vboard/kernel/i2c.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard {

/// Something that happened on the wires, from `begin` to `end`.
struct I2cEvent {
  enum class Kind { address, write, read, stop };  ///< an address includes the START before it
  Kind kind = Kind::stop;
  Time begin = 0;
  Time end = 0;
  std::uint8_t byte = 0;  ///< for an address, with the read bit
  bool acknowledged = false;
};

/// An I²C bus, as the part i2cN. A START or STOP takes one clock period and a byte nine.
class I2cBus : public Part {
 public:
  using Done = std::function<void(I2cTransfer&)>;

  explicit I2cBus(int number);

  void attach(I2cTarget& target) { targets_.push_back(&target); }
  const std::vector<I2cTarget*>& targets() const { return targets_; }
  void listen(std::function<void(const I2cEvent&)> listener) { listeners_.push_back(std::move(listener)); }

  /// Sends the messages once the bus is free, taking their real time, and calls `done` after the STOP.
  /// For `start`, an event or a register access; not from within `advance`.
  void transfer(std::vector<I2cMessage> messages, Done done);

  /// For a master that keeps its own time. `address`, `write` and `stop` are called as their last bit ends,
  /// with the time at which they began. `read` is called before its first bit and `end_read` after its last.
  bool address(std::uint8_t byte, Time begin);
  bool write(std::uint8_t byte, Time begin);
  std::uint8_t read();
  void end_read(std::uint8_t byte, bool acknowledged, Time begin);
  void stop(Time begin);
  /// What `address` or `write` would answer, for a master that needs to know within the acknowledge bit.
  bool would_acknowledge(std::uint8_t byte, bool is_address) const;

  bool stuck() const { return *stuck_; }
  Time bit_time() const;
  Condition condition() const override;

 private:
  struct Job {
    I2cTransfer transfer;
    Done done;
  };

  void advance(Time /*from*/, Time /*until*/) override {}
  void after_bits(int bits, const std::function<void(Time begin)>& action);
  void begin_job();
  void send_address(std::size_t message);
  void send_byte(std::size_t message, std::size_t index);
  void end_job(I2cStatus status);
  void explain_silence(int address);
  void announce(I2cEvent::Kind kind, Time begin, std::uint8_t byte, bool acknowledged);

  NumberSetting rate_;
  FlagSetting stuck_;
  IntegerSetting nack_;
  Fault no_acknowledge_;
  Fault clash_;
  Fault too_fast_;
  Fault stuck_fault_;
  std::vector<I2cTarget*> targets_;
  std::vector<I2cTarget*> selected_;
  std::vector<std::function<void(const I2cEvent&)>> listeners_;
  std::deque<Job> jobs_;
  std::int64_t forced_nacks_ = 0;
  std::int64_t transfers_ = 0;
  std::int64_t nacks_ = 0;
};

}  // namespace vboard
