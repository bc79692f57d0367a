#include "vboard/chips/tw2960/channel_faults.hpp"

#include <fmt/core.h>

#include "vboard/kernel/text.hpp"

namespace vboard::tw2960 {
namespace {

using decoder::facts_of;
using decoder::Standard;

std::string pin_name(const Channel& channel, int input) {
  return fmt::format("VIN{}{}", channel.number(), input == 0 ? 'A' : 'B');
}

std::string wrong_input(const Channel& channel) {
  const int input = channel.input();
  const auto& active = channel.state().pin_active;
  if (active[input] || !active[1 - input] || channel.switching()) return "";
  return fmt::format("{} is selected and has no signal, but {} has one: write VIN{} = {} (0x85 bit {})",
                     pin_name(channel, input), pin_name(channel, 1 - input), channel.number(), 1 - input,
                     channel.number() - 1);
}

std::string powered_down(const Channel& channel) {
  if (channel.settings().powered || !channel.state().pin_active[channel.input()]) return "";
  return fmt::format(
      "{} has a signal, but its converter is powered down: write V{}_ADC_PWDN = 0 (0xCE bit {})",
      pin_name(channel, channel.input()), channel.number(), channel.number() - 1);
}

std::string standard_mismatch(const Channel& channel) {
  const auto forced = channel.settings().decoder.recognition.forced;
  const auto signal = channel.state().signal_standard;
  if (!forced || !channel.state().locked) return "";
  const bool fifty_hertz = channel.decoder().field_sync().fifty_hertz();
  if (signal ? signal == forced : fifty_hertz == facts_of(*forced).fifty_hertz) return "";
  const int number = channel.number();
  std::string cure = fmt::format("STD_{} = 7 (0x{:02X}) to recognise it", number, 0x10 * number - 2);
  if (forced == Standard::ntsc_50) cure = fmt::format("NT50_{} = 0 and {}", number, cure);
  if (signal == Standard::ntsc_50) cure = fmt::format("NT50_{} = 1", number);
  const std::string_view rate = fifty_hertz ? "50 Hz" : "60 Hz";
  return fmt::format("the standard is forced to {}, but the signal is {}: write {}", facts_of(*forced).name,
                     signal ? facts_of(*signal).name : rate, cure);
}

std::string standard_disabled(const Channel& channel) {
  const auto& recognition = channel.settings().decoder.recognition;
  const auto signal = channel.state().signal_standard;
  if (recognition.forced || !signal || signal == channel.state().standard) return "";
  constexpr std::array bits{"NTSC_EN", "PALB_EN", "SEC_EN",  "NT44_EN",
                            "PALM_EN", "PALN_EN", "PAL6_EN", "NT50"};
  const std::string bit = recognition.by_burst || signal == Standard::ntsc_50
                              ? fmt::format("{}_{}", bits[static_cast<int>(*signal)], channel.number())
                              : "BYPASS";
  return fmt::format(
      "the signal is {}, which recognition may not choose, so it is decoded as {}: write {} = 1",
      facts_of(*signal).name, facts_of(channel.state().standard).name, bit);
}

std::string subcarrier(const Channel& channel) {
  const Channel::State& state = channel.state();
  if (state.signal_standard != state.standard || state.color_locked) return "";
  if (state.standard == Standard::secam) return "the signal is SECAM, which this chip shows without colour";
  return fmt::format(
      "the {} burst is too far off frequency for the PLL, which takes 700 Hz either way, so colour is "
      "killed: correct the source, or move the range with BSHT",
      facts_of(state.standard).name);
}

std::string crop(const Channel& channel) {
  if (!channel.state().locked || !channel.decoder().standard_chosen()) return "";
  const decoder::Crop& crop = channel.settings().decoder.crop;
  const bool fifty_hertz = facts_of(channel.state().standard).fifty_hertz;
  const int lines = fifty_hertz ? 312 : 262;
  const int pixels = decoder::pixels_per_line(fifty_hertz);
  if (crop.height[0] == 0 || crop.top[0] + crop.height[0] > lines) {
    return fmt::format(
        "VDELAY_{0} and VACTIVE_{0} ask for {1} lines from line {2} of a field of {3}: write "
        "VACTIVE_{0} = {4} while this standard is in use, as 50 and 60 Hz each have their own",
        channel.number(), crop.height[0], crop.top[0] + 1, lines, fifty_hertz ? 288 : 240);
  }
  if (crop.width > 0 && crop.left + crop.width <= pixels) return "";
  return fmt::format(
      "HDELAY_{0} and HACTIVE_{0} ask for {1} pixels from pixel {2} of a line of {3}: write "
      "HDELAY_{0} = 12 and HACTIVE_{0} = 960",
      channel.number(), crop.width, crop.left, pixels);
}

std::string clamp(const Channel& channel) {
  const auto& front_end = channel.settings().decoder.front_end;
  if (!channel.state().video || front_end.clamp == decoder::ClampMode::sync_tip) return "";
  if (front_end.clamp == decoder::ClampMode::off) return "the clamp is off, so black drifts: write YCLEN = 0";
  const int first = front_end.clamp_delay();
  const int end = first + front_end.clamp_length();
  if (first < end && first >= 170 && end <= 340) return "";
  return fmt::format(
      "the clamp pulse runs from {:.1f} to {:.1f} us after the sync edge, which is not within the back "
      "porch, so black is wrong: write PCLAMP = 0x38, CLPST = 0 and CLPEND = 5",
      first / 36.0, end / 36.0);
}

std::string peaking(const Channel& channel) {
  const decoder::Settings& settings = channel.settings().decoder;
  if (settings.picture.vertical_peaking == 0 || settings.comb.separation != decoder::Separation::notch)
    return "";
  return fmt::format("vertical peaking is not allowed with the notch filter: write VSHP{} = 0 or COMB = 1",
                     channel.number());
}

std::string what_it_has(const Channel& channel) {
  if (!channel.settings().powered) return "is powered down";
  const std::string pin = pin_name(channel, channel.input());
  if (!channel.state().locked) return "has line syncs but no vertical lock on " + pin;
  return fmt::format("is locked to {} {} on {}", facts_of(channel.state().standard).name,
                     channel.decoder().subcarrier().color() ? "in colour" : "without colour", pin);
}

}  // namespace

ChannelFaults::ChannelFaults(Part& chip)
    : wrong_input_(chip, "tw2960.wrong-input", "The signal is on the input that is not selected",
                   Severity::warning, 20 * millisecond),
      powered_down_(chip, "tw2960.powered-down", "A converter that has a signal is powered down",
                    Severity::warning, 20 * millisecond),
      standard_mismatch_(chip, "tw2960.standard-mismatch", "The forced standard is not the signal's",
                         Severity::warning, 30 * millisecond),
      standard_disabled_(chip, "tw2960.standard-disabled", "Recognition may not choose the signal's standard",
                         Severity::warning, 30 * millisecond),
      subcarrier_(chip, "tw2960.no-color", "There is a colour signal that cannot be decoded", Severity::note,
                  80 * millisecond),
      crop_(chip, "tw2960.crop", "The crop is empty, or runs past the line or field", Severity::warning,
            30 * millisecond),
      clamp_(chip, "tw2960.clamp", "The clamp is off, or misses the back porch"),
      peaking_(chip, "tw2960.peaking-with-notch", "Vertical peaking is on while the comb is off") {}

void ChannelFaults::update(const Channels& channels, Time at) {
  const auto check = [&](Fault& fault, std::string (*find)(const Channel&)) {
    for (const Channel& channel : channels) {
      const std::string problem = find(channel);
      if (problem.empty()) continue;
      fault.raise(at, fmt::format("channel {}: {}", channel.number(), problem));
      return;
    }
    fault.clear(at);
  };
  check(wrong_input_, wrong_input);
  check(powered_down_, powered_down);
  check(standard_mismatch_, standard_mismatch);
  check(standard_disabled_, standard_disabled);
  check(subcarrier_, subcarrier);
  check(crop_, crop);
  check(clamp_, clamp);
  check(peaking_, peaking);
}

std::string describe(const Channels& channels) {
  std::vector<std::string> phrases;
  std::vector<std::string> dark;
  for (const Channel& channel : channels) {
    if (channel.settings().powered && !channel.state().video) {
      dark.push_back(std::to_string(channel.number()));
    } else {
      phrases.push_back(fmt::format("channel {} {}", channel.number(), what_it_has(channel)));
    }
  }
  if (!dark.empty())
    phrases.push_back(fmt::format("no video on channel{} {}", dark.size() == 1 ? "" : "s", join(dark, ", ")));
  return join(phrases, "; ");
}

}  // namespace vboard::tw2960
