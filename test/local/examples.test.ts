import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { exampleJob } from "../support/examples.ts";
import { near, range, sum } from "../support/naive.ts";
import { isFeasible, isWithinConstraints } from "../support/naive-constraints.ts";
import { atMost, covering, load, outcome, solve } from "../support/solve.ts";

const runExample = (name, changes, ...args) =>
  workspace({ "job.json": exampleJob(name, changes) }).run("job.json", ...args);

test("lazy-greedy on digits with the size limit alone reaches the value that apricot and submodlib do", async () => {
  const result = await runExample("digits", { constraints: atMost(100), algorithm: { type: "lazy-greedy" } });
  expect(result).toMatchObject({ value: 9_897_993, rounds: 100 });
});

test.each([
  ["digits", 100, "label", 10],
  ["zipcodes", 2000, "state", 50],
])(
  "%s: the default fills the limit within quota, near greedy's value, in few rounds",
  async (name, limit, by, quota) => {
    const work = workspace();
    const result = await work.run(resolve(`examples/${name}.yaml`));
    const rows = Papa.parse(work.read("out/selection.csv"), { header: true, skipEmptyLines: true }).data;
    expect(new Set(result.selected).size).toBe(limit);
    expect(Math.max(...rows.map((row) => rows.filter((other) => other[by] === row[by]).length))).toBe(quota);

    const greedy = await runExample(name, { algorithm: { type: "lazy-greedy" } });
    expect(result.value).toBeGreaterThanOrEqual(0.995 * greedy.value);
    expect(result.rounds).toBeLessThanOrEqual(110);
  },
);

test("embeddings: the array selects what the table's own columns do", async () => {
  const objective = { ...exampleJob("digits").objective, similarity: "cosine" };
  expect(outcome(await runExample("embeddings"))).toEqual(
    outcome(await runExample("embeddings", { objective })),
  );
});

const tableOf = (path) => Papa.parse(readFileSync(path, "utf8"), { header: true, skipEmptyLines: true }).data;
const routes = tableOf("examples/data/us/flights-airport.csv");

/** What airport-traffic.mjs computes. */
function traffic(picks) {
  const airports = new Set(routes.flatMap(({ origin, destination }) => [origin, destination]));
  const flightsAt = (airport) =>
    sum(
      picks
        .map((row) => routes[row])
        .filter((route) => [route.origin, route.destination].includes(airport))
        .map(({ count }) => Number(count)),
    );
  return sum([...airports].map((airport) => Math.sqrt(flightsAt(airport))));
}

function flightsCut(picks, rows) {
  const picked = new Set(picks.map((row) => rows[row].iata));
  return sum(
    routes.map(({ origin, destination, count }) =>
      picked.has(origin) !== picked.has(destination) ? Number(count) : 0,
    ),
  );
}

test.each([
  ["route-forest", traffic],
  ["route-matching", traffic],
  ["airport-cut", flightsCut],
])("%s: the default is feasible, is right about its value, and reaches 99% of greedy's", async (name, f) => {
  const { input, constraints } = exampleJob(name);
  const rows = tableOf(input.path);
  const { selected, value } = await workspace().run(resolve(`examples/${name}.yaml`));
  const picks = selected.map((id) => (input.id ? rows.findIndex((row) => row[input.id] === id) : Number(id)));
  expect([isFeasible({ rows, constraints }, picks), near(value, f(picks, rows))]).toEqual([true, true]);
  expect(value).toBeGreaterThanOrEqual(
    0.99 * (await runExample(name, { algorithm: { type: "lazy-greedy" } })).value,
  );
});

test("route-crews has an airport for each of its routes", async () => {
  const { selected } = await workspace().run(resolve("examples/route-crews.yaml"));
  expect(selected).toHaveLength(100);
  // Taking away the routes that have an airport to themselves must leave only cycles.
  let left = selected.map((row) => [routes[row].origin, routes[row].destination]);
  const degree = (airport) => left.flat().filter((other) => other === airport).length;
  for (const _ of selected) left = left.filter((ends) => ends.every((airport) => degree(airport) > 1));
  expect(left.flat().filter((airport) => degree(airport) !== 2)).toEqual([]);
});

