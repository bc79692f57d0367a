#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

/// A composite video decoder with a 36 MHz converter and 960 line-locked pixels a line.
namespace vboard::decoder {

inline constexpr int sample_rate_hz = 36'000'000;

enum class Standard : std::uint8_t { ntsc, pal, secam, ntsc_443, pal_m, pal_cn, pal_60, ntsc_50 };
enum class ColorCoding : std::uint8_t { ntsc, pal, secam };

/// What the decoder assumes of a standard. Levels are in tenths of a millivolt.
struct StandardFacts {
  std::string_view name;
  bool fifty_hertz;
  ColorCoding coding;
  std::uint32_t subcarrier_step;  ///< turns per sample, with 32 fraction bits
  int sync;
  int white;
  int burst;  ///< peak to peak

  constexpr bool high_subcarrier() const { return subcarrier_step > 0x1C000000; }
};

constexpr StandardFacts facts_of(Standard standard) {
  constexpr std::array<StandardFacts, 8> table{{
      {"NTSC", false, ColorCoding::ntsc, 0x19745D17, 2857, 7143, 2857},
      {"PAL", true, ColorCoding::pal, 0x1F872818, 3000, 7000, 3000},
      {"SECAM", true, ColorCoding::secam, 0x1EC16C17, 3000, 7000, 3000},
      {"NTSC-4.43", false, ColorCoding::ntsc, 0x1F872818, 2857, 7143, 2857},
      {"PAL-M", false, ColorCoding::pal, 0x196D33EB, 3000, 7000, 3160},
      {"PAL-CN", true, ColorCoding::pal, 0x1978EF35, 3000, 7000, 3000},
      {"PAL-60", false, ColorCoding::pal, 0x1F872818, 3000, 7000, 3000},
      {"NTSC-50", true, ColorCoding::ntsc, 0x19745D17, 3000, 7000, 3000},
  }};
  return table[static_cast<int>(standard)];
}

constexpr int pixels_per_line(bool fifty_hertz) { return fifty_hertz ? 1152 : 1144; }

// The numbers in these settings have the scales, and the defaults, of the TW2960's registers.

/// Automatic is the sync tip until the line PLL has locked, and then the porch.
enum class ClampMode : std::uint8_t { off, sync_tip, automatic, porch };

struct FrontEndSettings {
  bool anti_alias = true;
  int anti_alias_shape = 0;  ///< 9 MHz; 10 MHz at -3.4 dB; 7 MHz; 8 MHz at -3.4 dB
  ClampMode clamp = ClampMode::automatic;
  int clamp_position = 0x38;
  int clamp_start = 0;
  int clamp_end = 5;
  int clamp_level = 60;  ///< in 8-bit converter codes, like the next two
  int sync_level = 56;
  std::optional<int> white_peak = 0xD8;
  std::optional<int> fixed_gain;  ///< 240 is right for 286 mV of sync
  int gain_slew = 2;
  int white_peak_speed = 1;

  /// The clamp pulse, in samples from the sync edge.
  constexpr int clamp_delay() const { return 4 * clamp_position + 16 * (clamp_start - 1); }
  constexpr int clamp_length() const { return 16 * (clamp_end - clamp_start); }
};

enum class LineLoop : std::uint8_t { slow, fast_for_tape, fast_when_far, fast };

struct SyncSettings {
  int slice_level = 1;
  LineLoop loop = LineLoop::fast_when_far;
  int miss_count = 4;
  int tape_threshold = 4;
  int weak_threshold = 0x11;
  int lock_in = 0;
  int lock_out = 0;
  bool search = false;  ///< follow a vertical sync wherever it comes
  bool short_integration = false;
  bool alternate_fields = false;  ///< even if the source is not interlaced
  std::optional<bool> free_run_fifty_hertz;
};

struct RecognitionSettings {
  std::optional<Standard> forced;
  unsigned enabled = 0x7F;  ///< one bit for each Standard
  bool by_burst = true;     ///< otherwise by the field rate alone
  bool sensitive = true;
  int ntsc_threshold = 0x1A;
  int secam_threshold = 0x20;
  int pal_threshold = 0x1C;
};

struct SubcarrierSettings {
  int loop_speed = 1;
  int centre_shift = 0;  ///< in steps of 250 Hz
  bool slow_pal_switch = false;
  int gain_speed = 2;  ///< 0 turns automatic chroma gain off
  int killer_level = 0x38;
  int killer_hysteresis = 1;
  int killer_delay = 0;
  bool fast_killer = false;
  bool kill_noisy_ntsc = true;
  bool kill_noisy_pal = true;
};

enum class Separation : std::uint8_t { adaptive_comb, fixed_comb, notch, none };

struct CombSettings {
  Separation separation = Separation::adaptive_comb;
  bool wide_band = true;
  int cross_color_threshold = 4;
  int luma_threshold = 4;
};

struct PictureSettings {
  int brightness = 0;
  int contrast = 100;
  int saturation_u = 128;
  int saturation_v = 128;
  int hue = 0;  ///< 128 is a quarter turn
  bool setup = false;
  int sharpness = 1;
  bool sharpen_higher = false;
  int sharpness_coring = 8;
  int vertical_peaking = 0;
  int vertical_coring = 1;
  int noise_reduction = 0;
  int luma_delay = 0;  ///< pixels
  int chroma_bandwidth = 1;
  int if_compensation = 0;
  bool pal_delay_line = true;
  int transient_improvement = 1;
  int transient_coring = 1;
  int chroma_coring = 0;
  bool blue_stretch = false;
  bool average_chroma = false;
  bool studio_range = false;
};

/// The part of a field that is wanted, in pixels from the sync edge and in lines from the one in which
/// vertical sync begins.
struct Crop {
  int left = 176;
  int width = 960;
  std::array<int, 2> top{22, 23};  ///< by field
  std::array<int, 2> height{288, 288};
};

struct Settings {
  FrontEndSettings front_end;
  SyncSettings sync;
  RecognitionSettings recognition;
  SubcarrierSettings subcarrier;
  CombSettings comb;
  bool comb_only_with_burst = false;
  PictureSettings picture;
  Crop crop;
};

}  // namespace vboard::decoder
