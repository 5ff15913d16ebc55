/* The kernels for x64 with AVX-512 VNNI: Intel from Cascade Lake on, and AMD from Zen 4 on. */
#ifdef __x86_64__
#include <immintrin.h>

#define NAME "avx512-vnni"
#define KERNELS AVX512_VNNI_KERNELS
#define TARGET __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl,avx512vnni")))
#define LANES 16
#define TILE_VECTORS 4
#define COARSE_BITS 8
#define COARSE_OFFSET 128 /* the instruction reads one side as unsigned */

#define DOT16(sums, a, b) _mm512_dpwssd_epi32((__m512i)(sums), (__m512i)(a), (__m512i)(b))
#define DOT_COARSE(sums, a, b) _mm512_dpbusd_epi32((__m512i)(sums), (__m512i)(b), (__m512i)(a))
#define MAX(a, b) _mm512_max_ps(a, b)
#define LANES_AT_LEAST(a, b) _mm512_cmp_ps_mask(a, b, _CMP_GE_OQ)
#define LARGEST_LANE(a) _mm512_reduce_max_ps(a)
#define SUM_OF_FLOATS(a) _mm512_reduce_add_ps(a)

#include "template.h"
#endif
