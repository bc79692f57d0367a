#pragma once

#include <array>
#include <cstddef>

namespace vboard::audio {

/// A FIFO of fixed depth, as between two clock domains. It loses what does not fit.
template <class T, std::size_t depth>
class Fifo {
 public:
  static constexpr std::size_t capacity = depth;

  /// False if the FIFO was full and `value` is lost.
  bool push(const T& value) {
    if (full()) return false;
    slots_[(first_ + size_++) % depth] = value;
    return true;
  }

  /// The oldest value; the FIFO must not be empty.
  T pop() {
    const T value = slots_[first_];
    first_ = (first_ + 1) % depth;
    --size_;
    return value;
  }

  /// Index 0 is the oldest.
  const T& operator[](std::size_t index) const { return slots_[(first_ + index) % depth]; }
  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool full() const { return size_ == depth; }
  void clear() { size_ = 0; }

 private:
  std::array<T, depth> slots_{};
  std::size_t first_ = 0;
  std::size_t size_ = 0;
};

}  // namespace vboard::audio
