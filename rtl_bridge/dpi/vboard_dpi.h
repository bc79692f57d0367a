/* The cores as reference models, for DPI-C (see vboard_pkg.sv) or any other C caller.
 * A function that can fail returns NULL or -1, and vboard_core_error() then says why. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* `name` is as `vboard crosscheck --list` prints it. The core starts in reset, with every input at 0. */
void* vboard_core_open(const char* name);
void vboard_core_close(void* core);
const char* vboard_core_error(void);

/* The pipeline depth of the project's RTL. The model itself answers in the same cycle. */
int vboard_core_latency(void* core);
/* A setting or an input, which keeps its value until it is set again. Spare high bits are dropped.
 * A setting may change only between a reset and the first step. */
int vboard_core_set(void* core, const char* port, long long value);
void vboard_core_reset(void* core);
/* One clock with the present inputs. */
int vboard_core_step(void* core);
/* The bits of an output in the last step. */
long long vboard_core_get(void* core, const char* port);
/* 1 if that output was defined in the last step; 0 if RTL may give anything. */
int vboard_core_defined(void* core, const char* port);

#ifdef __cplusplus
}
#endif
