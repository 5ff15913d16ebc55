import { randomUUID } from "node:crypto";
import { BestFinder } from "../../shared/rounds/best.ts";
import { addShares, queryCount, type Round } from "../../shared/rounds/messages.ts";
import { FREE } from "../cost.ts";
import { NOTHING_SPENT, type Spent } from "../ledger.ts";
import type { Answered, Executor, Prepared } from "./executor.ts";
import { encodeParts, fanOut } from "./fan-out.ts";
import type { Threads } from "./threads.ts";

/** About half a millisecond of gains, which is what a trip to a thread and back costs. */
const GRAIN = 2 ** 17;

/** Runs rounds on this machine's threads, which all read one copy of the shards. */
export class LocalExecutor implements Executor {
  readonly name = "local";
  readonly workers: number;
  private data!: { dataset: string; prepared: Prepared; parts: Uint8Array[]; finder?: BestFinder };

  constructor(
    private readonly threads: Threads,
    private readonly grain = GRAIN,
  ) {
    this.workers = threads.count;
  }

  async load(prepared: Prepared): Promise<Spent> {
    this.data = { dataset: randomUUID(), prepared, parts: encodeParts(prepared) };
    return NOTHING_SPENT;
  }

  async answer(round: Round): Promise<Answered> {
    const { data, workers, grain } = this;
    if ("best" in round) {
      data.finder ??= new BestFinder(data.prepared.shards, data.prepared.rules);
      return { ...data.finder.answer(round.base), invocations: 1, cost: FREE };
    }
    const tasks = fanOut(round.queries, data.prepared, { workers, grain, taskBytes: Infinity }).map(
      (indexes) => ({
        dataset: data.dataset,
        parts: indexes.map((index) => ({ index, bytes: data.parts[index] })),
        batch: round,
      }),
    );
    const shares = await this.threads.answer(tasks);
    const answers = addShares(round.queries, shares.flat());
    return { answers, queries: queryCount(round.queries), invocations: tasks.length, cost: FREE };
  }
}
