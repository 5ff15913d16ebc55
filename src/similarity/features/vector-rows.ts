/** Fetches chosen rows from a table of vectors. */

import { concatVectors, type Vectors, vectorsAt } from "../../kernels/base/vectors.ts";
import { getAll, type Ref, type Store } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import { type Chunk, placesByChunk } from "../../table/chunks.ts";
import type { VectorBlock } from "./blocks.ts";

type Chunks = readonly Chunk<Ref<VectorBlock>>[];

/**
 * Fetches the vectors of several lists of rows, each in ascending order. It returns each list in parts, which
 * `joinParts` joins.
 */
export async function takeRows(
  chunks: Chunks,
  lists: number[][],
  runner: TaskRunner,
): Promise<Ref<Vectors>[][]> {
  const places = lists.map((rows) => placesByChunk(chunks, rows));
  const taken = await runner.each(
    takeTask,
    chunks.map(({ content }, chunk) => ({ block: content, lists: places.map((byChunk) => byChunk[chunk]) })),
  );
  return lists.map((_, list) => taken.map((parts) => parts[list]));
}

export const joinParts = async (parts: readonly Ref<Vectors>[], store: Store): Promise<Vectors> =>
  concatVectors(await getAll(store, parts));

export const takeTask = task(
  "take-vectors",
  async ({ block, lists }: { block: Ref<VectorBlock>; lists: number[][] }, { store }) => {
    const { vectors } = await store.get(block);
    return store.putSections(lists.map((positions) => vectorsAt(vectors, positions)));
  },
);
