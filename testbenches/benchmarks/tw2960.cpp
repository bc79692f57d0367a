#include "vboard/chips/tw2960/tw2960.hpp"

#include <fmt/core.h>

#include "vboard/board/board.hpp"
#include "vboard/cores/composite/decoder/comb.hpp"
#include "vboard/golden/video/video_analyzer.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/stimuli/video/composite_source.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard::benchmark {
namespace {

constexpr Time stretch = 40 * millisecond;
constexpr std::uint64_t clocks_per_stretch = 1'440'000;

struct Discard : BurstSink {
  void receive(const RawBurst& /*burst*/) override {}
};

/// Eight fields of the moving PAL scene, at `megahertz` million samples a second.
std::vector<std::int16_t> recording(int megahertz) {
  Board board;
  board.add<stimuli::CompositeSource>("cam");
  auto& capture = board.add<test::Capture<std::int16_t>>("capture", Signal::analog);
  board.connect("cam.out", "capture.in");
  board.run_for(161 * millisecond);
  std::vector<std::int16_t> samples(160'000 * megahertz);
  dsp::Resampler::band_limited().sample(capture.data.data(), 16 * dsp::one_sample,
                                        27 * dsp::one_sample / megahertz, samples);
  return samples;
}

/// Four recordings into one 144 MHz bus. Each is `ppm` further off the decoder's clock than the last.
double four_channels(int megahertz, double ppm) {
  Discard sink;
  Board board;
  auto& chip = board.add<tw2960::Tw2960>("dec");
  const std::vector<std::int16_t> samples = recording(megahertz);
  for (int channel = 1; channel <= 4; ++channel) {
    const Ratio rate = Ratio(1'000'000ULL * megahertz).offset_ppm(ppm * channel);
    auto& feed =
        board.add<test::Feed<std::int16_t>>(fmt::format("cam{}", channel), Signal::analog, rate, samples);
    board.connect(feed.out, chip.input(fmt::format("vin{}a", channel)));
  }
  static_cast<Output&>(chip.output("vd1")).attach(sink);
  board.start();
  RegisterBank& registers = *chip.banks().front();
  registers.write(0xCA, 0x02);
  registers.write(0x9E, 0x52);
  registers.write(0xFA, 0x4A);
  board.run_for(3 * stretch);
  return clocks_per_second([&] {
    board.run_for(stretch);
    return 4 * clocks_per_stretch;
  });
}

/// As on a board with one camera: the other channels are idle, with their outputs enabled.
double one_channel_and_analyzer() {
  Board board;
  auto& chip = board.add<tw2960::Tw2960>("dec");
  board.add<test::Feed<std::int16_t>>("cam", Signal::analog, Ratio(27'000'000), recording(27));
  board.add<golden::VideoAnalyzer>("rx");
  board.connect("cam.out", "dec.vin1a");
  board.connect("dec.vd1", "rx.in");
  board.start();
  chip.banks().front()->write(0xFA, 0x40);
  board.run_for(3 * stretch);
  return clocks_per_second([&] {
    board.run_for(stretch);
    return clocks_per_stretch;
  });
}

template <class Kind>
double alone() {
  Board board;
  board.add<Kind>("part");
  return clocks_per_second([&] {
    board.run_for(stretch);
    return clocks_per_stretch;
  });
}

Result comb() {
  const std::vector<std::int16_t> samples = recording(18);
  const auto comb = std::make_unique<decoder::Comb>();
  decoder::SeparatedLine out;
  constexpr int lines = 625;
  const double speed = clocks_per_second([&] {
    for (int line = 0; line < lines; ++line) {
      std::copy_n(&samples[line * decoder::Line::width], decoder::Line::width, comb->input().data());
      comb->demodulate({line * decoder::degrees(271), decoder::degrees(89), true, line % 2 == 1}, {});
      comb->separate({}, out);
    }
    return lines * 2 * decoder::Line::width;
  });
  const auto verilated = rtl::verilated_baseline("comb");
  return {"comb and chroma demodulator", speed, 36e6, verilated ? "Verilated RTL" : "",
          verilated ? clocks_per_second(verilated) : 0};
}

const Group group("tw2960", [] {
  const Result core = comb();
  const std::string baseline = core.baseline.empty() ? "" : "Verilated comb";
  return std::vector<Result>{
      core,
      {"tw2960, four channels from 36 MS/s", four_channels(36, 0), 144e6, baseline,
       core.baseline_clocks_per_second},
      {"tw2960, four channels from 27 MS/s", four_channels(27, 20), 144e6, baseline,
       core.baseline_clocks_per_second, "four unrelated clocks"},
      {"tw2960, one channel into video_analyzer", one_channel_and_analyzer(), 36e6},
      {"tw2960, no signal", alone<tw2960::Tw2960>(), 36e6},
      {"composite_source, moving PAL scene", alone<stimuli::CompositeSource>() * 0.75, 27e6},
  };
});

}  // namespace
}  // namespace vboard::benchmark
