#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "vboard/cores/sdi/crc.hpp"
#include "vboard/cores/sdi/edh.hpp"
#include "vboard/cores/sdi/scrambler.hpp"
#include "vboard/cores/video/format.hpp"
#include "vboard/cores/video/timing_code.hpp"

namespace vboard::sdi {

/// One line of a signal to which a receiver is locked.
struct ReceivedLine {
  const video::Raster& raster;
  int number;
  std::span<const Word> words;  ///< In wire order, from the first word of the EAV.

  bool wide() const { return !raster.standard_definition(); }
  /// The horizontal ancillary space, both streams.
  std::span<const Word> horizontal() const {
    const std::size_t first = wide() ? 16 : 4;
    return words.subspan(first, words.size() - active().size() - first - (wide() ? 8 : 4));
  }
  /// After the SAV: Cb Y Cr Y ...
  std::span<const Word> active() const { return words.last(2 * raster.width); }
};

/// Recovers lines from the levels on an SDI cable, and checks them. It is told nothing but the bit rate,
/// which a real receiver's clock recovery would know too.
class Receiver {
 public:
  class Listener {
   public:
    virtual void line_received(const ReceivedLine& line) = 0;
    /// The next line, if one comes, does not follow the last.
    virtual void lock_lost() = 0;

   protected:
    ~Listener() = default;
  };

  /// All are counted only while locked.
  struct Counts {
    std::uint64_t lines = 0;
    std::uint64_t trs_errors = 0;   ///< EAVs and SAVs with any word wrong.
    std::uint64_t line_errors = 0;  ///< Lines with a wrong line number.
    std::uint64_t crc_errors = 0;   ///< Wrong line CRCs; a line has two.
    std::uint64_t edh_packets = 0;
    std::uint64_t edh_errors = 0;  ///< Wrong EDH CRCs; a field has two.
    std::uint64_t lock_losses = 0;
  };

  explicit Receiver(Listener& listener) : listener_(&listener), data_(1 << 16) {}

  void set_bit_rate(double bits_per_second);
  void process(std::span<const std::uint8_t> wire);
  void lose_signal();

  /// Null until word alignment, line length and the place in the frame are all known.
  const video::Raster* raster() const { return raster_; }
  /// Whether lines of a known length are arriving.
  bool aligned() const { return shape_ != nullptr; }
  const Counts& counts() const { return counts_; }

 private:
  struct Eav {
    std::int64_t bit = 0;  // In `data_`; negative once it has been discarded.
    bool wide = false;
  };

  void make_room();
  std::optional<Eav> eav_near(std::size_t byte) const;
  const video::Raster* best_raster(std::int64_t line_bits, bool wide, std::optional<bool> interlaced) const;
  bool hunt();
  bool take_line();
  bool realign();
  std::optional<video::TimingCode> code_at(std::size_t clock) const;
  void find_place_in_frame(video::TimingCode code);
  void check_line(std::optional<video::TimingCode> eav, std::optional<video::TimingCode> sav);
  void check_stamps(const ReceivedLine& line);
  void check_edh(const ReceivedLine& line);
  void unlock();

  Listener* listener_;
  Descrambler descrambler_;
  std::vector<std::uint8_t> data_;
  std::size_t size_ = 0;
  std::size_t cursor_ = 64;  // The bit from which to hunt, or at which the next line starts.
  double bit_rate_ = 0;
  std::optional<Eav> last_eav_;

  const video::Raster* shape_ = nullptr;  // Some raster with this line length.
  std::vector<Word> words_;
  int lines_without_codes_ = 0;
  std::optional<video::TimingCode> last_code_;
  std::optional<int> lines_since_change_;

  const video::Raster* raster_ = nullptr;
  int number_ = 0;
  LineCrc crc_;
  Edh edh_;
  Counts counts_;
};

}  // namespace vboard::sdi
