#include "vboard/cores/sdi/embedded_audio.hpp"

#include <catch2/catch.hpp>
#include <vector>

using namespace vboard;
using namespace vboard::sdi;

namespace {

using Words = std::vector<Word>;

// The first two are from a captured 720p59.94 signal.
const Words data_packet = {0x000, 0x3FF, 0x3FF, 0x2E7, 0x13B, 0x218, 0x1C2, 0x104, 0x200, 0x22E, 0x10B,
                           0x180, 0x200, 0x22E, 0x10B, 0x180, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200,
                           0x200, 0x200, 0x236, 0x29A, 0x295, 0x15E, 0x293, 0x2F6, 0x2BE};
const Words control_packet = {0x000, 0x3FF, 0x3FF, 0x1E3, 0x200, 0x10B, 0x200, 0x201, 0x20F,
                              0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x200, 0x2FE};
const Words sd_packet = {0x000, 0x3FF, 0x3FF, 0x2FF, 0x101, 0x206, 0x229,
                         0x28D, 0x182, 0x25B, 0x1B7, 0x29F, 0x2EF};

template <class Add>
Words made(const Add& add) {
  PacketSpace space;
  space.clear(100);
  add(space);
  return {space.words().begin(), space.words().end()};
}

Packet whole(const Words& words) { return {words, 0, true}; }

}  // namespace

TEST_CASE("HD audio packets equal those of a real signal", "[audio][sdi]") {
  const audio::Subframe sample{audio::from_word(0x00B2E0, 24)};
  const HdAudioPacket packet{.channels = {sample, sample}, .clock_phase = 1218};
  CHECK(made([&](PacketSpace& space) { packet.add_to(space, AudioDid{}.word(), 0x13B); }) == data_packet);
  CHECK(HdAudioPacket::parse(whole(data_packet)).channels == packet.channels);
  CHECK(HdAudioPacket::parse(whole(data_packet)).clock_phase == 1218);

  const AudioControlPacket control{.asynchronous = true, .active_channels = 15};
  CHECK(made([&](PacketSpace& space) { control.add_to(space, 0x1E3, true); }) == control_packet);
  CHECK(AudioControlPacket::parse(whole(control_packet), true).value_or(AudioControlPacket{}).asynchronous);
}

TEST_CASE("The audio ECC and parity catch every single wrong bit", "[audio][sdi]") {
  REQUIRE(HdAudioPacket::ecc_holds(whole(data_packet)));
  REQUIRE(HdAudioPacket::parity_holds(whole(data_packet)));
  for (std::size_t index = packet_header_words; index < 30; ++index) {
    for (int bit = 0; bit < 10; ++bit) {
      Words damaged = data_packet;
      damaged[index] ^= 1 << bit;
      REQUIRE(HdAudioPacket::ecc_holds(whole(damaged)) == (bit >= 8));
      REQUIRE_FALSE(HdAudioPacket::parity_holds(whole(damaged)));
    }
  }
}

TEST_CASE("SD audio words and the audio DIDs are the standards'", "[audio][sdi]") {
  Words user_words;
  for (const int channel : {0, 1}) {
    const audio::Subframe subframe{.sample = audio::from_word(channel == 0 ? 0x12345 : 0xFEDCB, 20),
                                   .status = true};
    const auto words = SdAudioSample{subframe, channel, true}.words();
    user_words.insert(user_words.end(), words.begin(), words.end());
    CHECK(SdAudioSample::parse(words).subframe == subframe);
  }
  CHECK(made([&](PacketSpace& space) { space.add_packet(0x2FF, 0x101, user_words); }) == sd_packet);

  Words dids;
  for (const bool wide : {false, true}) {
    for (const auto kind : {AudioDid::Kind::data, AudioDid::Kind::control}) {
      for (int group = 0; group < 4; ++group) {
        dids.push_back(AudioDid{wide, kind, group}.word());
        CHECK(AudioDid::of(dids.back()).value_or(AudioDid{.group = 9}).word() == dids.back());
      }
    }
  }
  CHECK(dids == Words{0x2FF, 0x1FD, 0x1FB, 0x2F9, 0x1EF, 0x2EE, 0x2ED, 0x1EC, 0x2E7, 0x1E6, 0x1E5, 0x2E4,
                      0x1E3, 0x2E2, 0x2E1, 0x1E0});
  CHECK_FALSE(AudioDid::of(0xFE));
}
