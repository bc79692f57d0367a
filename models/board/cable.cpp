#include "vboard/board/cable.hpp"

#include <fmt/core.h>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/kernel/error.hpp"

namespace vboard {
namespace {

/// The bits of an element that errors can strike.
unsigned live_bits(const Layout& layout) {
  if (layout.packs_bits()) return 8;
  if (layout.signal == Signal::tmds) return 30;
  return layout.signal == Signal::parallel ? layout.pins : 0;
}

}  // namespace

Cable::Cable(std::string name) : Part(std::move(name), "cable") {
  for (Parameter* parameter : parameters()) {
    parameter->allow_changes([this, parameter] {
      check_settings();
      tuned_hertz_ = 0;
      if (parameter == &error_rate_ || parameter == &seed_) restart_errors();
    });
  }
  add_metric("flipped_bits", "How many bits it has flipped", [this] { return flips_; });
}

void Cable::connected(Port& /*own*/, const Layout& other) {
  if (in_.layout().signal != Signal::any) return;
  in_.set_layout(other);
  out_.set_layout(other);
}

Condition Cable::condition() const {
  if (!*plugged_) return {"unplugged", fmt::format("its plug is pulled: set {}.plugged true", name())};
  if (!in_.has_signal()) return {"plugged in, with no signal", "nothing arrives at its near end", &in_};
  return {"carrying its " + in_.layout().describe()};
}

void Cable::start() {
  check_settings();
  restart_errors();
}

void Cable::check_settings() const {
  const Layout& layout = in_.layout();
  const auto refuse = [&](const Parameter& parameter) {
    if (!parameter.given() || layout.signal == Signal::any) return;
    throw Error(fmt::format("{}.{} has no meaning on this {}", name(), parameter.name(), layout.describe()));
  };
  if (live_bits(layout) == 0) refuse(error_rate_);
  if (layout.signal == Signal::analog) return;
  for (const Parameter* parameter :
       {&gain_, &offset_, &hum_, &hum_frequency_, &noise_, &bandwidth_, &echo_}) {
    refuse(*parameter);
  }
  refuse(echo_delay_);
}

void Cable::restart_errors() { errors_ = cable::BitErrors(*error_rate_, *seed_); }

void Cable::advance(Time /*from*/, Time until) {
  if (!*plugged_) return;
  while (const RawBurst burst = in_.take_raw(until)) {
    if (in_.layout().signal == Signal::analog) {
      carry_analog(burst.as<std::int16_t>());
    } else {
      carry_digital(burst);
    }
  }
}

void Cable::carry_digital(RawBurst burst) {
  const unsigned width = live_bits(in_.layout());
  if (errors_.skip(burst.count * width)) return out_.send(burst);
  bytes_.assign(burst.data, burst.data + burst.count * burst.element_size);
  flips_ += errors_.process(bytes_, burst.element_size, width);
  burst.data = bytes_.data();
  out_.send(burst);
}

void Cable::carry_analog(const Burst<std::int16_t>& burst) {
  const double hertz = burst.clock.hertz();
  if (hertz != tuned_hertz_ || burst.waveform != tuned_for_) tune(hertz, burst.waveform);
  out_.send(burst.clock, burst.first, line_.process(burst.data), far_waveform_);
}

void Cable::tune(double hertz, Waveform waveform) {
  tuned_hertz_ = hertz;
  tuned_for_ = far_waveform_ = waveform;
  double roll_off = *bandwidth_ / hertz;
  // A roll-off that is over within two samples shows between a held signal's samples, not in them.
  constexpr double rise_times_bandwidth = 0.35;
  if (waveform.kind == Waveform::Kind::held && roll_off > rise_times_bandwidth / 2) {
    const double own = rise_times_bandwidth / *bandwidth_ * second;
    const auto given = static_cast<double>(waveform.rise);
    far_waveform_.rise = exact::round(exact::sqrt(given * given + own * own));
    roll_off = 0;
  }
  line_.configure({.echo = *echo_,
                   .echo_samples = static_cast<std::uint32_t>(exact::round(to_seconds(*echo_delay_) * hertz)),
                   .roll_off = roll_off,
                   .gain = *gain_,
                   .offset = *offset_ * counts_per_volt,
                   .hum = *hum_ * counts_per_volt,
                   .hum_frequency = *hum_frequency_ / hertz,
                   .noise = *noise_ * counts_per_volt,
                   .seed = static_cast<std::uint64_t>(*seed_)});
}

}  // namespace vboard
