#include <fmt/core.h>

#include <deque>

#include "vboard/chips/ad9380/registers.hpp"

namespace vboard::ad9380 {
namespace {

using namespace register_table;

constexpr RegisterRow rows[] = {
    reg(0x5A, "PACKET_STATUS"),
    field("PACKETS_DETECTED", 6, 0, ro, 0, datasheet,
          "Seen since the clock came; from bit 0: AVI, audio, SPD, MPEG, ACP, ISRC1, ISRC2"),
    reg(0x5B, "MODE_STATUS"),
    field("HDMI_MODE", 3, 3, ro, 0, model, "A data island came within the last 30 fields"),
    reg(0x5E, "CHANNEL_STATUS_0"),
    field("CS_MODE", 7, 6, ro, 0, standard, "Channel status mode, from the first channel"),
    field("CS_EMPHASIS", 5, 3, ro, 0, standard, "Pre-emphasis", "0=none, 1=50/15 us"),
    field("CS_NO_COPYRIGHT", 2, 2, ro, 0, standard, "No copyright is asserted"),
    field("CS_NOT_PCM", 1, 1, ro, 0, standard, "The words are not linear PCM"),
    field("CS_PROFESSIONAL", 0, 0, ro, 0, standard, "The block is in the professional format"),
    reg(0x5F, "CHANNEL_STATUS_1"),
    field("CS_CATEGORY", 7, 0, ro, 0, standard, "Kind of equipment"),
    reg(0x60, "CHANNEL_STATUS_2"),
    field("CS_CHANNEL", 7, 4, ro, 0, standard, "Channel number"),
    field("CS_SOURCE", 3, 0, ro, 0, standard, "Source number"),
    reg(0x61, "CHANNEL_STATUS_3"),
    field("CS_ACCURACY", 5, 4, ro, 0, datasheet, "Of the clock; bits in the reverse of IEC 60958's order",
          "0=level II, 1=level III, 2=level I"),
    field("CS_RATE", 3, 0, ro, 0, standard, "Sample rate",
          "0=44.1 kHz, 2=48 kHz, 3=32 kHz, 8=88.2 kHz, 10=96 kHz, 12=176.4 kHz, 14=192 kHz"),
    reg(0x62, "CHANNEL_STATUS_4"),
    field("CS_WORD_LENGTH", 3, 0, ro, 0, datasheet, "Bits in the reverse of IEC 60958's order",
          "4=16, 3=17, 2=18, 1=19, 5=20, 12=20, 11=21, 10=22, 9=23, 13=24"),
    reg(0x7B, "CTS_HIGH"),
    field("CTS[19:12]", 7, 0, ro, 0, standard, "TMDS clocks in N / 128 audio samples"),
    reg(0x7C, "CTS_MIDDLE"),
    field("CTS[11:4]", 7, 0, ro, 0, standard),
    reg(0x7D, "CTS_LOW_N_HIGH"),
    field("CTS[3:0]", 7, 4, ro, 0, standard),
    field("N[19:16]", 3, 0, ro, 0, standard, "128 x sample rate = TMDS clock x N / CTS"),
    reg(0x7E, "N_MIDDLE"),
    field("N[15:8]", 7, 0, ro, 0, standard),
    reg(0x7F, "N_LOW"),
    field("N[7:0]", 7, 0, ro, 0, standard),

    reg(0x80, "AVI_VERSION"),
    field("AVI_VERSION", 7, 0, ro, 0, standard, "Of the AVI InfoFrame"),
    reg(0x81, "AVI_1"),
    field("AVI_ENCODING", 6, 5, ro, 0, standard, "Y", "0=RGB, 1=YCbCr 4:2:2, 2=YCbCr 4:4:4"),
    field("AVI_ACTIVE_FORMAT_VALID", 4, 4, ro, 0, standard, "A"),
    field("AVI_BARS", 3, 2, ro, 0, standard, "B: which pairs of bar values are valid"),
    field("AVI_SCAN", 1, 0, ro, 0, standard, "S", "0=not stated, 1=overscanned, 2=underscanned"),
    reg(0x82, "AVI_2"),
    field("AVI_COLORIMETRY", 7, 6, ro, 0, standard, "C", "0=not stated, 1=BT.601, 2=BT.709"),
    field("AVI_ASPECT", 5, 4, ro, 0, standard, "M", "0=not stated, 1=4:3, 2=16:9"),
    field("AVI_ACTIVE_FORMAT", 3, 0, ro, 0, standard, "R", "8=as the picture, 9=4:3, 10=16:9, 11=14:9"),
    reg(0x83, "AVI_3"),
    field("AVI_SCALING", 1, 0, ro, 0, standard, "SC", "0=none known, 1=horizontal, 2=vertical, 3=both"),
    reg(0x84, "AVI_4"),
    field("AVI_VIC", 6, 0, ro, 0, standard, "Video identification code"),
    reg(0x85, "AVI_5"),
    field("AVI_REPETITION", 3, 0, ro, 0, standard, "PR: times each pixel is sent, less 1"),
    reg(0x86, "AVI_6"),
    field("AVI_TOP_BAR_END[7:0]", 7, 0, ro, 0, standard, "Last line of the top bar"),
    reg(0x88, "AVI_7"),
    field("AVI_TOP_BAR_END[15:8]", 7, 0, ro, 0, standard),
    reg(0x89, "AVI_8"),
    field("AVI_BOTTOM_BAR_START[7:0]", 7, 0, ro, 0, standard, "First line of the bottom bar"),
    reg(0x8A, "AVI_9"),
    field("AVI_BOTTOM_BAR_START[15:8]", 7, 0, ro, 0, standard),
    reg(0x8B, "AVI_10"),
    field("AVI_LEFT_BAR_END[7:0]", 7, 0, ro, 0, standard, "Last pixel of the left bar"),
    reg(0x8C, "AVI_11"),
    field("AVI_LEFT_BAR_END[15:8]", 7, 0, ro, 0, standard),
    reg(0x8D, "AVI_12"),
    field("AVI_RIGHT_BAR_START[7:0]", 7, 0, ro, 0, standard, "First pixel of the right bar"),
    reg(0x8E, "AVI_13"),
    field("AVI_RIGHT_BAR_START[15:8]", 7, 0, ro, 0, standard),

    reg(0x90, "AUDIO_VERSION"),
    field("AUDIO_VERSION", 7, 0, ro, 0, standard, "Of the audio InfoFrame"),
    reg(0x91, "AUDIO_1"),
    field("AUDIO_CODING", 7, 4, ro, 0, standard, "CT",
          "0=see stream, 1=PCM, 2=AC-3, 3=MPEG-1, 4=MP3, 5=MPEG-2, 6=AAC, 7=DTS, 8=ATRAC"),
    field("AUDIO_CHANNELS", 2, 0, ro, 0, standard, "CC",
          "0=see stream, 1=two, 2=three, 3=four, 4=five, 5=six, 6=seven, 7=eight"),
    reg(0x92, "AUDIO_2"),
    field("AUDIO_RATE", 4, 2, ro, 0, standard, "SF",
          "0=see stream, 1=32 kHz, 2=44.1 kHz, 3=48 kHz, 4=88.2 kHz, 5=96 kHz, 6=176.4 kHz, 7=192 kHz"),
    field("AUDIO_SIZE", 1, 0, ro, 0, standard, "SS", "0=see stream, 1=16 bits, 2=20 bits, 3=24 bits"),
    reg(0x93, "AUDIO_3"),
    field("AUDIO_MAX_BIT_RATE", 7, 0, ro, 0, standard, "Of compressed audio, in 8 kb/s"),
    reg(0x94, "AUDIO_4"),
    field("AUDIO_SPEAKERS", 7, 0, ro, 0, standard, "CA: the speaker allocation of CEA-861"),
    reg(0x95, "AUDIO_5"),
    field("AUDIO_DOWNMIX_INHIBIT", 7, 7, ro, 0, standard, "Mixing down is forbidden"),
    field("AUDIO_LEVEL_SHIFT", 6, 3, ro, 0, standard, "Attenuation in dB"),
    reg(0x96, "AUDIO_6"),
    field("AUDIO_PB6", 7, 0, ro, 0, standard, "Reserved byte of the InfoFrame"),

    reg(0x98, "SPD_VERSION"),
    field("SPD_VERSION", 7, 0, ro, 0, standard, "Of the source product description InfoFrame"),
    reg(0xB4, "SPD_DEVICE"),
    field("SPD_DEVICE", 7, 0, ro, 0, standard, "Kind of source",
          "0=unknown, 1=set-top box, 2=DVD, 3=D-VHS, 4=disk recorder, 5=camcorder, 6=still camera, 7=video "
          "CD, 8=game, 9=PC"),

    reg(0xB8, "MPEG_VERSION"),
    field("MPEG_VERSION", 7, 0, ro, 0, standard, "Of the MPEG source InfoFrame"),
    reg(0xB9, "MPEG_1"),
    field("MPEG_BIT_RATE[7:0]", 7, 0, ro, 0, standard, "Bits a second"),
    reg(0xBA, "MPEG_2"),
    field("MPEG_BIT_RATE[15:8]", 7, 0, ro, 0, standard),
    reg(0xBB, "MPEG_3"),
    field("MPEG_BIT_RATE[23:16]", 7, 0, ro, 0, standard),
    reg(0xBC, "MPEG_4"),
    field("MPEG_BIT_RATE[31:24]", 7, 0, ro, 0, standard),
    reg(0xBD, "MPEG_5"),
    field("MPEG_FIELD_REPEAT", 4, 4, ro, 0, standard, "This field is a repeat"),
    field("MPEG_PICTURE", 1, 0, ro, 0, standard, "Picture type", "0=unknown, 1=I, 2=B, 3=P"),
    reg(0xBE, "MPEG_6"),
    field("MPEG_PB6", 7, 0, ro, 0, standard, "Reserved byte of the InfoFrame"),

    reg(0xC0, "ACP_TYPE"),
    field("ACP_TYPE", 7, 0, ro, 0, standard, "Audio content protection",
          "0=generic, 1=IEC 60958, 2=DVD-Audio, 3=SACD"),
    reg(0xC8, "ISRC1_HEADER"),
    field("ISRC_CONTINUED", 7, 7, ro, 0, standard, "An ISRC2 packet follows"),
    field("ISRC_VALID", 6, 6, ro, 0, standard, "The status and the code are valid"),
    field("ISRC_STATUS", 2, 0, ro, 0, standard, "Place in the track", "1=start, 2=middle, 4=end"),
};

/// Numbered registers of one byte each, which step over the new-data flags.
struct ByteRun {
  std::string_view name;
  int address;
  int first_number;
  int count;
  std::string_view description;
};

constexpr ByteRun byte_runs[] = {
    {"SPD_VN", 0x99, 1, 8, "Character of the vendor's name"},
    {"SPD_PD", 0xA2, 1, 16, "Character of the product's name"},
    {"ACP_PB", 0xC1, 0, 6, "Byte of the ACP packet"},
    {"ISRC1_PB", 0xC9, 0, 17, "Byte of the ISRC1 packet"},
    {"ISRC2_PB", 0xDC, 0, 17, "Byte of the ISRC2 packet"},
};

}  // namespace

void add_packet_registers(RegisterMap& map) {
  std::deque<std::string> names;
  std::vector<RegisterRow> all(std::begin(rows), std::end(rows));
  for (const ByteRun& run : byte_runs) {
    for (int index = 0, address = run.address; index < run.count; ++index, ++address) {
      if (holds_new_data_flags(address)) ++address;
      const std::string& name = names.emplace_back(fmt::format("{}{}", run.name, run.first_number + index));
      all.insert(all.end(), {reg(address, name), field(name, 7, 0, ro, 0, standard, run.description)});
    }
  }
  for (int address = 0x87; address <= 0xFF; address += 8) {
    const bool first = address == 0x87;
    const std::string& name =
        names.emplace_back(first ? "NEW_DATA" : fmt::format("NEW_DATA_{:02X}", address));
    all.insert(all.end(),
               {reg(address, name),
                field(name, 6, 0, clear_on_read, 0, datasheet,
                      first ? "Packets that changed, as in PACKETS_DETECTED; reading any copy clears all"
                            : "A copy of NEW_DATA")});
  }
  map.add(all);
}

}  // namespace vboard::ad9380
