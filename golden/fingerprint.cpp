#include "vboard/golden/fingerprint.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <array>

#include "vboard/kernel/chip.hpp"

namespace vboard {
namespace {

std::uint32_t extended(std::uint32_t crc, const void* data, std::size_t bytes) {
  return crc32_z(crc, static_cast<const Bytef*>(data), bytes);
}

}  // namespace

struct Fingerprint::Sum {
  std::uint32_t crc = 0;
  ClockSegment clock;
  Cycle next = -1;

  void add(const std::array<std::int64_t, 4>& facts) { crc = extended(crc, facts.data(), sizeof(facts)); }

  void add(const RawBurst& burst, bool with_data) {
    const bool new_run = burst.first != next || burst.clock != clock;
    if (new_run) {
      const Ratio rate = burst.clock.rate();
      add({burst.time_of(0), static_cast<std::int64_t>(rate.num), static_cast<std::int64_t>(rate.den), next});
    }
    clock = burst.clock;
    next = burst.first + static_cast<Cycle>(burst.count);
    if (with_data) crc = extended(crc, burst.data, burst.count * burst.element_size);
  }
};

Fingerprint::Fingerprint(Board& board, const std::vector<Part*>& parts) : parts_(parts) {
  for (const Part* part : parts) {
    for (Port* port : part->ports()) {
      if (port->is_input()) continue;
      const auto sum = sums_[port->full_name()] = std::make_shared<Sum>();
      if (auto* pin = dynamic_cast<OutputPin*>(port)) {
        pin->listen([sum](Time at, bool level) { sum->add({at, level ? 1 : 0}); });
      } else {
        const bool with_data = port->layout().signal != Signal::clock;
        taps_.push_back(
            std::make_unique<Tap>(board, *port, [=](const RawBurst& burst) { sum->add(burst, with_data); }));
      }
    }
  }
}

Fingerprint::Sums Fingerprint::sums() const {
  Sums result;
  for (const auto& [name, sum] : sums_) result[name] = extended(sum->crc, &sum->next, sizeof(sum->next));
  for (const Part* part : parts_) {
    for (const Metric& metric : part->metrics()) {
      const std::string text =
          std::visit([](const auto& value) { return fmt::format("{}", value); }, metric.read());
      result[part->name() + " metric " + metric.name] = extended(0, text.data(), text.size());
    }
    const auto* chip = dynamic_cast<const Chip*>(part);
    if (chip == nullptr) continue;
    for (RegisterBank* bank : chip->banks()) {
      for (const Field& field : bank->map().fields()) {
        if (field.writable() && field.access != Access::write_1_to_clear) continue;
        result[bank->i2c_name() + "." + field.unique_name] = bank->peek(field);
      }
    }
  }
  return result;
}

}  // namespace vboard
