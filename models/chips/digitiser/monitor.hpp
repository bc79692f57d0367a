#pragma once

#include <string>
#include <string_view>

#include "vboard/chips/digitiser/eye.hpp"
#include "vboard/cores/sync/adc.hpp"
#include "vboard/cores/sync/time.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::digitiser {

class FrontEnd;

/// Watches a front end, as an engineer with an oscilloscope would, and says what is set wrongly. It changes
/// nothing. Until the divider has been written it gives no warning: the firmware is still finding the mode.
/// The same holds for a while after the source has changed its mode.
class Monitor {
 public:
  /// How much of the inputs' past it looks at.
  static constexpr Time memory = 8 * microsecond;

  /// The chip's own words.
  struct Names {
    std::string_view divider;
    std::string_view divider_high_byte;
    std::string_view divider_low_byte;
    std::string_view clamp_start;
    std::string_view pre_coast;
    std::string_view post_coast;
    std::string_view sync_filter;  ///< the write that turns it on
    std::string_view rate_fault;
    int phases = 64;
  };

  Monitor(Part& chip, FrontEnd& front_end, const Names& names);

  void reset();
  void settings_changed(bool phase, bool clamp);
  void divider_written(int waiting, int latched);
  /// An edge of the sync in use, before any filter.
  void sync_edge();
  /// An edge offered to the PLL, which `used` it unless it was coasting.
  void reference_edge(bool used);
  /// The means, in counts with 8 fraction bits, of a window that is taken for black.
  void black_taken(const sync::Triple<int>& means);

  Time next_look() const { return next_look_; }
  void look();

  /// Whether sync jumps in field after field, as a tape's does.
  bool head_switching() const;
  Condition condition() const;
  void exhibit(Exhibits& exhibits) const { eye_.exhibit(exhibits, names_.phases); }

 private:
  struct Findings {
    bool divider_written = false;
    bool configured = false;  ///< the divider has been written, and firmware has had time to follow the mode
    double line_rate_hz = 0;
    Time mode_changed = sync::long_ago;
    int looks = 0;
    int best_phase = -1;

    int edges = 0;
    Time last_edge = sync::long_ago;
    sync::Triple<int> porch{};
    int windows = 0;
    int on_sync = 0;
    int in_picture = 0;

    Time on_time = sync::long_ago;  ///< the last reference edge that was where it should be
    Time field = sync::long_ago;
    Time first_stray = never;  ///< the first of the latest group of edges that were not
    Time last_stray = sync::long_ago;
    int post_coast_needed = 0;
    int upset_fields = 0;

    Time last_reference = sync::long_ago;
    int displaced_lines = 0;  ///< edges in a row that are a line apart, and not on time
    Time last_jump = sync::long_ago;
    int jumps = 0;
  };

  Time board_time() const;
  void follow_mode();
  int source_pixels_per_line() const;
  /// Returns whether it suits the source.
  bool check_divider(bool following);
  void check_phase(bool steady);
  void check_clamp();
  void follow_jump();
  void check_coast();

  Part& chip_;
  FrontEnd& front_end_;
  Names names_;
  Fault sync_source_;
  Fault half_written_;
  Fault rate_;
  Fault divider_;
  Fault divider_at_reset_;
  Fault coast_;
  Fault clamp_on_sync_;
  Fault clamp_in_picture_;
  Fault phase_;

  Time next_look_ = never;
  Findings found_;
  Eye eye_;
};

}  // namespace vboard::digitiser
