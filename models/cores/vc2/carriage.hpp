#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "vboard/cores/sdi/word.hpp"
#include "vboard/cores/vc2/decoder.hpp"
#include "vboard/cores/vc2/encoder.hpp"
#include "vboard/cores/video/framer.hpp"
#include "vboard/cores/video/timing_code.hpp"

/// Level 65 in an SD raster. A picture's slice data fills one field, a byte to each active word. The mapping
/// of ST 2047-4 is not public, so this one is the model's own: see docs/cores/vc2.md.
namespace vboard::vc2 {

/// A raster that Level 65 can code, with the SD raster that carries it.
struct Carriage {
  const video::Raster* source = nullptr;
  const video::Raster* carrier = nullptr;
  Format format;

  /// 720p60 and 1080p30 are taken as their 1/1.001 twins. Nothing if the level cannot code the raster.
  static std::optional<Carriage> of(const video::Raster& raster);
  /// From the user words of an ST 352 packet; nothing unless it announces Level 65.
  static std::optional<Carriage> announced_by(std::span<const sdi::Word> payload_identifier);

  std::array<sdi::Word, 4> payload_identifier() const;
  Ratio words_per_clock() const { return carrier->clock() / source->clock(); }
  /// Words of the carrier from the SAV of a frame's first row to the first byte of its first picture.
  int delay() const;
};

inline constexpr std::uint8_t payload_identifier_did = 0x41;
inline constexpr std::uint8_t payload_identifier_sdid = 0x01;

/// BT.1120 in, BT.656 out. The output is blanking with no timing codes until the input's first picture
/// begins; from then on it is locked to the input's frames.
class Transmitter {
 public:
  explicit Transmitter(const Carriage& carriage);

  const Carriage& carriage() const { return carriage_; }
  /// Input clocks so far. After n of them, exactly floor(n x words_per_clock) words have been written.
  std::uint64_t clocks() const { return clocks_; }

  /// `bus` has Y on pins 9:0 and C on 19:10. Returns how many words of `out` it wrote.
  std::size_t process(std::span<const std::uint32_t> bus, std::span<std::uint32_t> out);
  /// Whether the line whose EAV is word number `eav` should carry the payload identifier: it is the line for
  /// that, and a picture follows. Ask within a field of writing it.
  bool announces_at(std::uint64_t eav) const { return announcement_ == eav; }
  /// While held, it drops its pictures and its raster.
  void hold(bool held);

 private:
  struct Slot {
    std::vector<std::uint8_t> bytes;
    std::size_t complete = 0;
  };

  std::size_t take(std::span<const std::uint32_t> bus, bool& row_complete,
                   std::optional<video::TimingCode>& code);
  void take_code(video::TimingCode code);
  void begin_frame();
  void encode_row();
  void send(std::span<std::uint32_t> out);
  std::optional<std::size_t> slot_for(int line) const;

  Carriage carriage_;
  Ratio words_per_clock_;
  std::uint64_t clocks_ = 0;
  std::uint64_t phase_ = 0;
  std::uint64_t words_ = 0;
  bool held_ = false;

  video::TimingCodeFinder finder_;
  bool after_blanking_ = false;
  std::optional<int> row_number_;      // Empty outside a picture.
  std::optional<std::size_t> filled_;  // Empty outside a row.
  std::vector<std::uint32_t> row_;
  std::vector<Encoder> encoders_;  // One for each field.

  std::array<Slot, 4> slots_;
  std::size_t writing_ = 0;  // The slot of the frame's first picture.
  std::optional<std::size_t> queued_;
  std::optional<std::size_t> sending_;
  std::size_t sent_ = 0;
  std::optional<std::uint64_t> announcement_;
  std::optional<video::Framer> framer_;
};

/// Recovers frames from the lines of a carrier. A picture that is cut or damaged is counted, and its frame
/// passed over.
class Receiver {
 public:
  void announce(const Carriage& carriage);
  /// `active` is the line's 1440 words. Returns whether it completed a frame.
  bool take_line(const video::Raster& carrier, int line, std::span<const sdi::Word> active);
  void lose_lock();

  /// Null unless a payload identifier has announced VC-2 in the last few fields.
  const Carriage* carriage() const { return fields_of_trust_ > 0 && carriage_ ? &*carriage_ : nullptr; }
  /// The frame just completed. It may be swapped for any other picture.
  video::Picture& frame() { return frame_; }
  /// The slice data of its first or second picture.
  std::span<const std::uint8_t> slices(int picture) const { return pictures_[picture]; }

  std::uint64_t good_pictures() const { return good_pictures_; }
  std::uint64_t bad_pictures() const { return bad_pictures_; }

 private:
  bool finish_picture(std::size_t picture);

  std::optional<Carriage> carriage_;
  std::optional<Decoder> decoder_;
  int fields_of_trust_ = 0;
  std::array<std::vector<std::uint8_t>, 2> pictures_;
  bool receiving_ = false;
  bool damaged_ = false;
  bool have_first_field_ = false;
  video::Picture frame_;
  std::uint64_t good_pictures_ = 0;
  std::uint64_t bad_pictures_ = 0;
};

}  // namespace vboard::vc2
