/** What each definition declares agrees with what it does. */

import { existsSync, readdirSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { CONSTRAINTS } from "../../src/constraints/index.ts";
import { preparationWaves } from "../../src/driver/estimate/estimate.ts";
import { LocalExecutor } from "../../src/driver/executors/local.ts";
import { mainTable } from "../../src/job/main-table.ts";
import { listsOf } from "../../src/job/row-lists.ts";
import { definitionOf, OBJECTIVES, singlesOf, traitsOf } from "../../src/objectives/index.ts";
import { SIMILARITY_NAMES } from "../../src/similarity/metrics/index.ts";
import { Table } from "../../src/table/table.ts";
import { constrainedInstance, CONSTRAINTS as KINDS, withBudgetsAndLists } from "../support/constraints.ts";
import { EVERY_OBJECTIVE, randomInstance } from "../support/instances.ts";
import { objectiveOf, range, subsets } from "../support/naive.ts";
import { load } from "../support/solve.ts";

test.each([
  ["objectives", OBJECTIVES.map(({ type }) => type)],
  ["constraints", CONSTRAINTS.map(({ type }) => type)],
  ["similarity/metrics", SIMILARITY_NAMES],
])("each definition in src/%s is registered, under its folder's name", (folder, registered) => {
  const folders = readdirSync(`src/${folder}`).filter((name) =>
    existsSync(`src/${folder}/${name}/definition.ts`),
  );
  expect(registered.toSorted()).toEqual(folders.sort());
});

const orNullIfRefused = (error) => (error.name === "InputError" ? null : Promise.reject(error));

describe.each(Object.keys(EVERY_OBJECTIVE).map((kind, place) => [kind, place]))("%s", (kind, place) => {
  test("a job reads exactly the columns that its objective and constraints declare", async () => {
    const generators = Object.values(KINDS).map(([, constraintsOf]) => constraintsOf);
    const lookUp = vi.spyOn(Table.prototype, "indexOf");
    let loaded = null;
    for (let seed = place; !loaded; seed++) {
      lookUp.mockClear();
      const instance = constrainedInstance(generators[seed % generators.length], kind, seed, 12);
      loaded = await load(withBudgetsAndLists(instance, seed)).catch(orNullIfRefused);
    }
    const read = lookUp.mock.calls.filter((_, i) => lookUp.mock.contexts[i].file === "test.csv").flat();
    lookUp.mockRestore();
    const { job } = loaded;
    const declared = mainTable.columns({ ...job, lists: listsOf(job).map(({ where }) => where ?? null) });
    expect(new Set(declared)).toEqual(new Set(read));
  });

  test("it runs only tasks that it declares, and its estimate counts only tasks that it runs", async () => {
    const executor = new LocalExecutor(1);
    const call = vi.spyOn(executor, "call");
    const { job, problem } = await load(randomInstance(kind, place, 30), 3, { executor });
    const run = new Set(call.mock.calls.map(([{ name }]) => name));
    const declared = singlesOf(job.objective).flatMap((single) => definitionOf(single).preparation.tasks);
    const forAnyJob = ["scan", "parse", "locate", "sort-ids", "match-ids"];
    expect([...declared.map(({ name }) => name), ...forAnyJob]).toEqual(expect.arrayContaining([...run]));
    const { building } = preparationWaves(job, { ...problem, inputBytes: 1000 });
    expect([...run]).toEqual(expect.arrayContaining(building.map(({ task }) => task)));
  });

  test("if its traits say monotone or non-negative, brute force agrees", async () => {
    for (const seed of range(3)) {
      const instance = randomInstance(kind, seed, 5);
      const traits = singlesOf((await load(instance)).job.objective).map(traitsOf);
      const f = objectiveOf(instance);
      const sets = subsets(range(5));
      const falls = sets.some((set) =>
        set.some((row) => f(set) < f(set.filter((other) => other !== row)) - 1e-9),
      );
      const isNegative = sets.some((set) => f(set) < -1e-9);
      expect(falls && traits.every(({ monotone }) => monotone), `seed ${seed}`).toBe(false);
      expect(isNegative && traits.every(({ nonNegative }) => nonNegative), `seed ${seed}`).toBe(false);
    }
  });
});
