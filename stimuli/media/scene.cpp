#include <algorithm>
#include <cmath>
#include <vector>

#include "vboard/cores/support/exact_math.hpp"
#include "vboard/cores/support/random.hpp"
#include "vboard/cores/video/color.hpp"
#include "vboard/stimuli/media/frames.hpp"

// Only the four IEEE operations are used, so the scene has the same samples on every machine.
namespace vboard::media {
namespace {

using video::Picture;
using video::Sampling;

// Each from 0 to 1.
struct Shade {
  float red, green, blue;
};

float unit(float value) { return std::clamp(value, 0.0F, 1.0F); }

Shade mix(const Shade& from, const Shade& to, float amount) {
  const float t = unit(amount);
  return {from.red + (to.red - from.red) * t, from.green + (to.green - from.green) * t,
          from.blue + (to.blue - from.blue) * t};
}

Shade lit(const Shade& shade, float light) {
  return {shade.red * light, shade.green * light, shade.blue * light};
}

// Paints an RGB picture with `shade(x, y)`.
template <class Shader>
void paint(Picture& picture, int top, int bottom, const Shader& shade) {
  const auto code = [](float value) { return static_cast<std::uint16_t>(exact::round(unit(value) * 1023)); };
  for (int y = top; y < bottom; ++y) {
    const std::array rows{picture.row(0, y), picture.row(1, y), picture.row(2, y)};
    for (int x = 0; x < picture.width(); ++x) {
      const Shade color = shade(x, y);
      rows[0][x] = code(color.red);
      rows[1][x] = code(color.green);
      rows[2][x] = code(color.blue);
    }
  }
}

// Fractal noise from about -1 to 1 on a tile that repeats.
class Texture {
 public:
  Texture() : values_(size * size) {
    for (int cell = 64, octave = 0; cell >= 2; cell /= 2, ++octave)
      add_octave(cell, static_cast<float>(exact::sqrt(cell / 200.0)), octave);
  }

  float at(float x, float y) const {
    const auto column = static_cast<int>(x);
    const auto row = static_cast<int>(y);
    const auto along = [&](int line) {
      const float* values = &values_[line % size * size];
      return values[column % size] + (values[(column + 1) % size] - values[column % size]) * (x - column);
    };
    return along(row) + (along(row + 1) - along(row)) * (y - row);
  }

 private:
  static constexpr int size = 256;

  void add_octave(int cell, float amplitude, int seed) {
    const int cells = size / cell;
    const auto corner = [&](int column, int row) {
      return static_cast<float>(random_at(seed, row % cells * cells + column % cells) % 2048) / 1024 - 1;
    };
    const auto eased = [&](int position) {
      const float t = static_cast<float>(position % cell) / cell;
      return t * t * (3 - 2 * t);
    };
    for (int y = 0; y < size; ++y) {
      for (int x = 0; x < size; ++x) {
        const auto along = [&](int row) {
          return corner(x / cell, row) * (1 - eased(x)) + corner(x / cell + 1, row) * eased(x);
        };
        values_[y * size + x] +=
            amplitude * (along(y / cell) * (1 - eased(y)) + along(y / cell + 1) * eased(y));
      }
    }
  }

  std::vector<float> values_;
};

// Mountains at sunrise. `u` and `v` are in picture heights from the top left corner.
class Landscape {
 public:
  static constexpr float shore = 0.6F;

  explicit Landscape(int height) : pixel_(1.0F / height) {}

  Shade at(float u, float v) const {
    if (v < shore) return above_water(u, v);
    const float depth = v - shore;
    const float ripple = texture_.at(u * 150, v * 2600);
    const Shade reflection =
        above_water(u + 0.05F + (ripple * depth * 0.12F - 0.05F) * unit(u * 9), shore - depth * 1.7F);
    return mix(lit(reflection, 0.8F + 0.12F * ripple), {0.05F, 0.22F, 0.36F}, 0.15F + depth * 1.6F);
  }

 private:
  struct Ridge {
    float level, relief, roughness, snow;
    Shade color;
  };

  Shade sky(float u, float v) const {
    const float from_sun = (u - 0.95F) * (u - 0.95F) + (v - 0.2F) * (v - 0.2F);
    Shade shade = mix({0.13F, 0.33F, 0.72F}, {0.95F, 0.72F, 0.52F}, v * v * 4.5F);
    shade = mix(shade, {1, 0.95F, 0.75F}, 0.003F / (from_sun + 0.001F));
    return mix(shade, {0.97F, 0.92F, 0.9F}, 0.9F * texture_.at(u * 110, v * 420) - 0.15F);
  }

