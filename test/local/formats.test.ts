import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { lookUpRows } from "../../src/input/read-table.ts";
import { workspace } from "../support/cli.ts";
import { asInstance, fixture, grid, npy } from "../support/fixtures.ts";
import { objectiveOf, range } from "../support/naive.ts";
import { atMost, load, loadFiles, runnerOf, solve } from "../support/solve.ts";

const SMALL = grid(24, 10);
const hexOf = ({ shards }) => shards.map(({ bytes }) => Buffer.from(bytes).toString("hex"));
const cosine = (keys) => ({ type: "facility-location", similarity: "cosine", ...keys });
const lines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");

const fromVectors = (bytes, options = {}, keys = {}) =>
  loadFiles({ "v.npy": bytes }, { objective: cosine({ vectors: "v.npy", ...keys }), shards: 2 }, options);
const fromColumn = (path, bytes, options = {}, keys = {}) =>
  loadFiles(
    { [path]: bytes },
    { input: { path }, objective: cosine({ features: "embedding", ...keys }), shards: 2 },
    options,
  );

describe("the same numbers give the same shards in every format", () => {
  const expected = async () => hexOf(await load(asInstance(SMALL, { similarity: "cosine" }), 2));

  test.each(["f2", "f4", "f8", "f4-big-endian"].flatMap((type) => [type, `${type}-fortran`]))(
    "%s.npy",
    async (name) => {
      for (const rangeBytes of [2 ** 19, 100])
        expect(hexOf(await fromVectors(fixture(`${name}.npy`), { rangeBytes }))).toEqual(await expected());
    },
  );

  test.each(["none", "snappy", "gzip", "zstd", "brotli", "lz4", "fixed", "double", "half"])(
    "%s.parquet",
    async (name) => {
      const loaded = await fromColumn("t.parquet", fixture(`${name}.parquet`), { rangeBytes: 300 });
      expect(hexOf(loaded)).toEqual(await expected());
    },
  );

  test.each([
    ["t.jsonl", lines(SMALL.map((embedding) => ({ embedding })))],
    [
      "t.ndjson",
      `\ufeff${SMALL.map((embedding) => JSON.stringify({ note: '\\",', embedding })).join("\r\n\r\n")}`,
    ],
    ["t.csv", `embedding\n${SMALL.map((row) => `"[${row.join(", ")}]"\n`).join("")}`],
    ["t.csv", `embedding\n${SMALL.map((row) => `"[ ${row.join("  ")}\n]"\n`).join("")}`],
  ])("lists in %s", async (path, text) => {
    for (const rangeBytes of [2 ** 19, 64])
      expect(hexOf(await fromColumn(path, text, { rangeBytes }))).toEqual(await expected());
  });

  test("a list and plain columns, side by side", async () => {
    const text = lines(SMALL.map(([first, ...rest]) => ({ first: String(first), rest })));
    expect(hexOf(await fromColumn("t.jsonl", text, {}, { features: ["first", "rest"] }))).toEqual(
      await expected(),
    );
  });

  test("32-bit floats saved as their shortest text", async () => {
    const short = SMALL.map((row) => row.map((value) => Number((value / 7).toPrecision(6))));
    for (const similarity of ["cosine", "squared-euclidean"]) {
      const fromText = await load(asInstance(short, { similarity }), 2);
      expect(hexOf(await fromVectors(npy(short), {}, { similarity }))).toEqual(hexOf(fromText));
    }
  });

  test.each(["pages", "groups"])("%s.parquet, which is read in several batches", async (name) => {
    const keys = { neighbors: 3 };
    const loaded = await fromColumn("t.parquet", fixture(`${name}.parquet`), {}, keys);
    expect(hexOf(loaded)).toEqual(hexOf(await fromVectors(npy(grid(5000, 64)), {}, keys)));
    expect(loaded.problem.source.main.pieces.length).toBeGreaterThan(2);
    const rows = [4999, 0, 2047, 2048, 699, 700];
    const found = await lookUpRows(
      loaded.problem.table,
      { features: ["embedding"] },
      rows,
      runnerOf().runner,
    );
    expect(rows.map(found.cellsOf)).toEqual(rows.map((row) => [`r${row}`, String(row % 3)]));
  });
});

