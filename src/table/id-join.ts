/**
 * Finds the input's rows for the ids in another table, by a partitioned hash join, so that no step holds all the ids.
 */

import { groupPositions, indexes } from "../shared/arrays.ts";
import { hashOf } from "../shared/random.ts";
import { getAll, type Ref, type Store } from "../shared/storage/store.ts";
import { type DataSizes, type TaskWave, wave } from "../shared/tasks/cost.ts";
import { type Task, type TaskRunner, task } from "../shared/tasks/task.ts";
import { type Chunk, fileRowOf, type ReadTable } from "./chunks.ts";
import { canonical } from "./names.ts";

export const UNKNOWN = 0xffffffff;

/** Some ids, each with its row in the input table, or with its position in a list. */
interface Placed {
  ids: string[];
  places: Uint32Array;
}

/** For some positions in a list of ids, the matching rows, or UNKNOWN. */
export interface Matches {
  places: Uint32Array;
  rows: Uint32Array;
}

/** A chunk's ids. Without an id column it has no list, and its rows' numbers are their ids. */
type Ids = Chunk<Ref<string[]> | null>;

/** Looks up each of `lists`. It returns each one's matches in sections, which `rowsOf` joins. */
export async function joinIds(
  { chunks: table, dropped }: Pick<ReadTable<Ids["content"]>, "chunks" | "dropped">,
  lists: readonly Ref<string[]>[],
  runner: TaskRunner,
): Promise<Ref<Matches>[][]> {
  const count = Math.max(table.length, Math.ceil(lists.length / 4));
  const chunks = [...table, ...lists.map((content) => ({ firstRow: 0, rowCount: 0, content }))];
  const sorted = await runner.each(
    sortIdsTask,
    chunks.map((chunk) => ({ chunk, count, ...(!chunk.content && { dropped }) })),
  );
  const matched = await runner.each(
    matchIdsTask,
    indexes(count).map((bucket) => {
      const sections = sorted.map((buckets) => buckets[bucket]);
      return { known: sections.slice(0, table.length), asked: sections.slice(table.length) };
    }),
  );
  return lists.map((_, list) => matched.map((sections) => sections[list]));
}

export async function rowsOf(sections: readonly Ref<Matches>[], store: Store): Promise<Uint32Array> {
  const all = await getAll(store, sections);
  const found = new Uint32Array(all.reduce((count, { places }) => count + places.length, 0));
  for (const { places, rows } of all) for (let i = 0; i < places.length; i++) found[places[i]] = rows[i];
  return found;
}

const sortIdsTask = task(
  "sort-ids",
  async ({ chunk, count, dropped }: { chunk: Ids; count: number; dropped?: Uint32Array }, { store }) => {
    const { firstRow, rowCount, content } = chunk;
    const ids = content
      ? await store.get(content)
      : indexes(rowCount).map((row) => String(fileRowOf(dropped, firstRow + row)));
    return store.putSections(
      groupPositions(ids.length, count, (i) => hashOf(canonical(ids[i])) % count).map(
        (some): Placed => ({
          ids: some.map((i) => ids[i]),
          places: Uint32Array.from(some, (i) => firstRow + i),
        }),
      ),
    );
  },
);

/** An id matches exactly or, failing that, matches the only id that differs from it just in stray spaces. */
const matchIdsTask = task(
  "match-ids",
  async (input: { known: Ref<Placed>[]; asked: Ref<Placed>[] }, { store }) => {
    const exactly = new Map<string, number>();
    const nearly = new Map<string, number>();
    for (const { ids, places } of await getAll(store, input.known)) {
      ids.forEach((id, i) => {
        const name = canonical(id);
        exactly.set(id, places[i]);
        nearly.set(name, nearly.has(name) ? UNKNOWN : places[i]);
      });
    }
    return store.putSections(
      (await getAll(store, input.asked)).map(
        ({ ids, places }): Matches => ({
          places,
          rows: Uint32Array.from(ids, (id) => exactly.get(id) ?? nearly.get(canonical(id)) ?? UNKNOWN),
        }),
      ),
    );
  },
);

export const ID_JOIN_TASKS: Task[] = [sortIdsTask, matchIdsTask];

/** The cost of `joinIds`. */
export const idJoinWaves = ({ chunks, tableBytes }: DataSizes): TaskWave[] => [
  wave(sortIdsTask, chunks, { gets: 1, puts: 1, bytes: tableBytes }),
  wave(matchIdsTask, chunks, { gets: chunks, puts: 1, bytes: tableBytes }),
];
