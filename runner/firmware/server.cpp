#include "vboard/runner/firmware/server.hpp"

#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <map>

#include "vboard/kernel/error.hpp"
#include "vboard/runner/firmware/device.hpp"
#include "vboard/runner/firmware/program.hpp"
#include "vboard/runner/firmware/protocol.h"
#include "vboard/runner/firmware/timers.hpp"

namespace vboard::firmware {
namespace {

using WallClock = std::chrono::steady_clock;
using namespace std::chrono_literals;

/// How far the board runs between looks at the world outside it.
constexpr Time longest_advance = 10 * millisecond;
/// A thread that computes for longer than this no longer holds the others back.
constexpr auto longest_hold = 2s;

/// One thread of the program.
struct Client {
  enum class State { running, asking, in_device, sleeping, watching };

  Descriptor socket;
  pid_t process = 0;
  State state = State::running;
  VboardRequest request{};
  std::string payload;
  Time deadline = never;
  /// The count of happenings when it last began to watch.
  std::uint64_t seen = 0;
  bool woken_early = false;
};

[[noreturn]] void fail(std::string_view what) {
  throw Error(fmt::format("cannot {} for the program: {}", what, std::strerror(errno)));
}

/// In a folder that only this user can enter.
Descriptor listen_at(const std::string& path) {
  sockaddr_un address{AF_UNIX};
  if (path.size() >= sizeof address.sun_path) throw Error("TMPDIR is too long a path for a socket: " + path);
  path.copy(address.sun_path, path.size());
  Descriptor listener(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (bind(listener.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0 ||
      listen(listener.get(), SOMAXCONN) != 0) {
    fail("make a socket");
  }
  return listener;
}

void send_reply(int socket, const Reply& reply, int fd) {
  VboardReply header{reply.result, static_cast<std::int64_t>(reply.fd_offset)};
  std::array<iovec, 2> parts = {
      {{&header, sizeof header}, {const_cast<char*>(reply.payload.data()), reply.payload.size()}}};
  alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof fd)> control{};
  msghdr message{.msg_iov = parts.data(), .msg_iovlen = parts.size()};
  if (fd >= 0) {
    message.msg_control = control.data();
    message.msg_controllen = control.size();
    *CMSG_FIRSTHDR(&message) = {CMSG_LEN(sizeof fd), SOL_SOCKET, SCM_RIGHTS};
    std::memcpy(CMSG_DATA(CMSG_FIRSTHDR(&message)), &fd, sizeof fd);
  }
  sendmsg(socket, &message, MSG_NOSIGNAL | MSG_DONTWAIT);
}

class SharedPage {
 public:
  SharedPage() : file_(memory_file("vboard-clock", packed(VboardShared{0, 0, getpid()}))) {
    void* mapped = mmap(nullptr, sizeof *page_, PROT_READ | PROT_WRITE, MAP_SHARED, file_.get(), 0);
    if (mapped == MAP_FAILED) fail("share memory");
    page_ = static_cast<VboardShared*>(mapped);
  }
  ~SharedPage() { munmap(page_, sizeof *page_); }
  SharedPage(const SharedPage&) = delete;
  SharedPage& operator=(const SharedPage&) = delete;

  std::string path() const { return path_of(file_); }
  Time program_time() const { return from_ns(std::atomic_ref(page_->clock_ns).load()); }

  void publish(Time board_time) {
    const std::int64_t ns = board_time / nanosecond;
    std::atomic_ref(page_->board_ns).store(ns);
    std::atomic_ref clock(page_->clock_ns);
    for (std::int64_t seen = clock.load(); seen < ns && !clock.compare_exchange_weak(seen, ns);) continue;
  }

 private:
  Descriptor file_;
  VboardShared* page_ = nullptr;
};

class Server {
 public:
  Server(Board& board, const Launch& launch)
      : board_(board),
        launch_(launch),
        listener_(listen_at(folder_.path() + "/board")),
        gpio_(board, [this] { ++happenings_; }) {
    shared_.publish(board.now());
    program_.emplace(launch.path, launch.arguments, launch.folder,
                     std::vector<std::string>{VBOARD_SOCKET_VARIABLE "=" + folder_.path() + "/board",
                                              VBOARD_SHARED_VARIABLE "=" + shared_.path()});
  }

  Ending run() {
    const WallClock::time_point began = WallClock::now();
    WallClock::time_point last_served = began;
    for (bool progressed = false;;) {
      launch_.idle();
      // With every thread waiting on the board, nothing more will come from them.
      listen_for(progressed && waiting_threads().size() == clients_.size() ? 0us : 200us);
      if (const std::optional<Exit> exit = program_->poll()) {
        catch_up();
        return {exit->success(), exit->signal != 0, "it " + exit->describe()};
      }
      if (launch_.timeout_s > 0 &&
          WallClock::now() - began > std::chrono::duration<double>(launch_.timeout_s)) {
        return {false, true,
                fmt::format("it seems to hang: it was stopped at the time-out of {} s of wall time "
                            "(--timeout 0 allows any time)",
                            launch_.timeout_s)};
      }
      const std::vector<pid_t> waiting = waiting_threads();
      const Program::Activity activity = waiting.empty() && timers_.next_expiry() == never
                                             ? Program::Activity::stopped
                                             : program_->activity(waiting);
      progressed = activity == Program::Activity::asleep ||
                   (activity == Program::Activity::running && WallClock::now() - last_served > longest_hold);
      // A thread may have gone to sleep on a request that is still unread.
      if (progressed && !listen_for(0us)) serve();
      if (activity != Program::Activity::running) last_served = WallClock::now();
    }
  }

 private:
  std::vector<pid_t> waiting_threads() const {
    std::vector<pid_t> threads;
    for (const auto& client : clients_) {
      if (client->state != Client::State::running) threads.push_back(client->request.thread);
    }
    return threads;
  }

  /// Takes in new threads, requests and closed files. Returns whether there were any.
  bool listen_for(std::chrono::microseconds patience) {
    std::vector<pollfd> fds = {{listener_.get(), POLLIN}};
    for (const auto& client : clients_) fds.push_back({client->socket.get(), POLLIN});
    for (const auto& [inode, device] : devices_) fds.push_back({device->socket.get(), 0});
    const timespec span{0, std::chrono::nanoseconds(patience).count()};
    if (ppoll(fds.data(), fds.size(), &span, nullptr) <= 0) return false;

    auto outcome = fds.begin() + 1;
    const std::size_t clients_before = clients_.size();
    for (auto client = clients_.begin(); client != clients_.end(); ++outcome) {
      client = outcome->revents == 0 || receive(**client) ? client + 1 : clients_.erase(client);
    }
    for (auto device = devices_.begin(); device != devices_.end(); ++outcome) {
      device = outcome->revents == 0 ? std::next(device) : devices_.erase(device);
    }
    if (fds.front().revents != 0) accept_client();
    if (fds.front().revents != 0 || clients_.size() != clients_before) note_change_of_clients();
    return true;
  }

  void accept_client() {
    Descriptor socket(accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    ucred peer{};
    socklen_t size = sizeof peer;
    if (getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) return;
    clients_.push_back(std::make_shared<Client>(Client{std::move(socket), peer.pid}));
  }

  void note_change_of_clients() {
    ++happenings_;
    std::vector<pid_t> processes(clients_.size());
    std::transform(clients_.begin(), clients_.end(), processes.begin(),
                   [](const auto& each) { return each->process; });
    timers_.keep_only(processes);
    program_->set_known(std::move(processes));
  }

  /// False once the thread has gone.
  bool receive(Client& client) {
    const ssize_t size = recv(client.socket.get(), buffer_.data(), buffer_.size(), 0);
    const auto request =
        unpacked<VboardRequest>({buffer_.data(), static_cast<std::size_t>(std::max<ssize_t>(size, 0))});
    if (!request) return false;
    if (request->operation == VBOARD_CANCEL) {
      const bool waits = client.request.operation == VBOARD_SLEEP || client.request.operation == VBOARD_WATCH;
      if (waits && client.state != Client::State::running) reply(client, {-EINTR});
      return true;
    }
    // A thread that only looked and found nothing has changed nothing for the others.
    const bool resumes = client.woken_early && request->operation == VBOARD_WATCH &&
                         request->argument == client.request.argument;
    if (!resumes) ++happenings_;
    client.request = *request;
    client.payload.assign(buffer_.data() + sizeof *request, buffer_.data() + size);
    client.state = Client::State::asking;
    return true;
  }

  void reply(Client& client, const Reply& answer) {
    std::array<int, 2> ends = {-1, -1};
    if (answer.opened && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      return reply(client, {-errno});
    const Descriptor theirs(ends[1]);
    if (struct stat status{}; answer.opened && fstat(theirs.get(), &status) == 0) {
      answer.opened->socket = Descriptor(ends[0]);
      devices_[status.st_ino] = answer.opened;
    }
    shared_.publish(board_.now());
    send_reply(client.socket.get(), answer, theirs.get());
    client.state = Client::State::running;
    client.woken_early = false;
    replied_ = true;
    ++happenings_;
  }

  /// Reading the clock has put the program ahead.
  void catch_up() {
    board_.run_until(std::min(shared_.program_time(), board_.now() + longest_advance));
    shared_.publish(board_.now());
  }

  /// With the whole program at rest: starts what it has asked for, or else runs until a thread can go on.
  void serve() {
    replied_ = false;
    catch_up();
    std::stable_sort(clients_.begin(), clients_.end(),
                     [](const auto& a, const auto& b) { return a->request.thread < b->request.thread; });
    for (const auto& client : clients_) {
      if (client->state == Client::State::asking && !replied_) start(client);
    }
    if (replied_ || wake_one()) return;

    Time until = board_.now() + longest_advance;
    for (const auto& client : clients_) {
      if (client->state == Client::State::sleeping || client->state == Client::State::watching) {
        until = std::min(until, client->deadline);
      }
    }
    until = std::min(until, timers_.next_expiry());
    const std::uint64_t before = happenings_;
    board_.run_until(until, [&] { return happenings_ != before; });
    shared_.publish(board_.now());
    // Watchers also look again for what comes from outside, such as a key press.
    if (happenings_ == before) ++happenings_;
    if (!replied_) wake_one();
  }

  /// One at a time, so that threads always run in the same order.
  bool wake_one() {
    if (const std::optional<pid_t> signalled = timers_.expire(board_.now())) {
      ++happenings_;
      interrupt(*signalled);
      return true;
    }
    for (const auto& client : clients_) {
      const bool watching = client->state == Client::State::watching;
      const bool due =
          (watching || client->state == Client::State::sleeping) && client->deadline <= board_.now();
      if (!due && !(watching && client->seen != happenings_)) continue;
      reply(*client, {});
      client->woken_early = !due;
      if (!due) --happenings_;
      return true;
    }
    return false;
  }

  /// The signal goes to the main thread. Waiting for it to say so would let the board run on meanwhile.
  void interrupt(pid_t process) {
    for (const auto& client : clients_) {
      const bool waits = client->state == Client::State::sleeping || client->state == Client::State::watching;
      if (waits && client->request.thread == process) reply(*client, {-EINTR});
    }
  }

  std::shared_ptr<Device> open(const std::string& path) {
    if (path == VBOARD_TIMER_PATH) return open_timer_file();
    std::shared_ptr<Device> device = open_i2c_dev(board_, path);
    return device ? device : gpio_.open(path);
  }

  void start(const std::shared_ptr<Client>& client) {
    const VboardRequest& request = client->request;
    switch (request.operation) {
      case VBOARD_OPEN:
      case VBOARD_EXISTS: {
        const std::shared_ptr<Device> device = open(client->payload);
        return reply(*client,
                     {device ? 0 : -ENOENT, "", request.operation == VBOARD_OPEN ? device : nullptr});
      }
      case VBOARD_SLEEP:
      case VBOARD_WATCH:
        client->state = request.operation == VBOARD_SLEEP ? Client::State::sleeping : Client::State::watching;
        client->deadline = from_ns(request.argument);
        client->seen = happenings_;
        return;
      case VBOARD_TIMER: {
        const auto file = devices_.find(request.device);
        return reply(*client,
                     timers_.exchange(client->process, request.command,
                                      file == devices_.end() ? nullptr : file->second, client->payload));
      }
      default: return start_on_device(client);
    }
  }

  void start_on_device(const std::shared_ptr<Client>& client) {
    const VboardRequest& request = client->request;
    const auto found = devices_.find(request.device);
    if (found == devices_.end()) return reply(*client, {-EBADF});
    client->state = Client::State::in_device;
    // The program may be gone, and this server with it, by the time a transfer ends.
    const Respond respond = [this, weak = std::weak_ptr(client)](const Reply& answer) {
      if (const auto alive = weak.lock()) reply(*alive, answer);
    };
    switch (request.operation) {
      case VBOARD_IOCTL:
        return found->second->ioctl(request.command, request.argument, client->payload, respond);
      case VBOARD_READ: return found->second->read(request.argument, respond);
      case VBOARD_WRITE: return found->second->write(client->payload, respond);
      default: return respond({-EINVAL});
    }
  }

  Board& board_;
  const Launch& launch_;
  TemporaryFolder folder_;
  Descriptor listener_;
  SharedPage shared_;
  GpioChip gpio_;
  std::vector<std::shared_ptr<Client>> clients_;
  std::map<std::uint64_t, std::shared_ptr<Device>> devices_;
  Timers timers_;
  std::vector<char> buffer_ = std::vector<char>(sizeof(VboardRequest) + VBOARD_LARGEST_PAYLOAD);
  /// Counts whatever might end a thread's wait for something that the board cannot see.
  std::uint64_t happenings_ = 0;
  bool replied_ = false;
  std::optional<Program> program_;
};

}  // namespace

Ending run_program(Board& board, const Launch& launch) { return Server(board, launch).run(); }

}  // namespace vboard::firmware
