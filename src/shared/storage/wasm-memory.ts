/** WebAssembly memory that threads can share. A large shard is built in it, so the kernels read it without a copy. */

import { RunError } from "../errors.ts";

/** Node has this global, but its types come only with the browser's. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number; maximum: number; shared: true }) => Memory;
};

export interface Memory {
  buffer: SharedArrayBuffer;
  /** Adds pages, and returns how many there were before. */
  grow(pages: number): number;
}

export const PAGE_BYTES = 2 ** 16;
const MAX_PAGES = 2 ** 16;

export const pagesFor = (bytes: number): number => Math.ceil(bytes / PAGE_BYTES);

/** Memory that both the kernels and other threads can read. It can grow to `maxBytes`. */
export function newMemory(bytes: number, maxBytes: number): Memory {
  const maximum = Math.min(MAX_PAGES, pagesFor(maxBytes));
  try {
    return new WebAssembly.Memory({ initial: pagesFor(bytes), maximum, shared: true });
  } catch {
    throw new RunError(
      "WebAssembly needs 10 GB of address space for each of its memories, and did not get that. Raise ulimit -v, or set NODE_OPTIONS=--disable-wasm-trap-handler.",
    );
  }
}

/** The memory behind each buffer that this thread knows to be a kernel memory. */
export const memoryBehind = new WeakMap<ArrayBufferLike, Memory>();
