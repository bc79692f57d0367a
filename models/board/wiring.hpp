#pragma once

#include <cstdint>
#include <vector>

#include "vboard/kernel/part.hpp"

namespace vboard {

/// The tracks between two buses whose pins do not match one for one. It adds no delay.
class Wiring : public Part {
 public:
  /// Neighbouring tracks: input pins `from` upward go to output pins `to` upward.
  struct Bundle {
    int from = 0;
    int to = 0;
    int width = 0;
  };

  explicit Wiring(std::string name);

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;

 private:
  void advance(Time from, Time until) override;
  template <class Element>
  void route(const Burst<Element>& burst);

  InputPort in_;
  Output out_;
  Setting<std::vector<Bundle>> pins_;
  std::vector<std::uint32_t> routed_;
};

}  // namespace vboard
