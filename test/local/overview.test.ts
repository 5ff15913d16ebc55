/** What the report shows of the data, against plain computations on all the rows. */
import { expect, test } from "vitest";
import { HistogramBuilder, massesOf } from "../../src/shared/histogram.ts";
import { denseMatrix, project } from "../../src/shared/principal-axes.ts";
import { workspace } from "../support/cli.ts";
import { seeded } from "../support/instances.ts";
import { distanceOf, range, sum } from "../support/naive.ts";
import { atMost } from "../support/solve.ts";
import { csv, normal, oneOf, sentences, tfIdf } from "../support/tables.ts";

async function run(rows, objective, constraints, files = {}) {
  const job = { input: { path: "t.csv", id: "id" }, objective, constraints };
  const work = workspace({
    "t.csv": csv(rows.map((row, i) => ({ id: `r${i}`, ...row }))),
    "job.json": job,
    ...files,
  });
  const { status, stdout, stderr } = await work.blockpick("run", "job.json", "--out", "out");
  expect(status, stderr).toBe(0);
  const [result, details] = ["result", "details"].map((name) => JSON.parse(work.read(`out/${name}.json`)));
  return { ...result, ...details, stdout, page: work.read("out/report.html") };
}

const namesFor = (width) => range(width).map((i) => `f${i}`);
const rowsOf = (points) =>
  points.map((point) => Object.fromEntries(point.map((value, i) => [`f${i}`, value])));

/** Three clusters, whose centres lie on one plane. */
function clusters(count, width, seed = 1) {
  const random = seeded(seed);
  return range(count).map((row) =>
    range(width).map((axis) => Number(((axis % 3 === row % 3 ? 12 : 1) + normal(random)).toFixed(3))),
  );
}

const cosine = (a, b) => sum(a.map((x, i) => x * b[i])) / Math.hypot(...a) / Math.hypot(...b);

test.each([
  ["distances of few columns", 3, { similarity: "euclidean-distance" }],
  ["distances of many columns", 12, { similarity: "euclidean-distance" }],
  ["a reduced problem", 3, { similarity: "euclidean-distance", search: "approximate" }],
  ["a scale and neighbours", 3, { similarity: "euclidean", scale: 2, neighbors: 40 }],
  ["places", 2, { similarity: "geo", scale: 200 }],
  ["cosines", 12, { similarity: "cosine" }],
  ["weights", 3, { similarity: "euclidean-distance", weight: "w" }],
])("the curve, the histogram and the worst rows are right for %s", async (_, width, keys) => {
  const points = clusters(700, width);
  const weights = points.map((_, row) => (keys.weight ? 1 + (row % 5) : 1));
  const rows = rowsOf(points).map((row, i) => ({ ...row, w: weights[i] }));
  const { indexes, overview, fit } = await run(
    rows,
    { type: "facility-location", features: namesFor(width), ...keys },
    atMost(30),
  );
  const isSimilarity = keys.similarity === "cosine";
  const between = isSimilarity ? cosine : distanceOf(keys);
  const fitsFor = (picks) =>
    points.map((point) =>
      (isSimilarity ? Math.max : Math.min)(...picks.map((pick) => between(point, points[pick]))),
    );
  const shareWhere = (fits, test) => sum(weights.filter((_, row) => test(fits[row]))) / sum(weights);

  expect(overview.curve.points.map(([picks]) => picks)).toEqual(range(30).map((i) => i + 1));
  for (const [picks, mean] of overview.curve.points)
    expect(
      (mean * sum(weights)) / sum(fitsFor(indexes.slice(0, picks)).map((own, row) => own * weights[row])),
    ).toBeCloseTo(1, 3);

  const fits = fitsFor(indexes);
  const { bars, quantiles } = overview.nearness;
  expect([sum(bars.picks), sum(bars.others)]).toEqual([expect.closeTo(1, 3), expect.closeTo(1, 3)]);
  for (const bar of range(bars.picks.length).slice(1)) {
    const below = shareWhere(fits, (own) => own < bars.from + bar * bars.step);
    expect(Math.abs(sum(bars.picks.slice(0, bar)) - below)).toBeLessThan(0.01);
  }
  const meanOf = (shares) => sum(shares.map((share, bar) => share * (bars.from + (bar + 0.5) * bars.step)));
  expect(meanOf(bars.others) / fit.random.mean).toBeCloseTo(1, 1);
  for (const { share, picks } of quantiles)
    expect(
      Math.abs(shareWhere(fits, (own) => (isSimilarity ? own >= picks : own <= picks)) - share),
    ).toBeLessThan(0.01);

  const worst = range(points.length)
    .sort((a, b) => (isSimilarity ? fits[a] - fits[b] : fits[b] - fits[a]))
    .slice(0, 20);
  expect(overview.worst.map(({ id }) => id)).toEqual(worst.map((row) => `r${row}`));
  overview.worst.forEach(({ fit, rank, cells }, i) => {
    const row = worst[i];
    expect([fit / fits[row], between(points[row], points[indexes[rank - 1]]) / fits[row]]).toEqual([
      expect.closeTo(1, 4),
      expect.closeTo(1, 4),
    ]);
    expect(cells).toEqual(overview.columns.map((column) => String(rows[row][column])));
  });
});

