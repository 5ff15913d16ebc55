/**
 * Spread needs only its rows, for passes. To remove the near-duplicates of many wide rows, it also builds a neighbour
 * graph.
 */

import type { Size } from "../../oracles/shards/size.ts";
import { indexes } from "../../shared/arrays.ts";
import { formatNumber } from "../../shared/wording.ts";
import type { FeatureSource } from "../../similarity/build/from-features.ts";
import { openSpace, passWaves } from "../../similarity/build/open-space.ts";
import { type Data, isWide, rowBytesOf, sizeOf } from "../../similarity/graph.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";
import type { ShardPreparation } from "../base/preparation.ts";
import { dataOf, type SimilarityContent, similarityPreparation } from "../base/similarities.ts";
import { figuresTask } from "../facility-location/figures.ts";
import { blockTask } from "./block.ts";
import { dropAddTask } from "./drop-add.ts";
import { distancesTask } from "./passes.ts";
import type { Spec } from "./schema.ts";

/** If comparing every row with every pick could take more products than this, near-duplicates are sought on a graph. */
const MAX_EXACT_PRODUCTS = 2 ** 40;
const NEIGHBOURS = 16;
/**
 * With a `minDistance`, cosines take 16 bits only for this many rows, and for a distance that is far above their
 * rounding.
 */
const [SHORT_FROM_ROWS, SHORT_FROM_DISTANCE] = [200_000, 1e-3];
/** About how many picks one pass measures, and how many rounds a run takes besides one for so many picks. */
const [PICKS_PER_PASS, FIRST_ROUNDS] = [1024, 10];

const similarities = similarityPreparation("facility", [blockTask, distancesTask, dropAddTask, figuresTask]);

/** The similarity that is a constant less the job's distance. It needs no `scale`. */
function measuredAs({ minDistance: _, type: __, ...spec }: Spec): SimilaritySpec {
  const distance = findSimilarity(spec.similarity)?.distance;
  return distance ? { ...spec, similarity: distance.unit ? "geo-distance" : "euclidean-distance" } : spec;
}

function usesGraph(
  spec: Spec,
  { rowCount, dimensions }: Data & { dimensions: number },
  picks: number,
): boolean {
  const canSearch = isWide(spec, dimensions) && findSimilarity(spec.similarity)?.points !== null;
  if (!spec.minDistance || !canSearch || spec.search === "exact" || rowCount <= NEIGHBOURS) return false;
  return (
    spec.search === "approximate" ||
    (2 * picks > rowCount && rowCount * picks * dimensions > MAX_EXACT_PRODUCTS)
  );
}

export const preparation: ShardPreparation<Spec, SimilarityContent, FeatureSource> = {
  tasks: similarities.tasks,
  readers: similarities.readers,
  readChunk: (table, spec, ...rest) => similarities.readChunk(table, measuredAs(spec), ...rest),

  async openSpaces(source, size, runner) {
    // Only a graph stores similarities. Without one, "euclidean" spares the pass that finds their constant.
    const isPlain = !size.graph && source.spec.similarity === "euclidean-distance";
    const spec: SimilaritySpec = isPlain ? { ...source.spec, similarity: "euclidean" } : source.spec;
    return [await openSpace({ ...source, spec }, size, runner)];
  },

  gather(spec, table, inputs) {
    const { minDistance } = spec;
    const mayShorten =
      !minDistance || (table.rowCount >= SHORT_FROM_ROWS && minDistance >= SHORT_FROM_DISTANCE);
    const keys: SimilaritySpec = { ...measuredAs(spec), ...(!mayShorten && { search: "exact" }) };
    return similarities.gather(keys, table, inputs) as Promise<FeatureSource>;
  },

  size(spec, survey): Size {
    const data = dataOf(spec, survey) as Data & { dimensions: number };
    const { rowCount, dimensions } = data;
    const picks = survey.picks ?? 1;
    const passes = { termCount: rowCount, picks: Math.min(picks, PICKS_PER_PASS / 4), afterGreedy: null };
    if (usesGraph(spec, data, picks)) {
      const size = sizeOf({ ...measuredAs(spec), neighbors: NEIGHBOURS, search: "approximate" }, data, 0);
      return { ...size, passes };
    }
    const workingBytes = rowCount * rowBytesOf(spec, dimensions);
    return { entryCount: 0, bytes: 0, mostShards: 1, workingBytes, quickToBuild: true, dimensions, passes };
  },

  buildShards: async (source, count, runner, size, context) =>
    size.graph ? similarities.buildShards(source, count, runner, size, context) : [],

  estimate: (spec, size, sizes) => (size.graph ? similarities.estimate(measuredAs(spec), size, sizes) : []),

  estimateLater(spec, size, { rowCount, picks }) {
    const rounds = size.graph ? 1 : Math.min(picks, FIRST_ROUNDS + Math.ceil(picks / PICKS_PER_PASS));
    const { over } = passWaves(spec, size);
    const waves = indexes(size.graph ? 0 : rounds).map(() => over(distancesTask, rowCount, picks / rounds));
    return { waves, rounds };
  },

  warnings: ({ minDistance = 0 }, { size }) =>
    size.graph
      ? [
          `The search for near-duplicates is approximate: a few pairs of picks may be nearer than ${formatNumber(minDistance)}. To compare all pairs, set objective.search to exact.`,
        ]
      : [],
};
