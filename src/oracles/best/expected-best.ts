/**
 * The multilinear extension of a sum of best entries. With a term's entries in descending order, its expected best is Σ
 * entry × probability × Π over the earlier entries of (1 − probability).
 *
 * It serves probabilistic coverage too. There each row's value is the term's weight, and its probability is multiplied
 * by its cell.
 *
 * Each term keeps its entries of nonzero probability in a treap, so a slope or a change takes logarithmic time. A
 * node's priority is a hash of its row. So the tree's shape, and with it all rounding, depends only on the contents.
 */

import { mix } from "../../shared/random.ts";
import type { Extension } from "../base/multilinear.ts";
import { type EntryShard, RowView } from "../shards/row-view.ts";

/**
 * A node is 4 floats and 4 integers. MISS is the probability that no row of its subtree is in the set, and BEST is
 * their expected best.
 */
const [VALUE, PROBABILITY, MISS, BEST] = [0, 1, 2, 3];
const [LEFT, RIGHT, ROW, PRIORITY] = [0, 1, 2, 3];
const FIELDS = 4;
const EMPTY = 0;
/** A relative gain below this counts as 0, because rounding alone could explain it. */
const ROUNDING = 2 ** -44;

export class ExpectedBest implements Extension {
  private readonly roots: Uint32Array;
  private numbers = new Float64Array(64 * FIELDS);
  private links = new Uint32Array(64 * FIELDS);
  private end = FIELDS;
  private readonly free: number[] = [];
  private readonly view: RowView;

  /**
   * `worths` is for probabilistic coverage. It has the terms' weights, and the shard's entries are then probabilities.
   */
  constructor(
    shard: EntryShard,
    private readonly worths?: Float64Array,
  ) {
    this.view = new RowView(shard);
    this.roots = new Uint32Array(shard.termCount);
    this.numbers[EMPTY + MISS] = 1;
  }

  holds(row: number): boolean {
    return this.view.seek(row);
  }

  slope(row: number): number {
    const { view, roots, worths } = this;
    view.seek(row);
    let slope = 0;
    for (let entry = view.start; entry < view.end; entry++) {
      const term = view.termAt(entry);
      const value = view.entries[entry];
      slope += worths
        ? value * this.riseAt(roots[term], worths[term], row)
        : this.riseAt(roots[term], value, row);
    }
    return view.unit * slope;
  }

  setProbability(row: number, probability: number): void {
    const { view, roots, worths } = this;
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++) {
      const term = view.termAt(entry);
      const value = view.entries[entry];
      if (value === 0) continue;
      roots[term] = this.put(
        roots[term],
        worths ? worths[term] : value,
        row,
        worths ? value * probability : probability,
      );
    }
  }

  /**
   * The slope for one term: the probability that no better row is in the set, times what this row adds to the expected
   * best of the worse ones.
   */
  private riseAt(root: number, value: number, row: number): number {
    const { numbers, links } = this;
    let unbeaten = 1;
    let worse = 0;
    for (let node = root; node !== EMPTY && unbeaten > 0; ) {
      const left = links[node + LEFT];
      const right = links[node + RIGHT];
      const probability = numbers[node + PROBABILITY];
      if (links[node + ROW] === row) {
        unbeaten *= numbers[left + MISS];
        worse = numbers[right + BEST] + numbers[right + MISS] * worse;
        break;
      }
      if (this.isBefore(value, row, node)) {
        worse =
          probability * numbers[node + VALUE] +
          (1 - probability) * (numbers[right + BEST] + numbers[right + MISS] * worse);
        node = left;
      } else {
        unbeaten *= numbers[left + MISS] * (1 - probability);
        node = right;
      }
    }
    return value - worse > ROUNDING * value ? unbeaten * (value - worse) : 0;
  }

  private isBefore(value: number, row: number, node: number): boolean {
    const other = this.numbers[node + VALUE];
    return value > other || (value === other && row < this.links[node + ROW]);
  }

  /**
   * Adds or changes the row's node in a subtree, or removes it if its probability is 0. It returns the subtree's new
   * root.
   */
  private put(node: number, value: number, row: number, probability: number): number {
    if (node === EMPTY) return probability === 0 ? EMPTY : this.leaf(value, row, probability);
    if (this.links[node + ROW] === row) {
      this.numbers[node + PROBABILITY] = probability;
      if (probability > 0) return this.summed(node);
      this.free.push(node);
      return this.merged(this.links[node + LEFT], this.links[node + RIGHT]);
    }
    const side = this.isBefore(value, row, node) ? LEFT : RIGHT;
    const child = this.put(this.links[node + side], value, row, probability);
    const { links } = this; // read only now, because adding a leaf may have replaced the array
    links[node + side] = child;
    if (child === EMPTY || links[child + PRIORITY] < links[node + PRIORITY]) return this.summed(node);
    const otherSide = LEFT + RIGHT - side;
    links[node + side] = links[child + otherSide];
    links[child + otherSide] = this.summed(node);
    return this.summed(child);
  }

  private merged(first: number, second: number): number {
    if (first === EMPTY || second === EMPTY) return first + second;
    const { links } = this;
    if (links[first + PRIORITY] > links[second + PRIORITY]) {
      links[first + RIGHT] = this.merged(links[first + RIGHT], second);
      return this.summed(first);
    }
    links[second + LEFT] = this.merged(first, links[second + LEFT]);
    return this.summed(second);
  }

  private summed(node: number): number {
    const { numbers, links } = this;
    const left = links[node + LEFT];
    const right = links[node + RIGHT];
    const probability = numbers[node + PROBABILITY];
    const fromHere = probability * numbers[node + VALUE] + (1 - probability) * numbers[right + BEST];
    numbers[node + BEST] = numbers[left + BEST] + numbers[left + MISS] * fromHere;
    numbers[node + MISS] = numbers[left + MISS] * (1 - probability) * numbers[right + MISS];
    return node;
  }

  private leaf(value: number, row: number, probability: number): number {
    const node = this.free.pop() ?? this.newNode();
    this.numbers[node + VALUE] = value;
    this.numbers[node + PROBABILITY] = probability;
    this.links[node + LEFT] = this.links[node + RIGHT] = EMPTY;
    this.links[node + ROW] = row;
    this.links[node + PRIORITY] = mix(row + 1);
    return this.summed(node);
  }

  private newNode(): number {
    if (this.end === this.links.length) {
      const { numbers, links } = this;
      this.numbers = new Float64Array(2 * this.end);
      this.links = new Uint32Array(2 * this.end);
      this.numbers.set(numbers);
      this.links.set(links);
    }
    this.end += FIELDS;
    return this.end - FIELDS;
  }
}
