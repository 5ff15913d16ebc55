/** Tables as other programs write them give the picks of their clean form, or a refusal with the true cause. */
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { clustered, npy } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { csv, houses, jsonLines, parquet, picked, pickedFrom, refusedFrom } from "../support/tables.ts";

const HOUSES = houses();
const COLUMNS = Object.keys(HOUSES[0]);
const byColumn = (make) =>
  Object.fromEntries(COLUMNS.map((name) => [name, make(HOUSES.map((row) => row[name]))]));
const changed = (change) => csv(HOUSES.map((row, i) => ({ ...row, ...change(row, i) })));
const money = (value, locale) => value.toLocaleString(locale, { minimumFractionDigits: 2 });

test.each([
  [
    "percentages and dollars",
    "t.csv",
    changed(({ height, price }) => ({ height: `${height}%`, price: `$${money(price, "en")}` })),
  ],
  [
    "units and euros",
    "t.csv",
    changed(({ height, price }) => ({
      height: `${money(height, "de")} m`,
      price: `${money(price, "de")} €`,
    })),
  ],
  ["orient split", "t.json", { columns: COLUMNS, index: range(24), data: HOUSES.map(Object.values) }],
  ["orient columns, indented", "t.json", byColumn((cells) => ({ ...cells }))],
  ["orient index", "t.json", { ...HOUSES }],
  ["lists by column", "t.json", byColumn((cells) => cells)],
  ["records under a key", "t.json", JSON.stringify({ count: 24, data: HOUSES })],
  [
    "an index of pandas",
    "t.parquet",
    parquet(HOUSES.map((row, i) => ({ ...row, __index_level_0__: (i * 7) % 24 }))),
  ],
  ["Parquet under another ending", "t.parquet.gzip", parquet(HOUSES)],
  ["JSON Lines with no ending", "table", gzipSync(jsonLines(HOUSES))],
])("%s", async (_, name, content) => {
  const { selected, value } = await pickedFrom("t.csv", csv(HOUSES));
  expect(await pickedFrom(name, content)).toMatchObject({ selected, value: expect.closeTo(value, 6) });
});

describe("vectors", () => {
  const VECTORS = clustered(seeded(1), 24, 8).map((vector) => vector.map((x) => Number(x.toFixed(3))));
  const inCells = (write) => csv(VECTORS.map((vector, i) => ({ emb: write(vector, i), note: "a" })));
  const clean = async () => (await pickedFrom("v.npy", npy(VECTORS, { double: true }))).indexes;

  test.each([
    ["NumPy's matrix of one row", (v) => `[[${v.join("  ")}]]`],
    ["NumPy's wrapped lines", (v) => `[ ${v.slice(0, 5).join(" ")}\n ${v.slice(5).join(" ")} ]`],
    ["NumPy's repr", (v) => `array([${v.join(", ")}], dtype=float32)`],
    ["a list of NumPy's floats", (v) => `[${v.map((x) => `np.float32(${x})`).join(", ")}]`],
    ["PyTorch", (v) => `tensor([${v.join(", ")}], device='cuda:0')`],
    ["a tuple", (v) => `(${v.join(", ")})`],
    ["PostgreSQL", (v) => `{${v}}`],
    ["pgvector's sparse form", (v) => `{${v.map((x, i) => `${i + 1}:${x}`)}}/8`],
    ["Spark's dense form", (v) => `DenseVector([${v.join(", ")}])`],
    ["Spark's sparse form", (v) => `(8,[${range(8)}],[${v}])`],
    ["Spark's arrays", (v) => `WrappedArray(${v.join(", ")})`],
    ["bare numbers", (v) => v.join(" ")],
  ])("as %s", async (_, write) => {
    expect((await pickedFrom("t.csv", inCells(write))).indexes).toEqual(await clean());
  });

  test.each([
    ["t.txt", VECTORS.map((vector) => vector.map((x) => x.toExponential(18)).join(" ")).join("\n")],
    ["t.csv", `id,${range(8)}\n${VECTORS.map((vector, i) => `r${i},${vector}`).join("\n")}`],
    ["t.json", JSON.stringify(VECTORS)],
    ["three-d.npy", npy(VECTORS, { double: true, shape: [24, 2, 4] })],
  ])("as the rows of %s", async (name, content) => {
    expect(await pickedFrom(name, content)).toMatchObject({ rows: 24, indexes: await clean() });
  });

  test.each([
    [
      (v) => `[${v.slice(0, 3).join(" ")} ... ${v.slice(5).join(" ")}]`,
      /row 1 .*"emb".*lost.*(Parquet|tolist)/s,
    ],
    [(v, i) => `[${i === 9 ? v.with(2, "oops") : v}]`, /row 10 .*"emb".*"oops" is not a number/],
    [(v) => `[${v}`, /row 1 .*"emb"/],
  ])("that do not parse are refused, and not read as words: %#", async (write, message) => {
    expect(await refusedFrom("t.csv", inCells(write))).toMatch(message);
  });
});

