/**
 * Probabilistic coverage: f(S) = Σ over columns of weight × (1 − Π over the rows of S of (1 − p)), where a cell p is
 * the probability that the row covers the column. It is the expected weight that the picks cover.
 */

import { type Aggregation, exactGains } from "../../oracles/base/aggregation.ts";
import { Distinct } from "../../oracles/base/oracle.ts";
import { ExpectedBest } from "../../oracles/best/expected-best.ts";
import { entriesByTerm } from "../../oracles/shards/by-term.ts";
import type { EntryShard } from "../../oracles/shards/row-view.ts";
import { logOneMinus } from "../../shared/portable-math.ts";
import {
  type ColumnContent,
  type ColumnSource,
  columnPreparation,
  columnWeights,
} from "../base/column-terms.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { ProbabilityGains } from "./gains.ts";
import { type Spec, schema } from "./schema.ts";

/** A load that leaves a column uncovered with a probability too small for 64 bits to add to 1. */
const CERTAIN_LOAD = 40;

export const probabilisticCoverage: ObjectiveDefinition<Spec, ColumnContent, ColumnSource> = {
  type: "probabilistic-coverage",
  schema,
  columns: ({ features = [] }) => features,
  needsIds: () => false,
  files: { vectors: "array" },
  rowLists: () => [],
  keysOutsideCache: [],
  traits: () => ({
    monotone: true,
    nonNegative: true,
    closedFormExtension: true,
    assumes: null,
    oracleCost: "medium",
    flatGains: true,
    dualBound: false,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: false,
  }),
  preparation: columnPreparation({ min: 0, max: 1, rule: "a probability is between 0 and 1" }),
  oracle: shardOracle(
    ["weights"],
    (settings): Aggregation<EntryShard> => ({
      open(shard, relaxation) {
        const weights = columnWeights(shard, settings.weights);
        return relaxation
          ? exactGains(new ExpectedBest(shard, weights), relaxation)
          : new Distinct(new ProbabilityGains(shard, weights));
      },
      bound: "singletons",
      moves: {
        kind: "load",
        of: (shard) => ({
          kind: "load",
          byTerm: entriesByTerm(shard, (probability) =>
            probability < 1 ? -logOneMinus(probability) : CERTAIN_LOAD,
          ),
          curve: "covered",
          weights: columnWeights(shard, settings.weights),
          caps: new Float64Array(shard.termCount),
        }),
      },
    }),
  ),
  uncovered(shard, picks, settings) {
    const weights = columnWeights(shard, settings.weights);
    const oracle = new ProbabilityGains(shard, weights);
    for (const row of picks) oracle.push(row);
    return { weights, missed: oracle.missed, nameOf: (term) => shard.termRows?.[term] };
  },
};
