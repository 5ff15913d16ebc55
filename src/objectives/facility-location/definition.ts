/**
 * Facility location: f(S) = Σ over rows i of weight(i) × the largest similarity between i and a row of S.
 * It rewards a selection that leaves every row near some pick. A term is a row to represent.
 */

import { SUM_OF_BEST } from "../../oracles/best/aggregation.ts";

import { REFERENCE_KEYS } from "../../similarity/keys.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import {
  hasPairs,
  SIMILARITY_FILES,
  type SimilarityContent,
  type SimilaritySource,
  similarityColumns,
} from "../base/similarities.ts";
import { preparation } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";

export const facilityLocation: ObjectiveDefinition<Spec, SimilarityContent, SimilaritySource> = {
  type: "facility-location",
  schema,
  columns: similarityColumns,
  needsIds: hasPairs,
  files: { ...SIMILARITY_FILES, represent: "rows", query: "rows", owned: "rows", avoid: "rows" },
  // A reference with a path has rows of its own, so it lists none of the input's.
  rowLists: (spec) =>
    REFERENCE_KEYS.flatMap((key) => {
      const { ids, where } = spec[key] ?? {};
      return (ids ?? where)
        ? { key, effect: key === "query" ? "none" : "exclude-unless-included", ids, where }
        : [];
    }),
  keysOutsideCache: ["representatives"],
  traits: () => ({
    monotone: true,
    nonNegative: true,
    closedFormExtension: true,
    assumes: null,
    oracleCost: "low",
    flatGains: false,
    dualBound: true,
    representsRows: true,
    usesKernels: true,
    shardsHoldAllRows: false,
  }),
  preparation,
  oracle: shardOracle([], () => SUM_OF_BEST),
};
