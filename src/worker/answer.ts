import type { Rules } from "../constraints/intersection/constraints.ts";
import type { Form } from "../oracles/base/aggregation.ts";
import type { Batch, Share } from "../oracles/base/queries.ts";
import type { Shard } from "../oracles/open-shard.ts";
import type { Ref } from "../shared/storage/store.ts";
import { task, type Workbench } from "../shared/tasks/task.ts";
import { Part } from "./part.ts";

/** Some shards of one objective, or the rules. */
export interface Group<Data = Shard | Rules> {
  refs: Ref<Data>[];
  form?: Form;
  weight: number;
}

export interface Weighted<Data extends Shard | Rules> {
  part: Part<Data>;
  weight: number;
}

/** A worker keeps parts between calls, but never relies on that. */
export function partsIn<Data extends Shard | Rules>(
  groups: readonly Group<Data>[],
  { store, warm }: Workbench,
): Promise<Weighted<Data>[]> {
  return Promise.all(
    groups.flatMap(({ refs, form, weight }) => {
      const suffix = JSON.stringify(form) ?? "";
      return refs.map(async (ref) => {
        const part = warm.get(ref.id + suffix) ?? new Part(await store.get(ref), form);
        warm.set(ref.id + suffix, part, { size: ref.size });
        return { part: part as Part<Data>, weight };
      });
    }),
  );
}

/** For work that moves the parts' oracles. */
export function visiting<Item, Output>(
  parts: readonly Item[],
  { warm }: Workbench,
  visit: (part: Item) => Output,
): Output[] {
  try {
    return parts.map(visit);
  } catch (error) {
    warm.clear(); // a part that stopped halfway through a query no longer stands at its base set
    throw error;
  }
}

/** Answers one round for some parts, with one share a part. */
export const answerTask = task(
  "answer",
  async (input: { batch: Ref<Batch>; groups: Group[] }, bench): Promise<Ref<Share[]>> => {
    const [batch, parts] = await Promise.all([bench.store.get(input.batch), partsIn(input.groups, bench)]);
    return bench.store.send(visiting(parts, bench, ({ part, weight }) => part.answer(batch, weight)));
  },
);
