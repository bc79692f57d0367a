#include "vboard/rtl_bridge/compile.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <filesystem>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/file.hpp"
#include "vboard/stimuli/io/process.hpp"

namespace vboard::rtl {
namespace {

constexpr std::pair<std::string_view, std::string_view> toolkit[] = {
#include "toolkit.inc"
};

bool is_identifier(std::string_view name) {
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name.front())) == 0 &&
         std::all_of(name.begin(), name.end(),
                     [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
}

}  // namespace

std::unique_ptr<Module> compile_module(const std::vector<std::string>& files, std::string top) {
  if (top.empty()) top = std::filesystem::path(files.at(0)).stem();
  if (!is_identifier(top)) {
    throw Error(fmt::format("{} is not the name of a module: say which is the top one", quoted_text(top)));
  }
  const TemporaryFolder folder;
  for (const auto& [name, text] : toolkit) write_file(fmt::format("{}/{}", folder.path(), name), text);

  std::vector<std::string> command{"sh", folder.path() + "/compile.sh", folder.path(), top};
  for (const std::string& file : files) {
    const InputFile readable(file);
    const std::filesystem::path path = std::filesystem::absolute(file);
    command.insert(command.end(), {"-y", path.parent_path(), path});
  }
  Process compiler(command);
  if (!compiler.wait().success()) {
    constexpr std::size_t most_shown = 4000;
    throw Error(fmt::format("{} does not compile:\n{}", files.front(),
                            trimmed(compiler.output().substr(0, most_shown))));
  }

  // The library stays loaded, since it holds the module's code.
  void* library = dlopen((folder.path() + "/model.so").c_str(), RTLD_NOW | RTLD_LOCAL);
  void* make = library == nullptr ? nullptr : dlsym(library, ("vboard_make_" + top).c_str());
  if (make == nullptr) throw Error(fmt::format("cannot load module {}: {}", top, dlerror()));
  return std::unique_ptr<Module>(reinterpret_cast<Module* (*)()>(make)());
}

}  // namespace vboard::rtl
