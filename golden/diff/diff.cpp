#include "vboard/golden/diff/diff.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "vboard/golden/diff/line_map.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/recording.hpp"

namespace vboard::golden {
namespace {

using Index = std::int64_t;

/// Two traces and the rules for comparing them. Cycle n of the expected one meets n + latency of the actual.
struct Pair {
  Trace expected;
  Trace actual;
  std::uint32_t mask = ~0U;
  std::uint32_t tolerance = 0;

  Index begin(Index latency) const { return std::max<Index>(0, -latency); }
  Index end(Index latency) const {
    return std::min(static_cast<Index>(expected.size()), static_cast<Index>(actual.size()) - latency);
  }

  std::uint32_t counted_bits(Index n, Index latency) const {
    return mask & ~expected.unknown_at(n) & expected.recorded_at(n) & actual.recorded_at(n + latency);
  }

  std::uint32_t wrong_bits(Index n, Index latency) const {
    const std::uint32_t wanted = expected.values[n], seen = actual.values[n + latency];
    const std::uint32_t unknown = actual.unknown_at(n + latency);
    if (wanted == seen && unknown == 0) return 0;
    const std::uint32_t counted = counted_bits(n, latency);
    if ((unknown & counted) == 0 && std::abs(number(wanted & counted) - number(seen & counted)) <= tolerance)
      return 0;
    return ((wanted ^ seen) | unknown) & counted;
  }

  /// Gives up beyond `most`.
  Index count_wrong(Index latency, Index from, Index to, Index most = INT64_MAX) const {
    Index wrong = 0;
    for (Index n = from; n < to && wrong <= most; ++n) wrong += wrong_bits(n, latency) != 0 ? 1 : 0;
    return wrong;
  }

