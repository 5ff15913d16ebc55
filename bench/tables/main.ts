/**
 * `npm run bench:tables -- [PART…]`: how well the picks stand for mixed tables and for text, and what many files cost.
 * Exits 1 if a target is missed.
 */
import { mkdirSync } from "node:fs";
import { chosen, machine } from "../command.ts";
import { printTargets } from "../target.ts";
import { DATA } from "../workloads.ts";
import { mixedRows, textRows } from "./quality.ts";
import { shardRows } from "./shards.ts";

const PARTS = { mixed: mixedRows, text: textRows, shards: shardRows };

const { names } = chosen(Object.keys(PARTS));
mkdirSync(DATA, { recursive: true });
console.log(machine());
for (const name of names) PARTS[name as keyof typeof PARTS]();
printTargets();
