// The encoder's sync generator: what happens on which line and clock.

#include <algorithm>
#include <boost/container/static_vector.hpp>

#include "vboard/cores/composite/encoder.hpp"
#include "vboard/cores/support/exact_math.hpp"

namespace vboard::composite {
namespace {

constexpr double burst_edge = 13.7;  // a rise of 300 ns

}  // namespace

void Encoder::configure(const EncoderSettings& settings) {
  settings_ = settings;
  raster_.lines = settings.lines;
  raster_.progressive_lines = settings.progressive_lines;
  raster_.position = std::min(raster_.position, raster_.line_clocks() - 1);
  raster_.line = std::min(raster_.line, raster_.frame_lines());
  modulator_.increment = settings.subcarrier;
  modulator_.offset = settings.subcarrier_phase;
  design_filters();

  EdgeWriter(burst_shape_, INT16_MAX).pulse(settings.burst_start, settings.burst_end, burst_edge);
  for (int halves = 1; halves <= 2 && settings.system == ColorSystem::secam; ++halves) {
    const double end = halves * 0.5 * raster_.line_clocks() - 40.5;
    EdgeWriter(secam_shapes_[halves - 1], INT16_MAX).pulse(settings.burst_start, end, burst_edge);
  }
  plan_line();
}

void Encoder::trigger_line(int position) {
  word_phase_ = 0;
  raster_.position = position % raster_.line_clocks();
}

bool Encoder::on_time(std::size_t words, int position) const {
  const int ahead = static_cast<int>(words);
  return (word_phase_ + ahead) % 4 == 0 && (raster_.position + ahead - position) % raster_.line_clocks() == 0;
}

void Encoder::trigger_frame(int line) {
  raster_.line = (line - 1) % raster_.frame_lines() + 1;
  plan_line();
}

void Encoder::follow_v_switch(bool inverted) {
  if (inverted != second_of_pair_) switch_flipped_ = !switch_flipped_;
  plan_line();
}

bool Encoder::in_even_field() const {
  return raster_.progressive_lines == 0 &&
         raster_.half_lines(raster_.position >= raster_.line_clocks() / 2) >= raster_.lines;
}

bool Encoder::in_first_field_of_sequence() const {
  const int frames = settings_.system == ColorSystem::ntsc ? 2 : settings_.system == ColorSystem::pal ? 4 : 6;
  return raster_.frame % frames == 0 && raster_.half_lines(false) < raster_.lines;
}

void Encoder::start_line() {
  raster_.next_line();
  service_ = VbiService::none;
  plan_line();

  const int sequence_line = raster_.sequence_line(settings_.system);
  secam_.restart((raster_.frame % 2 == 1) != (sequence_line % 3 == 2));
  if (settings_.phase_reset == PhaseReset::never || raster_.progressive_lines != 0) return;
  const int period = settings_.phase_reset == PhaseReset::two_lines      ? 2
                     : settings_.phase_reset == PhaseReset::eight_fields ? 4 * raster_.lines
                                                                         : 2 * raster_.lines;
  // Between resets this is the phase that the oscillator has anyway, unless a trigger has moved the raster.
  const int clocks = sequence_line % period * raster_.line_clocks() - encoder_delay;
  modulator_.phase = static_cast<std::uint32_t>(clocks) * modulator_.increment;
}

void Encoder::plan_line() {
  const bool pal = settings_.system == ColorSystem::pal;
  second_of_pair_ = (raster_.sequence_line(settings_.system) % 2 == 1) != switch_flipped_;
  has_burst_ =
      !settings_.sync_only && has_burst(raster_.lines, raster_.standard_line(), pal, second_of_pair_);
  blanking_ =
      raster_.standard_picture() == PictureSpan::none ? settings_.vertical_blanking : settings_.blanking;
  const bool taken = service_ != VbiService::none && service_ != VbiService::wss;
  picture_ = taken || settings_.sync_only ? PictureSpan::none
                                          : raster_.picture(settings_.first_line, settings_.last_line);
}

/// A line's data is fixed as late as it can be, so that a packet in its own blanking still counts.
int Encoder::data_position() const {
  const int teletext = settings_.vbi.teletext ? settings_.vbi.teletext_start : longest_line;
  return encoder_delay + std::min(raster_.lines == 525 ? 249 : 266, teletext - 3);
}

void Encoder::draw_data() {
  service_ = vbi_.draw(settings_.vbi, raster_, data_);
  if (service_ == VbiService::caption) ++counts_.captions[raster_.second_field() ? 1 : 0];
  if (service_ == VbiService::teletext) ++counts_.teletext_lines;
  plan_line();
}

void Encoder::make_flags(FlagTrack& track, std::size_t count) const {
  const int first = raster_.position - encoder_delay;  // clocks after 0H, at the output
  const int length = raster_.line_clocks();
  // Each is a clock of this run, and below it the flag that flips there.
  boost::container::static_vector<int, std::size_t{2} * longest_line> flips;
  const auto raise = [&](Flag flag, int start, int end) {
    start = std::max(start - first, 0);
    end = std::min(end - first, static_cast<int>(count));
    if (start >= end) return;
    flips.push_back(start << 8 | flag);
    flips.push_back(end << 8 | flag);
  };
  const auto clocks_of = [&](Pulse pulse) {
    return static_cast<int>(exact::round(pulse_width_us(raster_.lines, pulse) * 27));
  };

  raise(hsync, 0, clocks_of(Pulse::line_sync));
  const int line_start = raster_.half_lines(false);
  for (int half = -1; half < 2; ++half) {
    const int half_lines = line_start + half < 0 ? 2 * raster_.lines - 1 : line_start + half;
    const bool second = half_lines >= raster_.lines;
    const int start = half * length / 2;
    if (half_lines - (second ? raster_.lines : 0) < (raster_.lines == 525 ? 6 : 5)) {
      raise(vsync, start, start + length / 2);
    }
    if ((track.wanted & even_field) != 0 && second && raster_.progressive_lines == 0) {
      raise(even_field, start, start + length / 2);
    }
  }

  if ((track.wanted & csync) != 0) {
    EncoderRaster next = raster_;
    next.next_line();
    int start = -settings_.composite_sync_advance;
    for (const Pulse pulse : {raster_.pulse(false), raster_.pulse(true), next.pulse(false)}) {
      raise(csync, start, start + clocks_of(pulse));
      start += length / 2;
    }
  }
  for (int n = (word_phase_ + 1) % 2; (track.wanted & luma_enable) != 0 && n < static_cast<int>(count);
       n += 2) {
    raise(luma_enable, first + n, first + n + 1);
  }
  if ((track.wanted & request) != 0 && settings_.vbi.is_teletext_line(raster_)) {
    const int opens = settings_.vbi.teletext_start - settings_.request_lead;
    const int clocks = VbiSettings::teletext_clocks(raster_.lines, settings_.vbi.nabts);
    const double bit = VbiSettings::teletext_period(raster_.lines);
    if (settings_.request_window) {
      raise(request, opens, opens + clocks + static_cast<int>(settings_.request_extra_bits * bit));
    }
    for (int n = 0; !settings_.request_window && n * bit < clocks; ++n) {
      raise(request, opens + static_cast<int>(n * bit), opens + static_cast<int>(n * bit) + 2);
    }
  }

  std::sort(flips.begin(), flips.end());
  std::uint8_t flags = 0;
  std::size_t done = 0;
  for (const int flip : flips) {
    track.hold(flags, (flip >> 8) - done);
    done = flip >> 8;
    flags ^= flip & 0xFF;
  }
  track.hold(flags, count - done);
}

}  // namespace vboard::composite
