import { type Kernels, memoryBehind, roundedUp, Workspace } from "../../kernels/workspace.ts";
import { rowsFrom } from "../../shared/arrays.ts";
import { blank, bytesOf } from "../../shared/codec.ts";
import { BestOffers, type BestOracle } from "../best/best-entries.ts";
import type { Terms } from "./row-view.ts";

/** Every row's offer to each of a range of terms, in a line for each row. */
export interface DenseShard extends Terms {
  kind: "dense";
  termCount: number;
  /** What an offer of 1 is worth. It keeps offers within the range of their type. */
  unit: number;
  offers: Uint16Array | Float32Array | Float64Array;
}

/** A line is padded with zeros to this length, so that the kernels need no loop for a remainder. */
export const strideOf = (termCount: number): number => roundedUp(termCount, 32);

/** For `Store.build`. The terms are consecutive rows, or columns. */
export function denseOutline(
  type: Uint16ArrayConstructor | Float32ArrayConstructor | Float64ArrayConstructor,
  rowCount: number,
  { first, weights }: { first: number; weights: Float64Array },
  unit = 1,
): DenseShard {
  const termCount = weights.length;
  const offers = blank(type, rowCount * strideOf(termCount));
  return {
    kind: "dense",
    termCount,
    unit,
    offers,
    termRows: rowsFrom(first, termCount),
    termWeights: weights,
  };
}

/**
 * Where a thread keeps shards' best offers for the kernels. A large shard on threads lies in memory that they can
 * read, and has a desk of its own there. All the others share one desk, and copy lines to it.
 */
interface Desk {
  workspace: Workspace;
  start: number;
  /** With more than this many bytes on it, it is cleared, and each shard that is still in use moves in again. */
  full: number;
  clearings: number;
}

const COMMON_DESK_BYTES = 2 ** 24;
const TOGETHER = 4;
const ownDesks = new WeakMap<object, Desk>();
let commonDesk: Desk | undefined;

const deskOf = (workspace: Workspace, full: number): Desk => ({
  workspace,
  start: workspace.used,
  full,
  clearings: 0,
});

function deskFor({ buffer }: DenseShard["offers"], lineBytes: number): Desk {
  const memory = memoryBehind.get(buffer);
  if (!memory) {
    commonDesk ??= deskOf(new Workspace(), COMMON_DESK_BYTES);
    return commonDesk;
  }
  if (!ownDesks.has(memory)) ownDesks.set(memory, deskOf(new Workspace(memory, 3 * lineBytes), 0));
  return ownDesks.get(memory) as Desk;
}

export class DenseGains implements BestOracle {
  readonly state: BestOffers;
  private readonly offers: Buffer;
  private readonly lineBytes: number;
  private readonly gain: Kernels["gain32"];
  private readonly fourGains?: Kernels["fourGains32"];
  private readonly raise: Kernels["raise32"];
  private readonly desk: Desk;
  /** Addresses on the desk, which hold while it has been cleared this many times. */
  private clearings = -1;
  private best = 0;
  private out = 0;
  private copies = 0;
  /** Whether the desk's copy of the best offers has missed a `pop`. */
  private stale = true;

  /** `standing` are offers that the terms have before any row makes one. */
  constructor(
    private readonly shard: DenseShard,
    standing?: ArrayLike<number>,
  ) {
    const stride = strideOf(shard.termCount);
    this.state = new BestOffers(stride, standing);
    this.offers = bytesOf(shard.offers);
    this.lineBytes = stride * shard.offers.BYTES_PER_ELEMENT;
    this.desk = deskFor(shard.offers, this.lineBytes);
    const { kernels } = this.desk.workspace;
    const bits = (8 * shard.offers.BYTES_PER_ELEMENT) as 16 | 32 | 64;
    this.gain = kernels[`gain${bits}`];
    this.raise = kernels[`raise${bits}`];
    if (bits !== 64) this.fourGains = kernels[`fourGains${bits}`];
  }

  measure(row: number): number {
    this.ready();
    return this.shard.unit * this.gain(this.lineOf(row), this.best, this.lineBytes);
  }

  measureAll(rows: Uint32Array, emit: (index: number, value: number) => void): void {
    this.ready();
    const { fourGains } = this;
    const gains = new Float64Array(this.desk.workspace.buffer, this.out, TOGETHER);
    let first = 0;
    const line = (i: number): number => this.lineOf(rows[first + i], i);
    for (; fourGains && first + TOGETHER <= rows.length; first += TOGETHER) {
      fourGains(line(0), line(1), line(2), line(3), this.best, this.lineBytes, this.out);
      for (let i = 0; i < TOGETHER; i++) emit(first + i, this.shard.unit * gains[i]);
    }
    for (; first < rows.length; first++) emit(first, this.measure(rows[first]));
  }

  push(row: number): void {
    this.ready();
    const count = this.raise(this.lineOf(row), this.best, this.lineBytes, this.out);
    this.state.beginRow();
    if (count === 0) return;
    const start = row * this.state.best.length;
    const terms = new Uint32Array(this.desk.workspace.buffer, this.out, count);
    for (let i = 0; i < count; i++) this.state.offer(terms[i], this.shard.offers[start + terms[i]]);
  }

  pop(): void {
    if (this.state.undoRow()) this.stale = true;
  }

  /** An address at which the kernels can read a row's offers. */
  private lineOf(row: number, copy = 0): number {
    const { offers, lineBytes, desk } = this;
    if (desk !== commonDesk) return offers.byteOffset + row * lineBytes;
    const address = this.copies + copy * lineBytes;
    offers.copy(desk.workspace.bytes, address, row * lineBytes, (row + 1) * lineBytes);
    return address;
  }

  /** Brings the desk up to date. */
  private ready(): void {
    const { desk, lineBytes, state } = this;
    const { workspace } = desk;
    if (this.clearings !== desk.clearings) {
      if (workspace.used > desk.start + desk.full) {
        workspace.used = desk.start;
        desk.clearings++;
      }
      this.best = workspace.claim(lineBytes);
      this.out = workspace.claim(4 * state.best.length);
      if (desk === commonDesk) this.copies = workspace.claim(TOGETHER * lineBytes);
      this.clearings = desk.clearings;
      this.stale = true;
    }
    if (this.stale)
      workspace.write(this.best, new (this.shard.offers.constructor as Float64ArrayConstructor)(state.best));
    this.stale = false;
  }
}
