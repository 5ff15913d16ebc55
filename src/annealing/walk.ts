/** The set that one annealing search holds, and the moves that change it. */

import { kindOf } from "../constraints/index.ts";
import { type Constraints, openFeasible } from "../constraints/intersection/constraints.ts";
import type { Oracle } from "../oracles/base/oracle.ts";
import type { Random } from "../shared/xorshift.ts";
import { type LimitData, Limits } from "./limits.ts";
import type { Model, OpenModel } from "./models/model.ts";

/** What all the searches of a job share. */
export interface Landscape {
  openModel: OpenModel;
  constraints: Constraints;
  limits: LimitData;
  /** The rows that some feasible set can have, as a list and as a flag for each row. */
  allowed: Uint32Array;
  isAllowed: Uint8Array;
}

/** This fraction of exchanges try a neighbour of the pick in its place. The others try a random row. */
const NEIGHBOUR_SHARE = 0.75;
/** In each step, how many rows are tried in a pick's place, and without constraints how many are tried alone. */
const [TRIES, FLIPS] = [6, 128];
/**
 * A row that came within this many temperatures of being accepted is remembered. Such rows get this share of the random
 * tries.
 */
const [NEAR_MISS, NEAR_MISS_SHARE] = [6, 0.4];
const NOBODY = -1;

export class Walk {
  /** The value of the set, apart from what the included rows give. */
  value = 0;
  moves = 0;
  readonly limits: Limits;
  readonly model: Model;
  /** If set, a move that would break a limit is refused, and not only priced. */
  isStrict = false;
  /** If set, moves are not made, and it is given what each one that keeps the limits would change. */
  onTrial?: (change: number) => void;

  readonly picks: number[] = [];
  /** Each row's place in `picks`. */
  private readonly places: Int32Array;
  private readonly nearMisses: Uint32Array;
  /** The place among the allowed rows of the next one to try alone. */
  private turn: number;
  /** The matroids that are not limits, with the picks pushed in their order. */
  private readonly matroids?: Oracle;
  /** The rows that have entered or left since `takeChanges` was last called. */
  private readonly changed: number[] = [];
  private readonly isChanged: Uint8Array;

  constructor(
    private readonly landscape: Landscape,
    picks: Uint32Array,
    prices: Float64Array,
    private readonly random: Random,
  ) {
    const { constraints, allowed } = landscape;
    const { rowCount, included } = constraints;
    const list = constraints.list.filter((matroid) => !kindOf(matroid).limits);
    if (list.length > 0) this.matroids = openFeasible({ rowCount, limit: null, list, included });
    this.model = landscape.openModel();
    this.limits = new Limits(landscape.limits, prices);
    this.places = new Int32Array(rowCount).fill(NOBODY);
    this.isChanged = new Uint8Array(rowCount);
    this.nearMisses = new Uint32Array(2 * picks.length + 16).map(() => allowed[random.below(allowed.length)]);
    this.turn = random.below(allowed.length);
    for (const row of included) this.model.add(row);
    for (const row of picks) this.enter(row, this.model.gain(row));
  }

  has(row: number): boolean {
    return this.places[row] !== NOBODY;
  }

  /** Calls `visit` for each row that may have entered or left since the last call. */
  takeChanges(visit: (row: number) => void): void {
    for (let row = this.changed.pop(); row !== undefined; row = this.changed.pop()) {
      this.isChanged[row] = 0;
      visit(row);
    }
  }

  /** Whether the constraints allow one more row. */
  fits(row: number): boolean {
    return !this.has(row) && this.limits.allows(row) && !this.matroids?.measure(row);
  }

  enter(row: number, gain: number): void {
    this.value += gain;
    this.model.add(row);
    this.limits.change(row, 1);
    this.matroids?.push(row);
    this.places[row] = this.picks.push(row) - 1;
    this.noteChange(row);
  }

