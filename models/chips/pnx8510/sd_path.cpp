#include "vboard/chips/pnx8510/sd_path.hpp"

#include <utility>

namespace vboard::pnx8510 {

void SdPath::configure(const SdSettings& settings) {
  settings_ = settings;
  if (!settings.real_time.enabled) message_.reset();
  apply_settings();
}

void SdPath::connect_real_time_control(bool connected) {
  real_time_connected_ = connected;
  if (connected || !message_) return;
  message_.reset();
  apply_settings();
}

void SdPath::apply_settings() {
  composite::EncoderSettings applied = settings_.encoder;
  if (message_ && (message_->color || !settings_.real_time.needs_color))
    applied.subcarrier = message_->subcarrier;
  if (message_ && settings_.real_time.sets_lines) {
    const int lines = message_->sixty_hertz ? 525 : 625;
    if (applied.progressive_lines != 0) applied.progressive_lines += (lines - applied.lines) / 2;
    applied.lines = lines;
  }
  encoder_.configure(applied);
}

void SdPath::process(D1Reader& reader, std::span<std::uint16_t> words, composite::Encoder::Outputs outputs,
                     const Program& program) {
  // The encoder takes the words in runs as long as can be: up to the next event that changes it.
  std::size_t encoded = 0, read = 0;
  const auto catch_up = [&] {
    encoder_.process({words.data() + encoded - D1Reader::lag, read - encoded}, outputs);
    outputs.advance(read - encoded);
    encoded = read;
  };
  const auto control_level = [&](std::size_t n) { return (words[n] >> pin::gpio[2].bit & 1) != 0; };

  while (read < words.size()) {
    const bool controlled = settings_.real_time.enabled && real_time_connected_;
    std::size_t end = words.size();
    if (controlled) {
      RealTimeReceiver ahead = receiver_;
      for (end = read + 1; end < words.size() && !ahead.clock(control_level(end - 1));) ++end;
    }
    const bool with_packets = settings_.programming || settings_.encoder.vbi.any();
    const D1Reader::Event event = reader.read(words.subspan(read, end - read), 4, with_packets);
    const std::size_t first = std::exchange(read, read + event.consumed);

    for (std::size_t n = first; controlled && n < read; ++n) {
      if (!receiver_.clock(control_level(n))) continue;
      catch_up();
      follow_real_time_control();
    }
    const int position = settings_.horizontal_trigger + 1 - D1Reader::lag + encoder_.raster().line_clocks();
    if (event.code && event.code->end_of_active) {
      note_field(reader, event);
    } else if (event.code && (line_due_ || !encoder_.on_time(read - encoded, position))) {
      catch_up();
      encoder_.trigger_line(position);
      if (line_due_) encoder_.trigger_frame(*line_due_);
      line_due_.reset();
    }
    if (event.packet) {
      catch_up();
      take_packet(*event.packet, program);
    }
  }
  catch_up();
}

void SdPath::note_field(const D1Reader& reader, const D1Reader::Event& event) {
  const composite::EncoderRaster& raster = encoder_.raster();
  const bool m = raster.lines == 525;
  const int advance = settings_.vertical_trigger;
  if (raster.progressive_lines == 0 && event.field_changed && !(message_ && settings_.real_time.sets_field)) {
    // An odd number of half lines keeps the line's phase, so it lands in the other field.
    const int line = event.code->field ? (m ? 266 : 313) : (m ? 4 : 1);
    line_due_ = line + (advance % 2 == 0 ? advance : advance + raster.lines) / 2;
  } else if (event.blanking_began && raster.progressive_lines != 0 &&
             reader.raster().field_lines == raster.progressive_lines) {
    line_due_ = (m ? 1 : raster.progressive_lines - 1) + advance / 2;
  }
}

void SdPath::take_packet(const Packet& packet, const Program& program) {
  const std::span<const std::uint8_t> data = packet.data;
  const auto byte = [](int value) { return static_cast<std::uint8_t>(value); };
  const int field_start = (encoder_.raster().lines + 1) / 2;
  switch (packet.type) {
    case Packet::teletext:
    case Packet::nabts: {
      const bool counts_through_frame = packet.second_field && packet.line > field_start;
      return encoder_.offer_teletext(packet.second_field,
                                     packet.line - (counts_through_frame ? field_start : 0), data);
    }
    case Packet::wss:
      if (data.size() < 2) return;
      return program(std::array{byte(0x26), data[0], byte(0x27),
                                byte((settings_.encoder.vbi.wss ? 0x80 : 0) | (data[1] & 0x3F))});
    case Packet::caption: {
      if (data.size() < 2) return;
      const int address = packet.second_field ? 0x69 : 0x67;
      return program(std::array{byte(address), data[0], byte(address + 1), data[1]});
    }
    case Packet::vps: {
      if (data.size() < 5) return;
      const bool whole = data.size() >= 13;  // bytes 3 to 15, or else just the five that have registers
      const auto last = data.subspan(whole ? 8 : 1);
      return program(std::array{byte(0x55), data[whole ? 2 : 0], byte(0x56), last[0], byte(0x57), last[1],
                                byte(0x58), last[2], byte(0x59), last[3]});
    }
    case Packet::programming:
      if (settings_.programming) program(data);
      return;
    default: return;
  }
}

void SdPath::follow_real_time_control() {
  const RealTimeSettings& with = settings_.real_time;
  message_ = receiver_.message();
  apply_settings();
  if (settings_.encoder.system == composite::ColorSystem::pal) {
    encoder_.follow_v_switch(message_->v_inverted != with.switch_inverted);
  }
  if (with.resets_phase && message_->reset_phase) encoder_.reset_phase();
  const composite::EncoderRaster& raster = encoder_.raster();
  if (with.sets_field && raster.progressive_lines == 0 && message_->even_field != encoder_.in_even_field()) {
    // The decoder's field has just begun.
    encoder_.trigger_frame(message_->even_field ? (raster.lines == 525 ? 267 : 314)
                                                : (raster.lines == 525 ? 4 : 1));
  }
}

}  // namespace vboard::pnx8510
