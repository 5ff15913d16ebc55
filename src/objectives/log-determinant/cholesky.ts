/**
 * Gains in f(S) = log det(I + K_S / ridge), by an incremental Cholesky factorisation. Each push adds a line to the
 * factor. A row's gain comes from the line that it would add. That line is kept and later extended, so each of its
 * entries is computed once.
 */

import type { Oracle } from "../../oracles/base/oracle.ts";
import { InputError } from "../../shared/errors.ts";
import { logOnePlus } from "../../shared/portable-math.ts";
import type { PairKernel } from "../../similarity/metrics/base/similarity.ts";
import { type KernelShard, kernelOf } from "./kernel-shard.ts";

/** The most numbers that one worker keeps for such lines. Lines beyond that are computed again each time. */
const KEPT_NUMBERS = 2 ** 26;
/** A variance this far below 0, relative to the row's own similarity, cannot be rounding error. */
const TOLERANCE = 1e-3;

interface KeptLine {
  values: Float64Array;
  length: number;
  /** The count of pushes at the time when the line was last extended. */
  at: number;
}

interface Pivot {
  row: number;
  line: Float64Array;
  root: number;
  /** The count of pushes when this row was pushed. */
  at: number;
}

/** A row must not be pushed twice. */
export class CholeskyGains implements Oracle {
  private readonly kernel: PairKernel;
  private readonly pivots: Pivot[] = [];
  private readonly lines = new Map<number, KeptLine>();
  private pushes = 0;
  private room: number;

  /** `copies` is the number of these oracles that may be open at once, and so share the memory for lines. */
  constructor(
    private readonly shard: KernelShard,
    private readonly ridge: number,
    copies = 1,
  ) {
    this.kernel = kernelOf(shard);
    this.room = KEPT_NUMBERS / copies / shard.count;
  }

  measure(row: number): number {
    const { index, count } = this.shard;
    return row % count === index ? logOnePlus(this.varianceOf(row, this.lineOf(row))) : 0;
  }

  push(row: number): void {
    const line = this.lineOf(row).slice(0, this.pivots.length);
    this.pivots.push({ row, line, root: Math.sqrt(1 + this.varianceOf(row, line)), at: ++this.pushes });
  }

  pop(): void {
    this.pivots.pop();
  }

  /** A row's variance given the pushed rows (its Schur complement), divided by the ridge. */
  private varianceOf(row: number, line: Float64Array): number {
    const own = this.kernel(row, row) / this.ridge;
    const left = own - dot(line, line, this.pivots.length);
    const { rows } = this.shard;
    if ("matrix" in rows && !(left >= -TOLERANCE * Math.abs(own)))
      throw new InputError(
        `${rows.file}, row ${row + 1}: the matrix is not positive semidefinite, which log-determinant needs.`,
      );
    return Math.max(0, left);
  }

  private lineOf(row: number): Float64Array {
    const { pivots, kernel, ridge } = this;
    const kept = this.lines.get(row) ?? { values: new Float64Array(0), length: 0, at: 0 };
    let length = Math.min(kept.length, pivots.length);
    while (length > 0 && pivots[length - 1].at > kept.at) length--;
    let { values } = kept;
    if (values.length < pivots.length) {
      values = new Float64Array(pivots.length + (pivots.length >>> 2) + 16);
      values.set(kept.values.subarray(0, length));
    }
    for (; length < pivots.length; length++) {
      const pivot = pivots[length];
      values[length] = (kernel(row, pivot.row) / ridge - dot(values, pivot.line, length)) / pivot.root;
    }
    const more = values.length - kept.values.length;
    if (length > 0 && more <= this.room) {
      this.room -= more;
      this.lines.set(row, { values, length, at: this.pushes });
    }
    return values;
  }
}

/** The dot product of the first `length` numbers. It keeps four sums, which the processor can compute in parallel. */
function dot(a: Float64Array, b: Float64Array, length: number): number {
  let p = 0;
  let q = 0;
  let r = 0;
  let s = 0;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    p += a[i] * b[i];
    q += a[i + 1] * b[i + 1];
    r += a[i + 2] * b[i + 2];
    s += a[i + 3] * b[i + 3];
  }
  for (; i < length; i++) p += a[i] * b[i];
  return p + q + (r + s);
}
