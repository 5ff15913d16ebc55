/** Builds a job's rules on the driver, which tests independence itself, and refuses those that cannot be met. */
import { joined } from "../shared/arrays.ts";
import { buildRules, type Written } from "../shared/constraints/build-rules.ts";
import { contracted } from "../shared/constraints/contraction.ts";
import { joinReadings, type Reading, rulesAmong } from "../shared/constraints/read-rules.ts";
import { reserveFor } from "../shared/constraints/reserve.ts";
import type { Rules } from "../shared/constraints/rules.ts";
import { breachBy } from "../shared/constraints/vet-included.ts";
import { vetMinimums, vetRules } from "../shared/constraints/vet-rules.ts";
import { InputError } from "../shared/errors.ts";
import { partOf, type ReadTable } from "../shared/inputs.ts";
import type { Job } from "../shared/job.ts";
import type { ModuleFile } from "../shared/modules/protocol.ts";
import type { Crew } from "../shared/task.ts";
import { listed, quote } from "../shared/wording.ts";
import type { MainContent } from "./main-table.ts";
import { fetchIds, type TableIndex } from "./read-table.ts";
import type { NamedList } from "./row-lists.ts";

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
