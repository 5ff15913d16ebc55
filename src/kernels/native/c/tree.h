/* The search of a k-d tree. It needs no vector instructions, so every instruction set shares it. */
#pragma once

#include "kernels.h"

/* `Tree` and `NeighbourLists` in ../../base/interface.ts describe the fields. */
typedef struct {
  size_t dimensions, leaf_size, count;
  const double *coordinates, *boxes;
  const uint32_t *rows, *earliest;

  const double *points;
  size_t point_count, size, open;
  bool is_own;
  uint32_t *found_rows;
  double *distances;
} TreeSearch;

void search_tree(const TreeSearch *);
