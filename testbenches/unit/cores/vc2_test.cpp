#include <fmt/core.h>

#include <bit>
#include <boost/crc.hpp>
#include <catch2/catch.hpp>
#include <cmath>

#include "vboard/cores/support/simd.hpp"
#include "vboard/cores/vc2/carriage.hpp"
#include "vboard/stimuli/media/frames.hpp"
#include "vboard/testbenches/unit/support/environment.hpp"
#include "vboard/testbenches/unit/support/random_split.hpp"
#include "vboard/testbenches/unit/support/vc2_tools.hpp"

namespace vboard::vc2 {
namespace {

using test::from_hex;
using video::Picture;
using Bytes = std::vector<std::uint8_t>;

Bytes encode(const Format& format, const Picture& frame, int field = 0, Slack slack = Slack::spent) {
  Encoder encoder(format, slack);
  Bytes slices(format.picture_bytes());
  std::vector<std::uint32_t> pixels(format.width);
  for (int row = 0; row < format.height; ++row) {
    const int y = row * format.pictures_per_frame() + field;
    const std::array planes{frame.row(0, y).data(), frame.row(1, y).data(), frame.row(2, y).data()};
    for (int x = 0; x < format.width; ++x) pixels[x] = planes[0][x] | planes[1 + x % 2][x / 2] << 10;
    const int rows_of_slices = row + 1 == format.height ? format.slices_y() : (row + 2) / 8 - 1;
    const std::size_t complete = encoder.push_row(pixels, slices);
    if (complete != format.slice_offset(std::max(rows_of_slices, 0) * format.slices_x()))
      FAIL("the delay is wrong at row " << row);
  }
  return slices;
}

Picture round_trip(const Format& format, const Picture& frame) {
  Picture decoded(frame.width(), frame.height());
  for (int field = 0; field < format.pictures_per_frame(); ++field)
    REQUIRE(Decoder(format).decode(encode(format, frame, field), decoded, field));
  return decoded;
}

double psnr(const Picture& one, const Picture& other, std::initializer_list<int> planes) {
  double sum = 0;
  double count = 0;
  for (const int plane : planes) {
    const std::uint16_t* theirs = other.plane(plane).data();
    for (const std::uint16_t sample : one.plane(plane)) {
      const int error = sample - *theirs++;
      sum += error * error;
      ++count;
    }
  }
  return 10 * std::log10(1023.0 * 1023 * count / sum);
}

Picture pattern(const std::string& name, int width, int height) {
  return media::make_pattern(name, {width, height}, 1)->frame(0);
}

TEST_CASE("VC-2 quantisation factors are the standard's", "[vc2]") {
  const std::array expected{4,  5,  6,  7,  8,  10, 11, 13,  16,  19,  23,  27,
                            32, 38, 45, 54, 64, 76, 91, 108, 128, 152, 181, 215};
  for (int index = 0; index < 24; ++index) CHECK(quantisation_factor(index) == expected[index]);
}

TEST_CASE("VC-2 gives the known answers for one slice", "[vc2]") {
  const Format format{16, 8, 48};
  Picture picture(16, 8);
  const Picture black = picture;
  for (int y = 0; y < 8; ++y) {
    for (int x = 0; x < 16; ++x) {
      picture.row(0, y)[x] = 64 + 40 * x + 20 * y + (x >= 8 && y >= 4 ? 200 : 0);
      picture.row(1, y)[x / 2] = 512 - 30 * (x / 2);
      picture.row(2, y)[x / 2] = 512 + 25 * y;
    }
  }
  const Bytes known = from_hex(
      "3AF81431423566049369468F1B1D766082B7FFCBF977E5C3E5FFEE1861FFFFFFF203585F06F0F87FB5BFFFFFFFFFFFFF");
  simd::for_each_target([&](std::string_view) {
    CHECK(encode(format, black) == from_hex("0018500007" + std::string(86, 'F')));
    CHECK(encode(format, picture, 0, Slack::unused) == known);
  });
  REQUIRE(Decoder(format).decode(known, picture));
  boost::crc_32_type crc;
  for (int plane = 0; plane < 3; ++plane)
    crc.process_bytes(picture.plane(plane).data(), picture.plane(plane).size_bytes());
  CHECK(crc.checksum() == 0x5E3DD241);
}

TEST_CASE("VC-2 units have Level 65's headers, true offsets and consecutive numbers", "[vc2]") {
  const auto [name, header, parameters, length] =
      GENERATE(table<const char*, const char*, const char*, unsigned>(
          {{"720p59.94", "7802448040", "211018A2D510A4", 349944},
           {"720p50", "7802458040", "211018A2C1006900", 414745},
           {"1080p29.97", "7802508010", "21541808C5144824", 349945},
           {"1080p25", "7802518010", "21541808D1401824", 414745}}));
  const Format format = level_65(*video::find_raster(name)).value_or(Format{});
  Bytes stream;
  StreamWriter writer;
  for (int picture = 0; picture < 2; ++picture) writer.picture(format, Bytes(format.picture_bytes()), stream);
  writer.end_sequence(stream);

  Bytes expected;
  for (unsigned picture = 0; picture < 2; ++picture) {
    const Bytes units = from_hex(fmt::format("4242434400{:08X}{:08X}{}42424344C8{:08X}{:08X}{:08X}{}", 18,
                                             picture * length, header, length, 18, picture, parameters));
    expected.insert(expected.end(), units.begin(), units.end());
    expected.resize((picture + 1) * (18 + length));
  }
  for (const std::uint8_t byte : from_hex(fmt::format("424243441000000000{:08X}", length)))
    expected.push_back(byte);
  CHECK((stream == expected));
}

// The signs of the filter behind one coefficient of the coarsest HH band: the input that makes it largest.
Picture worst_case(int width, int height) {
  constexpr std::array signs{-1, 1,  1,  -1, -1, -1, -1, -1, 1,  1, 1, 1,
                             1,  -1, -1, -1, -1, -1, 1,  1,  -1, 1, 1, 1};
  Picture picture(width, height);
  for (int plane = 0; plane < 3; ++plane) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < picture.plane_width(plane); ++x)
        picture.row(plane, y)[x] = signs[(x + 22) % 24] == signs[(y + 22) % 24] ? 0 : 1023;
    }
  }
  return picture;
}

