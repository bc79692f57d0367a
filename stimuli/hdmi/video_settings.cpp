#include "vboard/stimuli/hdmi/video_settings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::stimuli {
namespace {

using color::Encoding;

constexpr std::size_t vendor_letters = 8;
constexpr std::size_t product_letters = 16;
constexpr std::size_t most_packets = 16;
constexpr std::array encoding_names = {"RGB", "YCbCr 4:2:2", "YCbCr 4:4:4"};

/// Null for "edid".
const video::Timing* parse_format(std::string_view text) {
  const video::Timing* timing = video::find_timing(trimmed(text));
  if (timing != nullptr || same_name(trimmed(text), "edid")) return timing;
  std::vector<std::string> names = {"edid"};
  for (const video::Timing& each : video::timings()) names.emplace_back(each.name);
  throw_unknown("format", text, names);
}

std::function<std::string(std::string_view)> ascii_parser(std::size_t most) {
  return [most](std::string_view text) {
    if (text.size() > most ||
        std::any_of(text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; })) {
      throw Error(fmt::format("{} is not at most {} characters of ASCII", quoted_text(text), most));
    }
    return std::string(text);
  };
}

/// The header, then the body; of an InfoFrame, the body from PB1 on, since the checksum is made here.
hdmi::Packet parse_packet(std::string_view text) {
  std::vector<std::uint8_t> bytes;
  for (const std::string_view word : split(text, ' ')) {
    if (word.empty()) continue;
    const std::string digits = lower_case(word.substr(same_name(word.substr(0, 2), "0x") ? 2 : 0));
    if (digits.size() != 2 || digits.find_first_not_of("0123456789abcdef") != std::string::npos) {
      throw Error(quoted_text(word) + " is not a byte of two hexadecimal digits");
    }
    bytes.push_back(static_cast<std::uint8_t>(parse_integer("0x" + digits)));
  }
  hdmi::Packet packet;
  if (bytes.size() < packet.header.size())
    throw Error(quoted_text(text) + " lacks a packet's three header bytes");
  const bool is_info_frame = bytes[0] >= 0x80;
  const std::size_t room = is_info_frame ? bytes[2] : packet.body.size();
  if (is_info_frame && room >= packet.body.size())
    throw Error(quoted_text(text) + " gives a length above 27 (1B)");
  std::vector<std::uint8_t> body(bytes.begin() + packet.header.size(), bytes.end());
  if (body.size() > room)
    throw Error(
        fmt::format("{} has {} bytes after its header, where {} fit", quoted_text(text), body.size(), room));
  body.resize(room);
  if (is_info_frame) return hdmi::info_frame(static_cast<hdmi::PacketType>(bytes[0]), bytes[1], body);
  std::copy_n(bytes.begin(), packet.header.size(), packet.header.begin());
  std::copy(body.begin(), body.end(), packet.body.begin());
  return packet;
}

std::vector<hdmi::Packet> parse_packets(std::string_view text) {
  std::vector<hdmi::Packet> packets;
  if (same_name(trimmed(text), "none")) return packets;
  for (const std::string_view item : split(text, ',')) packets.push_back(parse_packet(trimmed(item)));
  if (packets.size() > most_packets)
    throw Error(fmt::format("at most {} packets can be given", most_packets));
  return packets;
}

}  // namespace

std::string VideoSetup::describe() const {
  return fmt::format("{} {} as {}", timing->name, encoding_names[static_cast<std::size_t>(encoding)],
                     hdmi ? "HDMI" : "DVI");
}

std::string VideoSetup::conflict_with(const SinkDescription& sink) const {
  if (hdmi && !sink.hdmi)
    return "the EDID is that of a DVI sink: set link to dvi, or add HDMI's vendor block to the EDID";
  if ((encoding == Encoding::ycbcr422 && !sink.ycbcr422) ||
      (encoding == Encoding::ycbcr444 && !sink.ycbcr444)) {
    return fmt::format("the EDID does not offer {}: set encoding to rgb",
                       encoding_names[static_cast<std::size_t>(encoding)]);
  }
  if (sink.top_clock_hz > 0 && timing->clock.value() > sink.top_clock_hz) {
    return fmt::format("{} is beyond the EDID's limit of {}: choose a slower format", timing->name,
                       format_rate(sink.top_clock_hz));
  }
  return "";
}

