/**
 * Gains on dense shards. Each kernel compares one row's entries with the best entries so far, as 16-bit integers or as
 * floats. `bytes` is a multiple of 64.
 */

/**
 * Sums stay in 32 bits only over this many bytes, and are then added in 64 bits. So the error does not grow with the
 * number of terms.
 */
const RUN_BYTES: usize = 512;

function rise32(entries: v128, best: v128): v128 {
  return f32x4.pmax(f32x4.splat(0), f32x4.sub(entries, best));
}

/** How far 16 entries exceed the best entries `a` to `d`, summed into four lanes. */
function rises32(entries: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return f32x4.add(
    f32x4.add(rise32(v128.load(entries), a), rise32(v128.load(entries, 16), b)),
    f32x4.add(rise32(v128.load(entries, 32), c), rise32(v128.load(entries, 48), d)),
  );
}

function total32(sums: v128): f64 {
  return total(
    f64x2.add(f64x2.promote_low_f32x4(sums), f64x2.promote_low_f32x4(f64x2.shuffle(sums, sums, 1, 0))),
  );
}

function rise64(entries: usize, best: usize): v128 {
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(v128.load(entries), v128.load(best)));
}

function total(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

export function gain32(entries: usize, best: usize, bytes: usize): f64 {
  let gain: f64 = 0;
  for (let at: usize = 0; at < bytes; ) {
    let sums = f32x4.splat(0);
    for (const end = min(bytes, at + RUN_BYTES); at < end; at += 64) {
      const from = best + at;
      const some = inline.always(
        rises32(entries + at, v128.load(from), v128.load(from, 16), v128.load(from, 32), v128.load(from, 48)),
      );
      sums = f32x4.add(sums, some);
    }
    gain += inline.always(total32(sums));
  }
  return gain;
}

/** Writes at `out` the result of `gain32` for four rows. Reading four at once hides the wait for memory. */
export function fourGains32(
  p: usize,
  q: usize,
  r: usize,
  s: usize,
  best: usize,
  bytes: usize,
  out: usize,
): void {
  memory.fill(out, 0, 32);
  for (let at: usize = 0; at < bytes; ) {
    let ofP = f32x4.splat(0);
    let ofQ = ofP;
    let ofR = ofP;
    let ofS = ofP;
    for (const end = min(bytes, at + RUN_BYTES); at < end; at += 64) {
      const a = v128.load(best + at);
      const b = v128.load(best + at, 16);
      const c = v128.load(best + at, 32);
      const d = v128.load(best + at, 48);
      ofP = f32x4.add(ofP, inline.always(rises32(p + at, a, b, c, d)));
      ofQ = f32x4.add(ofQ, inline.always(rises32(q + at, a, b, c, d)));
      ofR = f32x4.add(ofR, inline.always(rises32(r + at, a, b, c, d)));
      ofS = f32x4.add(ofS, inline.always(rises32(s + at, a, b, c, d)));
    }
    inline.always(addTo(out, ofP));
    inline.always(addTo(out + 8, ofQ));
    inline.always(addTo(out + 16, ofR));
    inline.always(addTo(out + 24, ofS));
  }
}

function addTo(gain: usize, sums: v128): void {
  store<f64>(gain, load<f64>(gain) + inline.always(total32(sums)));
}

/** The same for 32 entries of 16 bits. Entries are below 2^15, and sums of integers are exact in any order. */
function rises16(entries: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  return i32x4.add(
    i32x4.add(rise16(v128.load(entries), a), rise16(v128.load(entries, 16), b)),
    i32x4.add(rise16(v128.load(entries, 32), c), rise16(v128.load(entries, 48), d)),
  );
}

function rise16(entries: v128, best: v128): v128 {
  return i32x4.extadd_pairwise_i16x8_s(i16x8.sub_sat_u(entries, best));
}

function total16(sums: v128): f64 {
  return total(
    f64x2.add(f64x2.convert_low_i32x4_s(sums), f64x2.convert_low_i32x4_s(i64x2.shuffle(sums, sums, 1, 0))),
  );
}

export function gain16(entries: usize, best: usize, bytes: usize): f64 {
  let sums = i32x4.splat(0);
  for (let at: usize = 0; at < bytes; at += 16)
    sums = i32x4.add(sums, rise16(v128.load(entries + at), v128.load(best + at)));
  return total16(sums);
}

export function fourGains16(
  p: usize,
  q: usize,
  r: usize,
  s: usize,
  best: usize,
  bytes: usize,
  out: usize,
): void {
  let ofP = i32x4.splat(0);
  let ofQ = ofP;
  let ofR = ofP;
  let ofS = ofP;
  for (let at: usize = 0; at < bytes; at += 64) {
    const a = v128.load(best + at);
    const b = v128.load(best + at, 16);
    const c = v128.load(best + at, 32);
    const d = v128.load(best + at, 48);
    ofP = i32x4.add(ofP, inline.always(rises16(p + at, a, b, c, d)));
    ofQ = i32x4.add(ofQ, inline.always(rises16(q + at, a, b, c, d)));
    ofR = i32x4.add(ofR, inline.always(rises16(r + at, a, b, c, d)));
    ofS = i32x4.add(ofS, inline.always(rises16(s + at, a, b, c, d)));
  }
  store<f64>(out, inline.always(total16(ofP)));
  store<f64>(out, inline.always(total16(ofQ)), 8);
  store<f64>(out, inline.always(total16(ofR)), 16);
  store<f64>(out, inline.always(total16(ofS)), 24);
}

export function gain64(entries: usize, best: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = entries + bytes; entries < end; entries += 64, best += 64) {
    low = f64x2.add(low, f64x2.add(rise64(entries, best), rise64(entries + 16, best + 16)));
    high = f64x2.add(high, f64x2.add(rise64(entries + 32, best + 32), rise64(entries + 48, best + 48)));
  }
  return total(f64x2.add(low, high));
}

/** Raises `best` to the row's entries. It lists the terms that rose at `terms`, and returns how many did. */
export function raise32(entries: usize, best: usize, bytes: usize, terms: usize): u32 {
  let count: u32 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const loaded = v128.load(entries + at);
    const held = v128.load(best + at);
    const risen = i32x4.bitmask(f32x4.gt(loaded, held));
    if (risen === 0) continue;
    v128.store(best + at, f32x4.pmax(held, loaded));
    count = listed(risen, u32(at >> 2), terms, count);
  }
  return count;
}

export function raise16(entries: usize, best: usize, bytes: usize, terms: usize): u32 {
  let count: u32 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const loaded = v128.load(entries + at);
    const held = v128.load(best + at);
    const risen = i16x8.bitmask(i16x8.gt_s(loaded, held));
    if (risen === 0) continue;
    v128.store(best + at, i16x8.max_s(held, loaded));
    count = listed(risen, u32(at >> 1), terms, count);
  }
  return count;
}

export function raise64(entries: usize, best: usize, bytes: usize, terms: usize): u32 {
  let count: u32 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const loaded = v128.load(entries + at);
    const held = v128.load(best + at);
    const risen = i64x2.bitmask(f64x2.gt(loaded, held));
    if (risen === 0) continue;
    v128.store(best + at, f64x2.pmax(held, loaded));
    count = listed(risen, u32(at >> 3), terms, count);
  }
  return count;
}

function listed(lanes: i32, first: u32, terms: usize, count: u32): u32 {
  for (; lanes !== 0; lanes &= lanes - 1) store<u32>(terms + (usize(count++) << 2), first + u32(ctz(lanes)));
  return count;
}
