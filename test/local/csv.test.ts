import { gzipSync } from "node:zlib";
import Papa from "papaparse";
import { describe, expect, test } from "vitest";
import { fetchRows, readTable } from "../../src/input/read-table.ts";
import { HEAD_BYTES, MAX_ROW_BYTES } from "../../src/input/text/limits.ts";
import { checkUnique } from "../../src/input/unique.ts";
import { mainTable } from "../../src/job/main-table.ts";
import { Files } from "../../src/shared/storage/files.ts";
import { getAll } from "../../src/shared/storage/store.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { fileOf, runnerOf } from "../support/solve.ts";

/** Reads a file in ranges of `rangeBytes`. Its column `x` is taken as numbers, or with `asText` as anything. */
async function readInRanges(
  content,
  rangeBytes,
  { asText = false, id = undefined, name = "t.csv", ...options } = {},
) {
  const { runner } = runnerOf();
  const objective = asText
    ? { type: "coverage", items: "x", allowEmpty: true }
    : { type: "facility-location", features: ["x"], similarity: "euclidean" };
  const unique = id && { column: id, noun: "id", asNames: false };
  const file = { ...(await fileOf(name, content, runner.store, rangeBytes)), options };
  const reading = { reader: mainTable, spec: { input: {}, objective, constraints: [], lists: [] }, unique };
  const table = await readTable(file, reading, runner, new Files());
  const rows = await fetchRows(table.index, range(table.rowCount), runner);
  const blocks = asText
    ? []
    : await getAll(
        runner.store,
        table.chunks.map(({ content }) => content.objective.features.block),
      );
  const numbers = blocks.flatMap(({ points }) => [...points.coordinates]);
  return { table, runner, numbers, cells: [table.head.header, ...rows] };
}

const CLEAN = 'id,name,x\n007,"Smith, ""J""",1.5\n1e5,Zoë,-2\n';

const RECORDS = [
  { id: "007", name: 'Smith, "J"', x: 1.5 },
  { id: "1e5", name: "Zoë", x: -2 },
];

