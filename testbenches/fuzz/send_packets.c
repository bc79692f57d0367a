/* Sends the packets of a file to the socket of the board that runs it, right or wrong, and awaits each reply.
 */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#include "vboard/runner/firmware/protocol.h"

enum { MOST_FILES = 64 };

static uint64_t inodes[MOST_FILES];
static uint64_t files;

static int await_reply(int board) {
  struct VboardReply reply;
  struct iovec part = {&reply, sizeof reply};
  union {
    struct cmsghdr header;
    char bytes[CMSG_SPACE(sizeof(int))];
  } control;
  struct msghdr message = {
      .msg_iov = &part, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
  if (recvmsg(board, &message, 0) <= 0) return 0;
  if (message.msg_controllen == 0 || files == MOST_FILES) return 1;
  int fd = 0;
  struct stat status;
  memcpy(&fd, CMSG_DATA(&control.header), sizeof fd);
  /* The preloaded fstat would show a device file. */
  if (syscall(SYS_fstat, fd, &status) == 0) inodes[files++] = status.st_ino;
  return 1;
}

int main(int argc, char** argv) {
  const char* path = getenv(VBOARD_SOCKET_VARIABLE);
  FILE* file = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (path == NULL || file == NULL) return 2;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  snprintf(address.sun_path, sizeof address.sun_path, "%s", path);
  const int board = socket(AF_UNIX, SOCK_SEQPACKET, 0);
  if (connect(board, (struct sockaddr*)&address, sizeof address) != 0) return 2;
  signal(SIGALRM, SIG_IGN);

  static union {
    struct {
      struct VboardRequest request;
      struct VboardTimer timer;
    };
    char bytes[UINT16_MAX];
  } packet;
  for (uint16_t length = 0; fread(&length, sizeof length, 1, file) == 1;) {
    const size_t size = fread(&packet, 1, length, file);
    if (packet.request.device < files) packet.request.device = inodes[packet.request.device];
    packet.request.thread = getpid();
    /* Another signal might stop or end this program. */
    if (packet.request.operation == VBOARD_TIMER) packet.timer.signal = SIGALRM;
    if (send(board, &packet, size, MSG_NOSIGNAL) < 0) return 1;
    if (packet.request.operation != VBOARD_CANCEL && !await_reply(board)) return 1;
  }
  return 0;
}
