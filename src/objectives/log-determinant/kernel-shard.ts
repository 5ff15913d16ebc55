/** What log-determinant needs: the similarity of any two rows, in 64 bits, and with a cosine's sign. */

import type { Floats } from "../../input/numpy/header.ts";
import type { Vectors } from "../../kernels/vectors.ts";
import { countBits } from "../../oracles/shards/sparse-shard.ts";
import type { PointBlock, VectorBlock } from "../../similarity/features/blocks.ts";
import { type Points, squaredDistance } from "../../similarity/geometry/points.ts";
import { type Measure, similarityAt } from "../../similarity/metrics/base/similarity.ts";

/** It has every row, since any may be picked, and answers for those that leave `index` when divided by `count`. */
export interface KernelShard {
  kind: "kernel";
  index: number;
  count: number;
  rows: ((PointBlock | VectorBlock) & { measure: Measure }) | { matrix: Floats; size: number; file: string };
}

export type Kernel = (a: number, b: number) => number;

export function kernelOf({ rows }: KernelShard): Kernel {
  if ("matrix" in rows) return (a, b) => rows.matrix[a * rows.size + b];
  const { weights, measure } = rows;
  const kernel =
    "vectors" in rows ? betweenVectors(rows.vectors, measure) : betweenPoints(rows.points, measure);
  // A row of zeros weighs 0.
  return (a, b) => weights[a] * weights[b] * kernel(a, b);
}

function betweenPoints(points: Points, { similarity }: Measure): Kernel {
  const at =
    similarity.type === "cosine" ? (squared: number): number => 1 - squared / 2 : similarityAt(similarity);
  return (a, b) => at(squaredDistance(points, a, points, b));
}

function betweenVectors({ dimensions, values }: Vectors, { similarity, unit }: Measure): Kernel {
  const words = new Int32Array(values.buffer, values.byteOffset, values.length);
  const over =
    (term: (i: number, j: number) => number): Kernel =>
    (a, b) => {
      let total = 0;
      for (let i = a * dimensions, j = b * dimensions, end = i + dimensions; i < end; i++, j++)
        total += term(i, j);
      return total;
    };
  switch (similarity.type) {
    case "cosine":
      return over((i, j) => values[i] * values[j]);
    case "hamming": {
      const same = over((i, j) => Number(words[i] === words[j]));
      return (a, b) => same(a, b) / dimensions;
    }
    case "jaccard": {
      const both = over((i, j) => countBits(words[i] & words[j]));
      const either = over((i, j) => countBits(words[i] | words[j]));
      return (a, b) => both(a, b) / Math.max(1, either(a, b));
    }
    default: {
      const squared = over((i, j) => (values[i] - values[j]) * (values[i] - values[j]));
      const at = similarityAt(similarity);
      return (a, b) => at(squared(a, b) * unit * unit);
    }
  }
}
