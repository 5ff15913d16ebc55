/** Whole jobs on files as people save them. csv.test.ts has the reading of one table. */
import { gzipSync } from "node:zlib";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { parseJob } from "../../src/job/job-file.ts";
import { TOWNS, towns, townsJob, workspace } from "../support/cli.ts";
import { clustered, npy } from "../support/fixtures.ts";
import { modulePath, seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { atMost, loadFiles, outcome, solve } from "../support/solve.ts";

const failure = async (work, job = "job.json") => {
  const { status, stderr } = await work.blockpick("run", job, "--out", "out");
  expect(status).toBe(2);
  return stderr;
};

describe("edge lists", () => {
  const cut = async (edges, keys = {}) => {
    const job = {
      input: { path: "t.csv", id: "id" },
      objective: { type: "cut", edges: "e.txt", ...keys },
      constraints: atMost(1),
    };
    return solve(
      await loadFiles({ "t.csv": "id\n1\n2\nNew York\n4\n", "e.txt": edges }, job, { rangeBytes: 8 }),
    );
  };
  test.each([
    ["spaces", "1 2\n  2   4 \n", 2],
    ["SNAP's comments", '# Nodes: 4, "big\n# FromNodeId\tToNodeId\n1\t2\n# more\n2\t4\n', 2],
    ["a late comment", "1 2\n#4 1\n2 4 # the last\n", 2],
    ["weights", "% sym\n1 2 0.5\n2 4 3\n", 3.5],
    ["a header", "target weight source\n1 0.5 2\n2 3 4\n", 3.5],
    ["a header in a comment", "# weight source target\n0.5 1 2\n3 2 4\n", 3.5],
    ["an id with a space", "1\t2\n2\tNew York\n", 2],
    ["quotes", '1 2\n"2" "New York"\n', 2],
    ["commas and no header", "1,2\n2,4\n", 2],
    ["gzip and CRLF", gzipSync("# x\r\n1 2\r\n2 4\r\n"), 2],
  ])("with %s", async (_, edges, value) => {
    expect(await cut(edges)).toMatchObject({ selected: ["2"], value });
  });

  test("a header of other names is not taken for an edge", async () => {
    await expect(cut("from to\n1 2\n")).rejects.toThrow(
      'the id "from". If this line is a header, name its columns',
    );
    await expect(cut("from,to\n1,2\n")).rejects.toThrow('column "source": no such column');
    expect((await cut("from to\n1 2\n", { source: "from", target: "to" })).value).toBe(1);
  });
});

test("a table from a European spreadsheet selects and reports what the clean one does", async () => {
  const saved = `Städte;;;\r\n;;;\r\n${TOWNS.replaceAll(",", ";").replaceAll(".", ",").replaceAll("\n", "\r\n").replace("lat", " LAT ")}`;
  const work = towns({
    "saved.csv": Buffer.from(saved, "latin1"),
    "saved.json": townsJob({ input: { path: "saved.csv", id: "id" } }),
  });
  const clean = [outcome(await work.run("job.json")), JSON.parse(work.read("out/details.json")).scatter];
  expect((await work.run("saved.json")).selected).toEqual(clean[0].selected);
  work.write("saved.json", townsJob({ input: { path: "saved.csv", id: "id", encoding: "windows-1252" } }));
  expect([outcome(await work.run("saved.json")), JSON.parse(work.read("out/details.json")).scatter]).toEqual(
    clean,
  );
  expect(work.read("out/selection.csv")).toContain(',00501,"40,92","-72,63",NY');
});

test("a side table's options go under files, as its message says", async () => {
  const job = townsJob({
    objective: { type: "coverage", items: "state", weights: "w.csv" },
    constraints: atMost(1),
  });
  const work = towns({ "job.json": job, "w.csv": "item;weight\nCA;1,500\n" });
  expect(await failure(work)).toContain('Set files."w.csv".decimal to "." to read it as 1500');
  work.write("job.json", { ...job, files: { "w.csv": { decimal: "." } } });
  expect((await work.run("job.json")).value).toBe(1500);
  work.write("job.json", { ...job, files: { "v.csv": { decimal: "." } } });
  expect(await failure(work)).toContain(
    'files has "v.csv", which the job does not read. Did you mean "w.csv"?',
  );
  work.write("job.json", { ...job, files: { "w.csv": { decimals: "." } } });
  expect(await failure(work)).toContain('must not have the unknown key "decimals"');
});

test("ids and groups stay text, and no cell of selection.csv is a formula", async () => {
  const ids = ["00501", "1e5", "NA", "__proto__", "=1+1", "-2", "@x", "+a"];
  const rows = ids.map((id, i) => ({ "": i, id, group: ids[i % 4], q: 9 - i }));
  const constraints =
    '[{ type: partition, by: group, max: { "__proto__": 2, 00501: 2 }, others: { max: 2 } }]';
  const work = workspace({
    "t.csv": Papa.unparse(rows),
    "job.yaml": `input: { path: t.csv, id: id }\nobjective: { type: score, column: q }\nconstraints: ${constraints}`,
  });
  expect(await work.run("job.yaml")).toMatchObject({ selected: ids, warnings: [] });
  const written = Papa.parse(work.read("out/selection.csv").trim())
    .data.slice(1)
    .map((cells) => cells[3]);
  expect(written).toEqual(["00501", "1e5", "NA", "__proto__", "'=1+1", "-2", "'@x", "'+a"]);
});

describe("dropping rows that lack a cell", () => {
  const VECTORS = clustered(seeded(1), 60, 12);
  const whole = range(60).map((row) => ({
    id: `r${row}`,
    x: VECTORS[row][0],
    y: VECTORS[row][1],
    g: `g${row % 3}`,
    items: `a${row % 7} b${row % 11}`,
    unused: "",
  }));
  const holes = { 0: { x: "" }, 1: { g: " " }, 17: { y: "NA", g: "" }, 18: { x: "NaN" }, 59: { g: "" } };
  const holed = whole.map((cells, row) => ({ ...cells, ...holes[row] }));
  const kept = (_, row) => !(row in holes);
  const constraints = [{ type: "partition", by: "g", max: 3 }];

  test.each([
    {
      type: "facility-location",
      features: ["x", "y"],
      similarity: "euclidean",
      scale: 1,
      representatives: true,
    },
    {
      type: "mixture",
      parts: [
        { objective: { type: "facility-location", vectors: "v.npy", similarity: "cosine" } },
        { objective: { type: "log-determinant", features: ["x", "y"], similarity: "cosine" } },
      ],
    },
  ])("$type gives what the table without them does, wherever the ranges fall", async (objective) => {
    const job = (more) => ({ input: { path: "t.csv", id: "id", ...more }, objective, constraints });
    const clean = await solve(
      await loadFiles(
        { "t.csv": Papa.unparse(whole.filter(kept)), "v.npy": npy(VECTORS.filter(kept)) },
        job(),
      ),
    );
    for (const rangeBytes of [20, 300, 2 ** 19]) {
      const loaded = await loadFiles(
        { "t.csv": Papa.unparse(holed), "v.npy": npy(VECTORS) },
        job({ emptyCells: "drop" }),
        { rangeBytes },
      );
      expect(await solve(loaded)).toMatchObject({
        ...outcome(clean),
        representatives: clean.representatives,
        rows: 55,
        dropped: 5,
      });
      expect(loaded.warnings).toEqual(["t.csv: 5 rows dropped for an empty cell, starting with row 1."]);
    }
  });

  test("without ids, rows keep their numbers in the file, in lists and for modules too", async () => {
    const objective = { type: "module", path: modulePath("arrows"), options: { arrows: [[20, 3, 5]] } };
    const job = { input: { path: "t.csv", emptyCells: "drop" }, objective, constraints, include: [19] };
    expect(
      (await solve(await loadFiles({ "t.csv": Papa.unparse(holed) }, job, { rangeBytes: 300 }))).selected,
    ).toEqual(["19", "20"]);
  });

  test("later mistakes are placed as the file has them, and a matrix is refused", async () => {
    const job = (objective) => ({
      input: { path: "t.csv", id: "id", emptyCells: "drop" },
      objective,
      constraints,
    });
    const files = { "t.csv": Papa.unparse(holed.with(30, { ...whole[30], id: "r20" })) };
    await expect(loadFiles(files, job({ type: "coverage", items: "items" }))).rejects.toThrow(
      'row 31 (line 32), column "id": duplicate id "r20", first used in row 21',
    );
    const matrix = { "t.csv": Papa.unparse(holed), "m.npy": npy(range(60).map(() => range(60))) };
    await expect(loadFiles(matrix, job({ type: "facility-location", matrix: "m.npy" }))).rejects.toThrow(
      "cannot be dropped from a matrix",
    );
  });
});

describe("job files", () => {
  const JOB = `# Städte\ninput: { path: towns.csv, id: id }\nobjective: { type: coverage, items: state }\n`;
  test.each([
    ["UTF-16 and CRLF", Buffer.from(`\ufeff${JOB.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["a code page, in a comment alone", Buffer.from(JOB, "latin1")],
    ["a $schema", `$schema: job.schema.json\n${JOB}`],
  ])("with %s", async (_, content) => {
    expect((await towns({ "job.yaml": content }).run("job.yaml")).value).toBe(3);
  });

  test.each([
    [
      Buffer.from(JOB.replace("state", "région"), "latin1"),
      "job.yaml, line 1: this is not UTF-8 text. Save it as UTF-8.",
    ],
    [`${JOB}#${"x".repeat(2 ** 22)}`, "job.yaml: this kind of file can be 4 MB at most"],
  ])("are refused: %#", async (content, message) => {
    expect(await failure(towns({ "job.yaml": content }), "job.yaml")).toContain(message);
  });

  const laughs = (item) =>
    range(30)
      .map((i) => `a${i + 1}: &a${i + 1} ${item(`*a${i}`)}`)
      .join("\n");
  test.each([
    [
      `a0: &a0 [x]\n${laughs((alias) => `[${range(9).map(() => alias)}]`)}`,
      "its aliases expand it beyond the limit",
    ],
    [
      `%YAML 1.1\n---\na0: &a0 { x: 1 }\n${laughs((alias) => `{ <<: [${range(9).map(() => alias)}] }`)}`,
      "alias",
    ],
    [
      `a: &a ${"x".repeat(1e5)}\nb: [${range(900).map(() => "*a")}]`,
      "its aliases expand it beyond the limit",
    ],
    [`a: &a 1\nb: [${range(1001).map(() => "*a")}]`, "1000 aliases at most"],
    ["a: &a [*a]", "an alias cannot stand within its own anchor"],
    [`\na: ${"[".repeat(1e6)}`, "line 2: lists and mappings can be nested 64 deep at most"],
  ])("bombs are refused: %#", (text, message) => {
    expect(() => parseJob(text, "job.yaml")).toThrow(message);
  });

  test("an alias is welcome", () => {
    const job = parseJob(
      `${JOB}constraints: [&rule { type: cardinality, max: 2 }${", *rule".repeat(200)}]`,
      "job.yaml",
    );
    expect(job.constraints).toHaveLength(201);
  });
});
