/** Similarities computed from rows of numbers. */

import type { Prepared, Size } from "../../objectives/base/preparation.ts";
import { REFERENCE_KEYS } from "../../objectives/traits.ts";
import type { OfferShard } from "../../oracles/shards/row-view.ts";
import { joinScoresTask } from "../../oracles/shards/score-shard.ts";
import { InputError } from "../../shared/errors.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { Crew } from "../../shared/tasks/task.ts";
import type { Inputs } from "../../table/chunks.ts";
import { pointPairShards } from "../all-pairs/point-pairs.ts";
import { vectorPairShards } from "../all-pairs/vector-pairs.ts";
import type { Blocks, PointBlock, VectorBlock } from "../features/blocks.ts";
import { framed } from "../features/centring.ts";
import { exactDiameter, sweptDiameter } from "../features/diameter.ts";
import { type FeatureSet, setBeside } from "../features/feature-sets.ts";
import { blocksOfRows, nearnessTo } from "../features/nearness.ts";
import { type Graph, isWide } from "../graph.ts";
import type { SimilaritySpec } from "../keys.ts";
import type { Measure, Similarity } from "../metrics/base/similarity.ts";
import { approximateShards } from "../neighbours/approximate.ts";
import { pointNeighbourShards } from "../neighbours/point-neighbours.ts";
import { exactShards } from "../neighbours/vector-neighbours.ts";
import { type Limit, type ListedRows, limited, listedRows } from "./references.ts";

const LOW_RECALL = 0.8;
/** How far two ways of working out one similarity may differ, as a share of it, in 32 bits and in 16. */
const [SINGLE_SLACK, SHORT_SLACK] = [2e-6, 1e-4];

export interface FeatureSource {
  spec: SimilaritySpec;
  main: FeatureSet;
  /** The rows to represent, if they are not the input's. */
  represented?: FeatureSet;
  /** The references that are rows of the input, and those that have a file. */
  listed: ListedRows[];
  filed: (Omit<ListedRows, "rows"> & { set: FeatureSet })[];
}

export async function gatherFeatures(
  spec: SimilaritySpec,
  main: FeatureSet,
  inputs: Inputs,
): Promise<FeatureSource> {
  const { similarity, units, represent } = spec;
  const read = ({
    path = "",
    features = spec.features,
    weight,
  }: Partial<SimilaritySpec["represent"]> = {}): Promise<FeatureSet> =>
    setBeside(main, path, { features, similarity, units, weight }, inputs);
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

interface Measured {
  measure: Measure;
  /** The candidates, and the rows to represent if they are others. */
  table: Blocks;
  terms?: Blocks;
  /** For each of the source's `filed`. */
  filed: Blocks[];
}

/** Brings all the sets of rows into one frame, and completes their similarity. */
export async function measured(
  { spec, main, represented, filed }: FeatureSource,
  crew: Crew,
  graph?: Graph,
): Promise<Measured> {
  const sets = [main, ...(represented ? [represented] : []), ...filed.map(({ set }) => set)];
  const { blocks, unit } = await framed(
    sets.flatMap(({ pieces }) => pieces),
    crew,
  );
  const [table, ...others] = sets.map(({ rowCount, pieces }): Blocks => {
    const own = blocks.splice(0, pieces.length);
    return { rowCount, pieces: pieces.map((piece, i) => ({ ...piece, content: own[i] })) };
  });
  const terms = represented && others.shift();
  const diameter = (): Promise<number> =>
    graph?.kind === "approximate"
      ? sweptDiameter(table as Blocks<VectorBlock>, crew)
      : exactDiameter(
          [...table.pieces, ...(terms?.pieces ?? [])].map(({ content }) => content),
          crew,
        );
  const similarity = await similarityOf(spec, async () => (await diameter()) * unit ** 2);
  return { measure: { similarity, unit }, table, terms, filed: others };
}

export async function featureShards(
  source: FeatureSource,
  size: Size,
  count: number,
  crew: Crew,
): Promise<Prepared> {
  const { spec, main } = source;
  const graph = size.graph as Graph;
  const all = await measured(source, crew, graph);
  const { measure, table, terms = table } = all;
  const wide = isWide(spec, main.dimensions);
  const shards = await (wide
    ? vectorShards(source, all, graph, count, crew)
    : pointShards(all, graph, count, crew));

  const references = source.filed.map(({ key, strength }, i) => ({
    key,
    strength,
    blocks: all.filed[i].pieces.map(({ content }) => content),
  }));
  for (const { key, strength, rows } of source.listed)
    references.push({ key, strength, blocks: await blocksOfRows(table, rows, crew) });
  const limits: Limit[] = [];
  for (const { blocks, ...role } of references)
    limits.push({ ...role, nearness: await nearnessTo(blocks, terms, measure, crew) });
  const slack = graph.bits ? SHORT_SLACK : wide ? SINGLE_SLACK : 0;
  const built: Prepared = await limited(shards, limits, slack, crew);
  if (!spec.relevance) return built;
  const pieces = await nearnessTo(
    terms.pieces.map(({ content }) => content),
    table,
    measure,
    crew,
  );
  return built.concat(await crew.each(joinScoresTask, [{ pieces, factor: spec.relevance }]));
}

function pointShards(
  { measure: { similarity }, ...sets }: Measured,
  { neighbors }: Graph,
  count: number,
  crew: Crew,
): Promise<Ref<OfferShard>[]> {
  const { table, terms } = sets as { table: Blocks<PointBlock>; terms?: Blocks<PointBlock> };
  return neighbors === null
    ? pointPairShards(table, terms ?? table, similarity, count, crew)
    : pointNeighbourShards(table, terms, { similarity, neighbors }, count, crew);
}

/** Notes in `graph` the recall of an approximate search. */
async function vectorShards(
  { spec, main: { rowCount, dimensions } }: FeatureSource,
  { measure, ...sets }: Measured,
  graph: Graph,
  count: number,
  crew: Crew,
): Promise<Ref<OfferShard>[]> {
  const { table, terms } = sets as { table: Blocks<VectorBlock>; terms?: Blocks<VectorBlock> };
  const { kind, neighbors, bits } = graph;
  if (neighbors === null)
    return vectorPairShards(table, terms ?? table, { measure, short: bits === 16 }, count, crew);
  const wanted = { measure, neighbors, rowCount, recall: spec.recall };
  if (kind === "exact") return exactShards(table, terms, wanted, count, crew);
  const { shards, recall } = await approximateShards(table, wanted, { count, dimensions }, crew);
  graph.recall = recall;
  if (spec.recall === undefined && recall.value < LOW_RECALL)
    crew.warn(
      `The approximate search found about ${Math.round(100 * recall.value)}% of the true neighbours. To search longer, set objective.recall.`,
    );
  return shards;
}

/** The schema makes sure of a similarity, and of a scale where one is needed. */
async function similarityOf(
  { similarity, scale }: SimilaritySpec,
  diameter: () => Promise<number>,
): Promise<Similarity> {
  const type = similarity as Similarity["type"];
  if (type === "squared-euclidean") return { type, largest: await diameter() };
  return type === "euclidean" || type === "geo" ? { type, scale: scale as number } : { type };
}
