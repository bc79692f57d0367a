#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "vboard/kernel/clock.hpp"

namespace vboard {

/// Analog streams are s16 at this scale, measured at the terminated pin.
inline constexpr int counts_per_volt = 8000;

/// What a stream does between its elements.
struct Waveform {
  enum class Kind {
    clocked,      ///< digital, one element a clock
    both_edges,   ///< digital, one element an edge (even cycles rising): the stream's rate is twice the pin's
    bandlimited,  ///< analog, the smooth curve through the samples
    held,         ///< analog, each sample held from its edge on, reached over `rise`
  };
  Kind kind = Kind::clocked;
  Time rise = 0;

  static constexpr Waveform bandlimited() { return {Kind::bandlimited}; }
  static constexpr Waveform held(Time rise) { return {Kind::held, rise}; }
  friend bool operator==(const Waveform&, const Waveform&) = default;
};

/// The elements of consecutive cycles within one clock segment. It does not own them.
template <class T>
struct Burst {
  ClockSegment clock;
  Cycle first = 0;
  std::span<const T> data;
  Waveform waveform;

  explicit operator bool() const { return !data.empty(); }
  /// The cycle after the last.
  Cycle end() const { return first + static_cast<Cycle>(data.size()); }
  Time time_of(std::size_t index) const { return clock.edge(first + static_cast<Cycle>(index)); }
};

/// A burst of any element type.
struct RawBurst : CycleRun {
  const std::byte* data = nullptr;
  std::size_t element_size = 1;
  Waveform waveform;

  template <class T>
  static RawBurst of(const Burst<T>& burst) {
    return {{burst.clock, burst.first, burst.data.size()},
            reinterpret_cast<const std::byte*>(burst.data.data()),
            sizeof(T),
            burst.waveform};
  }
  template <class T>
  Burst<T> as() const {
    return {clock, first, {reinterpret_cast<const T*>(data), count}, waveform};
  }
  /// Removes the elements whose edges are before `time`, and returns them.
  RawBurst split_off_before(Time time);
};

class BurstSink {
 public:
  virtual ~BurstSink() = default;
  virtual void receive(const RawBurst& burst) = 0;
};

/// Bursts waiting in order. Those that continue one another are joined.
class BurstQueue {
 public:
  /// Elements are widened with zeros, or cut, to `element_size` bytes.
  void push(const RawBurst& burst, std::size_t element_size);
  /// The oldest elements with edges before `until`. They stay valid until the next `push`.
  RawBurst pop(Time until);
  bool empty() const { return oldest_ == chunks_.size(); }
  /// The edge of the oldest element; else `never`.
  Time next_edge() const { return empty() ? never : chunks_[oldest_].burst.time_of(0); }
  void clear();

 private:
  struct Chunk {
    RawBurst burst;
    std::size_t offset = 0;
  };

  std::byte* make_room(std::size_t bytes);

  std::vector<Chunk> chunks_;
  std::size_t oldest_ = 0;
  std::vector<std::byte> store_;
  std::size_t used_ = 0;
};

}  // namespace vboard
