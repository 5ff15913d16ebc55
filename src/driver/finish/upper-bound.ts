/** The upper bound on the best possible value. Its rounds follow the selection's, and have lines of their own in the ledger. */

import type { Rules } from "../../constraints/intersection/constraints.ts";
import { type Blend, heaviest } from "../../constraints/intersection/max-weight.ts";
import type { Job } from "../../job/schema.ts";
import type { SingleSpec } from "../../objectives/schema.ts";
import { isMonotone, isOwn, singlesOf } from "../../objectives/traits.ts";
import { addShare } from "../../oracles/base/queries.ts";
import { joined, sum } from "../../shared/arrays.ts";
import { inTurn } from "../../shared/storage/store.ts";
import { priceTask, type Stepped } from "../../worker/dual-step.ts";
import { everyGain, type PlaneShare, planesTask } from "../../worker/modular-bounds.ts";
import type { Ledger } from "../cost/ledger.ts";
import type { Pace } from "../executors/task-runner.ts";
import type { Asker } from "../rounds/batch-oracle.ts";
import { dealt, inShards } from "../rounds/prepared-parts.ts";

const USUAL_STEPS = 100;
/** A bound this near the value is worth no further step. */
const CLOSE_ENOUGH = 1e-4;
/**
 * A step aims to close a share of the gap between the last bound and the value. The share grows with each better
 * bound, and halves whenever PATIENCE steps in a row find none.
 */
const [LEAST_AIM, FIRST_AIM, MOST_AIM] = [2 ** -10, 0.5, 8];
const GROWTH = 1.1;
const PATIENCE = 4;
/** Sums of floats are not exact, so a bound is raised by this share: the second where any offer has 32 bits or fewer. */
const [MARGIN, COARSE_MARGIN] = [1e-10, 2e-6];

interface Plane {
  constant: number;
  /** Absent while they are all 0, since most jobs use one plane of three. */
  weights?: Float64Array;
}

/** Plain data, which points into the store. */
export interface Bounding {
  /** Of the picks. */
  value: number;
  least: number;
  margin: number;
  /** Absent when no price step is to follow. */
  pricing?: {
    steps: number;
    /** What the parts without prices add to every plane. */
    fixed: Plane;
    last: Blend & { bound: number };
    aim: number;
    idle: number;
    descent: number;
    prices: Stepped["prices"];
  };
}

const isPriced = (spec: SingleSpec): boolean => spec.type === "coverage" || spec.type === "facility-location";

/** The most price steps that a job takes. */
export function priceStepsOf({ certify, objective }: Job): number {
  if (!isMonotone(objective) || !singlesOf(objective).some(isPriced)) return 0;
  return certify === true ? USUAL_STEPS : Number(certify ?? 0);
}

/** Why `certify` would do nothing, if so. */
export function certifyWarning(job: Job): string | undefined {
  if (!job.certify || priceStepsOf(job) > 0) return undefined;
  const why = isMonotone(job.objective)
    ? "only coverage and facility location have prices"
    : "an objective that is not monotone has no upper bound";
  return `certify has no effect, since ${why}.`;
}

export const upperBoundOf = ({ value, least, margin }: Bounding): number =>
  Math.max(value, least) * (1 + margin);

/** `picks` has the included rows first. A stop between two rounds leaves in `held` the bound so far. */
export async function runBound(
  picks: Uint32Array,
  rules: Rules,
  steps: number,
  held: { bounding?: Bounding },
  { asker, ledger, pace }: { asker: Asker; ledger: Ledger; pace: Pace },
): Promise<void> {
  const record = (bounding: Bounding): void => {
    held.bounding = bounding;
    ledger.bound(rules.rowCount, upperBoundOf(bounding));
    pace.after();
  };
  if (!held.bounding) record(await firstBound(picks, rules, steps > 0, asker));
  for (let now = held.bounding; now?.pricing && wantsStep(now, steps); now = held.bounding) {
    await pace.before();
    record(await priceStep(now, now.pricing, picks, rules, asker));
  }
}

const wantsStep = ({ value, least, pricing }: Bounding, steps: number): boolean =>
  pricing !== undefined &&
  pricing.steps < steps &&
  pricing.aim >= LEAST_AIM &&
  least > value * (1 + CLOSE_ENOUGH);

function addTo(plane: Plane, { constant, weights }: PlaneShare, rowCount: number): void {
  plane.constant += constant;
  plane.weights ??= new Float64Array(rowCount);
  addShare(plane.weights, weights);
}

