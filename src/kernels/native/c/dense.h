/* The entries and gains of dense shards. Each follows its twin in ../../wasm/assembly, operation by operation. */
#pragma once

#include "vectors.h"

/* WebAssembly's `pmax` and `pmin`. */
INLINE float pmax(float a, float b) { return a < b ? b : a; }
INLINE float pmin(float a, float b) { return b < a ? b : a; }

#define MAX_EXPONENT 80.0f
#define LN2_HIGH 0.693359375f
#define LN2_LOW ((float)(0.6931471805599453 - 0.693359375))

INLINE float decay(float exponent) {
  const float x = pmin(MAX_EXPONENT, exponent);
  const float k = x * (float)1.4426950408889634 + ROUNDER - ROUNDER;
  const float r = k * LN2_HIGH - x + k * LN2_LOW;
  float series = (float)(1.0 / 5040) * r + (float)(1.0 / 720);
  series = ((series * r + (float)(1.0 / 120)) * r + (float)(1.0 / 24)) * r + (float)(1.0 / 6);
  series = ((series * r + 0.5f) * r + 1) * r + 1;
  return exponent < MAX_EXPONENT ? float_of(bits_of(series) - ((uint32_t)(int32_t)k << 23)) : 0;
}

FUNCTION void to_entries(Formula formula, float *restrict line, const float *weights, size_t count, float parameter) {
#define EACH(similarity) \
  for (size_t i = 0; i < count; i++) line[i] = (similarity) * weights[i]
  switch (formula) {
    case CLAMPED: EACH(pmin(1, pmax(0, line[i]))); break;
    case SQUARED: EACH(pmax(0, parameter + line[i])); break;
    case DISTANCE: EACH(pmax(0, parameter - sqrtf(fabsf(line[i])))); break;
    case DECAY: EACH(decay(sqrtf(fabsf(line[i])) * parameter));
  }
#undef EACH
}

/* A line is 64 bytes of a row. Floats are added in 32 bits over this many bytes, and then in 64. */
#define LINE_BYTES 64
#define RUN_BYTES 512

typedef float FourFloats __attribute__((vector_size(16)));
typedef double TwoDoubles __attribute__((vector_size(16)));

INLINE double gain16(const uint16_t *entries, const uint16_t *best, size_t count) {
  uint64_t total = 0;
  for (size_t start = 0; start < count; start += 65536) {
    uint32_t some = 0;
    for (size_t i = start, end = least(count, start + 65536); i < end; i++)
      some += (uint16_t)((entries[i] > best[i] ? entries[i] : best[i]) - best[i]);
    total += some;
  }
  return (double)total;
}

INLINE double gain32(const char *entries, const char *best, size_t bytes) {
  double total = 0;
  for (size_t at = 0; at < bytes;) {
    FourFloats sums = {0};
    for (size_t end = least(bytes, at + RUN_BYTES); at < end; at += LINE_BYTES) {
      union {
        Floats vectors[16 / LANES];
        FourFloats quarters[4];
      } rises;
      UNROLLED for (int i = 0; i < 16 / LANES; i++) {
        Floats gaps = (Floats)load(entries + at + 4 * LANES * i) - (Floats)load(best + at + 4 * LANES * i);
        rises.vectors[i] = MAX(gaps, splat(0));
      }
      sums += (rises.quarters[0] + rises.quarters[1]) + (rises.quarters[2] + rises.quarters[3]);
    }
    total += ((double)sums[0] + sums[2]) + ((double)sums[1] + sums[3]);
  }
  return total;
}

INLINE TwoDoubles rise64(const char *entries, const char *best) {
  typedef int64_t Mask __attribute__((vector_size(16)));
  TwoDoubles loaded, held;
  memcpy(&loaded, entries, 16);
  memcpy(&held, best, 16);
  return (TwoDoubles)((Mask)(loaded - held) & (Mask)(loaded > held));
}

INLINE double gain64(const char *entries, const char *best, size_t bytes) {
  TwoDoubles low = {0}, high = {0};
  for (size_t at = 0; at < bytes; at += LINE_BYTES) {
    low += rise64(entries + at, best + at) + rise64(entries + at + 16, best + at + 16);
    high += rise64(entries + at + 32, best + at + 32) + rise64(entries + at + 48, best + at + 48);
  }
  return (low[0] + high[0]) + (low[1] + high[1]);
}

FUNCTION double gain(const DenseRows *rows, size_t row) {
  const char *entries = rows->entries + row * rows->row_bytes;
  if (rows->entry_bytes == 2) return gain16((const uint16_t *)entries, (const uint16_t *)rows->best, rows->row_bytes / 2);
  return rows->entry_bytes == 4 ? gain32(entries, rows->best, rows->row_bytes) : gain64(entries, rows->best, rows->row_bytes);
}

/* Most runs of 32 entries raise nothing, and testing a whole run is done in vectors. */
#define RAISE(Entry)                                                                   \
  for (uint32_t start = 0; start < rows->row_bytes / sizeof(Entry); start += 32) {     \
    const Entry *entries = (const Entry *)(rows->entries + row * rows->row_bytes) + start; \
    Entry *best = (Entry *)rows->best + start;                                         \
    int rises = 0;                                                                     \
    _Pragma("GCC unroll 1") for (uint32_t i = 0; i < 32; i++) rises |= entries[i] > best[i]; \
    for (uint32_t i = 0; rises && i < 32; i++)                                         \
      if (entries[i] > best[i]) best[i] = entries[i], terms[count++] = start + i;      \
  }

FUNCTION uint32_t raise_best(const DenseRows *rows, size_t row, uint32_t *terms) {
  uint32_t count = 0;
  if (rows->entry_bytes == 2) RAISE(int16_t)
  else if (rows->entry_bytes == 4) RAISE(float)
  else RAISE(double)
  return count;
}
