#include "vboard/chips/ad9380/audio_output.hpp"

#include <fmt/core.h>

#include <bit>
#include <cmath>

#include "vboard/cores/hdmi/receiver.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::ad9380 {
namespace {

enum class I2sMode : std::uint8_t { philips, right_justified, left_justified, raw };

constexpr Ratio slowest_rate = 16'000;
constexpr Ratio fastest_rate = 256'000;
constexpr Ratio low_frequency_limit = 80'000'000;
constexpr int status_bits_kept = 40;
constexpr int spdif_bytes = audio::cells_per_frame / 8;
/// IEC 60958's ordinary clocks are within 0.1 %.
constexpr double rate_tolerance = 0.0015;

audio::I2sFormat i2s_format(I2sMode mode, int width) {
  switch (mode) {
    case I2sMode::right_justified: return audio::I2sFormat::lsb_justified(std::max(width, 1));
    case I2sMode::left_justified: return audio::I2sFormat::msb_justified(24);
    case I2sMode::raw:
      return {.framing = audio::Framing::high_low, .delay = 0, .word_bits = 32, .lsb_first = true};
    default: return audio::I2sFormat::philips(24);
  }
}

/// With the parity made anew, as muting and flat packets need.
std::uint32_t slots_of(const hdmi::AudioFrame& frame, int channel) {
  return audio::Subframe::from_slots(frame.subframes[channel]).slots();
}

}  // namespace

AudioOutput::AudioOutput(Part& chip, RegisterFile& registers, PacketStore& packets)
    : registers_(registers),
      packets_(packets),
      i2s_(chip, "i2s", "LRCLK in bit 0 and I2S0 to I2S3 above it, at SCLK"),
      spdif_(chip, "spdif", Signal::spdif, "The first two channels in biphase mark"),
      mclkout_(chip, "mclkout", "Audio master clock"),
      mclkin_(chip, "mclkin", "Audio master clock, used with MCLK_EXTERNAL"),
      rate_mismatch_(chip, "ad9380.n-cts-mismatch",
                     "N and CTS, or MCLKIN, give another sample rate than the audio states",
                     Severity::warning, 10 * millisecond),
      no_clock_(chip, "ad9380.no-audio-clock", "Audio arrives, but nothing clocks it out", Severity::warning,
                25 * millisecond),
      overflow_(chip, "ad9380.audio-overflow", "The audio FIFO lost samples"),
      underflow_(chip, "ad9380.audio-underflow", "The audio FIFO ran empty in mid-stream") {
  chip.add_metric("audio_rate_hz", "The rate at which samples leave; 0 with no clock",
                  [this] { return rate_.value(); });
  chip.add_metric("audio_fifo_level", "Frames in the audio FIFO, of 128", [this] { return fifo_.size(); });
  chip.add_metric("audio_overflows", "Times that the FIFO was full", [this] { return overflows_; });
  chip.add_metric("audio_underflows", "Times that it ran empty in mid-stream",
                  [this] { return underflows_; });
}

void AudioOutput::reset(Time at) {
  lose_link(at);
  regenerated_rate_ = {};
  values_ = {};
  fifo_.clear();
  stop(at);
}

