#include "vboard/cores/audio/i2s.hpp"

#include <bit>
#include <boost/endian/conversion.hpp>

namespace vboard::audio {
namespace {

using boost::endian::load_little_u64;
using boost::endian::store_little_u64;

// Eight clocks are handled as one number, the first in its low byte. A product with `reversing` moves the
// bits of a byte, highest first, to one pin of eight clocks, and back.
constexpr std::uint64_t each_clock = 0x0101'0101'0101'0101;
constexpr std::uint64_t reversing = 0x8040'2010'0804'0201;

constexpr std::uint64_t spread(std::uint32_t byte) { return byte * reversing >> 7 & each_clock; }
constexpr std::uint32_t gather(std::uint64_t clocks) { return (clocks & each_clock) * reversing >> 56; }

/// Where a word lies in a run of `length` clocks that holds `slots` slots. It may stick out at either end.
struct WordPlace {
  int start, first, last;  ///< its clocks from `first` up to `last` lie within the run

  WordPlace(const I2sFormat& format, int slot, int slots, int length)
      : start(format.right_justified ? length - (slots - 1 - slot) * format.slot_bits - format.word_bits
                                     : slot * format.slot_bits),
        first(std::max(start, 0)),
        last(std::min(start + format.word_bits, length)) {}
};

/// Turns a sample into the word whose top bit goes first, and back.
std::uint32_t wire_order(std::uint32_t word, const I2sFormat& format) {
  if (!format.lsb_first) return word;
  std::uint32_t reversed = 0;
  for (int bit = 0; bit < format.word_bits; ++bit)
    reversed |= (word >> (31 - bit) & 1) << (32 - format.word_bits + bit);
  return reversed;
}

void pack(const I2sFormat& format, const Frame& frame, int first_slot, int slots,
          std::span<std::uint8_t> run) {
  for (int line = 0; line < format.lines; ++line) {
    for (int slot = 0; slot < slots; ++slot) {
      const std::uint32_t word = wire_order(frame[line * format.slots + first_slot + slot], format);
      if (word == 0) continue;
      const WordPlace place(format, slot, slots, static_cast<int>(run.size()));
      int clock = place.first;
      for (; clock + 8 <= place.last; clock += 8) {
        const std::uint64_t bits = spread(word << (clock - place.start) >> 24) << (line + 1);
        store_little_u64(&run[clock], load_little_u64(&run[clock]) | bits);
      }
      for (; clock < place.last; ++clock) run[clock] |= (word << (clock - place.start) >> 31) << (line + 1);
    }
  }
}

}  // namespace

void I2sSerializer::load(const Frame& frame) {
  // The delay pushes the last bits of a frame into the start of the next.
  std::array<std::uint8_t, max_delay> carried;
  std::copy_n(clocks_.begin() + length_, max_delay, carried.begin());
  length_ = format_.frame_clocks;
  sent_ = 0;
  std::fill_n(clocks_.begin(), length_ + max_delay, 0);
  std::copy_n(carried.begin(), format_.delay, clocks_.begin());

  const auto data = std::span(clocks_).subspan(format_.delay, length_);
  const int half = length_ / 2;
  if (format_.in_a_row()) {
    pack(format_, frame, 0, format_.slots, data);
  } else {
    pack(format_, frame, 0, format_.slots / 2, data.first(half));
    pack(format_, frame, format_.slots / 2, format_.slots / 2, data.subspan(half));
  }
  const auto all = std::span(clocks_).first(length_);
  const auto high = format_.framing == Framing::pulse      ? all.first(1)
                    : format_.framing == Framing::high_low ? all.first(half)
                                                           : all.subspan(half);
  for (std::uint8_t& clock : high) clock |= 1;
}

std::size_t I2sDeserializer::find_frame_end(std::span<const std::uint8_t> in, std::size_t offset) {
  const unsigned invert =
      format_.framing == Framing::low_high || format_.framing == Framing::low_packed ? 1 : 0;
  const int delay = format_.delay;
  unsigned selects = selects_;
  int length = length_;
  for (bool complete = false; offset < in.size(); ++offset) {
    // Clocks on which word select stays as it has been for the whole delay are only stored.
    const unsigned steady = level_ ? 0xFF : 0;
    if (((selects ^ steady) & ((1U << delay) - 1)) == 0) {
      const std::uint64_t expected = ((steady & 1) ^ invert) * each_clock;
      for (int count = 8; count == 8 && offset + 8 < in.size() && length + 8 <= max_frame_clocks;) {
        const std::uint64_t clocks = load_little_u64(&in[offset]);
        store_little_u64(&run_[length], clocks);
        count = std::countr_zero((clocks ^ expected) & each_clock) / 8;
        selects = selects << count | steady >> (8 - count);
        length += count;
        offset += count;
      }
    }
    const std::uint8_t clock = in[offset];
    selects = selects << 1 | ((clock & 1) ^ invert);
    if (const bool level = (selects >> delay & 1) != 0; level != level_) {
      length_ = length;
      complete = close_run(level);
      length = length_;
    }
    if (length < max_frame_clocks) run_[length++] = clock;
    if (complete) break;
  }
  selects_ = selects;
  length_ = length;
  return offset;
}

bool I2sDeserializer::close_run(bool level) {
  level_ = level;
  const int half = format_.slots / 2;
  bool complete = false;
  if (format_.in_a_row()) {
    if (!level) return false;
    unpack(0, format_.slots);
    complete = framed_;
    if (complete) frame_clocks_ = length_;
    framed_ = true;
  } else if (!level) {
    unpack(0, half);
    first_half_ = length_;
  } else if (first_half_ > 0) {
    unpack(half, half);
    // A stream may begin anywhere in its first half frame; only a whole one counts.
    complete = framed_ || first_half_ == length_;
    if (complete) frame_clocks_ = first_half_ + length_;
    framed_ = true;
  }
  length_ = 0;
  return complete;
}

void I2sDeserializer::unpack(int first_slot, int slots) {
  for (int line = 0; line < format_.lines; ++line) {
    for (int slot = 0; slot < slots; ++slot) {
      const WordPlace place(format_, slot, slots, length_);
      std::uint32_t word = 0;
      int clock = place.first;
      for (; clock + 8 <= place.last; clock += 8)
        word |= gather(load_little_u64(&run_[clock]) >> (line + 1)) << (24 - (clock - place.start));
      for (; clock < place.last; ++clock)
        word |= (run_[clock] >> (line + 1) & 1U) << (31 - (clock - place.start));
      frame_[line * format_.slots + first_slot + slot] = static_cast<Sample>(wire_order(word, format_));
    }
  }
}

}  // namespace vboard::audio
