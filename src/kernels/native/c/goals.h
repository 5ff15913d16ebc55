/* Does what a comparison is for, with one query's line of scores. The scores may be coarse. */
#pragma once

#include "tiles.h"

/* The most vectors of maxima from which `least_of_best` estimates. */
#define MAX_GROUP_VECTORS 128

typedef struct {
  uint32_t query;
  const uint32_t *row;
  /* The scores of `count` candidates from `first` on, padded with −∞ to whole panels. */
  size_t first, count;
  const float *scores;
  /* For each panel, the largest score in each lane. */
  const Floats *maxima;
  /* How far a score may be from the exact one. It is 0 for exact scores. */
  float error;
} Line;

/* A score that at least `count` of the line's scores reach, or `known` if it finds none above that. */
INLINE float least_of_best(const Line *line, size_t count, float known) {
  const size_t panels = (line->count + PANEL - 1) / PANEL;
  const size_t vectors = least(least(panels, MAX_GROUP_VECTORS), count == 1 ? 1 : 4 * count / LANES + 1);
  if (vectors * LANES < count) return known;
  // Each lane of `groups` is the largest score in a group of candidates, and no two groups overlap.
  Floats groups[MAX_GROUP_VECTORS], largest = splat(-INFINITY), negated_least = largest;
  for (size_t i = 0; i < vectors; i++) {
    Floats group = line->maxima[i];
    for (size_t panel = i + vectors; panel < panels; panel += vectors) group = MAX(group, line->maxima[panel]);
    groups[i] = group;
    largest = MAX(largest, group);
    negated_least = MAX(negated_least, -group);
  }
  float high = LARGEST_LANE(largest);
  if (count == 1 || high <= known) return high > known ? high : known;
  float low = -LARGEST_LANE(negated_least);
  const bool was_known = known > low;
  if (was_known) low = known;
  if (!(high - low < INFINITY)) return low;
  for (int step = 0; step < 8; step++) {
    const float middle = low + (high - low) * (was_known && step == 0 ? 1.0f / 32 : 0.5f);
    size_t reaching = 0;
    for (size_t i = 0; i < vectors; i++) reaching += __builtin_popcount(LANES_AT_LEAST(groups[i], splat(middle)));
    if (reaching >= count) low = middle;
    else if (was_known && step == 0) break;
    else high = middle;
  }
  return low;
}

/* Heaps and their keys are those of ../../wasm/assembly/top.ts. */
INLINE uint32_t sortable(uint32_t bits) { return bits ^ ((uint32_t)((int32_t)bits >> 31) & 0x7fffffff); }
INLINE float worst_in(const int64_t *heap) { return float_of(sortable((uint32_t)((uint64_t)heap[0] >> 32))); }

INLINE void replace_worst(int64_t *heap, size_t size, int64_t key) {
  size_t at = 0;
  for (size_t child = 1; child < size; child = 2 * at + 1) {
    child += heap[child + 1] < heap[child];
    if (key <= heap[child]) break;
    heap[at] = heap[child];
    at = child;
  }
  heap[at] = key;
}

INLINE bool add_found(Comparison *job, Pair pair) {
  job->found[job->found_count++] = pair;
  return job->found_count < job->found_room || job->flush(job);
}

INLINE float larger(float a, float b) { return a > b ? a : b; }

/* The least score in a line at which the exact score could reach `exact`. */
INLINE float lowered(double exact, float error) { return error < INFINITY ? (float)(exact - error) : -INFINITY; }

/* The score that a pair must pass to be of use to its query. In a heap, one that equals it may be of use too. */
INLINE double threshold_of(const Goal goal, const Comparison *job, uint32_t query) {
  return goal == COLLECT ? worst_in(job->heaps + query * (job->heap_size + 1)) : job->thresholds[query];
}

/* Uses a pair whose score is exact. Returns false if the comparison must stop. */
INLINE bool take_pair(const Goal goal, Comparison *job, Pair pair) {
  if (goal == COLLECT) {
    int64_t *heap = job->heaps + pair.query * (job->heap_size + 1);
    const uint32_t row = job->rows[pair.candidate];
    const int64_t key = (int64_t)((uint64_t)sortable(bits_of(pair.score)) << 32 | (uint32_t)~row);
    if (key > heap[0] && !(job->own_rows && job->own_rows[pair.query] == row)) replace_worst(heap, job->heap_size, key);
    return true;
  }
  if (!(pair.score > job->thresholds[pair.query])) return true;
  if (goal != SCAN) {
    job->thresholds[pair.query] = pair.score;
    job->places[pair.query] = job->first_place + pair.candidate;
  }
  return goal == NEAREST || add_found(job, pair);
}

