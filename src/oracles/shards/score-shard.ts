import { allRows, concat } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import { type Aggregation, exactGains } from "../base/aggregation.ts";

/**
 * Each row's score, which it adds whatever else is picked. That is one number for each row, so one shard holds them
 * all.
 */
export interface ScoreShard {
  kind: "scores";
  scores: Float64Array;
}

/** f(S) = the sum of the scores of S. */
export const SUM_OF_SCORES: Aggregation<ScoreShard> = {
  open: ({ scores }, relaxation) =>
    exactGains({ holds: () => true, slope: (row) => scores[row], setProbability() {} }, relaxation),
  bound: "modular",
  moves: {
    kind: "pairs",
    of: ({ scores }) => ({
      kind: "pairs",
      own: { rows: allRows(scores.length), values: scores },
      ends: new Uint32Array(0),
      costs: new Float64Array(0),
    }),
  },
};

export const joinScoresTask = task(
  "join-scores",
  async (
    { chunks, factor }: { chunks: Ref<Float64Array>[]; factor: number },
    { store },
  ): Promise<Ref<ScoreShard>> => {
    const scores = concat(Float64Array, await getAll(store, chunks)).map((score) => factor * score);
    return store.put({ kind: "scores", scores });
  },
);
