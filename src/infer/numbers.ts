/** Reads a sample of the chosen features as numbers, from a table or from an array. */

import type { TableFile } from "../input/formats/format.ts";
import { openArray } from "../input/numpy/index.ts";
import { rowsIn, splitRows } from "../input/numpy/npy.ts";
import { indexes, sum } from "../shared/arrays.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { shellWord } from "../shared/wording.ts";
import { withKinds } from "../table/kinds.ts";
import type { Table } from "../table/table.ts";
import type { Column } from "./columns.ts";
import { areAlike, LATITUDE, LONGITUDE } from "./features.ts";
import type { Numbers } from "./similarity.ts";

/** An array is sampled by its first rows: this many numbers, but at least this many rows. */
const [ARRAY_NUMBERS, MIN_ARRAY_ROWS] = [2 ** 17, 100];

/** It refuses a column that looks like numbers and does not parse, and names the flags that get past it. */
export function numbersOf(rows: Table, columns: readonly Column[]): Numbers {
  const names = columns.map(({ name }) => name);
  const table = withKinds(
    rows.derived(rows.cellAt, { keeps: true, drops: false }),
    names,
    columns.map(({ kind }) => kind),
    true,
  );
  const read = columns.map(({ name, holds }) => {
    try {
      return table.features([name]);
    } catch (error) {
      if (!(error instanceof InputError) || holds === "vectors") throw error;
      const flags = `--ignore ${shellWord(name)}, or --as ${shellWord(`${name}=category`)}`;
      throw new InputError(
        `${error.message.replace(/\.$/, "")}. If the column is not meant to be ${holds}, use ${flags}.`,
      );
    }
  });
  const stride = sum(read.map(({ widths }) => widths[0]));
  const values = new Float64Array(rows.rowCount * stride);
  let offset = 0;
  for (const {
    widths: [width],
    values: own,
  } of read) {
    for (let at = 0; at < own.length; at++)
      values[Math.floor(at / width) * stride + offset + (at % width)] = own[at];
    offset += width;
  }
  const outlined = read.map(({ widths: [width], values }, i) => ({
    width,
    categories: columns[i].kind === "category" ? new Set(values).size : undefined,
  }));
  const isGeo = names.length === 2 && LATITUDE.test(names[0]) && LONGITUDE.test(names[1]);
  return { values, outline: { columns: outlined, hasGapAxis: false }, alike: areAlike(columns), isGeo };
}

/** `numbers` is absent for a sparse matrix. */
export async function numbersOfArray(
  file: TableFile,
  runner: TaskRunner,
  files: Files,
): Promise<{ width: number; numbers?: Numbers }> {
  const sources = { store: runner.store, files };
  const array = await openArray(file, sources, "start");
  const width = array.columns;
  if (array.kind !== "npy") return { width };
  const wanted = Math.min(
    array.rows,
    Math.max(MIN_ARRAY_ROWS, Math.ceil(ARRAY_NUMBERS / width)),
    Math.ceil((32 * ARRAY_NUMBERS) / 2 / width),
  );
  const [first] = await splitRows(
    { ...array, gaps: "anywhere" },
    array.fortran ? Math.floor(array.rows / wanted) : 1,
    runner,
  );
  const values = await rowsIn(first.strips ? first : { ...first, end: wanted }, sources);
  const outline = { columns: indexes(width).map(() => ({ width: 1 })), hasGapAxis: false };
  return {
    width,
    numbers: { values: Float64Array.from(values.subarray(0, wanted * width)), outline, alike: true },
  };
}
