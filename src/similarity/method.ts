/**
 * Chooses how to search for the picks of a job that has no `neighbors`, and so means all pairs. The choice depends on
 * the rows, the picks and the columns, and never on the machine. docs/reference/large-tables.md gives the reasons.
 */

import type { Survey } from "../input/inputs.ts";
import { MAX_DEFAULT_SHARD_BYTES, type Passes, type Size } from "../oracles/shards/size.ts";
import { SPARSE_ENTRY_BYTES } from "../oracles/shards/sparse-shard.ts";
import { type Data, isWide, MAX_EXACT_PRODUCTS, rowBytesOf, sizeOf } from "./graph.ts";
import type { SimilaritySpec } from "./keys.ts";
import { findSimilarity } from "./metrics/index.ts";
import {
  clamp,
  MAX_EXCHANGED_ENTRIES,
  partCountOf,
  passProducts,
  reducedSize,
  type Width,
} from "./pass-sizes.ts";

/** Below this many rows, a job that release 98a22eb could hold whole selects what it did then. */
const RELEASED_BELOW_ROWS = 5000;
/**
 * Facility location is dense up to this many pairs or, for many picks of points, up to this size. Beyond that, the other
 * methods are as good and much quicker.
 */
const [MAX_DENSE_PAIRS, POINT_DENSE_BYTES] = [2 ** 26, 2 ** 30];
/** The picks are many if there is one for this many rows: for points, and for wide rows. */
const [ROWS_PER_PICK, WIDE_ROWS_PER_PICK] = [16, 32];
/**
 * A reduced problem compares each wide row with about 8 others for each pick. From this many picks on, finding neighbours
 * is quicker.
 */
const COSTLY_PICKS = 2048;
/** That many picks use a neighbour graph if there is one for this many rows. */
const ROWS_PER_COSTLY_PICK = 128;
/**
 * For wide rows, facility location keeps this many neighbours for each row that a pick stands for, between two limits.
 * Exchanges on the shards make up for short lists, so the last limit applies if they will follow.
 */
const [NEIGHBOURS_PER_ROW, MIN_NEIGHBOURS, MAX_NEIGHBOURS, MAX_EXCHANGED_NEIGHBOURS] = [1.6, 16, 64, 32];
/**
 * Under a similarity that is not a distance, greedy is well ahead of k-means with a pick for every 8 rows. With one for
 * every 32, or every 128 on a neighbour graph, it is too. The exception is rows that lie near a surface of few dimensions,
 * which shows as a high mean similarity.
 */
const [NO_EXCHANGES_FROM, FEW_EXCHANGES_FROM, FEW_EXCHANGES_ON_GRAPH_FROM] = [8, 32, 128];
const HIGH_SIMILARITY = 0.8;
/** Exchanges follow a search on a neighbour graph only if a pass over all rows takes no more products than this. */
const MAX_GRAPH_PASS = 2 ** 39;
/** The fewest sampled terms that are worth comparing all rows with, and the most that are needed. */
const MIN_SAMPLED = { least: 256, perPick: 4 };
const MAX_SAMPLED = { least: 2048, perPick: 48 };

/**
 * What an objective allows. "facility" is facility location. "terms" is any other sum over rows to represent, which can
 * be sampled. "pairs" needs every row on both sides.
 */
export type Form = "facility" | "terms" | "pairs";

type Context = Pick<Survey<unknown>, "denseBytes" | "picks" | "inMixture">;

/** Whether the similarity is a constant less a distance. */
export const subtractsDistance = ({ similarity, distances, radius }: SimilaritySpec): boolean =>
  !radius && Boolean(distances ?? findSimilarity(similarity)?.distance?.subtracted);

export function methodFor(
  spec: SimilaritySpec,
  data: Data,
  form: Form,
  { denseBytes, picks, inMixture }: Context,
): Size {
  if (picks === undefined) return sizeOf(spec, data, denseBytes);
  const { rowCount, termCount } = data;
  const isAutomatic = spec.neighbors === undefined;
  // Exchanges and candidates know only of facility location, and would ignore any other part of the value.
  const isAlone = form === "facility" && isAutomatic && !inMixture && !spec.relevance;
  if (!("dimensions" in data)) {
    const size = sizeOf(spec, data, Infinity);
    const hasAllPairs = form === "facility" && size.graph?.neighbors === null;
    return hasAllPairs
      ? { ...size, passes: { termCount, afterGreedy: isAlone && spec.distances ? "exchange" : null } }
      : size;
  }

  const width = { dimensions: data.dimensions, wide: isWide(spec, data.dimensions) };
  const wasDense = (search: SimilaritySpec["search"]): boolean =>
    !subtractsDistance(spec) && sizeOf({ ...spec, search }, data, denseBytes).graph?.kind === "dense";
  const isReleased = rowCount < RELEASED_BELOW_ROWS && wasDense(undefined);
  const isOwn = isAlone && !isReleased;
  const kept = sizeOf(
    spec,
    data,
    isOwn ? Math.min(denseBytes, facilityDenseBytes(data, picks, width)) : denseBytes,
    isOwn && width.wide ? neighboursFor(data, picks) : undefined,
  );
  const searchOnly = isAutomatic && kept.graph?.kind !== "dense";
  const passes = (next: Passes["afterGreedy"]): Passes => ({
    termCount,
    picks,
    afterGreedy: isOwn ? next : null,
    // Release 98a22eb held all the pairs of such a job, and so gave it an upper bound.
    ...(searchOnly && form === "facility" && wasDense(spec.search) && { isBounded: true }),
    ...(spec.relevance && { scoreShard: -1 }),
  });
  if (!searchOnly)
    return form === "facility"
      ? { ...kept, passes: passes(gainsLittle(spec, rowCount, picks) ? null : "exchange") }
      : kept;

  const comparesAllPairs =
    kept.graph?.kind === "exact" && passProducts(termCount, rowCount, width) > MAX_EXACT_PRODUCTS;
  const isCostly = !comparesAllPairs && (picks >= COSTLY_PICKS || !isAlone);
  const isMany =
    picks * (width.wide ? (isCostly ? ROWS_PER_COSTLY_PICK : WIDE_ROWS_PER_PICK) : ROWS_PER_PICK) >= rowCount;
  if (!isReleased && !isMany && form !== "pairs") {
    const sampled = isAlone ? null : sampledSize(spec, data, picks, denseBytes);
    const size = sampled ?? (form === "facility" ? sizeOfReduced(spec, data, picks, width) : null);
    if (size) return { ...size, quickToBuild: true, passes: passes("exchange") };
  }

  return {
    ...kept,
    graph: kept.graph && { ...kept.graph, searchOnly: true },
    passes: passes(afterGraph(spec, data, picks, width)),
  };
}

