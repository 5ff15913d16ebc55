/** Compiles a job's constraints on the driver, and refuses those that cannot be met. */

import type { ConstraintData } from "../../constraints/base/constraint-data.ts";
import { buildConstraints, type QuotasAndBudgets } from "../../constraints/build/build.ts";
import { checkConstraints, checkMinimums } from "../../constraints/build/check.ts";
import { violationBy } from "../../constraints/build/check-included.ts";
import { joinConstraintData, withoutSizeLimits } from "../../constraints/build/read.ts";
import { reserveFor } from "../../constraints/build/reserve.ts";
import type { Constraints } from "../../constraints/intersection/constraints.ts";
import { contract } from "../../constraints/intersection/contraction.ts";
import type { ModuleFile } from "../../custom/protocol.ts";
import { fetchIds, type TableIndex } from "../../input/read-table.ts";
import type { MainContent } from "../../job/main-table.ts";
import type { Job } from "../../job/schema.ts";
import type { NamedList } from "../../schema/row-lists.ts";
import { concat } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { listed, quote } from "../../shared/wording.ts";
import { partOf, type ReadTable } from "../../table/chunks.ts";

type MainTable = ReadTable<MainContent> & { index: TableIndex };

/**
 * Compiles the constraints without checking them, and without `include` or `exclude`. Use it for a sample of the
 * table, which may lack groups and ids that the whole table has.
 */
export async function uncheckedConstraints(
  { constraints }: Job,
  table: MainTable,
  modules: readonly ModuleFile[],
  { store }: TaskRunner,
): Promise<{ constraints: Constraints; written: QuotasAndBudgets; allData: ConstraintData[] }> {
  const allData = await joinConstraintData(
    partOf(table, ({ rules }) => rules),
    withoutSizeLimits(constraints).length,
    store,
  );
  return { ...buildConstraints(constraints, allData, table.rowCount, modules), allData };
}

export async function constraintsOf(
  job: Job,
  table: MainTable,
  lists: readonly { effect: NamedList["effect"]; rows: Uint32Array }[],
  modules: readonly ModuleFile[],
  runner: TaskRunner,
): Promise<{ constraints: Constraints; written: QuotasAndBudgets }> {
  const { file } = table.head;
  const { constraints: whole, written, allData } = await uncheckedConstraints(job, table, modules, runner);
  checkConstraints(job.constraints, allData, file, runner.warn);
  checkMinimums(whole, file, runner.warn);

  const rowsUnder = (effect: NamedList["effect"]): Uint32Array =>
    concat(
      Uint32Array,
      lists.filter((list) => list.effect === effect).map(({ rows }) => rows),
    );
  const refusal = async (rows: number[], cause: string): Promise<InputError> => {
    const ids = await fetchIds(table.index, job.input?.id, rows, runner);
    return new InputError(`${file}: ${listed(ids.map(quote))} in include ${cause}.`);
  };
  const included = rowsUnder("include");
  const excluded = new Set(rowsUnder("exclude"));
  const both = included.filter((row) => excluded.has(row));
  if (both.length > 0) throw await refusal([...both], "cannot also be in exclude");
  const violation = violationBy(included, whole, job.constraints, allData, modules);
  if (violation) throw await refusal(violation.rows, `would break ${violation.constraint}`);

  // Rows that are owned or to be avoided are never picked, not even to meet a minimum.
  for (const row of rowsUnder("exclude-unless-included")) excluded.add(row);
  for (const row of included) excluded.delete(row);
  const constraints = contract(whole, included, Uint32Array.from(excluded));
  if (included.length + excluded.size > 0) checkMinimums(constraints, file, runner.warn);
  return { constraints: { ...constraints, reserve: reserveFor(constraints, file, runner.warn) }, written };
}
