#include "vboard/stimuli/audio/i2s_settings.hpp"

#include <fmt/core.h>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/part.hpp"

namespace vboard::stimuli {

I2sSettings::I2sSettings(Part& owner)
    : owner_(owner),
      framing_(owner, "format", {"i2s", "left", "right", "dsp", "i2s_right", "i2s_packed"},
               "Philips I2S; left or right justified; DSP; Philips timing with the word at the end of its "
               "slot, or with all words in a row"),
      bits_(owner, "bits", 24, 8, 32, "Bits in a word"),
      slots_(owner, "slots", 2, 1, 20, "Words in a frame on each data line, packed with no gap"),
      lines_(owner, "lines", 1, 1, 4, "Data lines"),
      lsb_first_(owner, "lsb_first", false, "Words go least significant bit first") {}

audio::I2sFormat I2sSettings::format() const {
  using audio::I2sFormat;
  const int bits = static_cast<int>(*bits_);
  const I2sFormat choices[] = {I2sFormat::philips(bits),       I2sFormat::msb_justified(bits),
                               I2sFormat::lsb_justified(bits), {.framing = audio::Framing::pulse},
                               {.right_justified = true},      {.framing = audio::Framing::low_packed}};
  I2sFormat format = choices[*framing_];
  format.word_bits = format.slot_bits = bits;
  format.slots = static_cast<int>(*slots_);
  format.lines = static_cast<int>(*lines_);
  format.lsb_first = *lsb_first_;
  if (format.slots % 2 != 0 && !format.in_a_row())
    throw Error(owner_.name() + ".slots: only dsp and i2s_packed take an odd number");
  if (format.slots * bits > audio::max_frame_clocks || format.channels() > audio::max_channels) {
    throw Error(fmt::format("{}.slots: a frame has at most {} clocks and {} channels", owner_.name(),
                            audio::max_frame_clocks, audio::max_channels));
  }
  return format;
}

}  // namespace vboard::stimuli
