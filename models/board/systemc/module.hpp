#pragma once

#include <tlm_utils/multi_passthrough_initiator_socket.h>
#include <tlm_utils/multi_passthrough_target_socket.h>

#include <memory>
#include <string_view>
#include <tlm>
#include <vector>

#include "vboard/board/systemc/platform.hpp"

namespace vboard::sc {

/// Makes a write a burst of a stream. The payload's data are the elements, and its address is the cycle of
/// the first. A chip's socket takes a burst at any time up to its first edge; a chip sends one once the
/// simulation has passed its last edge.
struct BurstExtension : tlm::tlm_extension<BurstExtension> {
  ClockSegment clock;
  std::size_t element_size = 1;
  Waveform waveform;
  /// Set in the one TLM_IGNORE_COMMAND that each output sends at the start, to learn what it feeds.
  Output* origin = nullptr;

  tlm::tlm_extension_base* clone() const override { return new BurstExtension(*this); }
  void copy_from(const tlm::tlm_extension_base& other) override {
    *this = static_cast<const BurstExtension&>(other);
  }
};

tlm::tlm_response_status send_burst(tlm::tlm_fw_transport_if<>& target, const RawBurst& burst);
/// Empty if the payload is no burst.
RawBurst burst_in(const tlm::tlm_generic_payload& payload);

/// On an `i2c` socket the address is the 7-bit I²C address and the data are the bytes after it. With this
/// extension, `first` is written before them, and a repeated START joins the two.
struct RepeatedStart : tlm::tlm_extension<RepeatedStart> {
  std::vector<std::uint8_t> first;

  tlm::tlm_extension_base* clone() const override { return new RepeatedStart(*this); }
  void copy_from(const tlm::tlm_extension_base& other) override {
    *this = static_cast<const RepeatedStart&>(other);
  }
};

/// Where bursts enter a part.
class StreamSocket : public tlm_utils::multi_passthrough_target_socket_optional<StreamSocket> {
 public:
  StreamSocket(const char* name, Board& board, InputPort& port);

 private:
  void transport(int /*initiator*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& /*delay*/);

  Board& board_;
  InputPort& port_;
};

/// A part as a SystemC module. Any socket or pin may be left unbound.
class Module : public sc_core::sc_module {
 public:
  using OutputSocket = tlm_utils::multi_passthrough_initiator_socket_optional<Module>;
  using PinIn = sc_core::sc_port<sc_core::sc_signal_in_if<bool>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;
  using PinOut = sc_core::sc_port<sc_core::sc_signal_inout_if<bool>, 1, sc_core::SC_ZERO_OR_MORE_BOUND>;

  /// For a part that is on the platform's board.
  Module(const sc_core::sc_module_name& name, Platform& platform, Part& part);
  ~Module() override;

  /// By the port's name. They throw `Error` with the nearest name.
  StreamSocket& input(std::string_view port);
  OutputSocket& output(std::string_view port);
  PinIn& pin_in(std::string_view port);
  PinOut& pin_out(std::string_view port);

  /// Reaches the I²C bus that the chip is on. A call blocks for the transfer's time on the wire, so it must
  /// come from a thread. TLM_ADDRESS_ERROR_RESPONSE is a NACK of the address; TLM_GENERIC_ERROR_RESPONSE is
  /// a NACK of a byte, or a stuck bus.
  tlm_utils::multi_passthrough_target_socket_optional<Module> i2c;

  /// Sets a parameter, before or during the simulation.
  void set(std::string_view parameter, std::string_view value);

 protected:
  /// Caught up to the present.
  Part& caught_up_part();

 private:
  friend class Platform;
  struct Terminal;
  SC_HAS_PROCESS(Module);

  Terminal& terminal_of(const Port& port);
  void end_of_elaboration() override;
  void announce_outputs();
  void transport_i2c(int /*initiator*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay);
  void drive_pins();

  Platform& platform_;
  Part& part_;
  std::vector<std::unique_ptr<Terminal>> terminals_;
  sc_core::sc_event pin_changed_;
};

/// A module that makes its own part: `Model<Tw6872> tx("tx", platform)`.
template <class Kind>
class Model : public Module {
 public:
  Model(const sc_core::sc_module_name& name, Platform& platform)
      : Module(name, platform, platform.board().add<Kind>(static_cast<const char*>(name))) {}

  Kind& part() { return static_cast<Kind&>(caught_up_part()); }
};

}  // namespace vboard::sc
