import type { Table } from "./table.ts";

/** What an objective or a constraint may use while it reads the user's data. */
export interface Inputs {
  table: Table;
  /** Reads a side table, by its path as the job gives it. */
  readTable(path: string): Promise<Table>;
  warn(message: string): void;
}
