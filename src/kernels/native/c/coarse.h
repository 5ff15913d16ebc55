/*
 * Coarse scores, from rows that are rounded to small integers. They are several times quicker than exact scores, and
 * each comes with a proven limit on its error. So they rule out most pairs, and the few that are left are scored
 * exactly. No result depends on them.
 *
 * Rounding a row x leaves an error e(x). By the Cauchy-Schwarz inequality, the dot product of two rounded rows is then
 * within |e(q)| |c| + (|q| + |e(q)|) |e(c)| of q·c. A squared distance is |q|² + |c|² − 2 q·c, where the candidates' mean
 * is first subtracted from both rows, to make them short.
 */
#pragma once

#include "tiles.h"

#if COARSE_BITS == 8
typedef int8_t Small;
#else
typedef int16_t Small;
#endif
typedef Small Smalls __attribute__((vector_size(LANES * sizeof(Small))));

#define SMALLS_PER_WORD (32 / COARSE_BITS)
/* With more columns than this, a sum of 8-bit products could overflow. */
#define MAX_COARSE_COLUMNS 32768
/* A row is rounded only if its length is between these, so that its squares neither overflow nor underflow. */
#define MIN_LENGTH 1e-12f
#define MAX_LENGTH 1e15f

/* A rounded row. It is about `scale` times its integers. `length` and `error` are not below the true ones. */
typedef struct {
  float scale, squares, length, error;
  int32_t total;
} Rounded;

typedef struct {
  Metric metric;
  size_t columns, words;
  /* What to subtract from each row, and room for one row as floats. Both are padded with zeros to whole vectors. */
  float *origin, *row;
  /* The candidates, and for each its scale and what it adds to a score. */
  uint32_t *panels;
  float *scales, *shifts;
  float longest, largest_error;
} Coarse;

/* What turns a query's sums into scores. Each is then within `error` of the exact score. */
typedef struct {
  float scale, shift, error;
  uint32_t excess;
} CoarseQuery;

INLINE bool is_distance(Metric metric) { return metric == NEAR || metric == FAR; }

INLINE Floats load_columns(const Coarse *coarse, const uint32_t *row, size_t column) {
  if (coarse->metric != SHORT) return (Floats)load(row + column) - (Floats)load(coarse->origin + column);
  Shorts shorts;
  memcpy(&shorts, (const char *)row + 2 * column, sizeof shorts);
  return __builtin_convertvector(__builtin_convertvector(shorts, Integers), Floats) * 0x1p-15f;
}

/* Writes a row's integers, each plus `offset`, and pads them to whole vectors. The row has at least LANES columns. */
INLINE Rounded round_row(const Coarse *coarse, const uint32_t *row, int32_t offset, void *out) {
  const size_t columns = coarse->columns, last = columns - LANES;
  float *values = coarse->row;
  Floats largest = {0}, squares = {0}, errors = {0};
  for (size_t column = 0; column < last; column += LANES) store(values + column, (Words)load_columns(coarse, row, column));
  store(values + last, (Words)load_columns(coarse, row, last));
  for (size_t column = 0; column < columns; column += LANES) {
    Floats some = (Floats)load(values + column);
    largest = MAX(largest, (Floats)((Words)some & 0x7fffffff));
    squares += some * some;
  }
  Rounded rounded = {.squares = SUM_OF_FLOATS(squares)};
  const float length = sqrtf(rounded.squares);
  float factor = 0;
  if (length >= MIN_LENGTH && length <= MAX_LENGTH) {
    // In 16 bits, scaling by the length keeps every sum of products within 32 bits.
    factor = COARSE_BITS == 8 ? 127 / LARGEST_LANE(largest) : 32000 / length;
    rounded.scale = 1 / factor;
  }
  Words total = {0};
  for (size_t column = 0; column < columns; column += LANES) {
    Floats some = (Floats)load(values + column), shifted = factor > 0 ? some * factor + ROUNDER : splat(ROUNDER);
    Floats error = some - (shifted - ROUNDER) * rounded.scale;
    Words integers = (Words)shifted - bits_of(ROUNDER);
    errors += error * error;
    total += integers;
    Smalls smalls = __builtin_convertvector(__builtin_convertvector((Integers)integers + offset, Shorts), Smalls);
    memcpy((Small *)out + column, &smalls, sizeof smalls);
  }
  rounded.total = sum_of_integers(total);
  // The margins cover the rounding of these sums themselves.
  rounded.length = 1.01f * length + MIN_LENGTH;
  rounded.error = length <= MAX_LENGTH ? 1.01f * sqrtf(SUM_OF_FLOATS(errors)) + 1e-6f * rounded.length : INFINITY;
  if (factor == 0) rounded.error += 2 * MIN_LENGTH;
  if (!(length <= MAX_LENGTH)) rounded.squares = 0;
  return rounded;
}

