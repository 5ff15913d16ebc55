/**
 * The shard that log-determinant needs. It gives the similarity of any two rows in 64 bits, and keeps a cosine's sign.
 */

import type { Floats } from "../../input/numpy/header.ts";
import type { PointBlock, VectorBlock } from "../../similarity/features/blocks.ts";
import { type Points, squaredDistance } from "../../similarity/geometry/points.ts";
import type { Measure, PairKernel } from "../../similarity/metrics/base/similarity.ts";
import { onPoints, onVectors } from "../../similarity/metrics/index.ts";

/**
 * A shard holds every row, because any row may be picked. It measures only the rows for which `row % count === index`.
 */
export interface KernelShard {
  kind: "kernel";
  index: number;
  count: number;
  rows: ((PointBlock | VectorBlock) & { measure: Measure }) | { matrix: Floats; size: number; file: string };
}

export function kernelOf({ rows }: KernelShard): PairKernel {
  if ("matrix" in rows) return (a, b) => rows.matrix[a * rows.size + b];
  const { weights, measure } = rows;
  const kernel =
    "vectors" in rows
      ? onVectors(measure.similarity).kernel(rows.vectors, measure)
      : pointKernel(rows.points, measure);
  // A row of zeros has the weight 0, which makes it similar to nothing.
  return (a, b) => weights[a] * weights[b] * kernel(a, b);
}

function pointKernel(points: Points, { similarity }: Measure): PairKernel {
  const at = onPoints(similarity).kernel(similarity);
  return (a, b) => at(squaredDistance(points, a, points, b));
}
