/**
 * Keeps a query's best candidates in a heap of 64-bit keys, with the worst on top. A key's high half is the score,
 * changed to sort as an integer, and its low half is the complement of the row. So ties go to the earlier row, in any
 * order of arrival.
 */

/** Maps a float's bits to an integer that sorts in the same order. Applying it twice gives the bits back. */
function sortable(bits: i32): i32 {
  return bits ^ ((bits >> 31) & 0x7fffffff);
}

function worstScore(heap: usize): v128 {
  return i32x4.splat(sortable(load<i32>(heap, 4)));
}

/** Adds the best of `count` scores to the heap. Their rows are at `rows`. It skips the row `own`. */
export function collect(line: usize, rows: usize, count: u32, own: u32, heap: usize, size: u32): void {
  let threshold = worstScore(heap);
  for (let first: u32 = 0; first < count; first += 8) {
    const at = line + (usize(first) << 2);
    let passed =
      i32x4.bitmask(f32x4.ge(v128.load(at), threshold)) |
      (i32x4.bitmask(f32x4.ge(v128.load(at, 16), threshold)) << 4);
    if (passed === 0) continue;
    do {
      const candidate = first + u32(ctz(passed));
      passed &= passed - 1;
      if (candidate >= count) break;
      const row = load<u32>(rows + (usize(candidate) << 2));
      const key = (i64(sortable(load<i32>(line + (usize(candidate) << 2)))) << 32) | i64(u64(~row));
      if (row !== own && key > load<i64>(heap)) replaceWorst(heap, size, key);
    } while (passed !== 0);
    threshold = worstScore(heap);
  }
}

/**
 * Replaces the top of the heap. The slot after the heap holds the largest possible key, so a last child needs no test
 * for its sibling.
 */
function replaceWorst(heap: usize, size: u32, key: i64): void {
  const end = usize(size) << 3;
  let at: usize = 0;
  for (let child: usize = 8; child < end; child = (at << 1) + 8) {
    const left = load<i64>(heap + child);
    const right = load<i64>(heap + child, 8);
    const worse = select<i64>(right, left, right < left);
    if (key <= worse) break;
    store<i64>(heap + at, worse);
    at = child + (usize(right < left) << 3);
  }
  store<i64>(heap + at, key);
}

/** The index of the first score from `from` on that is at least `threshold`, or at least `count` if there is none. */
export function nextAtLeast(line: usize, from: u32, count: u32, threshold: f32): u32 {
  const limit = f32x4.splat(threshold);
  for (let first = from; first < count; first += 8) {
    const at = line + (usize(first) << 2);
    const passed =
      i32x4.bitmask(f32x4.ge(v128.load(at), limit)) |
      (i32x4.bitmask(f32x4.ge(v128.load(at, 16), limit)) << 4);
    if (passed !== 0) return first + u32(ctz(passed));
  }
  return count;
}
