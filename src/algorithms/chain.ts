/** Makes one algorithm out of several that run one after another. */

import type { Relaxation } from "../oracles/base/queries.ts";
import { draws } from "../shared/random.ts";
import type { Algorithm, Ending, Setting, State } from "./algorithm.ts";
import type { Guarantee } from "./guarantees.ts";

export type Link<S extends State = State> = Omit<Algorithm<S>, "guarantee">;

/** A link is one of the algorithms in a chain. `Memory` is what the finished links have produced, and is plain data. */
export interface Chain<Memory> {
  begin(setting: Setting): Memory;
  /** The link to run now, or why the chain has ended. It is called again for every round. */
  link(memory: Memory, setting: Setting): Link | Ending;
  /** Adds the result of a link that has ended to the memory. */
  absorb(memory: Memory, last: State, ending: Ending, setting: Setting): Memory;
  /** The chain's picks and other results so far. `running` is the state of the link under way, if there is one. */
  show(memory: Memory, running: State | null, setting: Setting): State;
  guarantee(memory: Memory, setting: Setting): Guarantee | null;
}

interface ChainState<Memory> extends State {
  memory: Memory;
  running: State | null;
}

export function chain<Memory>(steps: Chain<Memory>): Algorithm<ChainState<Memory>> {
  /** Advances past the links that have ended, until one needs a round or none is left. */
  function settled(memory: Memory, running: State | null, setting: Setting): ChainState<Memory> {
    const link = steps.link(memory, setting);
    if ("reason" in link) return { ...steps.show(memory, null, setting), memory, running: null };
    const state = running ?? link.start(setting);
    const next = link.plan(state, setting);
    if ("reason" in next) return settled(steps.absorb(memory, state, next, setting), null, setting);
    return { ...steps.show(memory, state, setting), memory, running: state };
  }
  return {
    start: (setting) => settled(steps.begin(setting), null, setting),
    plan({ memory, running }, setting) {
      const link = steps.link(memory, setting);
      return "reason" in link ? link : link.plan(running as State, setting);
    },
    reduce({ memory, running }, answers, setting) {
      const { state, note } = (steps.link(memory, setting) as Link).reduce(
        running as State,
        answers,
        setting,
      );
      return { state: settled(memory, state, setting), note };
    },
    guarantee: ({ memory }, setting) => steps.guarantee(memory, setting),
  };
}

/** Labels the link's rounds with `run` in the log, unless a link inside it has labelled them already. */
export function named(link: Link, run: string): Link {
  return {
    ...link,
    reduce(previous, answers, setting) {
      const { state, note } = link.reduce(previous, answers, setting);
      return { state, note: { run, ...note } };
    },
  };
}

/** The numbers of the random streams that belong to no round. Step i of `amplified` takes stream i. */
export const STREAMS = {
  subsampled: -1,
  thinning: -2,
  swaps: -3,
  value: -4,
  random: -5,
  annealing: -6,
  fill: -7,
};

/** Derives an independent seed for one stream from the job's seed. */
export const seedFor = (seed: number, stream: number): number => draws(seed, -2, stream)(0) * 2 ** 32;

/** Adds the settings for sampling to a relaxation, if the multilinear extension has no closed form. */
export function sampled(relaxation: Relaxation, { samples, seed }: Setting, stream: number): Relaxation {
  return samples ? { ...relaxation, sampling: { count: samples, seed: seedFor(seed, stream) } } : relaxation;
}

export const SAMPLING_ASSUMED = "the sampled gains equal the true ones";

/** Runs `base` on a relaxation in place of f, with random numbers of its own. */
export function relax(base: Link, relaxation: Relaxation, stream: number): Link {
  const reseeded = (setting: Setting): Setting => ({
    ...setting,
    seed: seedFor(setting.seed, stream),
    relaxed: true,
    flatGains: false,
  });
  return {
    start: (setting) => base.start(reseeded(setting)),
    plan(state, setting) {
      const next = base.plan(state, reseeded(setting));
      return "reason" in next ? next : { ...next, relaxation: sampled(relaxation, setting, stream) };
    },
    reduce: (state, answers, setting) => base.reduce(state, answers, reseeded(setting)),
  };
}
