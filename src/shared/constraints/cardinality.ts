import type { Oracle } from "../oracle.ts";

/**
 * A matroid truncated to rank `max`, which is still one matroid. A set spans everything once its *rank*
 * reaches the limit: the sets that block-greedy contracts can be dependent, so their size would overcount.
 */
export class TruncatedSpan implements Oracle {
  private rank = 0;
  private readonly raisedRank: boolean[] = [];

  constructor(
    private readonly inner: Oracle,
    private readonly max: number,
  ) {}

  measure(row: number): number {
    return this.rank >= this.max ? 1 : this.inner.measure(row);
  }

  push(row: number): void {
    const raises = this.inner.measure(row) === 0;
    if (raises) this.rank++;
    this.raisedRank.push(raises);
    this.inner.push(row);
  }

  pop(): void {
    if (this.raisedRank.pop()) this.rank--;
    this.inner.pop();
  }
}
