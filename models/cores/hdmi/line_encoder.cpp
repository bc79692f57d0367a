#include "vboard/cores/hdmi/line_encoder.hpp"

#include <algorithm>

#include "vboard/cores/hdmi/stand_in_cipher.hpp"

namespace vboard::hdmi {
namespace {

unsigned syncs_at(const Line& line, int clock) {
  const video::Blanking& blanking = line.horizontal;
  const bool hsync = clock >= blanking.front_porch && clock < blanking.front_porch + blanking.sync;
  const bool vsync_changed = line.vsync_edge && clock >= *line.vsync_edge;
  return (hsync == blanking.active_high ? 1 : 0) | (line.vsync_level != vsync_changed ? 2 : 0);
}

void write_control(const Line& line, int first, int end, unsigned ctl, std::span<std::uint32_t> words) {
  const int hsync = line.horizontal.front_porch;
  first = std::max(first, 0);
  end = std::min(end, static_cast<int>(words.size()));
  while (first < end) {
    int next = end;
    for (const int edge : {hsync, hsync + line.horizontal.sync, line.vsync_edge.value_or(0)}) {
      if (edge > first) next = std::min(next, edge);
    }
    std::fill(words.begin() + first, words.begin() + next, control_word(syncs_at(line, first), ctl));
    first = next;
  }
}

void write_island(const Line& line, std::span<std::uint32_t> words) {
  int clock = line.island_lead;
  write_control(line, clock - preamble_clocks, clock, island_preamble, words);
  const auto write_guard = [&] {
    for (const int end = clock + guard_clocks; clock < end; ++clock) {
      words[clock] = tmds_word(terc4_codes[0xC | syncs_at(line, clock)], island_guard, island_guard);
    }
  };
  write_guard();
  unsigned not_first = 0;
  for (const CodedPacket& packet : line.packets) {
    for (int index = 0; index < packet_clocks; ++index, ++clock, not_first = 8) {
      const CodedPacket::Slice slice = packet.slice(index);
      words[clock] = tmds_word(terc4_codes[not_first | slice.header_bit << 2 | syncs_at(line, clock)],
                               terc4_codes[slice.even], terc4_codes[slice.odd]);
    }
  }
  write_guard();
}

}  // namespace

int packets_per_line(const video::Blanking& horizontal, int island_lead) {
  const int end = std::min(horizontal.total() - min_control_clocks - guard_clocks, encryption_window_start);
  return std::max(end - island_lead - 2 * guard_clocks, 0) / packet_clocks;
}

void encode_line(const Line& line, std::span<std::uint32_t> words) {
  const int blanking = static_cast<int>(words.size() - line.pixels.size());
  write_control(line, 0, blanking, line.ctl, words);
  if (!line.packets.empty()) write_island(line, words);
  if (line.signal_encryption && line.vsync_edge) {
    const int first = *line.vsync_edge + encryption_window_start;
    write_control(line, first, first + encryption_window_clocks, encryption_enable, words);
  }
  if (line.pixels.empty()) return;
  const int guard = blanking - (line.guard_band ? guard_clocks : 0);
  if (line.preamble) write_control(line, guard - preamble_clocks, guard, video_preamble, words);
  std::fill(words.begin() + std::max(guard, 0), words.begin() + blanking, video_guard);
  encode_video(line.pixels, &words[blanking]);
}

}  // namespace vboard::hdmi
