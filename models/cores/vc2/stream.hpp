#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "vboard/cores/video/format.hpp"

/// VC-2 (SMPTE ST 2042-1), low-delay profile, within the constraints of Level 65 (RP 2047-3).
namespace vboard::vc2 {

inline constexpr int wavelet_depth = 3;
/// The luma samples that a slice covers.
inline constexpr int slice_width = 16;
inline constexpr int slice_height = 8;
inline constexpr int largest_slice_bytes = 128;

/// What is coded as one picture: a frame, or one of its two fields.
struct Format {
  int width = 0;  ///< A multiple of the slice width.
  int height = 0;
  Ratio slice_bytes;  ///< The mean; slices differ by one byte at most.
  int base_video_format = 0;
  bool fields = false;

  constexpr int slices_x() const { return width / slice_width; }
  constexpr int slices_y() const { return (height + slice_height - 1) / slice_height; }
  constexpr int pictures_per_frame() const { return fields ? 2 : 1; }
  /// Where a slice begins in the picture's slice data, counting slices in raster order.
  constexpr std::size_t slice_offset(int slice) const { return slice * slice_bytes.num / slice_bytes.den; }
  constexpr std::size_t picture_bytes() const { return slice_offset(slices_x() * slices_y()); }
};

/// How Level 65 codes 720p50, 720p59.94, 1080p25 and 1080p29.97; nothing for other rasters. The level has
/// no 1080p, so the even and the odd rows are coded as the fields of 1080i.
std::optional<Format> level_65(const video::Raster& raster);

/// Wraps pictures' slice data in the units of an elementary stream. Each call appends to `out`.
class StreamWriter {
 public:
  /// A sequence header, then a low-delay picture with the next number.
  void picture(const Format& format, std::span<const std::uint8_t> slices, std::vector<std::uint8_t>& out);
  /// Ends the sequence, if one has begun. Another may follow.
  void end_sequence(std::vector<std::uint8_t>& out);

 private:
  void parse_info(std::uint8_t code, std::size_t body_bytes, std::vector<std::uint8_t>& out);

  std::uint32_t previous_offset_ = 0;
  std::uint32_t picture_number_ = 0;
};

}  // namespace vboard::vc2
