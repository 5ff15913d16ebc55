/* The kernels for x64 with AVX2. Its 8-bit product can saturate, so coarse scores use 16 bits. */
#ifdef __x86_64__
#include <immintrin.h>

#define NAME "avx2"
#define KERNELS AVX2_KERNELS
#define TARGET __attribute__((target("avx2,popcnt")))
#define LANES 8
#define TILE_VECTORS 2
#define COARSE_BITS 16
#define COARSE_OFFSET 0

#define DOT16(sums, a, b) _mm256_add_epi32((__m256i)(sums), _mm256_madd_epi16((__m256i)(a), (__m256i)(b)))
#define DOT_COARSE DOT16
#define MAX(a, b) _mm256_max_ps(a, b)
#define LANES_AT_LEAST(a, b) _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_GE_OQ))

#include "template.h"
#endif
