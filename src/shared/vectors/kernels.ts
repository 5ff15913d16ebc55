/** Loads the WebAssembly built from src/kernels, and lays out its memory. */
import { readFileSync } from "node:fs";
import { builtFile } from "../built.ts";
import { RunError } from "../errors.ts";
import { formatBytes } from "../wording.ts";

type Kernel<Result = void> = (...numbers: number[]) => Result;

/** src/kernels describes each. */
export type Kernels = Record<"pack" | "dots" | "distances" | "collect", Kernel> &
  Record<"cosineOffers" | "squaredOffers" | "euclideanOffers", Kernel> &
  Record<"gain32" | "gain64" | "raise32" | "raise64", Kernel<number>>;

interface Memory {
  buffer: ArrayBuffer;
  grow(pages: number): void;
}

/** Node has it, but its types come only with those of the browser. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (limits: { initial: number }) => Memory;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

const PAGE_BYTES = 2 ** 16;
const LINE_BYTES = 64;
/** Addresses stay below this, so that they are the same number whether signed or not. */
export const LARGEST_WORKSPACE = 2 ** 31;

export const roundedUp = (count: number, step: number): number => Math.ceil(count / step) * step;

let compiled: object | undefined;

/** The kernels with a memory of their own. A view of it lasts only until the next `claim`. */
export class Workspace {
  readonly kernels: Kernels;
  private readonly memory = new WebAssembly.Memory({ initial: 1 });
  /** The bytes claimed. Setting it back gives up the later claims. */
  used = 0;

  constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(builtFile("kernels/kernels.wasm")));
    this.kernels = new WebAssembly.Instance(compiled, { env: { memory: this.memory } }).exports;
  }

  get buffer(): ArrayBuffer {
    return this.memory.buffer;
  }

  /** The address of so many bytes, which may hold anything. */
  claim(bytes: number): number {
    const start = this.used;
    const end = start + roundedUp(bytes, LINE_BYTES);
    if (end > LARGEST_WORKSPACE)
      throw new RunError(`one task needs ${formatBytes(end)} for its vectors. Raise shards in the job.`);
    const missing = end - this.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    this.used = end;
    return start;
  }

  /** Claims room for a copy of an array. */
  hold(array: ArrayBufferView): number {
    const address = this.claim(array.byteLength);
    this.write(address, array);
    return address;
  }

  /** Out of memory that threads share, a Buffer copies twice as fast as `set`. */
  write(address: number, array: ArrayBufferView): void {
    bufferOf(array).copy(new Uint8Array(this.buffer), address);
  }

  floats(address: number, length: number): Float32Array {
    return new Float32Array(this.buffer, address, length);
  }
}

export const bufferOf = (array: ArrayBufferView): Buffer =>
  Buffer.from(array.buffer, array.byteOffset, array.byteLength);

/** A WebAssembly memory never shrinks, and fresh pages are slow, so a thread uses the same one for task after task. */
const idle: Workspace[] = [];

export async function withWorkspace<T>(work: (workspace: Workspace) => T | Promise<T>): Promise<T> {
  const workspace = idle.pop() ?? new Workspace();
  workspace.used = 0;
  try {
    return await work(workspace);
  } finally {
    idle.push(workspace);
  }
}
