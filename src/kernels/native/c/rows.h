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

typedef float EightFloats __attribute__((vector_size(32)));
typedef double EightDoubles __attribute__((vector_size(64)));

/* The squares of every eighth column make one sum, and the columns after the last whole eight are added at the end. */
INLINE double sum_of_squares(const float *row, size_t columns) {
  EightDoubles sums = {0};
  size_t column = 0;
  for (; column + 8 <= columns; column += 8) {
    EightFloats floats;
    memcpy(&floats, row + column, sizeof floats);
    const EightDoubles doubles = __builtin_convertvector(floats, EightDoubles);
    sums += doubles * doubles;
  }
  double total = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
  for (; column < columns; column++) total += (double)row[column] * row[column];
  return total;
}

INLINE void scale_row(const float *row, size_t columns, double squares, void *out, bool shorts) {
  const double factor = squares > 0 && squares < INFINITY ? 1 / sqrt(squares) : 0;
  if (!shorts) {
    for (size_t i = 0; i < columns; i++) ((float *)out)[i] = (float)(row[i] * factor);
    return;
  }
  for (size_t i = 0; i < columns; i++) {
    // Rounds to the nearest integer, and then moves a tie that went down up.
    const float scaled = factor > 0 ? (float)(row[i] * factor) * 32768 : 0, nearest = scaled + ROUNDER - ROUNDER;
    const int32_t rounded = (int32_t)nearest + (scaled - nearest == 0.5f);
    ((int16_t *)out)[i] = (int16_t)(rounded > 32767 ? 32767 : rounded);
  }
  if (columns % 2 == 1) ((int16_t *)out)[columns] = 0;
}

FUNCTION void scale_rows(const float *values, size_t count, size_t columns, double *squares, void *out, bool shorts) {
  const size_t out_bytes = shorts ? 2 * rounded_up(columns, 2) : 4 * columns;
  for (size_t row = 0; row < count; row++) {
    squares[row] = sum_of_squares(values + row * columns, columns);
    scale_row(values + row * columns, columns, squares[row], (char *)out + row * out_bytes, shorts);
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
