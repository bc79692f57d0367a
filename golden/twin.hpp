#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "vboard/cores/support/random.hpp"

/// A twin describes a C++ core as a clocked circuit. From that description come the lockstep check against
/// RTL, the vector set with its testbench, and the DPI-C model.
///
/// golden/twins/NAME.cpp defines `Twin vboard::golden::twins::NAME()`, and rtl_bridge/rtl/vboard_NAME.sv is
/// its module. Beside the ports listed here, the module has `clk` and a synchronous, active-high `rst`.
namespace vboard::golden {

/// What a port carries in one cycle.
using Value = std::int64_t;
using Column = std::vector<Value>;

/// An output value that is not compared: a word between packets, or a line store not yet filled.
inline constexpr Value dont_care = INT64_MIN;

struct Port {
  std::string_view name;
  int width = 1;  ///< 1 to 63 bits
  std::string_view description;
  bool is_signed = false;

  std::uint64_t bits(Value value) const { return value & ((std::uint64_t{1} << width) - 1); }
  /// The low `width` bits, sign-extended if the port is signed.
  Value wrap(Value value) const {
    const Value sign = is_signed ? Value{1} << (width - 1) : 0;
    return (static_cast<Value>(bits(value)) ^ sign) - sign;
  }
};

/// Values for a twin's settings, by name. Each is 0 until it is set.
class Settings {
 public:
  explicit Settings(std::span<const Port> ports) : ports_(ports), values_(ports.size()) {}

  void set(std::string_view name, Value value);
  Value operator[](std::string_view name) const { return values_[index(name)]; }
  const std::vector<Value>& values() const { return values_; }

 private:
  std::size_t index(std::string_view name) const;

  std::span<const Port> ports_;
  std::vector<Value> values_;
};

/// What a case fills in: the settings, and the inputs of each cycle after reset.
struct Stimulus {
  Random random;
  /// How long a seeded case should be. It may go on to the end of a line; a directed case ignores it.
  std::size_t wanted = 0;
  Settings settings;
  std::vector<Column> inputs;

  /// Any integer or flag.
  struct Cell {
    template <class T>
    Cell(T given) : value(static_cast<Value>(given)) {}
    Value value;
  };

  /// Appends a cycle: one value for each of the twin's inputs, in their order. Spare high bits are dropped.
  /// The braces fix the order of random draws, which among a call's arguments is up to the compiler.
  void add(std::initializer_list<Cell> row);
  std::size_t size() const { return inputs.front().size(); }
  bool wants_more() const { return size() < wanted; }
};

/// Some consecutive cycles, as few as one. in[p][n] is input p in cycle n; the reference fills out[p][n].
struct Block {
  std::size_t size = 0;
  std::vector<std::span<const Value>> in;
  std::vector<std::span<Value>> out;

  /// An input as the element type that the core takes.
  template <class T>
  std::vector<T> input(std::size_t port) const {
    return std::vector<T>(in[port].begin(), in[port].end());
  }
  template <class Range>
  void output(std::size_t port, const Range& values) const {
    for (std::size_t n = 0; n < size; ++n) out[port][n] = static_cast<Value>(values[n]);
  }
};

/// The C++ core with its state. A cycle's outputs depend on that cycle's inputs and on earlier ones.
using Reference = std::function<void(const Block&)>;

struct Case {
  std::string_view name;
  std::function<void(Stimulus&)> make;
};

/// A mistake that the cases must expose: text that occurs once in the module, and what replaces it.
struct Fault {
  std::string_view text;
  std::string_view replacement;
};

struct Twin {
  std::string_view summary;
  std::string_view fidelity;  ///< "standard", "datasheet" or "model"
  std::string_view page;      ///< where the arithmetic is specified, such as "docs/cores/dsp.md"
  /// The RTL's pipeline depth: what the reference gives for cycle n is on the ports during cycle n + latency.
  int latency = 1;
  std::vector<Port> settings;  ///< inputs that hold register values, steady from reset to a case's end
  std::vector<Port> inputs;
  std::vector<Port> outputs;
  std::function<Reference(const Settings&)> reference;  ///< makes a core in its reset state
  std::vector<Case> cases;                              ///< the last is also the benchmark's load
  std::vector<Fault> faults;

  std::string name;    ///< from the file's name, with hyphens: "sdi-crc"
  std::string module;  ///< likewise: "vboard_sdi_crc"
};

std::span<const Twin> all_twins();
/// Null if there is none of that name.
const Twin* find_twin(std::string_view name);
/// Throws `Error` with the nearest name.
const Twin& twin_named(std::string_view name);

/// One case with the reference's answers.
struct Trial {
  std::string_view name;
  Settings settings;
  std::vector<Column> inputs;
  std::vector<Column> outputs;  ///< wrapped to their ports, or dont_care

  std::size_t size() const { return inputs.front().size(); }
};

Trial make_trial(const Twin& twin, std::size_t case_index, std::uint64_t seed, std::size_t cycles);

/// Gives cycles `first` to `first` + `count` - 1 of `trial.inputs` to a reference, and keeps its answers.
void run_reference(const Twin& twin, const Reference& reference, Trial& trial, std::size_t first,
                   std::size_t count);

}  // namespace vboard::golden
