#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "vboard/board/board.hpp"
#include "vboard/kernel/chip.hpp"

namespace vboard {

/// The register traffic of a run, and which fields it touched.
class RegisterLog {
 public:
  struct Entry {
    enum class Kind { write, read, refused };
    Kind kind = Kind::write;
    Time time = 0;
    const RegisterBank* bank = nullptr;  ///< null for an I²C address that went unanswered
    int address = 0;
    std::uint8_t value = 0;
    std::int64_t repeats = 1;  ///< a poll that gives the same answer stays one entry
  };

  /// Names of fields.
  struct Coverage {
    std::vector<std::string> written;
    std::vector<std::string> read;
    std::vector<std::string> untouched;
  };

  /// Later entries are only counted.
  static constexpr std::size_t most_entries = 20'000;

  /// Listens to the chips and buses of a board that has started.
  void attach(Board& board);

  const std::vector<Entry>& entries() const { return entries_; }
  std::int64_t dropped() const { return dropped_; }
  Coverage coverage(const RegisterBank& bank) const;

 private:
  void add(const Entry& entry);

  std::vector<Entry> entries_;
  std::int64_t dropped_ = 0;
  /// By bank and address: read, written.
  std::map<std::pair<const RegisterBank*, int>, std::array<bool, 2>> touched_;
};

/// Every bank of every chip.
std::vector<RegisterBank*> banks_of(const Board& board);

}  // namespace vboard
