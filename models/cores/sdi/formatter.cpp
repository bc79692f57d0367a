#include "vboard/cores/sdi/formatter.hpp"

namespace vboard::sdi {
namespace {

constexpr std::size_t chroma_stream = 0;
constexpr std::size_t luma_stream = 1;
constexpr std::size_t number_clocks = 2;
constexpr std::size_t stamp_clocks = 4;  // LN0 LN1 CRC0 CRC1
constexpr std::size_t sd_active_words = 1440;

// The front of `words`, which begin at `position`, up to position `end`.
std::span<Word> before(std::span<Word> words, std::size_t position, std::size_t end) {
  return words.first(position < end ? std::min(words.size(), end - position) : 0);
}

}  // namespace

void Formatter::configure(const Options& options) {
  options_ = options;
  counter_.assume_interlaced(options.assume_interlaced);
}

void Formatter::process(std::span<const std::uint32_t> bus, std::span<Word> words, PacketSource* packets) {
  const BusFormat format{options_.wide, true};
  while (!bus.empty()) {
    const auto step = counter_.advance(bus);
    const auto piece = words.first(step.consumed * format.words_per_clock());
    multiplex(bus.first(step.consumed), format, piece);
    if (options_.wide) {
      finish_wide(piece);
    } else {
      finish_narrow(piece);
    }
    position_ += step.consumed;
    bus = bus.subspan(step.consumed);
    words = words.subspan(piece.size());
    if (!step.code) continue;

    position_ = 0;
    if (step.code->end_of_active) {
      region_ = Region::after_eav;
      begin_line(packets);
    } else {
      region_ = Region::after_sav;
      crc_ = {};
    }
  }
}

// Writes the part of `insert` that falls in `words`, its first word `at` clocks after the timing code.
void Formatter::overlay(std::span<Word> words, std::span<const Word> insert, std::size_t at,
                        std::size_t stream) const {
  const std::size_t stride = options_.wide ? 2 : 1;
  const std::size_t end = std::min(at + insert.size(), position_ + words.size() / stride);
  for (std::size_t clock = std::max(at, position_); clock < end; ++clock) {
    words[(clock - position_) * stride + stream] = insert[clock - at];
  }
}

void Formatter::finish_wide(std::span<Word> words) {
  if (region_ != Region::after_eav) {
    overlay(words, spaces_.vertical.words(), 0, luma_stream);
    crc_.process(words);
    return;
  }
  if (position_ < stamp_clocks) {
    if (options_.line_numbers) {
      for (const std::size_t stream : {chroma_stream, luma_stream}) {
        overlay(words, line_number_words(number_), 0, stream);
      }
    }
    crc_.process(before(words, 2 * position_, 2 * number_clocks));
    if (options_.crc) {
      const auto crc = crc_.words();
      overlay(words, std::array{crc[0], crc[2]}, number_clocks, chroma_stream);
      overlay(words, std::array{crc[1], crc[3]}, number_clocks, luma_stream);
    }
  }
  overlay(words, spaces_.chroma.words(), stamp_clocks, chroma_stream);
  overlay(words, spaces_.luma.words(), stamp_clocks, luma_stream);
}

void Formatter::finish_narrow(std::span<Word> words) {
  if (region_ == Region::after_sav) {
    overlay(words, spaces_.vertical.words(), 0, 0);
    edh_.add_active(before(words, position_, sd_active_words));
  } else if (region_ == Region::after_eav) {
    overlay(words, spaces_.luma.words(), 0, 0);
    if (edh_packet_) overlay(words, *edh_packet_, edh_position_, 0);
    edh_.add_blanking(words);
  }
}

void Formatter::begin_line(PacketSource* packets) {
  const Line& line = counter_.line();
  number_ = line.number;
  // The line is taken to be laid out like the one before it.
  std::size_t horizontal = std::max(0, line.active_start - (options_.wide ? 12 : 8));
  edh_packet_.reset();
  if (!options_.wide && line.numbered && line.layout->standard_definition()) {
    const auto checks = edh_.begin_line(line.layout->total_lines, line.number, line.code.words());
    if (checks && options_.edh && horizontal >= EdhChecks::packet_words) {
      edh_packet_ = checks->packet();
      horizontal -= EdhChecks::packet_words;
      edh_position_ = horizontal;
    }
  }
  spaces_.luma.clear(horizontal);
  spaces_.chroma.clear(options_.wide ? horizontal : 0);
  spaces_.vertical.clear(line.active_clocks);
  if (packets != nullptr) packets->fill(line, spaces_);
}

}  // namespace vboard::sdi
