/** Seeded random jobs. One added to EVERY_OBJECTIVE is picked up by the tests of gains, preparation, bounds and constraints. */

import { resolve } from "node:path";
import Papa from "papaparse";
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

const pick = (random, items) => items[random.whole(0, items.length - 1)];
const cellsOf = (names, cell) => (random) =>
  Object.fromEntries([...names].map((name) => [`f${name}`, cell(random)]));
const wide = cellsOf("abcdefghij", (random) => random.whole(-8, 8) / 4 + 2 ** -10 * random.whole(0, 500));
const categories = cellsOf("abcd", (random) => pick(random, ["red", "blue", 0, 1.5]));
const bits = cellsOf(
  range(40).map((i) => `b${i}`),
  (random) => (random.chance(0.15) ? random.whole(1, 3) : 0),
);

/** The kernels work these out in 32 bits. */
const COARSE = [
  [{ similarity: "cosine" }, wide],
  [{ similarity: "euclidean", scale: 4 }, wide],
  [{ similarity: "squared-euclidean" }, wide],
  [{ similarity: "hamming" }, categories],
  [{ similarity: "jaccard" }, bits],
];

const DISTANCES = [
  [{ similarity: "euclidean-distance" }, onGrid],
  [{ similarity: "geo-distance" }, onGlobe],
  [{ similarity: "euclidean-distance" }, wide],
];

const RADII = [
  [{ similarity: "euclidean", radius: 2 }, onGrid],
  [{ similarity: "geo-distance", radius: 700 }, onGlobe],
  [{ similarity: "euclidean", radius: 4.5 }, wide],
  [{ similarity: "hamming", radius: 0.5 }, categories],
];

/** An objective over any of some similarities, with or without neighbours. `keysOf` may add tables of more points. */
const overSimilarities =
  (keysOf, choices = [...SIMILARITIES, ...COARSE]) =>
  (random, size) => {
    const choice = pick(random, choices);
    const [settings, point] = choice;
    const cells = (count) =>
      range(count).map(() => ({ ...point(random), w: random.whole(0, 4), s: random.whole(0, 30) / 10 }));
    const tables = {};
    const table = (path, count) => {
      tables[path] = cells(count);
      return { path };
    };
    const objective = {
      type: "facility-location",
      features: Object.keys(point(random)),
      ...settings,
      ...keysOf(random, size, table),
    };
    if (objective.type !== "log-determinant" && !objective.radius && random.chance(0.5))
      objective.neighbors = random.whole(1, 5);
    return {
      objective,
      tables,
      cells: cells(size),
      tolerance: COARSE.includes(choice) || point === wide ? 2e-5 : undefined,
    };
  };

const weighted = (random) => random.chance(0.5) && { weight: "w" };
const represent = (random, table) => ({
  represent: { ...table("demand.csv", random.whole(1, 12)), ...weighted(random) },
});
const reference = (random, size, table, key) => ({
  [key]: {
    ...pick(random, [
      () => table(`${key}.csv`, random.whole(1, 3)),
      () => ({ ids: [random.whole(0, size - 1)] }),
      () => ({ where: { w: 1 } }),
    ])(),
    ...(random.chance(0.5) && { strength: random.real(0.3, 1.5) }),
  },
});

const overColumns = (keysOf, cell) => (random, size) => {
  const point = cellsOf("abcde", (random) => (random.chance(0.4) ? 0 : cell(random)));
  const features = Object.keys(point(random));
  const weights = random.chance(0.5) && { weights: features.map(() => random.whole(0, 3)) };
  return {
    objective: { features, ...weights, ...keysOf(random) },
    cells: range(size).map(() => point(random)),
  };
};

const mixtureOf =
  (...kinds) =>
  (random, size) => {
    const parts = kinds.map((kind) => EVERY_OBJECTIVE[kind](random, size));
    return {
      ...Object.assign({}, ...parts),
      tolerance: parts.find(({ tolerance }) => tolerance)?.tolerance,
      objective: {
        type: "mixture",
        parts: parts.map(({ objective }) => ({ weight: random.whole(0, 8) / 4, objective })),
      },
      cells: range(size).map((row) => Object.assign({}, ...parts.map(({ cells }) => cells[row]))),
    };
  };

const scores = (least) => (random, size) => ({
  objective: { type: "score", column: "q", allowNegative: least < 0 },
  cells: range(size).map(() => ({ q: random.whole(least, 20) / 4 })),
});