TEST_CASE("no picture overflows the VC-2 transform or overruns a slice, on any target", "[vc2]") {
  const Format format{208, 52, {729, 17}};
  for (const Picture& picture :
       {pattern("extremes", 208, 52), pattern("random", 208, 52), pattern("bars100", 208, 52),
        pattern("checker", 208, 52), pattern("scene", 208, 52), worst_case(208, 52)}) {
    Bytes scalar;
    simd::with_scalar([&] { scalar = encode(format, picture); });
    simd::for_each_target([&](std::string_view) { CHECK((encode(format, picture) == scalar)); });
    // A wrapped coefficient or a lost slice would be further from the picture than mid grey is.
    Picture grey(208, 52);
    grey.fill({512, 512, 512});
    CHECK(psnr(round_trip(format, picture), picture, {0, 1, 2}) > psnr(grey, picture, {0, 1, 2}) + 1);
    CHECK(psnr(round_trip({208, 52, 128}, picture), picture, {0, 1, 2}) >
          psnr(grey, picture, {0, 1, 2}) + 10);
  }

  std::vector<WaveletLevel> levels{{48, 1}, {24, 1}, {12, 1}};
  int largest = 0;
  const Picture worst = worst_case(48, 48);
  for (int y = 0; y < 48; ++y) {
    std::vector<std::int16_t> row(worst.row(0, y).begin(), worst.row(0, y).end());
    for (std::int16_t& sample : row) sample -= 512;
    if (!levels[0].push(row) || !levels[1].push(levels[0].output().ll) ||
        !levels[2].push(levels[1].output().ll))
      continue;
    for (const int coefficient : levels[2].output().hh) largest = std::max(largest, std::abs(coefficient));
  }
  CHECK(largest == Approx(8 * 2.75 * 2.75 * 511.5).margin(8));
}

// The transform as the standard states it, on a whole plane in 32 bits, with each band left in place.
std::vector<int> plain_transform(const Picture& picture, int plane) {
  const int width = picture.plane_width(plane);
  std::vector<int> values(picture.plane(plane).begin(), picture.plane(plane).end());
  for (int& value : values) value -= 512;
  const auto lift = [&](int start, int stride, int count) {
    const auto at = [&](int k) -> int& {
      return values[start + stride * (k < 0 ? 1 : k == count ? k - 2 : k)];
    };
    for (int k = 1; k < count; k += 2) at(k) -= (at(k - 1) + at(k + 1) + 1) >> 1;
    for (int k = 0; k < count; k += 2) at(k) += (at(k - 1) + at(k + 1) + 2) >> 2;
  };
  for (int step = 1; step < 8; step *= 2) {
    for (int y = 0; y < picture.height(); y += step) {
      for (int x = 0; x < width; x += step) values[y * width + x] *= 2;
      lift(y * width, step, width / step);
    }
    for (int x = 0; x < width; x += step) lift(x, step * width, picture.height() / step);
  }
  return values;
}

