#include "vboard/chips/ad9380/digital_input.hpp"

#include <fmt/core.h>

#include "vboard/kernel/text.hpp"

namespace vboard::ad9380 {
namespace {

using color::Encoding;
using hdmi::PacketType;

constexpr int max_repetition = 10;
/// An AVI InfoFrame comes in every two fields, and the slowest mode has 24 a second.
constexpr Time avi_wait = 90 * millisecond;

}  // namespace

DigitalInput::DigitalInput(Chip& chip, RegisterFile& registers, OutputStage& output)
    : registers_(registers),
      output_(output),
      tmds_(chip, "tmds", Signal::tmds, "The HDMI or DVI link"),
      packets_(registers),
      hdcp_(chip, registers, receiver_),
      audio_(chip, registers, packets_),
      skew_(chip, "ad9380.channel-skew", "The TMDS channels are further apart than the receiver can mend"),
      short_control_(chip, "ad9380.short-control-period",
                     "A control period is shorter than HDMI's 12 clocks"),
      stray_vsync_(chip, "ad9380.vsync-off-hsync", "VSYNC begins neither with HSYNC nor half a line later"),
      guard_bands_(chip, "ad9380.guard-bands-in-dvi", "A stream without data islands has video guard bands"),
      lost_packet_(chip, "ad9380.packet-lost", "A packet had more wrong bits than its parity can mend"),
      bad_checksum_(chip, "ad9380.infoframe-checksum", "An InfoFrame was ignored for its checksum") {
  chip.add_metric("tmds_locked", "The three channels are aligned", [this] { return receiver_.locked(); });
  chip.add_metric("tmds_clock_hz", "0 with no clock", [this] { return clock_hz(); });
  chip.add_metric("packets", "Packets received, null packets included", [this] { return packets_received_; });
  chip.add_metric("packets_corrected", "Of those, mended by their parity",
                  [this] { return packets_corrected_; });
  chip.add_metric("packets_dropped", "Of those, beyond mending", [this] { return packets_dropped_; });
}

void DigitalInput::reset(Time at) {
  lose_link(at);
  hdcp_.reset();
  audio_.reset(at);
}

void DigitalInput::configure(Mode mode, Time at) {
  terminated_ = registers_.flag("CLOCK_TERMINATION_OVERRIDE") ? !registers_.flag("CLOCK_TERMINATION_OFF")
                                                              : mode.powered;
  if (mode_.powered && !mode.powered) reset(at);
  mode_ = mode;
  hdcp_.set_powered(mode.powered);
  audio_.configure(mode.driving, at);
  follow_mute(at);
}

void DigitalInput::lose_link(Time at) {
  last_edge_ = never;
  receiver_ = {};
  monitor_ = {};
  packets_.forget();
  hdcp_.forget_session();
  audio_.lose_link(at);
  if (mode_.selected) output_.stop(at);
  avi_seen_ = mute_requested_ = false;
  set_format(Encoding::rgb, 1);
  follow_mute(at);
}

void DigitalInput::check_clock_lost(Time time) {
  if (has_clock() && time - last_edge_ > clock_timeout) lose_link(last_edge_ + clock_timeout);
}

void DigitalInput::advance(Time until) {
  while (const auto burst = tmds_.take(until)) {
    const Time end = burst.time_of(burst.data.size() - 1);
    offered_until_ = end + clock_timeout;
    if (!terminated_ || burst.clock.hertz() * to_seconds(clock_timeout) < 2) continue;
    const Time begin = burst.time_of(0);
    check_clock_lost(begin);
    if (!has_clock()) clock_since_ = begin;
    clock_ = burst.clock;
    last_edge_ = end;
    for (std::size_t done = 0; mode_.powered && done < burst.data.size(); done += block) {
      receive(burst.first + static_cast<Cycle>(done),
              burst.data.subspan(done, std::min(block, burst.data.size() - done)));
    }
  }
  check_clock_lost(until);
  audio_.run_until(until);
}

void DigitalInput::receive(Cycle first, std::span<const std::uint32_t> tmds) {
  first_ = first;
  conditioned_ = delivered_ = 0;
  events_.clear();
  receiver_.process(tmds, words_.data(), events_);
  audio_.send_ctl(clock_, first, std::span(words_).first(tmds.size()));
  for (hdmi::LinkEvent& event : events_) take_event(event);
  deliver_to(tmds.size());
}

void DigitalInput::condition_to(std::size_t end) {
  const auto words = std::span(words_).subspan(conditioned_, end - conditioned_);
  if (const auto stray = monitor_.process(words)) {
    stray_vsync_.report(
        time_of(conditioned_ + stray->offset),
        fmt::format("VSYNC begins {} clocks after HSYNC. VSOUT passes it on as it is, and lines and fields "
                    "are counted from the nearest HSYNC: align the two edges in the transmitter",
                    stray->clocks_after_hsync));
  }
  if (hdmi::Decryptor* decryptor = hdcp_.decryptor()) decryptor->process(words);
  conditioned_ = end;
}

void DigitalInput::deliver_to(std::size_t end) {
  condition_to(end);
  const auto words = std::span(words_).subspan(delivered_, end - delivered_);
  const Cycle first = first_ + static_cast<Cycle>(delivered_) + repetition_.words_to_skip();
  delivered_ = end;

  const std::uint32_t black = color::black(encoding_);
  for (auto rest = words; !rest.empty();) {
    const auto run = rest.first(color::run_length(rest, color::de_bit));
    if (video_muted_ || (run[0] & color::de_bit) == 0) color::mark(run, color::timing_bits, black, black);
    rest = rest.subspan(run.size());
  }
  const auto pixels = repetition_.process(words);
  if (pixels.empty() || !mode_.selected) return;
  const CycleRun run = pixel_clock_.next(clock_, first, pixels.size(), 1, repetition_.times());
  output_.send({run.clock, run.first, pixels});
}

void DigitalInput::take_event(hdmi::LinkEvent& event) {
  using Kind = hdmi::LinkEvent::Kind;
  const std::size_t offset = event.offset;
  switch (event.kind) {
    case Kind::packet: return take_packet(event.packet, offset);
    case Kind::back_to_dvi:
      deliver_to(offset + 1);
      avi_seen_ = mute_requested_ = false;
      set_format(Encoding::rgb, 1);
      audio_.lose_link(time_of(offset));
      return follow_mute(time_of(offset));
    case Kind::too_much_skew:
      return skew_.report(time_of(offset),
                          fmt::format("the TMDS channels are {} clocks apart and the receiver mends {}, so "
                                      "it cannot lock: match the lengths of the pairs",
                                      event.clocks, hdmi::Aligner::max_skew_clocks));
    case Kind::short_control_period:
      return short_control_.report(
          time_of(offset),
          fmt::format("a control period of {} clocks, where HDMI asks for {}. What follows is received all "
                      "the same, but other sinks may lose it: lengthen it in the transmitter",
                      event.clocks, hdmi::min_control_clocks));
    case Kind::guard_bands_in_dvi:
      return guard_bands_.report(time_of(offset),
                                 "the stream has video preambles and guard bands but no data island, so it "
                                 "is neither DVI nor HDMI. They are removed here, but a DVI sink would show "
                                 "two more pixels on each line: leave them out, or send an AVI InfoFrame");
    case Kind::guard_bands_as_pixels:
      return guard_bands_.report(
          time_of(offset),
          "each line of this DVI stream begins with an HDMI guard band, which comes out as two more pixels "
          "of 0xAB55AB: leave guard bands out in the transmitter's DVI mode");
  }
}

void DigitalInput::take_packet(hdmi::CodedPacket& coded, std::size_t offset) {
  ++packets_received_;
  if (hdmi::Decryptor* decryptor = hdcp_.decryptor()) {
    condition_to(offset + 1);
    decryptor->process(coded);
  }
  hdmi::Packet packet;
  const hdmi::BchResult result = hdmi::remove_parity(coded, packet);
  if (result == hdmi::BchResult::uncorrectable) {
    ++packets_dropped_;
    return lost_packet_.report(time_of(offset),
                               "a packet failed its BCH check and was dropped: the link has bit errors, or "
                               "is encrypted and HDCP authentication has failed");
  }
  if (result == hdmi::BchResult::corrected) ++packets_corrected_;
  if (packet.type() == PacketType::null) return;

  const Time at = time_of(offset);
  if (packet.type() == PacketType::audio_sample) return audio_.take_samples(packet, at);
  if (packet.type() == PacketType::clock_regeneration)
    return audio_.take_clock(hdmi::ClockRegeneration::of(packet), clock_, at);
  if (packet.type() >= PacketType::avi && packet.type() <= PacketType::mpeg &&
      !hdmi::checksum_holds(packet)) {
    return bad_checksum_.report(at, fmt::format("an InfoFrame of type 0x{:02X} was ignored because its bytes "
                                                "do not sum to zero: correct PB0 in the transmitter",
                                                packet.header[0]));
  }
  deliver_to(offset + 1);
  packets_.store(packet);
  if (packet.type() == PacketType::general_control) {
    mute_requested_ = hdmi::requested_mute(packet).value_or(mute_requested_);
    follow_mute(at);
  } else if (packet.type() == PacketType::avi) {
    avi_seen_ = true;
    const std::uint32_t encoding = registers_.get("AVI_ENCODING");
    const int times = static_cast<int>(registers_.get("AVI_REPETITION")) + 1;
    set_format(encoding == 3 ? Encoding::rgb : static_cast<Encoding>(encoding),
               times <= max_repetition ? times : 1);
  }
}

void DigitalInput::set_format(Encoding encoding, int repetition) {
  encoding_ = encoding;
  output_.set_encoding(encoding);
  if (repetition != repetition_.times()) repetition_ = hdmi::RepetitionRemover(repetition);
}

void DigitalInput::follow_mute(Time at) {
  const bool muted = registers_.flag("MUTE_OVERRIDE") ? registers_.flag("MUTE_VALUE") : mute_requested_;
  video_muted_ = muted && !registers_.flag("VIDEO_MUTE_DISABLE");
  audio_.set_muted(muted && !registers_.flag("AUDIO_MUTE_DISABLE"), at);
}

void DigitalInput::refresh_status() {
  registers_.set("TMDS_DE", has_video());
  registers_.set("TMDS_ACTIVE", has_clock());
  registers_.set("AV_MUTE", mute_requested_);
  registers_.set("HDCP_KEYS_READ", hdcp_.keys_read());
  registers_.set("QUALITY", receiver_.good_channels());
  registers_.set("ENCRYPTED", hdcp_.decrypting());
  registers_.set("DVI_HSYNC_POLARITY", monitor_.hsync_active_high());
  registers_.set("DVI_VSYNC_POLARITY", monitor_.vsync_active_high());
  registers_.set("REPETITION", repetition_.times() - 1);
  registers_.set("HDMI_MODE", receiver_.hdmi_mode());
  if (mode_.selected) registers_.set("LINE_COUNT", std::min(monitor_.raster().lines, 0xFFF));
}

bool DigitalInput::encoding_known(Time at) const {
  return has_video() && (avi_seen_ || at - clock_since_ > avi_wait);
}

hdmi::SyncMonitor::Raster DigitalInput::raster() const {
  hdmi::SyncMonitor::Raster raster = monitor_.raster();
  for (int* clocks : {&raster.clocks_per_line, &raster.active_clocks, &raster.h_delay})
    *clocks /= repetition_.times();
  return raster;
}

std::string DigitalInput::describe() const {
  if (!has_clock()) return "no TMDS clock";
  if (!has_video()) return fmt::format("a TMDS clock of {} with no video", format_rate(clock_hz()));
  const hdmi::SyncMonitor::Raster measured = raster();
  const std::string sound = audio_.describe();
  return fmt::format(
      "{} {}x{}{} {} at {}{}{}{}", receiver_.hdmi_mode() ? "HDMI" : "DVI", measured.active_clocks,
      measured.active_lines * (measured.interlaced ? 2 : 1), measured.interlaced ? 'i' : 'p',
      registers_.field("AVI_ENCODING").value_name(static_cast<std::uint32_t>(encoding_)),
      format_rate(clock_hz()), hdcp_.decrypting() ? ", encrypted" : "", sound.empty() ? "" : ", ", sound);
}

}  // namespace vboard::ad9380
