/** The sets that a round needs the values of. They share long prefixes, so each is kept as one change to another. */

import type { Sets } from "../../../custom/protocol.ts";
import { concat } from "../../../shared/arrays.ts";

export const EMPTY_SET = 0;

/** A set is known by its number. The same changes give the same number, so no value is asked for twice. */
export class SetTree {
  private readonly parents = [EMPTY_SET];
  /** The row that was added or, as `~row`, taken out. Nothing builds on a set that had a row taken out. */
  private readonly changes = [0];
  private readonly children: Map<number, number>[] = [];

  get size(): number {
    return this.parents.length;
  }

  with(set: number, row: number): number {
    this.children[set] ??= new Map();
    const known = this.children[set].get(row);
    if (known !== undefined) return known;
    this.children[set].set(row, this.size);
    this.parents.push(set);
    return this.changes.push(row) - 1;
  }

  without(set: number, row: number): number {
    return this.with(set, ~row);
  }

  /** Writes the sets out, with the rows that they all start with given once. */
  spell(sets: readonly number[]): Sets {
    const { parents, changes } = this;
    const removed = sets.map((set) => (changes[set] < 0 ? ~changes[set] : -1));
    const whole = sets.map((set) => (changes[set] < 0 ? parents[set] : set));
    const common = whole.reduce((a, b) => this.commonStart(a, b));
    const shared = this.rowsBetween(EMPTY_SET, common);
    const notInAll = new Set(removed);
    const disputed = shared.filter((row) => notInAll.has(row));
    const additions = whole.map((set, i) =>
      [...disputed, ...this.rowsBetween(common, set)].filter((row) => row !== removed[i]),
    );
    const starts = new Uint32Array(sets.length + 1);
    for (let i = 0; i < sets.length; i++) starts[i + 1] = starts[i] + additions[i].length;
    return {
      base: new Uint32Array(shared.filter((row) => !notInAll.has(row))),
      starts,
      additions: concat(Uint32Array, additions),
    };
  }

  private commonStart(one: number, other: number): number {
    let [a, b] = [one, other];
    while (a !== b) {
      if (a > b) a = this.parents[a];
      else b = this.parents[b];
    }
    return a;
  }

  private rowsBetween(start: number, end: number): number[] {
    const rows: number[] = [];
    for (let set = end; set !== start; set = this.parents[set]) rows.push(this.changes[set]);
    return rows.reverse();
  }
}
