#include "vboard/stimuli/io/recording.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <cstring>
#include <nlohmann/json.hpp>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/text_file.hpp"

namespace vboard {
namespace {

constexpr int recording_format = 1;
constexpr std::size_t largest_description = std::size_t{64} << 20;

// In the order of Signal and of Waveform::Kind.
constexpr std::array<std::string_view, 7> signal_names = {"parallel", "serial", "spdif", "tmds",
                                                          "analog",   "i2s",    "clock"};
constexpr std::array<std::string_view, 4> waveform_names = {"clocked", "both_edges", "bandlimited", "held"};

template <class Enum, std::size_t count>
Enum named(const std::array<std::string_view, count>& names, const std::string& name) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw_unknown("kind", name, {names.begin(), names.end()});
  return static_cast<Enum>(found - names.begin());
}

std::string element_name(const Layout& layout) {
  if (layout.packs_bits()) return "bit";
  return layout.signal == Signal::analog ? "s16" : fmt::format("u{}", 8 * layout.element_size());
}

int clocks_per_element(const Layout& layout) { return layout.packs_bits() ? 8 : 1; }

std::int64_t whole_number(const nlohmann::json& json, const char* key, std::int64_t least,
                          std::int64_t most) {
  const nlohmann::json& value = json.at(key);
  if (value.is_number_integer() && value.get<std::int64_t>() >= least && value.get<std::int64_t>() <= most)
    return value.get<std::int64_t>();
  throw Error(fmt::format("{} must be a whole number from {} to {}", key, least, most));
}

/// In the file's terms, in which a serial line's cycles are bits.
CycleRun parse_segment(const nlohmann::json& segment) {
  constexpr std::int64_t largest_term = std::int64_t{1} << 62;
  ClockSegment clock{0, whole_number(segment, "start_fs", 0, time_limit)};
  clock.period_num = whole_number(segment, "period_num", 1, largest_term);
  clock.period_den = whole_number(segment, "period_den", 1, largest_term);
  clock.start_fraction =
      whole_number(segment, "start_fraction", 0, static_cast<std::int64_t>(clock.period_den) - 1);
  if (clock.hertz() < 1 || clock.hertz() > 20e9)
    throw Error("a segment's rate is not between 1 Hz and 20 GHz");
  return {clock, 0,
          static_cast<std::size_t>(whole_number(segment, "count", 1, clock.cycle_at(time_limit) + 8))};
}

std::optional<RecordingInfo> parse_info(const std::string& text) {
  using Event = nlohmann::json::parse_event_t;
  // Segments are taken as they come, since a tree of them would need ten times the memory.
  std::vector<CycleRun> segments;
  constexpr int most_other_items = 10'000;
  int items = 0;
  int items_before_segment = 0;
  bool in_segments = false;
  const auto json = nlohmann::json::parse(text, [&](int depth, Event event, const nlohmann::json& parsed) {
    if (++items > most_other_items) throw Error("it has too many entries");
    if (depth == 1 && event == Event::key) in_segments = parsed == "segments";
    if (!in_segments || depth != 2) return true;
    if (event == Event::object_start) items_before_segment = items - 1;
    if (event != Event::object_end || !parsed.contains("start_fs")) return true;
    segments.push_back(parse_segment(parsed));
    items = items_before_segment;
    return false;
  });
  if (!json.contains("segments") || !json.contains("signal")) return std::nullopt;
  if (json.at("format") != recording_format) throw Error("it has a format that this release cannot read");
  if (!json.at("segments").empty()) throw Error("a segment has no start_fs");

  RecordingInfo info;
  info.layout = {named<Signal>(signal_names, json.at("signal")),
                 static_cast<int>(whole_number(json, "pins", 0, 32))};
  info.waveform = {named<Waveform::Kind>(waveform_names, json.at("waveform")),
                   whole_number(json, "rise_fs", 0, millisecond)};
  const int clocks = clocks_per_element(info.layout);
  Cycle first = 0;
  Time earliest = 0;
  for (CycleRun& run : segments) {
    if (run.count % clocks != 0) throw Error("a segment of a serial line is no whole number of bytes");
    if (run.clock.start < earliest) throw Error("a segment starts before the one above it has ended");
    run = {run.clock.scaled(Ratio(1, clocks), 0, first), first, run.count / clocks};
    first += static_cast<Cycle>(run.count);
    earliest = run.time_of(run.count - 1);
  }
  info.runs = std::move(segments);
  return info;
}

/// Turns X and Z into 0, and returns their bits.
std::uint32_t take_unknown_digits(std::string& digits) {
  const auto is_unknown = [](char digit) { return (digit | 0x20) == 'x' || (digit | 0x20) == 'z'; };
  // 0x1F is a C prefix, to be refused, and not a word with an unknown digit.
  if (digits.size() > 2 && digits.starts_with("0x") && !is_unknown(digits.back())) return 0;
  std::uint32_t unknown = is_unknown(digits.front()) ? ~0U : 0;  // it extends to the left, as in Verilog
  for (char& digit : digits) {
    unknown = unknown << 4 | (is_unknown(digit) ? 15 : 0);
    if (is_unknown(digit)) digit = '0';
  }
  return unknown;
}

}  // namespace

