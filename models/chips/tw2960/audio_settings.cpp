#include "vboard/chips/tw2960/audio_settings.hpp"

#include <string>
#include <vector>

#include "vboard/kernel/burst.hpp"

namespace vboard::tw2960 {
namespace {

constexpr int first_playback_source = 16;
constexpr int first_fifth_source = 21;

int number(const RegisterFile& registers, std::string_view name, int index = 0) {
  return static_cast<int>(registers.get(name, index));
}

int sixty_fourths(int code, bool linear) { return linear ? code : 4 * audio::gain_sixteenths(code); }

/// The places of a frame: 0 to 15 for the sequence, 16 to 19 for the fifth inputs, -1 for none.
std::vector<int> record_places(const RegisterFile& registers, bool halves) {
  const int count = 2 << registers.get("R_MULTCH");
  const auto in_use = [&](int place) { return halves ? place % 8 < count / 2 : place < count; };
  std::vector<int> places;
  if (registers.flag("A5OUTOFF")) {
    for (int place = 0; place < 16; ++place)
      if (in_use(place)) places.push_back(place);
    return places;
  }
  const int group = registers.flag("AIN5FORM") ? 4 : halves ? 8 : 16;
  int fifth = 16;
  for (int place = 0; place < 16; ++place) {
    places.push_back(in_use(place) ? place : -1);
    if ((place + 1) % group == 0)
      for (int n = 0; n < group / 4; ++n) places.push_back(fifth++);
  }
  return places;
}

}  // namespace

AudioSettings::AudioSettings(const RegisterFile& registers, Ratio system_clock) {
  decode_clocks(registers, system_clock);
  decode_inputs(registers);
  decode_record(registers);
  decode_mixer(registers);
}

void AudioSettings::decode_clocks(const RegisterFile& registers, Ratio system_clock) {
  master = registers.flag("ACLKRMASTER");
  outputs_enabled = registers.flag("OE");
  drives_record = outputs_enabled && !(master && registers.flag("ASYNROEN"));
  inverts_clock = !master && registers.flag("ACLKRPOL");
  playback_master = master && outputs_enabled && registers.flag("PB_MASTER");
  clocks_per_sample = audio::clocks_per_sample(registers.flag("AFS384"), registers.flag("AIN5MD"));
  record.frame_clocks = master && registers.flag("ACLKR64")    ? 64
                        : master && registers.flag("ACLKR128") ? 128
                                                               : clocks_per_sample;
  audio::ClockGenerator generator{system_clock, registers.get("ACKI"), registers.flag("MASCKMD"),
                                  number(registers, "SDIV"), clocks_per_sample};
  if (registers.flag("AFAUTO")) generator.choose_increment(number(registers, "AFMD"));
  if (master) bit_rate = generator.sample_rate() * Ratio(record.frame_clocks);
  if (registers.get("SMD") >= 2) link_rate = system_clock / Ratio(registers.flag("ASYNSERIAL") ? 2 : 1);
}

void AudioSettings::decode_inputs(const RegisterFile& registers) {
  const bool held = registers.flag("A_ADC_PWDN") || registers.flag("DOUT_RST") || registers.flag("DIV_RST");
  running_adcs = held || !registers.flag("AADCEN") ? 0 : registers.flag("AIN5MD") ? 5 : 4;
  for (int input = 1; input <= 5; ++input) {
    const double volts = exact::from_decibels(9 - 1.5 * registers.get("AIGAIN#", input));
    adc[input - 1] = {
        .gain = registers.flag("ACALEN") ? 0 : audio::AdcChannel::gain_for(volts, counts_per_volt),
        .offset = registers.get_signed("AADC#OFS", input),
        .noise_gate = !registers.flag("AOFFCORE"),
        .differential = registers.flag("AAMPMD"),
        .filter = number(registers, "ADET_FILT"),
        .threshold = number(registers, "ADET_TH#", input),
        .auto_mute = registers.flag("AAUTOMUTE")};
  }
  const int bits = registers.flag("S2I_8BIT") ? 8 : 16;
  playback = {.framing = registers.flag("PB_SYNC") ? audio::Framing::pulse : audio::Framing::low_high,
              .delay = registers.flag("ADATPDLY") ? 0 : 1,
              .slot_bits = bits,
              .word_bits = bits,
              .lsb_first = registers.flag("PBINSWAP")};
  playback_coding = static_cast<audio::Coding>(registers.get("INLAWMD"));
  playback_slot = number(registers, "PB_LRSEL");
}

void AudioSettings::decode_record(const RegisterFile& registers) {
  const bool bytes = registers.flag("RM_8BIT");
  record.framing = registers.flag("RM_SYNC")             ? audio::Framing::pulse
                   : bytes && registers.flag("I2S8MODE") ? audio::Framing::low_packed
                                                         : audio::Framing::low_high;
  const bool halves = record.framing == audio::Framing::low_high;
  const std::vector<int> places = record_places(registers, halves);
  record.slots = static_cast<int>(places.size());
  record.slot_bits = record.word_bits = bytes ? 8 : 16;
  record.lines = 2;
  record_coding = static_cast<audio::Coding>(registers.get("LAWMD"));

  const auto source = [&](int place, bool reversed) {
    if (place < 0) return nothing;
    if (place >= 16) return first_fifth_source + number(registers, "I2SRECSEL5#", place - 15);
    return number(registers, std::string("R_SEQ_") + "0123456789ABCDEF"[reversed ? 15 - place : place]);
  };
  const int adatm_mode = registers.flag("ADATM_I2SOEN") ? 0 : number(registers, "R_ADATM");
  int* const adatm = &slots[record.slots];
  for (int slot = 0; slot < record.slots; ++slot) {
    slots[slot] = source(places[slot], false);
    adatm[slot] = adatm_mode == 0 ? nothing : source(places[slot], adatm_mode != 1);
  }
  if (adatm_mode != 0) return;
  std::array pair{mix_output, first_playback_source + number(registers, "RM_PBSEL")};
  if (registers.flag("M_RLSWAP")) std::swap(pair[0], pair[1]);
  if (registers.flag("ADATM_I2SOEN")) pair = {number(registers, "I2SO_LSEL"), number(registers, "I2SO_RSEL")};
  adatm[0] = pair[0];
  adatm[halves ? record.slots / 2 : 1] = pair[1];
}

void AudioSettings::decode_mixer(const RegisterFile& registers) {
  const std::uint32_t mutes = registers.get("MIX_MUTE");
  for (int index = 0; index < 6; ++index) {
    const bool muted = index == 4 ? registers.flag("MIX_MUTE_A5") : (mutes >> std::min(index, 4) & 1) != 0;
    const int code =
        index == 5 ? number(registers, "MIX_RATIOP") : number(registers, "MIX_RATIO#", index + 1);
    mix_ratios[index] = muted                           ? 0
                        : registers.flag("MIX_DERATIO") ? 64
                                                        : sixty_fourths(code, registers.flag("MRATIOMD"));
  }
  output_source = number(registers, "MIX_OUTSEL");
  output_gain = sixty_fourths(number(registers, "DAOGAIN"), registers.flag("DAORATIO"));
  dac_on = registers.flag("ADACEN") && !registers.flag("A_DAC_PWDN") && !registers.flag("ADAC_OFF");
  dac_counts = static_cast<int>(
      exact::round(0.7 * counts_per_volt * exact::from_decibels(1.5 * registers.get("AOGAIN") - 22.5)));
}

}  // namespace vboard::tw2960
