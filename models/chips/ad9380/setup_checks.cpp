#include "vboard/chips/ad9380/setup_checks.hpp"

#include <fmt/core.h>

#include <cstdlib>

namespace vboard::ad9380 {
namespace {

/// What a matrix is for, told from its shape, so that contrast and saturation settings do not confuse it.
enum class Expects : std::uint8_t { unknown, rgb, bt601, bt709 };

Expects input_of(const color::Converter& converter) {
  const auto& [red, green, blue] = converter.rows;
  // Luma feeds red, green and blue alike; Cb's weight over Cr's is 1.26 in BT.601 and 1.18 in BT.709.
  if (green[1] > 0 && std::abs(red[1] - green[1]) * 4 < green[1] &&
      std::abs(blue[1] - green[1]) * 4 < green[1] && red[0] > 0 && blue[2] > 0 && green[0] < 0) {
    return blue[2] * 100 > red[0] * 122 ? Expects::bt601 : Expects::bt709;
  }
  // Grey has no chroma.
  const auto cancels = [](const auto& row) {
    return row[1] < 0 && std::abs(row[0] + row[1] + row[2]) * 8 < -row[1];
  };
  return cancels(red) && cancels(blue) ? Expects::rgb : Expects::unknown;
}

}  // namespace

std::string check_color_space(const RegisterFile& registers, const DigitalInput& link,
                              const OutputStage& output) {
  const color::Formatter::Settings& format = output.format();
  const bool rgb_in = link.encoding() == color::Encoding::rgb;
  const std::string_view source =
      link.named_by_avi() ? "the AVI InfoFrame names" : "a link with no AVI InfoFrame carries";
  const Expects expects = format.convert ? input_of(format.converter) : Expects::unknown;
  const bool makes_rgb = expects == Expects::bt601 || expects == Expects::bt709;

  if (rgb_in && makes_rgb) {
    return fmt::format(
        "the converter is set for YCbCr input but {} RGB: write CSC_ENABLE = 0, or load an RGB to YCbCr "
        "matrix",
        source);
  }
  if (!rgb_in && expects == Expects::rgb) {
    return fmt::format(
        "the converter is set for RGB input but {} YCbCr: write CSC_ENABLE = 0, or load a YCbCr to RGB "
        "matrix",
        source);
  }
  const std::uint32_t named = makes_rgb ? registers.get("AVI_COLORIMETRY") : 0;
  if (named == (expects == Expects::bt601 ? 2 : 1)) {
    return fmt::format(
        "the converter is set for {} but the AVI InfoFrame names {}: load the {} matrix at 0x35",
        named == 1 ? "BT.709" : "BT.601", named == 1 ? "BT.601" : "BT.709", named == 1 ? "SDTV" : "HDTV");
  }
  const bool subsampled = output.sends_only_422();
  if (subsampled && makes_rgb)
    return "the converter makes RGB but OUTPUT_MODE is 4:2:2, which needs YCbCr: write CSC_ENABLE = 0";
  if (subsampled && rgb_in && !format.convert) {
    return fmt::format(
        "OUTPUT_MODE is 4:2:2 but {} RGB: load an RGB to YCbCr matrix at 0x35 and write CSC_ENABLE = 1",
        source);
  }
  return "";
}

std::string check_window(const DigitalInput& link, const OutputStage& output) {
  const hdmi::SyncMonitor::Raster raster = link.raster();
  const color::DeGenerator::Settings& window = output.window();
  if (!output.format().timing_codes || raster.active_lines == 0) return "";
  // The window may take in a few blank lines, as BT.656 does round 480i.
  const int spare_above = raster.v_delay - window.v_delay;
  const int spare_below = window.height - raster.active_lines - spare_above;
  if (window.width == raster.active_clocks && window.h_delay == raster.h_delay && spare_above >= 0 &&
      spare_below >= 0 && spare_above + spare_below <= 6 &&
      (!raster.interlaced || window.interlace_offset == 1)) {
    return "";
  }
  return fmt::format(
      "the timing codes do not frame the link's picture: write HS_DELAY = {}, LINE_WIDTH = {}, VS_DELAY = "
      "{}, SCREEN_HEIGHT = {}{}",
      raster.h_delay, raster.active_clocks, raster.v_delay, raster.active_lines,
      raster.interlaced ? " and INTERLACE_OFFSET = 1" : "");
}

}  // namespace vboard::ad9380
