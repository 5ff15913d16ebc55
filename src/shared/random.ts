import { evenRange, indexes } from "./arrays.ts";

/** A number in [0, 1) for each element. Asking twice for one element gives the same number. */
export type Draw = (element: number) => number;

/** The 32-bit finaliser of MurmurHash3: a bijection in which every input bit moves every output bit. */
export function mix(input: number): number {
  let x = Math.imul(input ^ (input >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

/** A 53-bit hash of some text, for spreading names over buckets and finding repeats. It is not cryptographic. */
export function hashOf(text: string): number {
  let low = text.length;
  let high = 0x9e3779b9;
  for (let i = 0; i < text.length; i++) {
    low = mix(low + text.charCodeAt(i));
    high = mix(high ^ low) + 1;
  }
  return (high >>> 11) * 2 ** 32 + low;
}

/**
 * Random numbers as a pure function of (seed, round, stream, element). There is no generator to save
 * or to advance in step, so any process can repeat any draw. `stream` separates the uses in one round.
 */
export function draws(seed: number, round: number, stream = 0): Draw {
  let key = 0;
  for (const word of [seed, Math.floor(seed / 2 ** 32), round, stream]) key = mix((key ^ word) + 0x9e3779b9);
  const outer = mix(key + 0x9e3779b9);
  return (element) => mix(mix(element ^ key) ^ outer) / 2 ** 32;
}

/**
 * A stratified sample: one row from each of `count` equal ranges, or every row if there are no more than `count`. It
 * does not use the job's seed, so it depends only on the data.
 */
export function spreadRows(rowCount: number, count: number, stream = 0): number[] {
  const size = Math.min(rowCount, count);
  const draw = draws(0, 0, stream);
  return indexes(size).map((run) => {
    const [start, end] = evenRange(rowCount, run, size);
    return start + Math.floor(draw(run) * (end - start));
  });
}
