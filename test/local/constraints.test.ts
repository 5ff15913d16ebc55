import { describe, expect, test } from "vitest";
import { keepFeasible, openSpan } from "../../src/constraints/intersection/constraints.ts";
import { meetMinimums } from "../../src/constraints/intersection/minimums.ts";
import { InputError } from "../../src/shared/errors.ts";
import { CONSTRAINTS, constrainedInstance } from "../support/constraints.ts";
import { seeded } from "../support/instances.ts";
import { range, subsets } from "../support/naive.ts";
import {
  feasibleSets,
  isFeasible,
  isWithinConstraints,
  meetsMinimums,
} from "../support/naive-constraints.ts";
import { ALL_ALGORITHMS, atMost, covering, load, solve } from "../support/solve.ts";
import { sweep } from "../support/sweep.ts";

const SIZE = 8;
const holds = (set, some) => some.every((row) => set.includes(row));
const refusal = (error) => {
  if (!(error instanceof InputError && error.message.includes("cannot be met"))) throw error;
};

describe.each(Object.entries(CONSTRAINTS))("%s", (kind, [mostP, constraintsOf]) => {
  const count = kind === "module" ? 20 : 60;

  test("it allows every subset of a feasible set and nothing that breaks a constraint, and its spans follow", async () => {
    const seen = new Set();
    for (const seed of range(count)) {
      const instance = constrainedInstance(constraintsOf, "coverage", seed, SIZE);
      const feasible = feasibleSets(instance);
      const loaded = await load(instance, 1, { rangeBytes: seed % 2 ? 100 : undefined }).catch(refusal);
      expect(Boolean(loaded), `seed ${seed}`).toBe(feasible.length > 0);
      if (!loaded) continue;
      const { constraints } = loaded;
      seen.add(constraints.p);
      const all = subsets(range(SIZE));
      const allowed = all.filter((set) => keepFeasible(constraints, set).length === set.length);
      const completable = all.filter((set) => feasible.some((whole) => holds(whole, set)));
      if (constraints.p === 1) expect(allowed, `seed ${seed}`).toEqual(completable);
      else expect(allowed, `seed ${seed}`).toEqual(expect.arrayContaining(completable));
      expect(
        allowed.filter((set) => !isWithinConstraints(instance, set) || set.length > constraints.maxPicks),
        `seed ${seed}`,
      ).toEqual([]);

      const rank = (set) =>
        Math.max(...allowed.filter((some) => holds(set, some)).map(({ length }) => length));
      const random = seeded(seed);
      for (const size of range(SIZE)) {
        const set = random.shuffled(range(SIZE)).slice(0, size);
        const spanIn = (order) => {
          const span = openSpan(constraints, order);
          return range(SIZE).filter((row) => span.measure(row) > 0);
        };
        const spanned = spanIn(set);
        expect(spanIn(set.toReversed())).toEqual(spanned);
        // A set that is allowed spans just the rows that it bars. In one matroid, any set spans those that add no rank.
        if (constraints.p === 1 || rank(set) === size)
          expect(spanned, `seed ${seed}`).toEqual(
            range(SIZE).filter((row) => rank([...set, row]) === rank(set)),
          );
        // What the proofs need of p: a set spans at most p rows of any allowed set for each of its own.
        const mostSpanned = Math.max(
          ...allowed.map((some) => some.filter((row) => spanned.includes(row)).length),
        );
        expect(mostSpanned, `seed ${seed}`).toBeLessThanOrEqual(constraints.p * size);
      }
    }
    expect(Math.max(...seen)).toBe(mostP);
  });
});

const quota = (by, keys) => ({ type: "partition", by, ...keys });

