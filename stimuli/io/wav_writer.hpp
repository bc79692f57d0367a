#pragma once

#include <cstdint>
#include <string>

#include "vboard/cores/audio/sample.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard {

struct PcmFormat {
  int channels = 2;
  int bits = 24;
  double rate_hz = 48000;
};

/// A plain PCM WAV file of 16, 24 or 32 bits, of up to 4 GiB. Each failure throws `Error`.
class WavWriter {
 public:
  explicit WavWriter(std::string path);

  /// The first frame's format is the file's. A rate within 0.2 % of a usual one is stated as that.
  void write(const audio::Frame& frame, const PcmFormat& format);
  void commit();

 private:
  std::string header() const;

  OutputFile file_;
  PcmFormat format_;
  std::uint64_t data_bytes_ = 0;
};

}  // namespace vboard
