#include "vboard/rtl_bridge/dpi/vboard_dpi.h"

#include <fmt/core.h>

#include <optional>

#include "vboard/golden/twin.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::rtl {
namespace {

using golden::Column;
using golden::Port;

std::optional<std::size_t> index_of(const std::vector<Port>& ports, std::string_view name) {
  for (std::size_t p = 0; p < ports.size(); ++p) {
    if (ports[p].name == name) return p;
  }
  return std::nullopt;
}

[[noreturn]] void refuse(std::string_view what, std::string_view name,
                         std::initializer_list<const std::vector<Port>*> lists) {
  std::vector<std::string> valid;
  for (const auto* ports : lists) {
    for (const Port& port : *ports) valid.emplace_back(port.name);
  }
  throw_unknown(what, name, valid);
}

class Core {
 public:
  explicit Core(const golden::Twin& described)
      : twin(described),
        cycle_{"", golden::Settings(twin.settings), std::vector(twin.inputs.size(), Column{0}),
               std::vector(twin.outputs.size(), Column{golden::dont_care})} {}

  void set(std::string_view name, golden::Value value) {
    if (const auto input = index_of(twin.inputs, name)) {
      cycle_.inputs[*input][0] = twin.inputs[*input].wrap(value);
      return;
    }
    const auto setting = index_of(twin.settings, name);
    if (!setting) refuse("input", name, {&twin.settings, &twin.inputs});
    if (reference_ && twin.settings[*setting].wrap(value) != cycle_.settings[name]) {
      throw Error(fmt::format("{} is a setting: reset the core before changing it", name));
    }
    cycle_.settings.set(name, value);
  }

  void reset() {
    reference_ = nullptr;
    for (Column& column : cycle_.outputs) column[0] = golden::dont_care;
  }

  void step() {
    if (!reference_) reference_ = twin.reference(cycle_.settings);
    golden::run_reference(twin, reference_, cycle_, 0, 1);
  }

  /// Empty where it is not defined.
  std::optional<std::uint64_t> output(std::string_view name) const {
    const auto index = index_of(twin.outputs, name);
    if (!index) refuse("output", name, {&twin.outputs});
    const golden::Value value = cycle_.outputs[*index][0];
    return value == golden::dont_care ? std::nullopt : std::optional(twin.outputs[*index].bits(value));
  }

  const golden::Twin& twin;

 private:
  golden::Trial cycle_;
  golden::Reference reference_;
};

thread_local std::string last_error;

/// No exception may cross into the simulator.
template <class Action>
long long guarded(void* core, const Action& action) {
  try {
    if (core == nullptr) throw Error("the core is not open");
    return static_cast<long long>(action(*static_cast<Core*>(core)));
  } catch (const std::exception& error) {
    last_error = error.what();
    return -1;
  }
}

}  // namespace

extern "C" {

void* vboard_core_open(const char* name) {
  try {
    return new Core(golden::twin_named(name));
  } catch (const std::exception& error) {
    last_error = error.what();
    return nullptr;
  }
}

void vboard_core_close(void* core) { delete static_cast<Core*>(core); }

const char* vboard_core_error() { return last_error.c_str(); }

int vboard_core_latency(void* core) {
  return static_cast<int>(guarded(core, [](const Core& open) { return open.twin.latency; }));
}

int vboard_core_set(void* core, const char* port, long long value) {
  return static_cast<int>(guarded(core, [&](Core& open) { return open.set(port, value), 0; }));
}

void vboard_core_reset(void* core) {
  guarded(core, [](Core& open) { return open.reset(), 0; });
}

int vboard_core_step(void* core) {
  return static_cast<int>(guarded(core, [](Core& open) { return open.step(), 0; }));
}

long long vboard_core_get(void* core, const char* port) {
  return guarded(core, [&](const Core& open) { return open.output(port).value_or(0); });
}

int vboard_core_defined(void* core, const char* port) {
  return static_cast<int>(guarded(core, [&](const Core& open) { return open.output(port).has_value(); }));
}

}  // extern "C"

}  // namespace vboard::rtl
