#include "vboard/kernel/analog_sampler.hpp"

#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/cores/support/random.hpp"
#include "vboard/cores/support/simd.hpp"

namespace vboard {
namespace {

using Samples = std::vector<std::int16_t>;

struct Scene {
  Clock source, receiver;
  std::function<int(Cycle, Time)> signal;
  Waveform waveform = Waveform::bandlimited();
  AnalogSampler::Options options;
  Time length = 400 * microsecond;

  struct Result {
    Samples samples;
    std::vector<Time> times;
    AnalogSampler sampler;
  };

  /// Runs in steps of random length up to `quantum`.
  Result run(Time quantum) const {
    Result result{.sampler = AnalogSampler(options)};
    Random random(quantum);
    Samples buffer;
    for (Time from = 0, until = 0; from < length; from = until) {
      until = std::min(length, from + 1 + static_cast<Time>(random.next() % quantum));
      result.sampler.begin_step(until);
      Time at = from;
      while (const CycleRun run = source.next_run(at, until)) {
        buffer.resize(run.count);
        for (std::size_t n = 0; n < run.count; ++n) buffer[n] = signal(run.first + n, run.time_of(n));
        result.sampler.append({run.clock, run.first, buffer, waveform});
      }
      at = from;
      while (const CycleRun run = receiver.next_run(at, until)) {
        result.sampler.sample(run, buffer);
        result.samples.insert(result.samples.end(), buffer.begin(), buffer.end());
        for (std::size_t n = 0; n < run.count; ++n) result.times.push_back(run.time_of(n));
      }
    }
    return result;
  }
};

int noise(Cycle cycle, Time /*time*/) { return static_cast<int>(random_at(1, cycle) % 16000); }

TEST_CASE("A sampler sees the analog signal its stated delay ago, at its own clock", "[analog]") {
  const auto [source_hz, receiver_hz, tone_hz, delay, audio, tolerance] =
      GENERATE(table<std::uint64_t, std::uint64_t, double, Time, bool, int>({
          {27'000'000, 36'000'000, 4.43e6, microsecond, false, 12},
          {13'500'000, 36'000'000, 1e6, 0, false, 12},
          {48'000, 44'100, 997, millisecond, true, 1},
      }));
  const auto tone = [hertz = tone_hz](Time time) {
    return 8000 * std::sin(2 * M_PI * hertz * to_seconds(time));
  };
  Scene scene{.signal = [&](Cycle, Time time) { return std::lround(tone(time)); },
              .options = {.delay = delay, .audio = audio},
              .length = second / static_cast<Time>(receiver_hz) * 10000};
  scene.source.start(123456, Ratio(source_hz).offset_ppm(37));
  scene.receiver.start(777, receiver_hz);
  const auto result = scene.run(scene.length / 7);
  CHECK(result.sampler.delay() == Approx(delay != 0 ? delay : 11e15 / source_hz).epsilon(1e-4));
  double worst = 0;
  for (std::size_t n = 200; n < result.samples.size(); ++n) {
    worst = std::max(worst, std::abs(result.samples[n] - tone(result.times[n] - result.sampler.delay())));
  }
  CHECK(worst < tolerance + 0.5);
}

TEST_CASE("Sampled in the eye, a held signal gives its codes back, an hour into a run too", "[analog]") {
  const ClockSegment pixels = ClockSegment::at_rate(Ratio(170'000'000'000, 1001));
  const Time delay = 50 * nanosecond;
  const Cycle first = GENERATE(Cycle{0}, Cycle{600'000'000'000});
  Samples sent(10000), seen(9000);
  for (std::size_t n = 0; n < sent.size(); ++n) sent[n] = noise(n, 0);
  AnalogSampler sampler({.delay = delay});
  sampler.append({pixels, first, sent, Waveform::held(2 * nanosecond)});
  sampler.sample(pixels.delayed(delay + 3 * nanosecond), first, seen);
  CHECK(std::equal(seen.begin(), seen.end(), sent.begin()));
  sampler.sample(pixels.delayed(delay), first + 1, seen);
  CHECK(seen[5000] == (sent[5000] + sent[5001] + 1) / 2);
}

TEST_CASE("A sampler gives the same bits for every cut, through jitter, gaps and changes of rate",
          "[analog]") {
  Scene scene{.signal = noise,
              .waveform = GENERATE(Waveform::bandlimited(), Waveform::held(9 * nanosecond)),
              .options = {.delay = GENERATE(Time{0}, 2 * microsecond)},
              .length = 700 * microsecond};
  Random random(5);
  for (Time at = 3 * microsecond; at < 250 * microsecond; at += random.between(1, 3000) * nanosecond) {
    if (random.one_in(5)) scene.source.stop(at - random.between(0, 300) * nanosecond);
    scene.source.start(at, random.one_in(4) ? random.between(5, 80) * 1'000'000 : 27'000'000);
    scene.receiver.set_rate(at + 5, 27'000'000 + random.between(-500, 500));
  }
  scene.source.stop(500 * microsecond);
  scene.source.start(680 * microsecond, 27'000'000);
  Samples expected;
  simd::with_scalar([&] { expected = scene.run(second).samples; });
  for (const Time quantum : {40 * nanosecond, 777 * nanosecond, 100 * microsecond}) {
    CHECK((scene.run(quantum).samples == expected));
  }
}

TEST_CASE("A sampler is silent before and after its signal, and flat across a jittered segment", "[analog]") {
  Scene scene{.signal = [](Cycle, Time) { return 4000; }, .options = {.delay = microsecond}};
  for (int line = 0; line < 10; ++line) {
    scene.source.start((10 + line * 10) * microsecond + line % 3 * 9 * nanosecond, 27'000'000);
  }
  scene.source.stop(110 * microsecond);
  scene.receiver.start(0, 10'000'000);
  const auto result = scene.run(20 * microsecond);
  const auto all_are = [&](int first, int last, int level) {
    return std::count(&result.samples[first], &result.samples[last], level) == last - first;
  };
  CHECK(all_are(0, 105, 0));
  CHECK(all_are(115, 1105, 4000));
  CHECK(all_are(1115, 3999, 0));
  CHECK(result.sampler.silent());
}

}  // namespace
}  // namespace vboard
