#include "vboard/cores/sdi/formatter.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

Reference reference(const Settings& settings) {
  sdi::Formatter formatter;
  formatter.configure({.line_numbers = settings["insert_line"] != 0,
                       .crc = settings["insert_crc"] != 0,
                       .assume_interlaced = settings["assume_interlaced"] != 0});
  return [formatter](const Block& block) mutable {
    std::vector<std::uint32_t> bus(block.size);
    for (std::size_t n = 0; n < block.size; ++n) bus[n] = block.in[0][n] | block.in[1][n] << 10;
    std::vector<sdi::Word> words(2 * block.size);
    formatter.process(bus, words);
    for (std::size_t n = 0; n < block.size; ++n) {
      block.out[0][n] = words[2 * n + 1];
      block.out[1][n] = words[2 * n];
    }
  };
}

void insert_both(Stimulus& stimulus) {
  stimulus.settings.set("insert_line", 1);
  stimulus.settings.set("insert_crc", 1);
}

// `sample` gives Y in bits 9:0 and C in bits 19:10.
template <class Sample>
void add_line(Stimulus& stimulus, const video::Raster& raster, int line, int blanking, int active,
              const Sample& sample) {
  video::TimingCode code{raster.field(line), raster.vertical_blanking(line), true};
  for (const int word : code.words()) stimulus.add({word, word});
  for (int n = 0; n < blanking; ++n) stimulus.add({0x040, 0x200});
  code.end_of_active = false;
  for (const int word : code.words()) stimulus.add({word, word});
  for (int n = 0; n < active; ++n) {
    const unsigned pins = sample();
    stimulus.add({pins, pins >> 10});
  }
}

void add_noisy_line(Stimulus& stimulus, const video::Raster& raster, int line, int blanking, int active) {
  const auto legal = [&] { return stimulus.random.between(4, 0x3FB); };
  add_line(stimulus, raster, line, blanking, active, [&] {
    const int luma = legal();
    return luma | legal() << 10;
  });
}

// Every line of a frame and the start of the next, cut to a few samples each.
void short_lines(Stimulus& stimulus, std::string_view format) {
  insert_both(stimulus);
  const video::Raster& raster = *video::find_raster(format);
  for (int line = 0; line < raster.total_lines + 50; ++line) {
    add_noisy_line(stimulus, raster, line % raster.total_lines + 1, 4, 2);
  }
}

void check_field_720p(Stimulus& stimulus) {
  insert_both(stimulus);
  const video::Raster& raster = *video::find_raster("720p60");
  for (const int line : {744, 745, 746, 747, 748, 749, 750, 1, 25, 26, 27}) {
    add_line(stimulus, raster, line, 8, 1280, [&] { return line % 2 == 0 ? 0xC0198 : 0x80110; });
  }
}

// Timing codes whole, broken, overlapping and in 8-bit spelling.
void broken_codes(Stimulus& stimulus) {
  Random& random = stimulus.random;
  stimulus.settings.set("insert_line", random.one_in(4) ? 0 : 1);
  stimulus.settings.set("insert_crc", random.one_in(4) ? 0 : 1);
  stimulus.settings.set("assume_interlaced", random.below(2));
  while (stimulus.wants_more()) {
    for (const unsigned word :
         {0x3FC + random.below(4), random.below(4), random.below(4), random.below(1024)}) {
      if (!random.one_in(16)) stimulus.add({word, random.one_in(8) ? random.next() : word});
    }
    for (unsigned count = random.below(12); count > 0; --count) {
      const std::uint64_t pins = random.next();
      stimulus.add({pins, pins >> 10});
    }
  }
}

void noise_1080p(Stimulus& stimulus) {
  insert_both(stimulus);
  const video::Raster& raster = *video::find_raster("1080p60");
  for (int line = 40; stimulus.wants_more(); ++line)
    add_noisy_line(stimulus, raster, line % 1125 + 1, 272, 1920);
}

}  // namespace

Twin sdi_crc() {
  return {
      .summary = "HD and 3G SDI line numbering with insertion of the line number and both CRCs",
      .fidelity = "standard",
      .page = "docs/cores/sdi.md",
      .latency = 2,
      .settings = {{"insert_line", 1, "Write LN0 and LN1 after each EAV"},
                   {"insert_crc", 1, "Write CRC0 and CRC1 after them"},
                   {"assume_interlaced", 1, "How to number 1125 lines until F has shown it"}},
      .inputs = {{"luma", 10, "Y stream of BT.1120"}, {"chroma", 10, "C stream of BT.1120"}},
      .outputs = {{"luma_out", 10, "Y stream of SDI"}, {"chroma_out", 10, "C stream of SDI"}},
      .reference = reference,
      .cases = {{"interlaced-frame", [](Stimulus& stimulus) { short_lines(stimulus, "1080i60"); }},
                {"progressive-frame", [](Stimulus& stimulus) { short_lines(stimulus, "1080p60"); }},
                {"check-field-720p", check_field_720p},
                {"broken-codes", broken_codes},
                {"noise-1080p", noise_1080p}},
      .faults = {{"18'h23000", "18'h23001"}, {"11'd584", "11'd583"}, {"11'd750", "11'd751"}},
  };
}

}  // namespace vboard::golden::twins
