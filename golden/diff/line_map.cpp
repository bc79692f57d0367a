#include "vboard/golden/diff/line_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/hdmi/tmds.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/cores/video/timing_code.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::golden {
namespace {

struct Lane {
  std::uint32_t bits;
  const char* name;
};

std::string lanes_in(std::uint32_t bits, std::initializer_list<Lane> lanes) {
  std::vector<std::string> names;
  for (const Lane& lane : lanes) {
    if ((bits & lane.bits) != 0) names.emplace_back(lane.name);
  }
  return join(names, " and ");
}

class PlainMap : public LineMap {
 public:
  explicit PlainMap(const Trace& trace) : LineMap(trace) {}
};

/// BT.656, BT.1120 and the words of SDI.
class EmbeddedMap : public LineMap {
 public:
  /// The timing codes are in the ten bits from `shift` up; -2 stands for an 8-bit bus.
  EmbeddedMap(const Trace& trace, int shift) : LineMap(trace), shift_(shift) {
    video::TimingCodeFinder finder(shift + 2);
    for (std::size_t at = 0; at < trace.size();) {
      const auto result = finder.find(std::span(trace.values).subspan(at));
      at += result.consumed;
      if (!result.found || !video::TimingCode::intact(result.xyz)) continue;
      const auto code = video::TimingCode::from_xyz(result.xyz);
      if (code.end_of_active) {
        lines_.push_back({at - 4});
        codes_.push_back(code);
      } else if (!lines_.empty()) {
        lines_.back().active = at - lines_.back().first;
      }
    }
    if (lines_.size() < 2) {
      lines_.clear();
      return;
    }
    const std::size_t eav = lines_.front().first;
    two_streams_ = trace.layout.pins >= 20 && (trace.values[eav] & 0xFF3FC) == 0xFF3FC &&
                   (trace.values[eav + 1] & 0xFF3FC) == 0;
    stamped_ = stamp(0) > 0 && (stamp(1) == stamp(0) + 1 || stamp(1) == 1);
    for (std::size_t n = 0; stamped_ && n < lines_.size(); ++n) {
      lines_[n].number = stamp(n) != 0 ? stamp(n) : lines_[n - 1].number + 1;
    }
    if (!stamped_) number_by_flags();
    multiplexed_ = !two_streams_ && !high_definition_length();
  }

  int brightness(std::size_t cycle) const override {
    const Line* line = line_at(cycle);
    const std::size_t luma =
        multiplexed_ && line != nullptr ? line->first + ((cycle - line->first) | 1) : cycle;
    return static_cast<int>(word(luma, shift_) >> 2);
  }

 private:
  unsigned word(std::size_t cycle, int shift) const {
    if (cycle >= trace_.size()) return 0;
    return (shift < 0 ? trace_.values[cycle] << -shift : trace_.values[cycle] >> shift) & 0x3FF;
  }

  /// The line number that follows an HD line's EAV; 0 if those words are something else.
  int stamp(std::size_t line) const {
    const unsigned low = word(lines_[line].first + 4, shift_), high = word(lines_[line].first + 5, shift_);
    const bool well_formed = (low & 3) == 0 && (low >> 9) != (low >> 8 & 1) && (high & 0x3C3) == 0x200;
    return well_formed ? static_cast<int>((low >> 2 & 0x7F) | (high >> 2 & 15) << 7) : 0;
  }

  bool has_length_of(const video::Raster& raster) const {
    return lines_[1].first - lines_[0].first == static_cast<std::size_t>(raster.clocks_per_line());
  }

  bool high_definition_length() const {
    const auto all = video::rasters();
    return std::any_of(all.begin(), all.end(), [&](const auto& raster) {
      return !raster.standard_definition() && has_length_of(raster);
    });
  }

  /// Numbers the lines if their F and V flags fit just one place in a frame.
  void number_by_flags() {
    // A line of no standard length is standard definition with more samples, as in 960H.
    const auto all = video::rasters();
    const bool standard_length =
        std::any_of(all.begin(), all.end(), [&](const auto& raster) { return has_length_of(raster); });
    int first = -1, total = 0;
    for (const video::Raster& raster : all) {
      if (standard_length ? !has_length_of(raster) : !raster.standard_definition()) continue;
      for (int start = 0; start < raster.total_lines; ++start) {
        if (!flags_fit(raster, start)) continue;
        if (first >= 0 && first != start) return;
        first = start;
        total = raster.total_lines;
      }
    }
    for (std::size_t n = 0; first >= 0 && n < lines_.size(); ++n) {
      lines_[n].number = static_cast<int>((first + n) % total) + 1;
    }
  }

