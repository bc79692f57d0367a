#pragma once

#include <memory>
#include <string>
#include <vector>

#include "vboard/rtl_bridge/module.hpp"

namespace vboard::rtl {

/// Verilates a user's module, compiles it and loads it; this takes Verilator and a C++ compiler on the PATH.
/// Other modules and included files are looked for beside `files`. An empty `top` stands for the first
/// file's name. Throws `Error` with what the tools said.
std::unique_ptr<Module> compile_module(const std::vector<std::string>& files, std::string top = "");

}  // namespace vboard::rtl
