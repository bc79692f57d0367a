#include "vboard/stimuli/media/ffmpeg.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>
#include <vector>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"

namespace vboard::media {

FfmpegDecoder::FfmpegDecoder(const std::string& path, video::Colorimetry colorimetry)
    : path_(path),
      messages_(fdopen(memfd_create("ffmpeg", MFD_CLOEXEC), "r"), std::fclose),
      frames_(nullptr, std::fclose) {
  std::array<int, 2> ends{};
  if (!messages_ || pipe2(ends.data(), O_CLOEXEC) != 0)
    throw Error(fmt::format("cannot read {}: {}", path, std::strerror(errno)));
  frames_.reset(fdopen(ends[0], "r"));

  // The prefix and the list keep a name, or a playlist's contents, from being taken as an option or a URL.
  // The width is made even because ffmpeg 5 writes short chroma rows otherwise.
  const std::string filter = fmt::format(
      "scale=ceil(iw/"
      "2)*2:ih:in_color_matrix={0}:out_color_matrix={0}:out_range=tv:flags=bicubic+accurate_rnd+bitexact",
      colorimetry == video::Colorimetry::bt601 ? "bt601" : "bt709");
  std::vector<std::string> words{"ffmpeg",      "-nostdin", "-v",        "error", "-protocol_whitelist",
                                 "file",        "-flags",   "+bitexact", "-i",    "file:" + path,
                                 "-map",        "0:v:0",    "-vf",       filter,  "-pix_fmt",
                                 "yuv422p10le", "-strict",  "-1",        "-f",    "yuv4mpegpipe",
                                 "pipe:1"};
  std::vector<char*> arguments(words.size() + 1);
  for (std::size_t index = 0; index < words.size(); ++index) arguments[index] = words[index].data();

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(messages_.get()), STDERR_FILENO);
  const int failure = posix_spawnp(&process_, "ffmpeg", &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (failure != 0) {
    throw Error(fmt::format(
        "cannot read {}: it is not PNG, JPEG or Y4M, and other formats need ffmpeg, which {}", path,
        failure == ENOENT ? "is not installed" : fmt::format("did not start ({})", std::strerror(failure))));
  }
}

FfmpegDecoder::~FfmpegDecoder() {
  if (process_ != 0) kill(process_, SIGKILL);
  ended_well();
}

bool FfmpegDecoder::ended_well() {
  int status = 0;
  const pid_t process = std::exchange(process_, 0);
  while (process != 0 && waitpid(process, &status, 0) < 0 && errno == EINTR) continue;
  return status == 0;
}

std::size_t FfmpegDecoder::read(void* into, std::size_t bytes) {
  const std::size_t got = std::fread(into, 1, bytes, frames_.get());
  if (got == bytes || ended_well()) return got;
  std::array<char, 2048> text{};
  std::rewind(messages_.get());
  std::string_view reason = trimmed({text.data(), std::fread(text.data(), 1, text.size(), messages_.get())});
  const std::string own_name = "file:" + path_ + ": ";
  if (const std::size_t at = reason.find(own_name); at != std::string_view::npos)
    reason.remove_prefix(at + own_name.size());
  throw Error(fmt::format("cannot read {}: it is not PNG, JPEG or Y4M, and ffmpeg says {}", path_,
                          quoted_text(reason.substr(0, reason.find('\n')))));
}

}  // namespace vboard::media
