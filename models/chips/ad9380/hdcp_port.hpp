#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "vboard/cores/hdmi/receiver.hpp"
#include "vboard/cores/hdmi/stand_in_cipher.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::ad9380 {

/// The HDCP receiver port on the DDC bus, with the stand-in cipher behind it.
class HdcpPort : public I2cTarget {
 public:
  /// From the last byte of Aksv to R0'; the standard allows 100 ms.
  static constexpr Time key_time = 20 * millisecond;

  HdcpPort(Chip& chip, const RegisterFile& registers, const hdmi::Receiver& receiver)
      : chip_(chip), registers_(registers), receiver_(receiver) {}

  void reset();
  /// The link has gone: the transmitter must authenticate again.
  void forget_session() { decryptor_.reset(); }
  void set_powered(bool powered) { powered_ = powered; }

  /// Null until a transmitter has begun to authenticate.
  hdmi::Decryptor* decryptor() { return decryptor_ ? &*decryptor_ : nullptr; }
  bool decrypting() const { return decryptor_ && decryptor_->decrypting(); }
  bool keys_read() const { return keys_read_; }

  std::string i2c_name() const override { return chip_.name() + ".hdcp"; }
  int i2c_address() const override;
  std::string i2c_silence() const override;
  int i2c_top_rate_hz() const override { return 100'000; }
  void i2c_start(bool read) override;
  void i2c_write(std::uint8_t byte) override;
  std::uint8_t i2c_read() override;
  void i2c_stop() override;

 private:
  Chip& chip_;
  const RegisterFile& registers_;
  const hdmi::Receiver& receiver_;
  std::optional<hdmi::Decryptor> decryptor_;
  std::uint64_t an_ = 0;
  std::uint64_t aksv_ = 0;
  Time ready_at_ = 0;
  std::uint16_t ri_ = 0;  ///< held through a transfer, so that its two bytes belong together
  std::uint8_t offset_ = hdmi::hdcp_port::ri;
  bool offset_due_ = false;
  bool keys_read_ = false;
  bool powered_ = true;
};

}  // namespace vboard::ad9380
