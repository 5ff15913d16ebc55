/* Work on single rows. Each function follows its twin in ../../wasm/rows.ts, operation by operation. */
#pragma once

#include "vectors.h"

FUNCTION bool all_finite(const float *values, size_t count) {
  uint32_t largest = 0;
  for (size_t i = 0; i < count; i++) {
    const uint32_t size = bits_of(values[i]) & 0x7fffffff;
    largest = size > largest ? size : largest;
  }
  return largest < bits_of(INFINITY);
}

/* A row's squares must be added in order, so several rows are summed side by side. */
#define ROWS_AT_ONCE 8

INLINE void scale_row(const float *row, size_t columns, double squares, void *out, bool shorts) {
  const double factor = squares > 0 && squares < INFINITY ? 1 / sqrt(squares) : 0;
  if (!shorts) {
    for (size_t i = 0; i < columns; i++) ((float *)out)[i] = (float)(row[i] * factor);
    return;
  }
  for (size_t i = 0; i < columns; i++) {
    // Rounds half up. The first sum is exact unless the value is tiny, and makes it positive, so the cast rounds down.
    const float scaled = factor > 0 ? (float)(row[i] * factor) * 32768 : 0;
    const int32_t rounded = (int32_t)((double)scaled + 65536.5) - 65536;
    ((int16_t *)out)[i] = (int16_t)(rounded > 32767 ? 32767 : rounded);
  }
  if (columns % 2 == 1) ((int16_t *)out)[columns] = 0;
}

FUNCTION void scale_rows(const float *values, size_t count, size_t columns, double *squares, void *out, bool shorts) {
  const size_t out_bytes = shorts ? 2 * rounded_up(columns, 2) : 4 * columns;
  for (size_t first = 0; first < count; first += ROWS_AT_ONCE) {
    const float *rows[ROWS_AT_ONCE];
    double sums[ROWS_AT_ONCE] = {0};
    for (size_t i = 0; i < ROWS_AT_ONCE; i++) rows[i] = values + least(first + i, count - 1) * columns;
    for (size_t column = 0; column < columns; column++)
      UNROLLED for (int i = 0; i < ROWS_AT_ONCE; i++) sums[i] += (double)rows[i][column] * rows[i][column];
    for (size_t i = 0; i < ROWS_AT_ONCE && first + i < count; i++) {
      squares[first + i] = sums[i];
      scale_row(rows[i], columns, sums[i], (char *)out + (first + i) * out_bytes, shorts);
    }
  }
}

FUNCTION void add_row(double *restrict sums, const void *row, size_t columns, double weight, size_t item_bytes) {
#define ADD(Item) \
  for (size_t i = 0; i < columns; i++) sums[i] += weight * ((const Item *)row)[i]
  if (item_bytes == 2) ADD(int16_t);
  else if (item_bytes == 4) ADD(float);
  else ADD(double);
#undef ADD
}
