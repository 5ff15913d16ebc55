/** What a person reads: the fit beside random picks, matrices of distances, and progress. */
import { expect, test, vi } from "vitest";
import { Swaps } from "../../src/constraints/intersection/swaps.ts";
import { StepClock } from "../../src/driver/state/step-clock.ts";
import { ProgressDisplay } from "../../src/report/progress.ts";
import { NONE } from "../../src/table/where.ts";
import { measurer, tableOf } from "../support/all-pairs.ts";
import { workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { npy } from "../support/fixtures.ts";
import { filesOf, seeded } from "../support/instances.ts";
import { range, subsets, sum } from "../support/naive.ts";
import { feasibleSets, isFeasible } from "../support/naive-constraints.ts";
import { atMost, load } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

/** A tight cluster, and far from it a loose one of the same size. */
const TWO_CLUSTERS = (() => {
  const random = seeded(1);
  return range(400).map((row) =>
    row % 2
      ? { x: random.real(0, 1), y: random.real(0, 1) }
      : { x: random.real(50, 60), y: random.real(50, 60) },
  );
})();
const onClusters = (keys, constraints = atMost(6)) => ({
  rows: TWO_CLUSTERS,
  objective: { type: "facility-location", features: ["x", "y"], ...keys },
  constraints,
});

test("a job that names neighbors is told that its value is for that graph, and that random picks fit better", async () => {
  const instance = onClusters({ similarity: "euclidean", scale: 1, neighbors: 5 });
  const work = workspace(filesOf(instance));
  const { stdout, stderr } = await work.blockpick("run", "job.json", "--out", "out");
  const { selected, fit } = JSON.parse(work.read("out/result.json"));
  expect(fit.mean).toBeCloseTo(measurer(instance)(selected.map(Number)).mean, 9);
  expect(stdout).toContain("less well than random picks");
  expect(stdout).toContain("of the best possible, counting each row's 5 nearest");
  expect(work.read("out/report.html")).toContain("the value and bound are for this graph");
  expect(stderr).toMatch(
    /Random picks represent the rows better than these: the mean distance .* Remove objective.neighbors/,
  );
});

test("with a constant in the value, the summary and report give distances and no percentage", async () => {
  const work = workspace(filesOf(onClusters({ similarity: "euclidean-distance" }), { certify: true }));
  const { stdout } = await work.blockpick("run", "job.json", "--out", "out");
  const { fit, warnings } = JSON.parse(work.read("out/result.json"));
  const nearer = Math.floor(100 * (1 - fit.mean / fit.random.mean));
  expect(stdout.split("\n")[1]).toBe(
    `The picks stand for the table better than random picks: on average, a row is ${nearer}% nearer to a pick.`,
  );
  expect(stdout).toContain("no allowed selection has a mean distance below");
  expect(stdout).not.toMatch(/best possible|guarantee|queries/);
  expect(work.read("out/report.html")).not.toContain("Of the best possible");
  expect(fit.leastMean / fit.mean).toBeGreaterThan(0.9);
  expect([fit.mean < fit.random.mean, warnings]).toEqual([true, []]);
});

test("the random picks keep the constraints", async () => {
  // Only the tight cluster may be picked, so half the rows are at least 69 from any pick.
  const rows = TWO_CLUSTERS.map((row, i) => ({ ...row, side: i % 2 ? "tight" : "loose" }));
  const constraints = [{ type: "partition", by: "side", max: { tight: 5, loose: 0 } }];
  const { fit } = await workspace(
    filesOf({ ...onClusters({ similarity: "euclidean-distance" }, constraints), rows }),
  ).run("job.json");
  expect(fit.random.mean).toBeGreaterThan(69 / 2);
  expect(fit.random.mean).toBeLessThan(42);
});

const ROADS = (() => {
  const random = seeded(2);
  const places = range(12).map(() => [random.whole(0, 99), random.whole(0, 99)]);
  return places.map((a) => places.map((b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1])));
})();
const pairs = range(12).flatMap((a) => range(a).map((b) => `${a},${b},${ROADS[a][b]}`));

test.each([
  ["m.npy", npy(ROADS), {}],
  ["m.csv", ["source,target,distance", ...pairs, "1,0,999"].join("\n"), { input: { path: "t.csv" } }],
])("%s as distances gives the p-median that brute force finds", async (matrix, content, more) => {
  const objective = { type: "facility-location", matrix, distances: true, representatives: true };
  const files = { [matrix]: content, "t.csv": `n\n${range(12).join("\n")}\n` };
  const work = workspace({ ...files, "job.json": { objective, constraints: atMost(3), ...more } });
  const { selected, fit, weights, warnings } = await work.run("job.json");
  const distances = (set) => ROADS.map((line) => Math.min(...set.map((pick) => line[pick])));
  const least = Math.min(
    ...subsets(range(12))
      .filter(({ length }) => length === 3)
      .map((set) => sum(distances(set))),
  );
  expect([sum(distances(selected)), sum(weights), warnings]).toEqual([least, 12, []]);
  expect([12 * fit.mean, fit.worst]).toEqual([expect.closeTo(least), Math.max(...distances(selected))]);
  const written = work.read("out/representatives.csv").trim().split("\n").slice(1);
  expect(written.map((line) => Number(line.split(",")[3]))).toEqual(distances(selected));
});

