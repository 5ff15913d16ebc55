/**
 * Spread: each pick is the row farthest from the picks so far. This is Gonzalez's farthest-point method for k-center and
 * for max-min diversity. The value is the least distance between two picks, which is not submodular, so it has no oracle.
 */

import type { FeatureSource } from "../../similarity/build/from-features.ts";
import type { ObjectiveDefinition } from "../base/objective.ts";
import { type SimilarityContent, similarityColumns } from "../base/similarities.ts";
import { preparation } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";

export const spread: ObjectiveDefinition<Spec, SimilarityContent, FeatureSource> = {
  type: "spread",
  schema,
  columns: similarityColumns,
  needsIds: () => false,
  files: { vectors: "array" },
  rowLists: () => [],
  keysOutsideCache: ["representatives"],
  traits: () => ({
    monotone: false,
    nonNegative: true,
    closedFormExtension: true,
    assumes: null,
    oracleCost: "low",
    flatGains: false,
    dualBound: false,
    representsRows: true,
    usesKernels: true,
    shardsHoldAllRows: false,
  }),
  preparation,
  oracle: "farthest",
};
