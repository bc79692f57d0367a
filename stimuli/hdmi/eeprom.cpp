#include "vboard/stimuli/hdmi/eeprom.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/hdmi/edid.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::stimuli {
namespace {

constexpr std::size_t largest_file = 1 << 16;

bool is_hex_pairs(std::string_view word) {
  return word.size() % 2 == 0 &&
         std::all_of(word.begin(), word.end(), [](unsigned char c) { return std::isxdigit(c) != 0; });
}

/// Hexadecimal bytes, with or without spaces, commas and 0x. An edid-decode listing ends at its dashes.
std::vector<std::uint8_t> parse_hex(const std::string& path, std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c == ',' || c == '\t' || c == '\r'; }, ' ');
  std::vector<std::uint8_t> bytes;
  int number = 0;
  for (const std::string_view line : split(text, '\n')) {
    ++number;
    if (line.starts_with("---")) break;
    if (line.starts_with("edid-decode")) continue;
    for (std::string_view word : split(line.substr(0, line.find('#')), ' ')) {
      if (word.starts_with("0x") || word.starts_with("0X")) word.remove_prefix(2);
      if (!is_hex_pairs(word))
        throw Error(fmt::format("{}:{}: {} is not a hexadecimal byte", path, number, quoted_text(word)));
      for (; !word.empty(); word.remove_prefix(2)) {
        bytes.push_back(static_cast<std::uint8_t>(std::stoi(std::string(word.substr(0, 2)), nullptr, 16)));
      }
    }
  }
  return bytes;
}

std::vector<std::uint8_t> read_image(const std::string& path) {
  std::vector<std::uint8_t> bytes;
  const std::string contents = read_file(path, largest_file);
  if (has_extension(path, ".hex") || has_extension(path, ".txt")) {
    bytes = parse_hex(path, contents);
  } else {
    bytes.assign(contents.begin(), contents.end());
  }
  if (bytes.empty() || bytes.size() > Eeprom::size) {
    throw Error(
        fmt::format("{} holds {} bytes and a 24C02 takes 1 to 256; a listing's name must end in .hex or .txt",
                    path, bytes.size()));
  }
  return bytes;
}

}  // namespace

Eeprom::Eeprom(std::string name)
    : Part(std::move(name), "24c02"),
      bus_(*this, "bus", 1, 0, 255, "The I2C bus that it is on; 1 is where HDMI parts have their DDC"),
      address_(*this, "address", 0x50, 0x50, 0x57, "Its 7-bit I2C address"),
      contents_(*this, "contents", {"edid", "blank"}, "Without a file: the shipped EDID, or erased"),
      file_(*this, "file", Parameter::Path::input,
            "Its contents: binary, or hexadecimal text if named .hex or .txt"),
      save_(*this, "save", Parameter::Path::output, "Where to write its 256 bytes at the end of the run"),
      write_protect_(*this, "write_protect", false, "The WP pin: writes are acknowledged and ignored"),
      page_wrapped_(*this, "24c02.page-wrap", "A write ran past the end of its page"),
      protected_(*this, "24c02.write-protected", "A write was ignored because WP is high") {
  write_protect_.allow_changes();
}

void Eeprom::start() {
  bytes_.fill(0xFF);
  const auto image = !file_->empty()   ? read_image(*file_)
                     : *contents_ == 0 ? shipped_edid()
                                       : std::vector<std::uint8_t>{};
  std::copy(image.begin(), image.end(), bytes_.begin());
  host().attach(*this, static_cast<int>(*bus_));
}

void Eeprom::finish() {
  if (!save_->empty()) write_file(*save_, std::string(bytes_.begin(), bytes_.end()));
}

Condition Eeprom::condition() const {
  const SinkDescription sink =
      parse_edid(std::span(bytes_).first(bytes_[edid_block_bytes - 2] == 0 ? edid_block_bytes : size));
  return {sink.problem.empty() ? "holds the EDID of " + quoted_text(sink.name) : "holds no valid EDID"};
}

std::string Eeprom::i2c_silence() const {
  return now() < busy_until_ ? "is writing a page, which takes 5 ms" : "";
}

void Eeprom::i2c_start(bool read) {
  pointer_due_ = !read;
  bytes_written_ = 0;
}

void Eeprom::i2c_write(std::uint8_t byte) {
  if (pointer_due_) {
    pointer_ = byte;
    pointer_due_ = false;
    pending_ = bytes_;
    return;
  }
  if (bytes_written_++ > 0 && pointer_ % page_size == 0) {
    page_wrapped_.report(
        now(),
        fmt::format(
            "a write ran past 0x{:02X} and wrapped round to 0x{:02X}: end each write at a multiple of 8",
            pointer_ + page_size - 1, pointer_));
  }
  pending_[pointer_] = byte;
  pointer_ = static_cast<std::uint8_t>(pointer_ - pointer_ % page_size + (pointer_ + 1) % page_size);
}

void Eeprom::i2c_stop() {
  if (std::exchange(bytes_written_, 0) == 0) return;
  if (*write_protect_)
    return protected_.report(now(), "a write was ignored because WP is high: set write_protect false");
  bytes_ = pending_;
  busy_until_ = now() + write_time;
}

}  // namespace vboard::stimuli
