#include "vboard/cores/audio/iec60958.hpp"

#include <boost/crc.hpp>
#include <span>

namespace vboard::audio {
namespace {

struct RateCode {
  int hertz;
  std::uint8_t code;
};
constexpr RateCode consumer_rates[] = {{44100, 0x0}, {48000, 0x2}, {32000, 0x3},  {22050, 0x4}, {24000, 0x6},
                                       {88200, 0x8}, {96000, 0xA}, {176400, 0xC}, {192000, 0xE}};
constexpr RateCode professional_rates[] = {{44100, 1}, {48000, 2}, {32000, 3}};

std::uint8_t code_of(std::span<const RateCode> rates, int hertz, std::uint8_t not_stated) {
  for (const RateCode& rate : rates)
    if (rate.hertz == hertz) return rate.code;
  return not_stated;
}

int hertz_of(std::span<const RateCode> rates, int code) {
  for (const RateCode& rate : rates)
    if (rate.code == code) return rate.hertz;
  return 0;
}

/// Both forms code the word length against a maximum of 20 or 24 bits.
int length_code(int word_bits) {
  constexpr int by_bits_short_of_maximum[] = {5, 4, 2, 6, 1};
  if (word_bits < 16 || word_bits > 24) return 0;
  return by_bits_short_of_maximum[(word_bits > 20 ? 24 : 20) - word_bits];
}

}  // namespace

ChannelStatus consumer_status(int rate_hz, int word_bits, int channel) {
  ChannelStatus status{};
  status[0] = 0x04;
  status[2] = channel << 4;
  status[3] = code_of(consumer_rates, rate_hz, 1);
  status[4] = length_code(word_bits) << 1 | (word_bits > 20 ? 1 : 0);
  return status;
}

int stated_rate_hz(const ChannelStatus& status) {
  const bool professional = (status[0] & 1) != 0;
  return professional ? hertz_of(professional_rates, status[0] >> 6)
                      : hertz_of(consumer_rates, status[3] & 15);
}

ChannelStatus professional_status(int rate_hz, int word_bits) {
  ChannelStatus status{};
  status[0] = 0x05 | code_of(professional_rates, rate_hz, 0) << 6;
  status[1] = 0x08;
  status[2] = length_code(word_bits) << 3 | (word_bits > 20 ? 4 : 0);
  status[23] = status_crc(status);
  return status;
}

std::uint8_t status_crc(const ChannelStatus& status) {
  return boost::crc<8, 0x1D, 0xFF, 0, true, true>(status.data(), status.size() - 1);
}

std::uint64_t BiphaseEncoder::encode(Preamble preamble, std::uint32_t slots) {
  std::uint64_t cells = static_cast<std::uint8_t>(preamble) ^ (level_ ? 0xFF : 0);
  for (int cell = 8; cell < 64; cell += 2, slots >>= 1) {
    level_ = !level_;
    cells |= std::uint64_t{level_} << cell;
    level_ ^= (slots & 1) != 0;
    cells |= std::uint64_t{level_} << (cell + 1);
  }
  return cells;
}

std::optional<BiphaseDecoder::Received> BiphaseDecoder::decode() const {
  const auto preamble = static_cast<Preamble>(((cells_ & 1) != 0 ? cells_ : ~cells_) & 0xFF);
  if (preamble != Preamble::block && preamble != Preamble::first && preamble != Preamble::second) return {};
  const std::uint64_t edges = cells_ ^ cells_ >> 1;
  std::uint32_t slots = 0;
  for (int slot = 0; slot < 28; ++slot) slots |= (edges >> (8 + 2 * slot) & 1) << slot;
  return Received{preamble, slots};
}

}  // namespace vboard::audio
