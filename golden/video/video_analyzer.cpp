#include "vboard/golden/video/video_analyzer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "vboard/cores/video/color.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/media/still.hpp"

namespace vboard::golden {
namespace {

using video::Picture;

constexpr Time longest_gap = 100 * microsecond;
constexpr std::size_t words_at_once = 2048;

const video::Timing* parse_mode(std::string_view text) {
  if (const video::Timing* timing = video::find_timing(trimmed(text))) return timing;
  std::vector<std::string> names;
  for (const video::Timing& timing : video::timings()) names.emplace_back(timing.name);
  throw_unknown("format", text, names);
}

Ratio nominal_rate(double hertz) {
  for (const video::Raster& raster : video::rasters()) {
    if (std::abs(hertz / raster.frame_rate.value() - 1) < 0.0005) return raster.frame_rate;
  }
  return {static_cast<std::uint64_t>(std::max(std::llround(hertz * 1000), 1LL)), 1000};
}

template <class Word>
void gather(const RawBurst& burst, std::size_t first, std::size_t stride, std::span<std::uint32_t> out) {
  const Word* words = burst.as<Word>().data.data() + first;
  // With the stride a constant, the compiler can use vectors.
  const auto copy = [&](auto step) {
    for (std::size_t index = 0; index < out.size(); ++index) out[index] = words[index * step];
  };
  if (stride == 1) return copy(std::integral_constant<std::size_t, 1>());
  if (stride == 2) return copy(std::integral_constant<std::size_t, 2>());
  copy(std::integral_constant<std::size_t, VideoAnalyzer::most_channels>());
}

void copy_overlap(const Picture& from, Picture& to) {
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = 0; y < std::min(from.height(), to.height()); ++y) {
      std::copy_n(from.row(plane, y).begin(), std::min(from.plane_width(plane), to.plane_width(plane)),
                  to.row(plane, y).begin());
    }
  }
}

}  // namespace

VideoAnalyzer::VideoAnalyzer(std::string name)
    : Part(std::move(name), "video_analyzer"),
      in(*this, "in", Signal::any, "a parallel video bus"),
      bus_(*this, "bus", {"auto", "bt656", "bt1120", "pixels"},
           "auto takes 24 pins or more as pixels; bt656 and bt1120 read such a bus's timing codes"),
      channels_(*this, "channels", {"auto", "1", "2", "4"},
                "BT.656 streams interleaved; auto takes 2 at 54 or 72 MHz and 4 at 108 or 144 MHz"),
      encoding_(*this, "encoding", {"rgb", "rgb_limited", "rgb_ddr", "ycbcr444", "ycbcr422", "ycbcr422_12"},
                "what the data pins of a pixels bus hold"),
      clocks_per_pixel_(*this, "clocks_per_pixel", 1, 1, 10,
                        "words for each pixel of a pixels bus; rgb_ddr takes twice this"),
      mode_(*this, "format", "",
            "where the picture lies on a pixels bus without DE; by default the mode that the syncs match",
            "a CEA or VESA mode", parse_mode),
      left_(*this, "left", -1, -1, 4096,
            "without DE: pixels from HSYNC's leading edge to the picture, in place of the mode's"),
      top_(*this, "top", -1, -1, 4096, "likewise, lines from VSYNC's leading edge"),
      width_(*this, "width", -1, -1, 4096, "likewise, the picture's width"),
      height_(*this, "height", -1, -1, 4096, "likewise, its height"),
      probe_x_(*this, "probe_x", 0, 0, 4095, "the column that the metrics luma to blue read"),
      probe_y_(*this, "probe_y", 0, 0, 8191, "their row"),
      video_(*this, "video", Parameter::Path::output,
             "every whole frame, as Y4M; NAME-ch2.y4m and so on for further channels"),
      png_(*this, "png", Parameter::Path::output, "the last whole frame, as PNG; named likewise"),
      comparison_(*this, 24),
      words_(words_at_once) {
  probe_x_.allow_changes();
  probe_y_.allow_changes();
  for (Parameter* parameter : std::initializer_list<Parameter*>{
           &bus_, &channels_, &encoding_, &clocks_per_pixel_, &mode_, &left_, &top_, &width_, &height_}) {
    parameter->allow_changes([this] { make_readers(1); });
  }
  add_bus_metrics();
  add_channel_metrics("", 0);
  for (int channel = 0; channel < most_channels; ++channel) {
    const std::string prefix = fmt::format("ch{}_", channel + 1);
    add_metric(prefix + "locked", "whether this channel's frames are arriving",
               [this, channel] { return locked(channel); });
    add_channel_metrics(prefix, channel);
  }
}

