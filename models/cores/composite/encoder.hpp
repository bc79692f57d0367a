#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/cores/composite/encoder_raster.hpp"
#include "vboard/cores/composite/modulator.hpp"
#include "vboard/cores/composite/vbi_inserter.hpp"

namespace vboard::composite {

enum class LumaFilter { flat, notch_443, notch_358, notch_wide };
enum class PhaseReset { never, two_lines, eight_fields, four_fields };

/// The RGB or YUV outputs. Gains are in 32nds.
struct ComponentSettings {
  bool matrix = true;
  int luma_gain = 26;
  int difference_gain = 26;
  int blanking = 288;
  int difference_blanking = 512;
};

/// Levels are DAC codes above the sync tip, and times 27 MHz clocks after 0H. The defaults give PAL.
struct EncoderSettings {
  int lines = 625;
  int progressive_lines = 0;  ///< the length of every field when not interlaced, or 0
  ColorSystem system = ColorSystem::pal;

  int black = 266;
  int blanking = 266;
  int vertical_blanking = 266;
  int black_to_white = 618;
  /// Codes for each step of Cb or Cr, with 14 fraction bits. In SECAM, 12484 gives the standard deviation.
  int u_gain = 9855, v_gain = 13899;
  int burst = 94;  ///< along -U; in PAL also along V
  int burst_start = 151, burst_end = 212;

  std::uint32_t subcarrier = 0x2A098ACB;  ///< the phase increment
  std::uint32_t subcarrier_phase = 0;
  PhaseReset phase_reset = PhaseReset::eight_fields;

  LumaFilter luma_filter = LumaFilter::flat;
  int luma_delay = 0;  ///< 0 to 3 clocks
  bool wide_chroma = false;
  bool luma_signed = false, chroma_signed = false;  ///< the input is two's complement

  bool color_bars = false;
  bool sync_only = false;
  int first_line = 23, last_line = 310;  ///< of the picture, within a field
  int window_start = 0, window_end = longest_line;
  std::array<int, 3> border{64, 512, 512};  ///< outside the window: Y, Cb, Cr; but R, G, B behind the matrix

  int composite_sync_advance = 0;  ///< 0 to 31 clocks
  int request_lead = 2;            ///< clocks by which the request for teletext data precedes it
  int request_extra_bits = 0;      ///< how much longer than the data a window lasts
  bool request_window = false;     ///< one request for the line rather than one for each bit

  ComponentSettings component;
  VbiSettings vbi;
};

/// A PAL, NTSC and SECAM encoder: one BT.656 word in and one sample of each signal out, at 27 MHz. It runs
/// freely; whoever reads the timing codes steers it with the triggers. See docs/cores/composite-encoder.md.
class Encoder {
 public:
  /// Without the matrix, red, green and blue are V, Y with sync, and U.
  enum Signal { cvbs, luma, chroma, red, green, blue, signal_count };
  /// The digital outputs, active high.
  enum Flag : std::uint8_t {
    hsync = 1,
    vsync = 2,
    csync = 4,
    even_field = 8,
    request = 16,
    luma_enable = 32
  };

  /// The flags over a run of clocks, as the list of their changes.
  struct FlagTrack {
    struct Change {
      std::size_t clock;
      std::uint8_t flags;
    };

    std::uint8_t wanted = 0xFF;  ///< the others may stay low
    std::uint8_t present = 0;
    std::size_t clocks = 0;
    std::vector<Change> changes;

    /// The next `count` clocks have these flags.
    void hold(std::uint8_t flags, std::size_t count) {
      if (count != 0 && flags != present) changes.push_back({clocks, present = flags});
      clocks += count;
    }
  };

  /// Where to put the results. What is left null is not computed, which changes nothing else.
  struct Outputs {
    std::array<std::uint16_t*, signal_count> codes{};
    FlagTrack* flags = nullptr;

    void advance(std::size_t count) {
      for (std::uint16_t*& next : codes) next += next != nullptr ? count : 0;
    }
  };

  explicit Encoder(const EncoderSettings& settings = {}) { configure(settings); }

  /// Takes effect from the next word on.
  void configure(const EncoderSettings& settings);
  /// Only the low 10 bits of a word count.
  void process(std::span<const std::uint16_t> words, Outputs outputs);

  /// The next word is Cb, and `position` clocks after 0H.
  void trigger_line(int position);
  /// Whether that would change nothing, so many words from now.
  bool on_time(std::size_t words, int position) const;
  /// The present line has that number.
  void trigger_frame(int line);
  /// Real-time control: the present line's V switch, and the subcarrier's phase from here on.
  void follow_v_switch(bool inverted);
  void reset_phase() { modulator_.phase = 0; }

  void offer_teletext(bool second_field, int field_line, std::span<const std::uint8_t> packet) {
    vbi_.offer_teletext(second_field, field_line, packet);
  }

  const EncoderSettings& settings() const { return settings_; }
  const EncoderRaster& raster() const { return raster_; }
  bool in_even_field() const;
  bool in_first_field_of_sequence() const;

  /// Running totals.
  struct Counts {
    std::array<std::uint64_t, signal_count> clipped{};  ///< samples outside the DAC's range
    std::array<std::uint64_t, 2> captions{};            ///< lines begun, by field
    std::uint64_t teletext_lines = 0;
  };
  const Counts& counts() const { return counts_; }

 private:
  static constexpr std::size_t history = 32;
  template <class Sample>
  using Run = std::array<Sample, history + longest_line + padding>;

  using Filters = std::array<HoldFilter, 3>;

  void process_run(std::span<const std::uint16_t> words, const Outputs& outputs);
  void hold_components(std::span<const std::uint16_t> words);
  void paint(int start, int end, std::array<int, 3> color, std::size_t count);
  void design_filters();
  void filter(int lane, const Filters& filters, const Insertion* then, LineShape& out,
              std::size_t count) const;
  void make_luma(LineShape& out, std::size_t count) const;
  void make_chroma(LineShape& out, std::size_t count);
  void make_secam(LineShape& out, std::size_t count);
  void make_yuv(const Outputs& outputs, std::size_t count);
  void make_rgb(const Outputs& outputs, std::size_t count);
  void make_flags(FlagTrack& track, std::size_t count) const;
  void emit(Signal signal, const LineShape& levels, int offset, const Outputs& outputs, std::size_t count);

  void start_line();
  void plan_line();
  int data_position() const;
  void draw_data();
  const std::int16_t* here(const LineShape& shape) const { return &shape[raster_.position]; }

  EncoderSettings settings_;
  EncoderRaster raster_;
  Modulator modulator_;
  SecamModulator secam_;
  VbiInserter vbi_;
  Counts counts_;
  Filters encoder_filters_, component_filters_;
  int word_phase_ = 0;
  bool switch_flipped_ = false;

  // The present line.
  PictureSpan picture_ = PictureSpan::none;
  VbiService service_ = VbiService::none;
  bool second_of_pair_ = false;  // PAL inverts V; SECAM sends D'B
  bool has_burst_ = false;
  int blanking_ = 0;

  alignas(64) LineShape burst_shape_{};
  alignas(64) std::array<LineShape, 2> secam_shapes_{};  // the carrier of a half and of a whole line
  alignas(64) LineShape data_{};
  alignas(64) Run<std::uint16_t> words_{};
  alignas(64) std::array<Run<std::int16_t>, 3> held_{};
};

}  // namespace vboard::composite