describe.each([2, 6, 2 ** 19])("in ranges of %i bytes", (rangeBytes) => {
  const read = (content, options) => readInRanges(content, rangeBytes, options);

  test.each([
    ["a clean file", CLEAN],
    ["no final line end", CLEAN.trimEnd()],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["mixed line ends", CLEAN.replace("\n", "\r\n")],
    ["quotes before CRLF", CLEAN.replace("1.5\n", '"1.5"\r\n')],
    ["a UTF-8 mark", `\ufeff${CLEAN}`],
    ["UTF-16 LE", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    ["UTF-16 BE", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
    ["semicolons", CLEAN.replace(/,(?! )/g, ";")],
    ["tabs", CLEAN.replace(/,(?! )/g, "\t")],
    ["blank lines", `\n${CLEAN.replaceAll("\n", "\n\n")}`],
    ["empty rows at the end", `${CLEAN},,\n,,\n`],
    ["spaces in the header", CLEAN.replace("id,name,x", "id, name , x")],
    ["all three line ends", CLEAN.replace("x\n", "x\r").replace("5\n", "5\r\n")],
    ["CR CR LF", CLEAN.replaceAll("\n", "\r\r\n")],
    ["UTF-16 with no mark", Buffer.from(CLEAN, "utf16le")],
    ["a code page that is named", Buffer.from(CLEAN, "latin1"), { encoding: "windows-1252" }],
    ["pipes", CLEAN.replace(/,(?! )/g, "|")],
    ["empty rows in between", CLEAN.replace("5\n", "5\n,,\n")],
    ["a title", `Sales, by town\n\n${CLEAN}`],
    ["a title as a spreadsheet pads it", `Sales;;\n;;\n${CLEAN.replace(/,(?! )/g, ";")}`],
    ["Excel's line for the delimiter", `sep=;\n${CLEAN.replace(/,(?! )/g, ";")}`],
    ["a title that names a column", `x,of,sales\n${CLEAN}`, { headerLine: 2 }],
    ["NumPy's header", `# ${CLEAN}`],
    ["comments", CLEAN.replace("5\n", "5\n# it's, 5\" long\n"), { comment: "#" }],
    ["a delimiter after each row", CLEAN.replace("5\n", "5,\n")],
    ["gzip", gzipSync(CLEAN), { name: "t.csv.gz" }],
    [
      "gzip in two members, of UTF-16",
      Buffer.concat(
        [`\ufeff${CLEAN.slice(0, 9)}`, CLEAN.slice(9)].map((text) => gzipSync(Buffer.from(text, "utf16le"))),
      ),
    ],
    ["a JSON array", JSON.stringify(RECORDS, null, 2), { name: "t.json" }],
    ["a JSON array on one line, gzipped", gzipSync(JSON.stringify(RECORDS)), { name: "t.json.gz" }],
    [
      "JSON Lines with CR",
      RECORDS.map((record) => JSON.stringify(record)).join("\r"),
      { name: "t.txt", format: "jsonl" },
    ],
  ])("reads %s", async (_, content, options = {}) => {
    expect((await read(content, options)).cells).toEqual([
      ["id", "name", "x"],
      ["007", 'Smith, "J"', "1.5"],
      ["1e5", "Zoë", "-2"],
    ]);
  });

  test("an error gives the editor's line, past quoted line breaks and blank lines", async () => {
    const content = 'note,x\n"two\nlines",1\n\nc,oops\n';
    expect((await read(content, { asText: true })).cells[1][0]).toBe("two\nlines");
    await expect(read(content)).rejects.toThrow('t.csv, row 2 (line 5), column "x": "oops" is not a number');
  });

  test.each(["a,b\n1,2\nx,3\n4,5\n", ",a,b\n0,1,2\n1,x,3\n", "a\n1\nx\n2\n"])(
    "a row of data that names a wanted column is not taken as the header: %j",
    async (content) => {
      await expect(read(content)).rejects.toThrow('(line 1), column "x": no such column. The columns are');
    },
  );

  test("numbers may have signs, exponents and spaces around them", async () => {
    expect((await read("x\n+1\n -.5 \n2.\n1E3\n")).numbers).toEqual([1, -0.5, 2, 1000]);
  });

  test.each([
    ["x;y\n1,5;0\n-2,250;0\n1.234,5;0\n−3;0\n", {}, [1.5, -2.25, 1234.5, -3]],
    ["x\ty\n1,234\t0,5\n", {}, [1.234]],
    ['x,y\n"1,5",0\n1.234,0\n1 000,0\n', { decimal: "," }, [1.5, 1234, 1000]],
    ['x,y\n"1,234",0\n"1,234,567.5",0\n1.234,0\n', { decimal: "." }, [1234, 1234567.5, 1.234]],
    ["x;y\n1.234;a,b\n2.000;1,2,3\n", {}, [1.234, 2]],
  ])("the numbers of %j with %j are %j", async (content, options, numbers) => {
    expect((await read(content, options)).numbers).toEqual(numbers);
  });

  test.each([
    ["windows-1252", [0x80, 0x9c, 0xe9], "€œé"],
    ["windows-1251", [0xdf], "Я"],
    ["shift_jis", [0x83, 0x7c, 0x95, 0x5c], "ポ表"],
  ])("%s is decoded", async (encoding, bytes, text) => {
    const content = Buffer.concat([Buffer.from("x|y\n1|"), Buffer.from(bytes), Buffer.from("\n")]);
    expect((await read(content, { encoding })).cells[1]).toEqual(["1", text]);
  });

  test("a column of one name keeps its delimiters", async () => {
    expect((await read("x\na;b\nc;d\ne;f\n", { asText: true })).cells).toEqual([
      ["x"],
      ["a;b"],
      ["c;d"],
      ["e;f"],
    ]);
  });

  test.each([
    ['[{"x": 1}, {"x": 2}', "t.json: the JSON array is truncated"],
    ['[{"x": 1}] [{"x": 2}]', "t.json: text follows the JSON array"],
    ['[{"x": 1},\n\n{"x": "a"}]', 't.json, row 2, column "x": "a" is not a number'],
    ['[{"x": 1} {"x": 2}]', "t.json, row 1: this is not valid JSON"],
    ['{"x": {"a": 1, "b": 2}, "y": {"a": 3, "b": 4}}', 'save it with orient="records"'],
    [`{"x": ${"[".repeat(70)}${"]".repeat(70)}}`, "nested 64 deep at most"],
  ])("JSON is refused: %#", async (content, message) => {
    await expect(read(content, { name: "t.json" })).rejects.toThrow(message);
  });

  test.each(["NaN", "Infinity", "0x10", "1_000", "1,5", "1.2.3", "12 kg", "-", "1e999"])(
    "%s is refused as a number",
    async (cell) => {
      await expect(read(`x,y\n"${cell}",1\n`)).rejects.toThrow(`row 1 (line 2), column "x": "${cell}" is`);
    },
  );

  test.each([
    ["", "t.csv: the file is empty"],
    ["x,y\n1,2\n3\n", 't.csv, row 2 (line 3): 1 cell, but the header has 2. Column "y" has no cell'],
    ["x,y\n1,2,3\n", "t.csv, row 1 (line 2): 3 cells, but the header has 2"],
    ['x,y\n1,2\n3,"4\n5,6\n', "t.csv, row 2 (line 3): a quote opens here and never closes"],
    ['x,y\n"1"2,3\n', "t.csv, row 1 (line 2): text follows a closing quote"],
    ["x,x\n1,2\n", 'header row (line 1), column "x": two columns have this name'],
    ["x\n1\n\n2\n", 'row 2 (line 3), column "x": the cell is empty'],
    [
      "x,y\n1,2\n,5\n",
      'row 2 (line 3), column "x": the cell is empty. To leave such rows out, set input.emptyCells',
    ],
    ["x,y\n1,2\nx,y\n3,4\n", "row 2 (line 3): this is the header again"],
    ["x,y\n1,2\n# note\n", 'If this line is a comment, set input.comment (--comment in select) to "#"'],
    [
      "x;y\n1,234;2\n",
      '"1,234" is in doubt as a number. Set input.decimal (--decimal in select) to "." to read it as 1234, or to "," to read it as 1.234',
    ],
    ["x;y\n1.234;2,5\n", '"1.234" is in doubt as a number'],
    ["x;y\n950;a\n1.200;b\n", '"1.200" is in doubt as a number'],
    ["x,y\n1,a\0\n", "t.csv, line 2: it has a zero byte"],
    ["PK\x03\x04...", "t.csv: the archive is truncated or damaged"],
    [gzipSync("x\n1\n2\n").subarray(0, -9), "t.csv: the gzip file is truncated or damaged"],
    [
      gzipSync(Buffer.from("x,y\n1,2\nZoë,1\n", "latin1")),
      'row 2 (line 3), column "x": this is not UTF-8 text. Set input.encoding',
    ],
    ['"x,y\n1,2\n', "t.csv, header row (line 1): a quote opens here and never closes"],
    [
      Buffer.from("x,y\nZoë,1\n", "latin1"),
      'row 1 (line 2), column "x": this is not UTF-8 text. Set input.encoding',
    ],
    ["x\n\x1b[2J\n", '"\\u001b[2J" is not a number'],
  ])("refuses %j", async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test("letter case in a column's name matters only where it tells two columns apart", async () => {
    expect((await read("ID,X,x\na,1,2\n", { id: "id" })).numbers).toEqual([2]);
  });

  test("the first repeated id is named, with the row that had it before", async () => {
    await expect(read("id,x\na,1\nb,1\n\nc,1\nb,1\na,1\n", { id: "id" })).rejects.toThrow(
      't.csv, row 4 (line 6), column "id": duplicate id "b", first used in row 2 (line 3)',
    );
  });
});

test("random tables full of quotes and line breaks read the same wherever the ranges fall", async () => {
  const bits = ['"', '""', ",", "\n", "\r\n", "\r", " ", "a", "é", "😀", "\ufeff", '"\n"', ',"'];
  for (let seed = 0; seed < 150; seed++) {
    const random = seeded(seed);
    const cell = () =>
      range(random.whole(0, 4))
        .map(() => bits[random.whole(0, bits.length - 1)])
        .join("");
    const cells = [["a", "x", "b"], ...range(random.whole(1, 30)).map((row) => [cell(), cell(), `${row}"`])];
    // A quote inside a bare cell is only text, and must not be taken to open anything.
    const text = Papa.unparse(cells, { newline: ["\n", "\r\n", "\r"][seed % 3] }).replace(
      /"(\d+)"""/g,
      '$1"',
    );
    const content = random.chance(0.3) ? Buffer.from(`\ufeff${text}`, "utf16le") : text;
    const read = await readInRanges(content, 2 * random.whole(1, 30), { asText: true, id: "b" });
    expect(read.cells, `seed ${seed}`).toEqual(cells);
    const records = cells.slice(1).map(([a, x, b]) => ({ a: `${a}\\]}`, x, b }));
    const json = await readInRanges(JSON.stringify(records, null, seed % 2), 2 * random.whole(1, 9), {
      asText: true,
      name: "t.json",
    });
    expect(json.cells.slice(1), `seed ${seed}`).toEqual(records.map(Object.values));
  }
});

test("a long file is cut into many chunks", async () => {
  expect((await readInRanges(`x\n${"123456789\n".repeat(100)}`, 100)).table.chunks).toHaveLength(10);
});

test("ids whose hashes collide are no duplicates", async () => {
  const { table, runner } = await readInRanges("id,x\na,1\nb,1\nc,1\n", 100);
  const unique = { column: "id", noun: "id", asNames: false };
  const same = [await runner.store.put(new Float64Array(3))];
  await expect(checkUnique(table, unique, same, runner)).resolves.toBeUndefined();
  await expect(checkUnique(table, { ...unique, column: "x" }, same, runner)).rejects.toThrow(
    "row 2 (line 3)",
  );
});

test.each([
  [
    "a header",
    `${"x".repeat(HEAD_BYTES)}\n1\n`,
    "header row (line 1): it does not end within the first 512 KB",
  ],
  [
    "a row",
    `x\n1\n${"1".repeat(MAX_ROW_BYTES + 2 ** 24)}\n2\n`,
    "row 2 (line 3): a row can be 64 MB at most",
  ],
])("%s that is too long is refused", async (_, content, message) => {
  await expect(readInRanges(content, 2 ** 23)).rejects.toThrow(message);
});

test("a gzip bomb is refused part way", async () => {
  const member = gzipSync(Buffer.alloc(2 ** 24, "x"));
  const bomb = Buffer.concat(range(8).map(() => member));
  await expect(readInRanges(bomb, 2 ** 19)).rejects.toThrow("t.csv: it unpacks to over 500 times its size");
});
