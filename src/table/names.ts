import { quote } from "../shared/wording.ts";

/** A name without invisible differences: outer spaces, kinds of space, and how an accent is encoded. */
export function canonical(written: string): string {
  return written
    .trim()
    .normalize("NFC")
    .replace(/\p{Zs}/gu, " ");
}

/**
 * Numbers the names of groups or items in order of first use. It compares canonical names, so a stray space does not
 * make a second group.
 */
export class Names {
  private readonly numbers = new Map<string, number>();
  private readonly asWritten = new Map<string, number>();

  get list(): string[] {
    return [...this.numbers.keys()];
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
}

/**
 * Removes differences of case, width and a final full stop. Names that differ only so are kept apart, but are probably
 * meant as one.
 */
export const folded = (name: string): string => name.normalize("NFKC").toLowerCase().replace(/\.$/, "");

/** Finds the first two names that are the same when folded. */
export function findLookalikes(names: readonly string[]): [string, string] | undefined {
  const seen = new Map<string, string>();
  for (const name of names) {
    const key = folded(name);
    const other = seen.get(key);
    if (other !== undefined) return [other, name];
    seen.set(key, name);
  }
  return undefined;
}

export function lookalikeWarning(file: string, column: string, pair: [string, string], noun: string): string {
  return `${file}, column ${quote(column)}: ${pair.map(quote).join(" and ")} count as different ${noun}.`;
}
