#pragma once

#include <fmt/core.h>

#include <string>
#include <vector>

#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {

/// A video source `cam` and an audio source `mic` into a TW6872 `tx`, and an analyzer `rx` that has locked.
/// `mic` feeds both I2S and the analog inputs. `steps` are separated by semicolons.
inline std::string tw6872_audio_bench(const std::string& format, std::string steps = "write tx.AUDEN 1",
                                      const std::string& more_nets = "") {
  for (std::size_t at = 0; (at = steps.find(';')) != std::string::npos;) steps.replace(at, 1, "\\n");
  return fmt::format(R"(
    parts:
      cam: {{type: video_source, format: {0}, pattern: ramp}}
      mic: {{type: audio_source, tone: "1100, 2300"}}
      tx: {{type: tw6872}}
      rx: {{type: sdi_analyzer, audio_window: 4ms}}
    connect: [cam.out -> tx.vd, tx.sdo -> rx.in, mic.out -> tx.i2s, mic.left -> tx.ain0, mic.right -> tx.ain1{2}]
    steps: "set i2c0.rate 400kHz\nload tx {0}\nwait until rx.locked == 1 within 100ms\n{1}"
    )",
                     format, steps, more_nets);
}

/// For `check_field_effects`: the audio section's share.
inline std::vector<EffectScenario> tw6872_audio_scenarios() {
  const auto sd = [](const std::string& steps) { return tw6872_audio_bench("625i", steps); };
  const std::string master = "load tx i2s-master; write tx.AUDSRC 1; write tx.I2STXEN 1; write tx.ACLK64 0;";
  return {
      {sd("write tx.AUDEN 1; wait 1ms"), "wait 1ms",
       "AUDEN AUDSDMODE AUDSWAP AUDMUTE0 AUDMUTE1 AUDACT0 AUDACT1 AUD_DID BITORDER LEFTJUST WIDTH=0 "
       "AUD_MAXPKT "
       "I2SINWIDTH AUDLOC AUDSRC.AUDSRC AUDPAT.PATSEL ACLKSEL ASYNAUDSEL"},
      {sd("write tx.AUDEN 1; write tx.AUDPAT.PATSEL 1"), "wait 1ms", "AUDFREQ0 AUDFREQ1 I2SPAT"},
      {sd("write tx.AUDEN 1"), "wait 41ms",
       "AUDRATE AUD_CTRLPKT INTERLACE AUD_SWFD0 AUD_SWFD1 VIDMODE SDBLANKMASK"},
      {sd("write tx.AUDEN 1; set mic.ppm 100000"), "wait 6ms", ""},
      {sd("write tx.AUDEN 1; set mic.ppm -100000"), "wait 6ms", ""},
      {tw6872_audio_bench("720p60", "write tx.AUDEN 1; set mic.ppm 100000"), "wait 17ms",
       "LINERST HDBLANKMASK"},
      {tw6872_audio_bench("720p60", "write tx.ASYNAUDSEL 1; write tx.AUDEN 1"), "wait 200us",
       "AUDHDMODE ACLK_CTRL.ACLKINV ADC_CTRL_1.ACLKINV"},
      {tw6872_audio_bench("720p60", "write tx.AUDEN 1; set mic.enabled false"), "wait 2ms", ""},
      {sd(master + "wait 2ms"), "wait 300us",
       "I2SMASTER I2STXEN ADC0GAIN ADC1GAIN ADCCLKEN I2SCLKEN CLKSOURCE ACKI=2000000 AUDSYSCLKFREQ ADCPD "
       "AMCLKPD "
       "ADC_RST_CLK ADC_RST_OUT ADC_RST_DIV ADC_CAL ADC_SAVE ADCOFFSET0 ADCOFFSET1 ADCSIGNREV.ADCSIGNREV "
       "AFAUTO MASCKMD "
       "ACLK32 ACLK64 ACLK128 AFS384 AIN5MD LOWAUD"},
      {sd(master + "write tx.AFAUTO 1; write tx.AFMD 4; write tx.MASCKMD 1; write tx.ADC_SAVE 0"),
       "wait 300us", "AFMD=2 SDIV ADC0TSTPATFRQ ADC1TSTPATFRQ"},
      {sd(master + "write tx.AUDEFILTER 2; set mic.level -40; wait 3ms"), "wait 1500us",
       "AUDETMODE ADC0TH=0 ADC1TH=0"},
      {sd(master + "wait 1ms"), "wait 1ms", "AUDEFILTER=0"},
      {sd(master + "set mic.level -150; write tx.ADCOFFSET0 1; wait 7ms"), "wait 300us", "NOISERED.NOISERED"},
  };
}

}  // namespace vboard::test
