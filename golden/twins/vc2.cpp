#include "vboard/cores/vc2/quantiser.hpp"
#include "vboard/cores/vc2/wavelet.hpp"
#include "vboard/golden/twin.hpp"

namespace vboard::golden::twins {
namespace {

enum Input : std::uint8_t { even, odd, last, low_index, high_index };
constexpr int lowest = -8192;
constexpr int highest = 8191;

// Gives each pair's coefficients in the cycle after it, when the next even sample is known.
class LiftingStage {
 public:
  void operator()(const Block& block) {
    for (std::size_t start = 0, end = 0; start < block.size; start = end) {
      const std::size_t first_pair = row_.size() / 2;
      do {
        for (const Input input : {even, odd}) row_.push_back(static_cast<std::int16_t>(block.in[input][end]));
      } while (block.in[last][end++] == 0 && end < block.size);
      for (auto& band : bands_) band.resize(row_.size() / 2);
      vc2::lift_row(row_, 1, bands_[0], bands_[1]);
      for (std::size_t cycle = start; cycle < end; ++cycle) give(block, cycle, first_pair + cycle - start);
      if (block.in[last][end - 1] != 0) row_.clear();
    }
  }

 private:
  void give(const Block& block, std::size_t cycle, std::size_t pair) {
    // Beyond this index nothing changes: the result is zero.
    constexpr Value coarsest = 64;
    for (std::size_t band = 0; band < 2; ++band) {
      const Value coefficient = pair > 0 ? bands_[band][pair - 1] : end_of_row_[band];
      block.out[band][cycle] = coefficient;
      block.out[2 + band][cycle] =
          coefficient == dont_care ? dont_care
                                   : vc2::quantisers[indices_[band]].quantise(static_cast<int>(coefficient));
      end_of_row_[band] = bands_[band][pair];
      indices_[band] = std::min(block.in[low_index + band][cycle], coarsest);
    }
  }

  std::vector<std::int16_t> row_;
  std::array<std::vector<std::int16_t>, 2> bands_;
  std::array<Value, 2> end_of_row_{dont_care, dont_care};
  std::array<Value, 2> indices_{};
};

void extremes(Stimulus& stimulus) {
  for (int pair = 0; pair < 1024; ++pair) {
    const auto sample = [&] { return stimulus.random.one_in(2) ? lowest : highest; };
    stimulus.add({sample(), sample(), stimulus.random.one_in(4), pair % 128, pair / 8});
  }
}

// Rows of one pair whose high band falls just below and just on the quantiser's steps.
void quantiser_steps(Stimulus& stimulus) {
  for (int index = 0; index < 60; ++index) {
    const auto factor = static_cast<int>(vc2::quantisation_factor(index));
    for (const int steps : {1, 2, 3, 4 * 32760 / factor}) {
      const int threshold = std::min((steps * factor + 7) / 8, 2 * highest);
      for (const int difference : {threshold - 1, threshold, -threshold})
        stimulus.add({-difference / 2, difference - difference / 2, 1, index, index});
    }
  }
}

void noise(Stimulus& stimulus) {
  Random& random = stimulus.random;
  while (stimulus.wants_more()) {
    const int range = highest >> random.below(10);
    for (int left = random.between(1, 960); left > 0; --left) {
      stimulus.add({random.between(-range, range), random.between(-range, range), left == 1 ? 1 : 0,
                    random.below(48), random.below(48)});
    }
  }
}

}  // namespace

Twin vc2() {
  return {
      .summary = "VC-2's LeGall 5/3 lifting stage along a row, with the quantiser on both bands",
      .fidelity = "standard",
      .page = "docs/cores/vc2.md",
      .latency = 4,
      .inputs = {{"even", 14, "Sample 2n of the row, before it is doubled", true},
                 {"odd", 14, "Sample 2n + 1", true},
                 {"last", 1, "This pair ends the row"},
                 {"low_index", 7, "The quantisation index for this pair's low band"},
                 {"high_index", 7, "The same for its high band"}},
      .outputs = {{"low", 16, "The low band of the pair before this cycle's", true},
                  {"high", 16, "Its high band", true},
                  {"low_quantised", 16, "The low band, quantised", true},
                  {"high_quantised", 16, "The high band, quantised", true}},
      .reference = [](const Settings&) { return LiftingStage(); },
      .cases = {{"extremes", extremes}, {"quantiser-steps", quantiser_steps}, {"noise", noise}},
      .faults = {{"18'sd2", "18'sd1"}, {"last0 ? even0 : ", ""}},
  };
}

}  // namespace vboard::golden::twins
