/* Compares a batch of queries at a time with a span of the candidates, and passes each query's scores to goals.h. */
#pragma once

#include <stdlib.h>

#include "coarse.h"
#include "goals.h"

/* A batch reads the candidates from memory once. Its scores, for up to MAX_SPAN candidates, stay in the cache. */
#define BATCH (4 * TILE_QUERIES)
#define MAX_SPAN 8192
/* Coarse scores need this many queries, to pay for rounding the candidates, and this many columns. */
#define MIN_COARSE_QUERIES 64
#define MIN_COARSE_COLUMNS 32
/* Scoring one pair again costs about as much as this many exact scores in a tile. */
#define RESCORING_COST 8
/* Coarse scores are judged after this many queries. */
#define TRIAL_QUERIES 192

typedef struct {
  void *blocks[12];
  size_t count;
  bool failed;
} Allocations;

static void *allocate(Allocations *all, size_t bytes) {
  void *block = NULL;
  if (posix_memalign(&block, 64, bytes) == 0) return all->blocks[all->count++] = block;
  all->failed = true;
  return NULL;
}

typedef struct {
  size_t count;
  uint32_t queries[BATCH];
  /* The queries' own rows, and those that the tiles read, which may be rounded. A last tile that is not full repeats one. */
  const uint32_t *own[BATCH], *rows[BATCH];
  CoarseQuery coarse[BATCH];
  /* Each query's scores and maxima, `stride` and `panels` apart. */
  float *scores;
  Floats *maxima;
  size_t stride, panels;
} Batch;

INLINE size_t columns_of(const Comparison *job) { return job->metric == SHORT ? 2 * job->words : job->words; }

/* Whether coarse scores are likely to save time. The costs are measured, in cycles for one query. */
INLINE bool may_be_coarse(const Comparison *job) {
  const size_t columns = columns_of(job), kept = job->goal == COLLECT ? job->heap_size : job->goal == RECORDS ? 5 : 1;
  const bool is_short = job->metric == SHORT;
  if (job->goal == FLOAT_SCORES || job->goal == SHORT_SCORES || job->metric >= AGREEMENTS) return false;
  if (columns < MIN_COARSE_COLUMNS || columns > MAX_COARSE_COLUMNS || job->query_count < MIN_COARSE_QUERIES) return false;
  const size_t saved = job->candidate_count * columns * ((is_short ? 2 : 6) - COARSE_BITS / 8) / (4 * LANES);
  const size_t rounding = 200 + columns, rescoring = is_short ? 160 + columns / 5 : 80 + columns;
  return saved > rounding + (is_short ? kept : kept + 3) * rescoring;
}

FUNCTION uint32_t *pack_candidates(const Comparison *job, Allocations *all) {
  uint32_t *panels = allocate(all, 4 * rounded_up(job->candidate_count, PANEL) * job->words);
  if (!panels) return NULL;
  clear_last_panel(panels, job->candidate_count, job->words);
  for (size_t i = 0; i < job->candidate_count; i++) pack_row(job->candidates + i * job->words, job->words, i, panels);
  return panels;
}

/* Scores the batch against the candidates from `first` up to `end`. `coarse` is null for exact scores. */
INLINE void score_span(const Comparison *job, Batch *batch, const Coarse *coarse, const uint32_t *panels, size_t first,
                       size_t end, Prefetch prefetch) {
  TileJob tile = {.words = coarse ? coarse->words : job->words, .prefetch = prefetch};
  tile.stride = batch->stride, tile.panels = batch->panels;
  for (size_t start = first; start < end; start += PANEL) {
    tile.panel = (coarse ? coarse->panels : panels) + start * tile.words;
    tile.count = end - start;
    for (size_t query = 0; query < batch->count; query += TILE_QUERIES) {
      tile.queries = batch->rows + query;
      tile.scores = batch->scores + query * batch->stride + start - first;
      tile.maxima = batch->maxima + query * batch->panels + (start - first) / PANEL;
      if (coarse) score_coarsely(&tile, coarse, batch->coarse + query, start);
      else SCORE_TILE[job->metric](&tile);
    }
  }
}

INLINE const uint32_t *row_of(const Comparison *job, size_t query) {
  size_t start = 0;
  const Part *part = job->parts;
  while (query >= part->end) start = part++->end;
  return part->rows + (query - start) * job->words;
}

