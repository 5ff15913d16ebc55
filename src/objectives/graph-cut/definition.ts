/**
 * Generalised graph cut: f(S) = the similarities between S and all rows, less λ times the similarities within S.
 * The first part rewards picks that are typical, and the second penalises picks that are like each other.
 */

import { sumOverPairs } from "../../oracles/pairs/aggregation.ts";
import type { PairWeights } from "../../oracles/pairs/pair-weights.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { pairGains, pairGainsTask } from "../base/pair-gains.ts";
import {
  hasPairs,
  SIMILARITY_FILES,
  type SimilarityContent,
  type SimilaritySource,
  similarityColumns,
  similarityPreparation,
} from "../base/similarities.ts";
import { type Spec, schema } from "./schema.ts";

const weightsOf = ({ lambda }: Pick<Spec, "lambda">): PairWeights => ({
  reward: 1,
  penalty: lambda,
  self: lambda,
});

export const graphCut: ObjectiveDefinition<Spec, SimilarityContent, SimilaritySource> = {
  type: "graph-cut",
  schema,
  columns: similarityColumns,
  needsIds: hasPairs,
  files: SIMILARITY_FILES,
  rowLists: () => [],
  keysOutsideCache: ["lambda"],
  traits: ({ lambda }) => ({
    monotone: lambda <= 0.5,
    nonNegative: lambda <= 1,
    closedFormExtension: true,
    assumes: null,
    oracleCost: "medium",
    flatGains: true,
    dualBound: false,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: false,
  }),
  preparation: similarityPreparation("pairs", [pairGainsTask]),
  gainsOverAllPairs: (spec, ...request) => pairGains(weightsOf(spec), ...request),
  oracle: shardOracle(["lambda"], (spec) => sumOverPairs(weightsOf(spec))),
};
