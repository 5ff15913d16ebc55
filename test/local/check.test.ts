import { resolve } from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { range } from "../support/naive.ts";

const table = ["id,x,y", ...range(300).map((i) => `r${i},1,${i * 4e-10}`), ""].join("\n");
const input = { path: "t.csv", id: "id" };
const has = (ids, digit) => ids.some((id) => id.endsWith(digit));

/** The module is `oracle`'s own text, so that the test can put the counterexample to it again. */
async function check(oracle, keys) {
  const job = keys.constraints
    ? { objective: { type: "coverage", items: "id" }, ...keys }
    : { objective: { type: "module", path: "f.mjs", ...keys } };
  const work = workspace({
    "t.csv": table,
    "f.mjs": `const has = ${has}; export default ${oracle};`,
    "job.json": { input, ...job },
  });
  const { status, stdout } = await work.blockpick("check", "job.json", "--json");
  const { checks, passed } = JSON.parse(stdout);
  expect(status).toBe(passed ? 0 : 1);
  expect(work.list(".")).toEqual(["f.mjs", "job.json", "t.csv"]);
  const violated = checks.filter(({ required, counterexample }) => required && counterexample);
  return {
    found: Object.fromEntries(
      violated.map(({ property, counterexample }) => [property, counterexample.map(({ ids }) => ids)]),
    ),
    text: async () => (await work.blockpick("check", "job.json")).stdout,
  };
}

const asConstraint = { constraints: [{ type: "module", path: "f.mjs" }] };

test("two kinds of row that are worth more together are found, and shown on the smallest sets", async () => {
  const f = (ids) => ids.length + (has(ids, "17") && has(ids, "42") ? 0.5 : 0);
  const { found, text } = await check(f, { monotone: true });
  expect(Object.keys(found)).toEqual(["submodular"]);
  const [a, b, c, d] = found.submodular.map(f);
  expect([found.submodular.map(({ length }) => length), d - c - (b - a)]).toEqual([[0, 1, 1, 2], 0.5]);
  expect(await text()).toMatch(
    /submodular +VIOLATED\. "r\d+" gains 1, but once "r\d+" is picked it gains more: 1\.5\.\n +f\(\{\}\) = 0\n.*Failed/s,
  );
});

test("a fault that needs a large set is found", async () => {
  const { found } = await check((ids) => ids.length + Math.max(0, ids.length - 40), { monotone: true });
  expect(found.submodular.map(({ length }) => length)).toEqual([39, 40, 40, 41]);
});

test("a fall in value is a violation only if the job says monotone", async () => {
  const f = (ids) => ids.length * (300 - ids.length);
  const { found } = await check(f, { monotone: true });
  expect(Object.keys(found)).toEqual(["monotone"]);
  expect(f(found.monotone[1])).toBeLessThan(f(found.monotone[0]));
  const unclaimed = await check(f, {});
  expect(unclaimed.found).toEqual({});
  expect(await unclaimed.text()).toMatch(/monotone +no, and the job does not say.*Passed/s);
});

test("negative values and random ones are found, and rounding is not", async () => {
  expect((await check((ids) => 3.5 - ids.length, {})).found["non-negative"][0]).toHaveLength(4);
  expect((await check((ids) => ids.length + Math.random(), {})).found).toHaveProperty("repeatable");
  const noisy = (ids) => ids.reduce((sum, id) => sum + Math.sqrt(Number(id.slice(1)) + 0.1), 1e6);
  expect((await check(noisy, { monotone: true })).found).toEqual({});
});

test("a knapsack fails the exchange axiom", async () => {
  const allows = (ids) => ids.reduce((sum, id) => sum + (has([id], "3") ? 2 : 1), 0) <= 6;
  const { found } = await check(allows, asConstraint);
  expect(Object.keys(found)).toEqual(["exchange"]);
  const [smaller, larger] = found.exchange;
  expect([allows(smaller), allows(larger), smaller.length < larger.length]).toEqual([true, true, true]);
  expect(larger.filter((id) => !smaller.includes(id) && allows([...smaller, id]))).toEqual([]);
});

test("a row that needs another fails the axiom on subsets, and a minimum size the one on the empty set", async () => {
  const allows = (ids) => !has(ids, "7") || has(ids, "8");
  const { subsets } = (await check(allows, asConstraint)).found;
  expect([subsets.map(allows), subsets.map(({ length }) => length)]).toEqual([
    [true, false],
    [2, 1],
  ]);
  expect((await check((ids) => ids.length > 0, asConstraint)).found).toHaveProperty("empty set", [[]]);
});

test("vectors at the edge of the tolerance are found not to be a matroid", async () => {
  const { found } = await check(() => 0, {
    constraints: [{ type: "linear", features: ["x", "y"], tolerance: 8e-8 }],
  });
  expect(found).toHaveProperty("exchange");
});

test.each(["route-crews", "airport-cut", "test-suite"])("%s passes", async (name) => {
  const result = await workspace().json("check", resolve(`examples/${name}.yaml`), "--trials", "40");
  expect(result).toMatchObject({ passed: true, trials: 40, p: 1 });
});
