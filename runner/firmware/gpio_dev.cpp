#include <linux/gpio.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstddef>

#include "vboard/runner/firmware/device.hpp"
#include "vboard/runner/firmware/protocol.h"
#include "vboard/runner/steps/names.hpp"

// Both generations of Linux's GPIO interface are served. Flags are kept as the second has them.
namespace vboard::firmware {
namespace {

class Request;

constexpr std::uint64_t edge_flags = GPIO_V2_LINE_FLAG_EDGE_RISING | GPIO_V2_LINE_FLAG_EDGE_FALLING;
/// So that a loop that polls a line lets time pass.
constexpr Time access_time = VBOARD_CLOCK_READ_NS * nanosecond;

struct Line {
  std::string name;
  InputPin* input = nullptr;  ///< null if the program cannot drive it
  OutputPin* output = nullptr;
  const InputPin* sensed = nullptr;
  Request* holder = nullptr;
  std::string consumer;
  std::uint64_t flags = GPIO_V2_LINE_FLAG_INPUT;
  std::uint32_t events = 0;

  bool has(std::uint64_t flag) const { return (flags & flag) != 0; }

  /// An input that nothing drives reads high.
  bool value() const {
    const bool level =
        output != nullptr && !has(GPIO_V2_LINE_FLAG_OUTPUT) ? output->level() : !sensed->is(false);
    return level != has(GPIO_V2_LINE_FLAG_ACTIVE_LOW);
  }
  void drive(bool value) const { input->drive(value != has(GPIO_V2_LINE_FLAG_ACTIVE_LOW)); }
};

struct Setting {
  std::uint32_t line = 0;
  std::uint64_t flags = 0;
  bool value = false;
};

template <std::size_t size>
void put_text(char (&into)[size], const std::string& text) {
  std::fill(std::begin(into), std::end(into), 0);
  text.copy(into, size - 1);
}

template <std::size_t size>
std::string text_of(const char (&text)[size]) {
  return {text, strnlen(text, size)};
}

std::uint64_t from_first_generation(std::uint32_t handle_flags, std::uint32_t event_flags = 0) {
  const auto when = [](std::uint32_t set, std::uint64_t flag) { return set != 0 ? flag : 0; };
  return when(handle_flags & GPIOHANDLE_REQUEST_INPUT, GPIO_V2_LINE_FLAG_INPUT) |
         when(handle_flags & GPIOHANDLE_REQUEST_OUTPUT, GPIO_V2_LINE_FLAG_OUTPUT) |
         when(handle_flags & GPIOHANDLE_REQUEST_ACTIVE_LOW, GPIO_V2_LINE_FLAG_ACTIVE_LOW) |
         when(event_flags & GPIOEVENT_REQUEST_RISING_EDGE, GPIO_V2_LINE_FLAG_EDGE_RISING) |
         when(event_flags & GPIOEVENT_REQUEST_FALLING_EDGE, GPIO_V2_LINE_FLAG_EDGE_FALLING);
}

Setting setting_in(const gpio_v2_line_config& config, std::size_t index, std::uint32_t line) {
  Setting setting{line, config.flags};
  // Backwards, since the first attribute that names a line wins.
  for (std::size_t at = std::min<std::size_t>(config.num_attrs, GPIO_V2_LINE_NUM_ATTRS_MAX); at-- > 0;) {
    const gpio_v2_line_config_attribute& each = config.attrs[at];
    if ((each.mask >> index & 1) == 0) continue;
    if (each.attr.id == GPIO_V2_LINE_ATTR_ID_FLAGS) setting.flags = each.attr.flags;
    if (each.attr.id == GPIO_V2_LINE_ATTR_ID_OUTPUT_VALUES)
      setting.value = (each.attr.values >> index & 1) != 0;
  }
  return setting;
}

/// Calls `handle` with the ioctl's structure, and returns it changed.
template <class Structure, class Handle>
Reply with(std::string_view payload, const Handle& handle) {
  std::optional<Structure> structure = unpacked<Structure>(payload);
  if (!structure) return {-EINVAL};
  Reply reply = handle(*structure);
  if (reply.result == 0) reply.payload = packed(*structure);
  return reply;
}

}  // namespace

struct GpioChip::Lines {
  Board& board;
  std::function<void()> announce;
  std::vector<Line> all;
};

namespace {

/// Lines that a program holds. They keep their levels when it lets go.
class Request : public Device {
 public:
  Request(std::shared_ptr<GpioChip::Lines> lines, bool second_generation)
      : lines_(std::move(lines)), second_generation_(second_generation) {}

