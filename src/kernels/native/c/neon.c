/* The kernels for any arm64 processor. */
#ifdef __aarch64__
#include "neon.h"

#define NAME "neon"
#define KERNELS NEON_KERNELS
#define TARGET
#define COARSE_BITS 16
#define DOT_COARSE DOT16

#include "template.h"
#endif
