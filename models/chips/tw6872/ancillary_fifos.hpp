#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "vboard/chips/tw6872/interrupts.hpp"
#include "vboard/chips/tw6872/video_path.hpp"
#include "vboard/kernel/diagnostic.hpp"

namespace vboard::tw6872 {

/// The four ancillary FIFOs. Each holds packets as bytes (DID, SDID, DC, data), and is sent in every frame
/// with flag, parity and checksum added.
class AncillaryFifos {
 public:
  AncillaryFifos(Part& chip, const RegisterFile& registers, Interrupts& interrupts);

  void reset(Time now);
  void written(Time now, int address, std::uint8_t value);
  void fill(const sdi::Line& line, const LineTiming& timing, sdi::LineSpaces& spaces);

 private:
  struct Fifo {
    std::vector<std::uint8_t> bytes;
    std::size_t write_pointer = 0;
    std::size_t ever_written = 0;
    int line = 0;  // 0 while it is disabled.
    bool horizontal = false;
    std::vector<sdi::Word> words;
  };

  /// Returns what is wrong with it, if anything.
  std::string prepare(int index);

  const RegisterFile& registers_;
  Interrupts& interrupts_;
  Fault malformed_;
  Fault misplaced_;
  Fault truncated_;
  std::array<Fifo, 4> fifos_;
};

}  // namespace vboard::tw6872
