#include <linux/i2c-dev.h>
#include <linux/i2c.h>

#include <algorithm>

#include "vboard/kernel/i2c_bus.hpp"
#include "vboard/runner/firmware/device.hpp"
#include "vboard/runner/firmware/protocol.h"

namespace vboard::firmware {
namespace {

using Messages = std::vector<I2cMessage>;

constexpr std::size_t longest_message = 8192;
constexpr int highest_address = 0x7F;

/// As Linux's i2c fault codes have them.
int error_of(I2cStatus status) {
  return status == I2cStatus::address_nack ? ENXIO : status == I2cStatus::data_nack ? EIO : ETIMEDOUT;
}

std::string bytes_read(const Messages& messages) {
  std::string bytes;
  for (const I2cMessage& message : messages) {
    if (message.read) bytes.append(message.data.begin(), message.data.end());
  }
  return bytes;
}

class I2cDev : public Device {
 public:
  explicit I2cDev(I2cBus& bus) : bus_(bus) {}

  void ioctl(std::uint64_t command, std::int64_t argument, std::string_view payload,
             const Respond& respond) override {
    switch (command) {
      case I2C_SLAVE:
      case I2C_SLAVE_FORCE:
        // Callers pass an int, so the upper half of the argument is not theirs.
        if (static_cast<std::uint32_t>(argument) > highest_address) return respond({-EINVAL});
        address_ = static_cast<int>(argument);
        return respond({});
      case I2C_TENBIT:
      case I2C_PEC: return respond({static_cast<std::uint32_t>(argument) == 0 ? 0 : -EOPNOTSUPP});
      case I2C_RETRIES:
      case I2C_TIMEOUT: return respond({});
      case I2C_FUNCS:
        return respond(
            {0, packed<unsigned long>(I2C_FUNC_I2C | (I2C_FUNC_SMBUS_EMUL & ~I2C_FUNC_SMBUS_PEC))});
      case I2C_RDWR: return combined_transfer(payload, respond);
      case I2C_SMBUS: return smbus_transfer(payload, respond);
      default: return respond({-ENOTTY});
    }
  }

  void read(std::size_t count, const Respond& respond) override {
    count = std::min(count, longest_message);
    transfer({{address_, true, std::vector<std::uint8_t>(count)}}, respond,
             [count](const std::string& bytes) {
               return Reply{static_cast<std::int64_t>(count), bytes};
             });
  }

  void write(std::string_view bytes, const Respond& respond) override {
    transfer({{address_, false, {bytes.begin(), bytes.end()}}}, respond,
             [count = bytes.size()](const std::string&) { return Reply{static_cast<std::int64_t>(count)}; });
  }

 private:
  void transfer(Messages messages, const Respond& respond,
                const std::function<Reply(const std::string&)>& reply_to) {
    bus_.transfer(std::move(messages), [respond, reply_to](I2cTransfer& done) {
      respond(done.status == I2cStatus::ok ? reply_to(bytes_read(done.messages))
                                           : Reply{-error_of(done.status)});
    });
  }

  void combined_transfer(std::string_view payload, const Respond& respond) {
    Messages messages;
    std::size_t total = 0;
    while (const auto header = unpacked<VboardMessage>(payload)) {
      payload.remove_prefix(sizeof *header);
      const bool read = (header->flags & I2C_M_RD) != 0;
      total += header->length;
      if ((header->flags & ~(I2C_M_RD | I2C_M_DMA_SAFE)) != 0) return respond({-EOPNOTSUPP});
      if (header->address > highest_address || total > VBOARD_LARGEST_PAYLOAD ||
          (!read && header->length > payload.size())) {
        return respond({-EINVAL});
      }
      I2cMessage& message =
          messages.emplace_back(I2cMessage{header->address, read, std::vector<std::uint8_t>(header->length)});
      if (read) continue;
      std::copy_n(payload.begin(), header->length, message.data.begin());
      payload.remove_prefix(header->length);
    }
    if (messages.empty() || messages.size() > I2C_RDWR_IOCTL_MAX_MSGS || !payload.empty())
      return respond({-EINVAL});
    const auto count = static_cast<std::int64_t>(messages.size());
    transfer(std::move(messages), respond, [count](const std::string& bytes) { return Reply{count, bytes}; });
  }

  /// The messages that Linux sends for an SMBus call on a plain I²C adapter; none if it refuses the call.
  Messages smbus_messages(const VboardSmbus& call) const {
    const bool read = call.read == I2C_SMBUS_READ;
    const auto writing = [&](std::size_t first, std::size_t count) {
      I2cMessage message{address_, false, std::vector<std::uint8_t>(count + 1, call.command)};
      std::copy_n(call.data + first, count, message.data.begin() + 1);
      return message;
    };
    const auto reading = [&](std::size_t count) {
      return I2cMessage{address_, true, std::vector<std::uint8_t>(count)};
    };
    const auto either = [&](std::size_t first, std::size_t count) {
      return read ? Messages{writing(0, 0), reading(count)} : Messages{writing(first, count)};
    };
    const bool block_fits = call.data[0] <= I2C_SMBUS_BLOCK_MAX;
    switch (call.size) {
      case I2C_SMBUS_QUICK: return {{address_, read}};
      case I2C_SMBUS_BYTE: return {read ? reading(1) : writing(0, 0)};
      case I2C_SMBUS_BYTE_DATA: return either(0, 1);
      case I2C_SMBUS_WORD_DATA: return either(0, 2);
      case I2C_SMBUS_PROC_CALL: return {writing(0, 2), reading(2)};
      case I2C_SMBUS_BLOCK_DATA: return block_fits ? Messages{writing(0, call.data[0] + 1)} : Messages{};
      case I2C_SMBUS_I2C_BLOCK_BROKEN:
      case I2C_SMBUS_I2C_BLOCK_DATA: return block_fits ? either(1, call.data[0]) : Messages{};
      default: return {};
    }
  }

  void smbus_transfer(std::string_view payload, const Respond& respond) {
    std::optional<VboardSmbus> call = unpacked<VboardSmbus>(payload);
    if (!call || call->read > I2C_SMBUS_READ) return respond({-EINVAL});
    const bool read = call->read == I2C_SMBUS_READ;
    // These two take their length from the target, which a plain adapter cannot do.
    if (call->size == I2C_SMBUS_BLOCK_PROC_CALL || (call->size == I2C_SMBUS_BLOCK_DATA && read)) {
      return respond({-EOPNOTSUPP});
    }
    if (call->size == I2C_SMBUS_I2C_BLOCK_BROKEN && read) call->data[0] = I2C_SMBUS_BLOCK_MAX;
    Messages messages = smbus_messages(*call);
    if (messages.empty()) return respond({-EINVAL});
    transfer(std::move(messages), respond, [sent = *call](const std::string& bytes) {
      VboardSmbus answer = sent;
      std::copy(bytes.begin(), bytes.end(), answer.data + (answer.size >= I2C_SMBUS_BLOCK_DATA ? 1 : 0));
      return Reply{0, packed(answer)};
    });
  }

  I2cBus& bus_;
  int address_ = 0;
};

}  // namespace

std::shared_ptr<Device> open_i2c_dev(Board& board, std::string_view path) {
  for (const auto& [number, bus] : board.buses()) {
    if (path == "/dev/i2c-" + std::to_string(number)) return std::make_shared<I2cDev>(*bus);
  }
  return nullptr;
}

}  // namespace vboard::firmware
