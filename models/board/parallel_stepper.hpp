#pragma once

#include <ctime>
#include <exception>
#include <functional>
#include <vector>

#include "vboard/board/crew.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard {

/// Advances the parts of one step side by side, where neither feeds the other. What they ask of the board
/// meanwhile is put off and done in the order of the parts, so the result is that of one thread.
class ParallelStepper {
 public:
  using Links = std::vector<std::pair<Part*, Part*>>;

  /// `parts` are in the order of the data flow. The two parts of a link never run at the same time.
  /// If `only_when_it_pays`, it rests while the steps are tiny or other programs need the cores.
  ParallelStepper(int threads, bool only_when_it_pays, std::vector<Part*> parts, const Links& links);

  /// Counts a step; if false, the caller takes it alone.
  bool takes_step();
  void step(Time from, Time until);

  /// Where a request to the board goes during a step on this thread; null at other times.
  static std::vector<std::function<void()>>* postponed();

 private:
  struct Outcome {
    std::vector<std::function<void()>> requests;
    std::exception_ptr failure;
  };

  struct Trial {
    std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();
    std::clock_t processor_time = std::clock();
    int steps = 0;
  };

  bool only_when_it_pays_;
  Trial trial_;
  int steps_of_rest_ = 0;
  std::vector<Part*> parts_;
  std::vector<Outcome> outcomes_;
  Crew crew_;
};

}  // namespace vboard
