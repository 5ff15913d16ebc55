import type { Oracle } from "../../oracles/base/oracle.ts";

/** The picks' vectors are linearly independent. */
export interface LinearMatroid {
  type: "linear";
  /** 1 for each row that the constraint applies to. */
  applies: Uint8Array;
  dimensions: number;
  /** The vectors, row after row. Each has length 1 or 0. */
  vectors: Float64Array;
  /**
   * A vector this close to the span of the picks counts as inside it. The distance is the sine of the angle between
   * them.
   */
  tolerance: number;
}

/**
 * Turns columns into rows scaled to length 1. Dividing by the largest entry first keeps the squares from overflowing.
 */
export function unitRows(columns: readonly Float64Array[]): Float64Array {
  const vectors = new Float64Array(columns.length * columns[0].length);
  for (let row = 0; row < columns[0].length; row++) {
    const largest = columns.reduce((most, column) => Math.max(most, Math.abs(column[row])), 0);
    if (largest === 0) continue;
    const scaled = Float64Array.from(columns, (column) => column[row] / largest);
    const length = Math.sqrt(dot(scaled, scaled));
    vectors.set(
      scaled.map((entry) => entry / length),
      row * columns.length,
    );
  }
  return vectors;
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/**
 * Tests linear independence by Gram–Schmidt. It makes two passes, because one pass is inaccurate for nearly parallel
 * vectors.
 */
export class Subspace implements Oracle {
  private readonly axes: Float64Array[] = [];
  private readonly pushed: number[] = [];
  private readonly rest: Float64Array;

  constructor(private readonly data: LinearMatroid) {
    this.rest = new Float64Array(data.dimensions);
  }

  measure(row: number): number {
    const { applies, dimensions, tolerance } = this.data;
    return applies[row] && (this.axes.length === dimensions || this.distanceOf(row) <= tolerance) ? 1 : 0;
  }

  push(row: number): void {
    this.pushed.push(row);
    if (!this.data.applies[row]) return;
    const distance = this.distanceOf(row);
    this.axes.push(this.rest.map((entry) => entry / (distance || 1)));
  }

  pop(): void {
    if (this.data.applies[this.pushed.pop() as number]) this.axes.pop();
  }

  /** The distance from a row's vector to the span of the axes. It leaves the orthogonal component in `rest`. */
  private distanceOf(row: number): number {
    const { rest, axes } = this;
    rest.set(this.data.vectors.subarray(row * rest.length, (row + 1) * rest.length));
    for (let pass = 0; pass < 2; pass++) {
      for (const axis of axes) {
        const along = dot(rest, axis);
        for (let i = 0; i < rest.length; i++) rest[i] -= along * axis[i];
      }
    }
    return Math.sqrt(dot(rest, rest));
  }
}
