/**
 * Finds a sparse vector's nearest rows with an inverted index. The index is in order of impact: a word's list starts with
 * the rows in which it weighs most, so a search can read only the start of a common word's list.
 */

import { selectFirst } from "../../shared/arrays.ts";
import { columnScore, type SparseBlock, type SparseVectors } from "./block.ts";
import { READS_PER_NEIGHBOUR, SCORED_PER_NEIGHBOUR } from "./plan.ts";

/** The candidates, with their rows in the table. */
export interface Pool {
  block: SparseBlock;
  rows: Uint32Array;
  index: SparseVectors;
}

/** Puts each word's list in order of impact. It sorts keys of 64 bits: the value's size, then the row and the value's sign. */
export function byImpact(index: SparseVectors): SparseVectors {
  const { starts, words: rows } = index;
  const bits = new Uint32Array(index.values.buffer);
  const keys = new BigUint64Array(rows.length);
  const halves = new Uint32Array(keys.buffer);
  for (let at = 0; at < rows.length; at++) {
    halves[2 * at] = (rows[at] << 1) | (bits[at] >>> 31);
    halves[2 * at + 1] = ~bits[at] & 0x7fffffff;
  }
  for (let word = 0; word + 1 < starts.length; word++)
    if (starts[word + 1] - starts[word] > 1) keys.subarray(starts[word], starts[word + 1]).sort();
  for (let at = 0; at < rows.length; at++) {
    rows[at] = halves[2 * at] >>> 1;
    bits[at] = (~halves[2 * at + 1] & 0x7fffffff) | (halves[2 * at] << 31);
  }
  return index;
}

/** Finds the nearest rows in a pool, for one term after another. */
export class NeighbourSearch {
  /** After `search`, `found` starts with the places of the neighbours, and `scores` has a score for each place. */
  readonly found: Uint32Array;
  readonly scores: Float64Array;
  private readonly seenBy: Int32Array;
  /** The term's vector, written out in full. */
  private readonly query: Float32Array;

  constructor(
    private readonly terms: SparseBlock,
    private readonly pool: Pool,
    private readonly wanted: number,
  ) {
    const { length } = pool.rows;
    [this.found, this.scores, this.seenBy] = [
      new Uint32Array(length),
      new Float64Array(length),
      new Int32Array(length).fill(-1),
    ];
    this.query = new Float32Array(pool.index.starts.length - 1);
  }

  /** Returns the number of neighbours. */
  search(term: number): number {
    const { terms, query } = this;
    const own = terms.words.subarray(terms.starts[term], terms.starts[term + 1]);
    const shortlisted = this.keepBest(this.gather(term), SCORED_PER_NEIGHBOUR * this.wanted);
    for (let i = 0; i < own.length; i++)
      if (own[i] < query.length) query[own[i]] = terms.values[terms.starts[term] + i];
    this.scoreExactly(term, shortlisted);
    for (const word of own) if (word < query.length) query[word] = 0;
    return this.keepBest(shortlisted, this.wanted);
  }

  /** Adds up rough scores from the start of each word's list. A word that weighs more in the term gets a longer start. */
  private gather(term: number): number {
    const { terms, pool, found, scores, seenBy } = this;
    const { starts, words: rows, values } = pool.index;
    const reads = (READS_PER_NEIGHBOUR * this.wanted) / (1 - terms.columnShare);
    let count = 0;
    for (let at = terms.starts[term]; at < terms.starts[term + 1]; at++) {
      const word = terms.words[at];
      const value = terms.values[at];
      if (word + 1 >= starts.length) continue;
      const end = Math.min(starts[word + 1], starts[word] + Math.ceil(reads * value * value));
      for (let entry = starts[word]; entry < end; entry++) {
        const row = rows[entry];
        if (seenBy[row] === term) scores[row] += value * values[entry];
        else {
          seenBy[row] = term;
          scores[row] = value * values[entry];
          found[count++] = row;
        }
      }
    }
    if (terms.width === 0) return count;
    // A row can be near by its other columns alone, so rows from all through the pool are tried too.
    const step = Math.max(1, found.length / ((READS_PER_NEIGHBOUR * this.wanted) / 2));
    for (let place = 0; place < found.length; place += step) {
      const row = Math.floor(place);
      if (seenBy[row] === term) continue;
      scores[row] = 0;
      found[count++] = row;
    }
    for (let i = 0; i < count; i++) scores[found[i]] += columnScore(terms, term, pool.block, found[i]);
    return count;
  }

  private scoreExactly(term: number, count: number): void {
    const { terms, found, scores, query } = this;
    const { block } = this.pool;
    const { starts, words, values } = block;
    for (let i = 0; i < count; i++) {
      const row = found[i];
      let score = terms.width > 0 ? columnScore(terms, term, block, row) : 0;
      for (let at = starts[row], end = starts[row + 1]; at < end; at++)
        score += query[words[at]] * values[at];
      scores[row] = score;
    }
  }

  private keepBest(count: number, most: number): number {
    const { found, scores } = this;
    if (count > most) selectFirst(found.subarray(0, count), most, (a, b) => scores[b] - scores[a] || a - b);
    return Math.min(count, most);
  }
}
