#include <fmt/core.h>
#include <unistd.h>

#include <catch2/catch.hpp>
#include <filesystem>

#include "vboard/cores/support/random.hpp"
#include "vboard/testbenches/fuzz/targets.hpp"
#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard {
namespace {

using Catch::Contains;
namespace fs = std::filesystem;

std::string noise(std::size_t count) {
  Random random(1);
  std::string bytes(count, 0);
  for (char& byte : bytes) byte = static_cast<char>(random.next());
  return bytes;
}

/// A player p, in the layout of `input`: tx.vd, enc.dv1, dec.vin1a or rx.in.
std::string playing(const std::string& parameters, const std::string& input) {
  const std::string part = input.substr(0, input.find('.'));
  const char* type = part == "tx"    ? "tw6872"
                     : part == "enc" ? "pnx8510"
                     : part == "dec" ? "tw2960"
                                     : "sdi_analyzer";
  return fmt::format("parts: {{p: {{type: player, {}}}, {}: {{type: {}}}}}\nconnect: [p.out -> {}]",
                     parameters, part, type, input);
}

template <class T>
std::vector<T> played(const std::string& parameters, const std::string& input, const std::string& steps) {
  test::Bench bench(playing(parameters, input));
  const auto& elements = bench.capture<T>("p.out");
  bench.run(steps);
  return elements;
}

TEST_CASE("A recording holds the elements and the clock, in each kind of file, and plays back", "[files]") {
  const std::string name = GENERATE("a.bin", "a.hex", "a.bin.gz", "a.hex.xz");
  const test::Scratch scratch;
  const std::string bytes = noise(40'000);
  const std::string source = scratch.write("in.bin", bytes);
  test::Bench bench(playing("rate: 74.25MHz/1.001, file: " + source, "tx.vd"));
  bench.run(fmt::format("wait 1us \n record p.out {} for 100us \n wait 200us \n expect p.ended == 1", name));

  // Cycles 75 to 7491 have their edges in that time.
  const auto all = test::read_elements<std::uint32_t>(source);
  const std::vector<std::uint32_t> wanted(all.begin() + 75, all.begin() + 7492);
  const std::string path = bench.scratch().path(name);
  std::string expected = bytes.substr(4 * 75, 4 * wanted.size());
  if (has_extension(name, ".hex")) {
    expected.clear();
    for (const std::uint32_t word : wanted) expected += fmt::format("{:08x}\n", word);
  }
  const char* reader = name.ends_with("gz") ? "gzip -dc " : name.ends_with("xz") ? "xz -dc " : "cat ";
  CHECK((test::shell(reader + path).output == expected));
  CHECK_THAT(
      test::read_file(path + ".json"),
      Contains(R"("element": "u32")") && Contains(R"("rate_hz": 74175824.17)") &&
          Contains(R"("start_s": 1.011111111e-06)") && Contains(R"("count": 7417)") &&
          Contains(
              R"("start_fs": 1011111111, "start_fraction": 3, "period_num": 364000000, "period_den": 27)"));

  CHECK((played<std::uint32_t>("file: " + path, "tx.vd", "wait 1ms") == wanted));
  CHECK(played<std::uint32_t>("file: " + path, "tx.vd", "set p.ppm 100000 \n wait 10us").size() == 816);
  CHECK_THROWS_WITH(test::Bench(playing("file: " + path, "dec.vin1a")), Contains("cannot feed"));
}

TEST_CASE("A recording keeps the changes and gaps of its clock, and a serial line counts bits", "[files]") {
  const test::Scratch scratch;
  const auto edges_after = [](test::Bench& bench, const std::string& steps) {
    std::vector<Time> edges;
    bench.listen("p.out", 1, [&](const RawBurst& burst) {
      for (std::size_t index = 0; index < burst.count; ++index) edges.push_back(burst.time_of(index));
    });
    bench.run(steps);
    bench.finish();
    return edges;
  };
  test::Bench first(playing("rate: 80Mb/s, loop: true, file: " + scratch.write("in.bin", "abc"), "rx.in"));
  const auto edges = edges_after(first,
                                 "record p.out a.bin \n wait 1us \n set p.enabled false \n wait 1us \n"
                                 "set p.enabled true \n set p.rate 40MHz \n wait 1us");
  const std::string path = first.scratch().path("a.bin");
  CHECK(test::read_file(path) == "abcabcabcacabca");
  CHECK_THAT(test::read_file(path + ".json"), Contains(R"("count": 120)") && Contains(R"("rate_hz": 6)"));
  test::Bench second(playing("file: " + path, "rx.in"));
  CHECK(edges_after(second, "wait 5us") == edges);
}

TEST_CASE("The player scales analog captures, and loops files of any length", "[files]") {
  const test::Scratch scratch;
  const auto counts = [&](const std::string& bytes, const std::string& parameters) {
    return played<std::int16_t>("rate: 1MHz, file: " + scratch.write("a.bin", bytes) + parameters,
                                "dec.vin1a", "wait 3us");
  };
  using Counts = std::vector<std::int16_t>;
  CHECK(counts("\x01\x02\xFF\xFF", ", loop: true") == Counts{0x201, -1, 0x201});
  CHECK(counts("\x01\xFF", ", sample: u8, scale: 4mV, offset: -0.3") == Counts{-2368, 5760});
  CHECK(counts("\x01\x80", ", sample: u16, scale: 0.00005") == Counts{13108});
  const float volts[] = {0.5F, -100};
  CHECK(counts({reinterpret_cast<const char*>(volts), sizeof volts}, ", sample: f32") ==
        Counts{4000, -32768});

  // Longer than the player keeps in memory.
  std::string long_file((17 << 20) + 1, 'x');
  long_file.front() = 'a';
  test::Bench bench("parts: {p: {type: player, rate: 10GHz, loop: true, file: " +
                    scratch.write("long.bin", long_file) + "}}");
  std::vector<Cycle> starts;
  bench.listen("p.out", 1, [&](const RawBurst& burst) {
    const std::string_view text(reinterpret_cast<const char*>(burst.data), burst.count);
    if (const auto at = text.find('a'); at != std::string_view::npos) starts.push_back(burst.first + at);
  });
  bench.run("wait 4ms");
  CHECK(starts == std::vector<Cycle>{0, (17 << 20) + 1, (34 << 20) + 2});
}

TEST_CASE("The player refuses a damaged file, and says why", "[files]") {
  const test::Scratch scratch;
  const auto refuses = [&](const std::string& name, const std::string& bytes, const std::string& rest,
                           const std::string& cause) {
    CHECK_THROWS_WITH(test::Bench(playing("file: " + scratch.write(name, bytes) + rest, "enc.dv1")),
                      Contains(name) && Contains(cause));
  };
  const std::string rate = ", rate: 27MHz";
  refuses("a.bin", "", rate, "is empty");
  refuses("a.bin", "abc", rate, "no whole number of 2-byte elements");
  refuses("a.bin", "ab", "", "needs rate:");
  refuses("a.hex", "3ff // fine\n\n12345", rate, ":3: '12345' is not a hexadecimal word of at most 16 bits");
  refuses("a.hex", std::string(30, '0') + "1", rate, "not a hexadecimal word");
  for (const std::string name : {"a.bin.gz", "a.bin.xz"}) {
    write_file(scratch.path(name), noise(20'000));
    refuses(name, test::read_file(scratch.path(name)).substr(0, 10'000), rate, "cut short");
  }

  test::Bench bench(playing("file: " + scratch.write("in.bin", "abcdefgh") + rate, "enc.dv1"));
  bench.run("record p.out a.bin for 1us \n wait 1us");
  const std::string description = test::read_file(bench.scratch().path("a.bin.json"));
  scratch.write("b.bin.json", description);
  refuses("b.bin", "abcd", "", "has 4 bytes where");
  for (const std::string& broken : {description.substr(0, 80), std::string(1 << 20, '[')}) {
    scratch.write("b.bin.json", broken);
    refuses("b.bin", "abcdefgh", "", "is not a recording's description");
  }
}

TEST_CASE("A file is never written twice at once, and a killed run's leavings do not stop the next",
          "[files]") {
  test::Bench bench("parts: {osc: {type: oscillator, rate: 1MHz}}");
  bench.scratch().write(fmt::format("a.bin.{}.partial", getpid()), std::string(100, 'x'));
  bench.run("record osc.out a.bin for 1ms \n wait 3us");
  CHECK_THROWS_WITH(bench.attempt("record osc.out a.bin"), Contains("already being written"));
  CHECK_FALSE(fs::exists(bench.scratch().path("a.bin")));
  bench.finish();
  CHECK(test::read_file(bench.scratch().path("a.bin")) == "\1\1\1");
  CHECK_THAT(bench.diagnostic("vboard.short-recording"), Contains("997.000 us"));
}

TEST_CASE("Each fuzz target takes its seeds, and what the fuzzers have found", "[files]") {
  for (const fuzz::Target& target : fuzz::targets()) {
    for (const auto& entry :
         fs::directory_iterator(test::source_path(fmt::format("testbenches/fuzz/corpus/{}", target.name)))) {
      const test::Scratch scratch;
      std::string refusal;
      try {
        target.parse(test::read_file(entry.path()), scratch.folder());
      } catch (const Error& error) {
        refusal = error.what();
      }
      INFO(entry.path() << ": " << refusal);
      CHECK((refusal.empty() || !entry.path().filename().string().starts_with("good-")));
    }
  }
}

}  // namespace
}  // namespace vboard
