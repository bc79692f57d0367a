#include "vboard/cores/support/simd.hpp"

#include <hwy/targets.h>
#include <strings.h>

#include <cstdlib>

namespace vboard::simd {
namespace {

/// Highway gives each target one bit; the lowest is the best. 0 stands for the scalar forms.
using Target = std::int64_t;

Target runnable_targets() {
  static const Target targets = hwy::SupportedTargets() & HWY_TARGETS & ~(HWY_SCALAR | HWY_EMU128);
  return targets;
}

Target best_of(Target targets) { return targets & -targets; }

Target dispatch_to(Target target) {
  if (target != 0) hwy::SetSupportedTargetsForTest(target);
  return target;
}

Target target_from_environment() {
  const char* wish = std::getenv("VBOARD_SIMD");
  if (wish == nullptr) return best_of(runnable_targets());
  if (strcasecmp(wish, "scalar") == 0) return 0;
  if (strcasecmp(wish, "avx2") == 0) return dispatch_to(runnable_targets() & HWY_AVX2);
  return best_of(runnable_targets());
}

Target& current() {
  static Target target = target_from_environment();
  return target;
}

class Override {
 public:
  explicit Override(Target target) { current() = dispatch_to(target); }
  ~Override() { current() = dispatch_to(saved_); }
  Override(const Override&) = delete;
  Override& operator=(const Override&) = delete;

 private:
  Target saved_ = current();
};

}  // namespace

bool enabled() { return current() != 0; }

std::string_view target_name() { return enabled() ? hwy::TargetName(current()) : "scalar"; }

void for_each_target(const std::function<void(std::string_view name)>& action) {
  with_scalar([&] { action(target_name()); });
  for (Target left = runnable_targets(); left != 0; left &= left - 1) {
    const Override chosen(best_of(left));
    action(target_name());
  }
}

void with_scalar(const std::function<void()>& action) {
  const Override scalar(0);
  action();
}

}  // namespace vboard::simd
