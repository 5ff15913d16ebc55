/**
 * f(S) = Σ over rows t of weight(t) × the largest similarity(t, e) for e in S.
 * With `neighbors: K`, only t's K nearest rows count as e. A term is a row to represent.
 */
import { sum } from "../arrays.ts";
import { largestSquaredDistance } from "../geometry/diameter.ts";
import type { Points } from "../geometry/points.ts";
import type { Piece } from "../inputs.ts";
import type { FacilityLocationSpec } from "../job/objectives.ts";
import { inTurn, type Ref } from "../storage/store.ts";
import { type Crew, task } from "../task.ts";
import { counted } from "../wording.ts";
import { allPairsShards } from "./all-pairs.ts";
import { DENSE_ENTRY_BYTES } from "./dense-shard.ts";
import { neighbourShards } from "./neighbours.ts";
import { type Objective, WEIGHT_RANGE } from "./objective.ts";
import { embed, type Similarity } from "./similarity.ts";
import { SPARSE_ENTRY_BYTES } from "./sparse-shard.ts";

/** Some rows as points, with each one's weight as a term. */
export interface Block {
  points: Points;
  weights: Float64Array;
}

interface Content {
  block: Ref<Block>;
  /** Rows that are similar to nothing: how many, and the first within the piece. */
  blank: { count: number; first: number };
}

export interface PointTable {
  rowCount: number;
  pieces: Piece<Ref<Block>>[];
}

type Source = PointTable & { spec: FacilityLocationSpec };

const neighboursOf = (spec: FacilityLocationSpec, rowCount: number): number =>
  Math.min(spec.neighbors ?? rowCount, rowCount);

export const facilityLocation: Objective<FacilityLocationSpec, Content, Source> = {
  sideTables: () => [],

  async readPiece(table, spec, store) {
    table.checkDistinct(spec.features, "objective.features");
    const { points, blank } = embed(spec, table);
    const weights = spec.weight
      ? table.numbers(spec.weight, WEIGHT_RANGE)
      : new Float64Array(table.rowCount).fill(1);
    for (const row of blank) weights[row] = 0;
    return {
      block: await store.put({ points, weights }),
      blank: { count: blank.length, first: blank[0] ?? 0 },
    };
  },

  size(spec, { rowCount }) {
    const neighbors = neighboursOf(spec, rowCount);
    const entryCount = rowCount * neighbors;
    const bytes = entryCount * (neighbors === rowCount ? DENSE_ENTRY_BYTES : SPARSE_ENTRY_BYTES);
    return { entryCount, bytes, mostShards: rowCount };
  },

  async gather(spec, { head, rowCount, pieces, locate }, { crew }) {
    const first = pieces.find(({ content }) => content.blank.count > 0);
    if (first) {
      const { place } = await locate(first.firstRow + first.content.blank.first, crew);
      const where = `${counted(sum(pieces.map(({ content }) => content.blank.count)), "row")}, starting at ${place}`;
      crew.warn(
        `${head.file}: every feature is 0 in ${where}. Under cosine such a row is similar to nothing.`,
      );
    }
    if (
      spec.scale !== undefined &&
      (spec.similarity === "cosine" || spec.similarity === "squared-euclidean")
    ) {
      crew.warn(`objective.scale has no effect on ${spec.similarity} similarity.`);
    }
    return { spec, rowCount, pieces: pieces.map((piece) => ({ ...piece, content: piece.content.block })) };
  },

  async buildShards(source, count, crew) {
    const similarity = await similarityOf(source, crew);
    const neighbors = neighboursOf(source.spec, source.rowCount);
    return neighbors === source.rowCount
      ? allPairsShards(source, similarity, count, crew)
      : neighbourShards(source, { similarity, neighbors }, count, crew);
  },
};

async function similarityOf({ spec, pieces }: Source, crew: Crew): Promise<Similarity> {
  const { similarity: type } = spec;
  if (type === "cosine") return { type };
  if (type !== "squared-euclidean") return { type, scale: spec.scale as number }; // the schema requires it
  const blocks = pieces.map(({ content }) => content);
  const largest = await crew.each(
    diameterTask,
    blocks.map((_, index) => blocks.slice(index)),
  );
  return { type, largest: Math.max(...largest) };
}

/** The largest squared distance from a point of the first block to a point of any. */
export const diameterTask = task("diameter", async ([first, ...others]: Ref<Block>[], { store }) => {
  const { points } = await store.get(first);
  let largest = largestSquaredDistance(points, points);
  for await (const other of inTurn(store, others, 1))
    largest = largestSquaredDistance(points, other.points, largest);
  return largest;
});
