#include "vboard/cores/sdi/word.hpp"

#include "vboard/cores/sdi/vector_forms.hpp"

namespace vboard::sdi {

void multiplex(std::span<const std::uint32_t> bus, BusFormat format, std::span<Word> words) {
  const std::size_t done =
      vectors::worthwhile(bus.size()) ? vectors::multiplex(bus, format, words.data()) : 0;
  Word* out = words.data() + done * format.words_per_clock();
  const auto put = [&](Word word) { *out++ = format.promote ? promoted(word) : word; };
  for (const std::uint32_t pins : bus.subspan(done)) {
    if (format.wide) put(pins >> 10 & word_mask);
    put(pins & word_mask);
  }
}

void serialize(std::span<const Word> words, std::span<std::uint8_t> bytes) {
  const std::size_t done = vectors::worthwhile(words.size()) ? vectors::serialize(words, bytes.data()) : 0;
  std::uint8_t* out = bytes.data() + done / 4 * 5;
  for (std::size_t index = done; index + 4 <= words.size(); index += 4) {
    std::uint64_t bits = 0;
    for (int word = 0; word < 4; ++word) bits |= std::uint64_t{words[index + word]} << 10 * word;
    for (int byte = 0; byte < 5; ++byte) *out++ = bits >> 8 * byte;
  }
}

void deserialize(std::span<const std::uint8_t> bytes, std::size_t first_bit, std::span<Word> words) {
  const std::size_t done = vectors::worthwhile(words.size())
                               ? vectors::deserialize(bytes.subspan(first_bit / 8), first_bit % 8, words)
                               : 0;
  for (std::size_t index = done; index < words.size(); ++index) {
    const std::size_t bit = first_bit + 10 * index;
    unsigned window = bytes[bit / 8] | bytes[bit / 8 + 1] << 8;
    if (bit % 8 == 7) window |= bytes[bit / 8 + 2] << 16;
    words[index] = window >> bit % 8 & word_mask;
  }
}

}  // namespace vboard::sdi