describe("minimums under several matroids", () => {
  const TWO = {
    "two trees": (r) => [
      quota("region", { min: r.whole(0, 1), max: r.whole(1, 2) }),
      quota("country", { min: r.whole(0, 3), max: r.whole(2, 3) }),
      quota("colour", { min: r.whole(0, 2), max: r.whole(2, 3) }),
      ...atMost(r.whole(4, 7)),
    ],
    "a tree and a forest": (r) => [
      quota("region", { min: 1, max: r.whole(1, 2) }),
      { type: "graphic", endpoints: ["from", "to"] },
    ],
    "a tree and vectors": () => [
      quota("colour", { min: 1 }),
      { type: "linear", features: ["vx", "vy", "vz"] },
    ],
  };

  test.each(Object.entries(TWO))(
    "%s: refused just when no set meets them, and any allowed set can be completed",
    async (_, constraintsOf) => {
      const tally = { refused: 0, exchanged: 0 };
      for (const seed of range(sweep(400, 100))) {
        const instance = constrainedInstance(constraintsOf, "coverage", seed, 10);
        const loaded = await load(instance).catch(refusal);
        expect(Boolean(loaded), `seed ${seed}`).toBe(feasibleSets(instance).length > 0);
        if (!loaded) tally.refused++;
        const random = seeded(seed);
        for (let start = 0; loaded && start < 5; start++) {
          const picks = keepFeasible(loaded.constraints, random.shuffled(range(10)));
          const done = [
            ...meetMinimums(
              loaded.constraints,
              picks,
              Float64Array.from(range(10), () => random.real()),
            ),
          ];
          expect(isFeasible(instance, done), `seed ${seed}`).toBe(true);
          if (!holds(done, [...picks])) tally.exchanged++;
        }
      }
      expect(Math.min(tally.refused, tally.exchanged)).toBeGreaterThan(sweep(3, 0));
    },
  );

  test("under three or more, a small job is still refused just when no set meets them", async () => {
    const constraintsOf = () => [
      quota("colour", { min: 1 }),
      quota("shape", { max: 1 }),
      { type: "matching", endpoints: ["from", "via"], allowEmpty: true },
    ];
    const seen = new Set();
    for (const seed of range(sweep(300, 80))) {
      const instance = constrainedInstance(constraintsOf, "coverage", seed, 10);
      const loaded = await load(instance).catch(refusal);
      expect(Boolean(loaded), `seed ${seed}`).toBe(feasibleSets(instance).length > 0);
      if (loaded)
        expect(isFeasible(instance, (await solve(loaded, { seed })).picks), `seed ${seed}`).toBe(true);
      seen.add(Boolean(loaded));
    }
    expect(seen.size).toBe(2);
  });

  test("a job too hard to settle beforehand is warned of, and then fails and says why", async () => {
    // Each of 40 triangles gives one pick, but a count of endpoints promises one and a half.
    const rows = range(120).map((items) => ({
      items,
      all: "x",
      from: items,
      to: items - (items % 3) + ((items + 1) % 3),
    }));
    const loaded = await load(
      covering([], [{ type: "matching", endpoints: ["from", "to"] }, quota("all", { min: 41 })], { rows }),
    );
    expect(loaded.warnings.join()).toContain("found no way to meet every min");
    await expect(solve(loaded, {})).rejects.toThrow(
      'no selection was found that meets every min under all the constraints: all "x" has 40 of 41.',
    );
  });

  test("the pick that is worth least makes way, and the guarantee goes with it", async () => {
    const rows = [
      { items: "a b c", city: "x", kind: "big" },
      { items: "d e", city: "x", kind: "big" },
      { items: "f", city: "x", kind: "small" },
      { items: "g", city: "y", kind: "big" },
      { items: "h", city: "y", kind: "big" },
      { items: "i j", city: "y", kind: "big" },
    ];
    const constraints = [quota("city", { max: 2 }), quota("kind", { min: { small: 1 }, max: { big: 4 } })];
    const result = await solve(await load(covering([], constraints, { rows })), {});
    expect(result).toMatchObject({ value: 7, guarantee: null });
    expect(result.picks).toEqual(expect.arrayContaining([0, 2, 5]));
    expect(result.log.filter(({ replaced }) => replaced).map(({ kind }) => kind)).toEqual(["minimums"]);
  });
});

