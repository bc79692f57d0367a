#pragma once

#include <array>
#include <memory>
#include <optional>

#include "vboard/chips/tw2960/channel_settings.hpp"
#include "vboard/chips/tw2960/line_framer.hpp"
#include "vboard/chips/tw2960/sync_pin.hpp"
#include "vboard/cores/composite/decoder/decoder.hpp"
#include "vboard/kernel/analog_sampler.hpp"
#include "vboard/kernel/port.hpp"

namespace vboard::tw2960 {

/// One video channel, from its two pins to its stream of bytes at 36 MHz.
class Channel {
 public:
  /// What the diagnostics go by. It changes seldom.
  struct State {
    bool video = false;
    bool locked = false;
    bool color_locked = false;
    decoder::Standard standard = decoder::Standard::ntsc;
    std::optional<decoder::Standard> signal_standard;
    std::array<bool, 2> pin_active{};  ///< looked at only while there is no video

    friend bool operator==(const State&, const State&) = default;
  };

  /// `number` is 1 to 4.
  Channel(Part& chip, RegisterFile& registers, int number);

  void reset();
  void reset_decoder();
  void reset_output() { framer_.reset(); }
  void register_written(int address, Time now);
  void configure(Time now);
  /// Overrides the VIN bit, for automatic switching.
  void force_input(std::optional<bool> input_b) { forced_input_ = input_b; }
  void refresh_status();

  void receive(Time until);
  /// A channel with no signal, no listener and no pin to drive may sleep through a step: in place of run()
  /// and decode_line() it only counts the cycles, and wake() works out later where they have led.
  bool can_sleep() const;
  void sleep(Cycle count) { slept_ += count; }
  void wake();
  /// Clocks to go before decode_line().
  int wanted() const { return decoder_->wanted(); }
  /// Converts `count` cycles, at most wanted(), and gives their output bytes unless `out` is null.
  void run(const ClockSegment& clock, Cycle first, int count, std::uint8_t* out);
  /// Just before cycle `cycle`. Returns whether state() has changed.
  bool decode_line(const ClockSegment& clock, Cycle cycle);

  int number() const { return number_; }
  int input() const { return forced_input_.value_or(settings_.input_b) ? 1 : 0; }
  bool switching() const { return forced_input_.has_value(); }
  const InputPort& pin(int input) const { return pins_[input]; }
  const State& state() const { return state_; }
  const ChannelSettings& settings() const { return settings_; }
  const decoder::Decoder& decoder() const { return *decoder_; }
  const SyncPin& sync_pin() const { return sync_pin_; }

 private:
  void follow_standard();
  OutputLine frame_line();
  void pass_silence(Cycle count);
  bool swings(int input, const ClockSegment& clock, Cycle cycle) const;

  RegisterFile& registers_;
  int number_;
  std::array<Input<std::int16_t>, 2> pins_;
  std::array<AnalogSampler, 2> samplers_;
  std::optional<bool> forced_input_;
  ShadowRegisters shadows_;
  ChannelSettings settings_;
  std::unique_ptr<decoder::Decoder> decoder_;
  std::optional<decoder::Standard> standard_;  ///< the one that the settings were read for
  LineFramer framer_;
  SyncPin sync_pin_;
  State state_;
  Cycle slept_ = 0;
  std::array<int, 2> activity_{};  ///< by pin: lines until it counts as dead
};

}  // namespace vboard::tw2960
