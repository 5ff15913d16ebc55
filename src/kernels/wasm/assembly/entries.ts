/** Each kernel turns a line of scores into similarities times `weights`, in place. `bytes` is a multiple of 16. */

/** For dot products of unit vectors, or any other scores that are similarities already. */
export function clampedEntries(line: usize, weights: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const similarity = f32x4.pmin(f32x4.splat(1), f32x4.pmax(f32x4.splat(0), v128.load(line + at)));
    v128.store(line + at, f32x4.mul(similarity, v128.load(weights + at)));
  }
}

/** Adding this to a small float leaves the nearest integer in its last bits. */
const ROUNDER: f32 = 12582912;

/** Converts dot products of unit vectors to 16-bit integers at `to`, where `one` stands for 1. It takes no weights. */
export function shortEntries(line: usize, to: usize, bytes: usize, one: f32): void {
  const scale = f32x4.splat(one);
  const rounder = f32x4.splat(ROUNDER);
  for (const end = line + bytes; line < end; line += 32, to += 16) {
    const low = i32x4.sub(f32x4.add(f32x4.mul(v128.load(line), scale), rounder), rounder);
    const high = i32x4.sub(f32x4.add(f32x4.mul(v128.load(line, 16), scale), rounder), rounder);
    v128.store(to, i16x8.max_s(i16x8.narrow_i32x4_s(low, high), i16x8.splat(0)));
  }
}

/** Computes `largest` less the squared distance. The scores are negated squared distances. */
export function squaredEntries(line: usize, weights: usize, bytes: usize, largest: f32): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const similarity = f32x4.pmax(f32x4.splat(0), f32x4.add(f32x4.splat(largest), v128.load(line + at)));
    v128.store(line + at, f32x4.mul(similarity, v128.load(weights + at)));
  }
}

/** Computes `constant` less the distance. The scores are negated squared distances. */
export function distanceEntries(line: usize, weights: usize, bytes: usize, constant: f32): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const distance = f32x4.sqrt(f32x4.abs(v128.load(line + at)));
    const similarity = f32x4.pmax(f32x4.splat(0), f32x4.sub(f32x4.splat(constant), distance));
    v128.store(line + at, f32x4.mul(similarity, v128.load(weights + at)));
  }
}

/** Computes exp(−distance × rate), where `rate` is 1 / scale. The scores are negated squared distances. */
export function decayEntries(line: usize, weights: usize, bytes: usize, rate: f32): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const similarity = decay(f32x4.mul(f32x4.sqrt(f32x4.abs(v128.load(line + at))), f32x4.splat(rate)));
    v128.store(line + at, f32x4.mul(similarity, v128.load(weights + at)));
  }
}

/** Beyond this, exp(−x) nears the subnormal numbers, which some processors are very slow on. It is taken as 0. */
const MAX_EXPONENT: f32 = 80;
/** ln 2 in two parts. The first has so few bits that a small whole multiple of it is exact. */
const LN2_HIGH: f32 = 0.693359375;
const LN2_LOW: f32 = f32(Math.LN2 - 0.693359375);

/** exp(−x) for x ≥ 0, as 2^−k × exp(r) with |r| ≤ ln 2 / 2, where Taylor's series to r^7 is right to a float's last bit. */
function decay(exponent: v128): v128 {
  const limit = f32x4.splat(MAX_EXPONENT);
  const x = f32x4.pmin(limit, exponent);
  const k = f32x4.nearest(f32x4.mul(x, f32x4.splat(f32(Math.LOG2E))));
  const r = f32x4.add(f32x4.sub(f32x4.mul(k, f32x4.splat(LN2_HIGH)), x), f32x4.mul(k, f32x4.splat(LN2_LOW)));
  let series = horner(f32x4.splat(1.0 / 5040), r, 1.0 / 720);
  series = horner(horner(horner(series, r, 1.0 / 120), r, 1.0 / 24), r, 1.0 / 6);
  series = horner(horner(horner(series, r, 0.5), r, 1), r, 1);
  const scaled = i32x4.sub(series, i32x4.shl(i32x4.trunc_sat_f32x4_s(k), 23));
  return v128.and(scaled, f32x4.lt(exponent, limit));
}

function horner(sum: v128, x: v128, coefficient: f32): v128 {
  return f32x4.add(f32x4.mul(sum, x), f32x4.splat(coefficient));
}
