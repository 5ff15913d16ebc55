/** Works out how much memory all pairs or a neighbour graph take, and describes them. method.ts chooses between them. */

import { type Graph, MAX_DEFAULT_SHARD_BYTES, type ProblemSize, type Size } from "../oracles/shards/size.ts";
import { SPARSE_ENTRY_BYTES } from "../oracles/shards/sparse-shard.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import { hasReferences, type SimilaritySpec } from "./keys.ts";
import { findSimilarity } from "./metrics/index.ts";

/** Rows of up to this many numbers are searched with a k-d tree, in 64 bits. Wider rows go to the kernels. */
const MAX_NARROW = 8;
/** The size of the largest matrix of all pairs that is built unless the job asks for one. */
export const DENSE_BYTES = 2 ** 31;
/**
 * The choices for the default number of neighbours. It takes the largest that keeps the graph within `MAX_ENTRIES`, or
 * else the smallest.
 */
const DEFAULT_NEIGHBOURS = [128, 64, 32];
const MAX_ENTRIES = 2 ** 25;
/** By default the search is exact up to this many multiplications, which take a few seconds. */
export const MAX_EXACT_PRODUCTS = 2 ** 38;
/** From this many rows, a dense matrix of cosines is stored in 16 bits, which halves its time and memory. */
const SHORT_FROM_ROWS = 5000;
/**
 * A gain costs one call and one wait for memory in each shard. A dense shard's rows are this long by default, so that
 * this cost is small.
 */
const DENSE_LINE_BYTES = 4096;

/** With fewer columns than this, computing a large matrix is about as fast as reading it from the cache. */
const CACHED_FROM_COLUMNS = 512;
const ALWAYS_CACHED_BYTES = 2 ** 26;

type Measured = Pick<SimilaritySpec, "similarity">;

/** Whether the similarity is not a function of a distance. Only the kernels compare such rows, and only exactly. */
const isDiscrete = ({ similarity }: Measured): boolean => findSimilarity(similarity)?.points === null;

/** Whether rows of this many numbers are compared as vectors, and not as points. */
export const isWide = (spec: Measured, dimensions: number): boolean =>
  dimensions > MAX_NARROW || isDiscrete(spec);

export function rowBytesOf(spec: Measured, dimensions: number): number {
  const vectors = isWide(spec, dimensions) && findSimilarity(spec.similarity)?.vectors;
  return vectors ? vectors.bytesPerRow(dimensions) : 8 * dimensions;
}

/** Whether the kernels compare the rows by their dot product, which can be done in 16 bits. */
export const usesDotProduct = ({ similarity }: Measured): boolean =>
  findSimilarity(similarity)?.vectors?.metric === "dot";

/** Whether all pairs may be compared in 16 bits. */
const mayUseShorts = (spec: SimilaritySpec, rowCount: number, dimensions: number): boolean =>
  isWide(spec, dimensions) &&
  usesDotProduct(spec) &&
  spec.search !== "exact" &&
  rowCount >= SHORT_FROM_ROWS &&
  !hasReferences(spec) &&
  (spec.weight ?? spec.represent ?? spec.radius) === undefined;

/** Whether facility location keeps its rows only in 16 bits, which halves their memory and the time to read them. */
export const storesShorts = (spec: SimilaritySpec, rowCount: number, dimensions: number): boolean =>
  spec.neighbors === undefined && mayUseShorts(spec, rowCount, dimensions);

/** What the similarities come from. A term is a row to represent. */
export type Data = { rowCount: number; termCount: number } & (
  | { dimensions: number }
  | { matrixEntryBytes: number }
  | { givenEntries: number }
);

/** The size of all pairs if they fit in `denseBytes`, and otherwise of a neighbour graph, by default with at most `neighbours`. */
export function sizeOf(spec: SimilaritySpec, data: Data, denseBytes: number, neighbours?: number): Size {
  const size =
    "givenEntries" in data ? givenSize(spec, data) : computedSize(spec, data, denseBytes, neighbours);
  // With references, the shards are built a second time to clamp them: see build/references.ts.
  return hasReferences(spec) ? { ...size, workingBytes: (size.workingBytes ?? 0) + size.bytes } : size;
}

function givenSize(
  { neighbors: asked }: SimilaritySpec,
  { rowCount, termCount, givenEntries }: Data & { givenEntries: number },
): Size {
  const neighbors = typeof asked === "number" && asked < rowCount ? asked : null;
  const entryCount = Math.min(givenEntries, termCount * (neighbors ?? rowCount));
  const graph: Graph = { kind: "given", neighbors, automatic: asked === undefined };
  const workingBytes = 2 * 16 * givenEntries;
  return { entryCount, bytes: entryCount * SPARSE_ENTRY_BYTES, mostShards: termCount, workingBytes, graph };
}

