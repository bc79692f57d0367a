#include "vboard/testbenches/unit/support/tw6872_audio.hpp"

#include <catch2/catch.hpp>
#include <set>

#include "vboard/cores/audio/i2s.hpp"
#include "vboard/cores/sdi/embedded_audio.hpp"
#include "vboard/cores/sdi/receiver.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/stimuli/io/wav_writer.hpp"

using namespace vboard;
using Catch::Contains;
using test::tw6872_audio_bench;

namespace {

const std::string no_packet_errors = R"(
    expect rx.ecc_errors == 0
    expect rx.audio_parity_errors == 0
    expect rx.audio_placement_errors == 0
    expect rx.checksum_errors == 0
    expect rx.parity_errors == 0
    expect rx.crc_errors == 0
    expect rx.edh_errors == 0
    expect tx 0x143 0
)";
const std::string no_audio_errors = no_packet_errors + "expect rx.continuity_errors == 0\n";

constexpr std::size_t noise_frames = 200;
constexpr std::size_t wav_header_bytes = 44;

audio::Frame noise(std::size_t index, int bits) {
  return {audio::from_word(random_at(1, index % noise_frames), bits),
          audio::from_word(random_at(2, index % noise_frames), bits)};
}

std::string write_noise(const test::Scratch& scratch, int bits) {
  WavWriter writer(scratch.path("noise.wav"));
  for (std::size_t index = 0; index < noise_frames; ++index) writer.write(noise(index, bits), {});
  writer.commit();
  return scratch.path("noise.wav");
}

/// Whether all of a WAV file's samples are an unbroken stretch of the repeated noise.
bool holds_noise(const std::string& path, const std::string& noise_path, std::size_t least_frames) {
  const std::string got = test::read_file(path).substr(wav_header_bytes);
  std::string sent = test::read_file(noise_path).substr(wav_header_bytes);
  while (sent.size() < got.size() + 6 * noise_frames) sent += sent;
  return got.size() >= 6 * least_frames && sent.find(got) % 6 == 0;
}

/// The audio packets on SDO, by the absolute number of their line.
struct Wire : sdi::Receiver::Listener {
  struct Seen {
    std::int64_t count;
    int line;
    std::vector<sdi::Word> words;
    sdi::Packet packet() const { return {words, 0, true}; }
  };

  explicit Wire(test::Bench& bench) {
    bench.listen("tx.sdo", 1, [this](const RawBurst& burst) {
      receiver.set_bit_rate(8 * burst.clock.hertz());
      receiver.process(burst.as<std::uint8_t>().data);
    });
  }
  void lock_lost() override {}
  void line_received(const sdi::ReceivedLine& line) override {
    ++lines;
    const std::size_t streams = line.wide() ? 2 : 1;
    for (std::size_t first = 0; first < streams; ++first) {
      std::vector<sdi::Word> stream(100);
      for (std::size_t n = 0; n < stream.size(); ++n) stream[n] = line.horizontal()[n * streams + first];
      std::size_t offset = 0;
      while (const auto packet = sdi::next_packet(stream, offset)) {
        if (const auto did = sdi::AudioDid::of(packet->did()))
          (did->kind == sdi::AudioDid::Kind::data ? data : control)
              .push_back({lines, line.number, {packet->words.begin(), packet->words.end()}});
      }
    }
  }

  sdi::Receiver receiver{*this};
  std::int64_t lines = 0;
  std::vector<Seen> data, control;
};

}  // namespace

