#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "vboard/golden/video/bus_reader.hpp"
#include "vboard/golden/video/comparison.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/y4m.hpp"

namespace vboard::golden {

/// Measures and records parallel video: BT.656, BT.1120, up to four channels of BT.656 interleaved word by
/// word, or a digitiser's `pixels`. It finds the format from the pins alone.
class VideoAnalyzer : public Part {
 public:
  static constexpr int most_channels = 4;

  explicit VideoAnalyzer(std::string name);

  /// The last whole frame of a channel, from 0; empty before the first. Channels are in the order of their
  /// IDs, or of their places on the bus if those are not all different.
  const video::Picture& picture(int channel = 0) const { return frame(channel).picture; }

  void connected(Port& own, const Layout& other) override;
  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override;
  void finish() override;

  InputPort in;

 private:
  enum class Bus : std::uint8_t { automatic, bt656, bt1120, pixels };

  struct Recording {
    std::optional<media::Y4mWriter> writer;
    video::Picture canvas;
    Ratio rate;
    video::Scan scan = video::Scan::progressive;
  };

  void start() override;
  void advance(Time from, Time until) override;

  void add_channel_metrics(const std::string& prefix, int channel);
  void add_bus_metrics();
  void make_readers(int count);
  int channels_at(double hertz) const;
  void distribute(const RawBurst& burst);
  void take_frame(int slot);
  void record(const CapturedFrame& frame, int channel);

  int channel_count() const { return static_cast<int>(readers_.size()); }
  int channel_of(int slot) const;
  /// An idle one if there is no such channel.
  const BusReader& reader(int channel) const;
  const CapturedFrame& frame(int channel) const { return reader(channel).assembler().frame(); }
  bool locked(int channel) const;
  std::string format_name(int channel) const;
  PictureComparison::Subject subject(int channel) const;
  int probe(bool rgb, int plane) const;
  std::string path_for(const std::string& path, int channel) const;

  ChoiceSetting bus_;
  ChoiceSetting channels_;
  ChoiceSetting encoding_;
  IntegerSetting clocks_per_pixel_;
  Setting<const video::Timing*> mode_;
  IntegerSetting left_;
  IntegerSetting top_;
  IntegerSetting width_;
  IntegerSetting height_;
  IntegerSetting probe_x_;
  IntegerSetting probe_y_;
  FileSetting video_;
  FileSetting png_;
  PictureComparison comparison_;

  std::vector<std::unique_ptr<BusReader>> readers_;  // By place on the bus.
  std::array<Recording, most_channels> recordings_;
  std::vector<std::uint32_t> words_;
  CycleRun last_run_;
  std::uint64_t frames_ = 0;
};

}  // namespace vboard::golden
