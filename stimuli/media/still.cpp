#include "vboard/stimuli/media/still.hpp"

#include <fmt/core.h>
#include <png.h>

#include <cstdio>
#include <cstring>
#include <memory>

// libjpeg's headers need <cstdio> before them, and this order.
// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on

#include "vboard/cores/video/color.hpp"
#include "vboard/cores/video/scale.hpp"
#include "vboard/kernel/error.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::media {
namespace {

using video::Picture;
using video::Sampling;

[[noreturn]] void fail(const std::string& path, std::string_view cause) {
  throw Error(fmt::format("cannot read {}: {}", path, cause));
}

struct PngReader {
  InputFile file;
  png_structp png =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error, [](png_structp, png_const_charp) {});
  png_infop info = png_create_info_struct(png);

  explicit PngReader(const std::string& path) : file(path) { png_set_read_fn(png, this, on_read); }
  ~PngReader() { png_destroy_read_struct(&png, &info, nullptr); }

  static void on_error(png_structp png, png_const_charp message) {
    fail(static_cast<PngReader*>(png_get_error_ptr(png))->file.path(), fmt::format("bad PNG: {}", message));
  }
  static void on_read(png_structp png, png_bytep into, std::size_t bytes) {
    InputFile& file = static_cast<PngReader*>(png_get_io_ptr(png))->file;
    if (file.read(into, bytes) != bytes) fail(file.path(), "the PNG is cut short");
  }
};

// From big-endian 16-bit RGBA.
void store_png_row(const png_byte* bytes, bool eight_bit, Picture& picture, int y) {
  const auto sample = [&](int index) {
    return static_cast<unsigned>(bytes[2 * index] << 8 | bytes[2 * index + 1]);
  };
  for (int plane = 0; plane < 3; ++plane) {
    const auto row = picture.row(plane, y);
    for (int x = 0; x < picture.width(); ++x) {
      const unsigned shown = (sample(4 * x + plane) * sample(4 * x + 3) + 32767) / 65535;
      row[x] = eight_bit ? video::widen_full_range(shown >> 8) : shown >> 6;
    }
  }
}

struct JpegReader {
  std::string path;
  jpeg_decompress_struct jpeg{};
  jpeg_error_mgr errors{};

  explicit JpegReader(std::string file_path) : path(std::move(file_path)) {
    jpeg.err = jpeg_std_error(&errors);
    errors.error_exit = on_error;
    // libjpeg would fill in for missing or corrupt data with grey.
    errors.emit_message = [](j_common_ptr state, int /*level*/) {
      const int code = state->err->msg_code;
      if (code == JWRN_JPEG_EOF || code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE ||
          code == JWRN_MUST_RESYNC)
        on_error(state);
    };
    jpeg.client_data = this;
    jpeg_create_decompress(&jpeg);
  }
  ~JpegReader() { jpeg_destroy_decompress(&jpeg); }

  static void on_error(j_common_ptr state) {
    std::array<char, JMSG_LENGTH_MAX> message{};
    state->err->format_message(state, message.data());
    fail(static_cast<JpegReader*>(state->client_data)->path, fmt::format("bad JPEG: {}", message.data()));
  }
};

// The orientation tag in an Exif segment's first directory, from 1 to 8; else 0.
unsigned exif_orientation(std::span<const JOCTET> segment) {
  constexpr unsigned orientation_tag = 0x112;
  if (segment.size() < 14 || std::memcmp(segment.data(), "Exif", 4) != 0) return 0;
  const auto tiff = segment.subspan(6);
  const auto number = [&](std::size_t at, std::size_t bytes) {
    unsigned value = 0;
    for (std::size_t index = 0; index < bytes && at + bytes <= tiff.size(); ++index) {
      value = value << 8 | tiff[tiff[0] == 'M' ? at + index : at + bytes - 1 - index];
    }
    return value;
  };
  const std::size_t directory = number(4, 4);
  for (std::size_t entry = 0; entry < number(directory, 2); ++entry) {
    const std::size_t at = directory + 2 + 12 * entry;
    if (number(at, 2) == orientation_tag && number(at + 8, 2) <= 8) return number(at + 8, 2);
  }
  return 0;
}

Picture upright(Picture stored, unsigned orientation) {
  if (orientation <= 1) return stored;
  const bool transposed = orientation >= 5;
  const bool mirrored = orientation == 2 || orientation == 3 || orientation >= 7;
  const bool flipped = orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7;
  Picture result(transposed ? stored.height() : stored.width(), transposed ? stored.width() : stored.height(),
                 Sampling::rgb);
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = 0; y < stored.height(); ++y) {
      const int down = flipped ? stored.height() - 1 - y : y;
      for (int x = 0; x < stored.width(); ++x) {
        const int across = mirrored ? stored.width() - 1 - x : x;
        (transposed ? result.row(plane, across)[down] : result.row(plane, down)[across]) =
            stored.row(plane, y)[x];
      }
    }
  }
  return result;
}

}  // namespace

