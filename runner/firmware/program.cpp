#include "vboard/runner/firmware/program.hpp"

#include <dirent.h>
#include <elf.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "vboard/kernel/text.hpp"
#include "vboard/runner/location.hpp"
#include "vboard/stimuli/io/file.hpp"

// The preloaded library is built into ours, so it is there wherever the command is moved.
extern "C" const char vboard_preload_begin[], vboard_preload_end[];

namespace vboard::firmware {
namespace {

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

void require_dynamic(const std::string& path) {
  InputFile file(path);
  Elf64_Ehdr header{};
  if (file.read(&header, sizeof header) < SELFMAG || std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    return;  // a script
  Elf64_Ehdr ours{};
  std::memcpy(&ours, vboard_preload_begin, sizeof ours);
  if (header.e_ident[EI_CLASS] != ours.e_ident[EI_CLASS] || header.e_machine != ours.e_machine) {
    throw Error(path + " is built for another processor: build it for this machine");
  }
  file.seek(header.e_phoff);
  Elf64_Phdr segment{};
  for (int index = 0; index < header.e_phnum && file.read(&segment, sizeof segment) == sizeof segment;
       ++index) {
    if (segment.p_type == PT_INTERP) return;
  }
  throw Error(path +
              " is statically linked, so the library that gives it the board's devices cannot be "
              "preloaded: link it dynamically");
}

/// Empty if the process has gone.
std::string read_proc(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 4096> text;
  return {text.data(),
          static_cast<std::size_t>(std::max<ssize_t>(read(file.get(), text.data(), text.size()), 0))};
}

std::vector<char*> pointers_to(std::vector<std::string>& texts) {
  std::vector<char*> pointers(texts.size() + 1);
  std::transform(texts.begin(), texts.end(), pointers.begin(), [](std::string& text) { return text.data(); });
  return pointers;
}

std::vector<std::string> with_inherited(std::vector<std::string> environment) {
  const auto own = static_cast<std::ptrdiff_t>(environment.size());
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name(*entry, std::strcspn(*entry, "=") + 1);
    const auto same = [&](const std::string& other) { return other.starts_with(name); };
    if (std::none_of(environment.begin(), environment.begin() + own, same)) environment.emplace_back(*entry);
  }
  return environment;
}

/// Debian keeps i2c-tools in sbin, which is not on an ordinary user's PATH. The example drivers come last,
/// from the build tree or from where they are installed.
std::string search_path() {
  std::error_code ignored;
  const std::string own = std::filesystem::read_symlink("/proc/self/exe", ignored).parent_path();
  return fmt::format("{0}:/usr/sbin:/sbin:{1}/firmware:{1}/../libexec/vboard",
                     variable("PATH").empty() ? "/usr/bin:/bin" : variable("PATH"), own);
}

}  // namespace

Descriptor memory_file(const char* name, std::string_view contents) {
  Descriptor file(memfd_create(name, MFD_CLOEXEC));
  if (write(file.get(), contents.data(), contents.size()) != static_cast<ssize_t>(contents.size())) {
    throw Error(fmt::format("cannot make a file in memory: {}", std::strerror(errno)));
  }
  return file;
}

std::string path_of(const Descriptor& own) { return fmt::format("/proc/{}/fd/{}", getpid(), own.get()); }

std::string find_program(const std::string& name, const std::vector<std::string>& folders) {
  const bool bare = name.find('/') == std::string::npos;
  const std::string path_list = search_path();
  const std::vector<std::string_view> on_path = split(path_list, ':');
  for (const std::string& folder :
       bare ? std::vector<std::string>(on_path.begin(), on_path.end()) : folders) {
    const std::string path = resolve_path(folder, name);
    std::error_code failure;
    if (!std::filesystem::is_regular_file(path, failure) || access(path.c_str(), X_OK) != 0) continue;
    require_dynamic(path);
    return std::filesystem::absolute(path);
  }
  throw Error(fmt::format("there is no program {}{}", quoted_text(name),
                          bare ? " on the PATH; write ./NAME for one beside the bench" : " that may be run"));
}

Program::Program(const std::string& path, const std::vector<std::string>& arguments,
                 const std::string& folder, const std::vector<std::string>& environment)
    : library_(memory_file("vboard-preload", {vboard_preload_begin, vboard_preload_end})) {
  std::vector<std::string> words = arguments;
  // Python, for one, finds its own files from this.
  words.front() = path;
  std::vector<std::string> variables = environment;
  variables.push_back(fmt::format("LD_PRELOAD={} {}", path_of(library_), variable("LD_PRELOAD")));
  variables.push_back("ASAN_OPTIONS=verify_asan_link_order=0:" + variable("ASAN_OPTIONS"));
  variables.push_back("PATH=" + search_path());
  variables = with_inherited(std::move(variables));
  const std::vector<char*> argv = pointers_to(words);
  const std::vector<char*> envp = pointers_to(variables);

  std::fflush(nullptr);
  id_ = fork();
  if (id_ < 0) throw Error(fmt::format("cannot start {}: {}", path, std::strerror(errno)));
  if (id_ == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    std::signal(SIGXFSZ, SIG_DFL);
    if (chdir(folder.c_str()) == 0) execve(path.c_str(), argv.data(), envp.data());
    std::perror(path.c_str());
    _exit(127);
  }
  roots_ = {id_};
}

template <class Visit>
void Program::for_each_thread(const Visit& visit) const {
  std::vector<pid_t> processes = roots_;
  for (std::size_t index = 0; index < processes.size(); ++index) {
    const std::string tasks = fmt::format("/proc/{}/task/", processes[index]);
    const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(tasks.c_str()), closedir);
    while (const dirent* entry = folder ? readdir(folder.get()) : nullptr) {
      if (entry->d_name[0] == '.') continue;
      const std::string task = tasks + entry->d_name;
      visit(processes[index], std::stoi(entry->d_name), task);
      const std::string children = read_proc(task + "/children");
      for (const std::string_view word : split(children, ' ')) {
        const pid_t child = word.empty() ? id_ : std::stoi(std::string(word));
        if (std::count(processes.begin(), processes.end(), child) == 0) processes.push_back(child);
      }
    }
  }
}

