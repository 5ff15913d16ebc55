/** Fetches chosen rows from a table of vectors. */

import { joinedVectors, type Vectors, vectorsAt } from "../../kernels/vectors.ts";
import { getAll, type Ref, type Store } from "../../shared/storage/store.ts";
import { type Crew, task } from "../../shared/tasks/task.ts";
import { type Piece, placesByPiece } from "../../table/chunks.ts";
import type { VectorBlock } from "./blocks.ts";

type Pieces = readonly Piece<Ref<VectorBlock>>[];

/** For each list of ascending rows, the parts that `joinParts` makes into their vectors. */
export async function takeRows(pieces: Pieces, lists: number[][], crew: Crew): Promise<Ref<Vectors>[][]> {
  const places = lists.map((rows) => placesByPiece(pieces, rows));
  const taken = await crew.each(
    takeTask,
    pieces.map(({ content }, piece) => ({ block: content, lists: places.map((byPiece) => byPiece[piece]) })),
  );
  return lists.map((_, list) => taken.map((parts) => parts[list]));
}

export const joinParts = async (parts: readonly Ref<Vectors>[], store: Store): Promise<Vectors> =>
  joinedVectors(await getAll(store, parts));

export const takeTask = task(
  "take-vectors",
  async ({ block, lists }: { block: Ref<VectorBlock>; lists: number[][] }, { store }) => {
    const { vectors } = await store.get(block);
    return store.putSections(lists.map((positions) => vectorsAt(vectors, positions)));
  },
);
