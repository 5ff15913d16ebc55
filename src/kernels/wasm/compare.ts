/** Compares queries with candidates. Candidates are packed once, and queries are copied in a batch at a time. */

import { allRows } from "../../shared/arrays.ts";
import { bytesOf } from "../../shared/codec.ts";
import { type Kernels, type Pairs, SHORT_ONE } from "../base/interface.ts";
import { countIn, type Metric, roundedUp, vectorsIn } from "../base/vectors.ts";
import { emptyWorkspace, type Workspace } from "./workspace.ts";

/** A tile is `TILE_QUERIES` queries against `PANEL` candidates. */
const [TILE_QUERIES, PANEL] = [4, 8];
/** A block of candidates stays in a core's second-level cache, while a batch of queries meets it. */
const [BLOCK_BYTES, BATCH] = [2 ** 18, 128];
/** The kernels may read or write this many bytes past the end of a line. */
const OVERRUN = 64;

/** Is given the address of one query's scores, for `count` candidates from `first` on. `slot` is its place in the batch. */
type TakeLine = (query: number, line: number, first: number, count: number, slot: number) => void;

/** Writes four lines of scores, `lineBytes` apart, for the four queries that start at the address `queries`. */
function scoreTile(
  { exports }: Workspace,
  metric: Metric,
  [queries, words]: [address: number, words: number],
  [panels, count]: [address: number, count: number],
  [out, lineBytes]: [address: number, lineBytes: number],
): void {
  const [b, c, d] = [queries + 4 * words, queries + 8 * words, queries + 12 * words];
  const panelCount = Math.ceil(count / PANEL);
  if (metric === "dot") exports.dots(queries, b, c, d, panels, panelCount, words, out, lineBytes);
  else if (metric === "short") exports.shortDots(queries, b, c, d, panels, panelCount, words, out, lineBytes);
  else if (metric === "near" || metric === "far")
    exports.distances(queries, b, c, d, panels, panelCount, words, out, lineBytes, metric === "far" ? 1 : -1);
  else
    for (const [line, query] of [queries, b, c, d].entries())
      exports[metric](query, panels, panelCount, words, out + line * lineBytes);
}

/**
 * Copies the rows that `listed` names to consecutive places at `address`, or with `back` the other way. The rows are
 * numbered through all the `parts`.
 */
function copyRows(
  { bytes }: Workspace,
  parts: readonly Buffer[],
  rowBytes: number,
  listed: Uint32Array,
  address: number,
  back = false,
): void {
  for (let start = 0, end = 1; start < listed.length; start = end++) {
    let [part, outside] = [0, listed[start] * rowBytes];
    while (outside >= parts[part].length) outside -= parts[part++].length;
    const room = (parts[part].length - outside) / rowBytes;
    while (listed[end] === listed[end - 1] + 1 && end - start < room) end++;
    const [inside, size] = [address + start * rowBytes, (end - start) * rowBytes];
    if (back) bytes.copy(parts[part], outside, inside, inside + size);
    else parts[part].copy(bytes, inside, outside, outside + size);
  }
}

/** Packs the candidates, and returns a function that scores one batch of queries. Allocate nothing after this. */
function batchScorer(
  workspace: Workspace,
  { metric, queries, candidates }: Pairs,
): (batch: Uint32Array, take: TakeLine) => void {
  const words = candidates.dimensions;
  const rowBytes = 4 * words;
  const blockSize = Math.max(4 * PANEL, roundedUp(BLOCK_BYTES / rowBytes, 4 * PANEL));
  const panels = workspace.claim(roundedUp(candidates.count, PANEL) * rowBytes);
  const lines = workspace.claim(TILE_QUERIES * 4 * blockSize + OVERRUN);
  const copies = workspace.claim(Math.max(BATCH, blockSize) * rowBytes);
  for (let first = 0; first < candidates.count; first += blockSize) {
    const { values, count } = vectorsIn(candidates, first, Math.min(candidates.count, first + blockSize));
    workspace.write(copies, values);
    workspace.exports.pack(copies, count, words, panels + first * rowBytes);
  }
  const queryBytes = queries.map(({ values }) => bytesOf(values));
  return (batch, take) => {
    copyRows(workspace, queryBytes, rowBytes, batch, copies);
    for (let first = 0; first < candidates.count; first += blockSize) {
      const count = Math.min(blockSize, candidates.count - first);
      for (let i = 0; i < batch.length; i += TILE_QUERIES) {
        // A last tile that is not full scores whatever lies behind the batch. Those lines are not used.
        scoreTile(
          workspace,
          metric,
          [copies + i * rowBytes, words],
          [panels + first * rowBytes, count],
          [lines, 4 * blockSize],
        );
        for (let line = 0; line < TILE_QUERIES && i + line < batch.length; line++)
          take(batch[i + line], lines + line * 4 * blockSize, first, count, i + line);
      }
    }
  };
}