// The size of the one slice of a 16x8 picture, whose trailing zeros cost nothing.
int plain_bits(const std::array<std::vector<int>, 3>& planes, int qindex) {
  int total = 0;
  for (int block = 0; block < 2; ++block) {
    int bits = 0;
    int sent = 0;
    int rebuilt = 0;
    for (int index = 0; index < block_size; ++index) {
      const int number = band_of[index];
      const Band& band = bands[number];
      const int step = 8 / band.height;
      const int orientation = number == 0 ? 0 : (number - 1) % 3 + 1;
      const int column = (index - band.first) % band.width;
      const int x = (column >> block) * step + orientation % 2 * step / 2;
      const int y = (index - band.first) / band.width * step + orientation / 2 * step / 2;
      const int coefficient = planes[block == 0 ? 0 : 1 + column % 2][y * (16 >> block) + x];
      const Quantiser quantiser(band.index(qindex));
      const int value = quantiser.quantise(coefficient - (block == 0 && index == 1 ? rebuilt : 0));
      rebuilt = static_cast<int>(quantiser.dequantise(value));
      bits += value == 0 ? 1 : 2 * static_cast<int>(std::bit_width(std::abs(value) + 1U));
      if (value != 0) sent = bits;
    }
    total += sent;
  }
  return total;
}

TEST_CASE("the VC-2 rate control finds the lowest index that fits", "[vc2]") {
  const Picture scene = pattern("scene", 640, 360);
  const Picture extremes = pattern("extremes", 640, 360);
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    Picture piece(16, 8);
    const int left = random.between(0, 300) * 2;
    const int top = random.between(0, 350);
    for (int index = 0; index < 128; ++index) {
      piece.fill(index / 16, index % 16, index % 16 + 1,
                 (trial % 8 == 0 ? extremes : scene).pixel(left + index % 16, top + index / 16));
    }
    const std::array planes{plain_transform(piece, 0), plain_transform(piece, 1), plain_transform(piece, 2)};
    int lowest = 0;
    while (plain_bits(planes, lowest) > 48 * 8 - 7 - 9) ++lowest;
    CHECK(encode({16, 8, 48}, piece)[0] >> 1 == lowest);
  }
}

TEST_CASE("spending a VC-2 slice's slack brings pictures nearer", "[vc2]") {
  const Format format{208, 56, {243, 5}};
  const Picture picture = pattern(GENERATE("scene", "random", "extremes", "zone_plate"), 208, 56);
  Picture plain(208, 56);
  REQUIRE(Decoder(format).decode(encode(format, picture, 0, Slack::unused), plain));
  CHECK(psnr(round_trip(format, picture), picture, {0, 1, 2}) > psnr(plain, picture, {0, 1, 2}));
}

TEST_CASE("the VC-2 decoder survives any bytes", "[vc2]") {
  const Format format{64, 24, {243, 5}};
  const Bytes sound = encode(format, pattern("scene", 64, 24));
  Decoder decoder(format);
  Picture frame(64, 24);
  Random random(1);
  int refused = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    Bytes bytes = sound;
    for (int count = 1 << trial % 10; count > 0; --count)
      bytes[random.below(bytes.size())] = trial % 3 == 0 ? 0 : random.next();
    refused += decoder.decode(bytes, frame) ? 0 : 1;
  }
  CHECK(refused > 1000);
  CHECK(refused < 3000);
  CHECK(!decoder.decode(std::span(sound).first(100), frame));
}

TEST_CASE("ffmpeg decodes hard pictures to exactly our pixels", "[vc2]") {
  if (!test::available("ffmpeg")) return;
  const Format format = level_65(*video::find_raster("720p59.94")).value_or(Format{});
  Picture grey(1280, 720);
  grey.fill({512, 512, 512});
  Bytes stream;
  StreamWriter writer;
  std::vector<Picture> ours;
  for (const Picture& picture : {pattern("extremes", 1280, 720), pattern("rp219", 1280, 720),
                                 pattern("zone_plate", 1280, 720), worst_case(1280, 720), grey}) {
    const Bytes slices = encode(format, picture);
    writer.picture(format, slices, stream);
    REQUIRE(Decoder(format).decode(slices, ours.emplace_back(1280, 720)));
  }
  writer.end_sequence(stream);
  const auto theirs = test::decode_with_ffmpeg(stream, format);
  REQUIRE(theirs.size() == ours.size());
  for (std::size_t index = 0; index < ours.size(); ++index) CHECK((theirs[index] == ours[index]));
}

