#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vboard/board/board.hpp"
#include "vboard/kernel/chip.hpp"

/// What the dotted names of the step language refer to. Failures throw `Error` with the nearest name.
namespace vboard::steps {

/// The part that a loaded file's steps are about; empty in a bench.
struct Scope {
  Part* part = nullptr;
  RegisterBank* bank = nullptr;  ///< when one of several was named
};

/// "enc.video2.BLCKL" is the part enc, its bank video2 and the member "BLCKL".
struct Name : Scope {
  std::string member;

  /// The named bank, or the chip's first.
  RegisterBank& registers() const;
};

Name resolve(const Board& board, const Scope& scope, std::string_view text);

struct BankField {
  RegisterBank* bank = nullptr;
  const Field* field = nullptr;

  std::string name() const;
  /// A number that fits the field, in two's complement if negative, or one of its named values.
  std::uint32_t parse_value(std::string_view text) const;
};

BankField find_field(const Name& name);

/// Something with a value: exactly one member is set.
struct Observable {
  BankField field;
  OutputPin* pin = nullptr;
  const InputPin* input_pin = nullptr;
  const Metric* metric = nullptr;

  /// With no side effect.
  Metric::Value peek() const;
};

Observable find_observable(const Name& name);

/// Null if the input is not connected.
const Port* driver_of(const Board& board, const Port& input);
/// An input stands for the output that feeds it.
Port& find_output(const Board& board, const Name& name);

/// Everything that may follow "PART." in a step.
std::vector<std::string> member_names(Part& part);

std::string format_value(const Metric::Value& value);

}  // namespace vboard::steps
