#include "vboard/board/board.hpp"
#include "vboard/chips/ad9380/ad9380.hpp"
#include "vboard/cores/color/formatter.hpp"
#include "vboard/cores/hdmi/receiver.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/stimuli/hdmi/hdmi_source.hpp"
#include "vboard/testbenches/benchmarks/drain.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

namespace vboard {
namespace {

using benchmark::clocks_per_second;
using benchmark::Drain;
using benchmark::Result;
using Words = std::vector<std::uint32_t>;

constexpr std::uint64_t rate_hz = 148'500'000;
/// Three frames hold a whole number of audio samples and of clock packets, so they loop without a seam.
constexpr Time recorded = 50 * millisecond;
constexpr std::uint64_t recorded_clocks = rate_hz / 20;

Part& add_source(Board& board) {
  Part& source = board.add<stimuli::HdmiSource>("src");
  source.set("encoding", "ycbcr444");
  source.set("audio_channels", "8");
  return source;
}

/// The source's second three frames, by when its packets have their steady pattern.
Words record() {
  Board board;
  add_source(board);
  auto& capture = board.add<test::Capture<std::uint32_t>>("capture");
  board.connect("src.out", "capture.in");
  capture.data.reserve(recorded_clocks);
  board.run_for(recorded);
  capture.data.clear();
  board.run_for(recorded);
  return std::move(capture.data);
}

double board_speed(Board& board) {
  return clocks_per_second([&] {
    board.run_for(recorded);
    return recorded_clocks;
  });
}

Result against_rtl(std::string name, double speed, std::string_view twin, std::string note) {
  const auto rtl = rtl::verilated_baseline(twin);
  return {std::move(name), speed, rate_hz, rtl ? "Verilated RTL" : "", rtl ? clocks_per_second(rtl) : 0,
          std::move(note)};
}

Result receiver_core(const Words& words) {
  hdmi::Receiver receiver;
  std::array<std::uint32_t, 2200> out{};
  std::vector<hdmi::LinkEvent> events;
  const double speed = clocks_per_second([&] {
    for (std::size_t line = 0; line < words.size(); line += out.size()) {
      events.clear();
      receiver.process(std::span(words).subspan(line, out.size()), out.data(), events);
    }
    return words.size();
  });
  return against_rtl("tmds receiver core", speed, "tmds",
                     "also finds periods and gathers packets; the RTL only decodes");
}

Result converter_core(const Words& words) {
  color::Formatter formatter;
  const color::Formatter::Settings settings{
      .convert = true,
      .converter = {{{{3154, 2048, 0, -1577}, {-940, 2048, -375, 658}, {0, 2048, 3719, -1859}}}, 1}};
  std::array<std::uint32_t, 2200> out{};
  const double speed = clocks_per_second([&] {
    for (std::size_t line = 0; line < words.size(); line += out.size()) {
      formatter.process(settings, std::span(words).subspan(line, out.size()), out.data());
    }
    return words.size();
  });
  return against_rtl("colour converter core", speed, "csc", "");
}

Result chip(Words words) {
  Drain drain;
  Board board;
  board.add<test::Feed<std::uint32_t>>("feed", Signal::tmds, rate_hz, std::move(words));
  auto& receiver = board.add<ad9380::Ad9380>("rx");
  board.connect("feed.out", "rx.tmds");
  for (const char* port : {"pixels", "i2s", "spdif"})
    dynamic_cast<Output&>(receiver.output(port)).attach(drain);
  board.transfer(0, {{0x4C, false, {0x34, 0x82}}});
  return {.name = "ad9380 HDMI 1080p60",
          .clocks_per_second = board_speed(board),
          .real_time_hz = rate_hz,
          .note = "recorded input, converter on, eight channels at 48 kHz"};
}

Result source() {
  Drain drain;
  Board board;
  dynamic_cast<Output&>(add_source(board).output("out")).attach(drain);
  return {.name = "hdmi_source 1080p60",
          .clocks_per_second = board_speed(board),
          .real_time_hz = rate_hz,
          .note = "moving picture"};
}

const benchmark::Group group("hdmi", [] {
  Words words = record();
  std::vector results = {receiver_core(words), converter_core(words)};
  results.push_back(chip(std::move(words)));
  results.push_back(source());
  return results;
});

}  // namespace
}  // namespace vboard