export const EVERY_MONOTONE = {
  ...MONOTONE,
  "wide rows": overSimilarities(weighted, COARSE.slice(0, 3)),
  hamming: overSimilarities(weighted, [COARSE[3]]),
  jaccard: overSimilarities(weighted, [COARSE[4]]),
  "a separate set to represent": overSimilarities((random, _, table) => ({
    ...represent(random, table),
    ...(random.chance(0.3) && { relevance: 0.5 }),
  })),
  "a query": overSimilarities((random, size, table) => ({
    ...weighted(random),
    ...reference(random, size, table, "query"),
  })),
  "owned rows": overSimilarities((random, size, table) => ({
    ...weighted(random),
    ...reference(random, size, table, "owned"),
  })),
  "a query, rows to avoid and others to represent": overSimilarities((random, size, table) => ({
    ...represent(random, table),
    ...reference(random, size, table, "query"),
    ...reference(random, size, table, "avoid"),
  })),
  "saturated coverage": overSimilarities((random, _, table) => ({
    type: "saturated-coverage",
    saturation: random.real(0.05, 1),
    ...(random.chance(0.3) ? represent(random, table) : weighted(random)),
  })),
  "monotone graph cut": overSimilarities((random) => ({
    type: "graph-cut",
    lambda: pick(random, [0, 0.3, 0.5]),
  })),
  "log-determinant": overSimilarities(
    (random) => ({ type: "log-determinant", ridge: pick(random, [1, 0.05, 3]) }),
    [...SIMILARITIES, ...COARSE].filter(([{ similarity }]) => similarity !== "squared-euclidean"),
  ),
  "feature-based": overColumns(
    (random) => ({
      type: "feature-based",
      ...pick(random, [{}, { concave: "log1p" }, { concave: "inverse" }, { concave: "min", cap: 2.5 }]),
    }),
    (random) => 10 ** random.real(-2, 1),
  ),
  "probabilistic coverage": overColumns(
    () => ({ type: "probabilistic-coverage" }),
    (random) => Math.min(1, random.real(0, 1.2)),
  ),
  score: scores(0),
  "facility location and a score": mixtureOf("dense cosine", "score"),
  "a mixture of concave objectives": mixtureOf("feature-based", "weighted coverage", "geo with neighbors"),
  "a mixture with a module": mixtureOf("monotone module", "probabilistic coverage"),
  "total distance": overSimilarities(weighted, DISTANCES),
  "coverage within a radius": overSimilarities(
    (random, size, table) => ({
      ...(random.chance(0.5) ? represent(random, table) : weighted(random)),
      ...(random.chance(0.3) && reference(random, size, table, "owned")),
    }),
    RADII,
  ),
};

export const EVERY_OBJECTIVE = {
  ...OBJECTIVES,
  ...EVERY_MONOTONE,
  "graph cut": overSimilarities((random) => ({ type: "graph-cut", lambda: pick(random, [0.7, 1, 2]) })),
  "signed score": scores(-10),
  "score with a penalty": overSimilarities((random) => ({
    type: "score",
    column: "s",
    penalty: random.real(0.1, 2),
  })),
  "a mixture with a cut": mixtureOf("cut", "score"),
};

/** Those that are wholly in shards, and those whose multilinear extension has no closed form. */
export const BUILT_IN = Object.keys(EVERY_OBJECTIVE).filter((kind) => !kind.includes("module"));
export const SAMPLED = Object.keys(EVERY_OBJECTIVE).filter((kind) =>
  /module|saturated|determinant|feature-based|concave/.test(kind),
);

/** Some rows repeat an earlier one. There may be a size limit, and quotas on up to two columns. */
export function randomInstance(kind, seed, size) {
  const random = seeded(seed);
  const { cells, ...rest } = EVERY_OBJECTIVE[kind](random, size);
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

/** An instance as the files of a job. */
export function filesOf({ rows, weights, edges, tables, tolerance: _, ...job }, more = {}) {
  const all = Object.entries({ "test.csv": rows, ...tables, "weights.csv": weights, "edges.csv": edges });
  return {
    ...Object.fromEntries(
      all.filter(([, table]) => table).map(([path, table]) => [path, Papa.unparse(table)]),
    ),
    "job.json": JSON.stringify({ input: { path: "test.csv" }, ...job, ...more }),
  };
}
