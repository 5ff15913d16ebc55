/** Builds one shard of scores and, if there is a penalty, the shards of similarities after it. */

import { joinScoresTask } from "../../oracles/shards/score-shard.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { shuffleWaves } from "../../shared/tasks/cost.ts";
import { PARSE_TASK, partOf } from "../../table/chunks.ts";
import type { Range } from "../../table/errors.ts";
import { pairGainsTask } from "../base/pair-gains.ts";
import type { ShardPreparation } from "../base/preparation.ts";
import {
  type SimilarityContent,
  type SimilaritySource,
  similarityPreparation,
} from "../base/similarities.ts";
import type { Spec } from "./schema.ts";

const RANGE: Range = {
  min: 0,
  max: Infinity,
  rule: "a score cannot be negative, unless objective.allowNegative is true",
};

/** What is kept of a chunk. `similar` is set only if there is a penalty. */
export interface Content {
  scores: Ref<Float64Array>;
  similar?: SimilarityContent;
}

const similarIn = ({ similar }: Content): SimilarityContent => similar as SimilarityContent;

export interface Source {
  pieces: Ref<Float64Array>[];
  similar?: SimilaritySource;
}

const similarities = similarityPreparation("pairs", [pairGainsTask]);

export const preparation: ShardPreparation<Spec, Content, Source> = {
  tasks: [joinScoresTask, ...similarities.tasks],
  readers: similarities.readers,
  warnings: similarities.warnings,
  estimate: (spec, size, sizes) =>
    spec.penalty === undefined
      ? shuffleWaves(PARSE_TASK, joinScoresTask, sizes)
      : similarities.estimate(spec, size, sizes),

  readChunk: async (table, spec, store, id) => ({
    scores: await store.put(table.numbers(spec.column, spec.allowNegative ? undefined : RANGE)),
    ...(spec.penalty !== undefined && { similar: await similarities.readChunk(table, spec, store, id) }),
  }),

  size(spec, survey) {
    const { rowCount } = survey;
    if (spec.penalty === undefined) return { entryCount: rowCount, bytes: 8 * rowCount, mostShards: 1 };
    const size = similarities.size(spec, partOf(survey, similarIn));
    return size.passes ? { ...size, passes: { ...size.passes, scoreShard: 0 } } : size;
  },

  gather: async (spec, table, inputs) => ({
    pieces: table.chunks.map(({ content }) => content.scores),
    ...(spec.penalty !== undefined && {
      similar: await similarities.gather(spec, partOf(table, similarIn), inputs),
    }),
  }),

  openSpaces: async ({ similar }, ...request) =>
    (similar && similarities.openSpaces?.(similar, ...request)) ?? [null],

  buildShards: async ({ pieces: chunks, similar }, count, runner, ...rest) => [
    ...(await runner.each(joinScoresTask, [{ chunks, factor: 1 }])),
    ...(similar ? await similarities.buildShards(similar, count, runner, ...rest) : []),
  ],
};
