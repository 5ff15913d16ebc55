/**
 * Exact nearest neighbours of points, without any worker holding all of them. A shard is one region of space, so few
 * rows have entries in it.
 *
 * 1. A sample of the rows divides space into regions.
 * 2. Each chunk of the table sorts its points by region.
 * 3. Each region collects its points into a k-d tree.
 * 4. Each region searches its own tree, and then, one at a time, the trees of the regions that are near enough to
 *    matter.
 *
 * If the rows to represent are not the candidates, each of the two sets has its own regions.
 */

import { type SparseShard, sparseShard } from "../../oracles/shards/sparse-shard.ts";
import { concat, groupPositions, indexes } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { SECONDS_PER, type TaskWave, wave } from "../../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { type Chunk, placesByChunk } from "../../table/chunks.ts";
import type { Blocks, FeatureSizes, PointBlock } from "../features/blocks.ts";
import { squaredGap } from "../geometry/box.ts";
import { buildKdTree, type KdTree, type Outline, outlineOf } from "../geometry/kd-tree.ts";
import { NearestSearch } from "../geometry/nearest.ts";
import { concatPoints, type Points, pointsAt } from "../geometry/points.ts";
import { divide, type Regions, regionOf } from "../geometry/regions.ts";
import type { Similarity } from "../metrics/base/similarity.ts";
import { similarityAt } from "../metrics/index.ts";

/** Sampling this many rows for each region keeps the regions' sizes within about a fifth of their mean. */
const SAMPLE_FOR_ONE_REGION = 128;
const CANDIDATES_PER_REGION = 2 ** 16;

interface Wanted {
  similarity: Similarity;
  neighbors: number;
}

/** The rows of one chunk that lie in one region. */
type Section = PointBlock & { rows: Uint32Array };

interface Region extends Outline {
  /** The region's tree, and its rows' weights in the tree's order. */
  content: Ref<{ tree: KdTree; weights: Float64Array }>;
}

export async function pointNeighbourShards(
  table: Blocks<PointBlock>,
  terms: Blocks<PointBlock> | undefined,
  wanted: Wanted,
  count: number,
  runner: TaskRunner,
): Promise<Ref<SparseShard>[]> {
  const { rowCount } = table;
  const regions = await regionsOf(table, terms ? Math.ceil(rowCount / CANDIDATES_PER_REGION) : count, runner);
  const termRegions = terms ? await regionsOf(terms, count, runner) : regions;
  return runner.each(
    searchTask,
    termRegions.map((own) => ({
      ...wanted,
      rowCount,
      own,
      apart: Boolean(terms),
      others: regions.filter((region) => region !== own),
    })),
  );
}

async function regionsOf(table: Blocks<PointBlock>, count: number, runner: TaskRunner): Promise<Region[]> {
  const { chunks } = table;
  const cuts = await runner.once((runner) => chooseRegions(table, count, runner));
  const sections = await runner.each(
    sortTask,
    chunks.map((chunk) => ({ chunk, cuts, count })),
  );
  return runner.each(
    treeTask,
    indexes(count).map((region) => sections.flatMap((ofChunk) => ofChunk[region] ?? [])),
  );
}

async function chooseRegions(
  { rowCount, chunks }: Blocks<PointBlock>,
  count: number,
  runner: TaskRunner,
): Promise<Regions> {
  if (count === 1) return 0;
  const rows = spreadRows(rowCount, SAMPLE_FOR_ONE_REGION * count);
  const requests = placesByChunk(chunks, rows).map((positions, chunk) => ({
    block: chunks[chunk].content,
    positions,
  }));
  return divide(concatPoints(await runner.each(sampleTask, requests)), rows, count);
}

const sampleTask = task(
  "sample-points",
  async ({ block, positions }: { block: Ref<PointBlock>; positions: number[] }, { store }): Promise<Points> =>
    pointsAt((await store.get(block)).points, positions),
);

/** Sorts a chunk's points by region. It returns one section for each region, or null if the chunk has no rows there. */
const sortTask = task(
  "sort-points",
  async (
    { chunk, cuts, count }: { chunk: Chunk<Ref<PointBlock>>; cuts: Regions; count: number },
    { store },
  ): Promise<(Ref<Section> | null)[]> => {
    const { points, weights } = await store.get(chunk.content);
    const bins = groupPositions(points.count, count, (point) =>
      regionOf(cuts, points, point, chunk.firstRow + point),
    );
    const sections = await store.putSections(
      bins.map((members) => ({
        points: pointsAt(points, members),
        weights: new Float64Array(members).map((point) => weights[point]),
        rows: new Uint32Array(members).map((point) => chunk.firstRow + point),
      })),
    );
    return sections.map((section, region) => (bins[region].length > 0 ? section : null));
  },
);

const treeTask = task("build-tree", async (refs: Ref<Section>[], { store }): Promise<Region> => {
  const sections = await getAll(store, refs);
  const rows = sections.map((section) => section.rows);
  const { tree, order } = buildKdTree(
    concatPoints(sections.map(({ points }) => points)),
    concat(Uint32Array, rows),
  );
  const inRowOrder = concat(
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
    const entries = toEntries(search.distances, weights, request);
    return store.put(
      sparseShard(
        request.rowCount,
        { starts, rows: search.rows, offers: entries },
        { termRows: tree.rows, termWeights: weights },
      ),
    );
  },
);

/** Converts squared distances to weighted similarities, in place. */
function toEntries(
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

/** The cost of `pointNeighbourShards`. */
export function pointNeighbourWaves({
  chunks,
  shards,
  shardBytes,
  entryCount,
  dimensions,
  rowsBytes,
}: FeatureSizes): TaskWave[] {
  const regionsRead = Math.min(shards, 1 + 1.5 * 2 ** dimensions);
  return [
    wave(sampleTask, chunks, { gets: 1, puts: 0, bytes: rowsBytes }),
    wave(sortTask, chunks, { gets: 1, puts: 1, bytes: 2 * rowsBytes }),
    wave(treeTask, shards, { gets: chunks, puts: 1, bytes: 2 * rowsBytes }),
    wave(searchTask, shards, {
      gets: regionsRead,
      puts: 1,
      bytes: rowsBytes * regionsRead + shardBytes,
      seconds: entryCount * SECONDS_PER.sparseEntry,
    }),
  ];
}