void check_picture_size(const std::string& path, std::int64_t width, std::int64_t height) {
  constexpr int longest_side = 16384;
  if (width < 1 || height < 1 || width > longest_side || height > longest_side ||
      width * height > 64'000'000) {
    fail(path, fmt::format("its size, {}x{}, is outside the limits of 1 to {} a side and 64 million pixels",
                           width, height, longest_side));
  }
}

Picture read_png(const std::string& path) {
  PngReader reader(path);
  png_structp png = reader.png;
  png_read_info(png, reader.info);
  const auto width = static_cast<int>(png_get_image_width(png, reader.info));
  const auto height = static_cast<int>(png_get_image_height(png, reader.info));
  check_picture_size(path, width, height);
  const bool eight_bit = png_get_bit_depth(png, reader.info) <= 8;
  png_set_expand(png);
  png_set_expand_16(png);
  png_set_gray_to_rgb(png);
  png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
  const int passes = png_set_interlace_handling(png);
  png_read_update_info(png, reader.info);

  Picture picture(width, height, Sampling::rgb);
  const std::size_t row_bytes = png_get_rowbytes(png, reader.info);
  const int rows_kept = passes == 1 ? 1 : height;
  std::vector<png_byte> rows(row_bytes * rows_kept);
  for (int pass = 1; pass <= passes; ++pass) {
    for (int y = 0; y < height; ++y) {
      png_byte* row = &rows[y % rows_kept * row_bytes];
      png_read_row(png, row, nullptr);
      if (pass == passes) store_png_row(row, eight_bit, picture, y);
    }
  }
  return picture;
}

Picture read_jpeg(const std::string& path) {
  const std::string bytes = read_file(path, 256 << 20);
  JpegReader reader(path);
  jpeg_decompress_struct& jpeg = reader.jpeg;
  jpeg_mem_src(&jpeg, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
  jpeg_save_markers(&jpeg, JPEG_APP0 + 1, 0xFFFF);
  jpeg_read_header(&jpeg, TRUE);
  check_picture_size(path, jpeg.image_width, jpeg.image_height);
  unsigned orientation = 0;
  for (auto* marker = jpeg.marker_list; marker != nullptr && orientation == 0; marker = marker->next) {
    orientation = exif_orientation({marker->data, marker->data_length});
  }
  const bool inks = jpeg.out_color_space == JCS_CMYK;
  if (!inks) jpeg.out_color_space = JCS_RGB;
  jpeg_start_decompress(&jpeg);

  Picture picture(static_cast<int>(jpeg.output_width), static_cast<int>(jpeg.output_height), Sampling::rgb);
  std::vector<JSAMPLE> row(jpeg.output_width * jpeg.output_components);
  for (int y = 0; y < picture.height(); ++y) {
    JSAMPROW start = row.data();
    jpeg_read_scanlines(&jpeg, &start, 1);
    for (int plane = 0; plane < 3; ++plane) {
      for (int x = 0; x < picture.width(); ++x) {
        // CMYK is stored inverted.
        picture.row(plane, y)[x] =
            video::widen_full_range(inks ? row[4 * x + plane] * row[4 * x + 3] / 255 : row[3 * x + plane]);
      }
    }
  }
  return upright(std::move(picture), orientation);
}

Exhibits::Image to_image(std::string title, const Picture& picture, video::Colorimetry colorimetry) {
  const Picture rgb = video::convert(picture, Sampling::rgb, colorimetry);
  Exhibits::Image image{std::move(title), rgb.width(), rgb.height(),
                        std::vector<std::uint8_t>(3 * rgb.plane(0).size())};
  for (int plane = 0; plane < 3; ++plane) {
    const auto samples = rgb.plane(plane);
    for (std::size_t index = 0; index < samples.size(); ++index)
      image.rgb[3 * index + plane] = samples[index] >> 2;
  }
  if (!rgb.empty()) image.aspect = video::usual_aspect(rgb.width(), rgb.height()).value();
  return image;
}

void write_png(const std::string& path, const Picture& picture, video::Colorimetry colorimetry) {
  const Exhibits::Image image = to_image("", picture, colorimetry);
  png_image png{};
  png.version = PNG_IMAGE_VERSION;
  png.width = image.width;
  png.height = image.height;
  png.format = PNG_FORMAT_RGB;
  png.flags = PNG_IMAGE_FLAG_FAST;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&png, bytes.data(), &size, 0, image.rgb.data(), 0, nullptr) == 0) {
    throw Error(fmt::format("cannot write {}: {}", path, png.message));
  }
  write_file(path, std::string_view(bytes).substr(0, size));
}

}  // namespace vboard::media
