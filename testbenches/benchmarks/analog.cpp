#include "vboard/cores/cable/analog_line.hpp"
#include "vboard/cores/dsp/fir.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/support/simd.hpp"
#include "vboard/kernel/analog_sampler.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/runner/benchmark.hpp"

namespace vboard {
namespace {

std::vector<std::int16_t> noise(std::size_t count) {
  std::vector<std::int16_t> samples(count);
  for (std::size_t n = 0; n < count; ++n) samples[n] = static_cast<std::int16_t>(random_at(1, n) % 8000);
  return samples;
}

benchmark::Result sampling(const std::string& name, Ratio source_hz, Waveform waveform, Ratio receiver_hz) {
  constexpr Time step = 200 * microsecond;
  const ClockSegment source = ClockSegment::at_rate(source_hz),
                     receiver = ClockSegment::at_rate(receiver_hz, 777);
  const std::vector<std::int16_t> in = noise(source.cycle_at(step) + 1);
  std::vector<std::int16_t> out;
  AnalogSampler sampler;
  Time now = 0;
  const auto work = [&] {
    const Cycle sent = source.cycle_at(now), taken = receiver.cycle_at(now);
    now += step;
    sampler.begin_step(now);
    sampler.append({source, sent, std::span(in).first(source.cycle_at(now) - sent), waveform});
    sampler.sample({receiver, taken, static_cast<std::size_t>(receiver.cycle_at(now) - taken)}, out);
    return out.size();
  };
  benchmark::Result result{name, benchmark::clocks_per_second(work), receiver_hz.value(), "scalar form"};
  simd::with_scalar([&] { result.baseline_clocks_per_second = benchmark::clocks_per_second(work); });
  return result;
}

template <class Work>
double rate_of(Work work) {
  const std::vector<std::int16_t> in = noise(8192);
  return benchmark::clocks_per_second([&] {
    work(in);
    return in.size();
  });
}

benchmark::Result filtering() {
  dsp::Fir fir(dsp::low_pass<7>(0.2));
  std::vector<std::int16_t> out(8192);
  const double speed = rate_of([&](const auto& in) { fir.process(in, out); });
  const auto verilated = rtl::verilated_baseline("fir");
  if (!verilated) return {"fir, 7 taps", speed};
  return {"fir, 7 taps", speed, 0, "Verilated RTL", benchmark::clocks_per_second(verilated)};
}

benchmark::Result spoiling() {
  cable::AnalogLine line;
  line.configure({0.1, 14, 0.2, 0.7, 100, 800, 50 / 27e6, 176});
  const auto work = [&](const auto& in) { line.process(in); };
  benchmark::Result result{"cable, every analog fault", rate_of(work), 27e6, "scalar form"};
  simd::with_scalar([&] { result.baseline_clocks_per_second = rate_of(work); });
  return result;
}

const benchmark::Group analog("analog", [] {
  return std::vector{sampling("sampler, 27 to 36 MHz", Ratio(27'000'000).offset_ppm(30),
                              Waveform::bandlimited(), 36'000'000),
                     sampling("sampler, held at 170 MHz", 170'000'000, Waveform::held(2 * nanosecond),
                              Ratio(170'000'000).offset_ppm(2)),
                     filtering(), spoiling()};
});

}  // namespace
}  // namespace vboard
