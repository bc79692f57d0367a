#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

namespace vboard {

/// Keeps a stream's last `history` elements in front of each new block, so that a core can look back with
/// plain pointer arithmetic however its input is cut. The history starts as zeros.
template <class T, std::size_t history, std::size_t block>
class HistoryBuffer {
 public:
  /// Copies as much of `in` as one block holds. The `history` elements before the result are valid too.
  std::span<const T> take(std::span<const T> in) {
    const std::size_t count = std::min(in.size(), block);
    if (end_ + count > elements_.size()) {
      std::copy_n(elements_.begin() + (end_ - history), history, elements_.begin());
      end_ = history;
    }
    T* first = elements_.data() + end_;
    std::copy_n(in.begin(), count, first);
    end_ += count;
    return {first, count};
  }

 private:
  std::array<T, history + block> elements_{};
  std::size_t end_ = history;
};

}  // namespace vboard