TEST_CASE("Audio returns from SDI bit for bit: 24 bits in HD and 3G, 20 in SD", "[tw6872][audio]") {
  const std::string format =
      GENERATE("525i", "625i", "720p50", "720p59.94", "1080i50", "1080p23.98", "1080p29.97", "1080p60");
  INFO(format);
  const test::Scratch scratch;
  const std::string file = write_noise(scratch, format.size() == 4 ? 20 : 24);
  test::Bench bench(tw6872_audio_bench(format), {"mic.file=" + file, "rx.audio=" + scratch.path("out.wav")});
  bench.run("wait 45ms \n expect rx.audio_control_packets > 0 \n expect rx.audio_active == 3" +
            no_audio_errors);
  bench.finish();
  CHECK(holds_noise(scratch.path("out.wav"), file, 2100));
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW6872 takes I2S of every width, justification and bit order", "[tw6872][audio]") {
  const auto [width, bits, slot] =
      GENERATE(table<int, int, int>({{0, 16, 16}, {0, 16, 32}, {1, 20, 32}, {2, 24, 32}}));
  const bool left = GENERATE(true, false);
  const bool lsb_first = GENERATE(true, false);
  const test::Scratch scratch;
  const std::string file = write_noise(scratch, bits);
  test::Bench bench(
      tw6872_audio_bench("720p60",
                         fmt::format("write tx 0x109 {}; write tx.I2SINWIDTH {:d}; write tx.AUDEN 1",
                                     lsb_first << 7 | left << 6 | width << 4, slot == 16)),
      {"mic.file=" + file, "rx.audio=" + scratch.path("out.wav"), fmt::format("mic.bits={}", bits),
       fmt::format("mic.frame_clocks={}", 2 * slot), fmt::format("mic.lsb_first={}", lsb_first),
       left ? "mic.format=i2s" : "mic.format=i2s_right"});
  bench.run("wait 3ms");
  bench.finish();
  CHECK(holds_noise(scratch.path("out.wav"), file, 100));
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("Five frames at 29.97 Hz hold 8008 samples, and none follows a switching line", "[tw6872][audio]") {
  const auto [format, first, second] =
      GENERATE(table<std::string, int, int>({{"525i", 10, 273}, {"1080i59.94", 7, 569}}));
  test::Bench bench(tw6872_audio_bench(format));
  const Wire wire(bench);
  bench.run(
      "wait 70ms \n wait until rx.audio_frame_number == 5 within 200ms \n wait until rx.audio_frame_number "
      "== 1 within 40ms");
  std::vector<double> counts;
  for (const int next : {2, 3, 4, 5, 1}) {
    bench.run(fmt::format("wait until rx.audio_frame_number == {} within 40ms", next));
    counts.push_back(bench.value("rx.audio_frame_samples"));
  }
  CHECK(counts == std::vector<double>{1602, 1601, 1602, 1601, 1602});
  bench.run("expect rx.audio_five_frame_samples == 8008" + no_audio_errors);

  std::set<int> with_data, with_control;
  for (const Wire::Seen& seen : wire.data) with_data.insert(seen.line);
  for (const Wire::Seen& seen : wire.control) with_control.insert(seen.line);
  CHECK(with_data.size() == (format == "525i" ? 523 : 1123));
  CHECK(with_data.count(first + 1) + with_data.count(second + 1) == 0);
  CHECK(with_control == std::set{first + 2, second + 2});
}

TEST_CASE("Clock phase words give each sample's time, and C bits the channel status", "[tw6872][audio]") {
  const auto [format, line_clocks, period, most] =
      GENERATE(table<std::string, int, int, int>({{"720p59.94", 1650, 1545, 2}, {"1080p60", 2200, 3093, 1}}));
  const bool asynchronous = GENERATE(false, true);
  test::Bench bench(
      tw6872_audio_bench(format, fmt::format("write tx.ASYNAUDSEL {:d}; write tx.AUDEN 1", asynchronous)));
  const Wire wire(bench);
  bench.run(fmt::format("wait 52ms \n expect rx.audio_asynchronous == {:d}", asynchronous));
  std::set<std::int64_t> steps;
  std::multiset<std::int64_t> lines;
  std::int64_t last = 0;
  int late = 0;
  std::string status_bits;
  for (const Wire::Seen& seen : wire.data) {
    const auto packet = sdi::HdAudioPacket::parse(seen.packet());
    const std::int64_t time = (seen.count - 1 - packet.late) * line_clocks + packet.clock_phase;
    if (last != 0) steps.insert(time - last);
    last = time;
    late += packet.late;
    lines.insert(seen.count);
    REQUIRE(lines.count(seen.count) <= static_cast<std::size_t>(most));
    if (packet.block_start[0]) status_bits += 'Z';
    status_bits += packet.channels[1].status ? '1' : '0';
  }
  CHECK(steps == std::set<std::int64_t>{period, period + 1});
  CHECK((late > 0 || format == "1080p60"));  // there the switching line may have no sample
  std::string block = "Z";
  for (int frame = 0; frame < 192; ++frame)
    block += audio::status_bit(audio::professional_status(48000, 24), frame) ? '1' : '0';
  CHECK_THAT(status_bits, Contains(block + block));
}

TEST_CASE("The audio FIFO slips when a clock is off, unless the audio is asynchronous", "[tw6872][audio]") {
  const auto [format, ppm, flags] = GENERATE(table<std::string, int, int>(
      {{"720p60", 20000, 0x01}, {"720p60", -20000, 0x02}, {"625i", 20000, 0x14}, {"625i", -20000, 0x28}}));
  test::Bench bench(tw6872_audio_bench(format));
  bench.run(fmt::format(
      "wait 2ms \n set mic.ppm {} \n wait 4ms \n expect tx 0x143 0 \n expect rx.audio_thd_n_db < -90 \n"
      "wait 25ms \n expect rx.audio_thd_n_db > -30 \n expect tx 0x143 {}",
      ppm, flags));
  CHECK_THAT(bench.diagnostic("tw6872.audio-slip"), Contains(fmt::format("{:+} ppm", ppm)));
  bench.run("write tx.ASYNAUDSEL 1 \n read tx 0x143 \n wait 25ms \n expect rx.audio_thd_n_db < -90" +
            no_audio_errors);
}

TEST_CASE("The audio generator, swap, mute and DID do what they say", "[tw6872][audio]") {
  test::Bench bench(tw6872_audio_bench("720p60"), {"rx.audio_window=7ms"});
  bench.run(R"(write tx.AUDSWAP 1
               wait 8ms
               expect rx.audio_frequency_hz == 2300 +- 0.01
               write tx.AUDMUTE0 1
               wait 8ms
               expect rx.audio_peak == 0
               expect rx.audio_right_frequency_hz == 1100 +- 0.01
               write tx 0x101 0x03
               set mic.enabled false
               write tx 0x141 0x85
               wait 8ms
               expect rx.audio_frequency_hz == 1000 +- 0.01
               expect rx.audio_right_frequency_hz == 333.33 +- 0.01
               expect rx.audio_level_db == -6.02 +- 0.01
               expect rx.audio_thd_n_db < -130)");
  const Wire wire(bench);
  bench.run(
      "write tx.I2SPAT 3 \n write tx.AUD_DID 0x1E6 \n write tx.AUD_CTRLPKT 0x2E2 \n wait 35ms \n expect "
      "rx.audio_channels == 0");
  REQUIRE(wire.data.size() > 100);
  const auto count = [&](std::size_t back) {
    return audio::to_word(
        sdi::HdAudioPacket::parse(wire.data[wire.data.size() - back].packet()).channels[0].sample, 10);
  };
  CHECK((count(1) - count(100)) % 1024 == 99);
  CHECK(wire.data.back().words[3] == 0x1E6);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The TW6872's analog inputs have their gain, offset, read-back and auto-mute", "[tw6872][audio]") {
  test::Bench bench(tw6872_audio_bench("625i", "load tx analog-audio; write tx.AUDEFILTER 3"));
  // 0.1 V peak in a range of 1.4 V peak to peak.
  bench.run(R"(write tx.ADC1GAIN 12
               wait 6ms
               expect rx.audio_frequency_hz == 1100 +- 0.01
               expect rx.audio_level_db == -16.90 +- 0.02
               expect rx.audio_right_level_db == -10.88 +- 0.02
               expect rx.audio_thd_n_db < -60
               expect tx.ain0_detected == 1
               set mic.level -150
               write tx.ADCOFFSET0 0x3F0
               wait 7ms
               expect tx.ain0_detected == 0
               expect tx.AUDADC0DAT == 0
               expect tx.AUDADC0DATOFFSET == 0x3F0
               expect rx.audio_dc == -0.03125
               write tx.LOWAUD 1
               wait 5ms
               expect rx.audio_peak == 0)" +
            no_audio_errors);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("As I2S master the TW6872 clocks its source", "[tw6872][audio]") {
  test::Bench bench(tw6872_audio_bench("625i", "load tx i2s-master", ", tx.aclk -> mic.clock"),
                    {"mic.ppm=50000"});
  bench.run("wait 6ms \n expect rx.audio_frequency_hz == 1100 +- 0.01 \n expect rx.audio_thd_n_db < -90" +
            no_audio_errors);
  CHECK_THAT(bench.warnings(), Catch::Equals(""));
}

TEST_CASE("The line without audio raises IRQ once it is unmasked", "[tw6872][audio]") {
  test::Bench bench(tw6872_audio_bench("720p60"));
  bench.run(R"(wait 18ms
               expect tx.irq == 1
               expect tx 0x1F0 0x02
               write tx.HDBLANKMASK 0
               wait until tx.irq == 0 within 17ms)");
  const Time first = bench.board().now();
  bench.run("expect tx 0x1F0 0x02 \n expect tx.irq == 1 \n wait until tx.irq == 0 within 17ms");
  CHECK(std::abs(bench.board().now() - first - second / 60) <= 1);
}

TEST_CASE("The TW6872 names each mistake in its audio set-up", "[tw6872][audio]") {
  const auto [steps, code, cure] = GENERATE(table<std::string, std::string, std::string>({
      {"write tx.AUDSDMODE 0", "audio-mode", "AUDSDMODE = 1"},
      {"write tx.VIDMODE 0", "audio-mode", "VIDMODE = 1"},
      {"write tx.AUD_DID 0x2E7", "audio-did", "0x2FF and 0x1EF"},
      {"write tx.AUD_SWFD1 0", "audio-lines", "AUD_SWFD1 = 319"},
      {"write tx.AUD_MAXPKT 0", "audio-packet-limit", "at least 1"},
      {"write tx.AUDRATE 1", "audio-rate", "AUDRATE = 0"},
      {"write tx.LEFTJUST 0; write tx.I2SINWIDTH 1", "audio-framing", "I2SINWIDTH"},
      {"write tx.ADC_RST_CLK 1; write tx.ACLKSEL 1", "audio-framing", "ACLKSEL = 0"},
      {"write tx.AUDSRC 1", "no-audio", "ADC_RST_CLK = 1"},
      {"set mic.enabled false", "no-audio", "no I2S frames"},
      {"set mic.level 0; load tx analog-audio", "audio-clipping", "lower ADC"},
  }));
  test::Bench bench(tw6872_audio_bench("625i", steps + "; write tx.AUDEN 1; wait 5ms"));
  CHECK_THAT(bench.diagnostic("tw6872." + code), Contains(cure));
}

TEST_CASE("The SDI analyzer counts damaged audio packets and carries on", "[tw6872][audio]") {
  const std::string format = GENERATE("625i", "720p60");
  test::Bench bench(fmt::format(R"(
    parts:
      cam: {{type: video_source, format: {0}, pattern: ramp}}
      tx: {{type: tw6872}}
      line: {{type: cable}}
      rx: {{type: sdi_analyzer, audio_window: 4ms}}
    connect: [cam.out -> tx.vd, tx.sdo -> line.in, line.out -> rx.in]
    steps: |
      load tx {0}
      write tx.AUDPAT.PATSEL 1
      write tx.AUDEN 1
      wait until rx.audio_samples > 0 within 100ms
      set line.bit_error_rate 1e-4
      wait 20ms
      set line.bit_error_rate 0
      expect rx.audio_parity_errors > 0
      expect rx.continuity_errors > 0
      wait 5ms
      expect rx.audio_thd_n_db < -90
      set line.plugged false
      wait 1ms
      expect rx.audio_channels == 0)",
                                format));
  CHECK((bench.value("rx.ecc_errors") > 0) == (format == "720p60"));
}

