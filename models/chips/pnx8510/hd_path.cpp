#include "vboard/chips/pnx8510/hd_path.hpp"

#include <algorithm>

namespace vboard::pnx8510 {
namespace {

using composite::Encoder;

enum Table { counts, types, patterns, values };

struct TableRegisters {
  int first_data, last_data, address, address_mask;
};

constexpr std::array<TableRegisters, 4> table_registers{
    {{0x80, 0x81, 0x82, 15}, {0x83, 0x85, 0x86, 15}, {0x87, 0x8D, 0x8E, 7}, {0xBE, 0xC1, 0x98, 7}}};

/// Words by which the demultiplexer trails the interface: whole clocks, and no less than the reader needs.
int word_lag(int words_per_clock) { return words_per_clock == 1 ? D1Reader::lag : 6; }

/// Table 6: the ten bits of R, G or B from the pins of both interfaces.
std::uint16_t parallel_component(int lane, unsigned first, unsigned second, bool blue_low_bit) {
  const auto gpio = [&](int number) {
    const pin::Place place = pin::gpio[number - 1];
    return (place.interface == 0 ? first : second) >> place.bit & 1;
  };
  if (lane == 0)
    return (second >> pin::audio_shift & 15) << 6 | (first >> 6 & 15) << 2 | gpio(5) << 1 | gpio(4);
  if (lane == 1) return (first & 0x3F) << 4 | (second >> 8 & 3) << 2 | gpio(3) << 1 | gpio(2);
  return (second & 0xFF) << 2 | gpio(1) << 1 | (blue_low_bit ? 1 : 0);
}

}  // namespace

void HdPath::configure(const InputSettings& input, const HdSettings& settings) {
  input_ = input;
  settings_ = settings;
  alignment_ %= input.words_per_clock;
  engine_.trigger = settings.trigger;
  for (int k = 0; k < 3; ++k) lanes_[k].settings = settings.lanes[k];
}

void HdPath::register_written(const RegisterFile& registers, int address) {
  for (int table = 0; table < 4; ++table) {
    const TableRegisters& at = table_registers[table];
    if (address >= at.first_data && address <= at.last_data) doors_[table].fresh = true;
    if (address != at.address) continue;
    std::uint64_t entry = 0;
    for (int data = at.last_data; data >= at.first_data; --data) entry = entry << 8 | registers.byte(data);
    write_address(table, registers.byte(address) & at.address_mask, entry);
  }
}

/// An entry is stored when another address follows its own. That other address is only a finishing stroke,
/// and receives nothing, if new data comes next. Levels need no finishing stroke.
void HdPath::write_address(int table, int address, std::uint64_t entry) {
  Door& door = doors_[table];
  if (door.address && door.address != address && (door.was_fresh || !door.fresh)) {
    store(table, *door.address, door.entry);
  }
  if (table == values && door.fresh) store(table, address, entry);
  door = {address, entry, false, door.fresh || (door.was_fresh && door.address == address)};
}

void HdPath::store(int table, int address, std::uint64_t entry) {
  if (table == counts) engine_.tables.counts[address] = entry & 0x3FFF;
  if (table == types) engine_.tables.types[address] = static_cast<std::uint32_t>(entry);
  if (table == patterns) engine_.tables.patterns[address] = entry;
  if (table == values) values_[address] = static_cast<std::uint32_t>(entry);
}

void HdPath::process(D1Reader& reader, std::span<std::uint16_t> words, std::uint16_t* second, int partial,
                     bool blue_low_bit, Outputs outputs) {
  const int per_clock = input_.words_per_clock;
  const int period = per_clock == 3 ? 3 : 2 * per_clock;
  for (std::size_t done = 0; done < words.size();) {
    D1Reader::Event event{.consumed = words.size() - done};
    if (input_.format != Format::parallel) event = reader.read(words.subspan(done), period, false);
    const std::uint16_t* first_word = words.data() + done - partial;
    const std::uint16_t* second_word = second + done;
    const std::size_t clocks = (partial + event.consumed) / per_clock;
    partial = static_cast<int>((partial + event.consumed) % per_clock);
    done += event.consumed;
    if (event.code && input_.format == Format::double_d1) {
      for (std::uint16_t* word = second + done - 4; word != second + done; ++word) *word = word[-period];
    }

    make_video(first_word, second_word, blue_low_bit, outputs, clocks);
    make_sync(first_word, outputs, clocks);
    outputs.advance(clocks);

    if (!event.code) continue;
    if (!event.code->end_of_active) {
      alignment_ = partial;
      odd_pixel_ = word_lag(per_clock) / per_clock % 2 == 1;
    } else if (settings_.embedded_trigger && !event.code->field &&
               (event.field_changed || (event.blanking_began && !reader.raster().interlaced))) {
      engine_.start_frame();
    }
  }
}

void HdPath::make_video(const std::uint16_t* words, const std::uint16_t* second, bool blue_low_bit,
                        const Outputs& outputs, std::size_t clocks) {
  const int stride = input_.words_per_clock;
  words += alignment_ - word_lag(stride);
  second -= D1Reader::lag;
  for (int k = 0; k < 3; ++k) {
    const std::uint16_t* source = words + k;
    std::array<std::uint16_t, WordSelector::block> unpacked;
    if (input_.format == Format::d1) {
      source = k == 0 ? words + 1 : words;
    } else if (input_.format == Format::double_d1) {
      source = k == 0 ? words : second;
    } else if (input_.format == Format::parallel) {
      for (std::size_t n = 0; n < clocks; ++n) {
        unpacked[n] = parallel_component(k, words[n], second[n], blue_low_bit) & settings_.parallel_masks[k];
      }
      source = unpacked.data();
    }
    clipped_[k] += lanes_[k].process(source, stride, odd_pixel_, {outputs.codes[Encoder::red + k], clocks});
  }
  odd_pixel_ = odd_pixel_ != (clocks % 2 == 1);
}

/// Splits the clocks where a sync input changes.
void HdPath::make_sync(const std::uint16_t* words, const Outputs& outputs, std::size_t clocks) {
  constexpr std::uint16_t inputs = pin::hsync_in | pin::vsync_in | pin::blank_in;
  const int stride = input_.words_per_clock;
  words += alignment_ - word_lag(stride) - (component::Lane::delay + settings_.sync_delay - 1) * stride;
  std::uint16_t changes = 0;
  for (std::size_t n = 0; n < clocks * stride; ++n) changes |= words[n] ^ sync_pins_;

  Outputs at = outputs;
  for (std::size_t done = 0; done < clocks;) {
    const std::uint16_t pins = words[done * stride] & inputs;
    if (!settings_.embedded_trigger && (pins & ~sync_pins_ & pin::vsync_in) != 0) engine_.start_frame();
    sync_pins_ = pins;
    std::size_t count = (changes & inputs) == 0 ? clocks - done : 1;
    while (done + count < clocks && (words[(done + count) * stride] & inputs) == pins) ++count;

    if (!settings_.engine_drives_pins) {
      at.flags->hold(pins / pin::hsync_in & (Encoder::hsync | Encoder::vsync), count);
      for (int k = 0; k < 3 && (pins & pin::blank_in) != 0; ++k) {
        const component::LaneSettings& lane = settings_.lanes[k];
        std::fill_n(at.codes[Encoder::red + k], count, lane.code_of(lane.offset));
      }
    }
    insert_sync(at, count);
    at.advance(count);
    done += count;
  }
}

void HdPath::insert_sync(Outputs outputs, std::size_t clocks) {
  while (clocks > 0 && settings_.uses_engine()) {
    const component::SyncEngine::Run run = engine_.next(clocks);
    const std::uint32_t entry = values_[run.value];
    for (int k = 0; k < 3 && run.select; ++k) {
      if (!settings_.insert_sync[k]) continue;
      const auto level = static_cast<int>((entry >> 8 * k & 0xFF) | (entry >> (28 - 2 * k) & 3) << 8);
      std::fill_n(outputs.codes[Encoder::red + k], run.clocks, settings_.lanes[k].code_of(level));
    }
    if (settings_.engine_drives_pins) {
      outputs.flags->hold(run.value & (Encoder::hsync | Encoder::vsync), run.clocks);
    }
    outputs.advance(run.clocks);
    clocks -= run.clocks;
  }
}

}  // namespace vboard::pnx8510