/* A score is this times the dot product, plus `sign_of_squares` times the two rows' squared lengths. */
INLINE float factor_of_product(Metric metric) { return metric == NEAR ? 2 : metric == FAR ? -2 : 1; }
INLINE float sign_of_squares(Metric metric) { return metric == NEAR ? -1 : metric == FAR ? 1 : 0; }

/* `spare` has room for one rounded row. */
FUNCTION void round_candidates(Coarse *coarse, const Comparison *job, uint32_t *spare) {
  const size_t count = job->candidate_count, padded = rounded_up(coarse->columns, LANES);
  memset(coarse->origin, 0, 4 * padded);
  memset(coarse->row, 0, 4 * padded);
  for (size_t i = 0; is_distance(job->metric) && i < count; i++)
    for (size_t column = 0; column < coarse->columns; column++)
      coarse->origin[column] += float_of(job->candidates[i * job->words + column]) * (1.0f / count);
  clear_last_panel(coarse->panels, count, coarse->words);
  coarse->longest = coarse->largest_error = 0;
  for (size_t i = 0; i < count; i++) {
    Rounded row = round_row(coarse, job->candidates + i * job->words, COARSE_OFFSET, spare);
    pack_row(spare, coarse->words, i, coarse->panels);
    coarse->scales[i] = row.scale;
    coarse->shifts[i] = sign_of_squares(job->metric) * row.squares;
    if (row.length > coarse->longest) coarse->longest = row.length;
    if (row.error > coarse->largest_error) coarse->largest_error = row.error;
  }
  for (size_t i = count; i % PANEL > 0; i++) coarse->scales[i] = coarse->shifts[i] = 0;
}

FUNCTION CoarseQuery round_query(const Coarse *coarse, const uint32_t *query, uint32_t *out) {
  const Metric metric = coarse->metric;
  const Rounded row = round_row(coarse, query, 0, out);
  const float longest = coarse->longest, factor = factor_of_product(metric);
  const float of_integers = row.error * longest + (row.length + row.error) * coarse->largest_error;
  // Both the exact score and the coarse one are also rounded as floats, at most about once for each column.
  const float size = is_distance(metric) ? (row.length + longest) * (row.length + longest) : row.length * longest;
  const float error = fabsf(factor) * of_integers + (float)(coarse->columns + 16) * 0x1p-22f * size;
  // An exact sum of 16-bit products wraps around at 2, which unit vectors never reach.
  const bool is_proven = error < INFINITY && (metric != SHORT || size < 1.9f);
  return (CoarseQuery){
      .scale = factor * row.scale,
      .shift = sign_of_squares(metric) * row.squares,
      .error = is_proven ? error : INFINITY,
      .excess = (uint32_t)row.total * COARSE_OFFSET,
  };
}

/* `first` is the number of the panel's first candidate. */
FUNCTION void score_coarsely(TileJob *job, const Coarse *coarse, const CoarseQuery *queries, size_t first) {
  Tile tile;
  sum_tile(ADD_COARSE_PRODUCTS, job->queries, job->panel, job->words, &job->prefetch, &tile);
  FOR_TILE(i, j) {
    Floats scales = (Floats)load(coarse->scales + first + j * LANES);
    tile.sums[i][j] = (Words)(as_floats(tile.sums[i][j] - queries[i].excess) * scales * queries[i].scale);
  }
  if (is_distance(coarse->metric)) {
    FOR_TILE(i, j) {
      Floats shifts = (Floats)load(coarse->shifts + first + j * LANES);
      tile.sums[i][j] = (Words)((Floats)tile.sums[i][j] + shifts + queries[i].shift);
    }
  }
  write_tile(job, &tile);
}
