#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "vboard/cores/vc2/carriage.hpp"
#include "vboard/golden/sdi/tap.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::golden {

/// Extracts and decodes VC-2 from an SD raster whose payload identifier announces it, and writes the
/// elementary stream.
class Vc2Monitor : public SdiTap {
 public:
  /// Takes the picture, and leaves an old one in its place.
  using Show = std::function<void(video::Picture&, const video::Raster&)>;

  Vc2Monitor(Part& owner, Show show);

  /// Whether the active words are compressed data rather than a picture.
  bool carrying() const { return receiver_.carriage() != nullptr; }
  std::string_view source_name() const { return carrying() ? receiver_.carriage()->source->name : "none"; }
  std::uint64_t errors() const { return receiver_.bad_pictures(); }

  void start() override;
  void packet(const sdi::ReceivedLine& line, const sdi::Packet& packet, PacketPlace place) override;
  void line(const sdi::ReceivedLine& line) override;
  void lock_lost() override { receiver_.lose_lock(); }
  void exhibit(Exhibits& exhibits) const override;
  void finish() override;

 private:
  void take_frame(const vc2::Carriage& carriage);
  double mean_qindex() const;

  FileSetting path_;
  Show show_;
  vc2::Receiver receiver_;
  const video::Raster* last_source_ = nullptr;
  std::vector<std::uint8_t> qindices_;  // Of the last frame's slices.
  vc2::StreamWriter writer_;
  std::vector<std::uint8_t> units_;
  std::optional<OutputFile> file_;
};

}  // namespace vboard::golden
