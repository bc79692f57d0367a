#include "vboard/stimuli/media/frame_supply.hpp"

#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/media/still.hpp"

namespace vboard::media {
namespace {

std::vector<std::string> all_patterns() { return {pattern_names().begin(), pattern_names().end()}; }

}  // namespace

std::string parse_pattern(std::string_view text) {
  std::string name = lower_case(trimmed(text));
  std::replace(name.begin(), name.end(), '-', '_');
  if (!is_pattern(name)) throw_unknown("pattern", text, all_patterns());
  return name;
}

FrameSupply::FrameSupply(Part& owner)
    : file_(owner, "file", Parameter::Path::input,
            "PNG, JPEG, Y4M, or any clip that ffmpeg reads; a clip repeats"),
      pattern_(owner, "pattern", "scene", "what to send without a file",
               join(all_patterns(), "|") + "|0xRRGGBB", parse_pattern),
      fit_(owner, "fit", {"contain", "cover", "stretch"}, "how a file of another shape meets the raster"),
      seed_(owner, "pattern_seed", 1, 0, 0xFFFFFFFF, "for the patterns random and extremes") {
  file_.allow_changes([this] { change(true); });
  pattern_.allow_changes([this] { change(false); });
  for (Parameter* parameter : std::initializer_list<Parameter*>{&fit_, &seed_}) {
    parameter->allow_changes([this] { change(!pattern_overrides_); });
  }
}

std::unique_ptr<Frames> FrameSupply::make(bool from_file) const {
  if (from_file && !file_->empty()) return open_frames(*file_, format_, fit_.as<video::Fit>());
  return make_pattern(*pattern_, format_, *seed_);
}

// In mid-run, whichever of `file` and `pattern` was set last holds.
void FrameSupply::change(bool from_file) {
  pattern_overrides_ = !from_file;
  if (frames_) next_frames_ = make(from_file);
}

void FrameSupply::open(const FrameFormat& format) {
  if (frames_ && format == format_) return;
  format_ = format;
  frames_ = make(!pattern_overrides_);
  next_frames_.reset();
  last_ = nullptr;
}

const video::Picture& FrameSupply::frame(std::uint64_t index) {
  last_ = nullptr;
  if (next_frames_) frames_ = std::move(next_frames_);
  last_ = &frames_->frame(index);
  return *last_;
}

void FrameSupply::exhibit(Exhibits& exhibits) const {
  if (last_ != nullptr) exhibits.images.push_back(to_image("Picture sent", *last_, format_.colorimetry));
}

}  // namespace vboard::media
