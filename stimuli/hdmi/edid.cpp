#include "vboard/stimuli/hdmi/edid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace vboard::stimuli {
namespace {

using Bytes = std::vector<std::uint8_t>;
using Block = std::span<const std::uint8_t>;

constexpr std::array<std::uint8_t, 8> magic = {0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00};
constexpr std::size_t first_descriptor = 54;
constexpr std::size_t descriptor_bytes = 18;
constexpr std::uint8_t name_tag = 0xFC;
constexpr std::uint8_t range_tag = 0xFD;
constexpr std::uint8_t cea_tag = 0x02;
constexpr int vendor_block = 3;
constexpr std::array<std::uint8_t, 3> hdmi_identifier = {0x03, 0x0C, 0x00};

void append(Bytes& bytes, std::initializer_list<int> values) {
  for (const int value : values) bytes.push_back(static_cast<std::uint8_t>(value));
}

std::uint8_t sum_of(Block block) {
  return static_cast<std::uint8_t>(std::accumulate(block.begin(), block.end(), 0));
}

void close_block(Bytes& bytes) {
  bytes.resize(bytes.size() / edid_block_bytes * edid_block_bytes + edid_block_bytes);
  bytes.back() = static_cast<std::uint8_t>(-sum_of(Block(bytes).last(edid_block_bytes)));
}

/// A detailed timing descriptor, for a screen of 640 by 360 mm.
Bytes descriptor_of(const video::Timing& timing) {
  const video::Blanking& across = timing.horizontal;
  const video::Blanking& down = timing.vertical;
  const int clock = static_cast<int>((timing.clock.num / timing.clock.den + 5000) / 10'000);
  const int lines = timing.height / (timing.interlaced ? 2 : 1);
  Bytes bytes;
  append(bytes,
         {clock, clock >> 8, timing.width, across.total(), timing.width >> 8 << 4 | across.total() >> 8});
  append(bytes, {lines, down.total(), lines >> 8 << 4 | down.total() >> 8});
  append(bytes, {across.front_porch, across.sync, (down.front_porch & 15) << 4 | (down.sync & 15),
                 across.front_porch >> 8 << 6 | across.sync >> 8 << 4 | down.front_porch >> 4 << 2 |
                     down.sync >> 4});
  append(bytes, {0x80, 0x68, 0x21, 0, 0,
                 timing.interlaced << 7 | 0x18 | down.active_high << 2 | across.active_high << 1});
  return bytes;
}

void append_timing(Bytes& bytes, std::string_view name) {
  const Bytes descriptor = descriptor_of(*video::find_timing(name));
  bytes.insert(bytes.end(), descriptor.begin(), descriptor.end());
}

const video::Timing* timing_of(Block descriptor) {
  constexpr int raster_bytes = 12;
  for (const video::Timing& timing : video::timings()) {
    if (std::equal(descriptor.begin(), descriptor.begin() + raster_bytes, descriptor_of(timing).begin()))
      return &timing;
  }
  return nullptr;
}

void read_descriptors(Block base, SinkDescription& sink) {
  sink.preferred = timing_of(base.subspan(first_descriptor));
  for (std::size_t index = 0; index < 4; ++index) {
    const Block descriptor = base.subspan(first_descriptor + index * descriptor_bytes, descriptor_bytes);
    if (descriptor[0] != 0 || descriptor[1] != 0) continue;
    if (descriptor[3] == range_tag) sink.top_clock_hz = descriptor[9] * 10e6;
    if (descriptor[3] != name_tag) continue;
    sink.name.assign(descriptor.begin() + 5, std::find_if(descriptor.begin() + 5, descriptor.end(),
                                                          [](int code) { return code < ' ' || code > '~'; }));
  }
}

void read_cea_extension(Block block, SinkDescription& sink) {
  sink.ycbcr422 = (block[3] & 0x10) != 0;
  sink.ycbcr444 = (block[3] & 0x20) != 0;
  const std::size_t end = std::min<std::size_t>(block[2], edid_block_bytes - 1);
  for (std::size_t at = 4; at + hdmi_identifier.size() < end; at += 1 + (block[at] & 0x1F)) {
    if (block[at] >> 5 == vendor_block &&
        std::equal(hdmi_identifier.begin(), hdmi_identifier.end(), &block[at + 1]))
      sink.hdmi = true;
  }
}

}  // namespace

std::vector<std::uint8_t> shipped_edid() {
  Bytes bytes(magic.begin(), magic.end());
  append(bytes, {0x58, 0x44, 0x80, 0x93, 0, 0, 0, 0, 0, 2005 - 1990, 1, 3});  // "VBD", product 0x9380
  append(bytes, {0x80, 64, 36, 120, 0x0E});                                   // digital, gamma 2.2, sRGB
  append(bytes, {0xEE, 0x91, 0xA3, 0x54, 0x4C, 0x99, 0x26, 0x0F, 0x50, 0x54});
  append(bytes, {0x2D, 0xCF, 0x00, 0x81, 0x80});  // VESA modes from 640x480 to 1280x1024
  bytes.resize(first_descriptor, 1);
  append_timing(bytes, "1080p60");
  append_timing(bytes, "720p60");
  append(bytes, {0, 0, 0, range_tag, 0, 23, 76, 15, 80, 15, 0, '\n', ' ', ' ', ' ', ' ', ' ',
                 ' '});  // Hz, kHz, 10 MHz
  append(bytes, {0, 0, 0, name_tag, 0});
  for (const char letter : std::string_view("vboard HDMI\n ")) bytes.push_back(letter);
  bytes.push_back(1);
  close_block(bytes);

  append(bytes, {cea_tag, 3, 0, 0xF1});  // underscan, basic audio, both kinds of YCbCr, one native mode
  append(bytes, {0x40 | 18, 0x80 | 16, 31, 5, 20, 4, 19, 32, 33, 34, 2, 3, 17, 18, 6, 7, 21, 22, 1});  // VICs
  append(bytes, {0x20 | 9, 0x0F, 0x7F, 0x07, 0x15, 0x07, 0x50, 0x3D, 0x06, 0xC0});  // PCM, AC-3, DTS
  append(bytes, {0x80 | 3, 0x4F, 0, 0});                                            // 7.1 speakers
  append(bytes, {vendor_block << 5 | 7, 0x03, 0x0C, 0x00, 0x10, 0x00, 0x80,
                 150 / 5});               // input 1, takes ACP and ISRC
  append(bytes, {0xE0 | 2, 0x00, 0x4A});  // RGB range may be chosen; no overscan
  bytes[edid_block_bytes + 2] = static_cast<std::uint8_t>(bytes.size() - edid_block_bytes);
  close_block(bytes);
  return bytes;
}

SinkDescription parse_edid(std::span<const std::uint8_t> bytes) {
  SinkDescription sink;
  if (bytes.size() < edid_block_bytes || !std::equal(magic.begin(), magic.end(), bytes.begin())) {
    return {"it does not begin with 00 FF FF FF FF FF FF 00"};
  }
  for (std::size_t index = 0; index < bytes.size() / edid_block_bytes; ++index) {
    const Block block = bytes.subspan(index * edid_block_bytes, edid_block_bytes);
    if (sum_of(block) != 0) {
      return {fmt::format("the checksum of block {} is 0x{:02X} and should be 0x{:02X}", index, block.back(),
                          (block.back() - sum_of(block)) & 0xFF)};
    }
    if (index == 0) read_descriptors(block, sink);
    if (index > 0 && block[0] == cea_tag) read_cea_extension(block, sink);
  }
  return sink;
}

}  // namespace vboard::stimuli
