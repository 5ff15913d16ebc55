/** Reads a table whose rows each join two rows of the input, by their ids. */

import { concat } from "../shared/arrays.ts";
import type { Ref, Store } from "../shared/storage/store.ts";
import { type DataSizes, type TaskWave, wave } from "../shared/tasks/cost.ts";
import { type Task, task } from "../shared/tasks/task.ts";
import { quote } from "../shared/wording.ts";
import type { ChunkReader, ReadTable, SideTables } from "./chunks.ts";
import { cellError, type Range, WEIGHT_RANGE } from "./errors.ts";
import { ID_JOIN_TASKS, idJoinWaves, joinIds, type Matches, rowsOf, UNKNOWN } from "./id-join.ts";
import type { Table } from "./table.ts";

/** Edge e joins the rows `ends[2e]` and `ends[2e + 1]`. */
export interface Edges {
  ends: Uint32Array;
  weights: Float64Array;
}

export function concatEdges(parts: readonly Edges[]): Edges {
  return {
    ends: concat(
      Uint32Array,
      parts.map(({ ends }) => ends),
    ),
    weights: concat(
      Float64Array,
      parts.map(({ weights }) => weights),
    ),
  };
}

/** The ids of a chunk of the input, or null if its rows' numbers are their ids. */
export type Ids = Ref<string[]> | null;

export const NUMBERED_HINT = ". Without input.id, a row's id is its number, from 0";

export const readIds = async (table: Table, store: Store, id?: string): Promise<Ids> =>
  id === undefined ? null : store.put(table.text(id));

interface Columns {
  source: string;
  target: string;
  /** The column of weights. The default is "weight" if the table has it, and otherwise every edge weighs 1. */
  weight?: string;
  /** Whether a weight may be negative. */
  signed?: boolean;
  /** The values that a weight may have, with the message for others. */
  range?: Range;
}

/** A chunk of the table of edges, before its ids are looked up. The ends are indexes into `ids`. */
interface UnresolvedEdges {
  ids: Ref<string[]>;
  edges: Ref<Edges>;
}

export const edgeTable: ChunkReader<Columns, UnresolvedEdges> = {
  name: "edges",
  columns: ({ source, target, weight = "weight" }) => [source, target, weight],
  unnamed: ({ source, target, weight = "weight" }) => [source, target, weight],
  async read(table, spec, store) {
    const weight = spec.weight ?? (table.has("weight") ? "weight" : undefined);
    table.checkDistinct([spec.source, spec.target], "the objective");
    const columns = [table.text(spec.source), table.text(spec.target)];
    const places = new Map<string, number>();
    const ends = new Uint32Array(2 * table.rowCount).map((_, end) => {
      const id = columns[end & 1][end >>> 1];
      if (!places.has(id)) places.set(id, places.size);
      return places.get(id) as number;
    });
    const range = spec.range ?? (spec.signed ? undefined : WEIGHT_RANGE);
    const weights = weight ? table.numbers(weight, range) : new Float64Array(table.rowCount).fill(1);
    const [ids, edges] = await store.putSections<unknown>([[...places.keys()], { ends, weights }]);
    return { ids, edges } as UnresolvedEdges;
  },
};

/** Reads a table of edges, and turns their ids into rows of `table`. An unknown id is an error. */
export async function readEdges(
  path: string,
  columns: Columns,
  table: ReadTable<Ids>,
  { runner, readTable }: SideTables,
): Promise<ReadTable<Ref<Edges>>> {
  const written = await readTable(path, edgeTable, columns);
  const { head, chunks } = written;
  const matches = await joinIds(
    table,
    chunks.map(({ content }) => content.ids),
    runner,
  );
  const found = await runner.each(
    resolveTask,
    chunks.map(({ content }, i) => ({ edges: content.edges, matches: matches[i] })),
  );
  for (const [i, { unknownEnd }] of found.entries()) {
    if (unknownEnd < 0) continue;
    const { place, cells } = await written.locate(chunks[i].firstRow + (unknownEnd >>> 1), runner);
    const column = unknownEnd & 1 ? columns.target : columns.source;
    const hints = [
      !table.chunks[0].content && NUMBERED_HINT,
      table.dropped.length > 0 && ". Its row may have been dropped for an empty cell",
      i + (unknownEnd >>> 1) === 0 &&
        !head.about.headerLine &&
        ". If this line is a header, name its columns as source and target in the objective",
    ];
    const cause = `no row of ${table.head.file} has the id ${quote(cells[head.indexOf(column)])}${hints.filter(Boolean).join("")}`;
    throw cellError(head.file, place, column, cause);
  }
  return { ...written, chunks: chunks.map((chunk, i) => ({ ...chunk, content: found[i].edges })) };
}

const resolveTask = task(
  "resolve-edges",
  async (input: { edges: Ref<Edges>; matches: Ref<Matches>[] }, { store }) => {
    const [written, rows] = await Promise.all([store.get(input.edges), rowsOf(input.matches, store)]);
    const ends = written.ends.map((place) => rows[place]);
    return { edges: await store.put({ ...written, ends }), unknownEnd: ends.indexOf(UNKNOWN) };
  },
);

export const EDGE_TASKS: Task[] = [...ID_JOIN_TASKS, resolveTask];

/** The cost of `readEdges`. */
export const edgeWaves = (sizes: DataSizes): TaskWave[] => [
  ...idJoinWaves(sizes),
  wave(resolveTask, sizes.chunks, { gets: sizes.chunks + 1, puts: 1, bytes: sizes.shardBytes }),
];
