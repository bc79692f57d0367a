#include <algorithm>
#include <chrono>
#include <cstdio>
#include <map>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/report/report.hpp"
#include "vboard/runner/steps/names.hpp"
#include "vboard/runner/vboard.h"
#include "vboard/stimuli/io/text_file.hpp"

using namespace vboard;

struct vboard_bench {
  struct Interrupt {
    int edges = 0;
    vboard_interrupt_handler handler = nullptr;
    void* context = nullptr;
    bool pending = false;
  };

  Session session;
  std::chrono::steady_clock::time_point opened = std::chrono::steady_clock::now();
  /// By the pin's name, which fixes the order in which handlers run.
  std::map<std::string, Interrupt> interrupts;
  bool in_handler = false;

  bool interrupt_due() const {
    return !in_handler &&
           std::any_of(interrupts.begin(), interrupts.end(), [](auto& each) { return each.second.pending; });
  }

  void serve_interrupts() {
    while (interrupt_due()) {
      in_handler = true;
      for (auto& [name, each] : interrupts) {
        if (std::exchange(each.pending, false) && each.handler != nullptr) each.handler(each.context);
      }
      in_handler = false;
    }
  }

  /// True if it stopped early for a handler to run.
  bool run_to_interrupt(Time deadline) {
    const bool interrupted = session.board().run_until(deadline, [this] { return interrupt_due(); });
    serve_interrupts();
    return interrupted;
  }

  Time deadline_in(std::uint64_t microseconds) const {
    return microseconds > time_limit / microsecond
               ? never
               : session.board().now() + static_cast<Time>(microseconds) * microsecond;
  }

  steps::Name name(const char* text) const {
    return steps::resolve(session.board(), {}, text == nullptr ? "" : text);
  }
};

namespace {

thread_local std::string last_error;

int fail(int status, const std::string& message) {
  last_error = message;
  return status;
}

/// No exception may reach C.
template <class Action>
int guarded(const vboard_bench* bench, const Action& action) {
  if (bench == nullptr) return fail(VBOARD_ERROR, "the bench is null");
  try {
    return action();
  } catch (const std::exception& error) {
    return fail(VBOARD_ERROR, error.what());
  }
}

template <class Pin>
Pin& as_pin(Port& port) {
  auto* pin = dynamic_cast<Pin*>(&port);
  if (pin == nullptr) throw Error(port.full_name() + " is not a control pin");
  return *pin;
}

}  // namespace

vboard_bench* vboard_open(const char* bench_path, const char* out_folder) {
  try {
    if (bench_path == nullptr || out_folder == nullptr)
      throw Error("vboard_open needs a bench and an output folder");
    SessionOptions options{out_folder};
    options.print = [](const std::string& line) { std::fprintf(stderr, "%s\n", line.c_str()); };
    std::unique_ptr<vboard_bench> bench(new vboard_bench{{read_bench(bench_path), std::move(options)}});
    bench->session.run(bench->session.bench().steps);
    return bench.release();
  } catch (const std::exception& error) {
    last_error = error.what();
    return nullptr;
  }
}

int vboard_close(vboard_bench* bench) {
  const std::unique_ptr<vboard_bench> owner(bench);
  return guarded(bench, [&] {
    bench->session.finish();
    report::write(bench->session,
                  {std::chrono::duration<double>(std::chrono::steady_clock::now() - bench->opened).count()});
    return bench->session.passed() ? VBOARD_OK : fail(VBOARD_CHECK_FAILED, "a check failed");
  });
}

const char* vboard_error() { return last_error.c_str(); }

