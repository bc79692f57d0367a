#pragma once

#include <functional>
#include <optional>

#include "vboard/chips/pnx8510/input.hpp"
#include "vboard/chips/pnx8510/settings.hpp"
#include "vboard/cores/composite/encoder.hpp"

namespace vboard::pnx8510 {

/// The encoder with what steers it: timing codes, packets and real-time control.
class SdPath {
 public:
  /// Register writes that a packet asks for: an address, a value, and so on.
  using Program = std::function<void(std::span<const std::uint8_t> pairs)>;

  void configure(const SdSettings& settings);
  /// Whether GPIO3 is routed to this encoder.
  void connect_real_time_control(bool connected);

  /// One word for each clock.
  void process(D1Reader& reader, std::span<std::uint16_t> words, composite::Encoder::Outputs outputs,
               const Program& program);

  const composite::Encoder& encoder() const { return encoder_; }

 private:
  void apply_settings();
  void note_field(const D1Reader& reader, const D1Reader::Event& event);
  void take_packet(const Packet& packet, const Program& program);
  void follow_real_time_control();

  SdSettings settings_;
  composite::Encoder encoder_;
  std::optional<int> line_due_;  // the line that the next SAV is on
  bool real_time_connected_ = false;
  RealTimeReceiver receiver_;
  std::optional<RealTimeMessage> message_;
};

}  // namespace vboard::pnx8510
