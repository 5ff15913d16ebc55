/** Builds shards of similarities that are computed from rows of numbers. */

import type { Inputs } from "../../input/inputs.ts";
import type { Shard } from "../../oracles/base/aggregation.ts";
import type { EntryShard } from "../../oracles/shards/row-view.ts";
import { joinScoresTask } from "../../oracles/shards/score-shard.ts";
import type { Graph, Size } from "../../oracles/shards/size.ts";
import { InputError } from "../../shared/errors.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type DataSizes, SECONDS_PER, type TaskWave } from "../../shared/tasks/cost.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { pointPairShards, pointPairsTask } from "../all-pairs/point-pairs.ts";
import { vectorPairShards, vectorPairsTask } from "../all-pairs/vector-pairs.ts";
import type { Block, Blocks, FeatureSizes, PointBlock, VectorBlock } from "../features/blocks.ts";
import { centre } from "../features/centring.ts";
import { boxDiagonal, diameterWaves, exactDiameter, sweptDiameter } from "../features/diameter.ts";
import { type FeatureSet, setBeside } from "../features/feature-sets.ts";
import { blocksOfRows, nearnessTo } from "../features/nearness.ts";
import { everyChunkWaves } from "../features/row-ranges.ts";
import { isWide, MAX_EXACT_PRODUCTS, usesDotProduct } from "../graph.ts";
import { kindsOf, REFERENCE_KEYS, type SimilaritySpec } from "../keys.ts";
import type { Measure, Similarity } from "../metrics/base/similarity.ts";
import { similarityNamed } from "../metrics/index.ts";
import { approximateShards, approximateWaves } from "../neighbours/approximate.ts";
import { pointNeighbourShards, pointNeighbourWaves } from "../neighbours/point-neighbours.ts";
import { exactSearchTask, exactShards } from "../neighbours/vector-neighbours.ts";
import { type Clamp, clampEntries, type ListedRows, listedRows } from "./references.ts";

const LOW_RECALL = 0.8;
/** The relative error allowed between two ways of computing one similarity, in 32 bits and in 16 bits. */
const [SINGLE_SLACK, SHORT_SLACK] = [2e-6, 1e-4];

export interface FeatureSource {
  spec: SimilaritySpec;
  main: FeatureSet;
  /** The rows to represent, if they are not the input's. */
  represented?: FeatureSet;
  /** `listed` has the references that are rows of the input, and `filed` those that have their own file. */
  listed: ListedRows[];
  filed: (Omit<ListedRows, "rows"> & { set: FeatureSet })[];
}

export async function gatherFeatures(
  spec: SimilaritySpec,
  main: FeatureSet,
  inputs: Inputs,
): Promise<FeatureSource> {
  const { similarity, units, represent } = spec;
  // Another file may have other names for the same features.
  const kindsByPlace = (features: string[] = []): SimilaritySpec["kinds"] =>
    spec.kinds && Object.fromEntries(features.map((name, i) => [name, kindsOf(spec)[i] ?? "number"]));
  const read = ({
    path = "",
    features = spec.features,
    weight,
  }: Partial<SimilaritySpec["represent"]> = {}): Promise<FeatureSet> =>
    setBeside(main, path, { features, similarity, units, kinds: kindsByPlace(features), weight }, inputs);
  const represented = represent && (await read(represent));
  if (represented?.rowCount === 0)
    throw new InputError(`${represented.name}: there are no rows to represent`);
  const filed: FeatureSource["filed"] = [];
  for (const key of REFERENCE_KEYS) {
    const reference = spec[key];
    if (!reference?.path) continue;
    const set = await read(reference);
    if (set.rowCount === 0 && key === "query") throw new InputError(`${set.name}: the query has no rows`);
    filed.push({ key, strength: reference.strength, set });
  }
  return { spec, main, represented, listed: listedRows(spec, inputs), filed };
}

export interface MeasuredRows {
  measure: Measure;
  /** `table` has the candidates. `terms` has the rows to represent, if they are different rows. */
  table: Blocks;
  terms?: Blocks;
  /** The rows of each reference in the source's `filed`. */
  filed: Blocks[];
}

