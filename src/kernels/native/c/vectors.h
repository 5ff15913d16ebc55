/* Vector types, in the notation that GCC and Clang share, and small operations on them. */
#pragma once

#include <math.h>
#include <string.h>

#include "kernels.h"

#define INLINE static inline __attribute__((always_inline)) TARGET
#define FUNCTION static __attribute__((noinline)) TARGET
#define UNROLLED _Pragma("GCC unroll 16")

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef uint32_t Words __attribute__((vector_size(4 * LANES)));
typedef int32_t Integers __attribute__((vector_size(4 * LANES)));
typedef int16_t Shorts __attribute__((vector_size(2 * LANES)));

/* Adding this to a small float leaves the nearest integer in its last bits. */
#define ROUNDER 12582912.0f

INLINE size_t least(size_t a, size_t b) { return a < b ? a : b; }
INLINE size_t rounded_up(size_t count, size_t step) { return (count + step - 1) / step * step; }

INLINE Words load(const void *from) {
  Words words;
  memcpy(&words, from, sizeof words);
  return words;
}

INLINE void store(void *to, Words words) { memcpy(to, &words, sizeof words); }
INLINE Words splat_word(uint32_t word) { return word + (Words){0}; }

INLINE uint32_t bits_of(float value) {
  uint32_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

INLINE float float_of(uint32_t bits) {
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

INLINE Floats splat(float value) { return (Floats)splat_word(bits_of(value)); }
INLINE Floats as_floats(Words integers) { return __builtin_convertvector((Integers)integers, Floats); }

INLINE Integers lane_numbers(void) {
  Integers numbers = {0};
  UNROLLED for (int lane = 0; lane < LANES; lane++) numbers[lane] = lane;
  return numbers;
}

INLINE int32_t sum_of_integers(Words words) {
  uint32_t total = 0;
  for (int lane = 0; lane < LANES; lane++) total += words[lane];
  return (int32_t)total;
}

#ifndef LARGEST_LANE
INLINE float LARGEST_LANE(Floats values) {
  float largest = values[0];
  UNROLLED for (int lane = 1; lane < LANES; lane++) largest = values[lane] > largest ? values[lane] : largest;
  return largest;
}
#endif

/* The order of this sum differs between processors, so it is only for figures that no result depends on. */
#ifndef SUM_OF_FLOATS
INLINE float SUM_OF_FLOATS(Floats values) {
  float total = 0;
  UNROLLED for (int lane = 0; lane < LANES; lane++) total += values[lane];
  return total;
}
#endif

#ifndef COUNT_BITS
INLINE Words COUNT_BITS(Words words) {
  words -= (words >> 1) & 0x55555555;
  words = (words & 0x33333333) + ((words >> 2) & 0x33333333);
  return (((words + (words >> 4)) & 0x0f0f0f0f) * 0x01010101) >> 24;
}
#endif