/* Scores up to PAIRS_AT_ONCE candidates exactly, because their coarse scores did not rule them out, and uses them. */
INLINE bool take_rescored(const Goal goal, Comparison *job, const Line *line, const uint32_t *candidates, size_t count) {
  const uint32_t query = line->query, *row = line->row, *rows[PAIRS_AT_ONCE];
  float scores[PAIRS_AT_ONCE];
  for (size_t i = 0; i < PAIRS_AT_ONCE; i++) rows[i] = job->candidates + candidates[least(i, count - 1)] * job->words;
  if (job->metric != SHORT) score_floats(job->metric, row, rows, job->words, scores);
  else for (size_t i = 0; i < count; i++) scores[i] = score_shorts(row, rows[i], job->words);
  job->rescored += job->metric == SHORT ? count : PAIRS_AT_ONCE;
  for (size_t i = 0; i < count; i++)
    if (!take_pair(goal, job, (Pair){query, candidates[i], scores[i]})) return false;
  return true;
}

INLINE bool search_line(const Goal goal, Comparison *job, const Line *line) {
  const uint32_t query = line->query;
  const float error = line->error;
  float floor = lowered(threshold_of(goal, job, query), error);
  if ((goal == NEAREST || goal == COLLECT) && error < INFINITY) {
    // The best few scores of the line rule out the others, before any of them is taken.
    const size_t wanted = goal == NEAREST ? 1 : job->heap_size + (job->own_rows != NULL);
    const float known = floor + 2 * error, reached = least_of_best(line, wanted, known);
    if (reached > known) floor = lowered(reached, 2 * error);
  }

  uint32_t waiting[PAIRS_AT_ONCE];
  size_t waiting_count = 0;
  for (size_t start = 0; start < line->count; start += PANEL) {
    if (!LANES_AT_LEAST(line->maxima[start / PANEL], splat(floor))) continue;
    uint64_t passed = 0;
    UNROLLED for (int j = 0; j < TILE_VECTORS; j++) {
      Floats scores = (Floats)load(line->scores + start + j * LANES);
      passed |= (uint64_t)(uint32_t)LANES_AT_LEAST(scores, splat(floor)) << (j * LANES);
    }
    for (; passed; passed &= passed - 1) {
      const size_t at = start + __builtin_ctzll(passed);
      const Pair pair = {query, (uint32_t)(line->first + at), line->scores[at]};
      if (at >= line->count) break;
      if (pair.score < floor) continue;
      if (error == 0) {
        if (!take_pair(goal, job, pair)) return false;
      } else {
        if (goal == RECORDS) floor = larger(floor, lowered(pair.score, 2 * error));
        __builtin_prefetch(job->candidates + pair.candidate * job->words);
        waiting[waiting_count++] = pair.candidate;
        if (waiting_count < PAIRS_AT_ONCE) continue;
        if (!take_rescored(goal, job, line, waiting, waiting_count)) return false;
        waiting_count = 0;
      }
      floor = larger(floor, lowered(threshold_of(goal, job, query), error));
    }
  }
  return waiting_count == 0 || take_rescored(goal, job, line, waiting, waiting_count);
}

/* As `shortEntries` in ../../wasm/assembly/entries.ts. */
INLINE void write_shorts(const float *scores, size_t count, int16_t *out) {
  for (size_t i = 0; i < count; i++) {
    const int32_t entry = (int32_t)(bits_of(scores[i] * 32767 + ROUNDER) - bits_of(ROUNDER));
    out[i] = (int16_t)(entry < 0 ? 0 : entry > 32767 ? 32767 : entry);
  }
}

/* Returns false if the comparison must stop. */
FUNCTION bool take_line(Comparison *job, const Line *line) {
  const size_t at = line->query * job->stride + line->first;
  switch (job->goal) {
    case SCAN: return search_line(SCAN, job, line);
    case RECORDS: return search_line(RECORDS, job, line);
    case NEAREST: return search_line(NEAREST, job, line);
    case COLLECT: return search_line(COLLECT, job, line);
    case FLOAT_SCORES: memcpy((float *)job->out + at, line->scores, 4 * line->count); break;
    case SHORT_SCORES: write_shorts(line->scores, line->count, (int16_t *)job->out + at);
  }
  return true;
}