test("narrow vectors keep 64-bit arithmetic, and take their weights from the table", async () => {
  const vectors = grid(40, 3).map((row) => row.map((value) => value / 7));
  const objective = { similarity: "euclidean", scale: 0.3, weight: "w" };
  const files = {
    "t.csv": `w\n${range(40).join("\n")}`,
    "v.npy": npy(vectors, { double: true, fortran: true }),
  };
  const job = {
    input: { path: "t.csv" },
    objective: cosine({ vectors: "v.npy", ...objective }),
    constraints: atMost(5),
  };
  const { picks, value } = await solve(await loadFiles(files, job, { rangeBytes: 32 }), {});
  expect(value).toBeCloseTo(objectiveOf(asInstance(vectors, objective, (w) => ({ w })))(picks), 9);
});

describe("bad vectors", () => {
  const spoilt = (value) => SMALL.with(17, SMALL[17].with(4, value));
  test.each([
    [npy(spoilt(Number.NaN)), 'v.npy, row 18, column 5 (index [17, 4]): "NaN" is not a number'],
    [
      npy(spoilt(-Infinity), { fortran: true }),
      'row 18, column 5 (index [17, 4]): "-Infinity" is not a number: it is infinite',
    ],
    [npy(spoilt(1e80), { double: true }), "is too large"],
    [
      npy(SMALL).subarray(0, 128 + 40 * 20 + 6),
      "v.npy: the file is truncated in row 21: 24 × 10 numbers take 1,088 bytes",
    ],
    [npy(SMALL).subarray(0, 50), "truncated, within its header"],
    [Buffer.concat([npy(SMALL), npy(SMALL)]), "longer than its header says"],

    [npy([], { shape: [0, 10] }), "the array's shape is (0, 10)"],
    [fixture("ragged.npy"), "its rows are ragged"],

    ["1,2\n3,4\n", "v.npy: this is not a .npy file"],
    ["", "v.npy: this is empty"],
  ])("in .npy, case %#", async (bytes, message) => {
    await expect(fromVectors(bytes, { rangeBytes: 200 })).rejects.toThrow(message);
  });

  test.each([
    [
      fixture("bad-nan.parquet"),
      't.parquet, row 3, column "embedding": at place 2 of the list, "NaN" is not a number',
    ],
    [
      fixture("bad-null.parquet"),
      'row 3, column "embedding": at place 2 of the list, "null" is not a number',
    ],
    [fixture("bad-missing.parquet"), 'row 3, column "embedding": the cell is empty'],
    [
      fixture("bad-ragged.parquet"),
      'row 3, column "embedding": the vectors are ragged: this one has 3 numbers, and that of row 2 has 2',
    ],
    [fixture("snappy.parquet").subarray(0, 900), "t.parquet: the file is truncated or damaged"],
    [fixture("double.parquet").fill(7, 200, 204), "a page fails its checksum"],
    [fixture("types.parquet"), 'column "embedding": no such column'],
    ["id,embedding\n", "this is not a Parquet file"],
  ])("in Parquet, case %#", async (bytes, message) => {
    await expect(fromColumn("t.parquet", bytes)).rejects.toThrow(message);
  });

  test.each([
    [
      '{"embedding":[1,2,3]}',
      'row 3 (line 4), column "embedding": the vectors are ragged: this one has 3 numbers, and that of row 2 (line 2) has 2',
    ],
    ['{"embedding":[1,NaN]}', "row 3 (line 4): it holds NaN"],
    [
      '{"embedding":[1,1e999]}',
      'row 3 (line 4), column "embedding": at place 2 of the list, "Infinity" is not a number',
    ],
    ['{"embedding":[1,', "row 3 (line 4): this is not valid JSON, or is truncated"],
    ['{"other":1}', 'row 3 (line 4), column "embedding": the cell is empty'],
    ["[1,2]", "row 3 (line 4): this is not an object"],
  ])("in JSON Lines: %s", async (line, message) => {
    const text = `{"embedding":[1,0]}\n{"embedding":[0,1]}\n\n${line}`;
    for (const rangeBytes of [2 ** 19, 8])
      await expect(fromColumn("t.jsonl", text, { rangeBytes })).rejects.toThrow(message);
  });

  test("a table of another length stops the command with status 2, before anything is written", async () => {
    const job = { input: { path: "t.csv" }, objective: cosine({ vectors: "v.npy" }) };
    const { blockpick, list } = workspace({
      "t.csv": `id\n${range(20).join("\n")}`,
      "v.npy": npy(SMALL),
      "job.json": job,
    });
    expect(await blockpick("run", "job.json", "--out", "out")).toMatchObject({
      status: 2,
      stderr: "error: v.npy: it has 24 rows, but t.csv has 20 rows. They must match row for row.\n",
    });
    expect(list(".")).not.toContain("out");
  });

  test("a zero vector is named, gains nothing and is never picked", async () => {
    const loaded = await fromVectors(
      npy(
        SMALL.with(
          5,
          SMALL[5].map(() => 0),
        ),
      ),
    );
    expect(loaded.warnings).toEqual([
      expect.stringContaining("every feature is 0 in 1 row, starting at row 6"),
    ]);
    const { picks, value } = await solve(loaded, {});
    expect(picks).not.toContain(5);
    expect(value).toBeCloseTo(23, 4);
  });
});

