/**
 * `npm run bench:effort -- [PART…] [FOLDER]`: how near `effort: best` comes to known optima, what `effort: quick` keeps
 * of greedy's value, and how quick `spread` is. FOLDER has the public instances that docs/benchmarks.md lists. Exits 1 if
 * a target is missed.
 */
import { existsSync, mkdirSync } from "node:fs";
import { machine } from "../command.ts";
import { printTargets } from "../target.ts";
import { DATA } from "../workloads.ts";
import { exactRows, optimumRows } from "./best.ts";
import { quickRows } from "./quick.ts";
import { duplicateRows, spreadRows } from "./spread.ts";

const PARTS = {
  optima: optimumRows,
  exact: exactRows,
  quick: quickRows,
  spread: spreadRows,
  duplicates: duplicateRows,
};

const given = process.argv.slice(2);
const [folder, ...strays] = given.filter((name) => !(name in PARTS));
if (strays.length > 0 || (folder && !existsSync(folder))) {
  console.error(`The choices are ${Object.keys(PARTS).join(", ")}, and the folder of the public instances.`);
  process.exit(2);
}
const names = given.filter((name) => name in PARTS);

mkdirSync(DATA, { recursive: true });
console.log(machine());
if (!folder) console.log("No folder is given, so the public instances are left out.");
for (const [name, print] of Object.entries(PARTS))
  if (names.length === 0 || names.includes(name)) print(folder);
printTargets();