  bool flags_fit(const video::Raster& raster, int start) const {
    for (std::size_t n = 0; n < codes_.size(); ++n) {
      const int line = static_cast<int>((start + n) % raster.total_lines) + 1;
      if (codes_[n].field != raster.field(line) ||
          codes_[n].vertical_blanking != raster.vertical_blanking(line)) {
        return false;
      }
    }
    return true;
  }

  /// Empty unless the cycle lies in an ancillary packet of the space that begins at `space`.
  std::string place_in_packet(std::size_t space, std::size_t cycle, int shift) const {
    for (std::size_t at = space; at <= cycle; ++at) {
      if (word(at, shift) > 3 || word(at + 1, shift) < 0x3FC || word(at + 2, shift) < 0x3FC) continue;
      const std::size_t length = 7 + (word(at + 5, shift) & 0xFF), index = cycle - at;
      if (index < length) {
        constexpr const char* header[] = {"flag word 0", "flag word 1", "flag word 2",
                                          "DID",         "SDID",        "count"};
        const std::string part = index < 6             ? header[index]
                                 : index == length - 1 ? "checksum"
                                                       : fmt::format("user word {}", index - 6);
        return fmt::format("ancillary packet (DID 0x{:03X}) {}", word(at + 3, shift), part);
      }
      at += length - 1;
    }
    return "";
  }

  std::string meaning(const Line* line, std::size_t cycle, std::uint32_t bits) const override {
    if (line == nullptr) return "";
    const std::string of = two_streams_ ? " of " + lanes_in(bits, {{0x3FF, "Y"}, {0xFFC00, "C"}}) : "";
    const int shift = two_streams_ ? ((bits & 0x3FF) != 0 ? 0 : 10) : shift_;
    const std::size_t at = cycle - line->first;
    if (at < 4) return fmt::format("EAV word {}{}", at, of);
    if (stamped_ && at < 8) return fmt::format("{} word {}{}", at < 6 ? "line number" : "CRC", at % 2, of);
    if (line->active == 0 || at + 4 < line->active) {
      const std::string packet = place_in_packet(line->first + 4, cycle, shift);
      return (packet.empty() ? fmt::format("horizontal blanking word {}", at) : packet) + of;
    }
    if (at < line->active) return fmt::format("SAV word {}{}", at + 4 - line->active, of);

    const std::size_t sample = at - line->active;
    if (codes_[line - lines_.data()].vertical_blanking) {
      const std::string packet = place_in_packet(line->first + line->active, cycle, shift);
      return (packet.empty() ? fmt::format("vertical blanking word {}", sample) : packet) + of;
    }
    constexpr const char* order[] = {"Cb", "Y", "Cr", "Y"};
    if (multiplexed_) return fmt::format("pixel {}, {}", sample / 2, order[sample % 4]);
    if (!two_streams_) return fmt::format("pixel {}", sample);
    return fmt::format("pixel {}, {}", sample,
                       lanes_in(bits, {{0x3FF, "Y"}, {0xFFC00, order[sample % 2 * 2]}}));
  }

  int shift_;
  std::vector<video::TimingCode> codes_;
  bool two_streams_ = false;
  bool multiplexed_ = false;
  bool stamped_ = false;
};

/// A signal with separate syncs. Line 1 is the first to begin in or after the start of a vertical sync.
class SyncMap : public LineMap {
 protected:
  using LineMap::LineMap;

  /// In the order of a pixel word's bits.
  static constexpr std::uint8_t hsync = 1, vsync = 2, active = 4;