test("under a radius the curve is the share within it, and owned rows count from the start", async () => {
  const points = clusters(300, 3);
  const objective = {
    type: "facility-location",
    features: namesFor(3),
    similarity: "euclidean",
    radius: 1.2,
    owned: ["r0"],
  };
  const { indexes, overview, stdout, fit } = await run(rowsOf(points), objective, atMost(8));
  const distance = distanceOf(objective);
  const within = (picks) =>
    points.filter((point) => [0, ...picks].some((pick) => distance(point, points[pick]) <= 1.2)).length / 300;
  expect(overview.curve.points).toEqual(
    range(8).map((i) => [i + 1, expect.closeTo(within(indexes.slice(0, i + 1)), 4)]),
  );
  expect(fit.within.share).toBeCloseTo(within(indexes), 9);
  expect(stdout.split("\n")[1]).toMatch(
    /^The picks do better than random picks: [\d.]+% of the table is within 1.2 of a pick/,
  );
});

test("the curve of text ends at its TF-IDF fit, and its picks have places", async () => {
  const texts = sentences(200);
  const objective = {
    type: "facility-location",
    features: ["text"],
    kinds: { text: "text" },
    similarity: "cosine",
  };
  const { indexes, overview } = await run(
    texts.map((text) => ({ text })),
    objective,
    atMost(10),
  );
  const distance = tfIdf(texts);
  const mean =
    sum(range(200).map((row) => 1 - Math.min(...indexes.map((pick) => distance(row, pick))))) / 200;
  expect(overview.curve.points.at(-1)).toEqual([10, expect.closeTo(mean, 3)]);
  expect(new Set(overview.picks.map(({ at }) => String(at))).size).toBe(10);
});

test.each([
  ["facility-location", { similarity: "euclidean-distance" }],
  ["facility-location", { similarity: "cosine" }],
  ["facility-location", { similarity: "cosine", search: "approximate" }],
  ["spread", { similarity: "euclidean" }],
  ["log-determinant", { similarity: "cosine" }],
])("the projection for %s with %o keeps clusters apart", async (type, keys) => {
  const { indexes, overview } = await run(
    rowsOf(clusters(300, 12)),
    { type, features: namesFor(12), ...keys },
    atMost(12),
  );
  const gaps = overview.picks.flatMap((a) =>
    overview.picks.map((b) => ({
      isAlike: indexes[a.rank - 1] % 3 === indexes[b.rank - 1] % 3,
      gap: Math.hypot(a.at[0] - b.at[0], a.at[1] - b.at[1]),
    })),
  );
  const [alike, unlike] = [true, false].map((wanted) =>
    gaps.filter(({ isAlike }) => isAlike === wanted).map(({ gap }) => gap),
  );
  expect(Math.min(...unlike)).toBeGreaterThan(2 * Math.max(...alike));
  expect([overview.projection.others.length, overview.projection.kept > 0.9]).toEqual([288, true]);
});

