/**
 * The multilinear extension of a sum of best offers. With a term's offers in falling order, its expected best is
 * Σ offer × chance × Π over the earlier offers of (1 − chance).
 *
 * Under probabilistic coverage a row offers the term's weight, and even a picked row makes its offer only with a chance.
 *
 * Each term keeps the offers that have a chance in a treap, so a slope or a change takes logarithmic time. A node's
 * priority is a hash of its row. The shape, and with it every rounding, then depends on the contents alone.
 */
import { mix } from "../../shared/random.ts";
import type { Extension } from "../base/multilinear.ts";
import { Line, type OfferShard } from "../shards/row-view.ts";

/** A node is 4 numbers and 4 integers. MISS is the chance that no offer of its subtree is made, and BEST their expected best. */
const [OFFER, CHANCE, MISS, BEST] = [0, 1, 2, 3];
const [LEFT, RIGHT, ROW, PRIORITY] = [0, 1, 2, 3];
const FIELDS = 4;
const EMPTY = 0;
/** An offer that falls short of the expected best by rounding alone would otherwise look like a gain. */
const ROUNDING = 2 ** -44;

export class ExpectedBest implements Extension {
  private readonly roots: Uint32Array;
  private numbers = new Float64Array(64 * FIELDS);
  private links = new Uint32Array(64 * FIELDS);
  private end = FIELDS;
  private readonly free: number[] = [];
  private readonly line: Line;

  /** With `worths`, the shard's entries are the chances of offers, and these are the terms' weights. */
  constructor(
    shard: OfferShard,
    private readonly worths?: Float64Array,
  ) {
    this.line = new Line(shard);
    this.roots = new Uint32Array(shard.termCount);
    this.numbers[EMPTY + MISS] = 1;
  }

  holds(row: number): boolean {
    return this.line.seek(row);
  }

  slope(row: number): number {
    const { line, roots, worths } = this;
    line.seek(row);
    let slope = 0;
    for (let entry = line.start; entry < line.end; entry++) {
      const term = line.termAt(entry);
      const offer = line.offers[entry];
      slope += worths
        ? offer * this.riseAt(roots[term], worths[term], row)
        : this.riseAt(roots[term], offer, row);
    }
    return line.unit * slope;
  }

  setChance(row: number, chance: number): void {
    const { line, roots, worths } = this;
    line.seek(row);
    for (let entry = line.start; entry < line.end; entry++) {
      const term = line.termAt(entry);
      const offer = line.offers[entry];
      if (offer === 0) continue;
      roots[term] = this.put(
        roots[term],
        worths ? worths[term] : offer,
        row,
        worths ? offer * chance : chance,
      );
    }
  }

  /** The chance that no better offer is made, times what this one adds to the expected best of the worse ones. */
  private riseAt(root: number, offer: number, row: number): number {
    const { numbers, links } = this;
    let unbeaten = 1;
    let worse = 0;
    for (let node = root; node !== EMPTY && unbeaten > 0; ) {
      const left = links[node + LEFT];
      const right = links[node + RIGHT];
      const chance = numbers[node + CHANCE];
      if (links[node + ROW] === row) {
        unbeaten *= numbers[left + MISS];
        worse = numbers[right + BEST] + numbers[right + MISS] * worse;
        break;
      }
      if (this.isBefore(offer, row, node)) {
        worse =
          chance * numbers[node + OFFER] +
          (1 - chance) * (numbers[right + BEST] + numbers[right + MISS] * worse);
        node = left;
      } else {
        unbeaten *= numbers[left + MISS] * (1 - chance);
        node = right;
      }
    }
    return offer - worse > ROUNDING * offer ? unbeaten * (offer - worse) : 0;
  }

  private isBefore(offer: number, row: number, node: number): boolean {
    const other = this.numbers[node + OFFER];
    return offer > other || (offer === other && row < this.links[node + ROW]);
  }

  /** Adds, changes or, for a chance of 0, removes the row's offer in a subtree, and returns its new root. */
  private put(node: number, offer: number, row: number, chance: number): number {
    if (node === EMPTY) return chance === 0 ? EMPTY : this.leaf(offer, row, chance);
    if (this.links[node + ROW] === row) {
      this.numbers[node + CHANCE] = chance;
      if (chance > 0) return this.summed(node);
      this.free.push(node);
      return this.merged(this.links[node + LEFT], this.links[node + RIGHT]);
    }
    const side = this.isBefore(offer, row, node) ? LEFT : RIGHT;
    const child = this.put(this.links[node + side], offer, row, chance);
    const { links } = this; // only now, since a new leaf may have moved them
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
    const chance = numbers[node + CHANCE];
    const fromHere = chance * numbers[node + OFFER] + (1 - chance) * numbers[right + BEST];
    numbers[node + BEST] = numbers[left + BEST] + numbers[left + MISS] * fromHere;
    numbers[node + MISS] = numbers[left + MISS] * (1 - chance) * numbers[right + MISS];
    return node;
  }

  private leaf(offer: number, row: number, chance: number): number {
    const node = this.free.pop() ?? this.newNode();
    this.numbers[node + OFFER] = offer;
    this.numbers[node + CHANCE] = chance;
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