  Index number(std::uint32_t value) const {
    return expected.layout.signal == Signal::analog ? Index{static_cast<std::int16_t>(value)} : Index{value};
  }
};

/// The latencies within `search` that best fit a sample of the places where the signal changes.
std::vector<Index> likely_latencies(const Pair& pair, Index search) {
  constexpr Index wanted_probes = 1024;
  constexpr std::size_t kept = 8;
  const auto& values = pair.expected.values;
  const Index end = pair.end(0) - search, stride = std::max<Index>(1, (end - search) / wanted_probes);
  std::vector<Index> probes;
  for (Index n = std::max<Index>(search, 4); n < end; ++n) {
    if (values[n] == values[n - 1] || values[n] == values[n - 4]) continue;
    probes.push_back(n);
    n += stride - 1;
  }
  std::vector<std::pair<Index, Index>> scores;
  for (Index step = 1; step <= 2 * search; ++step) {
    const Index latency = step % 2 == 1 ? (step + 1) / 2 : -step / 2;
    scores.emplace_back(std::count_if(probes.begin(), probes.end(),
                                      [&](Index n) { return pair.wrong_bits(n, latency) != 0; }),
                        latency);
  }
  std::stable_sort(scores.begin(), scores.end(), [](auto a, auto b) { return a.first < b.first; });
  std::vector<Index> latencies(std::min(kept, scores.size()));
  for (std::size_t n = 0; n < latencies.size(); ++n) latencies[n] = scores[n].second;
  return latencies;
}

Index find_latency(const Pair& pair, const LineMap& map, Index search) {
  const Index size = pair.end(0);
  if (pair.count_wrong(0, 0, size, 0) == 0) return 0;
  std::vector<Index> candidates = likely_latencies(pair, std::min(search, size / 3));
  const std::vector<std::size_t> expected_frames = map.frame_starts();
  const std::vector<std::size_t> actual_frames = LineMap::of(pair.actual)->frame_starts();
  for (std::size_t n = 0; search > 0 && n < std::min<std::size_t>(2, expected_frames.size()); ++n) {
    for (std::size_t k = 0; k < std::min<std::size_t>(2, actual_frames.size()); ++k) {
      candidates.push_back(static_cast<Index>(actual_frames[k] - expected_frames[n]));
    }
  }
  // Both are judged on the same cycles, or a shift could win by pushing a difference off the end. It must
  // also be clearly better: between unrelated signals, some shift is always a little ahead.
  Index best = 0;
  for (const Index latency : candidates) {
    const Index margin = std::max(std::abs(latency), std::abs(best));
    const Index to_beat = pair.count_wrong(best, margin, size - margin) * (best == 0 ? 7 : 8) / 8;
    if (pair.count_wrong(latency, margin, size - margin, to_beat) < to_beat) best = latency;
  }
  return best;
}

std::string spelt(const Trace& trace, std::size_t cycle) {
  const std::uint32_t value = trace.values[cycle], unknown = trace.unknown_at(cycle);
  if (trace.layout.signal == Signal::analog && unknown == 0) {
    const auto counts = static_cast<std::int16_t>(value);
    return fmt::format("{} ({:.4f} V)", counts, static_cast<double>(counts) / counts_per_volt);
  }
  const int width = std::max<int>({1, trace.layout.pins, static_cast<int>(std::bit_width(value))});
  std::string text = "0x";
  for (int shift = (width - 1) / 4 * 4; shift >= 0; shift -= 4) {
    text += (unknown >> shift & 15) != 0 ? 'x' : "0123456789ABCDEF"[value >> shift & 15];
  }
  return text;
}

/// The cycles at which the picture's rows begin, and the end of the last.
std::vector<Index> picture_rows(const LineMap& map, Index cycle, Index size) {
  constexpr Index plain_width = 1024, plain_rows = 512, most_rows = 1400;
  std::vector<Index> rows;
  const LineMap::Line* line = map.line_at(cycle);
  if (line == nullptr) {
    for (Index at = cycle / plain_width * plain_width; at < size && std::ssize(rows) < plain_rows;
         at += plain_width) {
      rows.push_back(at);
    }
    rows.push_back(std::min(size, rows.back() + plain_width));
    return rows;
  }
  const LineMap::Line *first = line, *end = map.lines().data() + map.lines().size();
  while (first != map.lines().data() && first->number != 1 && line - first < most_rows - 1) --first;
  for (line = first; line != end && (line == first || line->number != 1) && line - first < most_rows;
       ++line) {
    rows.push_back(static_cast<Index>(line->first));
  }
  rows.push_back(line != end ? static_cast<Index>(line->first) : size);
  return rows;
}

video::Picture draw(const Pair& pair, const LineMap& map, Index latency, Index cycle) {
  constexpr Index most_columns = 8192;
  const std::vector<Index> rows = picture_rows(map, cycle, static_cast<Index>(pair.expected.size()));
  const int height = static_cast<int>(rows.size()) - 1;
  Index longest = 1;
  for (int y = 0; y < height; ++y) longest = std::max(longest, rows[y + 1] - rows[y]);
  const int width = static_cast<int>(std::min(longest, most_columns));
  video::Picture picture(width, height, video::Sampling::rgb);
  const auto each_cycle = [&](const auto& paint) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < std::min<Index>(width, rows[y + 1] - rows[y]); ++x) paint(x, y, rows[y] + x);
    }
  };
  const auto differs = [&](Index n) {
    return n >= pair.begin(latency) && n < pair.end(latency) && pair.wrong_bits(n, latency) != 0;
  };
  each_cycle([&](int x, int y, Index n) {
    const auto grey = static_cast<std::uint16_t>(2 * map.brightness(n) + 64);
    for (int plane = 0; plane < 3; ++plane) picture.row(plane, y)[x] = grey;
  });
  // One red pixel is lost in a frame, so the first difference has cross-hairs.
  const int first_y = static_cast<int>(std::upper_bound(rows.begin(), rows.end(), cycle) - rows.begin()) - 1;
  each_cycle([&](int x, int y, Index n) {
    if (differs(n)) {
      picture.fill(y, x, x + 1, {1023, 0, 0});
    } else if (y == first_y || x == cycle - rows[first_y]) {
      picture.fill(y, x, x + 1, {1023, 880, 0});
    }
  });
  return picture;
}

