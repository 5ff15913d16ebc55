/* The kernels for arm64 with 8-bit dot products: Graviton from 2 on, and Apple's processors. */
#ifdef __aarch64__
#include "neon.h"

#define NAME "neon-dotprod"
#define KERNELS NEON_DOTPROD_KERNELS
#define TARGET
#define COARSE_BITS 8
#define DOT_COARSE(sums, a, b) sdot((int32x4_t)(sums), (int8x16_t)(a), (int8x16_t)(b))

/* Written in assembly, because compilers disagree on how to allow one function this instruction. */
static inline __attribute__((always_inline)) int32x4_t sdot(int32x4_t sums, int8x16_t a, int8x16_t b) {
  __asm__(".arch armv8.2-a+dotprod\n\tsdot %0.4s, %1.16b, %2.16b" : "+w"(sums) : "w"(a), "w"(b));
  return sums;
}

#include "template.h"
#endif
