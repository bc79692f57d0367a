#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "vboard/cores/color/pixel_word.hpp"
#include "vboard/cores/hdmi/packet.hpp"
#include "vboard/kernel/parameter.hpp"
#include "vboard/stimuli/hdmi/edid.hpp"
#include "vboard/stimuli/media/frames.hpp"

namespace vboard::stimuli {

/// What an HDMI source sends for one frame, sound and faults aside.
struct VideoSetup {
  const video::Timing* timing = nullptr;
  bool hdmi = true;
  color::Encoding encoding = color::Encoding::rgb;
  bool limited_rgb = false;
  media::FrameFormat pictures;
  std::vector<hdmi::Packet> packets;  ///< sent once in each field

  std::string describe() const;
  /// Empty if the sink says that it takes this.
  std::string conflict_with(const SinkDescription& sink) const;
};

/// An HDMI source's parameters for its picture format and InfoFrames. All may change in mid-run.
class VideoSettings {
 public:
  VideoSettings(Part& source, const std::function<void()>& changed);

  /// Whether nothing can be sent until the EDID has been read.
  bool follows_edid() const { return *format_ == nullptr || *link_ == 2; }
  /// Throws `Error` if the parameters contradict one another.
  VideoSetup setup(const std::optional<SinkDescription>& sink,
                   const std::optional<hdmi::Packet>& audio_info_frame) const;

 private:
  hdmi::Packet avi_info_frame(const VideoSetup& setup, int repetition) const;
  hdmi::Packet product_info_frame() const;

  Setting<const video::Timing*> format_;
  ChoiceSetting link_;
  ChoiceSetting encoding_;
  ChoiceSetting colorimetry_;
  ChoiceSetting range_;
  IntegerSetting repetition_;
  Setting<std::string> vendor_;
  Setting<std::string> product_;
  FlagSetting mute_;
  Setting<std::vector<hdmi::Packet>> packets_;
};

}  // namespace vboard::stimuli
