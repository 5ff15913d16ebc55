import { expect, test } from "vitest";
import { parseCsv } from "../../src/input/csv.ts";
import { decodeText } from "../../src/input/text.ts";

const read = (content) => parseCsv(decodeText(Buffer.from(content), "t.csv"), "t.csv");
const CLEAN = 'id,name,x\n007,"Smith, ""J""",1.5\n1e5,Zoë,-2\n';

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
])("reads %s", (_, content) => {
  const { header, rows } = read(content);
  expect([header, ...rows]).toEqual([
    ["id", "name", "x"],
    ["007", 'Smith, "J"', "1.5"],
    ["1e5", "Zoë", "-2"],
  ]);
});

test("an error gives the editor's line, past quoted line breaks and blank lines", () => {
  const table = read('note,x\n"two\nlines",1\n\nc,oops\n');
  expect(table.text("note")[0]).toBe("two\nlines");
  expect(() => table.numbers("x")).toThrow('t.csv, row 2 (line 5), column "x": "oops" is not a number');
});

test("numbers may have signs, exponents and spaces around them", () => {
  expect([...read("x\n+1\n -.5 \n2.\n1E3\n").numbers("x")]).toEqual([1, -0.5, 2, 1000]);
});

test.each(["NaN", "Infinity", "0x10", "1_000", "1,5", "1.2.3", "12 kg", "-", "1e999"])(
  "%s is refused as a number",
  (cell) => {
    expect(() => read(`x,y\n"${cell}",1\n`).numbers("x")).toThrow(`row 1 (line 2), column "x": "${cell}" is`);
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
  ["x,y\n1,2\n,\n3,4\n", 'row 2 (line 3), column "x": the cell is empty'],
  [Buffer.from("x,y\n1,Zoë\n", "latin1"), "t.csv, line 2: this is not UTF-8"],
  [Buffer.from("x,y\n1,2\n", "utf16le"), "t.csv, line 1: this is not UTF-8"],
  ["x\n\x1b[2J\n", '"\\u001b[2J" is not a number'],
])("refuses %j", (content, message) => {
  expect(() => read(content).numbers("x")).toThrow(message);
});

test("letter case in a column's name matters only where it tells two columns apart", () => {
  const table = read("ID,x,X\na,1,2\n");
  expect([table.text("id"), table.text("x"), table.text("X")]).toEqual([["a"], ["1"], ["2"]]);
});