void VideoAnalyzer::add_channel_metrics(const std::string& prefix, int channel) {
  add_metric(prefix + "format", "a standard name, or else as 960x576i50; none while unlocked",
             [this, channel] { return format_name(channel); });
  add_metric(prefix + "frames", "whole frames received",
             [this, channel] { return reader(channel).assembler().frames(); });
  add_metric(prefix + "id", "the ID in the timing codes or the blanking; else -1",
             [this, channel] { return reader(channel).measured().id; });
  add_metric(prefix + "no_video", "whether the timing codes flag a loss of video",
             [this, channel] { return reader(channel).measured().no_video; });
  comparison_.add_metrics(prefix, [this, channel] { return subject(channel); });
}

void VideoAnalyzer::add_bus_metrics() {
  const auto total = [this](auto count) {
    return [this, count] {
      std::uint64_t sum = 0;
      for (const auto& each : readers_) sum += count(*each);
      return sum;
    };
  };
  add_metric("locked", "whether frames are arriving on every channel", [this] {
    bool all = locked(0);
    for (int channel = 1; channel < channel_count(); ++channel) all = all && locked(channel);
    return all;
  });
  add_metric("channels", "how many the bus carries", [this] { return channel_count(); });
  add_metric("code_errors", "timing codes with wrong protection bits or out of turn, while locked",
             total([](const BusReader& each) { return each.measured().code_errors; }));
  add_metric("timing_errors", "rows and frames of another size than the one before, while locked",
             total([](const BusReader& each) { return each.assembler().timing_errors(); }));
  add_metric("clock_hz", "words a second", [this] { return in.has_signal() ? last_run_.clock.hertz() : 0; });
  add_metric("width", "of the last frame", [this] { return picture().width(); });
  add_metric("height", "of the last frame", [this] { return picture().height(); });
  add_metric("interlaced", "whether it had two fields",
             [this] { return frame(0).scan != video::Scan::progressive; });
  add_metric("total_lines", "its lines, blanking included", [this] { return frame(0).total_lines; });
  add_metric("frame_rate", "frames a second", [this] { return frame(0).rate(); });

  using Measured = BusReader::Measurements;
  const auto measured = [this](const char* name, const char* description, auto member) {
    add_metric(name, description, [this, member] { return reader(0).measured().*member; });
  };
  measured("line_clocks", "words in the last line", &Measured::line_clocks);
  measured("active_left", "words from HSYNC's leading edge, or from EAV, to the picture",
           &Measured::active_left);
  measured("active_top", "lines from VSYNC's leading edge, or from V's rise, to the picture",
           &Measured::active_top);
  measured("hsync_clocks", "the width of HSYNC", &Measured::hsync_clocks);
  measured("vsync_lines", "the width of VSYNC", &Measured::vsync_lines);
  measured("hsync_high", "whether HSYNC is active high", &Measured::hsync_high);
  measured("vsync_high", "whether VSYNC is active high", &Measured::vsync_high);
  add_metric("shift_x", "pixels that the picture lies right of the reference",
             [this] { return comparison_.result(subject(0)).shift_x; });
  add_metric("shift_y", "rows that it lies below it",
             [this] { return comparison_.result(subject(0)).shift_y; });
  for (int index = 0; const char* name : {"luma", "cb", "cr", "red", "green", "blue"}) {
    add_metric(name, "at the probe in the last frame, in codes of the bus; -1 outside it",
               [this, index] { return probe(index >= 3, index % 3); });
    ++index;
  }
}

void VideoAnalyzer::connected(Port& own, const Layout& other) {
  if (other.signal != Signal::parallel && other.signal != Signal::any) {
    throw Error(fmt::format("{} takes a parallel bus, not this {}", own.full_name(), other.describe()));
  }
  Part::connected(own, other);
}

void VideoAnalyzer::start() {
  comparison_.start();
  if (!video_->empty()) recordings_[0].writer.emplace(*video_);
  if (!png_->empty()) OutputFile{*png_};
  make_readers(1);
}

