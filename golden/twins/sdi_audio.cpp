#include "vboard/cores/sdi/embedded_audio.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

using sdi::AudioEcc;
using sdi::Word;

constexpr std::size_t checksum_place = AudioEcc::covered_words + AudioEcc::words;
constexpr std::size_t packet_words = checksum_place + 1;

/// Overwrites the last seven words of each packet with its ECC and checksum.
class Sealer {
 public:
  Word process(bool start, Word word) {
    if (start) {
      place_ = 0;
      ecc_ = {};
    }
    if (place_ == packet_words) return word;
    if (place_ < AudioEcc::covered_words) {
      ecc_.add(word);
    } else if (place_ < checksum_place) {
      word = ecc_.word(place_ - AudioEcc::covered_words);
    } else {
      word = sdi::packet_checksum(std::span(sent_).subspan(3, checksum_place - 3));
    }
    return sent_[place_++] = word;
  }

 private:
  std::array<Word, packet_words> sent_{};
  std::size_t place_ = packet_words;
  AudioEcc ecc_;
};

Reference reference(const Settings& /*settings*/) {
  return [sealer = Sealer()](const Block& block) mutable {
    for (std::size_t n = 0; n < block.size; ++n)
      block.out[0][n] = sealer.process(block.in[0][n] != 0, static_cast<Word>(block.in[1][n]));
  };
}

void single_bits(Stimulus& stimulus) {
  for (std::size_t set = 0; set < AudioEcc::covered_words; ++set)
    for (std::size_t place = 0; place < packet_words; ++place)
      stimulus.add({place == 0, place == set ? 1 << set % 10 : 0});
}

void cut_packets(Stimulus& stimulus) {
  while (stimulus.wants_more()) stimulus.add({stimulus.random.one_in(40), stimulus.random.next()});
}

void audio_packets(Stimulus& stimulus) {
  sdi::PacketSpace space;
  for (std::uint8_t number = 1; stimulus.wants_more(); number = sdi::next_block_number(number)) {
    sdi::HdAudioPacket packet{.clock_phase = stimulus.random.between(0, 2749),
                              .late = stimulus.random.one_in(8)};
    for (audio::Subframe& channel : packet.channels)
      channel = audio::Subframe::from_slots(stimulus.random.next());
    space.clear(packet_words);
    packet.add_to(space, sdi::AudioDid{}.word(), sdi::parity_word(number));
    for (std::size_t place = 0; place < packet_words; ++place)
      stimulus.add({place == 0, place < AudioEcc::covered_words ? space.words()[place] : 0x200});
    for (int gap = stimulus.random.between(0, 2); gap > 0; --gap) stimulus.add({false, 0x200});
  }
}

}  // namespace

Twin sdi_audio() {
  return {
      .summary = "ST 299-1 audio data packet: inserts the six ECC words and the checksum",
      .fidelity = "standard",
      .page = "docs/cores/audio.md",
      .latency = 1,
      .inputs = {{"start", 1, "High with the 000 that begins a packet"},
                 {"word", 10, "The C stream; the last seven words of a packet may hold anything"}},
      .outputs = {{"sealed", 10, "The stream with those seven words filled in"}},
      .reference = reference,
      .cases = {{"single-bits", single_bits}, {"cut-packets", cut_packets}, {"audio-packets", audio_packets}},
      .faults = {{"feedback, 8'h00, feedback}", "8'h00, feedback, feedback}"}, {"now >= DID", "now > DID"}},
  };
}

}  // namespace vboard::golden::twins
