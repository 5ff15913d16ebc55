/* It follows ../../wasm/tree.ts, operation by operation. */
#include "tree.h"

/* One point, and its heap. `own` is its position in the tree, if it has one. */
typedef struct {
  const double *at;
  size_t own;
  uint32_t *rows;
  double *distances;
} Point;

static inline bool precedes(double distance, uint32_t row, double other_distance, uint32_t other_row) {
  return (distance < other_distance) | ((distance == other_distance) & (row < other_row));
}

static inline void replace_worst(const Point *point, size_t open, double distance, uint32_t row) {
  uint32_t *rows = point->rows;
  double *distances = point->distances;
  size_t at = 0;
  for (size_t child = 1; child < open; child = 2 * at + 1) {
    if (child + 1 < open) child += precedes(distances[child], rows[child], distances[child + 1], rows[child + 1]);
    if (!precedes(distance, row, distances[child], rows[child])) break;
    rows[at] = rows[child];
    distances[at] = distances[child];
    at = child;
  }
  rows[at] = row;
  distances[at] = distance;
}

static inline double distance_to_node(const TreeSearch *search, const Point *point, size_t node) {
  const double *box = search->boxes + 2 * node * search->dimensions;
  double total = 0;
  for (size_t axis = 0; axis < search->dimensions; axis++) {
    const double value = point->at[axis], above_low = value > box[2 * axis] ? value : box[2 * axis];
    const double gap = value - (above_low < box[2 * axis + 1] ? above_low : box[2 * axis + 1]);
    total += gap * gap;
  }
  return total;
}

static void visit(const TreeSearch *search, const Point *point, size_t node, double distance, size_t start, size_t end) {
  if (!precedes(distance, search->earliest[node], point->distances[0], point->rows[0])) return;
  if (end - start <= search->leaf_size) {
    for (size_t other = start; other < end; other++) {
      double total = 0;
      for (size_t axis = 0; axis < search->dimensions; axis++) {
        const double gap = point->at[axis] - search->coordinates[other * search->dimensions + axis];
        total += gap * gap;
      }
      if (precedes(total, search->rows[other], point->distances[0], point->rows[0]) && other != point->own)
        replace_worst(point, search->open, total, search->rows[other]);
    }
    return;
  }
  const size_t split = (start + end) / 2, left = 2 * node;
  const double to_left = distance_to_node(search, point, left), to_right = distance_to_node(search, point, left + 1);
  if (to_left <= to_right) visit(search, point, left, to_left, start, split);
  visit(search, point, left + 1, to_right, split, end);
  if (to_left > to_right) visit(search, point, left, to_left, start, split);
}

void search_tree(const TreeSearch *search) {
  for (size_t i = 0; i < search->point_count; i++) {
    const Point point = {search->points + i * search->dimensions, search->is_own ? i : SIZE_MAX,
                         search->found_rows + i * search->size, search->distances + i * search->size};
    visit(search, &point, 1, distance_to_node(search, &point, 1), 0, search->count);
  }
}
