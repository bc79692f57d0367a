/* All that the firmware knows of its hardware. The product has one implementation; hal_vboard.c is another.
 */
#ifndef HAL_H
#define HAL_H

#include <stdbool.h>
#include <stdint.h>

bool hal_i2c_write(uint8_t address, uint8_t reg, uint8_t value);
bool hal_i2c_read(uint8_t address, uint8_t reg, uint8_t* value);
void hal_decoder_reset(bool held);
void hal_on_decoder_interrupt(void (*handler)(void));
void hal_delay_ms(uint32_t milliseconds);
/* Until an interrupt has been served. False when the firmware should return. */
bool hal_sleep(void);
uint32_t hal_now_ms(void);

int firmware_main(void);

#endif
