/** `where`: which rows a rule applies to. The rule neither counts nor bars the others. */

import type { Where } from "../schema/fields.ts";
import { allRows } from "../shared/arrays.ts";
import { quote } from "../shared/wording.ts";
import { canonical } from "./names.ts";
import type { Table } from "./table.ts";

/** In place of a group or a name, for a row that has none under this rule. */
export const NONE = 0xffffffff;

export type Condition = [column: string, value: string];

export function conditionsOf(where: Where = {}): Condition[] {
  return Object.entries(where).flatMap(([column, values]) =>
    [values].flat().map((value): Condition => [column, canonical(String(value))]),
  );
}

/** The rows that have one of the listed values in every listed column, and for each condition whether any row meets it. */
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
