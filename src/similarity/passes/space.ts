/** The driver's side of passes over all rows: it divides the rows into parts, and fetches the rows to compare them with. */

import { vectorsToStore } from "../../kernels/base/vectors.ts";
import type { EntryShard } from "../../oracles/shards/row-view.ts";
import type { Terms as ShardTerms } from "../../oracles/shards/terms.ts";
import {
  allRows,
  concat,
  evenRange,
  groupPositions,
  indexes,
  rowsFrom,
  sum,
  valuesAt,
} from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { chunkOf } from "../../table/chunks.ts";
import {
  type Block,
  type Blocks,
  blockAt,
  concatBlocks,
  numbersOf,
  type VectorBlock,
} from "../features/blocks.ts";

import { type RowRange, readRange, rowRanges } from "../features/row-ranges.ts";
import type { REFERENCE_KEYS } from "../keys.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { partCountOf, type Width } from "../pass-sizes.ts";
import type { SparseBlock } from "../sparse/block.ts";
import { orderSparseTask, takeSparseTask } from "../sparse/shards.ts";
import { projectTask } from "./projection.ts";
import { arranged } from "./term-blocks.ts";
import { type Limits, type Part, type RowSet, Terms } from "./terms.ts";

/** The most numbers in one block of a set of rows. */
const BLOCK_NUMBERS = 2 ** 22;

/** Up to this many numbers travel inside calls and checkpoints, which saves a small job most of its S3 requests. */
export const SENT_NUMBERS = 2 ** 12;

/** The rows of a similarity objective, ready for passes. Checkpoints store it. */
export interface Space {
  /** The rows to represent. */
  terms: Part[];
  /** The constant, if the similarity is a constant less a distance. */
  constant?: number;
  /** Absent for a user's matrix. `candidates` has the table's rows as parts, if they are not the terms. */
  features?: Width & { measure: Measure; table: Blocks; candidates?: Part[] };
  /** Sparse vectors have this in place of `features`. Its width says only how long a comparison takes. */
  sparse?: Width & { table: Blocks<SparseBlock> };
}

/** Reading an entry of a matrix costs about as much as comparing two short vectors. */
export const widthOf = ({ features, sparse }: Space): Width =>
  features ?? sparse ?? { dimensions: 16, wide: true };

export const maxBlockRows = ({ dimensions }: Width): number => Math.ceil(BLOCK_NUMBERS / dimensions);

/**
 * Divides rows into parts, for passes that compare each row with about `others` rows. Points need trees if they are to be
 * `scanned`, and not only to find their nearest rows.
 */
export async function partsOf(
  blocks: Blocks,
  measure: Measure,
  size: Width & { others: number; scanned: boolean },
  runner: TaskRunner,
): Promise<Part[]> {
  const ranges = rowRanges(blocks, partCountOf(blocks.rowCount, size.others, size));
  const trees = size.wide || !size.scanned ? undefined : await runner.each(treeTask, ranges);
  return ranges.map((range, i) => {
    const [start, end] = evenRange(blocks.rowCount, i, ranges.length);
    const rows = trees ? { block: trees[i] } : { range };
    return { measure, ...rows, count: end - start };
  });
}

export const treeTask = task(
  "arrange-points",
  async (range: RowRange<Block>, { store }) => {
    const block = await readRange(range, store);
    return store.put(arranged({ ...block, rows: rowsFrom(range.first, block.weights.length) }));
  },
  "Indexing the rows",
);

/** The space of a user's matrix, whose shards hold all its entries. */
export function spaceOfShards(shards: readonly Ref[], termCount: number, constant?: number): Space {
  const terms = shards.map((shard, i): Part => {
    const [start, end] = evenRange(termCount, i, shards.length);
    return { shard: shard as Ref<EntryShard & ShardTerms>, constant, count: end - start };
  });
  return { terms, constant };
}

export const wholeSet = ({ chunks }: Blocks | Blocks<SparseBlock>): RowSet =>
  chunks.map(({ content, rowCount }) => ({ content, count: rowCount }));

/** Fetches several lists of the table's rows, each in the order given. It reads each chunk at most once. */
export async function fetchSets(
  space: Pick<Space, "features" | "sparse">,
  lists: readonly Uint32Array[],
  runner: TaskRunner,
): Promise<RowSet[]> {
  const features = space.features ?? space.sparse;
  if (!features) {
    const refs = await runner.once(({ store }) => store.putSections(lists.map((rows) => ({ rows }))));
    return refs.map((content, i) => [{ content, count: lists[i].length }]);
  }
  const { chunks } = features.table;
  const step = maxBlockRows(features);
  const slices = lists.map((rows) =>
    indexes(Math.ceil(rows.length / step)).map((i) => rows.subarray(i * step, (i + 1) * step)),
  );
  const blocks = slices.flat().map((rows) => ({
    rows,
    byChunk: groupPositions(rows.length, chunks.length, (i) => chunkOf(chunks, rows[i])),
  }));
  const used = indexes(chunks.length).filter((chunk) =>
    blocks.some(({ byChunk }) => byChunk[chunk].length > 0),
  );
  const [take, order] = space.sparse
    ? ([takeSparseTask, orderSparseTask] as unknown as [typeof takeRowsTask, typeof orderRowsTask])
    : [takeRowsTask, orderRowsTask];
  const taken = await runner.each(
    take,
    used.map((chunk) => ({
      block: chunks[chunk].content as Ref<Block>,
      lists: blocks.map(({ rows, byChunk }) =>
        Uint32Array.from(byChunk[chunk], (i) => rows[i] - chunks[chunk].firstRow),
      ),
    })),
  );
  const joined = await runner.each(
    order,
    blocks.map(({ byChunk }, block) => ({
      blocks: used.flatMap((chunk, i) => (byChunk[chunk].length > 0 ? taken[i][block] : [])),
      places: Uint32Array.from(byChunk.flat()),
    })),
  );
  return slices.map((some) =>
    some.map((rows) => ({ content: joined.shift() as Ref<Block>, count: rows.length })),
  );
}

