#pragma once

#include <functional>
#include <memory>
#include <string>

#include "vboard/board/board.hpp"
#include "vboard/stimuli/io/recording.hpp"

namespace vboard {

/// Hears a stream or a clock output from the present on, for as long as it lives. A clock comes as one byte
/// of 1 a cycle.
class Tap : BurstSink {
 public:
  using Listener = std::function<void(const RawBurst&)>;

  Tap(Board& board, Port& output, Listener listener);
  ~Tap() override;
  Tap(const Tap&) = delete;
  Tap& operator=(const Tap&) = delete;

  static bool can_hear(const Port& port) { return !port.is_input() && port.layout().signal != Signal::pin; }

 private:
  void receive(const RawBurst& burst) override { (*listener_)(burst); }

  std::shared_ptr<Listener> listener_;
  Output* stream_;
};

/// Throws `Error` if a file of that name cannot hold that port.
void check_recordable(const Port& output, const std::string& path);

/// Writes an output to a file, from the present until `finish`.
class Recorder {
 public:
  Recorder(Board& board, Port& output, const std::string& path);

  void finish() { writer_->commit(); }

 private:
  std::unique_ptr<StreamWriter> writer_;
  Tap tap_;
};

}  // namespace vboard
