/**
 * Weighted coverage: f(S) = the total weight of the items that at least one row of S lists.
 * A term is an item, and each row that lists it has the item's weight as its entry.
 */

import { SUM_OF_BEST } from "../../oracles/best/aggregation.ts";
import { RowView } from "../../oracles/shards/row-view.ts";
import { type ObjectiveDefinition, shardOracle } from "../base/objective.ts";
import { type Content, preparation, type Source } from "./preparation.ts";
import { type Spec, schema } from "./schema.ts";
import { type ItemShard, namesIn } from "./shards.ts";

export const coverage: ObjectiveDefinition<Spec, Content, Source> = {
  type: "coverage",
  schema,
  columns: ({ items }) => [items],
  needsIds: () => false,
  files: { weights: "table" },
  rowLists: () => [],
  keysOutsideCache: [],
  traits: () => ({
    monotone: true,
    nonNegative: true,
    closedFormExtension: true,
    assumes: null,
    oracleCost: "low",
    flatGains: false,
    dualBound: true,
    representsRows: false,
    usesKernels: false,
    shardsHoldAllRows: false,
  }),
  preparation,
  oracle: shardOracle([], () => SUM_OF_BEST),
  uncovered(shard, picks) {
    const { terms, offers: entries, termCount } = shard as ItemShard;
    const weights = new Float64Array(termCount);
    for (let entry = 0; entry < terms.length; entry++) weights[terms[entry]] = entries[entry];
    const [covered, names] = [new RowView(shard).bests(picks), namesIn(shard as ItemShard)];
    return {
      weights,
      missed: weights.map((weight, item) => weight - covered[item]),
      nameOf: (item) => names?.[item],
    };
  },
};