export const fetchRows = async (
  space: Pick<Space, "features" | "sparse">,
  rows: Uint32Array,
  runner: TaskRunner,
): Promise<RowSet> => (await fetchSets(space, [rows], runner))[0];

const isSmall = (like: Block, rowCount: number): boolean =>
  rowCount * numbersOf(like).dimensions <= SENT_NUMBERS;

/** Some rows of some blocks, in order. Many vectors are copied only once, so such a block is fit only to be stored. */
function gathered(runs: readonly { block: Block; positions: ArrayLike<number> }[], isSent: boolean): Block {
  if (isSent || "points" in runs[0].block)
    return concatBlocks(runs.map(({ block, positions }) => blockAt(block, positions)));
  return {
    vectors: vectorsToStore(
      runs.map(({ block, positions }) => ({ vectors: (block as VectorBlock).vectors, positions })),
    ),
    weights: concat(
      Float64Array,
      runs.map(({ block, positions }) => valuesAt(block.weights, positions)),
    ),
  };
}

const takeRowsTask = task(
  "take-rows",
  async ({ lists, ...input }: { block: Ref<Block>; lists: Uint32Array[] }, { store }) => {
    const block = await store.get(input.block);
    const isSent = isSmall(block, sum(lists.map(({ length }) => length)));
    const blocks = lists.map((positions) => gathered([{ block, positions }], isSent));
    return isSent ? Promise.all(blocks.map((some) => store.send(some))) : store.putSections(blocks);
  },
);

/** Joins blocks, and moves each row to its place. */
const orderRowsTask = task(
  "order-rows",
  async ({ places, ...input }: { blocks: Ref<Block>[]; places: Uint32Array }, { store }) => {
    const blocks = await getAll(store, input.blocks);
    const isSent = isSmall(blocks[0], places.length);
    // Rows that were asked for in the table's order are in place already.
    const runs = places.every((place, at) => place === at)
      ? blocks.map((block) => ({ block, positions: allRows(block.weights.length) }))
      : [
          {
            block: concatBlocks(blocks),
            positions: allRows(places.length).sort((a, b) => places[a] - places[b]),
          },
        ];
    const block = gathered(runs, isSent);
    return isSent ? store.send(block) : store.put(block);
  },
);

export interface Reference {
  key: (typeof REFERENCE_KEYS)[number];
  strength: number;
  set: RowSet;
}

/** Adds the caps and floors of some references to the parts' limits. */
export async function withLimits(
  parts: Part[],
  references: Reference[],
  runner: TaskRunner,
): Promise<Part[]> {
  if (references.length === 0) return parts;
  const limits = await runner.each(
    limitsTask,
    parts.map((part) => ({ part, references })),
  );
  return parts.map((part, i) => ({ ...part, limits: limits[i] }));
}

/** The terms as a search sees them: what the included rows give a term is a floor. */
export async function termsAfter(included: Uint32Array, space: Space, runner: TaskRunner): Promise<Part[]> {
  if (included.length === 0) return space.terms;
  const set = await fetchRows(space, included, runner);
  return withLimits(space.terms, [{ key: "avoid", strength: 1, set }], runner);
}

const limitsTask = task(
  "term-limits",
  async ({ part, references }: { part: Part; references: Reference[] }, { store }) => {
    const terms = await Terms.open(part, store);
    const { weights, caps, floors, owned } = terms.data;
    const limits: Limits = { caps, floors, owned };
    for (const { key, strength, set } of references) {
      const { scores } = await terms.nearest(set);
      const nearness = scores.map((score, term) =>
        Number.isFinite(score) ? strength * (weights[term] * terms.scale.similarityOf(score)) : 0,
      );
      if (key === "query") limits.caps = nearness;
      else limits.floors = nearness.map((near, term) => Math.max(near, limits.floors?.[term] ?? 0));
      if (key === "owned") limits.owned = scores;
    }
    return store.put(limits);
  },
  "Measuring rows against the fixed ones",
);

export const SPACE_TASKS: Task[] = [treeTask, takeRowsTask, orderRowsTask, limitsTask, projectTask];
