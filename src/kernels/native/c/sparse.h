/* Gains on sparse shards. It follows ../../wasm/sparse.ts, operation by operation. */
#pragma once

#include "vectors.h"

/* A row's slot is found this many rows early, so that its entries can be fetched meanwhile. */
#define ROWS_AT_A_TIME 64

FUNCTION int64_t sparse_gains(const SparseRows *shard, const uint32_t *rows, size_t row_count, bool in_order,
                              uint32_t *places, double *values) {
  double *best = shard->best;
  const bool is_single = shard->entry_bytes == 4;
  int64_t count = 0;
  for (size_t first = 0; first < row_count; first += ROWS_AT_A_TIME) {
    struct {
      uint32_t place, start, end;
    } found[ROWS_AT_A_TIME];
    size_t found_count = 0;
    for (size_t i = first; i < least(row_count, first + ROWS_AT_A_TIME); i++) {
      const uint32_t at = rows[i] / 32, bit = (uint32_t)1 << rows[i] % 32;
      if (at >= shard->word_count || !(shard->present[at] & bit)) continue;
      const size_t slot = (size_t)shard->before[at] + __builtin_popcount(shard->present[at] & (bit - 1));
      if (slot >= shard->slot_count || shard->starts[slot + 1] > shard->entry_count) return -1;
      found[found_count].place = (uint32_t)i;
      found[found_count].start = shard->starts[slot];
      found[found_count++].end = shard->starts[slot + 1];
      __builtin_prefetch(shard->terms + shard->starts[slot]);
      __builtin_prefetch((const char *)shard->entries + shard->starts[slot] * shard->entry_bytes);
    }
    for (size_t i = 0; i < found_count; i++) {
      double twice_the_gain = 0;
      for (size_t entry = found[i].start; entry < found[i].end; entry++) {
        const uint32_t term = shard->terms[entry];
        if (term >= shard->term_count) return -1;
        // A processor cannot predict which entries rise, so this has no branch on that.
        const double value = is_single ? ((const float *)shard->entries)[entry] : ((const double *)shard->entries)[entry];
        const double held = best[term], rise = value - held;
        twice_the_gain += rise + fabs(rise);
        if (in_order) best[term] = value > held ? value : held;
      }
      places[count] = found[i].place;
      values[count] = twice_the_gain / 2;
      count += twice_the_gain > 0;
    }
  }
  return count;
}