function* batchesOf(queries: Uint32Array): Generator<Uint32Array> {
  for (let start = 0; start < queries.length; start += BATCH) yield queries.subarray(start, start + BATCH);
}

export const scan: Kernels["scan"] = (pairs, thresholds, visit) => {
  const workspace = emptyWorkspace();
  const score = batchScorer(workspace, pairs);
  const { nextAtLeast } = workspace.exports;
  const floats = new Float32Array(workspace.buffer);
  const take: TakeLine = (query, line, first, count) => {
    const start = line / 4;
    for (let next = 0; next < count; next++) {
      // After a hit, the next score is often a hit too, and testing it here saves a call.
      if (!(floats[start + next] > thresholds[query]))
        next = nextAtLeast(line, next + 1, count, thresholds[query]);
      if (next < count && floats[start + next] > thresholds[query])
        visit(query, first + next, floats[start + next]);
    }
  };
  const open = allRows(countIn(pairs.queries)).filter((query) => thresholds[query] < Infinity);
  for (const batch of batchesOf(open)) score(batch, take);
};

export const collect: Kernels["collect"] = (pairs, rows, { size, keys, ownRows }, listed) => {
  const workspace = emptyWorkspace();
  const [heapBytes, keyBytes] = [8 * (size + 1), [bytesOf(keys)]];
  const [labels, heaps] = [workspace.hold(rows), workspace.claim(BATCH * heapBytes)];
  const score = batchScorer(workspace, pairs);
  const take: TakeLine = (query, line, first, count, slot) =>
    workspace.exports.collect(
      line,
      labels + 4 * first,
      count,
      ownRows ? ownRows[query] | 0 : -1,
      heaps + slot * heapBytes,
      size,
    );
  for (const batch of batchesOf(listed ?? allRows(countIn(pairs.queries)))) {
    copyRows(workspace, keyBytes, heapBytes, batch, heaps);
    score(batch, take);
    copyRows(workspace, keyBytes, heapBytes, batch, heaps, true);
  }
};

export const scoreAll: Kernels["scoreAll"] = (pairs, into, stride) => {
  const workspace = emptyWorkspace();
  const score = batchScorer(workspace, pairs);
  const [out, entryBytes] = [bytesOf(into), into.BYTES_PER_ELEMENT];
  const take: TakeLine = (query, line, first, count) => {
    if (entryBytes === 2) workspace.exports.shortEntries(line, line, 4 * count, SHORT_ONE);
    workspace.bytes.copy(out, (query * stride + first) * entryBytes, line, line + count * entryBytes);
  };
  for (const batch of batchesOf(allRows(countIn(pairs.queries)))) score(batch, take);
};

export const toEntries: Kernels["toEntries"] = (formula, lines, weights, parameter) => {
  const workspace = emptyWorkspace();
  const [all, size] = [bytesOf(lines), weights.byteLength];
  const [factors, line] = [workspace.hold(weights), workspace.claim(size)];
  const convert = workspace.exports[`${formula}Entries`];
  for (let at = 0; at < all.length; at += size) {
    all.copy(workspace.bytes, line, at, at + size);
    convert(line, factors, size, parameter);
    workspace.bytes.copy(all, at, line, line + size);
  }
};
