#pragma once

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <string>
#include <vector>

#include "vboard/cores/vc2/stream.hpp"
#include "vboard/cores/video/picture.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"

namespace vboard::test {

inline std::vector<std::uint8_t> from_hex(const std::string& digits) {
  std::vector<std::uint8_t> bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2)
    bytes.push_back(std::stoi(digits.substr(at, 2), nullptr, 16));
  return bytes;
}

/// ffmpeg refuses field coding, so this gives each sequence header the body for 1920x540 frames.
inline std::vector<std::uint8_t> with_fields_as_frames(const std::vector<std::uint8_t>& stream) {
  constexpr std::size_t parse_info = 13;
  const auto header = from_hex("7D1D5000600A8C2A8003005479");
  std::vector<std::uint8_t> result;
  std::uint32_t previous = 0;
  for (std::size_t at = 0; at < stream.size();) {
    const std::uint32_t next = boost::endian::load_big_u32(&stream[at + 5]);
    const bool is_header = stream[at + 4] == 0;
    const std::size_t start = result.size();
    result.insert(result.end(), &stream[at], &stream[at] + (is_header || next == 0 ? parse_info : next));
    if (is_header) result.insert(result.end(), header.begin(), header.end());
    boost::endian::store_big_u32(&result[start + 9], previous);
    previous = next == 0 ? 0 : result.size() - start;
    boost::endian::store_big_u32(&result[start + 5], previous);
    at += std::max<std::size_t>(next, parse_info);
  }
  return result;
}

/// The frames of an elementary stream.
inline std::vector<video::Picture> decode_with_ffmpeg(const std::vector<std::uint8_t>& stream,
                                                      const vc2::Format& format) {
  const Scratch scratch;
  const auto bytes = format.fields ? with_fields_as_frames(stream) : stream;
  shell("ffmpeg -nostdin -v error -f dirac -i " + scratch.write("in.vc2", {bytes.begin(), bytes.end()}) +
        " -vsync passthrough -f rawvideo " + scratch.path("out.yuv"));
  const auto samples = read_elements<std::uint16_t>(scratch.path("out.yuv"));
  const int fields = format.pictures_per_frame();
  std::vector<video::Picture> frames(samples.size() / (2 * format.width * format.height * fields),
                                     {format.width, format.height * fields});
  const std::uint16_t* next = samples.data();
  for (video::Picture& frame : frames) {
    for (int part = 0; part < 3 * fields; ++part) {
      for (int y = part / 3; y < frame.height(); y += fields) {
        const auto row = frame.row(part % 3, y);
        std::copy_n(next, row.size(), row.begin());
        next += row.size();
      }
    }
  }
  return frames;
}

}  // namespace vboard::test
