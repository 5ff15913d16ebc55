import { slotOf } from "../../kernels/base/slots.ts";
import type { Edges } from "../../table/edges.ts";
import type { Extension } from "../base/multilinear.ts";
import { RowView } from "../shards/row-view.ts";
import { type SparseShard, sparseShard } from "../shards/sparse-shard.ts";
import type { PairWeights } from "./pair-weights.ts";

/** A shard of edges. A term is an edge, and each of its two ends has one entry, which holds the edge's weight. */
export type CutShard = Omit<SparseShard, "kind"> & { kind: "cut" };

export function cutShard(rowCount: number, { ends, weights }: Edges): CutShard {
  const starts = new Uint32Array(weights.length + 1).map((_, edge) => 2 * edge);
  const entries = new Float64Array(ends.length).map((_, end) => weights[end >>> 1]);
  return { ...sparseShard(rowCount, { starts, rows: ends, offers: entries }), kind: "cut" };
}

/** Turns a shard of similarities into edges. Each entry becomes an edge between its row and its term's row. */
export function edgesIn(shard: SparseShard): CutShard {
  const view = new RowView(shard);
  const ends = new Uint32Array(2 * shard.offers.length);
  for (let row = 0; row < view.rowCount; row++) {
    view.seek(row);
    for (let entry = view.start; entry < view.end; entry++) {
      ends[2 * entry] = row;
      ends[2 * entry + 1] = (shard.termRows as Uint32Array)[view.termAt(entry)];
    }
  }
  return cutShard(view.rowCount, { ends, weights: shard.offers as Float64Array });
}

export class SparsePairs implements Extension {
  /** For each entry, the slot of the edge's other end. */
  private readonly across: Uint32Array;
  private readonly probabilities: Float64Array;

  constructor(
    private readonly shard: CutShard,
    private readonly weights: PairWeights,
  ) {
    const { starts, terms, termCount } = shard;
    this.probabilities = new Float64Array(starts.length - 1);
    const bothEnds = new Uint32Array(termCount);
    const slots = new Uint32Array(terms.length);
    for (let slot = 0; slot < this.probabilities.length; slot++)
      slots.fill(slot, starts[slot], starts[slot + 1]);
    for (let entry = 0; entry < terms.length; entry++) bothEnds[terms[entry]] ^= slots[entry];
    this.across = slots.map((slot, entry) => bothEnds[terms[entry]] ^ slot);
  }

  holds(row: number): boolean {
    return slotOf(this.shard, row) >= 0;
  }

  slope(row: number): number {
    const slot = slotOf(this.shard, row);
    if (slot < 0) return 0;
    const { starts, offers: entries } = this.shard;
    const { reward, penalty, self } = this.weights;
    let slope = 0;
    for (let entry = starts[slot]; entry < starts[slot + 1]; entry++) {
      const other = this.across[entry];
      // An edge from a row to itself has both its entries here.
      slope +=
        entries[entry] * (reward / 2 - (other === slot ? self / 2 : penalty * this.probabilities[other]));
    }
    return slope;
  }

  setProbability(row: number, probability: number): void {
    this.probabilities[slotOf(this.shard, row)] = probability;
  }
}
