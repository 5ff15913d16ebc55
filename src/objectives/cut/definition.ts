/**
 * Maximum cut: f(S) = the total weight of the edges that have exactly one end in S. A term is an edge.
 * Picking an edge's second end loses its weight again, so f is not monotone.
 */

import { sumOverPairs } from "../../oracles/pairs/aggregation.ts";
import type { Ids } from "../../table/edges.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { preparation, type Source } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";

export const cut: ObjectiveDefinition<Spec, Ids, Source> = {
  type: "cut",
  schema,
  columns: () => [],
  needsIds: () => true,
  files: { edges: "table" },
  rowLists: () => [],
  keysOutsideCache: [],
  traits: () => ({
    monotone: false,
    nonNegative: true,
    closedFormExtension: true,
    assumes: null,
    oracleCost: "low",
    flatGains: false,
    dualBound: false,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: false,
  }),
  preparation,
  oracle: shardOracle([], () => sumOverPairs({ reward: 2, penalty: 2, self: 0 })),
};
