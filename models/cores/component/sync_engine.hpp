#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace vboard::component {

/// The linked tables that describe a raster, packed as the PNX8510 stores them. Indices count from 1, and 0
/// ends a list. See docs/cores/hd-sync.md.
struct SyncTables {
  /// The frame: a line type in bits 13:10, and how many such lines in 9:0.
  std::array<std::uint16_t, 16> counts{};
  /// A line: eight pattern indices of three bits.
  std::array<std::uint32_t, 16> types{};
  /// Part of a line: four groups of clocks less one (13:4), select (3) and value index (2:0).
  std::array<std::uint64_t, 8> patterns{};

  bool has_entry(int entry) const { return entry < 16 && counts[entry] >> 10 != 0 && lines_of(entry) != 0; }
  int lines_of(int entry) const { return counts[entry] & 0x3FF; }
  /// 0 where there is none.
  int pattern_at(int entry, int slot) const;
  int group_at(int entry, int slot, int group) const;

  struct Size {
    std::int64_t lines = 0, clocks = 0;
  };
  /// Of one pass through the tables.
  Size size() const;
};

/// Where the engine is in its tables.
struct SyncPosition {
  int entry = 0;
  int line = 0;  ///< lines of the entry already done
  int slot = 0;
  int group = 0;
  int clock = 0;  ///< clocks of the group already done
};

/// A counter runs over the screen; when it passes (x, y), the engine jumps to `preload`.
struct SyncTrigger {
  int last_x = 0, last_y = 0;
  int x = 0, y = 0;
  SyncPosition preload;
};

/// Walks the tables, one clock at a time as hardware does, but hands out whole runs of equal clocks.
class SyncEngine {
 public:
  struct Run {
    std::size_t clocks = 0;
    int value = 0;        ///< the index into the table of levels
    bool select = false;  ///< the level replaces the video; it follows the tables a clock late
  };

  SyncTables tables;
  SyncTrigger trigger;

  /// The next 1 to `most` clocks.
  Run next(std::size_t most);
  /// The next clock is (0, 0) on the screen.
  void start_frame() { x_ = y_ = 0; }

 private:
  void leave_group();

  SyncPosition at_;
  int x_ = 0, y_ = 0;
  bool selected_ = false;
};

}  // namespace vboard::component
