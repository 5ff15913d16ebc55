/** Finds the pairs of vectors whose score is above a threshold. */

import { sum } from "../shared/arrays.ts";
import { Scorer, TILE_QUERIES } from "./scorer.ts";
import { type Metric, type Vectors, vectorsIn } from "./vectors.ts";
import type { Workspace } from "./workspace.ts";

/** Is told of a pair whose score is above the query's threshold. It may raise that threshold. */
export type Visit = (query: number, candidate: number, score: number) => void;

/** The kernels may read or write this many bytes past the end of their data. */
const OVERRUN = 32;
const COPIED_AT_ONCE = 256;

const wordsPerRow = (metric: Metric, dimensions: number): number =>
  metric === "short" ? Math.ceil(dimensions / 2) : dimensions;

/** Copies vectors into the workspace, and returns their address. For "short", it converts them to 16 bits. */
function hold(workspace: Workspace, metric: Metric, parts: readonly Vectors[]): number {
  const [{ dimensions }] = parts;
  const rowBytes = 4 * wordsPerRow(metric, dimensions);
  const start = workspace.claim(sum(parts.map(({ count }) => count)) * rowBytes + OVERRUN);
  const { used } = workspace;
  const floats = workspace.claim(COPIED_AT_ONCE * 4 * dimensions + OVERRUN);
  let address = start;
  for (const vectors of parts) {
    for (let first = 0; first < vectors.count; first += COPIED_AT_ONCE) {
      const { values, count } = vectorsIn(vectors, first, Math.min(vectors.count, first + COPIED_AT_ONCE));
      workspace.write(metric === "short" ? floats : address, values);
      if (metric === "short") workspace.kernels.shorten(floats, count, dimensions, address);
      address += count * rowBytes;
    }
  }
  workspace.used = used;
  return start;
}

/**
 * Calls `visit` for each pair whose score is above `thresholds[query]`. A query meets the candidates in their order,
 * and a query whose threshold is Infinity costs nothing. The queries may be in several parts. All vectors are given as
 * floats, even for the metric "short".
 */
export function scanVectors(
  workspace: Workspace,
  metric: Metric,
  { queries, candidates }: { queries: readonly Vectors[]; candidates: Vectors },
  thresholds: Float64Array,
  visit: Visit,
): void {
  const words = wordsPerRow(metric, candidates.dimensions);
  const scorer = new Scorer(workspace, metric, words);
  const { rowBytes, blockSize } = scorer;
  const { pack, nextAbove } = workspace.kernels;
  const lineBytes = 4 * blockSize;
  const start = hold(workspace, metric, queries);
  const lines = workspace.claim(TILE_QUERIES * lineBytes + OVERRUN);
  const address = workspace.claim(blockSize * rowBytes);
  const open = new Uint32Array(thresholds.length);
  const { used } = workspace;
  for (let first = 0; first < candidates.count; first += blockSize) {
    let openCount = 0;
    for (let query = 0; query < open.length; query++)
      if (thresholds[query] < Infinity) open[openCount++] = query;
    const at = (i: number): number => start + open[Math.min(i, openCount - 1)] * rowBytes;
    const block = vectorsIn(candidates, first, Math.min(candidates.count, first + blockSize));
    const { count } = block;
    const panels = { address, count };
    pack(hold(workspace, metric, [block]), count, words, address);
    workspace.used = used;
    const scores = new Float32Array(workspace.buffer, lines, TILE_QUERIES * blockSize);
    for (let i = 0; i < openCount; i += TILE_QUERIES) {
      scorer.score(at(i), at(i + 1), at(i + 2), at(i + 3), panels, lines, lineBytes);
      for (let line = 0; line < TILE_QUERIES && i + line < openCount; line++) {
        const query = open[i + line];
        for (let next = 0; next < count; next++) {
          // After a hit, the next score is often a hit too, and testing it here saves a call.
          if (!(scores[line * blockSize + next] > thresholds[query]))
            next = nextAbove(lines + line * lineBytes, next + 1, count, thresholds[query]);
          if (next >= count) break;
          const score = scores[line * blockSize + next];
          if (score > thresholds[query]) visit(query, first + next, score);
        }
      }
    }
  }
}