  /// Each sync may have either polarity: it is active for the lesser part of the time.
  void find_lines(const std::vector<std::uint8_t>& flags, std::size_t shortest_line = 0) {
    std::uint8_t inverted = 0;
    for (const std::uint8_t sync : {hsync, vsync}) {
      const auto high =
          std::count_if(flags.begin(), flags.end(), [&](auto each) { return (each & sync) != 0; });
      if (2 * static_cast<std::size_t>(high) > flags.size()) inverted |= sync;
    }
    int next_number = 0;
    for (std::size_t n = 1; n < flags.size(); ++n) {
      const unsigned begun = (flags[n] ^ inverted) & (flags[n] ^ flags[n - 1]);
      if ((begun & vsync) != 0) next_number = 1;
      if ((begun & hsync) != 0 && (lines_.empty() || n - lines_.back().first >= shortest_line)) {
        lines_.push_back({n, 0, next_number == 0 ? 0 : next_number++});
      }
      if ((begun & active) != 0 && !lines_.empty()) lines_.back().active = n - lines_.back().first;
    }
  }

  static std::string place_in_line(const Line* line, std::size_t cycle, bool is_pixel) {
    if (line == nullptr) return "";
    const std::size_t at = cycle - line->first;
    if (is_pixel && line->active != 0) return fmt::format("pixel {}, ", at - line->active);
    return fmt::format("clock {} after the horizontal sync, ", at);
  }
};

class PixelMap : public SyncMap {
 public:
  explicit PixelMap(const Trace& trace) : SyncMap(trace) {
    std::vector<std::uint8_t> flags(trace.size());
    for (std::size_t n = 0; n < flags.size(); ++n) flags[n] = trace.values[n] >> 24 & 7;
    find_lines(flags);
  }

  int brightness(std::size_t cycle) const override {
    return static_cast<int>(trace_.values[cycle] >> 8 & 0xFF);
  }

 private:
  std::string meaning(const Line* line, std::size_t cycle, std::uint32_t bits) const override {
    return place_in_line(line, cycle, (trace_.values[cycle] & color::de_bit) != 0) +
           lanes_in(bits, {{0xFF0000, "red"},
                           {0xFF00, "green"},
                           {0xFF, "blue"},
                           {color::hsync_bit, "HSOUT"},
                           {color::vsync_bit, "VSOUT"},
                           {color::de_bit, "DE"},
                           {color::field_bit, "FIELD"}});
  }
};

/// A TMDS link whose characters are aligned.
class TmdsMap : public SyncMap {
 public:
  explicit TmdsMap(const Trace& trace) : SyncMap(trace), flags_(trace.size()) {
    unsigned syncs = 0, preamble = 0;
    int guards_left = 0;
    for (std::size_t n = 0; n < flags_.size(); ++n) {
      const auto character = [&](int channel) {
        return hdmi::characters[hdmi::character(trace.values[n], channel)];
      };
      std::uint8_t period = 0;
      if (character(0).is_control) {
        syncs = character(0).control;
        preamble = character(1).control | character(2).control << 2;
        guards_left = preamble == hdmi::video_preamble ? hdmi::guard_clocks : 0;
      } else if (preamble == hdmi::island_preamble) {
        syncs = character(0).terc4 & 3;
        period = island;
      } else {
        period = guards_left > 0 ? guard : active;
        guards_left = std::max(guards_left - 1, 0);
      }
      flags_[n] = syncs | period;
    }
    find_lines(flags_);
  }

  int brightness(std::size_t cycle) const override {
    return (flags_[cycle] & active) != 0 ? hdmi::characters[hdmi::character(trace_.values[cycle], 1)].video
                                         : 0;
  }

 private:
  static constexpr std::uint8_t island = 8, guard = 16;

  std::string meaning(const Line* line, std::size_t cycle, std::uint32_t bits) const override {
    const std::string period =
        lanes_in(flags_[cycle], {{active, "video"}, {island, "data island"}, {guard, "guard band"}});
    return fmt::format("{}{} on channel {}", place_in_line(line, cycle, (flags_[cycle] & active) != 0),
                       period.empty() ? "control" : period,
                       lanes_in(bits, {{0x3FF, "0"}, {0xFFC00, "1"}, {0x3FF00000, "2"}}));
  }

