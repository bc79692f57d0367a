#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "vboard/cores/video/picture.hpp"
#include "vboard/cores/video/scale.hpp"

namespace vboard::media {

/// The pictures that a source wants.
struct FrameFormat {
  int width = 0;
  int height = 0;
  video::Sampling sampling = video::Sampling::ycbcr422;
  video::Colorimetry colorimetry = video::Colorimetry::bt709;

  friend bool operator==(const FrameFormat&, const FrameFormat&) = default;
};

/// An endless sequence of pictures in one format. A frame depends on its number alone.
class Frames {
 public:
  virtual ~Frames() = default;
  /// Valid until the next call.
  virtual const video::Picture& frame(std::uint64_t index) = 0;
  /// How many frames pass before they repeat; 0 if they never do, or if that is not known yet.
  virtual std::uint64_t period() const { return 0; }
};

/// One picture for ever.
class Still : public Frames {
 public:
  explicit Still(video::Picture picture) : picture_(std::move(picture)) {}
  const video::Picture& frame(std::uint64_t /*index*/) override { return picture_; }
  std::uint64_t period() const override { return 1; }

 private:
  video::Picture picture_;
};

/// A landscape with fine detail, a drifting balloon, a scrolling frequency sweep and the frame's number.
std::unique_ptr<Frames> make_scene(const FrameFormat& format);

/// The built-in patterns. A colour written `#RRGGBB` or `0xRRGGBB` is a pattern too.
std::span<const std::string_view> pattern_names();

bool is_pattern(std::string_view name);

/// Null if there is no such pattern.
std::unique_ptr<Frames> make_pattern(std::string_view name, const FrameFormat& format, std::uint64_t seed);

/// A PNG, JPEG or Y4M file, or anything else that ffmpeg reads, fitted to `format`. A clip repeats.
std::unique_ptr<Frames> open_frames(const std::string& path, const FrameFormat& format, video::Fit fit);

}  // namespace vboard::media
