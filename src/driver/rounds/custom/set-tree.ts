/** The sets whose values a round needs. They share long prefixes, so each is stored as one change to another set. */

import type { Sets } from "../../../custom/protocol.ts";
import { concat } from "../../../shared/arrays.ts";

export const EMPTY_SET = 0;

/** Each set has a number. The same changes lead to the same number, so no value is asked for twice. */
export class SetTree {
  private readonly parents = [EMPTY_SET];
  /**
   * For each set, the row that was added, or `~row` if it was removed. No set is built on one that had a row removed.
   */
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

  /** Lists the rows of each set. The rows that all the sets start with are listed once, as `base`. */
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
