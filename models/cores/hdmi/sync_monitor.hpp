#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

namespace vboard::hdmi {

/// Measures the raster of a stream of link words. In place, it makes both syncs active high and adds FIELD.
/// A sync's inactive level is the one that it has during DE. Before any DE it is the first level seen, unless
/// that would make a pulse absurdly long.
class SyncMonitor {
 public:
  /// Two fields running have begun at the same place, which is neither HSYNC nor half a line later.
  struct StrayVsync {
    std::size_t offset;
    int clocks_after_hsync;
  };

  /// Returns the first such fault.
  std::optional<StrayVsync> process(std::span<std::uint32_t> words);

  bool hsync_active_high() const { return !syncs_[0].idle_level; }
  bool vsync_active_high() const { return !syncs_[1].idle_level; }

  /// Of the last whole line and field.
  struct Raster {
    int clocks_per_line = 0;
    int lines = 0;
    int active_clocks = 0;
    int active_lines = 0;
    int h_delay = 0;  ///< clocks from HSYNC's leading edge to DE
    int v_delay = 0;  ///< lines from the first field's VSYNC to DE
    bool interlaced = false;
  };
  const Raster& raster() const { return raster_; }

 private:
  struct Sync {
    bool idle_level = true;
    std::int64_t pulse_clocks = 0;
  };

  void follow_polarity(std::uint32_t levels);
  void follow_de(std::uint32_t active);
  bool begin_field();

  std::array<Sync, 2> syncs_{};
  Raster raster_;
  std::optional<std::uint32_t> levels_;
  std::uint32_t active_ = 0;
  int x_ = 0;
  int line_ = 0;
  int active_lines_ = 0;
  int last_stray_ = 0;
  bool seen_de_ = false;
  bool began_mid_line_ = false;
  bool second_field_ = false;
};

}  // namespace vboard::hdmi