void VideoAnalyzer::make_readers(int count) {
  const int pins = in.layout().pins;
  const auto encoding = encoding_.as<PixelReader::Encoding>();
  const auto setting = [](const IntegerSetting& value) { return static_cast<int>(*value); };
  readers_.clear();
  for (int slot = 0; slot < count; ++slot) {
    if (bus_.as<Bus>() == Bus::pixels || (bus_.as<Bus>() == Bus::automatic && pins >= 24)) {
      const int clocks = setting(clocks_per_pixel_) * (encoding == PixelReader::Encoding::rgb_ddr ? 2 : 1);
      readers_.push_back(std::make_unique<PixelReader>(PixelReader::Settings{
          encoding, clocks, *mode_, setting(left_), setting(top_), setting(width_), setting(height_)}));
    } else {
      readers_.push_back(std::make_unique<TimingCodeReader>(pins == 10 || pins == 20 ? 10 : 8));
    }
    readers_.back()->on_frame = [this, slot] { take_frame(slot); };
  }
  last_run_ = {};
}

int VideoAnalyzer::channels_at(double hertz) const {
  if (in.layout().pins > 10) return 1;
  if (*channels_ != 0) return 1 << (*channels_ - 1);
  for (const int count : {2, 4}) {
    if (std::abs(hertz / count / 27e6 - 1) < 0.01 || std::abs(hertz / count / 36e6 - 1) < 0.01) return count;
  }
  return 1;
}

void VideoAnalyzer::advance(Time /*from*/, Time until) {
  while (const RawBurst burst = in.take_raw(until)) {
    const bool unbroken = last_run_ && burst.clock == last_run_.clock &&
                          burst.first == last_run_.first + static_cast<Cycle>(last_run_.count);
    if (!unbroken) {
      const int count = channels_at(burst.clock.hertz());
      if (count != channel_count()) make_readers(count);
      if (last_run_ && burst.time_of(0) - last_run_.time_of(last_run_.count - 1) > longest_gap) {
        for (const auto& each : readers_) each->restart();
      }
    }
    last_run_ = burst;
    distribute(burst);
  }
}

void VideoAnalyzer::distribute(const RawBurst& burst) {
  const int stride = channel_count();
  const Bus bus = bus_.as<Bus>();
  // A pixels bus has BT.656 on its blue pins, and BT.1120 on its green and red ones.
  const bool within_pixels = in.layout().pins >= 24 && (bus == Bus::bt656 || bus == Bus::bt1120);
  if (burst.element_size == 4 && !within_pixels)
    return readers_[0]->process({burst.as<std::uint32_t>().data, burst.clock, burst.first});
  const auto gather_words = burst.element_size == 1   ? gather<std::uint8_t>
                            : burst.element_size == 2 ? gather<std::uint16_t>
                                                      : gather<std::uint32_t>;
  for (std::size_t block = 0; block < burst.count; block += words_at_once * stride) {
    for (std::size_t first = block; first < std::min(block + stride, burst.count); ++first) {
      const auto words =
          std::span(words_).first(std::min(words_at_once, (burst.count - first + stride - 1) / stride));
      gather_words(burst, first, stride, words);
      if (within_pixels) {
        for (std::uint32_t& word : words) word = bus == Bus::bt656 ? word & 0xFF : word >> 8 & 0xFFFF;
      }
      const Cycle cycle = burst.first + static_cast<Cycle>(first);
      readers_[cycle & (stride - 1)]->process({words, burst.clock, cycle, stride});
    }
  }
}

int VideoAnalyzer::channel_of(int slot) const {
  int lower = 0;
  for (const auto& one : readers_) {
    const auto same_id = [&](const auto& other) { return other->measured().id == one->measured().id; };
    if (std::count_if(readers_.begin(), readers_.end(), same_id) > 1) return slot;
    if (one->measured().id < readers_[slot]->measured().id) ++lower;
  }
  return lower;
}

const BusReader& VideoAnalyzer::reader(int channel) const {
  static const TimingCodeReader idle(8);
  for (int slot = 0; slot < channel_count(); ++slot) {
    if (channel_of(slot) == channel) return *readers_[slot];
  }
  return idle;
}

void VideoAnalyzer::take_frame(int slot) {
  ++frames_;
  if (!video_->empty()) record(readers_[slot]->assembler().frame(), channel_of(slot));
}

std::string VideoAnalyzer::path_for(const std::string& path, int channel) const {
  return channel == 0 ? path : media::with_suffix(path, fmt::format("-ch{}", channel + 1));
}

