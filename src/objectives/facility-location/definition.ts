/**
 * Facility location: f(S) = Σ over rows i of weight(i) × the largest similarity between i and a row of S.
 * It rewards a selection that leaves every row near some pick. A term is a row to represent.
 */

import { SUM_OF_BEST } from "../../oracles/best/aggregation.ts";
import type { ProblemSize } from "../../oracles/shards/size.ts";
import { counted } from "../../shared/wording.ts";
import { graphWarnings } from "../../similarity/graph.ts";
import { REFERENCE_KEYS } from "../../similarity/keys.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import {
  hasPairs,
  SIMILARITY_FILES,
  type SimilarityContent,
  type SimilaritySource,
  similarityColumns,
  similarityPreparation,
} from "../base/similarities.ts";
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
  preparation: {
    ...similarityPreparation({ mayRepresentOthers: true }),
    warnings: (spec, problem) => [...graphWarnings(spec, problem), ...tooFewPicksWarnings(spec, problem)],
  },
  oracle: shardOracle([], () => SUM_OF_BEST),
};

/** Warns if the picks together cannot reach every row through an automatic neighbour graph. */
function tooFewPicksWarnings(
  { represent }: Spec,
  { size: { graph }, rowCount, maxPicks }: ProblemSize,
): string[] {
  if (!graph?.automatic || graph.neighbors === null || represent) return [];
  const reach = maxPicks * graph.neighbors;
  if (reach >= rowCount) return [];
  return [
    `${counted(maxPicks, "pick")} can represent only about ${counted(reach, "row")} that way, so they will favour crowded places. Raise objective.neighbors, if memory allows.`,
  ];
}
