#include "vboard/golden/composite/composite_analyzer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "vboard/kernel/exhibit.hpp"

namespace vboard::composite {
namespace {

using meter::Color;
using meter::Field;
using meter::microseconds;
using meter::Phasor;
using meter::sample_hz;

constexpr double millivolts(double counts) { return counts * 1000 / counts_per_volt; }

std::string hex_of(const std::vector<std::uint8_t>& bytes) {
  std::string text;
  for (const int byte : bytes) text += fmt::format("{:02X}", byte);
  return text;
}

Exhibits::Plot line_plot(const Field& field, const meter::Line& line) {
  Exhibits::Plot plot{fmt::format("Line {} of the field", line.number), "µs after 0H", "mV", {{"signal"}}};
  for (int n = field.index(line, -2); n < field.index(line, 64); ++n) {
    plot.series[0].points.push_back(
        {(n - line.start) / microseconds, millivolts(field.samples[n] - field.blanking)});
  }
  return plot;
}

/// The lowest and the highest sample of each microsecond, so that bursts and data show as bands.
Exhibits::Plot interval_plot(const Field& field) {
  const int first_line = field.system_lines == 525 ? 4 : 1;
  const double origin = first_line + (field.second ? field.system_lines / 2.0 : 0);
  Exhibits::Plot plot{"Vertical interval", "line", "mV", {{"signal"}}};
  const auto start = static_cast<int>(field.start);
  for (int n = std::max(start - 4 * 1728, 0); n < start + 25 * field.line_length; n += 27) {
    const auto [low, high] = std::minmax_element(&field.samples[n], &field.samples[n + 27]);
    for (const auto* sample : {std::min(low, high), std::max(low, high)}) {
      plot.series[0].points.push_back(
          {origin + (n - field.start) / field.line_length, millivolts(*sample - field.blanking)});
    }
  }
  return plot;
}

Exhibits::Plot vectorscope(const Field& field, const Color& color, int bar_line) {
  Exhibits::Plot plot{"Vectorscope", "U, mV", "V, mV", {{"chroma"}}, {}, true};
  const meter::ToneFit fit(color.radians_per_sample(), 16);
  for (std::size_t line = 0; line < field.lines.size(); ++line) {
    if (field.lines[line].number != bar_line && field.lines[line].number != bar_line + 1) continue;
    for (int n = field.index(field.lines[line], 5); n < field.index(field.lines[line], 62); n += 3) {
      const Phasor uv = color.demodulate(line, fit.phasor(field, n));
      plot.series[0].points.push_back({millivolts(uv.real()), millivolts(uv.imag())});
    }
  }
  const Standard* standard = meter::recognise(field, color);
  if (standard == nullptr) return plot;
  const auto mark = [&](std::string_view label, double peak_to_peak, double degrees) {
    const Phasor at = std::polar(peak_to_peak / 2, degrees * std::numbers::pi / 180);
    plot.markers.push_back({std::string(label), {at.real(), at.imag()}, {15, 15}});
  };
  const auto bars = meter::standard_bars(*standard);
  for (int k = 1; k < 7; ++k) mark(meter::bar_names[k], bars[k].chroma, bars[k].degrees);
  mark("burst", standard->burst_mv, standard->system == ColorSystem::pal ? 135 : 180);
  return plot;
}

/// One field through a plain notch decoder. SECAM shows only its luma.
Exhibits::Image picture(const Field& field, const Color& color) {
  const bool m = field.system_lines == 525;
  Exhibits::Image image{"Picture", 720, m ? 240 : 288, {}, 4.0 / 3};
  image.rgb.resize(std::size_t{3} * image.width * image.height);
  const bool in_color = color.system && color.system != ColorSystem::secam;
  const meter::ToneFit fit(color.system ? color.radians_per_sample() : 1,
                           color.subcarrier_hz > 4e6 ? 12 : 15);
  const double white = (field.blanking - field.tip) * (m ? 2.5 : 7.0 / 3);
  for (std::size_t line = 0; line < field.lines.size(); ++line) {
    const int row = field.lines[line].number - 23;
    for (int x = 0; x < image.width && row >= 0 && row < image.height; ++x) {
      const int first = field.index(field.lines[line], (m ? 238 + 2 * x : 258 + 2 * x) / microseconds);
      const double y = (color.system ? fit.level(field, first) : field.samples[first + 6]) - field.blanking;
      const Phasor uv = in_color ? color.demodulate(line, fit.phasor(field, first)) : 0;
      std::uint8_t* pixel = &image.rgb[std::size_t{3} * (row * image.width + x)];
      for (const double level :
           {y + 1.140 * uv.imag(), y - 0.395 * uv.real() - 0.581 * uv.imag(), y + 2.032 * uv.real()}) {
        *pixel++ = static_cast<std::uint8_t>(std::clamp(255 * level / white, 0.0, 255.0));
      }
    }
  }
  return image;
}

/// The standard's bars, with white at 75 or 100 %, whichever is nearer to the one measured.
std::array<meter::Bar, 8> wanted_bars(const Color& color, const Standard& standard) {
  auto wanted = meter::standard_bars(standard);
  const double swing = standard.white_mv - standard.black_mv;
  if (millivolts(color.bars[0].luma) < standard.white_mv - swing / 8) wanted[0].luma -= swing / 4;
  return wanted;
}

Exhibits::Table bar_table(const Color& color, const Standard& standard) {
  const bool secam = standard.system == ColorSystem::secam;
  Exhibits::Table table{
      "Read as 75 % bars (the standard's value in brackets)",
      {"bar", "luma, mV", secam ? "D'B, kHz" : "chroma, mV p-p", secam ? "D'R, kHz" : "angle, degrees"}};
  const auto cell = [](double measured, double wanted) {
    return fmt::format("{:.1f} ({:.1f})", measured, wanted);
  };
  const auto wanted = wanted_bars(color, standard);
  for (int k = 0; k < 8; ++k) {
    const meter::Bar& bar = color.bars[k];
    table.rows.push_back({std::string(meter::bar_names[k]), cell(millivolts(bar.luma), wanted[k].luma),
                          secam ? cell(bar.secam_hz[0] / 1000, wanted[k].secam_hz[0] / 1000)
                                : cell(millivolts(bar.chroma), wanted[k].chroma),
                          secam        ? cell(bar.secam_hz[1] / 1000, wanted[k].secam_hz[1] / 1000)
                          : k % 7 == 0 ? ""
                                       : cell(bar.degrees, wanted[k].degrees)});
  }
  return table;
}

}  // namespace

CompositeAnalyzer::CompositeAnalyzer(std::string name)
    : Part(std::move(name), "composite_analyzer"),
      in(*this, "in", Signal::analog, "Composite video, at any sample rate"),
      line_(*this, "line", 150, 25, 306, "The line of each field that is drawn and read as colour bars"),
      clock_(ClockSegment::at_rate(27'000'000)) {
  line_.allow_changes();
  add_metrics();
}

void CompositeAnalyzer::add_metrics() {
  // A measurement reads as nothing while there is no lock.
  const auto add = [this](std::string name, std::string description, auto read) {
    add_metric(std::move(name), std::move(description),
               [this, read] { return finder_.locked() ? read() : decltype(read()){}; });
  };
  add_metric("locked", "Whole fields are arriving", [this] { return finder_.locked(); });
  add_metric("fields", "Fields measured", [this] { return fields_; });
  add_metric("standard", "pal, ntsc, secam, pal-m ...; else monochrome, unknown or none",
             [this] { return standard_name(); });
  add("lines", "Lines in two fields: 625, 525, or even when not interlaced",
      [this] { return std::lround(2 * field_.length / field_.line_length); });
  add("line_rate_hz", "Line rate", [this] { return sample_hz / field_.line_length; });
  add("field_rate_hz", "Field rate", [this] { return sample_hz / field_.length; });
  add("sync_mv", "Sync tip to blanking", [this] { return millivolts(field_.blanking - field_.tip); });
  add("sync_us", "Width of the line sync", [this] { return field_.line_sync_width / microseconds; });
  add("blanking_mv", "Blanking above 0 V", [this] { return millivolts(field_.blanking); });
  add("burst_mv", "Burst, peak to peak", [this] { return millivolts(color_.burst); });
  add("burst_start_us", "From 0H to the burst", [this] { return color_.burst_start_us; });
  add("burst_cycles", "Length of the burst", [this] { return color_.burst_cycles; });
  add("subcarrier_hz", "Subcarrier; in SECAM, the mean of the rest frequencies",
      [this] { return color_.subcarrier_hz; });
  add("cycles_per_line", "Subcarrier over line rate",
      [this] { return color_.subcarrier_hz * field_.line_length / sample_hz; });
  add("sch_deg", "Subcarrier phase against sync, -90 to 90", [this] { return color_.sch_degrees; });
  add("color_field", "The last field's place in the colour sequence, from 1",
      [this] { return color_.field_in_sequence; });
  add("color_sequence", "Fields after which the subcarrier has been seen to repeat, or 0",
      [this] { return sequence_length(); });
  add("secam_db_hz", "SECAM's rest frequency on D'B lines", [this] { return color_.secam_rest_hz[0]; });
  add("secam_dr_hz", "The same on D'R lines", [this] { return color_.secam_rest_hz[1]; });
  for (int k = 0; k < 8; ++k) {
    const std::string bar(meter::bar_names[k]);
    add(bar + "_mv", "Luma of that bar, above blanking",
        [this, k] { return millivolts(color_.bars[k].luma); });
    if (k % 7 == 0) continue;
    add(bar + "_chroma_mv", "Its chroma, peak to peak",
        [this, k] { return millivolts(color_.bars[k].chroma); });
    add(bar + "_deg", "Its angle from +U", [this, k] { return color_.bars[k].degrees; });
  }
  add_metric("bar_level_error", "Worst luma or chroma error against 75 % bars, in per cent of white",
             [this] { return bar_errors().level_percent; });
  add_metric("bar_angle_error", "Worst angle error, in degrees", [this] { return bar_errors().degrees; });
  add_metric("bar_frequency_error", "Worst error of SECAM's bars, in Hz",
             [this] { return bar_errors().secam_hz; });
  add_metric("wss", "The 14 bits of wide-screen signalling, or -1", [this] { return data_.wss; });
  add_metric("vps", "VPS bytes 3 to 15 in hexadecimal", [this] { return hex_of(data_.vps); });
  add_metric("cgms", "The 20 bits of CGMS-A, or -1", [this] { return data_.cgms; });
  add_metric("caption1", "The first field's caption bytes, the first high, or -1",
             [this] { return data_.captions[0]; });
  add_metric("caption2", "The second field's", [this] { return data_.captions[1]; });
  add_metric("caption_text", "The first field's last 128 characters", [this] { return data_.caption_text; });
  add_metric("teletext_packets", "Teletext or NABTS lines read", [this] { return data_.teletext_packets; });
  add_metric("teletext", "The last packet in hexadecimal", [this] { return hex_of(data_.teletext); });
}

void CompositeAnalyzer::advance(Time /*from*/, Time until) {
  sampler_.receive(in, until);
  const Cycle end = clock_.cycle_at(until);
  while (next_ < end && !(sampler_.silent() && finder_.idle())) {
    std::array<std::int16_t, 4096> buffer;
    const auto samples = std::span(buffer).first(std::min<std::size_t>(buffer.size(), end - next_));
    sampler_.sample(clock_, next_, samples);
    finder_.process(samples, [this](Field& field) { measure(field); });
    next_ += static_cast<Cycle>(samples.size());
  }
  next_ = end;
  if (!finder_.locked()) sequence_.clear();
}

void CompositeAnalyzer::measure(Field& field) {
  std::swap(field_, field);
  color_ = meter::measure_color(field_, static_cast<int>(*line_));
  data_.read(field_);
  ++fields_;
  sequence_.emplace_back(color_.field_in_sequence, color_.sch_degrees);
  if (sequence_.size() > 12) sequence_.pop_front();
}

int CompositeAnalyzer::sequence_length() const {
  for (const std::size_t length : {1, 2, 4, 8}) {
    bool repeats = color_.system && sequence_.size() >= length + 2;
    for (std::size_t n = length; repeats && n < sequence_.size(); ++n) {
      repeats = sequence_[n].first == sequence_[n - length].first &&
                std::abs(sequence_[n].second - sequence_[n - length].second) < 3;
    }
    if (repeats) return static_cast<int>(length);
  }
  return 0;
}

std::string CompositeAnalyzer::standard_name() const {
  if (!finder_.locked()) return "none";
  if (!color_.system) return "monochrome";
  const Standard* standard = meter::recognise(field_, color_);
  return standard != nullptr ? std::string(standard->name) : "unknown";
}

CompositeAnalyzer::BarErrors CompositeAnalyzer::bar_errors() const {
  const Standard* standard = finder_.locked() ? meter::recognise(field_, color_) : nullptr;
  if (standard == nullptr) return {};
  const auto wanted = wanted_bars(color_, *standard);

  BarErrors worst{0, 0, 0};
  for (int k = 0; k < 8; ++k) {
    const meter::Bar& bar = color_.bars[k];
    for (const double error :
         {millivolts(bar.luma) - wanted[k].luma, millivolts(bar.chroma) - wanted[k].chroma}) {
      worst.level_percent = std::max(worst.level_percent, 100 * std::abs(error) / standard->white_mv);
    }
    if (k % 7 == 0) continue;
    if (standard->system == ColorSystem::secam) {
      worst.secam_hz = std::max({worst.secam_hz, std::abs(bar.secam_hz[0] - wanted[k].secam_hz[0]),
                                 std::abs(bar.secam_hz[1] - wanted[k].secam_hz[1])});
    } else {
      worst.degrees = std::max(worst.degrees, std::abs(std::remainder(bar.degrees - wanted[k].degrees, 360)));
    }
  }
  return worst;
}

Condition CompositeAnalyzer::condition() const {
  if (finder_.locked()) {
    return {fmt::format("locked to {} with {} lines, sync {:.0f} mV", standard_name(), field_.system_lines,
                        millivolts(field_.blanking - field_.tip))};
  }
  return {"not locked",
          in.has_signal() ? "its input has no 525- or 625-line sync" : "its input has no signal", &in};
}

void CompositeAnalyzer::exhibit(Exhibits& exhibits) const {
  if (fields_ == 0) return;
  const int bar_line = static_cast<int>(*line_);
  exhibits.images.push_back(picture(field_, color_));
  if (const meter::Line* line = field_.line(bar_line)) exhibits.plots.push_back(line_plot(field_, *line));
  exhibits.plots.push_back(interval_plot(field_));
  if (color_.system && color_.system != ColorSystem::secam) {
    exhibits.plots.push_back(vectorscope(field_, color_, bar_line));
  }
  const Standard* standard = meter::recognise(field_, color_);
  const BarErrors errors = bar_errors();
  const bool shows_bars = errors.degrees < 30 && errors.secam_hz < 100e3;
  if (standard != nullptr && shows_bars) exhibits.tables.push_back(bar_table(color_, *standard));
}

}  // namespace vboard::composite
