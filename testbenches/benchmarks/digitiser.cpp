#include <fmt/core.h>

#include "vboard/board/board.hpp"
#include "vboard/chips/ad9380/ad9380.hpp"
#include "vboard/chips/isl98002/isl98002.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/stimuli/vga/vga_source.hpp"
#include "vboard/testbenches/benchmarks/drain.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard {
namespace {

using benchmark::Drain;
using benchmark::Result;

constexpr Time round_time = 50 * millisecond;
constexpr int line_pixels = 2160;
constexpr int frame_lines = 1250;
constexpr std::array wires = {"r", "g", "b", "hsync", "vsync"};

enum class Input { held, band_limited, live };

Part& add_source(Board& board, int megahertz) {
  Part& source = board.add<stimuli::VgaSource>("src");
  source.set("modeline",
             fmt::format("{} 1600 1664 1856 {} 1200 1201 1204 {}", megahertz, line_pixels, frame_lines));
  source.set("pattern", "random");
  return source;
}

/// One frame, looped.
void add_recordings(Board& board, int megahertz, Waveform waveform) {
  Board studio;
  add_source(studio, megahertz);
  for (const std::string wire : wires) {
    studio.add<test::Capture<std::int16_t>>(wire);
    studio.connect("src." + wire, wire + ".in");
  }
  studio.run_for(20 * millisecond);
  for (const char* wire : wires) {
    std::vector<std::int16_t>& samples = dynamic_cast<test::Capture<std::int16_t>&>(studio.part(wire)).data;
    samples.resize(line_pixels * frame_lines);
    board.add<test::Feed<std::int16_t>>(wire, Signal::analog, megahertz * 1'000'000, std::move(samples))
        .waveform = waveform;
  }
}

Result digitise(const std::string& type, int megahertz, Input input) {
  Drain drain;
  Board board;
  const bool isl = type == "isl98002";
  Part& chip =
      isl ? static_cast<Part&>(board.add<isl98002::Isl98002>("chip")) : board.add<ad9380::Ad9380>("chip");
  if (input == Input::live) {
    add_source(board, megahertz);
  } else {
    add_recordings(board, megahertz,
                   input == Input::held ? Waveform::held(1500 * picosecond) : Waveform::bandlimited());
  }
  const auto connect = [&](const std::string& wire, const std::string& pin) {
    board.connect(input == Input::live ? "src." + wire : wire + ".out", "chip." + pin + (isl ? "" : "0"));
  };
  for (const char* wire : wires) connect(wire, wire);
  connect("g", "sog");
  dynamic_cast<Output&>(chip.output("pixels")).attach(drain);
  using Bytes = std::vector<std::uint8_t>;
  board.transfer(0, {{0x4C, false,
                      isl ? Bytes{0x0E, line_pixels >> 8, line_pixels & 0xFF, 36}
                          : Bytes{0x01, line_pixels >> 4, (line_pixels & 15) << 4, 0xF0, 0xA0}}});
  const double speed = benchmark::clocks_per_second([&] {
    board.run_for(round_time);
    return megahertz * (round_time / microsecond);
  });
  if (std::get<std::int64_t>(chip.metric("locked").read()) == 0) throw Error(type + " did not lock");
  constexpr std::array names = {"", ", band-limited", " with vga_source"};
  return {
      .name = fmt::format("{} {} MS/s{}", type, megahertz, names[static_cast<int>(input)]),
      .clocks_per_second = speed,
      .real_time_hz = megahertz * 1e6,
      .note = input == Input::live ? "random picture on six pins" : "recorded random picture on six pins"};
}

const benchmark::Group group("digitiser", [] {
  return std::vector{digitise("isl98002", 170, Input::held), digitise("isl98002", 170, Input::band_limited),
                     digitise("isl98002", 170, Input::live), digitise("ad9380", 150, Input::held),
                     digitise("ad9380", 150, Input::band_limited)};
});

}  // namespace
}  // namespace vboard