/** Centres and scales all the sets of rows together, and works out the similarity's parameters. */
export async function measured(
  { spec, main, represented, filed }: FeatureSource,
  runner: TaskRunner,
  graph?: Graph,
): Promise<MeasuredRows> {
  const sets = [main, ...(represented ? [represented] : []), ...filed.map(({ set }) => set)];
  const { blocks, unit } = await centre(
    sets.flatMap(({ pieces }) => pieces),
    runner,
  );
  const [table, ...others] = sets.map(({ rowCount, pieces: chunks }): Blocks => {
    const own = blocks.splice(0, chunks.length);
    return { rowCount, chunks: chunks.map((chunk, i) => ({ ...chunk, content: own[i] })) };
  });
  const terms = represented && others.shift();
  const contents = (all: (Blocks | undefined)[]): Ref<Block>[] =>
    all.flatMap((blocks) => blocks?.chunks.map(({ content }) => content) ?? []);
  const extent = (): Promise<number> => {
    if (similarityNamed(spec.similarity).extent === "box")
      return boxDiagonal(contents([table, terms, ...others]), runner);
    const isTooLarge =
      !terms && table.rowCount ** 2 * main.dimensions > MAX_EXACT_PRODUCTS && isWide(spec, main.dimensions);
    return graph?.kind === "approximate" || (graph?.searchOnly && isTooLarge)
      ? sweptDiameter(table as Blocks<VectorBlock>, runner)
      : exactDiameter(contents([table, terms]), runner);
  };
  const similarity = await similarityOf(spec, async () => (await extent()) * unit ** 2);
  return {
    measure: { similarity: { ...similarity, ...(main.short && { short: true }) }, unit },
    table,
    terms,
    filed: others,
  };
}

/** `known` has the rows if the run has centred them already. `sample` takes the place of the rows to represent. */
export async function featureShards(
  source: FeatureSource,
  size: Size,
  count: number,
  runner: TaskRunner,
  { known, sample }: { known?: MeasuredRows; sample?: Blocks } = {},
): Promise<Ref<Shard>[]> {
  const { spec, main } = source;
  const graph = size.graph as Graph;
  const whole = known ?? (await measured(source, runner, graph));
  const all = sample ? { ...whole, terms: sample } : whole;
  const { measure, table, terms = table } = all;
  const wide = isWide(spec, main.dimensions);
  const shards = await (wide
    ? vectorShards(source, all, graph, Math.min(count, terms.rowCount), runner)
    : pointShards(all, graph, Math.min(count, terms.rowCount), runner));

  const references = source.filed.map(({ key, strength }, i) => ({
    key,
    strength,
    blocks: all.filed[i].chunks.map(({ content }) => content),
  }));
  for (const { key, strength, rows } of source.listed)
    references.push({ key, strength, blocks: await blocksOfRows(table, rows, runner) });
  const limits: Clamp[] = [];
  for (const { blocks, ...role } of references)
    limits.push({ ...role, nearness: await nearnessTo(blocks, terms, measure, runner) });
  const slack = graph.bits ? SHORT_SLACK : wide ? SINGLE_SLACK : 0;
  const local = graph.searchOnly && neighborsNeedFloors(spec, graph, size);
  const built: Ref<Shard>[] = await clampEntries(shards, { limits, slack, local }, runner);
  return built.concat(await relevanceShards(spec, whole, runner));
}

/** On a graph, a large constant in the similarity would hide the distances from greedy. */
const neighborsNeedFloors = (spec: SimilaritySpec, { neighbors }: Graph, { passes }: Size): boolean =>
  neighbors !== null &&
  Boolean(passes?.afterGreedy) &&
  similarityNamed(spec.similarity).distance !== null &&
  spec.scale === undefined;

