#include "vboard/chips/tw2960/registers.hpp"

namespace vboard::tw2960 {
namespace {

using namespace register_table;

constexpr std::string_view unpublished = "Its function is not published";
constexpr std::string_view test_bit = "A factory test bit";
constexpr std::string_view trim = "An electrical trim";
constexpr std::string_view codings = "0=PCM, 1=offset, 2=u-law, 3=A-law";
constexpr std::string_view formats = "0=I2S, 1=DSP";
constexpr std::string_view input_gain = "Input gain: -9 dB, and 1.5 dB a step";
constexpr std::string_view ratio = "Its share of the mix; see MRATIOMD";
constexpr std::string_view threshold = "Detection threshold";
constexpr std::string_view offset = "Added to the converter's code, two's complement";
constexpr std::string_view code = "The converter's latest code, two's complement";
constexpr std::string_view adjusted = "That code with its offset added";
constexpr std::string_view slot = "The input, less one, for this place in the recording";
constexpr std::string_view fifth = "The chip whose fifth input takes this place";
constexpr std::string_view source =
    "0 to 15: an input; 16 to 19: playback; 20: the mix; 21 to 24: a fifth input";

// clang-format off
constexpr RegisterRow input_rows[] = {
    reg(0xB4, "AADC#OFS_L", "Audio input # offset"), field("AADC#OFS[7:0]", 7, 0, rw, 0, datasheet, offset),
    reg(0xB9, "AUD#ADC_L", "Audio input # code"), field("AUD#ADC[7:0]", 7, 0, ro, 0, datasheet, code),
    reg(0xBE, "ADJAADC#_L", "Audio input # adjusted code"), field("ADJAADC#[7:0]", 7, 0, ro, 0, datasheet, adjusted),
};

constexpr RegisterRow rows[] = {
    reg(0x53, "ANADACTEST", "Audio DAC trims"),
    field("TAADCO", 6, 4, rw, 0, stored, test_bit),
    field("ADAC_CNTL", 3, 1, rw, 0, stored, trim),
    field("ADAC_OFF", 0, 0, rw, 0, datasheet, "Turns the DAC's output driver off"),
    reg(0x54, "ASAVE", "Audio converter control"),
    field("DOUT_RST", 5, 5, rw, 0, model, "Holds the converters' outputs at zero"),
    field("DIV_RST", 4, 4, rw, 0, model, "Holds the converters' clock divider"),
    field("ACALEN", 3, 3, rw, 0, model, "Calibrates the converters, whose inputs are shorted meanwhile"),
    reserved(2, 0, 7),
    reg(0x56, "AADCCTL", "Audio converter bias"), field("AFE_CNTL", 3, 0, rw, 0, stored, trim),
    reg(0x70, "ACLKPOL", "Audio clocks"),
    field("S2I_8BIT", 6, 6, rw, 0, datasheet, "Playback words have 8 bits"),
    field("ACLKRPOL", 5, 5, rw, 0, datasheet, "Inverts the ACLKR input"),
    field("ACLKPPOL", 4, 4, rw, 0, stored, "Chooses the edge that reads ADATP: set-up time within a bit clock"),
    field("AFAUTO", 3, 3, rw, 1, datasheet, "AFMD sets the master clock, not ACKI"),
    field("AFMD", 2, 0, rw, 0, datasheet, "Sample rate", "0=8kHz, 1=16kHz, 2=32kHz, 3=44.1kHz, 4=48kHz"),
    reg(0x71, "AINCTL", "Digital audio input"),
    field("I2S8MODE", 7, 7, rw, 0, datasheet, "8-bit I2S words are packed together as in DSP format"),
    field("MASCKMD", 6, 6, rw, 1, datasheet, "The master clock is half of what ACKI makes"),
    field("PBINSWAP", 5, 5, rw, 0, datasheet, "Playback words come low bit first"),
    field("ASYNRDLY", 4, 4, rw, 0, stored, "Trims the set-up time of ASYNR by less than a bit clock"),
    field("ASYNPDLY", 3, 3, rw, 0, stored, "Trims the set-up time of ASYNP by less than a bit clock"),
    field("ADATPDLY", 2, 2, rw, 0, datasheet, "Playback data is left-justified"),
    field("INLAWMD", 1, 0, rw, 0, standard, "Playback coding", codings),
    reg(0x72, "MIX_CTRL", "Mix scale and output gain"),
    field("MRATIOMD", 7, 7, rw, 0, datasheet, "Mix ratios are sixty-fourths, not 0.25 to 2.75"),
    field("ADACTEST", 6, 6, rw, 0, stored, test_bit),
    field("AOFFCORE", 5, 5, rw, 0, model, "Turns off the gate that zeroes an idle input"),
    field("DAORATIO", 4, 4, rw, 0, datasheet, "DAOGAIN is in sixty-fourths, not 0.25 to 2.75"),
    field("DAOGAIN", 3, 0, rw, 8, datasheet, "Gain of the mix output, to the DAC and to ADATM"),
    reg(0x73, "A5NUM", "Fifth audio input"),
    field("AIN5FORM", 2, 2, rw, 0, datasheet, "Each fifth input is recorded after its chip's other four"),
    field("AINTPOFF", 1, 1, rw, 0, stored, test_bit),
    field("A5DET_ENA", 0, 0, rw, 0, datasheet, "Enables its detection"),
    reg(0x74, "A5DETST", "Fifth input's detection state; reading it releases IRQ"),
    field("A5DET_STATE", 0, 0, ro, 0, datasheet, "As a bit of AVDET_STATE"),
    reg(0x75, "AADC5OFS_H", "Audio input 5 offset"), field("AADC5OFS[9:8]", 1, 0, rw, 0, datasheet, offset),
    reg(0x76, "AADC5OFS_L", "Audio input 5 offset"), field("AADC5OFS[7:0]", 7, 0, rw, 0, datasheet),
    reg(0x77, "AUD5ADC_H", "Audio input 5 code"), field("AUD5ADC[9:8]", 1, 0, ro, 0, datasheet, code),
    reg(0x78, "AUD5ADC_L", "Audio input 5 code"), field("AUD5ADC[7:0]", 7, 0, ro, 0, datasheet),
    reg(0x79, "ADJAADC5_H", "Audio input 5 adjusted code"), field("ADJAADC5[9:8]", 1, 0, ro, 0, datasheet, adjusted),
    reg(0x7A, "ADJAADC5_L", "Audio input 5 adjusted code"), field("ADJAADC5[7:0]", 7, 0, ro, 0, datasheet),
    reg(0x7B, "ADATM_RIGHT", "ADATM's right word"), field("I2SO_RSEL", 4, 0, rw, 0x15, datasheet, source),
    reg(0x7C, "ADATM_LEFT", "ADATM's left word"), field("I2SO_LSEL", 4, 0, rw, 0x15, datasheet, source),
    reg(0x7D, "RECSEL5", "Order of the fifth inputs"),
    field("I2SRECSEL54", 7, 6, rw, 3, datasheet, fifth),
    field("I2SRECSEL53", 5, 4, rw, 2, datasheet, fifth),
    field("I2SRECSEL52", 3, 2, rw, 1, datasheet, fifth),
    field("I2SRECSEL51", 1, 0, rw, 0, datasheet, fifth),
    reg(0x7E, "ADATMI2S", "Fifth input and ADATM format"),
    field("A5OUTOFF", 7, 7, rw, 1, datasheet, "Leaves the fifth inputs out of the recording"),
    field("ADATM_I2SOEN", 6, 6, rw, 0, datasheet, "ADATM carries I2SO_LSEL and I2SO_RSEL"),
    field("MIX_MUTE_A5", 5, 5, rw, 1, datasheet, "Leaves input 5 out of the mix"),
    field("ADET_TH5", 4, 0, rw, 3, model, threshold),
    reg(0x7F, "AIN5_GAIN", "Audio input 5"),
    field("AIGAIN5", 7, 4, rw, 8, datasheet, input_gain), field("MIX_RATIO5", 3, 0, rw, 0, datasheet, ratio),
    reg(0x89, "FS_MODE", "Clocks a sample"),
    field("ATHROUGH", 7, 7, rw, 0, stored, test_bit),
    field("ASYNSERIAL", 6, 6, rw, 1, model, "Rate of the cascade link; the slower serves 8 and 16 kHz", "0=36MHz, 1=18MHz"),
    field("ACLKR128", 5, 5, rw, 0, datasheet, "ACLKR has 128 clocks a sample"),
    field("ACLKR64", 4, 4, rw, 0, datasheet, "ACLKR has 64 clocks a sample"),
    field("AFS384", 3, 3, rw, 0, datasheet, "384 clocks a sample"),
    field("AIN5MD", 2, 2, rw, 0, datasheet, "Converts input 5 too, at 320 clocks a sample"),
    reg(0xB3, "AADCOFS_H", "Audio offsets, high bits"),
    field("AADC4OFS[9:8]", 7, 6, rw, 0, datasheet), field("AADC3OFS[9:8]", 5, 4, rw, 0, datasheet),
    field("AADC2OFS[9:8]", 3, 2, rw, 0, datasheet), field("AADC1OFS[9:8]", 1, 0, rw, 0, datasheet),
    reg(0xB8, "AUDADC_H", "Audio codes, high bits"),
    field("AUD4ADC[9:8]", 7, 6, ro, 0, datasheet), field("AUD3ADC[9:8]", 5, 4, ro, 0, datasheet),
    field("AUD2ADC[9:8]", 3, 2, ro, 0, datasheet), field("AUD1ADC[9:8]", 1, 0, ro, 0, datasheet),
    reg(0xBD, "ADJAADC_H", "Adjusted audio codes, high bits"),
    field("ADJAADC4[9:8]", 7, 6, ro, 0, datasheet), field("ADJAADC3[9:8]", 5, 4, ro, 0, datasheet),
    field("ADJAADC2[9:8]", 3, 2, ro, 0, datasheet), field("ADJAADC1[9:8]", 1, 0, ro, 0, datasheet),
    reg(0xCF, "SERIAL_MODE", "Cascade"),
    field("SMD", 7, 6, rw, 0, datasheet, "The cascade link", "0=off, 2=on"),
    field("VRSTSEL", 5, 4, rw, 0, stored, "The reference of the closed clock loop, which is not published"),
    reg(0xD0, "AIGAIN21", "Audio input gains"),
    field("AIGAIN2", 7, 4, rw, 8, datasheet, input_gain), field("AIGAIN1", 3, 0, rw, 8, datasheet, input_gain),
    reg(0xD1, "AIGAIN43", "Audio input gains"),
    field("AIGAIN4", 7, 4, rw, 8, datasheet, input_gain), field("AIGAIN3", 3, 0, rw, 8, datasheet, input_gain),
    reg(0xD2, "RECORD_CTRL", "Recording format"),
    field("M_RLSWAP", 7, 7, rw, 0, datasheet, "Playback comes before the mix on ADATM"),
    field("RM_SYNC", 6, 6, rw, 0, datasheet, "Format of ADATR and ADATM", formats),
    field("RM_PBSEL", 5, 4, rw, 0, datasheet, "The chip whose playback ADATM carries"),
    field("R_ADATM", 3, 2, rw, 0, datasheet, "What ADATM carries", "0=mix, 1=as-ADATR, 2=reversed"),
    field("R_MULTCH", 1, 0, rw, 0, datasheet, "Channels recorded", "0=2ch, 1=4ch, 2=8ch, 3=16ch"),
    reg(0xD3, "R_SEQ10"), field("R_SEQ_1", 7, 4, rw, 0x1, datasheet, slot), field("R_SEQ_0", 3, 0, rw, 0x0, datasheet, slot),
    reg(0xD4, "R_SEQ32"), field("R_SEQ_3", 7, 4, rw, 0x3, datasheet, slot), field("R_SEQ_2", 3, 0, rw, 0x2, datasheet, slot),
    reg(0xD5, "R_SEQ54"), field("R_SEQ_5", 7, 4, rw, 0x5, datasheet, slot), field("R_SEQ_4", 3, 0, rw, 0x4, datasheet, slot),
    reg(0xD6, "R_SEQ76"), field("R_SEQ_7", 7, 4, rw, 0x7, datasheet, slot), field("R_SEQ_6", 3, 0, rw, 0x6, datasheet, slot),
    reg(0xD7, "R_SEQ98"), field("R_SEQ_9", 7, 4, rw, 0x9, datasheet, slot), field("R_SEQ_8", 3, 0, rw, 0x8, datasheet, slot),
    reg(0xD8, "R_SEQBA"), field("R_SEQ_B", 7, 4, rw, 0xB, datasheet, slot), field("R_SEQ_A", 3, 0, rw, 0xA, datasheet, slot),
    reg(0xD9, "R_SEQDC"), field("R_SEQ_D", 7, 4, rw, 0xD, datasheet, slot), field("R_SEQ_C", 3, 0, rw, 0xC, datasheet, slot),
    reg(0xDA, "R_SEQFE"), field("R_SEQ_F", 7, 4, rw, 0xF, datasheet, slot), field("R_SEQ_E", 3, 0, rw, 0xE, datasheet, slot),
    reg(0xDB, "AMASTER", "Audio enables and clock directions"),
    field("ADACEN", 7, 7, rw, 1, datasheet, "The DAC runs"),
    field("AADCEN", 6, 6, rw, 1, datasheet, "The converters run"),
    field("PB_MASTER", 5, 5, rw, 0, datasheet, "ACLKP and ASYNP are outputs"),
    field("PB_LRSEL", 4, 4, rw, 0, datasheet, "Plays the second word, not the first"),
    field("PB_SYNC", 3, 3, rw, 0, datasheet, "Playback format", formats),
    field("RM_8BIT", 2, 2, rw, 0, datasheet, "Recorded words have 8 bits"),
    field("ASYNROEN", 1, 1, rw, 1, datasheet, "ASYNR is an input"),
    field("ACLKRMASTER", 0, 0, rw, 0, datasheet, "ACLKR is an output of the chip's own generator"),
    reg(0xDC, "LAW_MUTE", "Recording coding and mix mutes"),
    field("LAWMD", 7, 6, rw, 0, standard, "Recording coding", codings),
    field("MIX_DERATIO", 5, 5, rw, 0, datasheet, "Mixes every input at the nominal ratio"),
    field("MIX_MUTE", 4, 0, rw, 0x10, datasheet, "Leaves inputs 1 to 4, and playback, out of the mix"),
    reg(0xDD, "MIX_RATIO21", "Mix ratios"),
    field("MIX_RATIO2", 7, 4, rw, 0, datasheet, ratio), field("MIX_RATIO1", 3, 0, rw, 0, datasheet, ratio),
    reg(0xDE, "MIX_RATIO43", "Mix ratios"),
    field("MIX_RATIO4", 7, 4, rw, 0, datasheet, ratio), field("MIX_RATIO3", 3, 0, rw, 0, datasheet, ratio),
    reg(0xDF, "AOUT_GAIN", "Analog output gain and playback ratio"),
    field("AOGAIN", 7, 4, rw, 0xD, datasheet, "Output gain: -22.5 dB, and 1.5 dB a step"),
    field("MIX_RATIOP", 3, 0, rw, 0, datasheet, ratio),
    reg(0xE0, "MIX_OUT", "What the DAC plays"),
    field("VADCCKPOL", 7, 7, rw, 0, stored, test_bit),
    field("AADCCKPOL", 6, 6, rw, 0, stored, "Chooses the clock edge on which the audio converters sample"),
    field("ADACCKPOL", 5, 5, rw, 0, stored, test_bit),
    field("MIX_OUTSEL", 4, 0, rw, 0x1F, datasheet, source),
    reg(0xE1, "ADET", "Audio detection"),
    field("AAMPMD", 7, 7, rw, 1, model, "What is compared with the threshold", "0=level, 1=difference"),
    field("ADET_FILT", 6, 4, rw, 7, model, "Higher averages for longer"),
    field("ADET_TH4[4]", 3, 3, rw, 0, model, threshold), field("ADET_TH3[4]", 2, 2, rw, 0, model, threshold),
    field("ADET_TH2[4]", 1, 1, rw, 0, model, threshold), field("ADET_TH1[4]", 0, 0, rw, 0, model, threshold),
    reg(0xE2, "ADET_TH21"), field("ADET_TH2[3:0]", 7, 4, rw, 3, model), field("ADET_TH1[3:0]", 3, 0, rw, 3, model),
    reg(0xE3, "ADET_TH43"), field("ADET_TH4[3:0]", 7, 4, rw, 3, model), field("ADET_TH3[3:0]", 3, 0, rw, 3, model),
    reg(0xF0, "ACKI_L", "Audio clock increment"),
    field("ACKI[7:0]", 7, 0, rw, 0x23, datasheet, "The generator makes 36 MHz times ACKI / 2^23"),
    reg(0xF1, "ACKI_M"), field("ACKI[15:8]", 7, 0, rw, 0x48, datasheet),
    reg(0xF2, "ACKI_H"), field("ACKI[21:16]", 5, 0, rw, 0x07, datasheet),
    reg(0xF3, "ACKN_L", "Audio clock number"), field("ACKN[7:0]", 7, 0, rw, 0x00, stored, unpublished),
    reg(0xF4, "ACKN_M"), field("ACKN[15:8]", 7, 0, rw, 0x01, stored),
    reg(0xF5, "ACKN_H"), field("ACKN[17:16]", 1, 0, rw, 0, stored),
    reg(0xF6, "SERIAL_DIV", "Bit clock divider"), field("SDIV", 5, 0, rw, 0, model, "Divides the generator's clock"),
    reg(0xF7, "LR_DIV", "Word clock divider"), field("LRDIV", 5, 0, rw, 0x20, stored, unpublished),
    reg(0xF8, "ACCNTL", "Audio clock loop"),
    field("APZ", 7, 7, rw, 1, stored, unpublished),
    field("APG", 6, 4, rw, 4, stored, unpublished),
    field("ACPL", 2, 2, rw, 1, stored, "Opens the loop; the closed one is not published, and is diagnosed"),
    field("SRPH", 1, 1, rw, 0, stored, unpublished),
    field("LRPH", 0, 0, rw, 0, stored, unpublished),
};
// clang-format on

}  // namespace

void add_audio_registers(RegisterMap& map) {
  map.add(rows);
  for (int input = 1; input <= 4; ++input) map.add(input_rows, input - 1, input);
}

}  // namespace vboard::tw2960
