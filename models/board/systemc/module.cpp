#define SC_INCLUDE_DYNAMIC_PROCESSES
#include "vboard/board/systemc/module.hpp"

#include <optional>

#include "vboard/kernel/chip.hpp"
#include "vboard/kernel/error.hpp"

namespace vboard::sc {
namespace {

/// Lends an extension to a payload, which would otherwise delete it.
class Envelope {
 public:
  Envelope() { payload_.set_extension(&extension_); }
  ~Envelope() { payload_.clear_extension(&extension_); }
  Envelope(const Envelope&) = delete;
  Envelope& operator=(const Envelope&) = delete;

  tlm::tlm_response_status send(tlm::tlm_fw_transport_if<>& target, const RawBurst& burst,
                                Output* origin = nullptr) {
    extension_.clock = burst.clock;
    extension_.element_size = burst.element_size;
    extension_.waveform = burst.waveform;
    extension_.origin = origin;
    payload_.set_command(origin == nullptr ? tlm::TLM_WRITE_COMMAND : tlm::TLM_IGNORE_COMMAND);
    payload_.set_address(burst.first);
    // TLM has no constant data, but a target must not change that of a write.
    payload_.set_data_ptr(reinterpret_cast<unsigned char*>(const_cast<std::byte*>(burst.data)));
    payload_.set_data_length(burst.count * burst.element_size);
    payload_.set_streaming_width(payload_.get_data_length());
    payload_.set_response_status(tlm::TLM_INCOMPLETE_RESPONSE);
    sc_core::sc_time delay;
    target.b_transport(payload_, delay);
    return payload_.get_response_status();
  }

 private:
  tlm::tlm_generic_payload payload_;
  BurstExtension extension_;
};

template <class Socket>
Socket& existing(std::optional<Socket>& socket, const Port& port, const std::string& wanted) {
  if (!socket) throw Error(port.full_name() + " is a " + port.layout().describe() + ", not a " + wanted);
  return *socket;
}

}  // namespace

tlm::tlm_response_status send_burst(tlm::tlm_fw_transport_if<>& target, const RawBurst& burst) {
  return Envelope().send(target, burst);
}

RawBurst burst_in(const tlm::tlm_generic_payload& payload) {
  const auto* extension = payload.get_extension<BurstExtension>();
  if (extension == nullptr || !payload.is_write()) return {};
  const std::size_t size = extension->element_size;
  if (size != 1 && size != 2 && size != 4) return {};
  return {{extension->clock, static_cast<Cycle>(payload.get_address()), payload.get_data_length() / size},
          reinterpret_cast<const std::byte*>(payload.get_data_ptr()),
          size,
          extension->waveform};
}

/// The SystemC side of one port: at most one of the four is there.
struct Module::Terminal : BurstSink {
  Port& port;
  std::optional<StreamSocket> input;
  std::optional<OutputSocket> output;
  std::optional<PinIn> pin_in;
  std::optional<PinOut> pin_out;
  Envelope envelope;

  explicit Terminal(Port& own_port) : port(own_port) {}

