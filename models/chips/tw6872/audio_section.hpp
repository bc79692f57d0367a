#pragma once

#include <deque>

#include "vboard/chips/tw6872/audio_embedder.hpp"
#include "vboard/chips/tw6872/audio_input.hpp"
#include "vboard/chips/tw6872/interrupts.hpp"
#include "vboard/chips/tw6872/video_path.hpp"

namespace vboard::tw6872 {

/// All of the chip's audio, from its pins to the packets of each line.
class AudioSection {
 public:
  AudioSection(Part& chip, RegisterFile& registers, Interrupts& interrupts);

  void reset(Ratio crystal);
  /// After each register write.
  void configure(Ratio crystal);
  void refresh_status() const { input_.refresh_status(registers_); }

  /// For the doctor; empty while audio is disabled.
  std::string describe() const;

  /// A step is `begin_step`, then `fill` for each EAV that passes, then `end_step`.
  void begin_step(Time from, Time until) { input_.advance(from, until, arrivals_); }
  void fill(const sdi::Line& line, const LineTiming& timing, sdi::LineSpaces& spaces);
  void end_step(Time until);

 private:
  void stop();
  void admit_arrivals(Time before);
  void post_events(Time at);
  void check_setup(const sdi::Line& line, bool wide, Time at);
  void check_lines(const video::Raster& layout, Time at);
  void check_input(Time at);
  std::string why_no_samples() const;

  Part& chip_;
  RegisterFile& registers_;
  Interrupts& interrupts_;
  AudioInput input_;
  Fault wrong_mode_;
  Fault wrong_did_;
  Fault wrong_lines_;
  Fault too_few_packets_;
  Fault wrong_rate_;
  Fault no_samples_;
  Fault slipping_;

  AudioEmbedder embedder_;
  AudioEmbedder::Settings settings_;
  std::deque<AudioInput::Arrival> arrivals_;
  bool enabled_ = false;
  bool hd_mode_ = false;
  bool sd_mode_ = false;
  bool pal_ = false;
  bool reset_by_field_ = false;
  bool running_ = false;
  bool checked_ = false;
  bool slip_reported_ = false;
  int free_line_count_ = 0;
  bool checked_starved_ = false;
  double input_rate_hz_ = 0;
  Time last_eav_ = 0;
  ClockSegment word_clock_;
  Ratio samples_per_clock_;
};

}  // namespace vboard::tw6872
