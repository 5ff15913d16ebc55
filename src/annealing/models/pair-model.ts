import type { Grouped, PairMoves } from "../../oracles/base/move-shard.ts";
import { transposed } from "../../oracles/shards/by-term.ts";
import { concat } from "../../shared/arrays.ts";
import type { Random } from "../../shared/xorshift.ts";
import type { Model, OpenModel } from "./model.ts";

const NOBODY = -1;

export function pairModel(shards: readonly PairMoves[], weight: number, rowCount: number): OpenModel {
  const own = new Float64Array(rowCount);
  for (const { own: some } of shards)
    for (let i = 0; i < some.rows.length; i++) own[some.rows[i]] += weight * some.values[i];
  const ends = concat(
    Uint32Array,
    shards.map((shard) => shard.ends),
  );
  const costs = concat(
    Float64Array,
    shards.map((shard) => shard.costs),
  );
  // Each end of a link is a group of one entry. Grouping them by row, and then again, sorts each row's links.
  const byEnd: Grouped = {
    starts: new Uint32Array(ends.length + 1).map((_, end) => end),
    indexes: ends,
    values: new Float64Array(ends.length).map((_, end) => weight * costs[end >>> 1]),
  };
  const unsorted = transposed(byEnd, rowCount);
  for (let at = 0; at < ends.length; at++) unsorted.indexes[at] = ends[unsorted.indexes[at] ^ 1];
  const links = transposed(unsorted, rowCount);
  return () => new PairModel(links, own.slice());
}

/**
 * A sum over rows and pairs of rows. It keeps every row's gain up to date, so only a move that is made reads all a
 * row's links.
 */
class PairModel implements Model {
  private lifted = NOBODY;

  constructor(
    private readonly links: Grouped,
    private readonly gains: Float64Array,
  ) {}

  gain(row: number): number {
    let gain = this.gains[row];
    if (this.lifted === NOBODY) return gain;
    const { starts, indexes, values } = this.links;
    const end = starts[this.lifted + 1];
    let low = starts[this.lifted];
    for (let high = end; low < high; ) {
      const middle = (low + high) >>> 1;
      if (indexes[middle] < row) low = middle + 1;
      else high = middle;
    }
    while (low < end && indexes[low] === row) gain += values[low++];
    return gain;
  }

  add(row: number): void {
    this.change(row, -1);
  }

  lift(pick: number): number {
    this.lifted = pick;
    return this.gains[pick];
  }

  restore(): void {
    this.lifted = NOBODY;
  }

  drop(pick: number): void {
    this.lifted = NOBODY;
    this.change(pick, 1);
  }

  neighbour(pick: number, random: Random): number {
    const { starts, indexes } = this.links;
    const count = starts[pick + 1] - starts[pick];
    return count === 0 ? pick : indexes[starts[pick] + random.below(count)];
  }

  private change(row: number, sign: number): void {
    const { starts, indexes, values } = this.links;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++)
      this.gains[indexes[at]] += sign * values[at];
  }
}
