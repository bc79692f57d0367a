#include "vboard/golden/vectors/pin_set.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::golden {
namespace {

using Json = nlohmann::ordered_json;

int width_of(const Layout& layout) {
  switch (layout.signal) {
    case Signal::clock: return 0;
    case Signal::parallel: return layout.pins;
    case Signal::tmds: return 30;
    default: return static_cast<int>(8 * layout.element_size());
  }
}

/// A row a run: its count, then the terms of its clock, 64 bits each.
std::string timing_rows(const std::vector<CycleRun>& runs) {
  std::string rows;
  for (const CycleRun& run : runs) {
    const ClockSegment clock = run.clock.scaled(1, run.first, 0);
    rows += fmt::format("{:016x}_{:016x}_{:016x}_{:016x}_{:016x}\n", run.count, clock.start,
                        clock.start_fraction, clock.period_num, clock.period_den);
  }
  return rows;
}

}  // namespace

PinSet::PinSet(Board& board, Part& part, const std::vector<std::string>& outputs, const std::string& folder)
    : board_(board), part_(part), writer_(folder) {
  std::vector<const Port*> chosen;
  for (const std::string& name : outputs) {
    chosen.push_back(&part.output(name));
    if (dynamic_cast<const Output*>(chosen.back()) == nullptr) {
      throw Error(chosen.back()->full_name() + " is not a stream; control pins are always kept");
    }
  }
  for (const Board::Net& net : board.nets()) {
    if (&net.to->owner() == &part && Tap::can_hear(*net.from)) record(*net.to, *net.from);
  }
  for (Port* port : part.ports()) {
    const bool wanted = chosen.empty() || std::count(chosen.begin(), chosen.end(), port) != 0;
    if (wanted && dynamic_cast<Output*>(port) != nullptr) record(*port, *port);
  }
  if (const auto* chip = dynamic_cast<const Chip*>(&part)) {
    watch_registers(*chip);
    watch_bus(*chip);
  }
  watch_pins();
}

void PinSet::record(const Port& port, Port& source) {
  Stream& stream = streams_.emplace_back(Stream{&port, port.layout()});
  if (stream.layout.signal != Signal::clock) {
    const std::string stem = PinSetOutline::Stream{port.name(), port.is_input()}.stem();
    stream.data = std::make_unique<RecordingWriter>(writer_.path(stem + ".hex"), stream.layout);
  }
  stream.tap = std::make_unique<Tap>(board_, source, [&stream](const RawBurst& burst) {
    if (stream.data) stream.data->write(burst);
    std::vector<CycleRun>& runs = stream.runs;
    if (runs.empty() || runs.back().clock != burst.clock ||
        runs.back().first + static_cast<Cycle>(runs.back().count) != burst.first) {
      runs.push_back({burst.clock, burst.first, 0});
    }
    runs.back().count += burst.count;
  });
}

void PinSet::watch_registers(const Chip& chip) {
  for (RegisterBank* bank : chip.banks()) {
    bank->listen([this, bank](int address, std::uint8_t value, bool written) {
      events_.push_back({board_.now(), written ? Event::Kind::write : Event::Kind::read, bank->i2c_address(),
                         address, value});
      register_text_ += fmt::format("{} 0x{:02X} {} 0x{:02X} 0x{:02X}", board_.now(), bank->i2c_address(),
                                    written ? "write" : "read", address, value);
      for (const Field& field : bank->map().fields()) {
        const auto here = [&](const FieldPiece& piece) { return piece.address == address; };
        if (std::none_of(field.pieces.begin(), field.pieces.end(), here)) continue;
        register_text_ += " " + field.unique_name;
        if (written) fidelity_of_fields_[field.unique_name] = name_of(field.fidelity);
      }
      register_text_ += '\n';
    });
  }
}

void PinSet::watch_bus(const Chip& chip) {
  board_.bus(chip.bus_number()).listen([this, &chip, selected = false](const I2cEvent& event) mutable {
    const auto addressed = [&](const RegisterBank* bank) { return bank->i2c_address() == event.byte >> 1; };
    if (event.kind == I2cEvent::Kind::address)
      selected = std::any_of(chip.banks().begin(), chip.banks().end(), addressed);
    add_i2c_levels(event, selected);
  });
}

/// SCL is low for the first half of each bit. The chip's own bits are checked; all others are driven.
void PinSet::add_i2c_levels(const I2cEvent& event, bool selected) {
  using Kind = I2cEvent::Kind;
  const int bits = event.kind == Kind::stop ? 1 : event.kind == Kind::address ? 10 : 9;
  const Time quarter = (event.end - event.begin) / bits / 4;
  const unsigned on_wire =
      event.kind == Kind::stop ? 0 : 1 << 9 | event.byte << 1 | (event.acknowledged ? 0 : 1);
  const unsigned from_chip = !selected || event.kind == Kind::stop ? 0 : event.kind == Kind::read ? 0x1FE : 1;
  for (int n = 0; n < bits; ++n) {
    const auto add = [&](int quarters, Event::Kind kind, unsigned value) {
      events_.push_back({event.begin + (4 * n + quarters) * quarter, kind, 0, 0, static_cast<int>(value)});
    };
    const int bit = bits - 1 - n;
    const unsigned sda = (on_wire | from_chip) >> bit & 1;
    const bool start = bit == 9, stop = event.kind == Kind::stop;
    if (!start) add(1, Event::Kind::drive_i2c, sda);
    add(2, Event::Kind::drive_i2c, 2 | sda);
    add(3, Event::Kind::check_sda, (on_wire | ~from_chip) >> bit & 1);
    if (start || stop) add(3, Event::Kind::drive_i2c, 2 | (sda ^ 1));
    if (!stop) add(4, Event::Kind::drive_i2c, start ? 0 : sda);
  }
}

