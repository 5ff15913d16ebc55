/**
 * Scores of 4 queries against many candidates. Candidates are packed into panels of 8, axis by axis, so that a tile
 * of 4 × 8 sums stays in registers, and each load feeds several multiplications. Each kernel spells its tile out,
 * since a shared loop would make a call or a test at every step.
 */

/** Packs `count` vectors. A last panel that is not full is padded with zeros. */
export function pack(vectors: usize, count: u32, dimensions: u32, panels: usize): void {
  const rowBytes = usize(dimensions) << 2;
  if (count & 7) memory.fill(panels + usize(count & ~7) * rowBytes, 0, rowBytes << 3);
  for (let vector: u32 = 0; vector < count; vector++) {
    let to = panels + usize(vector & ~7) * rowBytes + (usize(vector & 7) << 2);
    const start = vectors + usize(vector) * rowBytes;
    for (let from = start; from < start + rowBytes; from += 4, to += 32) store<u32>(to, load<u32>(from));
  }
}

/** Writes the dot products of queries `a` to `d` as 4 lines, `lineBytes` apart. */
export function dots(
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  panels: usize,
  panelCount: u32,
  dimensions: u32,
  out: usize,
  lineBytes: usize,
): void {
  const rowBytes = usize(dimensions) << 2;
  for (let panel: u32 = 0; panel < panelCount; panel++, out += 32) {
    let a0 = f32x4.splat(0);
    let a1 = a0;
    let b0 = a0;
    let b1 = a0;
    let c0 = a0;
    let c1 = a0;
    let d0 = a0;
    let d1 = a0;
    let at: usize = 0;
    do {
      const low = v128.load(panels);
      const high = v128.load(panels, 16);
      let query = v128.load32_splat(a + at);
      a0 = f32x4.add(a0, f32x4.mul(query, low));
      a1 = f32x4.add(a1, f32x4.mul(query, high));
      query = v128.load32_splat(b + at);
      b0 = f32x4.add(b0, f32x4.mul(query, low));
      b1 = f32x4.add(b1, f32x4.mul(query, high));
      query = v128.load32_splat(c + at);
      c0 = f32x4.add(c0, f32x4.mul(query, low));
      c1 = f32x4.add(c1, f32x4.mul(query, high));
      query = v128.load32_splat(d + at);
      d0 = f32x4.add(d0, f32x4.mul(query, low));
      d1 = f32x4.add(d1, f32x4.mul(query, high));
      panels += 32;
      at += 4;
    } while (at < rowBytes);
    storeLine(out, a0, a1);
    storeLine(out + lineBytes, b0, b1);
    storeLine(out + 2 * lineBytes, c0, c1);
    storeLine(out + 3 * lineBytes, d0, d1);
  }
}

/** Like `dots`, where each 32 bits hold two coordinates in units of 2^−15. An instruction then does twice the work. */
export function shortDots(
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  panels: usize,
  panelCount: u32,
  dimensions: u32,
  out: usize,
  lineBytes: usize,
): void {
  const rowBytes = usize(dimensions) << 2;
  for (let panel: u32 = 0; panel < panelCount; panel++, out += 32) {
    let a0 = i32x4.splat(0);
    let a1 = a0;
    let b0 = a0;
    let b1 = a0;
    let c0 = a0;
    let c1 = a0;
    let d0 = a0;
    let d1 = a0;
    let at: usize = 0;
    do {
      const low = v128.load(panels);
      const high = v128.load(panels, 16);
      let query = v128.load32_splat(a + at);
      a0 = i32x4.add(a0, i32x4.dot_i16x8_s(query, low));
      a1 = i32x4.add(a1, i32x4.dot_i16x8_s(query, high));
      query = v128.load32_splat(b + at);
      b0 = i32x4.add(b0, i32x4.dot_i16x8_s(query, low));
      b1 = i32x4.add(b1, i32x4.dot_i16x8_s(query, high));
      query = v128.load32_splat(c + at);
      c0 = i32x4.add(c0, i32x4.dot_i16x8_s(query, low));
      c1 = i32x4.add(c1, i32x4.dot_i16x8_s(query, high));
      query = v128.load32_splat(d + at);
      d0 = i32x4.add(d0, i32x4.dot_i16x8_s(query, low));
      d1 = i32x4.add(d1, i32x4.dot_i16x8_s(query, high));
      panels += 32;
      at += 4;
    } while (at < rowBytes);
    storeLine(out, asFloats(a0), asFloats(a1));
    storeLine(out + lineBytes, asFloats(b0), asFloats(b1));
    storeLine(out + 2 * lineBytes, asFloats(c0), asFloats(c1));
    storeLine(out + 3 * lineBytes, asFloats(d0), asFloats(d1));
  }
}

function asFloats(sums: v128): v128 {
  return f32x4.mul(f32x4.convert_i32x4_s(sums), f32x4.splat(1.0 / 1073741824));
}

/**
 * Like `dots`, but for squared distances times `sign`. It subtracts the coordinates directly. The shortcut through dot
 * products would lose the distance between two near rows to cancellation, and that is the distance that matters.
 */
export function distances(
  a: usize,
  b: usize,
  c: usize,
  d: usize,
  panels: usize,
  panelCount: u32,
  dimensions: u32,
  out: usize,
  lineBytes: usize,
  sign: f32,
): void {
  const rowBytes = usize(dimensions) << 2;
  for (let panel: u32 = 0; panel < panelCount; panel++, out += 32) {
    let a0 = f32x4.splat(0);
    let a1 = a0;
    let b0 = a0;
    let b1 = a0;
    let c0 = a0;
    let c1 = a0;
    let d0 = a0;
    let d1 = a0;
    let at: usize = 0;
    do {
      const low = v128.load(panels);
      const high = v128.load(panels, 16);
      let query = v128.load32_splat(a + at);
      a0 = plusSquare(a0, f32x4.sub(query, low));
      a1 = plusSquare(a1, f32x4.sub(query, high));
      query = v128.load32_splat(b + at);
      b0 = plusSquare(b0, f32x4.sub(query, low));
      b1 = plusSquare(b1, f32x4.sub(query, high));
      query = v128.load32_splat(c + at);
      c0 = plusSquare(c0, f32x4.sub(query, low));
      c1 = plusSquare(c1, f32x4.sub(query, high));
      query = v128.load32_splat(d + at);
      d0 = plusSquare(d0, f32x4.sub(query, low));
      d1 = plusSquare(d1, f32x4.sub(query, high));
      panels += 32;
      at += 4;
    } while (at < rowBytes);
    const by = f32x4.splat(sign);
    storeLine(out, f32x4.mul(a0, by), f32x4.mul(a1, by));
    storeLine(out + lineBytes, f32x4.mul(b0, by), f32x4.mul(b1, by));
    storeLine(out + 2 * lineBytes, f32x4.mul(c0, by), f32x4.mul(c1, by));
    storeLine(out + 3 * lineBytes, f32x4.mul(d0, by), f32x4.mul(d1, by));
  }
}

function plusSquare(sum: v128, value: v128): v128 {
  return f32x4.add(sum, f32x4.mul(value, value));
}

function storeLine(at: usize, low: v128, high: v128): void {
  v128.store(at, low);
  v128.store(at, high, 16);
}
