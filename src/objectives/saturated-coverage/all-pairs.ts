/**
 * Measures the picks' gains over all pairs. A term's cap needs its similarity to every row, but only until the cap is
 * known to be above what the picks give it.
 */

import { spreadRows } from "../../shared/random.ts";
import type { Ref } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted } from "../../shared/wording.ts";
import type { FeatureSpace } from "../../similarity/build/open-space.ts";
import { fetchRows, type Space, wholeSet } from "../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet, Terms } from "../../similarity/passes/terms.ts";
import { sumOfGains, sumThresholds } from "../base/pair-gains.ts";
import type { Spec } from "./schema.ts";

/** If the caps could need more pairs than this, they are estimated from a sample of the rows. */
const MAX_PAIRS = 2 ** 34;

export async function gainsOverAllPairs(
  { saturation, scale }: Spec,
  space: Space,
  picks: Uint32Array,
  runner: TaskRunner,
): Promise<Float64Array> {
  const { table } = (space as FeatureSpace).features;
  const affordable = Math.ceil(MAX_PAIRS / sizeOfSet(space.terms));
  // Without a scale, all rows add to a total, so most terms are done after a few times picks / saturation rows.
  const needed = Math.min(table.rowCount, scale === undefined ? (4 * picks.length) / saturation : Infinity);
  const isExact = needed <= affordable;
  if (!isExact)
    runner.warn(
      `The value and the gains are estimates: each row's saturation point comes from a sample of ${counted(affordable, "row")}.`,
    );
  const all = isExact
    ? wholeSet(table)
    : await fetchRows(space, Uint32Array.from(spreadRows(table.rowCount, affordable)), runner);
  const request = {
    set: await fetchRows(space, picks, runner),
    all,
    factor: (saturation * table.rowCount) / sizeOfSet(all),
  };
  return sumOfGains(saturatedGainsTask, request, space, picks.length, runner);
}

export const saturatedGainsTask = task(
  "saturated-gains",
  async (
    { part, set, all, factor }: { part: Part; set: RowSet; all: RowSet; factor: number },
    { store },
  ): Promise<Ref<Float64Array>> => {
    const terms = await Terms.open(part, store);
    const [covered, caps] = [new Float64Array(terms.count), new Float64Array(terms.count)];
    await terms.scan(set, sumThresholds(terms), (term, _, score) => {
      covered[term] += terms.valueOf(term, score);
    });
    const open = sumThresholds(terms).map((threshold, term) => (covered[term] > 0 ? threshold : Infinity));
    await terms.scan(all, open, (term, _, score) => {
      caps[term] += factor * terms.valueOf(term, score);
      if (caps[term] >= covered[term]) open[term] = Infinity;
    });
    const gains = new Float64Array(sizeOfSet(set));
    const take = (term: number, place: number, score: number): void => {
      const gain = Math.min(caps[term], terms.valueOf(term, score));
      caps[term] -= gain;
      gains[place] += gain;
    };
    await terms.scan(set, sumThresholds(terms), take, true);
    return store.put(gains);
  },
  "Measuring the picks on all rows",
);
