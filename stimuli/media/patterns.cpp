#include <algorithm>
#include <charconv>
#include <optional>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/video/bars.hpp"
#include "vboard/cores/video/color.hpp"
#include "vboard/stimuli/media/frames.hpp"

namespace vboard::media {
namespace {

using video::Color;
using video::Picture;
using video::Sampling;

constexpr auto names = std::to_array<std::string_view>(
    {"scene",   "bars",    "bars100", "rp219",  "ramp",     "sweep",   "zone_plate",
     "stripes", "checker", "grid",    "random", "extremes", "black",   "grey",
     "white",   "red",     "green",   "blue",   "cyan",     "magenta", "yellow"});

std::optional<unsigned> flat_color(std::string_view name) {
  static constexpr auto named = std::to_array<std::pair<std::string_view, unsigned>>({{"black", 0x000000},
                                                                                      {"grey", 0x808080},
                                                                                      {"gray", 0x808080},
                                                                                      {"white", 0xFFFFFF},
                                                                                      {"red", 0xFF0000},
                                                                                      {"green", 0x00FF00},
                                                                                      {"blue", 0x0000FF},
                                                                                      {"cyan", 0x00FFFF},
                                                                                      {"magenta", 0xFF00FF},
                                                                                      {"yellow", 0xFFFF00}});
  for (const auto& entry : named) {
    if (entry.first == name) return entry.second;
  }
  const std::size_t prefix = name.starts_with("0x") ? 2 : 1;
  if (name.size() != prefix + 6 || (prefix == 1 && name[0] != '#')) return std::nullopt;
  unsigned value = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data() + prefix, end, value, 16).ptr != end) return std::nullopt;
  return value;
}

Color in_format(const Color& rgb, const FrameFormat& format) {
  return format.sampling == Sampling::rgb ? rgb : video::to_ycbcr(rgb, format.colorimetry);
}

Picture flat(const FrameFormat& format, unsigned rgb) {
  Picture picture(format.width, format.height, format.sampling);
  picture.fill(in_format({video::widen_full_range(rgb >> 16), video::widen_full_range(rgb >> 8 & 0xFF),
                          video::widen_full_range(rgb & 0xFF)},
                         format));
  return picture;
}

// Eight equal bars from white to black.
Picture bars(const FrameFormat& format, bool full_amplitude) {
  Picture picture(format.width, format.height, format.sampling);
  const int on = full_amplitude ? 1023 : 767;
  for (int bar = 0; bar < 7; ++bar) {
    const auto level = [&](int off_bit) { return static_cast<std::uint16_t>((bar & off_bit) == 0 ? on : 0); };
    const bool tabulated = !full_amplitude && format.sampling != Sampling::rgb;
    const Color color = tabulated ? video::bar_colors(format.colorimetry)[bar]
                                  : in_format({level(2), level(4), level(1)}, format);
    for (int y = 0; y < format.height; ++y)
      picture.fill(y, format.width * bar / 16 * 2, format.width * (bar + 1) / 16 * 2, color);
  }
  return picture;
}

// `level(x, y)` is from 0, black, to 1023, white.
template <class Level>
Picture monochrome(const FrameFormat& format, const Level& level) {
  Picture picture(format.width, format.height, format.sampling);
  const bool rgb = format.sampling == Sampling::rgb;
  for (int y = 0; y < format.height; ++y) {
    const auto row = picture.row(0, y);
    for (int x = 0; x < format.width; ++x)
      row[x] = rgb ? level(x, y) : video::black_luma + (level(x, y) * 876 + 511) / 1023;
  }
  for (int plane = 1; rgb && plane < 3; ++plane)
    std::copy(picture.plane(0).begin(), picture.plane(0).end(), picture.plane(plane).begin());
  return picture;
}

// A cosine whose frequency rises with the distance from a point, to half a cycle a pixel at `nyquist`.
int chirp(std::int64_t distance_squared, int nyquist) {
  static constexpr auto wave = [] {
    std::array<std::int16_t, 1024> table{};
    for (int index = 0; index < 1024; ++index) {
      table[index] =
          static_cast<std::int16_t>(exact::round(511.5 + 448 * exact::cos(index * exact::pi / 512)));
    }
    return table;
  }();
  return wave[distance_squared * 256 / nyquist % 1024];
}

// New samples in every frame: any legal code, or only the lowest and the highest.
class Noise : public Frames {
 public:
  Noise(const FrameFormat& format, std::uint64_t seed, bool extremes)
      : picture_(format.width, format.height, format.sampling), seed_(seed), extremes_(extremes) {}

  const Picture& frame(std::uint64_t index) override {
    const unsigned lowest = picture_.sampling() == Sampling::rgb ? 0 : 4;
    const unsigned codes = 1024 - 2 * lowest;
    Random random(random_at(seed_, index));
    for (int plane = 0; plane < 3; ++plane) {
      std::uint64_t bits = 0;
      for (std::size_t count = 0; std::uint16_t & sample : picture_.plane(plane)) {
        bits = count++ % 4 == 0 ? random.next() : bits >> 16;
        sample = lowest + (extremes_ ? (bits & 1) * (codes - 1) : (bits & 0xFFFF) * codes >> 16);
      }
    }
    return picture_;
  }

 private:
  Picture picture_;
  std::uint64_t seed_;
  bool extremes_;
};

std::optional<Picture> still_pattern(std::string_view name, const FrameFormat& format) {
  const int width = format.width;
  const int height = format.height;
  if (const auto color = flat_color(name)) return flat(format, *color);
  if (name == "bars" || name == "bars100") return bars(format, name == "bars100");
  if (name == "rp219")
    return video::convert(video::rp219_bars(width, height, format.colorimetry), format.sampling,
                          format.colorimetry);
  if (name == "ramp")
    return monochrome(format, [&](int x, int) { return x * 1023 / std::max(width - 1, 1); });
  if (name == "sweep") return monochrome(format, [&](int x, int) { return chirp(x * x, width); });
  if (name == "stripes") return monochrome(format, [](int x, int) { return x % 2 == 0 ? 1023 : 0; });
  if (name == "checker") return monochrome(format, [](int x, int y) { return (x + y) % 2 == 0 ? 1023 : 0; });
  if (name == "grid") {
    return monochrome(format, [&](int x, int y) {
      return x % 32 == 0 || y % 32 == 0 || x == width - 1 || y == height - 1 ? 1023 : 0;
    });
  }
  if (name == "zone_plate") {
    return monochrome(format, [&](int x, int y) {
      const int across = x - width / 2;
      const int down = y - height / 2;
      return chirp(across * across + down * down, (width + 1) / 2);
    });
  }
  return std::nullopt;
}

}  // namespace

std::span<const std::string_view> pattern_names() { return names; }

bool is_pattern(std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end() || flat_color(name);
}

std::unique_ptr<Frames> make_pattern(std::string_view name, const FrameFormat& format, std::uint64_t seed) {
  if (name == "scene") return make_scene(format);
  if (name == "random" || name == "extremes")
    return std::make_unique<Noise>(format, seed, name == "extremes");
  if (auto picture = still_pattern(name, format)) return std::make_unique<Still>(std::move(*picture));
  return nullptr;
}

}  // namespace vboard::media
