/** One row's offers against the best offers so far, as 32-bit or 64-bit floats. `bytes` is a multiple of 64. */

function rise32(offers: usize, best: usize): v128 {
  return f32x4.pmax(f32x4.splat(0), f32x4.sub(v128.load(offers), v128.load(best)));
}

function rise64(offers: usize, best: usize): v128 {
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(v128.load(offers), v128.load(best)));
}

function total(sums: v128): f64 {
  return f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1);
}

/** Only four rises are added in 32 bits, so the error does not grow with the number of terms. */
export function gain32(offers: usize, best: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = offers + bytes; offers < end; offers += 64, best += 64) {
    const some = f32x4.add(
      f32x4.add(rise32(offers, best), rise32(offers + 16, best + 16)),
      f32x4.add(rise32(offers + 32, best + 32), rise32(offers + 48, best + 48)),
    );
    low = f64x2.add(low, f64x2.promote_low_f32x4(some));
    high = f64x2.add(high, f64x2.promote_low_f32x4(f64x2.shuffle(some, some, 1, 0)));
  }
  return total(f64x2.add(low, high));
}

export function gain64(offers: usize, best: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = offers + bytes; offers < end; offers += 64, best += 64) {
    low = f64x2.add(low, f64x2.add(rise64(offers, best), rise64(offers + 16, best + 16)));
    high = f64x2.add(high, f64x2.add(rise64(offers + 32, best + 32), rise64(offers + 48, best + 48)));
  }
  return total(f64x2.add(low, high));
}

/** Raises `best` to the offers, lists at `terms` those that rose, and returns how many did. */
export function raise32(offers: usize, best: usize, bytes: usize, terms: usize): u32 {
  let count: u32 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const offered = v128.load(offers + at);
    const held = v128.load(best + at);
    const risen = i32x4.bitmask(f32x4.gt(offered, held));
    if (risen === 0) continue;
    v128.store(best + at, f32x4.pmax(held, offered));
    count = listed(risen, u32(at >> 2), terms, count);
  }
  return count;
}

export function raise64(offers: usize, best: usize, bytes: usize, terms: usize): u32 {
  let count: u32 = 0;
  for (let at: usize = 0; at < bytes; at += 16) {
    const offered = v128.load(offers + at);
    const held = v128.load(best + at);
    const risen = i64x2.bitmask(f64x2.gt(offered, held));
    if (risen === 0) continue;
    v128.store(best + at, f64x2.pmax(held, offered));
    count = listed(risen, u32(at >> 3), terms, count);
  }
  return count;
}

function listed(lanes: i32, first: u32, terms: usize, count: u32): u32 {
  for (; lanes !== 0; lanes &= lanes - 1) store<u32>(terms + (usize(count++) << 2), first + u32(ctz(lanes)));
  return count;
}
