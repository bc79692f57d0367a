#pragma once

#include <string>

#include "vboard/chips/pnx8510/input.hpp"
#include "vboard/kernel/diagnostic.hpp"

namespace vboard::pnx8510 {

/// The diagnostics of one video channel.
class Checks {
 public:
  Checks(Part& chip, int channel);

  void check_registers(const ChannelSettings& settings, const RegisterFile& video,
                       const component::SyncTables& tables, Time at);
  void check_input(const ChannelSettings& settings, const D1Reader& reader,
                   const component::SyncTables& tables, const PinBurst& burst, Time at);
  /// `dac` is the number of one that clips, or 0.
  void check_clipping(const ChannelSettings& settings, int dac, Time at);

  void miss_clock(const ChannelSettings& settings, Time at);
  void find_clock(Time at) { no_clock_.clear(at); }
  bool misses_clock() const { return no_clock_.standing(); }

  void clear_input(Time at);
  void clear_all(Time at);
  /// The message of the gravest standing warning; empty if there is none.
  std::string first_problem() const;

 private:
  /// An empty `problem` clears the fault.
  void set(Fault& fault, const std::string& problem, Time at) const;

  int channel_;
  Fault no_clock_, clock_stopped_, dac_off_, clock_rate_, input_format_, dac_routing_, sync_table_,
      sync_trigger_, sign_, subcarrier_, phase_reset_, black_level_, window_, clipping_, dac_level_;
  std::array<Fault*, 15> gravest_first_;
};

/// "625 lines of 1728 words".
std::string describe_input(const D1Reader& reader, const ChannelSettings& settings);
/// "pal, 625 lines".
std::string describe_output(const ChannelSettings& settings, const component::SyncTables& tables);

}  // namespace vboard::pnx8510
