#include "vboard/stimuli/io/wav_writer.hpp"

#include <cmath>

#include "vboard/kernel/error.hpp"

namespace vboard {
namespace {

constexpr std::uint64_t most_data_bytes = 0xFFFF'FF00;

int sample_bytes(const PcmFormat& format) { return std::max(2, (format.bits + 7) / 8); }

std::uint32_t stated_rate(double hertz) {
  for (const int usual :
       {8000, 11025, 16000, 22050, 24000, 32000, 44100, 48000, 88200, 96000, 176400, 192000})
    if (std::abs(hertz / usual - 1) <= 0.002) return usual;
  return static_cast<std::uint32_t>(std::clamp(std::round(hertz), 1.0, 2e9));
}

std::string little_endian(std::uint64_t value, int bytes) {
  std::string text;
  for (int byte = 0; byte < bytes; ++byte) text += static_cast<char>(value >> (8 * byte));
  return text;
}

}  // namespace

WavWriter::WavWriter(std::string path) : file_(std::move(path)) { file_.overwrite(0, header()); }

void WavWriter::write(const audio::Frame& frame, const PcmFormat& format) {
  if (data_bytes_ == 0) format_ = format;
  std::array<std::uint8_t, sizeof frame> bytes;
  std::size_t count = 0;
  for (int channel = 0; channel < format_.channels; ++channel)
    for (int byte = 4 - sample_bytes(format_); byte < 4; ++byte)
      bytes[count++] = frame[channel] >> (8 * byte);
  data_bytes_ += count;
  if (data_bytes_ > most_data_bytes)
    throw Error("cannot write " + file_.path() + ": a WAV file ends at 4 GiB");
  file_.write(bytes.data(), count);
}

void WavWriter::commit() {
  if (data_bytes_ % 2 != 0) file_.write(little_endian(0, 1));
  file_.overwrite(0, header());
  file_.commit();
}

std::string WavWriter::header() const {
  constexpr int pcm = 1;
  const std::uint64_t rate = stated_rate(format_.rate_hz);
  const int frame_bytes = format_.channels * sample_bytes(format_);
  return "RIFF" + little_endian(36 + data_bytes_ + data_bytes_ % 2, 4) + "WAVEfmt " + little_endian(16, 4) +
         little_endian(pcm, 2) + little_endian(format_.channels, 2) + little_endian(rate, 4) +
         little_endian(rate * frame_bytes, 4) + little_endian(frame_bytes, 2) +
         little_endian(8 * sample_bytes(format_), 2) + "data" + little_endian(data_bytes_, 4);
}

}  // namespace vboard
