#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vboard/cores/video/framer.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/frame_supply.hpp"

namespace vboard::stimuli {

/// Reads a raster's name, for a `Setting`. Throws `Error` with the nearest one.
const video::Raster* parse_raster(std::string_view text);

/// A camera's image processor: pictures on a parallel bus with embedded timing codes, BT.656 in SD and
/// BT.1120 in HD.
class VideoSource : public Part {
 public:
  explicit VideoSource(std::string name);

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override { supply_.exhibit(exhibits); }
  const media::FrameSupply& supply() const { return supply_; }
  std::uint64_t frames_begun() const { return frames_; }

  Output out;
  Output y;
  Output c;
  ClockInput clock;

 private:
  void start() override;
  void advance(Time from, Time until) override;

  const video::Raster& raster() const { return **format_; }
  void restart_raster();
  void set_own_rate();
  Ratio multiplier(double reference_hz) const;
  void follow_clock_input(Time from, Time until);
  void send(const ClockSegment& segment, Cycle first, std::size_t count);

  Setting<const video::Raster*> format_;
  media::FrameSupply supply_;
  ChoiceSetting bits_;
  FlagSetting swap_;
  NumberSetting ppm_;
  RateSetting reference_;
  FlagSetting enabled_;

  Clock pixel_clock_;
  std::optional<ClockSegment> followed_;
  std::optional<video::Framer> framer_;
  const video::Picture* picture_ = nullptr;
  std::uint64_t frames_ = 0;
  std::vector<std::uint32_t> words_;
  std::vector<std::uint16_t> half_words_;
};

}  // namespace vboard::stimuli
