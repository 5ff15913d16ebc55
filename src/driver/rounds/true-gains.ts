/** Measures picks on the objective that the job names: on the shards if they hold it, and otherwise by passes. */

import { measureFigures } from "../../objectives/facility-location/figures.ts";
import { definitionOf } from "../../objectives/index.ts";
import { sum } from "../../shared/arrays.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import type { Space } from "../../similarity/passes/space.ts";
import type { BatchOracle } from "./batch-oracle.ts";
import { isSearchOnly, type PreparedPart, withoutPassed } from "./prepared-parts.ts";

/**
 * Whether passes measure a part's gains. Exchanges compare sets by passes, and those keep more digits of a distance
 * than shards do. The shards of a radius keep no distances.
 */
export const isPassed = (part: PreparedPart): boolean =>
  isSearchOnly(part) ||
  part.size.graph?.kind === "radius" ||
  Boolean(part.space?.features && part.size.passes?.afterGreedy);

/**
 * Each pick's gain after those before it, and their value. `picks` has the included rows first. `byPasses` gets the gains
 * of each part that passes measure, unless it has them already.
 */
export async function trueGains(
  picks: Uint32Array,
  batchOracle: BatchOracle,
  runner: TaskRunner,
  byPasses = new Map<PreparedPart, Float64Array>(),
): Promise<{ gains: number[]; value: number }> {
  const passed = batchOracle.parts.filter(isPassed);
  for (const part of passed)
    if (!byPasses.has(part)) byPasses.set(part, await gainsByPasses(part, picks, runner));
  const sharded = batchOracle.only(withoutPassed(batchOracle.parts, isPassed));
  const gains = await sharded.gainsAlong(picks);
  let value = await sharded.valueAt(picks, undefined, gains);
  for (const part of passed) {
    const some = [...(byPasses.get(part) as Float64Array)];
    for (let i = 0; i < gains.length; i++) gains[i] += part.weight * some[i];
    value += part.weight * sum(some);
  }
  return { gains, value };
}

/** The value of a set, without its gains. A custom objective is then called only once. */
export async function trueValue(
  picks: Uint32Array,
  batchOracle: BatchOracle,
  runner: TaskRunner,
): Promise<number> {
  let value = await batchOracle.only(withoutPassed(batchOracle.parts, isPassed)).valueAt(picks);
  for (const part of batchOracle.parts.filter(isPassed))
    value += part.weight * sum([...(await gainsByPasses(part, picks, runner))]);
  return value;
}

async function gainsByPasses(
  { objective, space }: PreparedPart,
  picks: Uint32Array,
  runner: TaskRunner,
): Promise<Float64Array> {
  const own = await definitionOf(objective).gainsOverAllPairs?.(objective, space as Space, picks, runner);
  return (
    own ??
    ((await measureFigures(space as Space, [picks], { gains: true, eachTerm: false }, runner))
      .gains as Float64Array)
  );
}
