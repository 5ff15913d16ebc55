import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { exampleJob } from "../support/examples.ts";
import { range } from "../support/naive.ts";
import { atMost, BLOCK_ALGORITHMS, covering, load, outcome, solve } from "../support/solve.ts";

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

test.each(BLOCK_ALGORITHMS)("zipcodes: %s selects the same on 1, 2 and 7 workers", async (type) => {
  const results = [];
  for (const workers of ["1", "2", "7"])
    results.push(outcome(await runExample("zipcodes", { algorithm: { type } }, "--workers", workers)));
  expect(results[1]).toEqual(results[0]);
  expect(results[2]).toEqual(results[0]);
  expect(results[0].selected.filter((id) => !/^\d{5}$/.test(id))).toEqual([]);
  expect(results[0].selected.some((id) => id.startsWith("0"))).toBe(true);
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
  ["README.md", "zipcodes"],
  ["docs/job-file.md", "test-suite"],
  ["docs/cost.md", "prices"],
])("the file shown in %s is examples/%s.yaml", (page, name) => {
  const [, shown] = /```yaml\n(.*?)```/s.exec(readFileSync(page, "utf8"));
  expect(shown).toBe(readFileSync(`examples/${name}.yaml`, "utf8"));
});
