import type { Problem } from "../input/problem.ts";
import { sum } from "../shared/arrays.ts";
import { isOwn, type ObjectiveSpec, type OwnSpec } from "../shared/job/objectives.ts";
import { openShard, type Shard } from "../shared/objectives/index.ts";
import type { Prepared } from "../shared/objectives/objective.ts";
import type { OwnData } from "../shared/objectives/own.ts";
import { Cursor, OracleSum } from "../shared/oracle.ts";
import { answerTask, type PartRef } from "../shared/rounds/answer.ts";
import { BestFinder, type GainsAt } from "../shared/rounds/best.ts";
import {
  type Answers,
  addShares,
  type Batch,
  type QueryCounts,
  queryCounts,
  type Relaxation,
  type Round,
  type Share,
} from "../shared/rounds/messages.ts";
import { getAll, inTurn, type Ref } from "../shared/storage/store.ts";
import type { Crew } from "../shared/task.ts";
import type { Meter } from "../shared/usage.ts";
import { NO_ROWS } from "./algorithms/rows.ts";
import type { Executor } from "./executors/executor.ts";
import { entriesPerRowOf, fanOut, type Limits, type Sharding } from "./executors/fan-out.ts";
import { gainsOf, meanValue, oneByOne } from "./own/differences.ts";
import { evaluatorFor } from "./own/evaluators.ts";

export interface Asker {
  ask(round: Round): Promise<{ answers: Answers; queries: QueryCounts }>;
  /** Each row's gain after those before it. */
  gainsAlong(rows: Uint32Array, relaxation?: Relaxation): Promise<number[]>;
  /** The value of a set, given its `gainsAlong`, or afresh without them. */
  valueAt(rows: Uint32Array, relaxation?: Relaxation, gains?: number[]): Promise<number>;
}

interface Means {
  crew: Crew;
  limits: Limits & Pick<Executor, "cores">;
  meter: Meter;
}

/** What differs between an objective in shards and the user's own. */
interface Answerer {
  shares(batch: Batch): AsyncIterable<Share[]>;
  oneByOne(): Promise<GainsAt>;
  /** Absent where the empty set is worth 0, and a value is the sum of its gains. */
  valueAt?(rows: Uint32Array, relaxation?: Relaxation): Promise<number>;
}

/** Puts rounds to the workers, and adds up their shares. */
export async function askerFor(
  objective: ObjectiveSpec,
  problem: Problem,
  prepared: Prepared,
  means: Means,
): Promise<Asker> {
  const answerer = await (isOwn(objective)
    ? ownAnswerer(objective, problem, prepared[0] as Ref<OwnData>, means)
    : shardAnswerer(problem, prepared as Ref<Shard>[], means));
  let finder: BestFinder | undefined;

  const ask: Asker["ask"] = async (round) => {
    if ("best" in round) {
      finder ??= new BestFinder(await answerer.oneByOne(), await means.crew.store.get(problem.rules));
      const { answers, queries } = await finder.answer(round.base);
      return { answers, queries: { best: queries } };
    }
    return {
      answers: await addShares(round.queries, answerer.shares(round)),
      queries: queryCounts(round.queries),
    };
  };
  const gainsAlong: Asker["gainsAlong"] = async (rows, relaxation) => {
    const { answers } = await ask({
      base: NO_ROWS,
      relaxation,
      queries: [{ kind: "ordered", measure: "gain", rows }],
    });
    return [...answers[0]];
  };
  return {
    ask,
    gainsAlong,
    valueAt: async (rows, relaxation, gains) =>
      answerer.valueAt?.(rows, relaxation) ?? sum(gains ?? (await gainsAlong(rows, relaxation))),
  };
}

async function* sharesOf(round: Batch, tasks: PartRef[][], crew: Crew): AsyncGenerator<Share[]> {
  const batch = await crew.store.put(round, { brief: true });
  yield* inTurn(
    crew.store,
    await crew.each(
      answerTask,
      tasks.map((parts) => ({ batch, parts })),
    ),
  );
}

function shardAnswerer(
  { rules, size, rowCount }: Problem,
  shards: Ref<Shard>[],
  { crew, limits }: Means,
): Answerer {
  const parts = [...shards, rules];
  const sharding = ({ relaxation }: Batch): Sharding => ({
    shardSizes: shards.map((shard) => shard.size),
    // The kernels do not answer for a relaxation.
    entriesPerRow: relaxation ? size.entryCount / rowCount : entriesPerRowOf(size, rowCount),
  });
  return {
    shares: (batch) =>
      sharesOf(
        batch,
        fanOut(batch.queries, sharding(batch), limits).map((indexes) => indexes.map((i) => parts[i])),
        crew,
      ),
    async oneByOne() {
      const cursor = new Cursor(
        new OracleSum((await getAll(crew.store, shards)).map((shard) => openShard(shard))),
      );
      const measure = (row: number): number => cursor.oracle.measure(row);
      return (base) => {
        cursor.moveTo(base);
        return measure;
      };
    },
  };
}

async function ownAnswerer(
  spec: OwnSpec,
  { rules }: Problem,
  data: Ref<OwnData>,
  { crew, limits, meter }: Means,
): Promise<Answerer> {
  const evaluate = await evaluatorFor(spec, data, {
    crew,
    workers: Math.min(limits.workers, limits.cores),
    meter,
  });
  return {
    async *shares(batch) {
      yield [await gainsOf(batch, evaluate)];
      if (batch.queries.some(({ measure }) => measure === "span")) yield* sharesOf(batch, [[rules]], crew);
    },
    oneByOne: async () => oneByOne(evaluate),
    valueAt: (rows, relaxation) => meanValue(rows, relaxation, evaluate),
  };
}
