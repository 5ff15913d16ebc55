/** The driver's side of annealing: whether a job can have it, how much, and its stages. */

import type { Search } from "../../annealing/anneal.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import type { Job } from "../../job/schema.ts";
import { aggregationOf, isCustom, oracleSettingsOf } from "../../objectives/index.ts";
import type { Shard } from "../../oracles/base/aggregation.ts";
import type { MoveShard } from "../../oracles/base/move-shard.ts";
import { SPARSE_ENTRY_BYTES } from "../../oracles/shards/sparse-shard.ts";
import { concat, indexes, sum } from "../../shared/arrays.ts";
import { draws } from "../../shared/random.ts";
import type { Ref } from "../../shared/storage/store.ts";
import type { Wave } from "../../shared/tasks/cost.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import {
  annealTask,
  type Converted,
  convertTask,
  type Kept,
  type LandscapeRefs,
} from "../../worker/annealing.ts";
import type { PreparedPart } from "../rounds/prepared-parts.ts";

/** The most entries that a search holds for one part of the objective. Each takes 24 bytes, or twice that for a pair. */
const MAX_ENTRIES = 2 ** 23;
/**
 * On all pairs, a term lists only its best rows: this multiple of the rows that an average pick stands for. If memory is
 * short, the multiple may fall to the second number.
 */
const [LISTED_PER_PICK, MIN_LISTED_PER_PICK] = [10, 4];
const MIN_LISTED = 8;

/**
 * The work of a move, counted in entries of a sum of best entries: for any move with constraints and without, and for
 * each entry of its row.
 */
const [MOVE_WORK, FREE_MOVE_WORK] = [30, 6];
const ENTRY_WORK: Record<MoveShard["kind"], number> = { best: 1, load: 4, pairs: 0.05 };
/** Beyond this many entries, a move waits for memory, and takes up to this many times as long. */
const [CACHED_ENTRIES, MAX_SLOWDOWN] = [2 ** 17, 3];
/** The default work of all the searches together, the most in one task, and about what a core does in a second. */
export const DEFAULT_WORK = 3e9;
const [STAGE_WORK, WORK_PER_SECOND] = [2e8, 2e8];
/**
 * A small job needs few moves. The first number is for each possible exchange of a pick and a row. The second gives the
 * prices time to settle.
 */
const [MOVES_PER_EXCHANGE, MIN_MOVES] = [500, 400_000];
/**
 * Each search's first temperature, as a multiple of the usual one. A large job has few moves for each pick, and gains
 * most in a cool search.
 */
const TEMPERATURE_FACTORS = [1, 0.5, 0.25, 0.1];
const MAX_SEARCHES = 64;

/** The converted shards, and the work that they are given. */
export interface AnnealingPlan {
  refs: LandscapeRefs;
  searches: number;
  stages: number;
  movesPerStage: number;
  isWhole: boolean;
}

const defaultMoves = (moveWork: number, rowCount: number, picks: number): number =>
  Math.min(DEFAULT_WORK / moveWork, MIN_MOVES + MOVES_PER_EXCHANGE * rowCount * picks);

/** Which of a part's entries a search holds, or null if the part cannot be annealed. */
function keptOf({ objective, size, rowCount }: PreparedPart, picks: number): Kept | null {
  const moves = !isCustom(objective) && aggregationOf(objective, { kind: "" }).moves;
  if (!moves) return null;
  const { entryCount, graph } = size;
  const room = MAX_ENTRIES / entryCount;
  const perPick = rowCount / Math.max(1, picks);
  if (moves.kind === "best" && (graph?.kind === "dense" || graph?.kind === "sampled")) {
    const listed = Math.min(room * rowCount, LISTED_PER_PICK * perPick + MIN_LISTED);
    return listed >= Math.min(rowCount, MIN_LISTED_PER_PICK * perPick)
      ? { listed: Math.ceil(listed), share: 1 }
      : null;
  }
  if (room >= 1) return { listed: rowCount, share: 1 };
  if (moves.kind !== "best") return null;
  // A neighbour graph is cut to each term's nearest rows. Other entries come from a sample of the rows.
  const listed = Math.floor(room * (graph?.neighbors ?? 0));
  if (listed >= MIN_LISTED) return { listed, share: 1 };
  return room * perPick >= MIN_LISTED_PER_PICK ? { listed: rowCount, share: room } : null;
}

/** A user's own matroid is too slow to ask about every move. */
export const canAnneal = (parts: readonly PreparedPart[], { list }: Constraints, picks: number): boolean =>
  list.every(({ type }) => type !== "module") && parts.every((part) => keptOf(part, picks));