  ~Request() override {
    for (const std::uint32_t index : held_) {
      Line& line = lines_->all[index];
      set_flags(line, line.flags & (GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_OUTPUT));
      line.holder = nullptr;
      line.consumer.clear();
    }
  }

  /// 0, or minus errno.
  int take(const std::vector<Setting>& settings, const std::string& consumer) {
    for (const Setting& setting : settings) {
      if (setting.line >= lines_->all.size()) return -EINVAL;
      Line& line = lines_->all[setting.line];
      if (line.holder != nullptr) return -EBUSY;
      line.holder = this;
      line.consumer = consumer;
      held_.push_back(setting.line);
    }
    return settings.empty() ? -EINVAL : configure([&](std::size_t index) { return settings[index]; });
  }

  void report_edge(std::uint32_t index, Time at, bool level) {
    Line& line = lines_->all[index];
    const bool rising = level != line.has(GPIO_V2_LINE_FLAG_ACTIVE_LOW);
    if (!line.has(rising ? GPIO_V2_LINE_FLAG_EDGE_RISING : GPIO_V2_LINE_FLAG_EDGE_FALLING)) return;
    const auto time = static_cast<std::uint64_t>(at / nanosecond);
    const std::uint32_t kind = rising ? GPIO_V2_LINE_EVENT_RISING_EDGE : GPIO_V2_LINE_EVENT_FALLING_EDGE;
    const std::string event = second_generation_
                                  ? packed(gpio_v2_line_event{time, kind, index, ++events_, ++line.events})
                                  : packed(gpioevent_data{time, kind});
    // A full socket loses the event, as the kernel's full buffer does.
    send(socket.get(), event.data(), event.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
    lines_->announce();
  }

  void read(std::size_t count, const Respond& respond) override {
    const std::size_t event_size = second_generation_ ? sizeof(gpio_v2_line_event) : sizeof(gpioevent_data);
    respond({count < event_size ? -EINVAL : VBOARD_READ_THE_SOCKET});
  }

  void ioctl(std::uint64_t command, std::int64_t /*argument*/, std::string_view payload,
             const Respond& respond) override {
    lines_->board.schedule(lines_->board.now() + access_time,
                           [respond, reply = answer(command, payload)] { respond(reply); });
  }

 private:
  Line& held(std::size_t index) const { return lines_->all[held_[index]]; }

  void set_flags(Line& line, std::uint64_t flags) const {
    if (line.output != nullptr && line.has(edge_flags)) lines_->board.unwatch(*line.output);
    line.flags = flags;
    if (line.output != nullptr && line.has(edge_flags)) lines_->board.watch(*line.output);
  }

  int configure(const std::function<Setting(std::size_t)>& setting_of) const {
    for (std::size_t index = 0; index < held_.size(); ++index) {
      const Setting setting = setting_of(index);
      const bool drives = (setting.flags & GPIO_V2_LINE_FLAG_OUTPUT) != 0;
      if (drives && held(index).input == nullptr) return -EPERM;
      set_flags(held(index), setting.flags);
      if (drives) held(index).drive(setting.value);
    }
    return 0;
  }

  Reply set_values(const std::function<std::optional<bool>(std::size_t)>& value_of) const {
    for (std::size_t index = 0; index < held_.size(); ++index) {
      const std::optional<bool> value = value_of(index);
      if (value && !held(index).has(GPIO_V2_LINE_FLAG_OUTPUT)) return {-EPERM};
      if (value) held(index).drive(*value);
    }
    return {};
  }

  Reply answer(std::uint64_t command, std::string_view payload) const {
    switch (command) {
      case GPIOHANDLE_GET_LINE_VALUES_IOCTL:
        return with<gpiohandle_data>(payload, [&](gpiohandle_data& data) {
          for (std::size_t index = 0; index < held_.size(); ++index)
            data.values[index] = held(index).value() ? 1 : 0;
          return Reply{};
        });
      case GPIOHANDLE_SET_LINE_VALUES_IOCTL:
        return with<gpiohandle_data>(payload, [&](const gpiohandle_data& data) {
          return set_values([&](std::size_t index) { return data.values[index] != 0; });
        });
      case GPIOHANDLE_SET_CONFIG_IOCTL:
        return with<gpiohandle_config>(payload, [&](const gpiohandle_config& config) {
          return Reply{configure([&](std::size_t index) {
            return Setting{0, from_first_generation(config.flags), config.default_values[index] != 0};
          })};
        });
      case GPIO_V2_LINE_GET_VALUES_IOCTL:
        return with<gpio_v2_line_values>(payload, [&](gpio_v2_line_values& values) {
          values.bits = 0;
          for (std::size_t index = 0; index < held_.size(); ++index)
            values.bits |= std::uint64_t{held(index).value()} << index;
          values.bits &= values.mask;
          return Reply{};
        });
      case GPIO_V2_LINE_SET_VALUES_IOCTL:
        return with<gpio_v2_line_values>(payload, [&](const gpio_v2_line_values& values) {
          return set_values([&](std::size_t index) {
            return (values.mask >> index & 1) != 0 ? std::optional((values.bits >> index & 1) != 0)
                                                   : std::nullopt;
          });
        });
      case GPIO_V2_LINE_SET_CONFIG_IOCTL:
        return with<gpio_v2_line_config>(payload, [&](const gpio_v2_line_config& config) {
          return Reply{configure([&](std::size_t index) { return setting_in(config, index, 0); })};
        });
      default: return {-ENOTTY};
    }
  }

  std::shared_ptr<GpioChip::Lines> lines_;
  bool second_generation_;
  std::vector<std::uint32_t> held_;
  std::uint32_t events_ = 0;
};

class ChipFile : public Device {
 public:
  explicit ChipFile(std::shared_ptr<GpioChip::Lines> lines) : lines_(std::move(lines)) {}