test.each(["hamming", "jaccard"])(
  "the projection under %s puts equal rows together, and others apart",
  async (similarity) => {
    const points = range(60).map((row) => range(40).map((axis) => Number(axis % 3 === row % 3)));
    const { overview } = await run(
      rowsOf(points),
      { type: "facility-location", features: namesFor(40), similarity },
      atMost(3),
    );
    const places = new Set(overview.picks.map(({ at }) => String(at)));
    expect([places.size, new Set(overview.projection.others.map(String)), overview.projection.kept]).toEqual([
      3,
      places,
      1,
    ]);
  },
);

test("a plane in many dimensions keeps its distances, whatever one outlier does", () => {
  const random = seeded(2);
  const flat = range(200).map(() => [3 * normal(random), normal(random)]);
  const rows = [...flat.map(([a, b]) => [0.6 * a, 5, 0.8 * a, b, 7]), [0, 1e6, 0, 0, 0]];
  const { points, kept } = project(denseMatrix(rows.flat(), 5));
  for (const row of range(199))
    expect(
      Math.hypot(points[2 * row] - points[2 * row + 2], points[2 * row + 1] - points[2 * row + 3]),
    ).toBeCloseTo(Math.hypot(flat[row][0] - flat[row + 1][0], flat[row][1] - flat[row + 1][1]), 6);
  expect(kept).toBeCloseTo(1, 9);
  expect([...project(denseMatrix([1, 2, 1, 2, 1, 2], 2)).points]).toEqual([0, 0, 0, 0, 0, 0]);
});

test("histograms of parts add up to that of the whole, and hold each value in its bin", () => {
  const random = seeded(3);
  const values = range(5000).map((i) => (i % 50 ? Math.exp(6 * normal(random)) : 0));
  const histogramOf = (some) => {
    const builder = new HistogramBuilder();
    for (const value of some) builder.add(value, 1);
    return builder.histogram;
  };
  const joined = new HistogramBuilder();
  for (const [start, end] of [
    [0, 10],
    [10, 4000],
    [4000, 5000],
  ])
    joined.addAll(histogramOf(values.slice(start, end)));
  expect(joined.histogram).toEqual(histogramOf(values));
  const masses = massesOf(joined.histogram);
  expect(masses.length).toBeLessThanOrEqual(512);
  expect(masses.map(({ weight }) => weight)).toEqual(
    masses.map(({ low, high }) => values.filter((value) => value >= low && value < high).length),
  );
});

test("the main columns are compared as numbers, dates or categories, and names are not", async () => {
  const random = seeded(4);
  const rows = range(240).map((row) => ({
    name: `name ${row}`,
    size: row,
    day: new Date(Date.UTC(2024, 0, 1 + row)).toISOString().slice(0, 10),
    colour: oneOf(random, ["red", "red", "green", ""]),
    team: `t${row % 30}`,
  }));
  const objective = { type: "facility-location", features: ["size"], similarity: "euclidean-distance" };
  const { indexes, overview, quotas } = await run(rows, objective, [
    ...atMost(21),
    { type: "partition", by: "team", max: 1 },
  ]);
  const [size, day, colour, ...others] = overview.compared.columns;
  const middle = indexes.toSorted((a, b) => a - b)[10];
  expect([size.medians, day.medians, day.isDate, others]).toEqual([
    [middle, 119],
    [middle, 119].map((row) => Date.UTC(2024, 0, 1 + row)),
    true,
    [],
  ]);
  const { from, step, picks } = size.bars;
  expect(picks).toEqual(
    picks.map((_, bar) =>
      expect.closeTo(indexes.filter((row) => Math.floor((row - from) / step) === bar).length / 21, 4),
    ),
  );
  const shareOf = (some, name) =>
    expect.closeTo(some.filter((row) => rows[row].colour === name).length / some.length, 4);
  expect(colour.categories.toSorted((a, b) => a.name.localeCompare(b.name))).toEqual(
    ["", "green", "red"].map((name) => ({
      name,
      picks: shareOf(indexes, name),
      rows: shareOf(range(240), name),
    })),
  );
  const used = new Set(indexes.map((row) => rows[row].team));
  expect(quotas[0].unpicked).toEqual(
    range(30).flatMap((i) => (used.has(`t${i}`) ? [] : { name: `t${i}`, rows: 8 })),
  );
});

