import type { Inputs } from "../inputs.ts";
import { Names } from "../names.ts";
import type { Oracle } from "../oracle.ts";

/** At most `max` picks from each group. */
export interface Partition {
  groupOf: Uint32Array;
  groupCount: number;
  max: number;
}

export function readPartition(inputs: Inputs, column: string, max: number): Partition {
  const groups = new Names();
  const groupOf = Uint32Array.from(inputs.table.text(column), (name) => groups.add(name));
  groups.warnOfLookalikes(inputs, column, "groups");
  return { groupOf, groupCount: groups.size, max };
}

/** The size of the largest set that the quotas allow. */
export function partitionRank({ groupOf, groupCount, max }: Partition): number {
  const sizes = new Uint32Array(groupCount);
  for (const group of groupOf) sizes[group]++;
  return sizes.reduce((rank, size) => rank + Math.min(size, max), 0);
}

/** A set spans the rows of every group whose quota it fills. */
export class PartitionSpan implements Oracle {
  private readonly used: Uint32Array;
  private readonly pushed: number[] = [];

  constructor(private readonly partition: Partition) {
    this.used = new Uint32Array(partition.groupCount);
  }

  measure(row: number): number {
    return this.used[this.partition.groupOf[row]] >= this.partition.max ? 1 : 0;
  }

  push(row: number): void {
    const group = this.partition.groupOf[row];
    this.used[group]++;
    this.pushed.push(group);
  }

  pop(): void {
    this.used[this.pushed.pop() as number]--;
  }
}
