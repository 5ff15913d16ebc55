import { describe, expect, test } from "vitest";
import { ALL_ALGORITHMS, atMost, covering, load, solve } from "../support/solve.ts";

const points = (list, settings, constraints = atMost(3)) => ({
  rows: list.map(([x, y]) => ({ x, y, zero: 0 })),
  objective: { type: "facility-location", features: ["x", "y"], ...settings },
  constraints,
});
const SAME = Array(5).fill([3, 4]);
const APART = [
  [1, 0],
  [0, 1],
  [-1, 0],
];
const SPELLINGS = ["S\u00e3o Paulo", " S\u00e3o\u00a0Paulo", "Sa\u0303o Paulo "];
const quota = (max) => [{ type: "partition", by: "half", max }];

// name, instance, number of picks, value, reason
const CASES = [
  ["duplicate rows", covering(["a b", "a b", "c", "c"], atMost(4)), 2, 3, "no-gain"],
  ["identical points", points(SAME, { similarity: "geo", scale: 9 }), 1, 5, "no-gain"],
  [
    "parallel vectors",
    points(
      [
        [1, 3],
        [0.1, 0.3],
        [7, 21],
      ],
      { similarity: "cosine" },
    ),
    1,
    3,
    "no-gain",
  ],
  [
    "more identical points than neighbours",
    points(SAME, { similarity: "cosine", neighbors: 1 }),
    3,
    3,
    "limit",
  ],
  ["more neighbours than rows", points(APART, { similarity: "cosine", neighbors: 50 }), 3, 3, "limit"],
  ["ties", covering(["a", "b", "c", "d"], atMost(2)), 2, 2, "limit"],
  ["zero weights", points(APART, { similarity: "cosine", weight: "zero" }), 0, 0, "no-gain"],
  ["zero distances", points(SAME, { similarity: "squared-euclidean" }), 0, 0, "no-gain"],
  [
    "zero vectors",
    points(
      [
        [0, 0],
        [0, 0],
      ],
      { similarity: "cosine" },
    ),
    0,
    0,
    "no-gain",
  ],
  [
    "no items",
    covering(["", ""], [], { objective: { type: "coverage", items: "items", allowEmpty: true } }),
    0,
    0,
    "no-gain",
  ],
  ["one row", points([[1, 2]], { similarity: "euclidean", scale: 1, neighbors: 4 }), 1, 1, "all-rows"],
  ["a limit above the row count", covering(["a", "b", "c"], atMost(1e12)), 3, 3, "all-rows"],
  ["no constraints", covering(["a", "b"]), 2, 2, "all-rows"],
  ["a limit of 0", covering(["a", "b"], atMost(0)), 0, 0, "limit"],
  ["a quota of 0", covering(["a", "b"], quota(0)), 0, 0, "quotas"],
  ["quotas below the limit", covering(["a", "b", "c", "d"], [...atMost(3), ...quota(1)]), 2, 2, "quotas"],
  [
    "one group written three ways",
    covering([], quota(1), { rows: SPELLINGS.map((half, items) => ({ half, items })) }),
    1,
    1,
    "quotas",
  ],
  ["items named like object keys", covering(["__proto__ constructor", "toString"]), 2, 3, "all-rows"],
];

describe.each(ALL_ALGORITHMS)("%s", (type) => {
  test.each(CASES)("%s", async (_, instance, picks, value, reason) => {
    const result = await solve(await load(instance), { type });
    expect([result.picks.length, result.value, result.stop.reason]).toEqual([picks, value, reason]);
  });

  test("a limit of 0 takes no rounds", async () => {
    expect(await solve(await load(covering(["a"], atMost(0))), { type })).toMatchObject({
      rounds: 0,
      queries: 0,
    });
  });

  test.each([Number.MIN_VALUE, 1e-17, 1e-6, 0.999999])("it ends at ε = %s", async (epsilon) => {
    const { picks } = await solve(await load(covering(["a b c", "c d", "e"])), { type, epsilon });
    expect(picks.length).toBeGreaterThan(0);
  });

  test("weights from the smallest number to the largest allowed do not stall it", async () => {
    const weights = [1e75, 1, 1e-200, 5e-324].map((weight, item) => ({ item, weight }));
    const objective = { type: "coverage", items: "items", weights: "weights.csv" };
    const { picks } = await solve(
      await load(covering(["0", "1", "2", "3", "3"], [], { weights, objective })),
      { type },
    );
    expect(picks.length).toBe(type === "block-greedy" ? 1 : 4);
  });
});