test("zipcode-quotas meets every quota as one matroid", async () => {
  const work = workspace();
  const { p, selected } = await work.run(resolve("examples/zipcode-quotas.yaml"));
  const { input, constraints } = exampleJob("zipcode-quotas");
  const rows = tableOf(input.path);
  const picked = new Set(selected);
  const picks = range(rows.length).filter((row) => picked.has(rows[row].zip_code));
  const inState = (state) => picks.filter((row) => rows[row].state === state).length;
  expect([p, picks.length, isWithinConstraints({ rows, constraints }, picks)]).toEqual([1, 2000, true]);
  expect([...new Set(rows.map(({ state }) => state))].filter((state) => inState(state) === 0)).toEqual([]);
  expect(inState("TX")).toBeGreaterThan(50);
});

test("airport-hubs starts from the included airport, and leaves out the owned and the excluded", async () => {
  const { selected, value, upperBound } = await workspace().run(resolve("examples/airport-hubs.yaml"));
  const airports = tableOf(exampleJob("airport-hubs").input.path);
  const barred = airports.filter(({ iata, state }) => state === "AK" || ["ATL", "ORD", "LAX"].includes(iata));
  expect([selected[0], selected.length, barred.filter(({ iata }) => selected.includes(iata))]).toEqual([
    "DEN",
    60,
    [],
  ]);
  expect(value / upperBound).toBeGreaterThan(0.9);
});

test("digits-mixture's value is that of its parts", async () => {
  const { selected, value, parts } = await workspace().run(resolve("examples/digits-mixture.yaml"));
  expect([selected.length, near(value, sum(parts.map((part) => part.weight * part.value)))]).toEqual([
    100,
    true,
  ]);
});

test("the script shown in docs/reference/library.md is examples/library.mjs", () => {
  expect(readFileSync("docs/reference/library.md", "utf8")).toContain(
    readFileSync("examples/library.mjs", "utf8"),
  );
});

test("test-suite picks the tests that can be worked out by hand", async () => {
  const { selected, value } = await workspace().run(resolve("examples/test-suite.yaml"));
  // 8 for checkout, 6 more for refund, and 2 each for sign-in and search.
  expect([selected.toSorted(), value]).toEqual([["checkout", "refund", "search", "sign-in"], 18]);
});

test("a chain of overlapping rows in gain order does not take a round a pick", async () => {
  const weights = range(3001).map((item) => ({ item, weight: 1 - item / 300_000 }));
  const objective = { type: "coverage", items: "items", weights: "weights.csv" };
  const chain = covering(
    range(3000).map((i) => `${i} ${i + 1}`),
    atMost(1200),
    { objective, weights },
  );
  const { picks, rounds } = await solve(await load(chain), {});
  expect(picks).toHaveLength(1200);
  expect(rounds).toBeLessThanOrEqual(30);
});

test.each([
  ["docs/guides/nightly-run.md", "zipcodes"],
  ["docs/guides/test-suite.md", "test-suite"],
  ["docs/reference/job-file.md", "test-suite"],
  ["docs/reference/constraints.md", "zipcode-quotas"],
  ["docs/reference/custom-oracles.md", "route-crews"],
  ["docs/reference/facility-location.md", "airport-hubs"],
  ["docs/reference/objectives.md", "digits-mixture"],
  ["docs/reference/cost.md", "prices"],
])("the file shown in %s is examples/%s.yaml", (page, name) => {
  const [, shown] = /```yaml\n(.*?)```/s.exec(readFileSync(page, "utf8"));
  expect(shown).toBe(readFileSync(`examples/${name}.yaml`, "utf8"));
});
