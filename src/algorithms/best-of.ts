/**
 * Runs several algorithms in turn, completes each one's set to meet the minimums, and returns the best set. That set is
 * at least as good as each of theirs, so the strongest of their guarantees holds for it.
 */

import { treesWithMinimums } from "../constraints/intersection/constraints.ts";
import { completeMinimums, shortfallsOf, wantedRows } from "../constraints/intersection/minimums.ts";
import { startsWith } from "../oracles/base/oracle.ts";
import type { Answers, Batch, Query } from "../oracles/base/queries.ts";
import { sum } from "../shared/arrays.ts";
import type { Algorithm, Ending, NamedSet, Setting, State } from "./algorithm.ts";
import { chain, type Link, named } from "./chain.ts";
import type { Guarantee } from "./guarantees.ts";
import { orderedBlocksFrom } from "./ordered-blocks.ts";
import { NO_ROWS } from "./rows.ts";

interface Entry extends NamedSet {
  ending: Ending;
  guarantee: Guarantee | null;
}

interface Memory extends Pick<State, "compared" | "fractional"> {
  stage: "run" | "minimums" | "score" | "top-up" | "done";
  /** The result of each algorithm that has run. After the sets are compared, only the best one is kept. */
  entries: Entry[];
  spares: NamedSet[];
}

/**
 * With `raw`, the chosen set is not filled up with more rows, and the algorithms' intermediate sets are not compared.
 */
export function bestOf(entrants: readonly (readonly [name: string, Algorithm])[], raw: boolean): Algorithm {
  function afterEntry(memory: Memory, setting: Setting): Memory {
    if (memory.entries.length < entrants.length) return { ...memory, stage: "run" };
    const [first, ...rivals] = rivalsIn(memory, setting);
    return rivals.length > 0 ? { ...memory, stage: "score" } : afterChoice(memory, first);
  }

  function afterChoice(memory: Memory, best: Omit<Entry, "guarantee">): Memory {
    const guarantee = memory.entries.reduce<Guarantee | null>(
      (strongest, { guarantee }) =>
        (guarantee?.ratio ?? 0) > (strongest?.ratio ?? 0) ? guarantee : strongest,
      null,
    );
    const hasRoom = best.ending.reason === "rounded" || best.ending.reason === "exchanged";
    return {
      ...memory,
      stage: hasRoom && !raw ? "top-up" : "done",
      entries: [{ ...best, guarantee }],
      spares: [],
    };
  }

  return chain<Memory>({
    begin: () => ({ stage: "run", entries: [], spares: [] }),

    link(memory, setting) {
      const { stage, entries } = memory;
      const last = entries[entries.length - 1];
      if (stage === "run") {
        const [name, algorithm] = entrants[entries.length];
        return entrants.length > 1 ? named(algorithm, name) : algorithm;
      }
      if (stage === "minimums") return meetingMinimums(last.picks);
      if (stage === "score") return scoring(rivalsIn(memory, setting));
      return stage === "top-up" ? named(orderedBlocksFrom(last.picks), "top-up") : last.ending;
    },

    absorb(memory, state, ending, setting) {
      const { stage, entries } = memory;
      const { picks, compared = [] } = state;
      const last = entries[entries.length - 1];
      if (stage === "run") {
        const [name, algorithm] = entrants[entries.length];
        const guarantee = despiteMinimums(algorithm.guarantee(state, setting), setting);
        const next: Memory = {
          stage: "minimums",
          entries: [...entries, { name, picks, ending, guarantee }],
          spares: raw ? [] : [...memory.spares, ...(state.spares ?? [])],
          fractional: state.fractional ?? memory.fractional,
        };
        return shortfallsOf(setting.constraints, picks).length > 0 ? next : afterEntry(next, setting);
      }
      if (stage === "minimums") {
        const onlyGrew =
          startsWith(picks, last.picks) && shortfallsOf(setting.constraints, picks).length === 0;
        const entry: Entry = onlyGrew
          ? { ...last, picks }
          : { ...last, picks, ending: { reason: "exchanged" }, guarantee: null };
        return afterEntry({ ...memory, entries: entries.with(-1, entry) }, setting);
      }
      if (stage === "top-up") return { ...memory, stage: "done", entries: [{ ...last, picks, ending }] };
      return afterChoice(
        { ...memory, compared },
        rivalsIn(memory, setting)[compared.findIndex(({ chosen }) => chosen)],
      );
    },

    show({ stage, entries, compared, fractional }, running) {
      const growing = stage === "top-up" || entries.length === 0 ? running : null;
      return { picks: (growing ?? entries[0]).picks, compared, fractional };
    },

    guarantee: ({ entries }) => entries[0].guarantee,
  });
}

