#include "vboard/kernel/i2c_bus.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/text.hpp"

namespace vboard {

I2cBus::I2cBus(int number)
    : Part(fmt::format("i2c{}", number), "i2c_bus"),
      rate_(*this, "rate", 100'000, 1000, 3'400'000, "Hz", "The SCL clock of the board's own master"),
      stuck_(*this, "stuck", false, "SDA is held low, so no transfer can start"),
      nack_(*this, "nack", 0, 0, 1'000'000, "So many of the next addresses go unacknowledged"),
      no_acknowledge_(*this, "i2c.no-acknowledge", "An address went unanswered; the message says why",
                      Severity::note),
      clash_(*this, "i2c.address-clash", "Two devices answer one address"),
      too_fast_(*this, "i2c.too-fast", "SCL is faster than a device is rated for"),
      stuck_fault_(*this, "i2c.stuck", "A transfer was tried while SDA was held low") {
  rate_.allow_changes();
  stuck_.allow_changes();
  nack_.allow_changes([this] { forced_nacks_ = 0; });
  add_metric("transfers", "STOP conditions so far", [this] { return transfers_; });
  add_metric("nacks", "Addresses and written bytes that went unacknowledged", [this] { return nacks_; });
}

Time I2cBus::bit_time() const { return second / static_cast<Time>(*rate_); }

Condition I2cBus::condition() const {
  return {fmt::format("{} transfers, {} not acknowledged", transfers_, nacks_),
          stuck() ? "SDA is held low" : ""};
}

bool I2cBus::would_acknowledge(std::uint8_t byte, bool is_address) const {
  if (!is_address) {
    return std::any_of(selected_.begin(), selected_.end(),
                       [&](auto* target) { return !target->i2c_refuses(byte); });
  }
  return forced_nacks_ >= *nack_ && std::any_of(targets_.begin(), targets_.end(), [&](auto* target) {
           return target->i2c_address() == byte >> 1 && target->i2c_silence().empty();
         });
}

bool I2cBus::address(std::uint8_t byte, Time begin) {
  const bool acknowledged = would_acknowledge(byte, true);
  const int address = byte >> 1;
  selected_.clear();
  announce(I2cEvent::Kind::address, begin, byte, acknowledged);
  if (!acknowledged) {
    explain_silence(address);
    return false;
  }
  constexpr int bits_of_address = 10;
  const double rate_hz = bits_of_address / to_seconds(std::max<Time>(now() - begin, 1));
  for (I2cTarget* target : targets_) {
    if (target->i2c_address() != address || !target->i2c_silence().empty()) continue;
    selected_.push_back(target);
    target->i2c_start((byte & 1) != 0);
    // The margin allows for a START shorter than a clock period.
    if (now() > begin && rate_hz > target->i2c_top_rate_hz() * 1.1) {
      too_fast_.report(now(), fmt::format("{} is rated for {} but SCL runs faster: slow the bus down",
                                          target->i2c_name(), format_rate(target->i2c_top_rate_hz())));
    }
  }
  if (selected_.size() > 1) {
    clash_.report(now(),
                  fmt::format("{} and {} both answer at 0x{:02X}, so each write reaches both and a read "
                              "gives the AND of the two: strap one to another address, or move it to "
                              "another bus",
                              selected_[0]->i2c_name(), selected_[1]->i2c_name(), address));
  }
  return true;
}

void I2cBus::explain_silence(int address) {
  if (forced_nacks_ < *nack_) {
    ++forced_nacks_;
    return;
  }
  // A scan of the bus is no fault, so an address that nothing is near passes without a word.
  for (const I2cTarget* target : targets_) {
    if (target->i2c_address() == address) {
      no_acknowledge_.report(now(), fmt::format("{} at 0x{:02X} does not acknowledge: it {}",
                                                target->i2c_name(), address, target->i2c_silence()));
    }
  }
}

bool I2cBus::write(std::uint8_t byte, Time begin) {
  const bool acknowledged = would_acknowledge(byte, false);
  announce(I2cEvent::Kind::write, begin, byte, acknowledged);
  for (I2cTarget* target : selected_) {
    if (!target->i2c_refuses(byte)) target->i2c_write(byte);
  }
  return acknowledged;
}

std::uint8_t I2cBus::read() {
  std::uint8_t wired_and = 0xFF;
  for (I2cTarget* target : selected_) wired_and &= target->i2c_read();
  return wired_and;
}

void I2cBus::end_read(std::uint8_t byte, bool acknowledged, Time begin) {
  announce(I2cEvent::Kind::read, begin, byte, acknowledged);
}

void I2cBus::stop(Time begin) {
  ++transfers_;
  announce(I2cEvent::Kind::stop, begin, 0, true);
  for (I2cTarget* target : selected_) target->i2c_stop();
  selected_.clear();
}

void I2cBus::announce(I2cEvent::Kind kind, Time begin, std::uint8_t byte, bool acknowledged) {
  if (!acknowledged && kind != I2cEvent::Kind::read) ++nacks_;
  for (const auto& listener : listeners_) listener({kind, begin, now(), byte, acknowledged});
}

void I2cBus::transfer(std::vector<I2cMessage> messages, Done done) {
  jobs_.push_back({{std::move(messages)}, std::move(done)});
  if (jobs_.size() == 1) begin_job();
}

void I2cBus::after_bits(int bits, const std::function<void(Time)>& action) {
  host().schedule(now() + bits * bit_time(), [action, begin = now()] { action(begin); });
}

void I2cBus::begin_job() {
  if (!stuck()) return send_address(0);
  stuck_fault_.report(now(),
                      "SDA is held low, so no START can be made: clock the bus free or reset the device");
  after_bits(10, [this](Time /*begin*/) { end_job(I2cStatus::stuck); });
}

void I2cBus::send_address(std::size_t message) {
  if (message == jobs_.front().transfer.messages.size()) return end_job(I2cStatus::ok);
  after_bits(10, [this, message](Time begin) {
    const I2cMessage& current = jobs_.front().transfer.messages[message];
    if (!address(current.address << 1 | (current.read ? 1 : 0), begin))
      return end_job(I2cStatus::address_nack);
    send_byte(message, 0);
  });
}

void I2cBus::send_byte(std::size_t message, std::size_t index) {
  I2cMessage& current = jobs_.front().transfer.messages[message];
  if (index == current.data.size()) return send_address(message + 1);
  if (current.read) current.data[index] = read();
  after_bits(9, [this, &current, message, index](Time begin) {
    if (current.read) {
      end_read(current.data[index], index + 1 < current.data.size(), begin);
    } else if (!write(current.data[index], begin)) {
      return end_job(I2cStatus::data_nack);
    }
    send_byte(message, index + 1);
  });
}

void I2cBus::end_job(I2cStatus status) {
  after_bits(1, [this, status](Time begin) {
    if (status != I2cStatus::stuck) stop(begin);
    Job job = std::move(jobs_.front());
    jobs_.pop_front();
    if (!jobs_.empty()) begin_job();
    job.transfer.status = status;
    if (job.done) job.done(job.transfer);
  });
}

}  // namespace vboard
