#include "vboard/chips/tw6872/ancillary_fifos.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace vboard::tw6872 {
namespace {

constexpr int enables = 0x112;
constexpr int first_data = 0x120;
constexpr int pointer_reset = 0x124;
constexpr int last_setting = 0x132;
constexpr std::size_t header_bytes = 3;

// Appends the words of each packet in `bytes`. Returns how many bytes the last one lacks.
std::size_t encode(std::span<const std::uint8_t> bytes, std::vector<sdi::Word>& words) {
  constexpr std::array<std::uint8_t, 3> flag = {0x00, 0xFF, 0xFF};
  const auto starts_with_flag = [&](std::size_t offset) {
    return bytes.size() >= offset + flag.size() && std::equal(flag.begin(), flag.end(), &bytes[offset]);
  };
  while (!bytes.empty()) {
    // Firmware that writes the flag and the checksum too gets the same packet.
    if (starts_with_flag(0)) bytes = bytes.subspan(flag.size());
    const std::size_t length = header_bytes + (bytes.size() >= header_bytes ? bytes[2] : 0);
    const auto packet = bytes.first(std::min(length, bytes.size()));
    words.insert(words.end(), sdi::packet_flag.begin(), sdi::packet_flag.end());
    for (const std::uint8_t byte : packet) words.push_back(sdi::parity_word(byte));
    words.push_back(sdi::packet_checksum(std::span(words).last(packet.size())));
    if (packet.size() < length) return length - packet.size();
    bytes = bytes.subspan(length);
    if (bytes.size() == 1 || starts_with_flag(1)) bytes = bytes.subspan(1);
  }
  return 0;
}

// ST 425-1 wants the payload identifier in both data streams.
void repeat_payload_identifiers(std::span<const sdi::Word> words, sdi::PacketSpace& chroma) {
  std::size_t offset = 0;
  while (const auto packet = sdi::next_packet(words, offset)) {
    if (packet->whole && packet->did() == 0x41 && packet->secondary() == 0x01)
      chroma.add_words(packet->words);
  }
}

}  // namespace

AncillaryFifos::AncillaryFifos(Part& chip, const RegisterFile& registers, Interrupts& interrupts)
    : registers_(registers),
      interrupts_(interrupts),
      malformed_(chip, "tw6872.anc-malformed", "An enabled ancillary FIFO does not hold whole packets",
                 Severity::warning, 5 * millisecond),
      misplaced_(chip, "tw6872.anc-line", "Ancillary data is set to go on the picture, or on no line"),
      truncated_(chip, "tw6872.anc-truncated", "Ancillary data did not fit its line") {}

void AncillaryFifos::reset(Time now) {
  fifos_ = {};
  for (Fifo& fifo : fifos_) fifo.bytes.resize(&fifo == fifos_.data() ? 1024 : 256);
  malformed_.clear(now);
}

void AncillaryFifos::written(Time now, int address, std::uint8_t value) {
  if (address != enables && (address < first_data || address > last_setting)) return;
  if (address >= first_data && address < pointer_reset) {
    Fifo& fifo = fifos_[address - first_data];
    fifo.bytes[fifo.write_pointer] = value;
    fifo.ever_written = std::max(fifo.ever_written, fifo.write_pointer + 1);
    fifo.write_pointer = (fifo.write_pointer + 1) % fifo.bytes.size();
  } else if (address == pointer_reset && registers_.flag("ANCFIFORST")) {
    for (Fifo& fifo : fifos_) fifo.write_pointer = 0;
  }
  std::string problem;
  for (int index = 3; index >= 0; --index) {
    if (std::string found = prepare(index); !found.empty()) problem = std::move(found);
  }
  malformed_.update(!problem.empty(), now, [&] { return problem; });
}

std::string AncillaryFifos::prepare(int index) {
  Fifo& fifo = fifos_[index];
  fifo.line = 0;
  if (!registers_.flag("ANC#EN", index)) return "";
  fifo.line = static_cast<int>(registers_.get("ANCLINE#", index));
  fifo.horizontal = registers_.flag("ANCTYPE#", index);
  const std::size_t count = registers_.get("FIFO#CNT", index);
  fifo.words.clear();
  const std::size_t lacking = encode(std::span(fifo.bytes).first(count), fifo.words);
  if (fifo.line == 0) return fmt::format("ANC{0}EN is set but ANCLINE{0} is 0: lines count from 1", index);
  if (count == 0) return fmt::format("ANC{0}EN is set but FIFO{0}CNT is 0: write the number of bytes", index);
  if (count > fifo.ever_written) {
    return fmt::format(
        "FIFO{0}CNT is {1} but ANCDAT{0} has had only {2}: write one byte per I2C transfer, since a longer "
        "one moves on to the next register",
        index, count, fifo.ever_written);
  }
  if (lacking == 0) return "";
  return fmt::format(
      "FIFO{0}CNT is {1}, which ends {2} short of a whole packet: count DID, SDID and DC as well as the data",
      index, count, lacking);
}

void AncillaryFifos::fill(const sdi::Line& line, const LineTiming& timing, sdi::LineSpaces& spaces) {
  if (!line.numbered) return;
  for (int index = 0; index < 4; ++index) {
    const Fifo& fifo = fifos_[index];
    if (line.number == 1 && fifo.line > line.layout->total_lines) {
      misplaced_.report(timing.start(),
                        fmt::format("ANCLINE{} is {}, and the frame has {} lines: nothing is sent", index,
                                    fifo.line, line.layout->total_lines));
    }
    if (fifo.line != line.number) continue;
    if (!fifo.horizontal && !line.code.vertical_blanking && !fifo.words.empty()) {
      misplaced_.report(
          timing.start(),
          fmt::format("FIFO {0} is VANC on line {1}, and so overwrites the picture: choose a line in "
                      "vertical blanking, or write ANCTYPE{0} = 1",
                      index, line.number));
    }
    sdi::PacketSpace& space = fifo.horizontal ? spaces.luma : spaces.vertical;
    const auto link = static_cast<Link>(registers_.get("RATE"));
    if (fifo.horizontal && link == Link::three_gigabit) repeat_payload_identifiers(fifo.words, spaces.chroma);
    if (space.add_words(fifo.words)) continue;
    const bool wide = link != Link::sd;
    interrupts_.flag(Interrupts::ancillary_error, 1 << (index + (wide ? 4 : 0)), timing.flag_time());
    truncated_.report(
        timing.flag_time(),
        fmt::format("the {} words of FIFO {} were cut off at the end of the {} of line {}: send fewer, "
                    "or use another space",
                    fifo.words.size(), index, fifo.horizontal ? "HANC" : "VANC", line.number));
  }
}

}  // namespace vboard::tw6872
