import { expect, test } from "vitest";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { seeded } from "../support/instances.ts";
import { optimum, range, sum } from "../support/naive.ts";
import { feasibleSets, isWithinConstraints, meetsMinimums } from "../support/naive-constraints.ts";
import { ALL_ALGORITHMS, atMost, load, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const EVERY_ALGORITHM = [...ALL_ALGORITHMS, "subsampled", "amplified"];
const budget = (max, keys = {}) => ({ type: "budget", cost: "price", max, ...keys });
/** Each row is its score, its price and perhaps its group. */
const priced = (rows, ...constraints) => ({
  rows: rows.map(([q, price, group = "g"]) => ({ q, price, group })),
  objective: { type: "score", column: "q" },
  constraints,
});
const run = async (instance, changes) => solve(await load(instance), changes);

test.each(EVERY_ALGORITHM)(
  "%s: a cheap row with a high ratio does not crowd out one worth 100 times more",
  async (type) => {
    const rows = [
      [2, 1],
      [200, 1000],
    ];
    for (const others of [[], [{ type: "partition", by: "group", max: 1 }]])
      expect((await run(priced(rows, budget(1000), ...others), { type })).picks).toEqual([1]);
  },
);

test.each(["ordered-blocks", "lazy-greedy"])(
  "%s: nor does one dear row crowd out many cheap ones",
  async (type) => {
    const result = await run(priced([[11, 100], ...range(100).map(() => [10, 1])], budget(100)), { type });
    expect(result).toMatchObject({
      value: 1000,
      budgets: [{ cost: "price", max: 100, spent: 100 }],
      stop: { reason: "budget" },
    });
  },
);

test("with a size limit too, a middling row can beat both the dearest and the cheapest", async () => {
  const rows = [
    [30, 100],
    ...range(10).flatMap(() => [
      [1, 0.1],
      [20, 10],
    ]),
  ];
  expect((await run(priced(rows, budget(100), ...atMost(10)))).value).toBe(200);
});

test("costs add up as the decimals that they are", async () => {
  const tenths = priced(
    [
      [1, 0.1],
      [1, 0.2],
      [5, 0.31],
    ],
    budget(0.3),
  );
  expect(await run(tenths)).toMatchObject({ value: 2, budgets: [{ spent: 0.3 }] });
  expect(
    (
      await run(
        priced(
          [
            [1, 0.1],
            [1, 0.2000000001],
          ],
          budget(0.3),
        ),
      )
    ).picks,
  ).toHaveLength(1);
});

test("costs of any size and any number of digits never exceed it", async () => {
  const exactly = (value) => BigInt(value * 2 ** 400);
  for (let seed = 0; seed < sweep(40, 15); seed++) {
    const random = seeded(seed);
    const unit = 10 ** random.whole(-30, 25);
    const rows = range(12).map(() => [random.real(1, 2), unit * random.real()]);
    const max = sum(rows.slice(0, random.whole(1, 6)).map(([, price]) => price));
    const { picks } = await run(priced(rows, budget(max)));
    expect(picks.length).toBeGreaterThan(0);
    expect(
      picks.reduce((total, row) => total + exactly(rows[row][1]), 0n) <= exactly(max),
      `seed ${seed}`,
    ).toBe(true);
  }
});

test.each(EVERY_ALGORITHM)(
  "%s stays within every budget and meets every minimum, raw or cut short",
  async (type) => {
    const kinds = Object.values(CONSTRAINTS);
    for (let seed = 0; seed < sweep(150, 50); seed++) {
      const constrained = constrainedInstance(
        kinds[seed % kinds.length][1],
        seed % 3 ? "weighted coverage" : "cut",
        seed,
        10,
      );
      const instance = withBudgetsAndLists(constrained, seed, { budget: 1 });
      if (feasibleSets(instance).length === 0) continue;
      const loaded = await load(instance);
      for (const [changes, stopAfter] of [[{ raw: true }], [{}, 1 + (seed % 7)]]) {
        const { picks } = await solve(loaded, { type, seed, epsilon: 0.4, ...changes }, stopAfter);
        expect(isWithinConstraints(instance, picks) && meetsMinimums(instance, picks), `seed ${seed}`).toBe(
          true,
        );
      }
    }
  },
);

test("under one budget alone the stated guarantee holds", async () => {
  const ratios = {
    "ordered-blocks": (0.9 * (1 - Math.exp(-0.9))) / 1.9,
    "lazy-greedy": (1 - 1 / Math.E) / 2,
  };
  for (let seed = 0; seed < sweep(150, 50); seed++) {
    const random = seeded(seed);
    const constrained = constrainedInstance(
      () => [budget(random.whole(20, 60) / 10)],
      seed % 2 ? "weighted coverage" : "score",
      seed,
      10,
    );
    const instance = {
      ...constrained,
      rows: constrained.rows.map((row) => ({ ...row, price: random.whole(0, 40) / 10 })),
    };
    const [loaded, best] = [await load(instance), optimum(instance)];
    for (const [type, ratio] of Object.entries(ratios)) {
      const { value, guarantee } = await solve(loaded, { type });
      expect(guarantee).toMatchObject({ ratio: expect.closeTo(ratio, 12), holds: "always" });
      expect(value, `seed ${seed}`).toBeGreaterThanOrEqual(ratio * best);
    }
  }
});

test("nothing is claimed beside another constraint, unless the budget cannot bind", async () => {
  const rows = range(6).map((i) => [i + 1, i + 1, `g${i % 2}`]);
  const quota = { type: "partition", by: "group", max: 1 };
  expect((await run(priced(rows, budget(8), quota))).guarantee).toBeNull();
  expect((await run(priced(rows, budget(8), ...atMost(2)))).guarantee).toBeNull();
  expect((await run(priced(rows, budget(8)), { raw: true })).guarantee).toBeNull();
  expect((await run(priced(rows, budget(8)), { type: "block-greedy" })).guarantee).toBeNull();
  expect((await run(priced(rows, budget(8), quota), { type: "amplified" })).fractional.guarantee).toBeNull();
  expect(await run(priced(rows, budget(11), quota))).toMatchObject({
    guarantee: { ratio: 0.45 },
    budgets: [{ spent: 11 }],
  });
});

test("money is kept for the minimums, and is freed as they are met", async () => {
  const rows = [
    [10, 5, "a"],
    [2, 4, "a"],
    [8, 3, "a"],
    [1, 2, "b"],
    [7, 3, "b"],
    [1, 9, "c"],
  ];
  const { picks } = await run(priced(rows, budget(11), { type: "partition", by: "group", min: { b: 1 } }));
  expect(picks.toSorted()).toEqual([0, 2, 4]);
});

test("minimums that cost too much are refused before any round", async () => {
  const instance = priced(
    [
      [1, 5, "a"],
      [1, 4, "a"],
      [1, 2.5, "b"],
    ],
    budget(6),
    { type: "partition", by: "group", min: 1 },
  );
  await expect(load(instance)).rejects.toThrow(
    'The cheapest rows that meet them cost 6.5 in "price", and the budget is 6.',
  );
});

test("a negative cost is refused by its place", async () => {
  await expect(
    load(
      priced(
        [
          [1, 1],
          [1, -2],
        ],
        budget(1),
      ),
    ),
  ).rejects.toThrow(
    'test.csv, row 2 (line 3), column "price": "-2" is out of range: a cost cannot be negative',
  );
});
