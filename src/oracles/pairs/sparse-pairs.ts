import type { Edges } from "../../table/edges.ts";
import type { PairForm } from "../base/aggregation.ts";
import type { Extension } from "../base/multilinear.ts";
import { Line } from "../shards/row-view.ts";
import { type SparseShard, slotOf, sparseShard } from "../shards/sparse-shard.ts";

/** Some edges. A term is an edge, and its two ends each have one entry, which holds its weight. */
export type CutShard = Omit<SparseShard, "kind"> & { kind: "cut" };

export function cutShard(rowCount: number, { ends, weights }: Edges): CutShard {
  const starts = new Uint32Array(weights.length + 1).map((_, edge) => 2 * edge);
  const offers = new Float64Array(ends.length).map((_, end) => weights[end >>> 1]);
  return { ...sparseShard(rowCount, { starts, rows: ends, offers }), kind: "cut" };
}

/** Each offer as an edge between the row that makes it and the term's own row. */
export function edgesIn(shard: SparseShard): CutShard {
  const line = new Line(shard);
  const ends = new Uint32Array(2 * shard.offers.length);
  for (let row = 0; row < line.rowCount; row++) {
    line.seek(row);
    for (let entry = line.start; entry < line.end; entry++) {
      ends[2 * entry] = row;
      ends[2 * entry + 1] = (shard.termRows as Uint32Array)[line.termAt(entry)];
    }
  }
  return cutShard(line.rowCount, { ends, weights: shard.offers });
}

export class SparsePairs implements Extension {
  /** For each entry, the slot of the edge's other end. */
  private readonly across: Uint32Array;
  private readonly chances: Float64Array;

  constructor(
    private readonly shard: CutShard,
    private readonly form: PairForm,
  ) {
    const { starts, terms, termCount } = shard;
    this.chances = new Float64Array(starts.length - 1);
    const bothEnds = new Uint32Array(termCount);
    const slots = new Uint32Array(terms.length);
    for (let slot = 0; slot < this.chances.length; slot++) slots.fill(slot, starts[slot], starts[slot + 1]);
    for (let entry = 0; entry < terms.length; entry++) bothEnds[terms[entry]] ^= slots[entry];
    this.across = slots.map((slot, entry) => bothEnds[terms[entry]] ^ slot);
  }

  holds(row: number): boolean {
    return slotOf(this.shard, row) >= 0;
  }

  slope(row: number): number {
    const slot = slotOf(this.shard, row);
    if (slot < 0) return 0;
    const { starts, offers } = this.shard;
    const { reward, penalty, self } = this.form;
    let slope = 0;
    for (let entry = starts[slot]; entry < starts[slot + 1]; entry++) {
      const other = this.across[entry];
      // An edge from a row to itself has both its entries here.
      slope += offers[entry] * (reward / 2 - (other === slot ? self / 2 : penalty * this.chances[other]));
    }
    return slope;
  }

  setChance(row: number, chance: number): void {
    this.chances[slotOf(this.shard, row)] = chance;
  }
}