test.each([1, 3])("coverage in %i shards lists the heaviest items that no pick has", async (shards) => {
  const random = seeded(5);
  const lists = range(80).map(() => [...new Set(range(4).map(() => `w${random.whole(0, 89)}`))]);
  const weightOf = (item) => 1 + Number(item.slice(1));
  const items = [...new Set(lists.flat())];
  const work = workspace({
    "t.csv": csv(lists.map((list) => ({ words: list.join(" ") }))),
    "w.csv": csv(items.map((item) => ({ item, weight: weightOf(item) }))),
    "job.json": {
      input: { path: "t.csv" },
      objective: { type: "coverage", items: "words", weights: "w.csv" },
      constraints: atMost(6),
      shards,
    },
  });
  const { indexes, coverage, value, randomValue } = await work.run("job.json");
  const missed = items
    .filter((item) => !indexes.some((row) => lists[row].includes(item)))
    .sort((a, b) => weightOf(b) - weightOf(a));
  const weight = sum(items.map(weightOf));
  expect(coverage).toEqual({
    items: items.length,
    uncovered: missed.length,
    weight,
    share: expect.closeTo(value / weight, 12),
  });
  expect(JSON.parse(work.read("out/details.json")).overview.uncovered).toEqual(
    missed.slice(0, 20).map((name) => ({
      name,
      weight: weightOf(name),
      missed: weightOf(name),
      rows: lists.filter((list) => list.includes(name)).length,
    })),
  );
  const worthOf = (picks) => sum([...new Set(picks.flatMap((row) => lists[row]))].map(weightOf));
  const expected = sum(range(400).map(() => worthOf(range(6).map(() => random.whole(0, 79))))) / 400;
  expect(Math.abs(randomValue / expected - 1)).toBeLessThan(0.2);
});

test("probabilistic coverage names the features that are likeliest to be missed", async () => {
  const rows = [
    { a: 0.9, b: 0.5, c: 0 },
    { a: 0, b: 0.5, c: 0.25 },
    { a: 0, b: 0, c: 0.01 },
  ];
  const { coverage, overview } = await run(
    rows,
    { type: "probabilistic-coverage", features: ["a", "b", "c"] },
    atMost(2),
  );
  expect(overview.uncovered.map(({ name, missed }) => [name, missed])).toEqual([
    ["c", 0.75],
    ["b", 0.25],
    ["a", expect.closeTo(0.1, 9)],
  ]);
  expect(coverage).toEqual({ items: 3, uncovered: 1, weight: 3, share: expect.closeTo(1.9 / 3, 9) });
});

test("eight times the rows and the picks make the report no larger", async () => {
  const sizeFor = async (count) => {
    const objective = {
      type: "facility-location",
      features: namesFor(3),
      similarity: "euclidean",
      scale: 1,
      neighbors: 4,
    };
    return (await run(rowsOf(clusters(count, 3)), objective, atMost(count - 1000 * Math.ceil(count / 4000))))
      .page.length;
  };
  expect((await sizeFor(45_000)) / (await sizeFor(5500))).toBeLessThan(1.15);
});
