import type { Oracle } from "../../oracles/base/oracle.ts";

/** At most `max` picks. */
export class SizeLimit implements Oracle {
  private size = 0;

  constructor(private readonly max: number) {}

  measure(): number {
    return this.size >= this.max ? 1 : 0;
  }

  push(): void {
    this.size++;
  }

  pop(): void {
    this.size--;
  }
}
