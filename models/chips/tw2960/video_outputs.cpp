#include "vboard/chips/tw2960/video_outputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "vboard/kernel/text.hpp"

namespace vboard::tw2960 {
namespace {

Output bus_port(Part& chip, int number) {
  return {chip, fmt::format("vd{}", number), Layout::bus(8),
          "BT.656-like 960H video: one channel at 36 MHz, two at 72 MHz or four at 144 MHz"};
}

template <std::size_t Count>
void interleave(const std::array<const std::uint8_t*, 4>& sources, int cycles, std::uint8_t* __restrict out) {
  const auto from = sources;
  for (int n = 0; n < cycles; ++n) {
    for (std::size_t slot = 0; slot < Count; ++slot) out[Count * n + slot] = from[slot][n];
  }
}

}  // namespace

VideoOutputs::VideoOutputs(Part& chip)
    : buses_{{{bus_port(chip, 1)}, {bus_port(chip, 2)}, {bus_port(chip, 3)}, {bus_port(chip, 4)}}},
      clocks_{{{{chip, "clkpo", "The clock of the video buses: 36, 72 or 144 MHz"}},
               {{chip, "clkno", "A second such clock, inverted"}}}},
      multiplexed_(4 * batch) {
  for (auto& bytes : bytes_) bytes.resize(batch);
}

void VideoOutputs::configure(const RegisterFile& registers, const ClockSegment* system, int fastest,
                             Time now) {
  enabled_ = registers.flag("OE");
  fastest_ = system != nullptr ? fastest : 0;
  ids_.reset();
  if (registers.flag("CHID_MD")) ids_.emplace();
  for (int number = 1; number <= 4; ++number) {
    const auto value = [&](std::string_view name) { return static_cast<int>(registers.get(name, number)); };
    Bus& bus = buses_[number - 1];
    bus.three_stated = value("VD#OEB") != 0;
    bus.channels = {value("MAINCH#")};
    if (value("CHMD#") == 1) bus.channels.push_back(value("SELCH#"));
    if (value("CHMD#") >= 2)
      bus.channels = value("VD4ORD") != 0 ? std::vector{3, 2, 1, 0} : std::vector{0, 1, 2, 3};
    if (ids_) (*ids_)[number - 1] = value("CH#NUM");
  }
  configure_clock(clocks_[0], "CLKPO", registers, system, now);
  configure_clock(clocks_[1], "CLKNO", registers, system, now);
  system_ = system != nullptr ? std::optional(*system) : std::nullopt;
  find_needed_channels();
}

void VideoOutputs::configure_clock(ClockPin& pin, const std::string& name, const RegisterFile& registers,
                                   const ClockSegment* system, Time now) {
  constexpr std::array<Time, 3> setup_times{9000 * picosecond, 7000 * picosecond, 2750 * picosecond};
  constexpr std::array<Time, 5> delays{0, 3 * nanosecond, 7 * nanosecond, 10 * nanosecond, 14 * nanosecond};
  const auto mode = registers.get(name + "_MD");
  if (system == nullptr || registers.flag(name + "_OEB") || 1 << mode > fastest_) {
    pin.port.stop(now);
    pin.multiple = 0;
    return;
  }
  const Time system_period = system->edge(system->first + 1) - system->edge(system->first);
  const bool inverted = registers.flag(name + "_POL") != (name == "CLKNO");
  const Time phase = setup_times[mode] + delays[std::countr_one(registers.get(name + "_DEL"))] +
                     (inverted ? system_period / 2 >> mode : 0) +
                     registers.get("CKOUTSEL") * system_period / 16 +
                     (mode == 0 && registers.flag("CKIPOL") ? system_period / 4 : 0);
  if (pin.multiple == 1 << mode && pin.phase == phase && system_ == *system) return;
  pin.multiple = 1 << mode;
  pin.phase = phase;
  pin.port.stop(now);
  pin.port.start(system->scaled(pin.multiple, system->cycle_at(now), 0).delayed(phase));
}

bool VideoOutputs::sends(const Bus& bus) const {
  return enabled_ && !bus.three_stated && static_cast<int>(bus.channels.size()) <= fastest_ &&
         bus.port.listened();
}

bool VideoOutputs::find_listeners() {
  unsigned listened = 0;
  for (int index = 0; index < 4; ++index) listened |= (buses_[index].port.listened() ? 1U : 0U) << index;
  if (listened == listened_) return false;
  listened_ = listened;
  find_needed_channels();
  return true;
}

void VideoOutputs::find_needed_channels() {
  needed_ = 0;
  for (const Bus& bus : buses_) {
    for (const int channel : bus.channels) needed_ |= (sends(bus) ? 1U : 0U) << channel;
  }
}

void VideoOutputs::send(const ClockSegment& clock, Cycle end) {
  const int cycles = std::exchange(gathered_, 0);
  for (Bus& bus : buses_) {
    if (!sends(bus)) continue;
    const auto count = static_cast<int>(bus.channels.size());
    std::array<const std::uint8_t*, 4> sources{};
    for (int slot = 0; slot < count; ++slot) sources[slot] = bytes_[bus.channels[slot]].data();
    if (count == 1) {
      bus.port.send(clock, end - cycles, std::span(sources[0], cycles));
      continue;
    }
    (count == 2 ? interleave<2> : interleave<4>)(sources, cycles, multiplexed_.data());
    bus.port.send(clock.scaled(count, clock.first, count * clock.first), count * (end - cycles),
                  std::span(multiplexed_.data(), count * cycles));
  }
}

std::string VideoOutputs::why_disabled(bool any_video) const {
  if (!enabled_ && (any_video || listened_ != 0)) {
    return "the video buses are three-stated, as after every reset: write OE = 1 (0xFA bit 6)";
  }
  for (int index = 0; index < 4; ++index) {
    if (listened(index) && buses_[index].three_stated) {
      return fmt::format("VD{0} is three-stated: write VD{0}OEB = 0 (0x65 bit {1})", index + 1, index);
    }
  }
  return "";
}

std::string VideoOutputs::why_misclocked() const {
  for (int index = 0; index < 4 && enabled_ && fastest_ > 0; ++index) {
    const auto count = static_cast<int>(buses_[index].channels.size());
    if (buses_[index].three_stated || (count == 1 && !listened(index))) continue;
    if (count > fastest_) {
      return fmt::format(
          "VD{} carries {} channels, which need {} MHz, but XTIMD leaves only {} MHz: write XTIMD = 3",
          index + 1, count, 36 * count, 36 * fastest_);
    }
    // Two channels may also be taken on the two edges of 36 MHz.
    const auto fits = [&](const ClockPin& pin) {
      return pin.multiple == count || (count == 2 && pin.multiple == 1);
    };
    if (std::any_of(clocks_.begin(), clocks_.end(), fits)) continue;
    return fmt::format(
        "CHMD{0} puts {1} on VD{0} at {2} MHz, but neither CLKPO nor CLKNO runs at that rate: "
        "write CLKPO_MD = {3} and CLKPO_OEB = 0 (0xFA)",
        index + 1, count == 1 ? "one channel" : fmt::format("{} channels", count), 36 * count, count / 2);
  }
  return "";
}

std::string VideoOutputs::why_anonymous() const {
  for (int index = 0; index < 4 && enabled_; ++index) {
    const std::vector<int>& channels = buses_[index].channels;
    if (channels.size() == 1 || buses_[index].three_stated) continue;
    if (!ids_) {
      return fmt::format(
          "VD{} carries {} channels with no IDs, so a receiver cannot tell which is which: write CHID_MD = 1",
          index + 1, channels.size());
    }
    for (const int one : channels) {
      for (const int other : channels) {
        if (one >= other || (*ids_)[one] != (*ids_)[other]) continue;
        return fmt::format(
            "channels {1} and {2} share VD{0} and the ID {3}: make CH{1}NUM and CH{2}NUM differ", index + 1,
            one + 1, other + 1, (*ids_)[one]);
      }
    }
  }
  return "";
}

std::string VideoOutputs::describe() const {
  std::string text;
  for (int index = 0; index < 4; ++index) {
    if (!sends(buses_[index])) continue;
    std::vector<std::string> numbers;
    for (const int channel : buses_[index].channels) numbers.push_back(std::to_string(channel + 1));
    text += fmt::format("; VD{} carries channel{} {} at {} MHz", index + 1, numbers.size() == 1 ? "" : "s",
                        join(numbers, ", "), 36 * numbers.size());
  }
  return text;
}

}  // namespace vboard::tw2960
