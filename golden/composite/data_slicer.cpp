#include "vboard/golden/composite/data_slicer.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

namespace vboard::composite::meter {
namespace {

struct Service {
  double elements_per_line;   ///< its rate over the line rate
  std::string_view preamble;  ///< from its first rising edge on
  int elements;               ///< after the preamble
};

constexpr Service teletext_625{444, "101010101010101011100100", 42 * 8};
constexpr Service teletext_525{364, "101010101010101011100100", 34 * 8};
constexpr Service nabts{364, "101010101010101011100111", 33 * 8};
constexpr Service vps_line{320, "10101010101010101000101010011001", 13 * 16};
constexpr Service wss_line{320, "11111000111000111000111000111000111100011110000011111", 14 * 6};
constexpr Service caption_line{64, "1010101010101000011", 32};
constexpr Service cgms_line{227.5 / 8, "10", 20};

using Elements = std::vector<bool>;

/// Samples a line's elements on the timing that gives the preamble its widest margin.
std::optional<Elements> slice(const Field& field, const Line& line, const Service& service) {
  const auto begin = field.samples.begin() + field.index(line, 8.6);
  const auto end = field.samples.begin() + field.index(line, 15);
  const double height = *std::max_element(begin, end) - field.blanking;
  if (height < 0.5 * (field.blanking - field.tip)) return std::nullopt;
  const double threshold = field.blanking + height / 2;
  const auto rise = std::find_if(begin, end, [&](int sample) { return sample > threshold; });

  const double period = field.line_length / service.elements_per_line;
  const auto excess = [&](double start, std::size_t element) {
    const double at = start + period * (static_cast<double>(element) + 0.5);
    const auto whole = static_cast<std::size_t>(at);
    return field.samples[whole] + (field.samples[whole + 1] - field.samples[whole]) * (at - std::floor(at)) -
           threshold;
  };
  double best_start = 0, best_margin = height / 10;
  for (const double shift : {-0.5, -1.0, 0.0, -1.5}) {
    const double start = static_cast<double>(rise - field.samples.begin()) + shift;
    double margin = height;
    for (std::size_t n = 0; n < service.preamble.size(); ++n) {
      margin = std::min(margin, excess(start, n) * (service.preamble[n] == '1' ? 1 : -1));
    }
    if (margin <= best_margin) continue;
    best_start = start;
    best_margin = margin;
  }
  if (best_start == 0) return std::nullopt;
  Elements elements(service.elements);
  for (std::size_t n = 0; n < elements.size(); ++n)
    elements[n] = excess(best_start, service.preamble.size() + n) > 0;
  return elements;
}

/// `count` bits that lie `step` elements apart, the first in bit 0.
int gather(const Elements& elements, int first, int step, int count) {
  int bits = 0;
  for (int n = 0; n < count; ++n) bits |= elements[first + n * step] ? 1 << n : 0;
  return bits;
}

void read_caption(const Elements& elements, int field, DataServices& data) {
  const std::array bytes{gather(elements, 0, 2, 8), gather(elements, 16, 2, 8)};
  data.captions[field] = bytes[0] << 8 | bytes[1];
  if (field != 0 || (bytes[0] & 0x7F) < ' ') return;  // a control code takes both bytes
  for (const int byte : bytes) {
    if ((byte & 0x7F) >= ' ' && (byte & 0x7F) < 0x7F) data.caption_text += static_cast<char>(byte & 0x7F);
  }
  constexpr std::size_t kept = 128;
  if (data.caption_text.size() > kept) data.caption_text.erase(0, data.caption_text.size() - kept);
}

}  // namespace

void DataServices::read(const Field& field) {
  const bool m = field.system_lines == 525;
  captions[field.second ? 1 : 0] = -1;
  if (!field.second) {
    wss = cgms = -1;
    vps.clear();
  }
  for (const Line& line : field.lines) {
    if (line.number < 5 || line.number > 35) continue;
    std::optional<Elements> found = slice(field, line, m ? teletext_525 : teletext_625);
    if (found || (m && (found = slice(field, line, nabts)))) {
      teletext.resize(found->size() / 8);
      for (std::size_t n = 0; n < teletext.size(); ++n)
        teletext[n] = gather(*found, 8 * static_cast<int>(n), 1, 8);
      ++teletext_packets;
    } else if ((found = slice(field, line, caption_line))) {
      read_caption(*found, field.second ? 1 : 0, *this);
    } else if (m && line.number == 20 && (found = slice(field, line, cgms_line))) {
      cgms = gather(*found, 0, 1, 20);
    } else if (!m && line.number == 23 && (found = slice(field, line, wss_line))) {
      wss = gather(*found, 1, 6, 14);
    } else if (!m && line.number == 16 && (found = slice(field, line, vps_line))) {
      vps.resize(13);
      for (int n = 0; n < 13; ++n) vps[n] = gather(*found, 16 * n + 14, -2, 8);
    }
  }
}

}  // namespace vboard::composite::meter