describe("minimums in one matroid", () => {
  const instance = covering(
    ["a b", "a", "c d", "a", "e f", "b"],
    [quota("half", { min: { 1: 2 } }), ...atMost(4)],
  );

  test.each([...ALL_ALGORITHMS, "subsampled", "amplified"])(
    "%s meets one with rows that add nothing",
    async (type) => {
      const { picks, guarantee } = await solve(await load(instance), { type, raw: true });
      expect(meetsMinimums(instance, picks)).toBe(true);
      expect(guarantee.p).toBe(1);
    },
  );

  test.each([0, 1, 2])("a run that is stopped after %i rounds meets them too", async (rounds) => {
    const { picks, partial } = await solve(await load(instance), {}, rounds);
    expect([isFeasible(instance, picks), partial]).toEqual([true, true]);
  });

  test("a row that must be added to a cut is the one that costs least, and no guarantee is left", async () => {
    const edges = [
      [0, 1, 9],
      [0, 3, 2],
      [0, 2, 20],
    ].map(([source, target, weight]) => ({ source, target, weight }));
    const cut = covering(range(4), [quota("half", { min: { 1: 1 }, max: { 0: 1 } })], {
      objective: { type: "cut", edges: "edges.csv" },
      edges,
    });
    expect(await solve(await load(cut), { raw: true })).toMatchObject({
      picks: [0, 3],
      value: 29,
      guarantee: null,
    });
  });
});

const PLACES = [
  ["FR", "Nord", "north"],
  ["FR", "Nord", "north"],
  ["FR", "Var", "south"],
  ["FR", "Var", "south"],
  ["IT", "Como", "north"],
  ["IT", "Como", "north"],
  ["IT", "Enna", "south"],
].map(([country, region, side], items) => ({ country, region, side, items }));
const places = (...constraints) => load(covering([], constraints, { rows: PLACES }));

test.each([
  [[quota("region", { min: 2 })], 'region "Enna" needs at least 2 picks, and has 1 row.'],
  [
    [quota("country", { min: 3, max: { IT: 2 } })],
    'country "IT" needs at least 3 picks, and may have at most 2.',
  ],
  [
    [quota("country", { min: 2 }), ...atMost(3)],
    'the minimums of country "FR", country "IT" call for 4 picks, and the size limit is 3.',
  ],
  [
    [quota("region", { min: 1 }), quota("country", { max: { FR: 1 } })],
    'the minimums of region "Nord", region "Var" call for 2 picks, and country "FR" may have at most 1.',
  ],
  [
    [quota("region", { max: 1 }), quota("country", { min: { FR: 3 } })],
    'country "FR" needs at least 3 picks, and the quotas within it allow 2.',
  ],
  [
    [quota("country", { min: { Fr: 1 } })],
    'no row has "Fr" in "country", for which there is a min. Did you mean "FR"?',
  ],
  [
    [quota("country", { min: { FR: 3 } }), quota("side", { max: 1 })],
    'the other constraints leave too few picks for the minimums. In the nearest selection found, country "FR" has 2 of 3.',
  ],
])("quotas that cannot be met are refused, with their groups named: %j", async (constraints, cause) => {
  await expect(places(...constraints)).rejects.toEqual(
    new InputError(`test.csv: the quotas cannot be met: ${cause}`),
  );
});

test("a minimum that a matching has no room for is refused", async () => {
  const rows = ["a b", "b c", "c a"].map((items) => ({ items, from: items[0], to: items[2], all: "x" }));
  const constraints = [{ type: "matching", endpoints: ["from", "to"] }, quota("all", { min: 2 })];
  await expect(load(covering([], constraints, { rows }))).rejects.toThrow(
    'all "x" needs at least 2 picks, and the matching allows it at most 1',
  );
});

