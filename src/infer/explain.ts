/** Puts what `select` chose into words. */

import type { Kind } from "../schema/kinds.ts";
import { formatNumber, listed, quote } from "../shared/wording.ts";
import { findSimilarity } from "../similarity/metrics/index.ts";
import type { Column } from "./columns.ts";
import type { Chosen } from "./similarity.ts";

const NOUNS: Record<Kind, string> = {
  number: "numbers",
  amount: "amounts, without their signs or units",
  boolean: "true or false",
  category: "categories",
  date: "dates or times",
  "day-first": "dates with the day first",
  "month-first": "dates with the month first",
  bits: "bits",
  text: "text",
};

/** Groups columns by a key, in order of first use. */
function namesBy(
  columns: readonly Column[],
  keyOf: (column: Column) => string,
): [key: string, names: string[]][] {
  const keys = columns.map(keyOf);
  return [...new Set(keys)].map((key) => [
    key,
    columns.filter((_, i) => keys[i] === key).map(({ name }) => quote(name)),
  ]);
}

/** One line for each kind. */
export function describeFeatures(columns: readonly Column[]): string {
  const isPlain = columns.every(({ kind }) => kind === "number");
  return namesBy(columns, ({ kind }) => NOUNS[kind])
    .map(([noun, names]) => {
      const which =
        names.length > 8
          ? `${names.length} columns, from ${names[0]} to ${names[names.length - 1]}`
          : names.join(", ");
      return isPlain ? which : `${which}: ${noun}`;
    })
    .join("\n");
}

/** One line for each reason. */
export const describeLeftOut = (columns: readonly Column[], whyNot: (column: Column) => string): string =>
  namesBy(columns, whyNot)
    .map(([why, names]) => `${listed(names)}: ${why}`)
    .join("\n");

export function describeSimilarity({ similarity, scale, units }: Chosen, asDistance: boolean): string {
  const { distance, scale: scaled } = findSimilarity(similarity) ?? {};
  const unit = scaled?.unit;
  const name = !asDistance
    ? similarity
    : distance
      ? similarity + (distance.unit ? `, in ${distance.unit}` : "")
      : `1 − ${similarity}`;
  const falls =
    scale === undefined ? "" : `, with a scale of ${formatNumber(scale)}${unit ? ` ${unit}` : ""}`;
  return `${name}${falls}${units ? ", after scaling the features so that each counts as much" : ""}`;
}
