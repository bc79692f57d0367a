#pragma once

#include <array>
#include <cstdint>

#include "vboard/cores/component/lane.hpp"
#include "vboard/cores/component/sync_engine.hpp"
#include "vboard/cores/composite/encoder.hpp"
#include "vboard/kernel/register_file.hpp"

/// The registers of a video channel, decoded.
namespace vboard::pnx8510 {

/// The pins that share a clock with the data travel above it, in the elements of `dv1` and `dv2`.
namespace pin {
inline constexpr std::uint16_t data = 0x3FF;
inline constexpr std::uint16_t hsync_in = 1 << 10, vsync_in = 1 << 11, blank_in = 1 << 12;  // dv1
inline constexpr int audio_shift = 10;  // dv2: I2S_AOS2_CLK, I2S_IN2_SCK, I2S_IN2_WS, I2S_IN2_SD
struct Place {
  int interface;
  int bit;
};
inline constexpr std::array<Place, 5> gpio{{{0, 13}, {0, 14}, {0, 15}, {1, 14}, {1, 15}}};
}  // namespace pin

enum class Format { d1, components_444, double_d1, parallel, reserved };

struct InputSettings {
  int interface = 0;  ///< 0 for dv1
  Format format = Format::d1;
  bool ten_bits = true;
  bool double_edge = false;
  bool sliced = false;
  int slice = 0;
  bool qualified = false;
  bool qualifier_inverted = false;
  int interface_divider = 1;  ///< 0 stops a clock
  int pipeline_divider = 1;
  int words_per_clock = 1;  ///< of the pipeline

  bool uses_both_interfaces() const { return format == Format::double_d1 || format == Format::parallel; }
  friend bool operator==(const InputSettings&, const InputSettings&) = default;
};

struct RealTimeSettings {
  bool enabled = false;
  bool sets_lines = false, sets_field = false, resets_phase = false;
  bool needs_color = false;
  bool switch_inverted = false;
};

struct SdSettings {
  composite::EncoderSettings encoder;
  int horizontal_trigger = 0;
  int vertical_trigger = 0;
  bool programming = false;
  RealTimeSettings real_time;
};

struct HdSettings {
  std::array<component::LaneSettings, 3> lanes;
  std::array<bool, 3> insert_sync{};
  bool engine_drives_pins = false;
  bool embedded_trigger = true;
  int sync_delay = 1;
  std::array<std::uint16_t, 3> parallel_masks{};  ///< the bits of R, G and B that parallel input delivers
  component::SyncTrigger trigger;

  bool uses_engine() const {
    return insert_sync[0] || insert_sync[1] || insert_sync[2] || engine_drives_pins;
  }
};

struct DacSettings {
  composite::Encoder::Signal signal = composite::Encoder::cvbs;  ///< in HD, red to blue are the three lanes
  std::int16_t full_scale = 0;                                   ///< analog counts for code 1024
};

struct ChannelSettings {
  bool high_definition = false;
  InputSettings input;
  SdSettings sd;
  HdSettings hd;
  std::array<DacSettings, 4> dacs;
  bool dacs_off = false;
  bool sensing = false;
};

/// `primary` is the primary channel's video registers, which hold a few settings for both.
ChannelSettings decode_channel(const RegisterFile& video, const RegisterFile& clocks,
                               const RegisterFile& primary);
/// Only what a channel's own video registers say of its encoder.
SdSettings decode_encoder(const RegisterFile& video);

}  // namespace vboard::pnx8510
