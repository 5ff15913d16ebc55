/** The tasks of annealing. Each search holds the whole objective, in the form of oracles/base/move-shard.ts. */

import { beginSearch, runStage, type Search, type Stage, tidy } from "../annealing/anneal.ts";
import { limitData } from "../annealing/limits.ts";
import { bestModel } from "../annealing/models/best-model.ts";
import { loadModel } from "../annealing/models/load-model.ts";
import { ModelSum, type OpenModel } from "../annealing/models/model.ts";
import { pairModel } from "../annealing/models/pair-model.ts";
import type { Landscape } from "../annealing/walk.ts";
import type { Constraints } from "../constraints/intersection/constraints.ts";
import { allowedAlone } from "../constraints/intersection/layers.ts";
import { aggregationOf, type OracleSettings } from "../objectives/index.ts";
import type { Aggregation, Shard } from "../oracles/base/aggregation.ts";
import type { MoveRequest, MoveShard } from "../oracles/base/move-shard.ts";
import { rowsWhere, sum } from "../shared/arrays.ts";
import { getAll, type Ref } from "../shared/storage/store.ts";
import { type Task, task, type WorkerContext } from "../shared/tasks/task.ts";

/** Which entries of a sum of best entries a search holds. */
export type Kept = Omit<MoveRequest, "picks">;

/** A converted shard. `entries` counts its entries, and `pickEntries` those that belong to the picks. */
export interface Converted {
  ref: Ref<MoveShard>;
  kind: MoveShard["kind"];
  entries: number;
  pickEntries: number;
  /** Whether every set's value in this shard is a whole number. */
  isWhole: boolean;
}

export const convertTask = task(
  "convert-for-moves",
  async (
    input: { shard: Ref<Shard>; objective: OracleSettings; picks: Ref<Uint32Array>; kept: Kept },
    { store },
  ): Promise<Converted> => {
    const [shard, picks] = await Promise.all([store.get(input.shard), store.get(input.picks)]);
    const moves = aggregationOf(input.objective, shard).moves as NonNullable<Aggregation["moves"]>;
    const converted = moves.of(shard, { ...input.kept, picks });
    const rows = converted.kind === "pairs" ? converted.ends : converted.byTerm.indexes;
    const isPicked = new Set(picks);
    return {
      ref: await store.put(converted),
      kind: converted.kind,
      entries: rows.length,
      pickEntries: rows.reduce((count, row) => count + Number(isPicked.has(row)), 0),
      isWhole: converted.kind === "best" && converted.isWhole,
    };
  },
  "Preparing the local search",
);

export interface LandscapeRefs {
  /** The shards of each model, which are all of one kind, and its weight in a mixture. */
  models: { shards: Ref<MoveShard>[]; weight: number }[];
  constraints: Ref<Constraints>;
  leastPicks: number;
}

const MODELS = { best: bestModel, load: loadModel, pairs: pairModel };

/** Joins the shards, or takes the result from the worker's cache. */
async function openLandscape(refs: LandscapeRefs, { store, warm }: WorkerContext): Promise<Landscape> {
  const shards = refs.models.flatMap((model) => model.shards);
  const weights = refs.models.map(({ weight }) => weight);
  const key = JSON.stringify([shards.map(({ id }) => id), weights, refs.constraints.id, refs.leastPicks]);
  const known = warm.get(key);
  if (known) return known as Landscape;
  const constraints = await store.get(refs.constraints);
  const { rowCount } = constraints;
  const openers: OpenModel[] = [];
  for (const model of refs.models) {
    const parts = await getAll(store, model.shards);
    openers.push(MODELS[parts[0].kind](parts as never, model.weight, rowCount));
  }
  const allowed = rowsWhere(rowCount, allowedAlone(constraints));
  const isAllowed = new Uint8Array(rowCount);
  for (const row of allowed) isAllowed[row] = 1;
  const landscape: Landscape = {
    openModel: openers.length === 1 ? openers[0] : () => new ModelSum(openers.map((open) => open())),
    constraints,
    limits: limitData(constraints, refs.leastPicks),
    allowed,
    isAllowed,
  };
  warm.set(key, landscape, { size: 2 * sum(shards.map(({ size }) => size)) });
  return landscape;
}

/** Runs one stage of one search. The first stage is given the picks to start from. */
export const annealTask = task(
  "anneal",
  async (
    input: {
      refs: LandscapeRefs;
      stage: Stage;
      search: Search | { picks: Uint32Array; temperatureFactor: number };
    },
    context,
  ): Promise<Search> => {
    const { stage, search } = input;
    const landscape = await openLandscape(input.refs, context);
    const begun =
      "temperatureFactor" in search
        ? beginSearch(landscape, search.picks, search.temperatureFactor, stage.seed)
        : search;
    return runStage(landscape, begun, stage);
  },
  "Searching for better picks",
);

export const tidyTask = task(
  "tidy-picks",
  async ({ refs, picks }: { refs: LandscapeRefs; picks: Uint32Array }, context) =>
    tidy(await openLandscape(refs, context), picks),
);

export const ANNEALING_TASKS: Task[] = [convertTask, annealTask, tidyTask];
