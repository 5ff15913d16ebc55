/*
 * The Node-API addon. It exports a list with an object for each set of kernels that the processor can run, and
 * ../index.ts describes their functions. The kernels read the callers' typed arrays in place, so every length and
 * index is checked here first.
 */
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "processor.h"
#include "tree.h"

#ifdef __GLIBC__
/* It is weak, so that the addon also loads with a C library that lacks it. */
extern int malloc_trim(size_t) __attribute__((weak));
#endif

#define MAX_ARGUMENTS 12

/* A typed array. `data` is null if the argument is not one. */
typedef struct {
  void *data;
  size_t length, item_bytes;
} Array;

typedef struct {
  napi_env env;
  const Kernels *kernels;
  napi_value arguments[MAX_ARGUMENTS];
  bool valid;
} Call;

static Call call_of(napi_env env, napi_callback_info info) {
  Call call = {.env = env};
  size_t count = MAX_ARGUMENTS;
  void *kernels = NULL;
  call.valid = napi_get_cb_info(env, info, &count, call.arguments, NULL, &kernels) == napi_ok;
  call.kernels = kernels;
  return call;
}

static void expect(Call *call, bool condition) { call->valid = call->valid && condition; }

/* Throws unless every argument was as expected. */
static bool is_valid(Call *call) {
  if (!call->valid) napi_throw_range_error(call->env, NULL, "a kernel was given an array of the wrong type or size");
  return call->valid;
}

static Array array_in(napi_env env, napi_value value) {
  Array array = {0};
  napi_typedarray_type type;
  if (napi_get_typedarray_info(env, value, &type, &array.length, &array.data, NULL, NULL) != napi_ok)
    return (Array){0};
  const bool is_wide = type == napi_float64_array || type == napi_bigint64_array;
  const bool is_short = type == napi_uint16_array || type == napi_int16_array;
  array.item_bytes = is_wide ? 8 : is_short ? 2 : type >= napi_int32_array ? 4 : 1;
  return array;
}

static Array any_array(Call *call, int index) { return array_in(call->env, call->arguments[index]); }

/* An array of at least `length` items of `item_bytes`. */
static Array array_of(Call *call, int index, size_t item_bytes, size_t length) {
  Array array = any_array(call, index);
  expect(call, array.item_bytes == item_bytes && array.length >= length);
  return array;
}

static double number_of(Call *call, int index) {
  double value = 0;
  expect(call, napi_get_value_double(call->env, call->arguments[index], &value) == napi_ok);
  return value;
}

/* A whole number from `least` to `most`. */
static size_t count_of(Call *call, int index, size_t least, size_t most) {
  const double value = number_of(call, index);
  expect(call, value >= least && value <= most);
  return call->valid ? (size_t)value : least;
}

static napi_value number_value(napi_env env, double number) {
  napi_value value = NULL;
  napi_create_double(env, number, &value);
  return value;
}

/* A comparison, with the JavaScript function that is told of the pairs that it finds. */
typedef struct {
  Comparison job;
  Call call;
  napi_value take_found;
} Running;

static bool flush(Comparison *job) {
  Running *running = (Running *)job;
  napi_env env = running->call.env;
  napi_value count = number_value(env, (double)job->found_count);
  job->found_count = 0;
  return napi_call_function(env, running->take_found, running->take_found, 1, &count, NULL) == napi_ok;
}

/* Reads the list of the queries' parts, and counts the queries. The caller frees the result. */
static Part *parts_of(Call *call, int index, size_t words, size_t *count) {
  uint32_t length = 0;
  expect(call, napi_get_array_length(call->env, call->arguments[index], &length) == napi_ok);
  Part *parts = malloc(((size_t)length + 1) * sizeof *parts);
  expect(call, parts);
  for (uint32_t i = 0; call->valid && i < length; i++) {
    napi_value item = NULL;
    napi_get_element(call->env, call->arguments[index], i, &item);
    const Array rows = array_in(call->env, item);
    expect(call, rows.item_bytes == 4);
    parts[i] = (Part){rows.data, *count += rows.length / words};
  }
  return parts;
}

