#include "vboard/kernel/burst.hpp"

#include <algorithm>
#include <cstring>

#include "vboard/cores/support/narrow.hpp"

namespace vboard {
namespace {

template <class From, class To>
void convert(const RawBurst& burst, std::byte* out) {
  std::copy_n(reinterpret_cast<const From*>(burst.data), burst.count, reinterpret_cast<To*>(out));
}

template <class From>
void convert_from(const RawBurst& burst, std::size_t element_size, std::byte* out) {
  switch (element_size) {
    case 1: return convert<From, std::uint8_t>(burst, out);
    case 2: return convert<From, std::uint16_t>(burst, out);
    default: return convert<From, std::uint32_t>(burst, out);
  }
}

void copy_elements(const RawBurst& burst, std::size_t element_size, std::byte* out) {
  if (burst.element_size == element_size) {
    std::memcpy(out, burst.data, burst.count * element_size);
    return;
  }
  if (burst.element_size == 4 && element_size == 2) {
    return narrow(burst.as<std::uint32_t>().data, 0, 0xFFFF, reinterpret_cast<std::uint16_t*>(out));
  }
  switch (burst.element_size) {
    case 1: return convert_from<std::uint8_t>(burst, element_size, out);
    case 2: return convert_from<std::uint16_t>(burst, element_size, out);
    default: return convert_from<std::uint32_t>(burst, element_size, out);
  }
}

bool continues(const RawBurst& earlier, const RawBurst& later) {
  return earlier.first + static_cast<Cycle>(earlier.count) == later.first && earlier.clock == later.clock &&
         earlier.waveform == later.waveform;
}

}  // namespace

RawBurst RawBurst::split_off_before(Time time) {
  RawBurst head = *this;
  if (!clock.is_before(first + static_cast<Cycle>(count) - 1, time)) {
    head.count = clock.is_before(first, time) ? clock.cycle_at(time) - first : 0;
  }
  first += static_cast<Cycle>(head.count);
  count -= head.count;
  data += head.count * element_size;
  return head;
}

std::byte* BurstQueue::make_room(std::size_t bytes) {
  if (empty()) {
    clear();
  } else if (const std::size_t spent = chunks_[oldest_].offset; spent > used_ / 2) {
    std::memmove(store_.data(), store_.data() + spent, used_ - spent);
    used_ -= spent;
    chunks_.erase(chunks_.begin(), chunks_.begin() + static_cast<std::ptrdiff_t>(oldest_));
    oldest_ = 0;
    for (Chunk& chunk : chunks_) chunk.offset -= spent;
  }
  if (used_ + bytes > store_.size()) store_.resize(used_ + bytes);
  used_ += bytes;
  return store_.data() + used_ - bytes;
}

void BurstQueue::push(const RawBurst& burst, std::size_t element_size) {
  if (!burst) return;
  std::byte* out = make_room(burst.count * element_size);
  copy_elements(burst, element_size, out);
  if (!empty() && continues(chunks_.back().burst, burst)) {
    chunks_.back().burst.count += burst.count;
    return;
  }
  chunks_.push_back({burst, static_cast<std::size_t>(out - store_.data())});
  chunks_.back().burst.element_size = element_size;
}

RawBurst BurstQueue::pop(Time until) {
  if (empty()) return {};
  Chunk& chunk = chunks_[oldest_];
  chunk.burst.data = store_.data() + chunk.offset;
  const RawBurst head = chunk.burst.split_off_before(until);
  chunk.offset += head.count * head.element_size;
  if (!chunk.burst) ++oldest_;
  return head;
}

void BurstQueue::clear() {
  chunks_.clear();
  oldest_ = 0;
  used_ = 0;
}

}  // namespace vboard
