#include "vboard/cores/sync/pll.hpp"

#include <algorithm>
#include <cstdlib>

#include "vboard/cores/support/ratio.hpp"

namespace vboard::sync {

Pll::Pll(const Settings& settings, std::uint32_t increment, Tick now)
    : settings_(settings),
      base_(now),
      increment_(std::clamp(increment, settings.least_increment, settings.most_increment)) {}

void Pll::configure(Tick now, const Settings& settings) {
  const std::uint32_t increment = std::clamp(increment_, settings.least_increment, settings.most_increment);
  if (settings.divider != settings_.divider || increment != increment_) {
    run_to(now);
    due_ = locked_ = measuring_ = false;
    good_run_ = 0;
  }
  settings_ = settings;
  increment_ = increment;
  phase_ %= line();
}

std::int64_t Pll::phase(Tick now) const {
  return static_cast<std::int64_t>((Wide{increment_} * static_cast<std::uint64_t>(now - base_) + phase_) %
                                   static_cast<std::uint64_t>(line()));
}

void Pll::run_to(Tick now) {
  constexpr Tick longest_count = Tick{1} << 30;
  travelled_ = std::min(travelled_ + increment_ * std::min(now - base_, longest_count), 2 * line());
  phase_ = phase(now);
  base_ = now;
}

void Pll::reference(Tick now, int fraction) {
  if (due_) return;
  run_to(now);
  std::int64_t ahead = phase_ + (std::int64_t{increment_} * fraction >> 8);
  if (ahead >= line() / 2) ahead -= line();
  error_ = static_cast<std::int32_t>(ahead >> 16);

  const int surplus = static_cast<int>(travelled_ >> 32) - settings_.divider;
  const bool wrong = measuring_ && std::abs(surplus) > settings_.divider / 64 + 1;
  wrong_lines_ = wrong ? std::min(wrong_lines_ + 1, settings_.patience) : 0;
  travelled_ = 0;
  measuring_ = true;

  const std::int32_t limit = settings_.integral_limit << 16;
  step_ = std::int64_t{error_} * settings_.phase_gain * 16;
  pull_ = std::int64_t{std::clamp(error_, -limit, limit)} * settings_.integral_gain >> 16;
  if (wrong_lines_ == settings_.patience) pull_ += std::int64_t{surplus} * settings_.frequency_gain;
  due_ = true;
  judge(!wrong && std::abs(error_) <= settings_.divider << 8);
}

void Pll::judge(bool good) {
  good_run_ = good ? std::min(good_run_ + 1, lines_to_lock) : 0;
  bad_run_ = good ? 0 : std::min(bad_run_ + 1, settings_.patience);
  if (good_run_ == lines_to_lock) locked_ = true;
  if (bad_run_ == settings_.patience) locked_ = false;
}

void Pll::coast(Tick now) {
  if (due_) return;
  measuring_ = false;
  if (settings_.leak == 0) return;
  run_to(now);
  step_ = 0;
  pull_ = settings_.leak;
  due_ = true;
}

void Pll::correct() {
  run_to(correction_tick());
  phase_ = (phase_ - step_ + line()) % line();
  const std::int64_t change = (increment_ * pull_ + (std::int64_t{1} << 31)) >> 32;
  increment_ = static_cast<std::uint32_t>(
      std::clamp<std::int64_t>(increment_ - change, settings_.least_increment, settings_.most_increment));
  due_ = false;
}

}  // namespace vboard::sync