class Comparison {
 public:
  Comparison(const std::string& expected_path, const std::string& actual_path, const DiffOptions& options)
      : options_(options), info_(read_recording_info(expected_path)) {
    const Layout layout = choose_layout(expected_path, actual_path);
    pair_ = {read_trace(expected_path, layout), read_trace(actual_path, layout), options.mask,
             options.tolerance};
    if (pair_.expected.size() == 0) throw Error(expected_path + " is empty, so there is nothing to compare");
    if (!options.mask_file.empty()) apply_masks(read_trace(options.mask_file, layout));
    result_.compared_as = layout.describe();
    if (layout.packs_bits()) unpack();
    pair_.mask &= ~0U >> (32 - 8 * pair_.expected.layout.element_size());
    if (guessed_) narrow_to_content();
  }

  DiffResult run() {
    const auto map = LineMap::of(pair_.expected);
    const Index latency = options_.latency ? *options_.latency : find_latency(pair_, *map, options_.search);
    result_.latency = latency;
    const LineMap::Line* last_line = nullptr;
    for (Index n = pair_.begin(latency); n < pair_.end(latency); ++n) {
      result_.compared += pair_.counted_bits(n, latency) != 0 ? 1 : 0;
      const std::uint32_t wrong = pair_.wrong_bits(n, latency);
      if (wrong == 0) continue;
      if (++result_.differing == 1) {
        result_.first = {static_cast<std::size_t>(n), time_of(n), map->describe(n, wrong),
                         spelt(pair_.expected, n), spelt(pair_.actual, n + latency)};
        result_.picture = draw(pair_, *map, latency, n);
      }
      const LineMap::Line* line = map->line_at(n);
      result_.differing_lines += line != last_line ? 1 : 0;
      last_line = line;
    }
    weigh_lengths(latency);
    if (result_.compared == 0 && result_.surplus == 0) {
      throw Error("nothing is left to compare: check the masks and the latency");
    }
    return result_;
  }

 private:
  Layout choose_layout(const std::string& expected_path, const std::string& actual_path) {
    if (options_.layout) return *options_.layout;
    const std::optional<RecordingInfo> other = read_recording_info(actual_path);
    if (info_ && other) {
      if (info_->layout.signal != other->layout.signal ||
          info_->layout.element_size() != other->layout.element_size()) {
        throw Error(fmt::format("the recordings are of different signals: {} and {}",
                                info_->layout.describe(), other->layout.describe()));
      }
      note_rates(*other);
    }
    if (info_ || other) return (info_ ? info_ : other)->layout;
    guessed_ = true;
    const bool words = has_extension(expected_path, ".hex") && has_extension(actual_path, ".hex");
    if (!words)
      result_.notes.emplace_back("neither has a .json beside it, so they are taken as bytes: see --layout");
    return Layout::bus(words ? 32 : 8);
  }

  void note_rates(const RecordingInfo& other) {
    if (info_->runs.empty() || other.runs.empty()) return;
    const int clocks = info_->layout.packs_bits() ? 8 : 1;
    const std::string wanted = format_rate(info_->runs[0].clock.hertz() * clocks);
    const std::string seen = format_rate(other.runs[0].clock.hertz() * clocks);
    if (wanted != seen) result_.notes.push_back(fmt::format("the clock is {}, expected {}", seen, wanted));
  }

  void narrow_to_content() {
    std::uint32_t used = 1;
    for (const std::uint32_t value : pair_.expected.values) used |= value;
    const int pins = static_cast<int>(std::bit_width(used));
    pair_.expected.layout = pair_.actual.layout = Layout::bus(pins);
    result_.compared_as = fmt::format("{}-bit values", pins);
  }

