/** Gains on dense shards, which are read in place if they lie in a WebAssembly memory. */

import { bytesOf } from "../../shared/codec.ts";
import { memoryBehind } from "../../shared/storage/wasm-memory.ts";
import type { DenseRows, Entries } from "../base/interface.ts";
import { type Exports, Workspace } from "./workspace.ts";

/**
 * The part of a kernel memory in which a thread keeps shards' best entries. On threads, a large shard already lies in a
 * kernel memory, and has its own area there. All other shards share one area, and copy each row into it to be read.
 */
interface KernelArea {
  workspace: Workspace;
  start: number;
  /**
   * Once more than this many bytes are allocated, the area is cleared, and each shard that is still in use allocates
   * again.
   */
  full: number;
  clearings: number;
}

const COMMON_AREA_BYTES = 2 ** 24;

const ROWS_AT_ONCE = 4;

const inPlaceAreas = new WeakMap<object, KernelArea>();

let commonArea: KernelArea | undefined;

const newArea = (workspace: Workspace, full: number): KernelArea => ({
  workspace,
  start: workspace.used,
  full,
  clearings: 0,
});

function areaFor({ buffer }: Entries, rowBytes: number): KernelArea {
  const memory = memoryBehind.get(buffer);
  try {
    if (memory && !inPlaceAreas.has(memory))
      inPlaceAreas.set(memory, newArea(new Workspace(memory, 3 * rowBytes), 0));
  } catch {
    // The memory has no room for another thread, so this one copies the rows.
  }
  const inPlace = memory && inPlaceAreas.get(memory);
  if (inPlace) return inPlace;
  commonArea ??= newArea(new Workspace(), COMMON_AREA_BYTES);
  return commonArea;
}

export class WasmRows implements DenseRows {
  private readonly bytes: Buffer;
  private readonly rowBytes: number;
  private readonly gainAt: Exports["gain32"];
  private readonly fourGains?: Exports["fourGains32"];
  private readonly raiseAt: Exports["raise32"];
  private readonly area: KernelArea;
  /** The addresses below are valid while the area's count of clearings equals this. */
  private clearings = -1;
  private best = 0;
  private out = 0;
  private copies = 0;
  /** Whether the area's copy of the best entries is out of date. */
  private stale = true;

  constructor(
    private readonly entries: Entries,
    private readonly known: Float64Array,
  ) {
    this.bytes = bytesOf(entries);
    this.rowBytes = known.length * entries.BYTES_PER_ELEMENT;
    this.area = areaFor(entries, this.rowBytes);
    const { exports } = this.area.workspace;
    const bits = (8 * entries.BYTES_PER_ELEMENT) as 16 | 32 | 64;
    this.gainAt = exports[`gain${bits}`];
    this.raiseAt = exports[`raise${bits}`];
    if (bits !== 64) this.fourGains = exports[`fourGains${bits}`];
  }

  gain(row: number): number {
    this.sync();
    return this.gainAt(this.addressOf(row), this.best, this.rowBytes);
  }

  gains(rows: Uint32Array, into: Float64Array, inOrder = false): void {
    this.sync();
    const fourGains = inOrder ? undefined : this.fourGains;
    const gains = new Float64Array(this.area.workspace.buffer, this.out, ROWS_AT_ONCE);
    let first = 0;
    const address = (i: number): number => this.addressOf(rows[first + i], i);
    for (; fourGains && first + ROWS_AT_ONCE <= rows.length; first += ROWS_AT_ONCE) {
      fourGains(address(0), address(1), address(2), address(3), this.best, this.rowBytes, this.out);
      for (let i = 0; i < ROWS_AT_ONCE; i++) into[first + i] = gains[i];
    }
    for (; first < rows.length; first++) {
      into[first] = this.gain(rows[first]);
      if (inOrder && into[first] > 0) this.raise(rows[first]);
    }
  }

  raise(row: number): Uint32Array {
    this.sync();
    const count = this.raiseAt(this.addressOf(row), this.best, this.rowBytes, this.out);
    return new Uint32Array(this.area.workspace.buffer, this.out, count);
  }

  reset(): void {
    this.stale = true;
  }

  /** An address at which the kernels can read a row's entries. It copies them there if it must. */
  private addressOf(row: number, copy = 0): number {
    const { bytes, rowBytes, area } = this;
    if (area !== commonArea) return bytes.byteOffset + row * rowBytes;
    const address = this.copies + copy * rowBytes;
    bytes.copy(area.workspace.bytes, address, row * rowBytes, (row + 1) * rowBytes);
    return address;
  }

  /** Makes sure that the area holds this shard's current best entries. */
  private sync(): void {
    const { area, rowBytes, known } = this;
    const { workspace } = area;
    if (this.clearings !== area.clearings) {
      if (workspace.used > area.start + area.full) {
        workspace.used = area.start;
        area.clearings++;
      }
      this.best = workspace.claim(rowBytes);
      this.out = workspace.claim(4 * known.length);
      if (area === commonArea) this.copies = workspace.claim(ROWS_AT_ONCE * rowBytes);
      this.clearings = area.clearings;
      this.stale = true;
    }
    if (this.stale)
      workspace.write(this.best, new (this.entries.constructor as Float64ArrayConstructor)(known));
    this.stale = false;
  }
}
