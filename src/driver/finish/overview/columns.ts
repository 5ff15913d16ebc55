/** Chooses a table's main columns, and compares the picks with all rows in each. */

import { constraintOf } from "../../../constraints/index.ts";
import type { Job } from "../../../job/schema.ts";
import { definitionOf, singlesOf } from "../../../objectives/index.ts";
import type { Kind } from "../../../schema/kinds.ts";
import { indexes } from "../../../shared/arrays.ts";
import type { Mass } from "../../../shared/histogram.ts";
import { isMissing, isUsable, type Notation, numberIn } from "../../../table/cells.ts";
import { timeIn } from "../../../table/dates.ts";
import { amountIn } from "../../../table/kinds.ts";
import { canonical } from "../../../table/names.ts";
import type { Table } from "../../../table/table.ts";
import { barsFor, quantileOf } from "./bars.ts";
import { type ColumnComparison, rounded } from "./overview.ts";

const [MAX_COLUMNS, FIRST_FEATURES] = [10, 6];
/** More features than this are taken to be one vector, such as an image's pixels, and none of them is shown. */
const MAX_SEPARATE_FEATURES = 32;
const [MAX_BARS, MAX_CATEGORIES] = [30, 12];
/** A column is one of numbers, or of dates, if this share of its filled cells is. */
const READABLE_SHARE = 0.95;
/** A longer duration, in milliseconds, could not be shown as a date. */
const MAX_TIME = 1e15;

/** The places in `head` of the columns that the job reads and of some others, without the ids. */
export function mainColumns({ input, objective, constraints }: Job, head: Table): number[] {
  if (!input) return [];
  const placesOf = (names: readonly string[]): number[] => head.columnsAmong(names);
  const read = placesOf(singlesOf(objective).flatMap((single) => definitionOf(single).columns(single)));
  const features = read.length > MAX_SEPARATE_FEATURES ? [] : read;
  const isRead = new Set(read);
  const ranked = new Set([
    ...placesOf(constraints.flatMap((spec) => constraintOf(spec).columns(spec))),
    ...features.slice(0, FIRST_FEATURES),
    ...indexes(head.header.length).filter((column) => !isRead.has(column)),
    ...features,
  ]);
  if (input.id !== undefined) ranked.delete(head.indexOf(input.id));
  return [...ranked].slice(0, MAX_COLUMNS).sort((a, b) => a - b);
}

/** The kind that the job gives a column, if it gives one. */
export function kindOf({ objective }: Job, name: string): Kind | undefined {
  const kinds = singlesOf(objective).flatMap((single) =>
    Object.entries(("kinds" in single && single.kinds) || {}),
  );
  return kinds.find(([column]) => canonical(column) === canonical(name))?.[1];
}

type Cells = [picks: string[], rows: string[]];

function compareNumbers(
  name: string,
  cells: Cells,
  read: (text: string) => number,
): ColumnComparison | undefined {
  const filled = cells.map((some) => some.filter((cell) => !isMissing(cell)));
  const [picks, rows] = filled.map((some) =>
    some
      .map((cell) => read(cell.trim()))
      .filter(isUsable)
      .sort((a, b) => a - b),
  );
  const isReadable = picks.length > 0 && rows.length >= READABLE_SHARE * filled[1].length;
  if (!isReadable || new Set(rows).size <= MAX_CATEGORIES) return undefined;
  const masses = [picks, rows].map((values) =>
    values.map((value): Mass => ({ low: value, high: value, weight: 1 })),
  );
  // Few picks would leave most of many bars empty.
  const most = Math.min(MAX_BARS, Math.ceil(5 + 1.5 * Math.sqrt(picks.length)));
  return {
    name,
    bars: barsFor(masses[0], masses[1], most, rows.every(Number.isInteger) ? 1 : 0),
    medians: [quantileOf(masses[0], 0.5), quantileOf(masses[1], 0.5)],
  };
}

function compareCategories(name: string, cells: Cells): ColumnComparison | undefined {
  const [picks, rows] = cells.map((some) => {
    const counts = new Map<string, number>();
    for (const cell of some.map(canonical)) counts.set(cell, (counts.get(cell) ?? 0) + 1);
    return counts;
  });
  // Names, ids and free text have few repeats, and no shares to compare.
  if (rows.size < 2 || rows.size > cells[1].length / 3) return undefined;
  const commonest = [...rows].sort((a, b) => b[1] - a[1]).slice(0, MAX_CATEGORIES);
  if (commonest.every(([category]) => isUsable(Number(category))))
    commonest.sort((a, b) => Number(a[0]) - Number(b[0]));
  return {
    name,
    categories: commonest.map(([category, count]) => ({
      name: category,
      picks: rounded((picks.get(category) ?? 0) / cells[0].length),
      rows: rounded(count / cells[1].length),
    })),
    categoryCount: rows.size,
  };
}

/** Undefined if the column has nothing to compare. */
export function compareColumn(
  name: string,
  cells: Cells,
  kind?: Kind,
  notation?: Notation,
): ColumnComparison | undefined {
  if (kind === "text" || kind === "bits" || cells[0].length === 0) return undefined;
  if (kind === "category") return compareCategories(name, cells);
  const numbers = compareNumbers(name, cells, (text) => {
    const plain = numberIn(text, notation);
    return kind === "amount" && !isUsable(plain) ? (amountIn(text, notation)?.value ?? Number.NaN) : plain;
  });
  if (numbers) return numbers;
  const order = kind === "day-first" ? "day" : kind === "month-first" ? "month" : undefined;
  const dates = compareNumbers(name, cells, (text) => {
    const time = timeIn(text, order);
    return Math.abs(time) < MAX_TIME ? time : Number.NaN;
  });
  return dates ? ({ ...dates, isDate: true } as ColumnComparison) : compareCategories(name, cells);
}
