#include "vboard/chips/tw2960/channel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace vboard::tw2960 {
namespace {

using decoder::Standard;

/// The diagnostics look at a pin every 4 us of the last line, so that one look falls on a sync pulse.
constexpr int looks = 17;
constexpr int clocks_between_looks = 144;
/// A pin counts as dead after this many lines without a swing: the looks can miss equalising pulses.
constexpr int quiet_lines = 16;

Input<std::int16_t> video_pin(Part& chip, int number, char letter) {
  return {chip, fmt::format("vin{}{}", number, letter), Signal::analog,
          fmt::format("Composite video, 0.5 to 1.4 V, for channel {}", number)};
}

/// A source faster than the converter is filtered first, as by the capacitance of the pin.
AnalogSampler video_sampler() { return AnalogSampler({.memory = 80 * microsecond, .bandwidth_hz = 18e6}); }

}  // namespace

Channel::Channel(Part& chip, RegisterFile& registers, int number)
    : registers_(registers),
      number_(number),
      pins_{video_pin(chip, number, 'a'), video_pin(chip, number, 'b')},
      samplers_{video_sampler(), video_sampler()},
      shadows_(number),
      decoder_(std::make_unique<decoder::Decoder>()),
      sync_pin_(chip, number) {}

void Channel::reset() {
  shadows_ = ShadowRegisters(number_);
  samplers_ = {video_sampler(), video_sampler()};
  forced_input_.reset();
  reset_decoder();
}

void Channel::reset_decoder() {
  decoder_ = std::make_unique<decoder::Decoder>();
  framer_.reset();
  standard_.reset();
  state_ = {};
  activity_ = {};
  slept_ = 0;
}

void Channel::register_written(int address, Time now) {
  if (address == 0xA3 + number_) shadows_.threshold_written(registers_);
  if (registers_.flag("ATSTART_#", number_)) decoder_->restart_recognition();
  if (registers_.flag("VDEC#RST", number_)) reset_decoder();
  configure(now);
}

void Channel::configure(Time now) {
  settings_ = shadows_.read_settings(registers_, decoder_->standard());
  // A forced standard holds at once, so that the next write can reach its shadow registers.
  decoder_->choose_standard(settings_.decoder.recognition);
  if (decoder_->standard_chosen()) follow_standard();
  state_.standard = decoder_->standard();
  sync_pin_.configure(registers_, now);
}

void Channel::follow_standard() {
  standard_ = decoder_->standard();
  shadows_.follow(registers_, decoder_->standard());
  settings_ = shadows_.read_settings(registers_, decoder_->standard());
}

void Channel::receive(Time until) {
  for (int input = 0; input < 2; ++input) samplers_[input].receive(pins_[input], until);
}

bool Channel::can_sleep() const {
  return decoder_->at_rest() && samplers_[0].silent() && samplers_[1].silent() && !sync_pin_.toggles() &&
         activity_ == std::array{0, 0};
}

void Channel::wake() {
  // Whatever was written last, free run has settled after a frame.
  constexpr Cycle settling = 630 * 2304;
  const Cycle slept = std::exchange(slept_, 0);
  pass_silence(std::min(slept, settling));
  if (slept > settling) pass_silence(decoder_->skip_frames(slept - settling, settings_.decoder));
}

void Channel::pass_silence(Cycle count) {
  while (count > 0) {
    if (wanted() == 0) frame_line();
    const auto part = static_cast<int>(std::min<Cycle>(count, wanted()));
    decoder_->take_silence(part);
    framer_.take(part, nullptr);
    count -= part;
  }
}

void Channel::run(const ClockSegment& clock, Cycle first, int count, std::uint8_t* out) {
  const AnalogSampler& sampler = samplers_[input()];
  if (sampler.silent() || !settings_.powered) {
    decoder_->take_silence(count);
  } else {
    std::array<std::int16_t, decoder::Decoder::longest_line> samples;
    const std::span<std::int16_t> used(samples.data(), count);
    sampler.sample(clock, first, used);
    decoder_->take(used);
  }
  framer_.take(count, out);
}