interface Request {
  parts: readonly PreparedPart[];
  constraints: Constraints;
  rules: Ref<Constraints>;
  picks: Uint32Array;
  leastPicks: number;
  moves?: number;
}

export async function planAnnealing(request: Request, runner: TaskRunner): Promise<AnnealingPlan> {
  const { parts, constraints, leastPicks } = request;
  const all = concat(Uint32Array, [constraints.included, request.picks]);
  const picks = await runner.store.put(all);
  const byPart: Converted[][] = [];
  for (const part of parts) {
    const settings = { objective: oracleSettingsOf(part.objective), kept: keptOf(part, all.length) as Kept };
    byPart.push(
      await runner.each(
        convertTask,
        part.refs.map((shard) => ({ ...settings, picks, shard: shard as Ref<Shard> })),
      ),
    );
  }
  const models = byPart.flatMap((shards, i) =>
    [...new Set(shards.map(({ kind }) => kind))].map((kind) => ({
      shards: shards.filter((shard) => shard.kind === kind).map(({ ref }) => ref),
      weight: parts[i].weight,
    })),
  );

  const { rowCount } = constraints;
  const pickCount = Math.max(1, all.length);
  const entryWork = byPart
    .flat()
    .map(
      ({ kind, entries, pickEntries }) =>
        (ENTRY_WORK[kind] * (entries / rowCount + pickEntries / pickCount)) / 2,
    );
  const allEntries = sum(byPart.flat().map(({ entries }) => entries));
  const slowdown = Math.min(MAX_SLOWDOWN, Math.max(1, Math.sqrt(allEntries / CACHED_ENTRIES)));
  const isFree =
    constraints.limit === null && constraints.list.length + constraints.budgets.length + leastPicks === 0;
  const moveWork = slowdown * ((isFree ? FREE_MOVE_WORK : MOVE_WORK) * models.length + sum(entryWork));
  const byDefault = defaultMoves(moveWork, rowCount, pickCount);
  const { moves = byDefault } = request;
  // More moves make the searches longer and more numerous, in equal measure.
  const searches = Math.min(
    MAX_SEARCHES,
    TEMPERATURE_FACTORS.length * Math.max(1, Math.round(Math.sqrt(moves / byDefault))),
  );
  const stages = Math.ceil((moves * moveWork) / searches / STAGE_WORK);
  return {
    refs: { models, constraints: request.rules, leastPicks },
    searches,
    stages,
    movesPerStage: Math.ceil(moves / searches / stages),
    isWhole: byPart.every(
      (shards, i) => Number.isInteger(parts[i].weight) && shards.every((shard) => shard.isWhole),
    ),
  };
}

/** Runs one stage of every search. Before the first stage, `earlier` is the picks to start from. */
export function annealStage(
  { refs, searches, stages, movesPerStage }: AnnealingPlan,
  stage: number,
  earlier: Search[] | Uint32Array,
  seed: number,
  runner: TaskRunner,
): Promise<Search[]> {
  const span = { moves: movesPerStage, from: stage / stages, to: (stage + 1) / stages };
  return runner.each(
    annealTask,
    indexes(searches).map((i) => ({
      refs,
      stage: { ...span, seed: draws(seed, stage)(i) * 2 ** 32 },
      search: Array.isArray(earlier)
        ? earlier[i]
        : { picks: earlier, temperatureFactor: TEMPERATURE_FACTORS[i % TEMPERATURE_FACTORS.length] },
    })),
  );
}

/** For --dry-run: about what the local search costs at most. Its real size is known only once greedy has run. */
export function searchWave(
  { algorithm }: Job,
  { rowCount, picks, size }: Pick<PreparedPart, "rowCount" | "size"> & { picks: number },
): Wave {
  const moveWork = MOVE_WORK + Math.min(size.entryCount, MAX_ENTRIES) / rowCount;
  const moves = algorithm.moves ?? defaultMoves(moveWork, rowCount, picks);
  const work = moves * moveWork;
  const bytes = TEMPERATURE_FACTORS.length * SPARSE_ENTRY_BYTES * Math.min(size.entryCount, MAX_ENTRIES);
  const tasks = TEMPERATURE_FACTORS.length * Math.ceil(work / TEMPERATURE_FACTORS.length / STAGE_WORK);
  return { tasks, seconds: work / WORK_PER_SECOND, gets: tasks, puts: tasks, bytes };
}
