#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>
#include <map>

#include "vboard/board/board.hpp"
#include "vboard/golden/audio/audio_analyzer.hpp"
#include "vboard/kernel/exhibit.hpp"
#include "vboard/stimuli/audio/audio_source.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"
#include "vboard/testbenches/unit/support/stream_parts.hpp"

using namespace vboard;
using Catch::Contains;

namespace {

using Parameters = std::map<std::string, std::string>;

struct Loop {
  explicit Loop(const Parameters& source_parameters, const Parameters& analyzer_parameters = {},
                const std::string& port = "out") {
    for (const auto& [name, value] : source_parameters) source.set(name, value);
    for (const auto& [name, value] : analyzer_parameters) meter.set(name, value);
    board.connect("source." + port, "meter.in");
  }

  double operator[](const std::string& metric) const {
    const Metric::Value value = meter.metric(metric).read();
    return value.index() == 0 ? std::get<0>(value) : std::get<1>(value);
  }

  Board board;
  Part& source = board.add<stimuli::AudioSource>("source");
  Part& meter = board.add<golden::AudioAnalyzer>("meter");
};

void ffmpeg(const std::string& arguments) {
  const test::Outcome outcome = test::shell("ffmpeg -nostdin -v error " + arguments);
  INFO(outcome.output);
  REQUIRE(outcome.status == 0);
}

}  // namespace

TEST_CASE("The tone meter reads a known harmonic and offset", "[audio]") {
  for (const double cycles : {0.0021, 0.0208, 0.25, 0.4567}) {
    std::vector<double> samples(960);
    for (std::size_t n = 0; n < samples.size(); ++n)
      samples[n] = 0.1 + 0.5 * std::sin(2 * M_PI * cycles * n + 1) + 0.0005 * std::sin(2 * M_PI * 0.11 * n);
    const golden::ToneReading reading = golden::measure_tone(samples);
    CHECK(reading.cycles_per_sample == Approx(cycles).epsilon(1e-4));
    CHECK(reading.thd_n_db == Approx(-60).margin(0.1));
    CHECK(reading.rms == Approx(0.5 / std::sqrt(2)).epsilon(0.01));
    CHECK(reading.mean == Approx(0.1).margin(0.002));
  }
}

TEST_CASE("Tones reach the audio analyzer in every I2S format, with the noise of their width", "[audio]") {
  const std::string format = GENERATE("i2s", "left", "right", "dsp", "i2s_right");
  const int bits = GENERATE(16, 24);
  const Parameters framing = {{"format", format}, {"bits", std::to_string(bits)}};
  Parameters source = {{"tone", "997Hz, 5.003kHz"}, {"level", "-6"}, {"ppm", "500"}};
  source.insert(framing.begin(), framing.end());
  Loop loop(source, framing);
  loop.board.run_for(25 * millisecond);
  CHECK(loop["rate_hz"] == Approx(48024));
  CHECK(loop["frequency_hz"] == Approx(997 * 1.0005));
  CHECK(loop["right_frequency_hz"] == Approx(5003 * 1.0005));
  CHECK(loop["level_db"] == Approx(-6).margin(0.02));
  CHECK(loop["thd_n_db"] == Approx(6 - 1.76 - 6.02 * bits).margin(0.7));

  loop.source.set("enabled", "false");
  loop.board.run_for(3 * millisecond);
  CHECK(loop["locked"] == 0);
  CHECK(loop["level_db"] == -200);
  CHECK(loop.meter.condition().starved != nullptr);
}

TEST_CASE("Analog sound is measured in volts, on two channels", "[audio]") {
  Loop loop({{"tone", "1kHz,3kHz"}, {"level", "0"}, {"full_scale", "1.4142V"}}, {}, "left");
  loop.board.connect("source.right", "meter.right");
  loop.board.run_for(25 * millisecond);
  CHECK(loop["level_db"] == Approx(0).margin(0.01));
  CHECK(loop["right_frequency_hz"] == Approx(3000));
  CHECK(loop["right_thd_n_db"] < -85);
  Exhibits exhibits;
  loop.meter.exhibit(exhibits);
  CHECK(exhibits.plots.at(0).series.at(1).points.size() == 960);
  CHECK(exhibits.tables.at(0).rows.at(1).at(2) == "3000.00");
}

