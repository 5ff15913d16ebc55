/** How well `select` picks from tables of numbers, categories, dates and gaps, by measures taken outside the product. */
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { clustered, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";
import {
  beaten,
  csv,
  euclidean,
  gower,
  houses,
  meanDistance,
  normal,
  oneOf,
  picked,
  pickedFrom,
  refused,
  refusedFrom,
} from "../support/tables.ts";

const named = (points, nameOf = (i) => "uvw"[i]) =>
  csv(points.map((point) => Object.fromEntries(point.map((x, i) => [nameOf(i), x]))));

test("two far clusters of 20,000 rows share the picks", async () => {
  const random = seeded(1);
  const points = range(40_000).map((i) => [normal(random) + (i < 20_000 ? 0 : 50), normal(random)]);
  const { indexes } = await pickedFrom("t.csv", named(points), "-k", "10");
  expect(Math.abs(indexes.filter((row) => row < 20_000).length - 5)).toBeLessThanOrEqual(1);
});

test("a small, scattered class gets picks beside a large, dense one", async () => {
  const random = seeded(2);
  const points = range(1000).map((i) =>
    range(2).map(() => (i < 950 ? 0.3 * normal(random) : random.real(2, 10))),
  );
  const { indexes } = await pickedFrom("t.csv", named(points), "-k", "100");
  expect(indexes.filter((row) => row >= 950).length).toBeGreaterThan(15);
  expect(beaten(euclidean(points), 1000, indexes.slice(0, 20))).toBe(100);
});

test("spectra with noise just below 0 are compared by distance, and embeddings by cosine", async () => {
  const random = seeded(3);
  const spectra = range(200).map(() => {
    const concentration = random.real(0.1, 2);
    return range(40).map((i) => concentration * Math.exp(-((i - 20) ** 2) / 18) + 0.002 * normal(random));
  });
  const { indexes, job } = await pickedFrom(
    "t.csv",
    named(spectra, (i) => `nm${900 + 20 * i}`),
    "-k",
    "10",
  );
  expect(job.objective.similarity).toBe("euclidean-distance");
  expect(beaten(euclidean(spectra), 200, indexes)).toBe(100);
  const embeddings = await pickedFrom(
    "t.csv",
    named(clustered(random, 50, 40), (i) => `e${i}`),
  );
  expect(embeddings.job.objective.similarity).toBe("cosine");
});

test.each([999_999_999, -1e30])("one income of %d does not erase its column", async (outlier) => {
  const random = seeded(4);
  const points = range(1000).map(() => [normal(random), normal(random)]);
  const rows = points.map(([a, b]) => ({ income: 50_000 + 15_000 * a, age: 40 + 12 * b }));
  const distanceWith = async (more) => {
    const { indexes } = await pickedFrom("t.csv", csv([...rows, ...more]), "-k", "20");
    return meanDistance(
      euclidean(points),
      1000,
      indexes.filter((row) => row < 1000),
    );
  };
  expect(await distanceWith([{ income: outlier, age: 30 }])).toBeLessThan(1.05 * (await distanceWith([])));
});

test("numbers, categories, booleans and dates count together, and a label stays out", async () => {
  const random = seeded(5);
  const rows = range(600).map((i) => ({
    customer_id: i,
    plan: oneOf(random, [..."ABCDE"]),
    region: oneOf(random, ["north", "south", "east"]),
    member: random.chance(0.3),
    joined: random.whole(0, 2000),
    children: random.whole(0, 3),
    label: oneOf(random, ["yes", "no"]),
  }));
  const dated = rows.map((row) => ({
    ...row,
    joined: new Date(864e5 * row.joined).toISOString().slice(0, 10),
  }));
  const { indexes, job, said } = await pickedFrom("t.csv", csv(dated), "-k", "50");
  const features = ["plan", "region", "member", "joined", "children"];
  expect(indexes).toHaveLength(50);
  expect(job.objective).toMatchObject({
    features,
    kinds: { plan: "category", member: "boolean", joined: "date" },
  });
  expect(said).toMatch(/left out +"label": /);
  expect(beaten(gower(rows, features), 600, indexes)).toBe(100);
});

test("the fit is in the distance that docs/reference/mixed-tables.md defines", async () => {
  const random = seeded(6);
  const rows = range(60).map(() => ({
    x: random.real(0, 900),
    colour: oneOf(random, [..."rgb"]),
    on: random.chance(0.5),
  }));
  const mean = sum(rows.map(({ x }) => x)) / 60;
  const deviation = Math.sqrt(sum(rows.map(({ x }) => (x - mean) ** 2)) / 60);
  const distance = (i, j) => {
    const [a, b] = [rows[i], rows[j]];
    return Math.hypot((a.x - b.x) / deviation, 2 * (a.colour !== b.colour), 2 * (a.on !== b.on));
  };
  const { indexes, fit } = await pickedFrom("t.csv", csv(rows));
  expect(fit.mean).toBeCloseTo(meanDistance(distance, 60, indexes), 5);
});

test("strings of bits are compared bit by bit", async () => {
  const random = seeded(7);
  const prints = range(120).map((i) =>
    range(64).map((bit) => Number(random.chance(bit % 10 === i % 10 ? 0.8 : 0.03))),
  );
  const table = csv(prints.map((bits, i) => ({ name: `m${i}`, fp: bits.join("") })));
  const { indexes } = await pickedFrom("t.csv", table, "-k", "10", "--similarity", "jaccard");
  expect(new Set(indexes.map((row) => row % 10)).size).toBe(10);
});

test("rows with empty cells are kept on request", async () => {
  const random = seeded(8);
  const points = clustered(random, 200, 50).map((point) => point.map((x) => x + 9));
  const gaps = points.map((point) =>
    point.map((x) => (random.chance(0.02) ? oneOf(random, ["", "NA", "?"]) : x)),
  );
  const work = workspace({ "t.csv": named(gaps, (i) => `v${i}`) });
  expect(await refused(work, "t.csv")).toContain("To keep them, set it to keep");
  const { rows, indexes, warnings } = await picked(work, "t.csv", "-k", "20", "--empty-cells", "keep");
  expect([rows, warnings]).toEqual([200, [expect.stringContaining("empty")]]);
  expect(beaten(euclidean(points), 200, indexes)).toBeGreaterThanOrEqual(99);
});

test("a column in which each row has a code of its own is not compared", async () => {
  const table = csv(range(30).map((i) => ({ id: i, packed: Buffer.from(`vector ${i}`).toString("base64") })));
  expect(await refusedFrom("t.csv", table)).toContain('"packed": most rows have a value of their own');
});

test("a row of an array that has a NaN is dropped on request", async () => {
  const vectors = clustered(seeded(9), 30, 4);
  const { indexes } = await pickedFrom("v.npy", npy(vectors.toSpliced(3, 1)));
  const spoilt = npy(vectors.with(3, [1, Number.NaN, 2, 3]));
  expect(await pickedFrom("v.npy", spoilt, "--empty-cells", "drop")).toMatchObject({
    dropped: 1,
    indexes: indexes.map((row) => row + Number(row >= 3)),
  });
});

test("a matrix that seems to hold distances is told the key for that", async () => {
  const work = workspace({
    "d.npy": npy(range(8).map((i) => range(8).map((j) => Math.abs(i - j)))),
    "job.json": {
      objective: { type: "facility-location", matrix: "d.npy" },
      constraints: [{ type: "cardinality", max: 3 }],
    },
  });
  expect((await work.blockpick("run", "job.json")).stderr).toMatch(/distances(: | to )true/);
});

test("the rank, gain and weight of a selection.csv are not features", async () => {
  const work = workspace({ "t.csv": csv(houses(60)) });
  await picked(work, "t.csv", "-k", "30");
  work.write("again.csv", work.read("out/selection.csv"));
  expect((await picked(work, "again.csv")).job.objective.features).toEqual(["height", "price"]);
});

test("fewer picks than were asked for are explained by the user's columns", async () => {
  const table = csv(range(30).map((i) => ({ stars: i % 3, shop: `s${i % 2}` })));
  expect((await pickedFrom("t.csv", table, "--features", "stars")).stop.message).toMatch(
    /fewer than the 5 that you asked for.*repeat a pick in "stars".*--fill, or add columns with --features/,
  );
  expect((await pickedFrom("t.csv", table, "--per", "shop=1")).stop.message).toContain(
    'quota on "shop" is full',
  );
});

test("a date whose order is in doubt is left out with the reason, until --as settles it", async () => {
  const table = csv(houses().map((row, i) => ({ ...row, sold: `0${1 + (i % 9)}/0${1 + (i % 7)}/2024` })));
  expect((await pickedFrom("t.csv", table)).said).toContain('"sold": the day or the month could come first');
  expect((await pickedFrom("t.csv", table, "--as", "sold=day-first")).job.objective.kinds).toEqual({
    sold: "day-first",
  });
  expect(await refusedFrom("t.csv", table, "--as", "sold=boolean")).toContain("is neither true nor false");
});
