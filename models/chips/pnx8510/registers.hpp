#pragma once

#include "vboard/kernel/register_map.hpp"

namespace vboard::pnx8510 {

const RegisterMap& primary_video_map();
const RegisterMap& secondary_video_map();
/// Of either audio channel, with the clocks of the video channel of the same number.
const RegisterMap& audio_map();

}  // namespace vboard::pnx8510