void AudioOutput::configure(bool driving, Time at) {
  run_until(at);
  const bool was_driving_mclk = i2s_driven_;
  const Ratio old_mclk(mclk_multiple_, mclk_divider_);
  i2s_driven_ = driving && !registers_.flag("I2S_THREE_STATE");
  spdif_driven_ = driving && !registers_.flag("SPDIF_THREE_STATE");
  if (registers_.flag("CTL_ENABLE") && !ctl_on_pins_) i2s_.cancel();
  ctl_on_pins_ = registers_.flag("CTL_ENABLE");
  external_clock_ = registers_.flag("MCLK_EXTERNAL");
  forced_low_frequency_ = registers_.flag("LOW_FREQUENCY_OVERRIDE") && registers_.flag("LOW_FREQUENCY");
  reset_on_overflow_ = registers_.flag("FIFO_RESET_OVERFLOW");
  reset_on_underflow_ = registers_.flag("FIFO_RESET_UNDERFLOW");
  mclk_multiple_ = 128 * static_cast<int>(registers_.get("MCLK_FS_N") + 1);
  mclk_divider_ = registers_.flag("MCLK_PLL_ENABLE") ? static_cast<int>(registers_.get("MCLK_PLL_N") + 1) : 1;

  const auto mode = static_cast<I2sMode>(registers_.get("I2S_MODE"));
  i2s_.format = i2s_format(mode, static_cast<int>(registers_.get("I2S_WIDTH")));
  i2s_.format.lines = lines;
  serializer_.set_format(i2s_.format);
  raw_subframes_ = mode == I2sMode::raw;

  if (!i2s_driven_) mclkout_.stop(at);
  if (next_frame_ == never) {
    follow_rate(at);
  } else if (!was_driving_mclk || old_mclk != Ratio(mclk_multiple_, mclk_divider_)) {
    start_mclk();
  }
  check_clock(at);
}

void AudioOutput::set_muted(bool muted, Time at) {
  run_until(at);
  muted_ = muted;
}

void AudioOutput::lose_link(Time at) {
  run_until(at);
  regenerated_until_ = std::min(regenerated_until_, at + holdover);
  receiving_ = false;
  status_bits_ = -1;
  stated_rate_hz_ = 0;
  check_clock(at);
}

void AudioOutput::take_clock(hdmi::ClockRegeneration values, const ClockSegment& tmds_clock, Time at) {
  run_until(at);
  if (values.cts != 0 && !registers_.flag("N_CTS_DISABLE")) {  // a CTS of 0 means no new value
    values_ = values;
    registers_.set("N", values.n);
    registers_.set("CTS", values.cts);
  }
  tmds_rate_ = tmds_clock.rate();
  regenerated_rate_ = values_.cts == 0 ? Ratio() : tmds_rate_ * Ratio(values_.n, 128 * values_.cts);
  regenerated_until_ = never;
  if (next_frame_ == never) follow_rate(at);
  check_clock(at);
}

Ratio AudioOutput::wanted_rate(Time at) const {
  Ratio rate;
  if (external_clock_) {
    const ClockSegment* mclk = mclkin_.clock() == nullptr ? nullptr : mclkin_.clock()->segment_at(at);
    if (mclk != nullptr) rate = mclk->rate() / Ratio(mclk_multiple_);
  } else if (at < regenerated_until_ && (!forced_low_frequency_ || tmds_rate_ < low_frequency_limit)) {
    rate = regenerated_rate_;
  }
  return rate == rate_ || !(rate < slowest_rate || rate > fastest_rate) ? rate : Ratio();
}

// Called between frames, or while stopped.
void AudioOutput::follow_rate(Time at) {
  const Ratio rate = wanted_rate(at);
  if (rate == rate_) return;
  if (rate.num == 0) return stop(at);
  rate_ = rate;
  bit_clock_ = ClockSegment::at_rate(rate * Ratio(frame_clocks), at, frames_sent_ * frame_clocks);
  spdif_clock_ =
      bit_clock_.scaled(Ratio(spdif_bytes, frame_clocks), bit_clock_.first, frames_sent_ * spdif_bytes);
  next_frame_ = at;
  start_mclk();
}

void AudioOutput::start_mclk() {
  if (!i2s_driven_) return;
  mclkout_.start(
      bit_clock_.scaled(Ratio(mclk_multiple_, frame_clocks * mclk_divider_), frames_sent_ * frame_clocks, 0));
}

void AudioOutput::stop(Time at) {
  rate_ = {};
  next_frame_ = never;
  playing_ = false;
  fifo_.clear();
  mclkout_.stop(at);
}

