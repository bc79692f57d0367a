#include "vboard/chips/tw2960/channel_settings.hpp"

#include <algorithm>
#include <string>

namespace vboard::tw2960 {
namespace {

using decoder::Standard;

constexpr FlatColor black{16, 128, 128};
constexpr FlatColor blue{35, 212, 114};

/// Reads fields with # standing for one channel.
struct Fields {
  const RegisterFile& registers;
  int number;

  int operator()(std::string_view name) const { return static_cast<int>(registers.get(name, number)); }
  bool flag(std::string_view name) const { return registers.flag(name, number); }
  int with_sign(std::string_view name) const { return registers.get_signed(name, number); }
  /// A bit of MISC2, or of the channel's own copy.
  bool miscellany(const std::string& name) const {
    return flag(number > 1 && flag("BGCTL") ? name + "_#" : name);
  }
};

template <class T>
std::optional<T> only_if(bool wanted, T value) {
  return wanted ? std::optional(value) : std::nullopt;
}

decoder::FrontEndSettings read_front_end(const Fields& field) {
  constexpr std::array modes{decoder::ClampMode::sync_tip, decoder::ClampMode::automatic,
                             decoder::ClampMode::porch, decoder::ClampMode::porch};
  return {
      .anti_alias = field.flag("YFLEN"),
      .anti_alias_shape = field("AAFLPF"),
      .clamp = field.flag("YCLEN") ? decoder::ClampMode::off : modes[field("CLMD")],
      .clamp_position = field("PCLAMP"),
      .clamp_start = field("CLPST"),
      .clamp_end = field("CLPEND"),
      .clamp_level = field.flag("CLMPLD") ? 60 : field("CLMPL"),
      .sync_level = field.flag("SYNCTD") ? 56 : field("SYNCT"),
      .white_peak = only_if(field("PEAKWT") != 0xFF, field("PEAKWT")),
      .fixed_gain = only_if(field.flag("AGCEN#"), field("AGCGAIN#")),
      .gain_slew = field("NMGAIN"),
      .white_peak_speed = field("WPGAIN"),
  };
}

decoder::SyncSettings read_sync(const Fields& field, int weak_threshold) {
  return {
      .slice_level = field("PSP"),
      .loop = static_cast<decoder::LineLoop>(field("HPM")),
      .miss_count = field("MISSCNT"),
      .tape_threshold = field("HSWIN"),
      .weak_threshold = weak_threshold,
      .lock_in = field("VLCKI"),
      .lock_out = field("VLCKO"),
      .search = field.flag("VMODE"),
      .short_integration = field.flag("VINT"),
      .alternate_fields = field.flag("AFLD"),
      .free_run_fifty_hertz = only_if(field("FRM") >= 2, field("FRM") == 3),
  };
}

decoder::RecognitionSettings read_recognition(const Fields& field, const std::array<int, 4>& thresholds) {
  return {
      .forced = field.flag("NT50_#") ? Standard::ntsc_50
                                     : only_if(field("STD_#") != 7, static_cast<Standard>(field("STD_#"))),
      .enabled = field("SDTR_#") & 0x7FU,
      .by_burst = field.flag("BYPASS"),
      .sensitive = field.flag("SDET"),
      .ntsc_threshold = thresholds[0],
      .secam_threshold = thresholds[1],
      .pal_threshold = thresholds[2],
  };
}

decoder::SubcarrierSettings read_subcarrier(const Fields& field) {
  return {
      .loop_speed = field("SPM"),
      .centre_shift = field.with_sign("BSHT"),
      .slow_pal_switch = field.flag("PALSW"),
      .gain_speed = field("ACCT"),
      .killer_level = field("CKILMIN"),
      .killer_hysteresis = field("CKILMAX"),
      .killer_delay = field("CKHY"),
      .fast_killer = field.flag("CKLM"),
      .kill_noisy_ntsc = field.miscellany("NKILL"),
      .kill_noisy_pal = field.miscellany("PKILL"),
  };
}

decoder::CombSettings read_comb(const Fields& field) {
  using decoder::Separation;
  const Separation comb = field.flag("COMBMD") ? Separation::fixed_comb : Separation::adaptive_comb;
  return {field.flag("COMB") ? comb : Separation::notch, field.flag("PBW"), field("HTL"), field("VTL")};
}

decoder::PictureSettings read_picture(const Fields& field) {
  return {
      .brightness = field.with_sign("BRIGHT_#"),
      .contrast = field("CNTRST_#"),
      .saturation_u = field("SAT_U_#"),
      .saturation_v = field("SAT_V_#"),
      .hue = field.with_sign("HUE_#") & ~3,
      .setup = field.flag("SET7"),
      .sharpness = field("SHARP_#"),
      .sharpen_higher = field.flag("SCURVE_#"),
      .sharpness_coring = field("SHCOR"),
      .vertical_peaking = field("VSHP#"),
      .vertical_coring = field("VCOR"),
      .noise_reduction = field("YNR"),
      .luma_delay = field.with_sign("YDLY") - 3,
      .chroma_bandwidth = field("CBW"),
      .if_compensation = field("CIF"),
      .pal_delay_line = !field.flag("PDLY"),
      .transient_improvement = field("CTI_#"),
      .transient_coring = field("CTCOR"),
      .chroma_coring = field("CCOR"),
      .blue_stretch = field.miscellany("BST"),
      .average_chroma = field.flag("YCBCR422"),
      .studio_range = field.flag("LIM16"),
  };
}

FramingSettings read_framing(const Fields& field) {
  return {
      .width = field("HACTIVE_#"),
      .fixed_blanking = only_if(field.flag("HASYNC"), field("HBLEN")),
      .id_in_codes = (field("CHID_MD") & 1) != 0,
      .id_in_blanking = (field("CHID_MD") & 2) != 0,
      .flag_no_video = field.flag("NOVID_656"),
      .task_bit = field.flag("VIPCFG"),
      .swap_codes = field.flag("EAVSWAP"),
      .zero_padding = field.flag("CNTL656"),
  };
}

}  // namespace

/// VACTIVE resets to 288 while the standard is NTSC. Until a standard has been chosen, that value stands for
/// the 60 Hz bank's 240, and any other is taken as written to that bank.
int ShadowRegisters::active_lines(const RegisterFile& registers) const {
  const Fields field{registers, number_};
  const bool untouched = !bank_ && !field.flag("ATREG_#") && field("VACTIVE_#") == 288;
  return untouched ? lines_[0] : field("VACTIVE_#");
}

void ShadowRegisters::follow(RegisterFile& registers, Standard standard) {
  const Fields field{registers, number_};
  const int bank = standard == Standard::secam ? 2 : decoder::facts_of(standard).fifty_hertz ? 1 : 0;
  if (bank == bank_ || field.flag("ATREG_#")) return;
  lines_[std::min(bank_.value_or(0), 1)] = active_lines(registers);
  delays_[bank_.value_or(0)] = field("HDELAY_#");
  registers.set("VACTIVE_#", lines_[std::min(bank, 1)], number_);
  registers.set("HDELAY_#", delays_[bank], number_);
  if (number_ == 1) registers.set("HBLEN", decoder::pixels_per_line(bank > 0) - 960);
  bank_ = bank;
}

void ShadowRegisters::threshold_written(RegisterFile& registers) {
  const Fields field{registers, number_};
  if (field("IDX_#") == threshold_in_view_ && field.flag("IDSEN_#"))
    thresholds_[threshold_in_view_] = field("IDSEN_#");
  threshold_in_view_ = field("IDX_#");
  registers.set("IDSEN_#", thresholds_[threshold_in_view_], number_);
}

/// The origins are such that the reset values give the picture of BT.601, from line 23.
decoder::Crop ShadowRegisters::read_crop(const RegisterFile& registers, bool fifty_hertz) const {
  const Fields field{registers, number_};
  const int top = field("VDELAY_#") + (field.flag("VDELAYMD") ? 0 : fifty_hertz ? 4 : 1);
  const int lines = active_lines(registers);
  return {
      .left = field("HDELAY_#") + (fifty_hertz ? 164 : 151),
      .width = field("HACTIVE_#"),
      .top = {top, top + 1},
      .height = {lines, field.flag("NTSC656") && !fifty_hertz ? lines - 1 : lines},
  };
}

ChannelSettings ShadowRegisters::read_settings(const RegisterFile& registers, Standard standard) const {
  const Fields field{registers, number_};
  return {
      .decoder = {read_front_end(field), read_sync(field, thresholds_[3]),
                  read_recognition(field, thresholds_), read_subcarrier(field), read_comb(field),
                  field.flag("YCOMB"), read_picture(field),
                  read_crop(registers, decoder::facts_of(standard).fifty_hertz)},
      .framing = read_framing(field),
      .powered = !field.flag("V#_ADC_PWDN"),
      .input_b = field.flag("VIN#"),
      .id = field("CH#NUM"),
      .id_shows_input = field.flag("CH8IDEN"),
      .always_background = field.miscellany("FCS"),
      .background_on_loss = field.miscellany("LCS"),
      .background = field.miscellany("CCS") ? blue : black,
  };
}

}  // namespace vboard::tw2960