test("TRUE and FALSE are 1 and 0", async () => {
  const withLift = (yes, no) =>
    pickedFrom(
      "t.csv",
      changed((_, i) => ({ lift: i % 3 ? yes : no })),
      "--features",
      "height,price,lift",
    );
  const { selected, value } = await withLift(1, 0);
  expect(await withLift("TRUE", "FALSE")).toMatchObject({ selected, value });
});

test.each([
  [
    changed((row, i) => ({ price: i === 7 ? "ask us" : row.price })),
    /row 8 .*"price": "ask us" is not a number.*--ignore price/,
  ],
  [
    changed((row, i) => ({ price: `${i === 7 ? "£" : "$"}${row.price}` })),
    /row 8 .*is in "£", and rows above it are in "\$"/,
  ],
  [
    `,height,height,price\n,min,max,min\nid,,,\n${HOUSES.map((row) => `${row.id},1.5,${row.height},${row.price}`).join("\n")}`,
    /second line of the header/,
  ],
])("a column of numbers that does not parse is refused: %#", async (content, message) => {
  expect(await refusedFrom("t.csv", content)).toMatch(message);
});

test("a JSON array of over 8 MB is read, in a dry run too", async () => {
  const rows = houses(3000).map((row) => ({ ...row, padding: "x".repeat(3000) }));
  const work = workspace({ "t.json": JSON.stringify(rows) });
  expect((await work.json("select", "t.json", "-k", "5", "--dry-run")).rowCount / 3000).toBeCloseTo(1, 1);
  expect((await picked(work, "t.json")).rows).toBe(3000);
});

test("GeoJSON points are places, and other shapes are refused", async () => {
  const places = HOUSES.map(({ id, height, price }) => ({
    id,
    latitude: height - 50,
    longitude: price / 20,
  }));
  const features = places.map(({ id, latitude, longitude }) => ({
    type: "Feature",
    properties: { id },
    geometry: { type: "Point", coordinates: [longitude, latitude] },
  }));
  const { selected, value } = await pickedFrom("t.csv", csv(places));
  const collection = (features) => ({ type: "FeatureCollection", features });
  expect(await pickedFrom("t.geojson", collection(features))).toMatchObject({ selected, value });
  const line = { type: "Feature", geometry: { type: "LineString", coordinates: [] } };
  expect(await refusedFrom("t.geojson", collection([...features, line]))).toContain(
    'feature 25: its geometry is "LineString"',
  );
});

test("a code page that the picks cannot depend on needs no option, and its bytes are kept", async () => {
  const work = workspace({
    "t.csv": Buffer.from(
      changed((_, i) => ({ owner: `Zoë${i}` })),
      "latin1",
    ),
  });
  const { selected } = await picked(work, "t.csv", "--output", "picked.csv");
  expect(selected).toEqual((await pickedFrom("t.csv", csv(HOUSES))).selected);
  expect(work.read("picked.csv", "latin1")).toContain(",Zoë");
});

test.each([
  ["\x89HDF\r\n\x1a\n", "an HDF5 file"],
  ["\x80\x04\x95", "a Python pickle"],
  ["SQLite format 3\0", "an SQLite database"],
  ["\xd0\xcf\x11\xe0\xa1\xb1", "an old Excel workbook"],
  ["BZh91AY&SY", "compressed by bzip2"],
  ["version https://git-lfs.github.com/spec/v1\n", "a Git LFS pointer"],
])("a format that is not read is named by its first bytes: %#", async (start, name) => {
  expect(await refusedFrom("t.csv", Buffer.from(start.padEnd(64, "\0"), "latin1"))).toContain(
    `t.csv: this is ${name}`,
  );
});