/**
 * The sets to compare: those that meet every minimum. If none does, it returns the first set, and the run fails later.
 */
function rivalsIn({ entries, spares }: Memory, { constraints }: Setting): Omit<Entry, "guarantee">[] {
  const all = [...entries, ...spares.map((spare) => ({ ...spare, ending: { reason: "rounded" } as const }))];
  const sound = all.filter(({ picks }) => shortfallsOf(constraints, picks).length === 0);
  return sound.length > 0 ? sound : [entries[0]];
}

/**
 * The guarantee that is left once minimums are met. A row added for a minimum can lower an objective that is not
 * monotone, and under several matroids some picks may be removed for it. A guarantee that always holds is still true of
 * a run that removed none. A guarantee in expectation is about all runs, so it is lost.
 */
function despiteMinimums(guarantee: Guarantee | null, { constraints, monotone }: Setting): Guarantee | null {
  if (treesWithMinimums(constraints).length === 0) return guarantee;
  return monotone && (constraints.p === 1 || guarantee?.holds === "always") ? guarantee : null;
}

function oneRound(
  kind: string,
  batch: (setting: Setting) => Batch,
  decide: (answers: Answers, batch: Batch, setting: Setting) => State,
): Link<State & { done: boolean }> {
  return {
    start: () => ({ picks: NO_ROWS, done: false }),
    plan: ({ done }, setting) => (done ? { reason: "no-gain" } : batch(setting)),
    reduce(_, answers, setting) {
      const asked = batch(setting);
      const note = {
        kind,
        lambda: 0,
        candidates: sum(asked.queries.map(({ rows }) => rows.length)),
        sampled: 0,
        kept: 0,
      };
      return { state: { ...decide(answers, asked, setting), done: true }, note };
    },
  };
}

/**
 * One round that completes a set to meet the minimums. It measures the gain of each row that could help and, if picks
 * may have to be removed, the loss from removing each.
 */
function meetingMinimums(picks: Uint32Array): Link {
  const batch = ({ constraints }: Setting): Batch => ({
    base: NO_ROWS,
    queries: [
      {
        kind: "sampled",
        measure: "gain",
        rows: wantedRows(constraints, picks),
        sample: picks,
        sizes: [picks.length],
      },
      { kind: "leave-one-out", measure: "gain", rows: constraints.p > 1 ? picks : NO_ROWS },
    ],
  });
  return oneRound("minimums", batch, (answers, { queries }, { constraints }) => {
    const worth = new Float64Array(constraints.rowCount);
    for (const [query, { rows }] of queries.entries())
      for (let i = 0; i < rows.length; i++) worth[rows[i]] = answers[query][i];
    return { picks: completeMinimums(constraints, picks, worth) };
  });
}

/**
 * One round that measures each set's value and chooses the best. A tie, or a lead within rounding error, goes to the
 * earlier set.
 */
function scoring(rivals: readonly NamedSet[]): Link {
  const queries = rivals.map(({ picks }): Query => ({ kind: "ordered", measure: "gain", rows: picks }));
  return oneRound(
    "score",
    () => ({ base: NO_ROWS, queries }),
    (answers) => {
      const gains = answers.map((along) => sum([...along]));
      const most = Math.max(...gains);
      const best = gains.findIndex((gain) => gain >= most - 1e-12 * Math.abs(most));
      const compared = rivals.map(({ name, picks }, i) => ({
        name,
        picks: picks.length,
        gain: gains[i],
        chosen: i === best,
      }));
      return { picks: rivals[best].picks, compared };
    },
  );
}