/* compare(goal, metric, words, queries, candidates, …), where the other arguments depend on the goal. */
static napi_value compare(napi_env env, napi_callback_info info) {
  Running running = {.call = call_of(env, info)};
  Call *call = &running.call;
  Comparison *job = &running.job;
  job->goal = (Goal)count_of(call, 0, SCAN, SHORT_SCORES);
  job->metric = (Metric)count_of(call, 1, DOT, OVERLAPS);
  job->words = count_of(call, 2, 1, UINT32_MAX);
  Part *parts = parts_of(call, 3, job->words, &job->query_count);
  const Array candidates = array_of(call, 4, 4, 0);
  const size_t count = job->query_count;
  job->parts = parts;
  job->candidates = candidates.data;
  job->candidate_count = candidates.length / job->words;

  if (job->goal == COLLECT) {
    job->heap_size = count_of(call, 5, 1, UINT32_MAX);
    job->heaps = array_of(call, 6, 8, count * (job->heap_size + 1)).data;
    job->rows = array_of(call, 7, 4, job->candidate_count).data;
    if (any_array(call, 8).item_bytes) job->own_rows = array_of(call, 8, 4, count).data;
    if (any_array(call, 9).item_bytes) {
      const Array listed = array_of(call, 9, 4, 0);
      job->listed = listed.data;
      job->query_count = listed.length;
      for (size_t i = 0; call->valid && i < listed.length; i++) expect(call, job->listed[i] < count);
    }
  } else if (job->goal == FLOAT_SCORES || job->goal == SHORT_SCORES) {
    job->stride = count_of(call, 5, job->candidate_count, UINT32_MAX);
    job->out = array_of(call, 6, job->goal == FLOAT_SCORES ? 4 : 2, count * job->stride).data;
  } else {
    job->thresholds = array_of(call, 5, 8, count).data;
    if (job->goal != SCAN) {
      job->places = array_of(call, 6, 4, count).data;
      job->first_place = (uint32_t)count_of(call, 7, 0, UINT32_MAX);
    }
    if (job->goal != NEAREST) {
      const Array found = array_of(call, 8, 4, 3);
      job->found = found.data;
      job->found_room = found.length / 3;
      job->flush = flush;
      running.take_found = call->arguments[9];
    }
  }
  bool has_thrown = false;
  if (is_valid(call) && !call->kernels->compare(job) && napi_is_exception_pending(env, &has_thrown) == napi_ok && !has_thrown)
    napi_throw_range_error(env, "ERR_MEMORY_ALLOCATION_FAILED", "the kernels' memory allocation failed");
  free(parts);
  return NULL;
}

/* toEntries(formula, lines, weights, parameter) */
static napi_value to_entries(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  const Formula formula = (Formula)count_of(&call, 0, CLAMPED, DECAY);
  const Array lines = array_of(&call, 1, 4, 0), weights = array_of(&call, 2, 4, 1);
  const float parameter = (float)number_of(&call, 3);
  if (!is_valid(&call)) return NULL;
  for (size_t at = 0; at + weights.length <= lines.length; at += weights.length)
    call.kernels->to_entries(formula, (float *)lines.data + at, weights.data, weights.length, parameter);
  return NULL;
}

/* Reads the arguments `entries` and `best`, and sets `count` to the number of rows. */
static DenseRows dense_rows(Call *call, size_t *count) {
  const Array entries = any_array(call, 0), best = array_of(call, 1, entries.item_bytes, 32);
  expect(call, entries.item_bytes >= 2 && best.length % 32 == 0);
  *count = call->valid ? entries.length / best.length : 0;
  expect(call, *count > 0);
  return (DenseRows){entries.data, best.data, best.item_bytes, best.length * best.item_bytes};
}

/* gain(entries, best, row) */
static napi_value gain(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  size_t count;
  const DenseRows dense = dense_rows(&call, &count);
  const size_t row = count_of(&call, 2, 0, count - 1);
  return is_valid(&call) ? number_value(env, call.kernels->gain(&dense, row)) : NULL;
}

/* The start of the next row is fetched ahead, up to this many bytes. The processor then follows on by itself. */
#define PREFETCHED_BYTES 4096

