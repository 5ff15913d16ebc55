/**
 * Feature-based: f(S) = Σ over features of weight × φ(the sum of that feature over S), for a concave φ.
 * More of a feature that the picks already have adds little, so it rewards picks with different features.
 */

import { sumOfConcave } from "../../oracles/concave.ts";
import { RowView } from "../../oracles/shards/row-view.ts";
import {
  type ColumnContent,
  type ColumnSource,
  columnPreparation,
  columnWeights,
} from "../base/column-terms.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { type Spec, schema } from "./schema.ts";

export const featureBased: ObjectiveDefinition<Spec, ColumnContent, ColumnSource> = {
  type: "feature-based",
  schema,
  columns: ({ features = [] }) => features,
  needsIds: () => false,
  files: { vectors: "array" },
  rowLists: () => [],
  keysOutsideCache: ["concave", "cap"],
  traits: () => ({
    monotone: true,
    nonNegative: true,
    closedFormExtension: false,
    assumes: null,
    oracleCost: "medium",
    flatGains: true,
    dualBound: false,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: false,
  }),
  preparation: columnPreparation({
    min: 0,
    max: Infinity,
    rule: "feature-based adds features up, so none can be negative",
  }),
  oracle: shardOracle(["concave", "cap", "weights"], ({ concave, cap = 1, weights }) =>
    sumOfConcave((shard) => {
      const totals = new RowView(shard).totals();
      return {
        curve: concave,
        weights: columnWeights(shard, weights),
        caps: totals.map(() => cap),
        totals,
      };
    }),
  ),
};