const copyOf = ({ constant, weights }: Plane): Plane => ({ constant, weights: weights?.slice() });

const plus = (a: Plane, { constant, weights }: Plane): Plane => ({
  constant: a.constant + constant,
  weights: (weights && a.weights?.map((weight, row) => weight + weights[row])) ?? weights ?? a.weights,
});

/** The most that any selection reaches on a plane, and the rows that do. */
function highestOn(plane: Plane, rules: Rules): Blend & { bound: number } {
  const { constant, weights = new Float64Array(rules.rowCount) } = plane;
  const { included } = rules;
  const { total, rows, shares } = heaviest(rules, weights);
  return {
    bound: included.reduce((all, row) => all + weights[row], constant + total),
    rows: joined(Uint32Array, [included, rows]),
    shares: joined(Float64Array, [new Float64Array(included.length).fill(1), shares]),
  };
}

async function firstBound(
  picks: Uint32Array,
  rules: Rules,
  certify: boolean,
  asker: Asker,
): Promise<Bounding> {
  const { rowCount } = rules;
  const { crew, limits } = asker.means;
  const own = asker.only(asker.parts.filter(({ objective }) => isOwn(objective)));
  const near: Plane = { constant: 0 };
  if (own.parts.length > 0) {
    near.constant = await own.valueAt(picks);
    [near.weights] = (await own.ask({ base: picks, queries: everyGain(rowCount) })).answers;
  }
  const [far, priced] = [copyOf(near), { constant: 0 }];
  let value = near.constant;
  let [hasFar, isCoarse] = [false, false];
  const tasks = dealt(inShards(asker.parts), rowCount, limits);
  if (tasks.length > 0) {
    const request = { picks: await crew.store.put(picks, { brief: true }), rowCount };
    const replies = await crew.each(
      planesTask,
      tasks.map((groups) => ({ ...request, groups })),
    );
    for await (const some of inTurn(crew.store, replies)) {
      for (const planes of some) {
        value += planes.value;
        addTo(planes.far ? near : priced, planes.near, rowCount);
        if (planes.far) addTo(far, planes.far, rowCount);
        hasFar ||= Boolean(planes.far);
        isCoarse ||= planes.coarse;
      }
    }
  }
  const [{ fixed, last }] = (hasFar ? [near, far] : [near])
    .map((fixed) => ({ fixed, last: highestOn(plus(fixed, priced), rules) }))
    .sort((a, b) => a.last.bound - b.last.bound);
  return {
    value,
    least: last.bound,
    margin: isCoarse ? COARSE_MARGIN : MARGIN,
    // Until a step has measured its descent, it is taken to be as if every term's price would move.
    ...(certify && {
      pricing: { steps: 0, fixed, last, aim: FIRST_AIM, idle: 0, descent: last.bound, prices: [] },
    }),
  };
}

async function priceStep(
  bounding: Bounding,
  pricing: NonNullable<Bounding["pricing"]>,
  picks: Uint32Array,
  rules: Rules,
  { parts, means: { crew, limits } }: Asker,
): Promise<Bounding> {
  const { rowCount } = rules;
  const { fixed, last, aim, descent } = pricing;
  const rate = (aim * (last.bound - bounding.value)) / descent;
  const step = await crew.store.put({ picks, rowCount, heaviest: last, rate }, { brief: true });
  const left = [...pricing.prices];
  const priced = parts.filter(({ objective }) => isPriced(objective));
  const replies = await crew.each(
    priceTask,
    dealt(priced, rowCount, limits).map((groups) => ({
      step,
      groups,
      prices: groups.flatMap(({ refs }) => refs.map(() => left.shift() ?? null)),
    })),
  );
  const plane = copyOf(fixed);
  for await (const some of inTurn(
    crew.store,
    replies.map(({ planes }) => planes),
  ))
    for (const share of some) addTo(plane, share, rowCount);
  const next = highestOn(plane, rules);
  const idle = next.bound < bounding.least ? 0 : pricing.idle + 1;
  return {
    ...bounding,
    least: Math.min(bounding.least, next.bound),
    pricing: {
      steps: pricing.steps + 1,
      fixed,
      last: next,
      aim: idle === PATIENCE ? aim / 2 : idle === 0 ? Math.min(MOST_AIM, aim * GROWTH) : aim,
      idle: idle % PATIENCE,
      descent: sum(replies.flatMap(({ descents }) => descents)) || descent,
      prices: replies.flatMap(({ prices }) => prices),
    },
  };
}