  void ioctl(std::uint64_t command, std::int64_t /*argument*/, std::string_view payload,
             const Respond& respond) override {
    respond(answer(command, payload));
  }

 private:
  template <class Structure>
  Reply grant(const Structure& asked, const std::string& consumer, std::uint32_t count,
              const std::function<Setting(std::size_t)>& setting_of) const {
    if (count > GPIOHANDLES_MAX) return {-EINVAL};
    std::vector<Setting> settings(count);
    for (std::size_t index = 0; index < count; ++index) settings[index] = setting_of(index);
    auto request = std::make_shared<Request>(lines_, std::is_same_v<Structure, gpio_v2_line_request>);
    if (const int failure = request->take(settings, consumer)) return {failure};
    return {0, packed(asked), std::move(request), offsetof(Structure, fd)};
  }

  template <class Info>
  Reply describe(std::uint32_t index, Info& info) const {
    if (index >= lines_->all.size()) return {-EINVAL};
    const Line& line = lines_->all[index];
    put_text(info.name, line.name);
    put_text(info.consumer, line.consumer);
    if constexpr (std::is_same_v<Info, gpio_v2_line_info>) {
      info.flags = line.flags | (line.holder != nullptr ? GPIO_V2_LINE_FLAG_USED : 0);
    } else {
      info.flags = (line.holder != nullptr ? GPIOLINE_FLAG_KERNEL : 0) |
                   (line.has(GPIO_V2_LINE_FLAG_OUTPUT) ? GPIOLINE_FLAG_IS_OUT : 0) |
                   (line.has(GPIO_V2_LINE_FLAG_ACTIVE_LOW) ? GPIOLINE_FLAG_ACTIVE_LOW : 0);
    }
    return {};
  }

