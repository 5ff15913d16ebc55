/** f(S) = the sum of the scores of S, less `penalty` times the similarity of each pair of its rows. */

import { sumOverPairs } from "../../oracles/pairs/aggregation.ts";
import type { PairWeights } from "../../oracles/pairs/pair-weights.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { pairGains } from "../base/pair-gains.ts";
import { hasPairs, SIMILARITY_FILES, similarityColumns } from "../base/similarities.ts";
import { type Content, preparation, type Source } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";

/** A pair has an entry in each direction, and is charged for their mean. */
const weightsOf = ({ penalty = 0 }: Pick<Spec, "penalty">): PairWeights => ({
  reward: 0,
  penalty: penalty / 2,
  self: 0,
});

export const score: ObjectiveDefinition<Spec, Content, Source> = {
  type: "score",
  schema,
  columns: (spec) => [spec.column, ...similarityColumns(spec)],
  needsIds: hasPairs,
  files: SIMILARITY_FILES,
  rowLists: () => [],
  keysOutsideCache: [],
  traits: ({ penalty, allowNegative }) => ({
    monotone: !(penalty || allowNegative),
    nonNegative: !(penalty || allowNegative),
    closedFormExtension: true,
    assumes: null,
    oracleCost: "medium",
    flatGains: true,
    dualBound: false,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: false,
  }),
  preparation,
  // These two are for the similarities. The scores have a shard of their own.
  oracle: shardOracle(["penalty"], (spec) => sumOverPairs(weightsOf(spec))),
  gainsOverAllPairs: (spec, ...request) => pairGains(weightsOf(spec), ...request),
};
