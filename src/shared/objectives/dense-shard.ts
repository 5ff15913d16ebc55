import { blank } from "../codec.ts";
import type { Oracle } from "../oracle.ts";
import { bufferOf, roundedUp, Workspace } from "../vectors/kernels.ts";
import { BestOffers } from "./best-offers.ts";

/** Every row's offer to each of a range of terms, in a line for each row. */
export interface DenseShard {
  kind: "dense";
  termCount: number;
  /** What an offer of 1 is worth. It keeps large weights within the range of 32-bit floats. */
  unit: number;
  offers: Float32Array | Float64Array;
}

/** A line is padded with zeros to this length, so that the kernels need no loop for a remainder. */
export const strideOf = (termCount: number): number => roundedUp(termCount, 16);

/** For `Store.build`. */
export function denseOutline(
  type: Float32ArrayConstructor | Float64ArrayConstructor,
  rowCount: number,
  termCount: number,
  unit = 1,
): DenseShard {
  return { kind: "dense", termCount, unit, offers: blank(type, rowCount * strideOf(termCount)) };
}

/** Once the desk has this much in it, it is cleared, and each shard that is still in use moves in again. */
const DESK_BYTES = 2 ** 24;

/**
 * The kernels see only their own memory, and shards lie in memory that threads share. So a thread has one desk, on
 * which each shard keeps a copy of its best offers, and to which it copies a line to work on it.
 */
let desk: { workspace: Workspace; bytes: Uint8Array; clearings: number } | undefined;

export class DenseGains implements Oracle {
  private readonly state: BestOffers;
  private readonly offers: Buffer;
  private readonly lineBytes: number;
  private readonly single: boolean;
  private readonly desk: NonNullable<typeof desk>;
  /** Addresses on the desk, which hold while it has been cleared this many times. */
  private clearings = -1;
  private best = 0;
  private line = 0;
  private raised = 0;
  private rowOnDesk = -1;
  /** Whether the desk's copy of the best offers has missed a `pop`. */
  private stale = true;

  constructor(private readonly shard: DenseShard) {
    const stride = strideOf(shard.termCount);
    this.state = new BestOffers(stride);
    this.offers = bufferOf(shard.offers);
    this.lineBytes = stride * shard.offers.BYTES_PER_ELEMENT;
    this.single = shard.offers instanceof Float32Array;
    desk ??= { workspace: new Workspace(), bytes: new Uint8Array(0), clearings: 0 };
    this.desk = desk;
  }

  measure(row: number): number {
    this.fetch(row);
    const { gain32, gain64 } = this.desk.workspace.kernels;
    return this.shard.unit * (this.single ? gain32 : gain64)(this.line, this.best, this.lineBytes);
  }

  push(row: number): void {
    this.fetch(row);
    const { kernels, buffer } = this.desk.workspace;
    const count = (this.single ? kernels.raise32 : kernels.raise64)(
      this.line,
      this.best,
      this.lineBytes,
      this.raised,
    );
    this.state.beginRow();
    if (count === 0) return;
    const start = row * this.state.best.length;
    for (const term of new Uint32Array(buffer, this.raised, count))
      this.state.offer(term, this.shard.offers[start + term]);
  }

  pop(): void {
    if (this.state.undoRow()) this.stale = true;
  }

  private fetch(row: number): void {
    const { desk, lineBytes } = this;
    if (this.clearings !== desk.clearings) this.moveIn();
    if (this.stale) {
      const { best } = this.state;
      new (this.single ? Float32Array : Float64Array)(desk.workspace.buffer, this.best, best.length).set(
        best,
      );
      this.stale = false;
    }
    if (row !== this.rowOnDesk)
      this.offers.copy(desk.bytes, this.line, row * lineBytes, (row + 1) * lineBytes);
    this.rowOnDesk = row;
  }

  private moveIn(): void {
    const { desk, lineBytes } = this;
    const { workspace } = desk;
    if (workspace.used > DESK_BYTES) {
      workspace.used = 0;
      desk.clearings++;
    }
    [this.best, this.line, this.raised] = [lineBytes, lineBytes, lineBytes].map((bytes) =>
      workspace.claim(bytes),
    );
    desk.bytes = new Uint8Array(workspace.buffer);
    this.clearings = desk.clearings;
    this.stale = true;
    this.rowOnDesk = -1;
  }
}