RecordingWriter::RecordingWriter(const std::string& path, const Layout& layout)
    : layout_(layout), hex_(has_extension(path, ".hex")), data_(path), description_(path + ".json") {
  if (layout_.signal == Signal::any) layout_ = Layout::bus(8);
  // The segments go first and as they end, since a line-locked clock has too many to keep.
  description_.write(fmt::format("{{\n  \"format\": {},\n  \"segments\": [", recording_format));
}

void RecordingWriter::write(const RawBurst& burst) {
  if (!burst) return;
  if (burst.element_size != layout_.element_size()) {
    resized_.push(burst, layout_.element_size());
    return write(resized_.pop(never));
  }
  if (run_.clock != burst.clock || run_.first + static_cast<Cycle>(run_.count) != burst.first) {
    describe_run();
    run_ = {burst.clock, burst.first, 0};
  }
  run_.count += burst.count;
  waveform_ = burst.waveform;
  if (hex_) return write_hex(burst);
  data_.write(burst.data, burst.count * burst.element_size);
}

void RecordingWriter::write_hex(const RawBurst& burst) {
  text_.resize(burst.count * (2 * burst.element_size + 1));
  char* out = text_.data();
  for (std::size_t index = 0; index < burst.count; ++index) {
    for (std::size_t byte = burst.element_size; byte-- > 0;) {
      const auto value = static_cast<unsigned>(burst.data[index * burst.element_size + byte]);
      *out++ = "0123456789abcdef"[value >> 4];
      *out++ = "0123456789abcdef"[value & 15];
    }
    *out++ = '\n';
  }
  data_.write(text_);
}

void RecordingWriter::describe_run() {
  if (!run_) return;
  const int clocks = clocks_per_element(layout_);
  const ClockSegment clock = run_.clock.scaled(clocks, run_.first, 0);
  description_.write(fmt::format(
      R"({}    {{"first": {}, "count": {}, "start_fs": {}, "start_fraction": {}, "period_num": {}, "period_den": {}}})",
      count_ == 0 ? "\n" : ",\n", count_, run_.count * clocks, clock.start, clock.start_fraction,
      clock.period_num, clock.period_den));
  if (count_ == 0) start_ = clock.start;
  count_ += run_.count * clocks;
  seconds_ += static_cast<double>(run_.count * clocks) / clock.hertz();
  run_.count = 0;
}

