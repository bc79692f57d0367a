#include <systemc>

#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/cores/sdi/receiver.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/rtl_bridge/lockstep.hpp"
#include "vboard/runner/benchmark.hpp"
#include "vboard/stimuli/media/frames.hpp"

namespace vboard {
namespace {

using benchmark::clocks_per_second;
using benchmark::Result;
using Bus = std::vector<std::uint32_t>;

constexpr double rate_hz = 148.5e6;
constexpr std::size_t burst_clocks = 4096;

/// The line CRCs and the scrambler as SystemC is usually written: a process each, woken by every clock edge.
class ClockedModel : public sc_core::sc_module {
 public:
  SC_HAS_PROCESS(ClockedModel);

  ClockedModel(const sc_core::sc_module_name& name, const Bus& bus) : sc_module(name), bus_(bus) {
    SC_METHOD(drive);
    sensitive << clock_.posedge_event();
    SC_METHOD(check);
    sensitive << clock_.posedge_event();
    SC_METHOD(scramble);
    sensitive << clock_.posedge_event();
  }

  std::uint64_t run(std::uint64_t clocks) {
    sc_core::sc_start(clock_.period() * static_cast<double>(clocks));
    return clocks;
  }

 private:
  void drive() { pins_ = bus_[next_++ % bus_.size()]; }

  void check() {
    for (int stream = 0; stream < 2; ++stream) {
      std::uint32_t crc = crc_[stream].read() ^ (pins_.read() >> 10 * stream & sdi::word_mask);
      for (int bit = 0; bit < 10; ++bit) crc = crc >> 1 ^ ((crc & 1) != 0 ? 0x23000 : 0);
      crc_[stream] = crc;
    }
  }

  void scramble() {
    std::uint32_t levels = 0;
    for (int bit = 0; bit < 20; ++bit) levels |= sdi::scramble_bit(pins_.read() >> bit, history_) << bit;
    levels_ = levels;
  }

  const Bus& bus_;
  std::size_t next_ = 0;
  std::uint16_t history_ = 0;
  sc_core::sc_clock clock_{"clock", 6734, sc_core::SC_PS};
  sc_core::sc_signal<std::uint32_t> pins_;
  std::array<sc_core::sc_signal<std::uint32_t>, 2> crc_;
  sc_core::sc_signal<std::uint32_t> levels_;
};

Result against_rtl(std::string name, double speed, std::string_view twin) {
  const auto rtl = rtl::verilated_baseline(twin);
  return {std::move(name), speed, rate_hz, rtl ? "Verilated RTL" : "", rtl ? clocks_per_second(rtl) : 0};
}

double receiver_speed(const Bus& frame, const video::Raster& raster) {
  struct Ignore final : sdi::Receiver::Listener {
    void line_received(const sdi::ReceivedLine& /*line*/) override {}
    void lock_lost() override {}
  } listener;
  sdi::Formatter formatter;
  std::vector<sdi::Word> words(2 * frame.size());
  for (int pass = 0; pass < 2; ++pass) formatter.process(frame, words);
  std::vector<std::uint8_t> wire(words.size() / 4 * 5);
  sdi::serialize(words, wire);
  sdi::Scrambler().process(wire);
  sdi::Receiver receiver(listener);
  receiver.set_bit_rate(20 * raster.clock().value());
  return clocks_per_second([&] {
    receiver.process(wire);
    return frame.size();
  });
}

std::vector<Result> run() {
  const video::Raster& raster = *video::find_raster("1080p60");
  Bus frame(raster.clocks_per_frame());
  video::Framer(raster).process(media::make_scene({raster.width, raster.height})->frame(0), frame);

  sdi::Formatter formatter;
  sdi::Scrambler scrambler;
  std::vector<sdi::Word> words(2 * burst_clocks);
  std::vector<std::uint8_t> bytes(words.size() / 4 * 5);
  const auto speed = [&](bool format, bool scramble) {
    return clocks_per_second([&] {
      for (std::size_t at = 0; at < frame.size(); at += burst_clocks) {
        if (format)
          formatter.process(std::span(frame).subspan(at, std::min(burst_clocks, frame.size() - at)), words);
        if (!scramble) continue;
        sdi::serialize(words, bytes);
        scrambler.process(bytes);
      }
      return frame.size();
    });
  };
  ClockedModel clocked("clocked", frame);
  return {against_rtl("sdi line number and CRC", speed(true, false), "sdi-crc"),
          against_rtl("sdi serializer and scrambler", speed(false, true), "sdi-scrambler"),
          {"sdi CRC and scrambler", speed(true, true), rate_hz, "clock-by-clock SystemC",
           clocks_per_second([&] { return clocked.run(50'000); })},
          {"sdi receiver", receiver_speed(frame, raster), rate_hz}};
}

const benchmark::Group group("sdi", run);

}  // namespace
}  // namespace vboard