Program::~Program() {
  // Stopped first, so that none can start another while they are being found.
  std::vector<pid_t> found;
  for_each_thread([&](pid_t process, pid_t /*thread*/, const std::string& /*folder*/) {
    kill(process, SIGSTOP);
    found.push_back(process);
  });
  for (const pid_t process : found) kill(process, SIGKILL);
  waitpid(id_, nullptr, 0);
}

std::optional<Exit> Program::poll() {
  // Left unreaped, so that its number cannot pass to a stranger.
  siginfo_t ended{};
  if (!exit_ && waitid(P_PID, id_, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == id_) {
    exit_ = ended.si_code == CLD_EXITED ? Exit{ended.si_status} : Exit{0, ended.si_status};
  }
  return exit_;
}

Program::Activity Program::activity(const std::vector<pid_t>& waiting) const {
  std::vector<std::string> folders;
  bool alone_and_waiting = false;
  const auto list_threads = [&] {
    folders.clear();
    for_each_thread([&](pid_t /*process*/, pid_t thread, const std::string& folder) {
      alone_and_waiting = folders.empty() && waiting == std::vector{thread};
      folders.push_back(folder);
    });
  };
  // Twice, since a thread that was looked at last may have woken the first and gone to sleep. With others
  // about, even a thread that waits on the board may have been sent a signal.
  Activity busiest = Activity::asleep;
  for (int look = 0; look < 2 && busiest == Activity::asleep; ++look) {
    list_threads();
    if (alone_and_waiting) break;
    for (const std::string& folder : folders) {
      const std::string status = read_proc(folder + "/stat");
      // The state follows the name, which is in brackets. A thread that has just gone may have woken another.
      const char state = status.empty() ? 'R' : status[status.rfind(')') + 2];
      if (state == 'R' || state == 'D') busiest = std::max(busiest, Activity::running);
      if (state == 'T' || state == 't') busiest = Activity::stopped;
    }
  }
  return busiest;
}

void Program::set_known(std::vector<pid_t> processes) {
  processes.push_back(id_);
  std::sort(processes.begin(), processes.end());
  processes.erase(std::unique(processes.begin(), processes.end()), processes.end());
  roots_ = std::move(processes);
}

}  // namespace vboard::firmware