/* Fills the batch with the next queries that can still find anything, and returns the position after them. */
INLINE size_t next_batch(const Comparison *job, size_t position, Batch *batch) {
  for (batch->count = 0; batch->count < BATCH && position < job->query_count; position++) {
    const uint32_t query = job->listed ? job->listed[position] : (uint32_t)position;
    if (job->thresholds && job->thresholds[query] == INFINITY) continue;
    batch->own[batch->count] = batch->rows[batch->count] = row_of(job, query);
    // Queries may be far apart. Asking for them all at once overlaps the waits.
    for (size_t line = 0; line < 4; line++) __builtin_prefetch((const void *)((uintptr_t)batch->rows[batch->count] + 64 * line));
    if (job->heaps) __builtin_prefetch(job->heaps + query * (job->heap_size + 1));
    batch->queries[batch->count++] = query;
  }
  return position;
}

INLINE bool compare_with(Comparison *job, Allocations *all) {
  const size_t count = job->candidate_count, span = least(MAX_SPAN, rounded_up(count, PANEL));
  // The odd stride keeps the lines from sharing the same few sets of the cache.
  Batch batch = {.stride = span + LANES, .panels = span / PANEL};
  batch.scores = allocate(all, 4 * BATCH * batch.stride);
  batch.maxima = allocate(all, sizeof(Floats) * BATCH * batch.panels);

  bool is_coarse = may_be_coarse(job);
  const size_t padded = rounded_up(columns_of(job), LANES), rounded_words = padded / SMALLS_PER_WORD;
  Coarse coarse = {.metric = job->metric, .columns = columns_of(job)};
  uint32_t *rounded_rows = NULL;
  if (is_coarse) {
    coarse.words = rounded_up(coarse.columns, SMALLS_PER_WORD) / SMALLS_PER_WORD;
    coarse.origin = allocate(all, 4 * padded);
    coarse.row = allocate(all, 4 * padded);
    coarse.panels = allocate(all, 4 * rounded_up(count, PANEL) * coarse.words);
    coarse.scales = allocate(all, 4 * rounded_up(count, PANEL));
    coarse.shifts = allocate(all, 4 * rounded_up(count, PANEL));
    rounded_rows = allocate(all, 4 * BATCH * rounded_words);
    if (!all->failed) round_candidates(&coarse, job, rounded_rows);
  }

  const uint32_t *panels = NULL;
  for (size_t position = 0, done = 0; position < job->query_count; done += batch.count) {
    // Where rows are too close together for the coarse scores to tell apart, exact ones are quicker.
    if (done >= TRIAL_QUERIES && 2 * job->rescored * RESCORING_COST > done * count) is_coarse = false;
    if (!is_coarse && !panels) panels = pack_candidates(job, all);
    if (all->failed) return false;
    position = next_batch(job, position, &batch);
    if (batch.count == 0) break;
    for (size_t i = 0; is_coarse && i < batch.count; i++) {
      batch.coarse[i] = round_query(&coarse, batch.rows[i], rounded_rows + i * rounded_words);
      batch.rows[i] = rounded_rows + i * rounded_words;
    }
    for (size_t i = batch.count; i < BATCH; i++) batch.rows[i] = batch.rows[0], batch.coarse[i] = batch.coarse[0];

    // If the rows follow each other, the next batch's are fetched from memory while this one's products run.
    const size_t steps = rounded_up(count, PANEL) / PANEL * (is_coarse ? coarse.words : job->words);
    const uint32_t *last = batch.own[batch.count - 1];
    Prefetch prefetch = {(uintptr_t)(last + job->words), 0};
    if (batch.queries[batch.count - 1] - batch.queries[0] < BATCH)
      prefetch.step = least(64, 4 * TILE_QUERIES * job->words / steps + 1);
    for (size_t first = 0; first < count; first += span, prefetch.step = 0) {
      const size_t end = least(count, first + span);
      score_span(job, &batch, is_coarse ? &coarse : NULL, panels, first, end, prefetch);
      for (size_t i = 0; i < batch.count; i++) {
        const Line line = {batch.queries[i], batch.own[i], first, end - first, batch.scores + i * batch.stride,
                           batch.maxima + i * batch.panels, is_coarse ? batch.coarse[i].error : 0};
        if (!take_line(job, &line)) return false;
      }
    }
  }
  return job->found_count == 0 || job->flush(job);
}

FUNCTION bool compare(Comparison *job) {
  if (job->query_count == 0 || job->candidate_count == 0) return true;
  Allocations all = {0};
  const bool finished = compare_with(job, &all);
  while (all.count > 0) free(all.blocks[--all.count]);
  return finished;
}
