#pragma once

#include <string>
#include <vector>

#include "vboard/testbenches/unit/support/bench.hpp"

namespace vboard::test {

/// An audio source `mic` into both I2S ports of a PNX8510 `enc` whose DACs are on, and an analyzer `meter` on
/// the primary pair. `steps` are separated by \\n.
inline std::string pnx8510_audio_bench(const std::string& steps = "", const std::string& more_nets = "") {
  return R"(
    parts:
      mic: {type: audio_source, tone: "1000, 10000"}
      enc: {type: pnx8510}
      meter: {type: audio_analyzer, window: 10ms}
    connect: [mic.out -> enc.i2s1, mic.out -> enc.i2s2, enc.aout_l1 -> meter.in, enc.aout_r1 -> meter.right)" +
         more_nets + "]\n    steps: \"set i2c0.rate 400kHz\\nload enc audio\\n" + steps + "\"";
}

/// For `check_field_effects`: the audio DACs' share.
inline std::vector<EffectScenario> pnx8510_audio_scenarios() {
  return {
      {pnx8510_audio_bench("write enc.audio1.SOUND_FEATURE 3\\nwrite enc.audio1.BBOOST_LEFT 2"), "wait 2ms",
       "audio1.CLK_AUDIO audio1.I2S_FORMAT audio1.MASTER_VOL_LEFT audio1.MASTER_VOL_RIGHT audio1.BBOOST_LEFT "
       "audio1.BBOOST_RIGHT audio1.TREBLE_LEFT audio1.TREBLE_RIGHT audio1.MTM audio1.MT1 "
       "audio1.SOUND_FEATURE "
       "audio1.DE_EMPH audio1.SILENCE_OVERRIDE audio1.FILTER_COMP audio1.DA_POL_INV audio1.QUICKMUTE "
       "audio1.PON audio2.PON"},
      {pnx8510_audio_bench("write enc.audio1.MTM 1"), "wait 2ms", "audio1.MUTEMODE"},
      {pnx8510_audio_bench("set mic.tone 0\\nwrite enc.audio1.SDET_ON 1\\nwait 70ms"), "wait 10ms",
       "audio1.SDET_ON audio1.SD_VALUE"},
  };
}

}  // namespace vboard::test
