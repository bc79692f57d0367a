#pragma once

#include <functional>
#include <string_view>

namespace vboard::simd {

/// Whether a core should call its Highway form rather than its scalar one. False under `VBOARD_SIMD=scalar`
/// and on a processor with none of the targets built; `VBOARD_SIMD=avx2` holds the cores to AVX2.
bool enabled();

/// "scalar", or the Highway target in use, such as "AVX2".
std::string_view target_name();

/// Calls `action` once with the scalar forms and once under each SIMD target that this processor runs.
void for_each_target(const std::function<void(std::string_view name)>& action);

/// Calls `action` with the scalar forms.
void with_scalar(const std::function<void()>& action);

}  // namespace vboard::simd
