#include "vboard/runner/register_log.hpp"

#include "vboard/kernel/i2c_bus.hpp"

namespace vboard {

std::vector<RegisterBank*> banks_of(const Board& board) {
  std::vector<RegisterBank*> banks;
  for (const Part* part : board.parts()) {
    if (const auto* chip = dynamic_cast<const Chip*>(part)) {
      banks.insert(banks.end(), chip->banks().begin(), chip->banks().end());
    }
  }
  return banks;
}

void RegisterLog::attach(Board& board) {
  for (RegisterBank* bank : banks_of(board)) {
    bank->listen([this, bank](int address, std::uint8_t value, bool written) {
      touched_[{bank, address}][written ? 1 : 0] = true;
      add({written ? Entry::Kind::write : Entry::Kind::read, bank->chip().now(), bank, address, value});
    });
  }
  for (const auto& [number, bus] : board.buses()) {
    bus->listen([this](const I2cEvent& event) {
      if (event.kind == I2cEvent::Kind::address && !event.acknowledged) {
        add({Entry::Kind::refused, event.end, nullptr, event.byte >> 1});
      }
    });
  }
}

void RegisterLog::add(const Entry& entry) {
  if (!entries_.empty() && dropped_ == 0) {
    Entry& last = entries_.back();
    if (entry.kind != Entry::Kind::write && last.kind == entry.kind && last.bank == entry.bank &&
        last.address == entry.address && last.value == entry.value) {
      ++last.repeats;
      return;
    }
  }
  if (entries_.size() < most_entries) {
    entries_.push_back(entry);
  } else {
    ++dropped_;
  }
}

RegisterLog::Coverage RegisterLog::coverage(const RegisterBank& bank) const {
  Coverage coverage;
  for (const Field& field : bank.map().fields()) {
    bool read = false;
    bool written = false;
    for (const FieldPiece& piece : field.pieces) {
      const auto found = touched_.find({&bank, piece.address});
      if (found == touched_.end()) continue;
      read = read || found->second[0];
      written = written || (found->second[1] && field.writable());
    }
    if (written) coverage.written.push_back(field.unique_name);
    if (read) coverage.read.push_back(field.unique_name);
    if (!written && !read) coverage.untouched.push_back(field.unique_name);
  }
  return coverage;
}

}  // namespace vboard
