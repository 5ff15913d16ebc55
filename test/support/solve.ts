/** Runs an instance through the product in this process, from CSV text onwards. */
import Papa from "papaparse";
import { LocalExecutor } from "../../src/driver/executors/local.ts";
import { Threads } from "../../src/driver/executors/threads.ts";
import { Ledger } from "../../src/driver/ledger.ts";
import { prepare } from "../../src/driver/prepare.ts";
import { select } from "../../src/driver/select.ts";
import { parseCsv } from "../../src/input/csv.ts";
import { readRules } from "../../src/shared/constraints/rules.ts";
import { jobSchema } from "../../src/shared/job.ts";
import { readObjective } from "../../src/shared/objectives/index.ts";

export const BLOCK_ALGORITHMS = ["ordered-blocks", "block-greedy"];
export const ALL_ALGORITHMS = [...BLOCK_ALGORITHMS, "lazy-greedy"];

const thisThread = new Threads(1);
const tableOf = (rows) => parseCsv(Papa.unparse(rows), "test.csv");

export async function load({ rows, objective, constraints, weights }, shardCount?) {
  const job = jobSchema.parse({ input: { path: "test.csv" }, objective, constraints });
  const inputs = { table: tableOf(rows), readTable: async () => tableOf(weights), warn() {} };
  const source = await readObjective(job.objective, inputs);
  const ids = rows.map((_, row) => String(row));
  const problem = { ids, source, rules: readRules(job.constraints, inputs), algorithm: job.algorithm };
  return { problem, prepared: await prepare(problem, thisThread, shardCount) };
}

export async function solve({ problem, prepared }, algorithm, executor = new LocalExecutor(thisThread)) {
  const ledger = new Ledger();
  const configured = { ...problem, algorithm: { ...problem.algorithm, ...algorithm } };
  const { result, picks } = await select(configured, prepared, executor, ledger);
  return { ...result, picks: [...picks], log: ledger.lines.filter((line) => "round" in line) };
}

export async function openExecutor(prepared) {
  const executor = new LocalExecutor(thisThread);
  await executor.load(prepared);
  return executor;
}

/** What must not depend on where a job ran. */
export const outcome = ({ selected, gains, value, rounds, queries }) => ({
  selected,
  gains,
  value,
  rounds,
  queries,
});

/** A coverage instance from one list of items a row. */
export function covering(lists, constraints = [], more = {}) {
  const rows = lists.map((items, row) => ({ items, half: row % 2 }));
  return { rows, objective: { type: "coverage", items: "items" }, constraints, ...more };
}

export const atMost = (max) => [{ type: "cardinality", max }];
