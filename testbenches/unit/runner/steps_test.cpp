#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard {
namespace {

using Catch::Contains;
using Values = std::vector<std::uint32_t>;
using namespace std::string_literals;

constexpr const char* chips = "parts: {tx: {type: tw6872}, enc: {type: pnx8510}, adc: {type: isl98002}}";

Values read(test::Bench& bench, const std::string& what) {
  bench.run("read " + what);
  return bench.session().reads().back().values;
}

/// ASCII and Latin-1 text as UTF-16.
std::string as_utf16(const std::string& text, bool big_endian, bool marked) {
  std::string bytes = !marked ? "" : big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : text) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

/// The ways in which editors save `text`, which is in Latin-1.
std::vector<std::string> saved_forms(const std::string& text) {
  const auto replaced = [](std::string in, char old, const std::string& fresh) {
    for (std::size_t at = in.find(old); at != std::string::npos; at = in.find(old, at + fresh.size()))
      in.replace(at, 1, fresh);
    return in;
  };
  const std::string utf8 = replaced(text, '\xB5', "µ");
  std::string capitals = utf8;
  for (char& c : capitals) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  const std::string windows = replaced(text, '\n', "\r\n");
  return {text,
          utf8,
          capitals,
          "\xEF\xBB\xBF" + replaced(utf8, '\n', "\r\n"),
          replaced(utf8, '\n', "\r"),
          as_utf16(windows, false, true),
          as_utf16(windows, true, true),
          as_utf16(text, false, false)};
}

TEST_CASE("Steps write and read registers by address and by name", "[steps]") {
  test::Bench bench(chips);
  bench.run("write tx 0x010 0x31 0b10 \n WRITE TX.format 9 # a comment");
  CHECK(bench.board().now() == (470 + 480 + 380) * microsecond);
  CHECK(read(bench, "tx 0x010 2") == Values{0x91, 0x02});
  CHECK(bench.session().reads().back().address == 0x010);
  CHECK(read(bench, "tx.format") == Values{9});
  CHECK(bench.session().reads().back().target == "tx.FORMAT");
  CHECK_FALSE(bench.session().reads().back().address);
  bench.run(
      "write tx.AUDPAT.PATSEL 1 \n write tx.RATE SD \n expect tx.RATE == 1 \n expect tx.AUDPAT.PATSEL == 1");

  bench.run("write enc 0x5A 0x11 \n write enc.video2 0x5A 0x22");
  CHECK(read(bench, "enc.video1 0x5A") == Values{0x11});
  CHECK(read(bench, "enc.video2 0x5A") == Values{0x22});
}

TEST_CASE("Each comparison holds when it should, and fails when it should", "[steps]") {
  test::Bench bench(chips);
  bench.run("write tx.FORMAT 14");
  const auto holds = [&](const std::string& check) { return bench.attempt("expect " + check).empty(); };
  const std::pair<const char*, const char*> relations[] = {{"==", "010"}, {"!=", "101"}, {"<", "001"},
                                                           {"<=", "011"}, {">", "100"},  {">=", "110"}};
  for (const auto& [relation, expected] : relations) {
    // As four bits of two's complement, 14 is -2.
    for (const int first : {13, -3}) {
      std::string found;
      for (int value = first; value < first + 3; ++value)
        found += holds(fmt::format("tx.FORMAT{}{}", relation, value)) ? '1' : '0';
      CHECK(found == expected);
    }
  }
  bench.run("write tx.FORMAT 1 \n expect tx.FORMAT > -2");
  CHECK(holds("tx 0x0FF 0x1A"));
  CHECK(holds("tx 0x0FF 0xFA mask 0x0F"));
  CHECK_THAT(bench.attempt("expect tx 0x0FF 0xFA mask 0x3F"), Contains("read 0x1A"));
  CHECK(holds("tx.irq == 1"));
  CHECK_FALSE(holds("tx.irq == 0"));
  CHECK(holds("tx.swing_mv == 805 +- 5"));
  CHECK_FALSE(holds("tx.swing_mv == 806 +- 5"));
  CHECK_FALSE(bench.session().passed());
}

TEST_CASE("A wait ends on a pin's edge, at a peek, or with a failed check", "[steps]") {
  test::Bench bench(chips);
  bench.run("wait 1.5 us \n wait 500ns \n write tx.INTPOL 1");
  Time began = bench.board().now();
  // The reset brings back the polarity that idles high.
  bench.run("after 1234567ns set tx.rstb 0 \n wait until tx.irq == 1 within 1s \n wait 2us \n set tx.rstb 1");
  CHECK(bench.board().now() - began == 1'236'567 * nanosecond);

  bench.run("wait 1ms \n write tx.FORMAT 3");
  began = bench.board().now();
  const double transfers = bench.value("i2c0.transfers");
  bench.run("after 250us set tx.powered false \n wait until tx.FORMAT == 0 within 1s");
  CHECK(bench.board().now() - began == 300 * microsecond);
  CHECK_THAT(bench.attempt("wait until tx.FORMAT == 5 within 150us"), Contains("timed out; it is 0"));
  CHECK(bench.board().now() - began == 450 * microsecond);
  CHECK(bench.value("i2c0.transfers") == transfers);
}

TEST_CASE("Steps make a NACK, a stuck bus, and a chip that does not answer", "[steps]") {
  const auto [fault, cure, cause] = GENERATE(table<std::string, std::string, std::string>({
      {"set i2c0.nack 2", "", "(NACK)"},
      {"set i2c0.stuck true", "set i2c0.stuck false", "the I2C bus is stuck"},
      {"set tx.present false", "set tx.present true", "is not fitted"},
      {"set tx.powered false", "set tx.powered true", "is unpowered"},
      {"set tx.rstb 0", "set tx.rstb 1", "is held in reset"},
  }));
  test::Bench bench(chips);
  bench.run("write tx.FORMAT 3 \n" + fault + "\n expect tx nack");
  CHECK_THAT(bench.attempt("write tx 0x010 0x50"), Contains(cause));
  bench.run(cure + "\n wait 1ms \n expect tx ack");
  CHECK(read(bench, "tx.FORMAT") == Values{fault.starts_with("set i2c0") ? 3U : 0U});
}

TEST_CASE("Two chips at one address clash, unless each has its own bus", "[steps]") {
  const std::string yaml = "parts: {a: {type: isl98002}, b: {type: ad9380}}\nsteps: expect a ack";
  CHECK_THAT(test::Bench(yaml).diagnostic("i2c.address-clash"), Contains("a and b both answer at 0x4C"));
  test::Bench apart(yaml, {"b.bus=1"});
  apart.run("expect b ack \n expect i2c1.transfers == 1");
  CHECK_FALSE(apart.raised("i2c.address-clash"));
}

TEST_CASE("A bad step is refused with its line and cause, before any step runs", "[steps]") {
  test::Bench bench(chips);
  const std::pair<std::string, std::string> cases[] = {
      {"wirte tx 0 0", "unknown step 'wirte'; did you mean 'write'?"},
      {"write tz 0 0", "unknown part 'tz'; did you mean 'tx'?"},
      {"write tx.FROMAT 0", "did you mean 'FORMAT'?"},
      {"write tx.PATSEL 0", "AUDPAT.PATSEL"},
      {"write tx.FORMAT 16", "too wide for tx.FORMAT, which has 4 bits"},
      {"write tx 0x10 0x100", "too wide for a byte"},
      {"write adc 0x100 0", "too wide for the register address"},
      {"write tx 0x10", "a byte is missing"},
      {"write tx.TXPLL_LOCK 1", "read-only"},
      {"write i2c0 0 0", "has no registers"},
      {"read tx 0 0", "too small for the count"},
      {"read tx 0 1 2", "unexpected '2'"},
      {"expect tx.irq = 1", "did you mean '=='?"},
      {"expect tx.bitrate > 1", "did you mean 'bit_rate'?"},
      {"wait 10", "the unit is missing"},
      {"wait 10 mz", "did you mean 'ms'?"},
      {"wait -1ms", "is not a time"},
      {"wait 3600s", "add up to more than the limit"},
      {"wait until tx.irq == 0", "needs a time-out"},
      {"after 1ms write tx 0 0", "unit"},
      {"after 1ms set tx.powered maybe", "neither true"},
      {"set tx.address 0x68", "cannot change once the board runs"},
      {"set tx.rtsb 0", "did you mean 'rstb'?"},
      {"load tx 1080i5", "did you mean '1080i50'?"},
      {"load tx absent.regs", "No such file"},
      {"record tx.sd0 a.bin", "did you mean 'sdo'?"},
      {"record tx.irq a.bin", "control pin"},
      {"record tx.sdo a.wav", "not an audio port"},
      {"record tx.sdo ./report.json", "clash with the report"},
      {"record tx.sdo \"a.bin", "not closed"},
  };
  for (const auto& [step, cause] : cases) {
    CHECK_THROWS_WITH(bench.attempt("wait 1ms\n\n" + step),
                      Catch::StartsWith("steps:3: ") && Contains(cause));
  }
  CHECK(bench.board().now() == 0);
}

TEST_CASE("A bad bench is refused with its line and cause", "[steps]") {
  const std::string start = "parts:\n  tx: {type: tw6872}\n";
  const std::pair<std::string, std::string> cases[] = {
      {"  b: {type: tw6782}", ":3: unknown part type 'tw6782'; did you mean 'tw6872'?"},
      {"  b:\n    type: cable\n    pluged: 1",
       ":5: unknown parameter of b 'pluged'; did you mean 'plugged'?"},
      {"  b: {type: tw2960, address: 0x50}", ":3: b.address: the straps do not allow '0x50'"},
      {"  TX: {type: cable}", ":3: 'TX' is given twice"},
      {"  b: {plugged: 1}", ":3: the part 'b' has no type"},
      {"  b.c: {type: cable}", ":3: 'b.c' cannot name a part"},
      {"  i2c01: {type: i2c_bus}", ":3: an i2c_bus is named by its number"},
      {"  b: {<<: {type: cable}}", ":3: YAML's merge key"},
      {"\tb: {type: cable}", "not tabs"},
      {"connect:\n  - tx.sdo -> tx.vd", ":4: mismatched connection: tx.sdo (serial line)"},
      {"connect: |\n  # none\n  tx.sdo -> tx.vdd", ":5: unknown input port of tx 'vdd'; did you mean 'vd'?"},
      {"connect: [tx.sdo tx.vd]", ":3: 'tx.sdo tx.vd' is no connection"},
      {"step: wait 1ms", ":3: unknown section 'step'; did you mean 'steps'?"},
      {"steps: |\n\n  wait 1ms\n  wait", ":6: the time is missing"},
      {"steps:\n  - wait 1ms\n  - wait", ":5: the time is missing"},
      {"steps:\n  exec true\n  wait 1ms", ":3: YAML would join these lines"},
      {"steps: >\n  exec true\n  wait 1ms", ":3: YAML would join these lines"},
      {"---\nsteps: wait 1ms", ":4: text after the end of the bench"},
  };
  for (const auto& [text, cause] : cases) CHECK_THROWS_WITH(test::Bench(start + text), Contains(cause));
  CHECK_THROWS_WITH(test::Bench("  parts: {tx: {type: tw6872}}\nsteps: expect tx 0 1"),
                    Contains(":2: text after"));
  CHECK_THROWS_WITH(test::Bench(start, {"tx.buss=1"}), Contains("--set") && Contains("did you mean 'bus'?"));
}

TEST_CASE("Loaded files nest, each relative to the one that names it", "[steps]") {
  test::Bench bench(chips);
  const test::Scratch& files = bench.scratch();
  files.write("my regs/a.regs", "write 0x010 0x10\nload inner/b.regs\nexpect FORMAT == 2");
  files.write("my regs/inner/b.regs", "write FORMAT 2");
  bench.run("load tx \"my regs/a.regs\" \n load tx 1080I50 \n expect tx.FORMAT == 3");
  CHECK(bench.session().checks().front().where.text() == files.path("my regs/a.regs:3"));

  files.write("one.regs", "load two.regs");
  files.write("two.regs", "\nload ./one.regs");
  CHECK_THROWS_WITH(bench.attempt("load tx one.regs"),
                    Contains("two.regs:2: ") && Contains("includes itself"));
  files.write("named.regs", "write tx.FORMAT 1");
  CHECK_THROWS_WITH(bench.attempt("load tx named.regs"), Contains("leave out the part's name"));
  files.write("empty.regs", "\n");
  CHECK_THROWS_WITH(bench.attempt("load tx empty.regs"), Contains("is empty"));
}

/// Registers 6 to 9 of the ISL98002 after loading a file.
Values loaded(const std::string& name, const std::string& bytes) {
  test::Bench bench("parts: {adc: {type: isl98002}}");
  bench.scratch().write(name, bytes);
  bench.run("load adc " + name);
  return read(bench, "adc 6 4");
}

const Values settings = {0x5A, 0x21, 0x55, 0xC8};

TEST_CASE("Benches, register files and CSV read the same however they were saved", "[steps]") {
  for (const std::string& bytes : saved_forms("# \xB5\nwrite 0x06 0x5a 0x21\nwait 1 \xB5s\nwrite 9 200\n"))
    CHECK(loaded("a.regs", bytes) == settings);
  for (const std::string& bytes : saved_forms("Gains in \xB5V\naddress;value\n0x06;0x5a\n7;21h\n9;200\n"))
    CHECK(loaded("a.csv", bytes) == settings);

  const test::Scratch scratch;
  const std::string yaml =
      "# \xB5\nparts:\n  tx: {type: tw6872}\nsteps: |\n  wait 5\xB5s # \xB5\n  expect tx 0xff 0x1a\n";
  std::vector<std::string> forms = saved_forms(yaml);
  forms.push_back("#\x04\0\xFF\x1B[{\n"s + yaml);
  for (const std::string& bytes : forms) {
    Session session(read_bench(scratch.write("bench.yaml", bytes)), {scratch.folder()});
    session.run(session.bench().steps);
    CHECK((session.passed() && session.checks().size() == 1 && session.board().now() == 485 * microsecond));
  }
}

TEST_CASE("CSV is read as spreadsheets and scripts write it, and never guessed at", "[steps]") {
  for (const char* text : {
           "6,90\n7,33\n9,200",
           "6.0,90.0\n7.0,33.0\n9.0,200.0",
           "sep=;\nSettings;;\n;;\n\"0x06\";\"0x5A\";red\n# green, then\n0x07; 0x21 # why\n0x09;0xC8;\n",
           "Name\tData (hex)\tRegister (hex)\nred\t5A\t06\ngreen\t21\t07\noffset\tC8\t09",
           "I2C address,Register,Value\n0x4C,6,90\n0x4C,7,33\n0x4C,9,200",
           "reg,note,default value,value\n6,\"two\n8,8,8,8\n\"\"lines\"\"\",0,90\n7,,0,33\n9,,0,200",
       }) {
    INFO(text);
    CHECK(loaded("a.csv", text) == settings);
  }
  const std::pair<const char*, const char*> refused[] = {
      {"6,90\n07,21", ":2: '07' looks hexadecimal"},
      {"Ox06,0x5A\n7,33", ":1: 'Ox06' is not a whole number"},
      {"#REF!,90\n7,33", ":1: '#REF!' is not a whole number"},
      {"6,90\n7,", ":2: the value is missing"},
      {"6,256", ":1: 256 is too wide"},
      {"76,6,90", ":1: this row has three numbers"},
      {"address,old value,new value\n6,1,2", ":1: the columns 'old value' and 'new value'"},
      {"6,90,\"note\n7,33", "is not closed"},
      {"address,value\n", "no row"},
  };
  for (const auto& [text, cause] : refused)
    CHECK_THROWS_WITH(loaded("a.csv", text), Contains("a.csv") && Contains(cause));
}

TEST_CASE("What i2cdump printed of one chip sets up another", "[steps]") {
  const std::string row = "00: 21 00 XX 00 33 00 5a 21 55 c8 80 80 00 00 03 20    !...3.Z!U???..? \n";
  CHECK(loaded("a.txt", "$ i2cdump -y 0 0x4c\n" + row + "$ ") == settings);
  CHECK_THROWS_WITH(loaded("a.txt", row + "write 6 1"), Contains(":2: a step cannot stand"));
  CHECK_THROWS_WITH(loaded("a.txt", row + "0x10: 00 00"), Contains(":2: ") && Contains("not a row"));
  CHECK_THROWS_WITH(loaded("a.txt", "00: 0021 0000"), Contains("byte mode"));

  if (!test::available("i2cdump")) return;
  test::Bench bench("parts: {adc: {type: isl98002}}");
  bench.run(
      "write adc 6 0x5A 0x21 0x55 0xC8 \n exec sh -c 'PATH=$PATH:/usr/sbin; i2cdump -y -r 6-0x13 0 0x4c b > "
      "dump'");
  CHECK(loaded("dump", test::read_file(bench.scratch().path("dump"))) == settings);
}

}  // namespace
}  // namespace vboard