  void apply_masks(const Trace& masks) {
    if (masks.size() != pair_.expected.size()) {
      throw Error(fmt::format("{} has {} masks for {} expected values", options_.mask_file, masks.size(),
                              pair_.expected.size()));
    }
    const std::uint32_t all_bits = ~0U >> (32 - 8 * masks.layout.element_size());
    pair_.expected.unknown.resize(masks.size());
    for (std::size_t n = 0; n < masks.size(); ++n) pair_.expected.unknown[n] |= ~masks.values[n] & all_bits;
  }

  void unpack() {
    const bool may_be_sdi = pair_.expected.layout.signal == Signal::serial && !options_.raw;
    const std::optional<SdiFraming> sdi = may_be_sdi ? find_sdi_framing(pair_.expected) : std::nullopt;
    framing_ = sdi.value_or(SdiFraming{1, 0});
    if (!sdi) {
      pair_.expected = single_bits(pair_.expected);
      pair_.actual = single_bits(pair_.actual);
      result_.compared_as = "bits on the line";
      return;
    }
    const std::optional<SdiFraming> seen = find_sdi_framing(pair_.actual);
    const bool alike = seen && seen->word_bits == sdi->word_bits;
    if (!alike) result_.notes.emplace_back("the actual recording has no timing codes of the expected kind");
    pair_.expected = sdi_words(pair_.expected, *sdi);
    pair_.actual = sdi_words(pair_.actual, alike ? *seen : *sdi);
    result_.compared_as = fmt::format("descrambled {}-bit SDI words", sdi->word_bits);
  }

  /// A recording as long as the expected one cannot hold the last `latency` cycles; a longer one may.
  void weigh_lengths(Index latency) {
    if (options_.overlap) return;
    const Index slack = framing_ && framing_->word_bits > 1 ? 1 : 0;
    const Index longer = static_cast<Index>(pair_.actual.size() - pair_.expected.size());
    if (longer < std::min<Index>(0, latency) - slack || longer > std::max<Index>(0, latency) + slack) {
      result_.surplus = longer - std::clamp(longer, std::min<Index>(0, latency), std::max<Index>(0, latency));
    }
  }

  std::optional<Time> time_of(Index cycle) const {
    if (!info_) return std::nullopt;
    if (framing_) cycle = std::max<Index>(0, framing_->first_bit + cycle * framing_->word_bits) / 8;
    for (const CycleRun& run : info_->runs) {
      if (cycle < run.first + static_cast<Cycle>(run.count)) return run.clock.edge(cycle);
    }
    return std::nullopt;
  }

  const DiffOptions& options_;
  std::optional<RecordingInfo> info_;
  bool guessed_ = false;
  std::optional<SdiFraming> framing_;
  Pair pair_;
  DiffResult result_;
};

}  // namespace

std::string DiffResult::text() const {
  std::string text =
      fmt::format("compared {} cycles as {}, with a latency of {}\n", compared, compared_as, latency);
  for (const std::string& note : notes) text += fmt::format("note: {}\n", note);
  if (first) {
    text += fmt::format("first difference at cycle {}{}{}{}\n  expected {}\n  actual   {}\n", first->cycle,
                        first->time ? fmt::format(" ({})", format_time(*first->time)) : "",
                        first->place.empty() ? "" : ": ", first->place, first->expected, first->actual);
    text += fmt::format("{} cycle{}", differing, differing == 1 ? " differs" : "s differ");
    if (differing_lines != 0)
      text += fmt::format(", in {} line{}", differing_lines, differing_lines == 1 ? "" : "s");
    text += '\n';
  }
  if (surplus != 0) {
    text += fmt::format("the actual recording is {} cycles too {} (--overlap allows that)\n",
                        std::abs(surplus), surplus < 0 ? "short" : "long");
  }
  return same() ? text + "no difference\n" : text;
}

DiffResult diff_recordings(const std::string& expected_path, const std::string& actual_path,
                           const DiffOptions& options) {
  return Comparison(expected_path, actual_path, options).run();
}

}  // namespace vboard::golden
