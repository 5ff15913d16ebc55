/** A .npy file of rows and columns, read some rows at a time. */

import { kernels } from "../../kernels/index.ts";
import { concat, evenRange, indexes } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import {
  type FileBytes,
  narrowFile,
  rangeBytesFor,
  readBytes,
  type Sources,
} from "../../shared/storage/ranged.ts";
import { getAll, type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { counted, formatNumber } from "../../shared/wording.ts";
import { isUsable, whyUnusable } from "../../table/cells.ts";
import type { Chunk } from "../../table/chunks.ts";
import { isOutside, optionName, outOfRange, type Range } from "../../table/errors.ts";
import {
  checkNumeric,
  countOf,
  type Floats,
  NPY_HEAD_BYTES,
  type NpyHeader,
  numbersOf,
  parseHeader,
} from "./header.ts";

export interface NpyArray extends NpyHeader {
  kind: "npy";
  file: FileBytes;
  rows: number;
  columns: number;
  /** Set if NaN stands for an empty cell: in any row, or only in those that `rowsIn` leaves out. */
  gaps?: "anywhere" | "in dropped rows";
}

/**
 * Reads and checks the header, which is at byte `start`. An array of one dimension counts as one column. In an array of
 * three or more, such as images, each row is flattened.
 */
export async function openNpy(file: FileBytes, sources: Sources, start = 0): Promise<NpyArray> {
  const { name, size } = file;
  const header = parseHeader(await readBytes(file, start, start + NPY_HEAD_BYTES, sources), name);
  header.dataStart += start;
  checkNumeric(header, name);
  const { shape, itemBytes, dataStart, fortran } = header;
  const [rows, columns] = [shape[0], countOf(shape.slice(1))];
  if (shape.length === 0 || rows * columns === 0)
    throw new InputError(
      `${name}: the array's shape is (${shape.join(", ")}). It must have rows and columns.`,
    );
  const expected = dataStart + rows * columns * itemBytes;
  const sizes = `${formatNumber(rows)} × ${formatNumber(columns)} numbers take ${counted(expected, "byte")}, and it has ${formatNumber(size)}`;
  if (size < expected) {
    const line = Math.floor((size - dataStart) / (itemBytes * (fortran ? rows : columns))) + 1;
    throw new InputError(`${name}: the file is truncated in ${fortran ? "column" : "row"} ${line}: ${sizes}`);
  }
  if (size > expected) throw new InputError(`${name}: the file is longer than its header says: ${sizes}`);
  return { kind: "npy", ...header, file, rows, columns };
}

/** A range of an array's lines. A line is what is contiguous in the file: a row, or in Fortran order a column. */
export interface Lines {
  array: NpyArray;
  start: number;
  end: number;
}

const lineLength = ({ fortran, rows, columns }: NpyArray): number => (fortran ? rows : columns);
const lineStart = (array: NpyArray, line: number): number =>
  array.dataStart + line * lineLength(array) * array.itemBytes;

function linesOf(array: NpyArray, start: number, end: number): Lines {
  const file = narrowFile(array.file, lineStart(array, start), lineStart(array, end));
  return { array: { ...array, file }, start, end };
}

const chunkCountOf = ({ file }: NpyArray): number => Math.ceil(file.size / file.rangeBytes);

/** Cuts the whole file into runs of lines, each about one range of bytes long. */
export function allLines(array: NpyArray): Lines[] {
  const lines = array.fortran ? array.columns : array.rows;
  const count = Math.min(lines, chunkCountOf(array));
  return indexes(count).map((run) => linesOf(array, ...evenRange(lines, run, count)));
}

/** Reads some lines, and refuses a number that is NaN, infinite, too large or outside `range`. */
export async function readLines(
  { array, start, end }: Lines,
  sources: Sources,
  range?: Range,
): Promise<Floats> {
  const bytes = await readBytes(array.file, lineStart(array, start), lineStart(array, end), sources);
  const values = numbersOf(bytes, array);
  const unusable = firstUnusable(values, Boolean(array.gaps));
  const at = unusable < 0 && range ? values.findIndex((value) => isOutside(value, range)) : unusable;
  if (at < 0) return values;
  const place = [start + Math.floor(at / lineLength(array)), at % lineLength(array)];
  const [row, column] = array.fortran ? place.reverse() : place;
  throw valueError(array, row, column, values[at], unusable < 0 ? range : undefined);
}

function valueError(
  { file }: NpyArray,
  row: number,
  column: number,
  value: number,
  range?: Range,
): InputError {
  const remedy = `. In the job's vectors, ${optionName("emptyCells")} can drop such rows`;
  const cause = Number.isNaN(value)
    ? whyUnusable(value) + remedy
    : range
      ? outOfRange(value, range)
      : whyUnusable(value);
  return new InputError(`${file.name}, ${placeInArray(row, column)}: ${cause}`);
}

export const placeInArray = (row: number, column: number): string =>
  `row ${row + 1}, column ${column + 1} (index [${row}, ${column}])`;

function firstUnusable(values: Floats, hasGaps = false): number {
  if (values instanceof Float32Array && kernels().allFinite(values)) return -1;
  for (let at = 0; at < values.length; at++)
    if (!isUsable(values[at]) && !(hasGaps && Number.isNaN(values[at]))) return at;
  return -1;
}

/**
 * A range of rows. In Fortran order they are spread through the file, so they are first copied to `strips`, with some
 * columns in each.
 */
export interface Rows extends Lines {
  strips?: Ref<Floats>[];
  /** The rows that `rowsIn` leaves out. */
  dropped?: Uint32Array;
}

/** Divides the rows into `count` even ranges, each of which one task can read. */
export async function splitRows(array: NpyArray, count: number, runner: TaskRunner): Promise<Rows[]> {
  const ranges = indexes(count).map((range) => evenRange(array.rows, range, count));
  if (!array.fortran) return ranges.map((range) => linesOf(array, ...range));
  const strips = await runner.each(
    cutColumnsTask,
    allLines(array).map((lines) => ({ lines, ranges })),
  );
  return ranges.map(([start, end], range) => ({
    array: linesOf(array, 0, 0).array,
    start,
    end,
    strips: strips.map((ofColumns) => ofColumns[range]),
  }));
}

/** Cuts the array into chunks, without the rows that were dropped from its table. */
export async function keptChunks(
  array: NpyArray,
  dropped: Uint32Array | undefined,
  runner: TaskRunner,
): Promise<Chunk<Rows>[]> {
  let firstRow = 0;
  const gaps = array.gaps ?? (dropped?.length ? "in dropped rows" : undefined);
  const ranges = await splitRows({ ...array, gaps }, Math.min(array.rows, chunkCountOf(array)), runner);
  return ranges
    .map((rows) => {
      const own = dropped?.filter((row) => row >= rows.start && row < rows.end);
      const rowCount = rows.end - rows.start - (own?.length ?? 0);
      firstRow += rowCount;
      return { firstRow: firstRow - rowCount, rowCount, content: { ...rows, dropped: own } };
    })
    .filter(({ rowCount }) => rowCount > 0);
}

export const like = (values: Floats, length: number): Floats =>
  values instanceof Float32Array ? new Float32Array(length) : new Float64Array(length);

const cutColumnsTask = task(
  "cut-columns",
  async (
    { lines, ranges }: { lines: Lines; ranges: [number, number][] },
    context,
  ): Promise<Ref<Floats>[]> => {
    const values = await readLines(lines, context);
    const [{ rows }, columns] = [lines.array, lines.end - lines.start];
    return context.store.putSections(
      ranges.map(([start, end]) => {
        const strip = like(values, columns * (end - start));
        for (let column = 0; column < columns; column++)
          strip.set(values.subarray(column * rows + start, column * rows + end), column * (end - start));
        return strip;
      }),
    );
  },
);

/** Yields the rows in order, several whole rows at a time. */
export async function* readRows(
  { array, start, end, strips }: Rows,
  sources: Sources,
): AsyncGenerator<Floats> {
  const { columns, itemBytes, file } = array;
  if (strips) {
    let values: Floats | undefined;
    let column = 0;
    for await (const strip of readInOrder(sources.store, strips)) {
      values ??= like(strip, (end - start) * columns);
      for (let at = 0; at < strip.length; column++)
        for (let to = column; to < values.length; to += columns) values[to] = strip[at++];
    }
    yield values as Floats;
    return;
  }
  const step = Math.ceil((2 * rangeBytesFor(file.size)) / (columns * itemBytes));
  for (let first = start; first < end; first += step)
    yield await readLines({ array, start: first, end: Math.min(end, first + step) }, sources);
}

/** Reads all of the rows into one array, and refuses a value outside `range`. */
export async function rowsIn(rows: Rows, sources: Sources, range?: Range): Promise<Floats> {
  const parts: Floats[] = [];
  for await (const part of readRows(rows, sources)) parts.push(part);
  const values =
    parts.length === 1 ? parts[0] : concat<Floats>(parts[0].constructor as Float64ArrayConstructor, parts);
  const { gaps, columns } = rows.array;
  const dropped = new Set(rows.dropped);
  const rowAt = (at: number): number => rows.start + Math.floor(at / columns);
  const isBad = (value: number): boolean =>
    Number.isNaN(value) ? gaps !== "anywhere" : range !== undefined && isOutside(value, range);
  const at =
    range || gaps === "in dropped rows"
      ? values.findIndex((value, at) => isBad(value) && !dropped.has(rowAt(at)))
      : -1;
  if (at >= 0) throw valueError(rows.array, rowAt(at), at % columns, values[at], range);
  return dropped.size === 0 ? values : values.filter((_, at) => !dropped.has(rowAt(at)));
}

const findGapsTask = task("find-gaps", async (lines: Lines, context): Promise<Ref<Uint32Array>> => {
  const { array, start } = lines;
  const [values, length] = [await readLines(lines, context), lineLength(array)];
  const rows = new Set<number>();
  for (let at = 0; at < values.length; at++)
    if (Number.isNaN(values[at])) rows.add(array.fortran ? at % length : start + Math.floor(at / length));
  return context.store.send(Uint32Array.from(rows));
});

/** The rows that have a NaN, in ascending order. */
export async function rowsWithGaps(array: NpyArray, runner: TaskRunner): Promise<Uint32Array> {
  const found = await runner.each(findGapsTask, allLines({ ...array, gaps: "anywhere" }));
  return Uint32Array.from(new Set(concat(Uint32Array, await getAll(runner.store, found)))).sort();
}

export const NPY_TASKS: Task[] = [cutColumnsTask, findGapsTask];
