/**
 * `npm run bench:quality -- [PART…] [TABLE…]`: do the picks stand for all the rows better than k-means' and random
 * picks? NumPy scores every tool's picks over all rows. A TABLE is the path of another table to try. Exits 1 if a target
 * is missed.
 */
import { mkdirSync } from "node:fs";
import { parse } from "node:path";
import { machine } from "../command.ts";
import { printTargets } from "../target.ts";
import { DATA } from "../workloads.ts";
import { TABLES } from "./data.ts";
import { forcedRows, scalingRows } from "./own-parts.ts";
import { labelRows, tableRows } from "./rival-parts.ts";

const PARTS = { tables: TABLES, labels: {}, forced: {}, scaling: {} };

const given = process.argv.slice(2);
const paths = given.filter((name) => /[./]/.test(name));
const names = given.filter((name) => !paths.includes(name));
const known = Object.entries(PARTS).flatMap(([part, data]) => [part, ...Object.keys(data)]);
if (!names.every((name) => known.includes(name))) {
  console.error(`The choices are ${known.join(", ")}, and the path of a table.`);
  process.exit(2);
}
const wants = (...some: string[]): boolean => given.length === 0 || some.some((name) => names.includes(name));
const dataOf = (part: keyof typeof PARTS): [string, string][] =>
  Object.entries<() => string>(PARTS[part]).flatMap(([name, make]) =>
    wants(part, name) ? [[name, make()]] : [],
  );

mkdirSync(DATA, { recursive: true });
console.log(machine());

tableRows([...paths.map((path): [string, string] => [parse(path).name, path]), ...dataOf("tables")]);
if (wants("labels")) labelRows();
if (wants("forced")) forcedRows();
if (wants("scaling")) scalingRows();
printTargets();
