#pragma once

#include <cerrno>
#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "vboard/board/board.hpp"
#include "vboard/runner/firmware/descriptor.hpp"

/// Linux's device files, as a program run on the board sees them.
namespace vboard::firmware {

class Device;

struct Reply {
  std::int64_t result = 0;  ///< or minus errno
  std::string payload;
  std::shared_ptr<Device> opened;  ///< becomes a new descriptor of the program
  std::size_t fd_offset = 0;       ///< where its number belongs in the payload
};

/// Called once: at once, or when the board has run far enough.
using Respond = std::function<void(Reply)>;

/// One open file. It lives until the program closes its last descriptor.
class Device {
 public:
  virtual ~Device() = default;

  virtual void ioctl(std::uint64_t command, std::int64_t argument, std::string_view payload,
                     const Respond& respond) = 0;
  virtual void read(std::size_t /*count*/, const Respond& respond) { respond({-EINVAL}); }
  virtual void write(std::string_view /*bytes*/, const Respond& respond) { respond({-EINVAL}); }

  /// The board's end of the file: what is sent on it makes the program's end readable.
  Descriptor socket;
};

/// /dev/i2c-N; null if the board has no such bus.
std::shared_ptr<Device> open_i2c_dev(Board& board, std::string_view path);

/// The control pins of all parts, in the bench's order, as the lines of /dev/gpiochip0.
class GpioChip {
 public:
  /// `announce` is called when an edge has been sent to a program.
  GpioChip(Board& board, std::function<void()> announce);

  /// Null for any other path.
  std::shared_ptr<Device> open(std::string_view path) const;

  struct Lines;

 private:
  std::shared_ptr<Lines> lines_;
};

template <class Structure>
std::optional<Structure> unpacked(std::string_view payload) {
  if (payload.size() < sizeof(Structure)) return std::nullopt;
  Structure structure;
  std::memcpy(&structure, payload.data(), sizeof structure);
  return structure;
}

template <class Structure>
std::string packed(const Structure& structure) {
  return {reinterpret_cast<const char*>(&structure), sizeof structure};
}

}  // namespace vboard::firmware
