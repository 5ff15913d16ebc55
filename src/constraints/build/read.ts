/** Reads the columns that a job's constraints name: a piece on each worker, and then joined on the driver. */

import { type Cells, numbered, readCells } from "../../custom/rows.ts";
import { joined } from "../../shared/arrays.ts";
import { inTurn, type Ref, type Store } from "../../shared/storage/store.ts";
import type { ReadTable } from "../../table/chunks.ts";
import { canonical, Names } from "../../table/names.ts";
import type { Table } from "../../table/table.ts";
import { NONE, scopeOf } from "../../table/where.ts";
import { unitVectors } from "../linear/subspace.ts";
import type { ConstraintSpec } from "../schema.ts";

/** What one constraint needs of some rows. Everything but `met` is about the rows that it applies to. */
export interface Reading {
  rows: Uint32Array;
  /** For each condition of `where`, whether any row meets it. */
  met: boolean[];
  names: string[];
  /** For each column of names, each row's number in `names`, or NONE for an empty cell. */
  ends: Uint32Array[];
  /** For a linear rule the rows' vectors, and for a budget their costs. */
  vectors: Float64Array;
  cells: Cells;
}

/** A size limit on the whole selection needs no column. */
export const isLimit = (spec: ConstraintSpec): spec is ConstraintSpec & { type: "cardinality" } =>
  spec.type === "cardinality" && !spec.where;

export const rulesAmong = (specs: readonly ConstraintSpec[]): ConstraintSpec[] =>
  specs.filter((spec) => !isLimit(spec));

/** A group by several columns is named by its cells with a slash between. A slash within a cell is written `\/`. */
function groupNames(table: Table, by: readonly string[]): string[] {
  table.checkDistinct(by, "by");
  const columns = by.map((column) => table.text(column));
  if (by.length === 1) return columns[0];
  return columns[0].map((_, row) =>
    columns.map((cells) => canonical(cells[row]).replace(/[\\/]/g, "\\$&")).join("/"),
  );
}

function columnsOfNames(spec: ConstraintSpec, table: Table): string[][] {
  if (spec.type === "partition") return [groupNames(table, [spec.by].flat())];
  if (!("endpoints" in spec)) return [];
  table.checkDistinct(spec.endpoints, "endpoints");
  const ragged = spec.type === "matching" && {
    allowEmpty: spec.allowEmpty,
    hint: ". If a row may have fewer endpoints, set allowEmpty: true in the matching",
  };
  return spec.endpoints.map((column) => table.text(column, ragged || {}));
}

function readOne(spec: ConstraintSpec, whole: Table, id?: string): Reading {
  const { rows, met } = scopeOf(whole, spec.where);
  const table = spec.where ? whole.only(rows) : whole;
  const names = new Names();
  const ends = columnsOfNames(spec, table).map(
    (cells) => new Uint32Array(cells.map((name) => (name.trim() === "" ? NONE : names.add(name)))),
  );
  let vectors: Float64Array = new Float64Array(0);
  if (spec.type === "linear") {
    table.checkDistinct(spec.features, "features");
    vectors = unitVectors(spec.features.map((column) => table.numbers(column)));
  }
  if (spec.type === "budget")
    vectors = table.numbers(spec.cost, { min: 0, max: Infinity, rule: "a cost cannot be negative" });
  const cells = spec.type === "module" ? readCells(table, id, spec.columns) : [];
  return { rows, met, names: names.list, ends, vectors, cells };
}

export function readRules(
  specs: readonly ConstraintSpec[],
  table: Table,
  store: Store,
  id?: string,
): Promise<Ref<Reading[]>> {
  return store.put(rulesAmong(specs).map((spec) => readOne(spec, table, id)));
}

/** One reading of the whole table for each of `count` rules. Names are numbered by first use, row by row. */
export async function joinReadings(
  { pieces, dropped }: ReadTable<Ref<Reading[]>>,
  count: number,
  store: Store,
): Promise<Reading[]> {
  const byPiece: Reading[][] = [];
  if (count > 0)
    for await (const readings of inTurn(
      store,
      pieces.map(({ content }) => content),
    ))
      byPiece.push(readings);
  return Array.from({ length: count }, (_, rule) => {
    const parts = byPiece.map((readings) => readings[rule]);
    const names = new Names();
    const ends = parts.map((part) => renumbered(part, names));
    const rows = joined(
      Uint32Array,
      parts.map(({ rows }, piece) => rows.map((row) => pieces[piece].firstRow + row)),
    );
    return {
      rows,
      met: parts[0].met.map((_, condition) => parts.some(({ met }) => met[condition])),
      names: names.list,
      ends: ends[0].map((_, column) =>
        joined(
          Uint32Array,
          ends.map((columns) => columns[column]),
        ),
      ),
      vectors: joined(
        Float64Array,
        parts.map(({ vectors }) => vectors),
      ),
      cells: numbered(
        parts.flatMap(({ cells }) => cells),
        rows,
        dropped,
      ),
    };
  });
}

function renumbered({ rows, names, ends }: Reading, all: Names): Uint32Array[] {
  const numbers = new Uint32Array(names.length).fill(NONE);
  const columns = ends.map((column) => column.slice());
  for (let row = 0; row < rows.length; row++) {
    for (const column of columns) {
      const name = column[row];
      if (name === NONE) continue;
      if (numbers[name] === NONE) numbers[name] = all.add(names[name]);
      column[row] = numbers[name];
    }
  }
  return columns;
}
