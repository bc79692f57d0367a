#include "vboard/chips/ad9380/hdcp_port.hpp"

#include <bit>

namespace vboard::ad9380 {
namespace {

namespace port = hdmi::hdcp_port;

/// Well formed, but belonging to no licensed device.
constexpr std::uint64_t bksv = 0x5A'A5'0F'F0'93;
static_assert(std::popcount(bksv) == port::ksv_ones);

constexpr std::uint8_t bcaps_hdmi = 0x80;
constexpr std::uint16_t bstatus_hdmi_mode = 1 << 12;

/// The byte at `offset` of a value of `bytes` bytes that lies at `base`; 0 outside it.
std::uint8_t byte_of(std::uint64_t value, int base, int bytes, int offset) {
  return offset >= base && offset < base + bytes ? static_cast<std::uint8_t>(value >> 8 * (offset - base))
                                                 : 0;
}

void put_byte(std::uint64_t& value, int base, int bytes, int offset, std::uint64_t byte) {
  if (offset < base || offset >= base + bytes) return;
  const int shift = 8 * (offset - base);
  value = (value & ~(std::uint64_t{0xFF} << shift)) | byte << shift;
}

}  // namespace

void HdcpPort::reset() {
  forget_session();
  an_ = aksv_ = 0;
  keys_read_ = false;
}

int HdcpPort::i2c_address() const { return port::address + static_cast<int>(registers_.get("HDCP_A0")); }

std::string HdcpPort::i2c_silence() const {
  const std::string why_off = chip_.why_off();
  return why_off.empty() && !powered_ ? "is powered down" : why_off;
}

void HdcpPort::i2c_start(bool read) {
  keys_read_ = true;
  offset_due_ = !read;
  ri_ = decryptor_ && chip_.now() >= ready_at_ ? decryptor_->ri() : 0;
}

void HdcpPort::i2c_write(std::uint8_t byte) {
  if (offset_due_) {
    offset_ = byte;
    offset_due_ = false;
    return;
  }
  put_byte(an_, port::an, sizeof an_, offset_, byte);
  put_byte(aksv_, port::aksv, port::ksv_bytes, offset_, byte);
  if (++offset_ == port::aksv + port::ksv_bytes) {
    decryptor_.emplace(hdmi::StandInCipher(an_, aksv_, bksv));
    ready_at_ = chip_.now() + key_time;
  }
}

std::uint8_t HdcpPort::i2c_read() {
  const int offset = offset_++;
  return byte_of(bksv, port::bksv, port::ksv_bytes, offset) | byte_of(ri_, port::ri, 2, offset) |
         byte_of(bcaps_hdmi, port::bcaps, 1, offset) |
         byte_of(receiver_.hdmi_mode() ? bstatus_hdmi_mode : 0, port::bstatus, 2, offset);
}

// A read with no offset before it is HDCP's short read of Ri'.
void HdcpPort::i2c_stop() { offset_ = port::ri; }

}  // namespace vboard::ad9380
