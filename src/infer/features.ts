/** Chooses the columns to compare rows by, and says why it leaves out each of the others. */

import type { Column } from "./columns.ts";

export const LATITUDE = /^(.*[\s_.-])?lat(itude)?([\s_.-]deg)?$/i;
export const LONGITUDE = /^(.*[\s_.-])?(lon|lng|long|longitude)([\s_.-]deg)?$/i;
/** A list of this many numbers describes a row by itself, and so do that many columns that are numbered alike. */
const [LONG_VECTOR, LONG_SERIES] = [8, 32];

/** Whether the columns are numbers of one kind, as p0, p1 and p2 are. */
export const areAlike = (columns: readonly Column[]): boolean =>
  columns.every(({ holds }) => holds === "numbers" || holds === "vectors") &&
  new Set(columns.map(({ name }) => name.replace(/\d+(\.\d+)?(?=\D*$)/, ""))).size === 1;

export interface Features {
  used: Column[];
  /** Why the other columns that it was offered are not used. */
  whyNot(column: Column): string;
}

const ITEMS = "lists of items, which --items can cover";

/** `columns` are those that could be features. With `inOwnUnits`, the user gave a distance, which a mixture of kinds would not have. */
export function featuresAmong(columns: readonly Column[], inOwnUnits: boolean): Features {
  const holding = (...kinds: Column["holds"][]): Column[] =>
    columns.filter(({ holds }) => kinds.includes(holds));
  const alone = (used: Column[], what: string): Features => ({
    used,
    whyNot: () => `the rows are compared by ${what} alone`,
  });
  const numbers = holding("numbers");
  const long = holding("vectors").filter(({ width = 0 }) => width >= LONG_VECTOR);
  // Lists of whole numbers beside an embedding are tokens or masks.
  if (long.length > 0) return alone([long.find(({ isWhole }) => !isWhole) ?? long[0]], "the vectors");
  if (holding("bits").length > 0) return alone(holding("bits"), "the bits");
  const place = [LATITUDE, LONGITUDE].flatMap(
    (pattern) => numbers.find(({ name }) => pattern.test(name)) ?? [],
  );
  if (place.length === 2) return alone(place, "place");
  if (numbers.length >= LONG_SERIES && areAlike(numbers)) return alone(numbers, "the numbered columns");

  const measured = holding("numbers", "vectors");
  if (inOwnUnits && measured.length > 0)
    return { used: measured, whyNot: () => "the distance that you gave is in the numbers' units" };
  if (holding("numbers", "vectors", "dates").length === 0) {
    const asLabels = ({ holds }: Column): string =>
      holds === "items" ? ITEMS : "beside text alone, a category is taken as a label";
    if (holding("text").length > 0) return { used: holding("text"), whyNot: asLabels };
    if (holding("items").length > 0) return alone(holding("items").slice(0, 1), "the items");
  }
  return { used: holding("numbers", "vectors", "dates", "categories", "text"), whyNot: () => ITEMS };
}
