#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vboard/kernel/exhibit.hpp"

/// Pieces of HTML. A function that takes `text` escapes it; one that takes `html` does not.
namespace vboard::report {

/// Safe in HTML and XML, between tags and in a quoted attribute.
std::string escaped(std::string_view text);

/// The page with the project's style sheet.
std::string page(std::string_view title_text, std::string_view body_html);

struct Row {
  std::vector<std::string> cell_texts;
  std::string_view style;  ///< "bad", "warn", "quiet" or empty
};
std::string table(const std::vector<std::string>& heading_texts, const std::vector<Row>& rows);

std::string folded(std::string_view summary_text, std::string_view html, bool open = false);
std::string figure(std::string_view caption_text, std::string_view html);

std::string png_of(const Exhibits::Image& image);
std::string image_tag(const Exhibits::Image& image);
std::string plot_svg(const Exhibits::Plot& plot);

}  // namespace vboard::report
