import { totalmem } from "node:os";
import { readRules } from "../shared/constraints/rules.ts";
import { InputError } from "../shared/errors.ts";
import type { Job } from "../shared/job.ts";
import { readObjective, type Source } from "../shared/objectives/index.ts";
import type { Problem } from "../shared/problem.ts";
import { relativeTo } from "../shared/storage/location.ts";
import type { Table } from "../shared/table.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import { readCsv } from "./csv.ts";

/** The share of memory that shards may take. The table and the shards being built need the rest. */
const SHARD_MEMORY_SHARE = 0.5;

export interface Loaded {
  problem: Problem;
  table: Table;
  /** The locations of the tables that were read. */
  files: string[];
}

/** Reads and checks all the data that a job names, so that bad input stops a run before any work. */
export async function readProblem(
  job: Job,
  jobFile: string,
  warn: (message: string) => void,
): Promise<Loaded> {
  const files: string[] = [];
  const readTable = (path: string): Promise<Table> => {
    const location = relativeTo(jobFile, path);
    files.push(location);
    return readCsv(location);
  };
  const table = await readTable(job.input.path);
  if (table.rowCount === 0) throw new InputError(`${table.file}: there is a header, but no rows`);
  const ids =
    job.input.id === undefined ? table.rows.map((_, row) => String(row)) : table.unique(job.input.id, "id");
  const inputs = { table, readTable, warn };
  const rules = readRules(job.constraints, inputs);
  const source = await readObjective(job.objective, inputs);
  checkMemory(source, jobFile);
  return { problem: { ids, source, rules, algorithm: job.algorithm }, table, files };
}

function checkMemory({ type, bytes, rowCount }: Source, jobFile: string): void {
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity) * SHARD_MEMORY_SHARE;
  if (bytes <= available) return;
  const gigabytes = (size: number): string => `${formatNumber(Math.round(size / 1e8) / 10)} GB`;
  const sizes = `needs ${gigabytes(bytes)}, and this machine can spare ${gigabytes(available)}`;
  const advice =
    type === "facility-location" ? " Set objective.neighbors to a small number, such as 32." : "";
  throw new InputError(`${jobFile}: ${type} over ${counted(rowCount, "row")} ${sizes}.${advice}`);
}
