#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "vboard/runner/report/markup.hpp"

namespace vboard::report {
namespace {

using Point = Exhibits::Point;

constexpr double width = 440;
constexpr double left_margin = 58;
constexpr double right_margin = 12;
constexpr double top_margin = 22;
constexpr double bottom_margin = 38;
constexpr int colours = 4;

bool is_finite(const Point& point) { return std::isfinite(point.x) && std::isfinite(point.y); }

/// Values mapped to a stretch of the drawing.
struct Axis {
  double near = 0;
  double far = 0;
  double least = std::numeric_limits<double>::infinity();
  double most = -std::numeric_limits<double>::infinity();

  void include(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }

  void pad(double share) {
    if (least > most) least = most = 0;
    const double margin =
        most - least > std::abs(most) * 1e-9 ? (most - least) * share : std::max(1.0, std::abs(most) / 10);
    least -= margin;
    most += margin;
  }

  double place(double value) const { return near + (far - near) * (value - least) / (most - least); }

  /// At 1, 2 or 5 times a power of ten.
  std::vector<double> ticks() const {
    const double rough = (most - least) / 7;
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double step = decade * (rough <= decade       ? 1
                                  : rough <= 2 * decade ? 2
                                  : rough <= 5 * decade ? 5
                                                        : 10);
    std::vector<double> values;
    for (auto index = std::llround(std::ceil(least / step)); static_cast<double>(index) * step <= most;
         ++index) {
      values.push_back(static_cast<double>(index) * step);
    }
    return values;
  }
};

void fit(const Exhibits::Plot& plot, Axis& x, Axis& y) {
  const auto include = [&](const Point& point) {
    if (!is_finite(point)) return;
    x.include(point.x);
    y.include(point.y);
  };
  for (const Exhibits::Series& series : plot.series)
    std::for_each(series.points.begin(), series.points.end(), include);
  for (const Exhibits::Marker& marker : plot.markers) {
    include({marker.centre.x - marker.half_size.x, marker.centre.y - marker.half_size.y});
    include({marker.centre.x + marker.half_size.x, marker.centre.y + marker.half_size.y});
  }
  x.pad(plot.square ? 0.08 : 0.01);
  y.pad(0.08);
  if (!plot.square) return;
  x.most = y.most = std::max({x.most, y.most, -x.least, -y.least});
  x.least = y.least = -x.most;
}

std::string grid(const Axis& x, const Axis& y) {
  std::string svg;
  for (const double value : x.ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text class="quiet" x="{0:.1f}" y="{3}" text-anchor="middle">{4:.6g}</text>)",
        x.place(value), y.near, y.far, y.near + 15, value);
  }
  for (const double value : y.ticks()) {
    svg += fmt::format(
        R"(<path class="grid" d="M{1} {0:.1f}H{2}"/><text class="quiet" x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4:.6g}</text>)",
        y.place(value), x.near, x.far, x.near - 5, value);
  }
  return svg;
}

std::string trace(const Exhibits::Series& series, std::size_t colour, const Axis& x, const Axis& y) {
  std::string path;
  for (const Point& point : series.points) {
    if (!is_finite(point)) continue;
    path += fmt::format("{}{:.1f} {:.1f}{}", series.joined && !path.empty() ? "L" : "M", x.place(point.x),
                        y.place(point.y), series.joined ? "" : "h0");
  }
  return fmt::format(
      R"svg(<path fill="none" stroke="var(--s{})" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round" d="{}"/>)svg",
      colour % colours, series.joined ? 1.1 : 3.0, path);
}

}  // namespace

std::string plot_svg(const Exhibits::Plot& plot) {
  const double inner_height = plot.square ? width - left_margin - right_margin : 200;
  const double height = top_margin + inner_height + bottom_margin;
  Axis x{left_margin, width - right_margin};
  Axis y{top_margin + inner_height, top_margin};
  fit(plot, x, y);

  std::string svg = fmt::format(R"(<svg viewBox="0 0 {} {}" role="img" aria-label="{}">{})", width, height,
                                escaped(plot.title), grid(x, y));
  std::string legend;
  for (std::size_t index = 0; index < plot.series.size(); ++index) {
    svg += trace(plot.series[index], index, x, y);
    legend += fmt::format(R"svg(<tspan dx="10" fill="var(--s{})">{}</tspan>)svg", index % colours,
                          escaped(plot.series[index].name));
  }
  for (const auto& [label, centre, half] : plot.markers) {
    svg += fmt::format(
        R"(<path class="net" d="M{0:.1f} {1:.1f}H{2:.1f}V{3:.1f}H{0:.1f}Z"/><text x="{2:.1f}" y="{3:.1f}" dx="3">{4}</text>)",
        x.place(centre.x - half.x), y.place(centre.y - half.y), x.place(centre.x + half.x),
        y.place(centre.y + half.y), escaped(label));
  }
  svg +=
      fmt::format(R"(<text x="{}" y="14">{}</text>)", left_margin - 10, plot.series.size() > 1 ? legend : "");
  svg += fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{}</text>)", (x.near + x.far) / 2,
                     height - 5, escaped(plot.x_label));
  return svg +
         fmt::format(
             R"svg(<text transform="translate(12 {}) rotate(-90)" text-anchor="middle">{}</text></svg>)svg",
             (y.near + y.far) / 2, escaped(plot.y_label));
}

}  // namespace vboard::report
