#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "vboard/cores/composite/decoder/burst.hpp"
#include "vboard/cores/composite/decoder/comb.hpp"
#include "vboard/cores/composite/decoder/field_sync.hpp"
#include "vboard/cores/composite/decoder/front_end.hpp"
#include "vboard/cores/composite/decoder/line_sync.hpp"
#include "vboard/cores/composite/decoder/picture_controls.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"
#include "vboard/cores/composite/decoder/subcarrier.hpp"

namespace vboard::decoder {

/// One channel, from the analog pin to lines of 4:2:2. It gathers samples until a line is complete:
///
///     while (...) { decoder.take(next decoder.wanted() samples); decoder.decode_line(settings); use it; }
///
/// A line is decoded three lines after it began, two of them in the comb.
class Decoder {
 public:
  /// wanted() is even after decode_line(), and never more than this.
  static constexpr int longest_line = 5400;

  /// Samples until the next line can be decoded.
  int wanted() const { return wanted_; }
  /// At most wanted() samples at 36 MHz and 8000 counts a volt.
  void take(std::span<const std::int16_t> samples);
  /// The same as taking `count` zeros, at next to no cost.
  void take_silence(int count);
  /// The input has been dead for so long that nothing changes any more but the place in the raster.
  bool at_rest() const { return silent_ && zeros_ == long_silence; }
  /// While at rest, and once free run has settled, every frame is like the last. This passes over as many
  /// whole ones as `count` zeros hold, and returns how many zeros are left to be taken.
  std::int64_t skip_frames(std::int64_t count, const Settings& settings);
  /// To be called when wanted() is 0.
  void decode_line(const Settings& settings);
  /// Each line does this too.
  void choose_standard(const RecognitionSettings& settings);
  /// Forgets the colour system, and looks for it anew.
  void restart_recognition() { recognizer_ = {}; }

  /// The line lies within the crop.
  bool active() const { return active_; }
  /// The input is dead: the line has no pixels, and stands for PictureControls::blanking_luma.
  bool silent() const { return silent_; }
  /// Its pixels as Cb Y Cr Y: fewer than the crop asks for if that runs past the end of the line.
  std::span<const std::uint8_t> pixels() const {
    return {pixels_.data(), static_cast<std::size_t>(2 * width_)};
  }

  const LineSync& line_sync() const { return line_sync_; }
  const FieldSync& field_sync() const { return field_sync_; }
  const FrontEnd& front_end() const { return front_end_; }
  const SubcarrierLoop& subcarrier() const { return subcarrier_; }
  /// The standard that it decodes, and whether that was ever forced or taken from a signal.
  Standard standard() const { return standard_; }
  bool standard_chosen() const { return standard_chosen_; }
  bool recognition_done() const { return field_sync_.locked() && recognizer_.settled(); }
  /// What the signal is, whatever is forced or enabled; nothing if it has no burst or is not locked.
  std::optional<Standard> signal_standard() const;

 private:
  static constexpr int capacity = 7168;
  static constexpr int first_line = 2288;
  static constexpr int window_overlap = SampleWindow::history + SampleWindow::margin;
  /// After this many zeros, nothing of a signal is left in the window or the comb.
  static constexpr int long_silence = 8 * 2304;

  bool runs_free_at_fifty_hertz(const Settings& settings) const;
  void count_zeros(int zeros);
  void decode_signal(const Settings& settings, bool fifty_hertz);
  void follow_fields(const SlicedLine& line, const Settings& settings, bool fifty_hertz);
  void demodulate(const SampleWindow& window, const SlicedLine& line, const Settings& settings);
  CombSettings comb_settings(const Settings& settings) const;
  void make_pixels(const Settings& settings);
  void schedule_next_line();

  alignas(64) std::array<std::int16_t, capacity> samples_{};
  int size_ = window_overlap;
  int wanted_ = first_line;
  std::int64_t origin_ = 0;
  /// How many of the latest samples are zero, up to a limit at which all of samples_ is.
  int zeros_ = 0;

  LineSync line_sync_;
  FieldSync field_sync_;
  FrontEnd front_end_;
  Recognizer recognizer_;
  SubcarrierLoop subcarrier_;
  Standard standard_ = Standard::ntsc;
  bool standard_chosen_ = false;
  Comb comb_;
  SeparatedLine separated_;
  PictureControls controls_;

  bool silent_ = false;
  bool active_ = false;
  int width_ = 0;
  alignas(64) std::array<std::uint8_t, 2 * (Line::width + Line::guard)> pixels_{};
};

}  // namespace vboard::decoder