// A decoder's picture may breathe by a few pixels, and its rate wander, without starting another file.
void VideoAnalyzer::record(const CapturedFrame& frame, int channel) {
  constexpr int tolerance = 4;
  Recording& recording = recordings_[channel];
  if (!recording.writer) recording.writer.emplace(path_for(*video_, channel));
  const Picture& seen = frame.picture;
  Picture& canvas = recording.canvas;
  if (std::abs(seen.width() - canvas.width()) > tolerance ||
      std::abs(seen.height() - canvas.height()) > tolerance || seen.sampling() != canvas.sampling() ||
      std::abs(frame.rate() / recording.rate.value() - 1) > 0.1) {
    canvas = Picture(seen.width(), seen.height(), seen.sampling());
    recording.rate = nominal_rate(frame.rate());
    recording.scan = frame.scan;
  }
  const bool same_size = seen.width() == canvas.width() && seen.height() == canvas.height();
  if (!same_size) copy_overlap(seen, canvas);
  recording.writer->write(same_size ? seen : canvas, recording.rate, recording.scan);
}

bool VideoAnalyzer::locked(int channel) const {
  const CapturedFrame& last = frame(channel);
  return reader(channel).assembler().locked() && in.has_signal(longest_gap) &&
         now() - last.end < 2 * last.period;
}

std::string VideoAnalyzer::format_name(int channel) const {
  if (!locked(channel)) return "none";
  if (const std::string_view name = reader(channel).standard_name(); !name.empty()) return std::string(name);
  const CapturedFrame& last = frame(channel);
  const bool interlaced = last.scan != video::Scan::progressive;
  return fmt::format("{}x{}{}{:.4g}", last.picture.width(), last.picture.height(), interlaced ? 'i' : 'p',
                     nominal_rate(last.rate()).value() * (interlaced ? 2 : 1));
}

PictureComparison::Subject VideoAnalyzer::subject(int channel) const {
  const CapturedFrame& last = frame(channel);
  return {&last.picture, last.bits, static_cast<std::uint64_t>(to_seconds(last.end) * last.rate()),
          static_cast<std::uint64_t>(last.end)};
}

int VideoAnalyzer::probe(bool rgb, int plane) const {
  const Picture& last = picture();
  if (*probe_x_ >= last.width() || *probe_y_ >= last.height()) return -1;
  video::Color color = last.pixel(static_cast<int>(*probe_x_), static_cast<int>(*probe_y_));
  if (rgb != (last.sampling() == video::Sampling::rgb)) {
    color = (rgb ? video::to_rgb : video::to_ycbcr)(color, video::usual_colorimetry(last.height()));
  }
  return color[plane] >> (10 - frame(0).bits);
}

Condition VideoAnalyzer::condition() const {
  if (!in.has_signal(longest_gap)) return {"no signal", "nothing arrives on its input", &in};
  std::vector<std::string> formats;
  Condition result;
  for (int channel = 0; channel < channel_count(); ++channel) {
    formats.push_back(format_name(channel));
    if (!locked(channel))
      result = {"", "the bus is clocked, but has not carried two frames' timing codes or syncs", &in};
  }
  result.state = fmt::format("receiving {} at {}", join(formats, ", "), format_rate(last_run_.clock.hertz()));
  return result;
}

void VideoAnalyzer::exhibit(Exhibits& exhibits) const {
  for (int channel = 0; channel < channel_count(); ++channel) {
    const Picture& last = picture(channel);
    if (last.empty()) continue;
    const std::string title =
        channel_count() == 1 ? "Picture received" : fmt::format("Channel {}", channel + 1);
    exhibits.images.push_back(media::to_image(title, last, video::usual_colorimetry(last.height())));
    comparison_.exhibit(title, subject(channel), exhibits);
  }
}

void VideoAnalyzer::finish() {
  for (int channel = 0; channel < most_channels; ++channel) {
    if (auto& writer = recordings_[channel].writer) writer->commit();
    const Picture& last = picture(channel);
    if (!png_->empty() && !last.empty())
      media::write_png(path_for(*png_, channel), last, video::usual_colorimetry(last.height()));
  }
  if (frames_ == 0 && !(video_->empty() && png_->empty())) {
    post(now(), Severity::note, "video_analyzer.no-frames",
         "no whole frame arrived, so there is no picture to save: check the bus, or wait longer");
  }
}

}  // namespace vboard::golden
