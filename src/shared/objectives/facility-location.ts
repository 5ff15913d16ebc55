/**
 * f(S) = Σ over rows t of weight(t) × the largest similarity(t, e) for e in S.
 * With `neighbors: K`, only t's K nearest rows count as e. A term is a row to represent.
 */
import { buildKdTree, type KdTree } from "../geometry/kd-tree.ts";
import { NearestSearch } from "../geometry/nearest.ts";
import { type Points, squaredDistance } from "../geometry/points.ts";
import type { Inputs } from "../inputs.ts";
import type { FacilityLocationSpec } from "../job.ts";
import { counted } from "../wording.ts";
import { DENSE_ENTRY_BYTES, type DenseShard } from "./dense-shard.ts";
import { type ShardPosition, type SourceBase, shareOf, WEIGHT_RANGE } from "./objective.ts";
import { embed, type Similarity, similarityAt } from "./similarity.ts";
import { SPARSE_ENTRY_BYTES, type SparseShard, sparseShard } from "./sparse-shard.ts";

interface Common extends SourceBase {
  type: "facility-location";
  similarity: Similarity;
  weights: Float64Array;
}
type AllPairs = Common & { points: Points };
type Neighbours = Common & { tree: KdTree; neighbors: number };
export type FacilityLocationSource = AllPairs | Neighbours;

export function readFacilityLocation(
  spec: FacilityLocationSpec,
  { table, warn }: Inputs,
): FacilityLocationSource {
  const { rowCount } = table;
  const { similarity, points, blank } = embed(spec, table);
  const weights = spec.weight ? table.numbers(spec.weight, WEIGHT_RANGE) : new Float64Array(rowCount).fill(1);
  for (const row of blank) weights[row] = 0;
  if (blank.length > 0) {
    const where = `${counted(blank.length, "row")}, starting at ${table.place(blank[0])}`;
    warn(`${table.file}: every feature is 0 in ${where}. Under cosine such a row is similar to nothing.`);
  }
  if (spec.scale !== undefined && !("scale" in similarity)) {
    warn(`objective.scale has no effect on ${similarity.type} similarity.`);
  }

  const neighbors = Math.min(spec.neighbors ?? rowCount, rowCount);
  const entryCount = rowCount * neighbors;
  const common = { type: spec.type, rowCount, termCount: rowCount, entryCount, similarity, weights };
  if (neighbors === rowCount) return { ...common, bytes: entryCount * DENSE_ENTRY_BYTES, points };
  return { ...common, bytes: entryCount * SPARSE_ENTRY_BYTES, tree: buildKdTree(points), neighbors };
}

export function facilityLocationShard(
  source: FacilityLocationSource,
  position: ShardPosition,
): DenseShard | SparseShard {
  const [start, end] = shareOf(source.termCount, position);
  return "tree" in source ? neighbourShard(source, start, end) : allPairsShard(source, start, end);
}

function allPairsShard(
  { rowCount, points, weights, similarity }: AllPairs,
  start: number,
  end: number,
): DenseShard {
  const at = similarityAt(similarity);
  const offers = new Float64Array(rowCount * (end - start));
  for (let row = 0, entry = 0; row < rowCount; row++) {
    for (let term = start; term < end; term++)
      offers[entry++] = weights[term] * at(squaredDistance(points, row, term));
  }
  return { kind: "dense", termCount: end - start, offers };
}

/** Terms follow the tree's order, so a shard is one region of space and few rows make offers to it. */
function neighbourShard(source: Neighbours, start: number, end: number): SparseShard {
  const { tree, neighbors, weights } = source;
  const at = similarityAt(source.similarity);
  const search = new NearestSearch(tree, neighbors);
  const starts = Uint32Array.from({ length: end - start + 1 }, (_, term) => term * neighbors);
  const rows = new Uint32Array((end - start) * neighbors);
  const offers = new Float64Array(rows.length);
  for (let position = start, entry = 0; position < end; position++) {
    search.find(position);
    const weight = weights[tree.rows[position]];
    for (let i = 0; i < neighbors; i++, entry++) {
      rows[entry] = search.rows[i];
      offers[entry] = weight * at(search.distances[i]);
    }
  }
  return sparseShard(source.rowCount, { starts, rows, offers });
}
