/** Scores for rows whose 32-bit words are codes or bits, laid out as in scores.ts. Each writes one query's line. */

/** The fraction of the words that are equal. */
export function agreements(query: usize, panels: usize, panelCount: u32, dimensions: u32, out: usize): void {
  const all = f32x4.splat(f32(dimensions));
  for (let panel: u32 = 0; panel < panelCount; panel++, out += 32) {
    let low = i32x4.splat(0);
    let high = low;
    for (let at = query, end = query + (usize(dimensions) << 2); at < end; at += 4, panels += 32) {
      const word = v128.load32_splat(at);
      low = i32x4.sub(low, i32x4.eq(word, v128.load(panels)));
      high = i32x4.sub(high, i32x4.eq(word, v128.load(panels, 16)));
    }
    v128.store(out, f32x4.div(f32x4.convert_i32x4_s(low), all));
    v128.store(out, f32x4.div(f32x4.convert_i32x4_s(high), all), 16);
  }
}

/** The number of bits that both rows have, divided by the number that either has. */
export function overlaps(query: usize, panels: usize, panelCount: u32, dimensions: u32, out: usize): void {
  for (let panel: u32 = 0; panel < panelCount; panel++, out += 32) {
    let bothLow = i32x4.splat(0);
    let bothHigh = bothLow;
    let eitherLow = bothLow;
    let eitherHigh = bothLow;
    for (let at = query, end = query + (usize(dimensions) << 2); at < end; at += 4, panels += 32) {
      const word = v128.load32_splat(at);
      const low = v128.load(panels);
      const high = v128.load(panels, 16);
      bothLow = plusBits(bothLow, v128.and(word, low));
      bothHigh = plusBits(bothHigh, v128.and(word, high));
      eitherLow = plusBits(eitherLow, v128.or(word, low));
      eitherHigh = plusBits(eitherHigh, v128.or(word, high));
    }
    v128.store(out, ratioOf(bothLow, eitherLow));
    v128.store(out, ratioOf(bothHigh, eitherHigh), 16);
  }
}

function plusBits(counts: v128, words: v128): v128 {
  return i32x4.add(counts, i32x4.extadd_pairwise_i16x8_u(i16x8.extadd_pairwise_i8x16_u(i8x16.popcnt(words))));
}

function ratioOf(some: v128, all: v128): v128 {
  return f32x4.div(f32x4.convert_i32x4_s(some), f32x4.convert_i32x4_s(i32x4.max_s(all, i32x4.splat(1))));
}
