#include "vboard/cores/sync/black_level.hpp"

#include <algorithm>
#include <cstdlib>

#include "vboard/cores/support/exact_math.hpp"

namespace vboard::sync {

std::int64_t Capacitor::share(double time_constants) {
  return exact::round((1 - exact::exp(-std::min(time_constants, 20.0))) * (1 << 24));
}

void BlackLevelServo::measure(const Settings& settings, int error) {
  const int left = error + offset(settings) * 32;
  if (std::abs(left) <= settings.dac_step * 16) return;  // the DAC can do no better, so it rests
  const std::int64_t range = std::int64_t{settings.dac_step} << (9 + 17);
  sum_ = std::clamp(sum_ - left * (1 << (12 - settings.time_constant_bits)), -range, range);
}

int BlackLevelServo::offset(const Settings& settings) const {
  const auto code = static_cast<int>((sum_ / settings.dac_step + (1 << 16)) >> 17);
  return std::clamp(code, -512, 511) * settings.dac_step;
}

void AutoOffset::update(const Settings& settings, int error) {
  const int missing = -((error + 128) >> 8) - offset_;
  const int sign = missing > 0 ? 1 : missing < 0 ? -1 : 0;
  int step = missing;
  if (!settings.jump || std::abs(missing) <= 15) {
    votes_ = votes_ * sign > 0 ? votes_ + sign : sign;
    if (sign == 0 || (settings.post_filter && std::abs(votes_) < 6)) return;
    if (settings.toggle_filter && reversals_ == 2 && std::abs(missing) == 1) {
      votes_ = 0;
      return;
    }
    step = sign * std::min(((std::abs(missing) - 1) >> settings.shift) + 1, settings.slew_limit);
  }
  reversals_ = std::abs(step) == 1 && step == -last_step_ ? std::min(reversals_ + 1, 2) : 0;
  last_step_ = step;
  votes_ = 0;
  offset_ = std::clamp(offset_ + step, -255, 255);
}

}  // namespace vboard::sync
