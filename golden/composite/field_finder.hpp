#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

/// Measurements of composite video that is sampled at 27 MHz. Times are in samples and levels in counts.
namespace vboard::composite::meter {

inline constexpr double sample_hz = 27e6;
inline constexpr double microseconds = 27;

struct Line {
  double start = 0;  ///< 0H, as an index into the field's samples
  int number = 0;    ///< within the field: lines 314 and 264 are line 1 of the second
};

/// From one vertical sync to the next, with a margin at both ends.
struct Field {
  std::vector<std::int16_t> samples;
  std::vector<Line> lines;
  double start = 0;  ///< of the first broad pulse
  double length = 0;
  double line_length = 0;
  double line_sync_width = 0;
  int system_lines = 625;
  bool second = false;
  double tip = 0, blanking = 0;

  /// Null if it had no sync pulse.
  const Line* line(int number) const;
  /// The index of the sample so many microseconds after 0H, on a line of the standard's length.
  int index(const Line& line, double time_us) const;
  /// A mean that is blind to the subcarrier.
  double level(int first, int count) const;
};

/// Slices the sync pulses at half their height, and cuts the signal into fields.
class FieldFinder {
 public:
  /// It may swap the field's contents away.
  using Sink = std::function<void(Field&)>;

  void process(std::span<const std::int16_t> samples, const Sink& sink);
  /// Whether fields are arriving.
  bool locked() const { return locked_; }
  /// While it is, zeros change nothing.
  bool idle() const { return samples_.empty(); }

 private:
  struct Pulse {
    double start, width, tip;
  };

  void scan_block(const Sink& sink);
  void take_pulse(int first, int end, const Sink& sink);
  void end_field(double end, const Sink& sink);
  bool number_lines(Field& field) const;
  void drop_before(int index);

  std::vector<std::int16_t> samples_;
  int scanned_ = 0;
  std::vector<Pulse> pulses_;
  double field_start_ = -1;
  int low_since_ = -1;
  int last_tip_ = INT32_MAX, last_peak_ = INT32_MIN;
  double sync_height_ = 0;
  bool locked_ = false;
  Field field_;
};

}  // namespace vboard::composite::meter
