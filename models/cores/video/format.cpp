#include "vboard/cores/video/format.hpp"

#include <algorithm>
#include <cctype>
#include <string>
#include <utility>

namespace vboard::video {
namespace {

constexpr Ratio fractional(std::uint64_t hertz) { return {hertz * 1000, 1001}; }

constexpr Raster raster_720p(std::string_view name, int total_samples, Ratio rate) {
  return {name, 1280, 720, total_samples, 750, rate, Scan::progressive, {}, {{{26, 745}, {}}}, {7, 0}};
}

constexpr Raster raster_1080i(std::string_view name, int total_samples, Ratio rate) {
  return {name,
          1920,
          1080,
          total_samples,
          1125,
          rate,
          Scan::top_field_first,
          {564, 1125},
          {{{21, 560}, {584, 1123}}},
          {7, 569}};
}

constexpr Raster raster_1080p(std::string_view name, int total_samples, Ratio rate) {
  return {name, 1920, 1080, total_samples, 1125, rate, Scan::progressive, {}, {{{42, 1121}, {}}}, {7, 0}};
}

constexpr auto raster_table = std::to_array<Raster>({
    {"525i",
     720,
     486,
     858,
     525,
     fractional(30),
     Scan::bottom_field_first,
     {266, 3},
     {{{20, 263}, {283, 525}}},
     {10, 273}},
    {"625i", 720, 576, 864, 625, 25, Scan::top_field_first, {313, 625}, {{{23, 310}, {336, 623}}}, {6, 319}},
    raster_720p("720p50", 1980, 50),
    raster_720p("720p59.94", 1650, fractional(60)),
    raster_720p("720p60", 1650, 60),
    raster_1080i("1080i50", 2640, 25),
    raster_1080i("1080i59.94", 2200, fractional(30)),
    raster_1080i("1080i60", 2200, 30),
    raster_1080p("1080p23.98", 2750, fractional(24)),
    raster_1080p("1080p24", 2750, 24),
    raster_1080p("1080p25", 2640, 25),
    raster_1080p("1080p29.97", 2200, fractional(30)),
    raster_1080p("1080p30", 2200, 30),
    raster_1080p("1080p50", 2640, 50),
    raster_1080p("1080p59.94", 2200, fractional(60)),
    raster_1080p("1080p60", 2200, 60),
});

constexpr bool high = true;
constexpr bool low = false;
constexpr Ratio khz(std::uint64_t kilohertz) { return {kilohertz * 1000}; }
constexpr Ratio hd = khz(74250);
constexpr Ratio hd_1001 = fractional(74'250'000);
constexpr Ratio full_hd = khz(148500);
constexpr Ratio full_hd_1001 = fractional(148'500'000);

constexpr auto timing_table = std::to_array<Timing>({
    {"480i", 1440, 480, khz(27000), {38, 124, 114, low}, {4, 3, 15, low}, true, 6, 0, 2},
    {"480i-wide", 1440, 480, khz(27000), {38, 124, 114, low}, {4, 3, 15, low}, true, 7, 0, 2},
    {"480p", 720, 480, khz(27000), {16, 62, 60, low}, {9, 6, 30, low}, false, 2},
    {"480p-wide", 720, 480, khz(27000), {16, 62, 60, low}, {9, 6, 30, low}, false, 3},
    {"480p60", 720, 480, khz(27027), {16, 62, 60, low}, {9, 6, 30, low}, false, 2},
    {"576i", 1440, 576, khz(27000), {24, 126, 138, low}, {2, 3, 19, low}, true, 21, 0, 2},
    {"576i-wide", 1440, 576, khz(27000), {24, 126, 138, low}, {2, 3, 19, low}, true, 22, 0, 2},
    {"576p", 720, 576, khz(27000), {12, 64, 68, low}, {5, 5, 39, low}, false, 17},
    {"576p-wide", 720, 576, khz(27000), {12, 64, 68, low}, {5, 5, 39, low}, false, 18},
    {"720p50", 1280, 720, hd, {440, 40, 220, high}, {5, 5, 20, high}, false, 19},
    {"720p59.94", 1280, 720, hd_1001, {110, 40, 220, high}, {5, 5, 20, high}, false, 4},
    {"720p60", 1280, 720, hd, {110, 40, 220, high}, {5, 5, 20, high}, false, 4, 0x55},
    {"1080i50", 1920, 1080, hd, {528, 44, 148, high}, {2, 5, 15, high}, true, 20},
    {"1080i59.94", 1920, 1080, hd_1001, {88, 44, 148, high}, {2, 5, 15, high}, true, 5},
    {"1080i60", 1920, 1080, hd, {88, 44, 148, high}, {2, 5, 15, high}, true, 5},
    {"1080p23.98", 1920, 1080, hd_1001, {638, 44, 148, high}, {4, 5, 36, high}, false, 32},
    {"1080p24", 1920, 1080, hd, {638, 44, 148, high}, {4, 5, 36, high}, false, 32},
    {"1080p25", 1920, 1080, hd, {528, 44, 148, high}, {4, 5, 36, high}, false, 33},
    {"1080p29.97", 1920, 1080, hd_1001, {88, 44, 148, high}, {4, 5, 36, high}, false, 34},
    {"1080p30", 1920, 1080, hd, {88, 44, 148, high}, {4, 5, 36, high}, false, 34},
    {"1080p50", 1920, 1080, full_hd, {528, 44, 148, high}, {4, 5, 36, high}, false, 31},
    {"1080p59.94", 1920, 1080, full_hd_1001, {88, 44, 148, high}, {4, 5, 36, high}, false, 16},
    {"1080p60", 1920, 1080, full_hd, {88, 44, 148, high}, {4, 5, 36, high}, false, 16, 0x52},
    {"640x480p60", 640, 480, khz(25175), {16, 96, 48, low}, {10, 2, 33, low}, false, 1, 0x04},
    {"640x480p72", 640, 480, khz(31500), {24, 40, 128, low}, {9, 3, 28, low}, false, 0, 0x05},
    {"640x480p75", 640, 480, khz(31500), {16, 64, 120, low}, {1, 3, 16, low}, false, 0, 0x06},
    {"640x480p85", 640, 480, khz(36000), {56, 56, 80, low}, {1, 3, 25, low}, false, 0, 0x07},
    {"800x600p56", 800, 600, khz(36000), {24, 72, 128, high}, {1, 2, 22, high}, false, 0, 0x08},
    {"800x600p60", 800, 600, khz(40000), {40, 128, 88, high}, {1, 4, 23, high}, false, 0, 0x09},
    {"800x600p72", 800, 600, khz(50000), {56, 120, 64, high}, {37, 6, 23, high}, false, 0, 0x0A},
    {"800x600p75", 800, 600, khz(49500), {16, 80, 160, high}, {1, 3, 21, high}, false, 0, 0x0B},
    {"800x600p85", 800, 600, khz(56250), {32, 64, 152, high}, {1, 3, 27, high}, false, 0, 0x0C},
    {"848x480p60", 848, 480, khz(33750), {16, 112, 112, high}, {6, 8, 23, high}, false, 0, 0x0E},
    {"1024x768p60", 1024, 768, khz(65000), {24, 136, 160, low}, {3, 6, 29, low}, false, 0, 0x10},
    {"1024x768p70", 1024, 768, khz(75000), {24, 136, 144, low}, {3, 6, 29, low}, false, 0, 0x11},
    {"1024x768p75", 1024, 768, khz(78750), {16, 96, 176, high}, {1, 3, 28, high}, false, 0, 0x12},
    {"1024x768p85", 1024, 768, khz(94500), {48, 96, 208, high}, {1, 3, 36, high}, false, 0, 0x13},
    {"1024x768i87", 1024, 768, khz(44900), {8, 176, 56, high}, {0, 4, 20, high}, true, 0, 0x0F},
    {"1152x864p75", 1152, 864, khz(108000), {64, 128, 256, high}, {1, 3, 32, high}, false, 0, 0x15},
    {"1280x768p60", 1280, 768, khz(79500), {64, 128, 192, low}, {3, 7, 20, high}, false, 0, 0x17},
    {"1280x768p60-rb", 1280, 768, khz(68250), {48, 32, 80, high}, {3, 7, 12, low}, false, 0, 0x16},
    {"1280x768p75", 1280, 768, khz(102250), {80, 128, 208, low}, {3, 7, 27, high}, false, 0, 0x18},
    {"1280x768p85", 1280, 768, khz(117500), {80, 136, 216, low}, {3, 7, 31, high}, false, 0, 0x19},
    {"1280x800p60", 1280, 800, khz(83500), {72, 128, 200, low}, {3, 6, 22, high}, false, 0, 0x1C},
    {"1280x800p60-rb", 1280, 800, khz(71000), {48, 32, 80, high}, {3, 6, 14, low}, false, 0, 0x1B},
    {"1280x800p75", 1280, 800, khz(106500), {80, 128, 208, low}, {3, 6, 29, high}, false, 0, 0x1D},
    {"1280x800p85", 1280, 800, khz(122500), {80, 136, 216, low}, {3, 6, 34, high}, false, 0, 0x1E},
    {"1280x960p60", 1280, 960, khz(108000), {96, 112, 312, high}, {1, 3, 36, high}, false, 0, 0x20},
    {"1280x960p85", 1280, 960, khz(148500), {64, 160, 224, high}, {1, 3, 47, high}, false, 0, 0x21},
    {"1280x1024p60", 1280, 1024, khz(108000), {48, 112, 248, high}, {1, 3, 38, high}, false, 0, 0x23},
    {"1280x1024p75", 1280, 1024, khz(135000), {16, 144, 248, high}, {1, 3, 38, high}, false, 0, 0x24},
    {"1280x1024p85", 1280, 1024, khz(157500), {64, 160, 224, high}, {1, 3, 44, high}, false, 0, 0x25},
    {"1360x768p60", 1360, 768, khz(85500), {64, 112, 256, high}, {3, 6, 18, high}, false, 0, 0x27},
    {"1366x768p60", 1366, 768, khz(85500), {70, 143, 213, high}, {3, 3, 24, high}, false, 0, 0x51},
    {"1366x768p60-rb", 1366, 768, khz(72000), {14, 56, 64, high}, {1, 3, 28, high}, false, 0, 0x56},
    {"1400x1050p60", 1400, 1050, khz(121750), {88, 144, 232, low}, {3, 4, 32, high}, false, 0, 0x2A},
    {"1400x1050p60-rb", 1400, 1050, khz(101000), {48, 32, 80, high}, {3, 4, 23, low}, false, 0, 0x29},
    {"1400x1050p75", 1400, 1050, khz(156000), {104, 144, 248, low}, {3, 4, 42, high}, false, 0, 0x2B},
    {"1440x900p60", 1440, 900, khz(106500), {80, 152, 232, low}, {3, 6, 25, high}, false, 0, 0x2F},
    {"1440x900p60-rb", 1440, 900, khz(88750), {48, 32, 80, high}, {3, 6, 17, low}, false, 0, 0x2E},
    {"1440x900p75", 1440, 900, khz(136750), {96, 152, 248, low}, {3, 6, 33, high}, false, 0, 0x30},
    {"1440x900p85", 1440, 900, khz(157000), {104, 152, 256, low}, {3, 6, 39, high}, false, 0, 0x31},
    {"1600x900p60", 1600, 900, khz(108000), {24, 80, 96, high}, {1, 3, 96, high}, false, 0, 0x53},
    {"1600x1200p60", 1600, 1200, khz(162000), {64, 192, 304, high}, {1, 3, 46, high}, false, 0, 0x33},
});

using Alias = std::pair<std::string_view, std::string_view>;

constexpr auto raster_aliases = std::to_array<Alias>({{"525i59.94", "525i"},
                                                      {"625i50", "625i"},
                                                      {"480i", "525i"},
                                                      {"576i", "625i"},
                                                      {"1080p23.976", "1080p23.98"}});

constexpr auto timing_aliases = std::to_array<Alias>({{"525i", "480i"},
                                                      {"525i59.94", "480i"},
                                                      {"480i59.94", "480i"},
                                                      {"480i60", "480i"},
                                                      {"625i", "576i"},
                                                      {"625i50", "576i"},
                                                      {"576i50", "576i"},
                                                      {"525p", "480p"},
                                                      {"480p59.94", "480p"},
                                                      {"625p", "576p"},
                                                      {"576p50", "576p"},
                                                      {"640x480p59.94", "640x480p60"},
                                                      {"1080p23.976", "1080p23.98"}});

template <class Entry>
const Entry* find(std::span<const Entry> table, std::span<const Alias> aliases, std::string_view spelling) {
  std::string lower(spelling);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  std::string_view name = lower;
  // Television formats go by their height alone.
  for (const std::string_view size : {"720x480", "720x576", "1280x720", "1920x1080"}) {
    if (name.starts_with(size)) name.remove_prefix(size.find('x') + 1);
  }
  for (const Alias& alias : aliases) {
    if (name == alias.first) name = alias.second;
  }
  const auto found =
      std::find_if(table.begin(), table.end(), [&](const Entry& entry) { return entry.name == name; });
  return found == table.end() ? nullptr : &*found;
}

}  // namespace

std::span<const Raster> rasters() { return raster_table; }

const Raster* find_raster(std::string_view name) { return find(rasters(), raster_aliases, name); }

std::span<const Timing> timings() { return timing_table; }

const Timing* find_timing(std::string_view name) { return find(timings(), timing_aliases, name); }

}  // namespace vboard::video
