/* read, write and ioctl on the board's devices. The board does the work; this file only packs the arguments.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "vboard/runner/firmware/preload/link.h"

enum { longest_message = 8192, gpio_ioctl_type = 0xB4 };

EXPORTED ssize_t read(int fd, void* into, size_t count) {
  const uint64_t device = device_of(fd);
  if (!device) return REAL(read)(fd, into, count);
  if (count > longest_message) count = longest_message;
  struct Call call = {
      {.operation = VBOARD_READ, .device = device, .argument = (int64_t)count}, NULL, 0, into, count};
  const int64_t result = call_board(&call);
  if (result >= -1) return result;
  if (!(fcntl(fd, F_GETFL) & O_NONBLOCK) && !wait_readable(fd)) return fail(EINTR);
  if (result == VBOARD_READ_THE_SOCKET) return REAL(read)(fd, into, count);
  const uint64_t expiries = take_expiries(fd);
  if (expiries == 0) return fail(EAGAIN);
  memcpy(into, &expiries, sizeof expiries);
  return sizeof expiries;
}
ALSO_NAMED(__read_chk, read);

EXPORTED ssize_t write(int fd, const void* data, size_t count) {
  const uint64_t device = device_of(fd);
  if (!device) return REAL(write)(fd, data, count);
  struct Call call = {
      {.operation = VBOARD_WRITE, .device = device}, data, count > longest_message ? longest_message : count};
  return call_board(&call);
}

static int combined_transfer(struct Call* call, const struct i2c_rdwr_ioctl_data* transfer) {
  if (!transfer) return fail(EFAULT);
  if (!transfer->msgs || transfer->nmsgs == 0 || transfer->nmsgs > I2C_RDWR_IOCTL_MAX_MSGS)
    return fail(EINVAL);
  const struct i2c_msg* end = transfer->msgs + transfer->nmsgs;
  size_t size = 0;
  for (const struct i2c_msg* message = transfer->msgs; message != end; ++message) {
    if (message->len > longest_message) return fail(EINVAL);
    if (message->len > 0 && !message->buf) return fail(EFAULT);
    size += sizeof(struct VboardMessage) + message->len;
  }
  if (size > VBOARD_LARGEST_PAYLOAD) return fail(EOPNOTSUPP);
  char* buffer = malloc(size);
  if (!buffer) return fail(ENOMEM);

  char* at = buffer;
  for (const struct i2c_msg* message = transfer->msgs; message != end; ++message) {
    at = mempcpy(at, &(struct VboardMessage){message->addr, message->flags, message->len},
                 sizeof(struct VboardMessage));
    if (!(message->flags & I2C_M_RD) && message->len > 0) at = mempcpy(at, message->buf, message->len);
  }
  *call = (struct Call){call->request, buffer, at - buffer, buffer, size};
  const int result = (int)call_board(call);
  at = buffer;
  for (const struct i2c_msg* message = transfer->msgs; result >= 0 && message != end; ++message) {
    if (!(message->flags & I2C_M_RD) || message->len == 0) continue;
    memcpy(message->buf, at, message->len);
    at += message->len;
  }
  free(buffer);
  return result;
}

static size_t smbus_data_size(const struct i2c_smbus_ioctl_data* transfer) {
  switch (transfer->size) {
    case I2C_SMBUS_QUICK: return 0;
    case I2C_SMBUS_BYTE: return transfer->read_write == I2C_SMBUS_READ ? 1 : 0;
    case I2C_SMBUS_BYTE_DATA: return 1;
    case I2C_SMBUS_WORD_DATA:
    case I2C_SMBUS_PROC_CALL: return 2;
    default: return sizeof(union i2c_smbus_data);
  }
}

static int smbus_transfer(struct Call* call, const struct i2c_smbus_ioctl_data* transfer) {
  if (!transfer) return fail(EFAULT);
  const size_t size = smbus_data_size(transfer);
  if (size > 0 && !transfer->data) return fail(EINVAL);
  struct VboardSmbus packed = {transfer->size, transfer->read_write, transfer->command};
  if (size > 0) memcpy(packed.data, transfer->data, size);
  *call = (struct Call){call->request, &packed, sizeof packed, &packed, sizeof packed};
  if (call_board(call) < 0) return -1;
  if (size > 0 && (packed.read || packed.size == I2C_SMBUS_PROC_CALL))
    memcpy(transfer->data, packed.data, size);
  return 0;
}

EXPORTED int ioctl(int fd, unsigned long command, ...) {
  va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  const bool of_gpio = _IOC_TYPE(command) == gpio_ioctl_type;
  const uint64_t device = of_gpio || command >> 8 == I2C_SLAVE >> 8 ? device_of(fd) : 0;
  if (!device) return REAL(ioctl)(fd, command, argument);

  struct Call call = {{VBOARD_IOCTL, 0, device, (uint32_t)command, (int64_t)(intptr_t)argument}};
  if (command == I2C_RDWR) return combined_transfer(&call, argument);
  if (command == I2C_SMBUS) return smbus_transfer(&call, argument);
  if (of_gpio || command == I2C_FUNCS) {
    if (!argument) return fail(EFAULT);
    const size_t size = of_gpio ? _IOC_SIZE(command) : sizeof(unsigned long);
    call = (struct Call){call.request, argument, size, argument, size};
  }
  return (int)call_board(&call);
}
