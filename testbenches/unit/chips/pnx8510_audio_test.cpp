#include "vboard/testbenches/unit/support/pnx8510_audio.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <complex>

using namespace vboard;
using Catch::Contains;
using test::pnx8510_audio_bench;

namespace {

double decibels(std::complex<double> response) { return 20 * std::log10(std::abs(response)); }

std::complex<double> first_order(double hertz, double corner_hz) { return {1, hertz / corner_hz}; }

}  // namespace

TEST_CASE("The PNX8510's audio DACs give 1 V RMS from every input format", "[pnx8510][audio]") {
  const auto [code, format, bits] = GENERATE(table<int, std::string, int>({{0, "i2s", 24},
                                                                           {1, "right", 16},
                                                                           {2, "right", 18},
                                                                           {3, "right", 20},
                                                                           {4, "left", 24},
                                                                           {8, "right", 24}}));
  test::Bench bench(
      pnx8510_audio_bench(fmt::format("write enc.audio1.I2S_FORMAT {}", code)),
      {"mic.format=" + format, fmt::format("mic.bits={}", bits), "mic.level=0", "mic.rate=44100"});
  bench.run(R"(wait 12ms
               expect meter.rate_hz == 44100 +- 0.001
               expect meter.level_db == 0 +- 0.01
               expect meter.right_frequency_hz == 10000 +- 0.01
               expect meter.thd_n_db < -85)");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The PNX8510's volume, tone controls and de-emphasis have their curves", "[pnx8510][audio]") {
  const double bass = decibels(1.0 + (std::pow(10, 18 / 20.0) - 1) / first_order(100, 60 * 48 / 44.1));
  const double de_emphasis = decibels(first_order(10000, 10610) / first_order(10000, 3183));
  const auto [steps, left_db, right_db] = GENERATE_COPY(table<std::string, double, double>({
      {"MASTER_VOL_LEFT 25 \n write enc.audio1.MASTER_VOL_RIGHT 80", -6.25, -20},
      {"BBOOST_LEFT 15 \n write enc.audio1.TREBLE_RIGHT 3", 0, 0},
      {"SOUND_FEATURE 1 \n write enc.audio1.BBOOST_LEFT 15", bass, 0},
      {"SOUND_FEATURE 3 \n write enc.audio1.TREBLE_RIGHT 3", 0, 5.9},
      {"DE_EMPH 3", 0, de_emphasis},
      {"FILTER_COMP 1", 0, -0.2},
  }));
  test::Bench bench(pnx8510_audio_bench(), {"mic.tone=100,10000", "meter.window=20ms"});
  bench.run("write enc.audio1." + steps + "\n wait 40ms");
  INFO(steps);
  CHECK(bench.value("meter.level_db") == Approx(left_db - 20).margin(0.1));
  CHECK(bench.value("meter.right_level_db") == Approx(right_db - 20).margin(0.1));
}

TEST_CASE("The PNX8510 mutes along a cosine in 1024 samples, or in 32", "[pnx8510][audio]") {
  const auto [steps, length] =
      GENERATE(table<std::string, int>({{"write enc.audio1.MT1 1", 1024},
                                        {"write enc.audio1.MTM 1", 1024},
                                        {"write enc.audio1.QUICKMUTE 1", 32},
                                        {"write enc.audio1.MUTEMODE 1 \n write enc.audio1.MTM 1", 32}}));
  // At a quarter of the sample rate, one of any two samples in a row is a peak and the other is zero.
  test::Bench bench(pnx8510_audio_bench(), {"mic.tone=12000", "mic.level=0"});
  bench.run(steps);
  const auto& out = bench.capture<std::int16_t>("enc.aout_l1");
  bench.run("wait 25ms");
  const auto envelope = [&](int at) {
    return std::max(std::abs(out.at(at)), std::abs(out.at(at + 1))) / 11314.0;
  };
  CHECK(envelope(length / 4) == Approx(0.854).margin(0.08));
  CHECK(envelope(length / 2) == Approx(0.5).margin(0.1));
  CHECK(envelope(length * 3 / 4) > 0.05);
  CHECK(envelope(length) < 0.001);
}

TEST_CASE("The PNX8510's silence detector removes the DAC's noise after its count", "[pnx8510][audio]") {
  test::Bench bench(pnx8510_audio_bench("write enc.audio1.SDET_ON 1\\nwrite enc.audio1.SD_VALUE 1"),
                    {"meter.window=50ms"});
  bench.run(R"(set mic.tone 0
               wait 99ms
               expect meter.level_db == -96 +- 2
               wait 52ms
               expect meter.peak == 0
               set mic.tone 1000
               wait 1ms
               expect meter.peak > 0.14)");
}

TEST_CASE("As I2S master the PNX8510 clocks its source", "[pnx8510][audio]") {
  test::Bench bench(pnx8510_audio_bench("write enc.audio1.CLK_AUDIO 1", ", enc.i2s1_sck -> mic.clock"),
                    {"enc.aos1_clk=4.096MHz", "mic.rate=32000"});
  bench.run(
      "wait 12ms \n expect meter.rate_hz == 32000 +- 0.001 \n expect meter.frequency_hz == 1000 +- 0.01");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The PNX8510 says why its audio is silent or distorted", "[pnx8510][audio]") {
  const auto [steps, code, cure] = GENERATE(table<std::string, std::string, std::string>({
      {"write enc.audio1.PON 0", "audio1-off", "PON = 1"},
      {"write enc.audio1.I2S_FORMAT 5", "audio1-off", "reserved"},
      {"set mic.ppm 50 \n write enc.audio1.CLK_AUDIO 1", "audio1-off", "CLK_AUDIO = 0"},
      {"set mic.level 0 \n write enc.audio2.SOUND_FEATURE 3 \n write enc.audio2.TREBLE_RIGHT 1",
       "audio2-clipping", "MASTER_VOL"},
  }));
  test::Bench bench(pnx8510_audio_bench());
  bench.run(steps + "\n wait 11ms");
  CHECK_THAT(bench.diagnostic("pnx8510." + code), Contains(cure));
}

TEST_CASE("The PNX8510's audio does not depend on the quantum", "[pnx8510][audio]") {
  test::check_same_bits(pnx8510_audio_bench("write enc.audio1.DE_EMPH 3"),
                        "wait 300us \n set mic.ppm 700 \n write enc.audio1.MTM 1 \n wait 1ms \n write "
                        "enc.audio2.I2S_FORMAT 4 \n wait 1ms");
}
