/*
 * Scores a tile of TILE_QUERIES queries against a panel of PANEL candidates. A panel is stored word by word, so that
 * all the tile's sums stay in registers, and each load feeds several products.
 */
#pragma once

#include "vectors.h"

#define TILE_QUERIES 6
#define PANEL (TILE_VECTORS * LANES)

typedef enum { ADD_PRODUCT, ADD_SHORT_PRODUCTS, ADD_COARSE_PRODUCTS, ADD_SQUARED_GAP, ADD_EQUAL, ADD_BOTH, ADD_EITHER } Step;

typedef struct {
  Words sums[TILE_QUERIES][TILE_VECTORS];
} Tile;

/* Memory to prefetch while the products run: `step` more bytes for each word. */
typedef struct {
  uintptr_t address;
  size_t step;
} Prefetch;

#define FOR_TILE(query, vector)                                    \
  UNROLLED for (int query = 0; query < TILE_QUERIES; query++)      \
  UNROLLED for (int vector = 0; vector < TILE_VECTORS; vector++)

INLINE Words take_step(const Step step, Words sums, Words query, Words candidates) {
  Floats gap = (Floats)query - (Floats)candidates;
  switch (step) {
    case ADD_PRODUCT: return (Words)((Floats)sums + (Floats)query * (Floats)candidates);
    case ADD_SHORT_PRODUCTS: return (Words)DOT16(sums, query, candidates);
    case ADD_COARSE_PRODUCTS: return (Words)DOT_COARSE(sums, query, candidates);
    case ADD_SQUARED_GAP: return (Words)((Floats)sums + gap * gap);
    case ADD_EQUAL: return sums - (Words)(query == candidates);
    case ADD_BOTH: return sums + (Words)COUNT_BITS(query & candidates);
    default: return sums + (Words)COUNT_BITS(query | candidates);
  }
}

INLINE void sum_tile(const Step step, const uint32_t *const *queries, const uint32_t *panel, size_t words,
                     Prefetch *prefetch, Tile *tile) {
  Words sums[TILE_QUERIES][TILE_VECTORS];
  uintptr_t ahead = prefetch->address;
  FOR_TILE(i, j) sums[i][j] = (Words){0};
  size_t word = 0;
  do {
    Words candidates[TILE_VECTORS];
    UNROLLED for (int j = 0; j < TILE_VECTORS; j++) candidates[j] = load(panel + j * LANES);
    UNROLLED for (int i = 0; i < TILE_QUERIES; i++) {
      Words query = splat_word(queries[i][word]);
      UNROLLED for (int j = 0; j < TILE_VECTORS; j++) sums[i][j] = take_step(step, sums[i][j], query, candidates[j]);
    }
    __builtin_prefetch((const void *)(ahead += prefetch->step), 0, 2);
    panel += PANEL;
  } while (++word < words);
  prefetch->address = ahead;
  FOR_TILE(i, j) tile->sums[i][j] = sums[i][j];
}

/* One tile's input, and where its scores go. */
typedef struct {
  const uint32_t *const *queries, *panel;
  /* `count` is the number of candidates from this panel's first on. */
  size_t words, count;
  Prefetch prefetch;
  /* The first query's scores, and their largest in each lane. The next query's follow `stride` and `panels` later. */
  float *scores;
  Floats *maxima;
  size_t stride, panels;
} TileJob;

/* Writes a tile of floats. The unused places of a last panel get −∞. */
INLINE void write_tile(const TileJob *job, Tile *tile) {
  float *const scores = job->scores;
  Floats *const maxima = job->maxima;
  const size_t stride = job->stride, panels = job->panels, count = job->count;
  if (count < PANEL) {
    FOR_TILE(i, j) {
      Words used = (Words)(lane_numbers() < (int32_t)count - j * LANES);
      tile->sums[i][j] = (tile->sums[i][j] & used) | ((Words)splat(-INFINITY) & ~used);
    }
  }
  UNROLLED for (int i = 0; i < TILE_QUERIES; i++) {
    Floats largest = (Floats)tile->sums[i][0];
    UNROLLED for (int j = 0; j < TILE_VECTORS; j++) {
      store(scores + i * stride + j * LANES, tile->sums[i][j]);
      if (j > 0) largest = MAX(largest, (Floats)tile->sums[i][j]);
    }
    maxima[i * panels] = largest;
  }
}

/* The product of two 16-bit coordinates is in this unit. */
#define SHORT_PRODUCT_UNIT 0x1p-30f

