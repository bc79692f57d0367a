#include "vboard/chips/pnx8510/pnx8510.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vboard/chips/pnx8510/registers.hpp"

namespace vboard::pnx8510 {
namespace {

using composite::Encoder;

/// The address is GPIO5 GPIO4 X Y GPIO3 GPIO2 GPIO1, where X and Y pick the register set.
constexpr std::array<int, 5> address_bit_of_gpio{0, 1, 2, 5, 6};

std::vector<int> strap_addresses() {
  std::vector<int> addresses{0x66};
  for (int address = 0; address < 0x80; ++address) {
    if ((address & 0x18) == 0 && address != 0x66) addresses.push_back(address);
  }
  return addresses;
}

/// Table 25: the flag of the secondary and of the primary encoder that each GPIO can show.
constexpr std::array<std::array<std::uint8_t, 2>, 5> gpio_flags{{{Encoder::vsync, 0},
                                                                 {Encoder::even_field, Encoder::request},
                                                                 {Encoder::luma_enable, Encoder::even_field},
                                                                 {Encoder::request, Encoder::csync},
                                                                 {Encoder::csync, Encoder::vsync}}};

/// Table 6 backwards: the pins of both interfaces when a board wires a pixel bus to them.
std::array<std::uint16_t, 2> wire_pixel(std::uint32_t pixel) {
  const unsigned red = pixel >> 16 & 0xFF, green = pixel >> 8 & 0xFF, blue = pixel & 0xFF;
  const unsigned syncs = (pixel >> 24 & 7) ^ 4;  // BLANK_IN is DE inverted
  return {static_cast<std::uint16_t>(syncs * pin::hsync_in | (red & 15) << 6 | green >> 2),
          static_cast<std::uint16_t>(red >> 4 << pin::audio_shift | (green & 3) << 8 | blue)};
}

}  // namespace

Pnx8510::Gpio::Gpio(Pnx8510& chip, int number)
    : in(chip, fmt::format("gpio{}", number), "General-purpose pin; an address strap during reset",
         [&chip] { chip.route_pins(); }),
      out(chip, fmt::format("gpio{}", number), "General-purpose pin", false, output_latency) {}

Pnx8510::Pnx8510(std::string name, std::string type)
    : Chip(std::move(name), std::move(type), strap_addresses()),
      video1(*this, primary_video_map(), "video1"),
      video2(*this, secondary_video_map(), "video2", 0x08),
      audio1(*this, audio_map(), "audio1", 0x10),
      audio2(*this, audio_map(), "audio2", 0x18),
      dv1(*this, "dv1", Layout::bus(16),
          "Primary video in 9:0; HSYNC_IN, VSYNC_IN, BLANK_IN and GPIO1-3 above"),
      dv2(*this, "dv2", Layout::bus(16),
          "Secondary video, or HD chroma, in 9:0; the I2S2 pins and GPIO4-5 above"),
      pixels(*this, "pixels", Layout::bus(32), "In place of dv1 and dv2: a pixel bus wired for 24-bit input"),
      i2s1(*this, "i2s1", Signal::i2s, "Primary audio"),
      i2s2(*this, "i2s2", Signal::i2s, "Secondary audio"),
      channels_{Channel(*this, 1, video1, audio1, video1), Channel(*this, 2, video2, audio2, video1)},
      reset_n_(*this, "reset_n", "Reset, active low; the clocks must run when it ends",
               [this] { follow_reset_pin(); }),
      hsync_in_(*this, "hsync_in", "External line sync, as a slow level"),
      vsync_in_(*this, "vsync_in", "External frame sync, as a slow level"),
      blank_in_(*this, "blank_in", "Blanks the HD path while high"),
      dv_clk2_(*this, "dv_clk2", "The lowest bit of blue in 30-bit input"),
      hsync_out_(*this, "hsync_out", "Line sync of the primary channel", false, output_latency),
      vsync_out_(*this, "vsync_out", "Field sync of the primary channel", false, output_latency),
      reset_without_clock_(*this, "pnx8510.reset-without-clock", "Reset ended while a clock was missing") {
  for (int number = 1; number <= 5; ++number) gpios_.emplace_back(*this, number);
}

void Pnx8510::connected(Port& own, const Layout& other) {
  Chip::connected(own, other);
  pixels_connected_ = pixels_connected_ || &own == &pixels;
  for (Channel& channel : channels_) channel.note_load(own);
}

void Pnx8510::follow_reset_pin() {
  const bool was_held = dormant();
  hold_in_reset(reset_n_.is(false));
  if (!was_held || dormant()) return;

  int straps = address();
  for (int n = 0; n < 5; ++n) {
    const int bit = 1 << address_bit_of_gpio[n];
    if (gpios_[n].in.level()) straps = gpios_[n].in.is(true) ? straps | bit : straps & ~bit;
  }
  strapped_address_ = straps;

  const bool both = pixels.has_signal();
  missing_at_reset_ = !dv1.has_signal() && !both   ? "DV_CLK1 (dv1)"
                      : !dv2.has_signal() && !both ? "DV_CLK2 (dv2)"
                      : !i2s1.has_signal()         ? "I2S_AOS1_CLK (i2s1)"
                                                   : "";
  if (missing_at_reset_.empty()) return;
  reset_without_clock_.report(now(),
                              fmt::format("reset ended without {}, so I2C stays dead: start both video "
                                          "clocks and the audio clock, then pulse reset_n again",
                                          missing_at_reset_));
}

int Pnx8510::bank_address(const RegisterBank& bank) const {
  return strapped_address_.value_or(address()) + bank.address_offset();
}

std::string Pnx8510::bank_silence(const RegisterBank& /*bank*/) const {
  return missing_at_reset_.empty() ? "" : "left reset without " + missing_at_reset_;
}

void Pnx8510::reset() {
  missing_at_reset_.clear();
  for (Gpio& gpio : gpios_) gpio.written = false;
  for (Channel& channel : channels_) channel.reset();
  for (AudioChannel& sound : sound_) sound.reset();
  configure();
}

void Pnx8510::register_written(RegisterBank& bank, int address, std::uint8_t value) {
  if (&bank == &video1) channels_[0].register_written(address);
  if (&bank == &video2) channels_[1].register_written(address);
  if (&bank == &video1 && address >= 0x90 && address <= 0x94)
    gpios_[address - 0x90].written = (value & 4) != 0;
  configure();
}

void Pnx8510::configure() {
  channels_[0].configure();
  channels_[1].set_available(!channels_[0].settings().input.uses_both_interfaces());
  channels_[1].configure();
  sound_[0].configure(true);
  sound_[1].configure(channels_[0].settings().input.format != Format::parallel);
  channels_[0].connect_real_time_control(video1.flag("GPIO3.GPIO_IN_EN1"));
  channels_[1].connect_real_time_control(video1.flag("GPIO3.GPIO_IN_EN2"));
  route_pins();
  control_signatures();
}

void Pnx8510::route_pins() {
  std::array<std::vector<Channel::Follower>, 2> followers;
  followers[0] = {{&hsync_out_, Encoder::hsync}, {&vsync_out_, Encoder::vsync}};
  for (int number = 1; number <= 5; ++number) {
    Gpio& gpio = gpios_[number - 1];
    const std::uint32_t choice = video1.get("GPIO#.OUT_SEL", number);
    if (video1.flag("GPIO#.OEN", number)) {
      const bool strap = (address() >> address_bit_of_gpio[number - 1] & 1) != 0;
      gpio.out.drive(gpio.in.level().value_or(strap), now());
    } else if (choice < 2) {
      followers[1 - choice].push_back({&gpio.out, gpio_flags[number - 1][choice]});
    } else {
      gpio.out.drive(choice == 3 && gpio.written, now());
    }
  }
  for (int k = 0; k < 2; ++k) channels_[k].set_followers(std::move(followers[k]));
}

void Pnx8510::control_signatures() {
  const int choice = static_cast<int>(video1.get("SIG_SELECT"));
  for (int k = 0; k < 2; ++k) {
    Signature& signature = channels_[k].signature();
    if (!video1.flag("SIG_ENABLE")) {
      signature.state = Signature::State::off;
    } else if (signature.state == Signature::State::off) {
      signature = {Signature::State::waiting, 0, static_cast<int>(video1.get("SYNC_CTRL")) + 1};
    }
    signature.dac = k == 0 ? choice : choice / 2;
  }
}

void Pnx8510::refresh_status(RegisterBank& bank, int address) {
  if (address == 0x00 || address == 0x1B) {
    if (&bank == &video1) channels_[0].refresh_status();
    if (&bank == &video2) channels_[1].refresh_status();
  }
  if (&bank != &video1) return;
  if (address >= 0x90 && address <= 0x94) {
    const int number = address - 0x8F;
    const bool high = video1.flag("GPIO#.GPIO_IN_EN4", number) && gpios_[number - 1].out.level();
    video1.set("GPIO#.STATUS", high ? 1 : 0, number);
  }
  if (address >= 0xB6 && address <= 0xBA) {
    const auto done = [&](int k) { return channels_[k].signature().state == Signature::State::done; };
    video1.set("SIG_PRIMARY", channels_[0].signature().crc);
    video1.set("SIG_SECONDARY", channels_[1].signature().crc);
    video1.set("SIG_DONE", done(0) && done(1) ? 1 : 0);
  }
}

void Pnx8510::gather(Time until) {
  for (Arrivals& arrivals : interfaces_) {
    arrivals.bursts.clear();
    arrivals.levels = 0;
  }
  const auto hold = [&](const InputPin& input, int interface, int mask) {
    if (input.is(true)) interfaces_[interface].levels |= mask;
  };
  interfaces_[1].clock_high = dv_clk2_.is(true);
  hold(hsync_in_, 0, pin::hsync_in);
  hold(vsync_in_, 0, pin::vsync_in);
  hold(blank_in_, 0, pin::blank_in);
  for (int n = 0; n < 5; ++n) hold(gpios_[n].in, pin::gpio[n].interface, 1 << pin::gpio[n].bit);

  if (!pixels_connected_) {
    while (const PinBurst burst = dv1.take(until)) interfaces_[0].bursts.push_back(burst);
    while (const PinBurst burst = dv2.take(until)) interfaces_[1].bursts.push_back(burst);
    return;
  }
  std::size_t used = 0;
  while (const Burst<std::uint32_t> burst = pixels.take(until)) {
    for (int k = 0; k < 2; ++k) {
      if (pixel_pins_[k].size() < used + burst.data.size()) pixel_pins_[k].resize(used + burst.data.size());
      std::transform(burst.data.begin(), burst.data.end(), &pixel_pins_[k][used],
                     [k](std::uint32_t pixel) { return wire_pixel(pixel)[k]; });
      interfaces_[k].bursts.push_back(
          {burst.clock, burst.first, {&pixel_pins_[k][used], burst.data.size()}, burst.waveform});
    }
    used += burst.data.size();
  }
  for (int k = 0; k < 2; ++k) {
    // Growing may have moved the pins.
    const std::uint16_t* next = pixel_pins_[k].data();
    for (PinBurst& burst : interfaces_[k].bursts) {
      burst.data = {next, burst.data.size()};
      next += burst.data.size();
    }
  }
}

void Pnx8510::advance(Time /*from*/, Time until) {
  gather(until);
  for (AudioChannel& sound : sound_) sound.advance(until);
  for (Channel& channel : channels_) channel.advance(interfaces_, until);
  for (Arrivals& arrivals : interfaces_) {
    if (!arrivals.bursts.empty()) arrivals.before = arrivals.bursts.back().data.back();
  }
}

Condition Pnx8510::condition() const {
  if (dormant()) return {"off", "it " + why_off()};
  if (!missing_at_reset_.empty()) return {"deaf to I2C", "it " + bank_silence(video1)};
  std::array<const InputPort*, 2> inputs{&dv1, &dv2};
  if (pixels_connected_) inputs = {&pixels, &pixels};
  Condition both = channels_[0].condition(inputs);
  const Condition secondary = channels_[1].condition(inputs);
  both.state += "; " + secondary.state;
  return both.problem.empty() ? Condition{both.state, secondary.problem, secondary.starved} : both;
}

}  // namespace vboard::pnx8510
