#pragma once

#include <string>

#include "vboard/chips/ad9380/digital_input.hpp"

/// Comparisons of the output stage's settings with what the link carries. Each gives the cause and the cure,
/// or nothing if the two agree.
namespace vboard::ad9380 {

std::string check_color_space(const RegisterFile& registers, const DigitalInput& link,
                              const OutputStage& output);
std::string check_window(const DigitalInput& link, const OutputStage& output);

}  // namespace vboard::ad9380
