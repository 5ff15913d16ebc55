/**
 * Saturated coverage: f(S) = Σ over rows i of min(C(i, S), saturation × C(i, all rows)), where C(i, S) is the sum of
 * the similarities between i and the rows of S. A row stops counting once the picks cover it well enough.
 */

import { sumOfConcave } from "../../oracles/concave.ts";
import { RowView } from "../../oracles/shards/row-view.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import {
  hasPairs,
  SIMILARITY_FILES,
  type SimilarityContent,
  type SimilaritySource,
  similarityColumns,
  similarityPreparation,
} from "../base/similarities.ts";
import { gainsOverAllPairs, saturatedGainsTask } from "./all-pairs.ts";
import { type Spec, schema } from "./schema.ts";

export const saturatedCoverage: ObjectiveDefinition<Spec, SimilarityContent, SimilaritySource> = {
  type: "saturated-coverage",
  schema,
  columns: similarityColumns,
  needsIds: hasPairs,
  files: { ...SIMILARITY_FILES, represent: "rows" },
  rowLists: () => [],
  keysOutsideCache: ["saturation"],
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
  preparation: similarityPreparation("terms", [saturatedGainsTask]),
  gainsOverAllPairs,
  oracle: shardOracle(["saturation"], ({ saturation }) =>
    sumOfConcave((shard) => {
      const view = new RowView(shard);
      const totals = view.totals();
      return {
        curve: "min",
        weights: totals.map(() => view.unit),
        caps: totals.map((total) => saturation * total),
        totals,
      };
    }),
  ),
};
