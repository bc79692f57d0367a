#include "vboard/golden/sdi/vc2_monitor.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

namespace vboard::golden {

Vc2Monitor::Vc2Monitor(Part& owner, Show show)
    : path_(owner, "vc2", Parameter::Path::output,
            "A file for the VC-2 elementary stream of every whole frame"),
      show_(std::move(show)) {
  owner.add_metric("vc2_format", "The raster that VC-2 carries, as 720p50; else none",
                   [this] { return source_name(); });
  owner.add_metric("vc2_pictures", "VC-2 pictures decoded; a 1080p frame is two",
                   [this] { return receiver_.good_pictures(); });
  owner.add_metric("vc2_errors", "VC-2 pictures that were cut or damaged, and passed over",
                   [this] { return errors(); });
  owner.add_metric("vc2_qindex", "The mean quantisation index of the last VC-2 frame; 0 is lossless",
                   [this] { return mean_qindex(); });
}

void Vc2Monitor::start() {
  if (!path_->empty()) file_.emplace(*path_);
}

void Vc2Monitor::packet(const sdi::ReceivedLine& line, const sdi::Packet& packet, PacketPlace /*place*/) {
  if (packet.did() != vc2::payload_identifier_did || packet.secondary() != vc2::payload_identifier_sdid ||
      !packet.good())
    return;
  const auto carriage = vc2::Carriage::announced_by(packet.user_words());
  if (carriage && carriage->carrier == &line.raster) receiver_.announce(*carriage);
}

void Vc2Monitor::line(const sdi::ReceivedLine& line) {
  if (receiver_.take_line(line.raster, line.number, line.active())) take_frame(*receiver_.carriage());
}

void Vc2Monitor::take_frame(const vc2::Carriage& carriage) {
  const vc2::Format& format = carriage.format;
  if (std::exchange(last_source_, carriage.source) != carriage.source) writer_.end_sequence(units_);
  qindices_.clear();
  for (int picture = 0; picture < format.pictures_per_frame(); ++picture) {
    const auto slices = receiver_.slices(picture);
    for (int slice = 0; slice < format.slices_x() * format.slices_y(); ++slice)
      qindices_.push_back(slices[format.slice_offset(slice)] >> 1);
    if (file_) writer_.picture(format, slices, units_);
  }
  if (file_) file_->write(units_.data(), units_.size());
  units_.clear();
  show_(receiver_.frame(), *carriage.source);
}

double Vc2Monitor::mean_qindex() const {
  return qindices_.empty() ? 0
                           : std::accumulate(qindices_.begin(), qindices_.end(), 0.0) /
                                 static_cast<double>(qindices_.size());
}

void Vc2Monitor::exhibit(Exhibits& exhibits) const {
  if (last_source_ == nullptr) return;
  exhibits.tables.push_back({"VC-2",
                             {"format", "pictures decoded", "passed over", "mean qindex", "highest qindex"},
                             {{std::string(last_source_->name), std::to_string(receiver_.good_pictures()),
                               std::to_string(receiver_.bad_pictures()), fmt::format("{:.1f}", mean_qindex()),
                               std::to_string(*std::max_element(qindices_.begin(), qindices_.end()))}}});
}

void Vc2Monitor::finish() {
  if (!file_) return;
  writer_.end_sequence(units_);
  file_->write(units_.data(), units_.size());
  units_.clear();
  file_->commit();
}

}  // namespace vboard::golden
