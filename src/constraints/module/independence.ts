import { hostOf } from "../../custom/host.ts";
import type { UserModule } from "../../custom/protocol.ts";
import type { Oracle } from "../../oracles/base/oracle.ts";

/** The user's module says which sets are independent. */
export interface CustomMatroid {
  type: "module";
  /** 1 for each row that the constraint applies to. */
  applies: Uint8Array;
  module: UserModule;
}

export function isIndependent({ applies, module }: CustomMatroid, rows: readonly number[]): boolean {
  return hostOf(module).isIndependent(rows.filter((row) => applies[row]));
}

export class CustomIndependence implements Oracle {
  private readonly pushed: number[] = [];

  constructor(private readonly matroid: CustomMatroid) {}

  measure(row: number): number {
    return this.matroid.applies[row] && !isIndependent(this.matroid, [...this.pushed, row]) ? 1 : 0;
  }

  push(row: number): void {
    this.pushed.push(row);
  }

  pop(): void {
    this.pushed.pop();
  }
}
