import { rowsWhere } from "../shared/arrays.ts";
import type { Walk } from "./walk.ts";

/** Remembers the best set that a walk has held within all the limits. */
export class BestSet {
  private readonly isMember: Uint8Array;
  private isReplaced = false;

  constructor(
    private readonly walk: Walk,
    private readonly earlier: Uint32Array,
    public value: number,
    rowCount: number,
  ) {
    this.isMember = new Uint8Array(rowCount);
  }

  update(): void {
    const { walk, isMember } = this;
    if (walk.limits.broken > 0 || walk.value <= this.value) return;
    this.value = walk.value;
    this.isReplaced = true;
    walk.takeChanges((row) => {
      isMember[row] = Number(walk.has(row));
    });
  }

  get picks(): Uint32Array {
    return this.isReplaced ? rowsWhere(this.isMember.length, (row) => this.isMember[row] > 0) : this.earlier;
  }
}
