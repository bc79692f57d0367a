/* Reads one register without pause, as an impatient driver does. `vboard bench firmware` runs it.
 *
 *   poll_status BUS ADDRESS ADDRESS_BYTES REGISTER MILLISECONDS */
#include <stdlib.h>

#include "linux_hal.h"

int main(int argc, char** argv) {
  if (argc != 6) die("usage: poll_status BUS ADDRESS ADDRESS_BYTES REGISTER MILLISECONDS");
  int numbers[5];
  for (int index = 0; index < 5; ++index) numbers[index] = (int)strtol(argv[index + 1], NULL, 0);
  const struct chip chip = chip_open(numbers[0], numbers[1], numbers[2]);
  for (const long end = now_ms() + numbers[4]; now_ms() < end;) chip_read(&chip, numbers[3]);
  return 0;
}
