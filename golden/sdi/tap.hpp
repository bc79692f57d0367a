#pragma once

#include <cstdint>

#include "vboard/cores/sdi/receiver.hpp"
#include "vboard/kernel/exhibit.hpp"

namespace vboard::golden {

/// Where on a line a packet lay.
struct PacketPlace {
  bool chroma = false;    ///< The C stream of HD; otherwise Y, or the one stream of SD.
  bool vertical = false;  ///< After the SAV.
};

/// One of the things that the SDI analyzer does with what it receives.
class SdiTap {
 public:
  virtual ~SdiTap() = default;

  /// Opens its files. Throws `Error`.
  virtual void start() {}
  /// Every packet, sound or not, in the order C then Y and horizontal then vertical.
  virtual void packet(const sdi::ReceivedLine& /*line*/, const sdi::Packet& /*packet*/,
                      PacketPlace /*place*/) {}
  /// After the line's packets.
  virtual void line(const sdi::ReceivedLine& /*line*/) {}
  virtual void lock_lost() {}
  virtual void exhibit(Exhibits& /*exhibits*/) const {}
  virtual void finish() {}
};

}  // namespace vboard::golden
