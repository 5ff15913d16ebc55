/** Features as they were read, before an encoding has been fitted to all of them. */

import type { Floats } from "../../input/numpy/header.ts";
import { type Rows, rowsIn } from "../../input/numpy/npy.ts";
import type { Kind } from "../../schema/kinds.ts";
import { concat, indexes, sum } from "../../shared/arrays.ts";
import { spreadRows } from "../../shared/random.ts";
import type { Sources } from "../../shared/storage/ranged.ts";
import { getAll, type Ref, type Store } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { type Chunk, placesByChunk } from "../../table/chunks.ts";
import type { Features } from "../../table/table.ts";
import { type Encoding, encodedWidth, encodeRows, fitEncoding, type Outline, OWN_AXES } from "./encoding.ts";

/** An encoding is fitted to this many rows at most, and to fewer if they would have more than so many numbers. */
const [FITTED_ROWS, FITTED_NUMBERS] = [2 ** 14, 2 ** 21];

/** A chunk's numbers, with NaN for an empty cell and a code for a category. */
export interface RawChunk {
  raw: Ref<Float64Array> | Rows;
  widths: number[];
  /** For each column that is a category, its first few distinct codes. */
  codes: (number[] | null)[];
  hasGapAxis: boolean;
}

export async function storeRaw(
  { widths, values }: Features,
  kinds: readonly Kind[],
  hasGapAxis: boolean,
  store: Store,
): Promise<RawChunk> {
  const stride = sum(widths);
  const codes = kinds.map((kind, column) => {
    if (kind !== "category") return null;
    const found = new Set<number>();
    for (let at = sum(widths.slice(0, column)); at < values.length && found.size <= OWN_AXES; at += stride)
      found.add(values[at]);
    return [...found];
  });
  return { raw: await store.put(values), widths, codes, hasGapAxis };
}

export const readRaw = (raw: RawChunk["raw"], sources: Sources): Promise<Floats> =>
  "array" in raw ? rowsIn(raw, sources) : sources.store.get(raw);

export function outlineOf(chunks: readonly Omit<RawChunk, "raw">[]): Outline {
  const [{ widths, codes, hasGapAxis }] = chunks;
  const columns = widths.map((width, column) => ({
    width,
    categories: codes[column] ? new Set(chunks.flatMap(({ codes }) => codes[column] ?? [])).size : undefined,
  }));
  return { columns, hasGapAxis };
}

interface Surveyed {
  sample: Float64Array;
  box: Float64Array;
  /** For each axis, how many cells are empty. */
  gaps: Float64Array;
}

export const surveyTask = task(
  "survey-features",
  async (
    { raw, stride, positions }: Pick<RawChunk, "raw"> & { stride: number; positions: number[] },
    context,
  ): Promise<Ref<Surveyed>> => {
    const values = await readRaw(raw, context);
    const box = new Float64Array(2 * stride).map((_, at) => (at % 2 ? -Infinity : Infinity));
    const gaps = new Float64Array(stride);
    for (let at = 0; at < values.length; )
      for (let axis = 0; axis < stride; axis++) {
        const value = values[at++];
        if (value < box[2 * axis]) box[2 * axis] = value;
        if (value > box[2 * axis + 1]) box[2 * axis + 1] = value;
        if (Number.isNaN(value)) gaps[axis]++;
      }
    const sample = concat(
      Float64Array,
      positions.map((row) => values.subarray(row * stride, (row + 1) * stride)),
    );
    return context.store.send({ sample, box, gaps });
  },
);

function typicalDistanceIn(sample: Float64Array, encoding: Encoding): number {
  const [rows, width] = [encodeRows(sample, encoding), encodedWidth(encoding)];
  const count = rows.length / width;
  const means = new Float64Array(width);
  for (let at = 0; at < rows.length; at++) means[at % width] += rows[at] / count;
  return Math.sqrt(
    (2 *
      rows.reduce(
        (total, value, at) => total + (value - means[at % width]) * (value - means[at % width]),
        0,
      )) /
      count,
  );
}

export interface Fitted {
  encoding: Ref<Encoding>;
  /** The root mean square of the distance between two rows' numbers and categories. */
  typicalDistance: number;
  /** For each column, how many of its cells are empty. */
  gaps: number[];
}

/** Fits an encoding to rows from all through the table. They are chosen by their numbers, so the chunks do not matter. */
export async function fitChunks(
  chunks: readonly Chunk<RawChunk>[],
  units: number[] | "auto" | undefined,
  runner: TaskRunner,
): Promise<Fitted> {
  const outline = outlineOf(chunks.map(({ content }) => content));
  const { widths } = chunks[0].content;
  const [stride, rowCount] = [sum(widths), sum(chunks.map((chunk) => chunk.rowCount))];
  const places = placesByChunk(
    chunks,
    spreadRows(rowCount, Math.min(FITTED_ROWS, Math.ceil(FITTED_NUMBERS / stride))),
  );
  const refs = await runner.each(
    surveyTask,
    chunks.map(({ content: { raw } }, i) => ({ raw, stride, positions: places[i] })),
  );
  return runner.once(async ({ store }) => {
    const all = await getAll(store, refs);
    const box = all[0].box.map((_, at) =>
      all.reduce((end, { box }) => (at % 2 ? Math.max : Math.min)(end, box[at]), all[0].box[at]),
    );
    const sample = concat(
      Float64Array,
      all.map((some) => some.sample),
    );
    const encoding = fitEncoding(sample, outline, units, box);
    const gapsOn = indexes(stride).map((axis) => sum(all.map(({ gaps }) => gaps[axis])));
    return {
      encoding: await store.put(encoding),
      typicalDistance: typicalDistanceIn(sample, encoding),
      gaps: widths.map((width) => sum(gapsOn.splice(0, width))),
    };
  });
}