void AudioOutput::take_samples(const hdmi::Packet& packet, Time at) {
  run_until(at);
  if (external_clock_ && next_frame_ == never) follow_rate(at);
  std::array<hdmi::AudioFrame, hdmi::Packet::subpackets> frames;
  const int count = hdmi::unpack_audio(packet, frames);
  for (int index = 0; index < count; ++index) {
    push(frames[index], at);
    collect_status(frames[index], at);
  }
  if (count > 0 && !receiving_) {
    receiving_ = true;
    check_clock(at);
  }
}

void AudioOutput::push(const hdmi::AudioFrame& frame, Time at) {
  if (repeats_ > 0) {  // only now is it clear that the sound had not simply ended
    repeats_ = 0;
    ++underflows_;
    underflow_.report(at,
                      "samples leave faster than they arrive, so the audio FIFO ran empty: " + slip_cure());
  }
  if (next_frame_ == never && fifo_.size() >= fifo_frames * 3 / 4) fifo_.pop();
  if (fifo_.full()) {
    ++overflows_;
    overflow_.report(at,
                     "samples arrive faster than they leave, so the audio FIFO lost some: " + slip_cure());
    if (!reset_on_overflow_) return;
    fifo_.clear();
    playing_ = false;
  }
  fifo_.push(frame);
}

std::string AudioOutput::slip_cure() const {
  if (external_clock_) return "lock MCLKIN to the TMDS clock by N and CTS, or write MCLK_EXTERNAL = 0";
  return registers_.flag("N_CTS_DISABLE") ? "N and CTS are frozen: write N_CTS_DISABLE = 0"
                                          : "the transmitter's N and CTS disagree with its sample rate";
}

hdmi::AudioFrame AudioOutput::next_frame() {
  playing_ = playing_ || fifo_.size() >= fifo_frames / 2;
  if (playing_ && !fifo_.empty()) return last_frame_ = fifo_.pop();
  if (playing_ || repeats_ > 0) {
    repeats_ = (repeats_ + 1) % static_cast<int>(fifo_frames / 2);  // so long a gap is the end of the sound
    playing_ = playing_ && repeats_ > 0 && !reset_on_underflow_;
  }
  hdmi::AudioFrame filler = playing_ ? last_frame_ : hdmi::AudioFrame{};
  filler.block_starts = block_frame_ == 0 ? 1 : 0;
  return filler;
}

void AudioOutput::send_frame() {
  const Time at = next_frame_;
  follow_rate(at);
  if (next_frame_ == never) return;
  hdmi::AudioFrame frame = next_frame();
  if (muted_) {
    for (std::uint32_t& subframe : frame.subframes) subframe &= ~0xFFFFFFU;
  }
  const bool block_start = (frame.block_starts & 1) != 0;
  block_frame_ = block_start ? 1 : (block_frame_ + 1) % audio::frames_per_block;
  if (i2s_driven_ && !ctl_on_pins_) send_i2s(frame, block_start);
  if (spdif_driven_) send_spdif(frame, block_start);
  next_frame_ = bit_clock_.edge(++frames_sent_ * frame_clocks);
}

// A raw word is the 32 time slots of a subframe; of the preamble's four, the first marks a block.
void AudioOutput::send_i2s(const hdmi::AudioFrame& frame, bool block_start) {
  audio::Frame words{};
  for (int channel = 0; channel < 2 * lines; ++channel) {
    const std::uint32_t slots = slots_of(frame, channel);
    const std::uint32_t marker = block_start && channel % 2 == 0 ? 1 : 0;
    words[channel] = raw_subframes_ ? audio::from_word(slots << 4 | marker, 32) : audio::from_word(slots, 24);
  }
  std::array<std::uint8_t, frame_clocks> clocks{};
  serializer_.process(clocks, [&](std::size_t) -> const audio::Frame& { return words; });
  i2s_.send(bit_clock_, frames_sent_ * frame_clocks, clocks);
}

