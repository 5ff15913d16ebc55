/** Describes each column of a table, and finds those that only label its rows. */

import type { Kind } from "../schema/kinds.ts";
import { indexes } from "../shared/arrays.ts";
import { type Cell, numberIn, textOf } from "../table/cells.ts";
import { hasUnknownBytes } from "../table/unknown-bytes.ts";
import { type Contents, contentsOf } from "./contents.ts";
import type { Sample } from "./sample.ts";

/** The names that pandas gives its index: none, "Unnamed: 0" after a round trip, or one for Parquet. DuckDB renames the first. */
const INDEX = /^(unnamed: \d+|__index_level_\d+__|level_\d)?$/i;
/** The usual names of the column that a model is to predict. It does not describe the row, so it is not a feature. */
const ANSWER = /^(labels?|class|target)$/i;
const MAX_ID_LENGTH = 80;

export interface Column extends Contents {
  name: string;
  cells: Cell[];
  /** Whether it could hold the ids. */
  isUnique: boolean;
  /** Whether it looks like an index or an id. */
  isLabelOfRow: boolean;
}

/** Whether a name is like "id", "zip_code" or "userId". */
const isIdName = (name: string): boolean =>
  /(^|[\s_.-])(id|uid|uuid|guid|key|code|zip|zipcode|postcode|postal|phone|index|idx)$/i.test(name) ||
  /[a-z](Id|ID)$/.test(name);

/** How many columns at the start are the rank, gain and weight of a selection.csv, or of a selection from one. */
function countOurs(header: readonly string[]): number {
  const isOurs = (column: number, name: string): boolean =>
    header[column]?.replace(/^(blockpick_)*/, "") === name;
  let count = 0;
  while (isOurs(count, "rank") && isOurs(count + 1, "gain")) count += isOurs(count + 2, "weight") ? 3 : 2;
  return count;
}

/** Rising whole numbers count the rows, unless they are whole seconds since 1970 in milliseconds, which is how pandas puts dates in JSON. */
function countsRows(cells: readonly Cell[]): boolean {
  const numbers = cells.map((cell) => numberIn(cell));
  const rises = numbers.every((value, i) => Number.isInteger(value) && (i === 0 || value > numbers[i - 1]));
  return cells.length > 9 && rises && !numbers.every((value) => value > 1e11 && value % 1000 === 0);
}

const HOLDS: Record<Kind, Contents["holds"]> = {
  number: "numbers",
  amount: "numbers",
  boolean: "numbers",
  category: "categories",
  date: "dates",
  "day-first": "dates",
  "month-first": "dates",
  bits: "bits",
  text: "text",
};

/** `told` has the kinds that the user gave, by the columns' indexes. */
export function columnsIn({ layout, rows, isUnique, isSpread }: Sample, told: Map<number, Kind>): Column[] {
  const { header, notation } = layout;
  const ours = countOurs(header);
  return header.map((name, column) => {
    const cells = indexes(rows.rowCount).map((row) => rows.cellAt(row, column));
    const kind = told.get(column);
    const contents = kind ? { holds: HOLDS[kind], kind } : contentsOf(cells, notation);
    const mayBeId = column >= ours && (column < ours + 2 || isIdName(name)) && contents.holds !== "vectors";
    // Ids in an unknown code page would stop the run, so only a column that is named as ids may have any.
    const isShowable = (text: string): boolean =>
      text.length <= MAX_ID_LENGTH && (isIdName(name) || !hasUnknownBytes(text));
    const couldBeId = mayBeId && cells.map(textOf).every(isShowable) && isUnique(column);
    const isLabelOfRow =
      !kind && (isIdName(name) || INDEX.test(name) || (column === ours && couldBeId && countsRows(cells)));
    const isConstant = isSpread && contents.holds === "categories" && new Set(cells.map(textOf)).size === 1;
    const whyNot = [
      column < ours && "written by an earlier selection",
      isLabelOfRow && "an index, an id or a code",
      ANSWER.test(name) && "what a model would predict",
      contents.whyNot?.replace("COLUMN", () => name),
      isConstant && "the same in every row",
    ].find(Boolean);
    return {
      ...contents,
      name,
      cells,
      isUnique: couldBeId,
      isLabelOfRow,
      whyNot: kind ? undefined : whyNot || undefined,
    };
  });
}

/**
 * Chooses the column of ids: the one called "id", or else the first whose name or cells look like ids. It skips pandas'
 * unnamed index, which holds only row numbers.
 */
export function idAmong(columns: readonly Column[]): Column | undefined {
  const named = columns.filter(({ name, isUnique }) => isUnique && !INDEX.test(name));
  const isName = ({ holds, cells }: Column): boolean =>
    ["labels", "categories", "dates"].includes(holds) &&
    cells.map(textOf).join(" ").split(/\s+/).length < 3 * cells.length;
  return (
    named.find(({ name }) => name.toLowerCase() === "id") ??
    named.find((column) => column.isLabelOfRow || (isName(column) && columns.length > 1))
  );
}
