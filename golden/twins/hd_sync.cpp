#include <algorithm>

#include "vboard/cores/component/sync_engine.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

enum Input { start_frame, write_table, write_address, write_data };
enum Table { none, counts, types, patterns };

Reference reference(const Settings& settings) {
  const auto get = [&](std::string_view name) { return static_cast<int>(settings[name]); };
  component::SyncEngine engine;
  engine.trigger = {get("last_x"),
                    get("last_y"),
                    get("trigger_x"),
                    get("trigger_y"),
                    {get("preload_entry"), get("preload_line"), get("preload_slot"), get("preload_group"),
                     get("preload_clock")}};
  return [engine](const Block& block) mutable {
    for (std::size_t n = 0; n < block.size;) {
      std::size_t last = n;
      while (last + 1 < block.size && block.in[start_frame][last] == 0 && block.in[write_table][last] == none)
        ++last;
      while (n <= last) {
        const component::SyncEngine::Run run = engine.next(last + 1 - n);
        std::fill_n(&block.out[0][n], run.clocks, run.value);
        std::fill_n(&block.out[1][n], run.clocks, run.select ? 1 : 0);
        n += run.clocks;
      }
      const Value table = block.in[write_table][last], address = block.in[write_address][last];
      const Value data = block.in[write_data][last];
      if (table == counts) engine.tables.counts[address] = data & 0x3FFF;
      if (table == types) engine.tables.types[address] = data & 0xFFFFFF;
      if (table == patterns) engine.tables.patterns[address % 8] = data;
      if (block.in[start_frame][last] != 0) engine.start_frame();
    }
  };
}

void write(Stimulus& stimulus, Table table, std::initializer_list<Value> entries) {
  int address = 0;
  for (const Value entry : entries) stimulus.add({0, table, address++, entry});
}

/// The tables of the datasheet's 720p example, entered on their last line.
void wrap_of_720p(Stimulus& stimulus) {
  for (const auto& [name, value] : {std::pair{"last_x", 1649},
                                    {"last_y", 749},
                                    {"trigger_x", 30},
                                    {"preload_entry", 4},
                                    {"preload_line", 4}}) {
    stimulus.settings.set(name, value);
  }
  write(stimulus, counts, {0x0805, 0x0C14, 0x0568, 0x0568, 0x0C05});
  write(stimulus, types, {0x1C, 0x14, 0x2C});
  write(stimulus, patterns, {0, 0x45BB2A2CA8, 0x116E7F09FC095B, 0x45B09E8279, 0x116E7FB9FEC95B});
  for (int n = 0; n < 2 * 1650; ++n) stimulus.add({0, none, 0, 0});
}

/// Short lists of short groups, rewritten while they run, so that every counter wraps often.
void random_tables(Stimulus& stimulus) {
  Random& random = stimulus.random;
  for (const auto& [name, bound] : {std::pair{"last_x", 300},
                                    {"last_y", 4},
                                    {"trigger_x", 100},
                                    {"trigger_y", 2},
                                    {"preload_entry", 16},
                                    {"preload_line", 4},
                                    {"preload_slot", 8},
                                    {"preload_group", 4},
                                    {"preload_clock", 12}}) {
    stimulus.settings.set(name, random.below(bound));
  }
  const auto entry_for = [&](int table) -> Value {
    if (table == counts) {
      const unsigned type = random.below(16), lines = random.below(3);
      return type << 10 | lines | (random.one_in(8) ? 0 : 1);
    }
    const std::uint64_t bits =
        table == types ? random.next() & 0xFFFFFF : random.next() & 0x0001'FC07'F01F'C07F;
    return static_cast<Value>(bits >> (table == types ? 3 : 14) * random.below(4));
  };
  for (int n = 0; stimulus.wants_more(); ++n) {
    const int table = n < 48 ? n / 16 + 1 : random.one_in(100) ? random.between(1, 3) : none;
    stimulus.add(
        {random.one_in(700), table, n < 48 ? n : random.below(16), table == none ? 0 : entry_for(table)});
  }
}

}  // namespace

Twin hd_sync() {
  return {
      .summary = "The PNX8510's table-driven sync engine, with its screen counter and trigger",
      .fidelity = "model",
      .page = "docs/cores/hd-sync.md",
      .latency = 1,
      .settings = {{"last_x", 16, "SYNC_WIDTH"},
                   {"last_y", 16, "SYNC_HEIGHT"},
                   {"trigger_x", 16, "SYNC_TRIGPOS_X"},
                   {"trigger_y", 16, "SYNC_TRIGPOS_Y"},
                   {"preload_entry", 4, "LCNT_PTR_TRIGGER"},
                   {"preload_line", 10, "TRIGGER_LINE"},
                   {"preload_slot", 3, "EVENT_TYPE_PTR"},
                   {"preload_group", 2, "LPATT_PTR_TRIGGER"},
                   {"preload_clock", 10, "TRIGGER_DURATION"}},
      .inputs = {{"start_frame", 1, "The next clock is (0, 0) on the screen"},
                 {"write_table", 2, "0 for none, 1 line counts, 2 line types, 3 patterns"},
                 {"write_address", 4, "The entry, from 0"},
                 {"write_data", 56, "What it holds from the next clock on"}},
      .outputs = {{"value_index", 3, "Which level to send"}, {"select", 1, "The level replaces the video"}},
      .reference = reference,
      .cases = {{"wrap-of-720p", wrap_of_720p}, {"random-tables", random_tables}},
      .faults = {{"select <= select_due", "select <= groups[3]"}},
  };
}

}  // namespace vboard::golden::twins
