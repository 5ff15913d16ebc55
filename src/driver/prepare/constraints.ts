/** Builds a job's rules on the driver, which tests independence itself, and refuses those that cannot be met. */

import { buildRules, type Written } from "../../constraints/build/build.ts";
import { vetMinimums, vetRules } from "../../constraints/build/check.ts";
import { breachBy } from "../../constraints/build/check-included.ts";
import { joinReadings, type Reading, rulesAmong } from "../../constraints/build/read.ts";
import { reserveFor } from "../../constraints/build/reserve.ts";
import type { Rules } from "../../constraints/intersection/constraints.ts";
import { contracted } from "../../constraints/intersection/contraction.ts";
import type { ModuleFile } from "../../custom/protocol.ts";
import { fetchIds, type TableIndex } from "../../input/read-table.ts";
import type { MainContent } from "../../job/main-table.ts";
import type { Job } from "../../job/schema.ts";
import { joined } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import type { Crew } from "../../shared/tasks/task.ts";
import { listed, quote } from "../../shared/wording.ts";
import { partOf, type ReadTable } from "../../table/chunks.ts";
import type { NamedList } from "./find-rows.ts";

type MainTable = ReadTable<MainContent> & { index: TableIndex };

/** The constraints alone, unchecked. This is all that a sample of the table can give. */
export async function writtenRules(
  { constraints }: Job,
  table: MainTable,
  modules: readonly ModuleFile[],
  { store }: Crew,
): Promise<{ rules: Rules; written: Written; readings: Reading[] }> {
  const readings = await joinReadings(
    partOf(table, ({ rules }) => rules),
    rulesAmong(constraints).length,
    store,
  );
  return { ...buildRules(constraints, readings, table.rowCount, modules), readings };
}

export async function rulesOf(
  job: Job,
  table: MainTable,
  lists: readonly { key: NamedList["key"]; rows: Uint32Array }[],
  modules: readonly ModuleFile[],
  crew: Crew,
): Promise<{ rules: Rules; written: Written }> {
  const { file } = table.head;
  const { rules: whole, written, readings } = await writtenRules(job, table, modules, crew);
  vetRules(job.constraints, readings, file, crew.warn);
  vetMinimums(whole, file, crew.warn);

  const rowsUnder = (...keys: NamedList["key"][]): Uint32Array =>
    joined(
      Uint32Array,
      lists.filter(({ key }) => keys.includes(key)).map(({ rows }) => rows),
    );
  const refusal = async (rows: number[], cause: string): Promise<InputError> => {
    const ids = await fetchIds(table.index, job.input?.id, rows, crew);
    return new InputError(`${file}: ${listed(ids.map(quote))} in include ${cause}.`);
  };
  const included = rowsUnder("include");
  const excluded = new Set(rowsUnder("exclude"));
  const both = included.filter((row) => excluded.has(row));
  if (both.length > 0) throw await refusal([...both], "cannot also be in exclude");
  const breach = breachBy(included, whole, job.constraints, readings, modules);
  if (breach) throw await refusal(breach.rows, `would break ${breach.rule}`);

  // Not even a minimum is to be filled with a row that is owned already, or is to be avoided.
  for (const row of rowsUnder("owned", "avoid")) excluded.add(row);
  for (const row of included) excluded.delete(row);
  const rules = contracted(whole, included, Uint32Array.from(excluded));
  if (included.length + excluded.size > 0) vetMinimums(rules, file, crew.warn);
  return { rules: { ...rules, reserve: reserveFor(rules, file, crew.warn) }, written };
}
