/**
 * Completes a selection for the job key `fill`, with rows that add nothing. Among rows that are equally good it picks at
 * random, so that the added rows are a fair sample of those that are left.
 */

import { allowedRows, feasibleLayers } from "../constraints/intersection/layers.ts";
import { highestFirst } from "../shared/arrays.ts";
import { draws } from "../shared/random.ts";
import type { Algorithm } from "./algorithm.ts";
import { STREAMS, seedFor } from "./chain.ts";
import { appended } from "./rows.ts";

export const filling = (picks: Uint32Array): Algorithm => ({
  start: () => ({ picks }),

  plan(state, setting) {
    const rows = allowedRows(setting.constraints, state.picks);
    if (rows.length === 0) return { reason: "no-gain" };
    return { base: state.picks, queries: [{ kind: "current", measure: "gain", rows }] };
  },

  reduce(state, [answers], setting) {
    const rows = allowedRows(setting.constraints, state.picks);
    const gains = new Float64Array(setting.constraints.rowCount);
    for (let i = 0; i < rows.length; i++) gains[rows[i]] = answers[i];
    const uniform = draws(seedFor(setting.seed, STREAMS.fill), 0);
    const order = highestFirst(rows, gains, (a, b) => uniform(a) - uniform(b) || a - b);
    const all = [...feasibleLayers(setting.constraints, order, 1, state.picks)];
    // If rows can lower the value, they can lower each other's too. So a round adds only the half that loses least.
    const added = setting.monotone ? all : all.slice(0, Math.ceil(all.length / 2));
    return {
      state: { picks: appended(state.picks, added) },
      note: { kind: "fill", lambda: 0, candidates: rows.length, sampled: 0, kept: added.length },
    };
  },

  guarantee: () => null,
});
