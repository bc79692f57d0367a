#pragma once

#include <sys/types.h>

#include <cstdio>
#include <memory>
#include <string>

#include "vboard/cores/video/format.hpp"

namespace vboard::media {

/// An ffmpeg process that decodes a local file to 10-bit 4:2:2 Y4M. No shell sees the file's name.
class FfmpegDecoder {
 public:
  /// RGB input is converted with `colorimetry`; YCbCr keeps its own. Throws `Error` without ffmpeg.
  FfmpegDecoder(const std::string& path, video::Colorimetry colorimetry);
  ~FfmpegDecoder();

  /// Returns fewer bytes than asked only at the end. Throws `Error`, with ffmpeg's reason, if it failed.
  std::size_t read(void* into, std::size_t bytes);

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  bool ended_well();

  std::string path_;
  File messages_;
  File frames_;
  pid_t process_ = 0;
};

}  // namespace vboard::media
