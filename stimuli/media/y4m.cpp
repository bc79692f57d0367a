#include "vboard/stimuli/media/y4m.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <optional>

#include "vboard/cores/video/color.hpp"
#include "vboard/cores/video/scale.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/media/still.hpp"

namespace vboard::media {
namespace {

using video::Picture;
using video::Sampling;

std::optional<int> whole_number(std::string_view text) {
  int value = 0;
  const auto result = std::from_chars(text.data(), text.data() + text.size(), value);
  if (result.ec != std::errc() || result.ptr != text.data() + text.size() || value < 0) return std::nullopt;
  return value;
}

// Zero stands for unknown.
std::optional<Ratio> ratio(std::string_view text) {
  const auto terms = split(text, ':');
  if (terms.size() != 2) return std::nullopt;
  const auto numerator = whole_number(terms[0]);
  const auto denominator = whole_number(terms[1]);
  if (!numerator || !denominator) return std::nullopt;
  return *denominator == 0 ? Ratio() : Ratio(*numerator, *denominator);
}

}  // namespace

Y4mReader::Y4mReader(std::string path, Read read) : path_(std::move(path)), read_(std::move(read)) {
  const std::string line = read_line();
  if (!line.starts_with("YUV4MPEG2 ")) fail(line.empty() ? "it is empty" : "it is not a Y4M file");
  for (const std::string_view word : split(trimmed(std::string_view(line).substr(10)), ' ')) {
    if (!word.empty()) parse_tag(word[0], word.substr(1));
  }
  check_picture_size(path_, header_.width, header_.height);
  // Tools write square pixels when they do not know better, so that is not believed of a television size.
  const bool stated = header_.aspect.num != 0 && header_.aspect != Ratio(1);
  header_.aspect = stated ? header_.aspect * Ratio(header_.width, header_.height)
                          : video::usual_aspect(header_.width, header_.height);
}

void Y4mReader::fail(const std::string& cause) const {
  throw Error(fmt::format("cannot read {}: {}", path_, cause));
}

// With its newline, unless the data ends first or it is too long.
std::string Y4mReader::read_line() {
  constexpr std::size_t longest = 1024;
  std::string line;
  for (char letter = 0; letter != '\n' && line.size() < longest && read_(&letter, 1) == 1;) line += letter;
  position_ += line.size();
  return line;
}

void Y4mReader::parse_tag(char tag, std::string_view value) {
  const auto valid = [&](auto parsed) {
    if (!parsed) fail("its Y4M header has a bad field " + quoted_text(tag + std::string(value)));
    return *parsed;
  };
  switch (tag) {
    case 'W': header_.width = valid(whole_number(value)); break;
    case 'H': header_.height = valid(whole_number(value)); break;
    case 'F': header_.frame_rate = valid(ratio(value)); break;
    case 'A': header_.aspect = valid(ratio(value)); break;
    case 'I': header_.interlaced = value == "t" || value == "b"; break;
    case 'C': parse_colour_space(value); break;
    case 'X': header_.full_range |= value == "COLORRANGE=FULL"; break;
    default: break;
  }
}

void Y4mReader::parse_colour_space(std::string_view name) {
  struct Kind {
    std::string_view prefix;
    int columns, rows;
  };
  for (const Kind& kind :
       {Kind{"420", 2, 2}, Kind{"411", 4, 1}, Kind{"422", 2, 1}, Kind{"444", 1, 1}, Kind{"mono", 0, 0}}) {
    if (!name.starts_with(kind.prefix)) continue;
    const std::string_view rest = name.substr(kind.prefix.size());
    header_.chroma_columns = kind.columns;
    header_.chroma_rows = kind.rows;
    header_.alpha = name == "444alpha";
    if (rest.empty() || rest == "jpeg" || rest == "mpeg2" || rest == "paldv" || header_.alpha) return;
    header_.bits = whole_number(rest.substr(rest[0] == 'p' ? 1 : 0)).value_or(0);
    if (header_.bits >= 8 && header_.bits <= 16) return;
  }
  fail(fmt::format("its colour space {} is not 420, 411, 422, 444 or mono of 8 to 16 bits",
                   quoted_text(name)));
}

std::size_t Y4mReader::chroma_width() const {
  return header_.chroma_columns == 0 ? 0
                                     : (header_.width + header_.chroma_columns - 1) / header_.chroma_columns;
}

std::size_t Y4mReader::chroma_height() const {
  return header_.chroma_rows == 2 ? (header_.height + 1) / 2 : header_.height;
}

bool Y4mReader::read_frame_header() {
  const std::string line = read_line();
  if (line.empty() && frames_ == 0) fail("it has no frames");
  if (line.empty()) return false;
  ++frames_;
  if (!line.starts_with("FRAME") || !line.ends_with('\n')) {
    fail(
        fmt::format("frame {} does not begin with FRAME: the file is truncated, or its header gives the "
                    "wrong size or depth",
                    frames_));
  }
  return true;
}

std::vector<std::uint64_t> Y4mReader::index(InputFile& file) {
  const std::size_t luma = static_cast<std::size_t>(header_.width) * header_.height;
  const std::size_t frame_bytes =
      (luma * (header_.alpha ? 2 : 1) + 2 * chroma_width() * chroma_height()) * (header_.bits > 8 ? 2 : 1);
  std::vector<std::uint64_t> starts;
  for (std::uint64_t start = position_; read_frame_header(); start = position_) {
    if (position_ + frame_bytes > file.size()) {
      fail(fmt::format("it is truncated: frame {} has {} of its {} bytes", frames_, file.size() - position_,
                       frame_bytes));
    }
    starts.push_back(start);
    position_ += frame_bytes;
    file.seek(position_);
  }
  return starts;
}

void Y4mReader::read_samples(std::span<std::uint16_t> samples) {
  const int bits = header_.bits;
  bytes_.resize(bits == 8 ? samples.size() : 0);
  const std::size_t wanted = bits == 8 ? samples.size() : samples.size_bytes();
  if (read_(bits == 8 ? static_cast<void*>(bytes_.data()) : samples.data(), wanted) != wanted) {
    fail(fmt::format("it is truncated in frame {}", frames_));
  }
  if (bits == 8) {
    std::transform(bytes_.begin(), bytes_.end(), samples.begin(), [](int byte) { return byte << 2; });
  } else if (bits == 10) {
    for (std::uint16_t& sample : samples) sample = sample > 1023 ? 1023 : sample;
  } else {
    for (std::uint16_t& sample : samples)
      sample = std::min(((sample << 10) + (1 << (bits - 1))) >> bits, 1023);
  }
}

// 4:2:0 chroma lies between two rows, of one field if the clip is interlaced. 4:1:1 chroma is repeated.
void Y4mReader::read_subsampled_plane(Picture& picture, int plane) {
  const auto width = static_cast<int>(chroma_width());
  const auto height = static_cast<int>(chroma_height());
  samples_.resize(chroma_width() * chroma_height());
  read_samples(samples_);
  const int fields = header_.interlaced && header_.height % 4 == 0 ? 2 : 1;
  for (int y = 0; y < header_.height; ++y) {
    const auto out = picture.row(plane, y);
    if (header_.chroma_rows == 1) {
      for (std::size_t x = 0; x < out.size(); ++x) out[x] = samples_[y * width + x / 2];
      continue;
    }
    const int nearer = y / fields / 2 * fields + y % fields;
    const int beyond = nearer + (y / fields % 2 == 0 ? -fields : fields);
    const int further = beyond < 0 || beyond >= height ? nearer : beyond;
    for (int x = 0; x < width; ++x)
      out[x] = (3 * samples_[nearer * width + x] + samples_[further * width + x] + 2) >> 2;
  }
}

bool Y4mReader::read(Picture& picture) {
  if (!read_frame_header()) return false;
  const Sampling sampling = header_.chroma_columns == 1 ? Sampling::ycbcr444 : Sampling::ycbcr422;
  if (picture.width() != header_.width || picture.height() != header_.height ||
      picture.sampling() != sampling) {
    picture = Picture(header_.width, header_.height, sampling);
  }
  read_samples(picture.plane(0));
  for (int plane = 1; plane < 3; ++plane) {
    if (header_.chroma_columns == 0) {
      std::fill(picture.plane(plane).begin(), picture.plane(plane).end(), video::neutral_chroma);
    } else if (header_.chroma_columns == 4 || header_.chroma_rows == 2) {
      read_subsampled_plane(picture, plane);
    } else {
      read_samples(picture.plane(plane));
    }
  }
  if (header_.alpha) {
    samples_.resize(picture.plane(0).size());
    read_samples(samples_);
  }
  return true;
}

std::string with_suffix(const std::string& path, std::string_view suffix) {
  const std::size_t name = path.rfind('/') + 1;
  const bool packed = path.ends_with(".gz") || path.ends_with(".xz");
  const std::size_t stem_end = path.size() - (packed ? 3 : 0);
  const std::size_t dot = std::string_view(path).substr(0, stem_end).rfind('.');
  return std::string(path).insert(dot == std::string::npos || dot <= name ? stem_end : dot, suffix);
}

Y4mWriter::Y4mWriter(const std::string& path) : path_(path), file_(std::make_unique<OutputFile>(path)) {}

void Y4mWriter::write(const Picture& picture, Ratio frame_rate, video::Scan scan) {
  if (picture.sampling() == Sampling::rgb) {
    write(video::convert(picture, Sampling::ycbcr444, video::usual_colorimetry(picture.height())), frame_rate,
          scan);
    return;
  }
  const Ratio pixel_aspect =
      video::usual_aspect(picture.width(), picture.height()) / Ratio(picture.width(), picture.height());
  const std::string header =
      fmt::format("YUV4MPEG2 W{} H{} F{}:{} I{} A{}:{} C{}p10 XCOLORRANGE=LIMITED\n", picture.width(),
                  picture.height(), frame_rate.num, frame_rate.den, "ptb"[static_cast<int>(scan)],
                  pixel_aspect.num, pixel_aspect.den, picture.sampling() == Sampling::ycbcr422 ? 422 : 444);
  if (header != header_) {
    if (!header_.empty()) {
      file_->commit();
      file_ = std::make_unique<OutputFile>(with_suffix(path_, fmt::format("-{}", ++files_)));
    }
    header_ = header;
    file_->write(header);
  }
  file_->write("FRAME\n");
  for (int plane = 0; plane < 3; ++plane)
    file_->write(picture.plane(plane).data(), picture.plane(plane).size_bytes());
}

}  // namespace vboard::media
