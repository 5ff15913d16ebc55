/** Which similarities a job keeps, and how much room they take. docs/embeddings.md gives the reasons. */

import type { Size } from "../objectives/base/preparation.ts";
import type { SingleSpec } from "../objectives/schema.ts";
import { REFERENCE_KEYS } from "../objectives/traits.ts";
import { SPARSE_ENTRY_BYTES } from "../oracles/shards/sparse-shard.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import type { SimilaritySpec } from "./keys.ts";

/** Up to this many numbers a row, a k-d tree is quick and the arithmetic is 64-bit. Wider rows go to the kernels. */
const MOST_NARROW = 8;
/** The largest matrix of all pairs that is built unasked. */
export const DENSE_BYTES = 2 ** 31;
/** The most neighbours that keep the graph within `MOST_ENTRIES`, or else the fewest. */
const USUAL_NEIGHBOURS = [128, 64, 32];
export const MOST_ENTRIES = 2 ** 25;
/** The multiplications of an exact search that take a few seconds. */
const MOST_EXACT_PRODUCTS = 2 ** 38;
/** From this many rows, halving the time and the memory of all cosines is worth keeping only 16 bits of each. */
const SHORT_FROM_ROWS = 5000;
/** A gain costs a call and a wait for memory in each shard, so a dense shard's lines are long enough to pay for that. */
const DENSE_LINE_BYTES = 4096;
const LARGEST_USUAL_SHARD = 2 ** 27;
/** With fewer columns than this, computing a large matrix is about as quick as reading it back. */
const CACHED_FROM_COLUMNS = 512;
const ALWAYS_CACHED_BYTES = 2 ** 26;

/** `graph` in result.json. */
export interface Graph {
  /** All pairs, neighbours found exactly or approximately, or the entries of a sparse matrix. */
  kind: "dense" | "exact" | "approximate" | "given";
  neighbors: number | null;
  /** Whether the job left `neighbors` to us. */
  automatic: boolean;
  /** Set where cosines are computed in 16 bits. */
  bits?: 16;
  /** The share of true neighbours that were found, for a sample of so many rows. */
  recall?: { value: number; rows: number };
}

type Measured = Pick<SimilaritySpec, "similarity">;

/** Hamming and Jaccard are no distances between points, so only the kernels compare such rows, and only exactly. */
const isDiscrete = ({ similarity }: Measured): boolean =>
  similarity === "hamming" || similarity === "jaccard";

export const isWide = (spec: Measured, dimensions: number): boolean =>
  dimensions > MOST_NARROW || isDiscrete(spec);

export function rowBytesOf(spec: Measured, dimensions: number): number {
  if (spec.similarity === "jaccard") return 4 * Math.ceil(dimensions / 32);
  return dimensions * (isWide(spec, dimensions) ? 4 : 8);
}

/** What the similarities come from. A term is a row to represent. */
export type Data = { rowCount: number; termCount: number } & (
  | { dimensions: number }
  | { matrixEntryBytes: number }
  | { givenEntries: number }
);

