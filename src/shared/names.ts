import type { Inputs } from "./inputs.ts";
import { quote } from "./wording.ts";

/** Removes the differences that nobody can see: outer spaces, kinds of space, and how an accent is encoded. */
export function canonical(written: string): string {
  return written
    .trim()
    .normalize("NFC")
    .replace(/\p{Zs}/gu, " ");
}

/** Numbers the names of groups or items, in order of first use. A stray space must not open a second quota. */
export class Names {
  private readonly numbers = new Map<string, number>();
  private readonly asWritten = new Map<string, number>();

  get size(): number {
    return this.numbers.size;
  }

  add(written: string): number {
    let number = this.asWritten.get(written);
    if (number === undefined) {
      const name = canonical(written);
      number = this.numbers.get(name) ?? this.numbers.size;
      this.numbers.set(name, number);
      this.asWritten.set(written, number);
    }
    return number;
  }

  find(written: string): number | undefined {
    return this.numbers.get(canonical(written));
  }

  /** Names that differ only in case, width or a final full stop stay apart, but are probably meant as one. */
  warnOfLookalikes({ table, warn }: Inputs, column: string, noun: string): void {
    const seen = new Map<string, string>();
    for (const name of this.numbers.keys()) {
      const folded = name.normalize("NFKC").toLowerCase().replace(/\.$/, "");
      const other = seen.get(folded);
      if (other !== undefined) {
        warn(
          `${table.file}, column ${quote(column)}: ${quote(other)} and ${quote(name)} count as different ${noun}.`,
        );
        return;
      }
      seen.set(folded, name);
    }
  }
}
