#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "vboard/cores/video/timing_code.hpp"
#include "vboard/golden/video/frame_assembler.hpp"
#include "vboard/kernel/clock.hpp"

namespace vboard::golden {

/// One channel's share of a burst: every `stride`th word.
struct ChannelWords {
  std::span<const std::uint32_t> words;
  ClockSegment clock;
  Cycle first = 0;
  int stride = 1;

  Time time_of(std::size_t index) const { return clock.edge(first + static_cast<Cycle>(index) * stride); }
};

/// Recovers the frames and the timing of one channel of a parallel bus.
class BusReader {
 public:
  /// Lengths are in clocks of the channel, or in lines; each is the last measured.
  struct Measurements {
    int line_clocks = 0;
    int active_left = 0;  ///< From HSYNC's leading edge, or the start of EAV, to the first pixel.
    int active_top = 0;   ///< From the line of VSYNC's leading edge, or of V's rise, to the first row.
    int hsync_clocks = 0;
    int vsync_lines = 0;
    bool hsync_high = false;
    bool vsync_high = false;
    int id = -1;
    bool no_video = false;
    std::uint64_t code_errors = 0;
  };

  virtual ~BusReader() = default;
  virtual void process(const ChannelWords& in) = 0;
  /// After a break in the signal.
  virtual void restart() = 0;
  /// The name of the standard format that the last frame had; empty if it had none.
  virtual std::string_view standard_name() const = 0;

  const FrameAssembler& assembler() const { return assembler_; }
  const Measurements& measured() const { return measured_; }

  std::function<void()> on_frame;

 protected:
  /// Keeps `words` as part of the row, up to a limit.
  void collect(std::span<const std::uint32_t> words);

  FrameAssembler assembler_;
  Measurements measured_;
  std::vector<std::uint32_t> row_;
};

/// BT.656 and BT.1120, with the channel IDs and no-video codes of surveillance decoders. A line is BT.1120
/// if the upper half of the bus carries its timing codes too.
class TimingCodeReader : public BusReader {
 public:
  /// `bits` is the width of one stream: 8 or 10.
  explicit TimingCodeReader(int bits) : bits_(bits), state_{video::TimingCodeFinder(bits - 8)} {}

  void process(const ChannelWords& in) override;
  void restart() override;
  std::string_view standard_name() const override;

 private:
  struct State {
    video::TimingCodeFinder finder;
    std::optional<video::TimingCode> last;
    std::int64_t clocks = 0;
    std::int64_t line_start = 0;
    std::int64_t line = 0;
    std::int64_t blanking_line = 0;
    bool in_picture = false;
    bool second_field = false;
    bool wide = false;
    unsigned nibbles = 0;  // Of the last codes, the newest lowest.
    std::optional<int> id_in_codes;
  };

  std::optional<video::TimingCode> check(unsigned xyz);
  void take_code(video::TimingCode code, Time at);
  void read_blanking_id();
  void store_row();

  int bits_;
  State state_;
};

/// The `pixels` bus of a digitiser: data with HSYNC, VSYNC, and perhaps DE and FIELD, in either polarity.
class PixelReader : public BusReader {
 public:
  enum class Encoding : std::uint8_t { rgb, rgb_limited, rgb_ddr, ycbcr444, ycbcr422, ycbcr422_12 };

  /// Without DE the picture is cut out by these. Each that is negative is taken from `mode`, or failing that
  /// from the mode whose timing matches, or failing that spans the raster.
  struct Settings {
    Encoding encoding = Encoding::rgb;
    int clocks_per_pixel = 1;
    const video::Timing* mode = nullptr;
    int left = -1;
    int top = -1;
    int width = -1;
    int height = -1;
  };

  explicit PixelReader(const Settings& settings) : settings_(settings) {}

  void process(const ChannelWords& in) override;
  void restart() override;
  std::string_view standard_name() const override { return mode_ == nullptr ? "" : mode_->name; }

 private:
  struct Window {
    int left = 0;
    int top = 0;
    int width = 0;
    int rows = 0;
  };

  struct State {
    std::optional<std::uint32_t> flags;
    std::int64_t clocks = 0;
    std::int64_t hsync_edge = 0;
    std::int64_t hsync_run = 0;
    std::int64_t line_start = 0;
    std::int64_t line = 0;
    std::int64_t vsync_edge_line = 0;
    std::optional<std::int64_t> field_start;  // In clocks.
    std::int64_t field_line = 0;
    Time field_time = 0;
    bool began_mid_line = false;
    bool extra_blank_line = false;  ///< this field began in mid-line, and the last did not
    bool field_pin = false;
    bool has_rows = false;
    bool de_changed = false;
    std::optional<std::uint32_t> de_idle;  // Empty if the last field had no DE.
    std::optional<Window> window;
  };

  void take_edges(std::uint32_t flags, Time at);
  void hsync_edge(bool level);
  void vsync_edge(bool level, std::uint32_t flags, Time at);
  void find_mode(std::int64_t field_clocks, Time field_period);
  Window choose_window(int field_lines) const;
  void store_row(std::span<const std::uint32_t> words, int left);

  Settings settings_;
  const video::Timing* mode_ = nullptr;
  State state_;
};

}  // namespace vboard::golden
