#pragma once

#include <cstdint>
#include <span>

#include "vboard/cores/hdmi/packet.hpp"

namespace vboard::hdmi {

/// The HDCP receiver port on the DDC bus. Values lie low byte first.
namespace hdcp_port {
inline constexpr std::uint8_t address = 0x3A;
inline constexpr std::uint8_t bksv = 0x00;
inline constexpr std::uint8_t ri = 0x08;
inline constexpr std::uint8_t aksv = 0x10;
inline constexpr std::uint8_t an = 0x18;
inline constexpr std::uint8_t bcaps = 0x40;
inline constexpr std::uint8_t bstatus = 0x41;
inline constexpr int ksv_bytes = 5;
inline constexpr int ksv_ones = 20;
}  // namespace hdcp_port

/// An encrypted frame has CTL3..0 = 1001 in this window after VSYNC's leading edge.
inline constexpr int encryption_window_start = 512;
inline constexpr int encryption_window_clocks = 16;

/// Stands where the licensed HDCP cipher would: a keystream of this project's own, from the values that
/// authentication exchanges in the clear. It protects nothing and cannot decrypt real content.
class StandInCipher {
 public:
  StandInCipher() = default;
  StandInCipher(std::uint64_t an, std::uint64_t aksv, std::uint64_t bksv);

  /// R0 at first; it changes with every 128th frame.
  std::uint16_t ri() const;

  /// Call once for each encrypted frame or field, before its pixels and packets.
  void begin_frame();
  /// Both encrypt and decrypt. Only bits 23:0 of a pixel change.
  void apply(std::span<std::uint32_t> pixels);
  void apply(CodedPacket& packet);

 private:
  std::uint64_t key_ = 0;
  std::uint64_t frames_ = 0;
  std::uint64_t frame_key_ = 0;
  std::uint32_t pixels_ = 0;
  std::uint32_t packet_blocks_ = 0;
};

/// The receiving end: follows the signalling in link words with active-high syncs, and decrypts in place.
class Decryptor {
 public:
  explicit Decryptor(const StandInCipher& cipher) : cipher_(cipher) {}

  void process(std::span<std::uint32_t> words);
  /// For a packet that ended on the last word processed.
  void process(CodedPacket& packet) {
    if (decrypting_) cipher_.apply(packet);
  }

  bool decrypting() const { return decrypting_; }
  std::uint16_t ri() const { return cipher_.ri(); }

 private:
  static constexpr int window_end = encryption_window_start + encryption_window_clocks;

  StandInCipher cipher_;
  int since_vsync_ = window_end;
  int enable_clocks_ = 0;
  bool vsync_ = true;
  bool decrypting_ = false;
};

}  // namespace vboard::hdmi
