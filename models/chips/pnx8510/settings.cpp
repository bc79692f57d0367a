#include "vboard/chips/pnx8510/settings.hpp"

#include "vboard/chips/pnx8510/registers.hpp"
#include "vboard/cores/support/exact_math.hpp"
#include "vboard/kernel/burst.hpp"

namespace vboard::pnx8510 {
namespace {

using composite::ColorSystem;
using composite::Encoder;

bool is_primary(const RegisterFile& video) { return &video.map() == &primary_video_map(); }

int number(const RegisterFile& registers, std::string_view name, int index = 0) {
  return static_cast<int>(registers.get(name, index));
}

int divider_of(std::uint8_t control) {
  if ((control & 1) != 0) return 0;
  const std::array dividers{1, 2, (control & 0x08) != 0 ? 6 : 3, (control & 0x10) != 0 ? 8 : 4};
  return dividers[control >> 1 & 3];
}

composite::VbiSettings decode_vbi(const RegisterFile& r) {
  const bool m = r.flag("FISE");
  const int first = m ? 4 : 1;  // the line of the first broad pulse
  const auto byte = [&](int address) { return r.byte(address); };
  return {
      .white = r.flag("YGS") ? 629 : 618,
      .wss = r.flag("WSSON"),
      .wss_bits = static_cast<std::uint16_t>(r.get("WSSD")),
      .vps = r.flag("VPSEN"),
      .vps_bytes = {byte(0x55), byte(0x56), byte(0x57), byte(0x58), byte(0x59)},
      .cgms = r.flag("CGEN"),
      .cgms_bits = r.get("CG"),
      .captions = {(r.get("CCEN") & 1) != 0, (r.get("CCEN") & 2) != 0},
      .caption_line = number(r, "SCCLN") + first,
      .caption_bytes = {{{byte(0x67), byte(0x68)}, {byte(0x69), byte(0x6A)}}},
      .teletext = r.flag("TTXEN"),
      .nabts = !r.flag("TTX60"),
      .teletext_first = {number(r, "TTXOVS") + first, number(r, "TTXEVS") + first},
      .teletext_last = {number(r, "TTXOVE") + first - 1, number(r, "TTXEVE") + first - 1},
      .teletext_skipped = r.get("DTTXL") << (4 + first),
      .teletext_start = number(r, "TTXHS") + (m ? 217 : 209),
  };
}

/// Table 29 gives levels in IRE above the sync tip, at 6.18 or 6.29 codes each, and nominal gains.
void decode_levels(const RegisterFile& r, composite::EncoderSettings& s) {
  const bool set_up = r.flag("YGS");
  s.black = 2 * number(r, "BLCKL") + (set_up ? 182 : 164);
  s.blanking = 2 * number(r, "BLNNL") + 160;
  s.vertical_blanking = 2 * number(r, "BLNVB") + 160;
  s.black_to_white = set_up ? 582 : 618;
  s.burst = 2 * number(r, "BSTA");
  const bool secam = s.system == ColorSystem::secam;
  s.u_gain = r.get_signed("GAINU") * (secam ? 12484 : 9847) / (secam ? 0x6A : 0x7D);
  s.v_gain = r.get_signed("GAINV") * (secam ? 12484 : 13892) / (secam ? 0x7F : 0xAF);
}

InputSettings decode_input(const RegisterFile& video, const RegisterFile& clocks, const RegisterFile& primary,
                           bool high_definition) {
  InputSettings input;
  const int source = number(video, "SEL");
  input.interface = (is_primary(video) ? 0 : 1) ^ source >> 1;
  input.ten_bits = video.flag("TEN_BIT");
  input.double_edge = video.flag("DEDGE");
  input.sliced = video.flag("SLICE_MODE");
  input.slice = (source ^ number(video, "SLICE_DIR")) & 1;
  input.qualified = input.sliced && !input.double_edge && primary.flag("USE_QUAL");
  input.qualifier_inverted = input.qualified && primary.flag("QUALINVERT");
  input.interface_divider = divider_of(clocks.byte(0x01));
  input.pipeline_divider = divider_of(clocks.byte(0x02));

  const int mode = number(video, "DEMUX_MODE");
  input.format = mode == 0 ? Format::d1 : Format::reserved;
  if (!high_definition) return input;
  if (mode == 4) input.format = Format::d1;
  if (mode == 1) input.format = Format::components_444;
  if (mode == 3) input.format = Format::double_d1;
  if (!video.flag("VMODE")) {
    input.format = Format::parallel;
    input.interface = 0;
    input.ten_bits = true;
    input.sliced = input.qualified = false;
  }
  input.words_per_clock = input.format == Format::d1 ? 2 : input.format == Format::components_444 ? 3 : 1;
  return input;
}

HdSettings decode_hd(const RegisterFile& r, Format format) {
  using Words = component::LaneSettings::Words;
  constexpr std::array words{Words::all, Words::blue_difference, Words::red_difference};
  constexpr std::array offsets{"BLANK_RY", "BLANK_GU", "BLANK_BV"};
  const bool subsampled = format == Format::d1 || format == Format::double_d1;

  HdSettings hd;
  for (int k = 0; k < 3; ++k) {
    hd.lanes[k] = {.words = subsampled ? words[k] : Words::all,
                   .interpolate = r.flag("UPSAMPLE_EN"),
                   .offset_binary_in = (r.byte(0x3A) & 0x04 >> k) != 0,
                   .offset_binary_out = (r.byte(0xA6) & 0x80 >> k) != 0,
                   .gain = 256 + static_cast<std::int8_t>(r.byte(0xC7 + k)),
                   .offset = r.get_signed(offsets[k])};
    hd.insert_sync[k] = (r.byte(0xA6) & 0x10 >> k) != 0;
  }
  hd.engine_drives_pins = r.flag("SYNC_SIG_EN");
  hd.embedded_trigger = r.flag("TRIGGER_MODE");
  hd.sync_delay = number(r, "SYNC_DELAY");
  const auto low_bit = [&](int gpio) { return r.flag("M24_30") ? 0 : number(r, "GPIO#.GPIO_IN_EN3", gpio); };
  const auto mask = [](int bit1, int bit0) { return static_cast<std::uint16_t>(0x3FC | bit1 << 1 | bit0); };
  hd.parallel_masks = {mask(low_bit(5), low_bit(4)), mask(low_bit(3), low_bit(2)),
                       mask(low_bit(1), r.flag("M24_30") ? 0 : 1)};
  hd.trigger = {
      .last_x = number(r, "SYNC_WIDTH"),
      .last_y = number(r, "SYNC_HEIGHT"),
      .x = number(r, "SYNC_TRIGPOS_X"),
      .y = number(r, "SYNC_TRIGPOS_Y"),
      .preload = {number(r, "LCNT_PTR_TRIGGER"), number(r, "TRIGGER_LINE"), number(r, "EVENT_TYPE_PTR"),
                  number(r, "LPATT_PTR_TRIGGER"), number(r, "TRIGGER_DURATION")}};
  return hd;
}

/// Tables 45 and 46, into 37.5 ohm.
std::int16_t full_scale_of(const RegisterFile& video, int dac) {
  const int fine = number(video, "DACC_ADJ");
  const int percent = 100 + (fine < 8 ? fine : 8 - fine);
  const double volts =
      0.579 * (1 + (video.byte(dac <= 4 ? 0xC1 + dac : 0xAC - dac) & 31) * 1.109 / 31) * percent / 100;
  return static_cast<std::int16_t>(exact::round(volts * counts_per_volt * 1024 / 1023));
}

}  // namespace

SdSettings decode_encoder(const RegisterFile& video) {
  const RegisterFile& r = video;
  const bool m = r.flag("FISE");
  SdSettings sd;
  composite::EncoderSettings& s = sd.encoder;
  s.lines = m ? 525 : 625;
  s.progressive_lines = r.get("FLC") == 0 ? 0 : s.lines / 2 + (r.get("FLC") == 1 ? 0 : 1);
  s.system = r.flag("SECAM") ? ColorSystem::secam : r.flag("PAL") ? ColorSystem::pal : ColorSystem::ntsc;
  decode_levels(r, s);
  s.burst_start = number(r, "BS") + (m ? 106 : 118);
  s.burst_end = number(r, "BE") + 183;
  s.subcarrier = r.get("FSC");
  s.subcarrier_phase = r.get("CHPS") << 24;
  s.phase_reset = static_cast<composite::PhaseReset>(r.get("PHRES"));
  s.luma_filter = static_cast<composite::LumaFilter>(r.get("CCRS"));
  s.luma_delay = number(r, "LDEL");
  s.wide_chroma = !r.flag("SCBW");
  s.luma_signed = r.flag("U2C");
  s.chroma_signed = r.flag("M2C");
  s.color_bars = r.flag("CBENB");
  s.sync_only = r.flag("BLCKON");
  s.first_line = number(r, "FAL") + (m ? 4 : 1);
  s.last_line = number(r, "LAL") + (m ? 3 : 0);
  s.window_start = number(r, "ADWHS");
  s.window_end = number(r, "ADWHE");
  s.border = {4 * r.byte(0xA2), 4 * r.byte(0xA3), 4 * r.byte(0xA4)};
  s.composite_sync_advance = number(r, "CSYNCA");
  s.request_lead = number(r, "TTXHD");
  s.request_extra_bits = number(r, "TTXHL") - 5;
  s.request_window = r.flag("TTXO");
  s.vbi = decode_vbi(r);
  if (is_primary(r)) {
    s.component = {.matrix = !r.flag("DEMOFF"),
                   .luma_gain = 32 + r.get_signed("GAIN_Y"),
                   .difference_gain = 32 + r.get_signed("GAIN_UV"),
                   .blanking = 2 * number(r, "BLANK_Y"),
                   .difference_blanking = 512 + 2 * r.get_signed("BLANK_UV")};
  }

  sd.horizontal_trigger = number(r, "HTRIG");
  sd.vertical_trigger = number(r, "VTRIG");
  sd.programming = r.flag("VBIPROG");
  sd.real_time = {.enabled = r.flag("RTCE"),
                  .sets_lines = r.flag("DECFIS"),
                  .sets_field = r.flag("DECOE"),
                  .resets_phase = r.flag("DECPH") && r.get("PHRES") == 0,
                  .needs_color = r.flag("DECCOL"),
                  .switch_inverted = r.flag("INPI")};
  return sd;
}

ChannelSettings decode_channel(const RegisterFile& video, const RegisterFile& clocks,
                               const RegisterFile& primary) {
  ChannelSettings s;
  s.high_definition = is_primary(video) && !video.flag("SD_HD");
  s.input = decode_input(video, clocks, primary, s.high_definition);
  s.sd = decode_encoder(video);
  s.dacs_off = video.flag("PD") || video.flag("SLEEP");
  s.sensing = video.flag("MSM");

  const Encoder::Signal first = video.flag("CVBSEN") ? Encoder::cvbs : Encoder::luma;
  if (is_primary(video)) {
    s.hd = decode_hd(video, s.input.format);
    s.dacs = {{{first, full_scale_of(video, 1)},
               {video.flag("CEN") ? Encoder::chroma : Encoder::red, full_scale_of(video, 2)},
               {video.flag("VBSEN") ? Encoder::luma : Encoder::green, full_scale_of(video, 3)},
               {Encoder::blue, full_scale_of(video, 4)}}};
  } else {
    s.dacs = {{{first, full_scale_of(video, 5)}, {Encoder::chroma, full_scale_of(video, 6)}}};
  }
  return s;
}

}  // namespace vboard::pnx8510
