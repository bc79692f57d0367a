#include "vboard/runner/firmware/preload/link.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

enum { exit_board_gone = 125, lowest_link_fd = 512 };

static struct VboardShared* page;
static struct sockaddr_un board_address = {.sun_family = AF_UNIX};
static pthread_once_t attached = PTHREAD_ONCE_INIT;
static pthread_key_t closes_link;

/* A forked child inherits these, and finds that the thread is not its own. */
static __thread int link_fd = -1;
static __thread pid_t link_thread;

static void close_link(void* unused) {
  (void)unused;
  close(link_fd);
  link_thread = 0;
}

/* Their own waits and clock readings must not move the board. */
static bool is_debugger(void) {
  static const char* const names[] = {"gdb",         "gdbserver", "gdb-multiarch", "lldb",
                                      "lldb-server", "strace",    "ltrace"};
  for (size_t index = 0; index < sizeof names / sizeof *names; ++index) {
    if (strcmp(program_invocation_short_name, names[index]) == 0) return true;
  }
  return false;
}

static void attach(void) {
  const char* socket_path = getenv(VBOARD_SOCKET_VARIABLE);
  const char* page_path = getenv(VBOARD_SHARED_VARIABLE);
  if (!socket_path || !page_path || strlen(socket_path) >= sizeof board_address.sun_path || is_debugger())
    return;
  memcpy(board_address.sun_path, socket_path, strlen(socket_path));
  const int fd = (int)syscall(SYS_openat, AT_FDCWD, page_path, O_RDWR | O_CLOEXEC);
  void* mapped = mmap(NULL, sizeof *page, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (mapped == MAP_FAILED) _exit(exit_board_gone);
  close(fd);
  pthread_key_create(&closes_link, close_link);
  page = mapped;
}

struct VboardShared* shared(void) {
  pthread_once(&attached, attach);
  return page;
}

/* Before the program can clear its environment. */
__attribute__((constructor)) static void attach_early(void) { shared(); }

static void connect_this_thread(void) {
  const pid_t thread = gettid();
  if (link_thread == thread) return;
  const int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
  if (connect(fd, (const struct sockaddr*)&board_address, sizeof board_address) != 0) _exit(exit_board_gone);
  /* Out of the way of the low numbers that shells claim by name. */
  link_fd = fcntl(fd, F_DUPFD_CLOEXEC, lowest_link_fd);
  if (link_fd < 0) {
    link_fd = fd;
  } else {
    close(fd);
  }
  link_thread = thread;
  pthread_setspecific(closes_link, &link_fd);
}

static void send_request(struct VboardRequest request, const void* payload, size_t size) {
  for (int attempt = 0; attempt < 2; ++attempt) {
    connect_this_thread();
    request.thread = link_thread;
    struct iovec parts[] = {{&request, sizeof request}, {(void*)payload, size}};
    const struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2};
    if (TEMP_FAILURE_RETRY(sendmsg(link_fd, &message, MSG_NOSIGNAL)) >= 0) return;
    link_thread = 0; /* the program may have closed every descriptor */
  }
  _exit(exit_board_gone);
}

static int descriptor_in(struct msghdr* message) {
  int fd = -1;
  const struct cmsghdr* header = CMSG_FIRSTHDR(message);
  if (header && header->cmsg_type == SCM_RIGHTS) memcpy(&fd, CMSG_DATA(header), sizeof fd);
  return fd;
}

int64_t call_board(struct Call* call) {
  const int saved_errno = errno;
  send_request(call->request, call->in, call->in_size);

  struct VboardReply reply = {0};
  struct iovec parts[] = {{&reply, sizeof reply}, {call->out, call->out_size}};
  _Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))];
  struct msghdr message = {
      .msg_iov = parts, .msg_iovlen = 2, .msg_control = control, .msg_controllen = sizeof control};
  ssize_t got = 0;
  while ((got = recvmsg(link_fd, &message, MSG_CMSG_CLOEXEC)) < 0 && errno == EINTR) {
    send_request((struct VboardRequest){.operation = VBOARD_CANCEL}, NULL, 0);
  }
  if (got < (ssize_t)sizeof reply) _exit(exit_board_gone);

  call->fd = descriptor_in(&message);
  if (call->fd >= 0 && call->out) memcpy((char*)call->out + reply.fd_offset, &call->fd, sizeof call->fd);
  const bool failed = reply.result < 0 && reply.result > VBOARD_READ_THE_SOCKET;
  errno = failed ? (int)-reply.result : saved_errno;
  return failed ? -1 : reply.result;
}

uint64_t device_of(int fd) {
  if (!shared()) return 0;
  const int saved_errno = errno;
  struct ucred peer;
  socklen_t size = sizeof peer;
  struct stat status;
  const bool ours = getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
                    peer.pid == page->board_pid && fstat(fd, &status) == 0;
  errno = saved_errno;
  return ours ? status.st_ino : 0;
}
