/** The back end that runs wherever Node does. It copies its input into a WebAssembly memory, a block at a time. */

import { newMemory } from "../../shared/storage/wasm-memory.ts";
import type { Kernels } from "../base/interface.ts";
import { collect, scan, scoreAll, toEntries } from "./compare.ts";
import { WasmRows } from "./dense.ts";
import { addRows, allFinite, scaleRows } from "./rows.ts";

import { sparseGains } from "./sparse.ts";
import { searchTree } from "./tree.ts";

/** A smaller shard gets no memory of its own, because each reserves gigabytes of address space. A larger would not fit one. */
const [OWN_MEMORY_FROM, OWN_MEMORY_UP_TO] = [2 ** 22, 2 ** 32 - 2 ** 16];

export const WASM_KERNELS: Kernels = {
  name: "wasm",
  scan,
  nearest: (pairs, { scores, places }, first, visit) =>
    scan(pairs, scores, (query, candidate, score) => {
      scores[query] = score;
      places[query] = first + candidate;
      visit?.(query, candidate, score);
    }),
  collect,
  scoreAll,
  toEntries,
  openDense: (entries, best) => new WasmRows(entries, best),
  sparseGains,
  searchTree,
  allFinite,
  scaleRows,
  addRows,
  releaseFreed() {},
  allocate(bytes, isDense) {
    if (!isDense || bytes < OWN_MEMORY_FROM || bytes > OWN_MEMORY_UP_TO)
      return { buffer: new SharedArrayBuffer(bytes) };
    // Each thread that reads the shard adds a few rows' room to it.
    const memory = newMemory(bytes, 2 * bytes);
    return { buffer: memory.buffer, memory };
  },
};
