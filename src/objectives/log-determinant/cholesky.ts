/**
 * Gains in f(S) = log det(I + K_S / ridge). The pushed rows' Cholesky factor grows by a line with each. A row's gain
 * comes from the line that it would add, which is kept and later extended, so each entry of it is worked out once.
 */

import type { Oracle } from "../../oracles/base/oracle.ts";
import { InputError } from "../../shared/errors.ts";
import { logOnePlus } from "../../shared/portable-math.ts";
import type { PairKernel } from "../../similarity/metrics/base/similarity.ts";
import { type KernelShard, kernelOf } from "./kernel-shard.ts";

/** For all the lines that are kept in one worker. Those beyond it are worked out afresh each time. */
const KEPT_NUMBERS = 2 ** 26;
/** A variance this far below 0, for the row's own size, is not rounding. */
const TOLERANCE = 1e-3;

interface KeptLine {
  values: Float64Array;
  length: number;
  /** How many pushes there had been when it was last extended. */
  at: number;
}

interface Pivot {
  row: number;
  line: Float64Array;
  root: number;
  /** Which push it was. */
  at: number;
}

/** It must not be given a row twice. */
export class CholeskyGains implements Oracle {
  private readonly kernel: PairKernel;
  private readonly pivots: Pivot[] = [];
  private readonly lines = new Map<number, KeptLine>();
  private pushes = 0;
  private room: number;

  /** `copies` of it may be open at once. */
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

  /** What the pushed rows leave unexplained of a row, over the ridge. */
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

/** Four sums at once, which a processor can overlap. */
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
