#include "vboard/golden/sdi/sdi_analyzer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vboard/cores/video/framer.hpp"
#include "vboard/stimuli/media/still.hpp"

namespace vboard::golden {
namespace {

constexpr Time longest_gap = 2 * microsecond;

// Written without an early exit, so that it compiles to vector code.
bool may_hold_packets(std::span<const sdi::Word> words) {
  std::int16_t highest = 0;
  for (const sdi::Word word : words) highest = std::max<std::int16_t>(highest, word);
  return highest >= 0x3FC;
}

}  // namespace

SdiAnalyzer::SdiAnalyzer(std::string name)
    : Part(std::move(name), "sdi_analyzer"),
      in(*this, "in", Signal::serial, "SD, HD or 3G level A SDI, or PRBS"),
      video_path_(*this, "video", Parameter::Path::output, "A Y4M file for every whole picture"),
      packets_(*this) {
  add_metrics();
}

void SdiAnalyzer::add_metrics() {
  using Counts = sdi::Receiver::Counts;
  const auto add_count = [this](const char* name, const char* description, std::uint64_t Counts::*count) {
    add_metric(name, description, [this, count] { return receiver_.counts().*count; });
  };
  add_metric("locked", "1 while it knows the format and its place in the frame",
             [this] { return receiver_.raster() != nullptr; });
  add_metric("format", "The raster on the wire, as 1080i50; none while unlocked",
             [this] { return receiver_.raster() != nullptr ? receiver_.raster()->name : "none"; });
  add_metric("bit_rate", "Bits a second; 0 with no signal", [this] { return bit_rate_; });
  add_metric("frames", "Whole pictures", [this] { return frames_; });
  add_metric("errors", "The sum of all its error counts", [this] { return errors(); });
  add_count("lines", "Lines received while locked", &Counts::lines);
  add_count("crc_errors", "Wrong line CRCs; an HD or 3G line has two", &Counts::crc_errors);
  add_count("line_errors", "HD or 3G lines with a wrong line number", &Counts::line_errors);
  add_count("trs_errors", "EAVs and SAVs that were wrong or out of place", &Counts::trs_errors);
  add_count("edh_packets", "EDH packets in SD", &Counts::edh_packets);
  add_count("edh_errors", "Wrong EDH CRCs; a field has two", &Counts::edh_errors);
  add_count("lock_losses", "Times that the lock was lost", &Counts::lock_losses);
  add_metric("prbs", "7 or 23 while locked to that sequence; else 0", [this] { return prbs_.order(); });
  add_metric("prbs_bits", "Bits compared with the sequence", [this] { return prbs_.bits(); });
  add_metric("prbs_errors", "Those that were wrong", [this] { return prbs_.errors(); });
  comparison_.add_metrics("", [this] { return subject(); });
}

void SdiAnalyzer::start() {
  if (!video_path_->empty()) video_.emplace(*video_path_);
  comparison_.start();
  for (SdiTap* tap : taps_) tap->start();
}

void SdiAnalyzer::advance(Time /*from*/, Time until) {
  while (const auto burst = in.take(until)) {
    expire(burst.time_of(0));
    bit_rate_ = 8 * burst.clock.hertz();
    receiver_.set_bit_rate(bit_rate_);
    receiver_.process(burst.data);
    prbs_.process(burst.data);
    last_edge_ = burst.time_of(burst.data.size() - 1);
  }
  expire(until);
}

void SdiAnalyzer::expire(Time time) {
  if (bit_rate_ == 0 || time - last_edge_ <= longest_gap) return;
  bit_rate_ = 0;
  receiver_.lose_signal();
  prbs_.lose_signal();
}

void SdiAnalyzer::line_received(const sdi::ReceivedLine& line) {
  find_packets(line, line.horizontal(), false);
  if (line.raster.vertical_blanking(line.number)) find_packets(line, line.active(), true);
  for (SdiTap* tap : taps_) tap->line(line);
  store_row(line);
  if (line.number != line.raster.total_lines) return;
  const std::uint64_t so_far = errors();
  frame_errors_ = so_far - std::exchange(errors_before_frame_, so_far);
}

void SdiAnalyzer::lock_lost() {
  rows_ = 0;
  for (SdiTap* tap : taps_) tap->lock_lost();
  frame_errors_ = 0;
  errors_before_frame_ = errors();
}

void SdiAnalyzer::find_packets(const sdi::ReceivedLine& line, std::span<const sdi::Word> space,
                               bool vertical) {
  if (!may_hold_packets(space)) return;
  for (std::size_t first = 0; first < (line.wide() ? 2 : 1); ++first) {
    std::span<const sdi::Word> stream = space;
    if (line.wide()) {
      stream_.resize(space.size() / 2);
      for (std::size_t index = 0; index < stream_.size(); ++index) stream_[index] = space[2 * index + first];
      stream = stream_;
    }
    std::size_t offset = 0;
    while (may_hold_packets(stream.subspan(offset))) {
      const auto packet = sdi::next_packet(stream, offset);
      if (!packet) break;
      for (SdiTap* tap : taps_) tap->packet(line, *packet, {line.wide() && first == 0, vertical});
    }
  }
}

void SdiAnalyzer::store_row(const sdi::ReceivedLine& line) {
  const video::Raster& raster = line.raster;
  if (line.number == 1 || vc2_.carrying()) rows_ = 0;
  const int row = raster.row_of_line(line.number);
  if (row < 0 || vc2_.carrying()) return;
  if (filling_.width() != raster.width || filling_.height() != raster.height)
    filling_ = {raster.width, raster.height};
  video::store_multiplexed_row(line.active(), filling_, row);
  if (++rows_ == raster.height) show(filling_, raster);
}

void SdiAnalyzer::show(video::Picture& picture, const video::Raster& raster) {
  std::swap(latest_, picture);
  latest_raster_ = &raster;
  ++frames_;
  if (video_) video_->write(latest_, raster.frame_rate, raster.scan);
}

PictureComparison::Subject SdiAnalyzer::subject() const {
  const double rate = latest_raster_ != nullptr ? latest_raster_->frame_rate.value() : 0;
  return {&latest_, 10, static_cast<std::uint64_t>(to_seconds(last_edge_) * rate), frames_};
}

Condition SdiAnalyzer::condition() const {
  if (bit_rate_ == 0) return {"no signal", "nothing arrives", &in};
  const std::string rate = fmt::format("{:.6g} Mb/s", bit_rate_ / 1e6);
  if (prbs_.order() != 0)
    return {fmt::format("locked to PRBS{} at {}, {} bits wrong", prbs_.order(), rate, prbs_.errors())};
  if (receiver_.raster() == nullptr) {
    return {rate + ", not locked",
            receiver_.aligned() ? "lines arrive, but have not yet shown a known frame"
                                : "the bits hold no SDI raster of that rate",
            &in};
  }
  const std::string compressed = vc2_.carrying() ? fmt::format(" with {} as VC-2", vc2_.source_name()) : "";
  return {fmt::format("locked to {}{} at {}, {} errors so far{}", receiver_.raster()->name, compressed, rate,
                      errors(), audio_.monitor().present() ? "; " + audio_.monitor().describe() : ""),
          frame_errors_ == 0 ? "" : fmt::format("the last whole frame had {} errors", frame_errors_), &in};
}

std::uint64_t SdiAnalyzer::errors() const {
  const auto& counts = receiver_.counts();
  return counts.crc_errors + counts.line_errors + counts.trs_errors + counts.edh_errors + packets_.errors() +
         audio_.errors() + vc2_.errors() + prbs_.errors();
}

void SdiAnalyzer::exhibit(Exhibits& exhibits) const {
  if (latest_raster_ != nullptr) {
    exhibits.images.push_back(media::to_image(fmt::format("Received, {}", latest_raster_->name), latest_,
                                              latest_raster_->colorimetry()));
  }
  comparison_.exhibit("Received", subject(), exhibits);
  for (const SdiTap* tap : taps_) tap->exhibit(exhibits);
}

void SdiAnalyzer::exhibit_loss(const stimuli::VideoSource& source, Exhibits& exhibits) const {
  if (vc2_.carrying()) comparison_.exhibit_against(source, subject(), exhibits);
}

void SdiAnalyzer::finish() {
  if (video_) video_->commit();
  for (SdiTap* tap : taps_) tap->finish();
}

}  // namespace vboard::golden