function neighboursFor({ rowCount, termCount }: Data, picks: number): number {
  const isExchanged = termCount * MAX_EXCHANGED_NEIGHBOURS <= MAX_EXCHANGED_ENTRIES;
  return clamp(
    (NEIGHBOURS_PER_ROW * rowCount) / picks,
    MIN_NEIGHBOURS,
    isExchanged ? MAX_EXCHANGED_NEIGHBOURS : MAX_NEIGHBOURS,
  );
}

function facilityDenseBytes({ rowCount, termCount }: Data, picks: number, { wide }: Width): number {
  const isLimited = wide || picks * ROWS_PER_PICK < rowCount;
  return isLimited && rowCount * termCount > MAX_DENSE_PAIRS ? 0 : POINT_DENSE_BYTES;
}

/** Exchanges are made only if greedy's picks reach this mean similarity. */
export function exchangesFrom(
  { similarity, distances }: SimilaritySpec,
  rowCount: number,
  picks: number,
  onGraph = false,
): number {
  if (
    distances ||
    findSimilarity(similarity)?.distance ||
    picks * (onGraph ? FEW_EXCHANGES_ON_GRAPH_FROM : FEW_EXCHANGES_FROM) < rowCount
  )
    return 0;
  return picks * NO_EXCHANGES_FROM < rowCount ? HIGH_SIMILARITY : Infinity;
}

const gainsLittle = (...job: Parameters<typeof exchangesFrom>): boolean => exchangesFrom(...job) === Infinity;

/** What follows greedy on a neighbour graph. */
export function afterGraph(
  spec: SimilaritySpec,
  { rowCount, termCount }: Pick<Data, "rowCount" | "termCount">,
  picks: number,
  width: Width,
): "exchange" | "reorder" {
  const isCostly = passProducts(termCount, picks, width) > MAX_GRAPH_PASS;
  return isCostly || gainsLittle(spec, rowCount, picks) ? "reorder" : "exchange";
}

type Features = Data & { dimensions: number };

/** Every row stays a candidate, against a sample of the terms. Null if too few of those fit in `denseBytes`. */
function sampledSize(spec: SimilaritySpec, data: Features, picks: number, denseBytes: number): Size | null {
  const { rowCount, dimensions } = data;
  const affordable = Math.floor(denseBytes / rowCount / (isWide(spec, dimensions) ? 4 : 8));
  const counted = ({ least, perPick }: typeof MIN_SAMPLED): number => Math.max(least, perPick * picks);
  if (affordable < counted(MIN_SAMPLED)) return null;
  const termCount = Math.min(data.termCount, affordable, counted(MAX_SAMPLED));
  return {
    ...sizeOf({ ...spec, neighbors: "all", search: "exact" }, { ...data, termCount }, denseBytes),
    graph: { kind: "sampled", neighbors: null, automatic: true, searchOnly: true, sampledRows: termCount },
  };
}

function sizeOfReduced(
  spec: SimilaritySpec,
  { rowCount, termCount, dimensions }: Features,
  picks: number,
  width: Width,
): Size {
  const { candidates, terms, listed } = reducedSize(rowCount, termCount, picks, width);
  const bytes = terms * listed * SPARSE_ENTRY_BYTES;
  const shards = Math.max(partCountOf(terms, candidates, width), Math.ceil(bytes / MAX_DEFAULT_SHARD_BYTES));
  const rows = rowCount + (spec.represent ? termCount : 0);
  return {
    entryCount: terms * listed,
    bytes,
    mostShards: shards,
    usualShards: shards,
    // Points are held twice: as read, and in the order of their trees.
    workingBytes: rows * rowBytesOf(spec, dimensions) * (width.wide ? 1 : 3),
    dimensions,
    graph: {
      kind: "reduced",
      neighbors: null,
      automatic: true,
      searchOnly: true,
      sampledRows: terms,
      candidates,
    },
  };
}
