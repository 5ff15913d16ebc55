/** The objectives, budgets, lists and dual steps on the AWS executors. */
import { beforeAll, expect, test } from "vitest";
import { tableOf } from "../support/all-pairs.ts";
import { siteFiles, workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { filesOf, seeded } from "../support/instances.ts";
import { sum } from "../support/naive.ts";
import { outcome } from "../support/solve.ts";
import { deployStack } from "../support/stack.ts";

let stack = null;
beforeAll(async () => {
  // Short steps make the driver function stop and go on, between dual steps too.
  stack = await deployStack({ stepSeconds: 0.3 });
});

const found = (result) => [outcome(result), result.guarantee, result.budgets, result.parts, result.warnings];

test.each([
  ["hamming", "size limit"],
  ["jaccard", "quotas by group"],
  ["a separate set to represent", "nested quotas"],
  ["a query, rows to avoid and others to represent", "graphic"],
  ["saturated coverage", "linear"],
  ["monotone graph cut", "matching"],
  ["log-determinant", "crossing quotas"],
  ["feature-based", "minimums"],
  ["probabilistic coverage", "overlapping scopes"],
  ["score with a penalty", "size limit"],
  ["facility location and a score", "minimums in a forest"],
])("%s under %s, a budget and lists is the same on all three executors", async (objective, kind) => {
  const roomy = (random) =>
    CONSTRAINTS[kind]
      [1](random)
      .map((constraint) => (constraint.type === "cardinality" ? { ...constraint, max: 6 } : constraint));
  const priced = withBudgetsAndLists(constrainedInstance(roomy, objective, 3, 40), 1, {
    budget: 0,
    lists: 0,
  });
  const constraints = [...priced.constraints, { type: "budget", cost: "price", max: 9 }];
  const instance = { ...priced, constraints, include: [1], exclude: [0, 2] };
  const work = workspace(filesOf(instance, { shards: 3, certify: 2, algorithm: { epsilon: 0.6 } }));
  const local = await work.run("job.json");
  expect(local.selected.length).toBeGreaterThan(instance.include.length);
  for (const executor of ["lambda", "step-functions"])
    expect(found(await work.run("job.json", ...stack.on(executor), "--workers", "3")), executor).toEqual(
      found(local),
    );
});

test("dual steps go on across the machine's steps, and are billed apart", async () => {
  const files = siteFiles({ certify: 30, exclude: "drop.csv", algorithm: { epsilon: 0.5 } });
  const job = JSON.parse(files["job.json"]);
  job.objective.representatives = true;
  const work = workspace({ ...files, "job.json": job, "drop.csv": "id\ns1\ns2\n" });
  const local = await work.run("job.json");
  const representatives = work.read("out/representatives.csv");
  work.write("out/representatives.csv", "");
  const remote = await work.run("job.json", ...stack.on("step-functions"));
  expect([found(remote), work.read("out/representatives.csv")]).toEqual([found(local), representatives]);

  const lines = work.log().filter(({ kind }) => kind === "bound");
  expect(lines).toHaveLength(31);
  expect(lines.slice(1).some(({ cost }) => cost.transitions > 0)).toBe(true);
  expect(remote.bounding).toMatchObject({ rounds: 31, dollars: sum(lines.map(({ cost }) => cost.dollars)) });
  expect(remote.bounding.dollars).toBeGreaterThan(0);
  expect(remote.cost.dollars).toBeCloseTo(sum(work.log().map(({ cost }) => cost.dollars)), 12);
});

test("--max-cost cuts the dual steps short, and leaves the selection whole", async () => {
  const work = workspace(siteFiles({ certify: 60, algorithm: { epsilon: 0.5 } }));
  const whole = await work.run("job.json", ...stack.on("lambda"));
  const cap = whole.cost.dollars - whole.bounding.dollars / 2;
  const capped = await work.run("job.json", ...stack.on("lambda"), "--max-cost", String(cap));
  expect(capped).toMatchObject({
    partial: false,
    selected: whole.selected,
    warnings: [expect.stringContaining("--max-cost")],
  });
  expect(capped.bounding.rounds).toBeLessThan(whole.bounding.rounds);
  expect(capped.upperBound).toBeGreaterThanOrEqual(whole.upperBound);
});

test("a reduced problem, its exchanges and its bound give the local answer across many steps of the state machine", async () => {
  const { rows, features } = tableOf("clustered", seeded(1), 1500, 2, "euclidean-distance");
  const keys = { search: "approximate", owned: { ids: [4] }, weight: "w", representatives: true };
  const objective = { type: "facility-location", features, similarity: "euclidean-distance", ...keys };
  const instance = { rows, objective, constraints: [{ type: "cardinality", max: 4 }], include: [9] };
  const work = workspace(filesOf(instance, { certify: 1, algorithm: { epsilon: 0.5 } }));
  const answer = (result) => [
    outcome(result),
    result.fit,
    result.graph,
    work.read("out/representatives.csv"),
  ];
  const expected = answer(await work.run("job.json"));
  const remote = await work.run("job.json", ...stack.on("step-functions"));
  expect(answer(remote)).toEqual(expected);
  expect([remote.graph.kind, remote.exchanged > 0, remote.cost.transitions > 12]).toEqual([
    "reduced",
    true,
    true,
  ]);
});