VideoSettings::VideoSettings(Part& source, const std::function<void()>& changed)
    : format_(source, "format", "1080p60", "A CEA or VESA mode, or the one that the EDID prefers",
              "576i, 720p50, 1024x768p60 ... or edid", parse_format),
      link_(source, "link", {"hdmi", "dvi", "edid"}, "DVI has no packets, and so no sound and no YCbCr"),
      encoding_(source, "encoding", {"rgb", "ycbcr422", "ycbcr444"},
                "4:2:2 has the picture's 10 bits in its 12; the others have 8"),
      colorimetry_(source, "colorimetry", {"auto", "bt601", "bt709"}, "auto is BT.601 up to 576 lines"),
      range_(source, "range", {"full", "limited"}, "Of RGB: 0 to 255, or 16 to 235"),
      repetition_(source, "repetition", 0, 0, 10, "Times that each pixel is sent; 0 for the format's own"),
      vendor_(source, "vendor", "vboard", "For the SPD InfoFrame", "up to 8 characters",
              ascii_parser(vendor_letters)),
      product_(source, "product", "hdmi_source", "For the SPD InfoFrame", "up to 16 characters",
               ascii_parser(product_letters)),
      mute_(source, "mute", false, "Asks for AV mute, in general control packets"),
      packets_(source, "packets", "none",
               "More packets for each field; each replaces the source's own of its type",
               "hexadecimal bytes, with commas between packets", parse_packets) {
  for (Parameter* parameter :
       std::initializer_list<Parameter*>{&format_, &link_, &encoding_, &colorimetry_, &range_, &repetition_,
                                         &vendor_, &product_, &mute_, &packets_}) {
    parameter->allow_changes(changed);
  }
}

VideoSetup VideoSettings::setup(const std::optional<SinkDescription>& sink,
                                const std::optional<hdmi::Packet>& audio_info_frame) const {
  VideoSetup setup{*format_, *link_ == 0 || (*link_ == 2 && sink && sink->hdmi), encoding_.as<Encoding>(),
                   *range_ == 1};
  if (setup.timing == nullptr)
    setup.timing = sink && sink->preferred != nullptr ? sink->preferred : video::find_timing("640x480p60");
  if (*link_ == 1 && setup.encoding != Encoding::rgb)
    throw Error("DVI carries only RGB: set encoding to rgb, or link to hdmi");
  if (!setup.hdmi) setup.encoding = Encoding::rgb;

  const video::Timing& timing = *setup.timing;
  const int repetition = *repetition_ != 0 ? static_cast<int>(*repetition_) : timing.repetition;
  if (timing.width % (repetition * (setup.encoding == Encoding::ycbcr422 ? 2 : 1)) != 0) {
    throw Error(fmt::format("a repetition of {} does not divide the {} active clocks of {} into whole pixels",
                            repetition, timing.width, timing.name));
  }
  constexpr std::array samplings = {video::Sampling::rgb, video::Sampling::ycbcr422,
                                    video::Sampling::ycbcr444};
  setup.pictures = {
      timing.width / repetition, timing.height, samplings[static_cast<std::size_t>(setup.encoding)],
      *colorimetry_ == 0 ? timing.colorimetry() : static_cast<video::Colorimetry>(*colorimetry_ - 1)};
  if (!setup.hdmi) return setup;

  setup.packets = {hdmi::general_control(*mute_), avi_info_frame(setup, repetition), product_info_frame()};
  if (audio_info_frame) setup.packets.push_back(*audio_info_frame);
  for (const hdmi::Packet& given : *packets_) {
    std::erase_if(setup.packets, [&](const hdmi::Packet& own) { return own.type() == given.type(); });
  }
  setup.packets.insert(setup.packets.end(), packets_->begin(), packets_->end());
  return setup;
}

hdmi::Packet VideoSettings::avi_info_frame(const VideoSetup& setup, int repetition) const {
  const video::Timing& timing = *setup.timing;
  const bool rgb = setup.encoding == Encoding::rgb;
  const int colorimetry = rgb ? 0 : static_cast<int>(setup.pictures.colorimetry) + 1;
  const int aspect = timing.vic == 0 ? 0 : timing.height > 576 || timing.name.ends_with("-wide") ? 2 : 1;
  const int range = !rgb || setup.limited_rgb == timing.limited_range() ? 0 : setup.limited_rgb ? 1 : 2;
  constexpr int as_picture = 8;
  const std::array<std::uint8_t, 13> data = {
      static_cast<std::uint8_t>(static_cast<int>(setup.encoding) << 5),
      static_cast<std::uint8_t>(colorimetry << 6 | aspect << 4 | as_picture),
      static_cast<std::uint8_t>(range << 2), static_cast<std::uint8_t>(timing.vic),
      static_cast<std::uint8_t>(repetition - 1)};
  return hdmi::info_frame(hdmi::PacketType::avi, 2, data);
}

hdmi::Packet VideoSettings::product_info_frame() const {
  constexpr std::uint8_t personal_computer = 9;
  std::array<std::uint8_t, vendor_letters + product_letters + 1> data{};
  std::copy(vendor_->begin(), vendor_->end(), data.begin());
  std::copy(product_->begin(), product_->end(), data.begin() + vendor_letters);
  data.back() = personal_computer;
  return hdmi::info_frame(hdmi::PacketType::product, 1, data);
}

}  // namespace vboard::stimuli