void AudioOutput::send_spdif(const hdmi::AudioFrame& frame, bool block_start) {
  const std::array<std::uint64_t, 2> cells = {
      biphase_.encode(block_start ? audio::Preamble::block : audio::Preamble::first, slots_of(frame, 0)),
      biphase_.encode(audio::Preamble::second, slots_of(frame, 1))};
  spdif_.send(spdif_clock_, frames_sent_ * spdif_bytes,
              std::bit_cast<std::array<std::uint8_t, spdif_bytes>>(cells));
}

void AudioOutput::put_ctl_on_pins(const ClockSegment& clock, Cycle first,
                                  std::span<const std::uint32_t> words) {
  std::array<std::uint8_t, 256> pins{};
  for (std::size_t done = 0; done < words.size(); done += pins.size()) {
    const std::size_t count = std::min(pins.size(), words.size() - done);
    for (std::size_t at = 0; at < count; ++at)
      pins[at] = static_cast<std::uint8_t>(words[done + at] >> hdmi::ctl_shift << 1);
    const CycleRun run = ctl_clock_.next(clock, first + static_cast<Cycle>(done), count, 1, 1);
    i2s_.send(run.clock, run.first, std::span(pins).first(count));
  }
}

void AudioOutput::collect_status(const hdmi::AudioFrame& frame, Time at) {
  if (frame.block_starts & 1) {
    status_ = {};
    status_bits_ = 0;
  }
  if (status_bits_ < 0) return;
  if (audio::Subframe::from_slots(frame.subframes[0]).status)
    status_[status_bits_ / 8] |= 1 << status_bits_ % 8;
  if (++status_bits_ < status_bits_kept) return;
  status_bits_ = -1;
  packets_.store_channel_status(status_);
  stated_rate_hz_ = audio::stated_rate_hz(status_);
  check_clock(at);
}

void AudioOutput::check_clock(Time at) {
  const double rate_hz = wanted_rate(at).value();
  no_clock_.update(receiving_ && rate_hz == 0, at, [&]() -> std::string {
    if (external_clock_)
      return "MCLK_EXTERNAL is set but MCLKIN has no usable clock: supply one, or write MCLK_EXTERNAL = 0";
    if (values_.cts == 0 && registers_.flag("N_CTS_DISABLE"))
      return "N and CTS were frozen before any came: write N_CTS_DISABLE = 0";
    if (values_.cts == 0) return "the transmitter sends audio samples but no N and CTS";
    if (forced_low_frequency_ && !(tmds_rate_ < low_frequency_limit)) {
      return "the audio PLL is forced to its mode for clocks below 80 MHz: write LOW_FREQUENCY_OVERRIDE = 0";
    }
    return fmt::format(
        "N = {} and CTS = {} give a rate that the audio PLL cannot reach: correct them in the transmitter",
        values_.n, values_.cts);
  });
  const bool differs =
      rate_hz != 0 && stated_rate_hz_ != 0 && std::abs(rate_hz / stated_rate_hz_ - 1) > rate_tolerance;
  rate_mismatch_.update(differs, at, [&] {
    return fmt::format("the channel status says {} but {} {}, so the FIFO will slip: {}",
                       format_rate(stated_rate_hz_),
                       external_clock_ ? fmt::format("MCLKIN / {} (MCLK_FS_N) is", mclk_multiple_)
                                       : fmt::format("N = {} and CTS = {} give", values_.n, values_.cts),
                       format_rate(rate_hz), slip_cure());
  });
}

std::string AudioOutput::describe() const {
  if (!playing_) return "";
  return fmt::format("{} sound at {}{}", last_frame_.pairs > 1 ? "multichannel" : "stereo",
                     format_rate(rate_.value()), muted_ ? ", muted" : "");
}

}  // namespace vboard::ad9380
