/*
 * All the kernels, for the instruction set that the including file describes. That file defines:
 *
 *   NAME, KERNELS    the set's name for people, and the name of its table of functions
 *   TARGET           the attribute that lets a function use the set
 *   LANES            the 32-bit lanes of a vector
 *   TILE_VECTORS     the vectors of candidates whose sums fit in the registers
 *   DOT16            adds the products of each lane's two 16-bit integers to the lane's sum
 *   DOT_COARSE       the same for integers of COARSE_BITS, where the candidates' have COARSE_OFFSET added
 *   MAX              the larger of each two floats
 *   LANES_AT_LEAST   a bit for each lane in which the first float is at least the second
 *
 * It may also define LARGEST_LANE, SUM_OF_FLOATS and COUNT_BITS, if it has quicker ways than those in vectors.h.
 */
#include "compare.h"
#include "dense.h"
#include "rows.h"
#include "sparse.h"

const Kernels KERNELS = {NAME, compare, to_entries, gain, raise_best, sparse_gains, all_finite, scale_rows, add_row};
