/** f(S) = the sum of the picks' scores, less a penalty for each pair of them that is similar. */

import { joinScoresTask } from "../../oracles/shards/score-shard.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { partOf } from "../../table/chunks.ts";
import type { Range } from "../../table/errors.ts";
import type { Objective } from "../base/preparation.ts";
import { type SimilarityContent, type SimilaritySource, similarities } from "../base/similarities.ts";
import type { SpecOf } from "../schema.ts";

const RANGE: Range = {
  min: 0,
  max: Infinity,
  rule: "a score cannot be negative, unless objective.allowNegative is true",
};

/** The similarities are there only with a penalty. */
interface Content {
  scores: Ref<Float64Array>;
  similar?: SimilarityContent;
}

const similarIn = ({ similar }: Content): SimilarityContent => similar as SimilarityContent;

export const score: Objective<
  SpecOf<"score">,
  Content,
  { pieces: Ref<Float64Array>[]; similar?: SimilaritySource }
> = {
  sideFiles: similarities.sideFiles,

  readPiece: async (table, spec, store, id) => ({
    scores: await store.put(table.numbers(spec.column, spec.allowNegative ? undefined : RANGE)),
    ...(spec.penalty !== undefined && { similar: await similarities.readPiece(table, spec, store, id) }),
  }),

  size(spec, survey) {
    const { rowCount } = survey;
    if (spec.penalty === undefined) return { entryCount: rowCount, bytes: 8 * rowCount, mostShards: 1 };
    return similarities.size(spec, partOf(survey, similarIn));
  },

  gather: async (spec, table, inputs) => ({
    pieces: table.pieces.map(({ content }) => content.scores),
    ...(spec.penalty !== undefined && {
      similar: await similarities.gather(spec, partOf(table, similarIn), inputs),
    }),
  }),

  buildShards: async ({ pieces, similar }, count, crew, size) => [
    ...(await crew.each(joinScoresTask, [{ pieces, factor: 1 }])),
    ...(similar ? await similarities.buildShards(similar, count, crew, size) : []),
  ],
};
