#include "vboard/chips/tw2960/audio_codec.hpp"

#include <fmt/core.h>

#include "vboard/kernel/text.hpp"

namespace vboard::tw2960 {
namespace {

constexpr Time longest_playback_hold = millisecond;
constexpr AnalogSampler::Options sampler_options{.audio = true};

Input<std::int16_t> analog_input(Part& chip, int number) {
  return {chip, fmt::format("ain{}", number), Signal::analog, fmt::format("Audio input {}", number)};
}

}  // namespace

AudioCodec::AudioCodec(Part& chip, RegisterFile& registers, Interrupts& interrupts)
    : chip_(chip),
      registers_(registers),
      interrupts_(interrupts),
      ain_{analog_input(chip, 1), analog_input(chip, 2), analog_input(chip, 3), analog_input(chip, 4),
           analog_input(chip, 5)},
      playback_(chip, "playback", Signal::i2s, "ACLKP, ASYNP and ADATP"),
      aclkr_in_(chip, "aclkr", "ACLKR and ASYNR from a clock master"),
      aclkr_(chip, "aclkr", "ACLKR and ASYNR in master mode"),
      aclkp_(chip, "aclkp", "ACLKP and ASYNP with PB_MASTER"),
      record_(chip, "record", "ASYNR in bit 0, ADATR in bit 1 and ADATM in bit 2"),
      aout_(chip, "aout", Signal::analog, "The audio DAC"),
      link_(chip),
      silent_(chip, "tw2960.audio-silent", "A connected audio output has nothing to send", Severity::warning,
              10 * millisecond),
      wrong_setup_(chip, "tw2960.audio-setup", "The audio clock does not suit the other audio settings"),
      clipping_(chip, "tw2960.audio-clipping", "An audio ADC is overdriven") {
  record_.recorded_lines = 1;
}

void AudioCodec::connected(const Port& own) {
  record_connected_ = record_connected_ || &own == &record_;
  aout_connected_ = aout_connected_ || &own == &aout_;
}

void AudioCodec::reset() {
  settings_ = {};
  link_.reset();
  samplers_.fill(AnalogSampler(sampler_options));
  adcs_ = {};
  playback_receiver_ = audio::I2sDeserializer();
  playback_sample_ = 0;
  clocks_per_sample_at_reset_ =
      audio::clocks_per_sample(registers_.flag("AFS384"), registers_.flag("AIN5MD"));
  generator_.stop(chip_.now());
  aclkr_.stop(chip_.now());
  aclkp_.stop(chip_.now());
}

void AudioCodec::configure(Ratio system_clock) {
  const Time now = chip_.now();
  if (registers_.flag("AUDIORST")) reset();
  const AudioSettings before = std::exchange(settings_, AudioSettings(registers_, system_clock));
  restart_clocks(before);
  link_.configure(settings_.link_rate, settings_.outputs_enabled, now);
  record_.format = settings_.record;
  record_.coding = settings_.record_coding;
  playback_receiver_.set_format(settings_.playback);
  for (int input = 0; input < 5; ++input) {
    if (input >= settings_.running_adcs) {
      samplers_[input] = AnalogSampler(sampler_options);
      adcs_[input] = {};
    }
    interrupts_.report(Interrupts::first_audio + input, adcs_[input].detected(), now);
  }
  check_setup(now);
}

void AudioCodec::restart_clocks(const AudioSettings& before) {
  const Time now = chip_.now();
  if (settings_.bit_rate != before.bit_rate) {
    generator_.stop(now);
    generator_.forget_before(now);
    if (settings_.bit_rate.num != 0) generator_.start(now, settings_.bit_rate);
  }
  // A pin that is turned on joins the generator at the start of a frame.
  const auto follow = [&](ClockOutput& pin, bool driven, bool was_driven) {
    if (driven == was_driven && settings_.bit_rate == before.bit_rate) return;
    pin.stop(now);
    const ClockSegment* running = generator_.segment_at(now);
    if (!driven || running == nullptr) return;
    const int frame_clocks = settings_.record.frame_clocks;
    pin.start(
        running->scaled(1, (running->cycle_at(now) + frame_clocks - 1) / frame_clocks * frame_clocks, 0));
  };
  follow(aclkr_, settings_.outputs_enabled, before.outputs_enabled);
  follow(aclkp_, settings_.playback_master, before.playback_master);
}

// A little ahead, since a clock that has been told to change may wait for its next edge or frame.
double AudioCodec::sample_rate_hz(Time at) const {
  return clock() == nullptr ? 0 : clock()->hertz_at(at + 10 * millisecond) / settings_.record.frame_clocks;
}

void AudioCodec::check_setup(Time at) {
  const double rate_hz = checked_rate_hz_ = sample_rate_hz(at);
  std::string silence = why_silent();
  silent_.update(!silence.empty(), at, [&] { return silence; });

  const audio::I2sFormat& format = settings_.record;
  std::string problem;
  if (settings_.clocks_per_sample != clocks_per_sample_at_reset_) {
    problem = "AFS384 or AIN5MD has changed, which needs an audio reset: write AUDIORST = 1 (0x80 bit 5)";
  } else if (format.slots * format.slot_bits > format.frame_clocks) {
    problem =
        fmt::format("{} words of {} bits do not fit a frame of {} clocks: change R_MULTCH, RM_8BIT or 0x89",
                    format.slots, format.slot_bits, format.frame_clocks);
  } else if (settings_.link_rate.num != 0 && AudioLink::too_slow(settings_.link_rate.value(), rate_hz)) {
    problem = fmt::format("the cascade link is too slow for {}: write ASYNSERIAL = 0 (0x89 bit 6)",
                          format_rate(rate_hz));
  } else if (!registers_.flag("ACPL")) {
    problem = "the audio clock loop is closed, for which no settings are published: write ACPL = 1";
  }
  wrong_setup_.update(rate_hz != 0 && !problem.empty(), at, [&] { return problem; });
}

std::string AudioCodec::why_silent() const {
  if (!record_connected_ && !aout_connected_) return "";
  if (checked_rate_hz_ == 0 && !settings_.master)
    return "the audio codec is a clock slave and ACLKR has no clock: write ACLKRMASTER = 1 and ASYNROEN = 0 "
           "(0xDB = 0xC1)";
  if (checked_rate_hz_ == 0) return "the audio clock generator is stopped: write AFMD = 0 to 4, or set ACKI";
  if (record_connected_ && !settings_.outputs_enabled)
    return "the record pins are three-stated: write OE = 1 (0xFA bit 6)";
  if (record_connected_ && !settings_.drives_record)
    return "the chip is the clock master but ASYNR is an input: write ASYNROEN = 0";
  if (aout_connected_ && !settings_.dac_on)
    return "the audio DAC is off: write ADACEN = 1, A_DAC_PWDN = 0 and ADAC_OFF = 0";
  if (aout_connected_ && settings_.output_source > 24)
    return "the audio DAC has no source, as after reset: write MIX_OUTSEL (20 is the mix)";
  return "";
}

void AudioCodec::advance(Time from, Time until) {
  if (clock() == nullptr) return;
  if (sample_rate_hz(from) != checked_rate_hz_) check_setup(from);
  for (int input = 0; input < settings_.running_adcs; ++input) {
    samplers_[input].set_bandwidth(checked_rate_hz_ / 2);
    samplers_[input].receive(ain_[input], until);
  }
  while (const CycleRun bit_clocks = clock()->next_run(from, until)) run(bit_clocks);
  receive_playback(until);
  link_.advance(until);
}

void AudioCodec::run(const CycleRun& bit_clocks) {
  const CycleRun instants = frame_starts(bit_clocks, settings_.record.frame_clocks);
  for (int input = 0; input < settings_.running_adcs; ++input)
    samplers_[input].sample(instants, voltages_[input]);
  frames_.resize(instants.count);
  output_voltages_.resize(instants.count);
  for (std::size_t n = 0; n < instants.count; ++n) {
    const CascadeSamples samples = gather(n, instants.time_of(n));
    const auto clip = [](std::int64_t value) {
      return static_cast<int>(std::clamp<std::int64_t>(value, -32768, 32767));
    };
    const int output =
        clip(std::int64_t{samples.select(settings_.output_source)} * settings_.output_gain >> 6);
    output_voltages_[n] = static_cast<std::int16_t>((output * settings_.dac_counts + (1 << 14)) >> 15);
    for (int slot = 0; slot < settings_.record.channels(); ++slot) {
      const int source = settings_.slots[slot];
      const int sample = source == AudioSettings::mix_output ? output : samples.select(source);
      frames_[n][slot] = audio::encode(audio::from_word(sample, 16), settings_.record_coding);
    }
  }
  if (settings_.dac_on) aout_.send(instants.clock, instants.first, output_voltages_, Waveform::bandlimited());
  if (!settings_.drives_record) return;
  const ClockSegment& clock = bit_clocks.clock;
  const Time lag = settings_.inverts_clock ? (clock.edge(clock.first + 1) - clock.start) / 2 : 0;
  record_.play({clock.delayed(lag), bit_clocks.first, bit_clocks.count},
               [this](std::size_t n) { return frames_[n]; });
}

void AudioCodec::receive_playback(Time until) {
  while (const Burst<std::uint8_t> burst = playback_.take(until)) {
    playback_receiver_.process(burst.data, [&](const audio::Frame& frame, std::size_t offset) {
      playback_sample_ = audio::decode(frame[settings_.playback_slot], settings_.playback_coding) >> 16;
      playback_at_ = burst.time_of(offset);
    });
  }
}

CascadeSamples AudioCodec::gather(std::size_t index, Time at) {
  receive_playback(at);
  link_.advance(at);
  CascadeSamples samples = link_.received(at);
  CascadeSamples::Stage& own = samples.stages[0];
  own.playback = at - playback_at_ < longest_playback_hold ? playback_sample_ : 0;
  int mix = own.playback * settings_.mix_ratios[5];
  for (int input = 0; input < settings_.running_adcs; ++input) {
    audio::AdcChannel& adc = adcs_[input];
    own.inputs[input] = adc.convert(voltages_[input][index], settings_.adc[input]);
    mix += own.inputs[input] * settings_.mix_ratios[input];
    interrupts_.report(Interrupts::first_audio + input, adc.detected(), at);
    if (adc.began_clipping())
      clipping_.report(
          at, fmt::format("AIN{0} is beyond the ADC's range: lower AIGAIN{0} or the signal", input + 1));
  }
  samples.mix += mix >> 6;
  link_.send(samples);
  return samples;
}

void AudioCodec::refresh_status() const {
  for (int input = 1; input <= 5; ++input) {
    registers_.set("AUD#ADC", adcs_[input - 1].code() & 0x3FF, input);
    registers_.set("ADJAADC#", adcs_[input - 1].adjusted_code() & 0x3FF, input);
  }
}

std::string AudioCodec::describe() const {
  if (checked_rate_hz_ == 0) return "";
  return fmt::format("; audio at {} as clock {}, {} words a frame", format_rate(checked_rate_hz_),
                     settings_.master ? "master" : "slave", settings_.record.slots);
}

}  // namespace vboard::tw2960
