#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/cores/audio/g711.hpp"
#include "vboard/cores/audio/i2s.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"
#include "vboard/testbenches/unit/support/tw2960_audio.hpp"

using namespace vboard;
using Catch::Contains;
using test::tw2960_audio_bench;

namespace {

/// The tone in each of the analyzer's first `count` channels, in hundreds of hertz.
std::vector<int> tones(test::Bench& bench, int count) {
  bench.run("wait 9ms");
  std::vector<int> found;
  for (int channel = 1; channel <= count; ++channel) {
    bench.run(fmt::format("set meter.channel {}", channel));
    found.push_back(std::lround(bench.value("meter.frequency_hz") / 100));
  }
  return found;
}

std::string cascade() {
  return test::read_file(test::source_path("testbenches/benches/tw2960/audio-cascade.yaml"));
}

}  // namespace

TEST_CASE("The TW2960's audio gains and clocks follow its tables", "[tw2960][audio]") {
  test::Bench bench(tw2960_audio_bench(), {"meter.slots=4"});
  // 0.1 V peak is a fifth of the range at 0 dB; AOUT has a quarter of one input, at 0.99 V peak to peak.
  bench.run(R"(write dec.MIX_MUTE 0x1E
               wait 9ms
               expect meter.rate_hz == 16000 +- 0.01
               expect meter.level_db == -13.98 +- 0.02
               expect meter.thd_n_db < -60
               expect speaker.peak == 0.0248 +- 0.0003
               write dec.AIGAIN1 0
               write dec.MIX_OUTSEL 0
               write dec.AOGAIN 15
               write dec.DAOGAIN 12
               wait 9ms
               expect meter.level_db == -22.98 +- 0.02
               expect speaker.peak == 0.0993 +- 0.0005
               write dec.AFAUTO 0
               write dec.MASCKMD 0
               write dec.ACKI 0x28240B
               wait 2ms
               expect meter.rate_hz == 44100 +- 0.01
               write dec.AFS384 1
               write dec.AUDIORST 1
               write dec.ACKI 0x2BB0D0
               wait 2ms
               expect meter.rate_hz == 32000 +- 0.01
               expect meter.frame_clocks == 384
               set mics.level -150
               write dec.AADC1OFS 0x3FB
               wait 9ms
               expect dec.AUD1ADC == 0
               expect dec.ADJAADC1 == 0x3FB)");
  CHECK(bench.value("meter.dc") == -5 / 512.0);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW2960 filters out what its sample rate cannot carry", "[tw2960][audio]") {
  test::Bench bench(tw2960_audio_bench(), {"mics.tone=10kHz,7kHz", "meter.slots=4"});
  bench.run("wait 9ms \n expect meter.level_db < -70 \n expect meter.right_level_db == -13.98 +- 0.1");
}

TEST_CASE("The TW2960 records in the order of its sequence tables", "[tw2960][audio]") {
  using Order = std::vector<int>;
  const auto order = [](const std::string& steps, std::vector<std::string> settings, int count) {
    settings.emplace_back("meter.lines=2");
    test::Bench bench(tw2960_audio_bench(), settings);
    bench.run(steps);
    return tones(bench, count);
  };
  // Inputs 1 to 5 have 700, 1100, 1300, 1700 and 1900 Hz; playback has 2300.
  CHECK(order("write dec.MIX_OUTSEL 1", {"meter.slots=4"}, 8) == Order{7, 11, 13, 17, 11, 0, 23, 0});
  CHECK(order("write dec 0xD2 0xC0 \n write dec.MIX_OUTSEL 2", {"meter.format=dsp"}, 4) ==
        Order{7, 11, 23, 13});
  CHECK(order("write dec 0xD2 0x08 \n write dec.R_SEQ_F 3 \n write dec.R_SEQ_7 1", {}, 4) ==
        Order{7, 13, 17, 11});
  CHECK(order("write dec 0xD2 0x00 \n write dec 0x7B 0x10 0x03 \n write dec.ADATM_I2SOEN 1", {}, 4) ==
        Order{7, 13, 17, 23});
  CHECK(order("write dec.RM_8BIT 1 \n write dec.I2S8MODE 1",
              {"meter.format=i2s_packed", "meter.bits=8", "meter.slots=4"}, 4) == Order{7, 11, 13, 17});
  const std::string five =
      "write dec.AIN5MD 1 \n write dec.AUDIORST 1 \n write dec.A5OUTOFF 0 \n write dec.R_MULTCH 3\n";
  CHECK(order(five, {"meter.slots=20"}, 11) == Order{7, 11, 13, 17, 0, 0, 0, 0, 19, 0, 13});
  CHECK(order(five + "write dec.AIN5FORM 1", {"meter.slots=20"}, 11) ==
        Order{7, 11, 13, 17, 19, 0, 0, 0, 0, 0, 13});
}

