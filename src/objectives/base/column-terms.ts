/** The objectives whose terms are the columns of the features: `feature-based` and `probabilistic-coverage`. */

import type { Floats } from "../../input/numpy/header.ts";
import { keptShares, like, type Rows, rowsIn } from "../../input/numpy/npy.ts";
import { denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import { SPARSE_ENTRY_BYTES } from "../../oracles/shards/sparse-shard.ts";
import { indexes, shareOf, sum } from "../../shared/arrays.ts";
import { InputError } from "../../shared/errors.ts";
import { inTurn, type Ref } from "../../shared/storage/store.ts";
import { type Task, task } from "../../shared/tasks/task.ts";
import { counted } from "../../shared/wording.ts";
import { checkWidths } from "../../similarity/features/feature-sets.ts";
import { type Entries, readNpzTask, sparseMatrixShards } from "../../similarity/matrix/sparse-matrix.ts";
import { type Aligned, checkRowCount, type Inputs, type Piece } from "../../table/chunks.ts";
import type { Range } from "../../table/errors.ts";
import type { SpecOf } from "../schema.ts";
import type { Objective } from "./preparation.ts";

type Spec = SpecOf<"feature-based" | "probabilistic-coverage">;

/** Null if the features are in an array. */
type Content = { values: Ref<Floats>; widths: number[] } | null;

type Source = { rowCount: number; columns: number } & (
  | { pieces: Piece<Ref<Floats>>[] }
  | { entries: Entries }
);

/** A dense shard's lines are padded to this many columns, so it should have no fewer. */
const COLUMNS_A_SHARD = strideOf(1);
const LARGEST_USUAL_SHARD = 2 ** 27;

const rangeOf = ({ type }: Spec): Range =>
  type === "feature-based"
    ? { min: 0, max: Infinity, rule: "feature-based adds features up, so none can be negative" }
    : { min: 0, max: 1, rule: "a probability is between 0 and 1" };

export const columnTerms: Objective<Spec, Content, Source> = {
  sideFiles: ({ vectors }) => (vectors ? [vectors] : []),

  usesCells: ({ features }) => features !== undefined,

  async readPiece(table, spec, store) {
    if (!spec.features) return null;
    table.checkDistinct(spec.features, "objective.features");
    const { widths, values } = table.features(spec.features, rangeOf(spec));
    return { widths, values: await store.put<Floats>(values) };
  },

  size({ vectors }, { rowCount, pieces, sides }) {
    const array = sides.get(vectors);
    if (array?.kind === "npz") {
      const { entryCount, columns } = array;
      return {
        entryCount,
        bytes: entryCount * SPARSE_ENTRY_BYTES,
        mostShards: columns,
        workingBytes: 32 * entryCount,
      };
    }
    const columns = array?.kind === "npy" ? array.columns : sum(pieces[0].content?.widths ?? []);
    const bytes = rowCount * strideOf(columns) * (array?.kind === "npy" && array.itemBytes <= 4 ? 4 : 8);
    const forSpeed = Math.min(Math.ceil(columns / COLUMNS_A_SHARD), Math.ceil(Math.sqrt(bytes / 2 ** 17)));
    return {
      entryCount: rowCount * columns,
      bytes,
      mostShards: columns,
      usualShards: Math.max(
        forSpeed,
        Math.floor(Math.min(columns / COLUMNS_A_SHARD, bytes / LARGEST_USUAL_SHARD)),
      ),
      workingBytes: 2 * bytes,
    };
  },

  async gather(spec, table, inputs) {
    const { head, rowCount } = table;
    const pieces = table.pieces.flatMap(({ content, ...piece }) => (content ? [{ ...piece, content }] : []));
    if (spec.features) await checkWidths({ ...table, pieces }, spec.features, inputs.crew);
    const source = spec.features
      ? {
          rowCount,
          columns: sum(pieces[0].content.widths),
          pieces: pieces.map((piece) => ({ ...piece, content: piece.content.values })),
        }
      : await readArray(spec, table, inputs);
    if (spec.weights && spec.weights.length !== source.columns)
      throw new InputError(
        `${head.file}: objective.weights has ${counted(spec.weights.length, "number")}, and a row has ${counted(source.columns, "feature")}.`,
      );
    return source;
  },

  async buildShards(source, count, crew) {
    const { rowCount, columns } = source;
    if ("entries" in source)
      return sparseMatrixShards(
        source.entries,
        { rowCount, termCount: columns, neighbors: null, weights: null },
        count,
        crew,
      );
    const shares = indexes(count).map((shard) => shareOf(columns, shard, count));
    const strips = await crew.each(
      sortColumnsTask,
      source.pieces.map(({ content }) => ({ values: content, columns, shares })),
    );
    return crew.each(
      joinColumnsTask,
      shares.map((share, shard) => ({ rowCount, share, strips: strips.map((ofPiece) => ofPiece[shard]) })),
    );
  },
};

async function readArray(spec: Spec, table: Aligned, { crew, openArray }: Inputs): Promise<Source> {
  const array = await openArray(spec.vectors as string);
  const { file, rows, columns } = array;
  const { rowCount, dropped } = table;
  checkRowCount({ name: file.name, rows, whole: array.kind === "npz" }, table);
  // Infinity is not plain data.
  const range = { ...rangeOf(spec), max: Math.min(rangeOf(spec).max, Number.MAX_VALUE) };
  if (array.kind === "npz") {
    const [pieces] = await crew.each(readNpzTask, [{ matrix: array, range, transposed: true }]);
    return { rowCount, columns, entries: { pieces, mirrored: false, repeats: "sum", most: range.max } };
  }
  const shares = await keptShares(array, dropped, crew);
  const read = await crew.each(
    readColumnsTask,
    shares.map(({ content: rows }) => ({ rows, range })),
  );
  return { rowCount, columns, pieces: shares.map((share, i) => ({ ...share, content: read[i] })) };
}

const readColumnsTask = task("read-columns", async ({ rows, range }: { rows: Rows; range: Range }, bench) =>
  bench.store.put(await rowsIn(rows, bench, range)),
);

/** For each share of the columns, the piece's lines as its shard will have them. */
const sortColumnsTask = task(
  "sort-columns",
  async (input: { values: Ref<Floats>; columns: number; shares: [number, number][] }, { store }) => {
    const { columns, shares } = input;
    const values = await store.get(input.values);
    const rowCount = values.length / columns;
    return store.putSections(
      shares.map(([start, end]) => {
        const stride = strideOf(end - start);
        const strip = like(values, rowCount * stride);
        for (let row = 0; row < rowCount; row++)
          strip.set(values.subarray(row * columns + start, row * columns + end), row * stride);
        return strip;
      }),
    );
  },
);

const joinColumnsTask = task(
  "join-columns",
  async (
    {
      rowCount,
      share: [first, end],
      strips,
    }: { rowCount: number; share: [number, number]; strips: Ref<Floats>[] },
    { store },
  ) => {
    const type = (await store.get(strips[0])) instanceof Float32Array ? Float32Array : Float64Array;
    const terms = { first, weights: new Float64Array(end - first).fill(1) };
    return store.build(denseOutline(type, rowCount, terms), async ({ offers }) => {
      let at = 0;
      for await (const strip of inTurn(store, strips)) {
        offers.set(strip, at);
        at += strip.length;
      }
    });
  },
);

export const COLUMN_TASKS: Task[] = [readColumnsTask, sortColumnsTask, joinColumnsTask];
