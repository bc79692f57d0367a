#include "vboard/testbenches/unit/support/environment.hpp"

#include <sys/wait.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace vboard::test {

std::string source_path(const std::string& relative) { return VBOARD_SOURCE_DIR "/" + relative; }

std::string build_path(const std::string& relative) { return VBOARD_BINARY_DIR "/" + relative; }

bool available(const std::string& file_or_program) {
  const bool found = file_or_program.starts_with('/')
                         ? std::filesystem::exists(file_or_program)
                         : shell("PATH=$PATH:/usr/sbin command -v " + file_or_program).status == 0;
  if (!found) std::printf("SKIPPED: needs %s\n", file_or_program.c_str());
  return found;
}

Scratch::Scratch() : folder_(std::filesystem::temp_directory_path() / "vboard-test-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories(std::filesystem::path(path(name)).parent_path());
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

Outcome shell(const std::string& command) {
  FILE* pipe = popen(("{ " + command + "\n} 2>&1 </dev/null").c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot run " + command);
  Outcome outcome;
  std::array<char, 4096> block{};
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), pipe)) {
    outcome.output.append(block.data(), got);
  }
  const int status = pclose(pipe);
  outcome.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  return outcome;
}

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

}  // namespace vboard::test
