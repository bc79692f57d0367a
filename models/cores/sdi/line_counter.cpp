#include "vboard/cores/sdi/line_counter.hpp"

#include <algorithm>

namespace vboard::sdi {
namespace {

constexpr int code_clocks = 4;

int length(std::uint64_t clocks) { return static_cast<int>(std::min<std::uint64_t>(clocks, 0xFFFF)); }

}  // namespace

int line_of_change(const video::Raster& raster, video::TimingCode before, video::TimingCode after) {
  const auto shows = [&](int line, video::TimingCode code) {
    line = (line + raster.total_lines - 1) % raster.total_lines + 1;
    return raster.field(line) == code.field && raster.vertical_blanking(line) == code.vertical_blanking;
  };
  if (before.field == after.field && before.vertical_blanking == after.vertical_blanking) return 0;
  if (raster.total_lines == 525 && !after.vertical_blanking) return 0;
  for (const video::LineRange& range : {raster.second_field, raster.active[0], raster.active[1]}) {
    for (const int line : {range.first, range.last % raster.total_lines + 1}) {
      if (range.first != 0 && shows(line - 1, before) && shows(line, after)) return line;
    }
  }
  return 0;
}

LineCounter::Step LineCounter::advance(std::span<const std::uint32_t> bus) {
  const auto result = finder_.find(bus);
  clocks_ += result.consumed;
  if (!result.found || result.xyz < 0x200) return {result.consumed, std::nullopt};
  const auto code = video::TimingCode::from_xyz(result.xyz);
  if (code.end_of_active) {
    begin_line(code);
  } else {
    active_since_ = clocks_;
    if (line_.number != 0) line_.active_start = length(clocks_ - line_.start);
  }
  return {result.consumed, code};
}

void LineCounter::begin_line(video::TimingCode code) {
  const bool first = line_.number == 0;
  const std::uint64_t start = clocks_ - code_clocks;
  if (!first) line_.clocks = length(start - line_.start);
  if (active_since_) line_.active_clocks = length(start - *active_since_);
  if (code.field) {
    interlaced_ = true;
    field_ended_in_first_ = false;
  } else if (!first && code.vertical_blanking && !line_.code.vertical_blanking) {
    if (field_ended_in_first_) interlaced_ = false;
    field_ended_in_first_ = true;
  }
  line_.layout = &layout();
  const int changed = first ? 0 : line_of_change(*line_.layout, line_.code, code);
  line_.number = changed != 0 ? changed : line_.number >= line_.layout->total_lines ? 1 : line_.number + 1;
  line_.numbered = line_.numbered || changed != 0;
  line_.code = code;
  line_.start = start;
}

const video::Raster& LineCounter::layout() const {
  static const std::array layouts = {video::find_raster("525i"), video::find_raster("625i"),
                                     video::find_raster("720p60"), video::find_raster("1080i60"),
                                     video::find_raster("1080p60")};
  if (line_.active_clocks == 1440) return *layouts[line_.clocks == 1728 ? 1 : 0];
  if (line_.active_clocks == 1280) return *layouts[2];
  return *layouts[interlaced_.value_or(assumed_interlaced_) ? 3 : 4];
}

}  // namespace vboard::sdi
