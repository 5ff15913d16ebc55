import { canonical } from "../../table/names.ts";
import type { Table } from "../../table/table.ts";

/** A group by several columns is named by its cells with a slash between. A slash within a cell is written `\/`. */
export function groupNames(table: Table, by: readonly string[]): string[] {
  table.checkDistinct(by, "by");
  const columns = by.map((column) => table.text(column));
  if (by.length === 1) return columns[0];
  return columns[0].map((_, row) =>
    columns.map((cells) => canonical(cells[row]).replace(/[\\/]/g, "\\$&")).join("/"),
  );
}
