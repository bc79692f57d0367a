#include "vboard/chips/tw2960/tw2960.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <boost/container/static_vector.hpp>

#include "vboard/chips/tw2960/registers.hpp"

namespace vboard::tw2960 {
namespace {

constexpr int xti_from_pll = 3;
constexpr int first_pin_register = 0xC8;

void update(Fault& fault, Time at, const std::string& problem) {
  fault.update(!problem.empty(), at, [&] { return problem; });
}

}  // namespace

Tw2960::Tw2960(std::string name)
    : Chip(std::move(name), "tw2960", {0x28, 0x29, 0x2A, 0x2B}),
      registers_(*this, register_map()),
      xti_(*this, "xti", {"36MHz", "72MHz", "144MHz"}, "The crystal or oscillator on XTI"),
      ppm_(*this, "ppm", 0, -1000, 1000, "ppm", "Its error"),
      reset_pin_(*this, "rstb", "Reset, active low", [this] { hold_in_reset(reset_pin_.is(false)); }),
      channels_{
          {{*this, registers_, 1}, {*this, registers_, 2}, {*this, registers_, 3}, {*this, registers_, 4}}},
      outputs_(*this),
      interrupts_(*this),
      audio_(*this, registers_, interrupts_),
      channel_faults_(*this),
      outputs_disabled_(*this, "tw2960.outputs-disabled", "The video buses are three-stated",
                        Severity::warning, 10 * millisecond),
      multiplex_clock_(*this, "tw2960.multiplex-clock", "No clock pin runs at the rate of a bus"),
      multiplex_ids_(*this, "tw2960.multiplex-ids", "Channels that share a bus cannot be told apart",
                     Severity::note),
      clock_setup_(*this, "tw2960.clock-setup", "The clock tree is stopped, or does not suit XTI") {
  add_metrics();
}

void Tw2960::add_metrics() {
  for (const Channel& channel : channels_) {
    const auto add = [&](std::string_view name, std::string_view description, auto read) {
      add_metric(fmt::format("{}{}", name, channel.number()),
                 fmt::format("Channel {}'s {}", channel.number(), description),
                 [&channel, read] { return read(channel.decoder()); });
    };
    using decoder::Decoder;
    add("gain", "input gain, on the scale of AGCGAIN",
        [](const Decoder& core) { return core.front_end().gain(); });
    add("subcarrier_offset_hz", "burst PLL frequency, from nominal",
        [](const Decoder& core) { return core.subcarrier().offset_hertz(); });
  }
}

void Tw2960::reset() {
  for (Channel& channel : channels_) channel.reset();
  interrupts_.reset(now());
  audio_.reset();
  switching_ = {};
  pin_values_ = {};
  for (Channel& channel : channels_) channel.configure(now());
  configure();
}

void Tw2960::register_written(RegisterBank& /*bank*/, int address, std::uint8_t /*value*/) {
  for (Channel& channel : channels_) channel.wake();
  for (int index = 0; index < 4; ++index) {
    if (address == first_pin_register + index / 2)
      pin_values_[index] = registers_.flag("GPP_VAL#", index + 1);
    registers_.set("GPP_VAL#", pin_values_[index], index + 1);
  }
  for (Channel& channel : channels_) {
    if (registers_.flag("VOUTRST")) channel.reset_output();
    channel.register_written(address, now());
  }
  configure();
}

void Tw2960::configure() {
  configure_clocks();
  interrupts_.configure(registers_, now());
  const ClockSegment* system_clock = system_clock_.segment_at(now() + microsecond);
  audio_.configure(system_clock == nullptr ? Ratio() : system_clock->rate());
  if (registers_.flag("VSWEN")) {
    switching_.frames_per_input = static_cast<int>(registers_.get("VSWNUM")) + 1;
  } else {
    switching_ = {};
  }
  for (Channel& channel : channels_) {
    channel.force_input(switching_.frames_per_input > 0 ? std::optional(switching_.input_b) : std::nullopt);
  }
  update(multiplex_ids_, now(), outputs_.why_anonymous());
  report_video(now());
}

/// Rates here are in units of 9 MHz, the slowest that the dividers can make.
void Tw2960::configure_clocks() {
  constexpr int nominal = 4;
  const int xti = nominal << *xti_;
  const int pll = registers_.flag("PLL_PD") ? 0 : xti * (registers_.flag("SEL_X24") ? 4 : 2);
  const auto mode = static_cast<int>(registers_.get("XTIMD"));
  const int from_xti = mode == xti_from_pll ? nominal : xti >> mode;
  const int system = registers_.flag("DECOSC") ? from_xti : pll / 4;
  const int output = mode == xti_from_pll ? pll : xti;
  const int fastest = mode == xti_from_pll ? 4 : 1 << mode;
  const bool in_step = output == system * fastest;

  if (system == 0) {
    system_clock_.stop(now());
  } else {
    system_clock_.set_rate(now(), Ratio(9'000'000ULL * system).offset_ppm(*ppm_));
  }
  decoders_stopped_ = registers_.flag("CLKPDN");
  outputs_.configure(registers_, system_clock_.segment_at(now() + microsecond), in_step ? fastest : 0, now());

  std::string problem;
  if (system != nominal || !in_step) {
    constexpr std::array cures{"PLL_PD = 0, SEL_X24 = 1 and XTIMD = 3",
                               "PLL_PD = 0, SEL_X24 = 0 and XTIMD = 3", "DECOSC = 1 and XTIMD = 2"};
    problem =
        fmt::format("from {} on XTI the decoders get {} MHz and the outputs {} MHz, not 36 and {}: write {}",
                    xti_.text(), 9 * system, 9 * output, 36 * fastest, cures[*xti_]);
  } else if (decoders_stopped_) {
    problem = "the decoders' clock is stopped: write CLKPDN = 0 (0x81 bit 3)";
  }
  update(clock_setup_, now(), problem);
}

void Tw2960::refresh_status(RegisterBank& /*bank*/, int address) {
  if (address < 0x40) {
    channels_[address / 0x10].refresh_status();
  } else if (address >= 0xC4 && address <= 0xC7) {
    channels_[address - 0xC4].refresh_status();
  } else if (address == first_pin_register || address == first_pin_register + 1) {
    for (const Channel& channel : channels_)
      registers_.set("GPP_VAL#", channel.sync_pin().level(), channel.number());
  }
  interrupts_.refresh_status(registers_);
  audio_.refresh_status();
}

void Tw2960::register_read(RegisterBank& /*bank*/, int address) { interrupts_.register_read(address, now()); }

void Tw2960::advance(Time from, Time until) {
  if (outputs_.find_listeners()) report_video(from);
  for (Channel& channel : channels_) channel.receive(until);
  audio_.advance(from, until);
  system_clock_.forget_before(from);
  for (Time time = from; const CycleRun run = system_clock_.next_run(time, until);) {
    if (!decoders_stopped_) run_video(run);
  }
}

/// The channels stop together wherever one of them ends a line, so that their events come in order of time.
void Tw2960::run_video(const CycleRun& run) {
  boost::container::static_vector<Channel*, 4> awake;
  for (Channel& channel : channels_) {
    if (channel.can_sleep() && !channel.switching() && !outputs_.needs(channel.number() - 1)) {
      channel.sleep(static_cast<Cycle>(run.count));
    } else {
      channel.wake();
      awake.push_back(&channel);
    }
  }
  const Cycle end = run.first + static_cast<Cycle>(run.count);
  for (Cycle cycle = run.first; cycle < end && !awake.empty();) {
    auto count = static_cast<int>(std::min<Cycle>(end - cycle, VideoOutputs::batch - outputs_.gathered()));
    for (Channel* channel : awake) {
      if (channel->wanted() == 0) decode_line(*channel, run.clock, cycle);
      count = std::min(count, channel->wanted());
    }
    for (Channel* channel : awake)
      channel->run(run.clock, cycle, count, outputs_.room(channel->number() - 1));
    outputs_.gathered(count);
    cycle += count;
    if (cycle == end || outputs_.gathered() == VideoOutputs::batch) outputs_.send(run.clock, cycle);
  }
}

void Tw2960::decode_line(Channel& channel, const ClockSegment& clock, Cycle cycle) {
  if (channel.decode_line(clock, cycle)) report_video(clock.edge(cycle));
  if (channel.number() == 1 && switching_.frames_per_input > 0) count_frame();
}

/// The inputs change just after channel 1's vertical sync. Counting lines as well keeps the sync of a source
/// that is out of step from cutting a turn short.
void Tw2960::count_frame() {
  constexpr int line_after_sync = 4;
  ++switching_.lines;
  if (channels_[0].decoder().field_sync().line() != line_after_sync || switching_.lines < 200) return;
  switching_.lines = 0;
  if (++switching_.fields < 2 * switching_.frames_per_input) return;
  switching_.fields = 0;
  switching_.input_b = !switching_.input_b;
  for (Channel& channel : channels_) channel.force_input(switching_.input_b);
}

void Tw2960::report_video(Time at) {
  bool any_video = false;
  for (const Channel& channel : channels_) {
    interrupts_.report(Interrupts::first_video + channel.number() - 1, channel.state().video, at);
    any_video = any_video || channel.state().video;
  }
  channel_faults_.update(channels_, at);
  update(outputs_disabled_, at, outputs_.why_disabled(any_video));
  update(multiplex_clock_, at, outputs_.why_misclocked());
}

Condition Tw2960::condition() const {
  Condition condition{describe(channels_)};
  condition.state += outputs_.describe() + audio_.describe();
  if (interrupts_.requested()) condition.state += "; IRQ is asserted until AVDET_STATE is read";

  const auto has_video = [](const Channel& channel) { return channel.state().video; };
  if (clock_setup_.standing()) {
    condition.problem = clock_setup_.message();
  } else if (outputs_disabled_.standing()) {
    condition.problem = outputs_disabled_.message();
  } else if (outputs_.any_listened() && std::none_of(channels_.begin(), channels_.end(), has_video)) {
    condition.problem = "no channel finds line syncs on its selected input";
    condition.starved = &channels_[0].pin(channels_[0].input());
  }
  return condition;
}

}  // namespace vboard::tw2960