TEST_CASE("A 24-bit WAV from ffmpeg repeats and returns to ffmpeg bit for bit", "[audio]") {
  if (!test::available("ffmpeg")) return;
  const test::Scratch scratch;
  const std::string raw = "-f s24le -ar 48000 -ac 2 ";
  std::string noise(6 * 1500, 0);
  for (std::size_t n = 0; n < noise.size(); ++n) noise[n] = static_cast<char>(n * n * 2654435761U >> 13);
  ffmpeg(raw + "-i " + scratch.write("in.raw", noise) + " -c:a pcm_s24le " + scratch.path("in.wav"));
  const std::string repeat = GENERATE("true", "false");
  Loop loop({{"file", scratch.path("in.wav")}, {"loop", repeat}}, {{"audio", scratch.path("out.wav")}});
  loop.board.set_quantum(repeat == "true" ? 7 * microsecond : 10 * millisecond);
  loop.board.run_for(62510 * microsecond);
  loop.board.finish();
  ffmpeg("-i " + scratch.path("out.wav") + " " + raw + scratch.path("out.raw"));
  const std::string second_pass = repeat == "true" ? noise : std::string(noise.size(), 0);
  CHECK((test::read_file(scratch.path("out.raw")) == noise + second_pass));
}

TEST_CASE("Mono, float, compressed and other-rate files keep their pitch and level", "[audio]") {
  if (!test::available("ffmpeg")) return;
  const auto [rate, encoding, name] = GENERATE(table<int, std::string, std::string>(
      {{44100, "-c:a pcm_f32le", "a.wav"}, {8000, "-c:a pcm_s24le", "a.wav"}, {96000, "", "a.flac"}}));
  const test::Scratch scratch;
  ffmpeg(fmt::format("-f lavfi -i 'aevalsrc=0.5*sin(2*PI*1000*t):s={}:d=0.1' {} {}", rate, encoding,
                     scratch.path(name)));
  Loop loop({{"file", scratch.path(name)}});
  loop.board.run_for(30 * millisecond);
  CHECK(loop["right_frequency_hz"] == Approx(1000));
  CHECK(loop["right_level_db"] == Approx(-6.02).margin(0.01));
  CHECK(loop["right_thd_n_db"] < -90);
}

TEST_CASE("The audio source refuses what it cannot play, and says why", "[audio]") {
  const test::Scratch scratch;
  WavWriter writer(scratch.path("whole.wav"));
  for (int n = 0; n < 100; ++n) writer.write({}, {});
  writer.commit();
  WavWriter(scratch.path("none.wav")).commit();
  const auto start = [](const Parameters& parameters) { Loop(parameters).board.start(); };
  const std::string cut = scratch.write("cut.wav", test::read_file(scratch.path("whole.wav")).substr(0, 300));
  CHECK_NOTHROW(start({{"file", scratch.path("whole.wav")}}));
  CHECK_THROWS_WITH(start({{"file", cut}}), Contains("shorter than its header"));
  CHECK_THROWS_WITH(start({{"file", scratch.path("none.wav")}}), Contains("no samples"));
  CHECK_THROWS_WITH(start({{"file", scratch.write("text.wav", "not sound at all")}}), Contains("text.wav"));
  CHECK_THROWS_WITH(start({{"file", scratch.path("absent.wav")}}), Contains("absent.wav"));
  CHECK_THROWS_WITH(start({{"tone", "30kHz"}}), Contains("needs a rate above"));
  CHECK_THROWS_WITH(start({{"frame_clocks", "32"}}), Contains("at least 48"));
}

TEST_CASE("The audio analyzer reads S/PDIF with its status and counts parity errors", "[audio]") {
  const audio::Tone tone(Ratio(1, 48), 1 << 30);
  const audio::ChannelStatus status = audio::consumer_status(48000, 24);
  audio::BiphaseEncoder encoder;
  std::vector<std::uint8_t> line;
  for (int n = 0; n < 2 * audio::frames_per_block; ++n) {
    using audio::Preamble;
    const audio::Subframe subframe{tone.at(n / 2), false, false, audio::status_bit(status, n / 2)};
    const Preamble preamble = n == 0 ? Preamble::block : n % 2 == 0 ? Preamble::first : Preamble::second;
    const std::uint64_t cells = encoder.encode(preamble, subframe.slots() ^ (n == 77 ? 1 << 27 : 0));
    for (int byte = 0; byte < 8; ++byte) line.push_back(cells >> (8 * byte));
  }
  Board board;
  board.add<test::Feed<std::uint8_t>>("feed", Signal::spdif, 48000 * 16, line);
  Part& meter = board.add<golden::AudioAnalyzer>("meter");
  board.connect("feed.out", "meter.in");
  board.run_for(12 * millisecond);
  CHECK(std::get<double>(meter.metric("right_frequency_hz").read()) == Approx(1000));
  CHECK(std::get<std::int64_t>(meter.metric("stated_rate_hz").read()) == 48000);
  CHECK(std::get<std::int64_t>(meter.metric("parity_errors").read()) == 3);
}
