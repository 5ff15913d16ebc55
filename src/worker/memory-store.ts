import { randomUUID } from "node:crypto";
import { kernels } from "../kernels/index.ts";
import { decode, encode } from "../shared/codec.ts";
import type { Ref, Store } from "../shared/storage/store.ts";
import { type Memory, memoryBehind } from "../shared/storage/wasm-memory.ts";

function share<T>(value: T): Ref<T> {
  let memory: Memory | undefined;
  const bytes = encode(value, (size) => {
    const allocated = kernels().allocate(size, (value as { kind?: string } | null)?.kind === "dense");
    memory = allocated.memory;
    return allocated.buffer;
  });
  return { id: randomUUID(), size: bytes.length, bytes, ...(memory && { memory }) };
}

/** The store for threads. A ref holds its value in shared memory, so the value is freed when the ref is. */
export const memoryStore: Store = {
  put: async (value, { brief = false } = {}) => (brief ? { id: "", size: 0, value } : share(value)),
  async build(outline, fill) {
    const ref = share(outline);
    await fill(await memoryStore.get(ref));
    return ref;
  },
  send: (value) => memoryStore.put(value, { brief: true }),
  putSections: (values) => Promise.all(values.map((value) => memoryStore.put(value))),
  async get({ value, bytes, memory }) {
    if (bytes && memory) memoryBehind.set(bytes.buffer, memory);
    return value ?? decode(bytes as Uint8Array);
  },
};