bool Channel::swings(int input, const ClockSegment& clock, Cycle cycle) const {
  const Cycle first = cycle - looks * clocks_between_looks;
  if (samplers_[input].silent() || first < clock.first || clock.hertz() < 35e6) return false;
  std::array<std::int16_t, looks> levels{};
  samplers_[input].sample(clock.scaled({1, clocks_between_looks}, first, 0), 0, levels);
  const auto [lowest, highest] = std::minmax_element(levels.begin(), levels.end());
  return *highest - *lowest > counts_per_volt / 10;
}

OutputLine Channel::frame_line() {
  decoder::Decoder& decoder = *decoder_;
  decoder.decode_line(settings_.decoder);
  const bool video = decoder.line_sync().present();
  OutputLine line{settings_.framing,
                  decoder.wanted(),
                  decoder.field_sync().line(),
                  decoder.field_sync().second_field(),
                  decoder.active(),
                  video,
                  settings_.id | (settings_.id_shows_input ? 8 * input() : 0)};
  if (settings_.always_background || (settings_.background_on_loss && !video)) {
    line.flat = settings_.background;
  } else if (decoder.silent()) {
    line.flat = {decoder::PictureControls::blanking_luma(settings_.decoder.picture), 128, 128};
  }
  framer_.push(line, decoder.pixels());
  sync_pin_.follow(line);
  return line;
}

bool Channel::decode_line(const ClockSegment& clock, Cycle cycle) {
  const OutputLine line = frame_line();
  const decoder::Decoder& decoder = *decoder_;
  const bool video = line.video;
  if (sync_pin_.toggles()) sync_pin_.queue_edges(line, clock, cycle + LineFramer::delay);
  if (decoder.standard_chosen() && decoder.standard() != standard_) follow_standard();

  for (int input = 0; input < 2; ++input) {
    activity_[input] = video                         ? 0
                       : swings(input, clock, cycle) ? quiet_lines
                                                     : std::max(activity_[input] - 1, 0);
  }
  const State before = state_;
  state_ = {video,
            decoder.field_sync().locked(),
            decoder.subcarrier().locked(),
            decoder.standard(),
            decoder.signal_standard(),
            {activity_[0] > 0, activity_[1] > 0}};
  return state_ != before;
}

void Channel::refresh_status() {
  wake();
  const auto set = [&](std::string_view name, int value) { registers_.set(name, value, number_); };
  const decoder::LineSync& lines = decoder_->line_sync();
  const decoder::FieldSync& fields = decoder_->field_sync();
  const decoder::SubcarrierLoop& subcarrier = decoder_->subcarrier();
  set("VDLOSS_#", !lines.present());
  set("HLOCK_#", lines.locked());
  set("SLOCK_#", subcarrier.locked());
  set("FIELD_#", fields.second_field());
  set("VLOCK_#", fields.locked());
  set("MONO_#", lines.present() && !subcarrier.color());
  set("DET50_#", fields.fifty_hertz());

  set("CSBAD_#", subcarrier.stripes().irregular());
  set("MVCSN_#", fields.pseudo_syncs());
  set("CSTRIPE_#", subcarrier.stripes().present());
  set("CTYPE_#", subcarrier.stripes().two_lines());

  const auto pixels = static_cast<int>((lines.period() + dsp::one_sample) >> (dsp::position_bits + 1));
  const bool on_rate = std::abs(pixels - decoder::pixels_per_line(fields.fifty_hertz())) <= 2;
  set("VCR_#", lines.tape());
  set("WKAIR_#", lines.noise() >= 30);
  set("WKAIR1_#", lines.noise() >= settings_.decoder.sync.weak_threshold);
  set("VSTD_#", fields.locked() && fields.half_lines_per_field() == (fields.fifty_hertz() ? 625 : 525) &&
                    on_rate && !lines.tape());
  set("NINTL_#", fields.locked() && !fields.interlaced());
  set("HFREF_#", std::clamp(pixels - 1024, 0, 255));

  set("DETSTUS_#", lines.present() && !settings_.decoder.recognition.forced && !decoder_->recognition_done());
  set("STDNOW_#", static_cast<int>(decoder_->standard()));
}

}  // namespace vboard::tw2960
