#include "vboard/stimuli/hdmi/ddc_master.hpp"

#include <bit>

#include "vboard/cores/support/random.hpp"
#include "vboard/kernel/i2c_bus.hpp"

namespace vboard::stimuli {
namespace {

namespace port = hdmi::hdcp_port;

constexpr int edid_address = 0x50;
constexpr Time r0_wait = 100 * millisecond;
constexpr Time ri_interval = 2 * second;

/// Well formed, but belonging to no licensed device.
constexpr std::uint64_t aksv = 0x3C'C3'66'99'A5;
static_assert(std::popcount(aksv) == port::ksv_ones);

std::vector<I2cMessage> reading(int address, std::size_t offset, std::size_t count) {
  return {{address, false, {static_cast<std::uint8_t>(offset)}},
          {address, true, std::vector<std::uint8_t>(count)}};
}

I2cMessage writing(std::uint8_t offset, std::uint64_t value, int bytes) {
  I2cMessage message{port::address, false, {offset}};
  for (int byte = 0; byte < bytes; ++byte)
    message.data.push_back(static_cast<std::uint8_t>(value >> 8 * byte));
  return message;
}

std::uint64_t value_of(const std::vector<std::uint8_t>& bytes) {
  std::uint64_t value = 0;
  for (auto byte = bytes.rbegin(); byte != bytes.rend(); ++byte) value = value << 8 | *byte;
  return value;
}

}  // namespace

DdcMaster::DdcMaster(Part& source)
    : source_(source),
      bus_(source, "ddc_bus", 1, 0, 255, "The I2C bus on which it reads the EDID and authenticates"),
      protection_(source, "hdcp", {"off", "on", "wrong-key"},
                  "Authenticate, then encrypt with the stand-in cipher"),
      bad_edid_(source, "hdmi_source.bad-edid", "The EDID is damaged"),
      hdcp_failed_(source, "hdmi_source.hdcp-failed", "Authentication failed, so the sink shows snow") {
  protection_.allow_changes([this] { restart_hdcp(); });
  source.add_metric("edid_valid", "A sound EDID has been read", [this] { return sink_.has_value(); });
  source.add_metric("sink_name", "From the EDID", [this] { return sink_ ? sink_->name : ""; });
  source.add_metric("hdcp_state", "off, authenticating, authenticated or failed", [this] {
    constexpr std::array names = {"off", "authenticating", "authenticated", "failed"};
    return names[static_cast<std::size_t>(state_)];
  });
  source.add_metric("hdcp_attempts", "Times that it has begun to authenticate", [this] { return attempts_; });
}

void DdcMaster::plug(std::function<void()> edid_done) {
  plugged_ = true;
  if (protection_.as<Protection>() != Protection::off) state_ = State::authenticating;
  read_edid({}, [this, edid_done = std::move(edid_done), session = session_] {
    edid_done();
    if (session == session_) restart_hdcp();
  });
}

void DdcMaster::unplug() {
  plugged_ = false;
  ++plug_count_;
  sink_.reset();
  restart_hdcp();
}

// A 24C02 holds the base block and one extension.
void DdcMaster::read_edid(const Bytes& so_far, const std::function<void()>& done) {
  const auto take = [this, so_far, done, count = plug_count_](const I2cTransfer& transfer) {
    if (count != plug_count_) return;
    if (transfer.status != I2cStatus::ok) return done();
    Bytes bytes = so_far;
    bytes.insert(bytes.end(), transfer.messages.back().data.begin(), transfer.messages.back().data.end());
    const SinkDescription sink = parse_edid(bytes);
    if (!sink.problem.empty()) {
      bad_edid_.report(source_.now(),
                       "the EDID is ignored because " + sink.problem + ": correct the EEPROM's contents");
    } else if (so_far.empty() && bytes[edid_block_bytes - 2] > 0) {
      return read_edid(bytes, done);
    } else {
      sink_ = sink;
    }
    done();
  };
  source_.host()
      .bus(static_cast<int>(*bus_))
      .transfer(reading(edid_address, so_far.size(), edid_block_bytes), take);
}

void DdcMaster::after(Time delay, const std::function<void()>& action) {
  source_.host().schedule(source_.now() + delay, [this, action, session = session_] {
    if (session == session_) action();
  });
}

void DdcMaster::hdcp_transfer(std::vector<I2cMessage> messages,
                              const std::function<void(const Bytes&)>& next) {
  const auto take = [this, next, session = session_](const I2cTransfer& transfer) {
    if (session != session_) return;
    if (transfer.status == I2cStatus::ok) return next(transfer.messages.back().data);
    fail(
        "nothing answers at 0x3A on the DDC bus; the receiver must be on that bus, powered up, and have "
        "HDCP_A0 = 0");
  };
  source_.host().bus(static_cast<int>(*bus_)).transfer(std::move(messages), take);
}

void DdcMaster::restart_hdcp() {
  ++session_;
  state_ = State::off;
  if (plugged_ && protection_.as<Protection>() != Protection::off) authenticate();
}

void DdcMaster::authenticate() {
  state_ = State::authenticating;
  const std::uint64_t an = random_at(aksv, attempts_++);
  const auto take_bksv = [this, an](const Bytes& bytes) {
    const std::uint64_t bksv = value_of(bytes);
    if (std::popcount(bksv) != port::ksv_ones) return fail("the receiver's Bksv does not have 20 ones");
    cipher_ =
        hdmi::StandInCipher(an, protection_.as<Protection>() == Protection::wrong_key ? ~aksv : aksv, bksv);
    hdcp_transfer(reading(port::address, port::bcaps, 1),
                  [this](const Bytes&) { after(r0_wait, [this] { check_ri(); }); });
  };
  hdcp_transfer({writing(port::an, an, sizeof an), writing(port::aksv, aksv, port::ksv_bytes)},
                [this, take_bksv](const Bytes&) {
                  hdcp_transfer(reading(port::address, port::bksv, port::ksv_bytes), take_bksv);
                });
}

// Ri may step on while it is being read, so either value will do.
void DdcMaster::check_ri() {
  hdcp_transfer(reading(port::address, port::ri, 2), [this, before = cipher_.ri()](const Bytes& bytes) {
    if (value_of(bytes) == before || value_of(bytes) == cipher_.ri()) {
      state_ = State::authenticated;
      after(ri_interval, [this] { check_ri(); });
    } else if (authenticating()) {
      fail("the receiver's R0 differs from the transmitter's, so their keys do not match");
    } else {
      authenticate();
    }
  });
}

void DdcMaster::fail(const std::string& cause) {
  state_ = State::failed;
  failure_ = "HDCP authentication failed, so the sink shows snow: " + cause;
  hdcp_failed_.report(source_.now(), failure_);
  after(ri_interval, [this] { authenticate(); });
}

}  // namespace vboard::stimuli
