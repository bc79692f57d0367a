#include "vboard/stimuli/hdmi/hdmi_source.hpp"

#include <fmt/core.h>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/hdmi/pixel_row.hpp"

namespace vboard::stimuli {
namespace {

constexpr int most_skew_bits = 150;
constexpr std::size_t skew_history = most_skew_bits / 10 + 1;
constexpr unsigned tmds_bits = 30;

hdmi::BitDelays parse_skew(std::string_view text) {
  const auto items = split(text, ',');
  hdmi::BitDelays bits{};
  for (std::size_t channel = 0; channel < bits.size(); ++channel) {
    const std::int64_t value = items.size() == 1 || items.size() == bits.size()
                                   ? parse_integer(trimmed(items[channel % items.size()]))
                                   : -1;
    if (value < 0 || value > most_skew_bits) {
      throw Error(
          fmt::format("{} is not one or three delays of 0 to {} bits", quoted_text(text), most_skew_bits));
    }
    bits[channel] = static_cast<int>(value);
  }
  return bits;
}

}  // namespace

HdmiSource::HdmiSource(std::string name)
    : Part(std::move(name), "hdmi_source"),
      out_(*this, "out", Signal::tmds, "The link"),
      enabled_(*this, "enabled", true, "False pulls the plug; on its return the source starts afresh"),
      frames_(*this),
      settings_(*this, [this] { plan(); }),
      sound_(*this, [this] { restart_sound(); }),
      ddc_(*this),
      ppm_(*this, "ppm", 0, -100'000, 100'000, "ppm",
           "How far its clock is off, for picture and sound alike"),
      skew_(*this, "skew", "0", "The delay of channels 0, 1 and 2 in bits, ten to a clock",
            "one number, or three with commas between", parse_skew),
      error_rate_(*this, "bit_error_rate", 0, 0, 1, "", "The chance that a bit is flipped"),
      seed_(*this, "seed", 1, 0, 0xFFFFFFFF, "Picks the bit errors"),
      ctl_(*this, "ctl", 0, 0, 15, "CTL3..0 in DVI's blanking"),
      island_lead_(*this, "island_lead", hdmi::min_control_clocks, hdmi::preamble_clocks, 40,
                   "Control clocks before an island; below 12 is a fault"),
      vsync_delay_(*this, "vsync_delay", 0, -2000, 2000,
                   "A fault: clocks from HSYNC's leading edge to VSYNC's edges, within the line"),
      stray_guards_(*this, "dvi_guard_bands", {"none", "alone", "with-preambles"},
                    "A fault: HDMI's video guard bands left in DVI"),
      beyond_edid_(*this, "hdmi_source.beyond-edid", "It is set to send what the EDID does not offer") {
  enabled_.allow_changes([this] { follow_plug(); });
  island_lead_.allow_changes([this] { plan(); });
  for (Parameter* parameter :
       std::initializer_list<Parameter*>{&ppm_, &skew_, &ctl_, &vsync_delay_, &stray_guards_}) {
    parameter->allow_changes();
  }
  for (Parameter* parameter : std::initializer_list<Parameter*>{&error_rate_, &seed_}) {
    parameter->allow_changes([this] { errors_ = cable::BitErrors(*error_rate_, *seed_); });
  }
  add_metric("frames", "Frames begun", [this] { return frames_begun_; });
  add_metric("format", "The mode being sent",
             [this] { return next_line_ == never ? "" : setup_.timing->name; });
}

void HdmiSource::start() {
  errors_ = cable::BitErrors(*error_rate_, *seed_);
  unskewed_.resize(skew_history);
  setup_ = settings_.setup(std::nullopt, std::nullopt);
  frames_.open(setup_.pictures);
  restart_sound();
  follow_plug();
}

void HdmiSource::follow_plug() {
  if (*enabled_ == plugged_) return;
  plugged_ = *enabled_;
  if (!plugged_) {
    out_.cancel();
    ddc_.unplug();
    next_line_ = never;
    return;
  }
  if (!settings_.follows_edid()) begin_sending();
  ddc_.plug([this] {
    plan();
    if (next_line_ == never) begin_sending();
  });
}

void HdmiSource::begin_sending() {
  next_line_ = now();
  rate_ = {};
  line_ = 0;
  encrypting_ = false;
  waiting_.clear();
}

// Takes effect with the next frame, but a contradiction is refused at once.
void HdmiSource::plan() {
  VideoSetup setup = settings_.setup(ddc_.sink(), sound_.info_frame());
  const video::Timing& timing = *setup.timing;
  const double lines_per_second = timing.clock.value() / timing.clocks_per_line();
  const double room =
      lines_per_second * hdmi::packets_per_line(timing.horizontal, static_cast<int>(*island_lead_));
  const double needed = sound_.packets_per_second() +
                        2 * timing.frame_rate().value() * static_cast<double>(setup.packets.size());
  if (setup.hdmi && needed > room && (ddc_.sink() || !settings_.follows_edid())) {
    throw Error(
        fmt::format("{} has room for {:.0f} packets a second, and {} need {:.0f}: send fewer channels, a "
                    "lower rate or another format",
                    timing.name, room, sound_.describe(), needed));
  }
  std::string conflict = ddc_.sink() ? setup.conflict_with(*ddc_.sink()) : "";
  beyond_edid_.update(!conflict.empty(), now(), [&] { return conflict; });
  next_setup_ = std::move(setup);
}

void HdmiSource::restart_sound() {
  sound_.restart(setup_.timing->clock);
  sound_origin_ = cycle_;
  plan();
}

void HdmiSource::begin_frame() {
  const bool sound_goes_on =
      setup_.hdmi && rate_.num != 0 && setup_.timing->clock == next_setup_.timing->clock;
  setup_ = next_setup_;
  if (setup_.hdmi && !sound_goes_on) {
    sound_.restart(setup_.timing->clock);
    sound_origin_ = cycle_;
  }
  if (const Ratio rate = setup_.timing->clock.offset_ppm(*ppm_); rate != rate_) {
    rate_ = rate;
    clock_ = ClockSegment::at_rate(rate, next_line_, cycle_);
  }
  frames_.open(setup_.pictures);
  picture_ = &frames_.frame(frames_begun_++);
  pixels_.resize(setup_.timing->width);
  words_.resize(setup_.timing->clocks_per_line());
  vsync_ = false;
}

void HdmiSource::advance(Time /*from*/, Time until) {
  while (next_line_ < until) send_line();
}

void HdmiSource::place_vsync(hdmi::Line& line, int field, int line_in_field) {
  const video::Timing& timing = *setup_.timing;
  const video::Blanking& vertical = timing.vertical;
  line.vsync_level = vsync_ == vertical.active_high;
  const bool begins = line_in_field == vertical.front_porch;
  if (!begins && line_in_field != vertical.front_porch + vertical.sync) return;
  const int length = timing.clocks_per_line();
  line.vsync_edge = std::clamp(
      timing.horizontal.front_porch + field * length / 2 + static_cast<int>(*vsync_delay_), 0, length - 1);
  vsync_ = begins;
  if (!begins) return;
  waiting_.assign(setup_.packets.begin(), setup_.packets.end());
  line.signal_encryption = ddc_.cipher() != nullptr;
}

void HdmiSource::gather_packets(int room) {
  island_.clear();
  while (static_cast<int>(island_.size()) < room) {
    if (const auto packet = sound_.next(cycle_ - sound_origin_)) {
      island_.push_back(hdmi::add_parity(*packet));
    } else if (!waiting_.empty()) {
      island_.push_back(hdmi::add_parity(waiting_.front()));
      waiting_.pop_front();
    } else {
      return;
    }
  }
}

void HdmiSource::send_line() {
  if (line_ == 0) begin_frame();
  const video::Timing& timing = *setup_.timing;
  const int fields = timing.interlaced ? 2 : 1;
  const int first_field_lines = timing.vertical.total() + timing.height / fields;
  const int field = line_ < first_field_lines ? 0 : 1;
  const int line_in_field = line_ - field * first_field_lines;
  const int row = line_in_field - timing.vertical.total() - field;

  const auto stray = stray_guards_.as<StrayGuards>();
  hdmi::Line line{.horizontal = timing.horizontal,
                  .island_lead = static_cast<int>(*island_lead_),
                  .preamble = setup_.hdmi || stray == StrayGuards::with_preambles,
                  .guard_band = setup_.hdmi || stray != StrayGuards::none,
                  .ctl = setup_.hdmi ? 0 : static_cast<unsigned>(*ctl_)};
  place_vsync(line, field, line_in_field);
  gather_packets(setup_.hdmi ? hdmi::packets_per_line(line.horizontal, line.island_lead) : 0);
  line.packets = island_;
  if (row >= 0) {
    if (ddc_.authenticating()) {
      std::fill(pixels_.begin(), pixels_.end(), color::black(setup_.encoding));
    } else {
      pack_row(*picture_, row * fields + field, setup_.limited_rgb, pixels_);
    }
    line.pixels = pixels_;
  }

  if (encrypting_) {
    for (hdmi::CodedPacket& packet : island_) cipher_.apply(packet);
    if (row >= 0) cipher_.apply(pixels_);
  }
  if (line_in_field == timing.vertical.front_porch) {  // the sink decides after this line's island
    encrypting_ = line.signal_encryption;
    if (encrypting_) {
      ddc_.cipher()->begin_frame();
      cipher_ = *ddc_.cipher();
    }
  }

  hdmi::encode_line(line, words_);
  spoil(words_);
  out_.send(clock_, cycle_, words_);
  cycle_ += static_cast<Cycle>(words_.size());
  next_line_ = clock_.edge(cycle_);
  line_ = (line_ + 1) % timing.total_lines();
}

void HdmiSource::spoil(std::span<std::uint32_t> words) {
  const bool skewed = *skew_ != hdmi::BitDelays{};
  unskewed_.resize(skew_history);
  unskewed_.insert(unskewed_.end(), skewed ? words.begin() : words.end() - skew_history, words.end());
  if (skewed) hdmi::delay_channels(std::span(unskewed_).subspan(skew_history), *skew_, words.data());
  std::copy(unskewed_.end() - skew_history, unskewed_.end(), unskewed_.begin());
  errors_.process(std::as_writable_bytes(words), sizeof words[0], tmds_bits);
}

Condition HdmiSource::condition() const {
  if (!plugged_) return {"unplugged", fmt::format("it is disabled: set {}.enabled true", name())};
  if (next_line_ == never) return {"reading the EDID"};
  return {fmt::format("sending {}{}{}", setup_.describe(), setup_.hdmi ? " with " + sound_.describe() : "",
                      encrypting_ ? ", encrypted" : ""),
          ddc_.problem()};
}

void HdmiSource::exhibit(Exhibits& exhibits) const { frames_.exhibit(exhibits); }

}  // namespace vboard::stimuli
