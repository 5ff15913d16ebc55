/** f(S) = the sum of the scores of S, less `penalty` times the similarity of each pair of its rows. */

import { sumOverPairs } from "../../oracles/pairs/aggregation.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { hasPairs, SIMILARITY_FILES, similarityColumns } from "../base/similarities.ts";
import { type Content, preparation, type Source } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";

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
  // This is for the shards of similarities. A pair has an entry in each direction, and is charged for their mean.
  oracle: shardOracle(["penalty"], ({ penalty = 0 }) =>
    sumOverPairs({ reward: 0, penalty: penalty / 2, self: 0 }),
  ),
};