test.each([
  ["regions within countries", [quota("region", { max: 1 }), quota("country", { max: 2 }), ...atMost(3)], 1],
  ["sides, which cross countries", [quota("side", { max: 1 }), quota("country", { max: 2 })], 2],
  ["sides within countries", [quota(["country", "side"], { max: 1 }), quota("country", { max: 2 })], 1],
  [
    "a crossing quota that nothing can overfill",
    [quota("side", { max: 4 }), quota("country", { max: 2 })],
    1,
  ],
  [
    "crossing quotas on rows apart",
    [quota("side", { max: 1, where: { country: "FR" } }), quota("country", { max: { IT: 1 } })],
    1,
  ],
  ["a matching between nested columns", [{ type: "matching", endpoints: ["region", "country"] }], 1],
  ["the same forest twice", Array(2).fill({ type: "graphic", endpoints: ["region", "side"] }), 1],
  [
    "a forest and a quota",
    [{ type: "graphic", endpoints: ["region", "side"] }, quota("country", { max: 1 })],
    2,
  ],
])("p for %s", async (_, constraints, p) => {
  expect(await solve(await places(...constraints), {})).toMatchObject({
    p,
    guarantee: { p, ratio: 0.9 / (p + 1) },
  });
});

test("names that no row has are warned of", async () => {
  const { warnings } = await places(quota("country", { max: { ITA: 1 } }), {
    type: "cardinality",
    max: 1,
    where: { side: "west" },
  });
  expect(warnings).toEqual([
    'test.csv: no row has "ITA" in "country", for which there is a max. Did you mean "IT"?',
    'test.csv, column "side": no row has "west", which a constraint\'s "where" names.',
    'test.csv: the cardinality constraint where side is "west" applies to no row.',
  ]);
});

test("a constraint reads no cell of the rows that it does not apply to, and names the right row of those that it does", async () => {
  const rows = [
    ["node", ""],
    ["edge", "b"],
    ["edge", "b"],
  ].map(([kind, to], items) => ({ items, kind, from: "a", to }));
  const forest = [{ type: "graphic", endpoints: ["from", "to"], where: { kind: "edge" } }];
  expect((await solve(await load(covering([], forest, { rows })), {})).stop.reason).toBe("rules");
  rows[2].to = "";
  await expect(load(covering([], forest, { rows }))).rejects.toThrow(
    'test.csv, row 3 (line 4), column "to": the cell is empty',
  );
});

test("groups by several columns stay apart when a name holds the slash", async () => {
  const rows = [
    ["a/b", "c"],
    ["a", "b/c"],
  ].map(([x, y], items) => ({ items, x, y }));
  const { details } = await solve(await load(covering([], [quota(["x", "y"], { max: 1 })], { rows })), {
    type: "lazy-greedy",
  });
  expect(details.quotas[0].groups.map(({ name }) => name)).toEqual(["a\\/b/c", "a/b\\/c"]);
});

test.each([
  [
    [
      [1, 0],
      [1, 1e-8],
    ],
    undefined,
    2,
  ],
  [
    [
      [1, 0],
      [1, 1e-10],
    ],
    undefined,
    1,
  ],
  [
    [
      [1, 0],
      [1, 1e-8],
    ],
    1e-6,
    1,
  ],
  [
    [
      [1e-200, 0],
      [0, 1e70],
    ],
    undefined,
    2,
  ],
  [
    [
      [0.1, 0.3],
      [7, 21],
      [0, 0],
    ],
    undefined,
    1,
  ],
])("the vectors %j at tolerance %s have rank %i", async (vectors, tolerance, rank) => {
  const rows = vectors.map(([x, y], items) => ({ items, x, y }));
  const { picks } = await solve(
    await load(covering([], [{ type: "linear", features: ["x", "y"], tolerance }], { rows })),
    {},
  );
  expect(picks).toHaveLength(rank);
});
