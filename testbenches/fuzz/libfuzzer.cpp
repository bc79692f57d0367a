// The entry point for libFuzzer. VBOARD_FUZZ_TARGET picks the parser.
#include <cstdint>
#include <cstdlib>
#include <filesystem>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/process.hpp"
#include "vboard/testbenches/fuzz/targets.hpp"

namespace {

const vboard::fuzz::Target& chosen_target() {
  const char* name = std::getenv("VBOARD_FUZZ_TARGET");
  std::vector<std::string> names;
  for (const vboard::fuzz::Target& target : vboard::fuzz::targets()) {
    if (name != nullptr && target.name == name) return target;
    names.emplace_back(target.name);
  }
  vboard::throw_unknown("VBOARD_FUZZ_TARGET", name == nullptr ? "" : name, names);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const vboard::fuzz::Target& target = chosen_target();
  static const vboard::TemporaryFolder folder;
  try {
    target.parse({reinterpret_cast<const char*>(data), size}, folder.path());
  } catch (const vboard::Error&) {
  }
  for (const auto& entry : std::filesystem::directory_iterator(folder.path()))
    std::filesystem::remove_all(entry);
  return 0;
}
