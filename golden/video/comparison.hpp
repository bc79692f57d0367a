#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <utility>

#include "vboard/kernel/exhibit.hpp"
#include "vboard/kernel/part.hpp"
#include "vboard/stimuli/media/frames.hpp"

namespace vboard::stimuli {
class VideoSource;
}

namespace vboard::golden {

/// Compares an analyzer's pictures with a reference that the user names. It is a member of the part, and
/// gives it the parameters `reference`, `reference_pattern` and their like. Nothing is computed until asked
/// for.
class PictureComparison {
 public:
  /// A picture that has been received.
  struct Subject {
    const video::Picture* picture = nullptr;  ///< Null or empty before the first.
    int bits = 10;                            ///< How many the bus carried.
    std::uint64_t frames_so_far = 0;          ///< Frame periods from time 0 to its end.
    std::uint64_t serial = 0;                 ///< Differs from picture to picture.
    std::uint64_t frames_searched = 48;  ///< How many frames it may lag `frames_so_far` by, and be matched.
  };

  /// All zero without a picture or a reference.
  struct Result {
    double psnr = 0;         ///< Of luma, or of R, G and B together; `identical` if there is no error.
    double psnr_chroma = 0;  ///< Of Cb and Cr together; for RGB, as `psnr`.
    int max_error = 0;       ///< In codes of the bus.
    double shift_x = 0;      ///< How far right and down the picture lies from the reference.
    int shift_y = 0;
    std::uint64_t frame = 0;  ///< Of the reference.
  };
  static constexpr double identical = 100;

  /// `usual_reach` is the default of the parameter `align`.
  PictureComparison(Part& owner, int usual_reach);

  /// Adds `psnr`, `psnr_chroma` and `max_error` to the part's metrics, with `prefix` before each name.
  void add_metrics(const std::string& prefix, const std::function<Subject()>& subject);
  /// Refuses a bad reference at once.
  void start() const;

  const Result& result(const Subject& subject) const;
  /// The difference picture, and a table of the figures.
  void exhibit(const std::string& title, const Subject& subject, Exhibits& exhibits) const;
  /// The same against the latest frames of a source, unless there is a reference. It changes no metric.
  void exhibit_against(const stimuli::VideoSource& source, Subject subject, Exhibits& exhibits) const;

 private:
  bool has_reference() const { return !file_->empty() || !pattern_->empty(); }
  std::unique_ptr<media::Frames> open(const media::FrameFormat& format) const;
  video::Picture reference(const Subject& subject, std::uint64_t index) const;
  std::uint64_t best_frame(const Subject& subject, int shift_x, int shift_y) const;
  void open_for(const video::Picture& seen) const;
  void compare(const Subject& subject) const;
  void show(const std::string& title, const std::string& other, Exhibits& exhibits) const;

  Part& owner_;
  FileSetting file_;
  Setting<std::string> pattern_;
  Setting<std::pair<int, int>> size_;
  ChoiceSetting fit_;
  IntegerSetting reach_;
  IntegerSetting margin_;

  mutable media::FrameFormat format_;
  mutable std::unique_ptr<media::Frames> frames_;
  mutable std::pair<const video::Picture*, std::uint64_t> compared_{};
  mutable Result result_;
  mutable video::Picture difference_;
};

}  // namespace vboard::golden
