#pragma once

#include "vboard/cores/composite/decoder/line_sync.hpp"
#include "vboard/cores/composite/decoder/settings.hpp"

namespace vboard::decoder {

/// Vertical sync and field logic, counted in half lines. It numbers the line two before the one that it is
/// given, as that is the line which leaves the comb.
class FieldSync {
 public:
  void follow(const SlicedLine& line, const SyncSettings& settings);
  /// A line without video.
  void free_run(bool fifty_hertz);

  /// 0 in the line where vertical sync begins.
  int line() const { return line_; }
  /// Vertical sync began in the middle of a line.
  bool second_field() const { return second_field_; }
  bool locked() const { return locked_; }
  /// The last field rate measured.
  bool fifty_hertz() const { return fifty_hertz_; }
  bool interlaced() const { return length_ % 2 == 1; }
  int half_lines_per_field() const { return length_; }
  bool pseudo_syncs() const { return pseudo_sync_fields_ > 2; }

 private:
  void take_vertical_sync(int half, const SyncSettings& settings);
  void start_field(bool second, int half_lines_ago);

  unsigned broad_ = 0;  ///< one bit a half line, the newest in bit 0
  int length_ = 525;
  int position_ = 0;
  int since_sync_ = 1000;
  int last_interval_ = 0;
  int regular_fields_ = 0;
  int missed_fields_ = 0;
  int line_ = 0;
  bool second_field_ = false;
  bool locked_ = false;
  bool fifty_hertz_ = false;
  int pseudo_sync_lines_ = 0;
  int pseudo_sync_fields_ = 0;
};

}  // namespace vboard::decoder
