#include "vboard/chips/pnx8510/registers.hpp"

#include <fmt/core.h>

#include <deque>

namespace vboard::pnx8510 {
namespace {

using namespace register_table;

// clang-format off
constexpr RegisterRow encoder_rows[] = {
    reg(0x00, "STATUS", "Version and encoder state"),
    field("VER", 7, 5, ro, 1, datasheet, "Chip version"),
    field("CCRDO", 4, 4, ro, 0, model, "The odd field's caption bytes have been sent; writing one clears it"),
    field("CCRDE", 3, 3, ro, 0, model, "The even field's caption bytes have been sent; writing one clears it"),
    field("FSEQ", 1, 1, ro, 0, datasheet, "In the first field of the colour sequence (4, 8 or 12 fields)"),
    field("O_E", 0, 0, ro, 0, model, "The field being sent", "0=odd, 1=even"),
    reg(0x1A, "MSMT"), field("MSMT", 7, 0, rw, 0, model, "Monitor sense threshold, in steps of 9.6 mV"),
    reg(0x1B, "MSMS", "Monitor sense"),
    field("MSM", 7, 7, rw, 0, model, "Run the comparators"),
    field("MSMS2", 1, 1, ro, 0, model, "The second DAC's pin has passed the threshold"),
    field("MSMS1", 0, 0, ro, 0, model, "The first DAC's pin has passed the threshold"),
    reg(0x26, "WSS1"), field("WSSD[7:0]", 7, 0, rw, 0, standard, "Wide-screen signalling bits; bit 0 goes first"),
    reg(0x27, "WSS2"),
    field("WSSON", 7, 7, rw, 0, standard, "Send wide-screen signalling on line 23 of 625"),
    field("WSSD[13:8]", 5, 0, rw, 0, standard),
    reg(0x28, "BCTL1", "Burst start"),
    field("DECFIS", 7, 7, rw, 0, model, "Real-time control chooses 50 or 60 Hz in place of FISE"),
    field("DECCOL", 6, 6, rw, 0, model, "Real-time control sets the subcarrier only while it reports colour"),
    field("BS", 5, 0, rw, 0x21, model, "The burst starts 118 + BS clocks after 0H (525 lines: 106 + BS)"),
    reg(0x29, "BCTL2"), field("BE", 5, 0, rw, 0x1D, model, "The burst ends 183 + BE clocks after 0H"),
    reg(0x2A, "CGD1"), field("CG[7:0]", 7, 0, rw, 0, standard, "CGMS: 14 bits of data, then their CRC; bit 0 goes first"),
    reg(0x2B, "CGD2"), field("CG[15:8]", 7, 0, rw, 0, standard),
    reg(0x2C, "CGD"),
    field("CGEN", 7, 7, rw, 0, standard, "Send CGMS on lines 20 and 283 of 525"),
    field("CG[19:16]", 3, 0, rw, 0, standard),
    reg(0x2D, "DACCTL", "What the DACs carry"),
    field("CVBSEN", 6, 6, rw, 1, datasheet, "The first DAC", "0=luma, 1=CVBS"),
    reg(0x3A, "INPCTL", "Input control"),
    field("CBENB", 7, 7, rw, 0, model, "Colour bars (100 % white, 75 % colours) replace SD video"),
    field("DEDGE", 4, 4, rw, 0, datasheet, "Each clock edge carries a slice"),
    field("U2C", 2, 2, rw, 1, datasheet, "Invert the top bit of Y or R: 0 for BT.656 in SD, 1 in HD"),
    field("M2C", 1, 1, rw, 1, datasheet, "The same for U or G; in SD, for both colour differences"),
    reg(0x54, "VPS1"), field("VPSEN", 7, 7, rw, 0, standard, "Send VPS on line 16 of 625"),
    reg(0x55, "VPS2"), field("VPSB5", 7, 0, rw, 0, standard, "VPS byte 5"),
    reg(0x56, "VPS3"), field("VPSB11", 7, 0, rw, 0, standard, "VPS byte 11"),
    reg(0x57, "VPS4"), field("VPSB12", 7, 0, rw, 0, standard, "VPS byte 12"),
    reg(0x58, "VPS5"), field("VPSB13", 7, 0, rw, 0, standard, "VPS byte 13"),
    reg(0x59, "VPS6"), field("VPSB14", 7, 0, rw, 0, standard, "VPS byte 14"),
    reg(0x5A, "CHPS"), field("CHPS", 7, 0, rw, 0, datasheet, "Subcarrier phase against sync, in 256ths of a turn"),
    reg(0x5B, "GAINU"), field("GAINU[7:0]", 7, 0, rw, 0x7D, datasheet, "Cb gain, signed; nominal is 0x7D (with set-up 0x76, SECAM 0x6A)"),
    reg(0x5C, "GAINV"), field("GAINV[7:0]", 7, 0, rw, 0xAF, datasheet, "Cr gain, signed; nominal is 0xAF (with set-up 0xA5, SECAM 0x7F)"),
    reg(0x5D, "BLCKL"),
    field("GAINU[8]", 7, 7, rw, 0, datasheet),
    field("DECOE", 6, 6, rw, 0, model, "Real-time control says which field this is"),
    field("BLCKL", 5, 0, rw, 0x33, datasheet, "Black is code 164 + 2 BLCKL, and 18 more with YGS"),
    reg(0x5E, "BLNNL"),
    field("GAINV[8]", 7, 7, rw, 0, datasheet),
    field("DECPH", 6, 6, rw, 0, model, "Real-time control may reset the subcarrier's phase"),
    field("BLNNL", 5, 0, rw, 0x35, datasheet, "Blanking is code 160 + 2 BLNNL"),
    reg(0x5F, "BLNVB"),
    field("CCRS", 7, 6, rw, 0, model, "Cross-colour filter in the luma", "0=off, 1=notch at 4.43 MHz, 2=notch at 3.58 MHz, 3=wide notch"),
    field("BLNVB", 5, 0, rw, 0x35, datasheet, "As BLNNL, in the vertical interval"),
    reg(0x61, "STDCTL", "Television standard"),
    field("INPI", 5, 5, rw, 0, model, "Invert the PAL switch that real-time control gives"),
    field("YGS", 4, 4, rw, 0, datasheet, "Black to white", "0=100 IRE, 1=92.5 IRE"),
    field("SECAM", 3, 3, rw, 0, standard, "Frequency-modulate the colour"),
    field("SCBW", 2, 2, rw, 1, model, "Chroma bandwidth", "0=wide, 1=standard"),
    field("PAL", 1, 1, rw, 1, standard, "Invert V on every second line"),
    field("FISE", 0, 0, rw, 0, standard, "Raster", "0=625 lines, 1=525 lines"),
    reg(0x62, "BSTA"),
    field("RTCE", 7, 7, rw, 0, model, "Follow the real-time control signal on GPIO3"),
    field("BSTA", 6, 0, rw, 0x2F, datasheet, "The burst is 2 BSTA codes along -U, and in PAL along V too"),
    reg(0x63, "FSC0"), field("FSC[7:0]", 7, 0, rw, 0xCB, datasheet, "Subcarrier over clock frequency, times 2^32"),
    reg(0x64, "FSC1"), field("FSC[15:8]", 7, 0, rw, 0x8A, datasheet),
    reg(0x65, "FSC2"), field("FSC[23:16]", 7, 0, rw, 0x09, datasheet),
    reg(0x66, "FSC3"), field("FSC[31:24]", 7, 0, rw, 0x2A, datasheet),
    reg(0x67, "L21O0"), field("L21O0", 7, 0, rw, 0, standard, "First caption byte of the odd field, with its parity"),
    reg(0x68, "L21O1"), field("L21O1", 7, 0, rw, 0, standard, "Second caption byte of the odd field"),
    reg(0x69, "L21E0"), field("L21E0", 7, 0, rw, 0, standard, "First caption byte of the even field"),
    reg(0x6A, "L21E1"), field("L21E1", 7, 0, rw, 0, standard, "Second caption byte of the even field"),
    reg(0x6C, "TRGCTL1"), field("HTRIG[7:0]", 7, 0, rw, 0x01, model, "Clocks from 0H to the last word of SAV: 263 for 625 lines, 243 for 525"),
    reg(0x6D, "TRGCTL2"),
    field("HTRIG[10:8]", 7, 5, rw, 1, model),
    field("VTRIG", 4, 0, rw, 0, model, "Half lines by which the sync runs ahead of the input"),
    reg(0x6E, "MULTICTL"),
    field("BLCKON", 6, 6, rw, 0, datasheet, "Send only sync and blanking"),
    field("PHRES", 5, 4, rw, 2, datasheet, "Subcarrier phase reset", "0=never, 1=two lines, 2=eight fields, 3=four fields"),
    field("LDEL", 3, 2, rw, 0, datasheet, "Clocks by which luma trails chroma"),
    field("FLC", 1, 0, rw, 0, datasheet, "Field length", "0=interlaced, 1=312 or 262 lines, 2=313 or 263 lines, 3=as 2"),
    reg(0x6F, "TTXCTL"),
    field("CCEN", 7, 6, rw, 0, standard, "Captions", "0=off, 1=odd field, 2=even field, 3=both"),
    field("TTXEN", 5, 5, rw, 0, standard, "Send the teletext packets that arrive in the video"),
    field("SCCLN", 4, 0, rw, 0x11, datasheet, "Captions go on line SCCLN + 1 (525 lines: + 4)"),
    reg(0x70, "ADWHS"), field("ADWHS[7:0]", 7, 0, rw, 0x5A, model, "Clocks from 0H to where the border gives way to video"),
    reg(0x71, "ADWHE"), field("ADWHE[7:0]", 7, 0, rw, 0x5A, model, "Clocks from 0H to where the border resumes"),
    reg(0x72, "ADWHSE"), field("ADWHE[10:8]", 6, 4, rw, 6, model), field("ADWHS[10:8]", 2, 0, rw, 1, model),
    reg(0x73, "TTXHS"), field("TTXHS", 7, 0, rw, 0x42, model, "Teletext starts 209 + TTXHS clocks after 0H (525 lines: 217 +)"),
    reg(0x74, "TTXHLD", "The data request signal"),
    field("TTXHL", 7, 4, rw, 5, model, "With TTXO, the request outlasts the data by TTXHL - 5 bits"),
    field("TTXHD", 3, 0, rw, 2, model, "Clocks by which the request leads the data"),
    reg(0x75, "CSYNCA"), field("CSYNCA", 7, 3, rw, 0, datasheet, "Clocks by which composite sync on a GPIO leads the video"),
    reg(0x76, "TTXOVS"), field("TTXOVS[7:0]", 7, 0, rw, 0x05, datasheet, "Odd field: teletext from line TTXOVS + 1 (525 lines: + 4)"),
    reg(0x77, "TTXOVE"), field("TTXOVE[7:0]", 7, 0, rw, 0x16, datasheet, "Odd field: teletext to line TTXOVE (525 lines: + 3)"),
    reg(0x78, "TTXEVS"), field("TTXEVS[7:0]", 7, 0, rw, 0x04, datasheet, "As TTXOVS, for the even field"),
    reg(0x79, "TTXEVE"), field("TTXEVE[7:0]", 7, 0, rw, 0x16, datasheet, "As TTXOVE, for the even field"),
    reg(0x7A, "FAL"), field("FAL[7:0]", 7, 0, rw, 0x24, datasheet, "The picture starts on line FAL + 1 (525 lines: + 4)"),
    reg(0x7B, "LAL"), field("LAL[7:0]", 7, 0, rw, 0x29, datasheet, "The picture ends on line LAL (525 lines: + 3)"),
    reg(0x7C, "TTXCTRL"),
    field("TTX60", 7, 7, rw, 0, standard, "Teletext with 525 lines", "0=NABTS, 1=system B"),
    field("LAL[8]", 6, 6, rw, 1, datasheet),
    field("TTXO", 5, 5, rw, 0, model, "The data request", "0=a pulse for each bit, 1=one window"),
    field("FAL[8]", 4, 4, rw, 0, datasheet),
    field("TTXEVE[8]", 3, 3, rw, 0, datasheet), field("TTXOVE[8]", 2, 2, rw, 0, datasheet),
    field("TTXEVS[8]", 1, 1, rw, 0, datasheet), field("TTXOVS[8]", 0, 0, rw, 0, datasheet),
    reg(0x7E, "DTTXL1"), field("DTTXL[7:0]", 7, 0, rw, 0, datasheet, "Bit n keeps teletext off line 5 + n (525 lines: 8 + n) of both fields"),
    reg(0x7F, "DTTXL2"), field("DTTXL[15:8]", 7, 0, rw, 0, datasheet),
    reg(0x95, "VMUXCTL", "Input format"),
    field("TEN_BIT", 7, 7, rw, 1, datasheet, "Word width; 8 bits are on pins 9:2", "0=8 bits, 1=10 bits"),
    field("SLICE_MODE", 6, 6, rw, 1, datasheet, "Two streams alternate on the interface"),
    field("SLICE_DIR", 5, 5, rw, 0, datasheet, "Swap the slices"),
    field("SEL", 4, 3, rw, 0, datasheet, "Source", "0=own slice 1, 1=own slice 2, 2=other slice 1, 3=other slice 2"),
    field("DEMUX_MODE", 2, 0, rw, 0, datasheet, "Order of the words", "0=4:2:2, 1=4:4:4, 3=double D1, 4=HD 4:2:2"),
    reg(0xA2, "BORDER_Y"), field("BORDER_Y", 7, 0, rw, 0x80, datasheet, "Border Y; red on the RGB outputs"),
    reg(0xA3, "BORDER_U"), field("BORDER_U", 7, 0, rw, 0x80, datasheet, "Border Cb; green on the RGB outputs"),
    reg(0xA4, "BORDER_V"), field("BORDER_V", 7, 0, rw, 0x80, datasheet, "Border Cr; blue on the RGB outputs"),
    reg(0xA5, "MISCCTRL"),
    field("SLEEP", 2, 2, rw, 0, datasheet, "Switch off the channel's DACs but for their reference"),
    field("PD", 0, 0, rw, 0, datasheet, "Switch off the channel's DACs"),
};

constexpr RegisterRow primary_rows[] = {
    reg(0x1B, "MSMS"),
    field("MSMS4", 3, 3, ro, 0, model, "The fourth DAC's pin has passed the threshold"),
    field("MSMS3", 2, 2, ro, 0, model, "The third DAC's pin has passed the threshold"),
    reg(0x2D, "DACCTL"),
    field("VBSEN", 7, 7, rw, 1, datasheet, "The third DAC", "0=component, 1=luma"),
    field("CEN", 5, 5, rw, 1, datasheet, "The second DAC", "0=component, 1=chroma"),
    reg(0x38, "GAIN_Y"), field("GAIN_Y", 4, 0, rw, 0x1A, datasheet, "SD components: Y times 1 + GAIN_Y / 32, signed"),
    reg(0x39, "GAIN_UV"), field("GAIN_UV", 4, 0, rw, 0x1A, datasheet, "SD components: U and V times 1 + GAIN_UV / 32, signed"),
    reg(0x3A, "INPCTL"),
    field("QUALINVERT", 6, 6, rw, 1, datasheet, "Slice 1 is where the qualifier is low"),
    field("USE_QUAL", 5, 5, rw, 0, datasheet, "HSYNC_IN tells the slices apart"),
    field("SD_HD", 3, 3, rw, 1, datasheet, "Data path", "0=HD, 1=SD"),
    field("L2C", 0, 0, rw, 1, datasheet, "Invert the top bit of V or B in the HD path"),
    reg(0x80, "LCNT_ARRAY_LINE1"), field("LCNT_LINES[7:0]", 7, 0, rw, 0, datasheet, "Line count entry: how many lines"),
    reg(0x81, "LCNT_ARRAY_LINE2"),
    field("LCNT_TYPE", 5, 2, rw, 0, datasheet, "Line count entry: their type, from 1"),
    field("LCNT_LINES[9:8]", 1, 0, rw, 0, datasheet),
    reg(0x82, "LCNT_ARRAY_ADR"), field("LCNT_ARRAY_ADR", 3, 0, rw, 0, datasheet, "Where the entry goes; writing the next address stores it"),
    reg(0x83, "LTYPE_ARRAY_LINE1"), field("LTYPE_ARRAY_LINE[7:0]", 7, 0, rw, 0, datasheet, "Line type entry: eight pattern indices, from 1"),
    reg(0x84, "LTYPE_ARRAY_LINE2"), field("LTYPE_ARRAY_LINE[15:8]", 7, 0, rw, 0, datasheet),
    reg(0x85, "LTYPE_ARRAY_LINE3"), field("LTYPE_ARRAY_LINE[23:16]", 7, 0, rw, 0, datasheet),
    reg(0x86, "LTYPE_ARRAY_ADR"), field("LTYPE_ARRAY_ADR", 3, 0, rw, 0, datasheet, "Where the entry goes; writing the next address stores it"),
    reg(0x87, "LPATT_ARRAY_LINE1"), field("LPATT_GROUP1[7:0]", 7, 0, rw, 0, datasheet, "Pattern entry: clocks less one (13:4), select (3), value index (2:0)"),
    reg(0x88, "LPATT_ARRAY_LINE2"), field("LPATT_GROUP2[1:0]", 7, 6, rw, 0, datasheet, "The pattern's second group"), field("LPATT_GROUP1[13:8]", 5, 0, rw, 0, datasheet),
    reg(0x89, "LPATT_ARRAY_LINE3"), field("LPATT_GROUP2[9:2]", 7, 0, rw, 0, datasheet),
    reg(0x8A, "LPATT_ARRAY_LINE4"), field("LPATT_GROUP3[3:0]", 7, 4, rw, 0, datasheet, "The pattern's third group"), field("LPATT_GROUP2[13:10]", 3, 0, rw, 0, datasheet),
    reg(0x8B, "LPATT_ARRAY_LINE5"), field("LPATT_GROUP3[11:4]", 7, 0, rw, 0, datasheet),
    reg(0x8C, "LPATT_ARRAY_LINE6"), field("LPATT_GROUP4[5:0]", 7, 2, rw, 0, datasheet, "The pattern's fourth group"), field("LPATT_GROUP3[13:12]", 1, 0, rw, 0, datasheet),
    reg(0x8D, "LPATT_ARRAY_LINE7"), field("LPATT_GROUP4[13:6]", 7, 0, rw, 0, datasheet),
    reg(0x8E, "LPATT_ARRAY_ADR"), field("LPATT_ARRAY_ADR", 2, 0, rw, 0, datasheet, "Where the entry goes; writing the next address stores it"),
    reg(0x98, "VALUE_ARRAY_ADR"),
    field("EVENT_TYPE_PTR", 6, 4, rw, 0, model, "After the trigger: which of the line's patterns, from 0"),
    field("VALUE_ARRAY_ADR", 2, 0, rw, 0, datasheet, "Stores the three levels at this index"),
    reg(0x99, "TRIGGER_LINE1"), field("TRIGGER_LINE[7:0]", 7, 0, rw, 0, model, "After the trigger: lines of the entry already done"),
    reg(0x9A, "TRIGGER_LINE2"), field("TRIGGER_LINE[9:8]", 1, 0, rw, 0, model),
    reg(0x9B, "TRIGGER_DURATION1"), field("TRIGGER_DURATION[7:0]", 7, 0, rw, 0, model, "After the trigger: clocks of the group already done"),
    reg(0x9C, "TRIGGER_DURATION2"), field("TRIGGER_DURATION[9:8]", 1, 0, rw, 0, model),
    reg(0x9D, "TRIGGER_PTR"),
    field("LCNT_PTR_TRIGGER", 7, 4, rw, 0, model, "After the trigger: which line count entry, from 0"),
    field("LPATT_PTR_TRIGGER", 1, 0, rw, 0, model, "After the trigger: which of the pattern's groups, from 0"),
    reg(0x9E, "BLANK_Y"), field("BLANK_Y", 7, 0, rw, 0x90, model, "SD components: Y, R, G and B blank at code 2 BLANK_Y"),
    reg(0x9F, "BLANK_UV"), field("BLANK_UV", 7, 0, rw, 0, model, "SD components: U and V blank at code 512 + 2 BLANK_UV, signed"),
    reg(0xA0, "RGB_CTRL"), field("DEMOFF", 1, 1, rw, 0, datasheet, "SD components", "0=RGB, 1=YUV"),
    reg(0xA5, "MISCCTRL"),
    field("M24_30", 6, 6, wo, 0, datasheet, "Parallel input", "0=30 bits, 1=24 bits"),
    field("TRIGGER_MODE", 5, 5, rw, 1, datasheet, "What starts the sync engine's screen counter", "0=VSYNC_IN, 1=timing codes"),
    field("VMODE", 4, 4, rw, 1, datasheet, "HD input", "0=parallel, 1=by DEMUX_MODE"),
    reg(0xA6, "HDCTRL", "The HD path"),
    field("Y_TOCO", 7, 7, rw, 0, datasheet, "Make the signed Y or R offset binary, as the DAC needs"),
    field("U_TOCO", 6, 6, rw, 0, datasheet, "The same for U or G"),
    field("V_TOCO", 5, 5, rw, 0, datasheet, "The same for V or B"),
    field("YR_SYNC_INS_EN", 4, 4, rw, 0, datasheet, "Put the sync engine's levels into Y or R"),
    field("UG_SYNC_INS_EN", 3, 3, rw, 0, datasheet, "The same for U or G"),
    field("VB_SYNC_INS_EN", 2, 2, rw, 0, datasheet, "The same for V or B"),
    field("SYNC_SIG_EN", 1, 1, rw, 0, datasheet, "HSYNC_OUT and VSYNC_OUT", "0=from the inputs, 1=bits 0 and 1 of the value index"),
    field("UPSAMPLE_EN", 0, 0, rw, 0, model, "Interpolate 4:2:2 chroma rather than repeat it"),
    reg(0xA7, "SYNC_DELAY"),
    field("VBIPROG", 7, 7, rw, 0, datasheet, "Take register writes from packets in the video"),
    field("SYNC_DELAY", 2, 0, rw, 1, model, "The sync and blank inputs trail the data by SYNC_DELAY - 1 clocks"),
    reg(0xA8, "BLANK_RY"), field("BLANK_RY[7:0]", 7, 0, rw, 0, model, "HD: added to Y or R after its gain, signed"),
    reg(0xA9, "BLANK_GU"), field("BLANK_GU[7:0]", 7, 0, rw, 0, model, "The same for U or G"),
    reg(0xAA, "BLANK_BV"), field("BLANK_BV[7:0]", 7, 0, rw, 0, model, "The same for V or B"),
    reg(0xAE, "SYNC_HEIGHT1"), field("SYNC_HEIGHT[7:0]", 7, 0, rw, 0, datasheet, "Lines of the screen counter, less one"),
    reg(0xAF, "SYNC_HEIGHT2"), field("SYNC_HEIGHT[15:8]", 7, 0, rw, 0, datasheet),
    reg(0xB0, "SYNC_WIDTH1"), field("SYNC_WIDTH[7:0]", 7, 0, rw, 0, datasheet, "Clocks in its line, less one"),
    reg(0xB1, "SYNC_WIDTH2"), field("SYNC_WIDTH[15:8]", 7, 0, rw, 0, datasheet),
    reg(0xB2, "SYNC_TRIGPOS_Y1"), field("SYNC_TRIGPOS_Y[7:0]", 7, 0, rw, 0, datasheet, "The line on which it triggers the sync engine"),
    reg(0xB3, "SYNC_TRIGPOS_Y2"), field("SYNC_TRIGPOS_Y[15:8]", 7, 0, rw, 0, datasheet),
    reg(0xB4, "SYNC_TRIGPOS_X1"), field("SYNC_TRIGPOS_X[7:0]", 7, 0, rw, 0, datasheet, "The clock on which it does"),
    reg(0xB5, "SYNC_TRIGPOS_X2"), field("SYNC_TRIGPOS_X[15:8]", 7, 0, rw, 0, datasheet),
    reg(0xB6, "SIG1"), field("SIG_PRIMARY[7:0]", 7, 0, ro, 0, datasheet, "CRC-16 of the top eight bits of a field on a primary DAC"),
    reg(0xB7, "SIG2"), field("SIG_PRIMARY[15:8]", 7, 0, ro, 0, datasheet),
    reg(0xB8, "SIG3"), field("SIG_SECONDARY[7:0]", 7, 0, ro, 0, datasheet, "The same on a secondary DAC"),
    reg(0xB9, "SIG4"), field("SIG_SECONDARY[15:8]", 7, 0, ro, 0, datasheet),
    reg(0xBA, "SIGCTRL", "Signature analyzer"),
    field("SYNC_CTRL", 7, 4, rw, 7, model, "It starts on vertical sync number SYNC_CTRL + 1 and stops on the next"),
    field("SIG_DONE", 3, 3, ro, 0, datasheet, "Both channels have their signature"),
    field("SIG_ENABLE", 2, 2, rw, 0, datasheet, "Setting it starts an analysis"),
    field("SIG_SELECT", 1, 0, rw, 0, datasheet, "DACs", "0=1 and 5, 1=2 and 5, 2=3 and 6, 3=4 and 6"),
    reg(0xBC, "BLANK_MSBS"),
    field("BLANK_RY[9:8]", 5, 4, rw, 0, model), field("BLANK_GU[9:8]", 3, 2, rw, 0, model), field("BLANK_BV[9:8]", 1, 0, rw, 0, model),
    reg(0xBE, "VALUE_ARRAY_RY"), field("VALUE_RY[7:0]", 7, 0, rw, 0, datasheet, "Value entry: the level of Y or R, signed"),
    reg(0xBF, "VALUE_ARRAY_GU"), field("VALUE_GU[7:0]", 7, 0, rw, 0, datasheet, "The same for U or G"),
    reg(0xC0, "VALUE_ARRAY_BV"), field("VALUE_BV[7:0]", 7, 0, rw, 0, datasheet, "The same for V or B"),
    reg(0xC1, "VALUE_ARRAY_MSBS"),
    field("VALUE_RY[9:8]", 5, 4, rw, 0, datasheet), field("VALUE_GU[9:8]", 3, 2, rw, 0, datasheet), field("VALUE_BV[9:8]", 1, 0, rw, 0, datasheet),
    reg(0xC2, "DAC1_ADJ"), field("FIRST_DAC_ADJ", 4, 0, rw, 0, datasheet, "Full scale of DAC 1: 0.579 V, and 3.58 % more for each step"),
    reg(0xC3, "DAC2_ADJ"), field("SECOND_DAC_ADJ", 4, 0, rw, 0, datasheet, "The same for DAC 2"),
    reg(0xC4, "DAC3_ADJ"), field("DAC3_ADJ", 4, 0, rw, 0, datasheet, "The same for DAC 3"),
    reg(0xC5, "DAC4_ADJ"), field("DAC4_ADJ", 4, 0, rw, 0, datasheet, "The same for DAC 4"),
    reg(0xC6, "DACC_ADJ"), field("DACC_ADJ", 3, 0, rw, 0, datasheet, "Per cent added to DACs 1 to 4; bit 3 is the sign"),
    reg(0xC7, "HD_GAIN_RY"), field("HD_GAIN_RY", 7, 0, rw, 0, datasheet, "HD: Y or R times 1 + gain / 256, signed"),
    reg(0xC8, "HD_GAIN_GU"), field("HD_GAIN_GU", 7, 0, rw, 0, datasheet, "The same for U or G"),
    reg(0xC9, "HD_GAIN_BV"), field("HD_GAIN_BV", 7, 0, rw, 0, datasheet, "The same for V or B"),
};

constexpr RegisterRow secondary_rows[] = {
    reg(0x2D, "DACCTL"), reserved(7, 7, 1), reserved(5, 5, 1),
    reg(0x3A, "INPCTL"), reserved(6, 6, 1), reserved(3, 3, 1),
    reg(0xA5, "MISCCTRL"), reserved(5, 4, 3),
    reg(0xA6, "DAC6_ADJ"), field("SECOND_DAC_ADJ", 4, 0, rw, 0, datasheet, "Full scale of DAC 6, as of DAC 5"),
    reg(0xA7, "DAC5_ADJ"),
    field("VBIPROG", 7, 7, rw, 0, datasheet, "Take register writes from packets in the video"),
    field("FIRST_DAC_ADJ", 4, 0, rw, 0, datasheet, "Full scale of DAC 5: 0.579 V, and 3.58 % more for each step"),
    reg(0xA8, "DACC_ADJ"), field("DACC_ADJ", 3, 0, rw, 0, datasheet, "Per cent added to DACs 5 and 6; bit 3 is the sign"),
};

constexpr RegisterRow gpio_rows[] = {
    reg(0x8F, "GPIO#", "General-purpose pin #"),
    field("GPIO_IN_EN4", 7, 7, rw, 0, datasheet, "STATUS reads the pin"),
    field("GPIO_IN_EN3", 6, 6, rw, 0, datasheet, "The pin is a low bit of 30-bit video"),
    field("OEN", 3, 3, rw, 1, datasheet, "Direction", "0=output, 1=input"),
    field("STATUS", 2, 2, shadowed, 0, datasheet, "Written, the level for OUT_SEL 3; read, the pin's level"),
    field("OUT_SEL", 1, 0, rw, 0, datasheet, "What it drives", "0=secondary timing, 1=primary timing, 2=low, 3=STATUS"),
};

constexpr RegisterRow gpio_control_rows[] = {
    reg(0x92, "GPIO3"),
    field("GPIO_IN_EN2", 5, 5, rw, 0, datasheet, "The pin is the secondary encoder's real-time control"),
    field("GPIO_IN_EN1", 4, 4, rw, 0, datasheet, "The pin is the primary encoder's real-time control"),
};

constexpr RegisterRow gpio_spare_rows[] = {
    reg(0x8F, "GPIO#"),
    field("GPIO_IN_EN2", 5, 5, rw, 0, stored, "Reserved on this pin: the datasheet gives it no function"),
    field("GPIO_IN_EN1", 4, 4, rw, 0, stored, "Reserved on this pin: the datasheet gives it no function"),
};

constexpr RegisterRow audio_rows[] = {
    reg(0x00, "CLK_AUDIO"), field("CLK_AUDIO", 0, 0, rw, 0, datasheet, "Who makes the I2S clocks", "0=slave, 1=master"),
    reg(0x01, "CLK_IF", "The video interface's clock"),
    field("CLK_IF_DIV8", 4, 4, rw, 0, datasheet, "Divide by 8 rather than 4"),
    field("CLK_IF_DIV6", 3, 3, rw, 0, datasheet, "Divide by 6 rather than 3"),
    field("CLK_IF_DIV", 2, 1, rw, 0, datasheet, "Divider", "0=1, 1=2, 2=3 or 6, 3=4 or 8"),
    field("CLK_IF_EN", 0, 0, rw, 0, datasheet, "The clock", "0=runs, 1=stopped"),
    reg(0x02, "CLK_PROC", "The clock of the video pipeline and its DACs"),
    field("CLK_PROC_DIV8", 4, 4, rw, 0, datasheet, "Divide by 8 rather than 4"),
    field("CLK_PROC_DIV6", 3, 3, rw, 0, datasheet, "Divide by 6 rather than 3"),
    field("CLK_PROC_DIV", 2, 1, rw, 0, datasheet, "Divider", "0=1, 1=2, 2=3 or 6, 3=4 or 8"),
    field("CLK_PROC_EN", 0, 0, rw, 0, datasheet, "The clock", "0=runs, 1=stopped"),
    reg(0x03, "CLK_DAC_DIV"), field("CLK_DAC_DIV", 7, 0, rw, 0, stored, "Its bits are unpublished: the DACs run on the pipeline's clock"),
    reg(0xF4, "I2S_SET_REG"),
    field("I2S_FORMAT", 3, 0, rw, 0, datasheet, "Input format", "0=Philips, 1=LSB 16, 2=LSB 18, 3=LSB 20, 4=MSB, 8=LSB 24"),
    reg(0xF5, "FEATURE_REG1"),
    field("MASTER_VOL_LEFT[0]", 7, 7, rw, 0, datasheet, "Left attenuation, in steps of 0.25 dB"),
    field("BBOOST_LEFT", 6, 3, rw, 0, model, "Left bass boost, in steps of 2 dB"),
    field("TREBLE_LEFT", 2, 1, rw, 0, model, "Left treble boost, in steps of 2 dB"),
    field("MTM", 0, 0, rw, 0, datasheet, "Master mute"),
    reg(0xF6, "FEATURE_REG2"),
    field("TREBLE_RIGHT[0]", 7, 7, rw, 0, model, "Right treble boost, in steps of 2 dB"),
    field("MASTER_VOL_LEFT[7:1]", 6, 0, rw, 0, datasheet),
    reg(0xF7, "FEATURE_REG3"),
    field("MASTER_VOL_RIGHT[2:0]", 7, 5, rw, 0, datasheet, "Right attenuation, in steps of 0.25 dB"),
    field("BBOOST_RIGHT", 4, 1, rw, 0, model, "Right bass boost, in steps of 2 dB"),
    field("TREBLE_RIGHT[1]", 0, 0, rw, 0, model),
    reg(0xF8, "FEATURE_REG4"),
    field("MT1", 7, 7, rw, 0, datasheet, "Mute both channels"),
    field("SOUND_FEATURE", 6, 5, rw, 0, datasheet, "Range of the tone controls", "0=flat, 1=min, 2=also min, 3=max"),
    field("MASTER_VOL_RIGHT[7:3]", 4, 0, rw, 0, datasheet),
    reg(0xF9, "FEATURE_REG5"),
    field("DE_EMPH", 3, 1, rw, 0, model, "De-emphasis", "0=off, 1=32 kHz, 2=44.1 kHz, 3=48 kHz, 4=96 kHz"),
    reg(0xFA, "FEATURE_REG6", "Unused"),
    reg(0xFB, "FEATURE_REG7", "Unused"),
    reg(0xFC, "INTERPOLATOR_REG1"),
    field("SDET_ON", 7, 7, rw, 0, model, "Detect digital silence"),
    field("SILENCE_OVERRIDE", 6, 6, rw, 0, model, "Close the DAC's silence switch"),
    field("FILTER_COMP", 5, 5, rw, 0, model, "Correction curve", "0=DAC, 1=digital amplifier"),
    field("DA_POL_INV", 4, 4, rw, 0, datasheet, "Invert the output"),
    field("SD_VALUE", 3, 2, rw, 0, datasheet, "Zero samples that make a silence", "0=3200, 1=4800, 2=9600, 3=19200"),
    reg(0xFD, "INTERPOLATOR_REG2"),
    field("QUICKMUTE", 3, 3, rw, 0, datasheet, "Mute within 32 samples, whatever else is set"),
    field("MUTEMODE", 2, 2, rw, 0, datasheet, "How the mute bits fade", "0=soft, 1=quick"),
    reg(0xFE, "DAC_POWER"), field("PON", 0, 0, rw, 0, datasheet, "Power for the audio DAC"),
};
// clang-format on

/// The addresses that firmware is told to clear. Among them lie the unpublished Macrovision registers.
void add_zeroed_registers(RegisterMap& map) {
  constexpr std::pair<int, int> ranges[] = {{0x01, 0x10}, {0x1C, 0x25}, {0x2E, 0x37}, {0x3B, 0x53},
                                            {0x60, 0x60}, {0x6B, 0x6B}, {0x7D, 0x7D}, {0x8F, 0x8F},
                                            {0x96, 0x97}, {0xA1, 0xA1}};
  std::deque<std::string> names;
  std::vector<RegisterRow> rows;
  for (const auto& [first, last] : ranges) {
    for (int address = first; address <= last; ++address) {
      rows.push_back(reg(address, names.emplace_back(fmt::format("ZERO_{:02X}", address)), "Write 0"));
    }
  }
  map.add(rows);
}

}  // namespace

const RegisterMap& primary_video_map() {
  static const RegisterMap map = [] {
    RegisterMap made("PNX8510 primary video");
    add_zeroed_registers(made);
    made.add(encoder_rows).add(primary_rows);

    for (int pin = 1; pin <= 5; ++pin) made.add(gpio_rows, pin, pin);
    for (const int pin : {1, 2, 4, 5}) made.add(gpio_spare_rows, pin, pin);
    return made.add(gpio_control_rows);
  }();
  return map;
}

const RegisterMap& secondary_video_map() {
  static const RegisterMap map = [] {
    RegisterMap made("PNX8510 secondary video");
    add_zeroed_registers(made);
    return made.add(encoder_rows).add(secondary_rows);
  }();
  return map;
}

const RegisterMap& audio_map() {
  static const RegisterMap map = RegisterMap("PNX8510 audio and clocks").add(audio_rows);
  return map;
}

}  // namespace vboard::pnx8510