/* gains(entries, best, rows, out, terms). With room for `terms`, each row also raises the best entries. */
static napi_value gains(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  size_t count;
  const DenseRows dense = dense_rows(&call, &count);
  const Array listed = array_of(&call, 2, 4, 0);
  const uint32_t *rows = listed.data;
  double *out = array_of(&call, 3, 8, listed.length).data;
  uint32_t *terms = NULL;
  if (call.valid && any_array(&call, 4).item_bytes) terms = array_of(&call, 4, 4, dense.row_bytes / dense.entry_bytes).data;
  for (size_t i = 0; call.valid && i < listed.length; i++) expect(&call, rows[i] < count);
  if (!is_valid(&call)) return NULL;
  for (size_t i = 0; i < listed.length; i++) {
    for (size_t at = 0; i + 1 < listed.length && at < dense.row_bytes && at < PREFETCHED_BYTES; at += 64)
      __builtin_prefetch(dense.entries + rows[i + 1] * dense.row_bytes + at);
    out[i] = call.kernels->gain(&dense, rows[i]);
    if (terms && out[i] > 0) call.kernels->raise(&dense, rows[i], terms);
  }
  return NULL;
}

/* raise(entries, best, row, terms) */
static napi_value raise_best(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  size_t count;
  const DenseRows dense = dense_rows(&call, &count);
  const size_t row = count_of(&call, 2, 0, count - 1);
  uint32_t *terms = array_of(&call, 3, 4, call.valid ? dense.row_bytes / dense.entry_bytes : 0).data;
  return is_valid(&call) ? number_value(env, call.kernels->raise(&dense, row, terms)) : NULL;
}

/* sparseGains(present, before, starts, terms, entries, best, rows, inOrder, places, values) */
static napi_value sparse_gains(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  const Array present = array_of(&call, 0, 4, 0), starts = array_of(&call, 2, 4, 1), terms = array_of(&call, 3, 4, 0);
  const Array best = array_of(&call, 5, 8, 0), rows = array_of(&call, 6, 4, 0);
  const size_t entry_bytes = any_array(&call, 4).item_bytes == 4 ? 4 : 8;
  const SparseRows shard = {
      .present = present.data,
      .before = array_of(&call, 1, 4, present.length).data,
      .starts = starts.data,
      .terms = terms.data,
      .entries = array_of(&call, 4, entry_bytes, terms.length).data,
      .entry_bytes = entry_bytes,
      .best = best.data,
      .word_count = present.length,
      .slot_count = starts.length - 1,
      .entry_count = terms.length,
      .term_count = best.length,
  };
  const bool in_order = count_of(&call, 7, 0, 1);
  uint32_t *places = array_of(&call, 8, 4, rows.length).data;
  double *values = array_of(&call, 9, 8, rows.length).data;
  const int64_t count = call.valid ? call.kernels->sparse_gains(&shard, rows.data, rows.length, in_order, places, values) : -1;
  expect(&call, count >= 0);
  return is_valid(&call) ? number_value(env, (double)count) : NULL;
}

/* searchTree(dimensions, coordinates, leafSize, rows, boxes, earliest, points, isOwn, size, open, rows, distances) */
static napi_value search_tree_for(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  TreeSearch search = {.dimensions = count_of(&call, 0, 1, UINT32_MAX), .leaf_size = count_of(&call, 2, 1, UINT32_MAX)};
  const Array rows = array_of(&call, 3, 4, 0), points = array_of(&call, 6, 8, 0);
  size_t nodes = 2;
  for (size_t room = search.leaf_size; room < rows.length; room *= 2) nodes *= 2;
  search.count = rows.length;
  search.rows = rows.data;
  search.coordinates = array_of(&call, 1, 8, rows.length * search.dimensions).data;
  search.boxes = array_of(&call, 4, 8, 2 * nodes * search.dimensions).data;
  search.earliest = array_of(&call, 5, 4, nodes).data;
  search.points = points.data;
  search.point_count = points.length / search.dimensions;
  search.is_own = count_of(&call, 7, 0, 1);
  search.size = count_of(&call, 8, 1, UINT32_MAX);
  search.open = count_of(&call, 9, 1, search.size);
  search.found_rows = array_of(&call, 10, 4, search.point_count * search.size).data;
  search.distances = array_of(&call, 11, 8, search.point_count * search.size).data;
  if (is_valid(&call)) search_tree(&search);
  return NULL;
}

/* allFinite(values) */
static napi_value all_finite(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  const Array values = array_of(&call, 0, 4, 0);
  napi_value answer = NULL;
  if (is_valid(&call)) napi_get_boolean(env, call.kernels->all_finite(values.data, values.length), &answer);
  return answer;
}

