/** Writes rows as a .npy array: those of the job's vectors with their type and shape, or else its features as floats. */

import { npyHeader } from "../input/numpy/header.ts";
import type { Job } from "../job/schema.ts";
import { singlesOf } from "../objectives/index.ts";
import type { Kind } from "../schema/kinds.ts";
import { sum } from "../shared/arrays.ts";
import { bytesOf } from "../shared/codec.ts";
import { InputError } from "../shared/errors.ts";
import { kindsOf, type SimilaritySpec } from "../similarity/keys.ts";
import { withKinds } from "../table/kinds.ts";
import type { Table } from "../table/table.ts";
import { rowBytes } from "./array-rows.ts";
import { type Batch, type RowWriter, type Source, tablesOf } from "./source.ts";

/** The job's features, if they are all numbers or can be read as numbers. */
export function numericFeaturesOf({ objective }: Job): { features: string[]; kinds: Kind[] } | undefined {
  const spec = singlesOf(objective).find((single) => "features" in single && single.features) as
    | SimilaritySpec
    | undefined;
  const kinds = spec ? kindsOf(spec) : [];
  const areNumbers =
    spec?.features && spec.similarity !== "hamming" && !kinds.includes("category") && !kinds.includes("text");
  return areNumbers ? { features: spec.features as string[], kinds } : undefined;
}

const holdsFloat32 = (table: Table, column: number): boolean =>
  Boolean(table.about.float32Columns?.includes(column)) || table.cellAt(0, column) instanceof Float32Array;

export function npyWriter(source: Source, rowCount: number): RowWriter<Uint8Array> {
  const { array, sources, job } = source;
  let about = array && { type: array.type, shape: array.shape.slice(1) };

  function featureBytes(table: Table): (row: number) => Uint8Array {
    const { features, kinds } = numericFeaturesOf(job) as { features: string[]; kinds: Kind[] };
    const { values, widths } = withKinds(
      table.derived(table.cellAt, { keeps: true, drops: false }),
      features,
      kinds,
      true,
    ).features(features);
    const width = sum(widths);
    about ??= {
      type: features.every((name) => holdsFloat32(table, table.indexOf(name))) ? "<f4" : "<f8",
      shape: [width],
    };
    if (width !== about.shape[0])
      throw new InputError(`${table.file}, ${table.place(0)}: the vectors from here on have another length`);
    const Type = about.type === "<f4" ? Float32Array : Float64Array;
    return (row) => bytesOf(new Type(values.subarray(row * width, (row + 1) * width)));
  }

  async function* batches(): AsyncGenerator<Batch<Uint8Array>> {
    if (array)
      for (let first = 0; first < array.rows; first += source.batchRows) {
        const count = Math.min(source.batchRows, array.rows - first);
        yield { rowCount: count, open: () => rowBytes(array, first, count, sources) };
      }
    else
      for await (const table of tablesOf(source)) {
        const early = about ? undefined : featureBytes(table);
        yield { rowCount: table.rowCount, open: async () => early ?? featureBytes(table) };
      }
  }

  let hasBegun = false;
  return {
    batches: batches(),
    write(rows) {
      const { type, shape } = about as NonNullable<typeof about>;
      const start = hasBegun ? [] : [npyHeader(type, [rowCount, ...shape])];
      hasBegun = true;
      return Buffer.concat([...start, ...rows]);
    },
  };
}
