#pragma once

#include "vboard/kernel/burst.hpp"

namespace vboard::benchmark {

/// Takes a stream and does nothing with it, so that its sender must make it.
struct Drain : BurstSink {
  void receive(const RawBurst& /*burst*/) override {}
};

}  // namespace vboard::benchmark