  std::vector<std::uint8_t> flags_;
};

/// Video with negative syncs, sliced 100 mV above its lowest level.
class AnalogMap : public SyncMap {
 public:
  explicit AnalogMap(const Trace& trace) : SyncMap(trace) {
    for (std::size_t n = 0; n < trace.size(); ++n) lowest_ = std::min(lowest_, level(n));
    std::vector<std::uint8_t> flags(trace.size());
    std::vector<std::size_t> falls;
    for (std::size_t n = 1; n < flags.size(); ++n) {
      const int threshold = counts_per_volt / (flags[n - 1] != 0 ? 7 : 10);
      flags[n] = level(n) - lowest_ < threshold ? hsync : 0;
      if (flags[n] > flags[n - 1]) falls.push_back(n);
    }
    if (falls.size() < 4) return;
    std::vector<std::size_t> periods(falls.size() - 1);
    for (std::size_t n = 0; n < periods.size(); ++n) periods[n] = falls[n + 1] - falls[n];
    std::sort(periods.begin(), periods.end());
    const std::size_t line = periods[periods.size() * 3 / 4];
    constexpr std::size_t shortest_video_line = 200;
    if (line < shortest_video_line) return;
    for (const std::size_t fall : falls) {
      const auto pulse = flags.begin() + static_cast<std::ptrdiff_t>(fall);
      const auto ahead = [&](std::size_t count) {
        return pulse + std::min<std::ptrdiff_t>(count, flags.end() - pulse);
      };
      const bool broad = std::all_of(pulse, ahead(line / 4), [](auto each) { return (each & hsync) != 0; });
      if (broad) std::for_each(pulse, ahead(line + line / 8), [](auto& each) { each |= vsync; });
    }
    find_lines(flags, line * 3 / 4);
  }

  int brightness(std::size_t cycle) const override {
    return std::min(255, (level(cycle) - lowest_) * 255 / counts_per_volt);
  }

 private:
  int level(std::size_t cycle) const { return static_cast<std::int16_t>(trace_.values[cycle]); }

  std::string meaning(const Line* line, std::size_t cycle, std::uint32_t /*bits*/) const override {
    return line == nullptr ? "" : fmt::format("sample {} after the horizontal sync", cycle - line->first);
  }

  int lowest_ = INT16_MAX;
};

}  // namespace

std::unique_ptr<LineMap> LineMap::of(const Trace& trace) {
  const auto [signal, pins] = trace.layout;
  if (signal == Signal::tmds) return std::make_unique<TmdsMap>(trace);
  if (signal == Signal::analog) return std::make_unique<AnalogMap>(trace);
  if (signal == Signal::parallel && pins > 24) {
    auto map = std::make_unique<PixelMap>(trace);
    if (map->lines().size() > 1) return map;
  }
  for (const int shift : {0, 10, -2, 6}) {
    if (signal != Signal::parallel || pins < shift + 10) continue;
    auto map = std::make_unique<EmbeddedMap>(trace, shift);
    if (!map->lines().empty()) return map;
  }
  return std::make_unique<PlainMap>(trace);
}

std::vector<std::size_t> LineMap::frame_starts() const {
  std::vector<std::size_t> starts;
  for (const Line& line : lines_) {
    if (line.number == 1) starts.push_back(line.first);
  }
  return starts;
}

const LineMap::Line* LineMap::line_at(std::size_t cycle) const {
  const auto next = std::partition_point(lines_.begin(), lines_.end(),
                                         [&](const Line& line) { return line.first <= cycle; });
  return next == lines_.begin() ? nullptr : &*std::prev(next);
}

std::string LineMap::describe(std::size_t cycle, std::uint32_t bits) const {
  const Line* line = line_at(cycle);
  std::vector<std::string> parts;
  if (line != nullptr) {
    parts.push_back(line->number != 0 ? fmt::format("line {}", line->number)
                                      : fmt::format("line {} of the recording", line - lines_.data() + 1));
  } else if (!lines_.empty()) {
    parts.emplace_back("before the first whole line");
  }
  if (std::string what = meaning(line, cycle, bits); !what.empty()) parts.push_back(std::move(what));
  return join(parts, ", ");
}

int LineMap::brightness(std::size_t cycle) const {
  const int width = trace_.layout.pins != 0 ? trace_.layout.pins : 8;
  return static_cast<int>(std::uint64_t{trace_.values[cycle]} << 8 >> width & 0xFF);
}

std::string LineMap::meaning(const Line* /*line*/, std::size_t /*cycle*/, std::uint32_t bits) const {
  if (trace_.layout.signal != Signal::i2s) return "";
  return (bits & 1) != 0 ? "word select" : fmt::format("data line {}", std::countr_zero(bits) - 1);
}

}  // namespace vboard::golden