function computedSize(spec: SimilaritySpec, data: Data, denseBytes: number, neighbours?: number): Size {
  const { rowCount, termCount } = data;
  const automatic = spec.neighbors === undefined;
  const asked = spec.neighbors === "all" ? rowCount : spec.neighbors;
  const dimensions = "dimensions" in data ? data.dimensions : 0;
  const wide = isWide(spec, dimensions);
  const rowBytes = rowBytesOf(spec, dimensions);
  const readBytes = (rowCount + (spec.represent ? termCount : 0)) * rowBytes;
  const mayShorten = wide && usesDotProduct(spec) && spec.search !== "exact";
  const short = mayUseShorts(spec, rowCount, dimensions);
  const entryBytes = "matrixEntryBytes" in data ? data.matrixEntryBytes : short ? 2 : wide ? 4 : 8;
  const pairs = rowCount * termCount;
  const allBytes = pairs * entryBytes;
  const affordable =
    DEFAULT_NEIGHBOURS.find((count) => count * termCount <= MAX_ENTRIES) ?? Math.min(...DEFAULT_NEIGHBOURS);
  const byDefault = Math.min(affordable, neighbours ?? Infinity);
  const neighbors = asked ?? (allBytes <= denseBytes && spec.search !== "approximate" ? rowCount : byDefault);
  if (neighbors >= rowCount) {
    const isSlowToBuild = dimensions >= CACHED_FROM_COLUMNS || (dimensions > 0 && !wide);
    return {
      entryCount: pairs,
      bytes: allBytes,
      mostShards: termCount,
      // An even number, because machines mostly have an even number of cores.
      usualShards:
        2 *
        Math.ceil(
          Math.max((termCount * entryBytes) / DENSE_LINE_BYTES, allBytes / MAX_DEFAULT_SHARD_BYTES) / 2,
        ),
      workingBytes: readBytes,
      quickToBuild: !isSlowToBuild && allBytes > ALWAYS_CACHED_BYTES,
      dimensions,
      graph: { kind: "dense", neighbors: null, automatic, ...(short && { bits: 16 }) },
    };
  }

  const quick = pairs * dimensions <= MAX_EXACT_PRODUCTS;
  const hasChoice = wide && neighbors > 1 && !isDiscrete(spec) && !spec.represent;
  const kind = hasChoice ? (spec.search ?? (quick ? "exact" : "approximate")) : "exact";
  const entryCount = termCount * neighbors;
  const bytes = entryCount * SPARSE_ENTRY_BYTES;
  return {
    entryCount,
    bytes,
    mostShards: termCount,
    leastShards: Math.ceil((2 * (bytes + termCount * rowBytes)) / MAX_DEFAULT_SHARD_BYTES),
    // A search by regions holds the rows three times: as read, sorted by region, and collected in each region.
    workingBytes: readBytes * (wide && kind === "exact" ? 1 : 3),
    dimensions,
    graph: { kind, neighbors, automatic, ...(mayShorten && kind === "approximate" && { bits: 16 }) },
  };
}

/** Warns that a neighbour graph is used, if the job did not ask for one. */
export function graphWarnings(
  { search }: SimilaritySpec,
  { size: { graph }, rowCount }: ProblemSize,
): string[] {
  if (!graph?.automatic || graph.neighbors === null) return [];
  const why =
    search === "approximate"
      ? "objective.search is set"
      : `all pairs of ${counted(rowCount, "row")} would take too much memory`;
  const kept = `only a row's ${formatNumber(graph.neighbors)} nearest rows can represent it`;
  if (graph.searchOnly)
    return [
      `Since ${why}, the search assumes that ${kept}. The value is over all pairs, and other picks may be worth more.`,
    ];
  return [`Since ${why}, ${kept}. This changes the objective. Set objective.neighbors to choose.`];
}

export function describeGraph({
  kind,
  neighbors,
  automatic,
  recall,
  searchOnly,
  sampledRows,
  candidates,
}: Graph): string {
  if (kind === "radius") return "all pairs within the radius";
  if (sampledRows !== undefined) {
    const among = candidates === undefined ? "" : `${counted(candidates, "candidate")} and `;
    return `all pairs, searched with ${among}a sample of ${counted(sampledRows, "row")}`;
  }
  if (neighbors === null)
    return kind === "given" ? "the entries given" : `dense, all pairs${automatic ? " (chosen by size)" : ""}`;
  const found = recall
    ? `, recall ${(Math.floor(recall.value * 1000) / 10).toFixed(1)}% on ${counted(recall.rows, "sampled row")}`
    : "";
  const kept = `${counted(neighbors, `${kind === "given" ? "best" : kind} neighbour`)} a row${found}`;
  return searchOnly ? `all pairs, searched with ${kept}` : `${kept}; the value and bound are for this graph`;
}
