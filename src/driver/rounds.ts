import type { Problem } from "../input/problem.ts";
import type { Shard } from "../shared/objectives/index.ts";
import { answerTask } from "../shared/rounds/answer.ts";
import { BestFinder } from "../shared/rounds/best.ts";
import {
  type Answers,
  addShares,
  type QueryCounts,
  queryCounts,
  type Round,
} from "../shared/rounds/messages.ts";
import { getAll, inTurn, type Ref } from "../shared/storage/store.ts";
import type { Crew } from "../shared/task.ts";
import { fanOut, type Limits } from "./executors/fan-out.ts";

export type Ask = (round: Round) => Promise<{ answers: Answers; queries: QueryCounts }>;

/** Puts rounds to the workers, and adds up their shares. */
export function asker(
  { rules, size, rowCount }: Problem,
  shards: Ref<Shard>[],
  crew: Crew,
  limits: Limits,
): Ask {
  const { store } = crew;
  const parts = [...shards, rules];
  const sharding = {
    shardSizes: shards.map((shard) => shard.size),
    entriesPerRow: size.entryCount / rowCount,
  };
  let finder: BestFinder | undefined;

  return async (round) => {
    if ("best" in round) {
      finder ??= new BestFinder(await getAll(store, shards), await store.get(rules));
      const { answers, queries } = finder.answer(round.base);
      return { answers, queries: { best: queries } };
    }
    const batch = await store.put(round, { brief: true });
    const shares = await crew.each(
      answerTask,
      fanOut(round.queries, sharding, limits).map((indexes) => ({
        batch,
        parts: indexes.map((i) => parts[i]),
      })),
    );
    return {
      answers: await addShares(round.queries, inTurn(store, shares)),
      queries: queryCounts(round.queries),
    };
  };
}