TEST_CASE("Embedded audio recovers from random bytes at the I2S and analog inputs", "[tw6872][audio]") {
  const bool analog = GENERATE(false, true);
  const std::string format = GENERATE("625i", "720p60");
  INFO(format << (analog ? " analog" : " I2S"));
  test::Bench clean(tw6872_audio_bench("625i", ""));
  const auto& bits = clean.capture<std::uint8_t>("mic.out");
  const auto& volts = clean.capture<std::int16_t>("mic.left");
  clean.run("wait 40ms");
  const std::string good = analog ? std::string(reinterpret_cast<const char*>(volts.data()), 2 * volts.size())
                                  : std::string(bits.begin(), bits.end());
  // 80 ms of random bytes, then 40 ms of the tone.
  std::string bytes(2 * good.size(), 0);
  for (std::size_t index = 0; index < bytes.size(); ++index)
    bytes[index] = static_cast<char>(random_at(5, index));
  const test::Scratch scratch;
  test::Bench bench(fmt::format(R"(
    parts:
      cam: {{type: video_source, format: {0}, pattern: ramp}}
      mic: {{type: player, file: {1}, rate: {2}Hz}}
      tx: {{type: tw6872}}
      rx: {{type: sdi_analyzer, audio_window: 4ms}}
    connect: [cam.out -> tx.vd, tx.sdo -> rx.in, {3}]
    steps: "load tx {0}\n{4}")",
                                format, scratch.write("in.bin", bytes + good),
                                25 * (analog ? volts.size() : bits.size()),
                                analog ? "mic.out -> tx.ain0, mic.out -> tx.ain1" : "mic.out -> tx.i2s",
                                analog ? "load tx analog-audio" : "write tx.AUDEN 1"));
  bench.board().run_until(79 * millisecond);
  bench.run("expect rx.audio_samples > 0 \n expect rx.audio_thd_n_db > -10 \n wait 10ms");
  // A FIFO that has run full stays near the top until it is restarted, which breaks the packets' count once.
  bench.run("write tx.AUDEN 0 \n write tx.AUDEN 1 \n wait 10ms \n read tx 0x143 \n wait 15ms");
  bench.run("expect rx.audio_frequency_hz == 1100 +- 0.1 \n expect rx.audio_thd_n_db < -55" +
            no_packet_errors + "expect rx.continuity_errors == 1");
}

TEST_CASE("Embedded audio does not depend on the quantum", "[tw6872][audio]") {
  test::check_same_bits(tw6872_audio_bench("720p59.94", "write tx.ASYNAUDSEL 1"),
                        "write tx.AUDEN 1 \n wait 700us \n write tx.ASYNAUDSEL 0 \n set mic.ppm 200000 \n "
                        "wait 3ms \n read tx 0x143");
  test::check_same_bits(tw6872_audio_bench("525i", "load tx analog-audio"),
                        "wait 1ms \n read tx 0x245 3 \n write tx.AUDSRC 0 \n write tx.ACLKSEL 1 \n wait 1ms "
                        "\n load tx i2s-master \n wait 1ms");
}
