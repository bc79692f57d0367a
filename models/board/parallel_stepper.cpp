#include "vboard/board/parallel_stepper.hpp"

#include <algorithm>

namespace vboard {
namespace {

thread_local std::vector<std::function<void()>>* current_requests = nullptr;

std::vector<std::vector<std::size_t>> followers_of(const std::vector<Part*>& parts,
                                                   const ParallelStepper::Links& links) {
  const auto index_of = [&](const Part* part) -> std::size_t {
    return std::find(parts.begin(), parts.end(), part) - parts.begin();
  };
  std::vector<std::vector<std::size_t>> followers(parts.size());
  for (const auto& [one, other] : links) {
    if (one == other) continue;
    const std::size_t a = index_of(one);
    const std::size_t b = index_of(other);
    followers[std::min(a, b)].push_back(std::max(a, b));
  }
  return followers;
}

}  // namespace

ParallelStepper::ParallelStepper(int threads, bool only_when_it_pays, std::vector<Part*> parts,
                                 const Links& links)
    : only_when_it_pays_(only_when_it_pays),
      parts_(std::move(parts)),
      outcomes_(parts_.size()),
      crew_(threads, followers_of(parts_, links)) {}

bool ParallelStepper::takes_step() {
  if (!only_when_it_pays_) return true;
  if (steps_of_rest_ > 0) {
    if (--steps_of_rest_ == 0) trial_ = {};
    return false;
  }
  const double wall_s =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - trial_.began).count();
  if (++trial_.steps < 100 && wall_s < 0.03) return true;
  // Workers that have a core each are never idle, so the processor time tells whether they had one.
  const double cores = static_cast<double>(std::clock() - trial_.processor_time) / CLOCKS_PER_SEC / wall_s;
  if (cores < 1.5 || wall_s / trial_.steps < 10e-6) steps_of_rest_ = 1000;
  trial_ = {};
  return steps_of_rest_ == 0;
}

std::vector<std::function<void()>>* ParallelStepper::postponed() { return current_requests; }

void ParallelStepper::step(Time from, Time until) {
  crew_.run([&](std::size_t index) {
    current_requests = &outcomes_[index].requests;
    try {
      parts_[index]->step(from, until);
    } catch (...) {
      outcomes_[index].failure = std::current_exception();
    }
    current_requests = nullptr;
  });
  std::exception_ptr first_failure;
  for (Outcome& outcome : outcomes_) {
    for (const auto& request : outcome.requests) {
      if (!first_failure) request();
    }
    if (!first_failure) first_failure = outcome.failure;
    outcome = {};
  }
  if (first_failure) std::rethrow_exception(first_failure);
}

}  // namespace vboard
