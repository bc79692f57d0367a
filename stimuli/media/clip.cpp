#include <array>
#include <optional>

#include "vboard/cores/video/color.hpp"
#include "vboard/stimuli/media/ffmpeg.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/stimuli/media/still.hpp"
#include "vboard/stimuli/media/y4m.hpp"

namespace vboard::media {
namespace {

using video::Colorimetry;
using video::Picture;
using video::Sampling;

// A clip that fits is decoded only once; a longer one is read again each time round.
constexpr std::size_t cache_bytes = 48 << 20;

Picture fitted(Picture picture, Ratio aspect, Colorimetry colorimetry, const FrameFormat& format,
               video::Fit fit) {
  picture = video::fit(std::move(picture), aspect, format.width, format.height, fit);
  if (colorimetry != format.colorimetry || format.sampling == Sampling::rgb) {
    picture = video::convert(std::move(picture), Sampling::rgb, colorimetry);
  }
  return video::convert(std::move(picture), format.sampling, format.colorimetry);
}

class Clip : public Frames {
 public:
  Clip(std::string path, bool y4m, const FrameFormat& format, video::Fit fit)
      : path_(std::move(path)), format_(format), fit_(fit) {
    if (y4m) file_ = std::make_unique<InputFile>(path_);
    rewind();
    if (file_ && !file_->compressed()) {
      starts_ = reader_->index(*file_);
      count_ = starts_.size();
    }
    // ffmpeg must convert RGB by the matrix that the clip's height implies, which is only known now.
    colorimetry_ = video::usual_colorimetry(reader_->header().height);
    if (!file_ && colorimetry_ != Colorimetry::bt709) rewind();
    fetch(0);
  }

  const Picture& frame(std::uint64_t index) override { return fetch(index); }
  std::uint64_t period() const override { return count_; }

 private:
  const Picture& fetch(std::uint64_t index) {
    const std::uint64_t wanted = count_ == 0 ? index : index % count_;
    if (wanted < cache_.size()) return cache_[wanted];
    if (wanted == held_) return picture_;
    if (!read(wanted)) return fetch(index);
    adapt();
    held_ = wanted;
    const std::size_t bytes = picture_.plane(0).size_bytes() + 2 * picture_.plane(1).size_bytes();
    if (wanted == cache_.size() && std::max(count_, wanted + 1) * bytes <= cache_bytes)
      cache_.push_back(picture_);
    return picture_;
  }

  void rewind() {
    if (file_) {
      file_->seek(0);
    } else {
      ffmpeg_ = std::make_unique<FfmpegDecoder>(path_, colorimetry_);
    }
    reader_ = std::make_unique<Y4mReader>(path_, [this](void* into, std::size_t bytes) {
      return file_ ? file_->read(into, bytes) : ffmpeg_->read(into, bytes);
    });
    next_ = 0;
  }

  // False if the clip proves shorter than that.
  bool read(std::uint64_t wanted) {
    held_.reset();
    if (!starts_.empty()) {
      file_->seek(starts_[wanted]);
      next_ = wanted;
    }
    if (wanted < next_) rewind();
    for (; next_ <= wanted; ++next_) {
      if (reader_->read(picture_)) continue;
      count_ = std::max<std::uint64_t>(next_, 1);
      starts_.clear();
      next_ = count_;
      return false;
    }
    return true;
  }

  void adapt() {
    const Y4mReader::Header& header = reader_->header();
    // 10-bit 4:2:2 of the right size passes untouched, whatever range it claims.
    const bool native = header.bits == 10 && header.chroma_columns == 2 && header.chroma_rows == 1 &&
                        header.width == format_.width;
    if (header.full_range && !native) video::compress_to_studio_range(picture_);
    picture_ = fitted(std::move(picture_), header.aspect, colorimetry_, format_, fit_);
  }

  std::string path_;
  FrameFormat format_;
  video::Fit fit_;
  Colorimetry colorimetry_ = Colorimetry::bt709;
  std::unique_ptr<InputFile> file_;
  std::unique_ptr<FfmpegDecoder> ffmpeg_;
  std::unique_ptr<Y4mReader> reader_;
  std::vector<std::uint64_t> starts_;  // Empty if it can only be read in order.
  std::uint64_t count_ = 0;
  std::uint64_t next_ = 0;
  std::optional<std::uint64_t> held_;
  Picture picture_;
  std::vector<Picture> cache_;
};

}  // namespace

std::unique_ptr<Frames> open_frames(const std::string& path, const FrameFormat& format, video::Fit fit) {
  std::array<char, 9> start{};
  const std::string_view magic(start.data(), InputFile(path).read(start.data(), start.size()));
  const bool png = magic.starts_with("\x89PNG");
  if (png || magic.starts_with("\xFF\xD8\xFF")) {
    Picture picture = png ? read_png(path) : read_jpeg(path);
    const Ratio aspect = video::usual_aspect(picture.width(), picture.height());
    return std::make_unique<Still>(fitted(std::move(picture), aspect, format.colorimetry, format, fit));
  }
  return std::make_unique<Clip>(path, magic == "YUV4MPEG2" || magic.empty() || has_extension(path, ".y4m"),
                                format, fit);
}

}  // namespace vboard::media