void RecordingWriter::commit() {
  const bool one_segment = count_ == 0;
  describe_run();
  const double rate_hz = count_ == 0   ? 0
                         : one_segment ? (run_.clock.rate() * clocks_per_element(layout_)).value()
                                       : static_cast<double>(count_) / seconds_;
  description_.write(fmt::format(R"(
  ],
  "signal": "{}",
  "pins": {},
  "waveform": "{}",
  "rise_fs": {},
  "element": "{}",
  "rate_hz": {},
  "start_s": {},
  "count": {}
}}
)",
                                 signal_names.at(static_cast<std::size_t>(layout_.signal)), layout_.pins,
                                 waveform_names.at(static_cast<std::size_t>(waveform_.kind)), waveform_.rise,
                                 element_name(layout_), rate_hz, to_seconds(start_), count_));
  data_.commit();
  description_.commit();
}

std::optional<RecordingInfo> read_recording_info(const std::string& recording_path) {
  const std::string path = recording_path + ".json";
  if (access(path.c_str(), F_OK) != 0) return std::nullopt;
  const std::string text = decode_text(read_file(path, largest_description));
  try {
    return parse_info(text);
  } catch (const std::exception& error) {
    throw Error(fmt::format("{} is not a recording's description: {}", path, error.what()));
  }
}

RecordingReader::RecordingReader(const std::string& path, std::size_t element_size)
    : file_(path), element_size_(element_size), hex_(has_extension(path, ".hex")) {
  if (!hex_ && !file_.compressed() && file_.size() % element_size != 0) {
    throw Error(fmt::format(
        "{} is cut short or of another layout: its {} bytes are no whole number of {}-byte elements", path,
        file_.size(), element_size));
  }
}

std::size_t RecordingReader::read(void* into, std::size_t count, std::uint32_t* unknown) {
  if (hex_) {
    std::size_t index = 0;
    for (std::uint32_t word = 0; index < count && next_hex_word(word, unknown); ++index) {
      if (unknown != nullptr) ++unknown;
      std::memcpy(static_cast<char*>(into) + index * element_size_, &word, element_size_);
    }
    return index;
  }
  const std::size_t bytes = file_.read(into, count * element_size_);
  if (bytes % element_size_ != 0) {
    throw Error(fmt::format("{} ends within a {}-byte element", file_.path(), element_size_));
  }
  return bytes / element_size_;
}

void RecordingReader::rewind() {
  file_.seek(0);
  text_.clear();
  text_at_ = 0;
  line_ = 1;
}

/// -1 at the end. Dropping NULs and byte-order marks reads UTF-16 too, since only ASCII matters here.
int RecordingReader::next_character() {
  while (true) {
    if (text_at_ == text_.size()) {
      text_.resize(std::size_t{1} << 16);
      text_.resize(file_.read(text_.data(), text_.size()));
      text_at_ = 0;
      if (text_.empty()) return -1;
    }
    const auto c = static_cast<unsigned char>(text_[text_at_++]);
    if (c != 0 && (line_ > 1 || c < 0xBB)) return c;
  }
}

bool RecordingReader::next_hex_word(std::uint32_t& word, std::uint32_t* unknown) {
  constexpr std::size_t longest_word = 24;
  std::string digits;
  std::uint64_t word_line = line_;
  for (bool in_comment = false; digits.size() < longest_word;) {
    const int c = next_character();
    if (c == '\n') ++line_;
    if (digits.ends_with('/') && c == '/') {
      digits.pop_back();
      in_comment = true;
    }
    in_comment = in_comment && c != '\n' && c != '\r' && c >= 0;
    if (in_comment || c == '_') continue;
    if (c > ' ') {
      digits += static_cast<char>(c);
      word_line = line_;
    } else if (c < 0 || !digits.empty()) {
      break;
    }
  }
  if (digits.empty()) return false;
  if (unknown != nullptr) *unknown = take_unknown_digits(digits);
  const auto [end, failure] = std::from_chars(digits.data(), digits.data() + digits.size(), word, 16);
  if (failure != std::errc() || end != digits.data() + digits.size() || digits.size() >= longest_word ||
      std::uint64_t{word} >> 8 * element_size_ != 0) {
    throw Error(fmt::format("{}:{}: {} is not a hexadecimal word of at most {} bits", file_.path(), word_line,
                            quoted_text(digits), 8 * element_size_));
  }
  return true;
}

}  // namespace vboard
