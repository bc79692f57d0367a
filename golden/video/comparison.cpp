#include "vboard/golden/video/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "vboard/cores/video/color.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/media/frame_supply.hpp"
#include "vboard/stimuli/media/still.hpp"
#include "vboard/stimuli/video/video_source.hpp"

namespace vboard::golden {
namespace {

using video::Picture;
using video::Sampling;

constexpr int difference_gain = 8;

std::pair<int, int> parse_size(std::string_view text) {
  const std::string lower = lower_case(text);
  const auto sides = split(lower, 'x');
  const auto side = [&](std::size_t index) {
    const std::int64_t value = sides.size() == 2 ? parse_integer(trimmed(sides[index])) : 0;
    if (value < 16 || value > 4096)
      throw Error(quoted_text(text) + " is not a size such as 720x576, from 16 to 4096 a side");
    return static_cast<int>(value);
  };
  return {side(0), side(1)};
}

// A receiver that gives 480 rows of a 486-row picture has cropped it, not scaled it.
Picture rows_received(const Picture& sent, int height) {
  if (sent.height() != 486 || height != 480) return sent;
  Picture cropped(sent.width(), height, sent.sampling());
  for (int plane = 0; plane < 3; ++plane) {
    std::copy_n(sent.row(plane, 4).data(), cropped.plane(plane).size(), cropped.plane(plane).begin());
  }
  return cropped;
}

struct Shift {
  int x = 0;
  int y = 0;
};

// The squared error of luma, or green, over every `step`th row inside a border.
std::uint64_t rough_error(const Picture& picture, const Picture& reference, Shift shift, Shift border,
                          int step) {
  const int plane = picture.sampling() == Sampling::rgb ? 1 : 0;
  std::uint64_t total = 0;
  for (int y = border.y; y < picture.height() - border.y; y += step) {
    const std::uint16_t* seen = picture.row(plane, y).data() + border.x;
    const std::uint16_t* sent = reference.row(plane, y - shift.y).data() + border.x - shift.x;
    std::uint32_t sum = 0;
    for (int x = 0; x < picture.width() - 2 * border.x; ++x) {
      const auto error = static_cast<std::int16_t>(seen[x] - sent[x]);
      sum += error * error;
    }
    total += sum;
  }
  return total;
}

// Of equally good shifts, the shortest.
Shift best_shift(const Picture& picture, const Picture& reference, int reach) {
  const Shift border{std::min(reach, picture.width() / 4), std::min(reach / 2, picture.height() / 4)};
  Shift best;
  std::pair least{std::numeric_limits<std::uint64_t>::max(), 0};
  for (int y = -border.y; y <= border.y; ++y) {
    for (int x = -border.x; x <= border.x; ++x) {
      const std::pair error{rough_error(picture, reference, {x, y}, border, picture.height() / 48 | 1),
                            x * x + y * y};
      if (error < least) std::tie(least, best) = std::pair(error, Shift{x, y});
    }
  }
  return best;
}

// `out` is `in` moved right by `shift`, through a Lanczos filter of six taps.
void shift_row(std::span<const std::uint16_t> in, double shift, std::vector<float>& out) {
  constexpr double pi = 3.14159265358979;
  const auto whole = static_cast<int>(std::floor(shift));
  const double fraction = shift - whole;
  std::array<float, 6> taps{0, 0, 0, 1, 0, 0};
  double total = fraction == 0 ? 1 : 0;
  for (int tap = 0; tap < 6 && fraction != 0; ++tap) {
    const double angle = pi * (tap - 3 + fraction);
    total += taps[tap] = static_cast<float>(std::sin(angle) * std::sin(angle / 3) / (angle * angle));
  }
  const int size = static_cast<int>(in.size());
  const auto scale = static_cast<float>(1 / total);
  // The moved row with three samples before it and two after, filtered in place.
  out.resize(size + 5);
  for (int x = 0; x < size + 5; ++x) out[x] = in[std::clamp(x - whole - 3, 0, size - 1)];
  for (int x = 0; x < size; ++x) {
    float sum = 0;
    for (int tap = 0; tap < 6; ++tap) sum += taps[tap] * out[x + tap];
    out[x] = sum * scale;
  }
}

// Calls `visit(x, y, error)` for the samples of a plane that both pictures cover, less a margin.
template <class Visit>
void for_each_error(const Picture& picture, const Picture& reference, int plane, double shift_x, int shift_y,
                    int margin, int step, const Visit& visit) {
  const int across = picture.plane_width(plane) < picture.width() ? 2 : 1;
  const auto reach = static_cast<int>(std::ceil(std::abs(shift_x)));
  const int left = (margin + (shift_x > 0 ? reach : 0) + across - 1) / across;
  const int right = (picture.width() - margin - (shift_x < 0 ? reach : 0)) / across;
  std::vector<float> sent;
  for (int y = margin + std::max(shift_y, 0); y < picture.height() - margin + std::min(shift_y, 0);
       y += step) {
    shift_row(reference.row(plane, y - shift_y), shift_x / across, sent);
    const auto seen = picture.row(plane, y);
    for (int x = left; x < right; ++x) visit(x, y, seen[x] - sent[x]);
  }
}

struct MeanSquare {
  double sum = 0;
  double count = 0;