  Shade above_water(float u, float v) const {
    static constexpr std::array<Ridge, 3> nearest_first{{{0.55F, 0.035F, 260, 0, {0.12F, 0.33F, 0.12F}},
                                                         {0.47F, 0.06F, 130, 0, {0.24F, 0.36F, 0.36F}},
                                                         {0.34F, 0.13F, 85, 0.37F, {0.42F, 0.42F, 0.55F}}}};
    if (v < 0.15F) return sky(u, std::max(v, 0.0F));
    for (const Ridge& ridge : nearest_first) {
      const float below_crest =
          v - ridge.level + ridge.relief * texture_.at(u * ridge.roughness, ridge.roughness);
      if (below_crest < 0) continue;
      const float grain = texture_.at(u * ridge.roughness * 5 + v * 90, v * ridge.roughness * 4);
      const Shade ground = mix(ridge.color, {0.9F, 0.9F, 0.95F}, (ridge.snow - v + grain * 0.06F) * 40);
      const Shade shade = lit(ground, 0.9F + 0.4F * grain);
      return below_crest < pixel_ ? mix(above_water(u, v - pixel_), shade, below_crest / pixel_) : shade;
    }
    return sky(u, v);
  }

  float pixel_;
  Texture texture_;
};

// Saturated patches, then a grey scale.
Shade chart(int x, int width) {
  const int patch = x * 16 / width;
  const auto level = [&](int off_bit) { return (patch & off_bit) == 0 ? 0.75F : 0.0F; };
  return patch < 8 ? Shade{level(2), level(4), level(1)} : lit({1, 1, 1}, (patch - 7) / 8.0F);
}

// Half the balloon's width at `v`, which runs from 0 at its crown to 1 under its basket.
float balloon_radius(float v) {
  if (v < 0.55F) return static_cast<float>(exact::sqrt(1 - (v / 0.36 - 1) * (v / 0.36 - 1)));
  if (v < 0.84F) return 0.85F - (v - 0.55F) * 2.3F;
  return v < 0.9F ? 0.05F : 0.16F;
}

Shade balloon_shade(float across, float v) {
  static constexpr std::array<Shade, 4> gores{
      {{0.85F, 0.15F, 0.12F}, {0.92F, 0.78F, 0.15F}, {0.9F, 0.9F, 0.85F}, {0.15F, 0.35F, 0.8F}}};
  if (v >= 0.84F) return {0.35F, 0.22F, 0.1F};
  const float side = std::clamp(across, -1.0F, 1.0F);
  return lit(gores[static_cast<int>(8 + side * (3.2F + 1.5F * side * side)) % 4],
             0.9F + 0.15F * side - 0.25F * side * side);
}

class Scene : public Frames {
 public:
  explicit Scene(const FrameFormat& format)
      : format_(format),
        chart_top_(format.height * 17 / 40 * 2),
        sweep_top_(format.height * 37 / 80 * 2),
        pixel_aspect_(static_cast<float>(video::usual_aspect(format.width, format.height).value() *
                                         format.height / format.width)) {
    draw_background();
    draw_balloon();
    frame_ = background_;
  }

  const Picture& frame(std::uint64_t index) override {
    move_balloon(index);
    scroll_sweep(index);
    write_number(index);
    return frame_;
  }

 private:
  Picture finished(Picture rgb) const {
    return video::convert(std::move(rgb), format_.sampling, format_.colorimetry);
  }

  void draw_background() {
    const int width = format_.width;
    const float pixel = 1.0F / format_.height;
    const Landscape landscape(format_.height);
    Picture rgb(width, format_.height, Sampling::rgb);
    paint(rgb, 0, chart_top_,
          [&](int x, int y) { return landscape.at(x * pixel * pixel_aspect_, y * pixel); });
    paint(rgb, chart_top_, sweep_top_, [&](int x, int) { return chart(x, width); });
    std::vector<float> sweep(width);
    for (int x = 0; x < width; ++x)
      sweep[x] = static_cast<float>(0.5 + 0.35 * exact::sin(exact::pi * x * x / (5.0 * width)));
    paint(rgb, sweep_top_, format_.height, [&](int x, int) { return lit({1, 1, 1}, sweep[x]); });
    background_ = finished(std::move(rgb));
  }