void PinSet::watch_pins() {
  std::vector<const InputPin*> inputs;
  for (const Port* port : part_.ports()) {
    if (const auto* pin = dynamic_cast<const InputPin*>(port)) inputs.push_back(pin);
  }
  // An input changes only between steps. One that is never driven is left out of the set.
  board_.after_each_step([this, inputs, seen = std::vector<std::optional<bool>>(inputs.size())](
                             Time from, Time /*until*/) mutable {
    for (std::size_t n = 0; n < inputs.size(); ++n) {
      if (inputs[n]->level() == seen[n]) continue;
      seen[n] = inputs[n]->level();
      std::vector<std::string>& names = outline_.input_pins;
      const auto unit = std::find(names.begin(), names.end(), inputs[n]->name()) - names.begin();
      if (unit == std::ssize(names)) names.push_back(inputs[n]->name());
      events_.push_back({from, Event::Kind::drive_pin, static_cast<int>(unit), 0, inputs[n]->is(true)});
    }
  });
  for (OutputPin* pin : part_.output_pins()) {
    const std::size_t index = pin_levels_.size();
    pin_levels_.push_back({{0, pin->level()}});
    outline_.output_pins.push_back(pin->name());
    pin->listen([this, index](Time at, bool level) { pin_levels_[index].emplace_back(at, level); });
  }
}

/// Each level is checked half-way through the time that it holds.
void PinSet::add_pin_checks() {
  for (std::size_t pin = 0; pin < pin_levels_.size(); ++pin) {
    const auto& levels = pin_levels_[pin];
    for (std::size_t n = 0; n < levels.size(); ++n) {
      const Time from = levels[n].first, until = n + 1 < levels.size() ? levels[n + 1].first : board_.now();
      if (until == from) continue;
      events_.push_back(
          {(from + until) / 2, Event::Kind::check_pin, static_cast<int>(pin), 0, levels[n].second});
    }
  }
}

void PinSet::write_events() {
  add_pin_checks();
  std::stable_sort(events_.begin(), events_.end(),
                   [](const Event& a, const Event& b) { return a.time < b.time; });
  std::string rows;
  for (const Event& event : events_) {
    rows += fmt::format("{:016x}_{:02x}_{:02x}_{:04x}_{:02x}\n", event.time, static_cast<int>(event.kind),
                        event.unit, event.address & 0xFFFF, event.value);
  }
  // A last row that no time reaches, so that the file is never empty.
  writer_.write("events.hex", rows + "ffffffffffffffff_ff_00_0000_00\n");
  writer_.write("registers.txt", register_text_);
  outline_.events = events_.size();
}

void PinSet::finish(const std::string& name, const std::string& kind, std::uint64_t seed) {
  outline_.name = name;
  outline_.module = part_.type();
  outline_.length = board_.now();
  Json ports = Json::array(), clocks = Json::array();
  for (Stream& stream : streams_) {
    if (stream.runs.empty()) continue;
    const Port& port = *stream.port;
    PinSetOutline::Stream& entry = outline_.streams.emplace_back(
        PinSetOutline::Stream{port.name(), port.is_input(), width_of(stream.layout), 0, stream.runs.size()});
    for (const CycleRun& run : stream.runs) entry.count += run.count;
    writer_.write(entry.stem() + ".clock.hex", timing_rows(stream.runs));
    const Ratio rate = stream.runs.back().clock.rate();
    clocks.push_back({{"name", port.name() + "_clk"},
                      {"file", entry.stem() + ".clock.hex"},
                      {"segments", entry.runs},
                      {"last_rate_hz", {rate.num, rate.den}},
                      {"first_edge_fs", stream.runs.front().time_of(0)}});
    if (!stream.data) continue;
    stream.data->commit();
    writer_.adopt(entry.stem() + ".hex");
    writer_.adopt(entry.stem() + ".hex.json");
    ports.push_back({{"name", port.name()},
                     {"direction", port.is_input() ? "input" : "output"},
                     {"width", entry.width},
                     {"signal", stream.layout.describe()},
                     {"clock", port.name() + "_clk"},
                     {"count", entry.count},
                     {"file", entry.stem() + ".hex"}});
  }
  const auto is_output = [](const PinSetOutline::Stream& stream) { return !stream.is_input; };
  if (std::none_of(outline_.streams.begin(), outline_.streams.end(), is_output)) {
    throw Error(part_.name() + " put out nothing during the bench, so there is nothing to expect");
  }
  for (const auto& pin : outline_.input_pins)
    ports.push_back({{"name", pin}, {"direction", "input"}, {"width", 1}});
  for (const auto& pin : outline_.output_pins)
    ports.push_back({{"name", pin}, {"direction", "output"}, {"width", 1}});
  write_events();
  writer_.write("testbench.sv", outline_.testbench());
  writer_.write("stand_in.sv", outline_.stand_in());
  writer_.finish(
      {{"name", name},
       {"kind", kind},
       {"summary", fmt::format("The pins of a {} for {}", part_.type(), format_time(outline_.length))},
       {"fidelity", "model"},
       {"seed", seed},
       {"module", outline_.module},
       {"latency", "included: every element has its own time, in its port's .clock.hex"},
       {"length_fs", outline_.length},
       {"clocks", clocks},
       {"ports", ports},
       {"fidelity_of_written_fields", fidelity_of_fields_}});
}

}  // namespace vboard::golden