  /** Makes a few moves. By Metropolis's rule, one that loses d is made with probability exp(−d / temperature). */
  step(temperature: number, afterMove: () => void): void {
    const { picks, random, limits, matroids } = this;
    const { allowed } = this.landscape;
    if (picks.length > 0) this.tryReplacing(picks[random.below(picks.length)], temperature);
    afterMove();
    this.tryAdding(this.anyRow(), temperature);
    afterMove();
    // Without constraints, single rows can enter and leave. Taking them in turn is quicker than at random, and works better.
    for (let flips = limits.prices.length > 0 || matroids ? 0 : FLIPS; flips > 0; flips--) {
      const row = allowed[this.turn];
      this.turn = this.turn + 1 < allowed.length ? this.turn + 1 : 0;
      const isPicked = this.has(row);
      const change = isPicked ? -this.model.lift(row) : this.model.gain(row);
      this.moves++;
      if (!this.accepts(change, 0, true, temperature)) {
        if (isPicked) this.model.restore(row);
        continue;
      }
      if (isPicked) this.leave(row, -change);
      else this.enter(row, change);
      afterMove();
    }
  }

  private tryAdding(row: number, temperature: number): void {
    const gain = this.worthOf(row, 0, 0, temperature);
    if (!Number.isNaN(gain)) this.enter(row, gain);
  }

  /** Tries to remove a pick, and then to put each of a few rows in its place. */
  private tryReplacing(pick: number, temperature: number): void {
    const { model, limits, random, matroids } = this;
    let tries = TRIES;
    // Taking a pick out of a matroid costs as much as many tries, so it gets that many.
    if (matroids) tries += this.popFromMatroids(pick, matroids);
    const loss = model.lift(pick);
    const price = limits.price(pick, -1);
    limits.change(pick, -1);
    this.moves++;

    let row = NOBODY;
    let gain = Number.NaN;
    const leaves = this.accepts(-loss, price, limits.broken === 0, temperature);
    for (; !leaves && tries > 0 && Number.isNaN(gain); tries--) {
      row = random.uniform() < NEIGHBOUR_SHARE ? model.neighbour(pick, random) : this.anyRow();
      gain = this.worthOf(row, loss, price, temperature);
    }
    if (!leaves && Number.isNaN(gain)) {
      model.restore(pick);
      limits.change(pick, 1);
      matroids?.push(pick);
      return;
    }
    this.leave(pick, loss);
    this.remember(pick);
    if (!leaves) this.enter(row, gain);
  }

  /** Removes a pick that has been lifted, and taken out of the constraints. */
  private leave(pick: number, loss: number): void {
    const { picks, places } = this;
    this.model.drop(pick);
    this.value -= loss;
    const last = picks.pop() as number;
    if (last !== pick) picks[places[pick]] = last;
    places[last] = places[pick];
    places[pick] = NOBODY;
    this.noteChange(pick);
  }

  /**
   * The row's gain if the move that adds it is accepted, and otherwise NaN. `loss` and `price` are for the lifted pick.
   */
  private worthOf(row: number, loss: number, price: number, temperature: number): number {
    const { limits } = this;
    this.moves++;
    if (this.has(row) || !this.landscape.isAllowed[row] || this.matroids?.measure(row)) return Number.NaN;
    if (this.isStrict && !limits.allows(row)) return Number.NaN;
    const gain = this.model.gain(row);
    const rise = price + limits.price(row, 1);
    if (this.accepts(gain - loss, rise, true, temperature)) return gain;
    if (gain - loss - rise > -NEAR_MISS * temperature) this.remember(row);
    return Number.NaN;
  }

  private accepts(change: number, price: number, keepsLimits: boolean, temperature: number): boolean {
    if (this.isStrict && !keepsLimits) return false;
    this.onTrial?.(change);
    return !this.onTrial && change - price > -temperature * this.random.exponential();
  }

  private anyRow(): number {
    const rows = this.random.uniform() < NEAR_MISS_SHARE ? this.nearMisses : this.landscape.allowed;
    return rows[this.random.below(rows.length)];
  }

  private remember(row: number): void {
    this.nearMisses[this.random.below(this.nearMisses.length)] = row;
  }

  private noteChange(row: number): void {
    if (!this.isChanged[row]) this.changed.push(row);
    this.isChanged[row] = 1;
  }

  /** Makes `pick` the last of the picks, and pops it from the matroids. Returns how many picks had to be pushed again. */
  private popFromMatroids(pick: number, matroids: Oracle): number {
    const { picks, places } = this;
    const start = places[pick];
    for (let place = start; place < picks.length; place++) matroids.pop();
    for (let place = start; place < picks.length - 1; place++) {
      picks[place] = picks[place + 1];
      places[picks[place]] = place;
      matroids.push(picks[place]);
    }
    picks[picks.length - 1] = pick;
    places[pick] = picks.length - 1;
    return picks.length - 1 - start;
  }
}
