#include "vboard/board/crew.hpp"

#include <algorithm>

namespace vboard {

Crew::Crew(int threads, const std::vector<std::vector<std::size_t>>& followers) : nodes_(followers.size()) {
  for (std::size_t index = 0; index < nodes_.size(); ++index) {
    nodes_[index].followers = followers[index];
    for (const std::size_t follower : followers[index]) ++nodes_[follower].leaders;
  }
  for (int worker = 1; worker < threads; ++worker) workers_.emplace_back([this] { work(); });
}

Crew::~Crew() {
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  wake_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Crew::run(const Task& task) {
  {
    const std::lock_guard lock(mutex_);
    task_ = &task;
    unfinished_ = nodes_.size();
    for (std::size_t index = nodes_.size(); index-- > 0;) {
      Node& node = nodes_[index];
      node.waiting_for = node.leaders;
      node.path_cost = node.cost;
      for (const std::size_t follower : node.followers) {
        node.path_cost = std::max(node.path_cost, node.cost + nodes_[follower].path_cost);
      }
      if (node.leaders == 0) offer(index);
    }
  }
  wake_.notify_all();
  while (unfinished_ != 0) {
    if (!run_one()) std::this_thread::yield();
  }
}

void Crew::offer(std::size_t index) {
  ready_.push_back(index);
  has_ready_ = true;
}

/// Takes the ready task that starts the longest chain.
bool Crew::run_one() {
  if (!has_ready_) return false;
  std::unique_lock lock(mutex_);
  if (ready_.empty()) return false;
  const auto chosen = std::max_element(ready_.begin(), ready_.end(), [this](std::size_t a, std::size_t b) {
    return nodes_[a].path_cost < nodes_[b].path_cost;
  });
  const std::size_t index = *chosen;
  ready_.erase(chosen);
  has_ready_ = !ready_.empty();
  lock.unlock();

  const auto began = Stopwatch::now();
  (*task_)(index);
  const auto cost = Stopwatch::now() - began;

  lock.lock();
  Node& node = nodes_[index];
  node.cost += (cost - node.cost) / 16;
  for (const std::size_t follower : node.followers) {
    if (--nodes_[follower].waiting_for == 0) offer(follower);
  }
  --unfinished_;
  return true;
}

void Crew::work() {
  // Waking from sleep takes longer than most tasks, so a worker stays awake between close rounds.
  constexpr std::chrono::microseconds patience(300);
  while (true) {
    for (auto last_busy = Stopwatch::now(); Stopwatch::now() - last_busy < patience;) {
      if (run_one() || unfinished_ != 0) last_busy = Stopwatch::now();
      if (!has_ready_) std::this_thread::yield();
    }
    std::unique_lock lock(mutex_);
    wake_.wait(lock, [this] { return closing_ || unfinished_ != 0; });
    if (closing_) return;
  }
}

}  // namespace vboard
