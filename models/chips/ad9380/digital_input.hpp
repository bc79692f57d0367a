#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "vboard/chips/ad9380/audio_output.hpp"
#include "vboard/chips/ad9380/hdcp_port.hpp"
#include "vboard/chips/ad9380/output_stage.hpp"
#include "vboard/chips/ad9380/packet_store.hpp"
#include "vboard/cores/hdmi/repetition.hpp"
#include "vboard/cores/hdmi/sync_monitor.hpp"

namespace vboard::ad9380 {

/// The HDMI and DVI side, from the TMDS pins to the output stage, the audio pins and the packet registers.
class DigitalInput {
 public:
  /// So long without an edge, and the clock counts as lost.
  static constexpr Time clock_timeout = 2 * microsecond;

  struct Mode {
    bool powered = true;
    bool selected = true;  ///< its pixels go to the output stage
    bool driving = true;   ///< the audio pins are not three-stated as a whole
  };

  DigitalInput(Chip& chip, RegisterFile& registers, OutputStage& output);

  void reset(Time at);
  void configure(Mode mode, Time at);
  void advance(Time until);
  /// Puts the live status into the registers.
  void refresh_status();

  const Port& port() const { return tmds_; }
  HdcpPort& hdcp() { return hdcp_; }
  PacketStore& packets() { return packets_; }
  const PacketStore& packets() const { return packets_; }

  bool has_clock() const { return last_edge_ != never; }
  /// Whether a transmitter is sending, even if the chip cannot tell. For diagnostics only.
  bool offered_clock(Time at) const { return at <= offered_until_; }
  /// There is no clock at `at`, and none in the rest of this step.
  bool silent(Time at) const { return !has_clock() && !offered_clock(at) && tmds_.next_edge() == never; }
  double clock_hz() const { return has_clock() ? clock_.hertz() : 0; }
  bool has_video() const { return receiver_.de_detected(); }
  /// Whether `encoding` can be trusted: an AVI InfoFrame has named it, or none is coming.
  bool encoding_known(Time at) const;
  color::Encoding encoding() const { return encoding_; }
  bool named_by_avi() const { return avi_seen_; }
  bool video_muted() const { return video_muted_; }
  /// In pixels, with repetition removed.
  hdmi::SyncMonitor::Raster raster() const;
  /// "HDMI 1920x1080i YCbCr 4:2:2 at 74.25 MHz, ...".
  std::string describe() const;

 private:
  static constexpr std::size_t block = 2048;

  void check_clock_lost(Time time);
  void lose_link(Time at);
  void receive(Cycle first, std::span<const std::uint32_t> tmds);
  void condition_to(std::size_t end);
  void deliver_to(std::size_t end);
  void take_event(hdmi::LinkEvent& event);
  void take_packet(hdmi::CodedPacket& coded, std::size_t offset);
  void set_format(color::Encoding encoding, int repetition);
  void follow_mute(Time at);
  Time time_of(std::size_t offset) const { return clock_.edge(first_ + static_cast<Cycle>(offset)); }

  RegisterFile& registers_;
  OutputStage& output_;
  Input<std::uint32_t> tmds_;
  hdmi::Receiver receiver_;
  hdmi::SyncMonitor monitor_;
  hdmi::RepetitionRemover repetition_;
  PacketStore packets_;
  HdcpPort hdcp_;
  AudioOutput audio_;
  Fault skew_;
  Fault short_control_;
  Fault stray_vsync_;
  Fault guard_bands_;
  Fault lost_packet_;
  Fault bad_checksum_;

  Mode mode_;
  bool terminated_ = true;
  color::Encoding encoding_ = color::Encoding::rgb;
  bool avi_seen_ = false;
  bool mute_requested_ = false;
  bool video_muted_ = false;
  Time offered_until_ = -1;
  Time clock_since_ = 0;
  Time last_edge_ = never;
  DerivedClock pixel_clock_;
  std::int64_t packets_received_ = 0;
  std::int64_t packets_corrected_ = 0;
  std::int64_t packets_dropped_ = 0;

  // The block in hand. Its words are conditioned and delivered only as far as the packet being read, since
  // that may change what happens to the rest.
  ClockSegment clock_;
  Cycle first_ = 0;
  std::array<std::uint32_t, block> words_{};
  std::vector<hdmi::LinkEvent> events_;
  std::size_t conditioned_ = 0;
  std::size_t delivered_ = 0;
};

}  // namespace vboard::ad9380
