#include "vboard/cores/sdi/crc.hpp"

#include <algorithm>
#include <bit>

#include "vboard/cores/sdi/vector_forms.hpp"

namespace vboard::sdi {
namespace {

// A CRC register that shifts right. Shifting is a multiplication modulo the polynomial, so a word's share in
// the result is its product with a weight that depends only on how far it is from the end.
template <std::uint32_t polynomial, int words_per_weight>
class Shifter {
 public:
  static std::uint64_t after_words(std::uint64_t value, int words) {
    for (int word = 0; word < words; ++word) value = value >> 10 ^ ten_shifts[value & word_mask];
    return value;
  }

  // For each group of eight in `count` words.
  static const std::uint64_t* weights(std::size_t count) {
    static const auto table = [] {
      std::array<std::uint64_t, vectors::most_fold_words / 8> powers{};
      powers.back() = 1;
      for (std::size_t index = powers.size() - 1; index > 0; --index) {
        powers[index - 1] = after_words(powers[index], words_per_weight);
      }
      return powers;
    }();
    return table.data() + table.size() - count / 8;
  }

  static std::uint64_t product(std::uint32_t value, std::uint64_t weight) {
    std::uint64_t sum = 0;
    for (; value != 0; value &= value - 1) sum ^= weight << std::countr_zero(value);
    return sum;
  }

 private:
  static constexpr auto ten_shifts = [] {
    std::array<std::uint32_t, 1024> table{};
    for (std::uint32_t word = 0; word < table.size(); ++word) {
      std::uint32_t value = word;
      for (int bit = 0; bit < 10; ++bit) value = value >> 1 ^ ((value & 1) != 0 ? polynomial : 0);
      table[word] = value;
    }
    return table;
  }();
};

using LineShifter = Shifter<0x23000, 4>;
using EdhShifter = Shifter<0x8408, 8>;

// Takes from the front of `words` as many as one fold can.
std::span<const Word> take_block(std::span<const Word>& words) {
  const auto block = words.first(std::min(words.size() / 8 * 8, vectors::most_fold_words));
  words = words.subspan(block.size());
  return block;
}

}  // namespace

void LineCrc::process(std::span<const Word> words) {
  while (vectors::worthwhile(words.size())) {
    const auto block = take_block(words);
    const std::uint64_t* weights = LineShifter::weights(block.size());
    const auto sums = vectors::fold(block, weights, true);
    for (int stream = 0; stream < 2; ++stream) {
      registers_[stream] =
          LineShifter::after_words(sums[stream] ^ LineShifter::product(registers_[stream], *weights), 4);
    }
  }
  auto [c, y] = registers_;
  for (std::size_t index = 0; index < words.size(); index += 2) {
    c = LineShifter::after_words(c ^ words[index], 1);
    y = LineShifter::after_words(y ^ words[index + 1], 1);
  }
  registers_ = {c, y};
}

void EdhCrc::process(std::span<const Word> words) {
  while (vectors::worthwhile(words.size())) {
    const auto block = take_block(words);
    const std::uint64_t* weights = EdhShifter::weights(block.size());
    const auto sums = vectors::fold(block, weights, false);
    const std::uint64_t early =
        EdhShifter::after_words(sums[0] ^ EdhShifter::product(register_, *weights), 4);
    register_ = EdhShifter::after_words(early ^ sums[1], 4);
  }
  for (const Word word : words)
    register_ = EdhShifter::after_words(register_ ^ (word >= 0x3FC ? 0x3FF : word), 1);
}

}  // namespace vboard::sdi
