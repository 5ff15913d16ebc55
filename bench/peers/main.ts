/**
 * `npm run bench:peers -- [--all] [PART…]`: blockpick against other tools, as whole processes in turn on the same files.
 * A part is a group below, or one of its workloads. With --all, it tries apricot's and submodlib's other optimizers too.
 * Exits 1 if a target is missed.
 */
import { mkdirSync } from "node:fs";
import { chosen, machine } from "../command.ts";
import { EMBEDDINGS } from "../quality/data.ts";
import { printTargets } from "../target.ts";
import { DATA } from "../workloads.ts";
import { GREEDY_JOBS, greedyRows } from "./greedy.ts";
import { kMeansRows } from "./k-means.ts";
import { productRows, threadRows } from "./machine.ts";

const GROUPS: Record<string, string[]> = {
  "k-means": Object.keys(EMBEDDINGS),
  greedy: Object.keys(GREEDY_JOBS),
  product: [],
  threads: [],
};

const { names, flag: all } = chosen(Object.entries(GROUPS).flat(2), "all");
const workloadsOf = (group: string): string[] =>
  GROUPS[group].filter((name) => names.includes(group) || names.includes(name));

mkdirSync(DATA, { recursive: true });
console.log(machine());
kMeansRows(workloadsOf("k-means"));
greedyRows(workloadsOf("greedy"), all);
if (names.includes("product")) productRows();
if (names.includes("threads")) threadRows();

printTargets();
