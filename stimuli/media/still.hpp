#pragma once

#include <string>

#include "vboard/cores/video/picture.hpp"
#include "vboard/kernel/exhibit.hpp"

/// PNG and JPEG files. Each failure throws `Error` with the path and the cause.
namespace vboard::media {

/// Throws unless the size is from 1x1 to 16384 a side and 64 million pixels.
void check_picture_size(const std::string& path, std::int64_t width, std::int64_t height);

/// As RGB: grey, palette, 16-bit and interlaced files too. What is transparent becomes black.
video::Picture read_png(const std::string& path);

/// As RGB, turned upright by its Exif orientation.
video::Picture read_jpeg(const std::string& path);

/// As 8-bit RGB.
void write_png(const std::string& path, const video::Picture& picture, video::Colorimetry colorimetry);

/// A picture for the report, in its usual shape on a screen.
Exhibits::Image to_image(std::string title, const video::Picture& picture, video::Colorimetry colorimetry);

}  // namespace vboard::media