/* scaleRows(values, columns, squares, out) */
static napi_value scale_rows(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  const Array values = array_of(&call, 0, 4, 0);
  const size_t columns = count_of(&call, 1, 1, UINT32_MAX), count = values.length / columns;
  double *squares = array_of(&call, 2, 8, count).data;
  const bool shorts = any_array(&call, 3).item_bytes == 2;
  void *out = array_of(&call, 3, shorts ? 2 : 4, count * (shorts ? columns + columns % 2 : columns)).data;
  if (is_valid(&call)) call.kernels->scale_rows(values.data, count, columns, squares, out, shorts);
  return NULL;
}

/* addRows(values, columns, groups, weights, first, sums) */
static napi_value add_rows(napi_env env, napi_callback_info info) {
  Call call = call_of(env, info);
  const Array values = any_array(&call, 0), sums = array_of(&call, 5, 8, 0);
  expect(&call, values.item_bytes >= 2);
  const size_t columns = count_of(&call, 1, 1, UINT32_MAX), count = values.length / columns;
  const uint32_t *groups = array_of(&call, 2, 4, count).data;
  const double *weights = array_of(&call, 3, 8, count).data;
  const size_t first = count_of(&call, 4, 0, UINT32_MAX), end = first + sums.length / columns;
  if (!is_valid(&call)) return NULL;
  for (size_t i = 0; i < count; i++) {
    if (!(weights[i] > 0 && groups[i] >= first && groups[i] < end)) continue;
    const char *row = (const char *)values.data + i * columns * values.item_bytes;
    double *to = (double *)sums.data + (groups[i] - first) * columns;
    call.kernels->add_row(to, row, columns, weights[i], values.item_bytes);
  }
  return NULL;
}

#define HUGE_PAGE_BYTES ((uintptr_t)1 << 21)

/* willFill(bytes) */
static napi_value will_fill(napi_env env, napi_callback_info info) {
#ifdef MADV_HUGEPAGE
  Call call = call_of(env, info);
  const Array bytes = array_of(&call, 0, 1, 0);
  const uintptr_t start = ((uintptr_t)bytes.data + HUGE_PAGE_BYTES - 1) & -HUGE_PAGE_BYTES;
  const uintptr_t end = ((uintptr_t)bytes.data + bytes.length) & -HUGE_PAGE_BYTES;
  if (is_valid(&call) && start < end) madvise((void *)start, end - start, MADV_HUGEPAGE);
#else
  (void)env, (void)info;
#endif
  return NULL;
}

/* releaseFreed() */
static napi_value release_freed(napi_env env, napi_callback_info info) {
  (void)env, (void)info;
#ifdef __GLIBC__
  if (malloc_trim) malloc_trim(0);
#endif
  return NULL;
}

static const struct {
  const char *name;
  napi_callback run;
} FUNCTIONS[] = {
    {"compare", compare},      {"toEntries", to_entries}, {"gain", gain},        {"gains", gains},
    {"raise", raise_best},     {"allFinite", all_finite}, {"addRows", add_rows}, {"scaleRows", scale_rows},
    {"willFill", will_fill},   {"searchTree", search_tree_for}, {"sparseGains", sparse_gains}, {"releaseFreed", release_freed},
};

NAPI_MODULE_INIT() {
  (void)exports;
  const Kernels *usable[MAX_KERNEL_SETS];
  napi_value list = NULL, set = NULL, value = NULL;
  napi_create_array(env, &list);
  for (size_t i = 0, count = usable_kernels(usable); i < count; i++) {
    napi_create_object(env, &set);
    napi_create_string_utf8(env, usable[i]->name, NAPI_AUTO_LENGTH, &value);
    napi_set_named_property(env, set, "name", value);
    for (size_t j = 0; j < sizeof FUNCTIONS / sizeof *FUNCTIONS; j++) {
      napi_create_function(env, FUNCTIONS[j].name, NAPI_AUTO_LENGTH, FUNCTIONS[j].run, (void *)usable[i], &value);
      napi_set_named_property(env, set, FUNCTIONS[j].name, value);
    }
    napi_set_element(env, list, (uint32_t)i, set);
  }
  return list;
}
