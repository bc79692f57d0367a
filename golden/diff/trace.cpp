#include "vboard/golden/diff/trace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <functional>

#include "vboard/cores/sdi/scrambler.hpp"
#include "vboard/cores/video/timing_code.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/stimuli/io/recording.hpp"

namespace vboard::golden {
namespace {

/// A descrambler is right only after this many bits, and one wrong bit spoils as many more.
constexpr int descrambler_bits = 10;

/// Bytes that can be read at any bit, a little way beyond either end too.
class BitString {
 public:
  BitString(const std::vector<std::uint32_t>& bytes, bool descramble)
      : size_(static_cast<std::int64_t>(8 * bytes.size())), bytes_(bytes.size() + 2 * margin) {
    std::uint16_t history = 0;
    std::transform(bytes.begin(), bytes.end(), &bytes_[margin], [&](std::uint8_t byte) {
      return descramble ? sdi::descramble_byte(byte, history) : byte;
    });
  }

  std::int64_t size() const { return size_; }
  std::uint32_t at(std::int64_t bit, int count) const {
    std::uint64_t window = 0;
    std::memcpy(&window, &bytes_[margin + (bit >> 3)], sizeof window);
    return window >> (bit & 7) & ((std::uint64_t{1} << count) - 1);
  }

 private:
  static constexpr std::size_t margin = 24;

  std::int64_t size_;
  std::vector<std::uint8_t> bytes_;
};

/// The word size of the timing code whose last word of ones starts at `bit`; 0 if there is none.
int timing_code_at(const BitString& bits, std::int64_t bit) {
  if (bits.at(bit, 30) != 0x3FF) return 0;
  if (video::TimingCode::intact(bits.at(bit + 30, 10))) return 10;
  const bool wide = bits.at(bit - 10, 10) == 0x3FF && bits.at(bit + 30, 20) == 0;
  return wide && video::TimingCode::intact(bits.at(bit + 50, 10)) ? 20 : 0;
}

/// C goes first on the wire.
std::uint32_t as_on_bus(std::uint32_t word, int word_bits) {
  return word_bits == 20 ? (word & 0x3FF) << 10 | (word >> 10 & 0x3FF) : word;
}

void check_size(std::size_t cycles, const std::string& what) {
  if (cycles <= Trace::most_cycles) return;
  throw Error(fmt::format("{} has more than {} cycles, the most that can be compared: record less of it",
                          what, Trace::most_cycles));
}

}  // namespace

Trace read_trace(const std::string& path, const Layout& layout) {
  constexpr std::size_t block = 1 << 16;
  const std::size_t size = layout.element_size();
  RecordingReader reader(path, size);
  Trace trace{layout};
  std::vector<std::byte> elements(block * size + sizeof(std::uint32_t));
  std::vector<std::uint32_t> unknown(block);
  while (const std::size_t count = reader.read(elements.data(), block, unknown.data())) {
    const std::size_t first = trace.size();
    check_size(first + count, path);
    trace.values.resize(first + count);
    for (std::size_t n = 0; n < count; ++n) {
      std::uint32_t value = 0;
      std::memcpy(&value, &elements[n * size], sizeof value);
      trace.values[first + n] = value & ~0U >> (32 - 8 * size);
    }
    if (!trace.unknown.empty() || std::any_of(&unknown[0], &unknown[0] + count, std::identity())) {
      trace.unknown.resize(first + count);
      std::copy_n(unknown.begin(), count, &trace.unknown[first]);
    }
  }
  return trace;
}

std::optional<SdiFraming> find_sdi_framing(const Trace& line) {
  const BitString bits(line.values, true);
  constexpr std::int64_t longest_line = 100'000;
  std::int64_t earlier = -longest_line;
  for (std::int64_t bit = descrambler_bits; bit < bits.size(); ++bit) {
    const int word_bits = timing_code_at(bits, bit);
    if (word_bits == 0) continue;
    // Two in step, since random bits hold one now and then.
    if (bit - earlier < longest_line && (bit - earlier) % word_bits == 0) {
      const auto into_word = static_cast<int>((bit + 10 + word_bits - descrambler_bits) % word_bits);
      return SdiFraming{word_bits, descrambler_bits - (word_bits - into_word) % word_bits};
    }
    earlier = bit;
  }
  return std::nullopt;
}

Trace sdi_words(const Trace& line, SdiFraming framing) {
  const BitString bits(line.values, true), unknown(line.unknown, false);
  const int width = framing.word_bits;
  Trace words{Layout::bus(width)};
  words.values.reserve(bits.size() / width + 2);
  for (std::int64_t bit = framing.first_bit; bit < bits.size(); bit += width) {
    words.values.push_back(as_on_bus(bits.at(bit, width), width));
    if (bit + width > bits.size()) words.bits_of_last = as_on_bus((1U << (bits.size() - bit)) - 1, width);
    if (line.unknown.empty()) continue;
    std::uint32_t spoilt = 0;
    for (int back = 0; back <= descrambler_bits; ++back) spoilt |= unknown.at(bit - back, width);
    words.unknown.push_back(as_on_bus(spoilt, width));
  }
  words.bits_of_first = as_on_bus(~0U << (descrambler_bits - framing.first_bit), width);
  return words;
}

Trace single_bits(const Trace& line) {
  check_size(8 * line.size(), "the serial line");
  const auto spread = [](const std::vector<std::uint32_t>& bytes) {
    std::vector<std::uint32_t> bits(8 * bytes.size());
    for (std::size_t n = 0; n < bits.size(); ++n) bits[n] = bytes[n / 8] >> n % 8 & 1;
    return bits;
  };
  return {Layout::bus(1), spread(line.values), spread(line.unknown)};
}

}  // namespace vboard::golden
