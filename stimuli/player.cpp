#include "vboard/stimuli/player.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/recording.hpp"

namespace vboard {
namespace {

enum class SampleType { s16, u16, u8, f32 };

/// Turns the samples of a capture from elsewhere into the board's analog counts.
struct AnalogScale {
  SampleType type = SampleType::s16;
  double volts_per_count = 1.0 / counts_per_volt;
  double offset_volts = 0;

  std::size_t sample_size() const { return type == SampleType::u8 ? 1 : type == SampleType::f32 ? 4 : 2; }

  template <class T>
  void convert_from(const std::byte* in, std::size_t count, std::int16_t* out) const {
    const double gain = volts_per_count * counts_per_volt;
    // The bias makes the cast's truncation round to the nearest.
    const double biased_offset = offset_volts * counts_per_volt + 32768.5;
    for (std::size_t index = 0; index < count; ++index) {
      const double biased = reinterpret_cast<const T*>(in)[index] * gain + biased_offset;
      const double limited = biased > 65535 ? 65535 : biased > 0 ? biased : 0;
      out[index] = static_cast<std::int16_t>(static_cast<int>(limited) - 32768);
    }
  }

  void convert(const std::byte* in, std::size_t count, std::int16_t* out) const {
    switch (type) {
      case SampleType::s16: return convert_from<std::int16_t>(in, count, out);
      case SampleType::u16: return convert_from<std::uint16_t>(in, count, out);
      case SampleType::u8: return convert_from<std::uint8_t>(in, count, out);
      case SampleType::f32: return convert_from<float>(in, count, out);
    }
  }
};

/// A copy that was cut short would otherwise play as if it were whole.
void check_length(const std::string& path, const RecordingInfo& info) {
  const InputFile file(path);
  if (info.runs.empty() || file.compressed() || has_extension(path, ".hex")) return;
  const std::uint64_t bytes = (info.runs.back().first + info.runs.back().count) * info.layout.element_size();
  if (file.size() == bytes) return;
  throw Error(
      fmt::format("{0} has {1} bytes where {0}.json tells of {2}: it is cut short, or another file. Give "
                  "rate: to play it all the same",
                  path, file.size(), bytes));
}

}  // namespace

/// The file, a block at a time. One that fits the first block is read only once.
class Player::Tape {
 public:
  Tape(const std::string& path, std::size_t element_size, std::optional<AnalogScale> scale)
      : reader_(path, scale ? scale->sample_size() : element_size),
        element_size_(element_size),
        scale_(scale) {
    constexpr std::size_t first_block_bytes = std::size_t{16} << 20;
    while (!at_end_ && block_.size() < first_block_bytes) append_piece();
    if (block_.empty()) throw Error(path + " is empty");
    whole_ = at_end_;
  }

  std::size_t element_size() const { return element_size_; }

  /// Up to `most` elements; none at the end.
  std::span<const std::byte> next(std::size_t most, bool loop) {
    if (position_ == block_.size() && !refill(loop)) return {};
    const std::size_t bytes = std::min(most * element_size_, block_.size() - position_);
    position_ += bytes;
    return {block_.data() + position_ - bytes, bytes};
  }

 private:
  static constexpr std::size_t piece_elements = std::size_t{1} << 16;

  bool refill(bool loop) {
    if (at_end_ && !loop) return false;
    position_ = 0;
    if (whole_) {
      // A loop of a few elements would otherwise go out a few at a time.
      if (const std::size_t size = block_.size(); size < piece_elements) {
        block_.resize(2 * size);
        std::copy_n(block_.begin(), size, block_.begin() + static_cast<std::ptrdiff_t>(size));
      }
      return true;
    }
    const bool rewound = at_end_;
    if (rewound) reader_.rewind();
    block_.clear();
    append_piece();
    return !block_.empty() || (!rewound && refill(loop));
  }

  void append_piece() {
    const std::size_t held = block_.size();
    block_.resize(held + piece_elements * element_size_);
    if (scale_) raw_.resize(piece_elements * scale_->sample_size());
    const std::size_t count = reader_.read(scale_ ? raw_.data() : block_.data() + held, piece_elements);
    if (scale_) scale_->convert(raw_.data(), count, reinterpret_cast<std::int16_t*>(block_.data() + held));
    block_.resize(held + count * element_size_);
    at_end_ = count < piece_elements;
  }

