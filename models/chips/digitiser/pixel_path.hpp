#pragma once

#include <array>
#include <optional>

#include "vboard/chips/digitiser/analog_input.hpp"
#include "vboard/cores/sync/adc.hpp"

namespace vboard::digitiser {

using sync::Triple;

/// Samples three inputs at the pixel clock and converts them. It counts the pixels of the line, makes HSOUT,
/// and averages the inputs over the two windows in which black is found.
class PixelPath {
 public:
  enum Window { clamp, measurement };

  class Listener {
   public:
    virtual ~Listener() = default;
    /// `position` is the first pixel's place in its line.
    virtual void converted(const CycleRun& run, std::span<std::uint32_t> words, int position) = 0;
    virtual void window_opens(Window window) = 0;
    /// The means are in counts with 8 fraction bits.
    virtual void window_closes(Window window, const Triple<int>& means, int pixels) = 0;
  };

  /// With nothing listening, only so many pixels before each stop are converted: enough to fill a pipeline.
  static constexpr int unheard_pixels = 32;

  explicit PixelPath(Listener& listener) : listener_(listener) {}

  Triple<sync::AdcChannel> channels;

  void set_inputs(const Triple<AnalogInput>& inputs) { inputs_ = &inputs; }
  void set_listened(bool listened) { listened_ = listened; }
  /// HSOUT begins `start` pixels after pixel 0; it may be negative.
  void set_hsout(int start, int width);

  /// Converts the pixels whose edges are before `time`. What follows applies from there on.
  void convert_until(Time time);
  /// Takes the edges of `clock` from `at` on, and goes on counting.
  void start_clock(const ClockSegment& clock, Time at);
  void stop_clock();
  /// The next edge is the last of the old clock. `clock` begins with the one after, at `position` in the
  /// line.
  void retime(const ClockSegment& clock, int position, int line_length);
  /// The next edge is pixel 0.
  void restart_line(int line_length);
  /// Bits 31:25 of the words. With `hold_for_hsout`, a change just before HSOUT waits for it.
  void set_flags(std::uint8_t flags, bool hold_for_hsout);
  /// Replaces a window that has not closed.
  void open(Window window, int delay, int pixels);

  bool running() const { return running_; }
  const ClockSegment& clock() const { return clock_; }
  Time next_edge() const { return clock_.edge(next_); }
  int line_length() const { return line_length_; }

 private:
  static constexpr std::size_t block = 2048;
  static constexpr Cycle idle = INT64_MAX;

  struct Sums {
    Cycle first = idle;
    Cycle end = idle;
    Triple<std::int64_t> sums{};
  };

  struct Retiming {
    ClockSegment clock;
    int position = 0;
    int line_length = 0;
  };

  void place_hsout();
  void skip_to(Cycle cycle);
  Cycle next_change();
  void convert_block(std::size_t count);
  void add_to_windows(std::size_t offset, std::size_t count);
  void move_on(Cycle cycles);

  Listener& listener_;
  const Triple<AnalogInput>* inputs_ = nullptr;
  bool listened_ = true;
  bool running_ = false;
  ClockSegment clock_;
  std::optional<Retiming> retiming_;
  Cycle next_ = 0;

  int position_ = 0;
  int line_length_ = 1024;

  int hsout_start_ = 0;
  int hsout_width_ = 0;
  Cycle last_hsout_ = -(1 << 20);
  Cycle next_hsout_ = 0;
  std::uint8_t flags_ = 0;
  std::uint8_t next_flags_ = 0;
  Cycle flags_change_ = idle;
  std::array<Sums, 2> windows_;

  alignas(64) Triple<std::array<std::int16_t, block>> samples_{};
  alignas(64) std::array<std::uint32_t, block> words_{};
};

}  // namespace vboard::digitiser
