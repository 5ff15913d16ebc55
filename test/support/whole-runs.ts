/** Runs seeded instances through the whole command, for the tests that compare its answers with brute force. */
import { tableOf } from "./all-pairs.ts";
import { workspace } from "./cli.ts";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "./constraints.ts";
import { filesOf, seeded } from "./instances.ts";
import { feasibleSets } from "./naive-constraints.ts";

const GENERATORS = Object.values(CONSTRAINTS).map(([, constraintsOf]) => constraintsOf);

/**
 * An instance that has a feasible set, under the kind of constraint that the seed chooses, and perhaps budgets and
 * lists.
 */
export function feasibleInstance(objective, seed, size) {
  for (let tries = 0; ; tries++) {
    const own = seed + 1000 * tries;
    const instance = withBudgetsAndLists(
      constrainedInstance(GENERATORS[seed % GENERATORS.length], objective, own, size),
      own,
    );
    if (feasibleSets(instance).length > 0) return instance;
  }
}

/** Rows and an objective that are solved as a reduced problem. */
export function reducedProblem() {
  const { rows, features } = tableOf("clustered", seeded(1), 1500, 2, "euclidean-distance");
  const objective = {
    type: "facility-location",
    features,
    similarity: "euclidean-distance",
    search: "approximate",
  };
  return { rows, objective };
}

/** The result, with `picks` as row numbers. */
export async function runWhole(instance, keys = {}) {
  const work = workspace(filesOf(instance, keys));
  const result = await work.run("job.json");
  return { ...result, picks: result.selected.map(Number), work };
}
