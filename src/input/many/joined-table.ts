/** Joins the rows of several files into one table, by the columns' names. */

import { InputError } from "../../shared/errors.ts";
import { listed, quote } from "../../shared/wording.ts";
import type { Cell } from "../../table/cells.ts";
import { canonical } from "../../table/names.ts";
import { Table } from "../../table/table.ts";
import type { Layout, Part, RowBatch } from "../formats/format.ts";

export interface JoinedLayout extends Layout {
  /** The name and the format of the first file, which the others must agree with. */
  first: { name: string; format: Layout["format"] };
}

export type PartBatch = RowBatch & { part: Pick<Part, "name" | "partition"> };

/** A file's own columns, and then those of its partition. Some programs write a partition's column in the files too. */
export function columnsOf(header: readonly string[], { partition = [] }: Pick<Part, "partition">): string[] {
  return [...header, ...partition.map(([column]) => column).filter((column) => !header.includes(column))];
}

const isSame = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, i) => name === b[i]);

/** Refuses a file of another format or with other columns. A column that only some records of JSON have may be absent. */
export function checkAgreement(whole: JoinedLayout, own: Layout, part: Part): void {
  const [file, first] = [quote(part.name), quote(whole.first.name)];
  if (own.format !== whole.first.format)
    throw new InputError(
      `${whole.file}: ${first} is ${whole.first.format}, and ${file} is ${own.format}. To read only some files, use a pattern such as "*.parquet".`,
    );
  const header = columnsOf(own.header, part);
  if (isSame(header, whole.header)) return;
  const onlyIn = (
    names: readonly string[],
    others: readonly string[],
    optional: readonly string[] = [],
  ): string[] => {
    const known = new Set([...others, ...optional].map(canonical));
    return names.filter((name) => !known.has(canonical(name))).map(quote);
  };
  const [lacks, adds] = [
    onlyIn(whole.header, header, whole.optional),
    onlyIn(header, whole.header, own.optional),
  ];
  const causes = [
    lacks.length > 0 && `lacks ${listed(lacks)}`,
    adds.length > 0 && `has ${listed(adds)} besides`,
  ].filter(Boolean);
  const hasRepeats = [header, whole.header].some((names) => new Set(names).size < names.length);
  if (causes.length === 0 && hasRepeats) causes.push("has them in another order, and two have one name");
  if (causes.length > 0)
    throw new InputError(
      `${whole.file}: the columns of ${file} differ from those of ${first}. It ${causes.join(", and ")}.`,
    );
}

/** For each of the whole table's columns, its index in one file's header, or −1. */
export function placesIn(own: readonly string[], whole: readonly string[]): number[] {
  if (isSame(own, whole.slice(0, own.length)))
    return whole.map((_, column) => (column < own.length ? column : -1));
  const places = new Map(own.map((name, column) => [canonical(name), column]));
  return whole.map((name) => places.get(canonical(name)) ?? -1);
}

/** The batches must have one notation. */
export function joinBatches(layout: Layout, batches: readonly PartBatch[]): RowBatch {
  const known = new Set(layout.header.map(canonical));
  const late = new Set(
    batches.flatMap(({ table }) =>
      table.about.named === undefined ? [] : table.header.filter((name) => !known.has(canonical(name))),
    ),
  );
  const header = [...layout.header, ...late];
  let rowCount = 0;
  const sources = batches.map(({ table, part }) => {
    const constants = new Map(part.partition);
    rowCount += table.rowCount;
    return {
      table,
      part,
      first: rowCount - table.rowCount,
      places: placesIn(table.header, header),
      constants: header.map((name) => constants.get(name)),
    };
  });
  const sourceOf = new Uint32Array(rowCount);
  for (const [i, { first, table }] of sources.entries()) sourceOf.fill(i, first, first + table.rowCount);

  const cellAt = (row: number, column: number): Cell => {
    const { table, first, places, constants } = sources[sourceOf[row]];
    return places[column] < 0 ? constants[column] : table.cellAt(row - first, places[column]);
  };
  const place = (row: number): string => {
    const { table, part, first } = sources[row < 0 ? 0 : sourceOf[row]];
    return `file ${quote(part.name)}, ${table.place(row < 0 ? row : row - first)}`;
  };
  const [{ table, places }] = sources;
  const float32Columns = table.about.float32Columns?.map((column) => places.indexOf(column));
  return {
    table: new Table(
      {
        ...layout,
        header,
        named: layout.header.length,
        notation: table.about.notation ?? layout.notation,
        float32Columns,
      },
      rowCount,
      cellAt,
      place,
    ),
    lineCount: batches.reduce((count, batch) => count + batch.lineCount, 0),
    starts: [],
    isUndecoded: batches.some((batch) => batch.isUndecoded),
  };
}
