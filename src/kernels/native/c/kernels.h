/*
 * What the addon asks of each instruction set. ../../base/interface.ts describes the operations.
 *
 * Each instruction set has a file that defines a few vector operations, and then includes template.h. Results must
 * equal the WebAssembly kernels' bit for bit. So the build forbids fused multiply-add, and floats are added in the
 * order that those kernels use.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* These three lists are in the order of those in ../index.ts. */
typedef enum { DOT, SHORT, NEAR, FAR, AGREEMENTS, OVERLAPS } Metric;
typedef enum { SCAN, RECORDS, NEAREST, COLLECT, FLOAT_SCORES, SHORT_SCORES } Goal;
typedef enum { CLAMPED, SQUARED, DISTANCE, DECAY } Formula;

typedef struct {
  uint32_t query, candidate;
  float score;
} Pair;

/* Some of the queries. `end` counts these and all before them. */
typedef struct {
  const uint32_t *rows;
  size_t end;
} Part;

/* A comparison of some queries with all of some candidates. Both are rows of `words` 32-bit words. */
typedef struct Comparison {
  Metric metric;
  Goal goal;
  size_t words, query_count, candidate_count;
  const Part *parts;
  const uint32_t *candidates;

  /* SCAN, RECORDS and NEAREST. The last two raise the thresholds, and set `places` to `first_place` + the candidate. */
  double *thresholds;
  uint32_t *places, first_place;
  /* SCAN and RECORDS. `flush` is called when `found` is full. It empties it, or returns false to stop. */
  Pair *found;
  size_t found_count, found_room;
  bool (*flush)(struct Comparison *);

  /* COLLECT. `listed` has the `query_count` queries to compare, and may be null, as may `own_rows`. */
  int64_t *heaps;
  size_t heap_size;
  const uint32_t *listed, *rows, *own_rows;

  /* FLOAT_SCORES and SHORT_SCORES: a line of `stride` entries for each query. */
  void *out;
  size_t stride;

  /* The pairs that were scored twice so far: see coarse.h. */
  size_t rescored;
} Comparison;

/* Rows of a dense shard, whose entries have `entry_bytes` bytes. `best` has the type of one row. */
typedef struct {
  const char *entries;
  char *best;
  size_t entry_bytes, row_bytes;
} DenseRows;

typedef struct {
  const uint32_t *present, *before, *starts, *terms;
  const void *entries;
  double *best;
  size_t entry_bytes, word_count, slot_count, entry_count, term_count;
} SparseRows;

typedef struct {
  const char *name;
  /* Returns false if there is no memory, or if `flush` did. */
  bool (*compare)(Comparison *);
  void (*to_entries)(Formula, float *line, const float *weights, size_t count, float parameter);
  double (*gain)(const DenseRows *, size_t row);
  uint32_t (*raise)(const DenseRows *, size_t row, uint32_t *terms);
  /* Returns the number of gains, or −1 if the shard points outside its arrays. */
  int64_t (*sparse_gains)(const SparseRows *, const uint32_t *rows, size_t count, bool in_order, uint32_t *places,
                          double *values);
  bool (*all_finite)(const float *values, size_t count);
  void (*scale_rows)(const float *values, size_t count, size_t columns, double *squares, void *out, bool shorts);
  void (*add_row)(double *sums, const void *row, size_t columns, double weight, size_t item_bytes);
} Kernels;

extern const Kernels AVX512_VNNI_KERNELS, AVX2_KERNELS, NEON_DOTPROD_KERNELS, NEON_KERNELS;
