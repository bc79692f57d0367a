#include "vboard/cores/sdi/receiver.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "vboard/cores/sdi/line_counter.hpp"

namespace vboard::sdi {
namespace {

using video::Raster;
using video::TimingCode;

constexpr double rate_tolerance = 0.01;
constexpr int flywheel_lines = 4;
constexpr std::size_t slip_bytes = 256;  // How far an EAV may move without the lock being lost.
constexpr std::size_t code_bytes = 12;   // From the first zero byte of a timing code to past its end.

std::size_t stride(const Raster& raster) { return raster.standard_definition() ? 1 : 2; }
std::int64_t line_bits(const Raster& raster) { return raster.total_samples * 20; }
double bit_rate(const Raster& raster) { return raster.clock().value() * 10.0 * stride(raster); }

TimingCode code_of_line(const Raster& raster, int line, bool eav) {
  return {raster.field(line), raster.vertical_blanking(line), eav};
}

// How many lines up to the one before `line` have the same F and V.
int run_before(const Raster& raster, int line) {
  const auto back = [&](int lines) {
    return code_of_line(raster, (line - 1 - lines + raster.total_lines) % raster.total_lines + 1, true);
  };
  int run = 1;
  while (back(run + 1) == back(1)) ++run;
  return run;
}

// Older 525-line equipment lets V fall as early as line 10 or 273.
bool matches(const Raster& raster, int line, TimingCode code, bool eav) {
  if (raster.total_lines == 525 && ((line >= 10 && line < 20) || (line >= 273 && line < 283))) {
    code.vertical_blanking = true;
  }
  return code == code_of_line(raster, line, eav);
}

}  // namespace

void Receiver::set_bit_rate(double bits_per_second) {
  // Half the step between a rate and its 1/1.001 twin.
  if (std::abs(bits_per_second - bit_rate_) <= bit_rate_ * 0.0005) return;
  lose_signal();
  bit_rate_ = bits_per_second;
}

void Receiver::process(std::span<const std::uint8_t> wire) {
  while (!wire.empty()) {
    if (size_ == data_.size()) make_room();
    const std::size_t count = std::min(wire.size(), data_.size() - size_);
    descrambler_.process(wire.first(count), std::span(data_).subspan(size_, count));
    size_ += count;
    wire = wire.subspan(count);
    while (aligned() ? take_line() : hunt()) {
    }
  }
}

void Receiver::lose_signal() {
  unlock();
  shape_ = nullptr;
  last_eav_.reset();
}

void Receiver::unlock() {
  last_code_.reset();
  lines_since_change_.reset();
  if (raster_ == nullptr) return;
  raster_ = nullptr;
  edh_ = {};
  ++counts_.lock_losses;
  listener_->lock_lost();
}

void Receiver::make_room() {
  const std::size_t dropped = cursor_ / 8 - 2 * slip_bytes;
  std::memmove(data_.data(), &data_[dropped], size_ - dropped);
  size_ -= dropped;
  cursor_ -= 8 * dropped;
  if (last_eav_) last_eav_->bit -= static_cast<std::int64_t>(8 * dropped);
}

// The EAV whose run of zeros has its first whole byte here: 10 ones and 20 zeros in SD, twice that in HD.
std::optional<Receiver::Eav> Receiver::eav_near(std::size_t byte) const {
  if (data_[byte] != 0 || data_[byte - 1] == 0) return std::nullopt;
  const std::size_t zeros = 8 * (byte - 1) + std::bit_width(data_[byte - 1]);
  std::array<Word, 8> words{};
  deserialize(data_, zeros - 20, words);
  const auto is_eav = [](Word xyz) {
    return TimingCode::intact(xyz) && TimingCode::from_xyz(xyz).end_of_active;
  };
  if (words[1] != 0x3FF || (words[2] | words[3]) != 0) return std::nullopt;
  const auto bit = static_cast<std::int64_t>(zeros);
  if (is_eav(words[4])) return Eav{bit - 10, false};
  if (words[0] == 0x3FF && (words[4] | words[5]) == 0 && is_eav(words[7])) return Eav{bit - 20, true};
  return std::nullopt;
}

const Raster* Receiver::best_raster(std::int64_t bits, bool wide, std::optional<bool> interlaced) const {
  const Raster* best = nullptr;
  double least = bit_rate_ * rate_tolerance;
  for (const Raster& raster : video::rasters()) {
    if (line_bits(raster) != bits || raster.standard_definition() == wide) continue;
    if (interlaced && raster.interlaced() != *interlaced) continue;
    const double error = std::abs(bit_rate(raster) - bit_rate_);
    if (error < least) {
      least = error;
      best = &raster;
    }
  }
  return best;
}

// Looks for two EAVs a known line length apart. Returns whether it found them.
bool Receiver::hunt() {
  std::size_t byte = cursor_ / 8;
  for (; byte + code_bytes < size_; ++byte) {
    if (data_[byte] != 0) {
      const void* zero = std::memchr(&data_[byte], 0, size_ - code_bytes - byte);
      byte = zero != nullptr ? static_cast<const std::uint8_t*>(zero) - data_.data() - 1
                             : size_ - code_bytes - 1;
      continue;
    }
    const auto eav = data_[byte - 1] != 0 ? eav_near(byte) : std::nullopt;
    if (!eav) continue;
    if (last_eav_ && last_eav_->wide == eav->wide)
      shape_ = best_raster(eav->bit - last_eav_->bit, eav->wide, {});
    last_eav_ = eav;
    if (aligned()) {
      cursor_ = eav->bit;
      words_.resize(line_bits(*shape_) / 10);
      lines_without_codes_ = 0;
      return true;
    }
  }
  cursor_ = 8 * byte;
  return false;
}

// The timing code that starts on this clock of the line, if all its words are right.
std::optional<TimingCode> Receiver::code_at(std::size_t clock) const {
  const std::size_t streams = stride(*shape_);
  const auto found = std::span(words_).subspan(clock * streams, 4 * streams);
  const auto code = TimingCode::from_xyz(found.back());
  for (std::size_t index = 0; index < found.size(); ++index) {
    if (found[index] != code.words()[index / streams]) return std::nullopt;
  }
  return code;
}

// Moves to an EAV near where one was due, as after a slip in the transmitter's FIFO.
bool Receiver::realign() {
  const std::size_t due = cursor_ / 8;
  for (std::size_t byte = std::max(due, slip_bytes + 8) - slip_bytes; byte < due + slip_bytes; ++byte) {
    const auto eav = eav_near(byte);
    if (!eav || eav->wide == shape_->standard_definition() ||
        eav->bit == static_cast<std::int64_t>(cursor_)) {
      continue;
    }
    cursor_ = eav->bit;
    return true;
  }
  return false;
}

// Returns false if the line has not all arrived.
bool Receiver::take_line() {
  if (cursor_ + line_bits(*shape_) > 8 * size_) return false;
  deserialize(std::span(data_).first(size_), cursor_, words_);
  const auto eav = code_at(0);
  const auto sav = code_at(shape_->active_start() - 4);
  if (!eav && !sav && lines_without_codes_ == 0 && realign()) {
    if (raster_ != nullptr) ++counts_.trs_errors;
    lines_without_codes_ = 1;
    return true;
  }
  lines_without_codes_ = eav || sav ? 0 : lines_without_codes_ + 1;
  // A line that has stopped changing descrambles to zeros: that is a lost carrier, not a string of errors.
  const bool dead = std::all_of(words_.end() - 8, words_.end(), [](Word word) { return word == 0; });
  if (dead || lines_without_codes_ > flywheel_lines) {
    cursor_ += line_bits(*shape_);
    lose_signal();
    return true;
  }

  if (raster_ != nullptr) {
    number_ = number_ % raster_->total_lines + 1;
  } else if (const auto code = eav ? eav : sav ? sav : last_code_) {
    find_place_in_frame({code->field, code->vertical_blanking, true});
  }
  if (raster_ != nullptr) check_line(eav, sav);
  if (!shape_->standard_definition()) {
    crc_ = {};
    crc_.process(std::span(words_).last(2 * shape_->width));
  }
  cursor_ += line_bits(*shape_);
  return true;
}

// Locks once two changes of F or V have come as far apart as some raster has them.
void Receiver::find_place_in_frame(TimingCode code) {
  if (last_code_ && code != *last_code_) {
    for (const bool interlaced : {false, true}) {
      const Raster* raster = best_raster(line_bits(*shape_), !shape_->standard_definition(), interlaced);
      const int line = raster != nullptr ? line_of_change(*raster, *last_code_, code) : 0;
      if (line != 0 && lines_since_change_ == run_before(*raster, line)) {
        raster_ = raster;
        number_ = line;
      }
    }
    lines_since_change_ = 0;
  }
  if (lines_since_change_) lines_since_change_ = std::min(*lines_since_change_ + 1, 0xFFFF);
  last_code_ = code;
}

void Receiver::check_line(std::optional<TimingCode> eav, std::optional<TimingCode> sav) {
  const int wrong = (eav && matches(*raster_, number_, *eav, true) ? 0 : 1) +
                    (sav && matches(*raster_, number_, *sav, false) ? 0 : 1);
  counts_.trs_errors += wrong;
  if (eav && sav && wrong == 2) {  // Two sound codes of another line: the frame has jumped.
    unlock();
    return;
  }
  const ReceivedLine line{*raster_, number_, words_};
  if (line.wide()) {
    check_stamps(line);
  } else {
    check_edh(line);
  }
  ++counts_.lines;
  listener_->line_received(line);
}

void Receiver::check_stamps(const ReceivedLine& line) {
  const auto number = line_number_words(line.number);
  const std::array stamp = {number[0], number[0], number[1], number[1]};
  if (!std::equal(stamp.begin(), stamp.end(), &line.words[8])) ++counts_.line_errors;
  crc_.process(line.words.first(12));
  const auto crc = crc_.words();
  for (const int stream : {0, 1}) {
    if (line.words[12 + stream] != crc[stream] || line.words[14 + stream] != crc[2 + stream])
      ++counts_.crc_errors;
  }
}

void Receiver::check_edh(const ReceivedLine& line) {
  const auto computed = edh_.begin_line(line.raster.total_lines, line.number, line.words.first(4));
  edh_.add_blanking(line.words.subspan(4, line.raster.active_start() - 4));
  edh_.add_active(line.active());
  if (!computed) return;
  std::size_t offset = 0;
  const auto packet = next_packet(line.horizontal().last(EdhChecks::packet_words), offset);
  if (!packet || packet->did() != EdhChecks::did || packet->user_words().size() != 16) return;
  ++counts_.edh_packets;
  const auto sent = EdhChecks::parse(packet->user_words());
  const auto differ = [](auto one, auto other) { return one && other && one != other ? 1 : 0; };
  counts_.edh_errors +=
      differ(sent.active_picture, computed->active_picture) + differ(sent.full_field, computed->full_field);
}

}  // namespace vboard::sdi
