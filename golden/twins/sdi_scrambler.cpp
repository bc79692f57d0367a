#include "vboard/cores/sdi/scrambler.hpp"
#include "vboard/cores/sdi/word.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

// The core takes bytes, five for two clocks. An odd clock is coded by a copy of it, and kept for the next
// call.
Reference reference(const Settings& /*settings*/) {
  return [scrambler = sdi::Scrambler(), words = std::vector<sdi::Word>()](const Block& block) mutable {
    const std::size_t kept = words.size();
    for (const Value pair : block.in[0]) {
      words.push_back(pair & sdi::word_mask);
      words.push_back(pair >> 10);
    }
    const std::vector<sdi::Word> odd(words.end() - words.size() % 4, words.end());
    const std::size_t whole_bytes = words.size() / 4 * 5;
    words.resize(words.size() + odd.size());
    std::vector<std::uint8_t> bytes(words.size() / 4 * 5);
    sdi::serialize(words, bytes);
    scrambler.process(std::span(bytes).first(whole_bytes));
    sdi::Scrambler(scrambler).process(std::span(bytes).subspan(whole_bytes));
    sdi::deserialize(bytes, 0, words);
    for (std::size_t n = 0; n < block.size; ++n)
      block.out[0][n] = words[kept + 2 * n] | words[kept + 2 * n + 1] << 10;
    words = odd;
  };
}

// From the reset state these give the long runs of RP 198.
void check_field(Stimulus& stimulus) {
  for (const int pair : {0x300 | 0x198 << 10, 0x200 | 0x110 << 10, 0, 0xFFFFF}) {
    for (int n = 0; n < 600; ++n) stimulus.add({pair});
  }
}

void single_bits(Stimulus& stimulus) {
  for (int bit = 0; bit < 20; ++bit) {
    for (int n = 0; n < 30; ++n) stimulus.add({n == 0 ? 1 << bit : 0});
  }
}

void noise(Stimulus& stimulus) {
  while (stimulus.wants_more()) stimulus.add({stimulus.random.next()});
}

}  // namespace

Twin sdi_scrambler() {
  return {
      .summary = "SDI scrambler x^9 + x^4 + 1 with NRZI, twenty bits a clock",
      .fidelity = "standard",
      .page = "docs/cores/sdi.md",
      .latency = 2,
      .inputs = {{"data", 20, "Two words, the first to be sent in bits 9:0"}},
      .outputs = {{"levels", 20, "Levels on the wire, the first in bit 0"}},
      .reference = reference,
      .cases = {{"check-field", check_field}, {"single-bits", single_bits}, {"noise", noise}},
      // Delays of 4 and 9 are the classic misreading of the polynomial, which any loopback test passes.
      .faults = {{"NEAR_DELAY = 5", "NEAR_DELAY = 4"}},
  };
}

}  // namespace vboard::golden::twins
