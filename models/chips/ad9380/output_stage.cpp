#include "vboard/chips/ad9380/output_stage.hpp"

#include <fmt/core.h>

namespace vboard::ad9380 {
namespace {

using color::PinLayout;

constexpr int first_coefficient = 0x35;

color::Converter converter_in(const RegisterFile& registers) {
  color::Converter converter{.scale = std::min(static_cast<int>(registers.get("CSC_MODE")), 2)};
  int address = first_coefficient;
  for (auto& row : converter.rows) {
    for (std::int32_t& value : row) {
      value = color::Converter::from_13_bits(registers.byte(address) << 8 | registers.byte(address + 1));
      address += 2;
    }
  }
  return converter;
}

constexpr std::uint32_t secondary_pins(PinLayout layout) {
  return layout == PinLayout::byte_422 ? 0xFF : layout == PinLayout::ddr_444 ? 0xFFF : 0;
}

bool only_secondary(const color::Formatter::Settings& format) {
  const std::uint32_t driven = format.driven & color::data_bits;
  return driven != 0 && driven == secondary_pins(format.layout);
}

}  // namespace

OutputStage::OutputStage(Part& chip, const RegisterFile& registers)
    : registers_(registers),
      pixels_(chip, "pixels", Layout::bus(28),
              "Red pins in 23:16, green in 15:8, blue in 7:0, then HSOUT, VSOUT, DE and FIELD"),
      datack_(chip, "datack", "The output clock") {}

void OutputStage::reset() {
  generator_ = {};
  formatter_ = {};
  encoding_ = color::Encoding::rgb;
}

void OutputStage::configure(Interface interface, bool driving, Time at) {
  const auto choice = static_cast<ClockChoice>(registers_.get("CLOCK_SELECT"));
  const bool inverted = registers_.flag("CLOCK_INVERT");
  if (interface != interface_ || driving != driving_ || choice != clock_choice_ ||
      inverted != clock_inverted_)
    stop(at);
  interface_ = interface;
  driving_ = driving;
  clock_choice_ = choice;
  clock_inverted_ = inverted;

  const auto number = [&](std::string_view name) { return static_cast<int>(registers_.get(name)); };
  const bool digital = interface == Interface::digital;
  window_ = {number("HS_DELAY"),
             number("LINE_WIDTH"),
             number("VS_DELAY"),
             number("SCREEN_HEIGHT"),
             number("INTERLACE_OFFSET"),
             !digital || registers_.flag("FORCE_DE"),
             digital};
  configure_format();
}

void OutputStage::configure_format() {
  format_.interpolate = registers_.flag("UP_CONVERSION");
  format_.convert = registers_.flag("CSC_ENABLE");
  format_.converter = converter_in(registers_);
  format_.filter = registers_.flag("CHROMA_FILTER");
  format_.timing_codes = registers_.flag("BT656_ENABLE");
  format_.layout = static_cast<PinLayout>(registers_.get("OUTPUT_MODE"));
  format_.latency = interface_ == Interface::digital ? digital_latency : analog_latency;

  const auto low_if = [&](std::string_view polarity, std::uint32_t pin) {
    return registers_.flag(polarity) ? 0 : pin;
  };
  format_.inverted = low_if("HSOUT_POLARITY", color::hsync_bit) | low_if("VSOUT_POLARITY", color::vsync_bit) |
                     low_if("DE_POLARITY", color::de_bit) | low_if("FIELD_POLARITY", color::field_bit);
  const std::uint32_t secondary = secondary_pins(format_.layout);
  format_.driven = color::timing_bits |
                   (registers_.flag("PRIMARY_ENABLE") ? color::data_bits & ~secondary : 0) |
                   (registers_.flag("SECONDARY_ENABLE") ? secondary : 0);
  format_.twice = clock_choice_ == ClockChoice::twice || format_.layout == PinLayout::ddr_444 ||
                  (format_.driven & secondary) != 0;
  set_encoding(encoding_);
}

void OutputStage::set_encoding(color::Encoding encoding) {
  encoding_ = encoding;
  format_.input = interface_ == Interface::digital ? encoding : color::Encoding::rgb;
}

void OutputStage::stop(Time at) {
  datack_.stop(at);
  clock_.restart();
}

// Inversion and the 90 degree clock move the edge on which the pins are sampled, and so the stream's clock.
void OutputStage::start_datack(const CycleRun& run) {
  const int words_per_pixel = format_.twice ? 2 : 1;
  const int half_pixels = clock_choice_ == ClockChoice::half    ? 4
                          : clock_choice_ == ClockChoice::twice ? 1
                                                                : 2;
  const int quarter_pixels =
      (clock_inverted_ ? half_pixels : 0) + (clock_choice_ == ClockChoice::quadrature ? 1 : 0);
  const Time quarter = static_cast<Time>(run.clock.period_num / run.clock.period_den) * words_per_pixel / 4;
  clock_delay_ = quarter * (quarter_pixels % (4 / words_per_pixel));
  datack_.start(run.clock.scaled(Ratio(2, half_pixels * words_per_pixel), run.first, 0)
                    .delayed(quarter * quarter_pixels));
}

void OutputStage::send(Burst<std::uint32_t> pixels) {
  const int words_per_pixel = format_.twice ? 2 : 1;
  const bool both_edges =
      clock_choice_ == ClockChoice::half || (format_.twice && clock_choice_ != ClockChoice::twice);
  const Waveform waveform{both_edges ? Waveform::Kind::both_edges : Waveform::Kind::clocked};
  for (std::size_t done = 0; done < pixels.data.size(); done += block) {
    const std::span words(words_.data(), std::min(block, pixels.data.size() - done));
    std::copy_n(&pixels.data[done], words.size(), words.begin());
    generator_.process(window_, words);
    const bool wanted = driving_ && pixels_.listened();
    formatter_.process(format_, words, wanted ? pins_.data() : nullptr);
    if (!driving_) continue;

    const CycleRun run = clock_.next(pixels.clock, pixels.first + static_cast<Cycle>(done),
                                     words.size() * words_per_pixel, words_per_pixel, 1);
    if (clock_.restarted()) start_datack(run);
    if (wanted)
      pixels_.send(run.clock.delayed(clock_delay_), run.first, std::span(pins_).first(run.count), waveform);
  }
}

bool OutputStage::sends_only_422() const {
  return format_.layout != PinLayout::full_444 &&
         (format_.layout != PinLayout::ddr_444 || only_secondary(format_));
}

std::string OutputStage::describe() const {
  const Field& mode = registers_.field("OUTPUT_MODE");
  return fmt::format(
      "{}{}{}", only_secondary(format_) ? "multiplexed 4:2:2" : mode.value_name(registers_.get(mode)),
      format_.convert ? " through the converter" : "", format_.timing_codes ? " with timing codes" : "");
}

}  // namespace vboard::ad9380