test("a row that a table of distances does not link to any pick is warned of", async () => {
  const objective = { type: "facility-location", matrix: "m.csv", distances: true };
  const job = { input: { path: "t.csv" }, objective, constraints: atMost(1) };
  const work = workspace({
    "m.csv": "source,target,distance\n0,1,5\n1,2,3\n",
    "t.csv": "n\n0\n1\n2\n3\n",
    "job.json": job,
  });
  const { selected, weights, warnings } = await work.run("job.json");
  expect([selected, weights]).toEqual([["1"], [3]]);
  expect(warnings).toEqual([
    "m.csv: some rows have no distance to any pick. The fit counts each as 10 away.",
  ]);
});

test("distances that are taken for similarities are warned of by the key's name, and a negative one is refused", async () => {
  const jobOf = (keys) => ({
    objective: { type: "facility-location", matrix: "m.npy", ...keys },
    constraints: atMost(3),
  });
  const work = workspace({ "m.npy": npy(ROADS), "job.json": jobOf({}) });
  expect((await work.run("job.json")).warnings[0]).toContain("set objective.distances to true");
  work.write("m.npy", npy(ROADS.with(2, ROADS[2].with(5, -1))));
  work.write("job.json", jobOf({ distances: true }));
  expect(await work.blockpick("run", "job.json")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/m.npy, row 3, column 6 .* a distance cannot be negative/),
  });
});

test("select minimises the distance for a table and for places, unless it is given a scale", async () => {
  const { rows } = tableOf("clustered", seeded(1), 60, 2, "geo");
  const table = (header) => [header, ...rows.map(({ f0, f1 }) => `${f0},${f1}`)].join("\n");
  const work = workspace({ "t.csv": table("a,b"), "p.csv": table("lat,lon") });
  const similarity = async (...args) => {
    await work.json("select", ...args, "-k", "3", "--out", "out");
    return JSON.parse(work.read("out/details.json")).job.objective.similarity;
  };
  expect([await similarity("t.csv"), await similarity("p.csv")]).toEqual([
    "euclidean-distance",
    "geo-distance",
  ]);
  expect([await similarity("t.csv", "--scale", "2"), await similarity("p.csv", "--scale", "2")]).toEqual([
    "euclidean",
    "geo",
  ]);
});

test.each(Object.entries(CONSTRAINTS))(
  "under %s, an exchange is allowed exactly if its result is feasible",
  async (_, [, generator]) => {
    for (const seed of range(sweep(20, 4))) {
      const instance = withBudgetsAndLists(constrainedInstance(generator, "score", seed, 8), seed);
      const sets = feasibleSets(instance);
      if (sets.length === 0) continue;
      const { constraints } = await load(instance);
      const { include = [] } = instance;
      const usable = range(8).filter(
        (row) => !include.includes(row) && sets.some((set) => set.includes(row)),
      );
      for (const set of sets.slice(-6)) {
        const picks = set.filter((row) => !include.includes(row));
        const swaps = new Swaps(constraints, picks);
        for (const pick of [NONE, ...picks])
          for (const row of usable.filter((row) => !set.includes(row)))
            expect(swaps.allows(pick, row), `seed ${seed}`).toBe(
              isFeasible(instance, [...set.filter((other) => other !== pick), row]),
            );
      }
    }
  },
);

test("a long step shows how far it is and how long it has left, and a short one shows nothing", () => {
  const clock = vi.spyOn(performance, "now");
  const [steps, task, lines] = [new StepClock(), { name: "any", doing: "Measuring all rows" }, []];
  const display = new ProgressDisplay({ write: (text) => lines.push(text) });
  const at = (seconds, done) => {
    clock.mockReturnValue(1000 * seconds);
    if (done !== undefined) steps.update(task, done, 10, "Preparing");
    if (steps.step) display.step(steps.step);
  };
  at(0, 0);
  at(0.2);
  expect(steps.step).toBeUndefined();
  at(3, 1);
  at(6, 2);
  at(9);
  clock.mockRestore();
  expect(lines).toEqual(["Measuring all rows: 20%, about 21 s left\n"]);
});
