/** Coverage within a radius. */
import { expect, test } from "vitest";
import { TOWNS, workspace } from "../support/cli.ts";
import { filesOf, seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import { distancesIn } from "../support/naive-spread.ts";
import { atMost } from "../support/solve.ts";
import { runWhole } from "../support/whole-runs.ts";

test("each row goes to its nearest pick within the radius, and the fit gives the share that is covered", async () => {
  const random = seeded(1);
  const rows = range(2500).map(() => ({
    lat: random.real(40, 41),
    lon: random.real(179, 181),
    people: random.whole(1, 9),
  }));
  const objective = {
    type: "facility-location",
    features: ["lat", "lon"],
    similarity: "geo",
    radius: 8,
    weight: "people",
  };
  const instance = { rows, objective: { ...objective, representatives: true }, constraints: atMost(30) };
  const { picks, value, fit, weights, work } = await runWhole(instance);
  const distance = distancesIn(instance);
  const nearest = range(2500).map((row) => picks.toSorted((a, b) => distance(row, a) - distance(row, b))[0]);
  const covered = range(2500).filter((row) => distance(row, nearest[row]) <= 8);
  const people = (some) => sum(some.map((row) => rows[row].people));
  expect(value).toBe(people(covered));
  expect(weights).toEqual(picks.map((pick) => people(covered.filter((row) => nearest[row] === pick))));
  expect(fit.within.share).toBeCloseTo(value / people(range(2500)), 12);
  expect(fit.within.randomShare).toBeLessThan(fit.within.share);
  const lines = work.read("out/representatives.csv").trim().split("\n").slice(1);
  expect(lines.map((line) => line.split(",")[1])).toEqual(
    range(2500).map((row) => (covered.includes(row) ? String(nearest[row]) : "")),
  );
});

test("a row at exactly the radius is covered, in spite of rounding", async () => {
  const objective = { type: "facility-location", features: ["x"], similarity: "euclidean", radius: 0.3 };
  const rows = [0.1, 0.4, 0.7, 1.01].map((x) => ({ x }));
  expect(await runWhole({ rows, objective, constraints: atMost(1) })).toMatchObject({ picks: [1], value: 3 });
});

test("select --radius picks sites for the people in another table", async () => {
  const people = "lat,lon,count\n18.2,-66.7,5\n18.4,-67.2,7\n34,-118.2,9\n0,0,100\n";
  const work = workspace({ "towns.csv": TOWNS, "people.csv": people });
  const flags = [
    "--radius",
    "70",
    "--represent",
    "people.csv",
    "--weight",
    "count",
    "--save-job",
    "jobs/sites.yaml",
  ];
  const { stdout } = await work.blockpick("select", "towns.csv", "-k", "1", ...flags);
  expect(stdout).toContain("9.9% of the table is within 70 km of a pick");
  expect(await work.run("jobs/sites.yaml", "--effort", "best")).toMatchObject({ value: 12, optimal: true });
});

test("too many pairs are refused before they are stored", async () => {
  const rows = range(12_000).map((x) => ({ x }));
  const objective = { type: "facility-location", features: ["x"], similarity: "euclidean", radius: 1e6 };
  const { status, stderr } = await workspace(filesOf({ rows, objective, constraints: atMost(1) })).blockpick(
    "run",
    "job.json",
  );
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/test.csv: about 144,000,000 pairs of rows are within the radius/),
  ]);
});
