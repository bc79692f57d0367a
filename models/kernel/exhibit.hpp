#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace vboard {

/// What a part shows in the report.
struct Exhibits {
  struct Image {
    std::string title;
    int width = 0;
    int height = 0;
    std::vector<std::uint8_t> rgb;  ///< three bytes a pixel, row by row
    double aspect = 0;              ///< width over height as shown; 0 for square pixels
  };

  struct Point {
    double x = 0;
    double y = 0;
  };

  struct Series {
    std::string name;
    std::vector<Point> points;
    bool joined = true;  ///< a line, or else dots
  };

  /// A labelled box, such as a vectorscope's target.
  struct Marker {
    std::string label;
    Point centre;
    Point half_size;
  };

  struct Plot {
    std::string title;
    std::string x_label;
    std::string y_label;
    std::vector<Series> series;
    std::vector<Marker> markers;
    bool square = false;  ///< both axes on one scale, about the origin
  };

  struct Table {
    std::string title;
    std::vector<std::string> columns;
    std::vector<std::vector<std::string>> rows;
  };

  std::vector<Image> images;
  std::vector<Plot> plots;
  std::vector<Table> tables;
};

}  // namespace vboard