describe("selection.csv", () => {
  const csvOf = async (files, job) => {
    const { run, read } = workspace({ ...files, "job.json": job });
    const { selected } = await run("job.json");
    return { selected, csv: read("out/selection.csv").trimEnd().split("\n") };
  };

  test("keeps Parquet's values exactly, and coverage takes a list as it is", async () => {
    const job = { input: { path: "t.parquet", id: "id" }, objective: { type: "coverage", items: "words" } };
    expect(await csvOf({ "t.parquet": fixture("types.parquet") }, job)).toEqual({
      selected: ["9223372036854775807", "-5"],
      csv: [
        "rank,gain,id,words,amount,at,day,share,flag,blob,nested",
        '1,2,9223372036854775807,"[""a b"",""c""]",12345678901234567890.05,2023-11-14T22:13:20.123456,2024-02-29,0.1,true,/wA=,"{""n"":1152921504606846976,""tags"":[""x""]}"',
        '2,1,-5,"[""d""]",-0.50,,1969-12-31,2.5,false,text,',
      ],
    });
  });

  test.each(["dictionary", "v2", "split"])(
    "keeps Parquet's lists of floats, with their nulls, in the layout %s",
    async (layout) => {
      const job = { input: { path: "t.parquet", id: "id" }, objective: { type: "coverage", items: "id" } };
      const { csv } = await csvOf({ "t.parquet": fixture(`lists-${layout}.parquet`) }, job);
      const found = Object.fromEntries(
        Papa.parse(csv.join("\n"), { header: true }).data.map(({ id, floats }) => [id, floats]),
      );
      // As test/fixtures/make.py writes them.
      const listOf = (i) => range(i % 9).map((j) => ((i + j) % 37 === 0 ? null : i + j / 4));
      expect(found).toEqual(
        Object.fromEntries(range(300).map((i) => [`r${i}`, i % 11 === 5 ? "" : JSON.stringify(listOf(i))])),
      );
    },
  );

  test("a column of Parquet that only a list of rows names is read", async () => {
    const job = {
      input: { path: "t.parquet", id: "id" },
      objective: { type: "coverage", items: "words" },
      exclude: { where: { flag: true } },
    };
    expect((await csvOf({ "t.parquet": fixture("types.parquet") }, job)).selected).toEqual(["-5"]);
  });

  test("keeps long ids and late keys of JSON Lines, and leaves out the vectors", async () => {
    const padding = range(4000).map((id) => ({ id, e: [0, 0], note: "x".repeat(200) }));
    const text = `${lines(padding)}{"id":12345678901234567891,"e":[1,0],"late":"=1"}\n`;
    const job = {
      input: { path: "t.jsonl", id: "id" },
      objective: cosine({ features: ["e"], neighbors: 2 }),
    };
    expect((await csvOf({ "t.jsonl": text }, job)).csv).toEqual([
      "rank,gain,weight,id,note,late",
      "1,1,1,12345678901234567891,,'=1",
    ]);
  });

  test("numbers the rows of a job that has only vectors", async () => {
    const job = { objective: cosine({ vectors: "v.npy" }), constraints: atMost(1) };
    const vectors = [
      [1, 0],
      [0, 2],
      [0, 1],
    ];
    expect(await csvOf({ "v.npy": npy(vectors) }, job)).toEqual({
      selected: ["1"],
      csv: ["rank,gain,weight,row", "1,2,2,1"],
    });
  });
});
