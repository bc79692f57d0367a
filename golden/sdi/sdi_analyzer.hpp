#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vboard/cores/sdi/prbs.hpp"
#include "vboard/cores/sdi/receiver.hpp"
#include "vboard/cores/video/picture.hpp"
#include "vboard/golden/sdi/audio_extractor.hpp"
#include "vboard/golden/sdi/packet_log.hpp"
#include "vboard/golden/sdi/vc2_monitor.hpp"
#include "vboard/golden/video/comparison.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/y4m.hpp"

namespace vboard::golden {

/// An SDI receiver that knows only the bits and their rate. It finds the format, counts errors, checks PRBS,
/// and writes what it receives.
class SdiAnalyzer : public Part, private sdi::Receiver::Listener {
 public:
  explicit SdiAnalyzer(std::string name);

  Input<std::uint8_t> in;

  /// The last whole picture; empty until there has been one.
  const video::Picture& picture() const { return latest_; }

  Condition condition() const override;
  void exhibit(Exhibits& exhibits) const override;
  /// For the report, once the run is over: what VC-2 has lost of the pictures of `source`.
  void exhibit_loss(const stimuli::VideoSource& source, Exhibits& exhibits) const;
  void finish() override;

 private:
  void start() override;
  void advance(Time from, Time until) override;
  void line_received(const sdi::ReceivedLine& line) override;
  void lock_lost() override;

  void add_metrics();
  std::uint64_t errors() const;
  void expire(Time time);
  void find_packets(const sdi::ReceivedLine& line, std::span<const sdi::Word> space, bool vertical);
  void store_row(const sdi::ReceivedLine& line);
  /// Takes `picture`, and leaves an old one in its place.
  void show(video::Picture& picture, const video::Raster& raster);
  PictureComparison::Subject subject() const;

  FileSetting video_path_;
  std::optional<media::Y4mWriter> video_;
  PacketLog packets_;
  AudioExtractor audio_{*this};
  Vc2Monitor vc2_{*this, [this](auto& picture, auto& raster) { show(picture, raster); }};
  PictureComparison comparison_{*this, 0};
  std::vector<SdiTap*> taps_ = {&packets_, &audio_, &vc2_};

  sdi::Receiver receiver_{*this};
  sdi::PrbsChecker prbs_;
  double bit_rate_ = 0;
  Time last_edge_ = 0;

  std::vector<sdi::Word> stream_;
  video::Picture filling_;
  int rows_ = 0;
  video::Picture latest_;
  const video::Raster* latest_raster_ = nullptr;
  std::uint64_t frames_ = 0;
  std::uint64_t errors_before_frame_ = 0;
  std::uint64_t frame_errors_ = 0;
};

}  // namespace vboard::golden