/** A shard with each row's similarity to its nearest row to represent, if the job has `relevance`. */
export async function relevanceShards(
  { relevance }: SimilaritySpec,
  { measure, table, terms = table }: MeasuredRows,
  runner: TaskRunner,
): Promise<Ref<Shard>[]> {
  if (!relevance) return [];
  const chunks = await nearnessTo(
    terms.chunks.map(({ content }) => content),
    table,
    measure,
    runner,
  );
  return runner.each(joinScoresTask, [{ chunks, factor: relevance }]);
}

function pointShards(
  { measure: { similarity }, ...sets }: MeasuredRows,
  { neighbors }: Graph,
  count: number,
  runner: TaskRunner,
): Promise<Ref<EntryShard>[]> {
  const { table, terms } = sets as { table: Blocks<PointBlock>; terms?: Blocks<PointBlock> };
  return neighbors === null
    ? pointPairShards(table, terms ?? table, similarity, count, runner)
    : pointNeighbourShards(table, terms, { similarity, neighbors }, count, runner);
}

/** Builds the shards for wide rows. After an approximate search, it records the recall in `graph`. */
async function vectorShards(
  { spec, main: { rowCount, dimensions } }: FeatureSource,
  { measure, ...sets }: MeasuredRows,
  graph: Graph,
  count: number,
  runner: TaskRunner,
): Promise<Ref<EntryShard>[]> {
  const { table, terms } = sets as { table: Blocks<VectorBlock>; terms?: Blocks<VectorBlock> };
  const { kind, neighbors, bits } = graph;
  if (neighbors === null)
    return vectorPairShards(table, terms ?? table, { measure, short: bits === 16 }, count, runner);
  const wanted = { measure, neighbors, rowCount, recall: spec.recall };
  if (kind === "exact") return exactShards(table, terms, wanted, count, runner);
  const { shards, recall } = await approximateShards(table, wanted, { count, dimensions }, runner);
  graph.recall = recall;
  if (spec.recall === undefined && recall.value < LOW_RECALL)
    runner.warn(
      `The approximate search found about ${Math.round(100 * recall.value)}% of the true neighbours. To search longer, set objective.recall.`,
    );
  return shards;
}

/** Gives the similarity its parameters. The schema has already checked that the job has those it needs. */
async function similarityOf(
  { similarity, scale, radius }: SimilaritySpec,
  extent: () => Promise<number>,
): Promise<Similarity> {
  const definition = similarityNamed(similarity);
  if (radius) return { type: definition.type, radius };
  return {
    type: definition.type,
    ...(definition.scale && { scale }),
    ...(definition.extent && { largest: await extent() }),
  };
}

/** The cost of `featureShards`. */
export function featureWaves(
  spec: SimilaritySpec,
  { graph, dimensions = 0 }: Size,
  data: DataSizes,
): TaskWave[] {
  const { kind, neighbors, bits } = graph as Graph;
  const wide = isWide(spec, dimensions);
  const secondsPerAxis = bits
    ? SECONDS_PER.shortProduct
    : SECONDS_PER.product * (usesDotProduct(spec) ? 1 : 1.5);
  const sizes: FeatureSizes = {
    ...data,
    dimensions,
    rowsBytes: data.rowCount * (wide ? 4 * dimensions + 8 : 8 * (dimensions + 2)),
    secondsPerAxis,
    allPairsSeconds:
      data.rowCount *
      (graph?.sampledRows ?? data.rowCount) *
      (wide ? dimensions * secondsPerAxis : SECONDS_PER.pairOfPoints),
  };
  if (kind === "approximate") return approximateWaves(sizes, neighbors ?? 0);
  const diameter = similarityNamed(spec.similarity).extent === "diameter" ? diameterWaves(sizes, wide) : [];
  if (neighbors === null)
    return [...diameter, ...everyChunkWaves(wide ? vectorPairsTask : pointPairsTask, sizes)];
  const search = wide
    ? everyChunkWaves(exactSearchTask, sizes, data.entryCount * SECONDS_PER.sparseEntry)
    : pointNeighbourWaves(sizes);
  return [...diameter, ...search];
}