  void draw_balloon() {
    const int height = format_.height / 4;
    const int half_width = std::min(static_cast<int>(height * 0.18F / pixel_aspect_), format_.width / 8) * 2;
    Picture rgb(2 * half_width, height, Sampling::rgb);
    for (int y = 0; y < height; ++y) {
      const float v = (y + 0.5F) / height;
      const float radius = balloon_radius(v) * half_width;
      balloon_reach_.push_back(std::min(static_cast<int>(radius / 2 + 1) * 2, half_width));
      paint(rgb, y, y + 1, [&](int x, int) { return balloon_shade((x - half_width + 0.5F) / radius, v); });
    }
    balloon_ = finished(std::move(rgb));
  }

  // Copies `count` pixels; the columns are even.
  void copy(const Picture& from, int from_x, int from_y, int to_x, int to_y, int count) {
    for (int plane = 0; plane < 3; ++plane) {
      const int shift = plane > 0 && format_.sampling == Sampling::ycbcr422 ? 1 : 0;
      std::copy_n(from.row(plane, from_y).begin() + (from_x >> shift), count >> shift,
                  frame_.row(plane, to_y).begin() + (to_x >> shift));
    }
  }

  // Goes from 0 to `range` and back.
  static int bounce(std::uint64_t distance, int range) {
    return range <= 0 ? 0 : range - std::abs(static_cast<int>(distance % (2 * range)) - range);
  }

  void move_balloon(std::uint64_t index) {
    for (int y = balloon_y_; y < balloon_y_ + balloon_.height(); ++y)
      copy(background_, balloon_x_, y, balloon_x_, y, balloon_.width());
    const int speed = 1 + format_.width / 640;
    balloon_x_ = 2 * bounce(index * speed + format_.width / 10, (format_.width - balloon_.width()) / 2);
    balloon_y_ = format_.height / 10 + bounce(index, format_.height / 6);
    for (int y = 0; y < balloon_.height(); ++y) {
      const int left = balloon_.width() / 2 - balloon_reach_[y];
      copy(balloon_, left, y, balloon_x_ + left, balloon_y_ + y, 2 * balloon_reach_[y]);
    }
  }

  void scroll_sweep(std::uint64_t index) {
    const int width = format_.width / 2 * 2;
    const auto shift = static_cast<int>(2 * index % std::max(width, 2));
    for (int y = sweep_top_; y < format_.height; ++y) {
      copy(background_, shift, y, 0, y, width - shift);
      copy(background_, 0, y, width - shift, y, shift);
    }
  }

  void write_number(std::uint64_t number) {
    // Five rows of three dots, one octal digit a row.
    static constexpr std::array<int, 10> font{075557, 026227, 071747, 071717, 055711,
                                              074717, 074757, 071111, 075757, 075717};
    constexpr int digits = 5;
    const int dot = std::min(format_.height / 240, format_.width / 64) * 2;
    const auto in_format = [&](std::uint16_t level) {
      const video::Color rgb{level, level, level};
      return format_.sampling == Sampling::rgb ? rgb : video::to_ycbcr(rgb, format_.colorimetry);
    };
    const std::array paper_and_ink{in_format(80), in_format(900)};
    for (int place = digits - 1; place >= 0; --place, number /= 10) {
      for (int y = 0; y < 7 * dot; ++y) {
        const int row = y / dot;
        const int dots = row >= 1 && row <= 5 ? (font[number % 10] >> (3 * (5 - row)) & 7) << 1 : 0;
        for (int column = 0; column < 5; ++column) {
          const int left = (3 + 4 * place + column) * dot;
          frame_.fill(3 * dot + y, left, left + dot, paper_and_ink[dots >> (4 - column) & 1]);
        }
      }
    }
  }

  FrameFormat format_;
  int chart_top_;
  int sweep_top_;
  float pixel_aspect_;
  Picture background_;
  Picture balloon_;
  std::vector<int> balloon_reach_;  // Half of each row's width.
  int balloon_x_ = 0;
  int balloon_y_ = 0;
  Picture frame_;
};

}  // namespace

std::unique_ptr<Frames> make_scene(const FrameFormat& format) { return std::make_unique<Scene>(format); }

}  // namespace vboard::media
