#pragma once

#include <string>
#include <vector>

#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {

/// A TW2960 named `dec` under its `audio` recipe, with a tone on each audio input and on playback, and
/// analyzers on its outputs. Each line of `steps` after the first is indented by six spaces.
inline std::string tw2960_audio_bench(const std::string& steps = "") {
  return R"(
    parts:
      dec: {type: tw2960}
      mics: {type: audio_source, tone: "700, 1100"}
      more: {type: audio_source, tone: "1300, 1700"}
      fifth: {type: audio_source, tone: 1900}
      sound: {type: audio_source, tone: "2300, 2900", rate: 16000, bits: 16}
      meter: {type: audio_analyzer, bits: 16, window: 5ms}
      speaker: {type: audio_analyzer, window: 5ms}
    connect: [mics.left -> dec.ain1, mics.right -> dec.ain2, more.left -> dec.ain3, more.right -> dec.ain4,
              fifth.left -> dec.ain5, sound.out -> dec.playback, dec.record -> meter.in, dec.aout -> speaker.in]
    steps: |
      set i2c0.rate 400kHz
      load dec audio
      )" +
         steps;
}

/// For `check_field_effects`: the audio codec's share.
inline std::vector<EffectScenario> tw2960_audio_scenarios() {
  const auto after = [](std::initializer_list<const char*> steps) {
    std::string lines;
    for (const char* step : steps) lines += std::string(step) + "\n      ";
    return tw2960_audio_bench(lines + "wait 3ms");
  };
  const char* five_inputs = "write dec.AIN5MD 1";
  return {
      {after({five_inputs, "write dec.R_MULTCH 3", "write dec 0xD3 0x10 0x10 0x10 0x10 0x10 0x10 0x10 0x10",
              "write dec.A5OUTOFF 0", "write dec.I2SRECSEL52 0", "write dec.I2SRECSEL53 0",
              "write dec.I2SRECSEL54 0", "write dec.MIX_MUTE 0", "write dec.MIX_MUTE_A5 0"}),
       "wait 200us",
       "ADAC_OFF DOUT_RST DIV_RST ACALEN S2I_8BIT AFAUTO AFMD PBINSWAP ADATPDLY INLAWMD MRATIOMD DAORATIO "
       "DAOGAIN "
       "AIN5FORM AADC1OFS AADC2OFS AADC3OFS AADC4OFS AADC5OFS I2SRECSEL51 I2SRECSEL52 I2SRECSEL53 "
       "I2SRECSEL54 A5OUTOFF "
       "ADATM_I2SOEN MIX_MUTE_A5 AIGAIN1 AIGAIN2 AIGAIN3 AIGAIN4 AIGAIN5 MIX_RATIO1 MIX_RATIO2 MIX_RATIO3 "
       "MIX_RATIO4 "
       "MIX_RATIO5 MIX_RATIOP ACLKR128 ACLKR64 AFS384 AIN5MD SMD=2 M_RLSWAP RM_SYNC RM_PBSEL R_ADATM "
       "R_MULTCH R_SEQ_0 "
       "R_SEQ_1 R_SEQ_2 R_SEQ_3 R_SEQ_4 R_SEQ_5 R_SEQ_6 R_SEQ_7 R_SEQ_8 R_SEQ_9 R_SEQ_A R_SEQ_B R_SEQ_C "
       "R_SEQ_D R_SEQ_E "
       "R_SEQ_F ADACEN AADCEN PB_MASTER PB_LRSEL PB_SYNC RM_8BIT ASYNROEN ACLKRMASTER LAWMD MIX_DERATIO "
       "MIX_MUTE AOGAIN "
       "MIX_OUTSEL SDIV AUDIORST AAUTOMUTE A_DAC_PWDN A_ADC_PWDN"},
      {after({five_inputs, "write dec.AFAUTO 0", "write dec.ACKI 2386093", "write dec.SMD 2",
              "write dec.RM_8BIT 1", "write dec.ADATM_I2SOEN 1", "write dec.ADET_FILT 0",
              "write dec.A5DET_ENA 1"}),
       "wait 1100us", "ACKI=2000000 MASCKMD ASYNSERIAL I2S8MODE I2SO_LSEL I2SO_RSEL A5DET_ENA"},
      {after({five_inputs, "set mics.level -34", "set more.level -34", "set fifth.level -34",
              "write dec.ADET_FILT 0", "write dec.AAUTOMUTE 1", "write dec.A5DET_ENA 1",
              "write dec.ADET_TH1 5", "write dec.IRQENA 1", "read dec 0xFD"}),
       "wait 1100us", "AAMPMD ADET_TH1=0 ADET_TH2=31 ADET_TH3=31 ADET_TH4=31 ADET_TH5=31 ADET_MODE=0"},
      {after({"write dec.AAUTOMUTE 1"}), "wait 200us", "ADET_FILT=0"},
      {after({"set mics.level -150", "write dec.AADC1OFS 1", "wait 16ms"}), "wait 200us", "AOFFCORE"},
      {R"(
    parts: {dec: {type: tw2960}, clock: {type: oscillator, rate: 4.096MHz}}
    connect: [clock.out -> dec.aclkr]
    steps: write dec.OE 1)",
       "wait 200us", "ACLKRPOL"},
  };
}

}  // namespace vboard::test
