#include "vboard/cores/hdmi/stand_in_cipher.hpp"

#include <algorithm>

#include "vboard/cores/hdmi/receiver.hpp"
#include "vboard/cores/support/random.hpp"

namespace vboard::hdmi {

StandInCipher::StandInCipher(std::uint64_t an, std::uint64_t aksv, std::uint64_t bksv)
    : key_(random_at(random_at(an, aksv), bksv)) {}

std::uint16_t StandInCipher::ri() const {
  return static_cast<std::uint16_t>(random_at(~key_, frames_ / 128));
}

void StandInCipher::begin_frame() {
  frame_key_ = random_at(key_, frames_++);
  pixels_ = packet_blocks_ = 0;
}

void StandInCipher::apply(std::span<std::uint32_t> pixels) {
  std::uint32_t counter = static_cast<std::uint32_t>(frame_key_) + pixels_ * 0x9E3779B9U;
  for (std::uint32_t& pixel : pixels) {
    counter += 0x9E3779B9U;
    pixel ^= (counter ^ counter >> 15) * 0x85EBCA6BU >> 8;
  }
  pixels_ += static_cast<std::uint32_t>(pixels.size());
}

void StandInCipher::apply(CodedPacket& packet) {
  packet.header ^= static_cast<std::uint32_t>(random_at(frame_key_, packet_blocks_++));
  for (std::uint64_t& subpacket : packet.subpackets) subpacket ^= random_at(frame_key_, packet_blocks_++);
}

void Decryptor::process(std::span<std::uint32_t> words) {
  constexpr std::uint32_t watched = color::vsync_bit | color::de_bit | 0xFU << ctl_shift;
  while (!words.empty()) {
    const bool vsync = (words[0] & color::vsync_bit) != 0;
    if (vsync && !vsync_) since_vsync_ = enable_clocks_ = 0;
    vsync_ = vsync;

    const bool undecided = since_vsync_ < window_end;
    const std::size_t limit =
        undecided ? std::min<std::size_t>(words.size(), window_end - since_vsync_) : words.size();
    const std::size_t run = color::run_length(words.first(limit), watched);
    if (decrypting_ && (words[0] & color::de_bit) != 0) cipher_.apply(words.first(run));
    if (undecided) {
      if (words[0] >> ctl_shift == encryption_enable) enable_clocks_ += static_cast<int>(run);
      since_vsync_ += static_cast<int>(run);
      if (since_vsync_ == window_end) {
        decrypting_ = enable_clocks_ >= encryption_window_clocks / 2;
        if (decrypting_) cipher_.begin_frame();
      }
    }
    words = words.subspan(run);
  }
}

}  // namespace vboard::hdmi
