/** Seeded random constraints. A kind added to CONSTRAINTS is picked up by the tests of spans, guarantees and rounding. */
import { EVERY_OBJECTIVE, modulePath, seeded } from "./instances.ts";

/** The columns that the constraints below draw on. A region lies in one country, but a `side` of each name is in all of them. */
function constraintCells(random) {
  const name = (prefix, most) => `${prefix}${random.whole(0, most)}`;
  const country = name("c", 1);
  return {
    country,
    region: name(`${country}r`, 1),
    side: name("s", 1),
    colour: name("k", 2),
    shape: name("h", 2),
    from: name("n", 4),
    to: name("n", 4),
    via: random.chance(0.3) ? "" : name("n", 6),
    vx: random.whole(-1, 1),
    vy: random.whole(-1, 1),
    vz: random.whole(0, 2),
    due: random.whole(0, 4),
  };
}

const limit = (random, least = 1) => ({ type: "cardinality", max: random.whole(least, least + 3) });
const perhaps = (random, rule) => (random.chance(0.5) ? [rule] : []);
const quota = (by, keys) => ({ type: "partition", by, ...keys });
const graphic = { type: "graphic", endpoints: ["from", "to"] };
const linear = { type: "linear", features: ["vx", "vy", "vz"] };
const matching = { type: "matching", endpoints: ["from", "to"] };
const deadlines = { type: "module", path: modulePath("deadlines"), columns: ["due"] };
const inCountry = (country, rule) => ({ ...rule, where: { country } });

/** For each kind, the largest p that it can have, and a generator. */
export const CONSTRAINTS = {
  "size limit": [1, (r) => [limit(r)]],
  "quotas by group": [
    1,
    (r) => [
      quota("colour", { max: { k0: r.whole(0, 2), k1: 1 }, others: { max: 2 } }),
      ...perhaps(r, limit(r)),
    ],
  ],
  minimums: [
    1,
    (r) => [quota("colour", { min: r.chance(0.5) ? 1 : { k0: 2 }, max: r.whole(2, 3) }), limit(r, 3)],
  ],
  "nested quotas": [
    1,
    (r) => [
      quota(r.chance(0.5) ? "region" : ["country", "side"], { max: r.whole(1, 2) }),
      quota("country", { max: r.whole(1, 3) }),
      ...perhaps(r, limit(r)),
    ],
  ],
  "nested minimums": [
    1,
    (r) => [
      quota("region", { min: { c0r0: r.whole(0, 2), c1r1: r.whole(0, 1) }, max: 2 }),
      quota("country", { min: r.whole(0, 2), max: 3 }),
      ...perhaps(r, limit(r, 3)),
    ],
  ],
  graphic: [1, (r) => [graphic, ...perhaps(r, limit(r))]],
  linear: [1, (r) => [linear, ...perhaps(r, limit(r))]],
  module: [1, (r) => [deadlines, ...perhaps(r, limit(r))]],
  "constraints on disjoint rows": [
    1,
    (r) => [
      inCountry("c0", r.chance(0.5) ? graphic : linear),
      inCountry("c1", quota("side", { min: r.whole(0, 1), max: 1 })),
      ...perhaps(r, limit(r, 2)),
    ],
  ],
  matching: [2, (r) => [{ ...matching, max: r.chance(0.5) ? 1 : { n0: 2, n1: 0 } }, ...perhaps(r, limit(r))]],
  "bipartite matching": [
    2,
    (r) => [{ ...matching, endpoints: ["from", "colour"], max: r.whole(1, 2) }, ...perhaps(r, limit(r))],
  ],
  "hypergraph matching": [
    3,
    (r) => [{ ...matching, endpoints: ["from", "to", "via"], allowEmpty: true, max: r.whole(1, 2) }],
  ],
  "crossing quotas": [
    2,
    (r) => [quota("colour", { max: r.whole(1, 2) }), quota("shape", { max: 1 }), ...perhaps(r, limit(r))],
  ],
  "crossing minimums": [
    2,
    (r) => [
      quota("colour", { min: 1, max: r.whole(1, 2) }),
      quota("shape", { min: r.whole(0, 1), max: r.whole(1, 2) }),
      ...perhaps(r, limit(r, 3)),
    ],
  ],
  "minimums in a forest": [2, (r) => [quota("colour", { min: 1 }), graphic, ...perhaps(r, limit(r, 3))]],
  "overlapping scopes": [
    2,
    () => [inCountry("c0", graphic), { type: "cardinality", max: 2, where: { colour: ["k0", "k1"] } }],
  ],
  "an intersection of three": [3, (r) => [graphic, linear, quota("colour", { max: r.whole(1, 2) })]],
};

/** `constraintsOf` is a generator such as those above. */
export function constrainedInstance(constraintsOf, objective, seed, size) {
  const random = seeded(seed);
  const moreCells = Array.from({ length: size }, () => constraintCells(random));
  const constraints = constraintsOf(random);
  const { cells, ...rest } = EVERY_OBJECTIVE[objective](random, size);
  return { rows: cells.map((own, row) => ({ ...own, ...moreCells[row] })), constraints, ...rest };
}

/** The same instance, in some cases under a budget or two, and with rows to include and to exclude. */
export function withBudgetsAndLists(instance, seed, { budget = 0.5, lists = 0.4 } = {}) {
  const random = seeded(seed + 1e6);
  const cost = () => (random.chance(0.1) ? 0 : random.whole(1, 40) / 10);
  const rows = instance.rows.map((row) => ({ ...row, price: cost(), hours: cost() }));
  const budgets = [
    random.chance(budget) && { type: "budget", cost: "price", max: random.whole(0, 90) / 10 },
    random.chance(budget / 4) && {
      type: "budget",
      cost: "hours",
      max: random.whole(10, 60) / 10,
      where: { side: "s0" },
    },
  ];
  const order = random.shuffled([...rows.keys()]);
  return {
    ...instance,
    rows,
    constraints: [...instance.constraints, ...budgets.filter(Boolean)],
    ...(random.chance(lists) && { include: order.slice(0, random.whole(1, 2)) }),
    ...(random.chance(lists) && { exclude: order.slice(2, random.whole(3, 4)) }),
  };
}
