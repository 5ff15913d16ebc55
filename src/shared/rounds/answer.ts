import type { Rules } from "../constraints/rules.ts";
import type { Shard } from "../objectives/index.ts";
import type { Ref } from "../storage/store.ts";
import { task, type Workbench } from "../task.ts";
import type { Batch, Share } from "./messages.ts";
import { Part } from "./part.ts";

export type PartRef = Ref<Shard | Rules>;

/** Answers one round for some parts, with one share a part. It keeps them between calls, but never relies on that. */
export const answerTask = task(
  "answer",
  async (input: { batch: Ref<Batch>; parts: PartRef[] }, bench): Promise<Ref<Share[]>> => {
    const [batch, ...parts] = await Promise.all([
      bench.store.get(input.batch),
      ...input.parts.map((ref) => bench.warm.get(ref.id) ?? open(ref, bench)),
    ]);
    try {
      return bench.store.send(parts.map((part) => part.answer(batch)));
    } catch (error) {
      bench.warm.clear(); // a part that stopped halfway through a query no longer stands at its base set
      throw error;
    }
  },
);

async function open(ref: PartRef, { store, warm }: Workbench): Promise<Part> {
  const part = new Part(await store.get(ref));
  warm.set(ref.id, part, { size: ref.size });
  return part;
}
