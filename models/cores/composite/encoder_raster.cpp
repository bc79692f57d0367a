#include "vboard/cores/composite/encoder_raster.hpp"

#include <algorithm>
#include <utility>

#include "vboard/cores/composite/modulator.hpp"

namespace vboard::composite {
namespace {

constexpr double clocks_per_us = 27;

/// Every shape that the sync generator needs for one system.
struct Shapes {
  std::array<std::array<LineShape, 4>, 4> sync;
  std::array<LineShape, 4> gate;

  explicit Shapes(int lines) {
    const bool m = lines == 525;
    const double half_line = m ? 858 : 864;
    for (int first = 0; first < 4; ++first) {
      for (int second = 0; second < 4; ++second) {
        EdgeWriter writer(sync[first][second], INT16_MAX);
        for (const auto& [pulse, start] : {std::pair{first, 0.0}, {second, half_line}}) {
          const double width = pulse_width_us(lines, static_cast<Pulse>(pulse)) * clocks_per_us;
          writer.pulse(start, start + width, m ? 6.4 : 9.2);
        }
      }
    }
    for (int span = 0; span < 4; ++span) {
      const double start = (m ? 9.4 : 10.5) * clocks_per_us + ((span & 1) != 0 ? 0 : half_line);
      const double end = ((span & 2) != 0 ? 2 : 1) * half_line - 1.5 * clocks_per_us;
      EdgeWriter(gate[span], INT16_MAX).pulse(start, end, m ? 6.4 : 13.7);
    }
  }
};

const Shapes& shapes_of(int lines) {
  if (lines == 525) {
    static const Shapes shapes(525);
    return shapes;
  }
  static const Shapes shapes(625);
  return shapes;
}

}  // namespace

void EdgeWriter::edge(bool to_high, double centre, double width) {
  if (to_high == is_high_) return;
  centre += encoder_delay;
  for (; drawn_ < centre + width / 2 && drawn_ < longest_line; ++drawn_) {
    const double progress = std::max((drawn_ - centre) / width, -0.5);
    const int swing = sine(static_cast<std::uint16_t>(static_cast<int>(progress * 32768)));
    const auto between = static_cast<std::int16_t>((32768 + (to_high ? swing : -swing)) * high_ >> 16);
    line_[drawn_] = progress > -0.5 ? between : is_high_ ? high_ : std::int16_t{0};
  }
  is_high_ = to_high;
}

void EdgeWriter::pulse(double start, double end, double width) {
  if (end <= start) return;
  edge(true, start, std::min(width, end - start));
  edge(false, end, std::min(width, end - start));
}

void EncoderRaster::next_line() {
  position = 0;
  if (++line <= frame_lines()) return;
  line = 1;
  frame = (frame + 1) % 12;
}

int EncoderRaster::standard_line() const {
  if (progressive_lines == 0) return line;
  const int from_end = progressive_lines - line;
  return from_end < (lines == 525 ? 1 : 3) ? lines - from_end : line;
}

int EncoderRaster::sequence_line(ColorSystem system) const {
  const int origin = lines == 525 && system == ColorSystem::pal ? 4 : 1;
  return ((frame + 12) * frame_lines() + line - origin) % (12 * frame_lines());
}

int EncoderRaster::half_lines(bool middle) const {
  return (2 * (standard_line() + lines - (lines == 525 ? 4 : 1)) + (middle ? 1 : 0)) % (2 * lines);
}

PictureSpan EncoderRaster::picture(int first, int last) const {
  if (pulse(false) != Pulse::line_sync) return PictureSpan::none;
  const int number = standard_line();
  // A progressive field ends on the frame's last lines, but its window counts straight on.
  const int in_field = progressive_lines != 0 ? line : field_line();
  // The half line 283 goes with the line after it, as 263 does with the line before.
  if (in_field + (lines == 525 && number == 283 ? 1 : 0) < first || in_field > last) return PictureSpan::none;
  if (number == (lines == 525 ? 283 : 23)) return PictureSpan::second_half;
  return pulse(true) == Pulse::none ? PictureSpan::whole : PictureSpan::first_half;
}

const LineShape& EncoderRaster::sync_shape() const {
  return shapes_of(lines).sync[static_cast<int>(pulse(false))][static_cast<int>(pulse(true))];
}

const LineShape& EncoderRaster::gate_shape(PictureSpan span) const {
  return shapes_of(lines).gate[static_cast<int>(span)];
}

const LineShape& flat_shape() {
  static constexpr LineShape flat{};
  return flat;
}

}  // namespace vboard::composite
