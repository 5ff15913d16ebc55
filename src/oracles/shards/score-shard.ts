import { joined } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { task } from "../../shared/tasks/task.ts";
import type { Extension } from "../base/multilinear.ts";

/** What each row adds, whatever else is picked. At a number a row, one shard holds them all. */
export interface ScoreShard {
  kind: "scores";
  scores: Float64Array;
}

export const scoresIn = ({ scores }: ScoreShard): Extension => ({
  holds: () => true,
  slope: (row) => scores[row],
  setChance() {},
});

export const joinScoresTask = task(
  "join-scores",
  async (
    { pieces, factor }: { pieces: Ref<Float64Array>[]; factor: number },
    { store },
  ): Promise<Ref<ScoreShard>> => {
    const scores = joined(Float64Array, await getAll(store, pieces)).map((score) => factor * score);
    return store.put({ kind: "scores", scores });
  },
);
