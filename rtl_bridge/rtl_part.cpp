#include "vboard/rtl_bridge/rtl_part.hpp"

#include <fmt/core.h>

#include <cstring>

#include "vboard/kernel/error.hpp"
#include "vboard/rtl_bridge/compile.hpp"

namespace vboard::rtl {
namespace {

constexpr int reset_cycles = 2;

int width_of(const Layout& layout) {
  return layout.signal == Signal::parallel ? layout.pins : static_cast<int>(8 * layout.element_size());
}

void write_if_present(const ModulePort* signal, bool level) {
  if (signal != nullptr) signal->write(level);
}

}  // namespace

RtlPart::RtlPart(std::string name) : Part(std::move(name), "rtl") {
  add_metric("clocks", "Clock edges so far", [this] { return clocks_; });
}

void RtlPart::connected(Port& own, const Layout& other) {
  Part::connected(own, other);
  if (&own == &in_) fed_ = true;
}

Condition RtlPart::condition() const {
  const std::string state = fmt::format("has run {} clocks", clocks_);
  if (fed_ && !in_.has_signal()) return {state, "its input has no signal, so it has no clock", &in_};
  return {state};
}

const ModulePort* RtlPart::bind(std::string_view name, bool is_input, int widest) const {
  const ModulePort* signal = module_->find(name);
  if (signal == nullptr || (signal->is_input == is_input && signal->width <= widest)) return signal;
  throw Error(fmt::format("{}: port {} must be an {} of at most {} bit{}", *file_, name,
                          is_input ? "input" : "output", widest, widest == 1 ? "" : "s"));
}

void RtlPart::start() {
  if (file_->empty()) throw Error(name() + " needs a file: the SystemVerilog source of its module");
  module_ = compile_module({*file_}, *top_);
  clk_ = bind("clk", true);
  rst_ = bind("rst", true);
  data_in_ = bind("data_in", true, 32);
  data_out_ = bind("data_out", false, 32);
  scl_out_ = bind("scl_out", false);
  sda_out_ = bind("sda_out", false);
  scl_in_ = bind("scl_in", true);
  sda_in_ = bind("sda_in", true);
  flag_in_ = bind("pin_in", true);
  flag_out_ = bind("pin_out", false);
  if (clk_ == nullptr) throw Error(*file_ + ": the module has no input clk");
  if ((scl_out_ == nullptr) != (sda_out_ == nullptr)) {
    throw Error(*file_ + ": an I2C master needs both scl_out and sda_out");
  }
  check_streams();
  if (scl_out_ != nullptr) wires_.join(host().bus(static_cast<int>(*bus_)));
  if (!fed_) own_clock_.start(now(), *rate_);
}

void RtlPart::check_streams() {
  const bool heard = out_.layout().signal != Signal::any;
  if (fed_ && data_in_ == nullptr) throw Error(*file_ + ": `in` is connected, but the module has no data_in");
  if (heard && data_out_ == nullptr)
    throw Error(*file_ + ": `out` is connected, but the module has no data_out");
  if (data_out_ == nullptr) return;
  if (!heard) out_.set_layout(Layout::bus(data_out_->width));
  if (data_out_->width > width_of(out_.layout())) {
    throw Error(fmt::format("{}: data_out has {} bits, too many for the {} that it feeds", *file_,
                            data_out_->width, out_.layout().describe()));
  }
}

void RtlPart::advance(Time from, Time until) {
  write_if_present(flag_in_, pin_in_.is(true));
  write_if_present(scl_in_, scl_out_ == nullptr || wires_.scl());
  write_if_present(sda_in_, scl_out_ == nullptr || wires_.sda());
  while (const RawBurst burst = in_.take_raw(until)) run(burst, burst.data, burst.element_size);
  while (const CycleRun cycles = own_clock_.next_run(from, until)) run(cycles, nullptr, 0);
}

void RtlPart::run(const CycleRun& cycles, const std::byte* in, std::size_t in_size) {
  const std::size_t out_size = out_.layout().element_size();
  elements_.resize(cycles.count * out_size);
  for (std::size_t n = 0; n < cycles.count; ++n) {
    std::uint64_t element = 0;
    if (in != nullptr && data_in_ != nullptr) {
      std::memcpy(&element, in + n * in_size, in_size);
      data_in_->write(element);
    }
    write_if_present(rst_, clocks_++ < reset_cycles);
    clk_->write(0);
    module_->evaluate();
    element = data_out_ != nullptr ? data_out_->read() : 0;
    std::memcpy(&elements_[n * out_size], &element, out_size);
    clk_->write(1);
    module_->evaluate();
    if (module_->stopped()) {
      throw Error(
          fmt::format("{}: the module stopped the simulation at {}", name(), format_time(cycles.time_of(n))));
    }
    follow_pins(cycles, n);
  }
  if (data_out_ == nullptr) return;
  const bool analog = out_.layout().signal == Signal::analog;
  out_.send(RawBurst{cycles, elements_.data(), out_size, analog ? Waveform::bandlimited() : Waveform{}});
}

void RtlPart::follow_pins(const CycleRun& cycles, std::size_t index) {
  if (flag_out_ != nullptr && flag_ != (flag_out_->read() != 0)) {
    flag_ = !flag_;
    pin_out_.drive(flag_, cycles.time_of(index) + pin_latency);
  }
  if (scl_out_ == nullptr || clocks_ < reset_cycles) return;
  const bool scl = scl_out_->read() != 0, sda = sda_out_->read() != 0;
  if (scl == scl_ && sda == sda_) return;
  scl_ = scl;
  sda_ = sda;
  host().schedule(cycles.time_of(index) + pin_latency, [this, scl, sda] { wires_.drive(scl, sda); });
}

}  // namespace vboard::rtl
