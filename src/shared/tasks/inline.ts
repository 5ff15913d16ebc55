/** Runs tasks in the calling thread, for a task or a command that needs the work of others and has no workers. */

import type { Files } from "../storage/files.ts";
import type { Ref, Store } from "../storage/store.ts";
import type { TaskRunner } from "./task.ts";

export const held = <T>(value: T): Ref<T> => ({ id: "", size: 0, value });

/** A store whose refs hold their values as they are, and so cannot leave this thread. It reads other refs from `outer`. */
export const heldStore = (outer?: Store): Store => ({
  put: async (value) => held(value),
  send: async (value) => held(value),
  putSections: async (values) => values.map(held),
  get: async (ref) => ref.value ?? (outer as Store).get(ref),
  build() {
    throw new TypeError("a held value cannot be built in place");
  },
});

export function inlineRunner(store: Store, files: Files, warn: TaskRunner["warn"] = () => {}): TaskRunner {
  const runner: TaskRunner = {
    store,
    async each(task, inputs) {
      const outputs = [];
      for (const input of inputs) outputs.push(await task.run(input, { store, files, warm: new Map() }));
      return outputs;
    },
    once: (work) => work(runner),
    round() {},
    warn,
  };
  return runner;
}
