#include "vboard/chips/pnx8510/checks.hpp"

#include <fmt/core.h>

#include <cmath>

#include "vboard/kernel/part.hpp"

// Each `..._problem` returns a cause with its cure, or nothing.
namespace vboard::pnx8510 {
namespace {

using composite::ColorSystem;
using composite::Encoder;
using composite::EncoderSettings;

constexpr double turn = 4294967296.0;
constexpr std::int64_t longest_line_words = 12'000;

const char* name_of(ColorSystem system) {
  return system == ColorSystem::pal ? "PAL" : system == ColorSystem::ntsc ? "NTSC" : "SECAM";
}

int line_clocks(const EncoderSettings& s) { return s.lines == 525 ? 1716 : 1728; }

const composite::Standard* standard_of(const EncoderSettings& s) {
  for (const composite::Standard& standard : composite::standards) {
    const bool set_up_differs =
        s.system == ColorSystem::ntsc && standard.name == "ntsc" && s.black <= s.blanking + 6;
    if (standard.lines == s.lines && standard.system == s.system && !set_up_differs &&
        std::abs(s.subcarrier / turn * 27e6 - standard.subcarrier_hz.value()) < 100) {
      return &standard;
    }
  }
  return nullptr;
}

std::string subcarrier_problem(const SdSettings& sd, const RegisterFile& video) {
  const EncoderSettings& s = sd.encoder;
  if (video.flag("PAL") && video.flag("SECAM"))
    return "PAL and SECAM are both set in STDCTL (0x61): clear one";
  if (sd.real_time.enabled || standard_of(s) != nullptr) return "";
  std::string cure = "clear FISE, since SECAM has 625 lines";
  for (const composite::Standard& standard : composite::standards) {
    if (standard.lines != s.lines || standard.system != s.system) continue;
    cure = fmt::format("write FSC = 0x{:08X} for {} (0x63 is its low byte), or change STDCTL",
                       std::llround(standard.subcarrier_hz.value() / 27e6 * turn), standard.name);
    break;
  }
  return fmt::format("FSC gives {:.1f} kHz, which fits no {} standard with {} lines: {}",
                     s.subcarrier / turn * 27e3, name_of(s.system), s.lines, cure);
}

std::string phase_reset_problem(const EncoderSettings& s) {
  const composite::Standard* standard = standard_of(s);
  if (s.system == ColorSystem::secam || s.progressive_lines != 0 || standard == nullptr) return "";
  const std::array<int, 4> lines{0, 2, 4 * s.lines, 2 * s.lines};
  const auto jump = [&](int mode) {
    return std::abs(static_cast<std::int32_t>(s.subcarrier * lines[mode] * line_clocks(s)) / turn * 360);
  };
  const int mode = static_cast<int>(s.phase_reset);
  if (jump(mode) < 3) return "";
  return fmt::format(
      "FSC and STDCTL give {}, whose subcarrier PHRES = {} makes jump by {:.0f} degrees at each reset: "
      "write PHRES = {}, or correct them if another standard was meant",
      standard->name, mode, jump(mode), jump(2) < 3 ? 2 : 0);
}

std::string black_problem(const EncoderSettings& s, const RegisterFile& video) {
  if (s.black >= s.blanking - 4) return "";
  return fmt::format("BLCKL = 0x{:02X} puts black {:.1f} IRE below blanking: write BLCKL = 0x{:02X}",
                     video.get("BLCKL"), (s.blanking - s.black) / 6.18,
                     video.flag("YGS") ? 0x3A : video.get("BLNNL") - 2);
}

std::string window_problem(const SdSettings& sd) {
  const EncoderSettings& s = sd.encoder;
  if (std::max({sd.horizontal_trigger, s.window_start, s.window_end}) >= line_clocks(s)) {
    return fmt::format("HTRIG, ADWHS or ADWHE is beyond the line: keep them below {}", line_clocks(s));
  }
  if (s.window_start >= s.window_end)
    return "ADWHS is not below ADWHE, so only the border shows: widen the window";
  return s.first_line > s.last_line ? "FAL is beyond LAL, so no line has picture: bit 8 of LAL is 0x7C bit 6"
                                    : "";
}

std::string level_problem(const ChannelSettings& settings, int channel) {
  const EncoderSettings& s = settings.sd.encoder;
  const DacSettings& dac = settings.dacs[0];
  const double codes = (s.black + s.black_to_white) * (dac.signal == Encoder::cvbs ? 15.0 / 16 : 1);
  const double volts = codes * dac.full_scale / 1024 / counts_per_volt;
  if (volts > 0.9) return "";
  const int number = channel == 1 ? 1 : 5;
  return fmt::format("vout{} has {:.2f} V from sync to white, not 1 V: raise DAC{}_ADJ (31 for CVBS)", number,
                     volts, number);
}

std::string table_problem(const HdSettings& hd, const component::SyncTables& tables) {
  if (!hd.uses_engine()) return "";
  const auto [lines, clocks] = tables.size();
  if (lines == 0) return "the line count table is empty: write each entry's address, then the next, to 0x82";
  const std::int64_t width = hd.trigger.last_x + 1, height = hd.trigger.last_y + 1;
  if (clocks == width * height) return "";
  return fmt::format(
      "the sync tables hold {} lines and {} clocks, but SYNC_HEIGHT and SYNC_WIDTH give {} lines of {}, "
      "which is {}: make them close one frame (durations and sizes are written less one; an entry is stored "
      "only when the next address is written)",
      lines, clocks, height, width, width * height);
}

std::string trigger_problem(const HdSettings& hd) {
  const component::SyncTrigger& t = hd.trigger;
  if (!hd.uses_engine() || (t.x <= t.last_x && t.y <= t.last_y)) return "";
  return fmt::format(
      "the trigger ({}, {}) lies outside the screen of {} by {}, so the sync does not lock to the "
      "picture: lower SYNC_TRIGPOS_X and SYNC_TRIGPOS_Y",
      t.x, t.y, t.last_x + 1, t.last_y + 1);
}

std::string rate_problem(const ChannelSettings& settings, const PinBurst& burst) {
  const InputSettings& input = settings.input;
  const int per_word = WordSelector::elements_per_word(input, burst.waveform);
  const int per_clock = WordSelector::elements_per_clock(input, burst.waveform);
  if (per_word == 0 || per_clock == 0) return "";
  const double megahertz = burst.clock.hertz() / 1e6;
  if (per_word * input.words_per_clock != per_clock) {
    return fmt::format(
        "{:.4g} M words a second pass the interface but the pipeline takes {:.4g} M: {}",
        megahertz / per_word, megahertz * input.words_per_clock / per_clock,
        input.sliced && per_clock == input.words_per_clock
            ? "clear SLICE_MODE (0x95 bit 6) for a single stream, or divide the clock in CLK_PROC"
            : "make CLK_IF and CLK_PROC fit DEMUX_MODE");
  }
  if (megahertz > (input.double_edge ? 163 : 81.5))
    return fmt::format("{:.4g} MHz is above the interface's 81 MHz", megahertz);
  if (settings.high_definition || std::abs(megahertz / per_clock - 27) < 0.3) return "";
  return fmt::format(
      "the encoder runs at {:.4g} MHz, not 27: send BT.656, or clear SD_HD (0x3A bit 3) for HD",
      megahertz / per_clock);
}

std::string format_problem(const ChannelSettings& settings, const D1Reader& reader,
                           const component::SyncTables& tables) {
  const InputSettings& input = settings.input;
  const EncoderSettings& s = settings.sd.encoder;
  if (input.format == Format::reserved) return "DEMUX_MODE does not suit this data path: write 0 for SD";
  if (input.format == Format::parallel && settings.hd.embedded_trigger && settings.hd.uses_engine()) {
    return "parallel input has no timing codes: clear TRIGGER_MODE (0xA5 bit 5) to follow VSYNC_IN";
  }
  if (settings.high_definition ? !settings.hd.embedded_trigger : s.color_bars) return "";
  if (reader.words_since_code() > longest_line_words) {
    return fmt::format(
        "the input has no timing codes: check VMUXCTL (0x95), and that 8-bit data is on pins 9:2; {}",
        settings.high_definition ? "to follow VSYNC_IN, clear TRIGGER_MODE (0xA5 bit 5)"
                                 : "only the HD path can follow VSYNC_IN");
  }

  const D1Reader::Raster& seen = reader.raster();
  if (seen.line_words == 0) return "";
  if (settings.high_definition) {
    const std::int64_t clocks = seen.line_words * seen.frame_lines / input.words_per_clock;
    const component::SyncTables::Size size = tables.size();
    if (clocks == 0 || clocks == size.clocks || !settings.hd.uses_engine()) return "";
    if (!table_problem(settings.hd, tables).empty()) return "";
    return fmt::format(
        "the input has {} lines of {} clocks but the sync tables hold {} lines of {}: load tables "
        "for this format, or correct DEMUX_MODE",
        seen.frame_lines, seen.line_words / input.words_per_clock, size.lines, size.clocks / size.lines);
  }
  if (settings.sd.real_time.enabled && settings.sd.real_time.sets_lines) return "";
  if (seen.line_words != line_clocks(s)) {
    const bool other = seen.line_words == 1716 + 1728 - line_clocks(s);
    return fmt::format("the input has {} words a line but FISE = {} expects {}: {}", seen.line_words,
                       s.lines == 525 ? 1 : 0, line_clocks(s),
                       !other           ? "send BT.656"
                       : s.lines == 525 ? "program a 625-line standard"
                                        : "program a 525-line standard");
  }
  const int lines = s.progressive_lines != 0 ? seen.field_lines : seen.frame_lines;
  if (seen.frame_lines == 0 || lines == 0 ||
      lines == (s.progressive_lines != 0 ? s.progressive_lines : s.lines))
    return "";
  // A source that makes F from its syncs moves it by a line as it settles.
  if (seen.interlaced && s.progressive_lines == 0 && std::abs(lines - s.lines) == 1) return "";
  return fmt::format(
      "the input is {} but FLC and FISE give {} lines{}, so the picture rolls: make them agree",
      seen.interlaced ? fmt::format("interlaced, with {} lines,", seen.frame_lines)
                      : fmt::format("{} lines, not interlaced,", lines),
      s.progressive_lines != 0 ? s.progressive_lines : s.lines,
      s.progressive_lines != 0 ? " a field" : ", interlaced");
}

/// Blanking at 040 and 200 shows that the input is offset binary.
std::string sign_problem(const ChannelSettings& settings, const D1Reader& reader) {
  const auto [chroma, luma] = reader.raster().blanking;
  if (settings.high_definition) {
    for (const component::LaneSettings& lane : settings.hd.lanes) {
      if (lane.offset_binary_in != lane.offset_binary_out && (luma & 0x3FC) == 0x040) {
        return "a component reaches its DAC with the top bit inverted: set 0x3A bits 2:0 and 0xA6 bits 7:5";
      }
    }
    return "";
  }
  const EncoderSettings& s = settings.sd.encoder;
  const bool wrong =
      (s.luma_signed && (luma & 0x3FC) == 0x040) || (s.chroma_signed && (chroma & 0x3FC) == 0x200);
  return wrong && !s.color_bars ? "U2C or M2C inverts the top bit of plain BT.656: clear 0x3A bits 2 and 1"
                                : "";
}

}  // namespace

Checks::Checks(Part& chip, int channel)
    : channel_(channel),
      no_clock_(chip, "pnx8510.no-clock", "A programmed channel gets no clock"),
      clock_stopped_(chip, "pnx8510.clock-stopped", "A channel's clock is switched off"),
      dac_off_(chip, "pnx8510.dac-off", "A channel's DACs are asleep or powered down"),
      clock_rate_(chip, "pnx8510.clock-rate", "The dividers, the slicing and the input clock do not fit"),
      input_format_(chip, "pnx8510.input-format", "The input differs from the format programmed"),
      dac_routing_(chip, "pnx8510.dac-routing", "In HD, a DAC is still switched to the encoder"),
      sync_table_(chip, "pnx8510.sync-table", "The sync tables do not close a frame"),
      sync_trigger_(chip, "pnx8510.sync-trigger", "The sync engine's trigger never comes"),
      sign_(chip, "pnx8510.sign", "The top bit of the video is inverted"),
      subcarrier_(chip, "pnx8510.subcarrier", "The subcarrier fits no standard for the line count"),
      phase_reset_(chip, "pnx8510.phase-reset", "PHRES makes the subcarrier's phase jump"),
      black_level_(chip, "pnx8510.black-below-blanking", "Black is below blanking"),
      window_(chip, "pnx8510.window", "The picture's window is empty or outside the line"),
      clipping_(chip, "pnx8510.dac-clipping", "A DAC clips"),
      dac_level_(chip, "pnx8510.dac-level", "The output is well below 1 V", Severity::note),
      gravest_first_{&no_clock_,    &clock_stopped_, &dac_off_,      &clock_rate_, &input_format_,
                     &dac_routing_, &sync_table_,    &sync_trigger_, &sign_,       &subcarrier_,
                     &phase_reset_, &black_level_,   &window_,       &clipping_,   &dac_level_} {}

void Checks::set(Fault& fault, const std::string& problem, Time at) const {
  fault.update(!problem.empty(), at, [&] { return fmt::format("video{}: {}", channel_, problem); });
}

void Checks::check_registers(const ChannelSettings& settings, const RegisterFile& video,
                             const component::SyncTables& tables, Time at) {
  const bool hd = settings.high_definition;
  const bool stopped = settings.input.interface_divider == 0 || settings.input.pipeline_divider == 0;
  set(clock_stopped_,
      stopped ? fmt::format("CLK_IF_EN or CLK_PROC_EN stops its clock: clear bit 0 of audio{} 0x01 and 0x02",
                            channel_)
              : "",
      at);
  set(dac_off_, settings.dacs_off ? "its DACs are off: clear PD and SLEEP (0xA5 bits 0 and 2)" : "", at);
  const bool misrouted = hd && (video.flag("CEN") || video.flag("VBSEN"));
  set(dac_routing_,
      misrouted ? "in HD, vout2 or vout3 carries the idle encoder: write DACCTL (0x2D) = 0" : "", at);
  set(sync_table_, hd ? table_problem(settings.hd, tables) : "", at);
  set(sync_trigger_, hd ? trigger_problem(settings.hd) : "", at);
  set(subcarrier_, hd ? "" : subcarrier_problem(settings.sd, video), at);
  set(phase_reset_, hd ? "" : phase_reset_problem(settings.sd.encoder), at);
  set(black_level_, hd ? "" : black_problem(settings.sd.encoder, video), at);
  set(window_, hd ? "" : window_problem(settings.sd), at);
  set(dac_level_, hd ? "" : level_problem(settings, channel_), at);
}

void Checks::check_input(const ChannelSettings& settings, const D1Reader& reader,
                         const component::SyncTables& tables, const PinBurst& burst, Time at) {
  set(clock_rate_, rate_problem(settings, burst), at);
  const bool runs = !clock_rate_.standing() && !clock_stopped_.standing();
  set(input_format_, runs ? format_problem(settings, reader, tables) : "", at);
  set(sign_, sign_problem(settings, reader), at);
}

void Checks::check_clipping(const ChannelSettings& settings, int dac, Time at) {
  const char* cure = settings.high_definition ? "lower its HD_GAIN, or centre it with its BLANK offset"
                     : settings.dacs[std::max(dac - 1, 0) % 4].signal >= Encoder::red
                         ? "lower GAIN_Y, GAIN_UV or BLANK_Y"
                         : "lower GAINU, GAINV or BLCKL";
  set(clipping_, dac != 0 ? fmt::format("DAC {} clips: {}", dac, cure) : "", at);
}

void Checks::miss_clock(const ChannelSettings& settings, Time at) {
  set(no_clock_,
      fmt::format(
          "no clock arrives on dv{}, and the chip has no oscillator: start the video source, or correct SEL",
          settings.input.interface + 1),
      at);
  clear_input(at);
}

void Checks::clear_input(Time at) {
  for (Fault* fault : {&clock_rate_, &input_format_, &sign_, &clipping_}) fault->clear(at);
}

void Checks::clear_all(Time at) {
  for (Fault* fault : gravest_first_) fault->clear(at);
}

std::string Checks::first_problem() const {
  for (const Fault* fault : gravest_first_) {
    if (fault->standing() && fault->severity() == Severity::warning) return fault->message();
  }
  return "";
}

std::string describe_input(const D1Reader& reader, const ChannelSettings& settings) {
  if (settings.input.format == Format::parallel) return "parallel video";
  const D1Reader::Raster& seen = reader.raster();
  if (seen.line_words == 0 || reader.words_since_code() > longest_line_words)
    return "data without timing codes";
  if (seen.frame_lines == 0) return fmt::format("lines of {} words", seen.line_words);
  return fmt::format("{} lines of {} words", seen.frame_lines, seen.line_words);
}

std::string describe_output(const ChannelSettings& settings, const component::SyncTables& tables) {
  if (settings.dacs_off) return "nothing";
  if (settings.high_definition) {
    if (!settings.hd.uses_engine()) return "HD components without sync";
    return fmt::format("HD components with {} lines of sync", tables.size().lines);
  }
  const EncoderSettings& s = settings.sd.encoder;
  const composite::Standard* standard = standard_of(s);
  const char* components = settings.dacs[1].signal != Encoder::red ? ""
                           : s.component.matrix                    ? " and RGB"
                                                                   : " and YUV";
  return fmt::format("{}{}{}", s.color_bars ? "colour bars in " : "",
                     standard != nullptr ? std::string(standard->name)
                                         : fmt::format("non-standard {}-line {}", s.lines, name_of(s.system)),
                     components);
}

}  // namespace vboard::pnx8510
