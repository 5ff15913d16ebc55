/** The job key `where`, which chooses some rows. A constraint with it neither counts nor refuses the other rows. */

import type { Where } from "../schema/fields.ts";
import { allRows } from "../shared/arrays.ts";
import { quote } from "../shared/wording.ts";
import { canonical } from "./names.ts";
import type { Table } from "./table.ts";

/** Stands for "no group", "no name" or "no row" in an array of indexes. */
export const NONE = 0xffffffff;

export type Condition = [column: string, value: string];

export function conditionsOf(where: Where = {}): Condition[] {
  return Object.entries(where).flatMap(([column, values]) =>
    [values].flat().map((value): Condition => [column, canonical(String(value))]),
  );
}

/**
 * Finds the rows that have one of the listed values in every listed column. `met` says for each value whether any row
 * has it.
 */
export function scopeOf(table: Table, where?: Where): { rows: Uint32Array; met: boolean[] } {
  let rows = allRows(table.rowCount);
  const met: boolean[] = [];
  for (const [column, values] of Object.entries(where ?? {})) {
    const cells = table.text(column, { allowEmpty: true }).map(canonical);
    const wanted = conditionsOf({ [column]: values }).map(([, value]) => value);
    const [present, allowed] = [new Set(cells), new Set(wanted)];
    met.push(...wanted.map((value) => present.has(value)));
    rows = rows.filter((row) => allowed.has(cells[row]));
  }
  return { rows, met };
}

export function describeScope({ where }: { where?: Where }): string {
  const conditions = Object.entries(where ?? {}).map(
    ([column, values]) =>
      `${column} is ${conditionsOf({ [column]: values })
        .map(([, value]) => quote(value))
        .join(" or ")}`,
  );
  return where ? ` where ${conditions.join(" and ")}` : "";
}
