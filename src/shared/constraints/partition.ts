import type { Oracle } from "../oracle.ts";

/** At most `max` picks from each group. */
export interface Partition {
  groupOf: Uint32Array;
  groupCount: number;
  max: number;
}

export function groupSizes({ groupOf, groupCount }: Partition): Uint32Array {
  const sizes = new Uint32Array(groupCount);
  for (const group of groupOf) sizes[group]++;
  return sizes;
}

/** The size of the largest set that the quotas allow. */
export function partitionRank(partition: Partition): number {
  return groupSizes(partition).reduce((rank, size) => rank + Math.min(size, partition.max), 0);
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
