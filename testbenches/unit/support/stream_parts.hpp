#pragma once

#include <algorithm>
#include <vector>

#include "vboard/kernel/part.hpp"

namespace vboard::test {

/// Sends `data` from its port `out`, over and over unless `loop` is cleared.
template <class T>
class Feed : public Part {
 public:
  Feed(std::string name, Layout layout, Ratio hertz, std::vector<T> elements)
      : Part(std::move(name), "feed"), out(*this, "out", layout, ""), data(std::move(elements)) {
    clock.start(0, hertz);
    if (layout.signal == Signal::analog) waveform = Waveform::bandlimited();
  }

  Output out;
  std::vector<T> data;
  Clock clock;
  Waveform waveform;
  bool loop = true;

 private:
  void advance(Time from, Time until) override {
    while (CycleRun run = clock.next_run(from, until)) {
      while (run && (loop || static_cast<std::size_t>(run.first) < data.size())) {
        const std::size_t offset = run.first % data.size();
        const std::size_t count = std::min(run.count, data.size() - offset);
        out.send(run.clock, run.first, std::span(data).subspan(offset, count), waveform);
        run.first += static_cast<Cycle>(count);
        run.count -= count;
      }
    }
  }
};

/// Keeps all that reaches its port `in`, and each unbroken run of cycles.
template <class T>
class Capture : public Part {
 public:
  explicit Capture(std::string name, Layout layout = Signal::any)
      : Part(std::move(name), "capture"), in(*this, "in", layout, "") {}

  Input<T> in;
  std::vector<T> data;
  std::vector<CycleRun> runs;

 private:
  void advance(Time /*from*/, Time until) override {
    while (const Burst<T> burst = in.take(until)) {
      data.insert(data.end(), burst.data.begin(), burst.data.end());
      if (runs.empty() || runs.back().clock != burst.clock ||
          runs.back().first + static_cast<Cycle>(runs.back().count) != burst.first) {
        runs.push_back({burst.clock, burst.first, 0});
      }
      runs.back().count += burst.data.size();
    }
  }
};

}  // namespace vboard::test
