/** f(S) = the total weight of the edges with exactly one end in S. A term is an edge. It is not monotone. */

import { cutShard } from "../../oracles/pairs/sparse-pairs.ts";
import { SPARSE_ENTRY_BYTES } from "../../oracles/shards/sparse-shard.ts";
import { binned, indexes } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Task, task } from "../../shared/tasks/task.ts";
import { listed, quote } from "../../shared/wording.ts";
import type { Piece } from "../../table/chunks.ts";
import { type Edges, type Ids, joinedEdges, readEdges, readIds } from "../../table/edges.ts";
import type { Objective } from "../base/preparation.ts";
import type { SpecOf } from "../schema.ts";

interface Source {
  rowCount: number;
  pieces: Piece<Ref<Edges>>[];
}

export const cut: Objective<SpecOf<"cut">, Ids, Source> = {
  sideFiles: ({ edges }) => [edges],

  readPiece: (table, _spec, store, id) => readIds(table, store, id),

  size({ edges }, { sides }) {
    const count = sides.get(edges)?.rows ?? 0;
    return { entryCount: 2 * count, bytes: 2 * count * SPARSE_ENTRY_BYTES, mostShards: Math.max(1, count) };
  },

  async gather(spec, table, inputs) {
    const { crew } = inputs;
    const { head, rowCount, pieces } = await readEdges(spec.edges, spec, table, inputs);
    if (rowCount === 0) crew.warn(`${head.file}: there are no edges, so every selection is worth 0.`);
    const unused = head.header.filter(
      (_, column) => ![spec.source, spec.target].some((name) => head.indexOf(name) === column),
    );
    if (spec.weight === undefined && !head.has("weight") && unused.length > 0)
      crew.warn(
        `${head.file}: every edge weighs 1. To use one of ${listed(unused.map(quote))}, set objective.weight.`,
      );
    return { rowCount: table.rowCount, pieces };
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
    return store.put(cutShard(input.rowCount, joinedEdges(await getAll(store, input.sections))));
  },
);

export const CUT_TASKS: Task[] = [sortEdgesTask, mergeEdgesTask];