  RecordingReader reader_;
  std::size_t element_size_;
  std::optional<AnalogScale> scale_;
  std::vector<std::byte> raw_;
  std::vector<std::byte> block_;
  std::size_t position_ = 0;
  bool at_end_ = false;
  bool whole_ = false;
};

Player::Player(std::string name)
    : Part(std::move(name), "player"),
      out_(*this, "out", Signal::any, "The file's elements"),
      file_(*this, "file", Parameter::Path::input,
            "Raw little-endian elements, or .hex; either may be .gz or .xz"),
      rate_(*this, "rate", "",
            "Elements a second, or a serial line's bit rate; by default the clock in FILE.json"),
      ppm_(*this, "ppm", 0, -200'000, 200'000, "ppm", "Error of the given rate"),
      loop_(*this, "loop", false, "Start again at the end; otherwise the signal stops"),
      enabled_(*this, "enabled", true, "While false the file runs on and nothing is sent"),
      sample_(*this, "sample", {"s16", "u16", "u8", "f32"}, "Analog: the type of the file's samples"),
      scale_(*this, "scale", 1.0 / counts_per_volt, -1000, 1000, "V",
             "Analog: volts a count; 1 by default for f32"),
      offset_(*this, "offset", 0, -1000, 1000, "V", "Analog: volts added after scaling"),
      shape_(*this, "shape", {"bandlimited", "held"}, "Analog: the signal between samples"),
      rise_(*this, "rise", "1ns", microsecond, "Analog: the rise time of held samples"),
      both_edges_(*this, "both_edges", false,
                  "Parallel: the elements are on both edges of a clock of half the rate") {
  enabled_.allow_changes();
  for (Parameter* each : std::initializer_list<Parameter*>{&file_, &scale_, &offset_}) {
    each->allow_changes([this] { load(); });
  }
  rate_.allow_changes([this] { start_clock(); });
  ppm_.allow_changes([this] { start_clock(); });
  add_metric("ended", "1 once the file has run out", [this] { return ended_; });
}

Player::~Player() = default;

void Player::start() { load(); }

void Player::load() {
  if (file_->empty()) throw Error("a player needs file:");
  const std::optional<RecordingInfo> info = read_recording_info(*file_);
  const bool scaled = sample_.given() || scale_.given() || offset_.given();
  if (out_.layout().signal == Signal::any)
    out_.set_layout(info ? info->layout : scaled || shape_.given() ? Signal::analog : Layout::bus(8));
  const Layout& layout = out_.layout();
  const bool analog = layout.signal == Signal::analog;
  if (info && info->layout.signal != layout.signal) {
    throw Error(fmt::format("{} is a recording of a {}, which cannot feed a {}", *file_,
                            info->layout.describe(), layout.describe()));
  }
  if (!analog && (scaled || shape_.given())) {
    throw Error("sample, scale, offset and shape are for analog signals, but this player feeds a " +
                layout.describe());
  }

  if (info && !rate_.given()) check_length(*file_, *info);

  std::optional<AnalogScale> scale;
  if (scaled) {
    const auto type = sample_.as<SampleType>();
    scale = {type, type == SampleType::f32 && !scale_.given() ? 1 : *scale_, *offset_};
  }
  tape_ = std::make_unique<Tape>(*file_, (info ? info->layout : layout).element_size(), scale);
  ended_ = false;

  if (info && !shape_.given() && !both_edges_.given()) {
    waveform_ = info->waveform;
  } else if (analog) {
    waveform_ = *shape_ == 0 ? Waveform::bandlimited() : Waveform::held(*rise_);
  } else {
    waveform_.kind = *both_edges_ ? Waveform::Kind::both_edges : Waveform::Kind::clocked;
  }
  recorded_runs_ = info ? info->runs : std::vector<CycleRun>();
  start_clock();
}

void Player::start_clock() {
  if (rate_.given()) {
    recorded_runs_.clear();
    clock_.set_rate(now(), rate_->offset_ppm(*ppm_) / Ratio(out_.layout().packs_bits() ? 8 : 1));
  } else if (recorded_runs_.empty()) {
    throw Error(fmt::format("the player needs rate:, since {}.json does not give one", *file_));
  } else if (recorded_runs_.size() == 1) {
    clock_.set_rate(now(), recorded_runs_.front().clock.rate().offset_ppm(*ppm_));
  } else if (*ppm_ != 0) {
    throw Error("ppm needs rate:, since the recording's own clock is not steady");
  } else {
    next_run_ = 0;
    next_run_delay_ = now() - recorded_runs_.front().clock.start;
  }
}

void Player::plan_recorded_clock(Time until) {
  while (recorded_runs_.size() > 1 && recorded_runs_[next_run_].clock.start + next_run_delay_ < until) {
    const CycleRun& run = recorded_runs_[next_run_];
    clock_.start(run.clock.delayed(next_run_delay_));
    clock_.stop(run.time_of(run.count) + next_run_delay_);
    if (++next_run_ < recorded_runs_.size()) continue;
    next_run_ = 0;
    next_run_delay_ += run.time_of(run.count) - recorded_runs_.front().clock.start;
  }
}

void Player::advance(Time from, Time until) {
  if (ended_) return;
  plan_recorded_clock(until);
  while (CycleRun run = clock_.next_run(from, until)) {
    while (run && !ended_) {
      const std::span<const std::byte> bytes = tape_->next(run.count, *loop_);
      const std::size_t count = bytes.size() / tape_->element_size();
      if (*enabled_)
        out_.send({{run.clock, run.first, count}, bytes.data(), tape_->element_size(), waveform_});
      run.first += static_cast<Cycle>(count);
      run.count -= count;
      ended_ = count == 0;
    }
  }
  clock_.forget_before(until);
}

Condition Player::condition() const {
  if (!*enabled_) return {"disabled", "it is disabled: set enabled true"};
  if (ended_) return {"at the end of its file", "its file has run out: give loop: true"};
  return {"playing at " + format_rate(clock_.hertz_at(now()) * (out_.layout().packs_bits() ? 8 : 1))};
}

}  // namespace vboard
