/** Loads the WebAssembly that is built from assembly/, and allocates its memory. */
import { readFileSync } from "node:fs";
import { builtFile } from "../../shared/built.ts";
import { bytesOf } from "../../shared/codec.ts";
import { RunError } from "../../shared/errors.ts";
import { newMemory, PAGE_BYTES, pagesFor } from "../../shared/storage/wasm-memory.ts";
import { formatBytes } from "../../shared/wording.ts";

import type { Formula } from "../base/interface.ts";
import { roundedUp } from "../base/vectors.ts";

type Kernel<Result = void> = (...numbers: number[]) => Result;

/** The files in assembly/ describe each kernel. */
export type Exports = Record<
  "pack" | "dots" | "shortDots" | "distances" | "agreements" | "overlaps" | "collect" | `fourGains${16 | 32}`,
  Kernel
> &
  Record<`${Formula | "short"}Entries`, Kernel> &
  Record<`${"gain" | "raise"}${16 | 32 | 64}` | "nextAtLeast", Kernel<number>>;

/** Node has this global, but its types come only with the browser's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;

  Instance: new (module: object, imports: object) => { exports: Exports };
};

const LINE_BYTES = 64;
/** The most that a workspace of its own can hold. More would take address space that a limit may not allow. */
const MAX_BYTES = 2 ** 30;

let compiled: object | undefined;

/** The kernels, and some memory for them to work in. */
export class Workspace {
  readonly exports: Exports;
  /** A view of the memory. It is kept here because reading `memory.buffer` each time is slow. */
  bytes: Buffer;
  /** The address after the last allocation. Setting it back frees the later allocations. */
  used: number;

  /** Given a memory that holds other data, it adds `room` bytes at the end, and must allocate no more than that. */
  constructor(
    private readonly memory = newMemory(0, MAX_BYTES),
    room = 0,
  ) {
    compiled ??= new WebAssembly.Module(readFileSync(builtFile("kernels/kernels.wasm")));
    this.used = memory.grow(pagesFor(room)) * PAGE_BYTES;
    this.exports = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
    this.bytes = Buffer.from(memory.buffer);
  }

  get buffer(): ArrayBufferLike {
    return this.bytes.buffer;
  }

  /** Allocates `bytes` bytes, which are not cleared, and returns their address. */
  claim(bytes: number): number {
    const start = this.used;
    const end = start + roundedUp(bytes, LINE_BYTES);
    if (end > this.bytes.length) {
      if (end > MAX_BYTES)
        throw new RunError(`one task needs ${formatBytes(end)} for its vectors. Raise shards in the job.`);
      this.memory.grow(pagesFor(end - this.bytes.length));
      this.bytes = Buffer.from(this.memory.buffer);
    }
    this.used = end;
    return start;
  }

  /** Allocates a copy of an array, and returns its address. */
  hold(array: ArrayBufferView): number {
    const address = this.claim(array.byteLength);
    this.write(address, array);
    return address;
  }

  /** Copies an array in. In shared memory, a Buffer copies twice as fast as `set`. */
  write(address: number, array: ArrayBufferView): void {
    bytesOf(array).copy(this.bytes, address);
  }
}

let common: Workspace | undefined;

/** One workspace serves every comparison in turn, because a WebAssembly memory never shrinks, and new pages are slow to get. */
export function emptyWorkspace(): Workspace {
  common ??= new Workspace();
  common.used = 0;
  return common;
}
