#pragma once

#include <array>
#include <optional>

#include "vboard/chips/tw2960/line_framer.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"
#include "vboard/kernel/register_file.hpp"

namespace vboard::tw2960 {

/// What the registers ask of one video channel.
struct ChannelSettings {
  decoder::Settings decoder;
  FramingSettings framing;
  bool powered = true;
  bool input_b = false;
  int id = 0;
  bool id_shows_input = false;
  bool always_background = false;
  bool background_on_loss = false;
  FlatColor background{};
};

/// The registers of one channel that hide behind others: a crop for each kind of standard, and four detection
/// thresholds.
class ShadowRegisters {
 public:
  explicit ShadowRegisters(int number) : number_(number) {}

  /// Puts the crop of the standard now in use into view.
  void follow(RegisterFile& registers, decoder::Standard standard);
  /// After a write to the channel's IDCNTL.
  void threshold_written(RegisterFile& registers);

  /// `standard` decides where the crop is counted from.
  ChannelSettings read_settings(const RegisterFile& registers, decoder::Standard standard) const;

 private:
  int active_lines(const RegisterFile& registers) const;
  decoder::Crop read_crop(const RegisterFile& registers, bool fifty_hertz) const;

  int number_;
  /// By bank: 60 Hz, PAL, SECAM. The last two share their line count.
  std::array<int, 2> lines_{240, 288};
  std::array<int, 3> delays_{12, 12, 12};
  std::optional<int> bank_;  ///< none until a standard has been chosen
  std::array<int, 4> thresholds_{0x1A, 0x20, 0x1C, 0x11};
  int threshold_in_view_ = 0;
};

}  // namespace vboard::tw2960
