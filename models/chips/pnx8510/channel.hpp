#pragma once

#include <array>
#include <deque>
#include <memory>

#include "vboard/chips/pnx8510/checks.hpp"
#include "vboard/chips/pnx8510/hd_path.hpp"
#include "vboard/chips/pnx8510/sd_path.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard::pnx8510 {

/// From the clock edge on which the pipeline makes a sample to its leaving the chip.
inline constexpr Time output_latency = microsecond;

/// The CRC of one field on one DAC.
struct Signature {
  enum class State { off, waiting, running, done };
  State state = State::off;
  int dac = 0;
  int syncs_to_go = 0;
  std::uint16_t crc = 0;
};

/// One video channel, from the interface's elements to the DACs' pins.
class Channel {
 public:
  /// `number` is 1 or 2. `primary` is the first channel's video registers.
  Channel(Chip& chip, int number, RegisterFile& video, const RegisterFile& clocks,
          const RegisterFile& primary);

  void reset();
  /// After a write over I2C to its own video registers.
  void register_written(int address);
  /// Takes up what the registers say.
  void configure();
  /// While the primary channel has both interfaces, the secondary is idle.
  void set_available(bool available);
  void connect_real_time_control(bool connected) { state_->sd.connect_real_time_control(connected); }
  /// Tells it that a DAC's pin, if `port` is one, has a load.
  void note_load(const Port& port);

  /// A pin that follows one of the encoder's flags.
  struct Follower {
    OutputPin* pin;
    std::uint8_t flag;
  };
  void set_followers(std::vector<Follower> followers);
  Signature& signature() { return state_->signature; }

  void advance(const Interfaces& interfaces, Time until);

  const ChannelSettings& settings() const { return settings_; }
  void refresh_status();
  Condition condition(const std::array<const InputPort*, 2>& inputs) const;

 private:
  struct Dac {
    Dac(Part& owner, int number);

    bool seen() const { return volts.listened() || codes.listened(); }

    Output volts;
    Output codes;
    bool loaded = false;
    bool owes_volts = false, owes_codes = false;  // of the last block
    std::int16_t full_scale = 0;                  // in that block
    alignas(64) std::array<std::uint16_t, WordSelector::block> samples{};
  };

  /// What a reset clears.
  struct State {
    std::array<WordSelector, 2> selectors;
    D1Reader reader;
    SdPath sd;
    HdPath hd;
    Signature signature;
    std::uint8_t flags = 0;
    std::array<std::uint64_t, 2> captions_at_write{};
    std::array<std::array<int, 2>, 4> peaks{};  // of each DAC, in the last two spells
    std::array<std::uint64_t, 4> clipped_before{};
    std::int64_t spell_clocks = 0;
    bool programmed = false;    // firmware has written to the channel
    bool packet_wrote = false;  // and the settings are not up to date
  };

  void apply(Time at);
  void note_write(int address);
  void take_writes(std::span<const std::uint8_t> pairs);
  void watch_clock(Time time);
  void run_burst(const PinBurst& burst, Cycle first, const Interfaces& interfaces, Time until);
  void run_block(const PinBurst& burst, const Interfaces& interfaces);
  std::span<std::uint16_t> select_words(const PinBurst& burst, const Interfaces& interfaces);
  composite::Encoder::Outputs route_outputs(std::size_t clocks);
  void follow_clock(const PinBurst& burst, int per_clock);
  void drive_pins();
  void sense(std::size_t clocks);
  void sign();
  void send(std::size_t clocks);
  void deliver(bool to_all);
  void inspect(const PinBurst& burst);
  void start_spell();
  std::uint64_t clipped(std::size_t dac) const;
  bool any_seen() const;
  bool checked_for_clipping(std::size_t dac) const;
  bool in_use() const { return available_ && state_->programmed; }

  Chip& chip_;
  int number_;
  RegisterFile& video_;
  const RegisterFile& clocks_;
  const RegisterFile& primary_;
  std::deque<Dac> dacs_;
  Checks checks_;
  ChannelSettings settings_;
  std::unique_ptr<State> state_;
  std::vector<Follower> followers_;
  bool available_ = true;
  bool all_wanted_ = false;

  // The pipeline's clock. It outlasts a reset, so that the DACs' cycles count on.
  ClockSegment input_clock_, clock_;
  Cycle next_element_ = -1, next_cycle_ = 0;
  int per_clock_ = 0;
  Time last_edge_ = -second;
  CycleRun last_block_;  // empty once nothing of it is owed
  Waveform last_shape_;

  composite::Encoder::FlagTrack flags_;  // of the present block
  std::array<std::array<std::uint16_t, WordSelector::block>, 2> unrouted_{};
};

}  // namespace vboard::pnx8510
