/** Adds the reduced problem, and the cost of the passes over all rows, to the preparation of similarities. */

import type { Graph, Passes, Size } from "../../oracles/shards/size.ts";
import { indexes } from "../../shared/arrays.ts";
import type { DataSizes, TaskWave } from "../../shared/tasks/cost.ts";
import { type FeatureSource, relevanceShards } from "../../similarity/build/from-features.ts";
import { type FeatureSpace, passWaves, SEEDS } from "../../similarity/build/open-space.ts";
import { graphWarnings } from "../../similarity/graph.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { exchangeSize, reducedSize, stepsInOneTask, wholeSteps } from "../../similarity/pass-sizes.ts";
import { K_MEANS_TASKS, membersTask, settleTask } from "../../similarity/passes/k-means.ts";
import { measureTask, sampleTask } from "../../similarity/passes/sample.ts";
import { dataOf, similarityPreparation, sparseDataOf } from "../base/similarities.ts";
import { boundTask } from "./bound.ts";
import { cellsTask } from "./candidates/cells.ts";
import { exchangeTask } from "./exchange/faster-pam.ts";
import { listsTask } from "./exchange/lists.ts";
import { shardExchangeTask } from "./exchange/on-shards.ts";
import { denseOrderTask, orderTask } from "./exchange/order.ts";
import { figuresTask, fitStride } from "./figures.ts";
import { countPairsTask, radiusShards, radiusShardTask, radiusSize } from "./radius.ts";
import { reducedShards, reducedShardTask } from "./reduced.ts";

const similarities = similarityPreparation("facility", [
  ...K_MEANS_TASKS,
  cellsTask,
  reducedShardTask,
  listsTask,
  exchangeTask,
  shardExchangeTask,
  orderTask,
  denseOrderTask,
  figuresTask,
  boundTask,
  countPairsTask,
  radiusShardTask,
]);

export const preparation: typeof similarities = {
  ...similarities,

  // With many picks a neighbour graph searches well, and the result's fit shows it if not.
  warnings: (spec, problem) => (problem.size.graph?.searchOnly ? [] : graphWarnings(spec, problem)),

  size: (spec, survey) =>
    spec.radius && !sparseDataOf(spec, survey)
      ? radiusSize(spec, dataOf(spec, survey), survey.picks)
      : similarities.size(spec, survey),

  async buildShards(source, count, runner, size, context) {
    const [graph, space] = [size.graph as Graph, context.spaces[0] as FeatureSpace];
    if (graph.kind === "radius")
      return radiusShards(space, size, (source as FeatureSource).main.name, runner);
    if (graph.kind !== "reduced") return similarities.buildShards(source, count, runner, size, context);
    const constraints = await runner.store.get(context.constraints);
    const shards = await reducedShards(space, { constraints, isQuick: context.isQuick }, size, runner);
    return [...shards, ...(await relevanceShards((source as FeatureSource).spec, space.rows, runner))];
  },

  estimate: (spec, size, sizes) => [
    ...similarities.estimate(spec, size, sizes),
    ...(size.graph?.kind === "reduced" ? reducedWaves(spec, size, sizes) : []),
    ...(spec.radius ? [passWaves(spec, size).over(radiusShardTask, sizes.rowCount, sizes.rowCount)] : []),
  ],

  estimateLater(spec, size, { rowCount }) {
    const { picks, termCount, afterGreedy } = size.passes ?? {};
    if (picks === undefined || termCount === undefined) return { waves: [], rounds: 0 };
    const { width, over } = passWaves(spec, size);
    const { steps, terms, candidates } = exchangeSize(rowCount, termCount, picks, width);
    const step = [
      over(sampleTask, termCount, 1),
      over(membersTask, terms, picks),
      over(cellsTask, rowCount, picks),
      over(listsTask, terms, picks + candidates),
      over(measureTask, termCount, picks),
    ];
    const exchanges =
      afterGreedy === "exchange"
        ? [over(measureTask, termCount, picks), ...indexes(steps).flatMap(() => step)]
        : [];
    const passes = [
      ...exchanges,
      ...(afterGreedy ? [over(listsTask, Math.min(termCount, 16 * picks), picks)] : []),
    ];
    const rounds =
      passes.length +
      (size.graph?.kind === "reduced" ? reducedWaves(spec, size, { rowCount }).length - 1 : 0);
    const measuresAll = afterGreedy !== null || size.graph?.searchOnly;
    return {
      waves: [
        ...passes,
        over(
          figuresTask,
          termCount,
          picks,
          measuresAll ? termCount : termCount / fitStride(termCount, picks, width),
        ),
      ],
      rounds,
    };
  },
};

/** The cost of `reducedShards`. Each wave but the last is a round. */
function reducedWaves(
  spec: SimilaritySpec,
  size: Size,
  { rowCount }: Pick<DataSizes, "rowCount">,
): TaskWave[] {
  const { picks = 0, termCount } = size.passes as Passes;
  const { width, over } = passWaves(spec, size);
  const { centres, strides, candidates, terms } = reducedSize(rowCount, termCount, picks, width);
  return [
    over(measureTask, termCount, SEEDS),
    over(sampleTask, termCount, 1),
    ...(stepsInOneTask(terms, centres, width) >= wholeSteps(strides)
      ? [{ ...over(settleTask, terms, wholeSteps(strides) * centres), tasks: 1 }]
      : strides.map((stride) => over(membersTask, terms, centres, terms / stride))),
    over(cellsTask, rowCount, centres),
    over(reducedShardTask, terms, candidates),
  ];
}
