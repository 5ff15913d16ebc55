/** Reads the table of edges, and assigns the edges to the shards in turn. */

import { cutShard } from "../../oracles/pairs/sparse-pairs.ts";
import { SPARSE_ENTRY_BYTES } from "../../oracles/shards/sparse-shard.ts";
import { groupPositions, indexes } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { shuffleWaves } from "../../shared/tasks/cost.ts";
import { task } from "../../shared/tasks/task.ts";
import { listed, quote } from "../../shared/wording.ts";
import type { Chunk } from "../../table/chunks.ts";
import {
  concatEdges,
  EDGE_TASKS,
  type Edges,
  edgeTable,
  edgeWaves,
  type Ids,
  readEdges,
  readIds,
} from "../../table/edges.ts";
import type { ShardPreparation } from "../base/preparation.ts";
import type { Spec } from "./schema.ts";

export interface Source {
  rowCount: number;
  pieces: Chunk<Ref<Edges>>[];
}

/**
 * Sorts a chunk's edges by shard, taking the shards in turn. An edge from a row to itself is never cut, so it is
 * dropped.
 */
const sortEdgesTask = task(
  "sort-edges",
  async ({ chunk, count }: { chunk: Chunk<Ref<Edges>>; count: number }, { store }) => {
    const { ends, weights } = await store.get(chunk.content);
    return store.putSections(
      groupPositions(weights.length, count, (edge) => (chunk.firstRow + edge) % count).map((all): Edges => {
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
    return store.put(cutShard(input.rowCount, concatEdges(await getAll(store, input.sections))));
  },
);

export const preparation: ShardPreparation<Spec, Ids, Source> = {
  tasks: [...EDGE_TASKS, sortEdgesTask, mergeEdgesTask],
  readers: [edgeTable],
  estimate: (_spec, _size, sizes) => [
    ...edgeWaves(sizes),
    ...shuffleWaves(sortEdgesTask, mergeEdgesTask, sizes),
  ],

  readChunk: (table, _spec, store, id) => readIds(table, store, id),

  size({ edges }, { sides }) {
    const count = sides.get(edges)?.rows ?? 0;
    return { entryCount: 2 * count, bytes: 2 * count * SPARSE_ENTRY_BYTES, mostShards: Math.max(1, count) };
  },

  async gather(spec, table, inputs) {
    const { runner } = inputs;
    const { head, rowCount, chunks } = await readEdges(spec.edges, spec, table, inputs);
    if (rowCount === 0) runner.warn(`${head.file}: there are no edges, so every selection is worth 0.`);
    const unused = head.header.filter(
      (_, column) => ![spec.source, spec.target].some((name) => head.indexOf(name) === column),
    );
    if (spec.weight === undefined && !head.has("weight") && unused.length > 0)
      runner.warn(
        `${head.file}: every edge weighs 1. To use one of ${listed(unused.map(quote))}, set objective.weight.`,
      );
    return { rowCount: table.rowCount, pieces: chunks };
  },

  async buildShards({ rowCount, pieces: chunks }, count, runner) {
    const sorted = await runner.each(
      sortEdgesTask,
      chunks.map((chunk) => ({ chunk, count })),
    );
    return runner.each(
      mergeEdgesTask,
      indexes(count).map((shard) => ({ rowCount, sections: sorted.map((sections) => sections[shard]) })),
    );
  },
};
