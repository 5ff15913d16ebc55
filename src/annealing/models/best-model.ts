import type { BestMoves, Grouped } from "../../oracles/base/move-shard.ts";
import { transposed } from "../../oracles/shards/by-term.ts";
import type { Random } from "../../shared/xorshift.ts";
import { concatGroups, type Model, type OpenModel } from "./model.ts";

const NOBODY = -1;
/** How many of a pick's terms to try, to find one that no other pick serves as well. */
const TERM_TRIES = 4;

export function bestModel(shards: readonly BestMoves[], weight: number, rowCount: number): OpenModel {
  const byTerm = concatGroups(shards.map((shard) => shard.byTerm));
  for (let at = 0; at < byTerm.values.length; at++) byTerm.values[at] *= weight;
  const byRow = transposed(byTerm, rowCount);
  return () => new BestModel(byTerm, byRow);
}

/** A sum of best entries. Each term knows its best two picks, so lifting one needs no search. */
class BestModel implements Model {
  private readonly isPicked: Uint8Array;
  /**
   * For each term, the entries of its best two picks, and those picks. `level` is its best entry without the lifted
   * pick.
   */
  private readonly level: Float64Array;
  private readonly best: Float64Array;
  private readonly second: Float64Array;
  private readonly bestRow: Int32Array;
  private readonly secondRow: Int32Array;

  constructor(
    private readonly byTerm: Grouped,
    private readonly byRow: Grouped,
  ) {
    const termCount = byTerm.starts.length - 1;
    this.isPicked = new Uint8Array(byRow.starts.length);
    [this.level, this.best, this.second] = [0, 1, 2].map(() => new Float64Array(termCount));
    [this.bestRow, this.secondRow] = [0, 1].map(() => new Int32Array(termCount).fill(NOBODY));
  }

  gain(row: number): number {
    const { starts, indexes: terms, values } = this.byRow;
    const { level } = this;
    let twiceTheGain = 0;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const rise = values[at] - level[terms[at]];
      twiceTheGain += rise + Math.abs(rise); // a test of its sign would often be mispredicted
    }
    return twiceTheGain / 2;
  }

  add(row: number): void {
    const { starts, indexes: terms, values } = this.byRow;
    const { level, best, second, bestRow, secondRow } = this;
    this.isPicked[row] = 1;
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const term = terms[at];
      const value = values[at];
      if (value > best[term]) {
        second[term] = best[term];
        secondRow[term] = bestRow[term];
        level[term] = best[term] = value;
        bestRow[term] = row;
      } else if (value > second[term]) {
        second[term] = value;
        secondRow[term] = row;
      }
    }
  }

  lift(pick: number): number {
    const { starts, indexes: terms } = this.byRow;
    const { level, best, second, bestRow } = this;
    let loss = 0;
    for (let at = starts[pick], end = starts[pick + 1]; at < end; at++) {
      const term = terms[at];
      if (bestRow[term] !== pick) continue;
      level[term] = second[term];
      loss += best[term] - second[term];
    }
    return loss;
  }

  restore(pick: number): void {
    const { starts, indexes: terms } = this.byRow;
    const { level, best } = this;
    for (let at = starts[pick], end = starts[pick + 1]; at < end; at++) level[terms[at]] = best[terms[at]];
  }

  drop(pick: number): void {
    const { starts, indexes: terms } = this.byRow;
    const { best, second, bestRow, secondRow } = this;
    this.isPicked[pick] = 0;
    for (let at = starts[pick], end = starts[pick + 1]; at < end; at++) {
      const term = terms[at];
      if (bestRow[term] === pick) {
        best[term] = second[term];
        bestRow[term] = secondRow[term];
      } else if (secondRow[term] !== pick) continue;
      this.findSecond(term);
    }
  }

  private findSecond(term: number): void {
    const { starts, indexes: rows, values } = this.byTerm;
    const { isPicked } = this;
    const first = this.bestRow[term];
    const end = starts[term + 1];
    let at = first === NOBODY ? end : starts[term];
    while (at < end && (isPicked[rows[at]] === 0 || rows[at] === first)) at++;
    this.second[term] = at < end ? values[at] : 0;
    this.secondRow[term] = at < end ? rows[at] : NOBODY;
  }

  /** Takes a term that needs the pick, and then one of that term's rows, the better ones more often. */
  neighbour(pick: number, random: Random): number {
    const { byRow, byTerm, level, best } = this;
    const count = byRow.starts[pick + 1] - byRow.starts[pick];
    if (count === 0) return pick;
    let term = 0;
    for (let tries = 0; tries < TERM_TRIES; tries++) {
      term = byRow.indexes[byRow.starts[pick] + random.below(count)];
      if (level[term] < best[term]) break;
    }
    const start = byTerm.starts[term];
    const end = byTerm.starts[term + 1];
    const depth = random.uniform();
    const isFlat = byTerm.values[start] === byTerm.values[end - 1];
    return byTerm.indexes[start + (((isFlat ? depth : depth * depth * depth) * (end - start)) | 0)];
  }
}
