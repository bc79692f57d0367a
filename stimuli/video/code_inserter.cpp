#include "vboard/stimuli/video/code_inserter.hpp"

#include <fmt/core.h>

#include "vboard/stimuli/video/video_source.hpp"

namespace vboard::stimuli {
namespace {

constexpr int pixel_pins = 28;
constexpr int word_pins = 10;

}  // namespace

CodeInserter::CodeInserter(std::string name)
    : Part(std::move(name), "code_inserter"),
      in_(*this, "in", Layout::bus(pixel_pins), "4:2:2 in the layout of `pixels`, one word a pixel"),
      out_(*this, "out", Layout::bus(2 * word_pins), "Y or BT.656 on pins 9:0, chroma on 19:10"),
      format_(*this, "format", "1080i50", "The raster that arrives", "525i, 625i, 720p50, 1080i59.94 ...",
              parse_raster),
      bits_(*this, "bits", {"12", "8"},
            "12: chroma on pins 23:12 and Y on 11:0. 8: chroma on 23:16 and Y on 15:8") {}

void CodeInserter::connected(Port& /*own*/, const Layout& /*other*/) {
  if ((*format_)->standard_definition()) out_.set_layout(Layout::bus(word_pins));
}

void CodeInserter::start() {
  const video::Raster& raster = **format_;
  const video::Timing& timing = *video::find_timing(raster.name);
  const int vsync_line = raster.total_lines == 525 ? 4 : 1;
  window_ = {.h_delay = (timing.horizontal.sync + timing.horizontal.back_porch) / timing.repetition,
             .width = raster.width,
             .v_delay = raster.active[0].first - vsync_line,
             .height = raster.active[0].last - raster.active[0].first + 1,
             .interlace_offset = 1,
             .input_has_de = false};
  const bool multiplexed = raster.standard_definition();
  layout_ = {.input = color::Encoding::ycbcr422,
             .timing_codes = true,
             .layout = multiplexed ? color::PinLayout::ddr_444 : color::PinLayout::wide_422,
             .twice = multiplexed,
             .driven = multiplexed ? 0xFFF : color::data_bits};
}

void CodeInserter::advance(Time /*from*/, Time until) {
  while (const auto burst = in_.take(until)) {
    for (std::size_t done = 0; done < burst.data.size(); done += block) {
      insert(burst.clock, burst.first + static_cast<Cycle>(done),
             burst.data.subspan(done, std::min(block, burst.data.size() - done)));
    }
  }
}

void CodeInserter::insert(const ClockSegment& clock, Cycle first, std::span<const std::uint32_t> pins) {
  const auto words = std::span(words_).first(pins.size());
  const bool wide = *bits_ == 0;
  for (std::size_t at = 0; at < pins.size(); ++at) {
    const std::uint32_t word = pins[at];
    words[at] = (word & (color::hsync_bit | color::vsync_bit)) |
                (wide ? color::pack_422(word & 0xFFF, word >> 12 & 0xFFF) : word & 0xFFFF00);
  }
  monitor_.process(words);
  generator_.process(window_, words);
  formatter_.process(layout_, words, coded_.data());

  const int words_per_pixel = layout_.twice ? 2 : 1;
  const auto coded = std::span(coded_).first(words.size() * words_per_pixel);
  for (std::uint32_t& word : coded) word = word >> 14 << word_pins | (word >> 2 & 0x3FF);
  const CycleRun run = clock_.next(clock, first, coded.size(), words_per_pixel, 1);
  out_.send(run.clock, run.first, coded);
}

Condition CodeInserter::condition() const {
  if (!in_.has_signal()) return {"idle", "nothing arrives at its input", &in_};
  const video::Raster& raster = **format_;
  const int clocks = monitor_.raster().clocks_per_line;
  return {fmt::format("framing {}", raster.name),
          clocks == raster.total_samples
              ? ""
              : fmt::format("lines of {} clocks arrive, and {} has {}: correct its format", clocks,
                            raster.name, raster.total_samples)};
}

}  // namespace vboard::stimuli
