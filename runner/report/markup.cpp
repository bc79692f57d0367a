#include "vboard/runner/report/markup.hpp"

#include <fmt/core.h>
#include <png.h>
#include <zlib.h>

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <boost/locale/encoding_utf.hpp>

namespace vboard::report {
namespace {

constexpr std::string_view style_sheet = R"css(
:root { color-scheme: light dark; --page: #fff; --ink: #1d232b; --quiet: #657080; --line: #d9dee5; --card: #f5f7f9;
  --good: #17803d; --bad: #c4282d; --warn: #a55f00; --s0: #1f6fd0; --s1: #d4581c; --s2: #17803d; --s3: #8a46c4; }
@media (prefers-color-scheme: dark) { :root { --page: #14181d; --ink: #e2e7ed; --quiet: #94a0af; --line: #303843;
  --card: #1c222a; --good: #4cc276; --bad: #ff7075; --warn: #e8a838; --s0: #63a8fa; --s1: #f78f57; --s2: #4cc276;
  --s3: #c08cf0; } }
body { margin: 0 auto; padding: 1.5rem; max-width: 76rem; background: var(--page); color: var(--ink);
  font: 15px/1.45 system-ui, sans-serif; }
h1 { margin: 0; font-size: 1.6rem; overflow-wrap: anywhere; }
h2 { margin: 2rem 0 .6rem; font-size: 1.15rem; }
a { color: var(--s0); }
nav a { margin-right: 1rem; }
.verdict { padding: .1rem .6rem; margin-right: .5rem; border-radius: .3rem; color: var(--page); background: var(--good); }
.verdict.failed { background: var(--bad); }
.bad { color: var(--bad); } .warn { color: var(--warn); } .quiet { color: var(--quiet); }
table { border-collapse: collapse; width: 100%; font-size: .9rem; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .9rem .25rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
th { color: var(--quiet); font-weight: 500; }
td:first-child { white-space: nowrap; } td:last-child { overflow-wrap: anywhere; }
h3 { margin: 1rem 0 0; font-size: 1rem; overflow-wrap: anywhere; }
pre { padding: .5rem; background: var(--card); white-space: pre-wrap; overflow-wrap: anywhere; }
details { margin: .4rem 0; } summary { cursor: pointer; }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr)); gap: 1rem; }
.stages .gallery { grid-template-columns: repeat(auto-fit, minmax(min(17rem, 100%), 1fr)); }
.stages figure:only-child:not(:focus) { max-width: 38rem; }
figure { margin: 0; } figcaption { color: var(--quiet); font-size: .9rem; }
figure img, figure svg { display: block; width: 100%; }
figure:has(img) { cursor: zoom-in; } figure:has(img):focus { grid-column: 1 / -1; cursor: auto; outline: none; }
svg text { fill: var(--ink); font-size: 12px; } svg .quiet { fill: var(--quiet); }
svg .grid { stroke: var(--line); fill: none; } svg .net { stroke: var(--quiet); fill: none; stroke-width: 1.4; }
svg .net.sound { stroke: var(--s3); }
svg .box { fill: var(--card); stroke: var(--good); } svg .box.bad { stroke: var(--bad); }
svg .box.warn { stroke: var(--warn); } svg .box.chip { stroke-width: 3; }
.board { max-width: 100%; height: auto; }
)css";

std::string base64(const std::string& bytes) {
  using namespace boost::archive::iterators;
  using Encoder = base64_from_binary<transform_width<std::string::const_iterator, 6, 8>>;
  return std::string(Encoder(bytes.begin()), Encoder(bytes.end())).append((3 - bytes.size() % 3) % 3, '=');
}

}  // namespace

std::string escaped(std::string_view text) {
  std::string result;
  // The conversion drops bytes that are not UTF-8.
  for (const char c : boost::locale::conv::utf_to_utf<char>(text.data(), text.data() + text.size())) {
    switch (c) {
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      case '\'': result += "&#39;"; break;
      default: result += static_cast<unsigned char>(c) < ' ' && c != '\n' && c != '\t' ? '?' : c;
    }
  }
  return result;
}

std::string page(std::string_view title_text, std::string_view body_html) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{}</title>\n<style>{}</style>\n</head>\n<body>\n{}</body>\n</html>\n",
      escaped(title_text), style_sheet, body_html);
}

std::string table(const std::vector<std::string>& heading_texts, const std::vector<Row>& rows) {
  std::string html = "<table>\n<tr>";
  for (const std::string& heading : heading_texts) html += fmt::format("<th>{}</th>", escaped(heading));
  for (const Row& row : rows) {
    html += row.style.empty() ? "</tr>\n<tr>" : fmt::format("</tr>\n<tr class=\"{}\">", row.style);
    for (const std::string& cell : row.cell_texts) html += fmt::format("<td>{}</td>", escaped(cell));
  }
  return html + "</tr>\n</table>\n";
}

std::string folded(std::string_view summary_text, std::string_view html, bool open) {
  return fmt::format("<details{}><summary>{}</summary>\n{}</details>\n", open ? " open" : "",
                     escaped(summary_text), html);
}

std::string figure(std::string_view caption_text, std::string_view html) {
  return fmt::format("<figure tabindex=\"0\">{}<figcaption>{}</figcaption></figure>\n", html,
                     escaped(caption_text));
}

std::string png_of(const Exhibits::Image& image) {
  std::string bytes;
  png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info = png_create_info_struct(png);
  const auto append = [](png_structp writer, png_bytep data, std::size_t size) {
    static_cast<std::string*>(png_get_io_ptr(writer))->append(reinterpret_cast<const char*>(data), size);
  };
  png_set_write_fn(png, &bytes, append, [](png_structp /*writer*/) {});
  // Every run writes a report, so speed matters more than the last bytes.
  png_set_filter(png, 0, PNG_FILTER_SUB);
  png_set_compression_level(png, 1);
  png_set_compression_strategy(png, Z_RLE);
  png_set_IHDR(png, info, image.width, image.height, 8, PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  png_write_info(png, info);
  for (int row = 0; row < image.height; ++row)
    png_write_row(png, image.rgb.data() + std::size_t{3} * image.width * row);
  png_write_end(png, info);
  png_destroy_write_struct(&png, &info);
  return bytes;
}

std::string image_tag(const Exhibits::Image& image) {
  if (image.width <= 0 || image.height <= 0) return "";
  const double aspect = image.aspect > 0 ? image.aspect : static_cast<double>(image.width) / image.height;
  return fmt::format(R"(<img alt="{}" style="aspect-ratio: {:.4f}" src="data:image/png;base64,{}">)",
                     escaped(image.title), aspect, base64(png_of(image)));
}

}  // namespace vboard::report