int vboard_i2c_transfer(vboard_bench* bench, int bus, int address, const uint8_t* write, size_t write_length,
                        uint8_t* read, size_t read_length) {
  return guarded(bench, [&]() -> int {
    Board& board = bench->session.board();
    if (board.buses().count(bus) == 0) throw Error("the board has no I2C bus " + std::to_string(bus));
    if (address < 0 || address > 0x7F) throw Error("an I2C address has 7 bits: leave out the read bit");
    if ((write == nullptr && write_length > 0) || (read == nullptr && read_length > 0))
      throw Error("a buffer is null");
    std::vector<I2cMessage> messages;
    if (write_length > 0 || read_length == 0)
      messages.push_back({address, false, {write, write + write_length}});
    if (read_length > 0) messages.push_back({address, true, std::vector<std::uint8_t>(read_length)});
    const I2cTransfer done = board.transfer(bus, std::move(messages));
    std::copy_n(done.messages.back().data.begin(), read_length, read);
    bench->serve_interrupts();
    switch (done.status) {
      case I2cStatus::address_nack: return fail(VBOARD_ADDRESS_NACK, "the address was not acknowledged");
      case I2cStatus::data_nack: return fail(VBOARD_DATA_NACK, "a byte was not acknowledged");
      case I2cStatus::stuck: return fail(VBOARD_BUS_STUCK, "the bus is stuck");
      default: return VBOARD_OK;
    }
  });
}

int vboard_delay_us(vboard_bench* bench, uint64_t microseconds) {
  return guarded(bench, [&] {
    const Time deadline = bench->deadline_in(microseconds);
    while (bench->run_to_interrupt(deadline)) continue;
    return VBOARD_OK;
  });
}

uint64_t vboard_time_ns(const vboard_bench* bench) {
  return bench == nullptr ? 0 : bench->session.board().now() / nanosecond;
}

int vboard_pin_write(vboard_bench* bench, const char* pin, int level) {
  return guarded(bench, [&] {
    const steps::Name name = bench->name(pin);
    as_pin<InputPin>(name.part->input(name.member)).drive(level != 0);
    return vboard_delay_us(bench, 0);
  });
}

int vboard_pin_read(vboard_bench* bench, const char* pin) {
  return guarded(bench, [&] {
    const steps::Name name = bench->name(pin);
    const int level = as_pin<OutputPin>(name.part->output(name.member)).level() ? 1 : 0;
    const int status = vboard_delay_us(bench, 1);
    return status == VBOARD_OK ? level : status;
  });
}

int vboard_on_interrupt(vboard_bench* bench, const char* pin, vboard_edge edges,
                        vboard_interrupt_handler handler, void* context) {
  return guarded(bench, [&] {
    const steps::Name name = bench->name(pin);
    auto& source = as_pin<OutputPin>(name.part->output(name.member));
    const auto [entry, is_new] = bench->interrupts.try_emplace(source.full_name());
    vboard_bench::Interrupt& interrupt = entry->second;
    interrupt = {handler == nullptr ? 0 : edges, handler, context};
    if (!is_new) return VBOARD_OK;
    bench->session.board().watch(source);
    source.listen([&interrupt](Time /*at*/, bool level) {
      interrupt.pending =
          interrupt.pending || (interrupt.edges & (level ? VBOARD_RISING : VBOARD_FALLING)) != 0;
    });
    return VBOARD_OK;
  });
}

int vboard_wait_for_interrupt(vboard_bench* bench, uint64_t timeout_us) {
  return guarded(bench, [&] {
    return bench->run_to_interrupt(bench->deadline_in(timeout_us))
               ? VBOARD_OK
               : fail(VBOARD_TIMED_OUT, "no interrupt came");
  });
}

int vboard_steps(vboard_bench* bench, const char* steps) {
  return guarded(bench, [&]() -> int {
    const std::vector<Check>& checks = bench->session.checks();
    const auto before = static_cast<std::ptrdiff_t>(checks.size());
    bench->session.run({{decode_text(steps == nullptr ? "" : steps), {"vboard_steps", 1}}});
    bench->serve_interrupts();
    const auto failed =
        std::find_if(checks.begin() + before, checks.end(), [](const Check& each) { return !each.passed; });
    return failed == checks.end() ? VBOARD_OK
                                  : fail(VBOARD_CHECK_FAILED, failed->step + ": " + failed->detail);
  });
}