/* Each metric has a function of its own, so that nothing else competes for its registers. */
#define TILE_FUNCTION(name, step, score)                                         \
  FUNCTION void name(TileJob *job) {                                             \
    Tile tile;                                                                   \
    sum_tile(step, job->queries, job->panel, job->words, &job->prefetch, &tile); \
    FOR_TILE(i, j) {                                                             \
      const Words sums = tile.sums[i][j];                                        \
      tile.sums[i][j] = (Words)(score);                                          \
    }                                                                            \
    write_tile(job, &tile);                                                      \
  }
TILE_FUNCTION(score_dots, ADD_PRODUCT, sums)
TILE_FUNCTION(score_short_dots, ADD_SHORT_PRODUCTS, as_floats(sums) * SHORT_PRODUCT_UNIT)
TILE_FUNCTION(score_near, ADD_SQUARED_GAP, -(Floats)sums)
TILE_FUNCTION(score_far, ADD_SQUARED_GAP, sums)
TILE_FUNCTION(score_agreements, ADD_EQUAL, as_floats(sums) / (float)job->words)

FUNCTION void score_overlaps(TileJob *job) {
  Tile both, either;
  sum_tile(ADD_BOTH, job->queries, job->panel, job->words, &job->prefetch, &both);
  sum_tile(ADD_EITHER, job->queries, job->panel, job->words, &job->prefetch, &either);
  FOR_TILE(i, j) both.sums[i][j] = (Words)(as_floats(both.sums[i][j]) / MAX(as_floats(either.sums[i][j]), splat(1)));
  write_tile(job, &both);
}

/* The functions for exact scores, by metric. */
static void (*const SCORE_TILE[])(TileJob *) = {score_dots, score_short_dots, score_near,
                                                score_far,  score_agreements, score_overlaps};

/* Where a candidate's first word is. Its later words follow at steps of PANEL. */
INLINE size_t place_in_panels(size_t candidate, size_t words) {
  return candidate / PANEL * PANEL * words + candidate % PANEL;
}

INLINE void pack_row(const uint32_t *row, size_t words, size_t candidate, uint32_t *panels) {
  uint32_t *to = panels + place_in_panels(candidate, words);
  for (size_t word = 0; word < words; word++) to[word * PANEL] = row[word];
}

/* Clears the last panel, so that its unused places hold zeros. */
INLINE void clear_last_panel(uint32_t *panels, size_t count, size_t words) {
  memset(panels + (count - 1) / PANEL * PANEL * words, 0, 4 * PANEL * words);
}

/* A pair's floats must be added in order, so this many pairs are scored side by side. */
#define PAIRS_AT_ONCE 4

INLINE void score_floats(Metric metric, const uint32_t *query, const uint32_t *const *rows, size_t words, float *scores) {
  float sums[PAIRS_AT_ONCE] = {0};
  if (metric == DOT) {
    for (size_t word = 0; word < words; word++)
      UNROLLED for (int i = 0; i < PAIRS_AT_ONCE; i++) sums[i] += float_of(query[word]) * float_of(rows[i][word]);
  } else {
    for (size_t word = 0; word < words; word++) {
      UNROLLED for (int i = 0; i < PAIRS_AT_ONCE; i++) {
        const float gap = float_of(query[word]) - float_of(rows[i][word]);
        sums[i] += gap * gap;
      }
    }
  }
  for (int i = 0; i < PAIRS_AT_ONCE; i++) scores[i] = metric == NEAR ? -sums[i] : sums[i];
}

/* The exact score of two rows of 16-bit coordinates. They must have at least LANES words. */
INLINE float score_shorts(const uint32_t *a, const uint32_t *b, size_t words) {
  // The last vector overlaps the one before it, and the lanes that were counted there are cleared.
  Words unseen = (Words)(lane_numbers() >= (int32_t)(rounded_up(words, LANES) - words));
  Words even = {0}, odd = (Words)DOT16(even, load(a + words - LANES) & unseen, load(b + words - LANES));
  size_t word = 0;
  for (; word + 2 * LANES < words; word += 2 * LANES) {
    even = (Words)DOT16(even, load(a + word), load(b + word));
    odd = (Words)DOT16(odd, load(a + word + LANES), load(b + word + LANES));
  }
  if (word + LANES < words) even = (Words)DOT16(even, load(a + word), load(b + word));
  return (float)sum_of_integers(even + odd) * SHORT_PRODUCT_UNIT;
}
