/** Reads the constraints' columns. Each worker reads a chunk, and the driver joins the chunks. */

import { numbered } from "../../custom/rows.ts";
import { concat } from "../../shared/arrays.ts";
import { countAmong } from "../../shared/percentage.ts";
import { type Ref, readInOrder, type Store } from "../../shared/storage/store.ts";
import type { ReadTable } from "../../table/chunks.ts";
import { Names } from "../../table/names.ts";
import type { Table } from "../../table/table.ts";
import { NONE, scopeOf } from "../../table/where.ts";
import type { ConstraintData } from "../base/constraint-data.ts";
import { type ConstraintSpec, constraintOf } from "../index.ts";

/** Whether a constraint is the size limit of the whole selection, which needs no column. */
export const isSizeLimit = (spec: ConstraintSpec): spec is ConstraintSpec & { type: "cardinality" } =>
  spec.type === "cardinality" && !spec.where;

/** The size limit for a table of this many rows, or Infinity. */
export const sizeLimitOf = (specs: readonly ConstraintSpec[], rowCount: number): number =>
  Math.min(...specs.filter(isSizeLimit).map(({ max }) => countAmong(rowCount, max)));

export const withoutSizeLimits = (specs: readonly ConstraintSpec[]): ConstraintSpec[] =>
  specs.filter((spec) => !isSizeLimit(spec));

function readOne(spec: ConstraintSpec, whole: Table, id?: string): ConstraintData {
  const { rows, met } = scopeOf(whole, spec.where);
  const cells = constraintOf(spec).read(spec.where ? whole.only(rows) : whole, spec, id);
  const names = new Names();
  const ends = (cells.names ?? []).map(
    (column) => new Uint32Array(column.map((name) => (name.trim() === "" ? NONE : names.add(name)))),
  );
  return {
    rows,
    met,
    names: names.list,
    ends,
    vectors: cells.numbers ?? new Float64Array(0),
    cells: cells.custom ?? [],
  };
}

export function readConstraints(
  specs: readonly ConstraintSpec[],
  table: Table,
  store: Store,
  id?: string,
): Promise<Ref<ConstraintData[]>> {
  return store.put(withoutSizeLimits(specs).map((spec) => readOne(spec, table, id)));
}

/**
 * Joins the chunks' data for each of `count` constraints. Names are numbered in the order in which the rows first use
 * them.
 */
export async function joinConstraintData(
  { chunks, dropped }: ReadTable<Ref<ConstraintData[]>>,
  count: number,
  store: Store,
): Promise<ConstraintData[]> {
  const byChunk: ConstraintData[][] = [];
  if (count > 0)
    for await (const allData of readInOrder(
      store,
      chunks.map(({ content }) => content),
    ))
      byChunk.push(allData);
  return Array.from({ length: count }, (_, constraint) => {
    const parts = byChunk.map((allData) => allData[constraint]);
    const names = new Names();
    const ends = parts.map((part) => renumbered(part, names));
    const rows = concat(
      Uint32Array,
      parts.map(({ rows }, chunk) => rows.map((row) => chunks[chunk].firstRow + row)),
    );
    return {
      rows,
      met: parts[0].met.map((_, condition) => parts.some(({ met }) => met[condition])),
      names: names.list,
      ends: ends[0].map((_, column) =>
        concat(
          Uint32Array,
          ends.map((columns) => columns[column]),
        ),
      ),
      vectors: concat(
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

function renumbered({ rows, names, ends }: ConstraintData, all: Names): Uint32Array[] {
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
