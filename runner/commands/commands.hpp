#pragma once

#include <string>
#include <vector>

namespace vboard::commands {

inline constexpr int exit_passed = 0;
inline constexpr int exit_failed = 1;
inline constexpr int exit_bad_input = 2;

/// The whole `vboard` command, for a program that adds part types of its own first.
int main(int argc, char** argv);

// Each takes the words after its name, returns the exit status, and throws `Error` for bad input.
using Words = std::vector<std::string>;
int run(const Words& words);
int exec(const Words& words);
int shell(const Words& words);
int doctor(const Words& words);
int parts(const Words& words);
int regs(const Words& words);
int bench(const Words& words);
int new_bench(const Words& words);
int run_regression(const Words& words);
int vectors(const Words& words);
int diff(const Words& words);
int crosscheck(const Words& words);

}  // namespace vboard::commands
