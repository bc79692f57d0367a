// The whole vboard command with one more chip: a bus buffer that adds a programmable offset.
#include <algorithm>
#include <vector>

#include "vboard/kernel/chip.hpp"
#include "vboard/runner/catalogue.hpp"
#include "vboard/runner/commands/commands.hpp"

namespace {

using namespace vboard;
using namespace vboard::register_table;

constexpr RegisterRow rows[] = {
    reg(0x00, "ID_REG"),  field("ID", 7, 0, ro, 0x66, datasheet, "Identifies the chip"),
    reg(0x01, "CONTROL"), field("ENABLE", 0, 0, rw, 0, datasheet, "Drives the output bus"),
    reg(0x02, "LEVEL"),   field("OFFSET", 7, 0, rw, 0, datasheet, "Added to each word; two's complement"),
    reg(0x03, "STATUS"),  field("CLIPPED", 0, 0, clear_on_read, 0, datasheet, "A sum did not fit ten bits"),
};

const RegisterMap& register_map() {
  static const RegisterMap map = RegisterMap("offsetter").add(rows);
  return map;
}

class Offsetter : public Chip {
 public:
  explicit Offsetter(std::string name) : Chip(std::move(name), "offsetter", {0x20, 0x21}) {}

 private:
  static constexpr Time latency = 100 * nanosecond;

  void reset() override { out_.cancel(); }
  void register_written(RegisterBank& /*bank*/, int /*address*/, std::uint8_t /*value*/) override {}

  // The board ends a step at every register access, so the settings are steady within one.
  void advance(Time /*from*/, Time until) override {
    const bool enabled = registers_.flag("ENABLE");
    const int offset = registers_.get_signed("OFFSET");
    while (const Burst<std::uint16_t> burst = in_.take(until)) {
      disabled_.update(!enabled, burst.time_of(0),
                       [] { return "words arrive but the output is off: write ENABLE = 1"; });
      if (!enabled) continue;
      words_.clear();
      for (const int word : burst.data) {
        words_.push_back(std::clamp(word + offset, 0, 1023));
        if (words_.back() != word + offset) registers_.set("CLIPPED", 1);
      }
      out_.send(burst.clock.delayed(latency), burst.first, words_);
    }
  }

  RegisterBank registers_{*this, register_map()};
  Input<std::uint16_t> in_{*this, "in", Layout::bus(10), "Words in"};
  Output out_{*this, "out", Layout::bus(10), "Words out"};
  Fault disabled_{*this, "offsetter.disabled", "There is an input but the output is off"};
  std::vector<std::uint16_t> words_;
};

}  // namespace

int main(int argc, char** argv) {
  add_part_type({"offsetter", "Adds an offset to a 10-bit bus", make_part<Offsetter>});
  return commands::main(argc, argv);
}
