#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace vboard {

/// Runs one graph of short tasks again and again, on several threads. The caller is one of them.
class Crew {
 public:
  using Task = std::function<void(std::size_t index)>;

  /// `followers[i]` are the tasks that wait for task i; each has a higher index than i.
  Crew(int threads, const std::vector<std::vector<std::size_t>>& followers);
  ~Crew();
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;

  /// Returns when `task` has been called for every index. It must not throw.
  void run(const Task& task);

 private:
  using Stopwatch = std::chrono::steady_clock;
  struct Node {
    std::vector<std::size_t> followers;
    int leaders = 0;
    int waiting_for = 0;
    Stopwatch::duration cost{};       ///< a running mean
    Stopwatch::duration path_cost{};  ///< of the longest chain that it starts
  };

  void work();
  bool run_one();
  void offer(std::size_t index);

  std::vector<Node> nodes_;
  const Task* task_ = nullptr;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::size_t> ready_;
  std::atomic<bool> has_ready_ = false;
  std::atomic<std::size_t> unfinished_ = 0;
  bool closing_ = false;
  std::vector<std::thread> workers_;
};

}  // namespace vboard
