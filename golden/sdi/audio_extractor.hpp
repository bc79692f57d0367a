#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "vboard/cores/sdi/embedded_audio.hpp"
#include "vboard/golden/audio/monitor.hpp"
#include "vboard/golden/sdi/tap.hpp"

namespace vboard::golden {

/// Checks every embedded audio packet, and de-embeds one group.
class AudioExtractor : public SdiTap {
 public:
  explicit AudioExtractor(Part& analyzer);

  void start() override { monitor_.start(false); }
  void packet(const sdi::ReceivedLine& line, const sdi::Packet& packet, PacketPlace place) override;
  void line(const sdi::ReceivedLine& line) override;
  void lock_lost() override;
  void exhibit(Exhibits& exhibits) const override { monitor_.exhibit(exhibits); }
  void finish() override { monitor_.finish(); }

  const AudioMonitor& monitor() const { return monitor_; }
  std::uint64_t errors() const { return ecc_errors_ + parity_errors_ + placement_errors_; }

 private:
  void take_hd(const sdi::Packet& packet, bool chosen);
  void take_sd(const sdi::Packet& packet, bool chosen);
  void deliver(const audio::Frame& frame);

  IntegerSetting wanted_group_;
  IntegerSetting channels_;
  AudioMonitor monitor_;

  std::optional<int> group_;
  sdi::AudioControlPacket control_;
  /// Advances with the lines, and jumps when the lock is lost.
  Time time_ = 0;
  /// Sample times in the frame under way and in the five before it.
  std::array<int, 6> frame_samples_{};
  std::uint64_t packets_ = 0;
  std::uint64_t control_packets_ = 0;
  std::uint64_t ecc_errors_ = 0;
  std::uint64_t parity_errors_ = 0;
  std::uint64_t placement_errors_ = 0;
};

}  // namespace vboard::golden
