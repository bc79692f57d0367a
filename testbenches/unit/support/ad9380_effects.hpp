#pragma once

#include "vboard/testbenches/unit/support/hdmi_bench.hpp"

/// The AD9380's receiver and output stage, for `check_field_effects`. The chip is named rx.
namespace vboard::test {

inline std::vector<EffectScenario> ad9380_digital_scenarios() {
  const std::string coefficients =
      "CSC_A1=0 CSC_A2=0 CSC_A3=900 CSC_A4=0 CSC_B1=0 CSC_B2=0 CSC_B3=0 CSC_B4=0 CSC_C1=900 CSC_C2=0 "
      "CSC_C3=0 CSC_C4=0 ";
  return {
      {hdmi_bench("format: 480p, encoding: ycbcr422, pattern: random",
                  "write rx.CSC_ENABLE 1\\nwrite rx.OUTPUT_MODE 1\\nwait 3ms"),
       "wait 1ms",
       coefficients + "CSC_MODE CSC_ENABLE UP_CONVERSION CHROMA_FILTER OUTPUT_MODE PRIMARY_ENABLE "
                      "SECONDARY_ENABLE CLOCK_SELECT CLOCK_INVERT "
                      "HSOUT_POLARITY VSOUT_POLARITY DE_POLARITY FIELD_POLARITY OUTPUT_THREE_STATE "
                      "SPDIF_THREE_STATE I2S_THREE_STATE POWER_DOWN "
                      "INTERFACE_OVERRIDE FORCE_DE BT656_ENABLE CTL_ENABLE I2S_MODE MCLK_EXTERNAL MCLK_FS_N"},
      {hdmi_bench("format: 576i, encoding: ycbcr422, pattern: random",
                  "load rx hdmi-576i\\nwrite rx 0x57 0x80\\nwrite rx.I2S_MODE 1\\nwrite rx 0x59 0x20"),
       "wait 41ms",
       "HS_DELAY LINE_WIDTH VS_DELAY SCREEN_HEIGHT INTERLACE_OFFSET INTERFACE MUTE_VALUE I2S_WIDTH "
       "MCLK_PLL_N CLOCK_TERMINATION_OFF"},
      {hdmi_bench("format: 480p, pattern: random, mute: true",
                  "write rx.MCLK_PLL_N 1\\nwrite rx.CLOCK_TERMINATION_OFF 1\\nset rx.pwrdn 0\\nwait 3ms"),
       "wait 1ms",
       "MUTE_OVERRIDE VIDEO_MUTE_DISABLE AUDIO_MUTE_DISABLE MCLK_PLL_ENABLE CLOCK_TERMINATION_OVERRIDE "
       "PWRDN_POLARITY"},
      {hdmi_bench("format: 720p60, pattern: black", "set rx.pwrdn 1"), "wait 1ms", "PWRDN_FUNCTION=2"},
      {hdmi_bench("enabled: false"), "wait 1ms", "AUTO_POWER_DOWN"},
  };
}

inline std::vector<std::pair<std::string, std::string>> ad9380_digital_fields_elsewhere() {
  return {
      {"AVI_* AUDIO_VERSION AUDIO_CODING AUDIO_CHANNELS AUDIO_RATE AUDIO_SIZE AUDIO_MAX_BIT_RATE "
       "AUDIO_SPEAKERS AUDIO_DOWNMIX_INHIBIT "
       "AUDIO_LEVEL_SHIFT AUDIO_PB6 SPD_* MPEG_* ACP_* ISRC* NEW_DATA*",
       "Every packet register follows its packet, and the new-data flags clear on any read"},
      {"CS_*", "Channel status reaches its registers, two fields with their bits reversed"},
      {"HDCP_* ENCRYPTED", "HDCP withholds the picture, then decrypts it; a failure gives snow"},
      {"FIFO_RESET_*", "A wrong CTS drifts until the FIFO slips"},
      {"LOW_FREQUENCY* N_CTS_DISABLE", "The audio PLL's low-frequency mode, and frozen N and CTS"},
      {"REVISION", "The AD9380's registers reset to the datasheet's values"},
  };
}

}  // namespace vboard::test
