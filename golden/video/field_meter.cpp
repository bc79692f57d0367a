#include "vboard/golden/video/field_meter.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vboard/cores/color/pixel_word.hpp"

namespace vboard::golden {
namespace {

constexpr int pixel_pins = 28;
constexpr std::uint32_t sync_bits = color::hsync_bit | color::vsync_bit;
constexpr int first_result = 4;
/// A second pulse so soon is no new field.
constexpr int fewest_lines = 64;

std::uint32_t squared_step(std::uint32_t from, std::uint32_t to) {
  const int step = static_cast<int>(to >> 8 & 0xFF) - static_cast<int>(from >> 8 & 0xFF);
  return step * step;
}

}  // namespace

FieldMeter::FieldMeter(std::string name)
    : Part(std::move(name), "field_meter"),
      in_(*this, "in", Layout::bus(pixel_pins), "A digitiser's `pixels`"),
      bus_(*this, "bus", 0, 0, 255, "The I2C bus that it is on"),
      address_(*this, "address", 0x30, 0x08, 0x77, "Its 7-bit I2C address") {}

void FieldMeter::start() { host().attach(*this, static_cast<int>(*bus_)); }

void FieldMeter::i2c_write(std::uint8_t byte) {
  if (std::exchange(pointer_due_, false)) {
    pointer_ = byte;
  } else if (pointer_++ == 0) {
    state_ = State::waiting;
  }
}

std::uint8_t FieldMeter::i2c_read() {
  const int address = pointer_++;
  if (address == 0) return state_ == State::done ? 1 : 0;
  const std::size_t index = (address - first_result) / 4;
  if (address < first_result || index >= results_.size()) return 0;
  return static_cast<std::uint8_t>(results_[index] >> (24 - 8 * (address % 4)));
}

void FieldMeter::advance(Time /*from*/, Time until) {
  while (const auto burst = in_.take(until)) {
    for (std::size_t done = 0; done < burst.data.size();) {
      const auto rest = burst.data.subspan(done);
      const auto run = rest.first(color::run_length(rest, sync_bits));
      if (const std::uint32_t rising = run[0] & ~last_word_ & sync_bits)
        take_edges(rising, burst.time_of(done));
      if (state_ == State::measuring) add_contrast(run);
      last_word_ = run.back();
      done += run.size();
    }
  }
}

void FieldMeter::take_edges(std::uint32_t rising, Time at) {
  if ((rising & color::hsync_bit) != 0) {
    line_start_ = at;
    ++field_.lines;
  }
  if ((rising & color::vsync_bit) == 0) return;
  if (state_ == State::waiting) {
    state_ = State::measuring;
    field_ = {.first_line = line_start_};
  } else if (state_ == State::measuring && field_.lines >= fewest_lines) {
    state_ = State::done;
    results_ = {static_cast<std::uint32_t>(field_.lines),
                static_cast<std::uint32_t>((line_start_ - field_.first_line) / field_.lines / nanosecond),
                static_cast<std::uint32_t>(std::min<std::uint64_t>(field_.contrast >> 8, UINT32_MAX))};
  }
}

void FieldMeter::add_contrast(std::span<const std::uint32_t> words) {
  std::uint64_t sum = squared_step(last_word_, words[0]);
  for (std::size_t at = 1; at < words.size(); ++at) sum += squared_step(words[at - 1], words[at]);
  field_.contrast += sum;
}

Condition FieldMeter::condition() const {
  if (!in_.has_signal()) return {"idle", "nothing arrives at its input", &in_};
  if (results_[0] == 0) return {"no field has been measured"};
  return {fmt::format("the last field measured had {} lines of {} ns", results_[0], results_[1])};
}

}  // namespace vboard::golden
