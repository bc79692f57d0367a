#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "vboard/cores/hdmi/stand_in_cipher.hpp"
#include "vboard/kernel/i2c.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/hdmi/edid.hpp"

namespace vboard::stimuli {

/// A transmitter's side of the DDC bus: it reads the EDID, and authenticates as HDCP prescribes.
class DdcMaster {
 public:
  explicit DdcMaster(Part& source);

  /// `edid_done` is called once the EDID has been read, or has gone unanswered.
  void plug(std::function<void()> edid_done);
  void unplug();

  /// Empty unless a sound EDID has been read.
  const std::optional<SinkDescription>& sink() const { return sink_; }
  /// While the first part of authentication is under way, protected content is withheld.
  bool authenticating() const { return state_ == State::authenticating; }
  /// Null while frames go out in the clear. After a failure it is one that the sink does not share.
  hdmi::StandInCipher* cipher() {
    return state_ == State::authenticated || state_ == State::failed ? &cipher_ : nullptr;
  }
  /// Why the sink cannot show the picture; empty if it can.
  std::string problem() const { return state_ == State::failed ? failure_ : ""; }

 private:
  enum class Protection : std::uint8_t { off, on, wrong_key };
  enum class State : std::uint8_t { off, authenticating, authenticated, failed };
  using Bytes = std::vector<std::uint8_t>;

  void read_edid(const Bytes& so_far, const std::function<void()>& done);
  void restart_hdcp();
  void authenticate();
  void check_ri();
  void fail(const std::string& cause);
  void hdcp_transfer(std::vector<I2cMessage> messages, const std::function<void(const Bytes&)>& next);
  void after(Time delay, const std::function<void()>& action);

  Part& source_;
  IntegerSetting bus_;
  ChoiceSetting protection_;
  Fault bad_edid_;
  Fault hdcp_failed_;

  bool plugged_ = false;
  int plug_count_ = 0;  ///< work begun under an earlier count is abandoned
  int session_ = 0;     ///< likewise, for authentication
  std::optional<SinkDescription> sink_;
  State state_ = State::off;
  hdmi::StandInCipher cipher_;
  std::string failure_;
  std::uint64_t attempts_ = 0;
};

}  // namespace vboard::stimuli
