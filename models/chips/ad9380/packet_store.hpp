#pragma once

#include <cstdint>
#include <string>

#include "vboard/cores/audio/iec60958.hpp"
#include "vboard/cores/hdmi/packet.hpp"
#include "vboard/kernel/exhibit.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::ad9380 {

/// Keeps the registers from 0x5A on: the latest packet of each kind, with its flags.
class PacketStore {
 public:
  explicit PacketStore(RegisterFile& registers) : registers_(registers) {}

  /// Ignores the kinds that have no registers.
  void store(const hdmi::Packet& packet);
  void store_channel_status(const audio::ChannelStatus& status);
  /// With the clock gone, every packet is new again. The contents stay.
  void forget();
  void clear_new_data() { set_new_data(0); }

  /// What has been seen since the clock came, decoded.
  Exhibits::Table table() const;

 private:
  void set_new_data(std::uint8_t flags);
  std::string describe(int first_address, int last_address) const;
  std::string text(int first_address, int last_address) const;

  RegisterFile& registers_;
};

}  // namespace vboard::ad9380
