import { quote } from "../shared/wording.ts";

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

/** Names that differ only in case, width or a final full stop stay apart, but are probably meant as one. */
export const folded = (name: string): string => name.normalize("NFKC").toLowerCase().replace(/\.$/, "");

/** The first two names that fold to the same. */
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
