/** The input's columns with a type each, and its cells as values of those types. The job's vectors are one more column. */

import { indexes } from "../shared/arrays.ts";
import { type Cell, shortFloat, textOf } from "../table/cells.ts";
import type { Table } from "../table/table.ts";
import { rowBytes, vectorIn, vectorType } from "./array-rows.ts";
import { type ColumnType, typeOfText, typeOfValue, valueOfText, widened } from "./column-types.ts";
import { type Batch, type Source, tablesOf } from "./source.ts";

export interface Columns {
  /** The input's own names. */
  header: string[];
  types: ColumnType[];
}

/** Whether a column's cells are text that stands for values of any type. The columns of a partition are, in any format. */
function isUntyped({ format, input }: Source, name: string): boolean {
  return format === "csv" || Boolean(input.parts?.[0].partition?.some(([column]) => column === name));
}

const typeOf = (cell: Cell, isText: boolean, { about }: Table): ColumnType =>
  isText && typeof cell === "string" ? typeOfText(cell, about.notation) : typeOfValue(cell);

/** Reads all the rows to find the types, and the columns that appear only in later records of JSON. */
export async function findColumns(source: Source): Promise<Columns> {
  const header = [...source.opened.layout.header];
  const types = header.map((): ColumnType => "null");
  const known = header.length;
  for await (const table of tablesOf(source))
    table.header.forEach((name, column) => {
      if (column >= known && !header.includes(name)) header.push(name);
      const [place, isText] = [column < known ? column : header.indexOf(name), isUntyped(source, name)];
      types[place] ??= "null";
      for (let row = 0; row < table.rowCount && types[place] !== "text"; row++)
        types[place] = widened(types[place], typeOf(table.cellAt(row, column), isText, table));
    });
  // An id such as 1e5 or 1.10 is not a number.
  const id = header.indexOf(source.job.input?.id as string);
  if (id >= 0 && types[id] === "float" && isUntyped(source, header[id])) types[id] = "text";
  return { header, types };
}

/** The names, with a name for the vectors if the job has some. A repeated name gets a number, as in pandas. */
export function distinctNames(header: readonly string[], { array }: Source): string[] {
  const used = new Set<string>();
  return [...header, ...(array ? ["vector"] : [])].map((name) => {
    let free = name;
    for (let copy = 1; used.has(free); copy++) free = `${name}.${copy}`;
    used.add(free);
    return free;
  });
}

export const typesWithVectors = (types: readonly ColumnType[], { array }: Source): ColumnType[] => [
  ...types,
  ...(array ? [vectorType(array)] : []),
];

/** For each row of a batch, a list that has its vector, or an empty one if the job has no vectors. */
export async function vectorCells(
  { array, sources }: Source,
  first: number,
  count: number,
): Promise<(row: number) => Cell[]> {
  if (!array) return () => [];
  const bytesOf = await rowBytes(array, first, count, sources);
  return (row) => [vectorIn(bytesOf(row), array)];
}

/** A 32-bit float with no more digits than it needs, for a format of text. */
export const shortened = (cell: Cell): Cell =>
  cell instanceof Float32Array ? Array.from(cell, shortFloat) : cell;

/**
 * Yields the rows, each as what `finish` makes of its cells. Untyped text is converted in the columns that have a type in
 * `types`. With `needsDecoding`, a cell in an unknown code page is refused.
 */
export async function* cellBatches<Row>(
  source: Source,
  {
    header,
    types,
    needsDecoding,
  }: { header: string[]; types: (ColumnType | undefined)[]; needsDecoding: boolean },
  finish: (cells: Cell[]) => Row,
): AsyncGenerator<Batch<Row>> {
  const known = source.opened.layout.header.length;
  const converted = header.map((name, column) => (isUntyped(source, name) ? types[column] : undefined));
  for await (const table of tablesOf(source)) {
    const places = header.map((name, column) => (column < known ? column : table.header.indexOf(name)));
    const { notation, float32Columns } = table.about;
    const cellAt = (row: number, column: number): Cell => {
      const cell = places[column] < 0 ? undefined : table.cellAt(row, places[column]);
      if (typeof cell === "number" && float32Columns?.includes(column)) return shortFloat(cell);
      if (typeof cell !== "string") return cell;
      if (needsDecoding) table.checkDecoded(row, header[column], cell + textOf(header[column]));
      return converted[column] ? valueOfText(cell, converted[column], notation) : cell;
    };
    const columns = indexes(header.length);
    yield {
      rowCount: table.rowCount,
      async open(first) {
        const vectorOf = await vectorCells(source, first, table.rowCount);
        return (row) => finish([...columns.map((column) => cellAt(row, column)), ...vectorOf(row)]);
      },
    };
  }
}
