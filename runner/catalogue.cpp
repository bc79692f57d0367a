#include "vboard/runner/catalogue.hpp"

#include "vboard/board/cable.hpp"
#include "vboard/board/oscillator.hpp"
#include "vboard/board/wiring.hpp"
#include "vboard/chips/ad9380/ad9380.hpp"
#include "vboard/chips/isl98002/isl98002.hpp"
#include "vboard/chips/pnx8510/pnx8510.hpp"
#include "vboard/chips/tw2960/tw2960.hpp"
#include "vboard/chips/tw6872/tw6872.hpp"
#include "vboard/golden/audio/audio_analyzer.hpp"
#include "vboard/golden/composite/composite_analyzer.hpp"
#include "vboard/golden/sdi/sdi_analyzer.hpp"
#include "vboard/golden/video/field_meter.hpp"
#include "vboard/golden/video/video_analyzer.hpp"
#include "vboard/kernel/i2c_bus.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/rtl_bridge/rtl_part.hpp"
#include "vboard/stimuli/audio/audio_source.hpp"
#include "vboard/stimuli/hdmi/eeprom.hpp"
#include "vboard/stimuli/hdmi/hdmi_source.hpp"
#include "vboard/stimuli/player.hpp"
#include "vboard/stimuli/vga/vga_source.hpp"
#include "vboard/stimuli/video/code_inserter.hpp"
#include "vboard/stimuli/video/composite_source.hpp"
#include "vboard/stimuli/video/video_source.hpp"

namespace vboard {
namespace {

// NOLINTNEXTLINE(performance-unnecessary-value-param)
std::unique_ptr<Part> make_bus(std::string /*name*/) { return std::make_unique<I2cBus>(0); }

std::vector<PartType>& catalogue() {
  static std::vector<PartType> types = {
      // Chips
      {"tw6872", "SD, HD and 3G SDI transmitter with audio and VC-2", make_part<tw6872::Tw6872>},
      {"pnx8510", "Two PAL, NTSC and SECAM encoders, an HD path, and video and audio DACs",
       make_part<pnx8510::Pnx8510>},
      {"pnx8511", "The PNX8510 without Macrovision", make_part<pnx8510::Pnx8511>, "pnx8510"},
      {"tw2960", "Four composite video decoders at 960H, and an audio codec", make_part<tw2960::Tw2960>},
      {"isl98002", "Triple video digitiser with a digital PLL", make_part<isl98002::Isl98002>},
      {"ad9380", "Video digitiser and HDMI receiver with a colour space converter",
       make_part<ad9380::Ad9380>},

      // Sources
      {"composite_source", "Composite video in any standard, with the faults of real sources",
       make_part<stimuli::CompositeSource>},
      {"video_source", "Pictures as BT.656 or BT.1120", make_part<stimuli::VideoSource>},
      {"hdmi_source", "Sends pictures and sound as HDMI or DVI", make_part<stimuli::HdmiSource>},
      {"vga_source", "Pictures as analog RGB or YPbPr, with any kind of sync", make_part<stimuli::VgaSource>},
      {"player", "Plays a recording or an analog capture", make_part<Player>},
      {"audio_source", "Sound files or tones, as I2S and analog", make_part<stimuli::AudioSource>},

      // Analyzers
      {"sdi_analyzer", "Receives and checks SDI and PRBS", make_part<golden::SdiAnalyzer>},
      {"composite_analyzer", "Waveform monitor, vectorscope and VBI slicer",
       make_part<composite::CompositeAnalyzer>},
      {"video_analyzer", "Measures and records BT.656, BT.1120 and pixel buses",
       make_part<golden::VideoAnalyzer>},
      {"audio_analyzer", "Level, frequency, THD+N and WAV of sound", make_part<golden::AudioAnalyzer>},
      {"field_meter", "A scaler's measurements of mode and sharpness, for firmware to read over I2C",
       make_part<golden::FieldMeter>},

      // Glue
      {"24c02", "An I2C EEPROM, by default holding an EDID", make_part<stimuli::Eeprom>},
      {"cable", "Carries any stream, with bit errors or analog faults, and can be pulled", make_part<Cable>},
      {"code_inserter", "Turns 4:2:2 with separate syncs into BT.656 or BT.1120",
       make_part<stimuli::CodeInserter>},
      {"oscillator", "A clock for a chip's clock input", make_part<Oscillator>},
      {"rtl", "Your SystemVerilog module, through Verilator", make_part<rtl::RtlPart>},
      {"wiring", "Joins two buses whose pins do not match", make_part<Wiring>},
      {"i2c_bus", "An I2C bus; i2c0 and each bus that a chip names exist unasked", make_bus},
  };
  return types;
}

}  // namespace

const std::vector<PartType>& part_types() { return catalogue(); }

void add_part_type(PartType type) { catalogue().push_back(std::move(type)); }

const PartType& find_part_type(std::string_view name) {
  std::vector<std::string> names;
  for (const PartType& type : part_types()) {
    if (same_name(type.name, name)) return type;
    names.push_back(type.name);
  }
  throw_unknown("part type", name, names);
}

std::vector<Recipe> recipes_of(std::string_view type) {
  std::string_view folder = type;
  for (const PartType& each : part_types()) {
    if (each.name == type && !each.recipe_folder.empty()) folder = each.recipe_folder;
  }
  std::vector<Recipe> found;
  for (const Recipe& recipe : recipes()) {
    if (recipe.chip == folder) found.push_back(recipe);
  }
  return found;
}

}  // namespace vboard
