/* What the two sets of kernels for arm64 share. */
#include <arm_neon.h>

#define LANES 4
#define TILE_VECTORS 4
#define COARSE_OFFSET 0

#define DOT16(sums, a, b)                                                                                     \
  vaddq_s32((int32x4_t)(sums), vpaddq_s32(vmull_s16(vget_low_s16((int16x8_t)(a)), vget_low_s16((int16x8_t)(b))), \
                                          vmull_high_s16((int16x8_t)(a), (int16x8_t)(b))))
#define MAX(a, b) vmaxq_f32(a, b)
#define LANES_AT_LEAST(a, b) vaddvq_u32(vandq_u32(vcgeq_f32(a, b), (uint32x4_t){1, 2, 4, 8}))
#define LARGEST_LANE(a) vmaxvq_f32(a)
#define SUM_OF_FLOATS(a) vaddvq_f32(a)
#define COUNT_BITS(a) vpaddlq_u16(vpaddlq_u8(vcntq_u8((uint8x16_t)(a))))