export function sizeOf(spec: SimilaritySpec, data: Data, denseBytes: number): Size {
  const isLimited = REFERENCE_KEYS.some((key) => spec[key]);
  const size =
    "givenEntries" in data ? givenSize(spec, data) : computedSize(spec, data, denseBytes, isLimited);
  // The shards are then built twice: see references.ts.
  return isLimited ? { ...size, workingBytes: (size.workingBytes ?? 0) + size.bytes } : size;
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

function computedSize(spec: SimilaritySpec, data: Data, denseBytes: number, isLimited: boolean): Size {
  const { rowCount, termCount } = data;
  const automatic = spec.neighbors === undefined;
  const asked = spec.neighbors === "all" ? rowCount : spec.neighbors;
  const dimensions = "dimensions" in data ? data.dimensions : 0;
  const wide = isWide(spec, dimensions);
  const rowBytes = rowBytesOf(spec, dimensions);
  const readBytes = (rowCount + (spec.represent ? termCount : 0)) * rowBytes;
  const mayShorten = wide && spec.similarity === "cosine" && spec.search !== "exact";
  const isPlain = !isLimited && (spec.weight ?? spec.represent) === undefined;
  const short = mayShorten && isPlain && rowCount >= SHORT_FROM_ROWS;
  const entryBytes = "matrixEntryBytes" in data ? data.matrixEntryBytes : short ? 2 : wide ? 4 : 8;
  const pairs = rowCount * termCount;
  const allBytes = pairs * entryBytes;
  const usual =
    USUAL_NEIGHBOURS.find((count) => count * termCount <= MOST_ENTRIES) ?? Math.min(...USUAL_NEIGHBOURS);
  const neighbors = asked ?? (allBytes <= denseBytes && spec.search !== "approximate" ? rowCount : usual);
  if (neighbors >= rowCount) {
    const dear = dimensions >= CACHED_FROM_COLUMNS || (dimensions > 0 && !wide);
    return {
      entryCount: pairs,
      bytes: allBytes,
      mostShards: termCount,
      // An even number, since threads mostly come in pairs.
      usualShards:
        2 *
        Math.ceil(Math.max((termCount * entryBytes) / DENSE_LINE_BYTES, allBytes / LARGEST_USUAL_SHARD) / 2),
      workingBytes: readBytes,
      quickToBuild: !dear && allBytes > ALWAYS_CACHED_BYTES,
      dimensions,
      graph: { kind: "dense", neighbors: null, automatic, ...(short && { bits: 16 }) },
    };
  }

  const quick = pairs * dimensions <= MOST_EXACT_PRODUCTS;
  const hasChoice = wide && neighbors > 1 && !isDiscrete(spec) && !spec.represent;
  const kind = hasChoice ? (spec.search ?? (quick ? "exact" : "approximate")) : "exact";
  const entryCount = termCount * neighbors;
  const bytes = entryCount * SPARSE_ENTRY_BYTES;
  return {
    entryCount,
    bytes,
    mostShards: termCount,
    leastShards: Math.ceil((2 * (bytes + termCount * rowBytes)) / LARGEST_USUAL_SHARD),
    // The rows as they were read, sorted into regions, and gathered there.
    workingBytes: readBytes * (wide && kind === "exact" ? 1 : 3),
    dimensions,
    graph: { kind, neighbors, automatic, ...(mayShorten && kind === "approximate" && { bits: 16 }) },
  };
}

/** What a user should know of a choice that the job did not ask for. */
export function graphWarnings(
  spec: SingleSpec,
  { size: { graph }, rowCount, maxPicks }: { size: Size; rowCount: number; maxPicks: number },
): string[] {
  if (!graph?.automatic || graph.neighbors === null) return [];
  const why =
    "search" in spec && spec.search === "approximate"
      ? "objective.search is set"
      : `all pairs of ${counted(rowCount, "row")} would take too much memory`;
  const kept = `only a row's ${formatNumber(graph.neighbors)} nearest rows can represent it`;
  const reach = maxPicks * graph.neighbors;
  const few = `${counted(maxPicks, "pick")} can represent only about ${counted(reach, "row")} that way, so they will favour crowded places`;
  return [
    `Since ${why}, ${kept}. This changes the objective. Set objective.neighbors to choose.`,
    ...(spec.type === "facility-location" && !spec.represent && reach < rowCount
      ? [`${few}. Raise objective.neighbors, if memory allows.`]
      : []),
  ];
}

export function describeGraph({ kind, neighbors, automatic, recall }: Graph): string {
  const some = neighbors === null ? "" : counted(neighbors, `${kind === "given" ? "best" : kind} neighbour`);
  const kept = some ? `${some} a row` : kind === "dense" ? "dense, all pairs" : "the entries given";
  const found =
    recall &&
    `, recall ${(Math.floor(recall.value * 1000) / 10).toFixed(1)}% on ${counted(recall.rows, "sampled row")}`;
  return kept + (automatic && kind !== "given" ? " (chosen by size)" : "") + (found ?? "");
}