  void add(double error) {
    sum += error * error;
    ++count;
  }
  double value() const { return sum / std::max(count, 1.0); }
  double psnr() const {
    if (count == 0) return 0;
    return sum == 0 ? PictureComparison::identical : std::min(10 * std::log10(1023.0 * 1023 / value()), 99.0);
  }
};

// To a sixteenth of a pixel: an analog path's delay is no whole number of them.
double refined_shift(const Picture& picture, const Picture& reference, Shift whole) {
  const auto error_at = [&](double shift) {
    MeanSquare error;
    for_each_error(picture, reference, 0, shift, whole.y, 4, 7,
                   [&](int, int, double value) { error.add(value); });
    return error.value();
  };
  double best = whole.x;
  double least = error_at(best);
  for (const double step : {0.5, 0.25, 0.125, 0.0625}) {
    for (const double candidate : {best - step, best + step}) {
      const double error = error_at(candidate);
      if (error < 0.99 * least) std::tie(least, best) = std::pair(error, candidate);
    }
  }
  return best;
}

}  // namespace

PictureComparison::PictureComparison(Part& owner, int usual_reach)
    : owner_(owner),
      file_(owner, "reference", Parameter::Path::input, "the picture or clip that was sent, for PSNR"),
      pattern_(owner, "reference_pattern", "", "the pattern that was sent, in place of reference",
               "a source's pattern", media::parse_pattern),
      size_(owner, "reference_size", "", "the size at which it was sent, if not the size received",
            "WIDTHxHEIGHT", parse_size),
      fit_(owner, "reference_fit", {"contain", "cover", "stretch"}, "the source's fit"),
      reach_(owner, "align", usual_reach, 0, 256,
             "how many pixels across, and half as many down, the picture may have moved"),
      margin_(owner, "margin", 0, 0, 1024, "pixels at each edge that the comparison leaves out") {
  for (Parameter* parameter :
       std::initializer_list<Parameter*>{&file_, &pattern_, &size_, &fit_, &reach_, &margin_}) {
    parameter->allow_changes([this] {
      frames_.reset();
      compared_ = {};
      start();
    });
  }
}

void PictureComparison::add_metrics(const std::string& prefix, const std::function<Subject()>& subject) {
  owner_.add_metric(prefix + "psnr",
                    "dB of the last picture's luma, or RGB, against the reference; 100 if identical",
                    [this, subject] { return result(subject()).psnr; });
  owner_.add_metric(prefix + "psnr_chroma", "the same for Cb and Cr",
                    [this, subject] { return result(subject()).psnr_chroma; });
  owner_.add_metric(prefix + "max_error",
                    "its largest difference from the reference, in codes; -1 with nothing to compare",
                    [this, subject] { return result(subject()).psnr == 0 ? -1 : result_.max_error; });
}

std::unique_ptr<media::Frames> PictureComparison::open(const media::FrameFormat& format) const {
  if (!file_->empty()) return media::open_frames(*file_, format, fit_.as<video::Fit>());
  return media::make_pattern(*pattern_, format, 1);
}

void PictureComparison::start() const {
  if (!file_->empty()) open({64, 64});
}

Picture PictureComparison::reference(const Subject& subject, std::uint64_t index) const {
  const Picture& seen = *subject.picture;
  Picture sent = video::fit(rows_received(frames_->frame(index), seen.height()), 1, seen.width(),
                            seen.height(), video::Fit::stretch);
  for (int plane = 0; plane < 3 && subject.bits == 8; ++plane) {
    for (std::uint16_t& sample : sent.plane(plane)) {
      sample = seen.sampling() == Sampling::rgb ? video::widen_full_range(sample >> 2) : sample & ~3;
    }
  }
  return sent;
}

// At the reference's size, so that one picture is scaled and not every candidate.
std::uint64_t PictureComparison::best_frame(const Subject& subject, int shift_x, int shift_y) const {
  const std::uint64_t end = subject.frames_so_far + 1;
  const std::uint64_t period = frames_->period() == 0 ? subject.frames_searched : frames_->period();
  if (period == 1) return 0;
  const Picture& whole = *subject.picture;
  const auto candidate = [&](std::uint64_t index) {
    return rows_received(frames_->frame(index), whole.height());
  };
  const std::uint64_t first = end - std::min({end, period, subject.frames_searched});
  const Picture seen = video::fit(whole, 1, format_.width, candidate(first).height(), video::Fit::stretch);
  const Shift shift{shift_x * seen.width() / whole.width(), shift_y * seen.height() / whole.height()};
  const Shift border{std::abs(shift.x), std::abs(shift.y)};
  std::pair best{std::numeric_limits<std::uint64_t>::max(), end};
  for (std::uint64_t index = first; index < end; ++index) {
    best = std::min(best, {rough_error(seen, candidate(index), shift, border, 3), index});
  }
  return best.second;
}

void PictureComparison::open_for(const Picture& seen) const {
  const auto [width, height] = size_->first != 0 ? *size_ : std::pair(seen.width(), seen.height());
  const media::FrameFormat format{width, height, seen.sampling(), video::usual_colorimetry(height)};
  if (!frames_ || format != format_) frames_ = open(format);
  format_ = format;
}

void PictureComparison::compare(const Subject& subject) const {
  const Picture& seen = *subject.picture;
  const auto reach = static_cast<int>(*reach_);
  std::uint64_t index = best_frame(subject, 0, 0);
  Picture sent = reference(subject, index);
  Shift shift = best_shift(seen, sent, reach);
  if ((shift.x != 0 || shift.y != 0) && frames_->period() != 1) {
    index = best_frame(subject, shift.x, shift.y);
    sent = reference(subject, index);
    shift = best_shift(seen, sent, reach);
  }
  const bool rgb = seen.sampling() == Sampling::rgb;
  result_.shift_x = rgb || reach == 0 ? shift.x : refined_shift(seen, sent, shift);
  result_.shift_y = shift.y;
  result_.frame = frames_->period() == 0 ? index : index % frames_->period();

  std::array<MeanSquare, 2> errors;
  double largest = 0;
  difference_ = Picture(seen.width(), seen.height(), seen.sampling());
  difference_.fill({512, 512, 512});
  for (int plane = 0; plane < 3; ++plane) {
    for_each_error(seen, sent, plane, result_.shift_x, shift.y, static_cast<int>(*margin_), 1,
                   [&](int x, int y, double error) {
                     errors[rgb || plane == 0 ? 0 : 1].add(error);
                     largest = std::max(largest, std::abs(error));
                     difference_.row(plane, y)[x] =
                         static_cast<std::uint16_t>(std::clamp(512 + difference_gain * error, 0.0, 1023.0));
                   });
  }
  result_.psnr = errors[0].psnr();
  result_.psnr_chroma = errors[rgb ? 0 : 1].psnr();
  result_.max_error = static_cast<int>(std::lround(largest / (1 << (10 - subject.bits))));
}

const PictureComparison::Result& PictureComparison::result(const Subject& subject) const {
  if (compared_ == std::pair(subject.picture, subject.serial)) return result_;
  result_ = {};
  if (has_reference() && subject.picture != nullptr && !subject.picture->empty()) {
    open_for(*subject.picture);
    compare(subject);
  }
  compared_ = {subject.picture, subject.serial};
  return result_;
}

void PictureComparison::exhibit(const std::string& title, const Subject& subject, Exhibits& exhibits) const {
  if (result(subject).psnr != 0) show(title, "the reference", exhibits);
}

void PictureComparison::exhibit_against(const stimuli::VideoSource& source, Subject subject,
                                        Exhibits& exhibits) const {
  if (has_reference() || subject.picture->empty() || source.frames_begun() == 0) return;
  subject.frames_so_far = source.frames_begun() - 1;
  subject.frames_searched = 5;
  compared_ = {};
  try {
    frames_ = source.supply().reopen();
    format_ = source.supply().format();
    compare(subject);
    show("Received", "what " + source.name() + " sent", exhibits);
  } catch (const Error& error) {
    // A clip that cannot be read again must not cost the whole report.
    exhibits.tables.push_back({"No comparison with " + source.name(), {"cause"}, {{error.what()}}});
  }
  frames_.reset();
}

void PictureComparison::show(const std::string& title, const std::string& other, Exhibits& exhibits) const {
  const Result& found = result_;
  const auto decibels = [](double psnr) {
    return psnr == identical ? "identical" : fmt::format("{:.2f} dB", psnr);
  };
  exhibits.tables.push_back(
      {title + " against " + other,
       {"PSNR", "chroma PSNR", "largest error", "shift right", "shift down", "reference frame"},
       {{decibels(found.psnr), decibels(found.psnr_chroma), std::to_string(found.max_error),
         fmt::format("{}", found.shift_x), std::to_string(found.shift_y), std::to_string(found.frame)}}});
  if (found.psnr == identical && found.psnr_chroma == identical) return;
  exhibits.images.push_back(
      media::to_image(fmt::format("{} less {}, times {}, about mid grey", title, other, difference_gain),
                      difference_, format_.colorimetry));
}

}  // namespace vboard::golden
