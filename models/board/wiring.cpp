#include "vboard/board/wiring.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard {
namespace {

constexpr int most_pins = 32;
constexpr int i2s_pins = 8;
/// Small enough to stay in the first-level cache from one bundle to the next.
constexpr std::size_t block = 2048;

constexpr std::uint32_t low_bits(int count) { return ~0U >> (most_pins - count); }

/// "23:14" or "5": the lowest pin and the width.
std::pair<int, int> parse_pins(std::string_view text) {
  const auto bounds = split(text, ':');
  const std::int64_t high =
      bounds.size() == 1 || bounds.size() == 2 ? parse_integer(trimmed(bounds.front())) : -1;
  const std::int64_t low = high < 0 ? -1 : parse_integer(trimmed(bounds.back()));
  if (low < 0 || high < low || high >= most_pins) {
    throw Error(quoted_text(trimmed(text)) + " is not a pin from 0 to 31, or a range of them as HIGH:LOW");
  }
  return {static_cast<int>(low), static_cast<int>(high - low + 1)};
}

std::vector<Wiring::Bundle> parse_bundles(std::string_view text) {
  std::vector<Wiring::Bundle> bundles;
  std::uint32_t driven = 0;
  for (const std::string_view item : split(text, ',')) {
    const std::size_t arrow = item.find("->");
    if (arrow == std::string_view::npos)
      throw Error(quoted_text(trimmed(item)) + " is not of the form 23:14 -> 9:0");
    const auto from = parse_pins(item.substr(0, arrow));
    const auto to = parse_pins(item.substr(arrow + 2));
    if (from.second != to.second) {
      throw Error(fmt::format("{} joins {} pins to {}", quoted_text(trimmed(item)), from.second, to.second));
    }
    const std::uint32_t pins = low_bits(to.second) << to.first;
    if (driven & pins)
      throw Error(quoted_text(trimmed(item)) + " drives an output pin that is driven already");
    driven |= pins;
    bundles.push_back({from.first, to.first, to.second});
  }
  return bundles;
}

/// One more than the highest pin at one end of the bundles.
int pins_used(const std::vector<Wiring::Bundle>& bundles, int Wiring::Bundle::*end) {
  int pins = 0;
  for (const Wiring::Bundle& bundle : bundles) pins = std::max(pins, bundle.*end + bundle.width);
  return pins;
}

}  // namespace

Wiring::Wiring(std::string name)
    : Part(std::move(name), "wiring"),
      in_(*this, "in", Signal::any, "A parallel or I2S bus"),
      out_(*this, "out", Signal::any, "The same kind of bus, on the same clock; pins left out are low"),
      pins_(*this, "pins", "", "Which input pins go to which output pins", "as 23:14 -> 19:10, 11:2 -> 9:0",
            parse_bundles) {}

void Wiring::connected(Port& own, const Layout& other) {
  const bool is_i2s = other.signal == Signal::i2s;
  if (!is_i2s && other.signal != Signal::parallel) {
    throw Error(
        fmt::format("{} takes a parallel or I2S bus, not this {}", own.full_name(), other.describe()));
  }
  if (pins_->empty())
    throw Error(fmt::format("{} needs its parameter pins, such as \"11:2 -> 9:0\"", name()));
  const int inputs = pins_used(*pins_, &Bundle::from);
  const int outputs = pins_used(*pins_, &Bundle::to);
  const int available = is_i2s ? i2s_pins : &own == &in_ ? other.pins : most_pins;
  if (const int needed = is_i2s ? std::max(inputs, outputs) : inputs; needed > available) {
    throw Error(
        fmt::format("{}.pins names pin {}, which this {} lacks", name(), needed - 1, other.describe()));
  }
  // Told from downstream first, it takes any bus; a player then sends 32-bit words.
  in_.set_layout(is_i2s || &own == &in_  ? other
                 : in_.layout().pins > 0 ? in_.layout()
                                         : Layout::bus(most_pins));
  out_.set_layout(is_i2s ? other : Layout::bus(outputs));
}

Condition Wiring::condition() const {
  if (!in_.has_signal()) return {"idle", "nothing arrives at its input", &in_};
  return {"carrying " + pins_.text()};
}

template <class Element>
void Wiring::route(const Burst<Element>& burst) {
  for (std::size_t done = 0; done < burst.data.size(); done += block) {
    const auto elements = burst.data.subspan(done, std::min(block, burst.data.size() - done));
    routed_.assign(elements.size(), 0);
    for (const Bundle bundle : *pins_) {
      const std::uint32_t mask = low_bits(bundle.width);
      for (std::size_t at = 0; at < elements.size(); ++at)
        routed_[at] |= (elements[at] >> bundle.from & mask) << bundle.to;
    }
    out_.send(burst.clock, burst.first + static_cast<Cycle>(done), routed_, burst.waveform);
  }
}

void Wiring::advance(Time /*from*/, Time until) {
  while (const RawBurst burst = in_.take_raw(until)) {
    if (burst.element_size == 1) route(burst.as<std::uint8_t>());
    if (burst.element_size == 2) route(burst.as<std::uint16_t>());
    if (burst.element_size == 4) route(burst.as<std::uint32_t>());
  }
}

}  // namespace vboard
