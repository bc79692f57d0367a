#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "vboard/golden/sdi/tap.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::golden {

/// Lists ancillary packets and counts their faults.
class PacketLog final : public SdiTap {
 public:
  explicit PacketLog(Part& analyzer);

  std::uint64_t errors() const {
    return checksum_errors_ + parity_errors_ + cut_packets_ + continuity_errors_;
  }

  void start() override;
  void packet(const sdi::ReceivedLine& line, const sdi::Packet& packet, PacketPlace place) override;
  void line(const sdi::ReceivedLine& line) override;
  void lock_lost() override;
  void exhibit(Exhibits& exhibits) const override;
  void finish() override;

 private:
  // DID, SDID, line, chroma, vertical. Audio data is on nearly every line, and is listed under line 0.
  using Kind = std::tuple<int, int, int, bool, bool>;
  struct Tally {
    std::uint64_t count = 0;
    std::vector<sdi::Word> latest;
  };

  void check_continuity(const sdi::Packet& packet);

  FileSetting path_;
  std::optional<OutputFile> file_;
  std::map<Kind, Tally> kinds_;
  std::array<std::uint8_t, 128> block_numbers_{};  // The last of each DID from 0x80; 0 if there is none.
  std::uint64_t frame_ = 0;
  std::uint32_t payload_id_ = 0;
  std::uint64_t packets_ = 0;
  std::uint64_t checksum_errors_ = 0;
  std::uint64_t parity_errors_ = 0;
  std::uint64_t cut_packets_ = 0;
  std::uint64_t continuity_errors_ = 0;
};

}  // namespace vboard::golden
