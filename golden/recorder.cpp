#include "vboard/golden/recorder.hpp"

#include <algorithm>
#include <vector>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/i2s_output.hpp"
#include "vboard/stimuli/audio/receiver.hpp"

namespace vboard {
namespace {

void send_cycles(const Clock& clock, Time from, Time until, const Tap::Listener& listener) {
  static const std::vector<std::byte> ones(4096, std::byte{1});
  while (CycleRun run = clock.next_run(from, until)) {
    while (run) {
      const std::size_t count = std::min(run.count, ones.size());
      listener({{run.clock, run.first, count}, ones.data()});
      run.first += static_cast<Cycle>(count);
      run.count -= count;
    }
  }
}

class SoundWriter : public StreamWriter {
 public:
  SoundWriter(const Port& output, const std::string& path)
      : sender_(dynamic_cast<const I2sOutput*>(&output)),
        wav_(path),
        receiver_(output.layout().signal, [this](const audio::Frame& frame, const PcmFormat& format,
                                                 Time /*at*/) { wav_.write(frame, format); }) {}

  void write(const RawBurst& burst) override {
    if (sender_ != nullptr) {
      audio::I2sFormat format = sender_->format;
      if (sender_->recorded_lines != 0) format.lines = sender_->recorded_lines;
      receiver_.set_format(format, sender_->coding);
    }
    receiver_.receive(burst);
  }
  void commit() override { wav_.commit(); }

 private:
  const I2sOutput* sender_;
  WavWriter wav_;
  stimuli::AudioReceiver receiver_;
};

std::unique_ptr<StreamWriter> open_writer(const Port& output, const std::string& path) {
  check_recordable(output, path);
  if (has_extension(path, ".wav")) return std::make_unique<SoundWriter>(output, path);
  return std::make_unique<RecordingWriter>(path, output.layout());
}

}  // namespace

Tap::Tap(Board& board, Port& output, Listener listener)
    : listener_(std::make_shared<Listener>(std::move(listener))), stream_(dynamic_cast<Output*>(&output)) {
  if (stream_ != nullptr) {
    stream_->attach(*this);
    return;
  }
  const Clock* clock = &dynamic_cast<ClockOutput&>(output);
  board.after_each_step([clock, weak = std::weak_ptr(listener_)](Time from, Time until) {
    if (const auto alive = weak.lock()) send_cycles(*clock, from, until, *alive);
  });
}

Tap::~Tap() {
  if (stream_ != nullptr) stream_->detach(*this);
}

void check_recordable(const Port& output, const std::string& path) {
  if (!Tap::can_hear(output)) {
    throw Error(output.full_name() + " is a control pin, not a stream: see its edges with --trace");
  }
  if (has_extension(path, ".wav") && !stimuli::carries_audio(output.layout().signal)) {
    throw Error(output.full_name() + " is not an audio port, so it cannot be recorded as .wav");
  }
}

Recorder::Recorder(Board& board, Port& output, const std::string& path)
    : writer_(open_writer(output, path)),
      tap_(board, output, [this](const RawBurst& burst) { writer_->write(burst); }) {}

}  // namespace vboard
