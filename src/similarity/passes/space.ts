/** The driver's side of passes over all rows: it divides the rows into parts, and fetches the rows to compare them with. */

import type { EntryShard } from "../../oracles/shards/row-view.ts";
import type { Terms as ShardTerms } from "../../oracles/shards/terms.ts";
import { allRows, evenRange, groupPositions, indexes, rowsFrom } from "../../shared/arrays.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Task, type TaskRunner, task } from "../../shared/tasks/task.ts";
import { chunkOf } from "../../table/chunks.ts";
import { type Block, type Blocks, blockAt, concatBlocks, type VectorBlock } from "../features/blocks.ts";
import { takeBlockTask } from "../features/nearness.ts";
import { type RowRange, readRange, rowRanges } from "../features/row-ranges.ts";
import type { REFERENCE_KEYS } from "../keys.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { partCountOf, type Width } from "../pass-sizes.ts";
import { arranged } from "./term-blocks.ts";
import { type Limits, type Part, type RowSet, Terms } from "./terms.ts";

/** The most numbers in one block of a set of rows. */
const BLOCK_NUMBERS = 2 ** 22;

/** The rows of a similarity objective, ready for passes. Checkpoints store it. */
export interface Space {
  /** The rows to represent. */
  terms: Part[];
  /** The constant, if the similarity is a constant less a distance. */
  constant?: number;
  /** Absent for a user's matrix. `candidates` has the table's rows as parts, if they are not the terms. */
  features?: Width & { measure: Measure; table: Blocks; candidates?: Part[] };
}

/** Reading an entry of a matrix costs about as much as comparing two short vectors. */
export const widthOf = ({ features }: Space): Width => features ?? { dimensions: 16, wide: true };

export const maxBlockRows = ({ dimensions }: Width): number => Math.ceil(BLOCK_NUMBERS / dimensions);

/** Divides rows into parts, for passes that compare each row with about `others` rows. */
export async function partsOf(
  blocks: Blocks,
  scoring: { measure: Measure; short: boolean },
  size: Width & { others: number },
  runner: TaskRunner,
): Promise<Part[]> {
  const ranges = rowRanges(blocks, partCountOf(blocks.rowCount, size.others, size));
  const trees = size.wide ? undefined : await runner.each(treeTask, ranges);
  return ranges.map((range, i) => {
    const [start, end] = evenRange(blocks.rowCount, i, ranges.length);
    const rows = trees ? { block: trees[i] } : { range: range as RowRange<VectorBlock> };
    return { ...scoring, ...rows, count: end - start };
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

export const wholeSet = ({ chunks }: Blocks): RowSet =>
  chunks.map(({ content, rowCount }) => ({ content, count: rowCount }));

/** Fetches rows of the table, in the order given. */
export async function fetchRows(
  { features }: Pick<Space, "features">,
  rows: Uint32Array,
  runner: TaskRunner,
): Promise<RowSet> {
  if (!features)
    return [{ content: await runner.once(({ store }) => store.put({ rows })), count: rows.length }];
  const { chunks } = features.table;
  const step = maxBlockRows(features);
  const lists = indexes(Math.ceil(rows.length / step)).map((i) => rows.subarray(i * step, (i + 1) * step));
  const requests = lists.map((list) =>
    groupPositions(list.length, chunks.length, (i) => chunkOf(chunks, list[i])).flatMap((places, chunk) => {
      const { content: block, firstRow } = chunks[chunk];
      return places.length > 0 ? { places, block, positions: places.map((i) => list[i] - firstRow) } : [];
    }),
  );
  const taken = await runner.each(
    takeBlockTask,
    requests.flat().map(({ block, positions }) => ({ block, positions })),
  );
  const blocks = await runner.each(
    orderRowsTask,
    requests.map((some) => ({
      blocks: taken.splice(0, some.length),
      places: Uint32Array.from(some.flatMap(({ places }) => places)),
    })),
  );
  return blocks.map((content, i) => ({ content, count: lists[i].length }));
}

/** Joins blocks, and moves each row to its place. */
const orderRowsTask = task(
  "order-rows",
  async ({ blocks, places }: { blocks: Ref<Block>[]; places: Uint32Array }, { store }) => {
    const positions = allRows(places.length).sort((a, b) => places[a] - places[b]);
    return store.put(blockAt(concatBlocks(await getAll(store, blocks)), positions));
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

export const SPACE_TASKS: Task[] = [treeTask, orderRowsTask, limitsTask];
