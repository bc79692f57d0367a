#include "vboard/stimuli/media/sample_supply.hpp"

#include <fmt/core.h>
#include <sndfile.h>

#include <cmath>
#include <cstdio>
#include <cstring>

#include "vboard/cores/dsp/phase_table.hpp"
#include "vboard/cores/support/exact_math.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::media {
namespace {

constexpr double full_scale = 2147483648.0;
constexpr int lowest_rate_hz = 1000;
constexpr int highest_rate_hz = 768000;

audio::Sample to_sample(double value) {
  return std::isnan(value) ? 0 : audio::saturate(exact::round(std::clamp(value, -1.0, 1.0) * full_scale));
}

/// libsndfile plays what there is of a cut file, and mentions it only in its log. A program that wrote to a
/// pipe could not know the length and declared a huge one, which is no fault.
bool is_cut_short(SNDFILE* file) {
  char log[4096] = {};
  sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
  for (const char* chunk : {"\ndata : ", " SSND : "}) {
    const char* line = std::strstr(log, chunk);
    long long declared = 0;
    long long present = 0;
    if (line != nullptr &&
        std::sscanf(line + std::strlen(chunk), "%lld (should be %lld)", &declared, &present) == 2)
      return present < declared && declared < 0x7F000000;
  }
  return false;
}

}  // namespace

/// A window that slides over the file's frames, which repeat or are followed by silence.
class SoundFile {
 public:
  SoundFile(const std::string& path, bool loop) : path_(path), loop_(loop), file_(nullptr, sf_close) {
    if (InputFile(path).size() == 0) refuse("it is empty");
    file_.reset(sf_open(path.c_str(), SFM_READ, &info_));
    if (!file_) refuse(sf_strerror(nullptr));
    if (is_cut_short(file_.get())) refuse("it is shorter than its header says");
    if (rate_hz() < lowest_rate_hz || rate_hz() > highest_rate_hz)
      refuse(fmt::format("its rate of {} Hz is outside {} to {} Hz", rate_hz(), lowest_rate_hz,
                         highest_rate_hz));
    block_.resize(block_frames * channels());
    if (read_block() == 0) refuse("it holds no samples");
  }

  int rate_hz() const { return info_.samplerate; }
  int channels() const { return info_.channels; }

  /// The interleaved frames from `first` to `last`. `first` never goes back.
  const audio::Sample* frames(std::int64_t first, std::int64_t last) {
    while (first_ + static_cast<std::int64_t>(window_.size()) / channels() <= last) extend();
    if (first - first_ >= block_frames) {
      window_.erase(window_.begin(), window_.begin() + (first - first_) * channels());
      first_ = first;
    }
    return window_.data() + (first - first_) * channels();
  }

 private:
  static constexpr sf_count_t block_frames = 1024;

  [[noreturn]] void refuse(const std::string& cause) const {
    throw Error(fmt::format("cannot play {}: {}", path_, cause));
  }

  sf_count_t read_block() {
    const sf_count_t count = sf_readf_double(file_.get(), block_.data(), block_frames);
    if (sf_error(file_.get()) != SF_ERR_NO_ERROR) refuse(sf_strerror(file_.get()));
    for (sf_count_t i = 0; i < count * channels(); ++i) window_.push_back(to_sample(block_[i]));
    return count;
  }

  void extend() {
    if (read_block() > 0) return;
    if (!loop_) return window_.resize(window_.size() + block_.size());
    if (sf_seek(file_.get(), 0, SEEK_SET) != 0 || read_block() == 0) refuse("it cannot be rewound to repeat");
  }

  std::string path_;
  bool loop_;
  SF_INFO info_{};
  std::unique_ptr<SNDFILE, int (*)(SNDFILE*)> file_;
  std::vector<double> block_;
  std::vector<audio::Sample> window_;
  std::int64_t first_ = 0;
};

std::vector<double> parse_tones(std::string_view text) {
  std::vector<double> tones;
  for (const std::string_view tone : split(text, ',')) {
    tones.push_back(parse_number(tone, "Hz"));
    if (tones.back() < 0) throw Error(quoted_text(tone) + " is below 0 Hz");
  }
  return tones;
}

SampleSupply::SampleSupply(const Sound& sound, int rate_hz, int channels)
    : rate_hz_(rate_hz), channels_(channels) {
  if (!sound.file.empty()) {
    file_ = std::make_unique<SoundFile>(sound.file, sound.loop);
    return;
  }
  const audio::Sample peak = to_sample(exact::from_decibels(sound.tone_dbfs));
  for (int channel = 0; channel < channels; ++channel) {
    const double hertz = sound.tones_hz.empty() ? 0 : sound.tones_hz[channel % sound.tones_hz.size()];
    if (!(hertz >= 0 && hertz < rate_hz / 2.0))
      throw Error(fmt::format("a tone of {} Hz needs a rate above {} Hz", hertz, 2 * hertz));
    tones_.emplace_back(Ratio(exact::round(hertz * 1e6), rate_hz * std::uint64_t{1'000'000}), peak);
  }
}

SampleSupply::~SampleSupply() = default;

const audio::Frame& SampleSupply::next() {
  if (!file_) {
    for (int channel = 0; channel < channels_; ++channel) frame_[channel] = tones_[channel].at(index_);
  } else {
    if (file_->rate_hz() == rate_hz_) {
      const auto index = static_cast<std::int64_t>(index_);
      std::copy_n(file_->frames(index, index), std::min(channels_, file_->channels()), frame_.begin());
    } else {
      convert_rate();
    }
    if (file_->channels() == 1) std::fill_n(frame_.begin(), channels_, frame_[0]);
  }
  ++index_;
  return frame_;
}

// A windowed sinc that cuts at half the lower rate. Distances are in units of 1 / (from * to) seconds.
void SampleSupply::convert_rate() {
  using Response = dsp::AudioResponse;
  const std::span<const std::int32_t> response = Response::values();
  const std::int64_t from = file_->rate_hz();
  const std::int64_t to = rate_hz_;
  const std::int64_t crossing = std::max(from, to);
  const std::int64_t now = static_cast<std::int64_t>(index_) * from;
  const std::int64_t first = std::max<std::int64_t>(0, (now - Response::zero_crossings * crossing + to) / to);
  const std::int64_t last = (now + Response::zero_crossings * crossing) / to;
  const int channels = std::min(channels_, file_->channels());

  std::array<std::int64_t, audio::max_channels> sums{};
  const audio::Sample* in = file_->frames(first, last);
  for (std::int64_t n = first; n <= last; ++n, in += file_->channels()) {
    const std::int64_t place = (std::abs(n * to - now) << (Response::step_bits + 16)) / crossing;
    const std::int64_t below = response[place >> 16];
    const std::int64_t weight = below + ((response[(place >> 16) + 1] - below) * (place & 0xFFFF) >> 16);
    for (int channel = 0; channel < channels; ++channel) sums[channel] += in[channel] * weight >> 8;
  }
  for (int channel = 0; channel < channels; ++channel)
    frame_[channel] = audio::saturate((sums[channel] >> (Response::value_bits - 8)) * to / crossing);
}

}  // namespace vboard::media
