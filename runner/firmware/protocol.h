/* What passes between the board and the library that it preloads into a program. Each thread of the program
 * has a connection to the board's private socket, and waits for the reply to one request at a time. A device
 * file is one end of a socket pair that the board made, and is known by its inode number. */
#ifndef VBOARD_FIRMWARE_PROTOCOL_H
#define VBOARD_FIRMWARE_PROTOCOL_H

#include <stdint.h>

#define VBOARD_SOCKET_VARIABLE "VBOARD_SOCKET"
#define VBOARD_SHARED_VARIABLE "VBOARD_SHARED"

enum {
  VBOARD_LARGEST_PAYLOAD = 65536,
  /* Reading the clock takes this long, so that a loop that spins on it ends. */
  VBOARD_CLOCK_READ_NS = 1000,
};

/* Memory that the board and all of the program's processes map. */
struct VboardShared {
  int64_t clock_ns; /* as the program sees it; reading the clock puts it ahead of the board */
  int64_t board_ns;
  int32_t board_pid;
};

enum VboardOperation {
  VBOARD_OPEN,   /* payload: the path. The reply carries a descriptor */
  VBOARD_EXISTS, /* payload: the path */
  VBOARD_IOCTL,  /* command, argument; payload: the structure */
  VBOARD_READ,   /* argument: the count */
  VBOARD_WRITE,  /* payload: the bytes */
  VBOARD_SLEEP,  /* argument: until when, in ns */
  VBOARD_WATCH,  /* as VBOARD_SLEEP, but answered early whenever something else has happened */
  VBOARD_CANCEL, /* has no reply of its own: ends a sleep or a watch with -EINTR */
  VBOARD_TIMER,  /* command: its number; payload: a VboardTimer, or none to ask. The reply has the old one */
};

/* The result of VBOARD_READ for a device whose data is in its socket. */
#define VBOARD_READ_THE_SOCKET (-100000)
/* The same for a timerfd, whose socket holds counts to add up. */
#define VBOARD_SUM_THE_SOCKET (-100001)
#define VBOARD_TIMER_PATH "timerfd"

struct VboardRequest {
  uint32_t operation;
  int32_t thread;
  uint64_t device;
  uint64_t command;
  int64_t argument;
};

/* I2C_RDWR sends one of these for each message, each followed by its bytes if it is a write. The reply's
 * payload is all the bytes read. */
struct VboardMessage {
  uint16_t address;
  uint16_t flags;
  uint16_t length;
};

/* I2C_SMBUS, both ways. */
struct VboardSmbus {
  uint32_t size;
  uint8_t read;
  uint8_t command;
  uint8_t data[34];
};

struct VboardTimer {
  int64_t due_ns; /* 0 while it is stopped */
  int64_t interval_ns;
  int64_t value; /* goes with the signal */
  int64_t signal;
};

struct VboardReply {
  int64_t result;    /* or minus errno */
  int64_t fd_offset; /* where the descriptor of an ioctl's reply belongs in its payload */
};

#endif
