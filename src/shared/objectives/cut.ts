/** f(S) = the total weight of the edges with exactly one end in S. A term is an edge. It is not monotone. */
import { binned, indexes, joined } from "../arrays.ts";
import type { Piece, PieceReader } from "../inputs.ts";
import type { CutSpec } from "../job/objectives.ts";
import { getAll, type Ref } from "../storage/store.ts";
import { cellError } from "../table.ts";
import { type Task, task } from "../task.ts";
import { listed, quote } from "../wording.ts";
import { cutShard, type Edges } from "./cut-shard.ts";
import { ID_JOIN_TASKS, joinIds, type Matches, rowsOf, UNKNOWN } from "./id-join.ts";
import { type Objective, WEIGHT_RANGE } from "./objective.ts";
import { SPARSE_ENTRY_BYTES } from "./sparse-shard.ts";

/** A piece of the table of edges, whose ends are places in `ids`. */
interface Written {
  ids: Ref<string[]>;
  edges: Ref<Edges>;
}

interface Source {
  rowCount: number;
  pieces: Piece<Ref<Edges>>[];
}

export const edgeTable: PieceReader<CutSpec, Written> = {
  name: "edges",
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
    const weights = weight ? table.numbers(weight, WEIGHT_RANGE) : new Float64Array(table.rowCount).fill(1);
    const [ids, edges] = await store.putSections<unknown>([[...places.keys()], { ends, weights }]);
    return { ids, edges } as Written;
  },
};

export const cut: Objective<CutSpec, Ref<string[]> | null, Source> = {
  sideTables: ({ edges }) => [edges],

  readPiece: async (table, _spec, store, id) => (id === undefined ? null : store.put(table.text(id))),

  size: (_spec, { sideRows }) => ({
    entryCount: 2 * sideRows,
    bytes: 2 * sideRows * SPARSE_ENTRY_BYTES,
    mostShards: Math.max(1, sideRows),
  }),

  async gather(spec, table, { crew, readTable }) {
    const { head, rowCount, pieces, locate } = await readTable(spec.edges, edgeTable, spec);
    if (rowCount === 0) crew.warn(`${head.file}: there are no edges, so every selection is worth 0.`);
    const unused = head.header.filter(
      (_, column) => ![spec.source, spec.target].some((name) => head.indexOf(name) === column),
    );
    if (spec.weight === undefined && !head.has("weight") && unused.length > 0)
      crew.warn(
        `${head.file}: every edge weighs 1. To use one of ${listed(unused.map(quote))}, set objective.weight.`,
      );

    const matches = await joinIds(
      table.pieces,
      pieces.map(({ content }) => content.ids),
      crew,
    );
    const found = await crew.each(
      resolveTask,
      pieces.map(({ content }, i) => ({ edges: content.edges, matches: matches[i] })),
    );
    for (const [i, { unknownEnd }] of found.entries()) {
      if (unknownEnd < 0) continue;
      const { place, cells } = await locate(pieces[i].firstRow + (unknownEnd >>> 1), crew);
      const column = unknownEnd & 1 ? spec.target : spec.source;
      const hint = table.pieces[0].content ? "" : ". Without input.id, a row's id is its number, from 0";
      throw cellError(
        head.file,
        place,
        column,
        `no row of ${table.head.file} has the id ${quote(cells[head.indexOf(column)])}${hint}`,
      );
    }
    return {
      rowCount: table.rowCount,
      pieces: pieces.map((piece, i) => ({ ...piece, content: found[i].edges })),
    };
  },

  async buildShards({ rowCount, pieces }, count, crew) {
    const sorted = await crew.each(
      sortEdgesTask,
      pieces.map((piece) => ({ piece, count })),
    );
    return crew.each(
      mergeEdgesTask,
      indexes(count).map((shard) => ({ rowCount, sections: sorted.map((sections) => sections[shard]) })),
    );
  },
};

const resolveTask = task(
  "resolve-edges",
  async (input: { edges: Ref<Edges>; matches: Ref<Matches>[] }, { store }) => {
    const [written, rows] = await Promise.all([store.get(input.edges), rowsOf(input.matches, store)]);
    const ends = written.ends.map((place) => rows[place]);
    return { edges: await store.put({ ...written, ends }), unknownEnd: ends.indexOf(UNKNOWN) };
  },
);

/** An edge's row in its table gives its shard. One from a row to itself is never cut, so it goes to none. */
const sortEdgesTask = task(
  "sort-edges",
  async ({ piece, count }: { piece: Piece<Ref<Edges>>; count: number }, { store }) => {
    const { ends, weights } = await store.get(piece.content);
    return store.putSections(
      binned(weights.length, count, (edge) => (piece.firstRow + edge) % count).map((all): Edges => {
        const edges = all.filter((edge) => ends[2 * edge] !== ends[2 * edge + 1]);
        return {
          ends: new Uint32Array(2 * edges.length).map((_, end) => ends[2 * edges[end >>> 1] + (end & 1)]),
          weights: Float64Array.from(edges, (edge) => weights[edge]),
        };
      }),
    );
  },
);

const mergeEdgesTask = task(
  "merge-edges",
  async (input: { rowCount: number; sections: Ref<Edges>[] }, { store }) => {
    const sections = await getAll(store, input.sections);
    const ends = joined(
      Uint32Array,
      sections.map(({ ends }) => ends),
    );
    const weights = joined(
      Float64Array,
      sections.map(({ weights }) => weights),
    );
    return store.put(cutShard(input.rowCount, { ends, weights }));
  },
);

export const CUT_TASKS: Task[] = [...ID_JOIN_TASKS, resolveTask, sortEdgesTask, mergeEdgesTask];
