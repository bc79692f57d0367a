#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "vboard/golden/recorder.hpp"

namespace vboard {

/// A checksum of all that parts put out from the present on: each stream's elements and their times, each
/// clock's edges and each pin's. It does not depend on how the streams are cut into bursts.
class Fingerprint {
 public:
  using Sums = std::map<std::string, std::uint32_t>;

  Fingerprint(Board& board, const std::vector<Part*>& parts);

  /// By port name. A chip adds its read-only registers as they are now, and every part its metrics.
  Sums sums() const;

 private:
  struct Sum;

  std::vector<Part*> parts_;
  std::map<std::string, std::shared_ptr<Sum>> sums_;
  std::vector<std::unique_ptr<Tap>> taps_;
};

}  // namespace vboard
