/** Seeded random jobs. An objective added to MONOTONE or OBJECTIVES is picked up by every property test. */

import { resolve } from "node:path";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import { range } from "./naive.ts";

export function seeded(seed) {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  const real = (low = 0, high = 1) => low + (high - low) * uniformFloat64(generator);
  const whole = (low, high) => Math.floor(real(low, high + 1));
  const shuffled = (items) =>
    items
      .map((item) => [real(), item])
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  return { real, whole, shuffled, chance: (p) => real() < p };
}

const facilityLocation = (settings, point, sparse) => (random, size) => ({
  objective: {
    type: "facility-location",
    features: Object.keys(point(random)),
    ...settings,
    ...(sparse && { neighbors: random.whole(1, 5) }),
    ...(random.chance(0.5) && { weight: "w" }),
  },
  cells: range(size).map(() => ({ ...point(random), w: random.whole(0, 4) })),
});

// Small whole numbers make ties. The globe's two clusters straddle the date line and a pole.
const onGrid = (random) => ({ x: random.whole(-3, 3), y: random.whole(-3, 3) });
const signed = (random) => {
  const length = random.chance(0.1) ? 0 : 1;
  return { x: length * random.real(-1, 1), y: length * random.real(-1, 1), z: length * random.real(-1, 1) };
};
const onGlobe = (random) =>
  random.chance(0.5)
    ? { lat: random.real(-10, 10), lon: (random.chance(0.5) ? 1 : -1) * random.real(170, 180) }
    : { lat: random.real(80, 90), lon: random.real(-180, 180) };

const SIMILARITIES = [
  [{ similarity: "cosine" }, signed],
  [{ similarity: "euclidean", scale: 2 }, onGrid],
  [{ similarity: "squared-euclidean" }, onGrid],
  [{ similarity: "geo", scale: 800 }, onGlobe],
];

const itemLists = (random, size, separator) =>
  range(size).map(() => ({
    items: range(random.whole(0, 4))
      .map(() => `i${random.whole(0, size)}`)
      .join(separator),
  }));

export const modulePath = (name) => resolve(`test/support/modules/${name}.mjs`);

export const MONOTONE = {
  ...Object.fromEntries(
    SIMILARITIES.flatMap(([settings, point]) => [
      [`dense ${settings.similarity}`, facilityLocation(settings, point, false)],
      [`${settings.similarity} with neighbors`, facilityLocation(settings, point, true)],
    ]),
  ),
  coverage: (random, size) => ({
    objective: { type: "coverage", items: "items", allowEmpty: true },
    cells: itemLists(random, size, " "),
  }),
  "weighted coverage": (random, size) => ({
    objective: { type: "coverage", items: "items", separator: "|", weights: "weights.csv", allowEmpty: true },
    cells: itemLists(random, size, "|"),
    weights: range(size).map((i) => ({
      item: `i${i}`,
      weight: random.chance(0.2) ? 0 : 10 ** random.real(-2, 2),
    })),
  }),
  "monotone module": (random, size) => ({
    objective: {
      type: "module",
      path: modulePath("roots"),
      monotone: true,
      columns: ["items"],
      options: { offset: random.whole(0, 2) },
      batch: random.whole(3, 200),
    },
    cells: itemLists(random, size, " "),
  }),
};

// Some repeat, and some join a row to itself.
const links = (random, size) =>
  range(2 * size).map(() => [random.whole(0, size - 1), random.whole(0, size - 1), random.whole(0, 40) / 8]);
const blanks = (size) => range(size).map(() => ({ blank: 0 }));

export const OBJECTIVES = {
  ...MONOTONE,
  cut: (random, size) => {
    const weighted = random.chance(0.7);
    return {
      objective: { type: "cut", edges: "edges.csv" },
      cells: blanks(size),
      edges: links(random, size).map(([source, target, weight]) => ({
        source,
        target,
        ...(weighted && { weight }),
      })),
    };
  },
  "module that is not monotone": (random, size) => ({
    objective: { type: "module", path: modulePath("arrows"), options: { arrows: links(random, size) } },
    cells: blanks(size),
  }),
};

/** Those with shards, and a multilinear extension in closed form. */
export const BUILT_IN = Object.keys(OBJECTIVES).filter((kind) => !kind.includes("module"));

/** Some rows repeat an earlier one. There may be a size limit, and quotas on up to two columns. */
export function randomInstance(kind, seed, size) {
  const random = seeded(seed);
  const { cells, ...rest } = OBJECTIVES[kind](random, size);
  const rows = cells.map((own, row) => ({
    ...(random.chance(0.2) ? cells[random.whole(0, row)] : own),
    a: `a${random.whole(0, 2)}`,
    b: `b${random.whole(0, 3)}`,
  }));
  const constraints = [
    random.chance(0.7) && { type: "cardinality", max: random.whole(1, Math.ceil(size / 2)) },
    random.chance(0.6) && { type: "partition", by: "a", max: random.whole(1, Math.ceil(size / 5)) },
    random.chance(0.4) && { type: "partition", by: "b", max: random.whole(1, Math.ceil(size / 5)) },
  ].filter(Boolean);
  return { rows, constraints, ...rest };
}
