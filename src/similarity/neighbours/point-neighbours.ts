/**
 * The exact neighbours of points, with no worker holding them all. A shard is one region
 * of space, so few rows make offers to it.
 *
 * 1. A sample of the rows divides space into regions.
 * 2. Each piece of the table sorts its points by region.
 * 3. Each region collects its points into a k-d tree.
 * 4. Each region searches its own tree, and then, one at a time, those of the regions that are near enough to matter.
 *
 * Where the rows to represent are not the candidates, each set has regions of its own.
 */

import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { binned, indexes, joined } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Crew, type Task, task } from "../../shared/tasks/task.ts";
import { type Piece, placesByPiece } from "../../table/chunks.ts";
import type { Blocks, PointBlock } from "../features/blocks.ts";
import { squaredGap } from "../geometry/box.ts";
import { buildKdTree, type KdTree, type Outline, outlineOf } from "../geometry/kd-tree.ts";
import { NearestSearch } from "../geometry/nearest.ts";
import { joinedPoints, type Points, pointsAt } from "../geometry/points.ts";
import { divide, type Regions, regionOf } from "../geometry/regions.ts";
import { type Similarity, similarityAt } from "../metrics/base/similarity.ts";

/** Keeps the regions' sizes within about a fifth of their mean. */
const SAMPLE_FOR_ONE_REGION = 128;
const CANDIDATES_A_REGION = 2 ** 16;

interface Wanted {
  similarity: Similarity;
  neighbors: number;
}

/** The rows of one piece that lie in one region. */
type Section = PointBlock & { rows: Uint32Array };

interface Region extends Outline {
  /** The weights are in the tree's order. */
  content: Ref<{ tree: KdTree; weights: Float64Array }>;
}

export async function pointNeighbourShards(
  table: Blocks<PointBlock>,
  terms: Blocks<PointBlock> | undefined,
  wanted: Wanted,
  count: number,
  crew: Crew,
): Promise<Ref<SparseShard>[]> {
  const { rowCount } = table;
  const regions = await regionsOf(table, terms ? Math.ceil(rowCount / CANDIDATES_A_REGION) : count, crew);
  const owns = terms ? await regionsOf(terms, count, crew) : regions;
  return crew.each(
    searchTask,
    owns.map((own) => ({
      ...wanted,
      rowCount,
      own,
      apart: Boolean(terms),
      others: regions.filter((region) => region !== own),
    })),
  );
}

async function regionsOf(table: Blocks<PointBlock>, count: number, crew: Crew): Promise<Region[]> {
  const { pieces } = table;
  const cuts = await crew.once((crew) => chooseRegions(table, count, crew));
  const sections = await crew.each(
    sortTask,
    pieces.map((piece) => ({ piece, cuts, count })),
  );
  return crew.each(
    treeTask,
    indexes(count).map((region) => sections.flatMap((ofPiece) => ofPiece[region] ?? [])),
  );
}

async function chooseRegions(
  { rowCount, pieces }: Blocks<PointBlock>,
  count: number,
  crew: Crew,
): Promise<Regions> {
  if (count === 1) return 0;
  const rows = spreadRows(rowCount, SAMPLE_FOR_ONE_REGION * count);
  const requests = placesByPiece(pieces, rows).map((positions, piece) => ({
    block: pieces[piece].content,
    positions,
  }));
  return divide(joinedPoints(await crew.each(sampleTask, requests)), rows, count);
}

const sampleTask = task(
  "sample-points",
  async ({ block, positions }: { block: Ref<PointBlock>; positions: number[] }, { store }): Promise<Points> =>
    pointsAt((await store.get(block)).points, positions),
);

/** For each region, the piece's section, or null if it has no rows there. */
const sortTask = task(
  "sort-points",
  async (
    { piece, cuts, count }: { piece: Piece<Ref<PointBlock>>; cuts: Regions; count: number },
    { store },
  ): Promise<(Ref<Section> | null)[]> => {
    const { points, weights } = await store.get(piece.content);
    const bins = binned(points.count, count, (point) =>
      regionOf(cuts, points, point, piece.firstRow + point),
    );
    const sections = await store.putSections(
      bins.map((members) => ({
        points: pointsAt(points, members),
        weights: new Float64Array(members).map((point) => weights[point]),
        rows: new Uint32Array(members).map((point) => piece.firstRow + point),
      })),
    );
    return sections.map((section, region) => (bins[region].length > 0 ? section : null));
  },
);

const treeTask = task("build-tree", async (refs: Ref<Section>[], { store }): Promise<Region> => {
  const sections = await getAll(store, refs);
  const rows = sections.map((section) => section.rows);
  const { tree, order } = buildKdTree(
    joinedPoints(sections.map(({ points }) => points)),
    joined(Uint32Array, rows),
  );
  const inRowOrder = joined(
    Float64Array,
    sections.map(({ weights }) => weights),
  );
  const weights = inRowOrder.map((_, position) => inRowOrder[order[position]]);
  return { ...outlineOf(tree), content: await store.put({ tree, weights }) };
});

const searchTask = task(
  "find-neighbours",
  async (
    request: Wanted & { rowCount: number; own: Region; apart: boolean; others: Region[] },
    { store },
  ): Promise<Ref<SparseShard>> => {
    const { own, apart } = request;
    const { tree, weights } = await store.get(own.content);
    const search = new NearestSearch(tree, request.neighbors, { apart });
    const others = request.others
      .map((region) => ({ region, gap: squaredGap(own.box, region.box) }))
      .sort((a, b) => a.gap - b.gap || a.region.earliest - b.region.earliest);
    for (const { region, gap } of others) {
      if (gap > search.reach) break;
      if (search.needs(region)) search.search((await store.get(region.content)).tree);
    }
    const starts = new Uint32Array(weights.length + 1).map((_, term) => term * request.neighbors);
    const offers = toOffers(search.distances, weights, request);
    return store.put(
      sparseShard(
        request.rowCount,
        { starts, rows: search.rows, offers },
        { termRows: tree.rows, termWeights: weights },
      ),
    );
  },
);

/** In place. */
function toOffers(
  distances: Float64Array,
  weights: Float64Array,
  { similarity, neighbors }: Wanted,
): Float64Array {
  const at = similarityAt(similarity);
  for (let term = 0, entry = 0; term < weights.length; term++) {
    for (let i = 0; i < neighbors; i++, entry++) distances[entry] = weights[term] * at(distances[entry]);
  }
  return distances;
}

export const POINT_NEIGHBOUR_TASKS: Task[] = [sampleTask, sortTask, treeTask, searchTask];
