import { type Kernels, Workspace } from "../../kernels/workspace.ts";
import { bytesOf } from "../../shared/codec.ts";
import { memoryBehind } from "../../shared/storage/wasm-memory.ts";
import { type DenseShard, strideOf } from "../shards/dense-shard.ts";
import { BestEntries, type BestOracle } from "./best-entries.ts";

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

function areaFor({ buffer }: DenseShard["offers"], rowBytes: number): KernelArea {
  const memory = memoryBehind.get(buffer);
  if (!memory) {
    commonArea ??= newArea(new Workspace(), COMMON_AREA_BYTES);
    return commonArea;
  }
  if (!inPlaceAreas.has(memory)) inPlaceAreas.set(memory, newArea(new Workspace(memory, 3 * rowBytes), 0));
  return inPlaceAreas.get(memory) as KernelArea;
}

export class DenseGains implements BestOracle {
  readonly state: BestEntries;
  private readonly entries: Buffer;
  private readonly rowBytes: number;
  private readonly gain: Kernels["gain32"];
  private readonly fourGains?: Kernels["fourGains32"];
  private readonly raise: Kernels["raise32"];
  private readonly area: KernelArea;
  /** The addresses below are valid while the area's count of clearings equals this. */
  private clearings = -1;
  private best = 0;
  private out = 0;
  private copies = 0;
  /** Whether the area's copy of the best entries is out of date, as it is after a `pop`. */
  private stale = true;

  /** `initial` has each term's best entry before any row is pushed. */
  constructor(
    private readonly shard: DenseShard,
    initial?: ArrayLike<number>,
  ) {
    const stride = strideOf(shard.termCount);
    this.state = new BestEntries(stride, initial);
    this.entries = bytesOf(shard.offers);
    this.rowBytes = stride * shard.offers.BYTES_PER_ELEMENT;
    this.area = areaFor(shard.offers, this.rowBytes);
    const { kernels } = this.area.workspace;
    const bits = (8 * shard.offers.BYTES_PER_ELEMENT) as 16 | 32 | 64;
    this.gain = kernels[`gain${bits}`];
    this.raise = kernels[`raise${bits}`];
    if (bits !== 64) this.fourGains = kernels[`fourGains${bits}`];
  }

  measure(row: number): number {
    this.sync();
    return this.shard.unit * this.gain(this.addressOf(row), this.best, this.rowBytes);
  }

  measureAll(rows: Uint32Array, emit: (index: number, value: number) => void): void {
    this.sync();
    const { fourGains } = this;
    const gains = new Float64Array(this.area.workspace.buffer, this.out, ROWS_AT_ONCE);
    let first = 0;
    const address = (i: number): number => this.addressOf(rows[first + i], i);
    for (; fourGains && first + ROWS_AT_ONCE <= rows.length; first += ROWS_AT_ONCE) {
      fourGains(address(0), address(1), address(2), address(3), this.best, this.rowBytes, this.out);
      for (let i = 0; i < ROWS_AT_ONCE; i++) emit(first + i, this.shard.unit * gains[i]);
    }
    for (; first < rows.length; first++) emit(first, this.measure(rows[first]));
  }

  push(row: number): void {
    this.sync();
    const count = this.raise(this.addressOf(row), this.best, this.rowBytes, this.out);
    this.state.beginRow();
    if (count === 0) return;
    const start = row * this.state.best.length;
    const terms = new Uint32Array(this.area.workspace.buffer, this.out, count);
    for (let i = 0; i < count; i++) this.state.raise(terms[i], this.shard.offers[start + terms[i]]);
  }

  pop(): void {
    if (this.state.undoRow()) this.stale = true;
  }

  /** An address at which the kernels can read a row's entries. It copies them there if it must. */
  private addressOf(row: number, copy = 0): number {
    const { entries, rowBytes, area } = this;
    if (area !== commonArea) return entries.byteOffset + row * rowBytes;
    const address = this.copies + copy * rowBytes;
    entries.copy(area.workspace.bytes, address, row * rowBytes, (row + 1) * rowBytes);
    return address;
  }

  /** Makes sure that the area holds this shard's current best entries. */
  private sync(): void {
    const { area, rowBytes, state } = this;
    const { workspace } = area;
    if (this.clearings !== area.clearings) {
      if (workspace.used > area.start + area.full) {
        workspace.used = area.start;
        area.clearings++;
      }
      this.best = workspace.claim(rowBytes);
      this.out = workspace.claim(4 * state.best.length);
      if (area === commonArea) this.copies = workspace.claim(ROWS_AT_ONCE * rowBytes);
      this.clearings = area.clearings;
      this.stale = true;
    }
    if (this.stale)
      workspace.write(this.best, new (this.shard.offers.constructor as Float64ArrayConstructor)(state.best));
    this.stale = false;
  }
}
