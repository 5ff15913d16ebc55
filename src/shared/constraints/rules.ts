/** A job's constraints, merged into as few matroids as we can. */

import { type Oracle, OracleSum } from "../oracle.ts";
import { TruncatedSpan } from "./cardinality.ts";
import { type Partition, PartitionSpan } from "./partition.ts";

export interface Rules {
  kind: "rules";
  rowCount: number;
  /** The size limit, or null when the job has none. */
  limit: number | null;
  partitions: Partition[];
  /** No feasible set is larger. Exact for one matroid. */
  maxPicks: number;
}

/** p: the most matroids that any row is in. The size limit truncates the first, so it adds none. */
export function matroidCount(rules: Rules): number {
  return Math.max(1, rules.partitions.length);
}

/** Every set spans its own rows, whatever the rules. */
class Members implements Oracle {
  private readonly copies: Uint8Array;
  private readonly pushed: number[] = [];

  constructor(rowCount: number) {
    this.copies = new Uint8Array(rowCount);
  }

  measure(row: number): number {
    return this.copies[row];
  }

  push(row: number): void {
    this.copies[row]++;
    this.pushed.push(row);
  }

  pop(): void {
    this.copies[this.pushed.pop() as number]--;
  }
}

/** The span of the rules, which is the union of their matroids' spans: above 0 when a row cannot be added. */
export function openRules(rules: Rules, rows: Iterable<number> = []): Oracle {
  const matroids: Oracle[] = rules.partitions.map((partition) => new PartitionSpan(partition));
  if (rules.limit !== null) matroids[0] = new TruncatedSpan(matroids[0] ?? new OracleSum([]), rules.limit);
  const span = new OracleSum([new Members(rules.rowCount), ...matroids]);
  for (const row of rows) span.push(row);
  return span;
}
