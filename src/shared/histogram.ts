/**
 * An exponential histogram of numbers that are not negative. It needs no range beforehand, and two of them add up exactly,
 * so each worker can count its own rows.
 */

const MAX_BINS = 512;

/** A number's bin is the high word of its 64 bits, without the last `shift` bits. */
export interface Histogram {
  shift: number;
  bins: Uint32Array;
  weights: Float64Array;
}

/** Some weight that lies evenly between two values. */
export type Mass = { low: number; high: number; weight: number };

const number = new Float64Array(1);
const words = new Uint32Array(number.buffer);

export class HistogramBuilder {
  private shift = 0;
  private weights = new Map<number, number>();

  add(value: number, weight: number): void {
    number[0] = Math.max(value, 0);
    this.addTo(words[1] >>> this.shift, weight);
  }

  addAll({ shift, bins, weights }: Histogram, factor = 1): void {
    while (this.shift < shift) this.widen();
    for (let i = 0; i < bins.length; i++) this.addTo(bins[i] >>> (this.shift - shift), factor * weights[i]);
  }

  get histogram(): Histogram {
    const bins = Uint32Array.from(this.weights.keys()).sort();
    return {
      shift: this.shift,
      bins,
      weights: Float64Array.from(bins, (bin) => this.weights.get(bin) as number),
    };
  }

  private addTo(bin: number, weight: number): void {
    this.weights.set(bin, (this.weights.get(bin) ?? 0) + weight);
    while (this.weights.size > MAX_BINS) this.widen();
  }

  private widen(): void {
    const wider = new Map<number, number>();
    for (const [bin, weight] of this.weights) wider.set(bin >>> 1, (wider.get(bin >>> 1) ?? 0) + weight);
    this.weights = wider;
    this.shift++;
  }
}

/** The bins that have any weight, in ascending order. */
export function massesOf({ shift, bins, weights }: Histogram): Mass[] {
  const edge = (bin: number): number => {
    words.set([0, bin << shift]);
    return number[0];
  };
  return Array.from(bins, (bin, i) => ({ low: edge(bin), high: edge(bin + 1), weight: weights[i] }));
}
