#include "vboard/chips/tw6872/audio_input.hpp"

#include <fmt/core.h>

#include "vboard/cores/audio/tone.hpp"

namespace vboard::tw6872 {
namespace {

constexpr double full_scale_volts = 1.4;
constexpr AnalogSampler::Options sampler_options{.audio = true};

audio::ClockGenerator clock_generator(const RegisterFile& registers, Ratio crystal) {
  audio::ClockGenerator generator{
      .system_clock = registers.flag("AUDSYSCLKFREQ") ? crystal * Ratio(4, 3) : crystal,
      .increment = registers.get("ACKI"),
      .square = registers.flag("MASCKMD"),
      .divider = static_cast<int>(registers.get("SDIV")),
      .clocks_per_sample = audio::clocks_per_sample(registers.flag("AFS384"), registers.flag("AIN5MD"))};
  if (registers.flag("AFAUTO") && registers.flag("CLKSOURCE"))
    generator.choose_increment(registers.get("AFMD"));
  return generator;
}

}  // namespace

AudioInput::AudioInput(Part& chip)
    : i2s_(chip, "i2s", Signal::i2s, "ACLK, WCLK and ADAT"),
      ain_{Input<std::int16_t>(chip, "ain0", Signal::analog, "Analog audio, channel 0"),
           Input<std::int16_t>(chip, "ain1", Signal::analog, "Analog audio, channel 1")},
      aclk_(chip, "aclk", "ACLK and WCLK as outputs, in I2S master mode"),
      i2s_out_(chip, "i2s_out", "ADAT as an output, in I2S master mode with I2STXEN"),
      clipping_(chip, "tw6872.audio-clipping", "An audio ADC is overdriven"),
      wrong_framing_(chip, "tw6872.audio-framing", "The I2S receiver does not match its sender") {
  for (int channel = 0; channel < 2; ++channel) {
    chip.add_metric(fmt::format("ain{}_detected", channel),
                    "The audio detector, for which no register is published",
                    [this, channel] { return adcs_[channel].detected(); });
  }
}

void AudioInput::reset() {
  settings_ = {};
  receiver_ = audio::I2sDeserializer();
  retiming_ = false;
  samplers_.fill(AnalogSampler(sampler_options));
  adcs_ = {};
}

void AudioInput::configure(const RegisterFile& registers, const AudioPattern& pattern, Ratio crystal,
                           Time now) {
  settings_.enabled = registers.flag("AUDEN");
  settings_.analog = registers.flag("AUDSRC");
  settings_.pattern = registers.flag("AUDPAT.PATSEL") ? std::optional(pattern) : std::nullopt;
  configure_clock(registers, crystal, now);
  configure_receiver(registers);
  configure_adcs(registers);
  if (!settings_.receiver_on) wrong_framing_.clear(now);
}

void AudioInput::configure_clock(const RegisterFile& registers, Ratio crystal, Time now) {
  const audio::ClockGenerator generator = clock_generator(registers, crystal);
  const bool master = registers.flag("CLKSOURCE");
  const int frame_clocks = master && registers.flag("ACLK32")   ? 32
                           : master && registers.flag("ACLK64") ? 64
                           : registers.flag("ACLK128")          ? 128
                                                                : generator.clocks_per_sample;
  const bool running =
      !registers.flag("AMCLKPD") && registers.flag("ADC_RST_CLK") && !registers.flag("ADC_RST_DIV");
  const Ratio bit_rate = running ? generator.sample_rate() * Ratio(frame_clocks) : Ratio();
  // A slave needs both clocks: I2SCLKEN is active low.
  const bool drives_clock = master && registers.flag("I2SMASTER") && !registers.flag("I2SCLKEN");
  if (bit_rate != settings_.bit_rate || drives_clock != settings_.drives_clock) {
    bit_clock_.stop(now);
    aclk_.stop(now);
    bit_clock_.forget_before(now);
    if (bit_rate.num != 0) bit_clock_.start(now, bit_rate);
    if (bit_rate.num != 0 && drives_clock) aclk_.start(now, bit_rate);
  }
  settings_.bit_rate = bit_rate;
  settings_.frame_clocks = frame_clocks;
  settings_.drives_clock = drives_clock;
  settings_.drives_data = drives_clock && registers.flag("I2STXEN");
  i2s_out_.format = {.frame_clocks = frame_clocks, .word_bits = std::min(24, frame_clocks / 2)};
}

void AudioInput::configure_receiver(const RegisterFile& registers) {
  constexpr int widths[] = {16, 20, 24, 24};
  const int slot_bits = registers.flag("I2SINWIDTH") ? 16 : 32;
  const bool lsb_first = registers.flag("BITORDER");
  settings_.receiver_on =
      settings_.enabled && !settings_.analog && !settings_.pattern && !settings_.drives_data;
  settings_.internal_clock = registers.flag("ACLKSEL");
  settings_.falling_edge = registers.flag("ACLK_CTRL.ACLKINV") != registers.flag("ADC_CTRL_1.ACLKINV");
  settings_.word_bits = std::min(widths[registers.get("WIDTH")], slot_bits);
  settings_.left_justified = registers.flag("LEFTJUST");
  if (!settings_.receiver_on) receiver_ = audio::I2sDeserializer();
  retiming_ = retiming_ && settings_.receiver_on && settings_.internal_clock;
  receiver_.set_format({.word_bits = slot_bits, .lsb_first = lsb_first});
}

void AudioInput::configure_adcs(const RegisterFile& registers) {
  settings_.adc_on = settings_.bit_rate.num != 0 && registers.flag("ADCCLKEN") && !registers.flag("ADCPD");
  settings_.adc_output_reset = registers.flag("ADC_RST_OUT");
  settings_.calibrating = registers.flag("ADC_CAL");
  settings_.adc_test_codes.reset();
  if (registers.get("ADC_SAVE") != 7) {
    settings_.adc_test_codes = {static_cast<int>(registers.get("ADC0TSTPATFRQ")),
                                static_cast<int>(registers.get("ADC1TSTPATFRQ"))};
  }
  for (int channel = 0; channel < 2; ++channel) {
    const int sixteenths = audio::gain_sixteenths(registers.get("ADC#GAIN", channel));
    settings_.adc[channel] = {
        .gain = audio::AdcChannel::gain_for(full_scale_volts * 16 / sixteenths, counts_per_volt),
        .offset = registers.get_signed("ADCOFFSET#", channel),
        .invert = !registers.flag("ADCSIGNREV"),
        .noise_gate = !registers.flag("NOISERED"),
        .differential = registers.flag("AUDETMODE"),
        .filter = static_cast<int>(registers.get("AUDEFILTER")),
        .threshold = static_cast<int>(registers.get("ADC#TH", channel)),
        .auto_mute = registers.flag("LOWAUD")};
    if (!settings_.adc_on) samplers_[channel] = AnalogSampler(sampler_options);
    if (!settings_.adc_on || settings_.adc_output_reset) adcs_[channel] = {};
    samplers_[channel].set_bandwidth(adc_rate_hz() / 2);
  }
}

void AudioInput::refresh_status(RegisterFile& registers) const {
  for (int channel = 0; channel < 2; ++channel) {
    registers.set("AUDADC#DAT", adcs_[channel].code() & 0x3FF, channel);
    registers.set("AUDADC#DATOFFSET", adcs_[channel].adjusted_code() & 0x3FF, channel);
  }
}

void AudioInput::advance(Time from, Time until, std::deque<Arrival>& arrivals) {
  if (settings_.receiver_on) receive(from, until, arrivals);
  if (!settings_.adc_on && !settings_.drives_data) return;
  for (int channel = 0; settings_.adc_on && channel < 2; ++channel)
    samplers_[channel].receive(ain_[channel], until);
  while (const CycleRun run = bit_clock_.next_run(from, until)) run_generator(run, arrivals);
}

void AudioInput::run_generator(const CycleRun& bit_clocks, std::deque<Arrival>& arrivals) {
  const CycleRun instants = frame_starts(bit_clocks, settings_.frame_clocks);
  converted_.assign(instants.count, {});
  if (instants && settings_.adc_on && !settings_.adc_output_reset) convert(instants);
  if (settings_.enabled && settings_.analog && settings_.adc_on)
    for (std::size_t n = 0; n < instants.count; ++n)
      arrivals.push_back({instants.time_of(n), converted_[n], adc_rate_hz()});
  if (!settings_.drives_data) return;
  i2s_out_.play(bit_clocks, [&](std::size_t n) {
    const StereoSample sample = settings_.pattern ? settings_.pattern->at(instants.first + n) : converted_[n];
    return audio::Frame{sample[0], sample[1]};
  });
}

void AudioInput::convert(const CycleRun& instants) {
  for (int channel = 0; channel < 2; ++channel) {
    voltages_.assign(instants.count, 0);
    if (settings_.adc_test_codes) {
      constexpr int periods[] = {8, 48, 24, 16};
      constexpr auto half_scale = static_cast<audio::Sample>(full_scale_volts / 4 * counts_per_volt);
      const audio::Tone tone(Ratio(1, periods[(*settings_.adc_test_codes)[channel]]), half_scale);
      for (std::size_t n = 0; n < instants.count; ++n) voltages_[n] = tone.at(instants.first + n);
    } else if (!settings_.calibrating) {
      samplers_[channel].sample(instants.clock, instants.first, voltages_);
    }
    for (std::size_t n = 0; n < instants.count; ++n) {
      converted_[n][channel] =
          audio::from_word(adcs_[channel].convert(voltages_[n], settings_.adc[channel]), 16);
      if (adcs_[channel].began_clipping()) {
        clipping_.report(
            instants.time_of(n),
            fmt::format("AIN{0} is beyond the ADC's range: lower ADC{0}GAIN or the signal", channel));
      }
    }
  }
}

void AudioInput::receive(Time from, Time until, std::deque<Arrival>& arrivals) {
  while (const Burst<std::uint8_t> burst = i2s_.take(until)) {
    if (retiming_) sample_held_pins(from, burst.time_of(0), arrivals);
    retiming_ = settings_.internal_clock && burst.clock.rate() != settings_.bit_rate;
    if (!retiming_) {
      deserialize(burst, arrivals);
      held_pins_ = burst.data.back();
      from = burst.time_of(burst.data.size() - 1) + 1;
      continue;
    }
    from = std::max(from, burst.time_of(0));
    for (std::size_t n = 0; n < burst.data.size(); ++n) {
      sample_held_pins(from, burst.time_of(n), arrivals);
      held_pins_ = burst.data[n];
    }
  }
  if (retiming_) sample_held_pins(from, until, arrivals);
}

// With ACLKSEL set the receiver reads the pins on the generator's edges, whatever clock drives them.
void AudioInput::sample_held_pins(Time& from, Time until, std::deque<Arrival>& arrivals) {
  while (const CycleRun run = bit_clock_.next_run(from, until)) {
    repeated_pins_.assign(run.count, held_pins_);
    deserialize({run.clock, run.first, repeated_pins_}, arrivals);
  }
}

void AudioInput::deserialize(const Burst<std::uint8_t>& burst, std::deque<Arrival>& arrivals) {
  const int bits = settings_.word_bits;
  // The whole slot is shifted in; reversing it moves a left-justified word to the bottom.
  const audio::I2sFormat& slot_format = receiver_.format();
  const int word_end = settings_.left_justified != slot_format.lsb_first ? bits : slot_format.word_bits;
  const auto word = [&](audio::Sample slot) {
    return audio::from_word(audio::to_word(slot, word_end), bits);
  };
  receiver_.process(burst.data, [&](const audio::Frame& frame, std::size_t offset) {
    Time time = burst.time_of(offset);
    if (settings_.falling_edge) time += (burst.time_of(offset + 1) - time) / 2;
    arrivals.push_back(
        {time, {word(frame[0]), word(frame[1])}, burst.clock.hertz() / receiver_.frame_clocks()});
    check_framing(burst.time_of(offset));
  });
}

void AudioInput::check_framing(Time at) {
  const int slot_clocks = receiver_.frame_clocks() / 2;
  const int slot_bits = receiver_.format().word_bits;
  const bool wrong = retiming_ || (!settings_.left_justified && slot_clocks != slot_bits);
  if (wrong == wrong_framing_.standing()) return;
  wrong_framing_.update(wrong, at, [&] {
    if (retiming_)
      return std::string(
          "ACLKSEL clocks the I2S receiver from the generator, which the sender does not follow: write "
          "ACLKSEL = 0");
    return fmt::format(
        "words are taken from the end of {}-bit slots, but a half frame has {} clocks: correct I2SINWIDTH, "
        "or write LEFTJUST = 1",
        slot_bits, slot_clocks);
  });
}

}  // namespace vboard::tw6872