  Reply answer(std::uint64_t command, std::string_view payload) const {
    switch (command) {
      case GPIO_GET_CHIPINFO_IOCTL:
        return {0,
                packed(gpiochip_info{"gpiochip0", "vboard", static_cast<std::uint32_t>(lines_->all.size())})};
      case GPIO_GET_LINEINFO_IOCTL:
        return with<gpioline_info>(payload,
                                   [&](gpioline_info& info) { return describe(info.line_offset, info); });
      case GPIO_V2_GET_LINEINFO_IOCTL:
        return with<gpio_v2_line_info>(payload,
                                       [&](gpio_v2_line_info& info) { return describe(info.offset, info); });
      case GPIO_GET_LINEHANDLE_IOCTL:
        return with<gpiohandle_request>(payload, [&](const gpiohandle_request& asked) {
          return grant(asked, text_of(asked.consumer_label), asked.lines, [&](std::size_t index) {
            return Setting{asked.lineoffsets[index], from_first_generation(asked.flags),
                           asked.default_values[index] != 0};
          });
        });
      case GPIO_GET_LINEEVENT_IOCTL:
        return with<gpioevent_request>(payload, [&](const gpioevent_request& asked) {
          return grant(asked, text_of(asked.consumer_label), 1, [&](std::size_t /*index*/) {
            return Setting{asked.lineoffset, from_first_generation(asked.handleflags, asked.eventflags)};
          });
        });
      case GPIO_V2_GET_LINE_IOCTL:
        return with<gpio_v2_line_request>(payload, [&](const gpio_v2_line_request& asked) {
          return grant(asked, text_of(asked.consumer), asked.num_lines, [&](std::size_t index) {
            return setting_in(asked.config, index, asked.offsets[index]);
          });
        });
      default: return {-ENOTTY};
    }
  }

  std::shared_ptr<GpioChip::Lines> lines_;
};

/// An input and an output of one name share a line.
void add_pin(const Board& board, Port& port, std::vector<Line>& lines) {
  auto line = std::find_if(lines.begin(), lines.end(),
                           [&](const Line& each) { return each.name == port.full_name(); });
  if (line == lines.end()) line = lines.insert(line, {port.full_name()});
  if (auto* input = dynamic_cast<InputPin*>(&port)) {
    line->sensed = input;
    line->input = steps::driver_of(board, port) == nullptr ? input : nullptr;
  } else {
    line->output = &dynamic_cast<OutputPin&>(port);
  }
}

}  // namespace

GpioChip::GpioChip(Board& board, std::function<void()> announce)
    : lines_(std::make_shared<Lines>(Lines{board, std::move(announce)})) {
  for (const Part* part : board.parts()) {
    for (Port* port : part->ports()) {
      if (port->layout().signal == Signal::pin) add_pin(board, *port, lines_->all);
    }
  }
  for (std::uint32_t index = 0; index < lines_->all.size(); ++index) {
    if (lines_->all[index].output == nullptr) continue;
    lines_->all[index].output->listen([weak = std::weak_ptr(lines_), index](Time at, bool level) {
      const auto lines = weak.lock();
      if (lines && lines->all[index].holder != nullptr)
        lines->all[index].holder->report_edge(index, at, level);
    });
  }
}

std::shared_ptr<Device> GpioChip::open(std::string_view path) const {
  return path == "/dev/gpiochip0" ? std::make_shared<ChipFile>(lines_) : nullptr;
}

}  // namespace vboard::firmware
