/** How large a search on sparse vectors is. It follows from the rows, the picks and the words, and changing it changes selections. */

import type { Size } from "../../oracles/shards/size.ts";
import { clamp } from "../pass-sizes.ts";

/** Up to this many pairs, the shards hold them all. */
const MAX_ALL_PAIRS = 2 ** 23;
/** The candidates that a row's neighbours are sought among: at most so many entries, but so many rows for each pick. */
const [POOL_ROWS, POOL_ENTRIES, POOL_PER_PICK] = [2 ** 17, 2 ** 24, 8];
/** A row lists this many times the candidates for each pick, so that about as many of its neighbours are picked. */
const [SHARES, MIN_NEIGHBOURS] = [1.5, 16];
/** The lists have at least this many entries in all, and at most that many unless the picks need more. */
const [MIN_ENTRIES, MAX_ENTRIES] = [2 ** 21, 2 ** 24];
/** The search takes about this many steps, but has at least so many rows to represent for each pick. */
const [MAX_STEPS, MIN_TERMS_PER_PICK] = [2 ** 33, 16];
/** For each neighbour, the search reads this many entries of the index, and scores this many rows exactly. */
export const [READS_PER_NEIGHBOUR, SCORED_PER_NEIGHBOUR] = [16, 2];

/** One step of a loop in JavaScript takes as long as this many products in the kernels. */
const PRODUCTS_PER_STEP = 16;
/** Before the words are counted, assume that two rows share one word in this many. */
const WORDS_PER_OVERLAP = 8;

/** How many numbers two dense vectors would have, if comparing them took as long. */
export const sparseDimensions = (overlap: number, width: number): number =>
  Math.ceil(PRODUCTS_PER_STEP * (2 + overlap + width / 2));

export interface SparseData {
  rowCount: number;
  entryCount: number;
  /** The numbers in a row's other columns. */
  width: number;
}

/** The steps to find one neighbour of a row. */
const stepsPerNeighbour = ({ rowCount, entryCount, width }: SparseData): number =>
  READS_PER_NEIGHBOUR * (2 + width / 2) + (SCORED_PER_NEIGHBOUR * entryCount) / rowCount;

/** `picks` counts the included rows. */
export function sparseSize(data: SparseData, picks: number): Size {
  const { rowCount, entryCount: stored, width } = data;
  const common = {
    isSparse: true,
    dimensions: sparseDimensions(stored / rowCount / WORDS_PER_OVERLAP, width),
    mostShards: rowCount,
    quickToBuild: true,
    workingBytes: 32 * stored + 16 * rowCount * width,
  } as const;
  const passes = { termCount: rowCount, picks, afterGreedy: "exchange" } as const;
  if (rowCount * rowCount <= MAX_ALL_PAIRS) {
    const entryCount = rowCount * rowCount;
    return {
      ...common,
      passes,
      entryCount,
      bytes: 12 * entryCount,
      graph: { kind: "exact", neighbors: null, automatic: true },
    };
  }
  const candidates = clamp(
    Math.max(POOL_PER_PICK * picks, Math.min(POOL_ROWS, (POOL_ENTRIES * rowCount) / stored)),
    1,
    rowCount,
  );
  const neighbors = clamp(
    Math.max((SHARES * candidates) / picks, MIN_ENTRIES / rowCount),
    Math.min(MIN_NEIGHBOURS, candidates),
    candidates,
  );
  const affordable = Math.min(MAX_ENTRIES, MAX_STEPS / stepsPerNeighbour(data)) / neighbors;
  const sampledRows = clamp(Math.max(affordable, MIN_TERMS_PER_PICK * picks), 1, rowCount);
  const entryCount = sampledRows * neighbors + rowCount;
  const isSampled = sampledRows < rowCount || candidates < rowCount;
  return {
    ...common,
    passes,
    entryCount,
    bytes: 8 * entryCount,
    leastShards: Math.ceil(entryCount / 2 ** 22),
    graph: {
      kind: "approximate",
      neighbors,
      automatic: true,
      searchOnly: true,
      ...(isSampled && { sampledRows, candidates }),
    },
  };
}
