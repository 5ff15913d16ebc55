/** Divides a table's rows into runs, each of which one task can read. */
import { indexes, shareOf } from "../../shared/arrays.ts";
import type { Ref, Store } from "../../shared/storage/store.ts";
import { overlapping } from "../../table/chunks.ts";
import { type Block, type Blocks, blockAt, joinedBlocks } from "./blocks.ts";

export interface Share<Kind> {
  first: number;
  parts: { content: Ref<Kind>; from: number; to: number }[];
}

export function sharesOf<Kind>({ rowCount, pieces }: Blocks<Kind>, count: number): Share<Kind>[] {
  return indexes(count).map((index) => {
    const [first, end] = shareOf(rowCount, index, count);
    return { first, parts: overlapping(pieces, first, end) };
  });
}

export async function rowsOfShare<Kind extends Block>({ parts }: Share<Kind>, store: Store): Promise<Kind> {
  const blocks: Block[] = [];
  for (const { content, from, to } of parts)
    blocks.push(blockAt(await store.get(content), indexes(to).slice(from)));
  return joinedBlocks(blocks) as Kind;
}