// Which part of the photograph is cropped moves these figures by several decibels; this is its centre.
TEST_CASE("a photograph reaches the PSNR of the reference encoder", "[vc2]") {
  const std::string flower = "/usr/share/libjxl-testdata/jxl/flower/flower.png";
  if (!test::available(flower) || !test::available("ffmpeg")) return;
  const auto [name, luma, chroma] = GENERATE(table<const char*, double, double>(
      {{"720p50", 50.0, 52.0}, {"720p59.94", 48.2, 50.7}, {"1080p25", 46.4, 48.7}}));
  const video::Raster& raster = *video::find_raster(name);
  const test::Scratch scratch;
  REQUIRE(test::shell(
              fmt::format("ffmpeg -nostdin -v error -i {} -vf crop={}:{} -pix_fmt yuv422p10le -strict -1 {}",
                          flower, raster.width, raster.height, scratch.path("a.y4m")))
              .status == 0);
  const Picture original =
      media::open_frames(scratch.path("a.y4m"), {raster.width, raster.height}, video::Fit::contain)->frame(0);
  const Picture decoded = round_trip(level_65(raster).value_or(Format{}), original);
  CHECK(psnr(decoded, original, {0}) > luma);
  CHECK(psnr(decoded, original, {1, 2}) > chroma);
}

TEST_CASE("the VC-2 carrier is a legal SD raster however its input is cut", "[vc2]") {
  const video::Raster& source = *video::find_raster(GENERATE("720p50", "1080p29.97"));
  const Carriage carriage = Carriage::of(source).value_or(Carriage{});
  const Picture picture = pattern("random", source.width, source.height);
  std::vector<std::uint32_t> bus(source.clocks_per_frame() * 7 / 4);
  video::Framer(source).process(picture, bus);

  const std::size_t count = bus.size() * carriage.words_per_clock().num / carriage.words_per_clock().den;
  std::vector<std::uint32_t> whole(count);
  std::vector<std::uint32_t> pieces(count);
  CHECK(Transmitter(carriage).process(bus, whole) == count);
  Transmitter transmitter(carriage);
  std::size_t written = 0;
  test::split_at_random(bus.size(), 1, [&](std::size_t offset, std::size_t clocks) {
    written +=
        transmitter.process(std::span(bus).subspan(offset, clocks), std::span(pieces).subspan(written));
  });
  CHECK((pieces == whole));

  // Reserved codes occur only in timing codes, which keep the carrier's spacing. Between them lie the slices.
  const video::Raster& carrier = *carriage.carrier;
  Bytes carried;
  std::size_t first_byte = 0;
  std::size_t last_eav = 0;
  bool active = false;
  int faults = 0;
  for (std::size_t index = 0; index + 4 < count; ++index) {
    if (whole[index] == 0x3FF) {
      const auto code = video::TimingCode::from_xyz(whole[index + 3]);
      if (code.end_of_active && last_eav != 0 &&
          index - last_eav != static_cast<std::size_t>(carrier.clocks_per_line()))
        ++faults;
      if (code.end_of_active) last_eav = index;
      active = !code.end_of_active && !code.vertical_blanking &&
               !(whole[index + 4] == 0x200 && whole[index + 5] == 0x040);
      index += 3;
    } else if (whole[index] < 4 || whole[index] > 0x3FB) {
      ++faults;
    } else if (active) {
      if (carried.empty()) first_byte = index;
      carried.push_back(whole[index]);
    }
  }
  CHECK(faults == 0);
  const double first_row = ((source.active[0].first - 1) * source.clocks_per_line() + source.active_start()) *
                           carriage.words_per_clock().value();
  CHECK(first_byte == Approx(first_row + carriage.delay()).margin(1));
  Bytes expected = encode(carriage.format, picture);
  if (carriage.format.fields) {
    const Bytes second = encode(carriage.format, picture, 1);
    expected.insert(expected.end(), second.begin(), second.end());
  }
  REQUIRE(carried.size() > expected.size());
  CHECK(std::equal(expected.begin(), expected.end(), carried.begin()));
}

}  // namespace
}  // namespace vboard::vc2