  void receive(const RawBurst& burst) override {
    struct Delivery {
      Delivery() { ++Platform::deliveries_; }
      ~Delivery() { --Platform::deliveries_; }
    } const delivery;
    for (int target = 0; target < static_cast<int>(output->size()); ++target)
      envelope.send(*(*output)[target], burst);
  }
};

Module::Module(const sc_core::sc_module_name& name, Platform& platform, Part& part)
    : sc_module(name), i2c("i2c"), platform_(platform), part_(part) {
  platform.modules_[&part] = this;
  i2c.register_b_transport(this, &Module::transport_i2c);
  for (Port* port : part.ports()) {
    Terminal& terminal = *terminals_.emplace_back(std::make_unique<Terminal>(*port));
    const std::string socket_name = port->name() + (port->is_input() ? "_in" : "_out");
    if (auto* stream = dynamic_cast<InputPort*>(port)) {
      terminal.input.emplace(socket_name.c_str(), platform.board_, *stream);
    } else if (dynamic_cast<Output*>(port) != nullptr) {
      terminal.output.emplace(socket_name.c_str());
    } else if (dynamic_cast<InputPin*>(port) != nullptr) {
      terminal.pin_in.emplace(socket_name.c_str());
    } else if (dynamic_cast<OutputPin*>(port) != nullptr) {
      terminal.pin_out.emplace(socket_name.c_str());
    }
  }
  SC_METHOD(drive_pins);
  sensitive << pin_changed_;
}

Module::~Module() = default;

Module::Terminal& Module::terminal_of(const Port& port) {
  return **std::find_if(terminals_.begin(), terminals_.end(),
                        [&](const auto& each) { return &each->port == &port; });
}

StreamSocket& Module::input(std::string_view port) {
  Terminal& terminal = terminal_of(part_.input(port));
  return existing(terminal.input, terminal.port, "stream");
}

Module::OutputSocket& Module::output(std::string_view port) {
  Terminal& terminal = terminal_of(part_.output(port));
  return existing(terminal.output, terminal.port, "stream");
}

Module::PinIn& Module::pin_in(std::string_view port) {
  Terminal& terminal = terminal_of(part_.input(port));
  return existing(terminal.pin_in, terminal.port, "control pin");
}

Module::PinOut& Module::pin_out(std::string_view port) {
  Terminal& terminal = terminal_of(part_.output(port));
  return existing(terminal.pin_out, terminal.port, "control pin");
}

Part& Module::caught_up_part() {
  platform_.board();
  return part_;
}

void Module::set(std::string_view parameter, std::string_view value) {
  caught_up_part().set(parameter, value);
}

void Module::end_of_elaboration() {
  for (const auto& terminal : terminals_) {
    if (terminal->output && terminal->output->size() > 0) {
      static_cast<Output&>(terminal->port).attach(*terminal);
    } else if (terminal->pin_out && terminal->pin_out->size() > 0) {
      auto& pin = static_cast<OutputPin&>(terminal->port);
      platform_.board_.watch(pin);
      // A signal takes one writer, and any process may be the one that catches the board up.
      pin.listen([this](Time /*at*/, bool /*level*/) { pin_changed_.notify(sc_core::SC_ZERO_TIME); });
    } else if (terminal->pin_in && terminal->pin_in->size() > 0) {
      sc_core::sc_spawn_options options;
      options.spawn_method();
      options.set_sensitivity(&(*terminal->pin_in)->value_changed_event());
      const auto follow = [this, &each = *terminal] {
        platform_.board();
        static_cast<InputPin&>(each.port).drive((*each.pin_in)->read());
      };
      sc_core::sc_spawn(follow, nullptr, &options);
    }
  }
}

void Module::drive_pins() {
  for (const auto& terminal : terminals_) {
    if (terminal->pin_out && terminal->pin_out->size() > 0) {
      (*terminal->pin_out)->write(static_cast<OutputPin&>(terminal->port).level());
    }
  }
}

void Module::announce_outputs() {
  for (const auto& terminal : terminals_) {
    for (int target = 0; terminal->output && target < static_cast<int>(terminal->output->size()); ++target) {
      terminal->envelope.send(*(*terminal->output)[target], {}, &static_cast<Output&>(terminal->port));
    }
  }
}

StreamSocket::StreamSocket(const char* name, Board& board, InputPort& port)
    : multi_passthrough_target_socket_optional(name), board_(board), port_(port) {
  register_b_transport(this, &StreamSocket::transport);
}

void StreamSocket::transport(int /*initiator*/, tlm::tlm_generic_payload& payload,
                             sc_core::sc_time& /*delay*/) {
  const auto* extension = payload.get_extension<BurstExtension>();
  payload.set_response_status(extension == nullptr ? tlm::TLM_COMMAND_ERROR_RESPONSE : tlm::TLM_OK_RESPONSE);
  if (extension != nullptr && extension->origin != nullptr) {
    const auto known = [&](const Board::Net& net) {
      return net.from == extension->origin && net.to == &port_;
    };
    if (std::any_of(board_.nets().begin(), board_.nets().end(), known)) return;
    if (port_.owner().started()) {
      throw Error("the board was run before its sockets were bound: call sc_start(SC_ZERO_TIME) first");
    }
    board_.connect(*extension->origin, port_);
    return;
  }
  const RawBurst burst = burst_in(payload);
  if (burst && burst.clock.is_before(burst.first, board_.now())) {
    port_.owner().post(
        board_.now(), Severity::warning, "vboard.late-burst",
        port_.name() + " was sent a burst after its first edge had passed: send it ahead of time");
  }
  port_.receive(burst);
}

void Module::transport_i2c(int /*initiator*/, tlm::tlm_generic_payload& payload, sc_core::sc_time& delay) {
  const auto* chip = dynamic_cast<const Chip*>(&part_);
  if (chip == nullptr || payload.get_address() > 0x7F)
    return payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
  sc_core::wait(std::exchange(delay, sc_core::SC_ZERO_TIME));

  const auto address = static_cast<int>(payload.get_address());
  unsigned char* data = payload.get_data_ptr();
  std::vector<I2cMessage> messages;
  if (const auto* repeated = payload.get_extension<RepeatedStart>())
    messages.push_back({address, false, repeated->first});
  messages.push_back({address, payload.is_read(), {data, data + payload.get_data_length()}});
  const I2cTransfer done = platform_.board().transfer(chip->bus_number(), std::move(messages));
  if (payload.is_read()) std::copy(done.messages.back().data.begin(), done.messages.back().data.end(), data);
  payload.set_response_status(done.status == I2cStatus::ok             ? tlm::TLM_OK_RESPONSE
                              : done.status == I2cStatus::address_nack ? tlm::TLM_ADDRESS_ERROR_RESPONSE
                                                                       : tlm::TLM_GENERIC_ERROR_RESPONSE);
}

}  // namespace vboard::sc
