import { canonical } from "../../table/names.ts";
import type { Table } from "../../table/table.ts";

/**
 * Each row's group name. A group by several columns joins its cells with slashes, and a slash within a cell is written
 * `\/`.
 */
export function groupNames(table: Table, by: readonly string[]): string[] {
  table.checkDistinct(by, "by");
  const columns = by.map((column) => table.text(column));
  if (by.length === 1) return columns[0];
  return columns[0].map((_, row) =>
    columns.map((cells) => canonical(cells[row]).replace(/[\\/]/g, "\\$&")).join("/"),
  );
}