TEST_CASE("The TW2960 codes every playback value by G.711, and decodes every code", "[tw2960][audio]") {
  using audio::Coding;
  const Coding coding = GENERATE(Coding::offset_binary, Coding::mu_law, Coding::a_law);
  const bool encoding = GENERATE(true, false);
  std::vector<audio::Sample> values;
  for (int value = 0; value < 65536; value += encoding && coding != Coding::offset_binary ? 1 : 256)
    values.push_back(audio::from_word(value, 16));
  std::string bits(values.size() * 64, 0);
  audio::I2sSerializer(audio::I2sFormat::philips(16))
      .process({reinterpret_cast<std::uint8_t*>(bits.data()), bits.size()},
               [&](std::size_t offset) { return audio::Frame{values[offset / 64]}; });
  const test::Scratch scratch;
  test::Bench bench(fmt::format(R"(
    parts: {{dec: {{type: tw2960}}, sound: {{type: player, file: {}, rate: 3.0720005MHz, loop: true}}}}
    connect: [sound.out -> dec.playback]
    steps: |
      set i2c0.rate 400kHz
      load dec audio
      write dec.AFMD 4
      write dec 0xD2 0x00
      write dec.{} {}
      wait 1ms)",
                                scratch.write("values.bin", bits), encoding ? "LAWMD" : "INLAWMD",
                                static_cast<int>(coding)));
  const auto& record = bench.capture<std::uint8_t>("dec.record");
  bench.run(fmt::format("wait {}ms", values.size() / 48 + 5));
  std::vector<audio::Sample> got;
  audio::I2sDeserializer({.slot_bits = 16, .word_bits = 16, .lines = 2})
      .process(record, [&](const audio::Frame& frame, std::size_t) { got.push_back(frame[3]); });
  std::rotate(values.begin(), values.begin() + 192, values.end());  // the capture began in the first 4 ms
  for (audio::Sample& value : values)
    value = encoding ? audio::encode(value, coding) : audio::decode(value, coding);
  CHECK(std::search(got.begin(), got.end(), values.begin(), values.end()) != got.end());
}

TEST_CASE("The TW2960's audio detector interrupts, and mutes what is below it", "[tw2960][audio]") {
  test::Bench bench(tw2960_audio_bench(), {"mics.level=-60", "meter.slots=4"});
  bench.run(R"(write dec.ADET_FILT 2
               write dec.AVDET_ENA 0x30
               write dec.IRQENA 1
               wait 9ms
               expect meter.level_db == -54 +- 0.5
               write dec.AAUTOMUTE 1
               wait 6ms
               expect meter.peak == 0
               expect dec.irq == 1
               set mics.level -20
               wait until dec.irq == 0 within 5ms
               wait 8ms
               expect dec 0xFD 0x30
               expect dec.irq == 1
               expect meter.level_db > -14.1
               set mics.enabled false
               wait until dec.irq == 0 within 7ms
               wait 3ms
               expect dec 0xFD 0x00)");
}

TEST_CASE("Four cascaded TW2960s give 16 channels in order, and mix them", "[tw2960][audio]") {
  test::Bench bench(cascade(), {"meter.lines=2"});
  bench.run(R"(write chip1.MIX_MUTE 0x1F
               write chip2.MIX_MUTE 0x1F
               write chip3.MIX_MUTE 0x1F
               write chip4.MIX_MUTE 0x1D
               set meter.channel 17
               record chip1.record line.wav for 2ms
               wait 6ms
               expect meter.frequency_hz == 5600 +- 1
               expect meter.level_db == -26.02 +- 0.05)");
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
  bench.run("write chip1.AFMD 2 \n wait 8ms \n set meter.channel 5 \n expect meter.peak == 0");
  CHECK_THAT(bench.diagnostic("tw2960.audio-setup"), Contains("ASYNSERIAL = 0"));
  bench.run(
      "write chip1.ASYNSERIAL 0 \n wait 3ms \n write chip2.ASYNSERIAL 0 \n wait 6ms \n expect "
      "meter.frequency_hz == 2000 +- 1");
  CHECK(bench.raised("tw2960.audio-link-rate"));
  bench.finish();
  const auto wav = test::read_elements<std::uint16_t>(bench.scratch().path("line.wav"));
  CHECK(wav.at(11) == 16);
  CHECK(wav.at(12) == 16000);
  CHECK(wav.size() == 22 + 31 * 16);
}

TEST_CASE("The TW2960 says why its audio is silent or wrong", "[tw2960][audio]") {
  const auto [steps, code, cure] = GENERATE(table<std::string, std::string, std::string>({
      {"write dec.ACLKRMASTER 0", "silent", "ACLKRMASTER = 1"},
      {"write dec.ASYNROEN 1", "silent", "ASYNROEN = 0"},
      {"write dec.OE 0", "silent", "OE = 1"},
      {"write dec.MIX_OUTSEL 31", "silent", "MIX_OUTSEL"},
      {"write dec.AIN5MD 1", "setup", "AUDIORST"},
      {"write dec.ACLKR64 1 \n write dec.R_MULTCH 3", "setup", "do not fit"},
      {"set mics.level 0", "clipping", "lower AIGAIN"},
  }));
  test::Bench bench(tw2960_audio_bench());
  bench.run(steps + "\n wait 11ms");
  CHECK_THAT(bench.diagnostic("tw2960.audio-" + code), Contains(cure));
}

TEST_CASE("The TW2960's audio does not depend on the quantum", "[tw2960][audio]") {
  test::check_same_bits(
      tw2960_audio_bench("write dec.ADET_FILT 0 \n      write dec.IRQENA 1"),
      "wait 1ms \n write dec.AFMD 4 \n wait 500us \n read dec 0xB8 5 \n write dec.PB_MASTER 1 \n wait 500us");
  test::check_same_bits(cascade(), "write chip1.AFMD 0 \n wait 500us \n write chip3.ACLKRPOL 1 \n wait 500us",
                        {1777 * nanosecond});
}
