#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "vboard/testbenches/unit/support/bench.hpp"
#include "vboard/testbenches/unit/support/tw2960_audio.hpp"

namespace vboard {
namespace {

/// `text` once for each channel from `first` on, with its number for each #.
std::string each(const std::string& text, char first = '1') {
  std::string all;
  for (char channel = first; channel <= '4'; ++channel) {
    for (const char letter : text + " ") all += letter == '#' ? channel : letter;
  }
  return all;
}

/// One source on input A of every channel. The steps end in the picture.
std::string on_every_channel(const std::string& source, const std::string& cable, const std::string& steps) {
  std::string indented;
  for (const char letter : steps) indented += letter == '\n' ? std::string("\n  ") : std::string(1, letter);
  return fmt::format(
      "parts: {{cam: {{type: composite_source, {}}}, wire: {{type: cable, {}}}, dec: {{type: tw2960}}}}\n"
      "connect: [cam.out -> wire.in, {}]\nsteps: |\n  write dec.OE 1\n  write dec 0x62 0x0F\n  {}",
      source, cable, each("wire.out -> dec.vin#a,"), indented);
}

TEST_CASE("Every field of the TW2960 has an effect", "[tw2960][fields]") {
  const std::string pal = "standard: pal";
  const std::string noisy = "noise: 0.01V";
  const auto scene = [&](const std::string& steps) {
    return on_every_channel(pal, noisy, steps + "\nwait 124ms");
  };
  const auto starting = [&](const std::string& standard) {
    return on_every_channel("pattern: bars, standard: " + standard, "", "wait 41ms");
  };
  std::vector<test::EffectScenario> scenarios{
      {scene("write dec.SHARP_1 8\nwrite dec.VSHP1 4\nwrite dec.BRIGHT_3 4"), "wait 1ms",
       each("BRIGHT_# CNTRST_# SCURVE_# CTI_# SHARP_# SAT_U_# SAT_V_# HUE_#=16 HDELAY_# HACTIVE_# "
            "VDELAY_#=200 VACTIVE_#=9 "
            "STD_#=0 NT50_# ATSTART_# VIN# VSHP#=7 AGCEN# VDEC#RST V#_ADC_PWDN VD#OEB CHMD# MAINCH# POLMPP# "
            "MPP_MODE# MPP#OE VDLOSSOE#") +
           "CLKPDN YFLEN YCLEN CKIPOL PBW SET7 COMB PDLY SHCOR CTCOR CCOR VCOR CIF CLPEND CLPST PCLAMP "
           "COMBMD HTL VTL=0 YDLY "
           "AAFLPF HPM=3 ACCT=0 SPM CBW FCS YNR CLMD=0 PSP PLL_PD SEL_X24 CKOUTSEL XTIMD HSBEGIN HSEND "
           "CHID_MD EAVSWAP VIPCFG "
           "CLKNO_DEL CLKPO_DEL YCBCR422 OE CLKNO_OEB CLKPO_OEB CLKNO_MD CLKPO_MD CLKNO_POL CLKPO_POL IRQPOL "
           "VOUTRST BSHT=4 "
           "AVDET_ENA VDET_MODE=0 "},
      {scene("write dec 0xAA 0xF0\nwrite dec 0xCA 0x55\nwrite dec.CHID_MD 3\nwrite dec.HBLEN 100\nwrite "
             "dec.CLMPL 30\nwrite dec.CNTL656 1"),
       "wait 1ms", each("AGCGAIN# SELCH# CH#NUM") + "CLMPLD LIM16"},
      {scene("write dec.CHMD1 2\nwrite dec.CLMPLD 0\nwrite dec.SYNCTD 0\nwrite dec.SYNCT 50\nwrite "
             "dec.HASYNC 1\nwrite dec 0x96 0xE8\nwrite dec.BGCTL 1"),
       "wait 1ms", "VD4ORD CLMPL SYNCT SYNCTD HBLEN BGCTL CCS " + each("FCS_#", '2')},
      {scene("write dec.SEL_X24 0"), "wait 1ms", "DECOSC"},
      {scene("write dec.HACTIVE_1 1020\nwrite dec.BGCTL 1\nwrite dec 0x5D 0xE8 0xE8 0xE8\nwrite dec 0xC8 "
             "0x77 0x77"),
       "wait 1ms", "CNTL656 HASYNC " + each("CCS_#", '2') + each("GPP_VAL#")},
      {scene("write dec 0xC8 0x21"), "wait 22ms", "VSHT OVSDLY OFDLY VSMODE OVSEND VDELAYMD"},
      {scene("write dec.VSWNUM 0"), "wait 45ms", "VSWEN"},
      {on_every_channel(pal, "", "wait 30ms\nwrite dec.VSWEN 1"), "wait 65ms", "VSWNUM=0"},
      {on_every_channel("pattern: white", "", "write dec.BGCTL 1\nwrite dec.YCOMB 0\nwait 24ms"), "wait 1ms",
       "BST " + each("BST_#", '2')},
      {on_every_channel("pattern: white", "", "write dec.PEAKWT 0xA0\nwait 38ms"), "wait 25ms",
       "PEAKWT WPGAIN=7"},
      {on_every_channel("burst: false", "gain: 0.6", "wait 2ms"), "wait 3ms", "YCOMB NMGAIN"},
      {on_every_channel("enabled: false", "",
                        "write dec.BGCTL 1\nwrite dec 0x5D 0xE2 0xE2 0xE2\nwrite dec 0x96 0xE2\nwrite "
                        "dec.CHID_MD 1\nwrite dec.VIN1 1"),
       "wait 52ms", "LCS FRM=3 SYOUT NOVID_656 CH8IDEN NTSC656 " + each("LCS_# ", '2') + each("ATREG_#")},
      {scene("write dec.AVDET_ENA 0x0F"), "set cam.enabled false\nwait 5ms", "MISSCNT=15 IRQENA"},
      {scene(""), "set cam.enabled false\nwait 64us\nset cam.enabled true\nwait 2ms", "PALSW"},
      {on_every_channel("head_switch: 400ns", "", "wait 15ms"), "wait 6ms", "HSWIN=15"},
      {scene("write dec.AVDET_ENA 0x0F"), "set cam.burst false\nwait 12ms", "CKHY CKLM"},
      {on_every_channel("chroma_gain: 0.11", "", "write dec.CKILMIN 0x2C\nwait 90ms"), "wait 12ms",
       "CKILMAX=0 CKILMIN=0x38"},
      {on_every_channel("chroma_gain: 0.15, standard: pal-60", "", "wait 30ms"), "wait 50ms", "SDET"},
      {on_every_channel("chroma_gain: 0.12, standard: ntsc", "noise: 0.04V", "write dec.BGCTL 1\nwait 30ms"),
       "wait 12ms", "NKILL " + each("NKILL_#", '2')},
      {on_every_channel("chroma_gain: 0.12", "noise: 0.04V",
                        "write dec.BGCTL 1\nwrite dec 0x0E 1\nwrite dec 0x1E 1\nwrite dec 0x2E 1\nwrite dec "
                        "0x3E 1\nwait 30ms"),
       "wait 12ms", "PKILL  " + each("PKILL_#", '2')},
      {on_every_channel("interlaced: false", "", "wait 50ms"), "wait 35ms", "AFLD VLCKI"},
      {on_every_channel("standard: pal", "", "wait 95ms"), "set cam.standard ntsc\nwait 60ms", "VLCKO VMODE"},
      {on_every_channel("macrovision: type2", "noise: 0.11V", "wait 100ms"), "wait 1ms", ""},
      {on_every_channel("macrovision: type2, head_switch: 2us", "", "wait 100ms"), "wait 1ms", ""},
      {scene(each("write dec.IDX_# 3\n")), "wait 1ms", each("IDSEN_#=1")},
      {starting("pal"), "wait 25ms", each("PALB_EN_#")},
      {starting("ntsc"), "wait 25ms", each("NTSC_EN_#")},
      {starting("secam"), "wait 25ms", each("SEC_EN_#")},
      {starting("ntsc-443"), "wait 25ms", each("NT44_EN_#")},
      {starting("pal-m"), "wait 25ms", each("PALM_EN_#")},
      {starting("pal-cn"), "wait 25ms", each("PALN_EN_#")},
      {starting("pal-60"), "wait 25ms", each("PAL6_EN_#") + "BYPASS"},
  };
  for (const test::EffectScenario& audio : test::tw2960_audio_scenarios()) scenarios.push_back(audio);
  test::check_field_effects(
      "dec", scenarios,
      {{"DEV_ID REV_ID", "The TW2960 resets to the datasheet's values"},
       {"VINT", "The TW2960 locks to the bare syncs of a games console"},
       {"IDX_*", "The TW2960 keeps a crop for each standard, and four thresholds behind one address"}});
}

}  // namespace
}  // namespace vboard
